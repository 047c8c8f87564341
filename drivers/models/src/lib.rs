//! The devices as their datasheets describe them, wired to a robot in the simulator.

// It serves rufa's own executables, and is no part of what a release promises to keep.
#![doc(hidden)]

mod chips;
mod motor;

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, PI};
use std::time::Duration;

use nav_lib::geometry::Point;
use nav_lib::random::{Random, stream};
use nav_lib::{Senses, Velocity};
use rufa_sim::{RobotSpec, Simulation, SonarSpec, World};

use rufa_drivers::wiring::{CompassChip, Wiring, fitted};
use rufa_drivers::{Board, Edge, Fault, MAX_RANGE, Pin, SPEED_OF_SOUND};

use chips::Chips;
use motor::GearMotor;

/// An HC-SR04 sends its burst for this long before its echo pin rises, and by its datasheet gives up after this long.
const BURST_TIME: f64 = 0.0005;
const LONGEST_ECHO: f64 = 0.038;
/// One that holds on for longer then gives a stray pulse: this long after, and of this length.
const STRAY_PULSE: [f64; 2] = [145e-6, 6e-6];

/// What may be wrong with the modelled robot.
#[derive(Debug, Clone, Copy, Default)]
pub struct Defects {
    /// This echo pin rises, and never falls.
    pub stuck_echo: Option<Pin>,
    /// With no echo, the sonars hold their pins for this many seconds.
    pub slow_sonars: Option<f64>,
    /// The MPU-6050 is a clone, with another identity.
    pub cloned_gyro: bool,
    /// The compass gives one reading for ever.
    pub frozen_compass: bool,
    /// The compass board is upside down.
    pub mirrored_compass: bool,
    /// The robot's own field, in tesla.
    pub hard_iron: [f64; 3],
}

/// A board with a robot on it, wired as some [`Wiring`] says. Drivers that are given another
/// wiring find it miswired.
pub struct ModelBoard {
    /// The robot and its world.
    pub simulation: Simulation,
    /// What is wrong with the robot.
    pub defects: Defects,
    /// The H-bridge's enable input, which the supervisor drives.
    pub enabled: bool,
    /// Whether the floor is dark at a place.
    pub is_dark: fn(Point) -> bool,
    wiring: Wiring,
    motors: [GearMotor; 2],
    chips: Chips,
    levels: HashMap<Pin, bool>,
    duties: HashMap<u32, f64>,
    /// Past and future.
    edges: Vec<Edge>,
    senses: Senses,
    random: Random,
}

impl ModelBoard {
    /// The simulated time that one [`ModelBoard::step`] takes.
    pub const STEP: Duration = Duration::from_millis(10);

    /// A robot at the world's start, with an MPU-6050 and this compass.
    pub fn new(world: &World, wiring: Wiring, compass: CompassChip) -> Self {
        let direction = |place| match place {
            "front" => 0.0,
            "front_left" => 0.6,
            "front_right" => -0.6,
            "left" => FRAC_PI_2,
            "right" => -FRAC_PI_2,
            _ => PI,
        };
        let mut spec = RobotSpec::forager();
        spec.sonars = wiring
            .sonars
            .fitted()
            .iter()
            .map(|(place, ..)| SonarSpec { range: MAX_RANGE, ..SonarSpec::towards(direction(*place)) })
            .collect();
        // The motors' models set the limits here.
        (spec.drive.max_speed, spec.drive.max_turn_rate, spec.drive.max_accel, spec.drive.max_turn_accel) =
            (5.0, 50.0, 1e3, 1e4);
        let mut simulation = Simulation::new(world.arena(), 0);
        simulation.tick = Self::STEP;
        simulation.add_robot("robot", spec, world.start_pose());
        Self {
            senses: simulation.sense(0),
            simulation,
            defects: Defects::default(),
            enabled: true,
            is_dark: |_| false,
            // No two motors are alike, and neither is quite what its owner measured.
            motors: [
                GearMotor::new(wiring.left, wiring.wheels, 0.88),
                GearMotor::new(wiring.right, wiring.wheels, 1.05),
            ],
            chips: Chips::new(compass),
            wiring,
            levels: HashMap::new(),
            duties: HashMap::new(),
            edges: vec![],
            random: stream(0, 0),
        }
    }

    /// What ideal sensors would say now, the camera's sightings among it.
    pub fn senses(&self) -> &Senses {
        &self.senses
    }

