//! The types of rufa_msgs that a behaviour hears and says.

use nav_lib::robot::Tilt;
use nav_lib::safety::Hold;
use nav_lib::{Bumper, Reading, Velocity, geometry, scenery};

use super::{Header, Point, Pose, Time};
use crate::cdr::messages;

messages! {
    rufa_msgs/Freshness { state: u8, stamp: Time }
    rufa_msgs/Sighting { id: u32, range: f64, bearing: f64, left_bearing: f64, right_bearing: f64 }
    rufa_msgs/Sonar { freshness: Freshness, direction: f64, range: f64 }
    rufa_msgs/RoadState { from_id: u32, to_id: u32, azimuth: f64, open: bool }
    rufa_msgs/RoadStates { header: Header, roads: Vec<RoadState> }
    rufa_msgs/Senses {
        header: Header,
        sightings_freshness: Freshness, sightings: Vec<Sighting>,
        odometry_freshness: Freshness, x: f64, y: f64, yaw: f64, speed: f64, turn_rate: f64,
        heading_freshness: Freshness, heading: f64,
        sonars: Vec<Sonar>,
        bumper_freshness: Freshness, bumper_left: bool, bumper_right: bool,
        floor_freshness: Freshness, floor: f64,
        line_freshness: Freshness, line: Vec<Point>,
        stop_line_freshness: Freshness, stop_line: f64,
        roads_freshness: Freshness, roads: Vec<RoadState>,
    }
    rufa_msgs/Facing { sighting: u32, angle: f64, variance: f64 }
    rufa_msgs/DeadReckoning { header: Header, x: f64, y: f64, yaw: f64, has_gyro: bool, compass: f64 }
    rufa_msgs/View { header: Header, width: f64, height: f64, columns: u32, rows: u32, shades: Vec<u8> }
    rufa_msgs/SensesDetails {
        header: Header, facings: Vec<Facing>,
        dead_reckoning_freshness: Freshness, dead_reckoning: DeadReckoning,
        view_freshness: Freshness, view: View, view_mount: [f64; 3],
        hold: u8, stale_sense: String,
    }
    rufa_msgs/Action { header: Header, command: u8, speed: f64, turn_rate: f64 }
    rufa_msgs/Marker {
        id: u32, corners: [Point; 4], has_pose: bool, size: f64, pose: Pose, ambiguous: bool,
        range: f64, bearing: f64, left_bearing: f64, right_bearing: f64, range_variance: f64, bearing_variance: f64,
    }
    rufa_msgs/Markers { header: Header, markers: Vec<Marker> }
}

/// The constants of the messages' definitions.
const ABSENT: u8 = 0;
const FRESH: u8 = 1;
const STALE: u8 = 2;
const UNKNOWN_LANDMARK: u32 = u32::MAX;
/// The elementary commands are numbered from 1, and a velocity comes after them.
const ELEMENTARY: [nav_lib::Action; 5] = {
    use nav_lib::Action::*;
    [Stop, Forward, Back, Left, Right]
};
const VELOCITY: u8 = 6;

impl Freshness {
    /// A reading's freshness, and its value or a blank.
    fn split<T: Clone + Default>(reading: &Reading<T>) -> (Self, T) {
        match reading {
            Reading::Absent => (Self { state: ABSENT, ..Self::default() }, T::default()),
            Reading::Stale => (Self { state: STALE, ..Self::default() }, T::default()),
            Reading::Fresh { stamp, value } => {
                (Self { state: FRESH, stamp: Time::at(*stamp) }, value.clone())
            }
        }
    }

    fn of<T>(&self, value: T) -> Reading<T> {
        match self.state {
            ABSENT => Reading::Absent,
            FRESH => Reading::new(self.stamp.seconds(), value),
            _ => Reading::Stale,
        }
    }
}

impl From<&nav_lib::RoadState> for RoadState {
    fn from(&nav_lib::RoadState { from, to, azimuth, open }: &nav_lib::RoadState) -> Self {
        Self {
            from_id: from,
            to_id: to.unwrap_or(UNKNOWN_LANDMARK),
            azimuth: azimuth.unwrap_or(f64::NAN),
            open,
        }
    }
}

