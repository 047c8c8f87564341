//! The ways on from one place, by the echoes of a turn on the spot.
//!
//! A smooth wall is silent at a slant, so silence is no proof of open floor. But walls run two ways, and a
//! sonar that points nearly along one of them hears every wall across it. Only such pings are believed.

use std::f64::consts::FRAC_PI_2;

use super::super::surroundings::{Ping, SONAR_REACH};
use crate::geometry::{Point, Pose, angle_of, unit, wrap_angle};

/// Pings within this many radians of a direction are used for it; and within this many, for its range.
const FAN: f64 = 0.52;
const AXIAL: f64 = 0.12;
/// Half of an HC-SR04's cone.
const HALF_CONE: f64 = 0.26;
/// All that follow are metres from the robot's centre. A nearer echo than this is a wall.
const WALL_WITHIN: f64 = 1.4;
/// From one place to the next. A door cannot hide between two that are this near.
const STRIDE: f64 = 1.0;
/// A wall farther off than the first of these may have a door that does not show, so the robot goes up to the second.
const HIDES_DOORS: f64 = 1.05;
const STAND_OFF: f64 = 0.6;
/// Walls this near to each other are a corridor's, which is driven down the middle.
const CORRIDOR: f64 = 2.2;
/// From just inside its door, a room has at least this much ahead, and from side to side.
const ROOM_DEPTH: f64 = 1.55;
const ROOM_WIDTH: f64 = 2.0;
const WIDEST_DOOR: f64 = 1.25;
/// The room that is left beside the robot at a door's jamb; and the least for which a gap is tried.
const JAMB_ROOM: f64 = 0.27;
const LEAST_ROOM: f64 = 0.1;

/// A way on.
#[derive(Debug, Clone, Copy)]
pub(super) struct Opening {
    /// Before a door, so that it is driven through squarely.
    pub by: Option<Point>,
    pub to: Point,
    pub direction: f64,
    /// Whether it has a jamb close on each side.
    pub is_door: bool,
}

impl Opening {
    fn straight_to(to: Point) -> Self {
        Self { by: None, to, direction: 0.0, is_door: false }
    }
}

/// One ping, from the robot's centre and in a frame whose x is the direction that is looked at.
#[derive(Clone, Copy)]
struct Ray {
    angle: f64,
    range: f64,
}

/// What a turn on the spot has shown.
pub(super) struct Survey {
    pub openings: Vec<Opening>,
    /// Ahead, to the left, behind and to the right.
    ranges: [f64; 4],
    faces_a_door: bool,
}

impl Survey {
    /// For one that is made just beyond a door, facing away from it: a corridor would run across or ahead.
    pub fn is_of_a_room(&self) -> bool {
        let [ahead, left, _, right] = self.ranges;
        let is_across = ahead < ROOM_DEPTH || (self.faces_a_door && left.min(right) > SONAR_REACH);
        !is_across && left + right > ROOM_WIDTH
    }
}

/// `walls` is the direction of any wall, and counts as ahead.
pub(super) fn survey(here: Point, radius: f64, walls: f64, pings: &[Ping]) -> Survey {
    let directions = [0.0, 1.0, 2.0, 3.0].map(|quarters| walls + quarters * FRAC_PI_2);
    let fans = directions.map(|direction| {
        let ray = |ping: &Ping| Ray {
            angle: wrap_angle(angle_of(ping.direction) - direction),
            range: ping.range.min(SONAR_REACH) + radius,
        };
        let mut fan: Vec<Ray> = pings.iter().map(ray).filter(|ray| ray.angle.abs() < FAN).collect();
        fan.sort_by(|a, b| a.angle.total_cmp(&b.angle));
        fan
    });
    let ahead = fans
        .each_ref()
        .map(|fan| fan.iter().filter(|ray| ray.angle.abs() < AXIAL).map(|ray| ray.range).fold(0.0, f64::max));
    let opening = |side: usize| {
        let [range, left, behind, right] = [0, 1, 2, 3].map(|turn| ahead[(side + turn) % 4]);
        let to_middle = if left + right < CORRIDOR { ((left - right) / 2.0).clamp(-0.4, 0.4) } else { 0.0 };
        let up_to_wall = (range > HIDES_DOORS && range + behind > CORRIDOR)
            .then(|| Opening::straight_to(Point::new((range - STAND_OFF).min(STRIDE), 0.0)));
        let Opening { by, to, is_door, .. } = through_gap(&fans[side], radius, to_middle).or(up_to_wall)?;
        let frame = Pose::at(here, directions[side]);
        Some(Opening {
            by: by.map(|by| frame.to_world(by)),
            to: frame.to_world(to),
            direction: frame.yaw,
            is_door,
        })
    };
    let faces_a_door = opening(0).is_some_and(|opening| opening.is_door);
    Survey { openings: (0..4).filter_map(opening).collect(), ranges: ahead, faces_a_door }
}

/// The way through the run of long ranges that is nearest to straight ahead, as near to `aside` as its edges allow.
fn through_gap(fan: &[Ray], radius: f64, aside: f64) -> Option<Opening> {
    // One long range alone may be a lost echo.
    let is_open = |index: usize| fan.get(index).is_some_and(|ray| ray.range > WALL_WITHIN);
    let pairs = (1..fan.len()).filter(|&index| is_open(index - 1) && is_open(index));
    let middle = pairs.min_by(|&a, &b| fan[a].angle.abs().total_cmp(&fan[b].angle.abs()))?;
    // The last echo on each side came from the jamb, at the far edge of the cone.
    let jamb = |index: usize, side: f64| {
        Point::from(unit(fan[index].angle + side * (HALF_CONE - 0.04)) * fan[index].range)
    };
    let right = (0..middle).rev().find(|&index| !is_open(index)).map(|index| jamb(index, -1.0));
    let left = (middle..fan.len()).find(|&index| !is_open(index)).map(|index| jamb(index, 1.0));
    let (low, high) =
        (right.map_or(f64::MIN, |jamb| jamb.y + radius), left.map_or(f64::MAX, |jamb| jamb.y - radius));
    let room = ((high - low) / 2.0).min(JAMB_ROOM);
    if room < LEAST_ROOM {
        return None;
    }
    let across = aside.max(low + room).min(high - room);
    let jambs =
        [left, right].into_iter().flatten().filter(|jamb| (jamb.y - across).abs() < radius + 1.5 * JAMB_ROOM);
    Some(match jambs.map(|jamb| jamb.x).reduce(f64::min) {
        None => Opening::straight_to(Point::new((fan[middle].range - STAND_OFF).min(STRIDE), across)),
        Some(wall) => {
            let beyond = (wall + STAND_OFF).min(fan[middle].range * fan[middle].angle.cos() - 0.4);
            let by = Some(Point::new((wall - STAND_OFF).max(0.0), across));
            // The far jamb of a door that is seen at a slant is out of the fan, but its wall is straight ahead.
            let is_in_wall = fan.iter().any(|ray| ray.angle.abs() < AXIAL && ray.range < WALL_WITHIN);
            let is_door = high - low < WIDEST_DOOR - 2.0 * radius || is_in_wall;
            Opening { by, is_door, ..Opening::straight_to(Point::new(beyond, across)) }
        }
    })
}
