//! The files that a robot's nodes read and write; docs/formats.md describes each.

mod degrees;
mod floor;
pub mod fusion;
pub mod parameter_file;
pub mod parameters;
pub mod places;
mod plan;
mod roads;
pub mod sweep;
pub mod track;
pub mod urdf;
pub mod world;

pub use floor::Workshop;
pub use roads::{MAZE_CELL, MapFile, RuleFiles, rules_to_yaml};
