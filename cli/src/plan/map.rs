//! A grid, and where its cells are in the user's coordinates.

use nav_lib::geometry::{Point, Pose, Vector};
use nav_lib::grid::{Cell, Grid};
use rufa_sim::Solid;
use rufa_sim::drawing::{Drawing, Ink, Shape};

/// A browser draws this many boxes with ease.
const MOST_WALLS: usize = 100_000;

/// Rows count from the top of the map, in both kinds.
pub struct Map {
    pub grid: Grid,
    /// A cell's side, in the user's unit.
    pub resolution: f64,
    /// The lower left corner of a map_server map. A Moving AI map is addressed in cells.
    pub origin: Option<Pose>,
}

impl Map {
    pub fn unit(&self) -> &'static str {
        if self.origin.is_some() { "m" } else { "cells" }
    }

    pub fn cell_at(&self, point: Point) -> Cell {
        let Some(origin) = self.origin else {
            return Cell::new(point.x.round() as i32, point.y.round() as i32);
        };
        let cells = origin.to_local(point) / self.resolution;
        Cell::new(cells.x.floor() as i32, (self.grid.height() as f64 - 1.0 - cells.y.floor()) as i32)
    }

    pub fn centre(&self, cell: Cell) -> Point {
        let (x, y) = (f64::from(cell.x), f64::from(cell.y));
        let from_corner = Point::new(x + 0.5, self.grid.height() as f64 - y - 0.5) * self.resolution;
        self.origin.map_or(Point::new(x, y), |origin| origin.to_world(from_corner))
    }

    /// Where a point is in the drawing, which shows the map upright as its file does.
    pub fn drawn(&self, point: Point) -> Point {
        self.origin.map_or(Point::new(point.x, -point.y), |origin| origin.to_local(point))
    }

    /// A map with too many walls to draw is drawn in blocks of several cells.
    pub fn drawing(&self) -> Drawing {
        let is_few = |&side: &usize| self.walls(side).nth(MOST_WALLS).is_none();
        let side = (0..12).map(|doublings| 1 << doublings).find(is_few).unwrap_or(1 << 12);
        if side > 1 {
            tracing::warn!(
                "the map has too much detail to draw, so the report shows blocks of {side} × {side} cells"
            );
        }
        let (mut drawing, half) = (Drawing::default(), Vector::repeat(0.55 * self.resolution));
        for corners in self.walls(side) {
            let [first, last] = corners.map(|cell| self.drawn(self.centre(cell)));
            drawing.add(
                Ink::Solid,
                Shape::Solid(Solid::Box { min: first.inf(&last) - half, max: first.sup(&last) + half }),
            );
        }
        drawing
    }

    /// The first and the last cell of each run of blocks that have as many blocked cells as a wall across them would.
    fn walls(&self, side: usize) -> impl Iterator<Item = [Cell; 2]> {
        let (width, height, step) = (self.grid.width() as i32, self.grid.height() as i32, side as i32);
        let last_of =
            move |first: Cell| Cell::new((first.x + step).min(width) - 1, (first.y + step).min(height) - 1);
        let is_open = move |&first: &Cell| {
            let last = last_of(first);
            let cells = (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| Cell::new(x, y)));
            cells.filter(|&cell| !self.grid.is_free(cell)).count() < side
        };
        (0..height).step_by(side).flat_map(move |y| {
            let row: Vec<Cell> = (0..width).step_by(side).map(|x| Cell::new(x, y)).collect();
            let runs = row.split(is_open).filter_map(|run| Some([*run.first()?, last_of(*run.last()?)]));
            runs.collect::<Vec<_>>()
        })
    }
}
