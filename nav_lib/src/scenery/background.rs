//! Whether a fit is better than chance.
//!
//! No fixed threshold can tell: one corridor fits another better than a garden by night fits itself
//! by day. So a fit is judged against those of the same view with thumbnails from elsewhere.

use super::{Grid, Thumbnail};

/// With fewer scores than this to go by, these usual ones make up the number.
const ENOUGH: usize = 8;
const USUAL_MEAN: f64 = 0.45;
const USUAL_SIGMA: f64 = 0.18;
/// A blank view gets the same score everywhere.
const LEAST_SIGMA: f64 = 0.005;

/// The scores that a view gets where it was not taken.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Background {
    mean: f64,
    sigma: f64,
}

impl Background {
    pub fn of(scores: &[f64]) -> Self {
        let made_up = ENOUGH.saturating_sub(scores.len()) as f64;
        let count = scores.len() as f64 + made_up;
        let mean = (scores.iter().sum::<f64>() + made_up * USUAL_MEAN) / count;
        let squares = scores.iter().map(|score| (score - mean).powi(2)).sum::<f64>();
        Self { mean, sigma: ((squares + made_up * USUAL_SIGMA.powi(2)) / count).sqrt().hypot(LEAST_SIGMA) }
    }

    /// Those that `thumbnails` get against one another.
    pub fn among(thumbnails: &[&Thumbnail], grid: &Grid) -> Self {
        let with_later = |first: usize| {
            thumbnails[first + 1..].iter().map(move |other| thumbnails[first].likeness(other, grid).atanh())
        };
        Self::of(&(0..thumbnails.len()).flat_map(with_later).collect::<Vec<_>>())
    }

    /// The harder to beat in each respect. A view that is unlike all of a route's thumbnails, as of a
    /// plain wall from close by, would otherwise stand out against any one that is plain too.
    pub fn at_least(self, other: Self) -> Self {
        Self { mean: self.mean.max(other.mean), sigma: self.sigma.max(other.sigma) }
    }

    /// By how many standard deviations `score` beats them.
    pub fn significance(&self, score: f64) -> f64 {
        (score - self.mean) / self.sigma
    }
}
