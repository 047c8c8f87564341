//! How far the compass is to be believed, by how well it has agreed with the rest.

use smart_default::SmartDefault;

use crate::geometry::wrap_angle;

/// Until it has been tried, its error is taken to have this standard deviation, in radians.
const UNTRIED: f64 = 0.25;
/// No compass is believed to be better than this.
const BEST: f64 = 0.04;
/// It is compared with the other senses every so many metres.
const INTERVAL: f64 = 1.5;
/// The verdict rests on about this many of the latest comparisons.
const MEMORY: f64 = 12.0;
/// The share of the way to each new reading by which the smoothed offset moves.
const SMOOTHING: f64 = 0.15;

#[derive(Debug, Clone, SmartDefault)]
pub(super) struct Agreement {
    /// The compass less the yaw: smoothed, and at the last comparison.
    offsets: Option<(f64, f64)>,
    metres: f64,
    comparisons: f64,
    #[default(UNTRIED * UNTRIED)]
    variance: f64,
}

impl Agreement {
    /// Takes the compass's reading less the yaw, this many metres after the last.
    pub fn compare(&mut self, offset: f64, metres: f64) {
        let (smoothed, compared) = self.offsets.get_or_insert((offset, offset));
        *smoothed += SMOOTHING * wrap_angle(offset - *smoothed);
        self.metres += metres;
        if self.metres >= INTERVAL {
            (self.metres, self.comparisons) = (0.0, (self.comparisons + 1.0).min(MEMORY));
            self.variance += ((*smoothed - *compared).powi(2) - self.variance) / (self.comparisons + 1.0);
            *compared = *smoothed;
        }
    }

    /// The standard deviation of the angle by which the field is bent, if there is a compass.
    pub fn sigma(&self) -> Option<f64> {
        self.offsets.map(|_| self.variance.sqrt().max(BEST))
    }

    /// Whether it has been tried, and found worse than was feared.
    pub fn has_disagreed(&self) -> bool {
        self.variance > UNTRIED * UNTRIED
    }

    /// The same verdict, for another drive.
    pub fn carried_over(&self) -> Self {
        Self { offsets: None, metres: 0.0, ..*self }
    }
}
