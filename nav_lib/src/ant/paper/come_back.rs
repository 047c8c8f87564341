//! ComeBack (middle level): the scout goes home by compass.

use std::ops::ControlFlow::{self, Break, Continue};

use super::acompas::Acompas;
use super::around::Around;
use super::forward::Forward;
use super::move_to::MoveTo;
use super::view::View;
use crate::ant::Settings;
use crate::ant::automaton::Errand;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::geometry::{Vector, angle_of, unit};
use crate::{Action, Failure, Senses, Status};

/// Ticks of driving between two looks at the compass.
const STRIDE: u32 = 30;
/// It gives up after this many times the ticks that the straight way would take, and then some.
const PATIENCE_FACTOR: f64 = 4.0;
const SPARE_TICKS: f64 = 1000.0;

/// An ant's path integration: each tick of driving, summed by compass heading.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct HomeVector(Vector);

impl HomeVector {
    pub fn count(&mut self, action: Action, view: &View) {
        if action == Action::Forward {
            self.0 -= unit(view.heading);
        }
    }
}

#[derive(Debug, Clone, Copy)]
enum State {
    Acompas(Acompas),
    Forward(Forward, u32),
    Around(Around),
    MoveTo(MoveTo),
}

pub(super) struct ComeBack {
    settings: Settings,
    home: HomeVector,
    state: State,
    ticks_left: u32,
}

impl ComeBack {
    pub fn new(home: HomeVector, settings: Settings) -> Self {
        let ticks_left = (PATIENCE_FACTOR * home.0.norm() + SPARE_TICKS) as u32;
        Self { settings, home, state: face(home), ticks_left }
    }

    #[rustfmt::skip]
    fn arcs(&self, view: &View) -> ControlFlow<Result<(), Status>, (State, Action)> {
        let on = |state| (state, Action::Stop);
        let should_be_home = self.home.0.norm() < f64::from(STRIDE);
        Continue(match self.state {
            _ if self.ticks_left == 0                   => return Break(Err(Failure::Blocked.because("the way is blocked"))),
            State::MoveTo(mut move_to) => match move_to.step(view, view.home) {
                Act(action)                             => (State::MoveTo(move_to), action),
                Done(true)                              => return Break(Ok(())),
                Done(false)                             => on(face(self.home)),
            },
            _ if view.home.is_some()                    => on(State::MoveTo(MoveTo::default())),
            State::Acompas(mut acompas) => match acompas.step(view) {
                Act(action)                             => (State::Acompas(acompas), action),
                Done(())                                => on(State::Forward(Forward::default(), STRIDE)),
            },
            State::Forward(forward, 0) if !forward.is_swerving() => match should_be_home {
                true                                    => on(State::Around(Around::default())),
                false                                   => on(face(self.home)),
            },
            State::Forward(mut forward, ticks) => match forward.step(view) {
                Action::Forward                         => (State::Forward(forward, ticks.saturating_sub(1)), Action::Forward),
                swerve                                  => (State::Forward(forward, STRIDE), swerve),
            },
            State::Around(mut around) => match around.step(view) {
                Act(action)                             => (State::Around(around), action),
                Done(())                                => return Break(Err(Failure::GoalNotFound.because("home is not in sight where it should be"))),
            },
        })
    }
}

fn face(home: HomeVector) -> State {
    State::Acompas(Acompas::new(angle_of(home.0)))
}

impl Errand<()> for ComeBack {
    fn step(&mut self, senses: &Senses) -> Step<Result<(), Status>> {
        // No edge is tracked on the way home, so the last actions do not matter.
        let view = View::new(senses, &self.settings, Default::default());
        match self.arcs(&view) {
            Continue((state, action)) => {
                (self.state, self.ticks_left) = (state, self.ticks_left - 1);
                self.home.count(action, &view);
                Act(action)
            }
            Break(outcome) => Done(outcome),
        }
    }

    fn states(&self) -> Vec<&'static str> {
        vec![match self.state {
            State::Acompas(_) => "Acompas",
            State::Forward(..) => "Forward",
            State::Around(_) => "Around",
            State::MoveTo(_) => "MoveTo",
        }]
    }
}
