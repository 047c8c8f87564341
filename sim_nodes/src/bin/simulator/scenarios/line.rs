//! Laps of a painted line.

use std::path::Path;

use anyhow::Result;
use rufa_sim::Scenario;
use rufa_sim::line::{Contest, ContestSettings, generate_track, track_file};

/// A contest on the file's track, or else on the seed's own.
pub(super) fn build(settings: ContestSettings, file: Option<&Path>, seed: u64) -> Result<Box<dyn Scenario>> {
    let track = file.map_or_else(|| Ok(generate_track(seed)), |file| track_file::read(file, None))?;
    Ok(Box::new(Contest::new(&track, settings, seed)?))
}
