//! A route of the robust method: a path, and landmarks beside it.

use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap as _, Serializer};

use super::bits::Writer;
use super::{Keyframe, RouteError, Scenery};
use crate::geometry::{Point, Polyline, Vector, rotate, wrap_angle};

/// An object that the teacher saw.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::ant) struct Mark {
    pub id: u32,
    pub at: Point,
    /// The way that it faces, if it is on a wall and that could be measured.
    pub facing: Option<f64>,
    /// The waypoint that it is stored from, which also says when on the route it is seen.
    pub waypoint: usize,
}

/// What a trail's axes are.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::ant) enum Frame {
    /// East and north, by the teacher's compass. The first format has only this.
    Compass,
    /// The teacher's own dead reckoning.
    Own {
        /// Whether the markers are on walls.
        on_walls: bool,
        /// At each waypoint, the compass heading of the x axis; empty if the teacher had no compass.
        norths: Vec<f64>,
        /// The standard deviation of that compass's error.
        compass_sigma: f64,
    },
}

impl Frame {
    pub fn is_on_walls(&self) -> bool {
        matches!(self, Self::Own { on_walls: true, .. })
    }

    /// The compass heading of the x axis at this waypoint, and the standard deviation of that.
    pub fn north(&self, waypoint: usize) -> Option<(f64, f64)> {
        match self {
            Self::Compass => Some((0.0, 0.0)),
            Self::Own { norths, compass_sigma, .. } => Some((*norths.get(waypoint)?, *compass_sigma)),
        }
    }
}

/// In metres from the start.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::ant) struct Trail {
    /// Every coordinate is a multiple of this many millimetres.
    pub unit: u8,
    /// At least two waypoints. The first is the origin.
    pub path: Vec<Point>,
    /// In the order of their waypoints.
    pub landmarks: Vec<Mark>,
    /// The food at the end, stored from the last waypoint.
    pub goal: Option<Mark>,
    pub frame: Frame,
    /// What the teacher saw where there were no markers.
    pub scenery: Option<Arc<Scenery>>,
    /// From the end to the start, as a second lesson had it. It has none of its own.
    pub way_back: Option<Arc<Trail>>,
}

/// One record of a trail's body. Its offset is in units, from the last waypoint.
pub(super) enum Record {
    Waypoint { offset: [i32; 2] },
    Landmark { offset: [i32; 2], id: u32, facing: Option<f64> },
}

impl Trail {
    /// The most metres between a waypoint and what is stored from it: 127 of the usual unit.
    pub const MAX_OFFSET: f64 = 6.35;
    const USUAL_UNIT: u8 = 50;

    /// One with no scenery and no way back.
    pub fn new(unit: u8, path: Vec<Point>, landmarks: Vec<Mark>, goal: Option<Mark>, frame: Frame) -> Self {
        Self { unit, path, landmarks, goal, frame, scenery: None, way_back: None }
    }

    /// A camera that faces the other way has nothing to go by on such a trail.
    pub fn is_by_scenery_alone(&self) -> bool {
        self.scenery.is_some() && self.landmarks.is_empty()
    }

    pub fn polyline(&self) -> Polyline {
        Polyline::new(self.path.clone(), false)
    }

    /// Tells it from any other. Its way back is left out. Places files store this, so it must never change.
    pub fn checksum(&self) -> u32 {
        let mut body = Writer::default();
        super::write_trail(self, &mut body);
        // A straight way out and its way back may differ in nothing but what they show.
        let columns = self
            .scenery
            .iter()
            .flat_map(|scenery| &scenery.keyframes)
            .flat_map(|keyframe| &keyframe.thumbnail.columns);
        let bytes: Vec<u8> =
            body.finish().into_iter().chain(columns.flat_map(|bits| bits.to_be_bytes())).collect();
        super::packet::CHECKSUM.checksum(&bytes)
    }

    /// The size of its body, without scenery or a way back.
    pub fn bits(&self) -> usize {
        let mut body = Writer::default();
        super::write_trail(self, &mut body);
        body.len()
    }

    /// The same trail as the teacher's compass would have had it, bent wherever the field is.
    /// A follower of the first release bends its own frame alike.
    pub(super) fn in_compass_frame(&self) -> Option<Self> {
        let north = |waypoint: usize| Some(self.frame.north(waypoint)?.0);
        let on_grid = |point: Point| {
            (point * 1000.0 / f64::from(Self::USUAL_UNIT)).map(f64::round) * f64::from(Self::USUAL_UNIT)
                / 1000.0
        };
        let mut path = vec![Point::origin()];
        for (index, leg) in self.path.windows(2).enumerate() {
            let (before, after) = (north(index)?, north(index + 1)?);
            path.push(path[index] + rotate(leg[1] - leg[0], before + wrap_angle(after - before) / 2.0));
        }
        let moved = |mark: &Mark| {
            let at = path[mark.waypoint] + rotate(mark.at - self.path[mark.waypoint], north(mark.waypoint)?);
            Some(Mark { at: on_grid(at), facing: None, ..*mark })
        };
        let (landmarks, goal) =
            (self.landmarks.iter().filter_map(moved).collect(), self.goal.as_ref().and_then(moved));
        let path = path.into_iter().map(on_grid).collect();
        let trail = Self::new(Self::USUAL_UNIT, path, landmarks, goal, Frame::Compass);
        let fits = |(Record::Waypoint { offset } | Record::Landmark { offset, .. }): &Record| {
            offset.iter().all(|units| units.abs() <= 127)
        };
        trail.records().iter().all(fits).then_some(trail)
    }

