//! The parameters that the check's readings suggest.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::Vector3;
use nav_lib::fusion::FusionSettings;

/// A timeout is this many times the longest gap that was seen, and at least the bridge's usual one.
const GAPS_A_TIMEOUT: f64 = 2.5;
const USUAL_TIMEOUT: f64 = 0.25;
/// A board within this many radians of square was meant to be square.
const SQUARE_WITHIN: f64 = 0.1;

#[derive(Debug, Default)]
pub(super) struct Measured {
    /// The last stamp and the longest gap of each topic, by its name in the bridge's `timeouts`.
    gaps: BTreeMap<&'static str, (f64, f64)>,
    /// The sums of the IMU's turn rates and accelerations while the robot stood, and their count.
    rest: (Vector3<f64>, Vector3<f64>, f64),
    /// The radians that the gyro or the compass turned in a whole turn by the wheels.
    pub true_turn: Option<f64>,
}

impl Measured {
    pub fn note_stamp(&mut self, timeout: &'static str, stamp: f64) {
        let (last, longest) = self.gaps.entry(timeout).or_insert((stamp, 0.0));
        (*longest, *last) = (longest.max(stamp - *last), stamp);
    }

    pub fn note_rest(&mut self, rate: Vector3<f64>, acceleration: Vector3<f64>) {
        self.rest = (self.rest.0 + rate, self.rest.1 + acceleration, self.rest.2 + 1.0);
    }

    /// In the IMU's own frame, if it has an accelerometer.
    pub fn up(&self) -> Option<Vector3<f64>> {
        self.rest.1.try_normalize(self.rest.2.max(1.0))
    }

    /// As a parameter file.
    pub fn to_yaml(&self) -> String {
        let timeout = |(name, (_, gap)): (&&str, &(f64, f64))| {
            let timeout = (GAPS_A_TIMEOUT * gap).max(USUAL_TIMEOUT);
            (*gap > 0.0)
                .then(|| format!("timeouts.{name}: {timeout:.2}  # messages came at most {gap:.2} s apart"))
        };
        let sections =
            [("bridge", self.gaps.iter().filter_map(timeout).collect()), ("fusion", self.for_fusion())];
        let section = |(node, lines): &(&str, Vec<String>)| {
            (!lines.is_empty())
                .then(|| format!("{node}:\n  ros__parameters:\n    {}\n", lines.join("\n    ")))
        };
        sections.iter().filter_map(section).collect()
    }

    fn for_fusion(&self) -> Vec<String> {
        let (usual, mut lines) = (FusionSettings::default(), vec![]);
        if let Some(up) = self.up() {
            let squared = |angle: f64| match (angle / FRAC_PI_2).round() * FRAC_PI_2 {
                square if (square - angle).abs() < SQUARE_WITHIN => square + 0.0,
                _ => angle,
            };
            let [roll, pitch] = [up.y.atan2(up.z), (-up.x).asin()].map(squared);
            lines.push(format!(
                "gyro.rotation: [{roll:.4}, {pitch:.4}, 0.0]  # by gravity; not needed if TF has it"
            ));
        }
        if self.rest.2 > 0.0 {
            let bias = self.rest.0.dot(&self.up().unwrap_or(Vector3::z())) / self.rest.2;
            let error = bias.abs().clamp(usual.gyro.bias_error, 1.0);
            lines.push(format!("gyro.bias_error: {error:.3}  # it read {bias:.4} rad/s at rest"));
        }
        if let Some(turn) = self.true_turn.filter(|&turn| turn > 0.0) {
            let error = (2.0 * (turn / TAU - 1.0).abs()).clamp(0.03, 1.0);
            lines.push(format!(
                "wheels.scale_error: {error:.2}  # a whole turn by the wheels was {:.0}°; their true track is {:.3} times the stated",
                turn.to_degrees(),
                TAU / turn
            ));
        }
        lines
    }
}
