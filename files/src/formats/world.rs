//! What a robot needs of a world file. The rest of it is the simulator's to read.

use nav_lib::geometry::{Point, Pose};
use serde::Deserialize;

use crate::FileError;
use crate::yaml::Document;

/// The newest version of the format.
pub const VERSION: u32 = 1;

#[derive(Deserialize)]
struct Errand {
    start: [f64; 3],
    goal: Option<[f64; 2]>,
}

/// The robot's start, and its goal.
pub fn start_and_goal(file: &Document) -> Result<(Pose, Point), FileError> {
    file.version(VERSION)?;
    let Errand { start: [x, y, yaw], goal } = file.parse()?;
    let missing =
        || FileError::new(file.path(), "the world has no goal; add one, such as `goal: [4.0, 9.0]`");
    Ok((Pose::new(x, y, yaw), goal.ok_or_else(missing)?.into()))
}
