//! How well a view fits a thumbnail that was taken nearby.
//!
//! The view stays grey. Each column of the thumbnail is taken for an upright strip at some distance,
//! so a step aside or ahead shifts and stretches it, and a turn shifts them all alike.

use std::array::from_fn;
use std::cell::OnceCell;

use super::contrast::{Plane, contrast};
use super::view::{cell_at, centre};
use super::{COLUMNS, Field, Grid, ROWS, Thumbnail, View};
use crate::geometry::{Vector, angle_of, unit};

/// A column is stretched by a whole number of steps, each of this share, up to so many either way.
const ZOOM_STEP: f64 = 0.04;
const ZOOMS: usize = 14;
/// A fit of less of the thumbnail than this says nothing.
const LEAST_OVERLAP: f64 = 0.5;
/// The variance that noise alone gives a cell. Without it, a blank view could fit anything well.
const NOISE: f32 = 0.004;

/// How a view fits a thumbnail in one position.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Fit {
    /// Pearson's, between the thumbnail's bits and the view's contrast.
    pub correlation: f64,
    /// The share of the thumbnail that is in view.
    pub overlap: f64,
    /// How far the view is turned to the left of the thumbnail, in radians.
    pub turn: f64,
}

impl Fit {
    pub fn is_in_view(&self) -> bool {
        self.overlap >= LEAST_OVERLAP
    }

    /// Fisher's transform, which chance scatters alike whatever the overlap.
    pub fn score(&self) -> f64 {
        self.correlation.atanh() * self.overlap.sqrt()
    }
}

/// Where each column of a thumbnail appears from a place near its own: its bearing, and its zoom.
#[derive(Debug, Clone)]
pub(crate) struct Warp(Vec<(f64, usize)>);

impl Warp {
    /// The whole thumbnail, this many times larger.
    pub fn zoomed(grid: &Grid, zoom: f64) -> Self {
        Self(bearings(grid).map(|bearing| (bearing * zoom, zoom_index(zoom))).collect())
    }

    /// From `offset`, which is in the frame of the thumbnail's camera. `rays` are the unit vectors of
    /// its columns, each with the inverse of the distance to what it shows.
    pub fn moved(rays: &[(Vector, f64)], offset: Vector) -> Self {
        let seen = rays.iter().map(|(ray, nearness)| ray - offset * *nearness);
        Self(seen.map(|towards| (angle_of(towards), zoom_index(1.0 / towards.norm()))).collect())
    }

    /// The `rays` of [`Warp::moved`]. `nearness` is given the share of the width from the left.
    pub fn rays(grid: &Grid, nearness: impl Fn(f64) -> f64) -> Vec<(Vector, f64)> {
        bearings(grid).map(|bearing| (unit(bearing), nearness(0.5 - bearing / grid.field.width))).collect()
    }
}

fn bearings(grid: &Grid) -> impl Iterator<Item = f64> {
    (0..grid.columns).map(|column| centre(column, grid.columns) * grid.field.width)
}

fn zoom_index(zoom: f64) -> usize {
    ((zoom.ln() / ZOOM_STEP + ZOOMS as f64 + 0.5) as usize).min(2 * ZOOMS)
}

type Row = [f32; COLUMNS];

/// A view's contrast at the heights of a thumbnail's rows, under one zoom.
struct Rows {
    rows: Vec<Row>,
    /// A bit for each of them that is in view.
    in_view: u32,
    sums: Row,
    squares: Row,
}

/// One view, ready to be compared with the thumbnails of one grid.
pub(crate) struct Matcher {
    grid: Grid,
    field: Field,
    contrast: Box<Plane>,
    /// How much higher things appear in the view, since its camera looks lower.
    rise: f64,
    by_zoom: [OnceCell<Box<Rows>>; 2 * ZOOMS + 1],
}

impl Matcher {
    pub fn new(view: &View, grid: Grid, rise: f64) -> Self {
        Self { grid, field: view.field, contrast: contrast(view, &grid), rise, by_zoom: Default::default() }
    }

    /// The same view, for another pitch of the camera.
    pub fn with_rise(&self, rise: f64) -> Self {
        Self { rise, contrast: self.contrast.clone(), by_zoom: Default::default(), ..*self }
    }

    /// The radians between the turns that are tried.
    pub fn step(&self) -> f64 {
        self.field.width / COLUMNS as f64
    }

    /// The thumbnail that is centred on this bearing.
    pub fn thumbnail(&self, bearing: f64) -> Thumbnail {
        let rows = &self.rows(ZOOMS).rows;
        let column = |own: f64| {
            let x = cell_at((own + bearing) / self.field.width, COLUMNS).clamp(0.0, COLUMNS as f64 - 1.001);
            let is_bright = |row: &Row| between(&row[x as usize..], x.fract() as f32) > 0.0;
            rows.iter().rev().fold(0, |bits, row| bits << 1 | u32::from(is_bright(row)))
        };
        Thumbnail { columns: bearings(&self.grid).map(column).collect() }
    }

