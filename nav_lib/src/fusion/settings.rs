//! How good each sensor is taken to be. Each σ is a standard deviation.

use std::f64::consts::{PI, TAU};

use nalgebra::Rotation3;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::setting::{BadSetting, within};

/// The settings of [`Fusion`](super::Fusion). The defaults suit a cheap, uncalibrated robot.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FusionSettings {
    /// The wheels' odometry.
    pub wheels: WheelSettings,
    /// The IMU.
    pub gyro: GyroSettings,
    /// The compass.
    pub compass: CompassSettings,
}

/// How far the wheels' odometry may be off.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WheelSettings {
    /// σ of the distance after 1 m. Default 0.02 m.
    #[default(0.02)]
    pub distance_noise: f64,
    /// σ of the yaw after turning 1 rad. Default 0.02 rad.
    #[default(0.02)]
    pub turn_noise: f64,
    /// σ of the yaw after driving 1 m. Default 0.015 rad.
    #[default(0.015)]
    pub drift_noise: f64,
    /// σ of the fixed share by which distances and turns are off. Default 0.15. If it is too low,
    /// a good compass is distrusted after each turn.
    #[default(0.15)]
    pub scale_error: f64,
    /// σ of the fixed turn that unequal wheels add. Default 0.01 rad/m.
    #[default(0.01)]
    pub veer_error: f64,
    /// A pose that moves faster than this has been reset, and is not followed. Default 10 m/s.
    #[default(crate::estimation::MAX_SPEED)]
    pub max_speed: f64,
}

/// How the IMU is mounted, and how far its gyro may be off.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct GyroSettings {
    /// The IMU's roll, pitch and yaw on the robot, as in URDF. Default none.
    pub rotation: [f64; 3],
    /// σ of the yaw after 1 s. Default 0.002 rad.
    #[default(0.002)]
    pub noise: f64,
    /// σ of what it reads at rest when it is switched on. Default 0.02 rad/s.
    #[default(0.02)]
    pub bias_error: f64,
    /// σ of the change in that after 1 s. Default 0.0001 rad/s.
    #[default(1e-4)]
    pub bias_noise: f64,
    /// σ of the fixed share by which it is off. Default 0.02.
    #[default(0.02)]
    pub scale_error: f64,
}

/// What serves as the compass.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CompassSource {
    /// The magnetic field.
    Magnetometer,
    /// The IMU's own orientation, which must be ENU from magnetic north (REP 145).
    Orientation,
    /// Nothing.
    None,
}

/// How the compass is mounted, and when it is believed.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompassSettings {
    /// Default: the magnetometer.
    #[default(CompassSource::Magnetometer)]
    pub source: CompassSource,
    /// The magnetometer's roll, pitch and yaw on the robot, as in URDF. Default none.
    pub rotation: [f64; 3],
    /// How far east of true north magnetic north lies. Default 0 rad.
    pub declination: f64,
    /// σ of one reading. Default 0.06 rad. If it is too low, good readings are refused.
    #[default(0.06)]
    pub noise: f64,
    /// σ of its fixed error, which no filter can see; it adds to the heading's variance. Default 0.05 rad.
    #[default(0.05)]
    pub bias_error: f64,
    /// σ of the angle by which the building bends the field. Default 0.12 rad.
    #[default(0.12)]
    pub bend: f64,
    /// The distance over which that bend changes. Default 3 m.
    #[default(3.0)]
    pub bend_length: f64,
    /// A sudden change in the field beyond this share of its level part is a disturbance. Default 0.2.
    #[default(0.2)]
    pub field_tolerance: f64,
    /// A compass that has been distrusted for this long is used again, lest it be locked out for good.
    /// Default 60 s; a twelfth of that at rest in a field of the usual strength.
    #[default(60.0)]
    pub patience: f64,
}

impl FusionSettings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        let Self { wheels, gyro, compass } = self;
        wheels.check()?;
        gyro.rotation.iter().try_for_each(|&angle| within("gyro.rotation", angle, -TAU, TAU))?;
        within("gyro.noise", gyro.noise, 1e-6, 1.0)?;
        within("gyro.bias_error", gyro.bias_error, 0.0, 1.0)?;
        within("gyro.bias_noise", gyro.bias_noise, 0.0, 1.0)?;
        within("gyro.scale_error", gyro.scale_error, 0.0, 1.0)?;
        compass.rotation.iter().try_for_each(|&angle| within("compass.rotation", angle, -TAU, TAU))?;
        within("compass.declination", compass.declination, -PI, PI)?;
        within("compass.noise", compass.noise, 1e-4, 1.0)?;
        within("compass.bias_error", compass.bias_error, 0.0, 1.0)?;
        within("compass.bend", compass.bend, 0.0, 1.0)?;
        within("compass.bend_length", compass.bend_length, 0.01, 1e4)?;
        within("compass.field_tolerance", compass.field_tolerance, 0.001, 100.0)?;
        within("compass.patience", compass.patience, 0.1, 1e9)
    }
}

impl WheelSettings {
    pub(super) fn check(&self) -> Result<(), BadSetting> {
        within("wheels.distance_noise", self.distance_noise, 0.0, 1.0)?;
        within("wheels.turn_noise", self.turn_noise, 0.0, 1.0)?;
        within("wheels.drift_noise", self.drift_noise, 0.0, 1.0)?;
        within("wheels.scale_error", self.scale_error, 0.0, 1.0)?;
        within("wheels.veer_error", self.veer_error, 0.0, 1.0)?;
        within("wheels.max_speed", self.max_speed, 0.01, 1e3)
    }

    /// The variance of the yaw that this much driving and turning adds.
    pub(super) fn turn_variance(&self, distance: f64, turn: f64) -> f64 {
        self.turn_noise.powi(2) * turn.abs() + self.drift_noise.powi(2) * distance.abs()
    }
}

/// From a sensor's frame to the robot's.
pub(super) fn mounting([roll, pitch, yaw]: [f64; 3]) -> Rotation3<f64> {
    Rotation3::from_euler_angles(roll, pitch, yaw)
}
