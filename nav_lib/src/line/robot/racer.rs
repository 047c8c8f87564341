//! The whole method as one behaviour: learn a lap, plan, and race.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::FollowSettings;
use super::follower::LINE_LOST;
use super::glance::{Glance, Glances};
use super::localiser::Localiser;
use super::pace::Pace;
use super::tracer::Tracer;
use super::tracker::Tracker;
use crate::geometry::{Point, Pose, path_length};
use crate::line::closure::Closure;
use crate::line::{Lap, LapSettings, Limits, Rules, Track, plan_lap};
use crate::setting::{self, BadSetting};
use crate::wait::Wait;
use crate::{Action, Behaviour, Failure, Senses, Status, Velocity};

/// The robot looks for the end of its lap each time that it has traced this many more points.
const CLOSURE_EVERY: usize = 5;
/// The plan keeps this share of the rules' distance in hand, for the robot's own errors.
const DISTANCE_IN_HAND: f64 = 0.2;

/// How a lap is learnt and raced.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RaceSettings {
    /// How many flying laps follow the slow lap and the run-up. Default 10; 0 never stops.
    #[default(10)]
    pub laps: u32,
    /// How far the racing line may stray from the painted one. Default 0.3 m. The rules narrow it.
    /// Too wide for the sensor, and the robot seldom sees the line.
    #[default(0.3)]
    pub corridor: f64,
    /// The share of the grip that the plan uses; the rest is for corrections. Default 0.9.
    #[default(0.9)]
    pub effort: f64,
    /// The share of the grip that it adds to that, lap by lap, while it holds its line. Default 0.08.
    #[default(0.08)]
    pub effort_gain: f64,
    /// How far the robot follows the line past its start, to know it again. Default 1.5 m.
    #[default(1.5)]
    pub overlap: f64,
    /// It gives up on a line that has not closed after this. Default 200 m.
    #[default(200.0)]
    pub max_lap_length: f64,
    /// The slow lap.
    pub follow: FollowSettings,
    /// What the robot can do.
    pub limits: Limits,
    /// What the contest allows.
    pub rules: Rules,
}

