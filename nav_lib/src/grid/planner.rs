//! Queries on one map, and the ways in which they fail.

use std::f64::consts::SQRT_2;

use smart_default::SmartDefault;

use super::jump::{JumpTables, Jumps, fill_in};
use super::steps::{STRAIGHT, Steps, diagonal_distance};
use super::{Algorithm, Cell, Grid, MAX_CELLS, TurnCost};
use crate::search::{Cost, Search};
use crate::setting::{self, BadSetting};

/// With a turn cost each cell is eight states, so the map must be smaller.
const MAX_CELLS_WITH_TURNS: usize = MAX_CELLS / 4;
/// An escape from the margin may be this many radii long, and a diagonal step more.
const ESCAPE_RADII: f64 = 2.0;

/// Why there is no plan.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// The start is not on the map.
    #[error("the start is outside the map")]
    StartOutsideMap,
    /// The goal is not on the map.
    #[error("the goal is outside the map")]
    GoalOutsideMap,
    /// The start is in a wall.
    #[error("the start is blocked")]
    StartBlocked,
    /// The goal is in a wall.
    #[error("the goal is blocked")]
    GoalBlocked,
    /// The start is nearer to a wall than the radius, and there is no room close by.
    #[error("the start is too near a wall, with no room close by; move it or lower the radius")]
    StartTrapped,
    /// The goal is nearer to a wall than the radius.
    #[error("the goal is too near a wall; move it or lower the radius")]
    GoalInMargin,
    /// Walls, or gaps that are too narrow, part the start from the goal.
    #[error("no path leads from the start to the goal")]
    NoPath,
    /// The map is empty or too large.
    #[error("the map has {width} × {height} cells; it must have from 1 to {limit}")]
    BadSize {
        /// Its columns.
        width: usize,
        /// Its rows.
        height: usize,
        /// The most cells.
        limit: usize,
    },
    /// A setting makes no sense.
    #[error(transparent)]
    BadSetting(#[from] BadSetting),
}

/// How a [`Planner`] plans.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault)]
#[non_exhaustive]
pub struct PlannerSettings {
    /// The robot's radius, in cells. Default 0.
    pub radius: f64,
    /// Default: none.
    #[default(TurnCost::NONE)]
    pub turn_cost: TurnCost,
    /// Default: the fastest.
    #[default(Algorithm::Fastest)]
    pub algorithm: Algorithm,
}

/// A cheapest path.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// Every cell, from the start to the goal.
    pub cells: Vec<Cell>,
    /// In cells.
    pub length: f64,
    /// The length and the cost of the turns.
    pub cost: f64,
    /// How many of the first steps lead out of the margin round a wall.
    pub escape: usize,
    /// How many states the search expanded.
    pub expanded: usize,
}

/// Answers any number of queries on one map.
#[derive(Debug, Clone)]
pub struct Planner {
    grid: Grid,
    /// Where the robot's centre may be.
    roomy: Grid,
    jump_tables: Option<JumpTables>,
    settings: PlannerSettings,
    search: Search,
}

impl Planner {
    /// Prepares the map, in time that is proportional to its cells.
    pub fn new(grid: Grid, settings: PlannerSettings) -> Result<Self, PlanError> {
        setting::within("radius", settings.radius, 0.0, 1e6)?;
        settings.turn_cost.check()?;
        let (width, height, turns) = (grid.width(), grid.height(), settings.turn_cost.weight > 0.0);
        if turns && width * height > MAX_CELLS_WITH_TURNS {
            return Err(PlanError::BadSize { width, height, limit: MAX_CELLS_WITH_TURNS });
        }
        let roomy = grid.shrunk(settings.radius);
        let jump_tables =
            (settings.algorithm == Algorithm::Fastest && !turns).then(|| JumpTables::new(&roomy));
        Ok(Self { grid, roomy, jump_tables, settings, search: Search::default() })
    }

    /// A cheapest path. One that starts too near a wall first leaves it by the shortest way.
    pub fn plan(&mut self, start: Cell, goal: Cell) -> Result<Plan, PlanError> {
        match () {
            () if !self.grid.contains(start) => return Err(PlanError::StartOutsideMap),
            () if !self.grid.contains(goal) => return Err(PlanError::GoalOutsideMap),
            () if !self.grid.is_free(start) => return Err(PlanError::StartBlocked),
            () if !self.grid.is_free(goal) => return Err(PlanError::GoalBlocked),
            () if !self.roomy.is_free(goal) => return Err(PlanError::GoalInMargin),
            () => self.search.expanded = 0,
        }
        let (mut cells, escape_cost) = self.escape(start).ok_or(PlanError::StartTrapped)?;
        let clear = cells.pop().unwrap_or(start);
        let escape = cells.len();
        let (rest, cost) = self.cheapest(clear, goal).ok_or(PlanError::NoPath)?;
        cells.extend(rest);

        let diagonals =
            cells.windows(2).filter(|step| step[0].x != step[1].x && step[0].y != step[1].y).count();
        let length = (cells.len() - 1 - diagonals) as f64 + diagonals as f64 * SQRT_2;
        let cost = (escape_cost + cost) as f64 / STRAIGHT as f64;
        Ok(Plan { cells, length, cost, escape, expanded: self.search.expanded })
    }

    /// The way to the nearest cell that has room for the robot.
    fn escape(&mut self, start: Cell) -> Option<(Vec<Cell>, Cost)> {
        let Self { grid, roomy, search, settings, .. } = self;
        if roomy.is_free(start) {
            return Some((vec![start], 0));
        }
        let steps = Steps::new(grid, TurnCost::NONE, |place| roomy.is_free(grid.cell(place)), |_| 0);
        let (places, cost) = steps.search(search, grid.index(start))?;
        let is_short = cost as f64 / STRAIGHT as f64 <= ESCAPE_RADII * settings.radius + SQRT_2;
        is_short.then(|| (places.into_iter().map(|place| grid.cell(place)).collect(), cost))
    }

    fn cheapest(&mut self, start: Cell, goal: Cell) -> Option<(Vec<Cell>, Cost)> {
        let Self { roomy: grid, search, settings, .. } = self;
        let cell = |place| grid.cell(place);
        if let Some(tables) = &self.jump_tables {
            let end = search.run(&Jumps { grid, tables, goal }, [grid.index(start)])?;
            return Some((fill_in(search.path_to(end).into_iter().map(cell)), search.cost(end)?));
        }
        let estimate = |place| match settings.algorithm {
            Algorithm::Dijkstra => 0,
            Algorithm::Fastest | Algorithm::Diagonal => diagonal_distance(cell(place), goal),
        };
        let steps = Steps::new(&*grid, settings.turn_cost, |place| place == grid.index(goal), estimate);
        let (places, cost) = steps.search(search, grid.index(start))?;
        Some((places.into_iter().map(cell).collect(), cost))
    }
}