    /// The width of its widest id.
    pub(super) fn id_bits(&self) -> usize {
        let highest = self.landmarks.iter().chain(&self.goal).map(|mark| mark.id).max().unwrap_or(0);
        (u32::BITS - highest.leading_zeros()) as usize
    }

    pub(super) fn records(&self) -> Vec<Record> {
        let in_units = |offset: Vector| {
            [offset.x, offset.y].map(|metres| (metres * 1000.0 / f64::from(self.unit)).round() as i32)
        };
        let (mut records, mut marks) = (vec![], self.landmarks.iter().chain(&self.goal).peekable());
        for (index, &waypoint) in self.path.iter().enumerate() {
            if index > 0 {
                records.push(Record::Waypoint { offset: in_units(waypoint - self.path[index - 1]) });
            }
            while let Some(&Mark { id, at, facing, .. }) = marks.next_if(|mark| mark.waypoint == index) {
                records.push(Record::Landmark { offset: in_units(at - waypoint), id, facing });
            }
        }
        records
    }

    pub(super) fn from_records(
        unit: u8,
        has_goal: bool,
        frame: Frame,
        records: Vec<Record>,
    ) -> Result<Self, RouteError> {
        let in_metres = |units: Vector| Point::from(units * f64::from(unit) / 1000.0);
        let (mut path, mut landmarks, mut last) = (vec![Point::origin()], vec![], Vector::zeros());
        for record in records {
            match record {
                Record::Landmark { offset, id, facing } => {
                    let at = in_metres(last + Vector::from(offset.map(f64::from)));
                    landmarks.push(Mark { id, at, facing, waypoint: path.len() - 1 });
                }
                Record::Waypoint { offset } => {
                    last += Vector::from(offset.map(f64::from));
                    path.push(in_metres(last));
                }
            }
        }
        let goal =
            if has_goal { landmarks.pop().filter(|goal| goal.waypoint == path.len() - 1) } else { None };
        match path.len() {
            1 => Err(RouteError::Malformed("it has no waypoints")),
            _ if has_goal && goal.is_none() => Err(RouteError::Malformed("its goal is not at its end")),
            _ => Ok(Self::new(unit, path, landmarks, goal, frame)),
        }
    }
}

pub(super) fn check_header(unit: u8, id_bits: usize) -> Result<(), RouteError> {
    if unit == 0 || id_bits > 32 {
        Err(RouteError::Malformed("its unit or the width of its ids is impossible"))
    } else {
        Ok(())
    }
}

impl Serialize for Mark {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut mark = out.serialize_map(None)?;
        mark.serialize_entry("id", &self.id)?;
        mark.serialize_entry("at", &[self.at.x, self.at.y])?;
        self.facing.iter().try_for_each(|facing| mark.serialize_entry("facing", facing))?;
        mark.end()
    }
}

impl Serialize for Trail {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut trail = out.serialize_map(None)?;
        trail
            .serialize_entry("path", &self.path.iter().map(|point| [point.x, point.y]).collect::<Vec<_>>())?;
        trail.serialize_entry("landmarks", &self.landmarks)?;
        trail.serialize_entry("goal", &self.goal)?;
        if let Frame::Own { norths, .. } = &self.frame {
            trail.serialize_entry("norths", norths)?;
        }
        self.scenery.iter().try_for_each(|scenery| trail.serialize_entry("scenery", &**scenery))?;
        self.way_back.iter().try_for_each(|back| trail.serialize_entry("way_back", &**back))?;
        trail.end()
    }
}

impl Serialize for Scenery {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        #[derive(serde::Serialize)]
        struct Shown {
            along: f64,
            pose: [f64; 3],
            rows: Vec<String>,
        }
        let shown = |Keyframe { along, pose, thumbnail, .. }: &Keyframe| {
            let cell = |column, row| if thumbnail.is_bright(column, row) { '#' } else { '.' };
            let rows = (0..self.grid.rows)
                .map(|row| (0..self.grid.columns).map(|column| cell(column, row)).collect());
            Shown { along: *along, pose: [pose.x, pose.y, pose.yaw], rows: rows.collect() }
        };
        let mut scenery = out.serialize_map(None)?;
        scenery.serialize_entry("field", &[self.grid.field.width, self.grid.field.height])?;
        scenery.serialize_entry("views", &self.keyframes.iter().map(shown).collect::<Vec<_>>())?;
        scenery.end()
    }
}
