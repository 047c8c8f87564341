//! The drivers against the models of their devices, with the loop closed through the simulator.
#![allow(clippy::unwrap_used)]

use nav_lib::ant::{Foraging, Role, Settings};
use nav_lib::geometry::{Point, wrap_angle};
use nav_lib::{Behaviour as _, Bumper, Drive, Phase, Reading, Senses, Sonar, Velocity};
use rufa_device_models::ModelBoard;
use rufa_drivers::wiring::{CompassChip, Wiring};
use rufa_drivers::{Base, Readings};
use rufa_sim::{Object, World};

struct Rig {
    board: ModelBoard,
    base: Base,
}

impl Rig {
    /// A robot that is wired as `truth`, with drivers that are told `told`.
    fn wired(world: &World, truth: Wiring, told: Wiring, chip: CompassChip) -> Self {
        let mut board = ModelBoard::new(world, truth, chip);
        Self { base: Base::open(&mut board, told).unwrap(), board }
    }

    fn new(wiring: Wiring) -> Self {
        Self::wired(&room(), wiring.clone(), wiring, CompassChip::default())
    }

    /// Polls for this long, with the command, if there is one, sent again each time.
    fn run(&mut self, seconds: f64, command: Option<Velocity>) -> Vec<Readings> {
        let poll = |_| {
            self.board.step();
            let now = self.board.simulation.time();
            command.into_iter().for_each(|velocity| self.base.command(now, velocity));
            self.base.poll(&mut self.board, now).unwrap()
        };
        (0..(seconds * 100.0).round() as u32).map(poll).collect()
    }

    fn robot(&self) -> &rufa_sim::Robot {
        &self.board.simulation.robots[0]
    }

    fn faults(&self) -> String {
        self.base.faults().map(ToString::to_string).collect()
    }
}

/// The wall ahead is 1 m from the front sonar, and the others are out of reach.
fn room() -> World {
    World::new([20.0, 20.0], [18.875, 10.0, 0.0])
}

fn last<T>(readings: &[Readings], part: impl Fn(&Readings) -> Option<T>) -> T {
    readings.iter().rev().find_map(part).unwrap()
}

#[test]
fn unlike_motors_drive_straight_at_the_commanded_speed() {
    let mut rig = Rig::new(Wiring::default());
    let odometry = last(&rig.run(8.0, Some(Velocity::new(-0.25, 0.0))), |poll| poll.odometry);
    let pose = rig.robot().pose();
    assert!((pose.x - 16.875).abs() < 0.02 && pose.yaw.abs() < 0.05, "{pose:?}");
    assert!(
        (odometry.pose.x - (pose.x - 18.875)).abs() < 0.005 && (odometry.pose.yaw - pose.yaw).abs() < 0.005
    );
}

#[test]
fn a_turn_too_slow_for_the_motors_deadband_is_completed() {
    let mut rig = Rig::new(Wiring::default());
    for _ in 0..60 {
        rig.run(0.1, Some(Velocity::new(0.0, 10_f64.to_radians() - rig.robot().pose().yaw)));
    }
    assert!((rig.robot().pose().yaw.to_degrees() - 10.0).abs() < 1.0);
}

#[test]
fn silence_or_nan_stops_the_motors() {
    for command in [None, Some(Velocity::new(f64::NAN, 0.0))] {
        let mut rig = Rig::new(Wiring::default());
        rig.run(1.0, Some(Velocity::new(0.25, 0.0)));
        rig.run(0.5, command);
        assert!(rig.robot().velocity().speed.abs() < 0.01);
    }
}

#[test]
fn pwm_outlives_a_dead_driver_until_the_enable_line_falls() {
    let mut rig = Rig::new(Wiring::default());
    rig.run(1.0, Some(Velocity::new(-0.25, 0.0)));
    (0..100).for_each(|_| rig.board.step());
    assert!(rig.robot().velocity().speed < -0.2);
    rig.board.enabled = false;
    (0..25).for_each(|_| rig.board.step());
    assert!(rig.robot().velocity().speed > -0.01);
}

