//! What must hold of the whole robot, with any behaviour, through random stops, outages and orders.
#![allow(clippy::unwrap_used)]

use std::f64::consts::FRAC_PI_2;

use nav_lib::ant::{self, Foraging, Journey, Method, Role, Route};
use nav_lib::geometry::{Point, unit};
use nav_lib::line::{LineRacer, RaceSettings};
use nav_lib::random::{Random, stream, uniform};
use nav_lib::situational::Goal;
use nav_lib::tiles::{Carrier, Cart, Floor, Heading, Place};
use nav_lib::{Behaviour, Bumper, Failure, Phase, Reading, Senses, Status, Velocity, bug};
use rand::Rng as _;
use rand::seq::IndexedRandom as _;
use rufa_sim::bug::{BugScenario, Course};
use rufa_sim::line::{Contest, ContestSettings, generate_track};
use rufa_sim::tiles::{Task, TileScenario};
use rufa_sim::{MapFile, Roam, RuleFiles, Scenario, Simulation, Verdict, World, building, tick};

const TRAIL: &[u8] = include_bytes!("../../test/formats/trail-v1.route");
/// The wheels stand this many seconds after a mishap begins.
const BRAKING: f64 = 1.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Mishap {
    EmergencyStop,
    /// A person holds the stick, at rest.
    Teleop,
    /// The sensors of one kind fall silent, if there are any: an index into [`SENSORS`].
    Outage(usize),
    StuckBumper,
}

/// The words by which a status may name a sensor, and how to silence it.
type Sensor = (&'static [&'static str], fn(&mut Senses));

const SENSORS: [Sensor; 5] = [
    (&["odometry"], |senses| senses.odometry = Reading::Absent),
    (&["camera", "sightings"], |senses| senses.sightings = Reading::Absent),
    (&["sonar"], |senses| senses.sonars.clear()),
    (&["floor"], |senses| senses.floor = Reading::Absent),
    (&["line"], |senses| senses.line = Reading::Absent),
];

/// Any scenario, with a mishap laid over it. It has no time limit.
struct Rig {
    scenario: Box<dyn Scenario>,
    mishap: Option<Mishap>,
    has_bumper: bool,
    /// The indices of the sensors that have spoken.
    fitted: Vec<usize>,
}

impl Scenario for Rig {
    fn simulation(&self) -> &Simulation {
        self.scenario.simulation()
    }

    fn simulation_mut(&mut self) -> &mut Simulation {
        self.scenario.simulation_mut()
    }

    fn sense(&mut self, robot: usize) -> Senses {
        let mut senses = self.scenario.sense(robot);
        for (index, (_, silence)) in SENSORS.iter().enumerate() {
            let mut silenced = senses.clone();
            silence(&mut silenced);
            if silenced != senses && !self.fitted.contains(&index) {
                self.fitted.push(index);
            }
            if self.mishap == Some(Mishap::Outage(index)) {
                senses = silenced;
            }
        }
        let is_stuck = self.mishap == Some(Mishap::StuckBumper);
        if is_stuck || !self.has_bumper {
            senses.bumper = Reading::new(senses.time, Bumper { left: is_stuck, right: is_stuck });
        }
        senses
    }

    fn teleop(&mut self, _robot: usize) -> Option<Velocity> {
        (self.mishap == Some(Mishap::Teleop)).then_some(Velocity::ZERO)
    }

    fn judge(&mut self, _statuses: &[Status]) -> Option<Verdict> {
        None
    }
}

/// How far the robot truly went in some stretch of time.
#[derive(Debug, Default)]
struct Travel {
    /// Metres and radians together.
    any: f64,
    backwards: f64,
}

impl Rig {
    fn new(scenario: impl Scenario + 'static) -> Self {
        let has_bumper = scenario.simulation().robots[0].spec.bumper;
        Self { scenario: Box::new(scenario), mishap: None, has_bumper, fitted: vec![] }
    }

    fn run(&mut self, behaviour: &mut dyn Behaviour, seconds: f64) -> Travel {
        let (until, mut travel) = (self.simulation().time() + seconds, Travel::default());
        while self.simulation().time() < until {
            let before = self.simulation().robots[0].pose();
            tick(self, &mut [&mut *behaviour]);
            let after = self.simulation().robots[0].pose();
            let shift = after.position() - before.position();
            travel.any += shift.norm() + (after.yaw - before.yaw).abs();
            travel.backwards -= shift.dot(&unit(before.yaw)).min(0.0);
        }
        travel
    }

