//! GoTo (middle level): finds where the robot is, and drives to one named place after another.

mod choices;
mod complaints;

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::docking::{Docking, Manoeuvre};
use super::itinerary::Itinerary;
use super::stall::Stall;
use super::survey::Survey;
use super::trip::{Sequel, Trip};
use super::whereabouts::{Fix, Whereabouts};
use crate::ant::automaton::Step::{self, Act, Done};
use crate::ant::robust::leg::{Ending, Follower};
use crate::ant::robust::look_around::LookAround;
use crate::ant::robust::network::{Location, Network, Ways};
use crate::ant::robust::surroundings::Moved;
use crate::geometry::Pose;
use crate::{Action, Failure, Senses, Status};
use complaints::not_on_route;

/// It thinks of other routes again when it is this likely to be off its own.
const DOUBT: f64 = 0.2;
/// It drives off to find out where it is at most so many times.
const MAX_PROVING_RUNS: u32 = 2;
/// It gives up if it has recognised nothing after this many times its patience.
const PATIENCE_TO_FIND: f64 = 2.0;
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
    stall: Stall,
    /// The clock when it last changed its mind.
    changed_at: f64,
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
            stall: Stall::default(),
            changed_at: f64::NEG_INFINITY,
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
        if !matches!(self.state, State::Drive) {
            self.stall = Stall::new(&self.follower);
        }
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

    pub fn knows_where(&self) -> bool {
        self.trip.is_some() && self.follower.locator.is_sure() && self.follower.locator.has_recognised()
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
}
