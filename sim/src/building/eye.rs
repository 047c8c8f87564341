//! A robot's camera in a building: a rendered frame and a real detector, or a model of the two.

use std::collections::HashMap;
use std::sync::Arc;

use nav_lib::Marker;
use nav_lib::geometry::{Point, Pose};
use nav_lib::random::{Random, stream};
use nav_lib::robot::Tilt;
use nav_lib::scenery::{Reducer, VIEW_PERIOD, View};

use super::render::{self, Optics};
use super::sighting_model::{self, Appearance};
use super::{Building, CAMERA, Stream};
use crate::camera::{Camera, Pattern};
use crate::{Arena, Robot, Simulation};

/// The shutter's time in good light, in seconds.
const SHUTTER: f64 = 0.01;
/// Without a detector, frames are rendered this many times smaller: a view has no finer detail.
const QUICK: usize = 8;
pub(super) const USUAL: Optics = Optics { camera: CAMERA, height: 0.15, pitch: 0.0 };
/// That of a robot of another build.
const OTHER: Optics = Optics { camera: Camera { field_of_view: 1.3, ..CAMERA }, height: 0.22, pitch: 0.035 };

/// Finds the markers in frames of [`CAMERA`].
pub trait Detector: Sync + Send {
    /// The cells of each marker of its dictionary.
    fn patterns(&self) -> &HashMap<u32, Pattern>;

    /// `frame` has one byte a pixel, row by row, and is from a camera with this tilt.
    fn find(&self, frame: Vec<u8>, tilt: Tilt) -> Vec<Marker>;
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
    /// How far down the camera looks.
    pub pitch: f64,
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
    pitch: f64,
    random: Random,
    /// What views are rendered with, if they are wanted.
    scenery: Option<(Optics, Reducer)>,
    /// When the last was taken. Their noise is drawn apart, so that they leave the sightings as they are.
    viewed: (f64, Random),
}

impl Eye {
    /// A camera in this share of the usual light.
    pub fn new(building: &Building, detector: Option<Arc<dyn Detector>>, light: f64) -> Self {
        let viewed = (f64::MIN, stream(building.seed, Stream::Views as u64));
        let pitch = building.conditions.camera_pitch;
        Self { detector, light, pitch, random: building.random(Stream::Camera), scenery: None, viewed }
    }

    /// The same camera, which now gives views too. With `other_build` they are taken from 0.22 m, by a lens
    /// of 74° that looks 2° down.
    pub fn with_views(self, other_build: bool) -> Self {
        let Optics { camera, height, pitch } = if other_build { OTHER } else { USUAL };
        let [width, rows] = [camera.width, camera.height]
            .map(|side| if self.detector.is_some() { side } else { side / QUICK });
        let optics = Optics { camera: Camera { width, height: rows, ..camera }, height, pitch };
        Self {
            scenery: Reducer::pinhole([width, rows], camera.field_of_view, Tilt::pitched(self.pitch))
                .map(|reducer| (optics, reducer)),
            ..self
        }
    }

    /// As aruco_server gives them: not for every frame.
    pub(super) fn view(
        &mut self,
        building: &Building,
        simulation: &Simulation,
        robot: usize,
    ) -> Option<View> {
        let (now, robot) = (simulation.time(), &simulation.robots[robot]);
        let (optics, reducer) = self.scenery.as_ref().filter(|_| now - self.viewed.0 >= VIEW_PERIOD)?;
        let (exposure, none) = (self.exposure(robot.pose(), robot.velocity().turn_rate), HashMap::new());
        let patterns = self.detector.as_ref().map_or(&none, |detector| detector.patterns());
        self.viewed.0 = now;
        reducer.reduce(&render::frame(
            *optics,
            building,
            &simulation.arena.movable,
            exposure,
            patterns,
            &mut self.viewed.1,
        ))
    }

    /// A frame of `width` × `height` pixels, with the usual angle across it.
    pub(super) fn small_frame(
        &mut self,
        building: &Building,
        simulation: &Simulation,
        [width, height]: [usize; 2],
    ) -> Vec<u8> {
        let (optics, robot) =
            (Optics { camera: Camera { width, height, ..CAMERA }, ..USUAL }, &simulation.robots[0]);
        let exposure = self.exposure(robot.pose(), robot.velocity().turn_rate);
        render::frame(
            optics,
            building,
            &simulation.arena.movable,
            exposure,
            &HashMap::new(),
            &mut self.viewed.1,
        )
    }

    /// How a frame is taken from `pose`, while turning at this rate.
    pub fn exposure(&self, pose: Pose, turn_rate: f64) -> Exposure {
        let shutter = if self.light < 1.0 { 3.0 * SHUTTER } else { SHUTTER };
        Exposure {
            pose,
            smear: turn_rate.abs() * shutter * CAMERA.focal_length(),
            light: self.light,
            pitch: self.pitch,
        }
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
        render::frame(USUAL, building, &arena.movable, exposure, patterns, &mut self.random)
    }

    fn find(&mut self, building: &Building, arena: &Arena, exposure: Exposure) -> Vec<Marker> {
        match &self.detector {
            Some(detector) => detector.find(
                render::frame(
                    USUAL,
                    building,
                    &arena.movable,
                    exposure,
                    detector.patterns(),
                    &mut self.random,
                ),
                Tilt::pitched(self.pitch),
            ),
            None => sighting_model::appearances(building, &arena.movable, exposure)
                .filter_map(|appearance| appearance.detected(&mut self.random))
                .collect(),
        }
    }
}
