//! `cmd_vel`, and its copy for a guard.

use anyhow::Result;
use nav_lib::Velocity;
use r2r::Publisher;
use r2r::geometry_msgs::msg::Twist;

use super::Parameters;
use crate::convert::ToMessage as _;
use crate::ros::{Node, qos};
use crate::twist::TwistOutlet;

/// A bridge that is silent when idle still sends zero for this many seconds, in case one is lost.
const LAST_ZEROS: f64 = 0.5;

pub(super) struct Wheels {
    pub outlet: TwistOutlet,
    pub silent_when_idle: bool,
    /// It gets every command, even in silence. So a guard can tell that the bridge lives.
    intended: Publisher<Twist>,
    /// When there was last something to say.
    last_urged: f64,
    pub is_moving: bool,
}

impl Wheels {
    pub fn new(node: &mut Node, parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            outlet: TwistOutlet::new(node, "cmd_vel", parameters.stamped_cmd_vel, parameters.either_cmd_vel)?,
            silent_when_idle: parameters.silent_when_idle,
            intended: node.publisher("cmd_vel_intended", qos::RELIABLE)?,
            last_urged: f64::NEG_INFINITY,
            is_moving: false,
        })
    }

    /// A stop that `is_urgent` is sent even by a silent bridge, so that it wins in a multiplexer.
    pub fn command(&mut self, now: f64, velocity: Velocity, is_urgent: bool) -> Result<()> {
        // A clock that jumps must not cut the zeros off.
        let was_moving = std::mem::replace(&mut self.is_moving, velocity != Velocity::ZERO);
        if is_urgent || was_moving || self.is_moving || now < self.last_urged {
            self.last_urged = now;
        }
        self.intended.publish(&velocity.to_message())?;
        if self.is_silent(now) { Ok(()) } else { self.outlet.send(now, velocity) }
    }

    pub fn stop_for_good(&self, node: &Node) {
        if !self.is_silent(node.now()) {
            self.outlet.stop_for_good(node);
        }
    }

    fn is_silent(&self, now: f64) -> bool {
        self.silent_when_idle && !self.is_moving && now - self.last_urged > LAST_ZEROS
    }
}
