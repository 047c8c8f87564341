//! Motors and sensors of a Raspberry Pi robot. No ROS, and no clock.
//!
//! Every driver talks to a [`Board`]. [`LinuxBoard`] is the real one. `models` has one with the same
//! devices as their datasheets describe them, on a simulated robot. The drivers have been run
//! against the models only, never on hardware.

// It serves rufa's own executables, and is no part of what a release promises to keep.
#![doc(hidden)]

mod base;
mod board;
mod compass;
mod encoder;
mod gyro;
mod linux;
mod pwm;
mod sonar;
mod wheel;
pub mod wiring;

pub use base::{Base, Readings};
pub use board::{Board, Edge, Fault, Pin};
pub use gyro::Motion;
pub use linux::LinuxBoard;
pub use sonar::{MAX_RANGE, SPEED_OF_SOUND};
