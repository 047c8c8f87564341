//! The roads on which the situational planner is tried.

mod conditions;
mod journey;
mod judge;
mod random;
mod scenery;

pub use conditions::{Closure, Conditions, JourneyError, RoadName};
pub use journey::Journey;
pub use random::{RandomJourney, grid};
pub use rufa_files::formats::{MapFile, RuleFiles, rules_to_yaml};
