//! How long the robot has been kept from going on. It outlasts a change of plan.

use super::super::leg::Follower;
use crate::geometry::Point;

/// A robot that keeps within this many metres, which is from one side of a corridor to the other, has got nowhere.
const SAME_SPOT: f64 = 1.0;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Stall {
    /// In the robot's own frame.
    spot: Point,
    /// The clock when it came there.
    since: f64,
    /// Whether it has found no way on from there. Looking round takes time too, and is no stall.
    was_blocked: bool,
    /// Whether the robot has been told that this may mean that it is somewhere else.
    pub is_weighed: bool,
    /// Whether it has sought another way from there.
    pub is_handled: bool,
}

impl Stall {
    pub fn new(Follower { around, .. }: &Follower) -> Self {
        Self { spot: around.position(), since: around.clock, ..Self::default() }
    }

    /// Takes a tick, and gives the seconds for which the robot has been held up, if it is.
    pub fn update(&mut self, follower: &Follower) -> Option<f64> {
        if (follower.around.position() - self.spot).norm() > SAME_SPOT {
            *self = Self::new(follower);
        }
        self.was_blocked |= follower.pilot.is_blocked();
        self.was_blocked.then_some(follower.around.clock - self.since)
    }
}
