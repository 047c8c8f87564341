//! Following a row of thumbnails by sight alone: a Bayes filter on which of them the camera is at,
//! beside the chance that it is at none.

use super::coding::{Cells, Coder, Encoder};
use super::{Background, Fit, Grid, Matcher, Thumbnail, View, Warp};

/// From one frame to the next the camera moves on by none, one or two thumbnails, with these odds.
const STEPS: [f64; 3] = [0.25, 0.45, 0.3];
/// It has stood still with a probability of the likeness of two frames' fits, to this power.
const STILLNESS: i32 = 12;
/// The pitches that are tried, as shares of the view's height, and the zooms. Each pair is a framing.
const RISES: [f64; 7] = [-0.105, -0.07, -0.035, 0.0, 0.035, 0.07, 0.105];
const ZOOMS: [f64; 5] = [0.8, 0.89, 1.0, 1.12, 1.25];
const FRAMINGS: usize = RISES.len() * ZOOMS.len();
/// From one frame to the next, the framing is drawn afresh with this probability; and the camera
/// leaves the way, or joins it, with this.
const REFRAMED: f64 = 0.4;
const LEAVES: f64 = 0.01;
/// The turn is at most this share of the view's width. A fit loses this share for each square radian of it.
const WIDEST_SHIFT: f64 = 0.35;
const SHIFT_COST: f64 = 2.0;
/// A fit of this significance is as likely by chance as not. The log odds rise by so much with each
/// unit more, up to this significance.
const EVEN: f64 = 1.15;
const SLOPE: f64 = 1.5;
const MOST_SIGNIFICANT: f64 = 4.0;
/// Some thumbnails fit everything. Each is taken to have been ordinary for so many frames before the first.
const ORDINARY_FOR: f64 = 8.0;
/// Columns for each row of a thumbnail.
const ASPECT: f64 = 1.7;
/// A place is right to within so many thumbnails.
const TOLERANCE: usize = 2;

/// One pass along a way, as it is stored.
#[derive(Debug, Clone)]
pub struct Traversal {
    /// The finest that the bytes allow.
    pub grid: Grid,
    /// One for each frame.
    pub thumbnails: Vec<Thumbnail>,
    /// All that they take, with their grid and their number.
    pub bytes: usize,
}

impl Traversal {
    /// There is none without views, or if not even the coarsest grid fits in so many bytes a view.
    pub fn new(views: &[View], bytes_a_view: f64) -> Option<Self> {
        let field = views.first()?.field;
        let with_rows = |rows: usize| {
            let grid = Grid { columns: (rows as f64 * ASPECT).round() as usize, rows, field };
            let thumbnails: Vec<Thumbnail> =
                views.iter().map(|view| Matcher::new(view, grid, 0.0).thumbnail(0.0)).collect();
            let bytes = stored(&thumbnails, grid, Encoder::new()).finish().len() + HEADER_BYTES;
            Self { grid, thumbnails, bytes }
        };
        let fits = |traversal: &Self| traversal.bytes as f64 <= bytes_a_view * views.len() as f64;
        let rows: Vec<usize> = (2..=Grid::MAX_ROWS).collect();
        let fitting = rows.partition_point(|&rows| fits(&with_rows(rows)));
        Some(with_rows(rows[fitting.checked_sub(1)?]))
    }
}

/// Two for the grid's size, and two for the number of thumbnails.
const HEADER_BYTES: usize = 4;

fn stored<C: Coder>(thumbnails: &[Thumbnail], grid: Grid, mut coder: C) -> C {
    let mut cells = Cells::new(grid);
    thumbnails.iter().for_each(|thumbnail| drop(cells.code(&mut coder, thumbnail)));
    coder
}

/// Where a frame was taken.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    /// The likeliest thumbnail.
    pub index: usize,
    /// The probability that the camera is within two of that.
    pub confidence: f64,
    /// How far right of where that has them things are in the frame, as a share of its width.
    pub shift: f64,
}

impl Place {
    /// Whether it is sure enough to be acted on.
    pub fn is_known(&self) -> bool {
        self.confidence >= 0.5
    }
}

/// Follows a [`Traversal`], from anywhere on it.
#[derive(Debug)]
pub struct Tracker<'a> {
    traversal: &'a Traversal,
    /// The probability of each thumbnail, framing by framing. What is left is that of being elsewhere.
    belief: Vec<f64>,
    /// Likewise the summed significance of its fits so far, and that of the last.
    sums: Vec<f64>,
    last: Vec<f64>,
    frames: f64,
}

impl<'a> Tracker<'a> {
    /// One that has seen nothing yet.
    pub fn new(traversal: &'a Traversal) -> Self {
        let states = FRAMINGS * traversal.thumbnails.len();
        let (belief, zeros) = (vec![0.5 / states as f64; states], vec![0.0; states]);
        Self { traversal, belief, sums: zeros.clone(), last: zeros, frames: 0.0 }
    }

