//! Search (middle level): the scout strides from one look round to the next until it sees food.

use super::choose::{Choose, Stride};
use super::explore::Explore;
use super::look_around::LookAround;
use super::move_to::MoveTo;
use super::pilot::{Pilot, Target};
use super::record::{Floor, Memory, Stretch};
use super::repeat_path::RepeatPath;
use super::surroundings::{Object, Surroundings};
use crate::ant::Settings;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::ant::automaton::{Discovery, Errand};
use crate::ant::route::Content;
use crate::geometry::Point;
use crate::random::stream;
use crate::{Action, Failure, Senses, Sighting, Status};

/// A stride is dropped when the way round something is this many metres longer than the straight
/// one; or, for a stride through walls, this many.
const LONGEST_DETOUR: f64 = 0.9;
const LONGEST_DETOUR_ROUND_WALLS: f64 = 6.0;
/// Indoors, the scout makes for food that it sees within this many metres.
const FOOD_WITHIN: f64 = 1.6;

#[derive(Debug, Clone, Copy)]
enum State {
    Start,
    LookAround(LookAround),
    Choose,
    Explore,
    Forward { stride: Stride, until: f64 },
    MoveTo(MoveTo),
    Arrived(Point),
}

pub(in crate::ant) struct Search {
    around: Surroundings,
    memory: Memory,
    floor: Floor,
    pilot: Pilot,
    choose: Choose,
    /// In its place, once the scout has found itself to be in a building.
    explore: Option<Explore>,
    /// Food that could not be got at.
    shunned: Vec<Point>,
    state: State,
}

impl Search {
    pub fn new(settings: Settings, seed: u64) -> Self {
        Self {
            around: Surroundings::new(settings),
            memory: Memory::default(),
            floor: Floor::default(),
            pilot: Pilot::new(stream(seed, 0)),
            choose: Choose::new(stream(seed, 1)),
            explore: None,
            shunned: vec![],
            state: State::Start,
        }
    }

    #[rustfmt::skip]
    fn arcs(&mut self) -> (State, Action) {
        let on = |state| (state, Action::Stop);
        let around = &self.around;
        match (self.state, self.nearest_food()) {
            (State::Arrived(food), _)                => on(State::Arrived(food)),
            (State::MoveTo(move_to), Some(food)) => match move_to.step(around, &mut self.pilot, &food) {
                Act(action)                          => (State::MoveTo(move_to), action),
                Done(true)                           => on(State::Arrived(food.at)),
                Done(false)                          => { self.shunned.push(food.at); on(State::Choose) }
            },
            (_, Some(food)) if self.may_go_to(&food) => on(State::MoveTo(MoveTo::new(around))),
            (State::Choose | State::Explore, food) if self.walls().is_some() => (State::Explore, self.explore(food)),
            (State::Explore, _)                      => on(State::Choose),
            (State::Start | State::MoveTo(_), _)     => on(State::LookAround(LookAround::new(around))),
            (State::LookAround(mut look), _) => match look.step(around) {
                Act(action)                          => (State::LookAround(look), action),
                Done(())                             => on(State::Choose),
            },
            (State::Choose, _)                       => on(self.stride()),
            (State::Forward { stride, until }, _) => match (stride.to - around.position()).norm() {
                ..0.5                                => on(self.look()),
                _ if self.is_in_vain(stride, until)  => { self.choose.give_up_on(stride); on(self.look()) }
                _                                    => (self.state, self.pilot.step(around, Target { wary: around.indoors, ..Target::near(stride.to, 0.45) })),
            },
        }
    }

    /// The way that the walls run, if there are walls to be searched among, and sonars to do it with.
    fn walls(&self) -> Option<f64> {
        self.around.walls().filter(|_| self.around.indoors && !self.around.pings.is_empty())
    }

    /// Food that shows through a door is no reason to make straight for it.
    fn may_go_to(&self, food: &Object) -> bool {
        self.walls().is_none() || (food.range < FOOD_WITHIN && self.around.odometer() - food.seen_at < 0.2)
    }

