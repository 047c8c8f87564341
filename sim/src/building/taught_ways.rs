//! The shortest ways over a building's routes, from the truth. A way may change routes wherever two touch.

use std::collections::HashMap;

use nav_lib::geometry::Point;
use pathfinding::prelude::dijkstra;

use super::floor_plan::Walk;
use crate::Solid;

/// Metres between the points of a route, and within which two routes touch.
const STEP: f64 = 0.05;
const TOUCH: f64 = 0.06;

type Cell = [i64; 2];

pub(super) struct TaughtWays(HashMap<Cell, Vec<Point>>);

impl TaughtWays {
    pub fn new(walks: &[Walk]) -> Self {
        let mut cells: HashMap<Cell, Vec<Point>> = HashMap::new();
        for leg in walks.iter().flat_map(|walk| walk.corners.windows(2)) {
            let steps = ((leg[1] - leg[0]).norm() / STEP).ceil();
            for at in (0..=steps as u32).map(|step| leg[0].lerp(&leg[1], f64::from(step) / steps)) {
                cells.entry(cell(at)).or_default().push(at);
            }
        }
        Self(cells)
    }

    /// Its points, from one point of a route to another, that keep clear of `barrier`.
    pub fn shortest(&self, from: Point, to: Point, barrier: Option<Solid>) -> Option<Vec<Point>> {
        let (key, point) = (
            |at: Point| [at.x, at.y].map(f64::to_bits),
            |key: &[u64; 2]| Point::from(key.map(f64::from_bits)),
        );
        let neighbours = |here: &[u64; 2]| {
            let (here, [x, y]) = (point(here), cell(point(here)));
            let near = (-1..=1)
                .flat_map(move |dx| (-1..=1).map(move |dy| [x + dx, y + dy]))
                .filter_map(|cell| self.0.get(&cell))
                .flatten();
            let open = near.filter(move |at| {
                (*at - here).norm() < TOUCH && barrier.is_none_or(|solid| solid.distance(**at) > TOUCH)
            });
            open.map(move |at| (key(*at), ((at - here).norm() * 1e6) as u64))
        };
        let (way, _) = dijkstra(&key(from), neighbours, |here| (point(here) - to).norm() < TOUCH)?;
        Some(way.iter().map(point).collect())
    }
}

fn cell(at: Point) -> Cell {
    [at.x, at.y].map(|metres| (metres / TOUCH).floor() as i64)
}