impl From<&RoadState> for nav_lib::RoadState {
    fn from(&RoadState { from_id, to_id, azimuth, open }: &RoadState) -> Self {
        let (to, azimuth) =
            ((to_id != UNKNOWN_LANDMARK).then_some(to_id), azimuth.is_finite().then_some(azimuth));
        Self { from: from_id, to, azimuth, open }
    }
}

impl DeadReckoning {
    /// With no frame: its origin is arbitrary.
    pub fn new(stamp: Time, motion: nav_lib::DeadReckoning) -> Self {
        let (geometry::Pose { x, y, yaw }, compass) = (motion.pose, motion.compass.unwrap_or(f64::NAN));
        Self { header: Header { stamp, ..Header::default() }, x, y, yaw, has_gyro: motion.has_gyro, compass }
    }

    /// What it says.
    pub fn motion(&self) -> nav_lib::DeadReckoning {
        nav_lib::DeadReckoning::new(
            geometry::Pose::new(self.x, self.y, self.yaw),
            self.has_gyro,
            self.compass,
        )
    }
}

impl From<&nav_lib::Senses> for Senses {
    fn from(senses: &nav_lib::Senses) -> Self {
        let mut message = Self { header: Header::new(senses.time, "base_link"), ..Self::default() };
        let (sightings, odometry, bumper, line, roads);
        (message.sightings_freshness, sightings) = Freshness::split(&senses.sightings);
        (message.odometry_freshness, odometry) = Freshness::split(&senses.odometry);
        (message.heading_freshness, message.heading) = Freshness::split(&senses.heading);
        (message.bumper_freshness, bumper) = Freshness::split(&senses.bumper);
        (message.floor_freshness, message.floor) = Freshness::split(&senses.floor);
        (message.line_freshness, line) = Freshness::split(&senses.line);
        (message.stop_line_freshness, message.stop_line) = Freshness::split(&senses.stop_line);
        (message.roads_freshness, roads) = Freshness::split(&senses.roads);

        geometry::Pose { x: message.x, y: message.y, yaw: message.yaw } = odometry.pose;
        Velocity { speed: message.speed, turn_rate: message.turn_rate } = odometry.velocity;
        Bumper { left: message.bumper_left, right: message.bumper_right } = bumper;
        message.line = line.iter().map(|point| Point { x: point.x, y: point.y, z: 0.0 }).collect();
        for nav_lib::Sighting { id, range, bearing, left_bearing, right_bearing } in sightings {
            message.sightings.push(Sighting { id, range, bearing, left_bearing, right_bearing });
        }
        for sonar in &senses.sonars {
            let (freshness, range) = Freshness::split(&sonar.range);
            message.sonars.push(Sonar { freshness, direction: sonar.direction, range });
        }
        message.roads = roads.iter().map(Into::into).collect();
        message
    }
}

impl From<&Senses> for nav_lib::Senses {
    fn from(message: &Senses) -> Self {
        let sighting = |&Sighting { id, range, bearing, left_bearing, right_bearing }| nav_lib::Sighting {
            id,
            range,
            bearing,
            left_bearing,
            right_bearing,
        };
        let sonar = |sonar: &Sonar| nav_lib::Sonar {
            direction: sonar.direction,
            range: sonar.freshness.of(sonar.range),
        };
        let (pose, velocity) = (
            geometry::Pose::new(message.x, message.y, message.yaw),
            Velocity::new(message.speed, message.turn_rate),
        );

        let mut senses = Self::at(message.header.stamp.seconds());
        senses.sightings = message.sightings_freshness.of(message.sightings.iter().map(sighting).collect());
        senses.odometry = message.odometry_freshness.of(nav_lib::Odometry { pose, velocity });
        senses.heading = message.heading_freshness.of(message.heading);
        senses.sonars = message.sonars.iter().map(sonar).collect();
        senses.bumper =
            message.bumper_freshness.of(Bumper { left: message.bumper_left, right: message.bumper_right });
        senses.floor = message.floor_freshness.of(message.floor);
        senses.line = message.line_freshness.of(message
            .line
            .iter()
            .map(|at| geometry::Point::new(at.x, at.y))
            .collect());
        senses.stop_line = message.stop_line_freshness.of(message.stop_line);
        senses.roads = message.roads_freshness.of(message.roads.iter().map(Into::into).collect());
        senses.discard_nonsense();
        senses
    }
}

