//! Takes the cart from one crossing to another: its moves, its waits and its ways round.

use std::collections::VecDeque;

use super::guard::{self, Echoes};
use super::locator::Locator;
use super::manoeuvre::Manoeuvre;
use super::place::point_of;
use super::{Crossing, Floor, Move, Place, Refusal, Settings, Signal, Wheels};
use crate::Velocity;
use crate::geometry::{Point, wrap_angle};

/// A straight does not show how far the cart is from its seam, and a turn does. So when σ of that
/// distance grows to this many tiles, the cart stops to look round.
const LOOK_ROUND_AT: f64 = 0.055;
/// A stop is certain with a seam found within this many tiles.
const CERTAIN_WITHIN: f64 = 0.4;
/// A cart that is this many tiles or radians from where it should be has strayed.
const STRAY_TILES: f64 = 0.5;
const STRAY_RADIANS: f64 = 0.5;
/// The way must be clear for this many seconds, so that a lost echo does not start the cart.
const CLEAR_FOR: f64 = 1.0;

/// A cart that knows where it is.
#[derive(Debug, Clone)]
pub(super) struct Pilot {
    pub locator: Locator,
    /// The move that has just ended, until it is taken.
    pub signal: Option<Signal>,
    /// Where it stands, or last stood.
    place: Place,
    trip: Option<Trip>,
}

#[derive(Debug, Clone)]
struct Trip {
    goal: Crossing,
    last: Option<Move>,
    current: Manoeuvre,
    next: VecDeque<Move>,
    /// Whether it has looked round at the goal.
    checked: bool,
    /// Whether the last look was to the left.
    looked_left: bool,
    /// Where it last looked again, which it does once at a crossing.
    looked_again_at: Option<Crossing>,
    /// Seconds for which the way has been blocked, and for which it must yet stay clear.
    waited: f64,
    hold: f64,
    /// Discs that the cart's centre keeps out of, because something stood there.
    closed: Vec<(Point, f64)>,
}

impl Pilot {
    pub fn new(floor: &Floor, settings: &Settings, place: Place, wheels: Option<Wheels>) -> Self {
        Self {
            locator: Locator::new(*floor.cart(), settings, place, wheels),
            signal: None,
            place,
            trip: None,
        }
    }

    /// Where the cart stands; none while it is under way.
    pub fn resting_place(&self) -> Option<Place> {
        self.trip.is_none().then_some(self.place)
    }

    /// Whether it is no longer on its seam or its crossing, as after being driven by hand.
    pub fn has_strayed(&self) -> bool {
        let (pose, place) = (self.locator.pose(), self.place.pose());
        let away = place.to_local(pose.position());
        let askew = wrap_angle(pose.yaw - place.yaw).abs() > STRAY_RADIANS;
        match self.trip.as_ref().map(|trip| trip.current.step) {
            Some(Move::Drive(_)) => away.y.abs() > STRAY_TILES || askew,
            Some(Move::Left | Move::Right) => away.coords.norm() > STRAY_TILES,
            None => away.coords.norm() > STRAY_TILES || askew,
        }
    }

    /// What it is doing, if it is under way.
    pub fn state_name(&self) -> Option<&'static str> {
        self.trip.as_ref().map(|trip| match trip.current.step {
            _ if trip.hold > 0.0 => "Wait",
            Move::Drive(0..) => "Forward",
            Move::Drive(_) => "Reverse",
            Move::Left if [trip.last, trip.next.front().copied()].contains(&Some(Move::Right)) => "LookRound",
            Move::Right if [trip.last, trip.next.front().copied()].contains(&Some(Move::Left)) => "LookRound",
            Move::Left | Move::Right => "Turn",
        })
    }

    /// The crossings at which it will yet stop, after the one at which it last did.
    pub fn waypoints(&self) -> Vec<Crossing> {
        let moves = self.trip.iter().flat_map(|trip| [&trip.current.step].into_iter().chain(&trip.next));
        let (mut place, mut crossings) = (self.place, vec![self.place.crossing]);
        for &step in moves {
            place = place.after(step);
            crossings.push(place.crossing);
        }
        crossings.dedup();
        crossings
    }

    /// Sets out from rest, unless it is there already.
    pub fn set_out(&mut self, floor: &Floor, goal: Crossing) -> Result<(), Refusal> {
        let waypoints = floor.route(self.place.crossing, Some(self.place.heading), goal)?;
        let mut next = VecDeque::from(self.place.moves_through(&waypoints));
        self.trip = next.pop_front().map(|first| {
            let current = Manoeuvre::new(self.place, first);
            Trip {
                goal,
                last: None,
                current,
                next,
                checked: false,
                looked_left: false,
                looked_again_at: None,
                waited: 0.0,
                hold: 0.0,
                closed: vec![],
            }
        });
        Ok(())
    }

    /// The wheels' speeds, or why the cart no longer knows where it is.
    pub fn step(
        &mut self,
        floor: &Floor,
        settings: &Settings,
        echoes: Echoes,
        seconds: f64,
    ) -> Result<Velocity, &'static str> {
        self.locator.why_lost().map_or(Ok(()), Err)?;
        let Some(trip) = &mut self.trip else { return Ok(Velocity::ZERO) };
        trip.look_round_if_unsure(&self.locator, floor);
        let Some(velocity) = trip.current.steer(&self.locator, floor, settings) else {
            return self.end_move(floor).map(|()| Velocity::ZERO);
        };

        let obstacle = echoes.obstacle(velocity, &self.locator, floor, settings);
        trip.hold = if obstacle.is_some() { CLEAR_FOR } else { trip.hold - seconds };
        trip.waited = if trip.hold > 0.0 { trip.waited + seconds } else { 0.0 };
        if let Some(range) =
            obstacle.filter(|_| settings.reroute_after > 0.0 && trip.waited > settings.reroute_after)
        {
            trip.waited = 0.0;
            trip.reroute(&self.locator, floor, range);
            self.place = trip.current.from;
        }
        Ok(if trip.hold > 0.0 { Velocity::ZERO } else { guard::harmless(velocity, floor, settings) })
    }

    fn end_move(&mut self, floor: &Floor) -> Result<(), &'static str> {
        let Some(mut trip) = self.trip.take() else { return Ok(()) };
        self.place = trip.current.from.after(trip.current.step);
        trip.last = Some(trip.current.step);
        self.signal = Some(trip.current.clone().signal(floor));
        let is_certain = self.locator.is_confirmed_within(CERTAIN_WITHIN) && self.locator.wrong_tiles() < 2;
        if trip.next.is_empty() && !is_certain {
            if !trip.checked && floor.can_turn(self.place.crossing) {
                (trip.next, trip.checked) = (trip.look_round().into(), true);
            } else if !self.locator.is_borne_out() {
                return Err("the floor does not confirm the crossing at which it has stopped");
            }
        }
        trip.look_again_if_ambiguous(&self.locator, floor, self.place);
        self.trip =
            trip.next.pop_front().map(|step| Trip { current: Manoeuvre::new(self.place, step), ..trip });
        Ok(())
    }
}

