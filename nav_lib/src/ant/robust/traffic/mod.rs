//! Traffic (bottom level): foragers share one track by radio, as trains do a single line.
//!
//! A robot's sonars face forward, so it cannot keep off another that comes from the side. Here no two move near
//! each other, except in file. Of two that meet, one stands aside where it finds room, so a door needs no map.

mod passing_place;
mod rules;

use super::course::{Course, RoutePoint};
use super::leg::Follower;
use super::pilot::Target;
use crate::ant::beacon::{Beacon, Beacons, Stage};
use crate::{Action, Sighting};
use passing_place::{PassingPlace, Site};
use rules::Duty;

/// Seconds for which a robot listens for the others before it sets out.
const LISTENING: f64 = 4.0;
/// It stands for a robot that does not make way for at most this many seconds.
const LONGEST_STAND: f64 = 90.0;
/// A passing place is reached within this many metres, or is given up after this many seconds.
const REACHED: f64 = 0.1;
const LONGEST_MOVE: f64 = 25.0;
/// A robot that finds no room to park goes back along the path to look for some, up to this many metres.
const FARTHEST_PARKING: f64 = 10.0;
/// The distance from home of a robot that cannot see it.
const OUT_OF_SIGHT: f64 = 1000.0;

#[derive(Debug, Clone, Copy)]
enum State {
    Waiting,
    OnPath,
    /// With no place, none is free, and it backs along the path.
    Leaving(Option<PassingPlace>),
    Aside(PassingPlace),
    Rejoining(PassingPlace),
    Parked,
}

/// What the robot is about.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trip<'a> {
    pub course: &'a Course,
    pub is_outbound: bool,
    /// Whether it is looking round for the route.
    pub is_looking: bool,
    pub food_is_gone: bool,
    /// Whether it has come home for the last time.
    pub is_over: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Traffic {
    state: State,
    /// Seconds in this state; on the path, for which it has stood.
    elapsed: f64,
    ticket: u32,
    /// From home, as first seen. Were it measured afresh, two robots might each take the other to be nearer.
    waiting_distance: Option<f64>,
    tried: Vec<RoutePoint>,
    pub is_standing: bool,
}

impl Traffic {
    pub fn new() -> Self {
        Self {
            state: State::Waiting,
            elapsed: 0.0,
            ticket: 0,
            waiting_distance: None,
            tried: vec![],
            is_standing: false,
        }
    }

    pub fn is_parked(&self) -> bool {
        matches!(self.state, State::Parked)
    }

