//! The chequered-floor carrier's workshop, and its judge.

mod judge;
mod people;
mod scenario;
mod surface;

pub use judge::{Tally, Task};
pub use rufa_files::formats::Workshop;
pub use scenario::{Conditions, TileScenario};
