//! The robot's size and pace, and the steering that follows from them.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::Action;
use crate::setting::{self, BadSetting};

/// A turn on the spot is done within this many radians. Steering takes out the rest.
pub(super) const ALIGNED: f64 = 0.02;
/// Cheap motors ignore less than this, in rad/s.
const SLOWEST_TURN: f64 = 0.22;
/// And less than this, in m/s.
const SLOWEST_SPEED: f64 = 0.04;
/// The share of an error that is taken out in a second. It is stable with 0.1 s of delay.
const GAIN: f64 = 4.0;

/// How a [`Navigator`](super::Navigator) drives.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The robot's width. Default 0.25 m. Too small, and it clips the corners that it goes round.
    #[default(0.25)]
    pub robot_length: f64,
    /// The room that it keeps from a wall, and its step back. Default 0.05 m. Keep it above the
    /// sonar's shortest range; more makes it pass fewer gaps.
    #[default(0.05)]
    pub clearance: f64,
    /// Default 0.25 m/s. The robot hits obstacles at this speed.
    #[default(0.25)]
    pub speed: f64,
    /// Default 1 rad/s. Too high, and the sonar sweeps past a wall between two pings.
    #[default(1.0)]
    pub turn_rate: f64,
    /// A robot that is stopped this near to its goal has arrived. Default 0.15 m.
    #[default(0.15)]
    pub goal_tolerance: f64,
    /// It gives up after this long without getting nearer to the goal. Default 3600 s. Keep it
    /// above the time that three laps of the largest room take.
    #[default(3600.0)]
    pub patience: f64,
    /// It leaves a wall early when a sonar that points at the goal hears a free way, which it
    /// trusts for this many metres. Default 0, which is never, as in the paper.
    pub shortcut_range: f64,
    /// Whether the walls that it passes correct its heading. Default true; the paper does without.
    #[default(true)]
    pub heading_from_walls: bool,
}

impl Settings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("robot_length", self.robot_length, 0.05, 5.0)?;
        setting::within("clearance", self.clearance, 0.01, self.robot_length)?;
        setting::within("speed", self.speed, SLOWEST_SPEED, 2.0)?;
        setting::within("turn_rate", self.turn_rate, SLOWEST_TURN, 5.0)?;
        setting::within("goal_tolerance", self.goal_tolerance, 0.02, 10.0)?;
        setting::positive("patience", self.patience)?;
        setting::within("shortcut_range", self.shortcut_range, 0.0, 100.0)
    }

    pub(super) fn radius(&self) -> f64 {
        self.robot_length / 2.0
    }

    /// Turns on the spot, with `angle` still to go.
    pub(super) fn turn(&self, angle: f64) -> Action {
        Action::velocity(0.0, (GAIN * angle.abs()).clamp(SLOWEST_TURN, self.turn_rate).copysign(angle))
    }

    /// Drives with `distance` still to go, backwards if that is negative, and steers through `angle`.
    pub(super) fn drive(&self, distance: f64, angle: f64) -> Action {
        Action::velocity(
            (GAIN * distance.abs()).clamp(SLOWEST_SPEED, self.speed).copysign(distance),
            (GAIN * angle).clamp(-self.turn_rate, self.turn_rate),
        )
    }
}
