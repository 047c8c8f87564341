//! A marker that the scout comes back to shows how far its dead reckoning has drifted since.

use super::super::surroundings::{Object, Surroundings};
use crate::geometry::{Point, Vector, wrap_angle};

/// A marker is well placed from within this many metres, and after this many frames.
const NEAR: f64 = 2.2;
const FRAMES: u32 = 5;
/// One with the same id is the same if it is within this many metres, and faces within this many radians.
const SAME_PLACE: f64 = 1.5;
const SAME_FACING: f64 = 0.6;
/// A drift shows only after this many metres.
const LEAST_DRIVE: f64 = 4.0;

/// What has to be added to places that were measured earlier, to bring them into the present frame.
#[derive(Debug, Clone, Copy)]
pub(super) struct Drift {
    shift: Vector,
    /// It has gathered over this stretch of the odometer.
    since: f64,
    until: f64,
}

impl Drift {
    /// For a place that was measured when the odometer read this.
    pub fn since(&self, odometer: f64) -> Vector {
        self.shift * ((self.until - odometer) / (self.until - self.since)).clamp(0.0, 1.0)
    }
}

#[derive(Debug, Clone, Copy)]
struct Known {
    id: u32,
    /// The object that it was last seen as.
    serial: u32,
    at: Point,
    facing: f64,
    /// The odometer when it was first seen.
    noted_at: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Revisits(Vec<Known>);

impl Revisits {
    /// Notes one marker that has come into view, and gives the drift if it is an old one.
    pub fn watch(&mut self, around: &Surroundings) -> Option<Drift> {
        let is_news = |object: &&Object| {
            object.on_wall
                && object.range < NEAR
                && object.frames >= FRAMES
                && object.facing().is_some()
                && self.0.iter().rev().all(|known| known.serial != object.serial)
        };
        let object = around.objects.confirmed().find(is_news)?;
        let (&Object { id, serial, at, .. }, facing, now) = (object, object.facing()?.0, around.odometer());
        let is_it = |known: &&mut Known| {
            known.id == id
                && (known.at - at).norm() < SAME_PLACE
                && wrap_angle(known.facing - facing).abs() < SAME_FACING
        };
        let Some(known) = self.0.iter_mut().find(is_it) else {
            self.0.push(Known { id, serial, at, facing, noted_at: now });
            return None;
        };
        known.serial = serial;
        let drift = Drift { shift: at - known.at, since: known.noted_at, until: now };
        if now - drift.since < LEAST_DRIVE {
            return None;
        }
        self.0.iter_mut().for_each(|known| known.at += drift.since(known.noted_at));
        Some(drift)
    }
}
