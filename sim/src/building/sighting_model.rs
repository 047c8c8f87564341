//! What the detector would make of a rendered frame, without the frame.
//!
//! Its constants are fitted to rendered frames; `rufa bench sightings` sets the two side by side.

use std::f64::consts::{FRAC_PI_2, PI};

use nav_lib::geometry::{Vector, angle_of, wrap_angle};
use nav_lib::random::{Random, chance, gaussian};
use nav_lib::{Marker, Sighting};

use super::eye::USUAL;
use super::render::MARKER_HEIGHT;
use super::site::WallMarker;
use super::{Building, CAMERA, Exposure, MARKER_SIZE};
use crate::Solid;

/// No marker is read from farther than this, in metres.
const FARTHEST: f64 = 14.0;
/// A marker needs this many pixels between itself and the frame's edge.
const BORDER: f64 = 3.0;

/// How a marker that is wholly in view looks.
#[derive(Debug, Clone, Copy)]
pub struct Appearance {
    /// Where it truly is.
    pub sighting: Sighting,
    /// How far its face is turned from the camera, counter-clockwise.
    pub slant: f64,
    /// In pixels.
    pub width: f64,
    /// In pixels.
    pub height: f64,
    /// In pixels.
    pub smear: f64,
    /// The share of the usual light that falls on it.
    pub light: f64,
}

pub(super) fn appearances<'a>(
    building: &'a Building,
    obstacles: &'a [Solid],
    exposure: Exposure,
) -> impl Iterator<Item = Appearance> + 'a {
    let (pose, focal) = (exposure.pose, CAMERA.focal_length());
    let eye = pose.position();
    let ahead = nav_lib::geometry::unit(pose.yaw);
    let faces_camera = move |marker: &&WallMarker| {
        let towards = marker.at - eye;
        marker.normal.dot(&towards) < 0.0
            && towards.norm() < FARTHEST
            && towards.dot(&ahead) > 0.8 * towards.norm()
    };
    building.markers.iter().filter(faces_camera).filter_map(move |&WallMarker { id, at, normal }| {
        let half = Vector::new(normal.y, -normal.x) * MARKER_SIZE / 2.0;
        let ends = [at + half, at - half];
        let [left, right] = ends.map(|end| pose.to_local(end));
        let [left_x, right_x] = [left, right].map(|end| focal * end.y / end.x);
        let (width, height) = (left_x - right_x, focal * MARKER_SIZE / pose.to_local(at).x);
        let is_framed =
            left_x.max(-right_x) < CAMERA.width as f64 / 2.0 - BORDER && height < 0.5 * CAMERA.height as f64;
        let top = (MARKER_HEIGHT + MARKER_SIZE / 2.0 - USUAL.height).atan2(left.x.min(right.x));
        let is_framed = is_framed
            && (exposure.pitch == 0.0
                || focal * (top + exposure.pitch).tan().abs() < CAMERA.height as f64 / 2.0 - BORDER);
        let is_hidden = || {
            let solids =
                building.arena.obstacles_near(eye.lerp(&at, 0.5), (at - eye).norm() / 2.0 + MARKER_SIZE);
            solids.chain(obstacles.iter().copied()).any(|solid| {
                ends.iter().any(|end| {
                    solid.ray(eye, (end - eye).normalize()).is_some_and(|hit| hit < (end - eye).norm() - 1e-4)
                })
            })
        };
        (is_framed && width > 4.0 && !is_hidden()).then(|| Appearance {
            sighting: Sighting {
                id,
                range: (at - eye).norm(),
                bearing: pose.bearing_to(at),
                left_bearing: angle_of(left.coords),
                right_bearing: angle_of(right.coords),
            },
            slant: wrap_angle(angle_of(normal) - angle_of(eye - at)),
            width,
            height,
            smear: exposure.smear,
            light: exposure.light_at(at),
        })
    })
}

impl Appearance {
    /// Where its face truly points, counter-clockwise from the optical axis.
    pub fn facing(&self) -> f64 {
        wrap_angle(self.sighting.bearing + PI + self.slant)
    }

    /// What the detector reports, if it finds the marker.
    pub(super) fn detected(&self, random: &mut Random) -> Option<Marker> {
        let Self { sighting, slant, width, height, smear, light } = *self;
        // The width in pixels at which half of the markers are read.
        let needed = 6.2_f64.hypot(3.3 * smear);
        if !chance(random, 1.0 / (1.0 + (needed / width).powi(12))) {
            return None;
        }
        // The error in the length of a side, in pixels.
        let noise = (0.04 + 0.002 * smear) / light.powf(0.2);
        let range = sighting.range * (1.0 + gaussian(random, noise) / height);
        let shift = gaussian(random, 2.0 * noise) / CAMERA.focal_length();
        // The slant's size shows in the width, and its sign only in the perspective.
        let narrowed = slant.cos() + gaussian(random, (4.0 + 2.0 * smear) * noise) / height;
        let perspective = height * MARKER_SIZE / sighting.range;
        let by_perspective = slant.sin()
            + gaussian(random, (0.5 + 0.5 * smear.min(3.0) * (needed / width).powi(2)) * noise) / perspective;
        let size = if slant.sin().abs() * height > perspective {
            narrowed.min(1.0).acos()
        } else {
            by_perspective.abs()
        };
        let slant = size.min(FRAC_PI_2 - 0.02).copysign(by_perspective);
        let sighting = Sighting {
            range,
            bearing: sighting.bearing + shift,
            left_bearing: sighting.left_bearing + shift,
            right_bearing: sighting.right_bearing + shift,
            ..sighting
        };
        Some(Marker { sighting, size: MARKER_SIZE, facing: Some(wrap_angle(sighting.bearing + PI + slant)) })
    }
}
