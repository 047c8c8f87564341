//! From a noisy brightness to changes of tile. It goes by distance, so it works at any speed.
//!
//! This is Page's cumulative sum: a change is dated from when the evidence for it began to gather, which noise
//! makes early as often as late.

use crate::geometry::Vector;

/// A change needs brightness beyond the threshold that sums to this, plus this many times the noise's variance.
const LEAST_EVIDENCE: f64 = 0.08;
const EVIDENCE_BY_NOISE: f64 = 12.0;
/// That variance is averaged over about this many samples.
const NOISE_MEMORY: f64 = 200.0;
/// A new level counts once it has lasted two samples and this many tiles.
const HOLD: f64 = 0.02;

/// The sensor has passed from one colour to the other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Change {
    pub to_light: bool,
    /// How the sensor has moved since.
    pub since: Vector,
    /// How far apart the two samples were between which it happened.
    pub gap: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Debouncer {
    threshold: f64,
    /// True for light; none before the first sample.
    pub level: Option<bool>,
    /// With the evidence for it.
    pending: Option<(Change, f64)>,
    last: Option<f64>,
    noise: f64,
}

impl Debouncer {
    pub fn new(threshold: f64) -> Self {
        Self { threshold, level: None, pending: None, last: None, noise: 0.0 }
    }

    /// Takes a sample, and how the sensor has moved since the one before.
    pub fn sample(&mut self, brightness: f64, moved: Vector) -> Option<Change> {
        let level = *self.level.get_or_insert(brightness > self.threshold);
        let jump = self.last.replace(brightness).map_or(0.0, |last| brightness - last);
        self.noise += (jump * jump / 2.0 - self.noise) / NOISE_MEMORY;
        let needed = LEAST_EVIDENCE + EVIDENCE_BY_NOISE * self.noise;
        let news = if level { self.threshold - brightness } else { brightness - self.threshold };
        let Some((mut change, evidence)) = self.pending.take() else {
            let change = Change { to_light: !level, since: moved / 2.0, gap: moved.norm() };
            self.pending = (news > 0.0).then_some((change, news));
            return None;
        };
        change.since += moved;
        if evidence + news >= needed && news > 0.0 && change.since.norm() >= HOLD {
            self.level = Some(!level);
            return Some(change);
        }
        // A cart that stands on a seam must not gather evidence without end.
        self.pending = (evidence + news > 0.0).then_some((change, (evidence + news).min(needed)));
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changes(samples: &[f64], step: f64) -> Vec<Change> {
        let mut debouncer = Debouncer::new(0.5);
        samples.iter().filter_map(|&sample| debouncer.sample(sample, Vector::x() * step)).collect()
    }

    #[test]
    fn a_glitch_is_no_change_and_a_true_one_keeps_its_place() {
        let found = changes(&[0.0, 1.0, 0.0, 0.52, 0.53, 0.0, 1.0, 1.0, 1.0, 0.0, 1.0], 0.25);
        assert_eq!(found, [Change { to_light: true, since: Vector::x() * 0.375, gap: 0.25 }]);
    }

    #[test]
    fn a_cart_that_stands_on_a_seam_counts_nothing() {
        assert_eq!(changes(&[0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 1.0, 1.0], 0.0), []);
    }
}
