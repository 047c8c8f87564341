//! The `building` profile: what the place and its robots are like, and what befalls a repeat.

use nav_lib::ant::{Method, Settings};
use nav_lib::random::{Random, chance};
use nav_lib::setting::{self, BadSetting};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::camera::Camera;
use crate::delay::Delay;
use crate::{Faults, RobotSpec};

/// The side of a marker's black square, in metres.
pub const MARKER_SIZE: f64 = 0.15;
/// Every robot's camera.
pub const CAMERA: Camera = Camera { width: 640, height: 480, field_of_view: std::f64::consts::FRAC_PI_3 };

/// What may be varied. The default is the profile itself.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
pub struct Conditions {
    /// Whether the robots have compasses.
    #[default(true)]
    pub compass: bool,
    /// Whether they have gyros.
    #[default(true)]
    pub gyro: bool,
    /// Whether they have lidars, in place of sonars and bumpers.
    pub lidar: bool,
    /// How far down their cameras look, in radians.
    pub camera_pitch: f64,
    /// Metres between the markers along a corridor; 0 leaves the building with no marker at all.
    #[default(2.5)]
    pub marker_spacing: f64,
    /// In metres.
    #[default(0.8)]
    pub door_width: f64,
    /// How far the field bends north, as a multiple of a surveyed building's 20 to 27°.
    #[default(1.0)]
    pub field_strength: f64,
    /// How many frames late the camera is.
    #[default(1)]
    pub camera_delay: u8,
    /// What the route may take where it goes by scenery, in bytes a metre.
    #[default(Settings::default().scenery_bytes)]
    #[serde(skip)]
    pub scenery_bytes: f64,
    /// Whether the second robot's views are taken with another lens, from another height.
    #[serde(skip)]
    pub other_camera: bool,
    /// How the route is recorded.
    #[serde(skip)]
    #[default(Method::Robust)]
    pub method: Method,
}

impl Conditions {
    /// Refuses conditions that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        let spacing = self.marker_spacing;
        let is_sound = spacing == 0.0 || (0.5..=1000.0).contains(&spacing);
        setting::require("marker_spacing", spacing, is_sound, "0 for none, or from 0.5 to 1000")?;
        setting::within("door_width", self.door_width, 0.3, 1.2)?;
        setting::require(
            "camera_pitch",
            self.camera_pitch,
            self.camera_pitch.abs() <= 0.35,
            "within 0.35 rad, which is 20°",
        )?;
        setting::within("field_strength", self.field_strength, 0.0, 100.0)?;
        setting::within("camera_delay", self.camera_delay.into(), 0.0, 30.0)?;
        self.settings().check()
    }

    /// The node's own defaults, which is all that a user's robot is told, and how the route is to be stored.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.method, settings.scenery_bytes) = (self.method, self.scenery_bytes);
        settings
    }

    /// One robot. Half of the cameras hide their delay.
    pub(super) fn robot(&self, random: &mut Random) -> RobotSpec {
        let mut spec =
            RobotSpec { compass: self.compass, gyro: self.gyro, separate_gyro: true, ..RobotSpec::forager() };
        (spec.camera_mount.post_radius, spec.camera_pitch) = (0.0, self.camera_pitch);
        if self.lidar {
            (spec.lidar, spec.sonars, spec.bumper) = (true, vec![], false);
        }
        spec.camera_delay = Delay { ticks: self.camera_delay.into(), hidden: chance(random, 0.5) };
        spec.faults = Faults {
            compass_noise: 1.5_f64.to_radians(),
            hard_iron: 0.04,
            gyro_drift: 0.003,
            gyro_noise: 0.005,
            wheel_scale: 0.02,
            wheel_mismatch: 0.003,
            wheel_track: 0.03,
            wheel_slip: 0.015,
            wheel_lag: 0.15,
            wheels_spin: true,
            sonar_noise: 0.005,
            sonar_grazing: crate::specular::SMOOTH_WALL_GRAZING,
            ..Faults::default()
        };
        spec
    }
}

/// What happens on a repeat.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The robot is put down near the start, facing about the right way.
    #[default]
    Plain,
    /// From the end to the start, facing away from the way.
    Reverse,
    /// At the start, facing anywhere.
    Turned,
    /// On the middle of the route, facing anywhere.
    Midway,
    /// A box stands on the path.
    Box,
    /// The corridor is shut for 20 s.
    Blocked,
    /// The robot is set back by 2.5 m as it drives.
    Carried,
    /// Dim, uneven light, and three times the smear.
    Dusk,
    /// A quarter of the walls look different.
    Changed,
    /// The robot is in another building, and must give up.
    Stranger,
}

impl Kind {
    /// In the order of the manual's tables.
    pub const ALL: [Self; 10] = {
        use Kind::*;
        [Plain, Reverse, Turned, Midway, Box, Blocked, Carried, Dusk, Changed, Stranger]
    };

    /// Its name in flags and parameters.
    pub fn name(self) -> &'static str {
        ["plain", "reverse", "turned", "midway", "box", "blocked", "carried", "dusk", "changed", "stranger"]
            [self as usize]
    }
}
