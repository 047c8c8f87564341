//! A person drives the first robot from one room to another.

use std::collections::HashMap;

use nav_lib::geometry::{Point, Pose, angle_of, path_length};
use nav_lib::scenery::View;
use nav_lib::{Marker, Phase, Status, Velocity};

use super::teacher::Teacher;
use super::{Building, Eye, Stream};
use crate::camera::Pattern;
use crate::{Drawing, RobotRun, Scenario, Simulation, Verdict};

/// No lesson takes this many seconds for each 100 m, unless the robot does not obey.
const TIME_LIMIT: f64 = 900.0;
/// The taught path is kept at this spacing, in metres.
const SPACING: f64 = 0.1;

/// The teaching of a building's route.
#[derive(Clone)]
pub struct Lesson {
    building: Building,
    simulation: Simulation,
    teacher: Teacher,
    eye: Eye,
    /// When the robot said that it was recording, which the person waits for.
    began: Option<f64>,
}

/// What truly happened in a lesson.
#[derive(Debug, Clone)]
pub struct Taught {
    /// The teacher's record.
    pub robot: RobotRun,
    /// How long it took.
    pub seconds: f64,
    /// Where it went, at even steps.
    pub(super) path: Vec<Point>,
    /// Where it ended.
    pub(super) end: Pose,
}

impl Taught {
    /// The pose this many metres along the path.
    pub(super) fn pose_at(&self, metres: f64) -> Pose {
        let index = ((metres / SPACING) as usize).min(self.path.len() - 2);
        Pose::at(self.path[index], angle_of(self.path[index + 1] - self.path[index]))
    }

    /// How far along the path its nearest point to `at` is.
    pub(super) fn along(&self, at: Point) -> f64 {
        let distance = |index: &usize| (self.path[*index] - at).norm_squared();
        (0..self.path.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0) as f64 * SPACING
    }

    /// In metres.
    pub fn length(&self) -> f64 {
        (self.path.len() - 1) as f64 * SPACING
    }
}

impl Lesson {
    /// The teacher's robot stands at the start.
    pub fn new(building: &Building, eye: Eye) -> Self {
        let mut simulation = Simulation::new(building.arena.clone(), building.seed);
        simulation.add_robot(
            "scout",
            building.conditions.robot(&mut building.random(Stream::Robots)),
            building.start(),
        );
        Self { building: building.clone(), simulation, teacher: Teacher::new(building), eye, began: None }
    }

    pub(super) fn small_frame(&mut self, size: [usize; 2]) -> Vec<u8> {
        self.eye.small_frame(&self.building, &self.simulation, size)
    }

    /// What has happened so far.
    pub fn taught(&self) -> Taught {
        let robot = self.finish(Verdict::success("")).robots.swap_remove(0);
        let end = self.simulation.robots[0].pose();
        let mut path = vec![self.building.start().position()];
        for row in &robot.track {
            let (last, at) = (path[path.len() - 1], Point::new(row[1], row[2]));
            path.extend(((at - last).norm() >= SPACING).then(|| last + (at - last).normalize() * SPACING));
        }
        path.push(end.position());
        Taught { robot, seconds: self.simulation.time(), path, end }
    }

    /// What happens when the person drives a robot that does nothing else.
    pub fn rehearse(mut self) -> Taught {
        while self.judge(&[Status::new(Phase::Running)]).is_none() {
            let command = self.teleop(0).unwrap_or_default();
            self.simulation.advance(&[command]);
        }
        self.taught()
    }
}

impl Scenario for Lesson {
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

    fn teleop(&mut self, robot: usize) -> Option<Velocity> {
        Some(
            self.began.map_or(Velocity::ZERO, |_| self.teacher.command(self.simulation.robots[robot].pose())),
        )
    }

    fn judge(&mut self, statuses: &[Status]) -> Option<Verdict> {
        let is_recording = statuses.iter().any(|status| status.phase == Phase::Running);
        self.began = self.began.or(is_recording.then_some(self.simulation.time()));
        match self.simulation.time() / (path_length(&self.building.route) / 100.0).max(1.0) {
            _ if self.teacher.is_done() => Some(Verdict::success("the route has been taught")),
            TIME_LIMIT.. => Some(Verdict::failure("the teacher could not drive the route")),
            _ => None,
        }
    }

    fn drawing(&self) -> Drawing {
        self.building.drawing()
    }
}
