//! With no compass, a robot that knows where it stands finds which way it faces by turning until it sees a
//! marker of the map.

use std::f64::consts::TAU;

use super::Map;
use crate::Sighting;
use crate::geometry::{Pose, angle_of, wrap_angle};

/// In rad/s.
pub(super) const TURN_RATE: f64 = 0.7;
/// It gives up after turning for this many seconds.
const PATIENCE: f64 = 2.3 * TAU / TURN_RATE;
/// So many sightings must agree to within this many radians, as an id may be misread.
const PROOF: usize = 4;
const AGREEMENT: f64 = 0.15;
/// A nearer marker than this many metres says little of a direction.
const NEAREST: f64 = 0.5;

#[derive(Debug, Clone, Default)]
pub(super) struct Orientation {
    pub seconds: f64,
    /// What each sighting would add to the reckoned heading.
    errors: Vec<f64>,
}

impl Orientation {
    /// Takes a frame, and gives the true heading once it is known.
    pub fn look(&mut self, map: &Map, reckoned: Pose, frame: &[Sighting]) -> Option<f64> {
        frame.iter().find_map(|seen| {
            let towards = map.position(seen.id)? - reckoned.position();
            if towards.norm() < NEAREST || (seen.range / towards.norm()).ln().abs() > 0.35 {
                return None;
            }
            let error = angle_of(towards) - seen.bearing - reckoned.yaw;
            self.errors.push(error);
            let agreeing = self.errors.iter().filter(|&other| wrap_angle(other - error).abs() < AGREEMENT);
            (agreeing.count() >= PROOF).then_some(reckoned.yaw + error)
        })
    }

    pub fn is_exhausted(&self) -> bool {
        self.seconds > PATIENCE
    }
}
