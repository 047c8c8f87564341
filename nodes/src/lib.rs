//! The ROS 2 nodes of rufa. Each binary in `src/bin` hands one [`ros::Program`] to [`ros::run`].

// It serves rufa's own executables, and is no part of what a release promises to keep.
#![doc(hidden)]

pub mod aruco_server;
pub mod behaviour_node;
pub mod bridge;
pub mod bug_navigator;
mod camera_inbox;
pub mod check;
pub mod convert;
mod details;
pub mod forager;
pub mod fusion;
pub mod line_detector;
pub mod line_planner;
pub mod player;
pub mod robot;
pub mod ros;
pub mod simulator;
pub mod situational_planner;
pub mod tile_carrier;
