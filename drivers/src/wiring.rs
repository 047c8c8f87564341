//! A robot's pins and measurements. config/robots/pi.yaml explains each, and has these defaults.
#![allow(missing_docs)]

use nav_lib::setting::{self, BadSetting};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::Pin;

/// In place of a pin, for a part that is not fitted.
pub const NONE: i32 = -1;

#[derive(Debug, Clone, PartialEq, SmartDefault, Serialize, Deserialize)]
pub struct Wiring {
    pub gpio_chip: String,
    pub pwm_chip: String,
    #[default(20_000.0)]
    pub pwm_frequency: f64,
    #[default("/dev/i2c-1")]
    pub i2c_bus: String,
    #[default(Wheels { diameter: 0.065, track: 0.2, ticks_per_turn: 1320.0, full_speed: 0.6, deadband: 0.15, gain: 1.0, command_timeout: 0.25 })]
    pub wheels: Wheels,
    #[default(Motor { pwm_channel: 0, forward_pin: 20, backward_pin: 21, encoder_pins: [5, 6] })]
    pub left: Motor,
    #[default(Motor { pwm_channel: 1, forward_pin: 19, backward_pin: 26, encoder_pins: [7, 8] })]
    pub right: Motor,
    #[default(Sonars { front: [23, 24], front_left: [17, 27], front_right: [22, 10], left: [NONE; 2], right: [NONE; 2], rear: [NONE; 2] })]
    pub sonars: Sonars,
    #[default(true)]
    pub compass: bool,
    pub gyro: bool,
    #[default(4)]
    pub bumper_pin: i32,
    #[default(NONE)]
    pub floor_pin: i32,
    #[default(LineArray { pins: vec![], spacing: 0.012, ahead: 0.08 })]
    pub line: LineArray,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Wheels {
    pub diameter: f64,
    pub track: f64,
    pub ticks_per_turn: f64,
    pub full_speed: f64,
    pub deadband: f64,
    pub gain: f64,
    pub command_timeout: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Motor {
    pub pwm_channel: u32,
    pub forward_pin: Pin,
    pub backward_pin: Pin,
    /// Driving forward, the first leads the second.
    pub encoder_pins: [Pin; 2],
}

/// Each is a trigger pin and an echo pin.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Sonars {
    pub front: [i32; 2],
    pub front_left: [i32; 2],
    pub front_right: [i32; 2],
    pub left: [i32; 2],
    pub right: [i32; 2],
    pub rear: [i32; 2],
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LineArray {
    /// From left to right. Each is high over dark.
    pub pins: Vec<Pin>,
    pub spacing: f64,
    pub ahead: f64,
}

impl Wheels {
    pub fn metres_per_tick(&self) -> f64 {
        std::f64::consts::PI * self.diameter / self.ticks_per_turn
    }
}

impl Sonars {
    /// The place, trigger pin and echo pin of each that is fitted.
    pub fn fitted(&self) -> Vec<(&'static str, Pin, Pin)> {
        self.all()
            .into_iter()
            .filter_map(|(place, [trigger, echo])| Some((place, fitted(trigger)?, fitted(echo)?)))
            .collect()
    }

    fn all(&self) -> [(&'static str, [i32; 2]); 6] {
        let Self { front, front_left, front_right, left, right, rear } = *self;
        [
            ("front", front),
            ("front_left", front_left),
            ("front_right", front_right),
            ("left", left),
            ("right", right),
            ("rear", rear),
        ]
    }
}

/// The pin, unless it is [`NONE`].
pub fn fitted(pin: i32) -> Option<Pin> {
    pin.try_into().ok()
}

impl Wiring {
    /// Refuses measurements that make no sense, and a pin that is used twice.
    pub fn check(&self) -> Result<(), BadSetting> {
        let Wheels { diameter, track, ticks_per_turn, full_speed, deadband, gain, command_timeout } =
            self.wheels;
        for (name, value) in [
            ("diameter", diameter),
            ("track", track),
            ("ticks_per_turn", ticks_per_turn),
            ("full_speed", full_speed),
        ] {
            setting::positive(&format!("wheels.{name}"), value)?;
        }
        setting::within("wheels.deadband", deadband, 0.0, 0.8)?;
        setting::within("wheels.gain", gain, 0.0, 10.0)?;
        setting::within("wheels.command_timeout", command_timeout, 0.05, 2.0)?;
        setting::within("pwm_frequency", self.pwm_frequency, 50.0, 100_000.0)?;
        setting::positive("line.spacing", self.line.spacing)?;
        setting::finite("line.ahead", self.line.ahead)?;
        let channel = self.right.pwm_channel;
        setting::require(
            "right.pwm_channel",
            channel.into(),
            channel != self.left.pwm_channel,
            "other than the left's",
        )?;
        for (place, [trigger, echo]) in self.sonars.all() {
            setting::require(
                &format!("sonars.{place}"),
                echo.into(),
                (trigger < 0) == (echo < 0),
                "two pins, or [-1, -1]",
            )?;
        }

        let pins = self.pins();
        for (index, (name, pin)) in pins.iter().enumerate() {
            if let Some((other, _)) = pins[..index].iter().find(|(_, earlier)| earlier == pin) {
                setting::require(
                    name,
                    (*pin).into(),
                    false,
                    &format!("a free pin, and `{other}` has that one"),
                )?;
            }
        }
        Ok(())
    }

    fn pins(&self) -> Vec<(String, Pin)> {
        let mut pins = vec![];
        for (side, motor) in [("left", self.left), ("right", self.right)] {
            let [a, b] = motor.encoder_pins;
            let named = [
                ("forward_pin", motor.forward_pin),
                ("backward_pin", motor.backward_pin),
                ("encoder_pins", a),
                ("encoder_pins", b),
            ];
            pins.extend(named.map(|(name, pin)| (format!("{side}.{name}"), pin)));
        }
        for (place, trigger, echo) in self.sonars.fitted() {
            pins.extend([trigger, echo].map(|pin| (format!("sonars.{place}"), pin)));
        }
        let switches = [("bumper_pin", self.bumper_pin), ("floor_pin", self.floor_pin)];
        pins.extend(switches.into_iter().filter_map(|(name, pin)| Some((name.to_owned(), fitted(pin)?))));
        pins.extend(self.line.pins.iter().map(|&pin| ("line.pins".to_owned(), pin)));
        pins
    }
}

/// The magnetometers that are sold as one board.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum CompassChip {
    /// Honeywell's, at 0x1E.
    Hmc5883l,
    /// QST's, at 0x0D.
    #[default]
    Qmc5883l,
    /// QST's later one, at 0x2C.
    Qmc5883p,
}
