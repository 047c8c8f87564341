//! Wheels, a gyro and a compass, fused into a smooth pose and a heading.
//!
//! [`Fusion`] is an extended Kalman filter that learns the wheels' and the gyro's errors as it
//! goes, and sets the compass aside while it is disturbed. Only the wheels are needed.
//! [`IronFit`] calibrates the compass, and [`Localizer`] puts the pose on a map of surveyed markers.
//!
//! ```
//! use nalgebra::Vector3;
//! use nav_lib::Odometry;
//! use nav_lib::fusion::{Fusion, FusionSettings};
//!
//! let mut settings = FusionSettings::default();
//! settings.compass.declination = 10_f64.to_radians();
//! let mut fusion = Fusion::new(settings)?;
//!
//! // The field points straight ahead and down, so the robot faces magnetic north.
//! fusion.magnetometer(1.0, Vector3::new(20e-6, 0.0, -45e-6), 0.0);
//! let estimate = fusion.wheels(1.0, Odometry::default(), [0.0; 2]).expect("the stamp is new");
//! let heading = estimate.heading.expect("a compass has been heard");
//! assert!((heading.yaw.to_degrees() - 80.0).abs() < 1e-9);
//! # Ok::<(), nav_lib::setting::BadSetting>(())
//! ```

mod compass;
mod ellipsoid;
mod encoders;
mod fallback;
mod field;
mod filter;
mod gyro_watch;
mod inertial;
mod iron;
mod localizer;
mod screening;
mod settings;
mod sweep;
#[cfg(test)]
mod tests;

use nalgebra::{Isometry3, Matrix3, Vector3};

pub use compass::CompassState;
pub use encoders::{EncoderSettings, Encoders};
#[doc(hidden)]
pub use gyro_watch::GyroFault;
pub use inertial::ImuReading;
pub use iron::IronCalibration;
pub use localizer::{Localizer, LocalizerSettings};
pub use screening::{Sensor, Tally};
pub use settings::{CompassSettings, CompassSource, FusionSettings, GyroSettings, WheelSettings};
pub use sweep::{IronFit, Sweep, SweepError};

use crate::estimation::{Odometer, Step};
use crate::geometry::{Pose, wrap_angle};
use crate::setting::BadSetting;
use crate::{DeadReckoning, Odometry, Velocity};
use compass::Compass;
use filter::Filter;
use inertial::Inertial;

/// A stamp this many seconds before the last is not late: the clock has been set back.
const REWIND: f64 = 1.0;
/// The pose takes up a correction of its yaw at this many rad/s, and faster while it turns.
const SLEW_RATE: f64 = 0.1;
/// A compass that is not proven turns the pose only once the two have differed by this many σ of the
/// field's bend, for this many seconds. Iron on the robot makes them differ, but only in some directions.
const CLEARLY_OFF: f64 = 1.5;
const CLEARLY_OFF_FOR: f64 = 10.0;

/// What is known at one stamp of the wheels.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// In seconds.
    pub stamp: f64,
    /// In the odometry frame, which begins as the wheels' own. It drifts, but never jumps.
    pub pose: Pose,
    /// Of x, y and yaw.
    pub covariance: Matrix3<f64>,
    /// The wheels' speed, and the fused turn rate.
    pub velocity: Velocity,
    /// Of the speed and the turn rate.
    pub velocity_variances: [f64; 2],
    /// Known from the first good reading of the compass on.
    pub heading: Option<Heading>,
    /// What the wheels and the gyro make of it without the compass.
    pub dead_reckoning: DeadReckoning,
}

/// Which way the robot faces on the Earth.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Heading {
    /// Counter-clockwise from true east.
    pub yaw: f64,
    /// In rad².
    pub variance: f64,
}

/// The filter. Give it each reading as it comes; each of the wheels' gives an [`Estimate`].
#[derive(Debug, Clone)]
pub struct Fusion {
    settings: FusionSettings,
    iron: IronCalibration,
    wheels: Odometer,
    inertial: Inertial,
    compass: Compass,
    filter: Filter,
    pose: Option<Pose>,
    /// Whether the pose takes the compass's corrections. Over a few metres, wheels are better than a bad compass.
    follows_compass: bool,
    seconds_off: f64,
    /// Whether the settings leave the IMU's and the magnetometer's rotations to TF.
    is_unmounted: [bool; 2],
    /// A second filter and its pose, which never hear the compass.
    unaided: (Filter, Pose),
    /// Each sensor's newest stamp.
    stamps: [Option<f64>; 3],
    tally: Tally,
}