    fn explore(&mut self, food: Option<Object>) -> Action {
        let explore = self.explore.get_or_insert_with(|| Explore::new(&self.around));
        explore.lure = food.map(|food| food.at).or(explore.lure);
        explore.step(&self.around, &mut self.pilot, self.around.walls().unwrap_or_default())
    }

    fn is_in_vain(&self, stride: Stride, until: f64) -> bool {
        self.pilot.extra_distance() > longest_detour(stride) || self.around.clock > until
    }

    fn nearest_food(&self) -> Option<Object> {
        let wanted = |food: &&Object| {
            food.id == Sighting::FOOD && self.shunned.iter().all(|shunned| (shunned - food.at).norm() > 1.0)
        };
        let distance = |food: &&Object| (food.at - self.around.position()).norm();
        self.around
            .objects
            .confirmed()
            .filter(wanted)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .cloned()
    }

    fn stride(&mut self) -> State {
        self.floor.settle_walls();
        let stride = self.choose.step(&self.around, &self.floor);
        self.pilot.forget_detour();
        // Time enough at a tenth of a metre a second.
        let metres = (stride.to - self.around.position()).norm() + longest_detour(stride);
        State::Forward { stride, until: self.around.clock + 10.0 * metres }
    }

    fn look(&self) -> State {
        if self.choose.has_looked_from(&self.around) {
            State::Choose
        } else {
            State::LookAround(LookAround::new(&self.around))
        }
    }

    fn discovery(&mut self, food: Point) -> Result<Discovery, String> {
        self.floor.settle_walls();
        let way = self.explore.as_ref().map(|explore| explore.way(self.around.odometer()));
        let (route, angle) = self.memory.searched_route(&self.around, &self.floor, food, way.as_deref())?;
        let Content::Trail(trail) = route.content() else { return Err("the route is not a trail".into()) };
        let position = self.around.position() + Stretch::last_shift(way.as_deref());
        let come_back =
            RepeatPath::come_back(trail, self.around.clone(), self.pilot.clone(), position, angle);
        Ok(Discovery { come_back: Box::new(come_back), route })
    }
}

fn longest_detour(stride: Stride) -> f64 {
    if stride.through_walls { LONGEST_DETOUR_ROUND_WALLS } else { LONGEST_DETOUR }
}

impl Errand<Discovery> for Search {
    fn step(&mut self, senses: &Senses) -> Step<Result<Discovery, Status>> {
        self.around.update(senses);
        self.memory.note(&mut self.around, senses);
        self.floor.note(&self.around);
        let action;
        (self.state, action) = self.arcs();
        match (self.state, self.around.settings.search_time) {
            (State::Arrived(food), _) => {
                Done(self.discovery(food).map_err(|reason| Failure::NoPlan.because(reason)))
            }
            (_, limit) if self.around.clock >= limit => {
                Done(Err(Failure::GoalNotFound.because(format!("found no food in {limit} s"))))
            }
            _ => Act(action),
        }
    }

    fn set_speed(&mut self, speed: f64) {
        self.around.settings.speed = speed;
    }

    fn states(&self) -> Vec<&'static str> {
        match self.state {
            State::Start | State::LookAround(_) => vec!["LookAround"],
            State::Choose => vec!["Choose"],
            State::Explore => {
                let below = self.explore.iter().map(Explore::state_name);
                ["Explore"].into_iter().chain(below).chain(self.pilot.trouble()).collect()
            }
            State::Forward { .. } => ["Forward"].into_iter().chain(self.pilot.trouble()).collect(),
            State::MoveTo(_) | State::Arrived(_) => {
                ["MoveTo"].into_iter().chain(self.pilot.trouble()).collect()
            }
        }
    }

    fn watch(&mut self, senses: &Senses) {
        self.around.watch(senses);
        self.memory.note(&mut self.around, senses);
    }
}
