//! From senses to the few facts that the automata go by.

use std::f64::consts::FRAC_PI_2;

use super::Settings;
use super::follower::View;
use super::mission::Mission;
use super::reckoning::Reckoning;
use crate::geometry::Point;
use crate::setting::{self, BadSetting};
use crate::wait::Wait;
use crate::{Action, Behaviour, Senses, Status};

/// The farthest goal, in metres.
const FARTHEST_GOAL: f64 = 100_000.0;
/// Wheels that are driven for this many seconds and do not turn have met something.
const STALL_TIME: f64 = 0.8;

/// The bumper-and-sonar navigator.
#[derive(Debug, Clone)]
pub struct Navigator {
    settings: Settings,
    reckoning: Reckoning,
    mission: Option<Mission>,
    waiting_for: Option<Wait>,
    last_tick: Option<(f64, Action)>,
    stalled_for: f64,
}

impl Navigator {
    /// A navigator that waits for a goal.
    pub fn new(settings: Settings) -> Result<Self, BadSetting> {
        settings.check()?;
        let reckoning = Reckoning::new();
        Ok(Self { settings, reckoning, mission: None, waiting_for: None, last_tick: None, stalled_for: 0.0 })
    }

    /// Heads for `goal`, in place of any other. It is given from the robot: x ahead, y left.
    pub fn set_goal(&mut self, goal: Point) -> Result<(), BadSetting> {
        goal.iter().try_for_each(|&metres| setting::within("goal", metres, -FARTHEST_GOAL, FARTHEST_GOAL))?;
        let pose = self.reckoning.pose;
        self.mission = Some(Mission::new(pose.position(), pose.to_world(goal)));
        Ok(())
    }

    /// Drops the goal, and stands still.
    pub fn cancel(&mut self) {
        self.mission = None;
    }

    /// The paper's `turn_count`: 1 towards the goal, one more for each quarter turn to the left
    /// and one less for each to the right. Concave obstacles take it beyond the paper's −1 to 2.
    pub fn turn_count(&self) -> i32 {
        self.mission.as_ref().map_or(1, Mission::turn_count)
    }

    /// What the automata need of `senses`, or what is missing.
    fn view(&mut self, senses: &Senses, seconds: f64) -> Result<View, Wait> {
        let (stamp, odometry, compass) = senses.unfused().ok_or("odometry")?;
        let driven = self.reckoning.update(stamp, odometry, compass);
        let asked = match self.last_tick {
            Some((_, Action::Velocity(velocity))) => velocity.speed * seconds,
            _ => 0.0,
        };
        self.stalled_for = if driven.abs() < 0.1 * asked.abs() { self.stalled_for + seconds } else { 0.0 };
        let stalled = self.stalled_for > STALL_TIME;
        if stalled {
            self.stalled_for = 0.0;
        }

        let bumped = senses.bumper.fresh().ok_or("the bumper")?.pressed();
        let range = senses.sonar_towards(FRAC_PI_2, 0.3).ok_or("the left sonar")?;
        if self.settings.heading_from_walls {
            self.reckoning.hear(self.settings.radius(), range);
        }
        if self.reckoning.is_settling() && senses.heading.fresh().is_some() {
            return Err("the compass to settle".into());
        }
        Wait::unless_free(senses)?;
        Ok(View { pose: self.reckoning.pose, odometer: self.reckoning.odometer, bumped, stalled, range })
    }
}

impl Behaviour for Navigator {
    fn step(&mut self, senses: &Senses) -> Action {
        // A clock that jumps, either way, costs the task no more than one slow tick.
        let seconds = self.last_tick.map_or(0.0, |(then, _)| (senses.time - then).clamp(0.0, 0.5));
        let view = self.view(senses, seconds);
        self.waiting_for = view.err();
        let action = match (&mut self.mission, view) {
            (Some(mission), Ok(view)) => mission.step(&self.settings, &view, senses, seconds),
            _ => Action::Stop,
        };
        self.last_tick = Some((senses.time, action));
        action
    }

    fn status(&self) -> Status {
        let Some(mission) = &self.mission else { return Status::idle("waiting for a goal") };
        let status = mission.status(self.reckoning.pose.position());
        match self.waiting_for {
            Some(wait) if !status.is_over() => wait.status(),
            _ => status,
        }
    }
}