impl Default for Fusion {
    fn default() -> Self {
        Self::fresh(FusionSettings::default(), IronCalibration::default(), Tally::default())
    }
}

impl Fusion {
    /// Refuses settings that make no sense.
    pub fn new(settings: FusionSettings) -> Result<Self, BadSetting> {
        settings.check()?;
        Ok(Self::fresh(settings, IronCalibration::default(), Tally::default()))
    }

    /// The same, with the magnetometer's readings corrected by `iron`, which is in their unit.
    pub fn with_iron(self, iron: IronCalibration) -> Self {
        Self { iron, ..self }
    }

    fn fresh(settings: FusionSettings, iron: IronCalibration, tally: Tally) -> Self {
        Self {
            wheels: Odometer::default(),
            inertial: Inertial::new(&settings),
            compass: Compass::new(settings.compass),
            filter: Filter::new(settings),
            pose: None,
            follows_compass: false,
            seconds_off: 0.0,
            is_unmounted: [settings.gyro.rotation, settings.compass.rotation]
                .map(|angles| angles == [0.0; 3]),
            unaided: (Filter::new(settings), Pose::default()),
            stamps: [None; 3],
            settings,
            iron,
            tally,
        }
    }

    /// Takes the wheels' odometry, with the stated variances of its speed and turn rate (0 if
    /// unknown). It gives nothing for a reading that is late, repeated or not finite.
    pub fn wheels(&mut self, stamp: f64, odometry: Odometry, variances: [f64; 2]) -> Option<Estimate> {
        let (Pose { x, y, yaw }, Velocity { speed, turn_rate }) = (odometry.pose, odometry.velocity);
        if !(screening::is_sane(&[x, y, yaw]) && speed.abs() < 1e3 && turn_rate.abs() < 1e3) {
            return self.tally.skip(Sensor::Wheels, "a pose or a speed that is not finite");
        }
        self.admit(Sensor::Wheels, stamp)?;
        let variances = variances.map(|stated| self.tally.floor(stated));
        let step = self.wheels.step(stamp, odometry, self.settings.wheels.max_speed);
        step.reset.and_then(|fault| self.tally.skip::<()>(Sensor::Wheels, fault));
        if self.pose.is_none() {
            self.filter.start_at(odometry.pose.yaw);
        }
        let gyro = self.inertial.turn_during(stamp, &step);
        let bends = self.compass.state() == CompassState::Trusted;
        let motion = self.filter.predict(&step, variances, gyro, bends);
        for copy in self.compass.fallbacks() {
            copy.predict(&step, variances, gyro, bends);
        }
        let compass = self.compass.correct(&mut self.filter, stamp, &step, motion.turn, &mut self.tally);
        let (unaided, reckoned) = &mut self.unaided;
        let unaided_turn = unaided.predict(&step, variances, gyro, false).turn;
        *reckoned = step.applied_to(*reckoned, unaided_turn);
        let dead_reckoning = DeadReckoning { pose: *reckoned, has_gyro: gyro.is_some(), compass };

        let pose = match self.pose {
            None => odometry.pose,
            Some(pose) if self.follows_compass => self.follow(pose, &step, motion.turn),
            Some(pose) => step.applied_to(pose, unaided_turn),
        };
        let is_clearly_off =
            wrap_angle(self.filter.yaw() - pose.yaw).abs() > CLEARLY_OFF * self.settings.compass.bend;
        self.seconds_off = if is_clearly_off { self.seconds_off + step.seconds } else { 0.0 };
        self.follows_compass |= self.compass.is_proven() || self.seconds_off > CLEARLY_OFF_FOR;
        self.pose = Some(pose);
        let mut covariance = self.filter.pose_covariance();
        covariance.m33 += wrap_angle(self.filter.yaw() - pose.yaw).powi(2);
        let turn_rate = odometry.velocity.turn_rate + (motion.turn - step.turn) / step.seconds.max(1e-3);
        Some(Estimate {
            stamp,
            pose,
            covariance,
            velocity: Velocity::new(odometry.velocity.speed, turn_rate),
            velocity_variances: motion.velocity_variances,
            heading: (self.compass.state() != CompassState::Unheard).then(|| self.filter.heading()),
            dead_reckoning,
        })
    }

