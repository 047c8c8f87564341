//! Another robot drives the taught route, and is judged from the truth.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::Arc;

use nav_lib::ant::Journey;
use nav_lib::geometry::{Point, Pose, Vector, distance_to_segment};
use nav_lib::random::{Random, gaussian, stream, uniform};
use nav_lib::scenery::View;
use nav_lib::{Marker, Phase, Status};
use rand::Rng as _;

use super::mishap::Mishap;
use super::{Building, Detector, Eye, Kind, Stream, Taught};
use crate::camera::Pattern;
use crate::drawing::{Ink, Shape};
use crate::{Drawing, Run, Scenario, Simulation, Verdict};

/// An arrival is true within this many metres of the taught end.
pub(super) const ARRIVED_WITHIN: f64 = 0.6;
/// Within this many metres of an obstacle, leaving the path is a detour.
const DETOUR_WITHIN: f64 = 1.5;

/// How a repeat ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    /// The robot said that it had arrived, and it had.
    Arrived,
    /// It said so somewhere else.
    FalseArrival,
    /// It gave up.
    GaveUp,
    /// It took over twice the teacher's time and 40 s.
    TooSlow,
}

/// What the judge saw.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub struct Findings {
    /// Whether it ended as it should, having touched nothing.
    pub clean: bool,
    /// How it ended.
    pub ending: Ending,
    /// Whether it was then truly at the end, whatever it said.
    pub is_at_end: bool,
    /// How many times it ran into something.
    pub contacts: u32,
    /// How long it took.
    pub seconds: f64,
    /// How far it drove.
    pub metres: f64,
    /// Its mean distance from the taught path, over the metres driven but for detours.
    pub mean_stray: f64,
    /// The largest of those distances.
    pub worst_stray: f64,
}

/// The time allowed runs from this many seconds, if the robot has not set off by then.
const LONGEST_START: f64 = 900.0;

/// One repeat of a taught route.
#[derive(Clone)]
pub struct Repeat {
    kind: Kind,
    building: Building,
    taught: Taught,
    simulation: Simulation,
    eye: Eye,
    mishap: Mishap,
    ending: Option<Ending>,
    /// When the robot first said that it was under way. Its nodes may take long to find each other.
    began: Option<f64>,
}

impl Repeat {
    /// The robot is put down as `kind` has it. Without a `detector`, sightings come from the model.
    pub fn new(
        taught_in: &Building,
        taught: &Taught,
        kind: Kind,
        detector: Option<Arc<dyn Detector>>,
    ) -> Self {
        let random = &mut stream(taught_in.seed, Stream::Repeat as u64 + kind as u64);
        let mut building = match kind {
            Kind::Stranger => Building::generate(taught_in.conditions, random.random()),
            _ => taught_in.clone(),
        };
        if kind == Kind::Changed {
            building.redecorate(random);
        }
        let mut simulation = Simulation::new(building.arena.clone(), random.random());
        let start = put_down(kind, &building, taught, random);
        simulation.add_robot("forager", building.conditions.robot(random), start);
        let mut mishap = Mishap::of(kind, &building, taught, random);
        mishap.unfold(&mut simulation, taught);
        let light = if kind == Kind::Dusk { uniform(random, 0.3, 0.75) } else { 1.0 };
        let eye = Eye::new(&building, detector, light);
        Self { kind, building, taught: taught.clone(), simulation, eye, mishap, ending: None, began: None }
    }

    /// The same repeat, by a robot whose camera gives views of the scenery too.
    pub fn with_views(self) -> Self {
        Self { eye: self.eye.with_views(self.building.conditions.other_camera), ..self }
    }

    pub(super) fn small_frame(&mut self, size: [usize; 2]) -> Vec<u8> {
        self.eye.small_frame(&self.building, &self.simulation, size)
    }

    /// What the robot is to be told to do.
    pub fn journey(&self) -> Journey {
        if self.kind == Kind::Reverse { Journey::Reverse } else { Journey::Forward }
    }

    /// What the judge saw, once it has given its verdict.
    pub fn findings(&self) -> Findings {
        let (robot, ending) = (&self.simulation.robots[0], self.ending.unwrap_or(Ending::TooSlow));
        let mut places = crate::track::places(&robot.track.rows(), 0.1);
        places.retain(|&at| self.mishap.obstacle().is_none_or(|solid| solid.distance(at) > DETOUR_WITHIN));
        let stray = |&at: &Point| {
            self.taught
                .path
                .windows(2)
                .map(|leg| distance_to_segment(at, leg[0], leg[1]))
                .fold(f64::INFINITY, f64::min)
        };
        let strays: Vec<f64> = places.iter().filter(|_| self.kind != Kind::Stranger).map(stray).collect();
        Findings {
            clean: ending == self.right_ending() && robot.contacts() == 0,
            ending,
            is_at_end: self.kind != Kind::Stranger
                && (robot.pose().position() - self.goal()).norm() <= ARRIVED_WITHIN,
            contacts: robot.contacts(),
            seconds: self.simulation.time(),
            metres: robot.distance(),
            mean_stray: strays.iter().sum::<f64>() / strays.len().max(1) as f64,
            worst_stray: strays.into_iter().fold(0.0, f64::max),
        }
    }

