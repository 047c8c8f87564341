//! The way to one goal: head for it, go round what is in the way, and know when to give up.

use std::f64::consts::FRAC_PI_2;

use super::Settings;
use super::circuit::Circuit;
use super::detour::{Detour, End};
use super::follower::View;
use super::settings::ALIGNED;
use crate::geometry::Point;
use crate::{Action, Failure, Senses, Status};

/// With a free way, the robot stops this many metres from its goal.
const ARRIVED: f64 = 0.01;
/// A gap that only just fits may be passed one way and not the other, which leads the robot in a
/// circle. So after each circuit it keeps another share of its clearance, and the gap is decided anew.
const CLEARANCES: [f64; 8] = [1.0, 0.3, 0.6, 0.2, 0.45, 1.5, 0.25, 0.8];

#[derive(Debug, Clone)]
enum State {
    Aim,
    Line,
    Detour(Box<Detour>),
    Over(Status),
}

/// What has been spent since the robot last got nearer to its goal than ever before.
#[derive(Debug, Clone, Copy, Default)]
struct Fruitless {
    seconds: f64,
    barriers: usize,
    strays: usize,
    nooks: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Mission {
    goal: Point,
    state: State,
    first_distance: f64,
    /// The nearest that the robot has been, in steps of its own width.
    record: f64,
    fruitless: Fruitless,
    /// How near to the goal the last shortcut promised to lead.
    promise: f64,
}

impl Mission {
    pub fn new(start: Point, goal: Point) -> Self {
        let (distance, fruitless) = ((goal - start).norm(), Fruitless::default());
        Self {
            goal,
            state: State::Aim,
            first_distance: distance,
            record: distance,
            fruitless,
            promise: distance,
        }
    }

    pub fn turn_count(&self) -> i32 {
        if let State::Detour(detour) = &self.state { detour.turn_count() } else { 1 }
    }

    pub fn status(&self, position: Point) -> Status {
        let status = match &self.state {
            State::Aim => Status::running(["ToGoal", "Aim"]),
            State::Line => Status::running(["ToGoal", "Forward"]),
            State::Detour(detour) => Status::running([
                "Detour",
                &format!("turn_count {}", detour.turn_count()),
                detour.state_name(),
            ]),
            State::Over(status) => return status.clone(),
        };
        status.with_progress(1.0 - (self.goal - position).norm() / self.first_distance.max(ARRIVED))
    }

    pub fn step(&mut self, settings: &Settings, view: &View, senses: &Senses, seconds: f64) -> Action {
        use State::*;
        let (distance, bearing) =
            ((self.goal - view.pose.position()).norm(), view.pose.bearing_to(self.goal));
        self.fruitless.seconds += seconds;
        if distance < self.record - settings.robot_length {
            (self.record, self.fruitless) = (distance, Fruitless::default());
        }
        let (near, weary) = (distance < settings.goal_tolerance, self.fruitless.seconds > settings.patience);
        let arrived = distance < ARRIVED || (near && (view.is_blocked() || bearing.abs() > FRAC_PI_2));
        let end = if let Detour(detour) = &mut self.state { detour.end(view) } else { None };
        let shortcut = self.take_shortcut(settings, senses, distance, bearing);

        #[rustfmt::skip]
        let next = match (&self.state, end) {
            (Over(_), _)                            => None,
            (Aim | Line, _) if arrived              => Some(Over(Status::succeeded())),
            _ if weary                              => Some(Over(Failure::TimedOut.because("no way to the goal was found in time"))),
            (Aim, _) if bearing.abs() < ALIGNED     => Some(Line),
            (Line, _) if view.is_blocked()          => Some(self.begin_detour(settings, view)),
            (Line, _) if bearing.abs() > 0.5        => Some(Aim),
            (Detour(_), _) if near || shortcut      => Some(Aim),
            (Detour(_), Some(End::Rejoined))        => Some(Aim),
            (Detour(_), Some(End::Closed(circuit))) => Some(self.after(circuit)),
            _ => None,
        };
        if let Some(next) = next {
            // Each change of state begins from rest, and with senses that it has not used up.
            self.state = next;
            return Action::Stop;
        }

        match &mut self.state {
            Aim => settings.turn(bearing),
            Line => settings.drive(distance, bearing),
            Detour(detour) => detour.step(view),
            Over(_) => Action::Stop,
        }
    }

    fn begin_detour(&self, settings: &Settings, view: &View) -> State {
        let circuits = self.fruitless.barriers + self.fruitless.strays + self.fruitless.nooks;
        let clearance = settings.clearance * CLEARANCES[circuits % CLEARANCES.len()];
        let detour = Detour::new(Settings { clearance, ..*settings }, view, self.goal, circuits > 0);
        let feel_for = 4.0 * settings.robot_length * self.fruitless.nooks as f64;
        State::Detour(Box::new(if feel_for > 0.0 { detour.feeling(feel_for) } else { detour }))
    }

    /// One barrier is not proof: a door may have opened since, or a closer look may find a gap.
    fn after(&mut self, circuit: Circuit) -> State {
        let Fruitless { barriers, strays, nooks, .. } = &mut self.fruitless;
        let (count, limit, reason) = match circuit {
            Circuit::Barrier => {
                (barriers, 2, "the goal cannot be reached: it is walled off all the way round")
            }
            Circuit::Stray => (strays, 8, "the goal cannot be reached: every way leads in a circle"),
            Circuit::Nook => (nooks, 8, "the goal cannot be reached: the robot is shut in"),
        };
        *count += 1;
        if *count < limit { State::Aim } else { State::Over(Failure::NoWay.because(reason)) }
    }

    /// Whether a sonar hears a free way that leads nearer to the goal than any before.
    fn take_shortcut(&mut self, settings: &Settings, senses: &Senses, distance: f64, bearing: f64) -> bool {
        let (State::Detour(detour), Some(range)) = (&self.state, senses.sonar_towards(bearing, 0.1)) else {
            return false;
        };
        let free = range.min(settings.shortcut_range);
        let gains = distance - free < self.promise.min(detour.bump_distance) - settings.robot_length;
        let taken = gains && free > 2.0 * settings.robot_length;
        if taken {
            self.promise = distance - free;
        }
        taken
    }
}
