//! Dead reckoning, with its heading held by a compass when there is one.

use crate::estimation::{Gaussian, MAX_SPEED, Odometer};
use crate::geometry::{Pose, unit, wrap_angle};
use crate::{Odometry, Reading};

const YAW: usize = 0;
const COMPASS_OFFSET: usize = 1;
/// In radians for each metre.
const VEER: usize = 2;

/// The variance of one compass reading: (3°)².
const COMPASS_VARIANCE: f64 = 0.0027;
/// The variance that slip adds to the heading, for each metre and for each radian.
const SLIP_PER_METRE: f64 = 5e-4;
const SLIP_PER_RADIAN: f64 = 2e-4;
/// σ of the veer before any is seen, as from wheels that differ by 2%.
const VEER_SIGMA: f64 = 0.1;
/// The compass is averaged over this many readings before the robot first moves.
const SETTLING_READINGS: u32 = 30;

/// A Kalman filter over the heading, the compass's offset from it, and the wheels' veer.
///
/// The offset is learnt, so a compass's fixed error costs nothing and north need not be known.
#[derive(Debug, Clone)]
pub(super) struct Reckoning {
    /// Its yaw is not wrapped, so that it counts whole turns.
    pub pose: Pose,
    /// Metres driven forwards, less those driven backwards.
    pub odometer: f64,
    belief: Gaussian<3>,
    steps: Odometer,
    last_compass_stamp: Option<f64>,
    compass_readings: u32,
}

impl Reckoning {
    pub fn new() -> Self {
        Self {
            pose: Pose::default(),
            odometer: 0.0,
            belief: Gaussian::new(&[(COMPASS_OFFSET, 0.0, 100.0), (VEER, 0.0, VEER_SIGMA)]),
            steps: Odometer::default(),
            last_compass_stamp: None,
            compass_readings: 0,
        }
    }

    /// Takes a tick's readings, and gives the distance driven since the last.
    pub fn update(&mut self, stamp: f64, odometry: Odometry, compass: Reading<f64>) -> f64 {
        let (step, belief) = (self.steps.step(stamp, odometry, MAX_SPEED), &mut self.belief);
        let (distance, turn) = (step.chord.x, step.turn + belief.mean[VEER] * step.chord.x);
        let position = self.pose.position() + unit(belief.mean[YAW] + turn / 2.0) * distance;
        belief.mean[YAW] += turn;
        belief.couple(YAW, &[(VEER, distance)]);
        belief.add_noise(&[(YAW, 1.0)], SLIP_PER_METRE * distance.abs() + SLIP_PER_RADIAN * turn.abs());
        if let Reading::Fresh { stamp, value } = compass
            && self.last_compass_stamp.replace(stamp) != Some(stamp)
        {
            let jacobian = [(YAW, 1.0), (COMPASS_OFFSET, 1.0)];
            belief.update(&jacobian, wrap_angle(value - belief.mean_of(&jacobian)), COMPASS_VARIANCE);
            self.compass_readings = self.compass_readings.saturating_add(1);
        }
        (self.pose, self.odometer) = (Pose::at(position, belief.mean[YAW]), self.odometer + distance);
        distance
    }

    /// Whether a compass has been heard, but not yet often enough to know its offset.
    pub fn is_settling(&self) -> bool {
        (1..SETTLING_READINGS).contains(&self.compass_readings) && self.odometer == 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: f64) -> Odometry {
        Odometry { pose: Pose::new(x, 0.0, 0.0), ..Odometry::default() }
    }

    #[test]
    fn a_biased_compass_reveals_a_veer_that_the_encoders_miss() {
        let (mut reckoning, mut truth) = (Reckoning::new(), Pose::default());
        for tick in 0..430 {
            let driven = 0.025 * f64::from((tick - 30).max(0));
            truth = if driven > 0.0 { truth.advanced(0.025, 0.0025) } else { truth };
            reckoning.update(tick.into(), at(driven), Reading::new(tick.into(), truth.yaw + 3.0));
        }
        assert!(truth.y > 4.0);
        assert!((reckoning.pose.position() - truth.position()).norm() < 0.05);
    }

    #[test]
    fn odometry_that_is_reset_does_not_move_the_robot() {
        let mut reckoning = Reckoning::new();
        for (stamp, x) in [(0.0, 7.0), (0.1, 7.5), (0.2, 0.0), (0.3, 0.25)] {
            reckoning.update(stamp, at(x), Reading::Absent);
        }
        assert_eq!(reckoning.pose, Pose::new(0.75, 0.0, 0.0));
    }
}
