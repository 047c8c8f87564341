//! The nodes that stand at a real robot's hardware.

pub mod base_driver;
mod base_topics;
mod camera;
mod camera_info;
mod command_timeout;
mod static_frames;
mod supervisor;

use serde::{Deserialize, Serialize};

pub use base_driver::BaseDriver;
pub use base_topics::BaseTopics;
pub use camera::Camera;
pub use command_timeout::CommandTimeout;
pub use static_frames::StaticFrames;
pub use supervisor::Supervisor;

/// What the drivers run on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum BoardKind {
    /// The real GPIO, PWM and I²C.
    #[default]
    Linux,
    /// Models of the devices on a simulated robot, for a dry run on any computer.
    Model,
}
