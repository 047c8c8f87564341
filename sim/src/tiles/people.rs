//! People who cross the floor. They do not walk into the cart, but nor do they get out of its way until it touches them.

use std::f64::consts::TAU;

use nav_lib::geometry::{Point, Pose, unit};
use nav_lib::random::{Random, chance, uniform};
use nav_lib::tiles::Floor;

use crate::Solid;

/// In metres.
const RADIUS: f64 = 0.2;
/// In m/s.
const PACE: f64 = 1.0;
/// Nobody steps nearer than this many metres to the cart.
const BERTH: f64 = 0.3;
/// Someone who is touched begins to move after this many seconds.
const REACTION: f64 = 0.3;
/// At the end of a walk a person stands for up to this many seconds; one time in twenty, for up to this many.
const USUAL_PAUSE: f64 = 15.0;
const LONG_PAUSE: f64 = 120.0;

/// Places are in metres.
#[derive(Debug, Clone)]
pub(super) struct Person {
    at: Point,
    bound_for: Point,
    pause: f64,
    is_touched: bool,
}

impl Person {
    /// Someone who comes in from beyond the floor's south edge.
    pub fn new(floor: &Floor, random: &mut Random) -> Self {
        let south = -floor.cart().length * floor.tile() - 1.0;
        let at = Point::new(uniform(random, 0.0, f64::from(floor.size()[0]) * floor.tile()), south);
        Self { at, bound_for: at, pause: 0.0, is_touched: false }
    }

    pub fn body(&self) -> Solid {
        Solid::Disc { centre: self.at, radius: RADIUS }
    }

    /// The metres between this person and the body of a cart at `cart`; negative in a collision.
    pub fn gap(&self, floor: &Floor, cart: Pose) -> f64 {
        floor.cart().distance(cart.to_local(self.at) / floor.tile()) * floor.tile() - RADIUS
    }

    /// Takes whether the cart is touching, and says whether that is new.
    pub fn feel(&mut self, is_touched: bool) -> bool {
        let is_new = !std::mem::replace(&mut self.is_touched, is_touched) && is_touched;
        if is_new {
            self.pause = REACTION;
        }
        is_new
    }

    pub fn walk(&mut self, floor: &Floor, cart: Pose, seconds: f64, random: &mut Random) {
        self.pause -= seconds;
        if self.pause > 0.0 {
            return;
        }
        if self.is_touched {
            let gap_after = |to: &Point| Self { at: *to, ..*self }.gap(floor, cart);
            let steps = (0..16).map(|step| self.at + unit(TAU * f64::from(step) / 16.0) * PACE * seconds);
            let best =
                steps.filter(|&to| has_room(floor, to)).max_by(|a, b| gap_after(a).total_cmp(&gap_after(b)));
            self.at = best.unwrap_or(self.at);
            return;
        }
        let next = Self { at: self.at + (self.bound_for - self.at).cap_magnitude(PACE * seconds), ..*self };
        let gap = next.gap(floor, cart);
        let free = (gap > BERTH || gap > self.gap(floor, cart)) && has_room(floor, next.at);
        if free {
            *self = next;
        }
        let arrived = (self.bound_for - self.at).norm() < 1e-6;
        if arrived {
            let longest = if chance(random, 0.05) { LONG_PAUSE } else { USUAL_PAUSE };
            self.pause = uniform(random, 0.0, longest);
        }
        if arrived || !free {
            // A little beyond the floor too, so that even the narrowest one can be left.
            self.bound_for = Point::from(
                floor.size().map(|side| uniform(random, -1.5, f64::from(side) * floor.tile() + 1.5)),
            );
        }
    }
}

fn has_room(floor: &Floor, at: Point) -> bool {
    floor.equipment().iter().all(|shape| shape.distance(at / floor.tile()) * floor.tile() > RADIUS)
}
