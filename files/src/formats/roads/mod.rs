//! Maps and rules, as files.

mod geojson;
mod map_yaml;
mod maze;
mod rule_yaml;
mod rules;

use std::path::Path;

use crate::yaml::Document;
use crate::{FileError, read_text, write_atomically};
use nav_lib::situational::Map;

pub use rule_yaml::rules_to_yaml;
pub use rules::RuleFiles;

/// The side of a maze's cell, in metres.
pub const MAZE_CELL: f64 = 1.2;

/// A map, and what its file says of driving it.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct MapFile {
    /// The landmarks and roads.
    pub map: Map,
    /// The route to drive when no other is named; it may be empty.
    pub route: Vec<u32>,
    /// Which way the simulated robot faces at the start.
    pub facing: f64,
}

impl MapFile {
    /// A map with no route.
    pub fn new(map: Map) -> Self {
        Self { map, ..Self::default() }
    }

    /// A maze that fits the paper's experiment, with its route.
    pub fn example() -> Result<Self, FileError> {
        Self::parse(Path::new("paper_maze.yaml"), include_str!("../../../../config/paper_maze.yaml"))
    }

    /// Reads rufa's YAML, a Nav2 route graph or a micromouse maze.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::parse(path, &read_text(path)?)
    }

    /// As [`MapFile::read`]. The text shows which format it is in; `path` names it in errors.
    pub fn parse(path: &Path, text: &str) -> Result<Self, FileError> {
        let file = if maze::is_maze(text) {
            maze::parse(path, text)?
        } else if geojson::is_geojson(text) {
            geojson::parse(path, text)?
        } else {
            map_yaml::parse(&Document::new(path, text)?)?
        };
        if file.map.landmarks().len() == 0 {
            return Err(FileError::new(path, "the map has no landmarks; add at least one"));
        }
        Ok(file)
    }

    /// Writes it as rufa's YAML.
    pub fn write(&self, path: &Path) -> Result<(), FileError> {
        write_atomically(path, map_yaml::to_text(self))
    }
}
