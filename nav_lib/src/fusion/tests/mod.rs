//! A robot to test with, and what must hold for any input.

mod calibration;
mod faults;
mod gyro;
mod localization;

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector3};
use proptest::prelude::*;

use super::*;
use crate::geometry::Point;
use crate::random::{gaussian, stream};

const TICK: f64 = 0.1;
/// Towards north and down, in µT.
const EARTH: Vector3<f64> = Vector3::new(0.0, 20.0, -45.0);

fn field_at(yaw: f64) -> Vector3<f64> {
    Rotation3::new(Vector3::z() * -yaw) * EARTH
}

fn fusion(change: impl FnOnce(&mut FusionSettings)) -> Fusion {
    let mut settings = FusionSettings::default();
    change(&mut settings);
    Fusion::new(settings).unwrap()
}

fn at(x: f64) -> Odometry {
    Odometry { pose: Pose::new(x, 0.0, 0.0), velocity: Velocity::ZERO }
}

fn heading(fusion: &mut Fusion, stamp: f64) -> f64 {
    fusion.wheels(stamp, at(0.0), [0.0; 2]).unwrap().heading.unwrap().yaw.to_degrees()
}

/// A robot with a compass, whose faults a test can set.
#[derive(Clone)]
struct Robot {
    fusion: Fusion,
    time: f64,
    truth: Pose,
    wheels: Pose,
    wheel_scale: f64,
    gyro_bias: Option<f64>,
    /// Added to the field, in the robot's frame.
    iron: Vector3<f64>,
}

impl Robot {
    fn facing(yaw: f64) -> Self {
        let (truth, wheels, iron) = (Pose::new(0.0, 0.0, yaw), Pose::default(), Vector3::zeros());
        Self { fusion: fusion(|_| {}), time: 0.0, truth, wheels, wheel_scale: 1.0, gyro_bias: None, iron }
    }

    fn drive(&mut self, speed: f64, turn_rate: f64, seconds: f64) -> Vec<Estimate> {
        let tick = |_| {
            let velocity = Velocity::new(speed, turn_rate).scaled(self.wheel_scale);
            self.time += TICK;
            self.truth = self.truth.advanced(speed * TICK, turn_rate * TICK);
            self.wheels = self.wheels.advanced(velocity.speed * TICK, velocity.turn_rate * TICK);
            if let Some(bias) = self.gyro_bias {
                self.fusion.imu(
                    self.time,
                    &ImuReading { rate: Some(Vector3::z() * (turn_rate + bias)), ..Default::default() },
                );
            }
            self.fusion.magnetometer(self.time, field_at(self.truth.yaw) + self.iron, 0.0);
            self.fusion.wheels(self.time, Odometry { pose: self.wheels, velocity }, [0.0; 2]).unwrap()
        };
        (0..(seconds / TICK).round() as usize).map(tick).collect()
    }

    /// The heading's error in degrees, after driving so.
    fn error_after(&mut self, speed: f64, turn_rate: f64, seconds: f64) -> f64 {
        let last = self.drive(speed, turn_rate, seconds).pop().unwrap();
        wrap_angle(last.heading.unwrap().yaw - self.truth.yaw).abs().to_degrees()
    }
}

fn any_number() -> impl Strategy<Value = f64> {
    prop_oneof![8 => -3.0..3.0, 1 => any::<f64>(), 1 => prop::sample::select(vec![0.0, f64::NAN, f64::INFINITY, 1.7e308, 9e11, 1e-300])]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_input_makes_the_state_infinite(readings in prop::collection::vec((0..3, -0.1..0.3, prop::array::uniform6(any_number())), 0..200)) {
        let landmarks = BTreeMap::from([(0, Point::origin()), (1, Point::new(1.0, 2.0))]);
        let mut localizer = Localizer::new(LocalizerSettings::default(), landmarks, Some(Pose::default())).unwrap();
        let (mut fusion, mut time) = (fusion(|_| {}), 0.0);
        for (sensor, seconds, [a, b, c, d, e, f]) in readings {
            time += seconds;
            let vector = Vector3::new(a, b, c);
            match sensor {
                0 => fusion.imu(time, &ImuReading::from_ros(([a, b, c, d], &[]), ([d, e, f], &[f; 9]), ([a, b, 9.8], &[]))),
                1 => fusion.magnetometer(time, vector, d.abs()),
                _ => if let Some(estimate) = fusion.wheels(time, Odometry { pose: Pose::new(a, b, c), velocity: Velocity::new(d, e) }, [f; 2]) {
                    prop_assert!(estimate.pose.is_finite() && estimate.covariance.sum().is_finite());
                    prop_assert!(estimate.heading.is_none_or(|heading| (heading.yaw + heading.variance).is_finite()));
                    localizer.odometry(time, estimate.pose);
                },
            }
            localizer.sight(time, u32::from(a > 0.0), [b, c], [d, 0.0]);
            prop_assert!(localizer.estimate().is_some_and(|(pose, covariance)| pose.is_finite() && covariance.sum().is_finite()));
        }
    }
}
