//! A route, or its way back, as one of a network.

use super::super::course::Course;
use crate::ant::Settings;
use crate::ant::route::Trail;
use crate::geometry::{Point, Polyline};

/// A point of a network: so many metres along the strand with this index.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::ant::robust) struct Location {
    pub strand: usize,
    pub along: f64,
}

#[derive(Debug)]
pub(in crate::ant::robust) struct Strand {
    pub route: String,
    /// Whether it is that route's way back. If so, the strand before it is the way out.
    pub is_return: bool,
    pub checksum: u32,
    /// For a robot that may face either way on it.
    pub course: Course,
    /// Scenery looks different from behind, so a strand that has nothing else goes one way.
    pub is_reversible: bool,
}

impl Strand {
    pub fn new(route: &str, is_return: bool, trail: &Trail, settings: &Settings) -> Self {
        let (course, is_reversible) =
            (Course::new(trail, false, settings).two_way(), !trail.is_by_scenery_alone());
        Self { route: route.into(), is_return, checksum: trail.checksum(), course, is_reversible }
    }

    pub fn path(&self) -> &Polyline {
        &self.course.path
    }

    /// How far along, within `span` of `along`, it comes nearest to `point`; and how near that is.
    pub fn nearest(&self, point: Point, along: f64, span: f64) -> (f64, f64) {
        let along = self.path().project(point, along - span..=along + span);
        (along, (self.path().at(along) - point).norm())
    }
}
