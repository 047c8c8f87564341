//! How the camera and the odometry are taken to err. Each σ is a standard deviation.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::setting::{BadSetting, within};

/// The settings of [`Localizer`](super::Localizer). Scales and offsets are first guesses, which it refines.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LocalizerSettings {
    /// The camera's x, y and yaw on the robot. Default: at its centre, looking ahead.
    pub camera: [f64; 3],
    /// Whether a range is the depth along the camera's axis, as one from a marker's height is. Default false.
    pub range_is_depth: bool,
    /// A range reads this many times the truth, plus `range_offset`. Default 1.
    #[default(1.0)]
    pub range_scale: f64,
    /// Default 0 m.
    pub range_offset: f64,
    /// σ of a range, as a share of it. Default 0.05.
    #[default(0.05)]
    pub range_noise: f64,
    /// σ of a bearing. Default 0.03 rad. Errors repeat from frame to frame, so state both generously.
    #[default(0.03)]
    pub bearing_noise: f64,
    /// True distance over odometry's. Default 1.
    #[default(1.0)]
    pub distance_scale: f64,
    /// True turn over odometry's. Default 1.
    #[default(1.0)]
    pub turn_scale: f64,
    /// The turn that odometry misses. Default 0 rad/m.
    pub veer: f64,
    /// The distance that is lost while turning. Default 0 m/rad.
    pub drag: f64,
    /// σ of the distance after 1 m. Default 0.05 m.
    #[default(0.05)]
    pub distance_noise: f64,
    /// σ of the yaw after turning 1 rad. Default 0.08 rad.
    #[default(0.08)]
    pub turn_noise: f64,
    /// σ of the yaw after driving 1 m. Default 0.05 rad.
    #[default(0.05)]
    pub drift_noise: f64,
    /// The robot moves this long after odometry says so, as when that is commanded speed. Default 0 s.
    pub delay: f64,
}

impl LocalizerSettings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        let [x, y, yaw] = self.camera;
        [
            ("camera", x, -10.0, 10.0),
            ("camera", y, -10.0, 10.0),
            ("camera", yaw, -TAU, TAU),
            ("range_scale", self.range_scale, 0.1, 10.0),
            ("range_offset", self.range_offset, -10.0, 10.0),
            ("range_noise", self.range_noise, 1e-4, 1.0),
            ("bearing_noise", self.bearing_noise, 1e-4, 1.0),
            ("distance_scale", self.distance_scale, 0.1, 10.0),
            ("turn_scale", self.turn_scale, 0.1, 10.0),
            ("veer", self.veer, -1.0, 1.0),
            ("drag", self.drag, -1.0, 1.0),
            ("distance_noise", self.distance_noise, 0.0, 1.0),
            ("turn_noise", self.turn_noise, 0.0, 1.0),
            ("drift_noise", self.drift_noise, 0.0, 1.0),
            ("delay", self.delay, 0.0, 2.0),
        ]
        .into_iter()
        .try_for_each(|(name, value, low, high)| within(&format!("localizer.{name}"), value, low, high))
    }
}
