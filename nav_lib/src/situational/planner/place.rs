//! Where the robot is, in terms of the map.

use std::fmt;

use crate::geometry::{Point, Pose, unit};
use crate::situational::map::setback;
use crate::situational::survey::NewRoad;
use crate::situational::{Map, Road};

/// A new road with no marker within this many metres is given up.
const LONGEST_NEW_ROAD: f64 = 50.0;
/// A robot this near a landmark, in metres, is on it.
const ON_LANDMARK: f64 = 0.4;
/// A landmark this near, in metres, is not worth turning for.
pub(super) const NO_LENGTH: f64 = 0.1;

/// A road as it is being driven.
#[derive(Debug, Clone)]
pub(super) struct Leg {
    pub from: u32,
    /// None until a marker is seen on a new road.
    pub to: Option<u32>,
    pub start: Point,
    pub end: Point,
    pub azimuth: f64,
    /// Whether the marker at its end has been seen.
    pub seen: bool,
    /// Present while the road is not in the map.
    pub new: Option<NewRoad>,
}

impl Leg {
    pub fn along(road: Road) -> Self {
        let Road { from, to, start, end, .. } = road;
        Self { from, to: Some(to), start, end, azimuth: road.azimuth(), seen: false, new: None }
    }

    /// A leg of no length, by which a robot that stands on a landmark arrives there.
    pub fn at(landmark: u32, at: Point, azimuth: f64) -> Self {
        Self { from: landmark, to: Some(landmark), start: at, end: at, azimuth, seen: false, new: None }
    }

    pub fn unexplored(from: u32, start: Point, azimuth: f64) -> Self {
        let end = start + unit(azimuth) * LONGEST_NEW_ROAD;
        Self { from, to: None, start, end, azimuth, seen: false, new: Some(NewRoad::default()) }
    }

    /// The leg that a robot at `pose` is most likely on. This reads the whole map.
    pub fn nearest(map: &Map, pose: Pose) -> Option<Self> {
        let here = pose.position();
        let distance = |at: Point| (at - here).norm();
        let (id, at) = map.landmarks().min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)))?;
        // Of a road's two directions, the one that the robot faces.
        let residual = |road: &Road| road.distance(here) - 0.01 * (road.azimuth() - pose.yaw).cos();
        let road = map.roads().min_by(|a, b| residual(a).total_cmp(&residual(b)));
        let road = road.filter(|road| distance(at) > ON_LANDMARK && road.distance(here) < distance(at));
        Some(road.map_or_else(|| Self::at(id, at, pose.yaw), Self::along))
    }

    /// The same road, driven back.
    pub fn reversed(&self) -> Self {
        let (from, azimuth) = (self.to.unwrap_or(self.from), self.azimuth + std::f64::consts::PI);
        Self { from, to: Some(self.from), start: self.end, end: self.start, azimuth, seen: false, new: None }
    }

    pub fn length(&self) -> f64 {
        (self.end - self.start).norm()
    }

    pub fn setback(&self) -> f64 {
        setback(self.length())
    }

    /// `point` as metres along the leg and to its left.
    pub fn locate(&self, point: Point) -> Point {
        Pose::at(self.start, self.azimuth).to_local(point)
    }

    /// Metres from `point` to the stop line at the far end; negative beyond it.
    pub fn to_entry(&self, point: Point) -> f64 {
        let has_ended = self.length() == 0.0 || (self.end - point).norm() < NO_LENGTH;
        if has_ended { f64::NEG_INFINITY } else { self.length() - self.setback() - self.locate(point).x }
    }
}

/// The junction that the robot is in.
#[derive(Debug, Clone)]
pub(super) struct Junction {
    pub id: u32,
    /// The road by which it was entered, which ends at its centre.
    pub entry: Leg,
    /// How surely it is this landmark.
    pub certainty: f64,
    /// Whether the robot has been to its centre.
    pub centred: bool,
    /// The road that the rules chose, if that can be driven.
    pub exit: Option<Leg>,
    /// The landmark for which `exit` was last worked out.
    pub exit_for: Option<u32>,
}

impl Junction {
    /// Whether a robot at `pose` is as near the centre as is worth turning for.
    pub fn has_at_centre(&self, pose: Pose) -> bool {
        let centre = pose.to_local(self.entry.end);
        centre.coords.norm() < 0.04 || (centre.coords.norm() < 0.12 && centre.x < 0.02)
    }
}

#[derive(Debug, Clone)]
pub(super) enum Place {
    Unknown,
    Road(Leg),
    Junction(Junction),
}

impl Place {
    /// The landmark that the robot is at or makes for, and whether its marker has been seen.
    pub fn landmark(&self) -> Option<(u32, bool)> {
        self.leg().and_then(|leg| Some((leg.to?, leg.seen)))
    }

    /// The road that is being driven, or by whose end the robot is entering a junction.
    pub fn leg(&self) -> Option<&Leg> {
        match self {
            Self::Unknown => None,
            Self::Road(leg) | Self::Junction(Junction { entry: leg, .. }) => Some(leg),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unknown => write!(out, "at an unknown place"),
            Self::Road(Leg { from, to: None, .. }) => write!(out, "on a new road from {from}"),
            Self::Road(Leg { from, to: Some(to), .. }) if from != to => {
                write!(out, "on the road {from}-{to}")
            }
            Self::Road(Leg { from: id, .. }) | Self::Junction(Junction { id, .. }) => {
                write!(out, "at landmark {id}")
            }
        }
    }
}
