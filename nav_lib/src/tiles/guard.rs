//! Tells an obstacle's echo from that of the equipment on the map.

use std::f64::consts::PI;

use super::locator::Locator;
use super::{Floor, Settings};
use crate::geometry::{Point, Pose, unit};
use crate::{Senses, Velocity};

/// A sonar within this many radians of the cart's axis watches that end.
const SPREAD: f64 = 1.2;
/// Sonars that hear this many radians at each end leave nobody unheard in the cart's way.
const WIDE_CONE: f64 = 0.95 * PI;
/// An echo this many tiles short of the equipment on the map is still taken to come from it, or up to twice
/// as many while the position is unsure.
const MAP_TOLERANCE: f64 = 0.3;

/// The nearest echoes at the front and at the rear, in metres from those ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Echoes([f64; 2]);

impl Echoes {
    /// The echoes in `senses`, or the sonar that is missing.
    pub fn new(senses: &Senses) -> Result<Self, &'static str> {
        let front = senses.sonar_towards(0.0, SPREAD).ok_or("the front sonar")?;
        Ok(Self([front, senses.sonar_towards(PI, SPREAD).ok_or("the rear sonar")?]))
    }

    /// The range, in tiles, of what is in the way of `velocity` and is not on the map.
    pub fn obstacle(
        &self,
        velocity: Velocity,
        locator: &Locator,
        floor: &Floor,
        settings: &Settings,
    ) -> Option<f64> {
        // In a long aisle the cart drifts, and would otherwise wait for ever for the rack beside it to go.
        let doubt = locator.deviation(0).max(locator.deviation(1));
        let (pose, tolerance) = (locator.pose(), MAP_TOLERANCE + (2.0 * doubt).min(MAP_TOLERANCE));
        // A sonar cannot tell ahead from aside. Whatever it lets by must clear the cart's ends in a turn.
        let turning = settings.stop_distance / floor.tile();
        let driving = turning + floor.cart().length / 2.0;
        let limits = match velocity.speed {
            speed if speed > 0.0 => [driving, 0.0],
            speed if speed < 0.0 => [0.0, driving],
            _ => [turning; 2],
        };
        (0..2).find_map(|end| {
            let range = self.0[end] / floor.tile();
            let unmapped = || range < mapped_echo(floor, pose, pose.yaw + PI * end as f64) - tolerance;
            (range < limits[end] && unmapped()).then_some(range)
        })
    }
}

/// `velocity`, slowed as far as a cart must be that cannot hear someone at its shoulder.
pub(super) fn harmless(velocity: Velocity, floor: &Floor, settings: &Settings) -> Velocity {
    // An ellipse that turns pushes outwards no faster than this.
    let sweep = (floor.cart().length - floor.cart().width) / 2.0 * floor.tile();
    let closing = velocity.speed.abs() + velocity.turn_rate.abs() * sweep;
    let is_deaf = settings.sonar_cone < WIDE_CONE;
    velocity.scaled(if is_deaf { (settings.touch_speed / closing).min(1.0) } else { 1.0 })
}

/// The nearest echo that the equipment could give to the sonar that points along `direction`.
fn mapped_echo(floor: &Floor, pose: Pose, direction: f64) -> f64 {
    let outwards = unit(direction);
    let sonar = pose.position() + outwards * (floor.cart().length / 2.0);
    let in_front = floor.equipment().iter().filter(|shape| {
        let foremost = Point::from(
            [0, 1].map(|axis| if outwards[axis] > 0.0 { shape.max[axis] } else { shape.min[axis] }),
        );
        (foremost - sonar).dot(&outwards) + shape.radius > -MAP_TOLERANCE
    });
    in_front.map(|shape| shape.distance(sonar)).fold(f64::INFINITY, f64::min)
}
