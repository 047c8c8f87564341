//! `Senses` and its parts.

use nav_lib::geometry::{Point, Pose};
use nav_lib::safety::Hold;
use nav_lib::{
    Bumper, DeadReckoning, Facing, Odometry, Reading, RoadState, Senses, Sighting, Sonar, Velocity,
};
use r2r::rufa_msgs::msg::{self, Freshness};

use super::{FromMessage, ToMessage, header, seconds, stamp};

const UNKNOWN_LANDMARK: u32 = msg::RoadState::UNKNOWN as u32;

fn freshness<T>(reading: &Reading<T>) -> Freshness {
    let state = match reading {
        Reading::Absent => Freshness::ABSENT as u8,
        Reading::Stale => Freshness::STALE as u8,
        Reading::Fresh { .. } => Freshness::FRESH as u8,
    };
    Freshness { state, stamp: stamp(reading.stamp().unwrap_or_default()) }
}

fn reading<T>(freshness: &Freshness, value: T) -> Reading<T> {
    match freshness.state {
        state if state == Freshness::ABSENT as u8 => Reading::Absent,
        state if state == Freshness::FRESH as u8 => Reading::new(seconds(&freshness.stamp), value),
        _ => Reading::Stale,
    }
}

fn value<T: Copy + Default>(reading: &Reading<T>) -> T {
    reading.fresh().copied().unwrap_or_default()
}

fn list<T: ToMessage<M>, M>(reading: &Reading<Vec<T>>) -> Vec<M> {
    reading.fresh().into_iter().flatten().map(T::to_message).collect()
}

impl ToMessage<msg::Senses> for Senses {
    fn to_message(&self) -> msg::Senses {
        let (Odometry { pose, velocity }, bumper) = (value(&self.odometry), value(&self.bumper));
        msg::Senses {
            header: header(self.time, "base_link"),
            sightings_freshness: freshness(&self.sightings),
            sightings: list(&self.sightings),
            odometry_freshness: freshness(&self.odometry),
            x: pose.x,
            y: pose.y,
            yaw: pose.yaw,
            speed: velocity.speed,
            turn_rate: velocity.turn_rate,
            heading_freshness: freshness(&self.heading),
            heading: value(&self.heading),
            sonars: self.sonars.iter().map(Sonar::to_message).collect(),
            bumper_freshness: freshness(&self.bumper),
            bumper_left: bumper.left,
            bumper_right: bumper.right,
            floor_freshness: freshness(&self.floor),
            floor: value(&self.floor),
            line_freshness: freshness(&self.line),
            line: list(&self.line),
            stop_line_freshness: freshness(&self.stop_line),
            stop_line: value(&self.stop_line),
            roads_freshness: freshness(&self.roads),
            roads: list(&self.roads),
        }
    }
}

impl FromMessage<msg::Senses> for Senses {
    fn from_message(message: &msg::Senses) -> Self {
        let odometry = Odometry {
            pose: Pose::new(message.x, message.y, message.yaw),
            velocity: Velocity::new(message.speed, message.turn_rate),
        };
        let sightings = message.sightings.iter().map(Sighting::from_message).collect();
        let bumper = Bumper { left: message.bumper_left, right: message.bumper_right };

        let mut senses = Self::at(seconds(&message.header.stamp));
        senses.sightings = reading(&message.sightings_freshness, sightings);
        senses.odometry = reading(&message.odometry_freshness, odometry);
        senses.heading = reading(&message.heading_freshness, message.heading);
        senses.sonars = message.sonars.iter().map(Sonar::from_message).collect();
        senses.bumper = reading(&message.bumper_freshness, bumper);
        senses.floor = reading(&message.floor_freshness, message.floor);
        senses.line =
            reading(&message.line_freshness, message.line.iter().map(Point::from_message).collect());
        senses.stop_line = reading(&message.stop_line_freshness, message.stop_line);
        senses.roads =
            reading(&message.roads_freshness, message.roads.iter().map(RoadState::from_message).collect());
        senses.discard_nonsense();
        senses
    }
}

impl ToMessage<msg::SensesDetails> for Senses {
    fn to_message(&self) -> msg::SensesDetails {
        let facing = |&Facing { sighting, angle, variance }| msg::Facing {
            sighting: sighting as u32,
            angle,
            variance,
        };
        let (hold, stale_sense) = Hold::encode(self.hold);
        msg::SensesDetails {
            header: header(self.time, "base_link"),
            facings: self.facings.iter().map(facing).collect(),
            dead_reckoning_freshness: freshness(&self.dead_reckoning),
            dead_reckoning: value(&self.dead_reckoning).to_message(),
            hold,
            stale_sense: stale_sense.into(),
        }
    }
}

