//! The few statistics that the benchmarks quote.

use std::fmt;

pub use nav_lib::estimation::{median, quantile};

/// How many of some trials succeeded. It prints as `93.1% (91.4–94.5) of 1000`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Serialize)]
pub struct Rate {
    /// The successes.
    pub hits: usize,
    /// The trials.
    pub trials: usize,
}

impl Rate {
    /// Counts the `true` among `outcomes`.
    pub fn of(outcomes: impl IntoIterator<Item = bool>) -> Self {
        let count = |rate: Self, hit| Self { hits: rate.hits + usize::from(hit), trials: rate.trials + 1 };
        outcomes.into_iter().fold(Self::default(), count)
    }

    /// The share that succeeded; NaN with no trials.
    pub fn share(&self) -> f64 {
        self.hits as f64 / self.trials as f64
    }

    /// Wilson's 95% interval, which stays honest near 0 and 1.
    pub fn interval(&self) -> (f64, f64) {
        const Z: f64 = 1.959_964;
        let (share, trials) = (self.share(), self.trials as f64);
        let centre = share + Z * Z / (2.0 * trials);
        let spread = Z * (share * (1.0 - share) / trials + (Z / (2.0 * trials)).powi(2)).sqrt();
        let scale = 1.0 + Z * Z / trials;
        (((centre - spread) / scale).max(0.0), ((centre + spread) / scale).min(1.0))
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.trials == 0 {
            return out.pad("no runs");
        }
        let (low, high) = self.interval();
        out.pad(&format!(
            "{:.1}% ({:.1}–{:.1}) of {}",
            100.0 * self.share(),
            100.0 * low,
            100.0 * high,
            self.trials
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_wilsons() {
        assert_eq!(Rate { hits: 81, trials: 263 }.to_string(), "30.8% (25.5–36.6) of 263");
        assert_eq!(Rate::of([true; 1000]).to_string(), "100.0% (99.6–100.0) of 1000");
    }

    #[test]
    fn the_median_lies_between_the_middle_two() {
        assert_eq!(median([4.0, 1.0, 2.0, 9.0]), 3.0);
        assert!(median([]).is_nan());
    }
}
