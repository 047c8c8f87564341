//! One tick's odometry and line, brought to the same moment.

use crate::Senses;
use crate::estimation::{MAX_SPEED, Odometer};
use crate::geometry::{Point, Pose};
use crate::wait::Wait;

/// A longer pause between two ticks counts as this many seconds.
const LONGEST_TICK: f64 = 0.2;
/// Any more points of the line than this are thinned out.
const MOST_POINTS: usize = 100;

pub(super) struct Glance {
    /// Since the last tick.
    pub seconds: f64,
    /// By odometry, now. A reset does not move it.
    pub pose: Pose,
    /// In the robot's frame now; empty if these points have been given before.
    pub line: Vec<Point>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Glances {
    time: Option<f64>,
    line_stamp: Option<f64>,
    steps: Odometer,
    pose: Option<Pose>,
}

impl Glances {
    /// This tick's glance, or what the robot must wait for.
    pub fn take(&mut self, senses: &Senses) -> Result<Glance, Wait> {
        let last_time = self.time.replace(senses.time).unwrap_or(senses.time);
        let (&odometry, stamp) = senses.odometry.fresh().zip(senses.odometry.stamp()).ok_or("odometry")?;
        let step = self.steps.step(stamp, odometry, MAX_SPEED);
        let pose = *self.pose.insert(step.applied_to(self.pose.unwrap_or(odometry.pose), step.turn));
        let (line, line_stamp) = senses.line.fresh().zip(senses.line.stamp()).ok_or("the line sensor")?;
        Wait::unless_free(senses)?;

        // At 1.5 m/s, a frame that is 50 ms old was taken 7 cm back.
        let pose_at = |time: f64| {
            let travel = odometry.velocity.scaled((time - stamp).clamp(-LONGEST_TICK, LONGEST_TICK));
            pose.advanced(travel.speed, travel.turn_rate)
        };
        let (now, then) = (pose_at(senses.time), pose_at(line_stamp));
        let is_new = self.line_stamp.replace(line_stamp) != Some(line_stamp);
        let points = line.iter().step_by(line.len() / MOST_POINTS + 1).filter(|_| is_new);
        Ok(Glance {
            seconds: (senses.time - last_time).clamp(0.0, LONGEST_TICK),
            pose: now,
            line: points.map(|&point| now.to_local(then.to_world(point))).collect(),
        })
    }
}
