//! The paper's planner: a Manhattan corridor on a grid, searched with a cost for turns.
//!
//! A diamond slides along the line. Each stay of a cell inside it is one *place*, and two places
//! are neighbours only if they were inside at the same moment. So a place is a cell together with
//! its progress along the lap. A cell on a crossing is two places, no step leads from one pass to
//! the other, and every path comes within the radius of every point of the line, in order.

use std::collections::HashMap;

use super::diamond::Diamond;
use super::{LapError, Track};
use crate::geometry::Point;
use crate::grid::steps::{Lattice, STRAIGHT, Steps, diagonal_distance};
use crate::grid::{Algorithm, Cell, TurnCost};
use crate::search::Search;
use crate::setting;

/// The most places that a corridor may have. A search takes about 200 bytes for each.
const MAX_PLACES: usize = 2_000_000;
const NO_PLACE: u32 = u32::MAX;

/// The cells near a line, each with its progress along it.
#[derive(Debug, Clone)]
pub struct Corridor {
    origin: Point,
    cell_size: f64,
    places: Vec<Place>,
    start: u32,
    finish: u32,
}

#[derive(Debug, Clone)]
struct Place {
    cell: Cell,
    /// Of the stays of a neighbouring cell that overlap this one, the latest.
    neighbours: [u32; 8],
}

/// The cheapest way through a [`Corridor`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CorridorPath {
    /// The centre of each cell, from the start of the track to its end.
    pub points: Vec<Point>,
    /// Its length and the cost of its turns, in cells.
    pub cost: f64,
    /// How many states were expanded.
    pub expanded: usize,
    /// The memory that the corridor and the search held.
    pub bytes: usize,
}

impl Corridor {
    /// The cells of `cell_size` metres that are within `radius` metres of the track's centre line.
    pub fn new(track: &Track, radius: f64, cell_size: f64) -> Result<Self, LapError> {
        Self::around(&with_radius(track, radius)?, cell_size, true)
    }

    /// The paper's own corridor, for comparison: a plain set of cells, which a path may cut across
    /// wherever the line comes near itself.
    pub fn without_progress(track: &Track, radius: f64, cell_size: f64) -> Result<Self, LapError> {
        Self::around(&with_radius(track, radius)?, cell_size, false)
    }

    /// `line` holds each point, the last one too, with the radius there.
    pub(super) fn around(line: &[(Point, f64)], cell_size: f64, progress: bool) -> Result<Self, LapError> {
        setting::within("cell_size", cell_size, 1e-4, 1e4)?;
        let swept = |step: &[(Point, f64)]| {
            let (length, width) = ((step[1].0 - step[0].0).norm(), 2.0 * step[1].1 + cell_size);
            length * width / cell_size.powi(2)
        };
        let widest = line.iter().map(|(_, radius)| radius / cell_size).fold(0.0, f64::max);
        if line.windows(2).map(swept).sum::<f64>() + 2.0 * widest.powi(2) > MAX_PLACES as f64 {
            return Err(LapError::TooManyCells { cell_size });
        }

        let mut corridor = Self { origin: line[0].0, cell_size, places: vec![], start: 0, finish: 0 };
        let mut inside: HashMap<Cell, u32> = HashMap::new();
        let mut previous = Diamond::EMPTY;
        for diamond in Diamond::along(line, cell_size) {
            // Cells enter before others leave, so that a corridor one cell wide stays in one piece.
            for cell in diamond.without(previous) {
                if !inside.contains_key(&cell) {
                    corridor.add_place(cell, &mut inside);
                }
            }
            for cell in previous.without(diamond).filter(|_| progress) {
                inside.remove(&cell);
            }
            corridor.finish = inside[&diamond.centre];
            if previous.radius < 0 {
                corridor.start = corridor.finish;
            }
            if corridor.places.len() > 2 * MAX_PLACES {
                return Err(LapError::TooManyCells { cell_size });
            }
            previous = diamond;
        }
        Ok(corridor)
    }

    fn add_place(&mut self, cell: Cell, inside: &mut HashMap<Cell, u32>) {
        let place = self.places.len() as u32;
        let mut neighbours = [NO_PLACE; 8];
        for (direction, slot) in neighbours.iter_mut().enumerate() {
            if let Some(&neighbour) = inside.get(&cell.towards(direction, 1)) {
                *slot = neighbour;
                self.places[neighbour as usize].neighbours[(direction + 4) % 8] = place;
            }
        }
        self.places.push(Place { cell, neighbours });
        inside.insert(cell, place);
    }

    /// How many places it has: a cell counts once for each pass of the line.
    pub fn size(&self) -> usize {
        self.places.len()
    }

    /// The cheapest path from the track's first point to its last, or round to the first again.
    pub fn search(&self, turn_cost: TurnCost, algorithm: Algorithm) -> Result<CorridorPath, LapError> {
        turn_cost.check()?;
        let cell = |place: u32| self.places[place as usize].cell;
        let estimate = |place| match algorithm {
            Algorithm::Fastest | Algorithm::Diagonal => diagonal_distance(cell(place), cell(self.finish)),
            Algorithm::Dijkstra => 0,
        };
        let mut search = Search::default();
        let steps = Steps::new(self, turn_cost, |place| place == self.finish, estimate);
        let (places, cost) = steps.search(&mut search, self.start).ok_or(LapError::NoLineFits)?;

        let centre = |Cell { x, y }| self.origin + Point::new(x.into(), y.into()).coords * self.cell_size;
        Ok(CorridorPath {
            points: places.into_iter().map(cell).map(centre).collect(),
            cost: cost as f64 / STRAIGHT as f64,
            expanded: search.expanded,
            bytes: self.places.len() * size_of::<Place>() + search.bytes(),
        })
    }
}

impl Lattice for Corridor {
    fn places(&self) -> usize {
        self.places.len()
    }

    #[inline]
    fn neighbour(&self, place: u32, direction: usize) -> Option<u32> {
        Some(self.places[place as usize].neighbours[direction]).filter(|&place| place != NO_PLACE)
    }
}

fn with_radius(track: &Track, radius: f64) -> Result<Vec<(Point, f64)>, LapError> {
    setting::within("corridor", radius, 0.0, 1e4)?;
    Ok((0..=track.centre.segments()).map(|index| (track.centre.point(index as isize), radius)).collect())
}
