//! One robot on its way to a goal, among obstacles that may come and go.

use std::f64::consts::FRAC_PI_2;

use nav_lib::geometry::Point;
use nav_lib::setting::{self, BadSetting};
use nav_lib::{Phase, Status};
use serde::{Deserialize, Serialize};

use super::Course;
use crate::drawing::{Drawing, Ink, Shape};
use crate::specular::SMOOTH_WALL_GRAZING;
use crate::{CELL, RobotSpec, Scenario, Simulation, Solid, SonarSpec, Verdict};

/// A robot that stops within two cells of its goal has reached it.
const REACH: f64 = 2.0 * CELL;
/// A run ends after this many seconds, whatever the robot says.
const LONGEST_RUN: f64 = 12.0 * 3600.0;

/// How far the robot is from ideal. The default is ideal, with no compass.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Conditions {
    /// σ of each wheel's slip on each tick, as a share of its travel.
    pub slip: f64,
    /// σ of the share by which one wheel outruns the other for the whole run.
    pub mismatch: f64,
    /// Fits a cheap compass: its fixed error has σ 4°, and each reading's σ 3°.
    pub compass: bool,
    /// σ of a sonar's range, in metres.
    pub sonar_noise: f64,
    /// The share of pings whose echo is lost.
    pub dropouts: f64,
    /// Whether walls are smooth, so that the sonar loses one that it meets at under 60°.
    pub smooth_walls: bool,
}

impl Conditions {
    /// Refuses faults that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("slip", self.slip, 0.0, 0.3)?;
        setting::within("mismatch", self.mismatch, 0.0, 0.3)?;
        setting::within("sonar_noise", self.sonar_noise, 0.0, 1.0)?;
        setting::within("dropouts", self.dropouts, 0.0, 1.0)
    }

    /// The paper's robot, with these faults.
    fn robot(&self) -> RobotSpec {
        let sonars = vec![SonarSpec::towards(FRAC_PI_2)];
        let mut spec = RobotSpec { sonars, bumper: true, compass: self.compass, ..RobotSpec::default() };
        // As config/bug_navigator.yaml has it: the robot finds obstacles by touching them.
        spec.safety.stop_distance = 0.0;
        let faults = &mut spec.faults;
        (faults.wheel_slip, faults.wheel_mismatch) = (self.slip, self.mismatch);
        (faults.sonar_noise, faults.sonar_dropout) = (self.sonar_noise, self.dropouts);
        faults.sonar_grazing = if self.smooth_walls { SMOOTH_WALL_GRAZING } else { 0.0 };
        (faults.compass_bias, faults.compass_noise) = (4_f64.to_radians(), 3_f64.to_radians());
        spec
    }
}

/// An obstacle that is there for a while.
#[derive(Debug, Clone, PartialEq)]
pub struct Visitor {
    /// Its shape and place.
    pub solid: Solid,
    /// The seconds during which it is there. It comes later if the robot stands in its place.
    pub stay: std::ops::Range<f64>,
}

/// The task of reaching a [`Course`]'s goal.
#[derive(Debug, Clone)]
pub struct BugScenario {
    simulation: Simulation,
    goal: Point,
    visitors: Vec<Visitor>,
}

impl BugScenario {
    /// The paper's robot stands at the course's start.
    pub fn new(course: &Course, conditions: &Conditions, seed: u64) -> Self {
        let mut simulation = Simulation::new(course.world.arena(), seed);
        simulation.add_robot("robot", conditions.robot(), course.world.start_pose());
        let mut scenario = Self { simulation, goal: course.goal, visitors: course.visitors.clone() };
        scenario.move_visitors();
        scenario
    }

    /// How far the robot truly is from the goal, in metres.
    pub fn miss(&self) -> f64 {
        (self.simulation.robots[0].pose().position() - self.goal).norm()
    }

    fn move_visitors(&mut self) {
        let (time, robot) = (self.simulation.time(), self.simulation.robots[0].pose().position());
        let before = std::mem::take(&mut self.simulation.arena.movable);
        for Visitor { solid, stay } in &self.visitors {
            let was_there = before.contains(solid);
            let is_there = stay.contains(&time) && (was_there || solid.distance(robot) > CELL);
            if is_there {
                self.simulation.arena.movable.push(*solid);
            }
            if is_there != was_there {
                let (centre, verb) = (solid.nearest(robot), if is_there { "appears" } else { "goes" });
                self.simulation.note(format!("an obstacle {verb} at ({:.1}, {:.1})", centre.x, centre.y));
            }
        }
    }
}

impl Scenario for BugScenario {
    fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    fn simulation_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }

    fn judge(&mut self, statuses: &[Status]) -> Option<Verdict> {
        self.move_visitors();
        let (status, miss) = (statuses.first()?, self.miss());
        match status.phase {
            Phase::Succeeded if miss <= REACH => {
                Some(Verdict::success(format!("stopped {miss:.2} m from the goal")))
            }
            Phase::Succeeded => {
                Some(Verdict::failure(format!("stopped {miss:.2} m from the goal, and took that for it")))
            }
            Phase::Failed => Some(Verdict::failure(&status.reason)),
            _ => (self.simulation.time() > LONGEST_RUN)
                .then(|| Verdict::failure("still under way after 12 hours")),
        }
    }

    fn drawing(&self) -> Drawing {
        let mut drawing = Drawing::default();
        self.visitors.iter().for_each(|visitor| drawing.add(Ink::Alert, Shape::Solid(visitor.solid)));
        drawing.add_arena(&self.simulation.arena);
        let [_, x, y, _] = self.simulation.robots[0].track.rows()[0];
        drawing.add(Ink::Plan, Shape::Path(vec![Point::new(x, y), self.goal], 0.0));
        drawing.add_place(Ink::Goal, self.goal, "goal");
        drawing
    }
}
