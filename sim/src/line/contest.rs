//! One robot's run in a line contest.

use std::time::Duration;

use nav_lib::geometry::{Point, Pose};
use nav_lib::line::{Limits, Rules, Track};
use nav_lib::random::{Random, gaussian, stream};
use nav_lib::setting::{self, BadSetting};
use nav_lib::{Phase, Reading, Senses, Status};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::judge::Judge;
use super::paint::Paint;
use super::{Figure, LineSensor};
use crate::drawing::Drawing;
use crate::{Arena, Faults, RobotSpec, Scenario, Simulation, Verdict};

/// Fifty ticks a second: at racing speed, the usual ten would be 15 cm apart.
const TICK: Duration = Duration::from_millis(20);
/// A robot that is slower than this on average, in m/s, runs out of time.
const SLOWEST: f64 = 0.05;
/// The robot has this many seconds to stop after its last lap.
const RUN_OUT: f64 = 3.0;
/// σ of each sighted point, in metres, when there is noise.
const SIGHTING_NOISE: f64 = 0.004;

/// The contest and its robot.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ContestSettings {
    /// The laps before those that are timed. Default 2: one to learn, and a run-up.
    #[default(2)]
    pub warm_up_laps: u32,
    /// The timed laps. Default 10.
    #[default(10)]
    pub laps: u32,
    /// What the line is made of.
    pub figure: Figure,
    /// How the robot sees it.
    pub sensor: LineSensor,
    /// Whether the wheels slip, the gyro drifts, sightings scatter and the start is askew.
    pub noise: bool,
    /// The size of that noise, as a multiple of the usual. Default 1.
    #[default(1.0)]
    #[serde(skip)]
    #[doc(hidden)]
    pub noise_size: f64,
    /// What the robot can do. Cornering harder than its grip allows ends the run.
    pub limits: Limits,
    /// They hold on every lap.
    pub rules: Rules,
}

/// What the judge has measured.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// Each whole lap's seconds, the warm-up laps' too.
    pub lap_times: Vec<f64>,
    /// The mean of the timed laps so far.
    pub lap_time: Option<f64>,
    /// The robot's greatest distance from the line, in metres.
    pub farthest: f64,
    /// Its longest time off the line, in seconds.
    pub longest_off: f64,
}

/// Laps of a painted line, within the rules.
#[derive(Debug, Clone)]
pub struct Contest {
    simulation: Simulation,
    settings: ContestSettings,
    paint: Paint,
    judge: Judge,
    random: Random,
    deadline: f64,
}

impl Contest {
    /// Paints `track`, which must be closed, and puts the robot on its first point.
    pub fn new(track: &Track, settings: ContestSettings, seed: u64) -> Result<Self, BadSetting> {
        let is_lap = track.is_closed() && (2.0..=500.0).contains(&track.length());
        setting::require("track", track.length(), is_lap, "a closed lap of 2 to 500 m")?;
        setting::within("laps", settings.laps.into(), 1.0, 1000.0)?;
        setting::within("warm_up_laps", settings.warm_up_laps.into(), 0.0, 1000.0)?;
        settings.limits.check()?;
        settings.rules.check()?;

        let (paint, mut random) = (Paint::new(track, settings.figure), stream(seed, 1));
        let mut askew = |sigma: f64| if settings.noise { gaussian(&mut random, sigma) } else { 0.0 };
        let on_line = Pose::at(paint.points[0], paint.first_heading());
        let start = Pose::at(on_line.to_world(Point::new(0.0, askew(0.005))), on_line.yaw + askew(0.03));
        let mut simulation = Simulation::new(Arena::new(vec![], vec![]), seed);
        simulation.tick = TICK;
        simulation.add_robot("racer", robot(&settings), start);

        let deadline = f64::from(settings.warm_up_laps + settings.laps) * track.length() / SLOWEST;
        Ok(Self { simulation, settings, paint, judge: Judge::new(settings.rules), random, deadline })
    }

    /// What the judge has measured so far.
    pub fn score(&self) -> Score {
        let lap_times: Vec<f64> = self.judge.crossings.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let timed = lap_times.get(self.settings.warm_up_laps as usize..).filter(|timed| !timed.is_empty());
        let lap_time = timed.map(|timed| timed.iter().sum::<f64>() / timed.len() as f64);
        Score { lap_times, lap_time, farthest: self.judge.farthest, longest_off: self.judge.longest_off }
    }

    fn watch(&mut self) -> Result<(), String> {
        let (robot, time) = (&self.simulation.robots[0], self.simulation.time());
        // The margin is for a base that reaches its speed and its turn rate at different times.
        if (robot.velocity().speed * robot.velocity().turn_rate).abs() > 1.1 * self.settings.limits.max_accel
        {
            return Err("it cornered harder than its grip allows".into());
        }
        let laps = self.judge.crossings.len();
        self.judge.watch(&self.paint.points, robot.pose().position(), time)?;
        if self.judge.crossings.len() > laps {
            self.simulation.note(format!("Lap {laps} took {:.2} s", time - self.judge.crossings[laps - 1]));
        }
        Ok(())
    }
}

fn robot(settings: &ContestSettings) -> RobotSpec {
    let mut spec = RobotSpec { diameter: settings.rules.robot_length, gyro: true, ..RobotSpec::default() };
    (spec.drive.max_speed, spec.drive.max_accel) = (settings.limits.max_speed, settings.limits.max_accel);
    (spec.drive.max_turn_rate, spec.drive.max_turn_accel) = (10.0, 60.0);
    if settings.noise {
        spec.faults = Faults {
            wheel_scale: 0.02,
            wheel_mismatch: 0.01,
            wheel_slip: 0.05,
            gyro_drift: 0.003,
            gyro_noise: 0.01,
            ..Faults::default()
        }
        .among_smooth_walls(settings.noise_size);
    }
    spec
}

impl Scenario for Contest {
    fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    fn simulation_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }

    fn sense(&mut self, robot: usize) -> Senses {
        let (mut senses, pose) = (self.simulation.sense(robot), self.simulation.robots[robot].pose());
        let noise = if self.settings.noise { self.settings.noise_size * SIGHTING_NOISE } else { 0.0 };
        senses.line =
            Reading::new(senses.time, self.settings.sensor.sense(&self.paint, pose, noise, &mut self.random));
        senses
    }

    fn judge(&mut self, statuses: &[Status]) -> Option<Verdict> {
        if let Err(foul) = self.watch() {
            return Some(Verdict::failure(foul));
        }
        let (time, status, laps) = (self.simulation.time(), statuses.first()?, self.settings.laps);
        match self.judge.crossings.get((self.settings.warm_up_laps + laps) as usize) {
            Some(finish) if status.is_over() || time > finish + RUN_OUT => {
                let lap_time = self.score().lap_time.unwrap_or_default();
                Some(Verdict::success(format!("{laps} timed laps within the rules, in {lap_time:.2} s each")))
            }
            Some(_) => None,
            None if status.phase == Phase::Failed => {
                Some(Verdict::failure(format!("it gave up: {}", status.reason)))
            }
            None if status.is_over() => Some(Verdict::failure("it stopped before the finish")),
            None => (time > self.deadline).then(|| Verdict::failure("it ran out of time")),
        }
    }

    fn drawing(&self) -> Drawing {
        self.paint.drawing()
    }

    fn floor_brightness(&self, point: Point) -> f64 {
        self.paint.brightness(point)
    }
}