    fn right_ending(&self) -> Ending {
        if self.kind == Kind::Stranger { Ending::GaveUp } else { Ending::Arrived }
    }

    fn goal(&self) -> Point {
        if self.kind == Kind::Reverse { self.taught.path[0] } else { self.taught.end.position() }
    }
}

/// As a person would: not exactly, but never in a wall.
fn put_down(kind: Kind, building: &Building, taught: &Taught, random: &mut Random) -> Pose {
    let meant = match kind {
        Kind::Reverse => taught.end,
        Kind::Midway => taught.pose_at(taught.length() * uniform(random, 0.3, 0.7)),
        _ => building.start(),
    };
    let turn = if matches!(kind, Kind::Turned | Kind::Midway) {
        uniform(random, -PI, PI)
    } else {
        gaussian(random, 0.2)
    };
    near(meant, turn, building, random)
}

/// Within about 0.1 m of `meant`, and turned from it by `turn`.
pub(super) fn near(meant: Pose, turn: f64, building: &Building, random: &mut Random) -> Pose {
    let mut tries = (0..50).map(|_| meant.position() + Vector::from_fn(|_, _| gaussian(random, 0.1)));
    let at = tries.find(|&at| building.arena.clearance(at, 0.15) >= 0.15);
    Pose::at(at.unwrap_or(meant.position()), meant.yaw + turn)
}

impl Scenario for Repeat {
    fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    fn simulation_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }

    fn markers(&mut self, robot: usize) -> Option<Vec<Marker>> {
        Some(self.eye.markers(&self.building, &self.simulation.arena, &self.simulation.robots[robot]))
    }

    fn view(&mut self, robot: usize) -> Option<View> {
        self.eye.view(&self.building, &self.simulation, robot)
    }

    fn frame(&mut self, robot: usize, patterns: &HashMap<u32, Pattern>) -> Option<Vec<u8>> {
        Some(self.eye.frame(&self.building, &self.simulation.arena, &self.simulation.robots[robot], patterns))
    }

    fn judge(&mut self, statuses: &[Status]) -> Option<Verdict> {
        self.mishap.unfold(&mut self.simulation, &self.taught);
        let (status, robot) = (statuses.first()?, &self.simulation.robots[0]);
        let now = self.simulation.time();
        self.began = self.began.or((status.phase != Phase::Idle || now > LONGEST_START).then_some(now));
        let miss = (robot.pose().position() - self.goal()).norm();
        let (ending, mut reason) = match status.phase {
            Phase::Succeeded if self.kind == Kind::Stranger => {
                (Ending::FalseArrival, "the forager claimed an arrival in another building".into())
            }
            Phase::Succeeded if miss > ARRIVED_WITHIN => {
                (Ending::FalseArrival, format!("the forager claimed an arrival {miss:.1} m from the end"))
            }
            Phase::Succeeded => {
                (Ending::Arrived, format!("the forager arrived, {miss:.2} m from the taught end"))
            }
            Phase::Failed => (Ending::GaveUp, format!("the forager gave up: {}", status.reason)),
            _ if self.began.is_some_and(|began| now - began > 2.0 * self.taught.seconds + 40.0) => {
                (Ending::TooSlow, format!("the forager ran out of time, in {status}"))
            }
            _ => return None,
        };
        self.ending = Some(ending);
        if robot.contacts() > 0 {
            reason += "; it touched something on the way";
        }
        Some(Verdict { success: ending == self.right_ending() && robot.contacts() == 0, reason })
    }

    fn drawing(&self) -> Drawing {
        let mut drawing = self.building.drawing();
        self.mishap.obstacle().into_iter().for_each(|solid| drawing.add(Ink::Alert, Shape::Solid(solid)));
        drawing
    }

    /// The teacher's record comes first, and the repeat's clock goes on from its end.
    fn finish(&self, verdict: Verdict) -> Run {
        let mut run = Run::new(&self.simulation, self.drawing(), verdict);
        run.delay(self.taught.seconds);
        run.robots.insert(0, self.taught.robot.clone());
        run
    }
}
