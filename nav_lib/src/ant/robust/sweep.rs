//! Sweep (bottom level): the search of a robot that is lost, or cannot see its goal. It looks round
//! from one place after another: on widening rings in the open, and along the corridor indoors.

use std::f64::consts::TAU;

use super::look_around::LookAround;
use super::pilot::{Pilot, Target};
use super::surroundings::Surroundings;
use crate::Action;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::geometry::{Point, Vector, unit};

/// From one ring to the next, and between looks on a ring, as a share of the sight.
const PITCH: f64 = 1.5;
const MAX_RINGS: f64 = 2.0;
/// Indoors there are this many hops, each of at most this many metres.
const HOPS: usize = 3;
const LONGEST_HOP: f64 = 1.8;

#[derive(Debug, Clone, Copy)]
enum State {
    Next,
    Forward { to: Point, until: f64 },
    LookAround(LookAround),
}

#[derive(Debug, Clone)]
enum Places {
    /// Those that are left, the next last.
    Rings(Vec<Point>),
    /// Those that have been looked from.
    Hops(Vec<Point>),
}

#[derive(Debug, Clone)]
pub(super) struct Sweep {
    places: Places,
    state: State,
}

impl Sweep {
    /// A search for something within `radius` of the robot.
    pub fn new(around: &Surroundings, radius: f64) -> Self {
        let places = if around.indoors { Places::Hops(vec![]) } else { Places::Rings(rings(around, radius)) };
        Self { places, state: State::Next }
    }

    pub fn name(&self) -> &'static str {
        match self.places {
            Places::Rings(_) => "Spiral",
            Places::Hops(_) => "Probe",
        }
    }

    #[rustfmt::skip]
    pub fn step(&mut self, around: &Surroundings, pilot: &mut Pilot) -> Step {
        use State::{Forward, Next};
        let distance = |to: Point| (to - around.position()).norm();
        let longest_detour = if around.indoors { 0.3 } else { 1.5 };
        let action;
        (self.state, action) = match self.state {
            Next => match self.next_place(around) {
                Some(to)                       => { pilot.forget_detour(); (Forward { to, until: around.clock + 10.0 + 10.0 * distance(to) }, Action::Stop) }
                None                           => return Done(()),
            },
            Forward { to, until } if distance(to) < 0.45 || around.clock > until || pilot.extra_distance() > longest_detour
                                               => (State::LookAround(LookAround::new(around)), Action::Stop),
            Forward { to, .. }                 => (self.state, pilot.step(around, Target { wary: around.indoors, ..Target::near(to, 0.4) })),
            State::LookAround(mut look) => match look.step(around) {
                Act(action)                    => (State::LookAround(look), action),
                Done(())                       => (Next, Action::Stop),
            },
        };
        Act(action)
    }

    fn next_place(&mut self, around: &Surroundings) -> Option<Point> {
        match &mut self.places {
            Places::Rings(places) => places.pop(),
            Places::Hops(visited) => {
                visited.push(around.position());
                (visited.len() <= HOPS).then(|| most_open(around, visited))
            }
        }
    }
}

/// The least is a small ring, from which to see behind whatever may hide the goal.
fn rings(around: &Surroundings, radius: f64) -> Vec<Point> {
    let pitch = radius.clamp(1.0_f64.min(around.settings.sight / 2.0), PITCH * around.settings.sight);
    let rings = ((radius - around.settings.sight) / pitch).round().clamp(1.0, MAX_RINGS) as u32;
    let looks = if pitch < around.settings.sight { 3 } else { 6 };
    let place = |ring: u32, look: u32| {
        let direction = unit(around.pose().yaw + TAU * f64::from(look) / f64::from(looks * ring));
        around.position() + direction * pitch * f64::from(ring)
    };
    (1..=rings).flat_map(|ring| (0..looks * ring).map(move |look| place(ring, look))).rev().collect()
}

/// A hop in the direction that is most open and least visited. Each echo is taken for a wall that
/// goes on across its ray, which leaves a corridor's length open, and a doorway not.
fn most_open(around: &Surroundings, visited: &[Point]) -> Point {
    let here = around.position();
    let hop = |direction: Vector| {
        let facing =
            around.echoes().filter(|echo| (echo.at - here).norm() < 1.5 && echo.ray.dot(&direction) > 0.1);
        let runs = facing.map(|echo| (echo.at - here).dot(&echo.ray) / echo.ray.dot(&direction));
        let run = runs.filter(|&run| run > 0.0).fold(2.0 * LONGEST_HOP, f64::min);
        let to = here + direction * run.min(LONGEST_HOP + 0.45);
        (run.min(3.0) + visited.iter().map(|place| (place - to).norm()).fold(LONGEST_HOP, f64::min), to)
    };
    let hops = (0..36).map(|step| hop(unit(around.pose().yaw + TAU * f64::from(step) / 36.0)));
    hops.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(here, |(_, to)| to)
}
