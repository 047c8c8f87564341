//! A camera that is not level.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{Isometry3, UnitQuaternion, Vector3};

use crate::geometry::Pose;
use crate::{Marker, Sighting};

/// A camera within this many radians of level is level: URDF files write π/2 as 1.57.
const LEVEL_WITHIN: f64 = 0.003;

/// The turn from a camera's optical frame to that of a level camera which looks the same way.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Tilt(pub UnitQuaternion<f64>);

impl Tilt {
    /// That of a camera which looks down by this angle.
    pub fn pitched(down: f64) -> Self {
        Self(UnitQuaternion::new(Vector3::x() * -down))
    }

    /// The place and the tilt of a camera whose frame has this pose on the robot.
    pub(super) fn of_mounting(mounting: Isometry3<f64>) -> (Pose, Self) {
        // Some drivers stamp their frames with the camera's body, whose z is up.
        let is_body = (mounting.rotation * Vector3::z()).z > 0.7;
        let optical = if is_body { mounting.rotation * optical_axes() } else { mounting.rotation };
        let ahead = optical * Vector3::z();
        let pose = Pose::new(mounting.translation.x, mounting.translation.y, ahead.y.atan2(ahead.x));
        let tilt = (UnitQuaternion::new(Vector3::z() * pose.yaw) * optical_axes()).inverse() * optical;
        (pose, if tilt.angle() < LEVEL_WITHIN { Self::default() } else { Self(tilt) })
    }

    /// The pose of the optical frame on a robot, for a camera at its centre that faces ahead.
    pub fn on_robot(&self) -> Isometry3<f64> {
        Isometry3::from_parts(Default::default(), optical_axes() * self.0)
    }

    /// `marker` as a level camera would see it, given its `pose` in the optical frame.
    pub fn level(&self, marker: Marker, pose: Isometry3<f64>) -> Marker {
        // A detector that gives no poses leaves them at the origin.
        if *self == Self::default() || pose.translation.z <= 0.0 {
            return marker;
        }
        let pose = self.0 * pose;
        let bearing_of = |[x, y]: [f64; 2]| {
            let at = pose * nalgebra::Point3::new(x * marker.size, y * marker.size, 0.0);
            (-at.x).atan2(at.z)
        };
        let edges = [[-0.5, -0.5], [-0.5, 0.5], [0.5, -0.5], [0.5, 0.5]].map(bearing_of);
        let sighting = Sighting {
            id: marker.sighting.id,
            range: pose.translation.x.hypot(pose.translation.z),
            bearing: bearing_of([0.0; 2]),
            left_bearing: edges.into_iter().fold(f64::MIN, f64::max),
            right_bearing: edges.into_iter().fold(f64::MAX, f64::min),
        };
        Marker::new(sighting, marker.size, pose.rotation.coords.into())
    }
}

/// REP 103's optical frame, in a frame whose x is ahead and whose z is up.
fn optical_axes() -> UnitQuaternion<f64> {
    UnitQuaternion::from_euler_angles(-FRAC_PI_2, 0.0, -FRAC_PI_2)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_camera_is_placed_by_its_optical_frame_or_by_its_body() {
        let body =
            Isometry3::from_parts([0.1, 0.0, 0.2].into(), UnitQuaternion::from_euler_angles(0.0, 0.26, 0.5));
        for mounting in [body, body * optical_axes()] {
            let (pose, tilt) = Tilt::of_mounting(mounting);
            assert!((pose.yaw - 0.5).abs() < 1e-9 && pose.x == 0.1);
            assert!(tilt.0.angle_to(&Tilt::pitched(0.26).0) < 1e-6);
        }
    }

    #[test]
    fn a_marker_is_where_it_is_however_the_camera_is_tilted() {
        // On the left wall, 2 m ahead, 1 m to the left and 0.5 m up.
        let truth = Isometry3::new(Vector3::new(-1.0, -0.5, 2.0), Vector3::y() * FRAC_PI_2);
        let blank = Marker { sighting: Sighting::round(4, 9.0, 0.0, 0.1), size: 0.2, facing: None };
        for tilt in [Tilt::pitched(0.26), Tilt(UnitQuaternion::new(Vector3::z() * PI))] {
            let Marker { sighting, facing, .. } = tilt.level(blank, tilt.0.inverse() * truth);
            assert!((sighting.position() - crate::geometry::Point::new(2.0, 1.0)).norm() < 1e-9);
            assert!((sighting.left_bearing - 1.0_f64.atan2(1.9)).abs() < 1e-9);
            assert!((facing.unwrap() + FRAC_PI_2).abs() < 1e-9);
        }
    }
}
