//! Drives one move: up to the last change of its code, and then back on to the crossing.

use super::locator::Locator;
use super::{Code, Floor, Move, Place, Settings, Signal};
use crate::Velocity;
use crate::geometry::{unit, wrap_angle};

/// The last change is looked for within this many tiles of the end, as the sensor travels.
const END_ZONE: f64 = 0.12;
/// The move is done this near to its end.
const SETTLED: f64 = 0.008;
/// The sensor starts on a seam. Its code begins this far into the first tile.
const FIRST_READING: f64 = 0.3;
/// The slowest speed, in tiles a second, and the slowest turn, which cheap motors still obey.
const CREEP_SPEED: f64 = 0.12;
const CREEP_TURN_RATE: f64 = 0.2;
/// The share of an error that is taken out in a second.
const GAIN: f64 = 3.0;
/// Radians steered towards the seam for each tile off it, and the most that is steered.
const STEERING_GAIN: f64 = 0.7;
const MAX_STEERING: f64 = 0.12;

#[derive(Debug, Clone)]
pub(super) struct Manoeuvre {
    pub from: Place,
    pub step: Move,
    read: Code,
    /// Once the last change is past: the sign of the way back to the crossing.
    settling: Option<f64>,
}

impl Manoeuvre {
    pub fn new(from: Place, step: Move) -> Self {
        Self { from, step, read: Code::default(), settling: None }
    }

    pub fn is_settling(&self) -> bool {
        self.settling.is_some()
    }

    /// The tiles driven so far; negative in reverse.
    pub fn driven(&self, locator: &Locator) -> f64 {
        self.from.pose().to_local(locator.pose().position()).x
    }

    pub fn signal(self, floor: &Floor) -> Signal {
        let expected = Code::expected(floor.cart(), self.from, self.step);
        Signal { from: self.from, step: self.step, expected, read: self.read }
    }

    /// The wheels' speeds, in metres and radians; none when the move is done.
    pub fn steer(&mut self, locator: &Locator, floor: &Floor, settings: &Settings) -> Option<Velocity> {
        let (end, pose, arm) =
            (self.from.after(self.step).pose(), locator.pose(), floor.cart().sensor_offset);
        let (tiles, turn) = self.step.extent();
        let (whole, yaw_error) = (tiles + turn * arm, wrap_angle(end.yaw - pose.yaw));
        // What remains of the sensor's travel, with the sign of the wheels' speed.
        let rest = if turn == 0.0 {
            (end.position() - pose.position()).dot(&unit(end.yaw))
        } else {
            yaw_error * arm
        };
        let to_go = rest * whole.signum();

        if self.settling.is_none() {
            if whole.abs() - to_go > FIRST_READING && self.read.0.last() != locator.level().as_ref() {
                self.read.0.extend(locator.level());
            }
            if to_go < -END_ZONE || (to_go < END_ZONE && locator.is_confirmed_within(END_ZONE)) {
                self.settling = Some(rest.signum());
            }
        }
        let sign = self.settling.unwrap_or(whole.signum());
        if self.settling.is_some() && rest * sign < SETTLED {
            return None;
        }

        let pace = GAIN * rest * sign;
        if turn != 0.0 {
            return Some(Velocity::new(
                0.0,
                (pace / arm).max(CREEP_TURN_RATE).min(settings.turn_rate) * sign,
            ));
        }
        // At a steady speed every seam might fall at the same moment between two samples, and the
        // same small error be made each time. So each tile is driven at a slightly different one.
        let dither = 1.0 - 0.05 * (0.618 * to_go.floor()).rem_euclid(1.0);
        let speed = pace.max(CREEP_SPEED).min((settings.speed / floor.tile()).min(1.0) * dither) * sign;
        let towards_seam =
            (-STEERING_GAIN * end.to_local(pose.position()).y * sign).clamp(-MAX_STEERING, MAX_STEERING);
        Some(Velocity::new(speed * floor.tile(), GAIN * (yaw_error + towards_seam) - locator.veer() * speed))
    }
}
