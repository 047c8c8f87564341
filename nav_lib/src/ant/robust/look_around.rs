//! LookAround (bottom level): one whole turn on the spot. It gives a narrow camera, and the sonars,
//! a view all round, for a few seconds and no distance.

use std::f64::consts::TAU;

use super::surroundings::Surroundings;
use crate::Action;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::geometry::wrap_angle;

/// An object stays in view this many seconds: long enough to be confirmed through missed frames.
const DWELL: f64 = 1.1;
/// Indoors the light is poor and a turn smears the picture. So the robot stops for this many
/// seconds each time that it has turned by this share of its view.
const STOP_TIME: f64 = 0.65;
const STOP_EVERY: f64 = 0.75;
/// A robot that cannot turn must not try for ever.
const TIMEOUT: f64 = 90.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct LookAround {
    last_yaw: f64,
    turned: f64,
    began: f64,
    /// How many stops it has made, and until when the last one lasts.
    stops: u32,
    stands_until: f64,
}

impl LookAround {
    pub fn new(around: &Surroundings) -> Self {
        Self { last_yaw: around.pose().yaw, turned: 0.0, began: around.clock, stops: 0, stands_until: 0.0 }
    }

    pub fn step(&mut self, around: &Surroundings) -> Step {
        self.turned += wrap_angle(around.pose().yaw - self.last_yaw);
        self.last_yaw = around.pose().yaw;
        let view = around.settings.field_of_view;
        if around.indoors && self.turned >= f64::from(self.stops) * STOP_EVERY * view {
            self.stops = (self.turned / (STOP_EVERY * view)) as u32 + 1;
            self.stands_until = around.clock + STOP_TIME + around.camera_lag();
        }
        match around.clock {
            now if now - self.began > TIMEOUT => Done(()),
            _ if self.turned >= TAU - if around.indoors { 0.15 } else { 0.0 } => Done(()),
            now if now < self.stands_until => Act(Action::Stop),
            _ => Act(Action::velocity(0.0, view / DWELL)),
        }
    }
}
