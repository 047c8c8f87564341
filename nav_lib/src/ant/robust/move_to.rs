//! MoveTo (bottom level): drives up to an object that the camera has found.

use super::pilot::{Pilot, Target};
use super::surroundings::{Object, Surroundings};
use crate::ant::automaton::Step::{self, Act, Done};

/// No arrival is claimed at an object seen in fewer frames, or not seen for more metres.
const PROOF_FRAMES: u32 = 10;
const PROOF_WITHIN: f64 = 0.6;

#[derive(Debug, Clone, Copy)]
pub(super) struct MoveTo {
    began: f64,
}

impl MoveTo {
    pub fn new(around: &Surroundings) -> Self {
        Self { began: around.clock }
    }

    /// Ends with whether it has arrived; if not, the way to the object is blocked.
    #[rustfmt::skip]
    pub fn step(&self, around: &Surroundings, pilot: &mut Pilot, object: &Object) -> Step<bool> {
        // Well inside the reach, since the range is not exact; but never touching.
        let near = (0.8 * around.settings.reach).max(around.radius() + object.radius + 0.12);
        let is_near = (object.at - around.position()).norm() <= near;
        let is_proven = object.frames >= PROOF_FRAMES && around.odometer() - object.seen_at < PROOF_WITHIN;
        match around.clock - self.began {
            _ if is_near && is_proven                     => Done(true),
            seconds if seconds > around.settings.patience => Done(false),
            _                                             => Act(pilot.step(around, Target::stop_at(object.at, near - 0.04))),
        }
    }
}
