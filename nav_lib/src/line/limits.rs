//! What the robot can do, and what the contest allows.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::Velocity;
use crate::setting::{self, BadSetting};

/// The limits of a robot at speed.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// Default 1.5 m/s.
    #[default(1.5)]
    pub max_speed: f64,
    /// The tyres' grip, which speeding up, braking and cornering share. Default 2.5 m/s².
    #[default(2.5)]
    pub max_accel: f64,
    /// The speed of the outer wheel's rim. Default 0, for no limit.
    pub max_wheel_speed: f64,
    /// The distance between the wheels. Default 0.2 m.
    #[default(0.2)]
    pub wheel_track: f64,
    /// Default 0 rad/s, for no limit.
    pub max_turn_rate: f64,
}

impl Limits {
    /// Refuses limits that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("max_speed", self.max_speed, 0.001, 1000.0)?;
        setting::within("max_accel", self.max_accel, 0.001, 1000.0)?;
        for (name, value) in
            [("max_wheel_speed", self.max_wheel_speed), ("max_turn_rate", self.max_turn_rate)]
        {
            let holds = value == 0.0 || (0.001..=1000.0).contains(&value);
            setting::require(name, value, holds, "from 0.001 to 1000, or 0 for no limit")?;
        }
        setting::within("wheel_track", self.wheel_track, 0.001, 100.0)
    }

    /// Each limit on the wheels, as `[a, b]` in `speed × (a + b × |curvature|) ≤ 1`.
    pub(super) fn on_wheels(&self) -> impl Iterator<Item = [f64; 2]> {
        let limits = [(self.max_wheel_speed, 1.0, self.wheel_track / 2.0), (self.max_turn_rate, 0.0, 1.0)];
        limits.into_iter().filter(|(limit, ..)| *limit > 0.0).map(|(limit, a, b)| [a / limit, b / limit])
    }

    /// The highest steady speed on a bend of this curvature.
    pub(super) fn speed_on(&self, curvature: f64) -> f64 {
        let by_wheels = self.on_wheels().map(|[a, b]| 1.0 / (a + b * curvature.abs()));
        by_wheels.fold(self.max_speed.min((self.max_accel / curvature.abs()).sqrt()), f64::min)
    }

    /// The grip that is left for changing speed, with this much used for cornering.
    pub(super) fn spare_accel(&self, cornering: f64) -> f64 {
        (self.max_accel.powi(2) - cornering.powi(2)).max(0.0).sqrt()
    }

    /// What comes nearest to driving at `speed` along `curvature`, `seconds` after `current`.
    /// When there is not grip for both, steering gives up a little so that the robot can brake.
    pub(super) fn steer(&self, current: Velocity, speed: f64, curvature: f64, seconds: f64) -> Velocity {
        let cornering = (current.speed.powi(2) * curvature.abs()).min(0.95 * self.max_accel);
        let change = self.spare_accel(cornering) * seconds;
        let speed = speed.min(self.speed_on(curvature)).clamp(current.speed - change, current.speed + change);

        let accel = if seconds > 0.0 { (speed - current.speed) / seconds } else { 0.0 };
        let by_wheels = self.on_wheels().map(|[a, b]| (1.0 - a * speed) / b);
        let turn_rate = by_wheels.fold(self.spare_accel(accel) / speed.max(1e-9), f64::min).max(0.0);
        Velocity::new(speed, (speed * curvature).clamp(-turn_rate, turn_rate))
    }
}

/// The rules of the "Line Pro" contest.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Rules {
    /// The robot is on the line while its centre is within half of this. Default 0.25 m.
    #[default(0.25)]
    pub robot_length: f64,
    /// How many of its own lengths its centre may be from the line. Default 3.
    #[default(3.0)]
    pub max_lengths_off: f64,
    /// How long it may be off the line at a stretch. Default 5 s.
    #[default(5.0)]
    pub max_time_off: f64,
}

impl Rules {
    /// Refuses rules that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("robot_length", self.robot_length, 0.01, 100.0)?;
        setting::within("max_lengths_off", self.max_lengths_off, 0.5, 100.0)?;
        setting::within("max_time_off", self.max_time_off, 0.01, 1e6)
    }

    /// The farthest that the robot's centre may be from the line, in metres.
    pub fn max_distance(&self) -> f64 {
        self.max_lengths_off * self.robot_length
    }

    /// The distance beyond which it is off the line, in metres.
    pub fn on_line_distance(&self) -> f64 {
        self.robot_length / 2.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{stream, uniform};

    #[test]
    fn no_demand_takes_the_robot_beyond_its_grip_or_its_wheels() {
        let limits = Limits { max_wheel_speed: 1.6, max_turn_rate: 5.0, ..Limits::default() };
        let (mut random, mut current) = (stream(1, 0), Velocity::ZERO);
        for _ in 0..200 {
            let (speed, curvature) =
                (uniform(&mut random, 0.0, 3.0), uniform(&mut random, -2.0, 2.0).powi(5));
            for _ in 0..20 {
                let next = limits.steer(current, speed, curvature, 0.02);
                let accel = ((next.speed - current.speed) / 0.02).hypot(next.speed * next.turn_rate);
                assert!(accel < 2.5 + 1e-9 && next.speed <= 1.5 && next.turn_rate.abs() <= 5.0);
                assert!(next.speed + 0.1 * next.turn_rate.abs() < 1.6 + 1e-9);
                current = next;
            }
        }
    }
}
