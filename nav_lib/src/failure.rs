//! Why a behaviour has given up, for programs. The sentence beside it is for people.

use crate::Status;

/// The numbers are those of `rufa_msgs/Failure` and `rufa_msgs/GoTo`, and never change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// None of the others.
    Other = 1,
    /// The method needs a sensor that the robot does not have.
    SensorMissing = 2,
    /// It recognises nothing where it was put down.
    NotOnRoute = 3,
    /// It knew where it was, and no longer does.
    Lost = 4,
    /// It has driven as far as it may with nothing to confirm its place.
    Unconfirmed = 5,
    /// The way is shut, and it has waited or tried to pass.
    Blocked = 6,
    /// No open way leads to the goal.
    NoWay = 7,
    /// The goal is not where it should be, or a search found none.
    GoalNotFound = 8,
    /// It has made no headway in the time allowed.
    TimedOut = 9,
    /// What was learnt cannot be made into a route or a lap.
    NoPlan = 10,
    /// It has reached a dock, and cannot line up with it.
    NotDocked = 11,
}

impl Failure {
    /// Its number.
    pub fn code(self) -> u16 {
        self as u16
    }

    /// The status of a behaviour that has failed so. `reason` gives the place and the remedy.
    pub fn because(self, reason: impl Into<String>) -> Status {
        Status { failure: Some(self), ..Status::failed(reason) }
    }
}
