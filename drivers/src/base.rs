//! All of a robot's drivers, polled together.

use std::collections::BTreeMap;

use nav_lib::geometry::{Point, Pose};
use nav_lib::{Odometry, Velocity};

use crate::compass::Compass;
use crate::gyro::Gyro;
use crate::sonar::Sonars;
use crate::wheel::Wheel;
use crate::wiring::{Wiring, fitted};
use crate::{Board, Fault, Motion};

/// Seconds between two readings of everything but the sonars, which have their own pace.
const REPORT_PERIOD: f64 = 0.02;

/// What one poll has measured. A sensor that is not fitted, not due or at fault is `None`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Readings {
    /// By the wheels.
    pub odometry: Option<Odometry>,
    /// Each sonar that has pinged, by its place, and its range: +Inf for nothing in reach, NaN for a fault (REP 117).
    pub sonars: Vec<(&'static str, f64)>,
    /// In tesla.
    pub magnetic_field: Option<[f64; 3]>,
    /// From the MPU-6050.
    pub motion: Option<Motion>,
    /// Whether the bumper is pressed.
    pub bumper: Option<bool>,
    /// 0 over dark, 1 over light.
    pub floor: Option<f64>,
    /// Points of the line; none if it is not under the sensor.
    pub line: Option<Vec<Point>>,
    /// The share of the line sensor that is over paint.
    pub stop_line: Option<f64>,
}

/// A differential-drive base and its sensors. Poll it every 10 ms.
pub struct Base {
    wiring: Wiring,
    wheels: [Wheel; 2],
    sonars: Sonars,
    compass: Option<Compass>,
    gyro: Option<Gyro>,
    /// With the time of its arrival.
    command: (f64, Velocity),
    last_poll: Option<f64>,
    pose: Pose,
    /// The time of the last report, and the metres and radians since.
    unreported: (f64, f64, f64),
    /// By the part that has them.
    faults: BTreeMap<&'static str, Fault>,
}

impl Base {
    /// Claims the pins and finds the chips. `wiring` must have passed its check.
    pub fn open(board: &mut dyn Board, wiring: Wiring) -> Result<Self, Fault> {
        let wheels = [
            Wheel::open(board, "left", wiring.left, wiring.wheels)?,
            Wheel::open(board, "right", wiring.right, wiring.wheels)?,
        ];
        let switches = [wiring.bumper_pin, wiring.floor_pin].into_iter().filter_map(fitted);
        switches.chain(wiring.line.pins.iter().copied()).try_for_each(|pin| board.claim_input(pin))?;
        Ok(Self {
            wheels,
            sonars: Sonars::open(board, wiring.sonars.fitted())?,
            compass: wiring.compass.then(|| Compass::open(board)).transpose()?,
            gyro: wiring.gyro.then(|| Gyro::open(board)).transpose()?,
            wiring,
            command: (f64::NEG_INFINITY, Velocity::ZERO),
            last_poll: None,
            pose: Pose::default(),
            unreported: (f64::NEG_INFINITY, 0.0, 0.0),
            faults: BTreeMap::new(),
        })
    }

