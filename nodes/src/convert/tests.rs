//! The messages that bags and nodes share, against those that ROS generates from `msgs`.

use nav_lib::geometry::{Point, Pose};
use nav_lib::safety::Hold;
use nav_lib::{
    Action, Bumper, DeadReckoning, Facing, Failure, Odometry, Reading, RoadState, Senses, Sighting, Sonar,
    Velocity,
};
use r2r::WrappedTypesupport;
use r2r::rufa_msgs::msg;
use rufa_bags::{Message, messages as wire};

use super::{seconds, stamp};

fn through_ros<R: WrappedTypesupport, M: Message>(message: M) -> M {
    M::decode(&R::from_serialized_bytes(&message.encode()).unwrap().to_serialized_bytes().unwrap()).unwrap()
}

#[test]
fn a_simulated_time_survives_its_stamp_exactly() {
    for tick in 0..100_000 {
        let time = std::time::Duration::from_millis(tick * 100).as_secs_f64();
        assert_eq!((seconds(&stamp(time)), wire::Time::at(time).seconds()), (time, time));
    }
}

#[test]
fn commands_have_kvorums_numbers_and_an_unknown_one_stops() {
    let action = |command| {
        let bytes =
            msg::Action { command, speed: 0.1, turn_rate: 0.2, ..Default::default() }.to_serialized_bytes();
        wire::Action::decode(&bytes.unwrap()).unwrap().action()
    };
    use Action::{Back, Forward, Left, Right, Stop};
    assert_eq!([0, 1, 2, 3, 4, 5, 99].map(action), [Stop, Stop, Forward, Back, Left, Right, Stop]);
    assert_eq!(action(msg::Action::VELOCITY as u8), Action::velocity(0.1, 0.2));
}

#[test]
fn failures_have_the_messages_codes() {
    for (failure, code) in [
        (Failure::Other, msg::Failure::OTHER as u16),
        (Failure::SensorMissing, msg::Failure::SENSOR_MISSING as u16),
        (Failure::NotOnRoute, msg::Failure::NOT_ON_ROUTE as u16),
        (Failure::Lost, msg::Failure::LOST as u16),
        (Failure::Unconfirmed, msg::Failure::UNCONFIRMED as u16),
        (Failure::Blocked, msg::Failure::BLOCKED as u16),
        (Failure::NoWay, msg::Failure::NO_WAY as u16),
        (Failure::GoalNotFound, msg::Failure::GOAL_NOT_FOUND as u16),
        (Failure::TimedOut, msg::Failure::TIMED_OUT as u16),
        (Failure::NoPlan, msg::Failure::NO_PLAN as u16),
    ] {
        assert_eq!(failure.code(), code);
    }
}

#[test]
fn senses_survive_their_message() {
    let mut senses = Senses::at(12.5);
    senses.sightings = Reading::new(12.25, vec![Sighting::round(7, 1.5, -0.2, 0.125)]);
    senses.odometry =
        Reading::new(12.5, Odometry { pose: Pose::new(1.0, 2.0, 3.0), velocity: Velocity::new(0.1, 0.2) });
    senses.heading = Reading::Stale;
    senses.sonars = vec![Sonar { direction: 0.6, range: Reading::new(12.0, f64::INFINITY) }];
    senses.bumper = Reading::new(1.0, Bumper { left: true, right: false });
    senses.line = Reading::new(12.0, vec![Point::new(0.1, -0.02)]);
    senses.stop_line = Reading::new(12.0, 0.75);
    senses.roads = Reading::new(12.0, vec![RoadState { from: 7, to: None, azimuth: None, open: true }]);
    assert_eq!(Senses::from(&through_ros::<msg::Senses, wire::Senses>((&senses).into())), senses);

    senses.facings = vec![Facing { sighting: 0, angle: 2.0, variance: f64::INFINITY }];
    senses.dead_reckoning = Reading::new(12.5, DeadReckoning::new(Pose::new(3.0, 2.0, 1.0), true, f64::NAN));
    senses.hold = Some(Hold::Stale("sonar"));
    let mut heard = Senses::from(&wire::Senses::from(&senses));
    through_ros::<msg::SensesDetails, wire::SensesDetails>((&senses).into()).add_to(&mut heard);
    assert_eq!(heard, senses);
}

#[test]
fn holds_have_the_messages_codes() {
    use msg::SensesDetails as Details;
    for (hold, code) in [
        (None, Details::NOT_HELD as u8),
        (Some(Hold::EmergencyStop), Details::EMERGENCY_STOP as u8),
        (Some(Hold::NoCommand), Details::NO_COMMAND as u8),
        (Some(Hold::NotFinite), Details::NOT_FINITE as u8),
        (Some(Hold::Stale("line")), Details::STALE as u8),
        (Some(Hold::Bumper), Details::BUMPER as u8),
        (Some(Hold::Sonar), Details::SONAR as u8),
        (Some(Hold::Teleop), Details::TELEOP as u8),
        (Some(Hold::StuckBumper), Details::STUCK_BUMPER as u8),
        (Some(Hold::BlindReverse), Details::BLIND_REVERSE as u8),
    ] {
        assert_eq!((Hold::encode(hold).0, Hold::decode(code, "line")), (code, hold));
    }
}
