//! RepeatPath (middle level): the forager walks the route, scene by scene.

use std::ops::ControlFlow::{self, Break, Continue};

use super::acompas::Acompas;
use super::around::Around;
use super::bypass::Bypass;
use super::find_bo::{FindBo, Found};
use super::move_to::MoveTo;
use super::next_scene::NextScene;
use super::scene::{Passing, Scene};
use super::view::View;
use crate::ant::Settings;
use crate::ant::automaton::Errand;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::{Action, Failure, Senses, Status};

#[derive(Debug, Clone, Copy)]
enum State {
    Acompas(Acompas),
    FindBo(FindBo),
    Bypass(Bypass),
    NextScene,
    /// On coming to the last scene.
    Around(Around),
    /// At the very end.
    LastAround(Around),
    MoveTo(MoveTo),
}

pub(in crate::ant) struct RepeatPath {
    settings: Settings,
    route: NextScene,
    state: State,
    actions: [Action; 2],
}

impl RepeatPath {
    pub fn new(scenes: Vec<Scene>, settings: Settings) -> Self {
        let route = NextScene::new(scenes);
        Self {
            settings,
            state: State::Acompas(Acompas::new(route.current().heading)),
            route,
            actions: Default::default(),
        }
    }

    #[rustfmt::skip]
    fn arcs(&mut self, view: &View) -> ControlFlow<Result<(), Status>, (State, Action)> {
        let on = |state| (state, Action::Stop);
        let last = self.route.upcoming().is_none();
        // Until it first faces as the scout did, what it sees is not on the route.
        let setting_out = matches!(self.state, State::Acompas(_)) && self.route.progress() == 0.0;
        Continue(match self.state {
            State::MoveTo(mut move_to) => match move_to.step(view, view.food) {
                Act(action)                 => (State::MoveTo(move_to), action),
                Done(true)                  => return Break(Ok(())),
                Done(false)                 => on(self.face_leg()),
            },
            _ if view.food.is_some() && !setting_out => on(State::MoveTo(MoveTo::default())),
            State::Acompas(mut acompas) => match acompas.step(view) {
                Act(action)                 => (State::Acompas(acompas), action),
                Done(())                    => on(State::FindBo(FindBo::default())),
            },
            State::FindBo(mut find) => match find.step(view, self.route.current(), self.route.upcoming(), &self.settings.paper) {
                Act(action)                 => (State::FindBo(find), action),
                Done(Found::Current(base))  => on(self.pass(base)),
                Done(Found::Next(base))     => { self.route.step(); on(self.pass(base)) }
                Done(Found::Nothing)        => on(State::NextScene),
            },
            State::Bypass(mut bypass) => match bypass.step(view) {
                Act(action)                 => (State::Bypass(bypass), action),
                Done(())                    => on(State::NextScene),
            },
            State::NextScene if last        => on(State::LastAround(Around::default())),
            State::NextScene => match (self.route.step().passing, self.route.upcoming()) {
                (None, None)                => on(State::Around(Around::default())),
                _                           => on(self.face_leg()),
            },
            State::Around(mut around) => match around.step(view) {
                Act(action)                 => (State::Around(around), action),
                Done(())                    => on(self.face_leg()),
            },
            State::LastAround(mut around) => match around.step(view) {
                Act(action)                 => (State::LastAround(around), action),
                Done(())                    => return Break(Err(Failure::GoalNotFound.because("no food is in sight at the end of the route"))),
            },
        })
    }

    fn face_leg(&self) -> State {
        State::Acompas(Acompas::new(self.route.current().heading))
    }

    fn pass(&self, base: Passing) -> State {
        let as_seen = self.route.current().passing.unwrap_or(base).edge.place.direction;
        State::Bypass(Bypass::new(base, as_seen, self.settings.paper.coast_ticks))
    }
}

impl Errand<()> for RepeatPath {
    fn step(&mut self, senses: &Senses) -> Step<Result<(), Status>> {
        match self.arcs(&View::new(senses, &self.settings, self.actions)) {
            Continue((state, action)) => {
                (self.state, self.actions) = (state, [action, self.actions[0]]);
                Act(action)
            }
            Break(outcome) => Done(outcome),
        }
    }

    fn states(&self) -> Vec<&'static str> {
        vec![match &self.state {
            State::Acompas(_) => "Acompas",
            State::FindBo(_) => "FindBO",
            State::Bypass(bypass) => bypass.name(),
            State::NextScene => "NextScene",
            State::Around(_) | State::LastAround(_) => "Around",
            State::MoveTo(_) => "MoveTo",
        }]
    }

    fn progress(&self) -> Option<f64> {
        Some(self.route.progress())
    }
}
