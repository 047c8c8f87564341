//! What is stored of a view.

use super::Field;

/// The cells of a route's thumbnails, in angles.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid {
    /// At most [`Grid::MAX_COLUMNS`].
    pub columns: usize,
    /// At most [`Grid::MAX_ROWS`].
    pub rows: usize,
    /// What they cover together.
    pub field: Field,
}

impl Grid {
    /// A view has no finer detail.
    pub const MAX_COLUMNS: usize = 63;
    /// A column is one word.
    pub const MAX_ROWS: usize = 31;
}

/// For each cell of a [`Grid`], whether it is brighter than its surroundings.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Thumbnail {
    /// From the left. The lowest bit of each is its top row.
    pub(crate) columns: Vec<u32>,
}

impl Thumbnail {
    /// A cell outside it is dark.
    pub fn is_bright(&self, column: usize, row: usize) -> bool {
        row < Grid::MAX_ROWS && self.columns.get(column).is_some_and(|bits| bits >> row & 1 == 1)
    }

    /// The best correlation with another of the same grid, at any shift of up to a quarter of the width.
    pub(crate) fn likeness(&self, other: &Self, grid: &Grid) -> f64 {
        self.best_turn(other, grid).0
    }

    /// Likewise, with how far this one is then turned to the left of the other, in radians.
    pub(crate) fn best_turn(&self, other: &Self, grid: &Grid) -> (f64, f64) {
        let correlation = |left: &[u32], right: &[u32]| {
            let mut counts = [0; 3];
            for (a, b) in left.iter().zip(right) {
                counts = [
                    counts[0] + a.count_ones(),
                    counts[1] + b.count_ones(),
                    counts[2] + (a & b).count_ones(),
                ];
            }
            let ([first, second, both], all) =
                (counts.map(f64::from), (left.len().min(right.len()) * grid.rows) as f64);
            (both * all - first * second) / (first * (all - first) * second * (all - second) + all).sqrt()
        };
        let (own, other, step) = (&self.columns, &other.columns, grid.field.width / grid.columns as f64);
        let either_way = |shift: usize| {
            let turn = shift as f64 * step;
            [(correlation(&own[shift..], other), turn), (correlation(own, &other[shift..]), -turn)]
        };
        let fits = (0..=grid.columns / 4).flat_map(either_way);
        let (best, turn) = fits.fold((0.0, 0.0), |best, fit| if fit.0 > best.0 { fit } else { best });
        (best.min(0.99), turn)
    }

    /// How many cells are. A plain wall has none, so this tells how much there is to see.
    pub fn detail(&self) -> u32 {
        self.columns.iter().map(|bits| bits.count_ones()).sum()
    }
}
