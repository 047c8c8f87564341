//! From markers, as a camera sees them, to the objects that carry them.

use std::f64::consts::PI;

use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::geometry::{Point, Pose, angle_of, unit, wrap_angle};
use crate::setting::{self, BadSetting};
use crate::{Facing, Sighting};

/// The error in the angle that a marker's side fills: half a pixel of a webcam, in radians.
const SIDE_NOISE: f64 = 0.001;
/// A marker whose normal rises by more than this sine lies on a floor or a ceiling.
const STEEPEST_NORMAL: f64 = 0.7;

/// One marker, as the camera sees it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Marker {
    /// Where it is.
    pub sighting: Sighting,
    /// The side of its black square, in metres; 0 if that is not known.
    pub size: f64,
    /// Where its face points, counter-clockwise from the optical axis.
    pub facing: Option<f64>,
}

impl Marker {
    /// A marker with this orientation in the optical frame, as x, y, z and w. Its own z is out of its face.
    pub fn new(sighting: Sighting, size: f64, [x, y, z, w]: [f64; 4]) -> Self {
        let normal =
            UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 0.5).map(|turn| turn * Vector3::z());
        let upright = normal.filter(|normal| normal.y.abs() < STEEPEST_NORMAL);
        // One that would be seen from behind comes from a detector that gives no orientations.
        let facing = upright.map(|normal| (-normal.x).atan2(normal.z));
        Self { sighting, size, facing: facing.filter(|facing| (facing - sighting.bearing).cos() < 0.0) }
    }

    /// The slant shows in how narrow the marker looks, which says little when it is seen head-on.
    /// Only perspective is left then, and that fades with distance.
    fn facing_variance(&self, facing: f64) -> f64 {
        let apparent_size = self.size / self.sighting.range;
        let width_noise = SIDE_NOISE / apparent_size;
        let slant = facing - self.sighting.bearing - PI;
        width_noise.powi(2) / (slant.sin().powi(2) + width_noise + apparent_size.powi(2))
    }
}

/// Where the camera is on the robot, and what its markers are stuck to.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CameraMount {
    /// Metres ahead of the robot's centre. Default 0.
    pub x: f64,
    /// Metres left of the robot's centre. Default 0.
    pub y: f64,
    /// Where it looks, counter-clockwise from straight ahead. Default 0.
    pub yaw: f64,
    /// Half the width of the posts that carry the markers. Default 0.125 m; 0 for markers on walls.
    #[default(0.125)]
    pub post_radius: f64,
}

impl CameraMount {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("x", self.x, -10.0, 10.0)?;
        setting::within("y", self.y, -10.0, 10.0)?;
        setting::finite("yaw", self.yaw)?;
        setting::within("post_radius", self.post_radius, 0.0, 10.0)
    }

    /// The same, at `found` unless it has been given a place of its own.
    pub(crate) fn or_at(self, found: Pose) -> Self {
        let is_placed = [self.x, self.y, self.yaw] != [0.0; 3];
        if is_placed { self } else { Self { x: found.x, y: found.y, yaw: found.yaw, ..self } }
    }

    /// The objects behind `markers`, which are seen from the camera. Two faces of one post, which
    /// share an id, become one object.
    pub fn objects(&self, markers: impl IntoIterator<Item = Sighting>) -> Vec<Sighting> {
        // Each object's id, the sum of its faces' estimates of its centre, their count and its radius.
        let mut objects: Vec<(u32, Point, f64, f64)> = vec![];
        for marker in markers {
            let behind = (unit(marker.bearing) * (marker.range + self.post_radius)).into();
            let centre = Pose::new(self.x, self.y, self.yaw).to_world(behind);
            let radius =
                (marker.range * (marker.left_bearing - marker.right_bearing) / 2.0).max(self.post_radius);
            let same_post = |(id, sum, count, _): &&mut (u32, Point, f64, f64)| {
                *id == marker.id && (*sum / *count - centre).norm() < 2.0 * self.post_radius
            };
            match objects.iter_mut().find(same_post) {
                Some((_, sum, count, _)) => (*sum, *count) = (*sum + centre.coords, *count + 1.0),
                None => objects.push((marker.id, centre, 1.0, radius)),
            }
        }
        let sighting = |(id, sum, count, radius): (u32, Point, f64, f64)| {
            Sighting::round(id, sum.coords.norm() / count, angle_of(sum.coords), radius)
        };
        objects.into_iter().map(sighting).collect()
    }

    /// Which way each of `markers` faces, if they are on walls. Each is then an object of its own.
    pub(crate) fn facings(&self, markers: &[Marker]) -> Vec<Facing> {
        let facing = |(sighting, marker): (usize, &Marker)| {
            let known = marker.facing.filter(|_| marker.size > 0.0 && marker.sighting.range > 0.0);
            let variance = known.map_or(f64::INFINITY, |facing| marker.facing_variance(facing));
            Facing { sighting, angle: wrap_angle(known.unwrap_or(PI) + self.yaw), variance }
        };
        markers.iter().enumerate().filter(|_| self.post_radius == 0.0).map(facing).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_faces_of_a_post_are_one_object_and_two_posts_are_two() {
        let faces = [0.045, -0.045, 0.4].map(|bearing| Sighting::round(4, 1.9, bearing, 0.07));
        let objects = CameraMount::default().objects(faces);
        assert_eq!(objects.len(), 2);
        assert!((objects[0].position() - Point::new(2.02, 0.0)).norm() < 0.01);
    }

    #[test]
    fn a_marker_on_the_left_wall_faces_right_and_one_with_no_orientation_faces_nowhere() {
        let seen = Sighting::round(4, 1.7, 0.45, 0.04);
        // Its own z lies along the optical x.
        let on_left_wall = Marker::new(seen, 0.15, [0.5_f64.sqrt(), 0.0, 0.5_f64.sqrt(), 0.0]);
        let unoriented = [[0.0, 0.0, 0.0, 1.0], [0.0; 4]].map(|blank| Marker::new(seen, 0.15, blank));
        let markers = [on_left_wall, unoriented[0], unoriented[1]];
        let facings = CameraMount { post_radius: 0.0, ..CameraMount::default() }.facings(&markers);
        assert!((facings[0].angle + PI / 2.0).abs() < 1e-9 && facings[0].variance < 0.02_f64.powi(2));
        assert_eq!([facings[1].variance, facings[2].variance], [f64::INFINITY; 2]);
        assert_eq!(CameraMount::default().facings(&markers), []);
    }

    #[test]
    fn the_mount_moves_sightings_to_the_robots_centre() {
        let mount = CameraMount { x: 0.1, y: 0.0, yaw: std::f64::consts::FRAC_PI_2, post_radius: 0.0 };
        let objects = mount.objects([Sighting::round(4, 1.0, 0.0, 0.1)]);
        assert!((objects[0].position() - Point::new(0.1, 1.0)).norm() < 1e-9);
    }
}
