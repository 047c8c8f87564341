//! Judges a cart by where it truly is. Of its status, only the moments at which it stops are used.

use nav_lib::geometry::{Point, Pose};
use nav_lib::tiles::{Crossing, Floor, Load, Plan};
use nav_lib::{Phase, Status};
use serde::Serialize;

use crate::Verdict;

/// A stop within this many tiles of a crossing is on it.
const ON_CROSSING: f64 = 0.25;
/// A cart with work that gets nowhere for this many seconds is stuck.
const STUCK_AFTER: f64 = 1800.0;

/// What the cart is asked to do.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Task {
    /// Drive to this crossing.
    Trip(Crossing),
    /// Work through a plan.
    Shift {
        /// The plan.
        plan: Plan,
        /// The time of day at which the run begins, in seconds from midnight.
        start: f64,
        /// How long it lasts. A load that is on board by then is still delivered.
        seconds: f64,
    },
}

/// What the judge has counted.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Loads brought to the right crossing.
    pub loads: u32,
    /// Stops to load, to unload or to turn a corner.
    pub stops: u32,
    /// The farthest that one of those was from its crossing, in tiles.
    pub worst_stop: f64,
    /// The farthest that the cart's centre was from a seam, in tiles.
    pub worst_drift: f64,
    /// How often the cart waited for the way to clear.
    pub waits: u32,
    /// How often it touched equipment, or hurt a person. The first time ends the run.
    pub collisions: u32,
    /// How often it touched a person harmlessly.
    pub touches: u32,
}

#[derive(Debug, Clone)]
pub(super) struct Judge {
    pub task: Task,
    pub tally: Tally,
    state: String,
    on_board: Option<Load>,
    /// The last crossing that the cart passed, and when it got there or last had nothing to do.
    last_advance: (Crossing, f64),
}

impl Judge {
    pub fn new(task: Task) -> Self {
        Self {
            task,
            tally: Tally::default(),
            state: String::new(),
            on_board: None,
            last_advance: ([0, 0], 0.0),
        }
    }

    /// Takes the cart's true pose, in tiles. Gives a line for the run's story, if there is one, or the verdict.
    pub fn watch(
        &mut self,
        floor: &Floor,
        pose: Pose,
        time: f64,
        status: &Status,
    ) -> Result<Option<String>, Verdict> {
        let nearest = [pose.x, pose.y].map(|at| at.round() as i32);
        let aside = (pose.position() - Point::from(nearest.map(f64::from))).abs();
        self.tally.worst_drift = self.tally.worst_drift.max(aside.min());
        if aside.max() < ON_CROSSING {
            floor
                .check_crossing(nearest)
                .map_err(|_| Verdict::failure(format!("drove on to {}", name(nearest))))?;
        }
        let state = status.states.last().map_or("", String::as_str);
        let (planned, over) = match &self.task {
            Task::Trip(_) => (None, false),
            Task::Shift { plan, start, seconds } => (Some((plan, start + time)), time >= *seconds),
        };
        let resting = planned.is_some_and(|(plan, now)| plan.load_at(now).is_none());
        if nearest != self.last_advance.0 || resting || state.ends_with("oading") {
            self.last_advance = (nearest, time);
        }
        // The cart decided a moment ago, perhaps under the entry before.
        let due =
            planned.iter().flat_map(|(plan, now)| [plan.load_at(*now), plan.load_at(now - 1.0)]).flatten();
        let due = due.min_by_key(|load| load.from != nearest);

        match (status.phase, &self.task) {
            (Phase::Failed, _) => return Err(Verdict::failure(&status.reason)),
            (Phase::Succeeded, &Task::Trip(goal)) => {
                self.stop_at(goal, pose)?;
                return Err(Verdict::success(format!("stopped on {}", name(goal))));
            }
            _ if time - self.last_advance.1 > STUCK_AFTER => {
                return Err(Verdict::failure(format!("stuck at {} for half an hour", name(nearest))));
            }
            _ if over && self.on_board.is_none() => {
                let loads = self.tally.loads;
                return Err(Verdict::success(format!(
                    "{loads} loads, no collision, and every stop on its crossing"
                )));
            }
            _ if state == self.state => return Ok(None),
            _ => self.state = state.into(),
        }
        match state {
            "Wait" => self.tally.waits += 1,
            "Turn" => self.stop_at(nearest, pose)?,
            "Loading" => {
                let load = self
                    .on_board
                    .or(due)
                    .ok_or_else(|| Verdict::failure("took a load that is not in the plan"))?;
                self.stop_at(load.from, pose)?;
                self.on_board = Some(load);
            }
            "Unloading" => {
                let Some(load) = self.on_board.take() else { return Ok(None) };
                self.stop_at(load.to, pose)?;
                self.tally.loads += 1;
                return Ok(Some(format!(
                    "load {} brought from {} to {}",
                    self.tally.loads,
                    name(load.from),
                    name(load.to)
                )));
            }
            _ => {}
        }
        Ok(None)
    }

    fn stop_at(&mut self, crossing: Crossing, pose: Pose) -> Result<(), Verdict> {
        let miss = (pose.position() - Point::from(crossing.map(f64::from))).norm();
        (self.tally.stops, self.tally.worst_stop) = (self.tally.stops + 1, self.tally.worst_stop.max(miss));
        if miss > ON_CROSSING {
            Err(Verdict::failure(format!("stopped {miss:.2} tiles from {}", name(crossing))))
        } else {
            Ok(())
        }
    }
}

fn name([x, y]: Crossing) -> String {
    format!("({x}, {y})")
}
