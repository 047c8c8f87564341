//! Explore (bottom level): searches a building. The scout goes from place to place, a metre apart, and turns
//! at each to hear the ways on. It takes the nearest that leads somewhere new, and looks into each room.

mod openings;
mod places;
mod revisits;

use std::f64::consts::TAU;

use super::look_around::LookAround;
use super::pilot::{Pilot, Target};
use super::record::Stretch;
use super::surroundings::{Ping, Surroundings, off_square};
use crate::ant::automaton::Step::Act;
use crate::geometry::{Point, Vector, wrap_angle};
use crate::{Action, Sighting};
use openings::{Opening, Survey, survey};
use places::{Choice, Hop, Places, STALE};
use revisits::{Drift, Revisits};

/// Sonars to either side of the front leave this many radians of a turn undone.
const SPARED: f64 = 1.0;
const TURN_RATE: f64 = 1.0;
/// In metres: a place is reached, and one on the way back is passed.
const REACHED: f64 = 0.07;
const PASSED: f64 = 0.15;
/// People hang markers along the ways that lead somewhere. A place with one in view within this many metres is on such a way.
const MARKED_WITHIN: f64 = 1.9;
/// It is in view if it was seen within this many metres of driving.
const IN_VIEW: f64 = 0.3;
/// A move is given up after this many seconds, and this many more for each metre.
const PATIENCE: [f64; 2] = [10.0, 10.0];

#[derive(Debug, Clone)]
enum State {
    /// With the direction of the door by which it has just come.
    Listen {
        turned: f64,
        last_yaw: f64,
        pings: Vec<Ping>,
        door: Option<f64>,
    },
    /// A turn with stops, in which the camera reads markers across a room.
    Look(LookAround),
    /// The next hop is last.
    Return(Vec<Hop>),
    Venture(Opening),
}

#[derive(Debug, Clone)]
pub(super) struct Explore {
    places: Places,
    revisits: Revisits,
    state: State,
    /// The clock at which the present move is given up.
    deadline: f64,
    /// The odometer when the scout found itself to be indoors.
    began_at: f64,
    /// The odometer when it last left a place.
    left_at: f64,
    /// Food that has been seen from afar.
    pub lure: Option<Point>,
}

impl Explore {
    pub fn new(around: &Surroundings) -> Self {
        let (mut places, began_at) = (Places::default(), around.odometer());
        places.add(around.position(), began_at..began_at, None);
        Self {
            places,
            revisits: Revisits::default(),
            state: listen(around, None),
            deadline: 0.0,
            began_at,
            left_at: began_at,
            lure: None,
        }
    }

