//! A way round known obstacles. Floor that is not known is taken to be free, so the way is
//! planned again as the sonars find more.

use std::collections::HashSet;

use super::surroundings::Obstacle;
use crate::geometry::{self, Point, Vector, distance_to_segment};

/// The grid's cell, in metres: in the open, and on a leash, where gaps are narrow.
const CELL: f64 = 0.07;
const LEASHED_CELL: f64 = 0.04;
/// Obstacles farther than this from the robot are left out, which bounds the grid.
const HORIZON: f64 = 7.0;
/// A cell costs more as the gap that the robot would leave there falls below this many metres, so
/// the way keeps to the middle of a door: in the open, and on a leash.
const COMFORT: f64 = 0.17;
const LEASHED_COMFORT: f64 = 0.24;
/// What a cell costs when the gap is nil; and when it is under [`TOUCHING`]. Even that is only
/// dear, not forbidden, so that a robot hemmed in by false echoes still has a way out.
const NO_GAP_COST: f64 = 40.0;
const TOUCHING_COST: u32 = 400;
const TOUCHING: f64 = 0.015;
const BERTH_COST: u32 = 30;
/// What a cell costs for each metre from a leash's line. Floor that is not known is mostly wall
/// there, so a squeeze on the line is better than a long way round.
const OFF_LINE_COST: f64 = 30.0;

/// Where a detour may go.
#[derive(Debug, Clone, Default)]
pub(super) struct Bounds {
    /// What is thought to stand there, beside what is known to.
    pub guesses: Vec<Obstacle>,
    /// A line, and how far from it the robot may stray.
    pub leash: Option<(Vec<Point>, f64)>,
}

#[derive(Debug, Clone)]
pub(super) struct Way {
    /// Never empty.
    pub points: Vec<Point>,
    /// Whether even the best way would touch something.
    pub is_shut: bool,
}

type Cell = (i32, i32);

/// What it costs to drive through each cell.
struct Costmap {
    origin: Point,
    side: f64,
    size: Cell,
    costs: Vec<u32>,
}

impl Costmap {
    fn new(min: Point, max: Point, side: f64) -> Self {
        // Cells stay put as the robot moves, or each new plan would favour another way.
        let mut map = Self { origin: (min / side).map(f64::floor) * side, side, size: (0, 0), costs: vec![] };
        map.size = map.cell(max);
        map.costs = vec![1; (map.size.0 * map.size.1) as usize];
        map
    }

    fn cell(&self, point: Point) -> Cell {
        let offset = (point - self.origin) / self.side;
        (offset.x.round() as i32, offset.y.round() as i32)
    }

    fn centre(&self, (x, y): Cell) -> Point {
        self.origin + Vector::new(x.into(), y.into()) * self.side
    }

    fn index(&self, (x, y): Cell) -> Option<usize> {
        ((0..self.size.0).contains(&x) && (0..self.size.1).contains(&y))
            .then(|| (y * self.size.0 + x) as usize)
    }

    fn add(&mut self, obstacle: &Obstacle, radius: f64, comfort: f64) {
        let extent = Vector::repeat(obstacle.radius + radius + obstacle.berth + comfort);
        let ((left, bottom), (right, top)) =
            (self.cell(obstacle.at - extent), self.cell(obstacle.at + extent));
        for cell in (bottom..=top).flat_map(|y| (left..=right).map(move |x| (x, y))) {
            let gap = (self.centre(cell) - obstacle.at).norm() - obstacle.radius - radius;
            if gap > obstacle.berth + comfort {
                continue;
            }
            let by_gap = match gap {
                ..TOUCHING if !obstacle.is_guess => TOUCHING_COST,
                _ => 1 + (NO_GAP_COST * (1.0 - gap / comfort).clamp(0.0, 1.2).powi(3)) as u32,
            };
            let by_berth = if obstacle.berth > 0.0 && gap < obstacle.berth + 0.07 { BERTH_COST } else { 1 };
            if let Some(index) = self.index(cell) {
                self.costs[index] = by_gap.max(by_berth).max(self.costs[index]);
            }
        }
    }
}

