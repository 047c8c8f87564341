//! Where each sensor is on the robot, by the static transforms of TF.

use std::collections::BTreeMap;

use nalgebra::{Isometry3, Quaternion, UnitQuaternion};

use super::Tilt;
use crate::geometry::Pose;

/// REP 105's names for the robot's own frame.
const BASE_FRAMES: [&str; 2] = ["base_link", "base_footprint"];
/// No robot has a longer chain of frames, so a longer one is a loop.
const LONGEST_CHAIN: usize = 64;
/// No more frames are kept.
const MOST_FRAMES: usize = 10_000;

/// The frames that are fixed to one another.
#[derive(Debug, Clone, Default)]
pub struct Mountings {
    /// Each frame's parent, and its pose there.
    parents: BTreeMap<String, (String, Isometry3<f64>)>,
}

impl Mountings {
    /// Takes one transform, whose rotation is x, y, z and w. One that makes no sense is dropped.
    pub fn insert(&mut self, parent: &str, child: &str, translation: [f64; 3], [x, y, z, w]: [f64; 4]) {
        let is_sane = translation.iter().chain(&[x, y, z, w]).all(|value| value.abs() < 1e6);
        let rotation = UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 0.5);
        if let Some(rotation) = rotation.filter(|_| is_sane && self.parents.len() < MOST_FRAMES) {
            let pose = Isometry3::from_parts(translation.into(), rotation);
            self.parents.insert(bare(child).into(), (bare(parent).into(), pose));
        }
    }

    /// The pose of `frame` on the robot. There is none for an unknown frame, or for the robot's own.
    ///
    /// A camera's driver may publish a tree that nothing joins to the robot. Its root is then
    /// taken to be level, at the robot's centre.
    pub fn of(&self, frame: &str) -> Option<Isometry3<f64>> {
        let is_base = |name: &str| name.rsplit('/').next().is_some_and(|last| BASE_FRAMES.contains(&last));
        let (mut name, mut pose) = (bare(frame), None);
        for _ in 0..LONGEST_CHAIN {
            match self.parents.get(name).filter(|_| !is_base(name)) {
                Some((parent, step)) => (name, pose) = (parent, Some(pose.map_or(*step, |pose| step * pose))),
                None => return pose,
            }
        }
        None
    }

    /// The place and the tilt of the camera that has this frame. One that is unknown is level, at the centre.
    pub fn camera(&self, frame: &str) -> (Pose, Tilt) {
        self.of(frame).map(Tilt::of_mounting).unwrap_or_default()
    }
}

/// ROS 1 put a slash before a frame's name.
fn bare(name: &str) -> &str {
    name.trim_start_matches('/')
}

#[cfg(test)]
mod tests {
    use super::*;

    const STRAIGHT: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

    #[test]
    fn a_chain_is_followed_to_the_base_and_no_farther() {
        let mut mountings = Mountings::default();
        mountings.insert("world", "r1/base_link", [9.0; 3], STRAIGHT);
        mountings.insert("r1/base_link", "mast", [0.1, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]);
        mountings.insert("/mast", "laser", [0.3, 0.0, 0.2], STRAIGHT);
        let laser = mountings.of("/laser").unwrap();
        assert!((laser.translation.vector - nalgebra::Vector3::new(-0.2, 0.0, 0.2)).norm() < 1e-12);
        assert_eq!([mountings.of("r1/base_link"), mountings.of("imu")], [None; 2]);
    }

    #[test]
    fn loops_and_nonsense_place_nothing() {
        let mut mountings = Mountings::default();
        mountings.insert("a", "b", [0.0; 3], STRAIGHT);
        mountings.insert("b", "a", [0.0; 3], STRAIGHT);
        mountings.insert("base_link", "c", [f64::NAN; 3], STRAIGHT);
        mountings.insert("base_link", "d", [0.0; 3], [0.0; 4]);
        assert_eq!(["a", "c", "d"].map(|frame| mountings.of(frame)), [None; 3]);
    }
}
