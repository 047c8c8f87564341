//! A robot's camera in a building: a rendered frame and a real detector, or a model of the two.

use std::collections::HashMap;
use std::sync::Arc;

use nav_lib::Marker;
use nav_lib::geometry::{Point, Pose};
use nav_lib::random::Random;

use super::sighting_model::{self, Appearance};
use super::{Building, CAMERA, Stream, render};
use crate::camera::Pattern;
use crate::{Arena, Robot};

/// The shutter's time in good light, in seconds.
const SHUTTER: f64 = 0.01;

/// Finds the markers in frames of [`CAMERA`].
pub trait Detector: Sync + Send {
    /// The cells of each marker of its dictionary.
    fn patterns(&self) -> &HashMap<u32, Pattern>;

    /// `frame` has one byte a pixel, row by row.
    fn find(&self, frame: Vec<u8>) -> Vec<Marker>;
}

/// How one frame is taken.
#[derive(Debug, Clone, Copy)]
pub struct Exposure {
    /// Where the camera is.
    pub pose: Pose,
    /// How many pixels the picture moves sideways while the shutter is open.
    pub smear: f64,
    /// The share of the usual light that there is; 1 by day.
    pub light: f64,
}

impl Exposure {
    /// The share of the usual light that falls at `at`. Dim light is uneven too.
    pub(super) fn light_at(&self, at: Point) -> f64 {
        let unevenness = if self.light < 1.0 { 0.3 } else { 0.06 };
        self.light * (1.0 + unevenness * (1.1 * at.x + 0.4 * at.y).sin() * (0.9 * at.y - 0.3 * at.x).cos())
    }
}

/// One robot's camera.
#[derive(Clone)]
pub struct Eye {
    /// Without one, sightings come from the model.
    detector: Option<Arc<dyn Detector>>,
    light: f64,
    random: Random,
}

impl Eye {
    /// A camera in this share of the usual light.
    pub fn new(building: &Building, detector: Option<Arc<dyn Detector>>, light: f64) -> Self {
        Self { detector, light, random: building.random(Stream::Camera) }
    }

    /// How a frame is taken from `pose`, while turning at this rate.
    pub fn exposure(&self, pose: Pose, turn_rate: f64) -> Exposure {
        let shutter = if self.light < 1.0 { 3.0 * SHUTTER } else { SHUTTER };
        Exposure { pose, smear: turn_rate.abs() * shutter * CAMERA.focal_length(), light: self.light }
    }

    /// The markers that are in plain view, as they would look.
    pub fn appearances(building: &Building, exposure: Exposure) -> Vec<Appearance> {
        sighting_model::appearances(building, &[], exposure).collect()
    }

    /// The markers that are found in a frame of the empty building.
    pub fn look(&mut self, building: &Building, exposure: Exposure) -> Vec<Marker> {
        self.find(building, &building.arena, exposure)
    }

    pub(super) fn markers(&mut self, building: &Building, arena: &Arena, robot: &Robot) -> Vec<Marker> {
        self.find(building, arena, self.exposure(robot.pose(), robot.velocity().turn_rate))
    }

    pub(super) fn frame(
        &mut self,
        building: &Building,
        arena: &Arena,
        robot: &Robot,
        patterns: &HashMap<u32, Pattern>,
    ) -> Vec<u8> {
        let exposure = self.exposure(robot.pose(), robot.velocity().turn_rate);
        render::frame(building, &arena.movable, exposure, patterns, &mut self.random)
    }

    fn find(&mut self, building: &Building, arena: &Arena, exposure: Exposure) -> Vec<Marker> {
        match &self.detector {
            Some(detector) => detector.find(render::frame(
                building,
                &arena.movable,
                exposure,
                detector.patterns(),
                &mut self.random,
            )),
            None => sighting_model::appearances(building, &arena.movable, exposure)
                .filter_map(|appearance| appearance.detected(&mut self.random))
                .collect(),
        }
    }
}