    fn set(&mut self, mishap: Option<Mishap>) {
        let (now, was_stopped) = (self.simulation().time(), self.mishap == Some(Mishap::EmergencyStop));
        self.mishap = mishap;
        match mishap {
            Some(Mishap::EmergencyStop) => self.simulation_mut().bridge(0).emergency_stop(),
            _ if was_stopped => self.simulation_mut().bridge(0).release(now),
            _ => {}
        }
    }
}

/// The behaviour's task must last for over a minute of driving.
fn outlives_every_pause<B: Behaviour>(set_up: impl Fn(u64) -> (Rig, B)) {
    for seed in 0..6 {
        let ((mut rig, mut behaviour), random) = (set_up(seed), &mut stream(seed, 9));
        for _ in 0..4 {
            let moved = rig.run(&mut behaviour, uniform(random, 6.0, 12.0));
            assert!(moved.any > 0.1, "seed {seed}: it did not go on, but says {}", behaviour.status());

            let outage = Mishap::Outage(*rig.fitted.choose(random).unwrap());
            let mishap = *[Mishap::EmergencyStop, Mishap::Teleop, outage, outage].choose(random).unwrap();
            rig.set(Some(mishap));
            rig.run(&mut behaviour, BRAKING);
            // Longer than any behaviour's patience, as often as not.
            let moved = rig.run(&mut behaviour, [1.0, 400.0][random.random_range(0..2)]);
            let status = behaviour.status();
            assert_eq!(moved.any, 0.0, "seed {seed}: it moved during {mishap:?}");
            let names = |causes: &[&str]| causes.iter().any(|cause| status.reason.contains(cause));
            let is_true = match mishap {
                Mishap::Outage(index) => {
                    matches!(status.phase, Phase::Idle | Phase::Paused) && names(SENSORS[index].0)
                }
                Mishap::Teleop => status.phase == Phase::Paused && names(&["a person"]),
                _ => status.phase == Phase::Paused && names(&["emergency stop"]),
            };
            assert!(is_true, "seed {seed}, {mishap:?}: {status}");
            rig.set(None);
        }
    }
}

fn stands_when_its_bumper_sticks<B: Behaviour>(set_up: impl Fn(u64) -> (Rig, B)) {
    for seed in 0..3 {
        let (mut rig, mut behaviour) = set_up(seed);
        rig.run(&mut behaviour, uniform(&mut stream(seed, 9), 10.0, 20.0));
        rig.set(Some(Mishap::StuckBumper));
        let moved = rig.run(&mut behaviour, 40.0);
        assert!(moved.backwards < 0.25, "seed {seed}: {moved:?}");
        assert_eq!(rig.run(&mut behaviour, 100.0).any, 0.0, "seed {seed}");
        let status = behaviour.status();
        assert!(status.reason.contains("bumper") || status.phase == Phase::Failed, "seed {seed}: {status}");
    }
}

fn holds_for<B: Behaviour>(set_up: impl Fn(u64) -> (Rig, B)) {
    outlives_every_pause(&set_up);
    stands_when_its_bumper_sticks(&set_up);
}

/// `order` sets the behaviour off, or cancels its task; told whether it was driving, it says whether it should then drive.
fn moves_only_under_an_order<B: Behaviour>(
    set_up: impl Fn(u64) -> (Rig, B),
    order: impl Fn(&mut B, bool, bool) -> bool,
) {
    for seed in 0..8 {
        let ((mut rig, mut behaviour), random) = (set_up(seed), &mut stream(seed, 9));
        let mut is_ordered = false;
        for _ in 0..6 {
            let is_stopped = random.random_bool(0.3);
            rig.set(is_stopped.then_some(Mishap::EmergencyStop));
            is_ordered = order(&mut behaviour, random.random_bool(0.6), is_ordered);
            // A release holds the robot for two seconds more.
            rig.run(&mut behaviour, 2.0 + BRAKING);
            let (moved, status) = (rig.run(&mut behaviour, 3.0), behaviour.status());
            let phases = match (is_ordered, is_stopped) {
                (true, false) => [Phase::Running; 2],
                (true, true) => [Phase::Paused; 2],
                (false, true) => [Phase::Idle, Phase::Paused],
                (false, false) => [Phase::Idle; 2],
            };
            assert_eq!(moved.any > 0.0, is_ordered && !is_stopped, "seed {seed}: {status}");
            assert!(phases.contains(&status.phase), "seed {seed}: {status}");
        }
    }
}

fn open_floor(seed: u64) -> Rig {
    Rig::new(Roam::new(&World::new([400.0, 400.0], [200.0, 200.0, 0.0]), seed))
}

fn forager(role: Role) -> Foraging {
    Foraging::new(role, ant::Settings::default(), 0).unwrap()
}

