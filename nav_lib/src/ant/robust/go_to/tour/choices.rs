//! Which of its beliefs a tour goes by, and which way it takes.

use std::ops::ControlFlow::{self, Break, Continue};

use super::super::stall::Stall;
use super::super::trip::{Belief, Trip};
use super::super::whereabouts::{Candidate, Whereabouts, agree};
use super::complaints::not_on_route;
use super::{MAX_PROVING_RUNS, Outcome, State, Tour};
use crate::ant::robust::leg::Follower;
use crate::geometry::Pose;

/// The robot changes its mind for a place that is this many times likelier.
const CHANGE_OF_MIND: f64 = 3.0;
/// Above these odds it takes this many times, since the other is mostly the same place on a route that has not been joined.
const SETTLED: f64 = 8.0;
const CHANGE_OF_SETTLED_MIND: f64 = 200.0;
/// It keeps to a change for this many seconds.
const THINK_FOR: f64 = 3.0;
/// It claims no arrival while another place is more than this share as likely.
const RIVAL: f64 = 0.1;
/// Setting off for a strand that is a metre to one side is as bad as driving this many more.
const ASIDE: f64 = 20.0;

impl Tour {
    /// The likeliest of those that put the robot somewhere else than its trip does.
    fn rival(&self) -> Option<&Candidate> {
        let (own, _) = self.fix()?;
        let is_elsewhere =
            |candidate: &&Candidate| !agree(&self.network, candidate.fix(&self.follower.around), own);
        self.whereabouts.as_ref()?.ranked().into_iter().find(is_elsewhere)
    }

    pub(super) fn has_rival(&self) -> bool {
        self.rival().is_some_and(|rival| rival.locator.odds() > RIVAL * self.follower.locator.odds())
    }

    pub(super) fn change_mind(&mut self) -> ControlFlow<Outcome, Option<State>> {
        let odds = self.follower.locator.odds();
        let (clock, factor) = (
            self.follower.around.clock,
            if odds < SETTLED { CHANGE_OF_MIND } else { CHANGE_OF_SETTLED_MIND },
        );
        let is_better =
            |rival: &&Candidate| rival.locator.odds() > factor * odds && clock - self.changed_at > THINK_FOR;
        // A look round is finished first, since the rest of it may change the robot's mind again.
        let is_looking = self.trip.as_ref().is_some_and(|trip| trip.leg.is_looking());
        let Some((rival, (own, _))) = self.rival().filter(is_better).zip(self.fix()).filter(|_| !is_looking)
        else {
            return Continue(None);
        };
        let belief = self.belief_of(rival);
        if self.ways.cost_from(&self.network, belief.fix.location).is_none()
            && !(belief.locator.is_sure() && belief.locator.has_recognised())
        {
            return Continue(None);
        }
        self.whereabouts
            .iter_mut()
            .for_each(|whereabouts| whereabouts.demote(own, odds, &self.follower.around));
        self.changed_at = clock;
        // What the robot found shut is not where it thought.
        if !self.follower.locator.has_been_on_route() && !std::mem::take(&mut self.closed).is_empty() {
            self.ways = self.network.ways_to(self.itinerary.place(), &[]);
        }
        Continue(Some(self.set_off(Some(belief))?))
    }

    /// Closes the way ahead if it has stayed shut, and there is another.
    pub(super) fn take_another_way(&mut self) -> ControlFlow<Outcome, Option<State>> {
        let Some((seconds, trip)) = self.stall.update(&self.follower).zip(self.trip.as_ref()) else {
            return Continue(None);
        };
        let Follower { around, locator, .. } = &mut self.follower;
        // To a robot that has recognised nothing, a shut way is more likely a wall.
        if !std::mem::replace(&mut self.stall.is_weighed, true) && !locator.has_been_on_route() {
            locator.demote_to(locator.odds() / CHANGE_OF_MIND);
        }
        if seconds < around.settings.reroute_after
            || trip.course_left(locator) < 1.0
            || std::mem::replace(&mut self.stall.is_handled, true)
        {
            return Continue(None);
        }
        let closed = [self.closed.clone(), self.network.same_spot(trip.closure(locator))].concat();
        let ways = self.network.ways_to(self.itinerary.place(), &closed);
        if ways.cost_from(&self.network, trip.fix(&self.follower, &self.network).location).is_none() {
            return Continue(None);
        }
        (self.closed, self.ways, self.stall) = (closed, ways, Stall::new(&self.follower));
        Continue(Some(self.set_off(self.own_belief())?))
    }

