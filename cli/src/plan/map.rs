//! A grid, and where its cells are in the user's coordinates.

use nav_lib::geometry::{Point, Pose, Vector};
use nav_lib::grid::{Cell, Grid};
use rufa_sim::Solid;
use rufa_sim::drawing::{Drawing, Ink, Shape};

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

    pub fn drawing(&self) -> Drawing {
        let (mut drawing, half) = (Drawing::default(), Vector::repeat(0.55 * self.resolution));
        for y in 0..self.grid.height() as i32 {
            let row: Vec<Cell> = (0..self.grid.width() as i32).map(|x| Cell::new(x, y)).collect();
            for wall in row.split(|&cell| self.grid.is_free(cell)).filter(|wall| !wall.is_empty()) {
                let [first, last] = [wall[0], wall[wall.len() - 1]].map(|cell| self.drawn(self.centre(cell)));
                drawing.add(Ink::Solid, Shape::Solid(Solid::Box { min: first - half, max: last + half }));
            }
        }
        drawing
    }
}
