//! Robots in an arena, on one clock.

use std::time::Duration;

use nav_lib::geometry::Pose;
use nav_lib::random::stream;
use nav_lib::{Senses, Status, Velocity};

use crate::robot::TOUCH;
use crate::{Arena, Note, Robot, RobotSpec, Solid};

/// Robots draw from the seed's streams from this one up; those below are for scenarios.
const FIRST_ROBOT_STREAM: u64 = 1000;

/// The ground truth, and the physics that moves it on.
#[derive(Debug, Clone)]
pub struct Simulation {
    /// What stands on the floor.
    pub arena: Arena,
    /// Every robot that has taken part, in the order in which they were added.
    pub robots: Vec<Robot>,
    /// The length of a tick; 0.1 s unless it is changed.
    pub tick: Duration,
    pub(crate) notes: Vec<Note>,
    pub(crate) keeps_tape: bool,
    elapsed: Duration,
    seed: u64,
}

impl Simulation {
    /// An arena with no robots yet.
    pub fn new(arena: Arena, seed: u64) -> Self {
        Self {
            arena,
            robots: vec![],
            tick: Duration::from_millis(100),
            notes: vec![],
            keeps_tape: crate::tape::is_recording(),
            elapsed: Duration::ZERO,
            seed,
        }
    }

    /// Puts a robot on the floor, draws its errors, and gives its index.
    pub fn add_robot(&mut self, role: &str, spec: RobotSpec, pose: Pose) -> usize {
        let random = stream(self.seed, FIRST_ROBOT_STREAM + self.robots.len() as u64);
        self.robots.push(Robot::new(role, spec, pose, self.time(), random));
        self.robots.len() - 1
    }

    /// Seconds since the start.
    pub fn time(&self) -> f64 {
        // As a ROS stamp is read, so that a run in lock step sees the very same number.
        self.elapsed.as_secs_f64()
    }

    /// What this robot senses now. Each call draws new noise.
    pub fn sense(&mut self, robot: usize) -> Senses {
        let (time, solids) = (self.time(), self.solids_around(robot, self.robots[robot].sensing_reach()));
        let senses = self.robots[robot].sense(time, &self.arena, &solids);
        self.record_step(robot, &senses, None);
        senses
    }

    /// Runs one tick, with each robot's wheels asked for its entry of `wanted`.
    pub fn advance(&mut self, wanted: &[Velocity]) {
        let (time, seconds) = (self.time(), self.tick.as_secs_f64());
        for index in 0..self.robots.len() {
            let Robot { present: true, spec, .. } = &self.robots[index] else { continue };
            // Twice the top speed leaves room for slip.
            let reach = spec.diameter / 2.0 + 2.0 * spec.drive.max_speed * seconds + TOUCH;
            let solids = self.solids_around(index, reach);
            let command = wanted.get(index).copied().unwrap_or_default();
            if let Some(moment) = self.moment(index) {
                moment.command = command;
            }
            self.robots[index].drive(command, time, seconds, &solids);
        }
        self.elapsed += self.tick;
    }

    /// Keeps what a robot's behaviour says of itself, for the report.
    pub fn record_status(&mut self, robot: usize, status: &Status) {
        let time = self.time();
        self.robots[robot].track.record_status(time, status);
    }

    /// Adds a line to the run's story.
    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(Note { time: self.time(), text: text.into() });
    }

    /// The run's story so far.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The bodies of the other robots on the floor.
    pub(crate) fn others(&self, robot: usize) -> impl Iterator<Item = Solid> {
        let others =
            self.robots.iter().enumerate().filter(move |(index, other)| *index != robot && other.present);
        others.map(|(_, other)| other.body())
    }

    pub(crate) fn solids_around(&self, robot: usize, reach: f64) -> Vec<Solid> {
        let centre = self.robots[robot].pose.position();
        let others = self.others(robot).filter(|body| body.distance(centre) <= reach);
        self.arena.solids_near(centre, reach).chain(others).collect()
    }
}

#[cfg(test)]
mod tests {
    use nav_lib::geometry::{Point, Vector};

    use super::*;
    use crate::{Post, Sight, SonarSpec};

    const FORWARD: [Velocity; 1] = [Velocity::new(9.0, 0.0)];

    fn corridor(posts: &[(u32, f64, f64)], seed: u64) -> Simulation {
        let posts = posts.iter().map(|&(id, x, y)| Post { id, at: Point::new(x, y), solid: true }).collect();
        let mut simulation = Simulation::new(Arena::new(vec![], posts).walled(Vector::new(9.0, 2.0)), seed);
        let spec = RobotSpec {
            sight: Some(Sight { range: 5.0, field_of_view: 1.0 }),
            sonars: vec![SonarSpec::towards(0.0)],
            bumper: true,
            ..RobotSpec::default()
        };
        simulation.add_robot("robot", spec, Pose::new(1.0, 1.0, 0.0));
        simulation
    }

    #[test]
    fn speed_ramps_up_to_its_limit() {
        let mut simulation = corridor(&[], 0);
        let speeds = [(); 4].map(|()| {
            simulation.advance(&FORWARD);
            simulation.robots[0].velocity().speed
        });
        assert_eq!(speeds, [0.125, 0.25, 0.25, 0.25]);
    }

    #[test]
    fn a_post_stops_the_robot_and_its_odometry() {
        let mut simulation = corridor(&[(2, 2.0, 1.0)], 0);
        assert_eq!(simulation.sense(0).sonar_towards(0.0, 0.1), Some(0.75));
        (0..100).for_each(|_| simulation.advance(&FORWARD));
        let senses = simulation.sense(0);
        assert!((simulation.robots[0].pose().x - 1.75).abs() < 1e-4);
        assert!((senses.odometry.fresh().unwrap().pose.x - 0.75).abs() < 1e-4);
        assert!(senses.bumper.fresh().unwrap().pressed());
        assert_eq!(simulation.robots[0].contacts(), 1);
    }

    #[test]
    fn robots_stop_each_other() {
        let mut simulation = corridor(&[], 0);
        simulation.add_robot("other", RobotSpec::default(), Pose::new(2.0, 1.0, 0.0));
        (0..100).for_each(|_| simulation.advance(&FORWARD));
        assert!((simulation.robots[0].pose().x - 1.75).abs() < 1e-4);
    }

    #[test]
    fn what_is_hidden_too_far_or_aside_is_not_seen() {
        let posts = [(2, 2.0, 1.0), (3, 3.0, 1.0), (4, 3.0, 1.6), (5, 6.5, 0.2), (6, 1.5, 1.8)];
        let senses = corridor(&posts, 0).sense(0);
        assert_eq!(senses.sightings.fresh().unwrap().iter().map(|seen| seen.id).collect::<Vec<_>>(), [2, 4]);
    }

    #[test]
    fn noise_comes_from_the_seed_alone() {
        let noisy = |seed| {
            let mut simulation = corridor(&[(2, 3.0, 1.0)], seed);
            simulation.robots[0].spec.faults.range_noise = 0.1;
            simulation.sense(0)
        };
        assert_eq!(noisy(1), noisy(1));
        assert_ne!(noisy(1), noisy(2));
    }
}
