//! From odometry's readings to the steps between them. This is the one rule for an odometry reset.

use std::f64::consts::TAU;

use crate::Odometry;
use crate::geometry::{Pose, Vector, rotate, wrap_angle};

/// A pose that moves faster than this many m/s has been reset.
pub(crate) const MAX_SPEED: f64 = 10.0;
/// A longer gap is a lost link or a clock that has jumped, and no speed is held across it.
const LONGEST_STEP: f64 = 1.0;
/// Stamps may bunch up by this many seconds without a step seeming too fast.
const STAMP_JITTER: f64 = 0.1;
/// Slow wheels tick seldom, so the robot is at rest only after this many seconds without one.
const SETTLING: f64 = 0.3;
/// The m/s by which a driver's speeds may fall short of its poses, before a return to the origin is a reset.
const RESET_SLACK: f64 = 0.3;
/// In metres.
const SENSOR_OFFSET: f64 = 0.1;

/// The motion between two readings, as the wheels have it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Step {
    /// Its length, up to [`LONGEST_STEP`].
    pub seconds: f64,
    /// Whether it was longer than that.
    pub is_gap: bool,
    /// From start to end, in the robot's frame half-way through the turn.
    pub chord: Vector,
    pub turn: f64,
    pub at_rest: bool,
    /// What showed that the odometry was reset, if it was.
    pub reset: Option<&'static str>,
}

impl Step {
    /// `pose` after this step, with `turn` in place of the wheels' own.
    pub fn applied_to(&self, pose: Pose, turn: f64) -> Pose {
        let position = Pose::at(pose.position(), pose.yaw + turn / 2.0).to_world(self.chord.into());
        Pose::at(position, wrap_angle(pose.yaw + turn))
    }

    /// Metres that a sensor a little off the robot's centre has moved.
    pub fn sensor_travel(&self) -> f64 {
        self.chord.norm() + SENSOR_OFFSET * self.turn.abs()
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Odometer {
    last: Option<(f64, Pose)>,
    /// Some drivers fill in only the speeds.
    gives_poses: bool,
    rested: f64,
}

impl Odometer {
    /// The step since the last reading. It is taken from poses, which lose nothing when a message
    /// is lost; and across a reset, from speeds.
    pub fn step(&mut self, stamp: f64, now: Odometry, max_speed: f64) -> Step {
        self.gives_poses |= now.pose != Pose::default();
        let Some((then, before)) = self.last.replace((stamp, now.pose)) else { return Step::default() };
        let elapsed = (stamp - then).max(0.0);
        let (seconds, is_gap) = (elapsed.min(LONGEST_STEP), elapsed > LONGEST_STEP);
        let held = if is_gap { 0.0 } else { seconds };
        let (distance, expected_turn) = (now.velocity.speed * held, now.velocity.turn_rate * held);
        let (shift, turn) = (now.pose.position() - before.position(), wrap_angle(now.pose.yaw - before.yaw));

        // However near the robot was to the origin, its speeds do not account for being back there.
        let slack = RESET_SLACK * (elapsed + STAMP_JITTER);
        let is_at_origin = now.pose.position().coords.norm() <= distance.abs() + 0.01
            && wrap_angle(now.pose.yaw).abs() <= expected_turn.abs() + 0.01;
        let is_unexplained =
            shift.norm() > distance.abs() + slack || wrap_angle(turn - expected_turn).abs() > 2.0 * slack;
        let reset = match shift.norm() > max_speed * (elapsed + STAMP_JITTER) {
            true => Some("a pose that leapt faster than `wheels.max_speed`"),
            false => (is_at_origin && is_unexplained).then_some("a pose that was reset to the origin"),
        };
        let (chord, turn) = if self.gives_poses && reset.is_none() {
            let turn = turn + TAU * ((expected_turn - turn) / TAU).round();
            (rotate(shift, -before.yaw - turn / 2.0), turn)
        } else {
            let end = Pose::default().advanced(distance, expected_turn);
            (rotate(end.position().coords, -expected_turn / 2.0), expected_turn)
        };
        let has_moved = chord.norm() + turn.abs() > 1e-4 * seconds;
        self.rested = if has_moved { 0.0 } else { self.rested + seconds };
        Step { seconds, is_gap, chord, turn, at_rest: self.rested >= SETTLING, reset }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Velocity;

    fn step(from: Pose, to: Pose) -> Step {
        let (mut odometer, velocity) = (Odometer::default(), Velocity::new(0.2, 0.0));
        let mut take = |stamp, pose| odometer.step(stamp, Odometry { pose, velocity }, MAX_SPEED);
        take(1.0, from);
        take(1.1, to)
    }

    #[test]
    fn a_reset_near_the_origin_moves_nothing_but_driving_through_it_does() {
        for from in [Pose::new(0.8, 0.0, 0.0), Pose::new(0.1, 0.1, 0.0), Pose::new(0.0, 0.01, 1.5)] {
            let step = step(from, Pose::new(0.02, 0.0, 0.0));
            assert!((step.chord.x - 0.02).abs() < 1e-9 && step.turn == 0.0, "{from:?}");
        }
        assert!((step(Pose::new(-0.03, 0.0, 0.0), Pose::default()).chord.x - 0.03).abs() < 1e-9);
    }
}