#[test]
fn a_miswired_encoder_is_named_and_does_not_run_away() {
    let (mut reversed, mut dead) = (Wiring::default(), Wiring::default());
    reversed.left.encoder_pins.reverse();
    dead.right.encoder_pins = [14, 15];
    for (told, complaint) in
        [(reversed, "left encoder counts against"), (dead, "right encoder does not follow")]
    {
        let mut rig = Rig::wired(&room(), Wiring::default(), told, CompassChip::default());
        rig.run(3.0, Some(Velocity::new(-0.1, 0.0)));
        assert!(rig.faults().contains(complaint), "{}", rig.faults());
        assert!(rig.robot().distance() < 0.35 && rig.robot().velocity().speed.abs() < 0.001);
    }
}

#[test]
fn sonars_measure_and_nothing_in_reach_is_infinite() {
    let mut wiring = Wiring::default();
    wiring.sonars.rear = [14, 15];
    let readings = Rig::new(wiring).run(0.25, None);
    let range =
        |wanted| last(&readings, |poll| poll.sonars.first().copied().filter(|(place, _)| *place == wanted)).1;
    assert!((range("front") - 1.0).abs() < 0.001);
    assert_eq!(range("rear"), f64::INFINITY);
}

#[test]
fn a_stuck_echo_pin_is_a_fault_within_350_ms() {
    let mut wiring = Wiring::default();
    (wiring.sonars.front_left, wiring.sonars.front_right) = ([-1; 2], [-1; 2]);
    let mut rig = Rig::new(wiring);
    rig.board.defects.stuck_echo = Some(24);
    assert!(last(&rig.run(0.35, None), |poll| poll.sonars.first().copied()).1.is_nan());
    assert!(rig.faults().contains("front sonar's echo pin 24 is stuck high"));
}

#[test]
fn sonars_that_hold_their_pins_in_open_space_stay_fresh_and_hear_no_stray_pulse() {
    for milliseconds in 128..=190 {
        let mut rig = Rig::new(Wiring::default());
        rig.board.defects.slow_sonars = Some(f64::from(milliseconds) / 1e3);
        rig.board.simulation.arena = World::new([40.0, 40.0], [1.0; 3]).arena();
        for polls in rig.run(2.0, None).chunks(20).skip(1) {
            let readings: Vec<_> = polls.iter().flat_map(|poll| &poll.sonars).collect();
            assert!(
                readings.len() >= 4 && readings.iter().all(|(_, range)| *range == f64::INFINITY),
                "{readings:?}"
            );
        }
    }
}

#[test]
fn a_cloned_gyro_is_driven() {
    let wiring = Wiring { gyro: true, ..Wiring::default() };
    let mut board = ModelBoard::new(&room(), wiring.clone(), CompassChip::default());
    board.defects.cloned_gyro = true;
    assert!(Base::open(&mut board, wiring).is_ok());
}

#[test]
fn each_compass_chip_is_named_and_read_and_its_freezing_is_a_fault() {
    let world = World::new([9.0, 9.0], [4.0, 4.0, 2.0]);
    for (chip, name) in [
        (CompassChip::Hmc5883l, "HMC5883L"),
        (CompassChip::Qmc5883l, "QMC5883L"),
        (CompassChip::Qmc5883p, "QMC5883P"),
    ] {
        let mut rig = Rig::wired(&world, Wiring::default(), Wiring::default(), chip);
        let [x, y, z] = last(&rig.run(2.0, None), |poll| poll.magnetic_field);
        assert_eq!((rig.base.compass_name(), rig.faults()), (Some(name), String::new()));
        assert!(wrap_angle(x.atan2(y) - 2.0).abs() < 0.05 && (z + 45e-6).abs() < 1e-6, "{name}");

        rig.board.defects.hard_iron = [0.01, 0.0, 0.0];
        rig.run(0.1, None);
        assert!(rig.faults().contains("saturated"), "{name}");
        rig.board.defects.frozen_compass = true;
        assert!(rig.run(1.2, None)[110..].iter().all(|poll| poll.magnetic_field.is_none()));
        assert!(rig.faults().contains("frozen"), "{name}");
    }
}