    /// Moves the robot on by [`ModelBoard::STEP`].
    pub fn step(&mut self) {
        let now = self.simulation.time();
        let [left, right] = self.motors.each_mut().map(|motor| {
            let level = |pin| f64::from(self.levels.get(&pin) == Some(&true));
            let duty =
                self.duties.get(&motor.wiring.pwm_channel).copied().unwrap_or(0.0) * f64::from(self.enabled);
            motor.run(
                duty * (level(motor.wiring.forward_pin) - level(motor.wiring.backward_pin)),
                now,
                &mut self.edges,
            )
        });
        self.simulation
            .advance(&[Velocity::new((left + right) / 2.0, (right - left) / self.wiring.wheels.track)]);
        self.senses = self.simulation.sense(0);
        let robot = &self.simulation.robots[0];
        self.chips.sample(robot.pose().yaw, robot.velocity().turn_rate, &self.defects, &mut self.random);
    }

    fn is_dark_under(&self, ahead: f64, left: f64) -> bool {
        (self.is_dark)(self.simulation.robots[0].pose().to_world(Point::new(ahead, left)))
    }
}

impl Board for ModelBoard {
    fn claim_output(&mut self, pin: Pin) -> Result<(), Fault> {
        self.write(pin, false)
    }

    fn claim_input(&mut self, _pin: Pin) -> Result<(), Fault> {
        Ok(())
    }

    fn watch(&mut self, _pins: &[Pin]) -> Result<(), Fault> {
        Ok(())
    }

    fn write(&mut self, pin: Pin, high: bool) -> Result<(), Fault> {
        self.levels.insert(pin, high);
        Ok(())
    }

    fn read(&mut self, pin: Pin) -> Result<bool, Fault> {
        let array = &self.wiring.line;
        Ok(match array.pins.iter().position(|&sensor| sensor == pin) {
            Some(index) => self.is_dark_under(
                array.ahead,
                ((array.pins.len() - 1) as f64 / 2.0 - index as f64) * array.spacing,
            ),
            None if Some(pin) == fitted(self.wiring.floor_pin) => self.is_dark_under(0.0, 0.0),
            None if Some(pin) == fitted(self.wiring.bumper_pin) => {
                self.senses.bumper.fresh().is_some_and(|bumper| bumper.pressed())
            }
            None => self.levels.get(&pin) == Some(&true),
        })
    }

    fn pulse(&mut self, pin: Pin) -> Result<(), Fault> {
        let sonars = self.wiring.sonars.fitted().into_iter().zip(&self.senses.sonars);
        // One that is still listening ignores its trigger.
        for ((_, _, echo), sonar) in
            sonars.filter(|((_, trigger, echo), _)| *trigger == pin && self.levels.get(echo) != Some(&true))
        {
            let rises = self.simulation.time() + BURST_TIME;
            let width = sonar.range.fresh().map_or(f64::INFINITY, |range| 2.0 * range / SPEED_OF_SOUND);
            let held = self.defects.slow_sonars.filter(|_| width > LONGEST_ECHO);
            let width = held.unwrap_or(width.min(LONGEST_ECHO));
            self.edges.push(Edge { pin: echo, high: true, time: rises });
            self.edges.extend((self.defects.stuck_echo != Some(echo)).then_some(Edge {
                pin: echo,
                high: false,
                time: rises + width,
            }));
            let stray = [(true, STRAY_PULSE[0]), (false, STRAY_PULSE[0] + STRAY_PULSE[1])];
            let edge = |(high, after)| Edge { pin: echo, high, time: rises + width + after };
            self.edges.extend(stray.map(edge).into_iter().filter(|_| held.is_some()));
        }
        Ok(())
    }

    fn edges(&mut self) -> Result<Vec<Edge>, Fault> {
        let now = self.simulation.time();
        let past: Vec<Edge> = self.edges.extract_if(.., |edge| edge.time <= now).collect();
        self.levels.extend(past.iter().map(|edge| (edge.pin, edge.high)));
        Ok(past)
    }

    fn set_duty(&mut self, channel: u32, duty: f64) -> Result<(), Fault> {
        self.duties.insert(channel, duty);
        Ok(())
    }

    fn write_register(&mut self, address: u16, register: u8, value: u8) -> Result<(), Fault> {
        self.chips.registers(address)?[usize::from(register)] = value;
        Ok(())
    }

    fn read_registers(&mut self, address: u16, first: u8, values: &mut [u8]) -> Result<(), Fault> {
        self.chips.notice_read(address, first, &self.defects);
        let registers = self.chips.registers(address)?.iter().cycle().skip(first.into());
        values.iter_mut().zip(registers).for_each(|(value, register)| *value = *register);
        Ok(())
    }
}
