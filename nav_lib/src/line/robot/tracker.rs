//! Follows a trajectory, and keeps its place along it, so that crossings cannot confuse it.

use crate::geometry::{Pose, unit, wrap_angle};
use crate::line::Trajectory;

/// An error dies away over about this many metres.
const SETTLING: f64 = 0.2;
/// The speed halves at this many metres from the trajectory, where its speeds mean little.
const ASTRAY: f64 = 0.12;

#[derive(Debug, Clone)]
pub(super) struct Tracker {
    segment: isize,
    /// Metres along the trajectory, whole laps included.
    distance: f64,
    /// How far the robot was from it.
    pub offset: f64,
}

impl Tracker {
    /// Joins `trajectory` near this share of it, at the point nearest to the robot.
    pub fn new(trajectory: &Trajectory, share: f64, pose: Pose, reach: f64) -> Self {
        let path = &trajectory.path;
        let foot = path.follow(
            pose.position(),
            unit(pose.yaw),
            path.locate(share * path.length()).0 as isize,
            reach,
        );
        Self { segment: foot.segment, distance: path.distance(foot.segment, foot.share), offset: foot.offset }
    }

    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The speed and the curvature to drive at, until the robot has gone `travel` metres more.
    pub fn aim(&mut self, trajectory: &Trajectory, pose: Pose, travel: f64) -> (f64, f64) {
        let path = &trajectory.path;
        let foot = path.follow(pose.position(), unit(pose.yaw), self.segment, 0.0);
        (self.segment, self.distance) = (foot.segment, path.distance(foot.segment, foot.share));
        self.offset = foot.offset;

        let [from, to] = [0, 1].map(|step| trajectory.waypoints()[path.index(foot.segment + step)].heading);
        let heading_error = wrap_angle(pose.yaw - from - wrap_angle(to - from) * foot.share);
        // Critically damped when near; from afar, it closes in at a bounded angle.
        let approach = -(foot.offset / (2.0 * SETTLING)).atan();
        let correction = 2.0 / SETTLING * wrap_angle(approach - heading_error);

        let curvature = trajectory.at(self.distance + travel, |waypoint| waypoint.curvature);
        let speed = trajectory.at(self.distance + travel, |waypoint| waypoint.speed);
        (speed / (1.0 + (foot.offset / ASTRAY).powi(2)), curvature + correction)
    }
}
