//! The robot's raw motion: step by step, and back to the moment when a frame was taken.

use std::collections::VecDeque;

use crate::Senses;
use crate::estimation::{MAX_SPEED, Odometer};
use crate::geometry::{Pose, Vector, rotate};

/// Past poses are kept for this many seconds, for frames that arrive late.
const HISTORY: f64 = 4.0;
/// A frame may be this many seconds newer than the newest odometry.
const LEAD: f64 = 0.2;

/// The motion between two readings.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Motion {
    /// From start to end, in the robot's frame half-way through the turn.
    pub chord: Vector,
    pub turn: f64,
    pub has_gyro: bool,
    pub compass: Option<f64>,
}

/// Where the robot was a moment ago.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Past {
    /// In the robot's present frame.
    pub pose: Pose,
    pub turn_rate: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct MotionLog {
    steps: Odometer,
    /// The last reading's stamp, and whether it was the kind that no compass has bent.
    last: Option<(f64, bool)>,
    /// Newest last. These poses never jump, and their yaws are not wrapped.
    history: VecDeque<(f64, Pose)>,
}

impl MotionLog {
    /// The motion since the last call, if there is a new reading.
    pub fn update(&mut self, senses: &Senses) -> Option<Motion> {
        let ((stamp, odometry, _), unbent) = (senses.unfused()?, senses.dead_reckoning.fresh());
        match self.last.replace((stamp, unbent.is_some())) {
            Some((then, _)) if then == stamp => return None,
            // The two kinds are in different frames.
            Some((_, was_unbent)) if was_unbent != unbent.is_some() => self.steps = Odometer::default(),
            _ => {}
        }
        let step = self.steps.step(stamp, odometry, MAX_SPEED);
        let compass = unbent.map_or(senses.heading.fresh().copied(), |unbent| unbent.compass);
        let has_gyro = unbent.is_some_and(|unbent| unbent.has_gyro);
        let mut motion = Motion { chord: step.chord, turn: step.turn, has_gyro, compass };
        if senses.bumper.fresh().is_some_and(|bumper| bumper.pressed()) {
            // Wheels that push against something only spin.
            motion.chord.x = motion.chord.x.min(0.0);
        }
        let pose = self.history.back().map_or(Pose::default(), |(_, pose)| *pose);
        let position = pose.position() + rotate(motion.chord, pose.yaw + motion.turn / 2.0);
        self.history.retain(|(then, _)| (stamp - HISTORY..stamp).contains(then));
        self.history.push_back((stamp, Pose::at(position, pose.yaw + motion.turn)));
        Some(motion)
    }

    /// Where the robot was `delay` before `stamp`. A stamp from another clock is taken for the present.
    pub fn at(&self, stamp: f64, delay: f64) -> Past {
        let Some(&(newest, now)) = self.history.back().filter(|_| self.history.len() > 1) else {
            return Past::default();
        };
        let time = if (stamp - newest).abs() < HISTORY { stamp } else { newest } - delay;
        let time = time.clamp(self.history[0].0, newest + LEAD);
        let after = self.history.partition_point(|(then, _)| *then < time).clamp(1, self.history.len() - 1);
        let ((start, from), (end, to)) = (self.history[after - 1], self.history[after]);
        let seconds = (end - start).max(1e-3);
        let share = (time - start) / seconds;
        let (position, yaw) =
            (from.position().lerp(&to.position(), share), from.yaw + (to.yaw - from.yaw) * share);
        Past {
            pose: Pose::at(now.to_local(position), yaw - now.yaw),
            turn_rate: (to.yaw - from.yaw) / seconds,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Odometry, Reading};

    fn driven(readings: &[(f64, f64)]) -> (MotionLog, f64) {
        let (mut odometer, mut metres) = (MotionLog::default(), 0.0);
        for &(time, x) in readings {
            let mut senses = Senses::at(time);
            senses.odometry =
                Reading::new(time, Odometry { pose: Pose::new(x, 0.0, 0.0), ..Odometry::default() });
            metres += odometer.update(&senses).unwrap().chord.x;
        }
        (odometer, metres)
    }

    #[test]
    fn a_restart_of_odometry_moves_nothing_but_a_gap_in_it_does() {
        assert!((driven(&[(0.0, 5.0), (0.1, 5.1), (0.2, 0.0), (0.3, 0.1)]).1 - 0.2).abs() < 1e-9);
        assert!((driven(&[(0.0, 5.0), (7.5, 6.9)]).1 - 1.9).abs() < 1e-9);
    }

    #[test]
    fn a_late_frame_is_placed_where_it_was_taken() {
        let (odometer, _) = driven(&[(1.0, 0.0), (1.1, 0.1), (1.2, 0.2)]);
        for (stamp, delay, behind) in [(1.1, 0.05, 0.15), (1.3, 0.0, -0.1), (9e6, 0.1, 0.1)] {
            assert!((odometer.at(stamp, delay).pose.x + behind).abs() < 1e-9);
        }
    }
}
