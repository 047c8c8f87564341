//! Which way is up, and how far the gyro has turned about that.

use nalgebra::{Quaternion, Rotation3, UnitQuaternion, Vector3};

use super::gyro_watch::{GyroFault, GyroWatch};
use super::screening::{Sensor, Tally, is_sane};
use super::settings::{FusionSettings, mounting};
use crate::estimation::Step;

/// After this many seconds of silence the gyro is taken to be gone.
const SILENCE: f64 = 0.35;
/// The accelerometer corrects the tilt over this many seconds, so that a jolt does not.
const TILT_TIME: f64 = 1.0;
/// What that keeps correcting is the bias of the other two axes, which is learnt over this many seconds.
const BIAS_TIME: f64 = 6.0;
/// An IMU is upright if its gravity is within this cosine of the robot's z.
const UPRIGHT: f64 = 0.7;
/// Only a reading near 1 g, in m/s², shows which way is up.
const NEAR_GRAVITY: std::ops::Range<f64> = 7.8..11.8;
/// In rad/s; no MEMS gyro reads more.
const FASTEST_RATE: f64 = 100.0;

/// One reading of an IMU, in its own frame. A variance of 0 is unknown.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct ImuReading {
    /// The gyro's, in rad/s.
    pub rate: Option<Vector3<f64>>,
    /// Of its z axis.
    pub rate_variance: f64,
    /// The accelerometer's, in m/s²; it points up at rest.
    pub acceleration: Option<Vector3<f64>>,
    /// The IMU's own estimate, as x, y, z and w.
    pub orientation: Option<[f64; 4]>,
    /// Of that estimate's yaw.
    pub yaw_variance: f64,
}

impl ImuReading {
    /// From the values and covariances of a `sensor_msgs/Imu`, where a covariance that begins with
    /// −1 marks a part as absent (REP 145).
    pub fn from_ros(
        orientation: ([f64; 4], &[f64]),
        rate: ([f64; 3], &[f64]),
        acceleration: ([f64; 3], &[f64]),
    ) -> Self {
        let is_given = |covariance: &[f64]| covariance.first() != Some(&-1.0);
        let about_z = |covariance: &[f64]| covariance.get(8).copied().unwrap_or_default();
        Self {
            rate: is_given(rate.1).then(|| rate.0.into()),
            rate_variance: about_z(rate.1),
            acceleration: is_given(acceleration.1).then(|| acceleration.0.into()),
            orientation: is_given(orientation.1).then_some(orientation.0),
            yaw_variance: about_z(orientation.1),
        }
    }
}

/// The turn during one step of the wheels, as the gyro has it.
#[derive(Debug, Clone, Copy)]
pub(super) struct GyroTurn {
    pub turn: f64,
    /// The driver's, of the rate.
    pub stated_variance: f64,
}

/// The gyro's newest sample.
#[derive(Debug, Clone, Copy)]
struct Sample {
    stamp: f64,
    rate: f64,
    variance: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Inertial {
    mounting: Rotation3<f64>,
    /// In the robot's frame.
    up: Option<Vector3<f64>>,
    /// The gyro's bias about the level axes. Left in, it would tilt `up`, and so the compass.
    tilt_bias: Vector3<f64>,
    newest: Option<Sample>,
    /// Whether `newest` has come since the wheels' last step.
    has_spoken: bool,
    watch: GyroWatch,
    wheel_scale_error: f64,
    /// What the gyro has turned, less what has been handed to the filter; none until the two are in step.
    owed: Option<f64>,
}

impl Inertial {
    pub fn new(settings: &FusionSettings) -> Self {
        Self {
            mounting: mounting(settings.gyro.rotation),
            up: None,
            tilt_bias: Vector3::zeros(),
            newest: None,
            has_spoken: false,
            watch: GyroWatch::default(),
            wheel_scale_error: settings.wheels.scale_error,
            owed: None,
        }
    }

    pub fn fault(&self) -> Option<GyroFault> {
        self.watch.fault(self.up().z > UPRIGHT)
    }

    pub fn up(&self) -> Vector3<f64> {
        self.up.unwrap_or(Vector3::z())
    }

    /// Gives the robot's yaw by the IMU's own orientation, if it has one.
    pub fn take(&mut self, stamp: f64, reading: &ImuReading, tally: &mut Tally) -> Option<f64> {
        let elapsed = self.newest.map(|last| stamp - last.stamp).filter(|&seconds| seconds <= SILENCE);
        let rate = reading.rate.and_then(|rate| match rate.norm() < FASTEST_RATE {
            true => Some((self.mounting * rate, tally.screen(Sensor::Imu, reading.rate_variance)?)),
            false => tally.skip(Sensor::Imu, "a turn rate that is huge or not finite"),
        });
        if let (Some(up), Some((rate, _)), Some(seconds)) = (&mut self.up, rate, elapsed) {
            *up = Rotation3::new((self.tilt_bias - rate) * seconds) * *up;
        }
        if let Some(felt) = reading.acceleration.filter(|felt| NEAR_GRAVITY.contains(&felt.norm())) {
            let felt = (self.mounting * felt).normalize();
            let share = elapsed.unwrap_or(SILENCE) / TILT_TIME;
            self.tilt_bias += self.up.unwrap_or(felt).cross(&felt) * share / BIAS_TIME;
            self.up = self.up.unwrap_or(felt).lerp(&felt, share).try_normalize(0.0);
        }
        if let Some((rate, variance)) = rate {
            // Taken about the robot's own side of the vertical, so that a wrong `up` cannot mirror turns.
            let rate = rate.dot(&self.up()) * self.up().z.signum();
            self.owed = self.owed.zip(elapsed).map(|(owed, seconds)| owed + rate * seconds);
            (self.newest, self.has_spoken) = (Some(Sample { stamp, rate, variance }), true);
        }

        let [x, y, z, w] = reading.orientation.filter(|parts| is_sane(parts))?;
        let robot = UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 0.5)? * self.mounting.inverse();
        let ahead = robot * Vector3::x();
        Some(ahead.y.atan2(ahead.x))
    }

    /// The turn during the step that ends at `stamp`, if the gyro has run throughout and is believed.
    pub fn turn_during(&mut self, stamp: f64, step: &Step) -> Option<GyroTurn> {
        if let Some(newest) = self.newest.filter(|_| std::mem::take(&mut self.has_spoken)) {
            self.watch
                .note_skew(Some(newest.stamp - stamp).filter(|skew| skew.abs() > SILENCE), step.seconds);
        }
        let owed = self.owed.take();
        let newest = self.newest.filter(|newest| (stamp - newest.stamp).abs() <= SILENCE)?;
        // The gyro's sample for this step may yet be on its way. The wheels fill in for it, and the
        // next step settles the difference.
        let lag = stamp - newest.stamp;
        let rate = if lag > 0.5 * step.seconds && step.seconds > 0.0 {
            step.turn / step.seconds
        } else {
            newest.rate
        };
        self.owed = Some(-rate * lag);
        // A live gyro on a turning robot never reads exactly 0.
        let is_dead = newest.rate == 0.0 && owed == Some(0.0) && step.turn != 0.0;
        let turn = owed.filter(|_| !step.is_gap && !is_dead)? + rate * lag;
        let (gyro, is_upright) = (GyroTurn { turn, stated_variance: newest.variance }, self.up().z > UPRIGHT);
        self.watch.screen(step, gyro, self.wheel_scale_error, is_upright)
    }
}
