//! A dock is named before the marker at a route's end, and other robots are sent to it.

use std::f64::consts::PI;
use std::sync::Arc;

use nav_lib::ant::places::{Collection, Network};
use nav_lib::geometry::{Point, Pose, left_of, wrap_angle};
use nav_lib::random::{stream, uniform};

use super::repeat::near;
use super::site::WallMarker;
use super::trial::{pupil, teach};
use super::{Building, Conditions, Detector, Errands, Stream, Taught, TripFindings};

/// The teacher stops at least this many metres from the marker; and at most so many from one, and from a board.
const NEAREST: f64 = 0.35;
const FARTHEST: [f64; 2] = [0.62, 0.9];
/// The route is the last of the building's: this many metres of corridor, the door and the room.
const CORRIDOR: f64 = 3.0;
const SECONDS_ALLOWED: f64 = 200.0;

/// How one docking ended.
#[derive(Debug, Clone)]
pub struct Docked {
    /// The whole trip.
    pub trip: TripFindings,
    /// How far the robot truly faces from the way that the teacher did, in radians.
    pub askew: f64,
}

impl Docked {
    /// Whether it said that it had docked, and truly was within 2 cm and 2°, having touched nothing.
    pub fn is_true(&self) -> bool {
        self.trip.is_clean() && self.trip.miss <= 0.02 && self.askew <= 2_f64.to_radians()
    }
}

/// A building with a dock.
pub struct DockTrial {
    building: Building,
    network: Arc<Network>,
    taught: Taught,
    detector: Option<Arc<dyn Detector>>,
}

impl DockTrial {
    /// With a `board`, there are three markers in a row, if the wall has room. Without a `detector`,
    /// sightings come from the model.
    pub fn teach(
        conditions: Conditions,
        seed: u64,
        board: bool,
        detector: Option<Arc<dyn Detector>>,
    ) -> Result<Self, String> {
        let mut building = Building::generate(conditions, seed);
        let random = &mut building.random(Stream::Trips);
        let [.., corner, outside, inside, end] = building.route[..] else {
            return Err("the route is too short".into());
        };
        let is_behind_end = |marker: &&WallMarker| marker.id == nav_lib::Sighting::FOOD;
        let marker = *building.markers.iter().find(is_behind_end).ok_or("a dock needs markers")?;
        // A person lines up by eye.
        let facing = (marker.normal + left_of(marker.normal) * uniform(random, -0.25, 0.25)).normalize();
        let has_board = board && building.add_board(marker.at, [48, 49]);
        let range = uniform(random, NEAREST, FARTHEST[usize::from(has_board)]);
        let mut teach_from = |range: f64| {
            // In a corner, the person keeps to the side on which there is room.
            let tries =
                [facing, marker.normal, (end - marker.at).normalize()].map(|side| marker.at + side * range);
            let room = |at: &Point| building.arena.clearance(*at, NEAREST - 0.05);
            let dock = tries.into_iter().rev().max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or(end);
            let lead_in = dock + (dock - marker.at).normalize() * 0.5;
            building.route =
                vec![outside + (corner - outside).cap_magnitude(CORRIDOR), outside, inside, lead_in, dock];
            teach(&building, detector.clone(), [None, Some(("dock", true))])
        };
        // One who is told that the marker looks too small drives nearer.
        let (recording, taught) = teach_from(range).or_else(|_| teach_from((0.7 * range).max(NEAREST)))?;
        let mut collection = Collection::default();
        collection.save("in", &recording).map_err(|fault| fault.to_string())?;
        Ok(Self {
            network: Arc::new(Network::new(&collection, &conditions.settings())),
            building,
            taught,
            detector,
        })
    }

    /// A new robot is put down at the route's start, facing anywhere, and is sent to the dock.
    pub fn dock(&self, draw: u64) -> Result<Docked, String> {
        let random = &mut stream(self.building.seed, Stream::Trips as u64 + 1 + draw);
        let start: Pose = near(self.building.start(), uniform(random, -PI, PI), &self.building, random);
        let (mut errands, mut robot) =
            (Errands::new(&self.building, start, self.detector.clone(), random), pupil(&self.building)?);
        robot.set_network(self.network.clone());
        let trip = errands.send(
            &mut robot,
            ("dock", self.taught.end.position()),
            self.taught.length(),
            SECONDS_ALLOWED,
        )?;
        Ok(Docked { trip, askew: wrap_angle(errands.pose().yaw - self.taught.end.yaw).abs() })
    }
}
