//! Docking (bottom level): stand, measure, make a short move by odometry, and measure again.
//!
//! The robot measures only while it stands, so neither smear nor the camera's delay matters. It always
//! makes its last approach straight along the dock's axis, as a charger needs.

use std::collections::VecDeque;

use super::survey::Survey;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::ant::places::Dock;
use crate::geometry::{Point, Pose, angle_of, wrap_angle};
use crate::{Action, Senses};

/// The robot is docked within these metres and radians. That leaves half of 2 cm and 2° for what it cannot measure.
const POSITION_TOLERANCE: f64 = 0.01;
const ANGLE_TOLERANCE: f64 = 0.015;
/// A last approach begins this many metres out, and within this angle of the axis.
pub(super) const APPROACH: f64 = 0.3;
const CONE: f64 = 0.1;
/// It gives up after so many measurements.
const MAX_TRIES: u32 = 14;
/// A robot that does not see the dock turns by this many radians more to each side in turn.
const GLANCE: f64 = 0.45;
/// The most that is asked for, in m/s and rad/s; and the least, which finishes a move.
const TOP_SPEED: f64 = 0.1;
const TOP_TURN_RATE: f64 = 0.7;
const LEAST_SPEED: f64 = 0.012;
const LEAST_TURN_RATE: f64 = 0.04;
/// No move takes more seconds, unless the robot is held. Nor does a measurement.
const TIMEOUT: f64 = 15.0;

#[derive(Debug, Clone, Copy)]
enum Move {
    Turn(f64),
    /// Backwards if it is negative.
    Drive(f64),
}

/// Short moves, one after another.
#[derive(Debug, Clone, Default)]
pub(super) struct Manoeuvre {
    moves: VecDeque<Move>,
    /// The pose and the clock when the first began.
    began: Option<(Pose, f64)>,
}

impl Manoeuvre {
    /// Straight back out of a dock, or nothing.
    pub fn back_out_if(is_docked: bool) -> Self {
        Self::of(is_docked.then_some(Move::Drive(-APPROACH)))
    }

    fn of(moves: impl IntoIterator<Item = Move>) -> Self {
        Self { moves: moves.into_iter().collect(), began: None }
    }

    /// From `pose` to `to`, and then to face along the x axis. It backs only a little way, since nothing looks behind.
    fn between(pose: Pose, to: Point) -> Self {
        let (distance, bearing) = ((to - pose.position()).norm(), pose.bearing_to(to));
        let backs = bearing.cos() < 0.0 && distance < 1.5 * APPROACH;
        let turn = if backs { wrap_angle(bearing + std::f64::consts::PI) } else { bearing };
        Self::of([
            Move::Turn(turn),
            Move::Drive(if backs { -distance } else { distance }),
            Move::Turn(wrap_angle(-pose.yaw - turn)),
        ])
    }