    /// The fits at each step of turn within `reach` of `turn`, in order.
    pub fn slide(&self, thumbnail: &Thumbnail, warp: &Warp, turn: f64, reach: f64) -> Vec<Fit> {
        let steps = ((reach / self.step()).ceil() as usize).min(COLUMNS / 2 - 1);
        let (first, count) = (turn - steps as f64 * self.step(), 2 * steps + 1);
        let [mut cells, mut bright, mut sums, mut squares, mut products] = [[0.0; COLUMNS]; 5];
        for (&bits, &(bearing, zoom)) in thumbnail.columns.iter().zip(&warp.0) {
            // The column lies between x and x + 1 of the view, and one further right at each step.
            let x = cell_at((bearing - first) / self.field.width, COLUMNS);
            let (skipped, share) = ((-x.floor()).max(0.0) as usize, (x - x.floor()) as f32);
            let from = x.max(0.0) as usize;
            let length = count.saturating_sub(skipped).min((COLUMNS - 1).saturating_sub(from));
            if length == 0 {
                continue;
            }
            let (rows, in_view, out) = (self.rows(zoom), from..=from + length, skipped..skipped + length);
            let (mut left, mut under_bright) = (bits & rows.in_view, [0.0; COLUMNS]);
            let counts = [rows.in_view, left].map(|bits| bits.count_ones() as f32);
            while left != 0 {
                let row = &rows.rows[left.trailing_zeros() as usize][in_view.clone()];
                under_bright.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
                left &= left - 1;
            }
            for (totals, count) in [&mut cells, &mut bright].into_iter().zip(counts) {
                totals[out.clone()].iter_mut().for_each(|total| *total += count);
            }
            for (totals, values) in [
                (&mut sums, &rows.sums[in_view.clone()]),
                (&mut squares, &rows.squares[in_view]),
                (&mut products, &under_bright[..=length]),
            ] {
                for ((total, left), right) in totals[out.clone()].iter_mut().zip(values).zip(&values[1..]) {
                    *total += left + (right - left) * share;
                }
            }
        }
        let fit = |at: usize| {
            let all = cells[at].max(1.0);
            let of_bits = bright[at] * (1.0 - bright[at] / all) + 0.5;
            let of_view = (squares[at] - sums[at] * sums[at] / all).max(0.0) + NOISE * all;
            let correlation = (products[at] - bright[at] * sums[at] / all) / (of_bits * of_view).sqrt();
            Fit {
                correlation: f64::from(correlation).clamp(-0.99, 0.99),
                overlap: f64::from(cells[at]) / (self.grid.columns * self.grid.rows) as f64,
                turn: first + at as f64 * self.step(),
            }
        };
        (0..count).map(fit).collect()
    }

    /// The best of those fits, with its turn placed between the steps.
    pub fn best_turn(&self, thumbnail: &Thumbnail, warp: &Warp, turn: f64, reach: f64) -> Option<Fit> {
        self.best_turn_at_cost(thumbnail, warp, turn, reach, 0.0)
    }

    /// Likewise, where a fit loses the share `cost` for each square radian that it is from `turn`.
    pub fn best_turn_at_cost(
        &self,
        thumbnail: &Thumbnail,
        warp: &Warp,
        turn: f64,
        reach: f64,
        cost: f64,
    ) -> Option<Fit> {
        let fits = self.slide(thumbnail, warp, turn, reach);
        let merit = |at: &usize| {
            fits[*at].correlation * fits[*at].overlap.sqrt() * (1.0 - cost * (fits[*at].turn - turn).powi(2))
        };
        let best = (0..fits.len())
            .filter(|at| fits[*at].is_in_view())
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
        let [before, peak, after] =
            [best.saturating_sub(1), best, (best + 1).min(fits.len() - 1)].map(|at| fits[at].correlation);
        let steps = (after - before) / (2.0 * (2.0 * peak - before - after).max(1e-6));
        Some(Fit { turn: fits[best].turn + steps.clamp(-0.5, 0.5) * self.step(), ..fits[best] })
    }

    /// The view's contrast under the bright cells of each column, less that under as many of any cells.
    /// It is none for a column that is out of view.
    pub fn agreements(
        &self,
        thumbnail: &Thumbnail,
        warp: &Warp,
        turn: f64,
    ) -> impl Iterator<Item = Option<f64>> {
        thumbnail.columns.iter().zip(&warp.0).map(move |(&bits, &(bearing, zoom))| {
            let x = Some(cell_at((bearing - turn) / self.field.width, COLUMNS))
                .filter(|x| (0.0..COLUMNS as f64 - 1.0).contains(x))?;
            let (rows, at) = (self.rows(zoom), |row: &Row| between(&row[x as usize..], x.fract() as f32));
            let bright =
                (0..self.grid.rows).filter(|row| bits >> row & 1 == 1).map(|row| at(&rows.rows[row]));
            Some(f64::from(bright.sum::<f32>() - 0.5 * at(&rows.sums)))
        })
    }

    fn rows(&self, zoom: usize) -> &Rows {
        self.by_zoom[zoom].get_or_init(|| {
            let height = self.grid.field.height * ((zoom as f64 - ZOOMS as f64) * ZOOM_STEP).exp();
            let mut all = Rows { rows: vec![], in_view: 0, sums: [0.0; COLUMNS], squares: [0.0; COLUMNS] };
            for index in 0..self.grid.rows {
                let y =
                    cell_at((centre(index, self.grid.rows) * height + self.rise) / self.field.height, ROWS);
                let is_in_view = (-0.5..=ROWS as f64 - 0.5).contains(&y);
                let y = y.clamp(0.0, ROWS as f64 - 1.001);
                let (above, below) = (&self.contrast[y as usize], &self.contrast[y as usize + 1]);
                let (share, weight) = (y.fract() as f32, f32::from(u8::from(is_in_view)));
                let row: Row = from_fn(|x| weight * (above[x] + (below[x] - above[x]) * share));
                all.in_view |= u32::from(is_in_view) << index;
                all.sums = from_fn(|x| all.sums[x] + row[x]);
                all.squares = from_fn(|x| all.squares[x] + row[x] * row[x]);
                all.rows.push(row);
            }
            Box::new(all)
        })
    }
}

/// This share of the way from the first of `values` to the second.
fn between(values: &[f32], share: f32) -> f32 {
    values[0] + (values[1] - values[0]) * share
}
