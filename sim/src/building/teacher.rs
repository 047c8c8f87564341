//! The person who teaches: sees the truth, wavers along each leg, and turns on the spot at corners.

use std::f64::consts::TAU;

use nav_lib::Velocity;
use nav_lib::geometry::{Point, Pose, angle_of, left_of, wrap_angle};
use nav_lib::random::uniform;

use super::{Building, Stream};

/// Ticks of standing, before setting off and after arriving.
const PAUSE: u32 = 5;
/// The person aims this far ahead, in metres.
const LOOKAHEAD: f64 = 0.45;

#[derive(Debug, Clone, Copy)]
struct Wave {
    amplitude: f64,
    length: f64,
    phase: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Teacher {
    route: Vec<Point>,
    doors: Vec<Point>,
    /// The share of the wavering that is left in a doorway.
    care: f64,
    waves: [Wave; 2],
    leg: usize,
    is_turning: bool,
    /// Metres of the legs that are done.
    driven: f64,
    paused: u32,
}

impl Teacher {
    pub fn new(building: &Building) -> Self {
        let random = &mut building.random(Stream::Teacher);
        let waves = [(0.04, 0.12, 5.0), (0.01, 0.04, 2.0)].map(|(least, most, length)| Wave {
            amplitude: uniform(random, least, most),
            length: length * uniform(random, 1.0, 1.8),
            phase: uniform(random, 0.0, TAU),
        });
        let (route, doors) = (building.route.clone(), building.doors.clone());
        let care = (building.conditions.door_width - 0.3).min(0.5);
        Self { route, doors, care, waves, leg: 0, is_turning: false, driven: 0.0, paused: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.leg + 1 == self.route.len() && self.paused >= PAUSE
    }

    pub fn command(&mut self, pose: Pose) -> Velocity {
        if self.paused < PAUSE || self.leg + 1 == self.route.len() {
            self.paused += 1;
            return Velocity::ZERO;
        }
        let (from, to) = (self.route[self.leg], self.route[self.leg + 1]);
        let (direction, length) = ((to - from).normalize(), (to - from).norm());
        let along = (pose.position() - from).dot(&direction);
        if length - along < 0.04 {
            (self.leg, self.is_turning, self.driven) = (self.leg + 1, true, self.driven + length);
            self.paused = if self.leg + 1 == self.route.len() { 0 } else { self.paused };
            return Velocity::ZERO;
        }
        let askew = wrap_angle(angle_of(direction) - pose.yaw);
        self.is_turning &= askew.abs() > 0.08;
        if self.is_turning {
            return Velocity::new(0.0, (2.5 * askew).clamp(-0.9, 0.9));
        }
        let on_line = from + direction * (along + LOOKAHEAD);
        let aside = left_of(direction) * self.wavering(self.driven + along, on_line);
        Velocity::new(0.25, 1.6 * pose.bearing_to(on_line + aside))
    }

    fn wavering(&self, metres: f64, at: Point) -> f64 {
        let to_door = self.doors.iter().map(|door| (door - at).norm()).fold(f64::INFINITY, f64::min);
        let share = (self.care + (to_door - 1.0).max(0.0)).min(1.0);
        share
            * self
                .waves
                .iter()
                .map(|wave| wave.amplitude * (TAU * metres / wave.length + wave.phase).sin())
                .sum::<f64>()
    }
}
