//! Odometry from the raw counts of two wheels' encoders.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::geometry::Pose;
use crate::setting::{BadSetting, within};
use crate::{Odometry, Velocity};

/// For a base that tells only its encoders' counts.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EncoderSettings {
    /// A wheel's travel for one count. Default 0 m: the base gives odometry itself.
    pub metres_per_tick: f64,
    /// The distance between the wheels. Default 0.2 m.
    #[default(0.2)]
    pub track: f64,
    /// The counters wrap at this many bits, signed or not. Default 16, which suits wider ones too.
    #[default(16)]
    pub bits: u32,
}

/// Dead reckoning from counts.
#[derive(Debug, Clone)]
pub struct Encoders {
    settings: EncoderSettings,
    last: Option<(f64, [i64; 2])>,
    pose: Pose,
}

impl Encoders {
    /// Refuses settings that make no sense.
    pub fn new(settings: EncoderSettings) -> Result<Self, BadSetting> {
        within("encoders.metres_per_tick", settings.metres_per_tick, 0.0, 1.0)?;
        within("encoders.track", settings.track, 0.01, 10.0)?;
        within("encoders.bits", settings.bits.into(), 8.0, 32.0)?;
        Ok(Self { settings, last: None, pose: Pose::default() })
    }

    /// Takes the left and the right count. Neither may move by half its range between readings.
    pub fn count(&mut self, stamp: f64, counts: [i64; 2]) -> Odometry {
        let (then, before) = self.last.replace((stamp, counts)).unwrap_or((stamp, counts));
        let spare = 64 - self.settings.bits;
        let [left, right] = [0, 1].map(|side| {
            let ticks = counts[side].wrapping_sub(before[side]) << spare >> spare;
            ticks as f64 * self.settings.metres_per_tick
        });
        let step = Velocity::new((left + right) / 2.0, (right - left) / self.settings.track);
        self.pose = self.pose.advanced(step.speed, step.turn_rate);
        Odometry {
            pose: self.pose,
            velocity: if stamp > then { step.scaled(1.0 / (stamp - then)) } else { Velocity::ZERO },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_counter_that_wraps_has_gone_one_tick() {
        let mut encoders =
            Encoders::new(EncoderSettings { metres_per_tick: 0.001, ..Default::default() }).unwrap();
        encoders.count(1.0, [32_767, 65_535]);
        assert_eq!(encoders.count(2.0, [-32_768, 0]).pose, Pose::new(0.001, 0.0, 0.0));
        assert_eq!(encoders.count(3.0, [32_767, 65_535]).velocity, Velocity::new(-0.001, 0.0));
    }
}
