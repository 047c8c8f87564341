//! GoTo (middle level): finds where the robot is, and drives to one named place after another.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::super::leg::{Ending, Follower};
use super::super::look_around::LookAround;
use super::super::network::{Location, Network, Ways};
use super::super::surroundings::Moved;
use super::docking::{Docking, Manoeuvre};
use super::itinerary::Itinerary;
use super::survey::Survey;
use super::trip::{Belief, Sequel, Trip};
use super::whereabouts::{Candidate, Fix, Whereabouts, agree};
use crate::ant::automaton::Step::{self, Act, Done};
use crate::geometry::Pose;
use crate::{Action, Failure, Senses, Status};

/// The robot changes its mind for a place that is this many times likelier.
const CHANGE_OF_MIND: f64 = 3.0;
/// It claims no arrival while another place is more than this share as likely.
const RIVAL: f64 = 0.1;
/// It thinks of other routes again when it is this likely to be off its own.
const DOUBT: f64 = 0.2;
/// It drives off to find out where it is at most so many times.
const MAX_PROVING_RUNS: u32 = 2;
/// It gives up if it has recognised nothing after this many times its patience.
const PATIENCE_TO_FIND: f64 = 2.0;
/// Setting off for a strand that is a metre to one side is as bad as driving this many more.
const ASIDE: f64 = 20.0;
/// Wheels that go farther than this many metres while the robot is held are not just braking.
const PUSHED: f64 = 0.08;

enum State {
    /// Out of a dock, if the robot stands in one.
    SetOff(Manoeuvre),
    Find(LookAround),
    Drive,
    Dock(Docking),
    Wait {
        until: f64,
    },
}

type Outcome = Result<(), Status>;

pub(super) struct Tour {
    pub network: Arc<Network>,
    pub itinerary: Itinerary,
    pub follower: Follower,
    /// There is none until the robot has looked round.
    pub trip: Option<Trip>,
    /// They are kept only while the trip's own locator may be wrong.
    whereabouts: Option<Whereabouts>,
    state: State,
    /// To the next stop.
    ways: Ways,
    closed: Vec<Location>,
    proving_runs: u32,
    /// The clock when the robot last knew where it was, or was put down.
    knew_at: f64,
    /// How far its wheels have gone since it was last free to drive.
    pushed: f64,
}

impl Tour {
    pub fn new(
        network: Arc<Network>,
        itinerary: Itinerary,
        follower: Follower,
        whereabouts: Whereabouts,
        is_docked: bool,
    ) -> Self {
        let state = State::SetOff(Manoeuvre::back_out_if(is_docked));
        let ways = network.ways_to(itinerary.place(), &[]);
        Self {
            network,
            itinerary,
            follower,
            trip: None,
            whereabouts: Some(whereabouts),
            state,
            ways,
            closed: vec![],
            proving_runs: 0,
            knew_at: 0.0,
            pushed: 0.0,
        }
    }

    /// Goes on to other places, from wherever it is.
    pub fn retarget(&mut self, itinerary: Itinerary, is_docked: bool) {
        (self.itinerary, self.closed, self.proving_runs) = (itinerary, vec![], 0);
        self.ways = self.network.ways_to(self.itinerary.place(), &[]);
        self.state = match std::mem::replace(&mut self.state, State::Drive) {
            state @ (State::SetOff(_) | State::Find(_)) => state,
            state => State::SetOff(Manoeuvre::back_out_if(is_docked || matches!(state, State::Dock(_)))),
        };
    }

    /// Takes a move that a person has made. What the robot was about to do on the spot no longer applies, so it
    /// sets off for the same stop again.
    pub fn take_push(&mut self, moved: &Moved) {
        self.pushed += moved.shift.norm() + self.follower.around.radius() * moved.turn.abs();
        if self.pushed > PUSHED
            && matches!(self.state, State::SetOff(_) | State::Dock(_) | State::Wait { .. })
        {
            self.state = State::SetOff(Manoeuvre::default());
        }
    }