impl Trip {
    /// A quarter turn and back; to each side in turn, so that one stain does not spoil two looks.
    fn look_round(&mut self) -> [Move; 2] {
        self.looked_left = !self.looked_left;
        if self.looked_left { [Move::Left, Move::Right] } else { [Move::Right, Move::Left] }
    }

    /// After a turn over a stain, and before the straight that would magnify the error.
    fn look_again_if_ambiguous(&mut self, locator: &Locator, floor: &Floor, place: Place) {
        let has_turned =
            matches!((self.last, self.next.front()), (Some(Move::Left | Move::Right), Some(Move::Drive(_))));
        if has_turned
            && (0..2).any(|axis| locator.is_ambiguous(axis))
            && floor.can_turn(place.crossing)
            && self.looked_again_at.replace(place.crossing) != Some(place.crossing)
        {
            // It turns on, as turning back would cross the same tiles again.
            self.looked_left = self.last == Some(Move::Right);
            self.look_round().into_iter().rev().for_each(|turn| self.next.push_front(turn));
        }
    }

    /// Cuts a straight short at the next crossing, if there is room to turn there.
    fn look_round_if_unsure(&mut self, locator: &Locator, floor: &Floor) {
        let (from, Move::Drive(tiles)) = (self.current.from, self.current.step) else { return };
        let stop = (self.current.driven(locator).abs() + 1.5) as i32 * tiles.signum();
        let can_turn_after = |tiles| floor.can_turn(from.after(Move::Drive(tiles)).crossing);
        // The last chance before an aisle is taken more readily.
        let limit = LOOK_ROUND_AT * if can_turn_after(stop + tiles.signum()) { 1.0 } else { 0.5 };
        let across = 1 - from.heading.axis();
        if (locator.deviation(across) > limit || locator.is_ambiguous(across) || locator.is_in_doubt())
            && stop.abs() < tiles.abs()
            && can_turn_after(stop)
        {
            self.current.step = Move::Drive(stop);
            self.next.push_front(Move::Drive(tiles - stop));
            self.look_round().into_iter().rev().for_each(|turn| self.next.push_front(turn));
        }
    }

    /// Backs to the last crossing and goes round what is `range` tiles ahead, if there is a way round.
    fn reroute(&mut self, locator: &Locator, floor: &Floor, range: f64) {
        let (from, Move::Drive(tiles)) = (self.current.from, self.current.step) else { return };
        if self.current.is_settling() {
            return;
        }
        let (driven, gear, reach) = (self.current.driven(locator), tiles.signum(), floor.cart().length / 2.0);
        let behind = from.after(Move::Drive((driven.abs() + 0.05) as i32 * gear));
        // The obstacle is somewhere on a half circle about the sonar. A disc that just leaves out
        // the crossing behind covers the likely part; if that is too little, the next wait adds one.
        let centre = behind.pose().to_world(Point::new(f64::from(gear) * (reach + range + 0.5), 0.0));
        self.closed.push((centre, reach + range));

        let closed = |crossing| {
            self.closed.iter().any(|(centre, radius)| (point_of(crossing) - centre).norm() < *radius)
        };
        match floor.route_avoiding(behind.crossing, Some(behind.heading), self.goal, closed) {
            Ok(waypoints) => {
                self.next = behind.moves_through(&waypoints).into();
                self.current = Manoeuvre::new(behind.after(Move::Drive(gear)), Move::Drive(-gear));
            }
            // What stood in the other ways may have gone by the next try.
            Err(_) => self.closed.clear(),
        }
    }
}
