//! Keeps the robot's pose on the learnt lap: odometry, corrected whenever the line is seen.
//!
//! It is an extended Kalman filter over x, y, yaw and the gyro's drift. A point of the line tells
//! only how far the robot is to one side; the place along the lap is learnt in the bends.

use std::collections::HashMap;

use super::glance::Glance;
use crate::estimation::{Fit, Gaussian};
use crate::geometry::{Point, Polyline, Pose, left_of, rotate, wrap_angle};

const X: usize = 0;
const Y: usize = 1;
const YAW: usize = 2;
const DRIFT: usize = 3;

/// A sighted point is matched with line that is at most this many metres away.
const REACH: f64 = 0.15;
/// σ of a sighted point's distance from the learnt line, in metres.
const POINT_NOISE: f64 = 0.015;
/// Points of one frame share their errors, so only this many are used.
const POINTS_USED: usize = 6;
/// A point that is more σ away than this is something else.
const GATE: f64 = 3.0;
/// σ of the position and of the yaw after one metre. They cover the learnt lap's errors too.
const POSITION_SLIP: f64 = 0.02;
const YAW_SLIP: f64 = 0.015;
/// σ of the change in the gyro's drift after one second, in rad/s.
const DRIFT_WALK: f64 = 2e-4;

#[derive(Debug, Clone)]
pub(super) struct Localiser {
    line: Polyline,
    /// The segments that come within reach of each square of the floor.
    nearby: HashMap<[i32; 2], Vec<isize>>,
    belief: Gaussian<4>,
    odometry: Pose,
    unseen_for: f64,
}

fn square(point: Point) -> [i32; 2] {
    [point.x, point.y].map(|value| (value / REACH).floor() as i32)
}

impl Localiser {
    /// The robot is at `pose` beside `line`, and at `odometry` by its own count.
    pub fn new(line: Polyline, pose: Pose, odometry: Pose, drift: f64) -> Self {
        let mut nearby: HashMap<[i32; 2], Vec<isize>> = HashMap::new();
        for (segment, &start) in (0..).zip(&line.points) {
            let [x, y] = square(start);
            (0..9).for_each(|step| {
                nearby.entry([x + step % 3 - 1, y + step / 3 - 1]).or_default().push(segment)
            });
        }
        let prior = [(X, pose.x, 0.03), (Y, pose.y, 0.03), (YAW, pose.yaw, 0.05), (DRIFT, drift, 0.002)];
        Self { line, nearby, belief: Gaussian::new(&prior), odometry, unseen_for: 0.0 }
    }

    pub fn pose(&self) -> Pose {
        Pose::at(self.belief.mean.xy().into(), wrap_angle(self.belief.mean[YAW]))
    }

    /// Seconds since the line was last seen where it should be.
    pub fn unseen_for(&self) -> f64 {
        self.unseen_for
    }

    pub fn update(&mut self, glance: &Glance) {
        self.predict(glance.pose, glance.seconds);
        self.unseen_for += glance.seconds;
        for &point in glance.line.iter().step_by(glance.line.len() / POINTS_USED + 1) {
            if self.correct(point).is_some() {
                self.unseen_for = 0.0;
            }
        }
    }

    fn predict(&mut self, odometry: Pose, seconds: f64) {
        let (before, belief) = (std::mem::replace(&mut self.odometry, odometry), &mut self.belief);
        let travel = rotate(before.to_local(odometry.position()).coords, belief.mean[YAW]);
        let turn = wrap_angle(odometry.yaw - before.yaw) - belief.mean[DRIFT] * seconds;
        belief.mean += travel.push(turn).push(0.0);
        belief.couple_along(&[(X, -travel.y), (Y, travel.x)], [(YAW, 1.0)]);
        belief.couple(YAW, &[(DRIFT, -seconds)]);
        for (state, sigma) in [(X, POSITION_SLIP), (Y, POSITION_SLIP), (YAW, YAW_SLIP)] {
            belief.add_noise(&[(state, 1.0)], sigma * sigma * travel.norm());
        }
        belief.add_noise(&[(DRIFT, 1.0)], DRIFT_WALK.powi(2) * seconds);
    }

    /// Moves the pose so that `sighted` comes nearer to the line, if it is part of the line.
    fn correct(&mut self, sighted: Point) -> Option<Fit> {
        let point = self.pose().to_world(sighted);
        let feet = self.nearby.get(&square(point))?.iter().map(|&segment| self.line.foot_on(segment, point));
        let foot = feet.min_by(|a, b| a.offset.abs().total_cmp(&b.offset.abs()))?;
        // Over a few segments, or their noise would pass for knowledge of the place along a straight.
        let along = self.line.point(foot.segment + 4) - self.line.point(foot.segment - 3);
        let normal = left_of(along.try_normalize(0.0)?);
        let jacobian = [(X, normal.x), (Y, normal.y), (YAW, (point - self.pose().position()).perp(&normal))];
        let (innovation, noise) = (-foot.offset, POINT_NOISE.powi(2));
        let distance = self.belief.fit(&jacobian, innovation, noise).mahalanobis_squared;
        (innovation.abs() <= REACH && distance <= GATE * GATE)
            .then(|| self.belief.update(&jacobian, innovation, noise))
    }
}
