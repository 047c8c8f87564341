//! All that lies between a robot's sensors and its wheels, but for the behaviour.
//!
//! ```text
//!  readings ─► Fusion ─► Bridge: senses ─► behaviour ─► Bridge: safety ─► velocity
//!                                 ▲                              │
//!                                 └───────────── holds ──────────┘
//! ```
//!
//! The `fusion` and `bridge` nodes each wrap one part. The simulator, the benchmarks and
//! `rufa replay` run both in one process, as a [`Robot`], so their figures are those of the nodes.

mod bridge;
mod mountings;
mod scan;
mod sensors;
mod tilt;

pub use bridge::{Bridge, BridgeSettings};
pub use mountings::Mountings;
pub(crate) use scan::SECTORS;
pub use scan::{Rays, Scan};
pub use sensors::{Input, Timeouts};
pub use tilt::Tilt;

use crate::Odometry;
use crate::fusion::{Estimate, Fusion};

/// Fusion and the bridge, joined as their topics join them.
#[derive(Debug, Clone)]
pub struct Robot {
    /// Takes the IMU's and the magnetometer's readings.
    pub fusion: Fusion,
    /// Takes every other reading and command, and gives senses and velocities.
    pub bridge: Bridge,
}

impl Robot {
    /// Fuses a reading of the wheels that arrives at `now`, and passes the estimate to the bridge.
    pub fn wheels(&mut self, now: f64, odometry: Odometry, variances: [f64; 2]) -> Option<Estimate> {
        let estimate = self.fusion.wheels(now, odometry, variances)?;
        let fused = Odometry { pose: estimate.pose, velocity: estimate.velocity };
        let inputs = [Input::DeadReckoning(estimate.dead_reckoning), Input::Odometry(fused)];
        for input in inputs.into_iter().chain(estimate.heading.map(|heading| Input::Heading(heading.yaw))) {
            self.bridge.take(now, Some(estimate.stamp), input);
        }
        Some(estimate)
    }
}