    /// What it is doing in place of the leg.
    pub fn state_name(&self) -> Option<&'static str> {
        match self.state {
            State::Waiting | State::OnPath => self.is_standing.then_some("Queue"),
            State::Parked => Some("Park"),
            _ => Some("MakeWay"),
        }
    }

    /// Gives no action when the leg may be driven.
    pub fn step(
        &mut self,
        trip: Trip,
        follower: &mut Follower,
        beacons: &mut Beacons,
        seconds: f64,
    ) -> Option<Action> {
        self.elapsed += seconds;
        if matches!(self.state, State::Waiting) && trip.is_looking {
            self.elapsed = 0.0;
            return None;
        }
        let peers: Vec<Beacon> = beacons.peers().copied().collect();
        let own = self.beacon(beacons.call_sign, trip, follower);
        let site = Site { course: trip.course, follower, peers: &peers };
        let duties = peers.iter().map(|peer| rules::duty(&own, peer, trip.course.path.length()));
        let duty = duties.max().unwrap_or(Duty::Go);
        if let Some(next) = self.next_state(trip, &site, &own, duty) {
            (self.state, self.elapsed) = (next, 0.0);
        }
        let target = match self.state {
            State::Leaving(Some(place)) => Some(site.own(place.at)),
            State::Leaving(None) => Some(site.own(trip.course.at(follower.locator.along() - 0.6))),
            State::Rejoining(place) => Some(site.own(trip.course.at(place.along))),
            _ => None,
        };
        let may_go =
            matches!(self.state, State::OnPath) && (duty == Duty::Go || self.elapsed > LONGEST_STAND);
        self.is_standing = target.is_none() && !may_go;
        beacons.say(self.beacon(beacons.call_sign, trip, follower));
        match target {
            Some(at) => Some(follower.pilot.step(&follower.around, Target::stop_at(at, 0.0))),
            None => self.is_standing.then_some(Action::Stop),
        }
    }

    #[rustfmt::skip]
    fn next_state(&mut self, trip: Trip, site: &Site, own: &Beacon, duty: Duty) -> Option<State> {
        use State::{Aside, Leaving, OnPath, Parked, Rejoining, Waiting};
        let is_at = |place: RoutePoint| (place - site.follower.locator.position()).norm() < REACHED;
        let (peers, is_late) = (site.peers.iter(), self.elapsed > LONGEST_MOVE);
        let may_set_out = || self.elapsed > LISTENING && rules::may_set_out(own, peers.clone(), trip.course.path.length());
        let is_held_back = || peers.clone().any(|peer| rules::holds_back(own, peer));
        Some(match self.state {
            Waiting if peers.clone().any(|peer| peer.food_is_gone)    => Parked,
            Waiting if may_set_out()                                  => OnPath,
            OnPath if trip.is_over || duty == Duty::MakeWay           => { self.tried.clear(); self.leave(trip, site) }
            OnPath if duty == Duty::Go                                => OnPath,
            Leaving(Some(place)) if is_at(place.at) && trip.is_over   => Parked,
            Leaving(Some(place)) if is_at(place.at)                   => Aside(place),
            Leaving(Some(place)) if is_late || !site.is_free(&place)  => self.leave(trip, site),
            Leaving(None) if trip.is_over && own.along > FARTHEST_PARKING.min(trip.course.path.length() / 2.0) => Parked,
            Leaving(None) if !trip.is_over && !is_held_back()         => OnPath,
            Leaving(None) if self.elapsed > 3.0                       => { self.tried.clear(); self.leave(trip, site) }
            Aside(place) if !is_held_back()                           => Rejoining(place),
            Rejoining(_) if duty == Duty::MakeWay                     => { self.tried.clear(); self.leave(trip, site) }
            Rejoining(place) if is_at(trip.course.at(place.along)) || self.elapsed > 8.0 => OnPath,
            _                                                         => return None,
        })
    }

    fn leave(&mut self, trip: Trip, site: &Site) -> State {
        let place = site.choose(&self.tried, trip.is_over);
        self.tried.extend(place.map(|place| place.at));
        self.ticket = site.peers.iter().map(|peer| peer.ticket).fold(self.ticket, u32::max).saturating_add(1);
        State::Leaving(place)
    }

    fn beacon(&mut self, call_sign: u32, trip: Trip, Follower { around, locator, .. }: &Follower) -> Beacon {
        let (stage, place) = match self.state {
            State::Waiting => (Stage::Waiting, None),
            State::OnPath | State::Rejoining(_) => (Stage::OnPath, None),
            State::Leaving(place) => (Stage::Leaving, place),
            State::Aside(place) => (Stage::Aside, Some(place)),
            State::Parked => (Stage::Parked, None),
        };
        let driven = place.filter(|_| stage == Stage::Aside).map_or(locator.along(), |place| place.along);
        let along = match stage {
            Stage::Waiting => *self.waiting_distance.get_or_insert_with(|| {
                let homes = around.objects.confirmed().filter(|object| object.id == Sighting::HOME);
                homes.map(|home| (home.at - around.position()).norm()).fold(OUT_OF_SIGHT, f64::min)
            }),
            _ if trip.is_outbound => driven,
            _ => trip.course.path.length() - driven,
        };
        Beacon {
            call_sign,
            stage,
            // One that parks has turned its back on home.
            is_outbound: trip.is_outbound || trip.is_over,
            is_moving: !self.is_standing,
            food_is_gone: trip.food_is_gone,
            ticket: self.ticket,
            along,
            at: place.map_or(locator.position(), |place| place.at).0,
        }
    }
}
