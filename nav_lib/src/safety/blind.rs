//! How far the robot has gone where no sensor looks, and whether its bumper can be believed.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use crate::{Senses, Velocity};

/// A sound bumper is free once the robot has backed this many metres, or turned this many radians.
const FREE_AFTER_BACKING: f64 = 0.15;
const FREE_AFTER_TURNING: f64 = TAU;
/// A behaviour that pushes at a pressed bumper for this many seconds has no answer to it.
const LONGEST_PUSH: f64 = 10.0;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Blind {
    /// Metres reversed with no sonar behind, less those since driven forward.
    pub reversed: f64,
    contact: Contact,
}

/// What has been tried since the bumper was pressed.
#[derive(Debug, Clone, Copy, Default)]
struct Contact {
    backed: f64,
    turned: f64,
    pushed: f64,
}

impl Blind {
    /// Counts `seconds` in which the wheels were given `output`. `was_pushing` is whether the
    /// bumper kept them from going forward.
    pub fn count(&mut self, seconds: f64, output: Velocity, was_pushing: bool, senses: &Senses) {
        // A robot that is wedged has backed away from nothing, whatever its wheels were asked.
        let moved = senses.odometry.fresh().map_or(output, |odometry| odometry.velocity).scaled(seconds);
        let looks_behind = senses.sonar_towards(PI, FRAC_PI_4).is_some();
        // By the command, since odometry may leave its speeds empty.
        self.reversed = if looks_behind { 0.0 } else { (self.reversed - output.speed * seconds).max(0.0) };
        let Contact { backed, turned, pushed } = self.contact;
        self.contact = match is_pressed(senses) {
            true => Contact {
                backed: backed - moved.speed.min(0.0),
                turned: turned + moved.turn_rate.abs(),
                pushed: pushed + if was_pushing { seconds } else { 0.0 },
            },
            false => Contact::default(),
        };
    }

    pub fn bumper_is_stuck(&self, senses: &Senses) -> bool {
        let Contact { backed, turned, pushed } = self.contact;
        is_pressed(senses)
            && (backed >= FREE_AFTER_BACKING || turned >= FREE_AFTER_TURNING || pushed >= LONGEST_PUSH)
    }
}

pub(super) fn is_pressed(senses: &Senses) -> bool {
    senses.bumper.fresh().is_some_and(|bumper| bumper.pressed())
}