/// Adds to `senses` the details that have their stamp.
pub fn add_details(senses: &mut Senses, details: &msg::SensesDetails) {
    let facing =
        |&msg::Facing { sighting, angle, variance }| Facing { sighting: sighting as usize, angle, variance };
    senses.facings = details.facings.iter().map(facing).collect();
    senses.dead_reckoning =
        reading(&details.dead_reckoning_freshness, DeadReckoning::from_message(&details.dead_reckoning));
    senses.hold = Hold::decode(details.hold, &details.stale_sense);
    senses.discard_nonsense();
}

impl ToMessage<msg::DeadReckoning> for DeadReckoning {
    fn to_message(&self) -> msg::DeadReckoning {
        let (Pose { x, y, yaw }, compass) = (self.pose, self.compass.unwrap_or(f64::NAN));
        msg::DeadReckoning { x, y, yaw, has_gyro: self.has_gyro, compass, ..Default::default() }
    }
}

impl FromMessage<msg::DeadReckoning> for DeadReckoning {
    fn from_message(&msg::DeadReckoning { x, y, yaw, has_gyro, compass, .. }: &msg::DeadReckoning) -> Self {
        Self::new(Pose::new(x, y, yaw), has_gyro, compass)
    }
}

impl ToMessage<msg::Sighting> for Sighting {
    fn to_message(&self) -> msg::Sighting {
        let Self { id, range, bearing, left_bearing, right_bearing } = *self;
        msg::Sighting { id, range, bearing, left_bearing, right_bearing }
    }
}

impl FromMessage<msg::Sighting> for Sighting {
    fn from_message(
        &msg::Sighting { id, range, bearing, left_bearing, right_bearing }: &msg::Sighting,
    ) -> Self {
        Self { id, range, bearing, left_bearing, right_bearing }
    }
}

impl ToMessage<msg::Sonar> for Sonar {
    fn to_message(&self) -> msg::Sonar {
        msg::Sonar { freshness: freshness(&self.range), direction: self.direction, range: value(&self.range) }
    }
}

impl FromMessage<msg::Sonar> for Sonar {
    fn from_message(sonar: &msg::Sonar) -> Self {
        Self { direction: sonar.direction, range: reading(&sonar.freshness, sonar.range) }
    }
}

impl ToMessage<msg::RoadState> for RoadState {
    fn to_message(&self) -> msg::RoadState {
        msg::RoadState {
            from_id: self.from,
            to_id: self.to.unwrap_or(UNKNOWN_LANDMARK),
            azimuth: self.azimuth.unwrap_or(f64::NAN),
            open: self.open,
        }
    }
}

impl FromMessage<msg::RoadState> for RoadState {
    fn from_message(road: &msg::RoadState) -> Self {
        Self {
            from: road.from_id,
            to: Some(road.to_id).filter(|&id| id != UNKNOWN_LANDMARK),
            azimuth: Some(road.azimuth).filter(|azimuth| azimuth.is_finite()),
            open: road.open,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn senses_survive_their_message() {
        let mut senses = Senses::at(12.5);
        senses.sightings = Reading::new(12.25, vec![Sighting::round(7, 1.5, -0.2, 0.125)]);
        senses.odometry = Reading::new(
            12.5,
            Odometry { pose: Pose::new(1.0, 2.0, 3.0), velocity: Velocity::new(0.1, 0.2) },
        );
        senses.heading = Reading::Stale;
        senses.sonars = vec![Sonar { direction: 0.6, range: Reading::new(12.0, f64::INFINITY) }];
        senses.bumper = Reading::new(1.0, Bumper { left: true, right: false });
        senses.line = Reading::new(12.0, vec![Point::new(0.1, -0.02)]);
        senses.stop_line = Reading::new(12.0, 0.75);
        senses.roads = Reading::new(12.0, vec![RoadState { from: 7, to: None, azimuth: None, open: true }]);
        assert_eq!(Senses::from_message(&senses.to_message()), senses);

        senses.facings = vec![Facing { sighting: 0, angle: 2.0, variance: f64::INFINITY }];
        senses.dead_reckoning =
            Reading::new(12.5, DeadReckoning::new(Pose::new(3.0, 2.0, 1.0), true, f64::NAN));
        senses.hold = Some(Hold::Stale("sonar"));
        let mut heard = Senses::from_message(&senses.to_message());
        add_details(&mut heard, &senses.to_message());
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
}
