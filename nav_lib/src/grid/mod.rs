//! Shortest paths on an 8-connected grid, for a round robot, with an optional cost for turns.
//!
//! A step is 1 cell long, or √2 along a diagonal, and never cuts the corner of a blocked cell.
//!
//! ```
//! use nav_lib::grid::{Cell, Grid, PlanError, Planner, PlannerSettings};
//!
//! let rows = [b"..#..", b"..#..", b"....."];
//! let grid = Grid::new(5, 3, |cell| rows[cell.y as usize][cell.x as usize] == b'.')?;
//! let mut planner = Planner::new(grid, PlannerSettings::default())?;
//!
//! let plan = planner.plan(Cell::new(0, 0), Cell::new(4, 0))?;
//! assert!((plan.length - (4.0 + 2.0 * 2_f64.sqrt())).abs() < 1e-9);
//! assert_eq!(planner.plan(Cell::new(2, 0), Cell::new(4, 0)), Err(PlanError::StartBlocked));
//! # Ok::<(), PlanError>(())
//! ```

mod cells;
mod jump;
mod planner;
pub(crate) mod steps;
#[cfg(test)]
mod tests;

pub use cells::{Cell, Grid, MAX_CELLS};
pub use planner::{Plan, PlanError, Planner, PlannerSettings};
pub use steps::{Algorithm, TurnCost};