    pub fn step(&mut self, senses: &Senses, clock: f64) -> Step {
        let Some((&next, (_, odometry, _))) = self.moves.front().zip(senses.unfused()) else {
            return Done(());
        };
        let (start, since) = *self.began.get_or_insert((odometry.pose, clock));
        let turned = wrap_angle(odometry.pose.yaw - start.yaw);
        let paced =
            |left: f64, slowest: f64, fastest: f64| (1.6 * left.abs()).clamp(slowest, fastest).copysign(left);
        // The wheels run on a little after they are told to stop.
        let (is_there, action) = match next {
            Move::Turn(angle) => {
                let left = wrap_angle(angle - turned);
                (
                    left.abs() < 0.008 || (left * angle < 0.0 && left.abs() < 0.3),
                    Action::velocity(0.0, paced(left, LEAST_TURN_RATE, TOP_TURN_RATE)),
                )
            }
            Move::Drive(metres) => {
                let left = metres - start.to_local(odometry.pose.position()).x;
                let is_touching =
                    metres > 0.0 && senses.bumper.fresh().is_some_and(|bumper| bumper.pressed());
                (
                    left * metres.signum() < 0.002 || is_touching,
                    Action::velocity(paced(left, LEAST_SPEED, TOP_SPEED), -1.5 * turned),
                )
            }
        };
        if !is_there && clock - since < TIMEOUT {
            return Act(action);
        }
        // The next move counts from where this one should have ended, so that what is left of a turn is not lost.
        let yaw = start.yaw + if let Move::Turn(angle) = next { angle } else { 0.0 };
        self.began = Some((Pose { yaw, ..odometry.pose }, clock));
        self.moves.pop_front();
        Act(Action::Stop)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Docking {
    dock: Dock,
    manoeuvre: Manoeuvre,
    /// The clock when the robot stopped to measure, if it has.
    stopped_at: Option<f64>,
    tries: u32,
    glances: u32,
    /// How far off it last was.
    miss: Option<Pose>,
}

impl Docking {
    /// For a robot that believes it has `pose`, in the frame of one that is docked.
    pub fn new(dock: Dock, pose: Pose) -> Self {
        let centre = dock.markers.iter().map(|marker| marker.at.coords).sum::<crate::geometry::Vector>()
            / dock.markers.len() as f64;
        let manoeuvre = Manoeuvre::of([Move::Turn(pose.bearing_to(centre.into()))]);
        Self { dock, manoeuvre, stopped_at: None, tries: 0, glances: 0, miss: None }
    }

    /// Ends with why it could not dock, if it could not.
    pub fn step(&mut self, senses: &Senses, clock: f64, survey: &mut Survey) -> Step<Result<(), String>> {
        if let Act(action) = self.manoeuvre.step(senses, clock) {
            survey.restart(senses.time);
            return Act(action);
        }
        if !survey.is_complete() && clock - *self.stopped_at.get_or_insert(clock) < TIMEOUT {
            return Act(Action::Stop);
        }
        (self.tries, self.stopped_at) = (self.tries + 1, None);
        let pose = survey.pose_at(&self.dock);
        self.miss = pose.or(self.miss);
        self.manoeuvre = match pose {
            Some(pose)
                if pose.position().coords.norm() < POSITION_TOLERANCE && pose.yaw.abs() < ANGLE_TOLERANCE =>
            {
                return Done(Ok(()));
            }
            _ if self.tries == MAX_TRIES => return Done(Err(self.complaint())),
            Some(pose) => correction(pose),
            None => {
                self.glances += 1;
                Manoeuvre::of([Move::Turn(wrap_angle(
                    GLANCE
                        * f64::from(self.glances)
                        * if self.glances.is_multiple_of(2) { -1.0 } else { 1.0 },
                ))])
            }
        };
        Act(Action::Stop)
    }

    fn complaint(&self) -> String {
        match self.miss {
            None => "its marker is not in view; uncover it, or name the dock again".into(),
            Some(miss) => format!(
                "the robot is still {:.0} cm and {:.0}° off; clear the way, or name the dock again nearer to its marker",
                100.0 * miss.position().coords.norm(),
                miss.yaw.abs().to_degrees()
            ),
        }
    }
}

/// What takes a robot from `pose` nearer to the origin.
fn correction(pose: Pose) -> Manoeuvre {
    let (distance, off_axis) = (pose.position().coords.norm(), angle_of(-pose.position().coords).abs());
    match () {
        () if distance < 0.8 * POSITION_TOLERANCE => Manoeuvre::of([Move::Turn(-pose.yaw)]),
        () if pose.y.abs() < 0.7 * POSITION_TOLERANCE && distance < APPROACH / 2.0 => {
            Manoeuvre::of([Move::Turn(-pose.yaw), Move::Drive(-pose.x)])
        }
        () if off_axis < CONE && distance < 1.5 * APPROACH => Manoeuvre::between(pose, Point::origin()),
        // What is measured at the dock is truer than what would be from farther out, so it goes out and in by that.
        () if distance < APPROACH / 2.0 => {
            let mut out_and_in = Manoeuvre::between(pose, Point::new(-APPROACH, 0.0));
            out_and_in.moves.push_back(Move::Drive(APPROACH));
            out_and_in
        }
        () => Manoeuvre::between(pose, Point::new(-APPROACH, 0.0)),
    }
}
