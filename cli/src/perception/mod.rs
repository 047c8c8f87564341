//! The commands for markers, scenery, fusion and bags.

mod calibrate;
#[cfg(feature = "vision")]
mod detect;
#[cfg(feature = "vision")]
mod frames;
mod localize;
#[cfg(feature = "vision")]
mod markers;
mod replay;
mod report;
#[cfg(feature = "vision")]
mod scenery;

use anyhow::Result;

use crate::output::{Outcome, Output};
#[cfg(not(feature = "vision"))]
use crate::without_vision::{self as detect, self as markers, self as scenery};

#[derive(clap::Subcommand)]
pub enum Perception {
    /// Find ArUco markers in pictures.
    Detect(detect::Detect),
    /// Make a sheet of markers that prints at true size.
    Markers(markers::Markers),
    /// Match two passes along one way by scenery alone, to tell whether a place will work.
    Scenery(scenery::Scenery),
    /// Work out a sensor's correction.
    #[command(subcommand)]
    Calibrate(calibrate::Calibrate),
    /// Follow a robot on a map of surveyed markers, from logs.
    Localize(localize::Localize),
    /// Run fusion, the detector and a behaviour over a bag.
    Replay(Box<replay::Replay>),
}

impl Perception {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        match self {
            Self::Detect(command) => command.run(output),
            Self::Markers(command) => command.run(output),
            Self::Scenery(command) => command.run(output),
            Self::Calibrate(command) => command.run(output),
            Self::Localize(command) => command.run(output),
            Self::Replay(command) => command.run(output),
        }
    }
}
