//! The ROS 2 nodes that a real robot runs. Each binary in `src/bin` hands one `Program` to `ros::run`.
//!
//! Every release keeps [`run_behaviour`]. The rest serves rufa's own executables, and may change.

mod camera_inbox;
mod secret;

pub use behaviour_node::run_behaviour;

#[doc(hidden)]
pub mod aruco_server;
#[doc(hidden)]
pub mod behaviour_node;
#[doc(hidden)]
pub mod bridge;
#[doc(hidden)]
pub mod bug_navigator;
#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod convert;
#[doc(hidden)]
pub mod details;
#[doc(hidden)]
pub mod forager;
#[doc(hidden)]
pub mod fusion;
#[doc(hidden)]
pub mod line_detector;
#[doc(hidden)]
pub mod line_planner;
#[doc(hidden)]
pub mod page;
#[doc(hidden)]
pub mod player;
#[doc(hidden)]
pub mod robot;
#[doc(hidden)]
pub mod ros;
#[doc(hidden)]
pub mod situational_planner;
#[doc(hidden)]
pub mod tile_carrier;
#[doc(hidden)]
pub mod twist;