impl RaceSettings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("corridor", self.corridor, 0.01, 10.0)?;
        setting::within("effort", self.effort, 0.1, 1.0)?;
        setting::within("effort_gain", self.effort_gain, 0.0, 1.0)?;
        setting::within("overlap", self.overlap, 0.5, 5.0)?;
        setting::within("max_lap_length", self.max_lap_length, 1.0, 1000.0)?;
        self.follow.check()?;
        self.limits.check()?;
        self.rules.check()
    }

    fn for_planning(&self) -> LapSettings {
        LapSettings {
            limits: Limits { max_accel: (self.effort * self.limits.max_accel).max(0.001), ..self.limits },
            corridor: self.corridor.min((1.0 - DISTANCE_IN_HAND) * self.rules.max_distance()),
            rules: Some(self.rules),
            ..LapSettings::default()
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    /// Following the line slowly, and recording it.
    Learning,
    /// Stopping to plan, so that no time spent planning is driven blind.
    Halting,
    /// From there to the start, and then the flying laps.
    Racing,
    /// Braking along the racing line.
    Finishing,
    Done,
}

/// Learns a painted lap by following it once, then races it.
///
/// It needs `odometry` and `line`, and must be put down on the line, facing along it.
#[derive(Debug, Clone)]
pub struct LineRacer {
    settings: RaceSettings,
    state: State,
    status: Status,
    glances: Glances,
    command: Velocity,
    tracer: Tracer,
    /// How long the tracer's chain was when it was last searched for a lap.
    searched: usize,
    learnt: Option<(Closure, Localiser)>,
    race: Option<(Lap, Tracker)>,
    pace: Pace,
}

impl LineRacer {
    /// A racer that knows no lap yet.
    pub fn new(settings: RaceSettings) -> Result<Self, BadSetting> {
        settings.check()?;
        Ok(Self {
            settings,
            state: State::Learning,
            status: Status::default(),
            glances: Glances::default(),
            command: Velocity::ZERO,
            tracer: Tracer::new(settings.follow.max_gap),
            searched: 0,
            learnt: None,
            race: None,
            pace: Pace::default(),
        })
    }

    /// The painted line, once its lap has closed. The lap's frame is the odometry's at the start.
    pub fn line(&self) -> Option<&[Point]> {
        self.learnt.as_ref().map(|(closure, _)| &closure.line.points[..])
    }

    /// The plan, in the lap's frame.
    pub fn lap(&self) -> Option<&Lap> {
        self.race.as_ref().map(|(lap, _)| lap)
    }

    /// Where the robot believes that it is, in the lap's frame.
    pub fn pose(&self) -> Option<Pose> {
        self.learnt.as_ref().map(|(_, localiser)| localiser.pose())
    }

    /// The speeds for this tick, or why the robot must stand still.
    fn drive(&mut self, senses: &Senses) -> Result<Velocity, Status> {
        use State::{Done, Finishing, Halting, Learning, Racing};
        let glance = self.glances.take(senses).map_err(Wait::status)?;
        if let Some((_, localiser)) = &mut self.learnt {
            localiser.update(&glance);
        }
        let is_still = self.command.speed == 0.0;
        let state = self.state;
        self.state = match state {
            Learning if self.close_lap(&glance)? => Halting,
            Halting if is_still => self.plan().map(|()| Racing)?,
            Racing if self.has_raced_enough() => Finishing,
            Finishing if is_still => Done,
            state => state,
        };
        let (speed, curvature) = self.aim(&glance)?;
        let speed = if matches!(self.state, Learning | Racing) { speed } else { 0.0 };
        Ok(self.settings.limits.steer(self.command, speed, curvature, glance.seconds))
    }

    /// The speed and the curvature of whichever line is being followed.
    fn aim(&mut self, glance: &Glance) -> Result<(f64, f64), Status> {
        let (Some((_, localiser)), Some((lap, tracker))) = (&self.learnt, &mut self.race) else {
            let curvature = self.settings.follow.pursue(&mut self.tracer, glance);
            return Ok((
                self.settings.follow.speed,
                curvature.ok_or_else(|| Failure::Lost.because(LINE_LOST))?,
            ));
        };
        // Twice the rules' time: the robot may be on the line and yet see a gap, or look past it.
        if localiser.unseen_for() > 2.0 * self.settings.rules.max_time_off.max(2.5) {
            return Err(Failure::Lost
                .because("the line is not where it was learnt; narrow `corridor`, or lower `effort`"));
        }
        let (speed, curvature) =
            tracker.aim(&lap.trajectory, localiser.pose(), self.command.speed * glance.seconds);
        let taken = self.pace.update(tracker.distance() / lap.trajectory.length() - 1.0, tracker.offset);
        let RaceSettings { effort, effort_gain, .. } = self.settings;
        // Every acceleration along a line goes with the square of the speed.
        Ok((speed * ((effort + taken * effort_gain).min(1.0) / effort).sqrt(), curvature))
    }

    fn close_lap(&mut self, glance: &Glance) -> Result<bool, Status> {
        let chain = self.tracer.chain();
        if chain.len() < self.searched + CLOSURE_EVERY {
            return Ok(false);
        }
        self.searched = chain.len();
        let RaceSettings { overlap, max_lap_length, follow, .. } = self.settings;
        if path_length(chain) > max_lap_length + 2.0 * overlap {
            return Err(
                Failure::NoPlan.because("the lap has not closed; raise `max_lap_length`, or check the gyro")
            );
        }
        self.learnt = Closure::find(chain, overlap).map(|closure| {
            let (pose, drift) = (closure.place(glance.pose), closure.drift * follow.speed);
            let localiser = Localiser::new(closure.line.clone(), pose, glance.pose, drift);
            (closure, localiser)
        });
        Ok(self.learnt.is_some())
    }

    fn plan(&mut self) -> Result<(), Status> {
        let Some((closure, localiser)) = &self.learnt else { return Ok(()) };
        let settings = self.settings.for_planning();
        let lap = Track::line(&closure.line.smoothed(2).points, true)
            .and_then(|track| plan_lap(&track, &settings))
            .map_err(|error| Failure::NoPlan.because(error.to_string()))?;
        let share = closure.end_distance / closure.line.length();
        let tracker = Tracker::new(&lap.trajectory, share, localiser.pose(), 2.0 * settings.corridor);
        self.race = Some((lap, tracker));
        Ok(())
    }

    /// How many flying laps have been driven; below 0 during the run-up.
    fn laps_raced(&self) -> f64 {
        self.race.as_ref().map_or(-1.0, |(lap, tracker)| tracker.distance() / lap.trajectory.length() - 1.0)
    }

    /// The racing line starts up to a corridor away from the painted start, so it goes on that far.
    fn has_raced_enough(&self) -> bool {
        let extra = self.lap().map_or(0.0, |lap| self.settings.corridor / lap.trajectory.length());
        self.settings.laps > 0 && self.laps_raced() >= f64::from(self.settings.laps) + extra
    }

    fn running(&self) -> Status {
        let (laps, raced) = (f64::from(self.settings.laps), self.laps_raced());
        let status = match self.state {
            State::Done => return Status::succeeded(),
            State::Racing if raced < 0.0 => Status::running(["Racing", "RunUp"]),
            State::Racing if laps == 0.0 || raced < laps => {
                Status::running(["Racing".into(), format!("Lap {}", raced.floor() + 1.0)])
            }
            State::Racing => Status::running(["Finishing"]),
            state => Status::running([format!("{state:?}")]),
        };
        if laps > 0.0 && self.race.is_some() { status.with_progress(raced / laps) } else { status }
    }
}

impl Behaviour for LineRacer {
    fn step(&mut self, senses: &Senses) -> Action {
        if !self.status.is_over() {
            (self.command, self.status) = match self.drive(senses) {
                Ok(command) => (command, self.running()),
                Err(status) => (Velocity::ZERO, status),
            };
        }
        if self.command == Velocity::ZERO { Action::Stop } else { Action::Velocity(self.command) }
    }

    fn status(&self) -> Status {
        self.status.clone()
    }
}
