//! A cheap spinning lidar at the robot's centre, like a TurtleBot3's LDS-01.

use std::f32::consts::TAU;

use nav_lib::geometry::unit;
use nav_lib::random::{chance, gaussian};
use nav_lib::robot::Rays;

use crate::Simulation;

/// Seconds for one sweep.
pub const PERIOD: f64 = 0.2;
const RAYS: usize = 360;
const LIMITS: [f32; 2] = [0.12, 3.5];
/// In metres, and the share of echoes that are lost.
const NOISE: f64 = 0.01;
const DROPOUT: f64 = 0.02;

/// The rays that have these ranges.
pub fn rays(ranges: &[f32]) -> Rays<'_> {
    Rays { angle_min: 0.0, angle_increment: TAU / RAYS as f32, limits: LIMITS, ranges }
}

impl Simulation {
    /// This robot's ranges, if it has a lidar and a sweep ends on this tick. No echo is 0.
    #[doc(hidden)]
    pub fn scan(&mut self, robot: usize) -> Option<Vec<f32>> {
        let is_due = (self.time() + 1e-6) % PERIOD < self.tick.as_secs_f64();
        if !(self.robots[robot].spec.lidar && is_due) {
            return None;
        }
        let (pose, reach) = (self.robots[robot].pose(), f64::from(LIMITS[1]));
        let mut solids: Vec<_> = self
            .solids_around(robot, reach)
            .into_iter()
            .map(|solid| (solid.distance(pose.position()), solid))
            .collect();
        solids.sort_by(|a, b| a.0.total_cmp(&b.0));
        let random = &mut self.robots[robot].random;
        let range = |index: usize| {
            let direction = unit(pose.yaw + f64::from(TAU) * index as f64 / RAYS as f64);
            let mut nearest = reach;
            for (distance, solid) in &solids {
                if *distance >= nearest {
                    break;
                }
                nearest = solid.ray(pose.position(), direction).map_or(nearest, |hit| hit.min(nearest));
            }
            if nearest == reach || chance(random, DROPOUT) {
                0.0
            } else {
                (nearest + gaussian(random, NOISE)) as f32
            }
        };
        Some((0..RAYS).map(range).collect())
    }
}