    pub fn state_name(&self) -> &'static str {
        match self.state {
            State::Listen { .. } => "Listen",
            State::Look(_) => "LookAround",
            State::Return(_) => "Return",
            State::Venture(_) => "Forward",
        }
    }

    /// The stretches of the odometer that lead from the start to here, without the dead ends.
    pub fn way(&self, odometer: f64) -> Vec<Stretch> {
        let last = Stretch { odometer: self.left_at..odometer, shift: Vector::zeros() };
        let mut way: Vec<Stretch> = std::iter::once(last).chain(self.places.way_back()).collect();
        // The route begins at the origin, so it is the later stretches that are moved.
        let first = self.places.all[0].moved;
        way.push(Stretch { odometer: 0.0..self.began_at, shift: first });
        way.into_iter().rev().map(|stretch| Stretch { shift: stretch.shift - first, ..stretch }).collect()
    }

    pub fn step(&mut self, around: &Surroundings, pilot: &mut Pilot, walls: f64) -> Action {
        if let Some(drift) = self.revisits.watch(around) {
            self.correct(drift);
        }
        let (here, yaw, is_late) = (around.position(), around.pose().yaw, around.clock > self.deadline);
        let (target, stop) = match &mut self.state {
            State::Listen { turned, last_yaw, pings, door } => {
                *turned += wrap_angle(yaw - std::mem::replace(last_yaw, yaw));
                pings.extend(&around.pings);
                if *turned < TAU - SPARED {
                    return Action::velocity(0.0, TURN_RATE);
                }
                let ahead = door.map_or(walls, |door| door - off_square(door - walls));
                let (heard, is_past_door) = (survey(here, around.radius(), ahead, pings), door.is_some());
                self.take_survey(around, heard, is_past_door);
                return Action::Stop;
            }
            State::Look(look) => {
                let Act(action) = look.step(around) else {
                    self.choose(around);
                    return Action::Stop;
                };
                return action;
            }
            State::Return(hops) => match hops[..] {
                [.., Hop { by: Some(by), .. }] => (by, false),
                [.., Hop { to, .. }] => (self.places.all[to].at, hops.len() == 1),
                [] => (here, true),
            },
            State::Venture(opening) => (opening.by.unwrap_or(opening.to), true),
        };
        if (target - here).norm() < if stop { REACHED } else { PASSED } {
            self.move_on(around);
        } else if is_late {
            self.give_up(around, target);
        } else {
            return pilot.step(around, Target { stop, ..Target::near(target, 0.0) });
        }
        pilot.forget_detour();
        Action::Stop
    }

    fn correct(&mut self, drift: Drift) {
        self.places.correct(drift);
        if let State::Return(hops) = &mut self.state {
            for Hop { to, by } in hops {
                by.iter_mut().for_each(|by| *by += drift.since(self.places.all[*to].heard_at));
            }
        }
    }

    fn take_survey(&mut self, around: &Surroundings, heard: Survey, is_past_door: bool) {
        let is_marked = around.objects.confirmed().any(|marker| {
            marker.id > Sighting::FOOD
                && (marker.at - around.position()).norm() < MARKED_WITHIN
                && around.odometer() - marker.seen_at < IN_VIEW
        });
        let is_in_room = if is_marked { Some(false) } else { is_past_door.then(|| heard.is_of_a_room()) };
        // The first door that leads to a corridor shows that all before it was a room.
        if is_in_room == Some(false) && self.places.all.iter().all(|place| place.entrance.is_none()) {
            self.places.all.iter_mut().for_each(|place| place.entrance = Some(place.at));
        }
        let place = &mut self.places.all[self.places.here];
        (place.at, place.heard_at, place.untried) = (around.position(), around.odometer(), heard.openings);
        place.unmarked = if is_marked { 0 } else { place.unmarked + u32::from(!place.is_searched) };
        place.is_searched = true;
        place.entrance = is_in_room.map_or(place.entrance, |is_in_room| is_in_room.then_some(place.at));
        match is_in_room {
            Some(true) => self.state = State::Look(LookAround::new(around)),
            _ => self.choose(around),
        }
    }

    /// At the end of one move.
    fn move_on(&mut self, around: &Surroundings) {
        match &mut self.state {
            State::Return(hops) => {
                if hops.last_mut().and_then(|hop| hop.by.take()).is_none() {
                    self.places.here = hops.pop().map_or(self.places.here, |hop| hop.to);
                    self.left_at = around.odometer();
                }
                let age = around.odometer() - self.places.all[self.places.here].heard_at;
                match hops.last() {
                    // A door is too narrow to be driven from memory.
                    Some(Hop { by: Some(_), .. }) | None if age > STALE => self.state = listen(around, None),
                    Some(_) => self.set_deadline(around),
                    None => self.choose(around),
                }
            }
            State::Venture(opening) => {
                let (is_lined_up, Opening { is_door, direction, .. }) =
                    (opening.by.take().is_some(), *opening);
                let before = self.places.all[self.places.here].at;
                // Before a door is a place of its own, so that the way back leads squarely through it too.
                self.add_place(around, (is_door && !is_lined_up).then_some(before));
                match is_lined_up {
                    true => self.set_deadline(around),
                    false => self.state = listen(around, is_door.then_some(direction)),
                }
            }
            State::Listen { .. } | State::Look(_) => {}
        }
    }

    fn give_up(&mut self, around: &Surroundings, target: Point) {
        match &self.state {
            State::Return(hops) => {
                hops.last().into_iter().for_each(|hop| self.places.unlink(self.places.here, hop.to))
            }
            _ => self.places.shun(target),
        }
        self.add_place(around, None);
        self.places.forget_unreachable();
        self.state = listen(around, None);
    }

    fn add_place(&mut self, around: &Surroundings, by: Option<Point>) {
        let since = std::mem::replace(&mut self.left_at, around.odometer());
        self.places.add(around.position(), since..around.odometer(), by);
    }

    fn choose(&mut self, around: &Surroundings) {
        self.state = match self.places.choose(around.pose().yaw, around.odometer(), self.lure) {
            Some(Choice::Take(opening)) => State::Venture(opening),
            Some(Choice::GoBack(hops)) => State::Return(hops),
            None => {
                self.places.forget();
                listen(around, None)
            }
        };
        self.set_deadline(around);
    }

    fn set_deadline(&mut self, around: &Surroundings) {
        let target = match &self.state {
            State::Return(hops) => hops.last().map(|hop| self.places.all[hop.to].at),
            State::Venture(opening) => Some(opening.to),
            State::Listen { .. } | State::Look(_) => None,
        };
        let metres = target.map_or(0.0, |target| (target - around.position()).norm());
        self.deadline = around.clock + PATIENCE[0] + PATIENCE[1] * metres;
    }
}

fn listen(around: &Surroundings, door: Option<f64>) -> State {
    State::Listen { turned: 0.0, last_yaw: around.pose().yaw, pings: vec![], door }
}
