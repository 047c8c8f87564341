//! Goals: how they are given, and how they end.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::Planner;
use super::place::Place;
use crate::setting::{self, BadSetting};
use crate::situational::MapError;
use crate::situational::survey::Survey;
use crate::{Failure, Status};

/// What the rules cannot say. Speeds and distances are theirs.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// A road that was closed this long ago may be tried again. Default 60 s. With no way left, it is
    /// also how long the robot waits before it does.
    #[default(60.0)]
    pub retry_after: f64,
    /// How often the closed roads are tried again before it gives up. Default 1.
    #[default(1)]
    pub retries: u32,
    /// It gives up after this long without reaching a landmark, beyond the time that the road
    /// needs at 2 cm/s. Default 120 s. Too short, and a person who stands in a junction ends the goal.
    #[default(120.0)]
    pub patience: f64,
    /// Whether it goes out of its way to avoid a one-way road that may trap it. Default true.
    #[default(true)]
    pub weigh_one_way_roads: bool,
}

impl Settings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("retry_after", self.retry_after, 0.0, 86_400.0)?;
        setting::within("retries", self.retries.into(), 0.0, 1000.0)?;
        setting::within("patience", self.patience, 1.0, 86_400.0)
    }
}

/// What the robot is asked to do.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Goal {
    /// The landmarks to pass, in order. They need not be neighbours; one alone is a destination.
    pub route: Vec<u32>,
    /// Whether to drive every road first, and learn the map from that.
    pub explore: bool,
}

impl Goal {
    /// The most landmarks in a route.
    pub const MAX_LANDMARKS: usize = 10_000;

    /// Drive this route.
    pub fn route(route: impl Into<Vec<u32>>) -> Self {
        Self { route: route.into(), explore: false }
    }

    /// Explore, then drive this route, which may be empty.
    pub fn explore(route: impl Into<Vec<u32>>) -> Self {
        Self { route: route.into(), explore: true }
    }
}

/// Why a goal is refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GoalError {
    /// Another goal is running.
    #[error("another goal is running; cancel it first")]
    Busy,
    /// The route has no landmark.
    #[error("the route is empty; name at least one landmark")]
    Empty,
    /// The route is longer than [`Goal::MAX_LANDMARKS`].
    #[error("the route has over {} landmarks; name only some of them", Goal::MAX_LANDMARKS)]
    TooLong,
    /// There is nothing to measure the map from.
    #[error("exploring must begin on a known landmark; say which one the robot starts on")]
    NoStart,
    /// The route names a landmark that the map lacks.
    #[error(transparent)]
    Map(#[from] MapError),
}

/// A goal under way.
#[derive(Debug, Clone, Default)]
pub(super) struct Mission {
    pub route: Vec<u32>,
    /// The index of the route's landmark that is the goal.
    pub stage: usize,
    /// Whether the exploration or the route has been set going.
    pub begun: bool,
    /// What is left of a way that the search found, from the landmark that the robot makes for.
    pub way: VecDeque<u32>,
    /// Whether the way must be searched afresh at the next junction.
    pub off_plan: bool,
    /// Whether it was searched at this junction.
    pub is_freshly_planned: bool,
    /// Whether a rule has been made on this tick in answer to `replan`.
    pub answered: bool,
    pub no_way_since: Option<f64>,
    /// Whether the closed roads are what leaves no way, and may be tried again.
    pub may_retry: bool,
    pub retries_left: u32,
    /// Present while it explores.
    pub survey: Option<Survey>,
    pub explored: bool,
    pub yielding_since: Option<f64>,
    pub last_progress: f64,
}

impl Mission {
    pub fn goal(&self) -> Option<u32> {
        self.route.get(self.stage).copied().filter(|_| self.survey.is_none())
    }
}

impl Planner {
    /// Takes a goal, unless one is running.
    pub fn start(&mut self, goal: Goal) -> Result<(), GoalError> {
        let Goal { mut route, explore } = goal;
        let unknown = route.iter().find(|&&id| !explore && !self.map.contains(id));
        match unknown {
            _ if self.mission.is_some() => return Err(GoalError::Busy),
            _ if route.is_empty() && !explore => return Err(GoalError::Empty),
            _ if route.len() > Goal::MAX_LANDMARKS => return Err(GoalError::TooLong),
            _ if self.map.landmarks().len() == 0 && explore => return Err(GoalError::NoStart),
            Some(&id) => return Err(MapError::Unknown(id).into()),
            None => route.dedup(),
        }
        self.engine.reset();
        self.engine.set_satellite("start", true);
        self.visited.clear();
        self.forget_closures(self.settings.retry_after);
        (self.passing, self.looking, self.stray) = (None, None, None);
        self.mission = Some(Mission {
            route,
            survey: explore.then(Survey::default),
            retries_left: self.settings.retries,
            last_progress: self.clock,
            ..Mission::default()
        });
        Ok(())
    }

    /// Drops the running goal. The robot stops, and keeps track of where it is.
    pub fn cancel(&mut self) {
        if self.mission.take().is_some() {
            self.ending = Status::idle("the goal was cancelled");
        }
    }

    /// Takes the roads that were closed more than `age` seconds ago to be open again.
    pub(super) fn forget_closures(&mut self, age: f64) {
        self.closed.forget_before(self.clock - age);
        self.impassable.forget_before(self.clock - age);
    }

    /// The status with which the mission ends on this tick, if it does.
    pub(super) fn ending_of(&self, mission: &Mission) -> Option<Status> {
        let length = if let Place::Road(leg) = &self.place { leg.length() } else { 0.0 };
        if self.clock - mission.last_progress > self.settings.patience + length / 0.02 {
            let task = self.engine.chosen("task").unwrap_or("none");
            return Some(Failure::TimedOut.because(format!(
                "stuck {} with the task `{task}`; clear the way, or check the rules",
                self.place
            )));
        }
        if mission.explored && mission.route.is_empty() {
            return Some(Status::succeeded());
        }
        Some(match self.engine.chosen("outcome").filter(|_| self.has_task("rest"))? {
            "arrived" => Status::succeeded(),
            "no_way" => Failure::NoWay.because(self.why_no_way(mission)),
            "blocked" => {
                Failure::Blocked.because(format!("cannot pass an obstacle {}, nor turn back", self.place))
            }
            "lost" => {
                Failure::Lost.because("lost: no marker of the map is in sight; put the robot on a road")
            }
            other => Status::failed(format!("the rules ended the goal with `{other}`")),
        })
    }

    fn why_no_way(&self, mission: &Mission) -> String {
        let destination = mission.route.last().copied().unwrap_or_default();
        let cause = match () {
            _ if !self.map.contains(destination) => "exploring did not find it".into(),
            _ if self.closed.is_empty() => "no road of the map leads there".into(),
            _ => format!("closed roads: {}", self.closed),
        };
        format!("stopped {} with no way to {destination}; {cause}", self.place)
    }
}
