//! With no compass, a robot that knows where it stands finds which way it faces from the markers of the map.
//!
//! It turns until it sees one, and then goes round once more to the same marker, which shows how far its wheels
//! truly turn. If none is in sight, it drives to the edge of the junction and back in each direction, to see farther.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use super::Map;
use super::controllers::Ranges;
use super::reckoning::Reckoning;
use crate::geometry::{Point, Pose, angle_of, rotate, wrap_angle};
use crate::{Action, Sighting};

/// σ of the heading of a robot that is put down by hand, in radians.
pub(super) const FACING: f64 = 0.12;
/// σ of the heading that several sightings of a marker give.
const BY_MARKER: f64 = 0.04;
/// In rad/s and m/s.
const TURN_RATE: f64 = 0.7;
const SPEED: f64 = 0.15;
/// A whole turn is surely made after the wheels have counted this many radians.
const WHOLE_TURN: f64 = 1.3 * TAU;
/// It steps out this many metres, or until something is this near, and this many times.
const STEP_OUT: f64 = 0.35;
const ROOM: f64 = 0.15;
const STEPS: u32 = 10;
/// A robot that cannot move gives up after this many seconds.
const PATIENCE: f64 = 150.0;
/// So many sightings must agree to within this many radians, as an id may be misread.
const PROOF: usize = 4;
const AGREEMENT: f64 = 0.15;
/// A nearer marker than this many metres says little of a direction.
const NEAREST: f64 = 0.5;

#[derive(Debug, Clone, Copy, Default)]
enum State {
    #[default]
    Look,
    /// An eighth of a turn, to the direction of the next step.
    Aim,
    StepOut,
    StepBack,
    GoRound,
}

/// What the search has come to.
pub(super) enum Progress {
    Act(Action),
    Found,
    NotFound,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Orientation {
    state: State,
    seconds: f64,
    /// The pose on the last tick, and the radians turned in this state.
    last: Option<Pose>,
    turned: f64,
    /// How far ahead of the landmark it stands.
    out: f64,
    steps: u32,
    /// What each sighting would add to the reckoned heading.
    errors: Vec<f64>,
}

impl Orientation {
    /// `frame` is empty unless it is new. The robot stands on the landmark `at`.
    #[rustfmt::skip]
    pub fn step(&mut self, map: &Map, at: Point, reckoning: &mut Reckoning, frame: &[Sighting], ranges: &Ranges, seconds: f64) -> Progress {
        use State::{Aim, GoRound, Look, StepBack, StepOut};
        let pose = reckoning.smooth_pose();
        let last = self.last.unwrap_or(pose);
        self.seconds += seconds;
        self.turned += wrap_angle(pose.yaw - last.yaw);
        self.out += last.to_local(pose.position()).x;

        let has_come_round = matches!(self.state, GoRound) && self.turned > 1.5 * PI;
        let wants_heading = has_come_round || !reckoning.is_oriented;
        let heading = wants_heading.then(|| self.heading_by(map, at, pose.yaw, frame)).flatten();
        match heading {
            Some(heading) if reckoning.is_oriented => reckoning.see_heading(heading, BY_MARKER),
            Some(heading)                          => reckoning.face(heading, BY_MARKER),
            None                                   => {}
        }
        self.last = Some(reckoning.smooth_pose());

        let is_late = self.seconds > PATIENCE;
        let next = match self.state {
            GoRound if heading.is_some() || self.turned > WHOLE_TURN || is_late => { reckoning.place(at, 0.05); return Progress::Found }
            _ if is_late                                                   => return Progress::NotFound,
            Look | Aim if reckoning.is_oriented                            => Some(GoRound),
            Look if self.turned > WHOLE_TURN                               => Some(StepOut),
            Aim if self.turned > FRAC_PI_4                                 => Some(StepOut),
            StepOut if reckoning.is_oriented || self.out > STEP_OUT || ranges.front < ROOM => { self.steps += 1; Some(StepBack) }
            StepBack if self.out > 0.01                                    => None,
            StepBack if reckoning.is_oriented                              => { reckoning.place(at, 0.05); return Progress::Found }
            StepBack if self.steps >= STEPS                                => return Progress::NotFound,
            StepBack                                                       => Some(Aim),
            _                                                              => None,
        };
        if let Some(next) = next {
            (self.state, self.turned, self.errors) = (next, 0.0, vec![]);
        }
        Progress::Act(match self.state {
            Look | Aim | GoRound => Action::velocity(0.0, TURN_RATE),
            StepOut              => Action::velocity(SPEED, 0.0),
            StepBack             => Action::velocity(-SPEED, 0.0),
        })
    }

    /// The true heading, once enough sightings agree on it.
    fn heading_by(&mut self, map: &Map, at: Point, yaw: f64, frame: &[Sighting]) -> Option<f64> {
        frame.iter().find_map(|seen| {
            let towards = map.position(seen.id)? - at;
            let from_landmark = rotate(seen.position().coords + Point::new(self.out, 0.0).coords, yaw);
            if towards.norm() < NEAREST || (from_landmark.norm() / towards.norm()).ln().abs() > 0.35 {
                return None;
            }
            let error = angle_of(towards) - angle_of(from_landmark);
            self.errors.push(error);
            let misses = self.errors.iter().map(|other| wrap_angle(other - error));
            let agreeing: Vec<f64> = misses.filter(|miss| miss.abs() < AGREEMENT).collect();
            let mean = agreeing.iter().sum::<f64>() / agreeing.len() as f64;
            (agreeing.len() >= PROOF).then_some(yaw + error + mean)
        })
    }
}
