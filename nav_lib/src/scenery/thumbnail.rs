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
        let correlation = |left: &[u32], right: &[u32]| {
            let count = |cells: fn((&u32, &u32)) -> u32| {
                f64::from(left.iter().zip(right).map(|pair| cells(pair).count_ones()).sum::<u32>())
            };
            let (first, second, both) = (count(|(a, _)| *a), count(|(_, b)| *b), count(|(a, b)| a & b));
            let all = (left.len().min(right.len()) * grid.rows) as f64;
            (both * all - first * second) / (first * (all - first) * second * (all - second) + all).sqrt()
        };
        let (own, other) = (&self.columns, &other.columns);
        let either_way =
            |shift: usize| correlation(&own[shift..], other).max(correlation(own, &other[shift..]));
        (0..=grid.columns / 4).map(either_way).fold(0.0, f64::max).min(0.99)
    }

    /// How many cells are. A plain wall has none, so this tells how much there is to see.
    pub fn detail(&self) -> u32 {
        self.columns.iter().map(|bits| bits.count_ones()).sum()
    }
}
