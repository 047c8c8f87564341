//! What the automata of every level have in common.

use super::beacon::Beacons;
use super::places::{Dock, Recording};
use super::route::Route;
use crate::geometry::Pose;
use crate::{Action, Senses, Status};

/// An automaton's output on one tick.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Step<T = ()> {
    /// It goes on, with this action.
    Act(Action),
    /// It has ended, with this for the level above.
    Done(T),
}

impl<T> Step<T> {
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Step<U> {
        match self {
            Self::Act(action) => Step::Act(action),
            Self::Done(outcome) => Step::Done(convert(outcome)),
        }
    }
}

/// A middle-level automaton. It ends with a `T`, or with the status of its failure.
pub(super) trait Errand<T>: Send {
    fn step(&mut self, senses: &Senses) -> Step<Result<T, Status>>;

    /// The same, for one that shares its route with other robots.
    fn step_among(&mut self, senses: &Senses, _others: &mut Beacons) -> Step<Result<T, Status>> {
        self.step(senses)
    }

    /// The bottom-level automata that are running, outermost first.
    fn states(&self) -> Vec<&'static str>;

    /// Keeps its bearings on a tick when it may not drive.
    fn watch(&mut self, _senses: &Senses) {}

    /// Changes the speed that it asks for, if it asks for any.
    fn set_speed(&mut self, _speed: f64) {}

    /// From 0 to 1.
    fn progress(&self) -> Option<f64> {
        None
    }

    /// Where it believes it is, in the route's frame.
    fn pose_on_route(&self) -> Option<Pose> {
        None
    }

    /// Patrol laps or round trips that are complete.
    fn laps(&self) -> u32 {
        0
    }
}

/// What a successful search gives.
pub(super) struct Discovery {
    pub route: Route,
    pub come_back: Box<dyn Errand<()>>,
}

/// Takes down a route while someone else drives.
pub(super) trait Recorder: Send {
    fn watch(&mut self, senses: &Senses);

    /// What has been taught so far, or why that is no route.
    fn recording(&self) -> Result<Recording, String>;

    /// Names the spot where the robot stands, or says why it cannot.
    fn name_place(&mut self, _name: &str, _dock: Option<Dock>) -> Result<(), String> {
        Err("a route of the paper's method has no places; use the robust method".into())
    }
}

/// The ways to drive a route. One of the paper's method can only be driven [`Journey::Forward`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Journey {
    /// From its start to its end.
    Forward,
    /// From its end to its start.
    Reverse,
    /// Round and round if it is a loop, and otherwise there and back.
    Patrol {
        /// How many times; 0 goes on until cancelled.
        laps: u32,
    },
    /// To the food and home again, keeping right, until the food is gone.
    Shuttle,
}
