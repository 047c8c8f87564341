//! The paper's method and its three rivals, each run on a course and metered.

use std::f64::consts::FRAC_PI_2;

use nav_lib::bug::{Navigator, Settings};
use nav_lib::setting::BadSetting;
use nav_lib::{Action, Behaviour, Bumper, Reading, Senses, Status};

use super::wavefront::Wavefront;
use super::{BugScenario, Conditions, Course, Effort};
use crate::{Run, Scenario as _, SonarSpec, tick};

/// The side bumper is a sprung whisker that reaches this many metres from the body.
const WHISKER: f64 = 0.09;
/// VisBug takes an echo from this many metres ahead for a bump, which leaves it room to stop.
const NEARLY_TOUCHING: f64 = 0.05;

/// A way to reach the goal, with the sensors that it needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The paper's: a front bumper and a left sonar.
    BumperAndSonar,
    /// Bug2, with a front bumper and a left one.
    TwoBumpers,
    /// VisBug, with a front sonar and a left one. It cuts the corners that they show to be free.
    TwoSonars,
    /// A wavefront planner that has the fixed map, and finds the rest with a bumper.
    Wavefront,
    /// A wavefront planner that is told of every change to the map, at no cost.
    InformedWavefront,
    /// As [`Method::BumperAndSonar`], with its heading from the wheels alone.
    AsPublished,
}

/// One run of one method.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Trial {
    /// What happened.
    pub run: Run,
    /// How far from the goal the robot ended, in metres.
    pub miss: f64,
    /// What the run took.
    pub effort: Effort,
}

impl Method {
    /// Drives `course` until the judge gives its verdict.
    pub fn run(self, course: &Course, conditions: &Conditions, seed: u64) -> Result<Trial, BadSetting> {
        conditions.check()?;
        let mut scenario = BugScenario::new(course, conditions, seed);
        let mut effort = Effort::default();
        let mut settings = Settings::default();
        settings.heading_from_walls = matches!(self, Self::BumperAndSonar | Self::TwoSonars);
        let spec = &mut scenario.simulation_mut().robots[0].spec;
        match self {
            Self::BumperAndSonar | Self::AsPublished => (effort.bumpers, effort.sonars) = (1, 1),
            Self::TwoBumpers => {
                spec.sonars = vec![SonarSpec { range: WHISKER, ..SonarSpec::towards(FRAC_PI_2) }];
                (spec.faults.sonar_dropout, effort.bumpers) = (0.0, 2);
            }
            Self::TwoSonars => {
                spec.sonars.push(SonarSpec::towards(0.0));
                (spec.bumper, settings.shortcut_range, effort.sonars) = (false, spec.sonars[0].range, 2);
            }
            Self::Wavefront | Self::InformedWavefront => (spec.sonars, effort.bumpers) = (vec![], 1),
        }
        let mut driver = if matches!(self, Self::Wavefront | Self::InformedWavefront) {
            Driver::Planner(Box::new(Wavefront::new(course)))
        } else {
            let mut navigator = Navigator::new(settings)?;
            navigator.set_goal(course.goal_from_start())?;
            Driver::Local(self, Box::new(navigator))
        };

        let verdict = loop {
            if let (Self::InformedWavefront, Driver::Planner(planner)) = (self, &mut driver) {
                planner.tell(&scenario.simulation().arena.movable);
            }
            let verdict = tick(&mut scenario, &mut [&mut driver]);
            effort.meter(scenario.simulation());
            if let Some(verdict) = verdict {
                break verdict;
            }
        };
        if let Driver::Planner(planner) = driver {
            effort.cells = planner.cells;
        }
        Ok(Trial { miss: scenario.miss(), run: scenario.finish(verdict), effort })
    }
}

/// The three local methods share one automaton, so that only their senses set them apart.
enum Driver {
    Local(Method, Box<Navigator>),
    Planner(Box<Wavefront>),
}

impl Behaviour for Driver {
    fn step(&mut self, senses: &Senses) -> Action {
        match self {
            Self::Planner(planner) => planner.step(senses),
            Self::Local(Method::TwoBumpers, navigator) => navigator.step(&by_touch(senses.clone())),
            Self::Local(Method::TwoSonars, navigator) => navigator.step(&by_ear(senses.clone())),
            Self::Local(_, navigator) => navigator.step(senses),
        }
    }

    fn status(&self) -> Status {
        match self {
            Self::Planner(planner) => planner.status(),
            Self::Local(_, navigator) => navigator.status(),
        }
    }
}

/// A whisker tells that a wall is there, and not how far it is.
fn by_touch(mut senses: Senses) -> Senses {
    for whisker in &mut senses.sonars {
        if whisker.range.fresh().is_some_and(|range| range.is_finite()) {
            whisker.range = Reading::new(senses.time, Settings::default().clearance);
        }
    }
    senses
}

/// The front sonar stands in for the bumper. What its cone misses, stalled wheels reveal.
fn by_ear(mut senses: Senses) -> Senses {
    let near = senses.sonar_towards(0.0, 0.1).is_some_and(|range| range < NEARLY_TOUCHING);
    senses.bumper = Reading::new(senses.time, Bumper { left: near, right: near });
    senses
}