impl View {
    /// That of the frame with this header.
    pub fn new(header: Header, view: &scenery::View) -> Self {
        let scenery::Field { width, height } = view.field;
        let (columns, rows) = (scenery::COLUMNS as u32, scenery::ROWS as u32);
        Self { header, width, height, columns, rows, shades: view.shades.to_vec() }
    }

    /// A grid of another size has no shades, and so is discarded as nonsense.
    pub fn view(&self, mount: geometry::Pose) -> scenery::View {
        let fits = (self.columns as usize, self.rows as usize) == (scenery::COLUMNS, scenery::ROWS);
        let field = scenery::Field { width: self.width, height: self.height };
        scenery::View { field, mount, shades: if fits { self.shades[..].into() } else { [].into() } }
    }
}

impl From<&nav_lib::Senses> for SensesDetails {
    fn from(senses: &nav_lib::Senses) -> Self {
        let facing = |&nav_lib::Facing { sighting, angle, variance }| Facing {
            sighting: sighting as u32,
            angle,
            variance,
        };
        let (dead_reckoning_freshness, motion) = Freshness::split(&senses.dead_reckoning);
        let (view_freshness, view) = Freshness::split(&senses.view);
        let (hold, stale_sense) = Hold::encode(senses.hold);
        Self {
            header: Header::new(senses.time, "base_link"),
            facings: senses.facings.iter().map(facing).collect(),
            dead_reckoning_freshness,
            dead_reckoning: DeadReckoning::new(Time::default(), motion),
            view_freshness,
            view: View::new(Header::default(), &view),
            view_mount: [view.mount.x, view.mount.y, view.mount.yaw],
            hold,
            stale_sense: stale_sense.into(),
        }
    }
}

impl SensesDetails {
    /// Adds these to the senses that have their stamp.
    pub fn add_to(&self, senses: &mut nav_lib::Senses) {
        let facing = |&Facing { sighting, angle, variance }| nav_lib::Facing {
            sighting: sighting as usize,
            angle,
            variance,
        };
        senses.facings = self.facings.iter().map(facing).collect();
        senses.dead_reckoning = self.dead_reckoning_freshness.of(self.dead_reckoning.motion());
        let [x, y, yaw] = self.view_mount;
        senses.view = self.view_freshness.of(self.view.view(geometry::Pose::new(x, y, yaw)));
        senses.hold = Hold::decode(self.hold, &self.stale_sense);
        senses.discard_nonsense();
    }
}

impl Action {
    /// The answer to the senses of this time.
    pub fn new(time: f64, action: nav_lib::Action) -> Self {
        let header = Header::new(time, "base_link");
        match action {
            nav_lib::Action::Velocity(Velocity { speed, turn_rate }) => {
                Self { header, command: VELOCITY, speed, turn_rate }
            }
            _ => {
                let index = ELEMENTARY.iter().position(|known| *known == action).unwrap_or_default();
                Self { header, command: index as u8 + 1, ..Self::default() }
            }
        }
    }

    /// What it asks for. An unknown command stops.
    pub fn action(&self) -> nav_lib::Action {
        match self.command {
            VELOCITY => nav_lib::Action::velocity(self.speed, self.turn_rate),
            command => ELEMENTARY.get(usize::from(command).wrapping_sub(1)).copied().unwrap_or_default(),
        }
    }
}

impl Marker {
    /// As a level camera would see it, if it has a pose. `tilt` is the real camera's.
    pub fn located(&self, tilt: Tilt) -> Option<nav_lib::Marker> {
        let Self { id, range, bearing, left_bearing, right_bearing, .. } = *self;
        let (sighting, turn) =
            (nav_lib::Sighting { id, range, bearing, left_bearing, right_bearing }, &self.pose.orientation);
        let marker = nav_lib::Marker::new(sighting, self.size, [turn.x, turn.y, turn.z, turn.w]);
        self.has_pose.then(|| tilt.level(marker, self.pose.isometry()))
    }
}
