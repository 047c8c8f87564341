//! Searching one step at a time, with the direction of travel in the state when turns cost.

use super::{Cell, Grid};
use crate::search::{Cost, Graph, Search};
use crate::setting::{self, BadSetting};

/// The cost of a straight step.
pub(crate) const STRAIGHT: Cost = 470_832;
/// The cost of a diagonal step: its ratio to a straight one is √2 to twelve digits.
pub(crate) const DIAGONAL: Cost = 665_857;

/// The cost of one step in `direction`.
pub(crate) fn step_cost(direction: usize) -> Cost {
    if direction.is_multiple_of(2) { STRAIGHT } else { DIAGONAL }
}

/// The cost from one cell to another with nothing in the way: the paper's diagonal distance.
pub(crate) fn diagonal_distance(from: Cell, to: Cell) -> Cost {
    let (across, down) = (Cost::from(from.x.abs_diff(to.x)), Cost::from(from.y.abs_diff(to.y)));
    across.max(down) * STRAIGHT + across.min(down) * (DIAGONAL - STRAIGHT)
}

/// How a grid is searched. All find paths of the same cost.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Algorithm {
    /// A* by jump points, on a map where turns are free; elsewhere as [`Algorithm::Diagonal`].
    #[default]
    Fastest,
    /// A* with the diagonal distance as its estimate, as in the paper.
    Diagonal,
    /// No estimate at all.
    Dijkstra,
}

/// A turn by `f` eighths of a circle, from 0 to 4, costs as much as `weight × f^power` cells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TurnCost {
    /// From 0 to 10,000.
    pub weight: f64,
    /// From 1 to 3.
    pub power: f64,
}

impl TurnCost {
    /// Turns are free.
    pub const NONE: Self = Self::proportional(0.0);

    /// Each eighth of a circle costs `weight` cells.
    pub const fn proportional(weight: f64) -> Self {
        Self { weight, power: 1.0 }
    }

    pub(crate) fn check(&self) -> Result<(), BadSetting> {
        setting::within("turn_cost", self.weight, 0.0, 10_000.0)?;
        setting::within("power", self.power, 1.0, 3.0)
    }
}

/// Numbered places with up to eight neighbours each.
pub(crate) trait Lattice {
    fn places(&self) -> usize;
    fn neighbour(&self, place: u32, direction: usize) -> Option<u32>;
}

impl Lattice for Grid {
    fn places(&self) -> usize {
        self.width() * self.height()
    }

    #[inline]
    fn neighbour(&self, place: u32, direction: usize) -> Option<u32> {
        let cell = self.cell(place);
        let free = |direction| self.is_free(cell.towards(direction, 1));
        let passable =
            free(direction) && (direction.is_multiple_of(2) || free(direction - 1) && free(direction + 1));
        passable.then(|| self.index(cell.towards(direction, 1)))
    }
}

/// A lattice as a graph. A state is a place and, unless turns are free, the direction of arrival.
pub(crate) struct Steps<'a, L, G, E> {
    lattice: &'a L,
    is_goal: G,
    estimate: E,
    /// By the difference of two directions, modulo 8.
    turn_costs: [Cost; 8],
    direction_bits: u32,
}

impl<'a, L: Lattice, G: Fn(u32) -> bool, E: Fn(u32) -> Cost> Steps<'a, L, G, E> {
    /// `is_goal` and `estimate` take a place.
    pub fn new(lattice: &'a L, turn: TurnCost, is_goal: G, estimate: E) -> Self {
        let cost = |eighths: f64| (turn.weight * eighths.powf(turn.power) * STRAIGHT as f64).round() as Cost;
        let turn_costs = [0.0, 1.0, 2.0, 3.0, 4.0, 3.0, 2.0, 1.0].map(cost);
        Self { lattice, is_goal, estimate, turn_costs, direction_bits: if turn.weight > 0.0 { 3 } else { 0 } }
    }

    /// The places of a cheapest path from `start`, and its cost. The first direction is free.
    pub fn search(&self, search: &mut Search, start: u32) -> Option<(Vec<u32>, Cost)> {
        let goal = search.run(self, start << self.direction_bits..(start + 1) << self.direction_bits)?;
        let places = search.path_to(goal).into_iter().map(|state| state >> self.direction_bits);
        Some((places.collect(), search.cost(goal)?))
    }
}

impl<L: Lattice, G: Fn(u32) -> bool, E: Fn(u32) -> Cost> Graph for Steps<'_, L, G, E> {
    fn states(&self) -> usize {
        self.lattice.places() << self.direction_bits
    }

    fn is_goal(&self, state: u32) -> bool {
        (self.is_goal)(state >> self.direction_bits)
    }

    fn estimate(&self, state: u32) -> Cost {
        (self.estimate)(state >> self.direction_bits)
    }

    #[inline]
    fn expand(&self, state: u32, _parent: u32, mut reach: impl FnMut(u32, Cost)) {
        let mask = (1 << self.direction_bits) - 1;
        for direction in 0..8_u32 {
            if let Some(place) = self.lattice.neighbour(state >> self.direction_bits, direction as usize) {
                let turn = self.turn_costs[(direction.wrapping_sub(state) % 8) as usize];
                reach(place << self.direction_bits | direction & mask, step_cost(direction as usize) + turn);
            }
        }
    }
}