    pub fn states(&self) -> Vec<&'static str> {
        match (&self.state, &self.trip) {
            (State::SetOff(_), _) => vec!["SetOff"],
            (State::Dock(_), _) => vec!["Dock"],
            (State::Wait { .. }, _) => vec!["Wait"],
            (State::Drive, Some(trip)) => trip.leg.states(&self.follower.pilot),
            (State::Find(_) | State::Drive, _) => vec!["Find"],
        }
    }

    /// The seconds that it has yet to stand at this stop, if it has reached it.
    pub fn wait_left(&self) -> Option<f64> {
        if let State::Wait { until } = self.state {
            Some((until - self.follower.around.clock).max(0.0))
        } else {
            None
        }
    }

    /// Where the robot believes it is, and whether it is sure.
    pub fn fix(&self) -> Option<(Fix, bool)> {
        Some((self.trip.as_ref()?.fix(&self.follower, &self.network), self.knows_where()))
    }

    pub fn locate(&mut self, moved: &Moved) {
        let news = self.follower.around.take_news();
        self.whereabouts
            .iter_mut()
            .for_each(|whereabouts| whereabouts.update(moved, &news, &self.follower.around));
        let Some(trip) = &mut self.trip else { return };
        trip.leg.locate(&mut self.follower, moved, &news);
        let Follower { around, locator, .. } = &self.follower;
        if locator.is_beyond_doubt() {
            self.whereabouts = None;
        } else if self.whereabouts.is_none() && locator.elsewhere_share() > DOUBT {
            self.whereabouts = Some(Whereabouts::under_way(&self.network, around));
        }
        if self.knows_where() {
            self.knew_at = around.clock;
        }
    }

    pub fn step(&mut self, senses: &Senses, survey: &mut Survey) -> Step<Outcome> {
        self.pushed = 0.0;
        match self.arcs(senses, survey) {
            Continue((state, action)) => {
                self.state = state;
                Act(action)
            }
            Break(outcome) => Done(outcome),
        }
    }

    #[rustfmt::skip]
    fn arcs(&mut self, senses: &Senses, survey: &mut Survey) -> ControlFlow<Outcome, (State, Action)> {
        let (on, clock) = (|state| (state, Action::Stop), self.follower.around.clock);
        Continue(match std::mem::replace(&mut self.state, State::Drive) {
            State::SetOff(mut back_out) => match back_out.step(senses, clock) {
                Act(action)                     => (State::SetOff(back_out), action),
                Done(()) if self.trip.is_some() => on(self.set_off(self.own_belief())?),
                Done(())                        => on(State::Find(LookAround::new(&self.follower.around))),
            },
            State::Find(mut look) => match look.step(&self.follower.around) {
                Act(action)                     => (State::Find(look), action),
                Done(())                        => on(self.set_off_after_look()?),
            },
            State::Drive                        => self.drive()?,
            State::Dock(mut docking) => match docking.step(senses, clock, survey) {
                Act(action)                     => (State::Dock(docking), action),
                Done(Ok(()))                    => on(State::Wait { until: clock + self.itinerary.wait() }),
                Done(Err(cause))                => return Break(Err(Failure::NotDocked.because(format!("reached `{}`, but {cause}", self.place_name())))),
            },
            wait @ State::Wait { until } if clock < until => on(wait),
            State::Wait { .. }                  => on(self.next_stop()?),
        })
    }

    fn drive(&mut self) -> ControlFlow<Outcome, (State, Action)> {
        let Follower { around, locator, .. } = &self.follower;
        if around.clock - self.knew_at > PATIENCE_TO_FIND * around.settings.patience
            && !locator.has_been_on_route()
        {
            return Break(Err(not_on_route()));
        }
        if let Some(state) = self.change_mind()? {
            return Continue((state, Action::Stop));
        }
        if let Some(state) = self.take_another_way()? {
            return Continue((state, Action::Stop));
        }
        let Some(trip) = &mut self.trip else { return Break(Err(not_on_route())) };
        let was_looking = trip.leg.is_looking();
        let step = trip.leg.step(&mut self.follower);
        if was_looking && !trip.leg.is_looking() {
            self.whereabouts.iter_mut().for_each(|whereabouts| whereabouts.weigh_look(&self.follower.around));
        }
        let is_at_end = trip.course_left(&self.follower.locator) < 1.0;
        let (sequel, is_searching) = (trip.sequel, trip.leg.is_searching());
        let may_prove = self.proving_runs < MAX_PROVING_RUNS;
        let lacks_proof = is_at_end && may_prove && !self.follower.locator.has_been_on_route();
        #[rustfmt::skip]
        let state = match (step, sequel) {
            (_, Sequel::Proof) if self.knows_where() && !self.has_rival() => self.set_off(self.own_belief())?,
            (Act(_), _) if is_searching && lacks_proof                    => self.prove(),
            (Act(action), _)                                              => return Continue((State::Drive, action)),
            (Done(Ending::Arrived), Sequel::Proof)                        => self.set_off(self.own_belief())?,
            (Done(Ending::Arrived), Sequel::Change(location, _))          => self.change_at(location),
            (Done(Ending::Arrived), _) if self.has_rival() && may_prove   => self.prove(),
            (Done(Ending::Arrived), _) if self.has_rival()                => return Break(Err(self.ambiguous())),
            (Done(Ending::Arrived), Sequel::Arrival(place))               => self.arrive(place),
            (Done(_), _) if lacks_proof                                   => self.prove(),
            (Done(Ending::Failed(status)), _)                             => return Break(Err(self.on_the_way(status))),
            (Done(Ending::GoalGone), _)                                   => return Break(Err(self.ambiguous())),
        };
        Continue((state, Action::Stop))
    }

    fn knows_where(&self) -> bool {
        self.trip.is_some() && self.follower.locator.is_sure() && self.follower.locator.has_recognised()
    }

    /// The likeliest of those that put the robot somewhere else than its trip does.
    fn rival(&self) -> Option<&Candidate> {
        let (own, _) = self.fix()?;
        let is_elsewhere =
            |candidate: &&Candidate| !agree(&self.network, candidate.fix(&self.follower.around), own);
        self.whereabouts.as_ref()?.ranked().into_iter().find(is_elsewhere)
    }

    fn has_rival(&self) -> bool {
        self.rival().is_some_and(|rival| rival.locator.odds() > RIVAL * self.follower.locator.odds())
    }

    fn change_mind(&mut self) -> ControlFlow<Outcome, Option<State>> {
        let odds = self.follower.locator.odds();
        let is_better = |rival: &&Candidate| rival.locator.odds() > CHANGE_OF_MIND * odds;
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
        // What the robot found shut is not where it thought.
        if !std::mem::take(&mut self.closed).is_empty() {
            self.ways = self.network.ways_to(self.itinerary.place(), &[]);
        }
        Continue(Some(self.set_off(Some(belief))?))
    }

    /// Closes the way ahead if it has stayed shut, and there is another.
    fn take_another_way(&mut self) -> ControlFlow<Outcome, Option<State>> {
        let Some(trip) = &mut self.trip else { return Continue(None) };
        let stalled = trip.stalled_for(&self.follower);
        let closure = trip.closure(&self.follower.locator);
        if stalled < self.follower.around.settings.reroute_after
            || trip.course_left(&self.follower.locator) < 1.0
            || trip.has_no_other_way
        {
            return Continue(None);
        }
        let (closed, start) = (
            [self.closed.clone(), self.network.same_spot(closure)].concat(),
            trip.fix(&self.follower, &self.network).location,
        );
        let ways = self.network.ways_to(self.itinerary.place(), &closed);
        trip.has_no_other_way = ways.cost_from(&self.network, start).is_none();
        if trip.has_no_other_way {
            return Continue(None);
        }
        (self.closed, self.ways) = (closed, ways);
        Continue(Some(self.set_off(self.own_belief())?))
    }

    fn set_off_after_look(&mut self) -> ControlFlow<Outcome, State> {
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

    fn set_off(&mut self, belief: Option<Belief>) -> ControlFlow<Outcome, State> {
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

    fn prove(&mut self) -> State {
        self.proving_runs += 1;
        self.trip =
            self.own_belief().map(|belief| Trip::to_prove(&belief, &self.network, &mut self.follower));
        State::Drive
    }

    fn change_at(&mut self, location: Location) -> State {
        let around = &self.follower.around;
        (self.trip, self.whereabouts) = (None, Some(Whereabouts::at(&self.network, around, location)));
        State::Find(LookAround::new(around))
    }

    fn arrive(&self, place: Pose) -> State {
        let Follower { around, locator, .. } = &self.follower;
        match self.network.places[self.itinerary.place()].dock.clone() {
            Some(dock) => {
                State::Dock(Docking::new(dock, place.inverse().compose(locator.pose(around.pose()))))
            }
            None => State::Wait { until: around.clock + self.itinerary.wait() },
        }
    }

    fn next_stop(&mut self) -> ControlFlow<Outcome, State> {
        let is_docked = self.network.places[self.itinerary.place()].dock.is_some();
        if !self.itinerary.advance() {
            return Break(Ok(()));
        }
        // What was shut may have opened since.
        (self.closed, self.proving_runs) = (vec![], 0);
        self.ways = self.network.ways_to(self.itinerary.place(), &[]);
        Continue(State::SetOff(Manoeuvre::back_out_if(is_docked)))
    }

    fn own_belief(&self) -> Option<Belief> {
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

    fn place_name(&self) -> &str {
        &self.network.places[self.itinerary.place()].name
    }

    fn on_the_way(&self, failed: Status) -> Status {
        let route = self.fix().map_or("", |(fix, _)| &self.network.strands[fix.location.strand].route);
        match failed.failure {
            Some(Failure::NotOnRoute) => not_on_route(),
            _ => failed.clone().because(format!(
                "on the way to `{}`, by `{route}`: {}",
                self.place_name(),
                failed.reason
            )),
        }
    }

    fn no_way(&self, from: Location) -> Status {
        let strand = &self.network.strands[from.strand];
        let remedy = if strand.is_reversible {
            "teach a route that joins them, or name one place on both"
        } else {
            "teach the way back with `record_return`, or name one place on both"
        };
        Failure::NoWay.because(format!(
            "no taught way leads from the route `{}` to `{}`; {remedy}",
            strand.route,
            self.place_name()
        ))
    }

    fn ambiguous(&self) -> Status {
        Failure::Unconfirmed.because(format!("this may be `{}`, but so may somewhere else; put up a marker that only it has, and teach it again", self.place_name()))
    }
}

fn not_on_route() -> Status {
    Failure::NotOnRoute.because(
        "lost: nothing here is recognised; put the robot on a route, in sight of what it was taught by",
    )
}
