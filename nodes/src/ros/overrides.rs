//! What the command line and its parameter files set. r2r reads them too, but matches few of rclcpp's keys.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context as _, Result};
use rufa_files::formats::parameter_file::{ParameterFile, Section};
use rufa_files::yaml::Document;
use serde_json::Value;

use super::manual;

/// `ros2 launch` puts a node's own `<param>`s under `/**` in a temporary file whose name begins so.
const LAUNCH_FILE: &str = "launch_params_";

/// One parameter's value.
#[derive(Debug, Clone)]
pub(super) struct Override {
    pub value: Value,
    /// Whether it is given to many nodes, and so may be another's.
    pub is_shared: bool,
}

/// Each file or `-p`, in the order of the command line.
pub(super) struct Overrides(Vec<Source>);

struct Source {
    /// None for `-p`.
    file: Option<String>,
    sections: Vec<Section>,
}

impl Overrides {
    pub fn of_this_process() -> Result<Self> {
        let (mut arguments, mut is_for_ros, mut sources) = (std::env::args(), false, vec![]);
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--ros-args" | "--" => is_for_ros = argument != "--",
                "--params-file" if is_for_ros => {
                    let file = arguments
                        .next()
                        .context("--params-file is the last argument; name a file after it")?;
                    sources.push(Source {
                        sections: ParameterFile::read(Path::new(&file))?.sections,
                        file: Some(file),
                    });
                }
                "-p" | "--param" if is_for_ros => {
                    sources.push(Source {
                        file: None,
                        sections: vec![rule(&arguments.next().unwrap_or_default())?],
                    });
                }
                _ => {}
            }
        }
        Ok(Self(sources))
    }

    /// As in rcl, a key keeps the rank of its first mention, and a later rank overrules an earlier.
    pub fn for_node(&self, full_name: &str) -> BTreeMap<String, Override> {
        let mut sections: Vec<(&Section, &Source)> = self
            .0
            .iter()
            .flat_map(|source| source.sections.iter().map(move |section| (section, source)))
            .collect();
        sections.retain(|(section, _)| section.is_for(full_name));
        let keys: Vec<&String> = sections.iter().map(|(section, _)| &section.key).collect();
        sections.sort_by_key(|(section, _)| keys.iter().position(|key| **key == section.key));
        let mut overrides = BTreeMap::new();
        for (section, source) in sections {
            let is_shared = section.node().is_none()
                && source.file.as_ref().is_some_and(|file| !file.contains(LAUNCH_FILE));
            for (name, value) in &section.values {
                overrides.insert(name.clone(), Override { value: value.clone(), is_shared });
            }
        }
        overrides
    }

    /// A parameter's value, if it is the same for a node of this name in whichever namespace.
    pub fn in_any_namespace(&self, node: &str, name: &str) -> Option<&Value> {
        let sections = self.0.iter().flat_map(|source| &source.sections);
        let mut given = sections.filter_map(|section| Some((section, section.values.get(name)?)));
        let is_anywhere = |section: &Section| {
            section.is_for(&format!("/{node}")) && section.is_for(&format!("/any/namespace/{node}"))
        };
        let (_, value) = given.clone().find(|(section, _)| is_anywhere(section))?;
        given.all(|(_, other)| other == value).then_some(value)
    }

    /// Warns of each file that was likely meant for this node, and misses it. One file for all the nodes of
    /// a robot need not name each.
    pub fn warn_of_misses(&self, full_name: &str) {
        let own = full_name.rsplit('/').next().unwrap_or_default();
        for Source { file, sections } in &self.0 {
            let Some(file) = file else { continue };
            let is_other_rufa_node = |name: &str| name != own && manual::is_node(name);
            let is_slip = |name: &str| name != own && rufa_files::nearest_name(name, [own]).is_some();
            let gives_nothing = !sections.iter().any(|section| section.is_for(full_name));
            let is_named =
                sections.iter().any(|section| section.is_for(full_name) && section.node().is_some());
            let missed = sections.iter().find(|section| match section.node() {
                Some(name) => !is_other_rufa_node(name) && (gives_nothing || (is_slip(name) && !is_named)),
                None => gives_nothing,
            });
            if let Some(Section { key, .. }) = missed {
                tracing::warn!(
                    "{file} has nothing for {full_name} under `{key}`; if that was meant for it, write `/**/{own}`"
                );
            }
        }
    }
}

/// `name:=value`, or `node:name:=value`.
fn rule(text: &str) -> Result<Section> {
    let (name, value) =
        text.split_once(":=").with_context(|| format!("`-p {text}` sets nothing; write -p NAME:=VALUE"))?;
    let (key, name) = name.split_once(':').unwrap_or(("/**", name));
    let parsed = Document::new("-p", value).and_then(|document| document.parse()).ok();
    let value = parsed.filter(|parsed: &Value| !parsed.is_object()).unwrap_or(value.into());
    Ok(Section { key: key.into(), values: BTreeMap::from([(name.into(), value)]), ..Section::default() })
}