#[test]
fn the_gyro_gives_the_turn_rate_and_gravity() {
    let mut rig = Rig::new(Wiring { gyro: true, ..Wiring::default() });
    let motion = last(&rig.run(2.0, Some(Velocity::new(0.0, 1.0))), |poll| poll.motion);
    assert!(
        (motion.turn_rate[2] - 1.0).abs() < 0.05 && (motion.acceleration[2] - 9.81).abs() < 0.05,
        "{motion:?}"
    );
}

#[test]
fn the_bumper_floor_and_line_are_read() {
    let mut wiring = Wiring { floor_pin: 9, ..Wiring::default() };
    wiring.line.pins = vec![0, 1, 14, 15];
    let mut rig = Rig::new(wiring);
    rig.board.is_dark = |at| (10.003..10.03).contains(&at.y);
    let readings = rig.run(0.1, None);
    let (centre, share) =
        last(&readings, |poll| Some((poll.line.as_ref()?.first().copied(), poll.stop_line?)));
    assert!((centre.unwrap() - Point::new(0.08, 0.012)).norm() < 1e-9 && share == 0.5);
    assert_eq!((last(&readings, |poll| poll.floor), last(&readings, |poll| poll.bumper)), (1.0, false));
    assert!(last(&rig.run(5.0, Some(Velocity::new(0.25, 0.0))), |poll| poll.bumper));
}

#[test]
fn a_pin_that_is_used_twice_is_refused() {
    let fault = Wiring { bumper_pin: 24, ..Wiring::default() }.check().unwrap_err();
    assert_eq!(
        fault.to_string(),
        "`bumper_pin` is 24; it must be a free pin, and `sonars.front` has that one"
    );
}

#[test]
fn a_scout_and_forager_succeed_through_the_drivers() {
    let mut world = World::new([7.0, 5.0], [1.0, 1.0, 0.0]);
    world.objects = [(2, 2.4, 1.7), (3, 3.6, 0.6), (4, 4.2, 3.0), (2, 1.5, 3.8)]
        .map(|(id, x, y)| Object { id, at: [x, y] })
        .to_vec();
    world.food = vec![[6.0, 3.6]];
    let mut rig = Rig::wired(&world, Wiring::default(), Wiring::default(), CompassChip::Hmc5883l);
    let mut robot = Foraging::new(Role::Both, Settings::default(), 0).unwrap();
    let mut senses = Senses::at(0.0);
    senses.sonars = [0.0, 0.6, -0.6].map(|direction| Sonar { direction, range: Reading::Absent }).to_vec();

    while !robot.status().is_over() {
        for poll in rig.run(0.1, Some(Drive::default().velocity_for(robot.step(&senses)))) {
            senses.time = rig.board.simulation.time();
            poll.odometry
                .into_iter()
                .for_each(|odometry| senses.odometry = Reading::new(senses.time, odometry));
            poll.magnetic_field
                .into_iter()
                .for_each(|[x, y, _]| senses.heading = Reading::new(senses.time, x.atan2(y)));
            poll.bumper.into_iter().for_each(|pressed| {
                senses.bumper = Reading::new(senses.time, Bumper { left: pressed, right: pressed })
            });
            for &(place, range) in &poll.sonars {
                senses.sonars[["front", "front_left", "front_right"]
                    .iter()
                    .position(|known| *known == place)
                    .unwrap()]
                .range = Reading::new(senses.time, range);
            }
        }
        senses.sightings = rig.board.senses().sightings.clone();
    }
    assert_eq!(
        (robot.status().phase, rig.faults(), rig.robot().contacts()),
        (Phase::Succeeded, String::new(), 0),
        "{}",
        robot.status()
    );
    assert!((rig.robot().pose().position() - Point::new(6.0, 3.6)).norm() <= 0.5);
}
