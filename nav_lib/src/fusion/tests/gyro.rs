//! A gyro that lies, and one that is only mounted oddly.

use nalgebra::Isometry3;

use super::*;

/// The last estimate of a robot with exact wheels that turns at each of these rates for a tick.
/// `imu` gives the stamp, the gyro's reading and gravity, for the time and the true rate.
fn drive(
    fusion: &mut Fusion,
    rates: impl IntoIterator<Item = f64>,
    imu: impl Fn(f64, f64) -> (f64, Vector3<f64>, Vector3<f64>),
) -> (Estimate, Pose) {
    let (mut pose, mut last) = (Pose::default(), None);
    for (tick, rate) in (100..).zip([0.0].into_iter().chain(rates)) {
        let (time, velocity) = (f64::from(tick) * TICK, Velocity::new(0.2, rate));
        pose = pose.advanced(0.2 * TICK, rate * TICK);
        let (stamp, rate, up) = imu(time, rate);
        fusion.imu(
            stamp,
            &ImuReading { rate: Some(rate), acceleration: Some(up * 9.81), ..Default::default() },
        );
        last = fusion.wheels(time, Odometry { pose, velocity }, [0.0; 2]);
    }
    (last.unwrap(), pose)
}

#[test]
fn a_mirrored_or_wrongly_scaled_gyro_is_named_and_the_track_keeps_to_the_wheels() {
    for (scale, up, complaint) in [
        (-1.0, 1.0, "opposes the wheels, and"),
        (-1.0, -1.0, "gravity is not along +z"),
        (57.3, 1.0, "57.3 times"),
        (2.0, 1.0, "2.0 times"),
        (0.5, 1.0, "0.5 times"),
    ] {
        let mut fusion = Fusion::default();
        let imu = |time, rate: f64| (time, Vector3::z() * rate * scale, Vector3::z() * up);
        let (estimate, truth) = drive(&mut fusion, [0.5; 30], imu);
        assert!((estimate.pose.yaw - truth.yaw).abs() < 0.01 && !estimate.dead_reckoning.has_gyro, "{scale}");
        assert!(fusion.gyro_fault().unwrap().to_string().contains(complaint), "{scale}");
    }
}

#[test]
fn a_gyro_on_another_clock_is_named() {
    for skew in [-9.0, -0.5, 1e6] {
        let mut fusion = Fusion::default();
        drive(&mut fusion, [0.5; 30], |time, rate| (time + skew, Vector3::z() * rate, Vector3::z()));
        assert!(
            matches!(fusion.gyro_fault(), Some(GyroFault::OtherClock(found)) if (found - skew).abs() < 0.01)
        );
    }
}

#[test]
fn a_proven_gyro_is_believed_while_the_wheels_spin() {
    let mut fusion = Fusion::default();
    let imu = |time, rate: f64| (time, Vector3::z() * if time < 12.05 { rate } else { 1e-4 }, Vector3::z());
    let (estimate, _) = drive(&mut fusion, [0.5; 100], imu);
    assert!((estimate.pose.yaw - 1.0).abs() < 0.05 && fusion.gyro_fault().is_none(), "{estimate:?}");
}

#[test]
fn an_imu_that_tf_says_is_upside_down_is_used_unless_the_settings_know_better() {
    for (rotation, is_used) in [([0.0; 3], true), ([0.0, 0.0, 1.0], false)] {
        let mut fusion = fusion(|settings| settings.gyro.rotation = rotation);
        fusion.mount(Sensor::Imu, Some(Isometry3::rotation(Vector3::x() * PI)));
        let (estimate, _) =
            drive(&mut fusion, [0.5; 30], |time, rate| (time, Vector3::z() * -rate, -Vector3::z()));
        assert_eq!((estimate.dead_reckoning.has_gyro, fusion.gyro_fault().is_none()), (is_used, is_used));
    }
}

#[test]
fn a_bias_about_the_level_axes_does_not_tilt_the_compass() {
    let mut fusion = Fusion::default();
    let (rate, acceleration) = (Some(Vector3::new(0.08, -0.05, 0.0)), Some(Vector3::z() * 9.81));
    let compass = (1..=400).map(|tick| f64::from(tick) * TICK).map(|time| {
        fusion.imu(time, &ImuReading { rate, acceleration, ..Default::default() });
        fusion.magnetometer(time, field_at(0.7), 0.0);
        fusion.wheels(time, at(0.0), [0.0; 2]).unwrap().dead_reckoning.compass.unwrap()
    });
    let errors: Vec<f64> = compass.map(|heading| (heading - 0.7).abs()).collect();
    assert!(errors[20] > 0.01 && errors[399] < 0.001, "{} {}", errors[20], errors[399]);
}