    pub(super) fn set_off_after_look(&mut self) -> ControlFlow<Outcome, State> {
        let around = &self.follower.around;
        self.whereabouts.iter_mut().for_each(|whereabouts| whereabouts.weigh_look(around));
        let ranked = self.whereabouts.as_ref().map_or(vec![], Whereabouts::ranked);
        let has_way = |candidate: &&&Candidate| {
            self.ways.cost_from(&self.network, candidate.fix(around).location).is_some()
        };
        // A robot that is much likelier to be where no way leads from must make sure of that.
        let is_near_best = |candidate: &&&Candidate| {
            CHANGE_OF_MIND.powi(2) * candidate.locator.odds() > ranked[0].locator.odds()
        };
        let belief = ranked
            .iter()
            .filter(is_near_best)
            .find(has_way)
            .or(ranked.first())
            .map(|candidate| self.belief_of(candidate));
        let state = self.set_off(belief)?;
        self.trip = self.trip.take().map(|trip| trip.having_looked(&self.follower));
        Continue(state)
    }

    pub(super) fn set_off(&mut self, belief: Option<Belief>) -> ControlFlow<Outcome, State> {
        let Some(belief) = belief else { return Break(Err(not_on_route())) };
        let (network, is_sure) = (&self.network, belief.locator.is_sure() && belief.locator.has_recognised());
        self.trip = Some(match self.ways.from(network, belief.fix.location) {
            Some(way) => Trip::along(
                &way,
                &network.places[self.itinerary.place()],
                &belief,
                network,
                &mut self.follower,
            ),
            None if !is_sure && self.proving_runs < MAX_PROVING_RUNS => {
                self.proving_runs += 1;
                Trip::to_prove(&belief, network, &mut self.follower)
            }
            None => return Break(Err(self.no_way(belief.fix.location))),
        });
        Continue(State::Drive)
    }

    pub(super) fn prove(&mut self) -> State {
        self.proving_runs += 1;
        self.trip =
            self.own_belief().map(|belief| Trip::to_prove(&belief, &self.network, &mut self.follower));
        State::Drive
    }

    pub(super) fn own_belief(&self) -> Option<Belief> {
        self.trip.as_ref().map(|trip| trip.belief(&self.follower, &self.network))
    }

    /// Of all the strands that have the robot where `likeliest` does, the best to set off on.
    fn belief_of(&self, likeliest: &Candidate) -> Belief {
        let (around, network) = (&self.follower.around, &*self.network);
        let is_same_place = |other: &&Candidate| {
            other.locator.odds() > (likeliest.locator.odds() / CHANGE_OF_MIND).min(1.0)
                && agree(network, other.fix(around), likeliest.fix(around))
        };
        // A wall may stand between the robot and a strand that is off to one side.
        let cost = |other: &Candidate| {
            Some(
                self.ways.cost_from(network, other.fix(around).location)?
                    + ASIDE * other.aside(network).powi(2),
            )
        };
        let same_place = self.whereabouts.iter().flat_map(Whereabouts::ranked).filter(is_same_place);
        let cheapest = same_place
            .filter_map(|other| Some((cost(other)? + 2.0 / (1.0 + other.locator.odds()), other)))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let chosen = cheapest.map_or(likeliest, |(_, other)| other);
        let (locator, course) = (chosen.locator.clone(), network.strands[chosen.strand].course.clone());
        Belief { locator, course, frame: Pose::default(), fix: chosen.fix(around) }
    }
}