/// A straight route of this many metres with no landmark, which ends where the lesson did.
fn blind_route(metres: f64) -> Route {
    let (mut pupil, mut senses) = (forager(Role::Pupil), Senses::default());
    pupil.start_recording().unwrap();
    for step in 0..=(metres * 10.0) as u32 {
        let (time, mut odometry) = (0.2 * f64::from(step), nav_lib::Odometry::default());
        odometry.pose.x = 0.1 * f64::from(step);
        (senses.time, senses.odometry, senses.sightings) =
            (time, Reading::new(time, odometry), Reading::new(time, vec![]));
        pupil.step(&senses);
    }
    pupil.finish_recording().unwrap()
}

#[test]
fn the_scout() {
    holds_for(|seed| (open_floor(seed), forager(Role::Scout)));
}

#[test]
fn the_follower() {
    holds_for(|seed| {
        let mut follower = forager(Role::Pupil);
        follower.follow(blind_route(40.0), Journey::Forward).unwrap();
        (open_floor(seed), follower)
    });
}

#[test]
fn the_situational_planner() {
    let set_up = |seed| {
        let journey =
            rufa_sim::situational::Journey::new(MapFile::example().unwrap(), Default::default(), seed)
                .unwrap();
        let planner = journey.planner(RuleFiles::built_in().unwrap().book(), Default::default()).unwrap();
        (Rig::new(journey), planner)
    };
    holds_for(set_up);
    let goal = Goal::route([*MapFile::example().unwrap().route.last().unwrap()]);
    moves_only_under_an_order(set_up, |planner, go, _| {
        planner.cancel();
        go && planner.start(goal.clone()).is_ok()
    });
}

#[test]
fn the_line_racer() {
    holds_for(|seed| {
        let mut race = RaceSettings::default();
        race.laps = 50;
        let contest = Contest::new(&generate_track(seed), ContestSettings::default(), seed).unwrap();
        (Rig::new(contest), LineRacer::new(race).unwrap())
    });
}

#[test]
fn the_bug_navigator() {
    let set_up = |seed| {
        let course = Course::new(World::new([40.0, 8.0], [1.0, 4.0, 0.0]), Point::new(39.0, 4.0));
        let mut navigator = bug::Navigator::new(bug::Settings::default()).unwrap();
        navigator.set_goal(course.goal_from_start()).unwrap();
        (Rig::new(BugScenario::new(&course, &Default::default(), seed)), navigator)
    };
    holds_for(set_up);
    moves_only_under_an_order(set_up, |navigator, go, _| {
        navigator.cancel();
        go && navigator.set_goal(Point::new(20.0, 0.0)).is_ok()
    });
}

#[test]
fn the_tile_carrier() {
    let set_up = |seed| {
        let (floor, start) = (
            Floor::new([30, 90], 0.3, Cart::default()).unwrap(),
            Place { crossing: [3, 3], heading: Heading::North },
        );
        let scenario =
            TileScenario::new(&floor, start, Task::Trip([9, 84]), Default::default(), seed).unwrap();
        let carrier = scenario.carrier(Default::default()).unwrap();
        (Rig::new(scenario), carrier)
    };
    holds_for(set_up);
    // It has no `cancel`: a goal, once given, stands.
    let untold = |seed| {
        let (rig, carrier) = set_up(seed);
        let mut untold = Carrier::new(carrier.floor().clone(), Default::default()).unwrap();
        untold.set_place(Place { crossing: [3, 3], heading: Heading::North }).unwrap();
        (rig, untold)
    };
    moves_only_under_an_order(untold, |carrier, go, was_ordered| {
        (go && carrier.go_to([9, 84]).is_ok()) || was_ordered
    });
}

/// Gives a random order, and says whether the robot is then under one to drive.
fn give_order(robot: &mut Foraging, random: &mut Random, is_ordered: bool, awaits_route: &mut bool) -> bool {
    let route = Route::from_bytes(TRAIL).unwrap();
    match random.random_range(0..5) {
        0 | 1 => robot.hear(TRAIL).is_ok() && std::mem::take(awaits_route) || is_ordered,
        2 => {
            *awaits_route &= robot.start_recording().is_err();
            is_ordered
        }
        3 => {
            robot.cancel();
            *awaits_route = false;
            false
        }
        _ => {
            let is_taken = robot.follow(route, Journey::Forward).is_ok();
            *awaits_route &= !is_taken;
            is_taken || is_ordered
        }
    }
}