/// The cheapest way from `start` to within `within` of `goal`, for a robot of this `radius`.
pub(super) fn plan(
    start: Point,
    goal: Point,
    within: f64,
    radius: f64,
    obstacles: &[Obstacle],
    leash: Option<&(Vec<Point>, f64)>,
) -> Way {
    let goal = start + (goal - start).cap_magnitude(HORIZON);
    let (horizon, side, comfort) = match leash {
        Some((_, length)) => {
            ((goal - start).norm().min(HORIZON) + length.min(2.0), LEASHED_CELL, LEASHED_COMFORT)
        }
        None => (HORIZON, CELL, COMFORT),
    };
    let near: Vec<&Obstacle> =
        obstacles.iter().filter(|obstacle| (obstacle.at - start).norm() < horizon).collect();
    let (min, max) = geometry::bounds(near.iter().map(|obstacle| obstacle.at).chain([start, goal]));
    let border = Vector::repeat(radius + 0.8);
    let mut map = Costmap::new(min - border, max + border, side);
    // Echoes crowd together, and one to a cell will do.
    let mut taken = HashSet::new();
    for obstacle in near {
        if obstacle.radius > side || taken.insert((map.cell(obstacle.at), obstacle.is_guess)) {
            map.add(obstacle, radius, comfort);
        }
    }

    // What a cell costs for being off the leash's line; nothing if it is out of reach.
    let toll = |cell: Cell| {
        let Some((line, length)) = leash else { return Some(0) };
        let off = line
            .windows(2)
            .map(|leg| distance_to_segment(map.centre(cell), leg[0], leg[1]))
            .fold(f64::INFINITY, f64::min);
        (off < *length).then_some((OFF_LINE_COST * off) as u32)
    };
    let steps = [
        (1, 0, 10),
        (0, 1, 10),
        (-1, 0, 10),
        (0, -1, 10),
        (1, 1, 14),
        (-1, 1, 14),
        (-1, -1, 14),
        (1, -1, 14),
    ];
    let neighbours = |&(x, y): &Cell| {
        let (map, toll) = (&map, toll((x, y)));
        steps.iter().filter_map(move |(dx, dy, length)| {
            Some(((x + dx, y + dy), length * (toll? + map.costs[map.index((x + dx, y + dy))?])))
        })
    };
    let left = |&cell: &Cell| ((map.centre(cell) - goal).norm() - within.max(side)).max(0.0);
    // The estimate is a little high, which trades a slightly longer way for far less search.
    let estimate = |cell: &Cell| (left(cell) / side * 13.0) as u32;
    let Some((cells, _)) =
        pathfinding::prelude::astar(&map.cell(start), neighbours, estimate, |cell| left(cell) == 0.0)
    else {
        return Way { points: vec![goal], is_shut: true };
    };
    let touches = |cell: &&Cell| map.index(**cell).is_some_and(|index| map.costs[index] == TOUCHING_COST);
    // The robot may begin too near to something, and must be let out of that.
    let is_shut = cells.iter().take(4).take_while(touches).count() < cells.iter().filter(touches).count();
    Way { points: cells.into_iter().map(|cell| map.centre(cell)).collect(), is_shut }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn specks(from: (f64, f64), to: (f64, f64)) -> impl Iterator<Item = Obstacle> {
        (0..=40).map(move |step| {
            Obstacle::speck(Point::new(from.0, from.1).lerp(&Point::new(to.0, to.1), f64::from(step) / 40.0))
        })
    }

    #[test]
    fn the_way_out_of_a_pocket_leads_backwards_first() {
        let arms = specks((-0.5, 0.5), (0.5, 0.5)).chain(specks((-0.5, -0.5), (0.5, -0.5)));
        let pocket: Vec<Obstacle> = specks((0.5, -0.5), (0.5, 0.5)).chain(arms).collect();

        let way = plan(Point::origin(), Point::new(2.0, 0.0), 0.0, 0.125, &pocket, None).points;
        assert!(way.iter().any(|point| point.x < -0.6));
        assert!((way[way.len() - 1] - Point::new(2.0, 0.0)).norm() <= CELL);
        assert!(way.iter().all(|point| pocket.iter().all(|obstacle| (obstacle.at - point).norm() > 0.145)));
    }

    #[test]
    fn on_a_leash_a_door_is_taken_in_its_middle_and_one_far_aside_is_not_taken() {
        let leash = (vec![Point::new(-1.0, 0.0), Point::new(3.0, 0.0)], 1.0);
        let through = |middle: f64| {
            let wall: Vec<Obstacle> = specks((0.6, -2.0), (0.6, middle - 0.25))
                .chain(specks((0.6, middle + 0.25), (0.6, 3.0)))
                .collect();
            plan(Point::origin(), Point::new(1.5, 0.0), 0.0, 0.125, &wall, Some(&leash))
        };
        let way = through(0.12);
        assert!(!way.is_shut && way.points.iter().any(|point| (point - Point::new(0.6, 0.12)).norm() < 0.03));
        assert!(through(1.5).is_shut);
    }
}
