//! The state, and how the wheels and the gyro move it on.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Vector4};

use super::Heading;
use super::inertial::GyroTurn;
use super::settings::FusionSettings;
use crate::estimation::{Gaussian, Step};
use crate::geometry::{rotate, wrap_angle};

// Only the covariance of the first three is kept. Correcting a position would make it jump, and
// nothing here can measure the wheels' size.
const X: usize = 0;
const Y: usize = 1;
const DISTANCE_SCALE: usize = 2;
const HELD: usize = 3;
/// In the odometry frame; it is never wrapped.
const YAW: usize = 3;
/// The heading of the odometry frame's x axis.
const NORTH: usize = 4;
/// The compass's error at this place.
const BEND: usize = 5;
const TURN_SCALE: usize = 6;
/// The turn for each metre that the wheels do not count.
const VEER: usize = 7;
const GYRO_SCALE: usize = 8;
const GYRO_BIAS: usize = 9;
const SIZE: usize = 10;

/// The wheels and the gyro are compared over this many seconds, which evens out ticks and delays.
const COMPARISON_TIME: f64 = 0.5;
/// If they differ by more than this many σ, a wheel has slipped.
const SLIP_GATE: f64 = 3.0;
/// Wheels that move are unsure of the yaw by this many radians after 1 s, against a gyro.
const WHEEL_JITTER: f64 = 0.02;
/// A gyro that reads more than this many rad/s over its bias is being turned, whatever the wheels say.
const LIFTED_RATE: f64 = 0.05;
/// σ of the change in the wheels' scale and veer over 1 m or 1 rad, as a share of their first σ.
const WEAR: f64 = 0.02;

/// σ of the scale of wheels whose size and track were measured with a ruler.
const FAIR_SCALE_ERROR: f64 = 0.03;

/// What the compass reads.
const COMPASS: [(usize, f64); 3] = [(YAW, 1.0), (NORTH, 1.0), (BEND, 1.0)];

/// A turn is linear in the last four states: these are its slopes, which give its mean and its variance.
type Turn = Vector4<f64>;

fn jacobian(turn: Turn) -> [(usize, f64); 4] {
    [(TURN_SCALE, turn.x), (VEER, turn.y), (GYRO_SCALE, turn.z), (GYRO_BIAS, turn.w)]
}

/// One step, as the filter has it.
pub(super) struct Motion {
    pub turn: f64,
    pub velocity_variances: [f64; 2],
}

/// The wheels' turn less the gyro's, summed since they were last compared.
#[derive(Debug, Clone, Copy, Default)]
struct Comparison {
    seconds: f64,
    difference: Turn,
    variance: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Filter {
    settings: FusionSettings,
    belief: Gaussian<SIZE>,
    comparison: Comparison,
}

impl Filter {
    pub fn new(settings: FusionSettings) -> Self {
        let FusionSettings { wheels, gyro, compass } = settings;
        let belief = Gaussian::new(&[
            (DISTANCE_SCALE, 0.0, wheels.scale_error),
            (NORTH, 0.0, PI),
            (BEND, 0.0, compass.bend),
            (TURN_SCALE, 1.0, wheels.scale_error),
            (VEER, 0.0, wheels.veer_error),
            (GYRO_SCALE, 1.0, gyro.scale_error),
            (GYRO_BIAS, 0.0, gyro.bias_error),
        ]);
        Self { settings, belief, comparison: Comparison::default() }
    }

    pub fn start_at(&mut self, yaw: f64) {
        self.belief.mean[YAW] = yaw;
    }

    /// `stated` are the driver's variances of speed and turn rate.
    pub fn predict(&mut self, step: &Step, stated: [f64; 2], gyro: Option<GyroTurn>, bends: bool) -> Motion {
        let (wheels, seconds, distance) = (self.settings.wheels, step.seconds, step.chord.norm());
        let by_wheels = Turn::new(step.turn, step.chord.x, 0.0, 0.0);
        let wheel_variance = wheels.turn_variance(distance, step.turn).max(stated[1] * seconds.powi(2));
        let (blend, turn_variance) = match gyro {
            Some(gyro) => self.blend(step, by_wheels, wheel_variance, gyro),
            None => (by_wheels, wheel_variance),
        };
        let turn = self.belief.mean_of(&jacobian(blend));
        let distance_variance = (wheels.distance_noise.powi(2) * distance).max(stated[0] * seconds.powi(2));
        let step_variances = [
            distance_variance + (wheels.scale_error * distance).powi(2),
            turn_variance + self.belief.variance_of(&jacobian(blend)),
        ];

        let yaw = self.belief.mean[YAW] + turn / 2.0;
        let shift = rotate(step.chord, yaw);
        let turning = [(YAW, 1.0), (X, -shift.y / 2.0), (Y, shift.x / 2.0)];
        self.belief.couple(X, &[(YAW, -shift.y), (DISTANCE_SCALE, shift.x)]);
        self.belief.couple(Y, &[(YAW, shift.x), (DISTANCE_SCALE, shift.y)]);
        self.belief.couple_along(&turning, jacobian(blend));
        self.belief.add_noise(&turning, turn_variance);
        self.belief.add_noise(&[(X, yaw.cos()), (Y, yaw.sin())], distance_variance);
        self.belief.mean[YAW] += turn;
        self.age(step, bends);
        self.compare_if_due();

        // Other filters invert these, so they are never 0.
        Motion {
            turn,
            velocity_variances: step_variances.map(|step| (step / seconds.max(1e-3).powi(2)).max(1e-6)),
        }
    }

