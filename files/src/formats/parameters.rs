//! A node's parameters from a ROS parameter file, so that one file serves the node and the command.

use std::collections::BTreeMap;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::yaml::Document;
use crate::{FileError, unknown_name};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "`ros__parameters:` under the node's name")]
struct Section {
    #[serde(rename = "ros__parameters")]
    parameters: Map<String, Value>,
}

/// Tells the node's parameters that a command has no use for.
pub type Others = fn(&str) -> bool;

/// What the file sets for `node`, over the defaults; none if it has no section for it.
pub fn read<T: Default + Serialize + DeserializeOwned>(
    path: &Path,
    node: &str,
    others: Others,
) -> Result<Option<T>, FileError> {
    let document = Document::read(path)?;
    let sections: BTreeMap<String, Section> = document.parse()?;
    let mut tree = serde_json::to_value(T::default()).map_err(|error| FileError::new(path, error))?;
    let defaults = flattened("", &tree);
    let known: Vec<&str> = defaults.keys().map(String::as_str).collect();

    let mut found = None;
    // `/**` sorts first, so the node's own section overrules it.
    for (key, Section { parameters }) in sections {
        let is_shared = key.ends_with("**");
        if !is_shared && key.rsplit('/').next() != Some(node) {
            continue;
        }
        found.get_or_insert_with(T::default);
        for (name, value) in flattened("", &parameters.into()) {
            let fault =
                |message: String| document.error_at(&format!("{key}.ros__parameters.{name}"), message);
            match defaults.get(&name) {
                None if is_shared || name == "use_sim_time" || others(&name) => {}
                None => return Err(fault(unknown_name("parameter", &name, &known))),
                Some(default) => {
                    let value = if default.is_string() && value.is_number() {
                        value.to_string().into()
                    } else {
                        value
                    };
                    *name.split('.').fold(&mut tree, |branch, key| &mut branch[key]) = value;
                    let typed = serde_json::from_value(tree.clone());
                    found =
                        Some(typed.map_err(|error| {
                            fault(format!("`{name}`: {error}; give a value like {default}"))
                        })?);
                }
            }
        }
    }
    Ok(found)
}

/// As [`read`], where the file is of no use without the section.
pub fn require<T: Default + Serialize + DeserializeOwned>(path: &Path, node: &str) -> Result<T, FileError> {
    read(path, node, |_| false)?
        .ok_or_else(|| FileError::new(path, format!("it has no section `{node}:`; add one")))
}

/// The values under their dotted names.
pub fn flattened(name: &str, value: &Value) -> BTreeMap<String, Value> {
    let Value::Object(fields) = value else { return BTreeMap::from([(name.into(), value.clone())]) };
    let dot = if name.is_empty() { "" } else { "." };
    fields.iter().flat_map(|(key, field)| flattened(&format!("{name}{dot}{key}"), field)).collect()
}
