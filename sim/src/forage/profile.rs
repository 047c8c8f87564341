//! The two sets of senses, faults and worlds that the methods are measured under.

use serde::{Deserialize, Serialize};

use crate::delay::Delay;
use crate::{CELL, Faults, RobotSpec, Sight};

/// The name of a [`Profile`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProfileName {
    /// The paper's experiment: exact senses, and a scout's search in 100 × 100 cells.
    #[default]
    Paper,
    /// A real floor: a narrow, noisy camera, poor compasses and wheels, and a long taught route.
    Field,
}

/// Senses and faults, and the kind of world that is generated when none is given.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// Which worlds it generates.
    pub name: ProfileName,
    /// The robots' cameras.
    pub sight: Sight,
    /// The robots' faults.
    pub faults: Faults,
    /// Whether the robots have compasses.
    pub compass: bool,
    /// The largest error, in radians, of each of the ten magnetic patches in 100 × 100 cells.
    pub patch_peak: f64,
    /// The share of landmarks that are moved or removed once the route has been made.
    pub changed: f64,
    /// The standard deviation of the forager's start about home, in metres.
    pub start_scatter: f64,
    /// The least and the most that a forager's speed is of the scout's.
    pub speed_ratio: (f64, f64),
    /// A forager fails beyond this many times a taught route's length.
    pub length_allowed: f64,
}

impl Profile {
    /// The profile as the manual defines it.
    pub fn new(name: ProfileName) -> Self {
        match name {
            ProfileName::Paper => Self {
                name,
                sight: Sight { range: 20.0 * CELL, field_of_view: 120_f64.to_radians() },
                faults: Faults::default(),
                compass: true,
                patch_peak: 0.0,
                changed: 0.0,
                start_scatter: 0.0,
                speed_ratio: (1.0, 1.0),
                length_allowed: f64::INFINITY,
            },
            ProfileName::Field => Self {
                name,
                sight: Sight { range: 12.0 * CELL, field_of_view: 60_f64.to_radians() },
                faults: Faults {
                    missed: 0.2,
                    wrong_id: 0.02,
                    range_noise: 0.1,
                    bearing_noise: 2_f64.to_radians(),
                    compass_bias: 4_f64.to_radians(),
                    compass_noise: 3_f64.to_radians(),
                    wheel_scale: 0.1,
                    ..Faults::default()
                },
                compass: true,
                patch_peak: 20_f64.to_radians(),
                changed: 0.1,
                start_scatter: CELL,
                speed_ratio: (0.5, 2.0),
                length_allowed: 1.5,
            },
        }
    }

    /// The default robot, with this profile's camera and faults.
    pub fn robot(&self) -> RobotSpec {
        let exact_senses = self.name == ProfileName::Paper;
        RobotSpec {
            sight: Some(self.sight),
            faults: self.faults,
            compass: self.compass,
            camera_delay: Delay { ticks: usize::from(!exact_senses), hidden: false },
            exact_senses,
            ..RobotSpec::forager()
        }
    }
}
