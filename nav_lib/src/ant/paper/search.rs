//! Search (middle level): the scout goes from landmark to landmark until it has reached food.
//! The paper's figure 9.

use super::bypass::Bypass;
use super::choose::Choose;
use super::come_back::{ComeBack, HomeVector};
use super::forward::Forward;
use super::move_to::MoveTo;
use super::scales::{Direction, Side};
use super::scene::Scene;
use super::turn::Turn;
use super::view::View;
use crate::ant::Settings;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::ant::automaton::{Discovery, Errand};
use crate::ant::route::{Content, Route};
use crate::random::stream;
use crate::{Action, Failure, Senses, Status};

/// The paper's ticks in a second, by which `search_time` is counted.
const TICK_RATE: f64 = 10.0;

#[derive(Debug, Clone, Copy)]
enum State {
    Start,
    Forward(Forward),
    Choose,
    Bypass(Bypass),
    Turn(Turn),
    /// Turning to the food, so that the last scene's heading leads to it.
    FaceFood,
    MoveTo(MoveTo),
    Arrived,
}

pub(in crate::ant) struct Search {
    settings: Settings,
    state: State,
    choose: Choose,
    scenes: Vec<Scene>,
    home: HomeVector,
    actions: [Action; 2],
    ticks: u32,
}

impl Search {
    pub fn new(settings: Settings, seed: u64) -> Self {
        let (choose, home) = (Choose::new(stream(seed, 0)), HomeVector::default());
        Self {
            settings,
            state: State::Start,
            choose,
            scenes: vec![],
            home,
            actions: Default::default(),
            ticks: 0,
        }
    }

    #[rustfmt::skip]
    fn arcs(&mut self, view: &View) -> (State, Action) {
        let on = |state| (state, Action::Stop);
        let landmark_in_sight = view.landmarks.iter().any(|landmark| landmark.can_be_passed());
        let turn_to_food = view.food.and_then(|food| food.place.direction.turn_into(Direction::Front));
        match self.state {
            State::Arrived                          => on(State::Arrived),
            State::MoveTo(mut move_to) => match move_to.step(view, view.food) {
                Act(action)                         => (State::MoveTo(move_to), action),
                Done(true)                          => on(State::Arrived),
                Done(false)                         => on(State::Start),
            },
            State::FaceFood => match turn_to_food {
                Some(side)                          => (State::FaceFood, side.turn()),
                None                                => on(self.store(Scene::open(view), State::MoveTo(MoveTo::default()))),
            },
            _ if view.food.is_some()                => on(State::FaceFood),
            State::Start if landmark_in_sight       => on(State::Choose),
            State::Start                            => on(self.cross_open_floor(view)),
            State::Forward(_) if landmark_in_sight  => on(State::Choose),
            State::Forward(mut forward) => match (forward.is_swerving(), forward.step(view), forward.is_swerving()) {
                (true, _, false)                    => on(self.cross_open_floor(view)),
                (_, action, _)                      => (State::Forward(forward), action),
            },
            State::Choose => match self.choose.step(view) {
                Some(scene)                         => on(self.pass(scene)),
                None                                => on(State::Start),
            },
            State::Bypass(mut bypass) => match bypass.step(view) {
                Act(action)                         => (State::Bypass(bypass), action),
                Done(()) if landmark_in_sight       => on(State::Choose),
                Done(())                            => on(self.turn(bypass.side())),
            },
            State::Turn(mut turn) => match turn.step(view) {
                Act(action)                         => (State::Turn(turn), action),
                Done(true)                          => on(State::Choose),
                Done(false)                         => on(self.cross_open_floor(view)),
            },
        }
    }

    fn store(&mut self, scene: Scene, then: State) -> State {
        self.scenes.push(scene);
        then
    }

    fn cross_open_floor(&mut self, view: &View) -> State {
        self.store(Scene::open(view), State::Forward(Forward::default()))
    }

    fn pass(&mut self, scene: Scene) -> State {
        let bypass = scene
            .passing
            .map(|base| Bypass::new(base, base.edge.place.direction, self.settings.paper.coast_ticks));
        self.store(scene, bypass.map_or(State::Start, State::Bypass))
    }

    fn turn(&mut self, side: Side) -> State {
        self.choose.leave_sector();
        State::Turn(Turn::new(side))
    }

    fn discovery(&mut self) -> Result<Discovery, String> {
        let route = Route::new(&Content::Scenes(std::mem::take(&mut self.scenes)))
            .map_err(|error| error.to_string())?;
        Ok(Discovery { route, come_back: Box::new(ComeBack::new(self.home, self.settings)) })
    }
}

impl Errand<Discovery> for Search {
    fn step(&mut self, senses: &Senses) -> Step<Result<Discovery, Status>> {
        let view = View::new(senses, &self.settings, self.actions);
        let action;
        (self.state, action) = self.arcs(&view);
        self.actions = [action, self.actions[0]];
        self.home.count(action, &view);
        self.ticks += 1;
        // A leg's ticks stand for its length, so turning on the spot is left out.
        if let (Some(scene), Action::Forward) = (self.scenes.last_mut(), action) {
            scene.ticks = scene.ticks.saturating_add(1);
        }
        match self.state {
            State::Arrived => Done(self.discovery().map_err(|reason| Failure::NoPlan.because(reason))),
            _ if f64::from(self.ticks) >= self.settings.search_time * TICK_RATE => {
                Done(Err(Failure::GoalNotFound.because(format!("found no food in {} ticks", self.ticks))))
            }
            _ => Act(action),
        }
    }

    fn states(&self) -> Vec<&'static str> {
        vec![match &self.state {
            State::Start | State::Forward(_) => "Forward",
            State::Choose => "Choose",
            State::Bypass(bypass) => bypass.name(),
            State::Turn(_) => "Turn",
            State::FaceFood | State::MoveTo(_) | State::Arrived => "MoveTo",
        }]
    }
}
