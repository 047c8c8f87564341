//! Navigation without a lidar or a metric map: every algorithm of rufa.
//!
//! This crate has no ROS, no OpenCV, no clock, no threads and no file access. Time arrives inside
//! [`Senses`] and randomness comes from a seed, so a [`Behaviour`] gives the same actions in a
//! node, in the simulator and over a bag.
//!
//! Units are metres, seconds and radians. x is east, y north, and angles run counter-clockwise.
//!
//! | Method | Module |
//! |---|---|
//! | Scout and forager; teach and repeat | [`ant`] |
//! | Roads and junctions, by fuzzy rules | [`situational`] |
//! | Learn a painted lap, then race it | [`line`](mod@line), [`grid`] |
//! | Bumper and one sonar | [`bug`] |
//! | The chequered floor | [`tiles`] |
//!
//! Every release keeps what is documented here. Items that are hidden from these pages serve rufa's
//! other crates, and may change.
//!
//! # Writing a behaviour
//!
//! ```
//! use nav_lib::{Action, Behaviour, Bumper, Reading, Senses, Status};
//!
//! /// Drives until it touches something.
//! #[derive(Default)]
//! struct FindWall {
//!     found: bool,
//! }
//!
//! impl Behaviour for FindWall {
//!     fn step(&mut self, senses: &Senses) -> Action {
//!         let Some(bumper) = senses.bumper.fresh() else { return Action::Stop };
//!         self.found |= bumper.pressed();
//!         if self.found { Action::Stop } else { Action::Forward }
//!     }
//!
//!     fn status(&self) -> Status {
//!         if self.found { Status::succeeded() } else { Status::running(["FindWall"]) }
//!     }
//! }
//!
//! let mut behaviour = FindWall::default();
//! let mut senses = Senses::at(0.0);
//! senses.bumper = Reading::new(0.0, Bumper::default());
//! assert_eq!(behaviour.step(&senses), Action::Forward);
//! senses.bumper = Reading::new(0.1, Bumper { left: true, right: false });
//! assert_eq!(behaviour.step(&senses), Action::Stop);
//! ```

pub mod ant;
mod behaviour;
pub mod bug;
mod camera_mount;
mod drive;
#[doc(hidden)]
pub mod estimation;
mod failure;
pub mod fusion;
pub mod geometry;
pub mod grid;
pub mod line;
#[doc(hidden)]
pub mod random;
#[doc(hidden)]
pub mod robot;
pub mod safety;
#[doc(hidden)]
pub mod scenery;
mod search;
mod senses;
pub mod setting;
pub mod situational;
pub mod tiles;
mod wait;

pub use behaviour::{Action, Behaviour, Phase, Status};
pub use camera_mount::CameraMount;
#[doc(hidden)]
pub use camera_mount::Marker;
pub use drive::{Drive, Velocity};
pub use failure::Failure;
pub use senses::{Bumper, DeadReckoning, Facing, Odometry, Reading, RoadState, Senses, Sighting, Sonar};
