//! Dead reckoning, with its heading held by the walls that are followed, and by a compass if there is one.
//!
//! The robot is not told how good its wheels are. It keeps a filter for each of several guesses, and
//! believes each as far as it has foretold the walls and the compass.

use super::heading::{Guess, HeadingFilter};
use super::walls::WallWatch;
use crate::estimation::{MAX_SPEED, Odometer};
use crate::geometry::{Pose, Vector};
use crate::{Odometry, Reading};

/// σ of the heading after a metre, in radians: from a hard floor to a thick carpet.
const SLIPS: [f64; 5] = [0.002, 0.006, 0.015, 0.04, 0.1];
/// σ of the radians that it turns unawares in each metre: with matched wheels, and with cheap ones.
const VEERS: [f64; 2] = [0.004, 0.1];
/// The chance that it starts square to the walls, as in the paper.
const STARTS_SQUARE: f64 = 0.3;
/// No guess falls farther behind than this in log-likelihood, as the floor may change.
const LEAST_SUPPORT: f64 = -20.0;
/// The compass is averaged over this many readings before the robot first moves.
const SETTLING_READINGS: u32 = 30;

#[derive(Debug, Clone)]
pub(super) struct Reckoning {
    /// Its yaw is not wrapped, so that it counts whole turns.
    pub pose: Pose,
    /// Metres driven forwards, less those driven backwards.
    pub odometer: f64,
    /// Each with the logarithm of its weight.
    filters: Vec<(HeadingFilter, f64)>,
    /// By the wheels alone; not wrapped either.
    counted: Pose,
    walls: WallWatch,
    steps: Odometer,
    last_compass_stamp: Option<f64>,
    compass_readings: u32,
}

impl Reckoning {
    pub fn new() -> Self {
        let wheels = SLIPS.into_iter().flat_map(|slip| VEERS.map(|veer| (slip, veer)));
        let filters = wheels.flat_map(|(slip, veer)| {
            [(true, STARTS_SQUARE), (false, 1.0 - STARTS_SQUARE)].map(|(starts_square, chance)| {
                (HeadingFilter::new(Guess { slip, veer, starts_square }), chance.ln())
            })
        });
        Self {
            pose: Pose::default(),
            odometer: 0.0,
            filters: filters.collect(),
            counted: Pose::default(),
            walls: WallWatch::default(),
            steps: Odometer::default(),
            last_compass_stamp: None,
            compass_readings: 0,
        }
    }

    /// Takes a tick's readings, and gives the distance driven since the last.
    pub fn update(&mut self, stamp: f64, odometry: Odometry, compass: Reading<f64>) -> f64 {
        let step = self.steps.step(stamp, odometry, MAX_SPEED);
        let distance = step.chord.x;
        self.filters.iter_mut().for_each(|(filter, _)| filter.advance(distance, step.turn));
        self.counted =
            Pose::at(step.applied_to(self.counted, step.turn).position(), self.counted.yaw + step.turn);
        self.odometer += distance;
        if let Reading::Fresh { stamp, value } = compass
            && self.last_compass_stamp.replace(stamp) != Some(stamp)
        {
            self.weigh(|filter| filter.take_compass(value));
            self.compass_readings = self.compass_readings.saturating_add(1);
        }
        self.blend();
        distance
    }

    /// Takes the left sonar's range, on a robot of this radius.
    pub fn hear(&mut self, radius: f64, range: f64) {
        if let Some(stretch) = self.walls.hear(self.counted, radius, range) {
            self.weigh(|filter| filter.take_wall(stretch));
            self.blend();
        }
    }

    /// Whether a compass has been heard, but not yet often enough to know its offset.
    pub fn is_settling(&self) -> bool {
        (1..SETTLING_READINGS).contains(&self.compass_readings) && self.odometer == 0.0
    }

    /// `take` gives a measurement to one filter, and says its log-likelihood there.
    fn weigh(&mut self, take: impl Fn(&mut HeadingFilter) -> f64) {
        self.filters.iter_mut().for_each(|(filter, support)| *support += take(filter));
        let best = self.filters.iter().map(|(_, support)| *support).fold(f64::MIN, f64::max);
        self.filters.iter_mut().for_each(|(_, support)| *support = (*support - best).max(LEAST_SUPPORT));
    }

    fn blend(&mut self) {
        // Differences are summed, so that filters which agree give just their pose.
        let first = self.filters[0].0.pose();
        let (mut total, mut shift, mut turn) = (0.0, Vector::zeros(), 0.0);
        for (filter, support) in &self.filters {
            let (pose, weight) = (filter.pose(), support.exp());
            total += weight;
            shift += (pose.position() - first.position()) * weight;
            turn += (pose.yaw - first.yaw) * weight;
        }
        self.pose = Pose::at(first.position() + shift / total, first.yaw + turn / total);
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
