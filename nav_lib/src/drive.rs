//! From actions to one robot's speeds.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::Action;
use crate::setting::{self, BadSetting};

/// The speeds of a differential-drive robot.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Velocity {
    /// Forward, in m/s.
    pub speed: f64,
    /// Counter-clockwise, in rad/s.
    pub turn_rate: f64,
}

impl Velocity {
    /// Standing still.
    pub const ZERO: Self = Self { speed: 0.0, turn_rate: 0.0 };

    /// A velocity from its parts.
    pub const fn new(speed: f64, turn_rate: f64) -> Self {
        Self { speed, turn_rate }
    }

    /// Whether neither part is NaN or infinite.
    pub fn is_finite(&self) -> bool {
        self.speed.is_finite() && self.turn_rate.is_finite()
    }

    /// The same arc, driven `factor` times as fast.
    pub fn scaled(self, factor: f64) -> Self {
        Self::new(self.speed * factor, self.turn_rate * factor)
    }
}

/// What one robot's wheels can do.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Drive {
    /// The top speed, and that of Forward and Back. Default 0.25 m/s.
    #[default(0.25)]
    pub max_speed: f64,
    /// The top turn rate, and that of Left and Right. Default 1 rad/s. Too high, and a narrow
    /// camera sweeps past a landmark between two frames.
    #[default(1.0)]
    pub max_turn_rate: f64,
    /// Default 1.25 m/s². Too high, and the wheels slip.
    #[default(1.25)]
    pub max_accel: f64,
    /// Default 8 rad/s². Too low, and turns overshoot.
    #[default(8.0)]
    pub max_turn_accel: f64,
}

impl Drive {
    /// Refuses limits that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::positive("max_speed", self.max_speed)?;
        setting::positive("max_turn_rate", self.max_turn_rate)?;
        setting::positive("max_accel", self.max_accel)?;
        setting::positive("max_turn_accel", self.max_turn_accel)
    }

    /// The speeds that `action` stands for on this robot.
    pub fn velocity_for(&self, action: Action) -> Velocity {
        match action {
            Action::Stop => Velocity::ZERO,
            Action::Forward => Velocity::new(self.max_speed, 0.0),
            Action::Back => Velocity::new(-self.max_speed, 0.0),
            Action::Left => Velocity::new(0.0, self.max_turn_rate),
            Action::Right => Velocity::new(0.0, -self.max_turn_rate),
            Action::Velocity(wanted) => self.limit(wanted),
        }
    }

    /// Slows `wanted` to within both limits, keeping its arc. NaN and infinity give a stop.
    pub fn limit(&self, wanted: Velocity) -> Velocity {
        if !wanted.is_finite() {
            return Velocity::ZERO;
        }
        let excess = (wanted.speed.abs() / self.max_speed).max(wanted.turn_rate.abs() / self.max_turn_rate);
        if excess > 1.0 { wanted.scaled(1.0 / excess) } else { wanted }
    }

    /// The speeds nearest to `wanted` that can be reached from `current` in `seconds`.
    pub fn accelerate(&self, current: Velocity, wanted: Velocity, seconds: f64) -> Velocity {
        let towards = |from: f64, to: f64, step: f64| to.min(from + step).max(from - step);
        Velocity::new(
            towards(current.speed, wanted.speed, self.max_accel * seconds),
            towards(current.turn_rate, wanted.turn_rate, self.max_turn_accel * seconds),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limiting_keeps_the_arc() {
        assert_eq!(Drive::default().limit(Velocity::new(1.0, 2.0)), Velocity::new(0.25, 0.5));
    }

    #[test]
    fn nan_stops_the_wheels() {
        assert_eq!(Drive::default().velocity_for(Action::velocity(0.1, f64::NAN)), Velocity::ZERO);
    }

    #[test]
    fn speed_changes_by_the_acceleration_limit() {
        let next = Drive::default().accelerate(Velocity::ZERO, Velocity::new(0.25, -1.0), 0.1);
        assert_eq!(next, Velocity::new(0.125, -0.8));
    }
}
