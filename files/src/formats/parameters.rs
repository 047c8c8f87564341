//! A node's parameters from a ROS parameter file, so that one file serves the node and the command.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::parameter_file::ParameterFile;
use crate::{FileError, unknown_name};

/// Tells the node's parameters that a command has no use for.
pub type Others = fn(&str) -> bool;

/// What the file sets for `node`, over the defaults; none if it has no section for it.
pub fn read<T: Default + Serialize + DeserializeOwned>(
    path: &Path,
    node: &str,
    others: Others,
) -> Result<Option<T>, FileError> {
    let ParameterFile { document: Some(document), mut sections } = ParameterFile::read(path)? else {
        return Ok(None);
    };
    let mut tree = serde_json::to_value(T::default()).map_err(|error| FileError::new(path, error))?;
    let defaults = flattened("", &tree);
    let known: Vec<&str> = defaults.keys().map(String::as_str).collect();

    let mut found = None;
    // A command has no namespace, so it takes those of every one. The node's own overrule the shared.
    sections.retain(|section| section.node().is_none_or(|name| name == node));
    sections.sort_by_key(|section| section.node().is_some());
    for section in sections {
        let (is_shared, place) = (section.node().is_none(), section.place);
        found.get_or_insert_with(T::default);
        for (name, value) in section.values {
            let fault = |message: String| document.error_at(&format!("{place}.{name}"), message);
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