#[test]
fn a_forager_moves_only_under_an_order_and_waits_for_a_route_only_if_one_would_move_it() {
    for seed in 0..60 {
        let (mut rig, mut robot, random) = (open_floor(seed), forager(Role::Forager), &mut stream(seed, 9));
        let (mut is_ordered, mut awaits_route) = (false, true);
        for _ in 0..6 {
            is_ordered = give_order(&mut robot, random, is_ordered, &mut awaits_route);
            rig.run(&mut robot, BRAKING);
            let (moved, status) = (rig.run(&mut robot, 1.0), robot.status());
            assert_eq!(moved.any > 0.0, is_ordered, "seed {seed}: {status}");
            assert_eq!(status.reason == "waiting for a route", awaits_route, "seed {seed}: {status}");
        }
    }
}

#[test]
fn a_route_of_kilometres_with_no_landmark_is_driven_only_so_far() {
    let (mut rig, mut robot) = (open_floor(0), forager(Role::Forager));
    blind_route(3000.0).packets().iter().for_each(|packet| drop(robot.hear(packet)));
    rig.run(&mut robot, 900.0);
    assert!((99.0..102.0).contains(&rig.simulation().robots[0].distance()));
    assert!(robot.status().reason.contains("max_unconfirmed"), "{}", robot.status());
    assert_eq!(robot.status().failure, Some(Failure::Unconfirmed));
}

#[test]
fn at_an_end_with_no_marker_it_stays_and_says_how_sure_it_is() {
    let (mut rig, mut robot) = (open_floor(0), forager(Role::Pupil));
    robot.follow(blind_route(9.0), Journey::Forward).unwrap();
    rig.run(&mut robot, 200.0);
    assert!((8.8..9.2).contains(&rig.simulation().robots[0].distance()));
    assert!(robot.status().reason.contains("its end is known only to"), "{}", robot.status());
}

#[test]
fn a_method_that_needs_a_compass_says_so_when_there_is_none() {
    let mut settings = ant::Settings::default();
    settings.method = Method::Paper;
    let mut pupil = Foraging::new(Role::Pupil, settings, 0).unwrap();
    pupil.start_recording().unwrap();
    let mut scout = Foraging::new(Role::Scout, settings, 0).unwrap();
    for behaviour in [&mut pupil, &mut scout] {
        let mut rig = open_floor(0);
        rig.simulation_mut().robots[0].spec.compass = false;
        assert_eq!(rig.run(behaviour, 11.0).any, 0.0);
        let status = behaviour.status();
        assert!(
            status.failure == Some(Failure::SensorMissing) && status.reason.contains("needs a compass"),
            "{status}"
        );
    }
    assert!(pupil.recorded_route().unwrap_err().to_string().contains("needs a compass"));
}

#[test]
fn a_compass_that_has_turned_a_quarter_since_the_lesson_is_overruled_or_the_robot_stops_early() {
    for seed in 0..6 {
        let trial = building::Trial::teach(Default::default(), seed, None).unwrap();
        let site = building::Building::generate(Default::default(), seed);
        let mut repeat = building::Repeat::new(&site, &trial.taught, building::Kind::Plain, None);
        repeat.simulation_mut().robots[0].errors.compass_bias += FRAC_PI_2;
        let mut robot = forager(Role::Pupil);
        robot.follow(trial.route, Journey::Forward).unwrap();
        let run = rufa_sim::drive(&mut repeat, &mut [&mut robot]);
        assert!(run.success && repeat.findings().worst_stray < 0.6, "seed {seed}: {}", run.reason);
    }
}

#[test]
fn a_large_quick_robot_with_weak_brakes_passes_what_stands_on_its_route() {
    for (seed, max_accel) in [(0, 1.25), (1, 0.5), (2, 0.2)] {
        let mut world = World::new([30.0, 12.0], [2.0, 6.0, 0.0]);
        world.boxes = vec![[8.0, 5.6, 8.6, 6.3], [15.0, 5.8, 15.5, 6.6]];
        let mut rig = Rig::new(Roam::new(&world, seed));
        let spec = &mut rig.simulation_mut().robots[0].spec;
        (spec.diameter, spec.drive.max_speed, spec.drive.max_accel) = (0.6, 1.0, max_accel);
        let mut settings = ant::Settings::default();
        (settings.robot_length, settings.speed) = (0.6, 1.0);
        let mut robot = Foraging::new(Role::Pupil, settings, 0).unwrap();
        robot.follow(blind_route(20.0), Journey::Forward).unwrap();
        rig.run(&mut robot, 200.0);
        let body = &rig.simulation().robots[0];
        let miss = (body.pose().position() - Point::new(22.0, 6.0)).norm();
        assert!(
            body.contacts() == 0 && miss < 0.3,
            "at {max_accel} m/s²: {} contacts, {miss} m",
            body.contacts()
        );
    }
}
