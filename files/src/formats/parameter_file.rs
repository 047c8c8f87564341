//! A ROS parameter file's sections, and which nodes each is for.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::yaml::{self, Document};
use crate::{FileError, decode_text, read_bytes};

const PARAMETERS: &str = "ros__parameters";

/// The parameters under one key.
#[derive(Debug, Clone, Default)]
pub struct Section {
    /// Nested keys are joined by slashes, as in `/robot_1/bridge` or `/**/bridge`.
    pub key: String,
    /// The same keys, as [`Document::error_at`] takes them.
    pub place: String,
    /// Under their dotted names.
    pub values: BTreeMap<String, Value>,
}

impl Section {
    /// The node that it names, unless its key ends in a wildcard.
    pub fn node(&self) -> Option<&str> {
        self.key.rsplit('/').next().filter(|name| !matches!(*name, "*" | "**"))
    }

    /// Whether it is for the node of this full name. As in rclcpp, `*` stands for one part of a name and
    /// `**` for any number. Unlike there, a bare name is for that node in any namespace.
    pub fn is_for(&self, full_name: &str) -> bool {
        let [key, name] =
            [self.key.as_str(), full_name].map(|path| path.split('/').filter(|part| !part.is_empty()));
        let name: Vec<&str> = name.collect();
        // For each count of the name's parts, whether the key so far can stand for so many.
        let mut fits: Vec<bool> = (0..=name.len()).map(|count| count == 0).collect();
        for part in key {
            let fits_with = |count: usize| match part {
                "**" => fits[..=count].contains(&true),
                _ => count > 0 && fits[count - 1] && (part == "*" || part == name[count - 1]),
            };
            fits = (0..=name.len()).map(fits_with).collect();
        }
        fits[name.len()] || name.last() == Some(&self.key.as_str())
    }
}

/// A file, with its sections in their order.
pub struct ParameterFile {
    /// For errors that name a line. A blank file has none.
    pub document: Option<Document>,
    /// A key may have several.
    pub sections: Vec<Section>,
}

impl ParameterFile {
    /// Reads the file at `path`.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let text = decode_text(path, &read_bytes(path, yaml::MAX_BYTES)?)?;
        if yaml::is_blank(&text) {
            return Ok(Self { document: None, sections: vec![] });
        }
        let (document, mut sections) = (Document::with_repeated_keys(path, &text)?, vec![]);
        collect(document.parse()?, &[], &mut sections).map_err(|place| {
            document.error_at(&place, format!("`{place}` is a value where a node's name belongs; put `{PARAMETERS}:` under the node's name, and the parameters under that"))
        })?;
        Ok(Self { document: Some(document), sections })
    }
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Tree {
    Branch(Entries),
    Leaf(Value),
}

/// A mapping, in its order and with its repeats.
struct Entries(Vec<(String, Tree)>);

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(mapping: D) -> Result<Self, D::Error> {
        mapping.deserialize_map(Self(vec![]))
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "nodes' names, each with `{PARAMETERS}:` under it")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut mapping: A) -> Result<Self, A::Error> {
        while let Some(entry) = mapping.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// It fails with the place of a value that is no parameter.
fn collect(entries: Entries, above: &[&str], sections: &mut Vec<Section>) -> Result<(), String> {
    for (key, tree) in entries.0 {
        let keys = [above, &[key.as_str()]].concat();
        match tree {
            Tree::Branch(_) if key == PARAMETERS && !above.is_empty() => {
                let mut values = BTreeMap::new();
                flatten(String::new(), tree, &mut values);
                sections.push(Section {
                    key: above.join("/").replace("//", "/"),
                    place: keys.join("."),
                    values,
                });
            }
            Tree::Branch(entries) => collect(entries, &keys, sections)?,
            Tree::Leaf(_) => return Err(keys.join(".")),
        }
    }
    Ok(())
}

fn flatten(name: String, tree: Tree, values: &mut BTreeMap<String, Value>) {
    match tree {
        Tree::Leaf(value) => drop(values.insert(name, value)),
        Tree::Branch(Entries(entries)) => {
            let dot = if name.is_empty() { "" } else { "." };
            entries.into_iter().for_each(|(key, tree)| flatten(format!("{name}{dot}{key}"), tree, values));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_match_as_in_rclcpp_and_a_bare_name_in_any_namespace() {
        let is_for = |key: &str| Section { key: key.into(), ..Section::default() }.is_for("/r1/bridge");
        for key in [
            "/**",
            "**",
            "/**/bridge",
            "/*/bridge",
            "r1/bridge",
            "/r1/**",
            "/r1/*",
            "/**/r1/bridge",
            "bridge",
        ] {
            assert!(is_for(key), "{key}");
        }
        for key in ["/*", "/bridge", "/r2/**", "/*/*/bridge", "/r1", "brigde", "/r1/bridge/x"] {
            assert!(!is_for(key), "{key}");
        }
    }
}
