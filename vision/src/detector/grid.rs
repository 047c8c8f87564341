//! A marker's grid of cells, laid over a frame.

use nalgebra::Matrix3;
use wide::f32x8;

use super::quad::Quad;
use super::sampling::{LANE_NUMBERS, LANES, shades};
use crate::Frame;

/// Room for the 10 × 10 cells of the largest marker, in whole vectors.
const MOST_CELLS: usize = 104;

/// A shade for each cell, row by row. The rest is padding.
pub(super) type Shades = [f32; MOST_CELLS];

pub(super) struct Grid<'a> {
    frame: &'a Frame,
    /// From cells to pixels.
    homography: Matrix3<f32>,
    /// Cells along a side, with the border.
    pub across: usize,
    /// A pixel's side, in cells.
    pub pixel: f32,
}

impl<'a> Grid<'a> {
    pub fn new(frame: &'a Frame, quad: Quad, across: usize) -> Option<Self> {
        let mut homography = quad.homography()?;
        homography.column_mut(2).scale_mut(across as f64);
        Some(Self {
            frame,
            homography: homography.cast(),
            across,
            pixel: (across as f64 / quad.area().sqrt()) as f32,
        })
    }

    pub fn count(&self) -> usize {
        self.across * self.across
    }

    /// The shades this many cells from the first corner.
    fn shades_at(&self, x: f32x8, y: f32x8) -> f32x8 {
        let map = &self.homography;
        let [right, down, depth] = [0, 1, 2].map(|row| x * map[(row, 0)] + y * map[(row, 1)] + map[(row, 2)]);
        let nearness = f32x8::ONE / depth;
        shades(self.frame, right * nearness, down * nearness)
    }

    /// Each cell's shade, at this offset in cells from its centre.
    pub fn cells(&self, [right, down]: [f32; 2]) -> Shades {
        let (mut cells, across) = ([0.0; MOST_CELLS], self.across as f32);
        for (first, shades) in (0..self.count()).step_by(LANES).zip(cells.as_chunks_mut().0) {
            let numbers = LANE_NUMBERS + (first as f32 + 0.5);
            let rows = (numbers * (1.0 / across)).fast_trunc_int().round_float();
            *shades = self.shades_at(numbers - rows * across + right, rows + (0.5 + down)).to_array();
        }
        cells
    }

    /// The mean shade along each side, this many cells inside it.
    pub fn sides(&self, near: f32) -> [f32; 4] {
        let along = LANE_NUMBERS * ((self.across - 3) as f32 / (LANES - 1) as f32) + 1.5;
        let [near, far] = [near, self.across as f32 - near].map(f32x8::splat);
        let sides = [(along, near), (along, far), (near, along), (far, along)];
        sides.map(|(x, y)| self.shades_at(x, y).reduce_add() / LANES as f32)
    }

    /// The cells within the border, in the order of a code's bits.
    pub fn inner_cells(&self) -> impl Iterator<Item = usize> + use<> {
        let across = self.across;
        (1..across - 1).flat_map(move |row| row * across + 1..(row + 1) * across - 1)
    }
}
