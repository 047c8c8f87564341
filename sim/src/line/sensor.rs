//! What a downward camera and a reflectance array make of the floor.

use std::f64::consts::FRAC_PI_2;

use nav_lib::geometry::{Point, Pose, Vector, unit};
use nav_lib::line::{FloorMount, ReflectanceArray};
use nav_lib::random::{Random, gaussian, uniform};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::paint::{Paint, WIDTH};
use crate::camera::Camera;

/// Sixteen sensors, 15 cm across.
const ARRAY: ReflectanceArray = ReflectanceArray { x: 0.1, spacing: 0.01, line_width: WIDTH };
const ARRAY_SENSORS: usize = 16;
/// The grey levels of paint and of bare floor, right under the lens.
const PAINT_GREY: f64 = 40.0;
const FLOOR_GREY: f64 = 210.0;
/// The share of the light that is lost in the frame's corners.
const VIGNETTE: f64 = 0.35;
/// A pixel's noise reaches this many grey levels either way.
const GRAIN: f64 = 8.0;

/// How the robot sees the line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LineSensor {
    /// The painted points that the default [`FloorCamera`] has in view, with no frame rendered.
    #[default]
    Camera,
    /// A row of sixteen reflectance sensors, 10 cm ahead of the wheels.
    Array,
}

impl LineSensor {
    /// Points of the line in the robot's frame, nearest first, each misplaced by σ `noise`.
    pub(super) fn sense(self, paint: &Paint, pose: Pose, noise: f64, random: &mut Random) -> Vec<Point> {
        let mut points: Vec<Point> = match self {
            Self::Camera => {
                let camera = FloorCamera::default();
                let middle = pose.to_world(Point::new(camera.mount.range / 2.0, 0.0));
                let local = paint.painted_near(middle, camera.mount.range).map(|point| pose.to_local(point));
                local.filter(|&point| camera.sees(point)).collect()
            }
            Self::Array => {
                let (array, count) = (ARRAY, ARRAY_SENSORS);
                let under = |index| paint.brightness(pose.to_world(array.position(index as f64, count)));
                array.points(&(0..count).map(under).collect::<Vec<_>>())
            }
        };
        for point in &mut points {
            *point += Vector::new(gaussian(random, noise), gaussian(random, noise));
        }
        points.sort_by(|a, b| a.coords.norm_squared().total_cmp(&b.coords.norm_squared()));
        points
    }
}

/// A camera that looks down at the floor ahead. The default has 160 × 120 pixels over 75°.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault)]
pub struct FloorCamera {
    /// Its size and its field of view.
    #[default(Camera { width: 160, height: 120, field_of_view: 1.3 })]
    pub lens: Camera,
    /// Where it is.
    pub mount: FloorMount,
}

impl FloorCamera {
    fn sees(&self, floor: Point) -> bool {
        if !(0.0..=self.mount.range).contains(&(floor.x - self.mount.x)) {
            return false;
        }
        let ([right, down, ahead], [half_width, half_height]) =
            (self.mount.to_optical(floor), self.lens.principal_point());
        let scale = self.lens.focal_length() / ahead;
        (right * scale).abs() < half_width && (down * scale).abs() < half_height
    }

    /// The grey frame of a robot at `pose`, row by row, with dark corners and grain.
    pub fn render(&self, pose: Pose, brightness: impl Fn(Point) -> f64, random: &mut Random) -> Vec<u8> {
        let (focal, [middle_x, middle_y]) = (self.lens.focal_length(), self.lens.principal_point());
        let (ahead, left) = (unit(pose.yaw), unit(pose.yaw + FRAC_PI_2));
        let pixel = |index: usize| {
            let (x, y) =
                ((index % self.lens.width) as f64 - middle_x, (index / self.lens.width) as f64 - middle_y);
            let floor = self.mount.to_floor(x / focal, y / focal);
            let shade =
                floor.map_or(1.0, |floor| brightness(pose.position() + ahead * floor.x + left * floor.y));
            let light = 1.0 - VIGNETTE * (x * x + y * y) / (middle_x * middle_x + middle_y * middle_y);
            ((PAINT_GREY + (FLOOR_GREY - PAINT_GREY) * shade) * light + uniform(random, -GRAIN, GRAIN)) as u8
        };
        (0..self.lens.width * self.lens.height).map(pixel).collect()
    }
}
