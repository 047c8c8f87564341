//! How a carrier drives and waits, and how far it trusts its wheels.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::setting::{self, BadSetting};

/// The settings of a [`Carrier`](super::Carrier). Its body is the floor's [`Cart`](super::Cart).
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Default 0.25 m/s, and never above a tile a second, so that each tile is read many times.
    #[default(0.25)]
    pub speed: f64,
    /// Default 0.5 rad/s. Too high, and the sensor skips the brief middle tile of a turn.
    #[default(0.5)]
    pub turn_rate: f64,
    /// A brightness above this is light. Default 0.5. Set it midway between the two tiles' readings.
    #[default(0.5)]
    pub threshold: f64,
    /// How poor the wheels are, as a share. Default 0.02, with which it learns wheels that differ by 10%.
    /// Too low, and the cart takes true changes for dirt and stops; too high, and it believes dirt.
    #[default(0.02)]
    pub wheel_tolerance: f64,
    /// How well the cart is put on a crossing by hand: σ, in tiles. Default 0.05.
    #[default(0.05)]
    pub placing_tolerance: f64,
    /// An echo stops the cart from this much farther than half its length. Default 0.1 m. Keep it
    /// above the braking distance.
    #[default(0.1)]
    pub stop_distance: f64,
    /// After waiting this long for the way to clear, it takes another if there is one.
    /// Default 30 s; 0 is never, as in the paper.
    #[default(30.0)]
    pub reroute_after: f64,
    /// How long it stands to be loaded, and to be unloaded. Default 10 s.
    #[default(10.0)]
    pub dwell: f64,
    /// The whole angle that the sonars hear at each end. Default π. With less, the cart may touch someone
    /// whom it has not heard, and so keeps to `touch_speed`.
    #[default(std::f64::consts::PI)]
    pub sonar_cone: f64,
    /// The speed at which a touch is harmless. Default 0.15 m/s, which suits a cart of up to 100 kg with its load.
    #[default(0.15)]
    pub touch_speed: f64,
}

impl Settings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("speed", self.speed, 0.01, 2.0)?;
        setting::within("turn_rate", self.turn_rate, 0.05, 2.0)?;
        setting::within("threshold", self.threshold, 0.05, 0.95)?;
        setting::within("wheel_tolerance", self.wheel_tolerance, 0.0, 0.1)?;
        setting::within("placing_tolerance", self.placing_tolerance, 0.0, 0.15)?;
        setting::within("stop_distance", self.stop_distance, 0.0, 10.0)?;
        setting::within("sonar_cone", self.sonar_cone, 0.0, std::f64::consts::TAU)?;
        setting::within("touch_speed", self.touch_speed, 0.01, 2.0)?;
        setting::not_negative("reroute_after", self.reroute_after)?;
        setting::within("dwell", self.dwell, 0.5, 86_400.0)
    }
}
