//! A task for simulated robots, and the runner that puts any behaviour to it.

use std::collections::HashMap;

use nav_lib::geometry::Point;
use nav_lib::scenery::View;
use nav_lib::{Behaviour, Marker, Reading, Senses, Status, Velocity};

use crate::camera::Pattern;
use crate::drawing::Drawing;
use crate::{Run, Simulation, Verdict};

/// One method's task in a [`Simulation`]: its extra sensors, its events and its judge.
pub trait Scenario {
    /// The ground truth.
    fn simulation(&self) -> &Simulation;

    /// The ground truth, to be moved on.
    fn simulation_mut(&mut self) -> &mut Simulation;

    /// What this robot's sensors read now. Override it to add the floor, a line or the roads.
    fn sense(&mut self, robot: usize) -> Senses {
        self.simulation_mut().sense(robot)
    }

    /// The markers that this robot's camera finds now, in a world where they are not on posts.
    #[doc(hidden)]
    fn markers(&mut self, _robot: usize) -> Option<Vec<Marker>> {
        None
    }

    /// The view that this robot's camera gives now, if it gives one.
    #[doc(hidden)]
    fn view(&mut self, _robot: usize) -> Option<View> {
        None
    }

    /// The frame that this robot's camera takes now, in such a world.
    #[doc(hidden)]
    fn frame(&mut self, _robot: usize, _patterns: &HashMap<u32, Pattern>) -> Option<Vec<u8>> {
        None
    }

    /// What a person who has this robot's controls asks of it now.
    #[doc(hidden)]
    fn teleop(&mut self, _robot: usize) -> Option<Velocity> {
        None
    }

    /// What this robot's behaviour is told now: its readings, through fusion and the bridge.
    #[doc(hidden)]
    fn perceive(&mut self, robot: usize) -> Senses {
        let (mut raw, markers) = (self.sense(robot), self.markers(robot));
        raw.view = self.view(robot).map_or(Reading::Absent, |view| Reading::new(raw.time, view));
        if let Some(velocity) = self.teleop(robot) {
            self.simulation_mut().bridge(robot).take_teleop(raw.time, velocity);
        }
        self.simulation_mut().perceive(robot, &raw, markers)
    }

    /// Called after each tick, with what each robot says of itself. It moves the world on and
    /// ends the run with a verdict, which must rest on the ground truth. It must end every run.
    fn judge(&mut self, statuses: &[Status]) -> Option<Verdict>;

    /// The world, for the report.
    fn drawing(&self) -> Drawing {
        Drawing::of_arena(&self.simulation().arena)
    }

    /// The floor's brightness at `point`, for cameras that look down: 0 dark, 1 light.
    fn floor_brightness(&self, _point: Point) -> f64 {
        1.0
    }

    /// The record of the run, now that it has this verdict.
    fn finish(&self, verdict: Verdict) -> Run {
        Run::new(self.simulation(), self.drawing(), verdict)
    }
}

/// Runs one tick, with each of `behaviours` driving the robot of the same index.
pub fn tick(scenario: &mut dyn Scenario, behaviours: &mut [&mut dyn Behaviour]) -> Option<Verdict> {
    let count = scenario.simulation().robots.len();
    let (mut wanted, mut statuses) = (vec![Velocity::ZERO; count], vec![Status::default(); count]);
    for (robot, behaviour) in behaviours.iter_mut().enumerate().take(count) {
        if scenario.simulation().robots[robot].present {
            let senses = scenario.perceive(robot);
            let action = behaviour.step(&senses);
            scenario.simulation_mut().record_step(robot, &senses, Some(action));
            wanted[robot] = scenario.simulation_mut().obey(robot, action);
            statuses[robot] = behaviour.status();
            scenario.simulation_mut().record_status(robot, &statuses[robot]);
        }
    }
    scenario.simulation_mut().advance(&wanted);
    scenario.judge(&statuses)
}

/// Runs ticks until the scenario gives its verdict.
pub fn drive(scenario: &mut dyn Scenario, behaviours: &mut [&mut dyn Behaviour]) -> Run {
    loop {
        if let Some(verdict) = tick(scenario, behaviours) {
            return scenario.finish(verdict);
        }
    }
}
