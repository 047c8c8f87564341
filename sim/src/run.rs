//! The record of a finished run.

use serde::Serialize;

use crate::drawing::Drawing;
use crate::tape::Moment;
use crate::{Sight, Simulation};

/// The simulator's judgement of a run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Verdict {
    /// Whether the task was truly done.
    pub success: bool,
    /// What happened, in a few words.
    pub reason: String,
}

impl Verdict {
    /// The task was done.
    pub fn success(reason: impl Into<String>) -> Self {
        Self { success: true, reason: reason.into() }
    }

    /// It was not.
    pub fn failure(reason: impl Into<String>) -> Self {
        Self { success: false, reason: reason.into() }
    }
}

/// One line of a run's story.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Note {
    /// When, in seconds.
    pub time: f64,
    /// What.
    pub text: String,
}

/// One robot's part in a run.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct RobotRun {
    /// Such as `scout`.
    pub role: String,
    /// True `[t, x, y, yaw]` rows, from the first pose to the last and at least every 0.1 m.
    pub track: Vec<[f64; 4]>,
    /// How far it went, in metres.
    pub distance: f64,
    /// How many times it ran into something.
    pub contacts: u32,
    /// Each change in its behaviour's status, with its time.
    #[serde(skip)]
    pub states: Vec<(f64, String)>,
    /// In metres.
    #[serde(skip)]
    pub diameter: f64,
    /// Its camera.
    #[serde(skip)]
    pub sight: Option<Sight>,
    /// Each of its ticks, if the run was recorded.
    #[serde(skip)]
    pub tape: Vec<Moment>,
    /// The track's time at which the robot's own clock, which the tape keeps, read 0.
    #[serde(skip)]
    #[doc(hidden)]
    pub switched_on: f64,
}

impl RobotRun {
    /// Takes what follows `time`, when the robot had gone `distance`, as a part with another role.
    /// Contacts stay with the first part.
    pub(crate) fn split_off(&mut self, role: &str, time: f64, distance: f64) -> Self {
        let mut later =
            Self { role: role.into(), distance: self.distance - distance, contacts: 0, ..self.clone() };
        let (rows, states) = (
            self.track.partition_point(|row| row[0] <= time),
            self.states.partition_point(|state| state.0 <= time),
        );
        self.distance = distance;
        self.track.truncate(rows + 1);
        self.states.truncate(states);
        later.track.drain(..rows.min(later.track.len() - 1));
        later.states.drain(..states.saturating_sub(1));
        later
    }
}

/// What happened. It serialises as the `rufa` command's JSON.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The simulator's judgement.
    pub success: bool,
    /// What happened, in a few words.
    pub reason: String,
    /// Each robot's part.
    pub robots: Vec<RobotRun>,
    /// The story, in order of time.
    #[serde(skip)]
    pub notes: Vec<Note>,
    /// The world.
    #[serde(skip)]
    pub drawing: Drawing,
}

impl Run {
    /// The record of `simulation` so far.
    pub fn new(simulation: &Simulation, drawing: Drawing, verdict: Verdict) -> Self {
        let robots = simulation.robots.iter().map(|robot| RobotRun {
            role: robot.role.clone(),
            track: robot.track.rows(),
            distance: robot.distance(),
            contacts: robot.contacts(),
            states: robot.track.states.clone(),
            diameter: robot.spec.diameter,
            sight: robot.spec.sight,
            tape: robot.tape.clone(),
            switched_on: 0.0,
        });
        let Verdict { success, reason } = verdict;
        Self { success, reason, robots: robots.collect(), notes: simulation.notes.clone(), drawing }
    }

    /// Moves the tracks and the story this many seconds later.
    pub(crate) fn delay(&mut self, seconds: f64) {
        self.notes.iter_mut().for_each(|note| note.time += seconds);
        for robot in &mut self.robots {
            robot.switched_on += seconds;
            robot.track.iter_mut().for_each(|row| row[0] += seconds);
            robot.states.iter_mut().for_each(|(time, _)| *time += seconds);
        }
    }
}
