//! The person who teaches a route: sees the truth, and drives through the world's `teach` points.

use nav_lib::Velocity;
use nav_lib::ant::{Foraging, Route};
use nav_lib::geometry::{Point, Pose, angle_of, path_length, unit, wrap_angle};

use super::Setup;
use crate::{Arena, Scenario, tick};

/// A waypoint is passed within this many metres; the last must be nearer.
const PASSED_WITHIN: f64 = 0.15;
const END_WITHIN: f64 = 0.03;
/// The operator ends by facing the goal for this many ticks.
const LAST_LOOK: u32 = 15;

struct Operator {
    /// The next is last.
    waypoints: Vec<Point>,
    goal: Option<Point>,
    /// The side on which it is going round something: 1 is left.
    side: f64,
    looked: u32,
}

/// Teaches `pupil`, which is the scenario's first robot, the world's route.
pub(super) fn teach(
    setup: &Setup,
    scenario: &mut dyn Scenario,
    pupil: &mut Foraging,
) -> Result<Route, String> {
    let waypoints: Vec<Point> =
        setup.world.teach.iter().rev().map(|&at| at.into()).chain([setup.home()]).collect();
    let seconds = 60.0 + 12.0 * path_length(&waypoints) + 4.0 * waypoints.len() as f64;
    let mut operator =
        Operator { waypoints, goal: setup.taught_goal(&scenario.simulation().arena), side: 1.0, looked: 0 };

    pupil.start_recording().map_err(|refusal| refusal.to_string())?;
    // No route holds more than a few hours of driving.
    while scenario.simulation().time() < seconds.min(40_000.0) {
        let (arena, robot) = (&scenario.simulation().arena, &scenario.simulation().robots[0]);
        let Some(command) = operator.command(robot.pose(), robot.spec.diameter / 2.0, arena) else {
            return pupil.finish_recording().map_err(|refusal| refusal.to_string());
        };
        let now = scenario.simulation().time();
        scenario.simulation_mut().bridge(0).take_teleop(now, command);
        tick(scenario, &mut [pupil]);
    }
    let next = operator.waypoints.last().copied().unwrap_or(setup.home());
    Err(format!(
        "the operator could not get to the `teach` point ({:.2}, {:.2}); clear the way to it",
        next.x, next.y
    ))
}

impl Operator {
    /// `None` once the lesson is over.
    fn command(&mut self, pose: Pose, radius: f64, arena: &Arena) -> Option<Velocity> {
        let here = pose.position();
        while let Some(&next) = self.waypoints.last() {
            // A point that something stands on is passed from beside it.
            let within = match self.waypoints.len() {
                _ if arena.clearance(next, radius + 0.03) < radius + 0.03 => radius + 0.3,
                1 => END_WITHIN,
                _ => PASSED_WITHIN,
            };
            if (next - here).norm() > within {
                let bearing = wrap_angle(self.free_direction(here, next, radius, arena) - pose.yaw);
                return Some(Velocity::new(0.25 * (1.0 - bearing.abs() / 0.6).max(0.0), 3.0 * bearing));
            }
            self.waypoints.pop();
        }
        let bearing =
            self.goal.filter(|goal| (goal - here).norm() > radius).map_or(0.0, |goal| pose.bearing_to(goal));
        self.looked += u32::from(bearing.abs() < 0.1);
        (self.looked < LAST_LOOK).then_some(Velocity::new(0.0, 3.0 * bearing))
    }

    /// The direction nearest to that of `next` in which nothing stands just ahead.
    fn free_direction(&mut self, here: Point, next: Point, radius: f64, arena: &Arena) -> f64 {
        let needed = (radius + 0.02).min(arena.clearance(here, 1.0));
        let ahead = (next - here).norm().min(0.35);
        let is_free = |angle: f64| {
            (1..=4).all(|probe| {
                arena.clearance(here + unit(angle) * (ahead * f64::from(probe) / 4.0), needed) >= needed
            })
        };
        let straight = angle_of(next - here);
        // It keeps to the side that it has chosen, unless the other is much the easier.
        let turns = (0..=30)
            .map(|step| f64::from(step) * 0.1)
            .flat_map(|turn| [self.side * turn, -self.side * (turn - 1.2).max(0.0)]);
        let turn = turns.into_iter().find(|turn| is_free(straight + turn)).unwrap_or(0.0);
        if turn != 0.0 {
            self.side = turn.signum();
        }
        straight + turn
    }
}
