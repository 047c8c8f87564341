//! What a journey is up against.

use std::f64::consts::FRAC_PI_2;
use std::fmt;
use std::str::FromStr;

use nav_lib::setting::BadSetting;
use nav_lib::situational::rules::RuleError;
use nav_lib::situational::{GoalError, MapError};

use crate::forage::{Profile, ProfileName};
use crate::{Faults, RobotSpec, SonarSpec};

/// Why a journey cannot be set up.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum JourneyError {
    /// This text does not name a road.
    #[error("`{0}` is not a road; write the ids of its ends, as in 7-13")]
    RoadName(String),
    /// This text does not say when a road opens.
    #[error("`{0}` is not a time; write the seconds after which the road opens, as in 7-13:90")]
    Time(String),
    /// The map has no such road.
    #[error("the map has no road {0}; name two landmarks that a road joins")]
    NoRoad(RoadName),
    /// The obstacle would stand on a landmark.
    #[error("the road {0} is too short for an obstacle; choose one of a metre or more")]
    NoRoom(RoadName),
    /// A landmark is not in the map.
    #[error(transparent)]
    Map(#[from] MapError),
    /// The route is refused.
    #[error(transparent)]
    Goal(#[from] GoalError),
    /// The rules are refused.
    #[error(transparent)]
    Rules(#[from] RuleError),
    /// A number is out of range.
    #[error(transparent)]
    Setting(#[from] BadSetting),
}

/// The ids of a road's ends, in either order. It is written `7-13`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RoadName(pub u32, pub u32);

impl FromStr for RoadName {
    type Err = JourneyError;

    fn from_str(text: &str) -> Result<Self, JourneyError> {
        let ends =
            text.split_once(['-', '–']).and_then(|(a, b)| a.trim().parse().ok().zip(b.trim().parse().ok()));
        ends.map(|(a, b)| Self(a, b)).ok_or_else(|| JourneyError::RoadName(text.into()))
    }
}

impl fmt::Display for RoadName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}-{}", self.0, self.1)
    }
}

/// A road that is closed both ways. It is written `7-13`, or `7-13:90` if it opens after 90 s.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Closure {
    /// Which road.
    pub road: RoadName,
    /// When it opens, in seconds; infinite for never.
    pub until: f64,
}

impl FromStr for Closure {
    type Err = JourneyError;

    fn from_str(text: &str) -> Result<Self, JourneyError> {
        let Some((road, time)) = text.split_once(':') else {
            return Ok(Self { road: text.parse()?, until: f64::INFINITY });
        };
        let until = time.trim().parse().ok().filter(|&until: &f64| until.is_finite() && until >= 0.0);
        Ok(Self { road: road.parse()?, until: until.ok_or_else(|| JourneyError::Time(time.into()))? })
    }
}

/// The disturbances of a journey. The default has none.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Conditions {
    /// The closed roads. The robot hears of each only at its ends.
    pub closures: Vec<Closure>,
    /// The roads that have an obstacle half-way along.
    pub obstacles: Vec<RoadName>,
    /// Whether the senses and the wheels have a cheap robot's faults.
    pub noise: bool,
    /// The share of landmarks whose markers are never seen.
    pub missed: f64,
    /// Where the robot truly starts, if that is not the route's first landmark, where it thinks it is.
    pub misplaced: Option<u32>,
    /// Whether the robot has to learn the map. Junctions then tell only which way their roads leave.
    pub explore: bool,
    /// Whether the robot has no compass.
    pub no_compass: bool,
    /// Whether it is told which way it faces, as well as a person can put it down: to σ 5°.
    pub told_heading: bool,
    /// With this, walls are smooth, so that sonars lose them at a slant; and `noise` is this many times its usual size.
    #[doc(hidden)]
    pub among_smooth_walls: Option<f64>,
}

impl Conditions {
    /// A forager with a sonar on each side too. Its noise is that of the foraging `field` profile,
    /// with that of the sonars and the wheels' slip added.
    pub(super) fn robot(&self) -> RobotSpec {
        let mut spec = RobotSpec::forager();
        spec.sonars.extend([FRAC_PI_2, -FRAC_PI_2].map(SonarSpec::towards));
        if self.noise {
            spec.faults = Faults {
                wheel_mismatch: 0.01,
                wheel_slip: 0.02,
                sonar_noise: 0.01,
                sonar_dropout: 0.02,
                ..Profile::new(ProfileName::Field).faults
            };
        }
        spec.compass = !self.no_compass;
        spec.faults =
            self.among_smooth_walls.map_or(spec.faults, |noise| spec.faults.among_smooth_walls(noise));
        spec
    }
}
