//! All that each robot sensed and did, tick by tick, for writing as a bag.
//!
//! A tape costs time and memory, so it is kept only by simulations that are made within [`recording`].

use std::cell::Cell;

use nav_lib::geometry::Pose;
use nav_lib::{Action, Odometry, Senses, Velocity};

use crate::Simulation;
pub use crate::magnetism::earths_field as magnetic_field;

thread_local! {
    static RECORDING: Cell<bool> = const { Cell::new(false) };
}

/// One robot at the start of one tick.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// In seconds.
    pub time: f64,
    /// Where it truly was.
    pub pose: Pose,
    /// What its wheels had counted.
    pub odometry: Odometry,
    /// What its gyro read, if it has one.
    pub gyro_rate: Option<f64>,
    /// What its magnetometer read, if it has one.
    pub magnetic_field: Option<[f64; 3]>,
    /// What it sensed, if it looked.
    pub senses: Option<Senses>,
    /// What its behaviour answered, if it had one.
    pub action: Option<Action>,
    /// What its wheels were asked for.
    pub command: Velocity,
}

/// Runs `work`. Each simulation that it makes on this thread keeps a tape, wherever in a method that is.
pub fn recording<T>(work: impl FnOnce() -> T) -> T {
    let before = RECORDING.replace(true);
    let outcome = work();
    RECORDING.set(before);
    outcome
}

pub(crate) fn is_recording() -> bool {
    RECORDING.get()
}

impl Simulation {
    /// Puts on the tape what a robot sensed on this tick, and what its behaviour answered.
    pub fn record_step(&mut self, robot: usize, senses: &Senses, action: Option<Action>) {
        let field = self.robots[robot].magnetometer();
        if let Some(moment) = self.moment(robot) {
            (moment.senses, moment.action, moment.magnetic_field) = (Some(senses.clone()), action, field);
        }
    }

    /// This tick's place on the robot's tape, if one is kept.
    pub(crate) fn moment(&mut self, robot: usize) -> Option<&mut Moment> {
        if !self.keeps_tape {
            return None;
        }
        let (time, robot) = (self.time(), &mut self.robots[robot]);
        if robot.tape.last().is_none_or(|last| last.time != time) {
            robot.tape.push(Moment {
                time,
                pose: robot.pose,
                odometry: robot.base_odometry(),
                gyro_rate: robot.gyro_rate(),
                magnetic_field: None,
                senses: None,
                action: None,
                command: Velocity::ZERO,
            });
        }
        robot.tape.last_mut()
    }
}
