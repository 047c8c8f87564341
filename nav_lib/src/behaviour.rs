//! The one shape that every navigation method has.

use std::fmt;

use crate::{Failure, Senses, Velocity};

/// Turns what the robot senses into what it does next.
///
/// While a sense that it needs is absent or stale, a behaviour answers [`Action::Stop`], counts no
/// time against its task, and says in its [`Status`] what it is waiting for. So it does while
/// [`Senses::hold`] says that the emergency stop or a person has the wheels, and is then paused.
pub trait Behaviour {
    /// Takes one tick's senses and gives that tick's action.
    fn step(&mut self, senses: &Senses) -> Action;
    /// How it is getting on.
    fn status(&self) -> Status;
}

/// What the robot does on one tick. [`Drive`](crate::Drive) turns it into a robot's own speeds.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Action {
    /// Stand still.
    #[default]
    Stop,
    /// Straight ahead.
    Forward,
    /// Straight back.
    Back,
    /// Counter-clockwise, on the spot.
    Left,
    /// Clockwise, on the spot.
    Right,
    /// These speeds, as far as the robot can reach them.
    Velocity(Velocity),
}

impl Action {
    /// Drive at `speed` (m/s) and `turn_rate` (rad/s).
    pub fn velocity(speed: f64, turn_rate: f64) -> Self {
        Self::Velocity(Velocity { speed, turn_rate })
    }
}

/// The stage that a behaviour's task is at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Phase {
    /// Waiting for a goal, a route or its senses.
    #[default]
    Idle,
    /// Under way.
    Running,
    /// Held by its user, or by a safety rule.
    Paused,
    /// Done, by its own senses. Only a simulator knows the truth.
    Succeeded,
    /// Given up.
    Failed,
}

/// How a behaviour is getting on.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Status {
    /// The stage of its task.
    pub phase: Phase,
    /// The active automata or controllers, outermost first.
    pub states: Vec<String>,
    /// Why it waits or has failed; otherwise empty.
    pub reason: String,
    /// From 0 to 1, where that can be told.
    pub progress: Option<f64>,
    /// The kind of failure, once it has given up.
    pub failure: Option<Failure>,
}

impl Status {
    /// A status with nothing but its phase.
    pub fn new(phase: Phase) -> Self {
        Self { phase, failure: (phase == Phase::Failed).then_some(Failure::Other), ..Self::default() }
    }

    /// Waiting, for this reason.
    pub fn idle(reason: impl Into<String>) -> Self {
        Self::new(Phase::Idle).because(reason)
    }

    /// Under way, in these states.
    pub fn running(states: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Phase::Running).in_states(states)
    }

    /// Done.
    pub fn succeeded() -> Self {
        Self::new(Phase::Succeeded).with_progress(1.0)
    }

    /// Given up, for this reason. [`Failure::because`] gives the kind too.
    pub fn failed(reason: impl Into<String>) -> Self {
        Self::new(Phase::Failed).because(reason)
    }

    /// The same status, with these states.
    pub fn in_states(self, states: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { states: states.into_iter().map(Into::into).collect(), ..self }
    }

    /// The same status, with this reason.
    pub fn because(self, reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), ..self }
    }

    /// The same status, with this progress.
    pub fn with_progress(self, progress: f64) -> Self {
        Self { progress: Some(progress.clamp(0.0, 1.0)), ..self }
    }

    /// Whether the task has ended, well or badly.
    pub fn is_over(&self) -> bool {
        matches!(self.phase, Phase::Succeeded | Phase::Failed)
    }

    /// Whether `other` differs in nothing but its progress.
    pub fn same_stage(&self, other: &Self) -> bool {
        self.phase == other.phase && self.states == other.states && self.reason == other.reason
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.phase {
            Phase::Running if !self.states.is_empty() => write!(out, "{}", self.states.join(" › "))?,
            phase => write!(out, "{phase:?}")?,
        }
        if self.reason.is_empty() { Ok(()) } else { write!(out, ": {}", self.reason) }
    }
}