    /// The turn and its variance, with the wheels and the gyro each given its due.
    fn blend(&mut self, step: &Step, by_wheels: Turn, wheel_variance: f64, gyro: GyroTurn) -> (Turn, f64) {
        let by_gyro = Turn::new(0.0, 0.0, gyro.turn, -step.seconds);
        let gyro_variance = (self.settings.gyro.noise.powi(2) * step.seconds)
            .max(gyro.stated_variance * step.seconds.powi(2));
        let gate = SLIP_GATE * (self.belief.variance_of(&jacobian(by_gyro)) + gyro_variance).sqrt();
        let is_still = step.at_rest
            && self.belief.mean_of(&jacobian(by_gyro)).abs() < gate.max(LIFTED_RATE * step.seconds);
        let wheel_variance =
            if is_still { 0.0 } else { wheel_variance + WHEEL_JITTER.powi(2) * step.seconds };

        self.comparison.seconds += step.seconds;
        self.comparison.difference += by_wheels - by_gyro;
        self.comparison.variance += wheel_variance + gyro_variance;
        let share = wheel_variance / (wheel_variance + gyro_variance);
        (by_wheels.lerp(&by_gyro, share), share * gyro_variance)
    }

    fn compare_if_due(&mut self) {
        if self.comparison.seconds >= COMPARISON_TIME {
            let Comparison { difference, variance, .. } = std::mem::take(&mut self.comparison);
            let (jacobian, innovation) = (jacobian(difference), -self.belief.mean_of(&jacobian(difference)));
            if self.belief.fit(&jacobian, innovation, variance).mahalanobis_squared < SLIP_GATE.powi(2) {
                self.belief.update_holding::<HELD>(&jacobian, innovation, variance);
            }
        }
    }

    /// Lets the sensors' own errors wander. The bend stands still while the compass is set aside,
    /// or any disturbance would soon pass for one.
    fn age(&mut self, step: &Step, bends: bool) {
        let FusionSettings { wheels, gyro, compass } = self.settings;
        let distance = step.chord.norm();
        let kept = if bends { (-step.sensor_travel() / compass.bend_length).exp() } else { 1.0 };
        self.belief.mean[BEND] *= kept;
        self.belief.scale(BEND, kept);
        for (index, variance) in [
            (BEND, compass.bend.powi(2) * (1.0 - kept * kept)),
            (TURN_SCALE, (WEAR * wheels.scale_error).powi(2) * step.turn.abs()),
            (VEER, (WEAR * wheels.veer_error).powi(2) * distance),
            (GYRO_BIAS, gyro.bias_noise.powi(2) * step.seconds),
        ] {
            self.belief.covariance[(index, index)] += variance;
        }
    }

    /// By how much a compass's reading exceeds what is expected, and the variance of what is expected.
    pub fn compass_innovation(&self, reading: f64) -> (f64, f64) {
        (wrap_angle(reading - self.belief.mean_of(&COMPASS)), self.belief.variance_of(&COMPASS))
    }

    pub fn find_north(&mut self, reading: f64, variance: f64) {
        self.belief.mean[NORTH] += self.compass_innovation(reading).0;
        self.take_compass(reading, variance);
    }

    pub fn take_compass(&mut self, reading: f64, variance: f64) {
        self.belief.update_holding::<HELD>(&COMPASS, self.compass_innovation(reading).0, variance);
    }

    /// Allows that the wheels have missed a turn of about this much, or are not as they were thought.
    pub fn inflate_wheel_covariance(&mut self, angle: f64) {
        self.belief.covariance[(YAW, YAW)] += angle * angle;
        self.belief.covariance[(TURN_SCALE, TURN_SCALE)] += self.settings.wheels.scale_error.powi(2);
    }

    pub fn inflate_north_variance(&mut self, variance: f64) {
        self.belief.covariance[(NORTH, NORTH)] += variance;
    }

    /// Takes the wheels' scale as it stands. Near iron, a compass would only teach a wrong one.
    pub fn rely_on_wheels(&mut self) {
        if self.belief.covariance[(TURN_SCALE, TURN_SCALE)] > FAIR_SCALE_ERROR.powi(2) {
            self.belief.update_holding::<HELD>(&[(TURN_SCALE, 1.0)], 0.0, FAIR_SCALE_ERROR.powi(2));
        }
    }

    pub fn yaw(&self) -> f64 {
        self.belief.mean[YAW]
    }

    pub fn heading(&self) -> Heading {
        let heading = [(YAW, 1.0), (NORTH, 1.0)];
        let variance = self.belief.variance_of(&heading) + self.settings.compass.bias_error.powi(2);
        Heading { yaw: wrap_angle(self.belief.mean_of(&heading)), variance }
    }

    pub fn pose_covariance(&self) -> Matrix3<f64> {
        let pose = [X, Y, YAW];
        Matrix3::from_fn(|row, column| self.belief.covariance[(pose[row], pose[column])])
            + Matrix3::identity() * 1e-9
    }

    pub fn turn_scale(&self) -> f64 {
        self.belief.mean[TURN_SCALE]
    }

    pub fn gyro_bias(&self) -> f64 {
        self.belief.mean[GYRO_BIAS]
    }
}
