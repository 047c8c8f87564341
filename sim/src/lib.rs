//! The rufa simulator: worlds, robots, sensor faults and experiments.
//!
//! A [`Simulation`] moves solid robots through an [`Arena`] and gives each its `Senses`. A
//! [`Scenario`] adds one method's task and judges it from the ground truth. [`drive`] runs any
//! behaviour in any scenario, behind the same fusion and safety rules as on a real robot; the
//! simulator node runs the same scenarios over ROS. All noise comes from the seed, so a run can be
//! repeated exactly.
//!
//! Every release keeps what is documented here. The five methods' own experiments are hidden from
//! these pages, and may change; the `rufa` command runs them.
//!
//! ```
//! use nav_lib::geometry::Point;
//! use nav_lib::situational::{Goal, Map, Planner, Settings, Way};
//! use nav_lib::{Behaviour, Phase};
//! use rufa_sim::{Roam, RuleFiles, Scenario, World};
//!
//! let mut map = Map::default();
//! map.add_landmark(0, Point::new(1.0, 1.0))?;
//! map.add_landmark(5, Point::new(3.0, 1.0))?;
//! map.add_road(0, 5, Way::Azimuth)?;
//! let mut planner = Planner::new(map, RuleFiles::built_in()?.book(), Settings::default())?;
//! planner.stand_on(0)?;
//! planner.start(Goal::route([0, 5]))?;
//!
//! let mut floor = Roam::new(&World::new([6.0, 2.0], [1.0, 1.0, 0.0]), 0);
//! while !planner.status().is_over() && rufa_sim::tick(&mut floor, &mut [&mut planner]).is_none() {}
//!
//! assert_eq!(planner.status().phase, Phase::Succeeded);
//! assert!((floor.simulation().robots[0].pose().x - 3.0).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arena;
mod buckets;
#[doc(hidden)]
pub mod bug;
#[doc(hidden)]
pub mod building;
#[doc(hidden)]
pub mod camera;
#[doc(hidden)]
pub mod delay;
#[doc(hidden)]
pub mod drawing;
mod faults;
#[doc(hidden)]
pub mod forage;
#[doc(hidden)]
pub mod lidar;
#[doc(hidden)]
pub mod line;
mod magnetism;
mod onboard;
#[cfg(feature = "bags")]
#[doc(hidden)]
pub mod recording;
pub mod report;
mod roam;
mod robot;
mod run;
mod scenario;
mod sensors;
mod simulation;
#[doc(hidden)]
pub mod situational;
mod solid;
mod specular;
#[doc(hidden)]
pub mod stats;
#[doc(hidden)]
pub mod tape;
#[doc(hidden)]
pub mod tiles;
mod track;
mod world;

pub use arena::Arena;
#[doc(hidden)]
pub use arena::{MagneticPatch, Post};
pub use drawing::Drawing;
pub use faults::{Errors, Faults};
pub use roam::Roam;
pub use robot::{Robot, RobotSpec, Sight, SonarSpec};
#[doc(inline)]
pub use rufa_files::FileError;
#[doc(hidden)]
pub use rufa_files::formats::fusion as fusion_files;
#[doc(inline)]
pub use rufa_files::formats::{MapFile, RuleFiles};
pub use run::{Note, RobotRun, Run, Verdict};
pub use scenario::{Scenario, drive, tick};
pub use simulation::Simulation;
#[doc(hidden)]
pub use solid::Solid;
pub use world::{Object, World};

/// The default robot's length, and the width of a landmark's object, in metres.
pub const CELL: f64 = 0.25;
