//! Dead reckoning from one landmark to the next. A small Kalman filter learns the compass's bias and
//! the wheels' errors from the markers, so that the robot can cross a junction whose marker it misses.

use crate::estimation::{Gaussian, MAX_SPEED, Measurement, Odometer};
use crate::geometry::{Point, Pose, Vector, left_of, rotate, unit, wrap_angle};
use crate::{Odometry, Sighting};

const X: usize = 0;
const Y: usize = 1;
const YAW: usize = 2;
const BIAS: usize = 3;
const SCALE: usize = 4;
/// True turning over counted turning, and the radians turned unawares in each metre.
const TURN_SCALE: usize = 5;
const VEER: usize = 6;

/// Each state's mean and σ at first. The position is where the robot is put down.
const PRIOR: [(usize, f64, f64); 7] = [
    (X, 0.0, 0.05),
    (Y, 0.0, 0.05),
    (YAW, 0.0, 0.1),
    (BIAS, 0.0, 0.07),
    (SCALE, 1.0, 0.03),
    (TURN_SCALE, 1.0, 0.07),
    (VEER, 0.0, 0.07),
];
/// σ of the wheels' size, which puts distances and turns out alike.
const WHEEL_SIZE: f64 = 0.12;
/// Variances gained with each metre. That of the position allows for a roughly measured map.
const DRIFT: [f64; 7] = [2e-3, 2e-3, 1.5e-3, 2e-5, 2e-5, 2e-6, 2e-6];
/// The variance that the yaw gains with each radian turned.
const TURN_DRIFT: f64 = 0.001;
const COMPASS_DEVIATION: f64 = 0.05;
/// A measurement is refused beyond four deviations.
const GATE: f64 = 16.0;

/// What a marker says of the reckoned position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fix {
    /// It agrees, and has been used.
    Agrees,
    /// It is a little off: noise, or a filter too sure of itself.
    Doubtful,
    /// The robot is this far from where it reckons, or the id was misread.
    Elsewhere(Vector),
}

#[derive(Debug, Clone)]
pub(super) struct Reckoning {
    belief: Gaussian<7>,
    /// Whether anything has shown which way the robot faces on the map.
    pub is_oriented: bool,
    steps: Odometer,
    turn_rate: f64,
    /// The sum of the steps, which no marker jolts.
    travelled: Vector,
}

impl Reckoning {
    pub fn new() -> Self {
        let mut belief = Gaussian::new(&PRIOR);
        belief.add_noise(&[(SCALE, 1.0), (TURN_SCALE, 1.0)], WHEEL_SIZE.powi(2));
        Self {
            belief,
            is_oriented: false,
            steps: Odometer::default(),
            turn_rate: 0.0,
            travelled: Vector::zeros(),
        }
    }

    pub fn pose(&self) -> Pose {
        Pose::at(self.belief.mean.xy().into(), wrap_angle(self.belief.mean[YAW]))
    }

    /// The pose in a frame that drifts but never jumps, for short manoeuvres.
    pub fn smooth_pose(&self) -> Pose {
        Pose::at(self.travelled.into(), self.pose().yaw)
    }

    /// The standard deviation of the position, in metres.
    pub fn sigma(&self) -> f64 {
        (self.belief.variance(X) + self.belief.variance(Y)).sqrt()
    }

    /// Puts the robot here, give or take `sigma`. What is known of its errors stays.
    pub fn place(&mut self, at: Point, sigma: f64) {
        [X, Y].into_iter().for_each(|axis| self.belief.reset(axis, at[axis], sigma));
    }

    /// Turns the robot to this heading, give or take `sigma`.
    pub fn face(&mut self, heading: f64, sigma: f64) {
        self.belief.reset(YAW, heading, sigma);
        self.is_oriented = true;
    }

    pub fn predict(&mut self, stamp: f64, odometry: Odometry, compass: Option<f64>) {
        let (step, belief) = (self.steps.step(stamp, odometry, MAX_SPEED), &mut self.belief);
        self.turn_rate = odometry.velocity.turn_rate;
        if let Some(heading) = compass.filter(|_| !self.is_oriented || step.reset.is_some()) {
            (belief.mean[YAW], self.is_oriented) = (heading - belief.mean[BIAS], true);
            return;
        }
        let turn = step.turn * belief.mean[TURN_SCALE] + step.chord.x * belief.mean[VEER];
        let counted = rotate(step.chord, belief.mean[YAW] + turn / 2.0);
        let shift = counted * belief.mean[SCALE];
        [(X, shift.x), (Y, shift.y), (YAW, turn)]
            .into_iter()
            .for_each(|(state, change)| belief.mean[state] += change);
        belief.couple(X, &[(YAW, -shift.y), (SCALE, counted.x)]);
        belief.couple(Y, &[(YAW, shift.x), (SCALE, counted.y)]);
        belief.couple(YAW, &[(TURN_SCALE, step.turn), (VEER, step.chord.x)]);
        (0..).zip(DRIFT).for_each(|(state, drift)| belief.add_noise(&[(state, 1.0)], drift * shift.norm()));
        belief.add_noise(&[(YAW, 1.0)], TURN_DRIFT * step.turn.abs());
        self.travelled += shift;

        let Some(heading) = compass else { return };
        // A little even at rest, so that a robot turned by hand comes round to its compass.
        belief.add_noise(&[(YAW, 1.0)], 1e-6);
        let (jacobian, noise) = (&[(YAW, 1.0), (BIAS, 1.0)], COMPASS_DEVIATION.powi(2));
        let innovation = wrap_angle(heading - belief.mean_of(jacobian));
        if !self.correct(&[Measurement { jacobian, innovation, noise }]) {
            self.belief.add_noise(&[(YAW, 1.0)], noise);
        }
    }