    /// Takes the next frame.
    pub fn locate(&mut self, view: &View) -> Place {
        let (fits, count) = (self.fits(view), self.traversal.thumbnails.len());
        let significances = self.significances(&fits);
        // A frame that fits just as the last did is no fresh evidence, and shows that the camera has not moved.
        let dot = |first: &[f64], second: &[f64]| first.iter().zip(second).map(|(a, b)| a * b).sum::<f64>();
        let lengths = (dot(&significances, &significances) * dot(&self.last, &self.last)).sqrt();
        let sameness = (dot(&significances, &self.last) / lengths.max(1.0)).clamp(0.0, 1.0);
        let novelty = 1.0 - sameness.powi(2);
        self.last = significances;

        self.predict(sameness.powi(STILLNESS));
        let elsewhere = 1.0 - self.belief.iter().sum::<f64>();
        for (belief, significance) in self.belief.iter_mut().zip(&self.last) {
            *belief *= (novelty * SLOPE * (significance - EVEN)).exp();
        }
        let total = self.belief.iter().sum::<f64>() + elsewhere;
        self.belief.iter_mut().for_each(|belief| *belief /= total);

        let by_place = self.by_place();
        let near = |index: usize| {
            by_place[index.saturating_sub(TOLERANCE)..count.min(index + TOLERANCE + 1)].iter().sum::<f64>()
        };
        let merit = |index: &usize| near(*index) + by_place[*index];
        let index = (0..count).max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
        let best = fits.iter().skip(index).step_by(count).max_by(|a, b| a.score().total_cmp(&b.score()));
        let shift = best.map_or(0.0, |fit| fit.turn) / view.field.width;
        Place { index, confidence: near(index), shift }
    }

    fn predict(&mut self, still: f64) {
        let mut steps = STEPS.map(|odds| odds * (1.0 - still));
        steps[0] += still;
        let (count, states) = (self.traversal.thumbnails.len(), self.belief.len() as f64);
        let joining = LEAVES * (1.5 - self.belief.iter().sum::<f64>()) / states;
        for belief in self.belief.chunks_mut(count) {
            for index in (0..count).rev() {
                belief[index] =
                    (0..=index).rev().zip(steps).map(|(before, odds)| belief[before] * odds).sum();
            }
        }
        let by_place = self.by_place();
        for (belief, all) in self.belief.iter_mut().zip(by_place.iter().cycle()) {
            *belief =
                (1.0 - LEAVES) * ((1.0 - REFRAMED) * *belief + REFRAMED * all / FRAMINGS as f64) + joining;
        }
    }

    fn by_place(&self) -> Vec<f64> {
        let count = self.traversal.thumbnails.len();
        (0..count).map(|index| self.belief.iter().skip(index).step_by(count).sum()).collect()
    }

    /// How far each fit stands out: from the others of its framing, and from that thumbnail's usual.
    fn significances(&mut self, fits: &[Fit]) -> Vec<f64> {
        let count = self.traversal.thumbnails.len();
        let standardised = |all: &[f64]| -> Vec<f64> {
            let of_framing = |scores: &[f64]| {
                let background = Background::of(scores);
                scores.iter().map(|&score| background.significance(score)).collect::<Vec<_>>()
            };
            all.chunks(count).flat_map(of_framing).collect()
        };
        let scores: Vec<f64> = fits.iter().map(discounted).collect();
        let mut unusual = standardised(&scores);
        for (significance, sum) in unusual.iter_mut().zip(&mut self.sums) {
            (*significance, *sum) =
                (*significance - *sum / (self.frames + ORDINARY_FOR), *sum + *significance);
        }
        self.frames += 1.0;
        standardised(&unusual).into_iter().map(|significance| significance.min(MOST_SIGNIFICANT)).collect()
    }

    /// The best turn for each thumbnail, framing by framing.
    fn fits(&self, view: &View) -> Vec<Fit> {
        let Traversal { grid, thumbnails, .. } = self.traversal;
        let (level, mut fits) = (Matcher::new(view, *grid, 0.0), vec![]);
        for matcher in RISES.map(|share| level.with_rise(share * view.field.height)) {
            for warp in ZOOMS.map(|zoom| Warp::zoomed(grid, zoom)) {
                let best = |thumbnail| {
                    matcher.best_turn_at_cost(
                        thumbnail,
                        &warp,
                        0.0,
                        WIDEST_SHIFT * view.field.width,
                        SHIFT_COST,
                    )
                };
                fits.extend(thumbnails.iter().map(|thumbnail| best(thumbnail).unwrap_or_default()));
            }
        }
        fits
    }
}

fn discounted(fit: &Fit) -> f64 {
    fit.score() * (1.0 - SHIFT_COST * fit.turn * fit.turn)
}
