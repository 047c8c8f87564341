//! The robust method: a path, landmarks and scenery in the teacher's dead-reckoned frame, followed by a
//! robot that keeps several hypotheses of where it is on them.
//!
//! | Folder or file | Holds |
//! |---|---|
//! | `search.rs`, `repeat_path.rs` (ComeBack too), `lesson.rs` | The middle level |
//! | `leg.rs`, `track.rs`, `look_around.rs`, `move_to.rs`, `sweep.rs`, `choose.rs`, `corners.rs`, `pilot.rs` | The bottom level |
//! | `surroundings/` | What the robot knows of the few metres around it |
//! | `passage.rs`, `detour.rs` | The way round what stands on the path |
//! | `explore/` | The search of a building |
//! | `traffic/` | Who goes and who makes way, in a colony |
//! | `record/` | From a drive to a route: its path, its markers and its scenery |
//! | `course.rs`, `id_shares.rs`, `experience.rs`, `locator/` | The route as it is driven, and where the robot is on it |
//! | `network/`, `go_to/` | Saved routes joined into one network, and trips over it to named places |

mod choose;
mod corners;
mod course;
mod detour;
mod experience;
mod explore;
mod go_to;
mod id_shares;
mod leg;
mod lesson;
mod locator;
mod look_around;
mod move_to;
mod network;
mod passage;
mod pilot;
mod record;
mod repeat_path;
mod search;
mod surroundings;
mod sweep;
mod track;
mod traffic;

pub(super) use go_to::Navigator;
pub use go_to::{Estimate, Progress};
pub(super) use lesson::Lesson;
pub(super) use network::Recut;
pub use network::{Junction, Network, Sketch, SketchedPlace, SketchedRoute};
pub(super) use repeat_path::RepeatPath;
pub(super) use search::Search;
