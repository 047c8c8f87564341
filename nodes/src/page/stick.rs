//! From the thumb stick to `cmd_vel_teleop`.

use anyhow::Result;
use nav_lib::Velocity;

use crate::ros::Node;
use crate::twist::Sender;

/// When the stick is let go, so many stops are sent. Then the topic is left to others.
const STOPS: u32 = 5;
/// Nothing looks behind the robot, so it backs at this share of its speed.
const REVERSE: f64 = 0.5;

pub(super) struct Stick {
    sender: Sender,
    fastest: Velocity,
    stops_owed: u32,
}

impl Stick {
    pub fn new(node: &mut Node, fastest: Velocity, stamped: bool) -> Result<Self> {
        Ok(Self { sender: Sender::new(node, "cmd_vel_teleop", stamped)?, fastest, stops_owed: 0 })
    }

    /// `position` is ahead and left, from −1 to 1 each, while the stick is held.
    pub fn pass_on(&mut self, position: Option<[f64; 2]>, now: f64) -> Result<()> {
        let (velocity, stops_owed) = match (position, self.stops_owed) {
            (Some([ahead, left]), _) => (
                Velocity::new(ahead.max(REVERSE * ahead) * self.fastest.speed, left * self.fastest.turn_rate),
                STOPS,
            ),
            (None, 0) => return Ok(()),
            (None, owed) => (Velocity::ZERO, owed - 1),
        };
        self.stops_owed = stops_owed;
        Ok(self.sender.send(now, velocity)?)
    }
}