    /// The chip that was found.
    pub fn compass_name(&self) -> Option<&'static str> {
        self.compass.as_ref().map(Compass::name)
    }

    /// What is wrong now. A wheel's fault stops both, and stands until a later command is obeyed.
    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.faults.values()
    }

    /// Takes a command, which is obeyed for `command_timeout`. `now` must never go back.
    pub fn command(&mut self, now: f64, velocity: Velocity) {
        let velocity = if velocity.is_finite() { velocity } else { Velocity::ZERO };
        // After a wheel's fault, the sender must let go before the motors are tried again.
        if !self.faults.contains_key("wheels")
            || self.command.1 == Velocity::ZERO
            || velocity == Velocity::ZERO
        {
            if self.command.1 == Velocity::ZERO && velocity != Velocity::ZERO {
                self.faults.remove("wheels");
            }
            self.command = (now, velocity);
        }
    }

    /// Reads the sensors and drives the motors. An error is the board's own, and stops the motors.
    pub fn poll(&mut self, board: &mut dyn Board, now: f64) -> Result<Readings, Fault> {
        self.try_poll(board, now).inspect_err(|_| drop(self.stop(board)))
    }

    /// Stops both motors.
    pub fn stop(&mut self, board: &mut dyn Board) -> Result<(), Fault> {
        self.wheels.each_mut().map(|wheel| wheel.stop(board)).into_iter().collect()
    }

    fn try_poll(&mut self, board: &mut dyn Board, now: f64) -> Result<Readings, Fault> {
        let seconds = self.last_poll.replace(now).map_or(0.0, |last| now - last);
        let edges = board.edges()?;
        let [left, right] = self.wheels.each_mut().map(|wheel| wheel.measure(&edges, seconds));
        let (distance, turn) = ((left + right) / 2.0, (right - left) / self.wiring.wheels.track);
        self.pose = self.pose.advanced(distance, turn);
        self.unreported = (self.unreported.0, self.unreported.1 + distance, self.unreported.2 + turn);
        self.drive(board, now, seconds)?;

        let mut readings = Readings::default();
        if let Some((place, range)) = self.sonars.poll(board, &edges, now)? {
            readings.sonars.push((place, self.unless_faulty(place, range).unwrap_or(f64::NAN)));
        }
        let (reported, distance, turn) = self.unreported;
        if now - reported >= 0.9 * REPORT_PERIOD {
            self.unreported = (now, 0.0, 0.0);
            readings.odometry = Some(Odometry {
                pose: self.pose,
                velocity: Velocity::new(distance, turn).scaled(1.0 / (now - reported)),
            });
            self.read_chips(board, &mut readings);
            self.read_switches(board, &mut readings)?;
        }
        Ok(readings)
    }

    fn drive(&mut self, board: &mut dyn Board, now: f64, seconds: f64) -> Result<(), Fault> {
        let (arrived, velocity) = self.command;
        if now - arrived > self.wiring.wheels.command_timeout || self.faults.contains_key("wheels") {
            return self.stop(board);
        }
        let spin = velocity.turn_rate * self.wiring.wheels.track / 2.0;
        // Both wheels are slowed alike, which keeps the arc.
        let share = (self.wiring.wheels.full_speed / (velocity.speed.abs() + spin.abs())).min(1.0);
        let wanted = [velocity.speed - spin, velocity.speed + spin];
        if let Err(fault) =
            (0..2).try_for_each(|side| self.wheels[side].drive(board, wanted[side] * share, seconds))
        {
            self.faults.insert("wheels", fault);
            return self.stop(board);
        }
        Ok(())
    }

    fn read_chips(&mut self, board: &mut dyn Board, readings: &mut Readings) {
        let (field, motion) = (
            self.compass.as_mut().map(|compass| compass.read(board)),
            self.gyro.as_mut().map(|gyro| gyro.read(board)),
        );
        readings.magnetic_field = field.and_then(|field| self.unless_faulty("compass", field));
        readings.motion = motion.and_then(|motion| self.unless_faulty("gyro", motion));
    }

    fn read_switches(&self, board: &mut dyn Board, readings: &mut Readings) -> Result<(), Fault> {
        // The bumper's switches are closed at rest, so a broken wire reads as a touch.
        readings.bumper = fitted(self.wiring.bumper_pin).map(|pin| board.read(pin)).transpose()?;
        readings.floor = fitted(self.wiring.floor_pin)
            .map(|pin| board.read(pin))
            .transpose()?
            .map(|dark| f64::from(!dark));

        let array = &self.wiring.line;
        let mut dark = vec![];
        for (index, &pin) in array.pins.iter().enumerate() {
            dark.extend(
                board
                    .read(pin)?
                    .then_some(((array.pins.len() - 1) as f64 / 2.0 - index as f64) * array.spacing),
            );
        }
        let centre =
            (!dark.is_empty()).then(|| Point::new(array.ahead, dark.iter().sum::<f64>() / dark.len() as f64));
        if !array.pins.is_empty() {
            readings.line = Some(centre.into_iter().collect());
            readings.stop_line = Some(dark.len() as f64 / array.pins.len() as f64);
        }
        Ok(())
    }

    fn unless_faulty<T>(&mut self, part: &'static str, reading: Result<T, Fault>) -> Option<T> {
        self.faults.remove(part);
        reading.map_err(|fault| self.faults.insert(part, fault)).ok()
    }
}
