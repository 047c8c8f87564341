//! Jump point search (Harabor and Grastien): A* that stops only beside the corners of walls.
//!
//! Of all the equally short paths, it tries only those that take their diagonal steps first.
//! Straight runs are scanned 56 cells at a time, in a bitmap for each of the four directions.

use super::steps::{DIAGONAL, STRAIGHT, diagonal_distance};
use super::{Cell, Grid};
use crate::search::{Cost, Graph};

/// How many bits of an unaligned word are always there.
const WINDOW: usize = 56;

/// The grid as seen by a robot that travels in one straight direction: lanes of bits, in the
/// order in which it passes them.
#[derive(Debug, Clone)]
struct Lanes {
    /// Set where a run must stop: on a wall, or just past the corner of one in the next lane.
    stops: Vec<u8>,
    /// The bit of cell (0, 0), and what one column and one row add to it.
    origin: isize,
    per_column: isize,
    per_row: isize,
}

impl Lanes {
    fn new(grid: &Grid, direction: usize) -> Self {
        let (width, height) = (grid.width() as isize, grid.height() as isize);
        // Each lane ends in one more bit, for the edge of the map.
        let (origin, per_column, per_row, lane, lanes) = match direction {
            0 => (0, 1, width + 1, width + 1, height),
            2 => (0, height + 1, 1, height + 1, width),
            4 => (width - 1, -1, width + 1, width + 1, height),
            _ => (height - 1, height + 1, -1, height + 1, width),
        };
        let mut lanes =
            Self { stops: vec![u8::MAX; (lane * lanes) as usize / 8 + 16], origin, per_column, per_row };
        for cell in (0..height as i32).flat_map(|y| (0..width as i32).map(move |x| Cell::new(x, y))) {
            if grid.is_free(cell) && ![2, 6].into_iter().any(|side| opens(grid, cell, direction, side)) {
                let bit = lanes.bit(cell);
                lanes.stops[bit / 8] &= !(1 << (bit % 8));
            }
        }
        lanes
    }

    fn bit(&self, cell: Cell) -> usize {
        (self.origin + cell.x as isize * self.per_column + cell.y as isize * self.per_row) as usize
    }

    /// How many steps it is from `cell` to the next stop.
    #[inline]
    fn run(&self, cell: Cell) -> i32 {
        let from = self.bit(cell);
        let mut bit = from + 1;
        loop {
            let word =
                self.stops[bit / 8..].first_chunk().map_or(u64::MAX, |&bytes| u64::from_le_bytes(bytes));
            match (word >> (bit % 8)).trailing_zeros() as usize {
                clear if clear < WINDOW => return (bit + clear - from) as i32,
                _ => bit += WINDOW,
            }
        }
    }
}

/// Whether a robot that reaches `cell` in `direction` has just passed the end of a wall on `side`,
/// which is 2 or 6 eighths of a turn away.
fn opens(grid: &Grid, cell: Cell, direction: usize, side: usize) -> bool {
    let beside = cell.towards(direction + side, 1);
    grid.is_free(beside) && !grid.is_free(beside.towards(direction, -1))
}

/// What jump point search keeps of a grid: half a byte a cell.
#[derive(Debug, Clone)]
pub(super) struct JumpTables([Lanes; 4]);

impl JumpTables {
    pub fn new(grid: &Grid) -> Self {
        Self([0, 2, 4, 6].map(|direction| Lanes::new(grid, direction)))
    }
}

/// One query. A state is a cell's index.
pub(super) struct Jumps<'a> {
    pub grid: &'a Grid,
    pub tables: &'a JumpTables,
    pub goal: Cell,
}

impl Jumps<'_> {
    #[inline]
    fn straight(&self, from: Cell, direction: usize, spent: Cost, reach: &mut impl FnMut(u32, Cost)) {
        let mut steps = self.tables.0[direction % 8 / 2].run(from);
        let to_goal = (self.goal.x - from.x).abs() + (self.goal.y - from.y).abs();
        if to_goal < steps && from.towards(direction, to_goal) == self.goal {
            steps = to_goal;
        }
        let stop = from.towards(direction, steps);
        if self.grid.is_free(stop) {
            reach(self.grid.index(stop), spent + steps as Cost * STRAIGHT);
        }
    }

    /// Cells on the diagonal are not states: the straight runs from each are followed at once.
    #[inline]
    fn diagonal(&self, mut cell: Cell, direction: usize, reach: &mut impl FnMut(u32, Cost)) {
        let mut spent = 0;
        while [7, 0, 1].into_iter().all(|turn| self.grid.is_free(cell.towards(direction + turn, 1))) {
            (cell, spent) = (cell.towards(direction, 1), spent + DIAGONAL);
            if cell == self.goal {
                return reach(self.grid.index(cell), spent);
            }
            self.straight(cell, direction + 7, spent, reach);
            self.straight(cell, direction + 1, spent, reach);
        }
    }
}

impl Graph for Jumps<'_> {
    fn states(&self) -> usize {
        self.grid.width() * self.grid.height()
    }

    fn is_goal(&self, state: u32) -> bool {
        state == self.grid.index(self.goal)
    }

    fn estimate(&self, state: u32) -> Cost {
        diagonal_distance(self.grid.cell(state), self.goal)
    }

    fn expand(&self, state: u32, parent: u32, mut reach: impl FnMut(u32, Cost)) {
        let (cell, from) = (self.grid.cell(state), self.grid.cell(parent));
        if state == parent {
            for direction in [0, 2, 4, 6] {
                self.straight(cell, direction, 0, &mut reach);
                self.diagonal(cell, direction + 1, &mut reach);
            }
            return;
        }
        // A jump ends in a straight run, along the axis on which it went farther.
        let (across, down) = (cell.x - from.x, cell.y - from.y);
        let direction = match across.abs() > down.abs() {
            true => 4 * usize::from(across < 0),
            false => 2 + 4 * usize::from(down < 0),
        };
        self.straight(cell, direction, 0, &mut reach);
        for (side, half_way) in [(2, 1), (6, 7)] {
            if opens(self.grid, cell, direction, side) {
                self.straight(cell, direction + side, 0, &mut reach);
                self.diagonal(cell, direction + half_way, &mut reach);
            }
        }
    }
}

/// Every cell of the path through these jump points.
pub(super) fn fill_in(jump_points: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
    let mut cells: Vec<Cell> = vec![];
    for target in jump_points {
        let mut cell = cells.pop().unwrap_or(target);
        while cell != target {
            cells.push(cell);
            cell = Cell::new(cell.x + (target.x - cell.x).signum(), cell.y + (target.y - cell.y).signum());
        }
        cells.push(target);
    }
    cells
}