    /// Takes an IMU's reading, in its own frame.
    pub fn imu(&mut self, stamp: f64, reading: &ImuReading) {
        if self.admit(Sensor::Imu, stamp).is_none() {
            return;
        }
        let yaw = self.inertial.take(stamp, reading, &mut self.tally);
        if self.settings.compass.source == CompassSource::Orientation {
            let Some(yaw) = yaw else {
                return self.tally.skip(Sensor::Imu, "no orientation, which is the compass").unwrap_or(());
            };
            if let Some(variance) = self.tally.screen(Sensor::Imu, reading.yaw_variance) {
                self.compass.take_yaw(stamp, yaw, variance);
            }
        }
    }

    /// Takes the magnetic field in the sensor's own frame, in any unit, with its stated variance.
    pub fn magnetometer(&mut self, stamp: f64, field: Vector3<f64>, variance: f64) {
        if self.settings.compass.source != CompassSource::Magnetometer {
            return;
        }
        if field == Vector3::zeros() || !screening::is_sane(field.as_slice()) {
            return self
                .tally
                .skip(Sensor::Magnetometer, "a field that is all zeros or not finite")
                .unwrap_or(());
        }
        let admitted = self.admit(Sensor::Magnetometer, stamp);
        if let Some(variance) = admitted.and_then(|()| self.tally.screen(Sensor::Magnetometer, variance)) {
            self.compass.take_field(
                stamp,
                self.iron.correct(field),
                variance,
                self.inertial.up(),
                &mut self.tally,
            );
        }
    }

    /// Takes the IMU's or the magnetometer's pose on the robot from TF. It holds unless the settings give one.
    #[doc(hidden)]
    pub fn mount(&mut self, sensor: Sensor, mounting: Option<Isometry3<f64>>) {
        let Some(angles) = mounting.map(|mounting| <[f64; 3]>::from(mounting.rotation.euler_angles())) else {
            return;
        };
        match sensor {
            Sensor::Imu if self.is_unmounted[0] && self.settings.gyro.rotation != angles => {
                self.settings.gyro.rotation = angles;
                self.inertial = Inertial::new(&self.settings);
            }
            Sensor::Magnetometer if self.is_unmounted[1] && self.settings.compass.rotation != angles => {
                self.settings.compass.rotation = angles;
            }
            _ => return,
        }
        // North was found by the old mounting, of the compass or of the IMU that levels it.
        self.compass = Compass::new(self.settings.compass);
    }

    /// Why the gyro is set aside, if it is.
    #[doc(hidden)]
    pub fn gyro_fault(&self) -> Option<GyroFault> {
        self.inertial.fault()
    }

    /// Whether the compass is in use.
    pub fn compass(&self) -> CompassState {
        self.compass.state()
    }

    /// What has been wrong with the input so far.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// The factor by which the wheels' turns are found to need correcting.
    pub fn turn_scale(&self) -> f64 {
        self.filter.turn_scale()
    }

    /// What the gyro is found to read at rest, in rad/s.
    pub fn gyro_bias(&self) -> f64 {
        self.filter.gyro_bias()
    }

    /// Passes only a stamp that is later than the sensor's last, or that shows a new clock.
    fn admit(&mut self, sensor: Sensor, stamp: f64) -> Option<()> {
        match self.stamps[sensor as usize] {
            _ if !screening::is_sane(&[stamp]) => {
                return self.tally.skip(sensor, "a stamp that is not finite");
            }
            // Whichever sensor shows it first resets all, so a looped bag's second pass is its first.
            Some(last) if stamp < last - REWIND => {
                self.tally.resets += 1;
                *self = Self {
                    is_unmounted: self.is_unmounted,
                    ..Self::fresh(self.settings, self.iron, self.tally)
                };
            }
            Some(last) if stamp <= last => {
                return self.tally.skip(sensor, "a stamp that is late or repeated");
            }
            _ => {}
        }
        self.stamps[sensor as usize] = Some(stamp);
        Some(())
    }

    /// Moves `pose` by the step, and its yaw a little towards the filter's.
    fn follow(&self, pose: Pose, step: &Step, turn: f64) -> Pose {
        let most = SLEW_RATE * step.seconds + 0.5 * turn.abs();
        step.applied_to(pose, turn + wrap_angle(self.filter.yaw() - pose.yaw - turn).clamp(-most, most))
    }
}