    /// How far the robot is from where it reckons, if `seen` is the marker that stands `at`.
    pub fn offset(&self, seen: &Sighting, at: Point) -> Vector {
        at - self.pose().to_world(seen.position())
    }

    pub fn see_marker(&mut self, seen: &Sighting, at: Point) -> Fix {
        let (pose, offset) = (self.pose(), self.offset(seen, at));
        let expected = pose.to_local(at);
        // A frame is a tick or so old, which matters while the robot turns.
        let smear = 0.15 * self.turn_rate.abs();
        let range = expected.coords.norm().min(1.5 * seen.range);
        // Along the line of sight, and across it.
        let (axes, sigmas) = (
            [unit(seen.bearing), left_of(unit(seen.bearing))],
            [0.03 + 0.1 * range, 0.02 + (0.035 + smear) * range],
        );
        let jacobians = axes.map(|axis| {
            let on_map = rotate(axis, pose.yaw);
            [(X, -on_map.x), (Y, -on_map.y), (YAW, axis.perp(&expected.coords))]
        });
        let innovations = axes.map(|axis| (seen.position() - expected).dot(&axis));
        let part = |part: usize| Measurement {
            jacobian: &jacobians[part],
            innovation: innovations[part],
            noise: sigmas[part].powi(2),
        };

        if self.correct(&[part(0), part(1)]) {
            Fix::Agrees
        } else if offset.norm() < 0.6 + 0.2 * seen.range {
            [(X, 0.005), (Y, 0.005), (YAW, 0.001)]
                .into_iter()
                .for_each(|(state, doubt)| self.belief.add_noise(&[(state, 1.0)], doubt));
            Fix::Doubtful
        } else {
            Fix::Elsewhere(offset)
        }
    }

    /// Takes a measurement of the heading, give or take `sigma`.
    pub fn see_heading(&mut self, heading: f64, sigma: f64) {
        let innovation = wrap_angle(heading - self.belief.mean[YAW]);
        self.correct(&[Measurement { jacobian: &[(YAW, 1.0)], innovation, noise: sigma * sigma }]);
    }

    /// Takes it that the robot is on the line through `point` that lies across `azimuth`, give or
    /// take `sigma`.
    pub fn see_line(&mut self, point: Point, azimuth: f64, sigma: f64) {
        let (along, noise) = (unit(azimuth), sigma * sigma);
        let innovation = (point - self.pose().position()).dot(&along);
        self.correct(&[Measurement { jacobian: &[(X, along.x), (Y, along.y)], innovation, noise }]);
    }

    /// Says whether the measurements were plausible, and so were used.
    fn correct(&mut self, measurements: &[Measurement]) -> bool {
        let (mut belief, distance) = self.belief.updated(measurements);
        if distance < GATE {
            belief.mean[SCALE] = belief.mean[SCALE].clamp(0.5, 2.0);
            belief.mean[TURN_SCALE] = belief.mean[TURN_SCALE].clamp(0.5, 2.0);
            self.belief = belief;
        }
        distance < GATE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_teach_it_the_errors_of_compass_and_wheels() {
        let mut reckoning = Reckoning::new();
        for tick in 0..=600 {
            let x = f64::from(tick) * 0.025;
            reckoning.predict(
                tick.into(),
                Odometry { pose: Pose::new(1.15 * x, 0.0, 0.0), ..Odometry::default() },
                Some(0.1),
            );
            // A marker every 3 m, but none in the last 3 m.
            let marker = (x / 3.0).floor() * 3.0 + 3.0;
            if marker <= 12.0 {
                reckoning.see_marker(&Sighting::round(2, marker - x, 0.0, 0.1), Point::new(marker, 0.0));
            }
        }
        // Uncorrected, those 3 m would put it 0.55 m out.
        assert!(
            (reckoning.pose().position() - Point::new(15.0, 0.0)).norm() < 0.08,
            "{:?}",
            reckoning.pose()
        );
    }
}
