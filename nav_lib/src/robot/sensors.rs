//! The newest reading of each sensor, and whether it is still fresh.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::Scan;
use crate::geometry::{Point, Pose};
use crate::scenery::{VIEW_PERIOD, View};
use crate::setting::{self, BadSetting};
use crate::{
    Bumper, CameraMount, DeadReckoning, Facing, Marker, Odometry, Reading, RoadState, Senses, Sighting, Sonar,
};

/// A stamp up to this many seconds ahead of the clock has overtaken its own tick of a simulation.
const OVERTAKING: f64 = 0.15;
/// A scan is placed by the odometry of its own time, if that is at most this many seconds ago.
const OLDEST_SCAN: f64 = 0.5;

/// One reading of one sensor.
#[derive(Debug, Clone, PartialEq)]
pub enum Input {
    /// Those of one frame, as the camera sees them.
    Markers(Vec<Marker>),
    /// One frame, reduced. The bridge gives it its mount.
    View(View),
    /// Fusion's estimate.
    Odometry(Odometry),
    /// Fusion's estimate without the compass.
    DeadReckoning(DeadReckoning),
    /// Fusion's heading.
    Heading(f64),
    /// A range finder's.
    Sonar {
        /// Tells it from the others, and orders it among them.
        index: usize,
        /// Where it points.
        direction: f64,
        /// Infinite when nothing is in reach.
        range: f64,
    },
    /// A lidar's.
    Scan(Scan),
    /// The front bumper's.
    Bumper(Bumper),
    /// The floor's brightness.
    Floor(f64),
    /// Points of a painted line.
    Line(Vec<Point>),
    /// The share of the line sensor that lies on paint.
    StopLine(f64),
    /// The roads at a junction.
    Roads(Vec<RoadState>),
}

/// Seconds of silence after which a sense is stale. 0 is never, for a sensor that tells only of changes.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
pub struct Timeouts {
    #[default(0.25)]
    camera: f64,
    #[default(0.25)]
    odometry: f64,
    #[default(0.25)]
    sonar: f64,
    #[default(0.5)]
    scan: f64,
    bumper: f64,
    #[default(0.25)]
    floor: f64,
    #[default(1.0)]
    roads: f64,
}

impl Timeouts {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        let Self { camera, odometry, sonar, scan, bumper, floor, roads } = *self;
        [
            ("camera", camera),
            ("odometry", odometry),
            ("sonar", sonar),
            ("scan", scan),
            ("bumper", bumper),
            ("floor", floor),
            ("roads", roads),
        ]
        .into_iter()
        .try_for_each(|(name, timeout)| setting::not_negative(name, timeout))
    }
}

#[derive(Debug, Clone)]
struct Arrival<T> {
    time: f64,
    stamp: f64,
    value: T,
}

#[derive(Debug, Clone)]
struct Latest<T>(Option<Arrival<T>>);

impl<T> Default for Latest<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Clone> Latest<T> {
    fn take(&mut self, now: f64, stamp: f64, value: T) {
        // Silence is timed by arrivals, so that hosts' clocks need not agree.
        let time = if (now..now + OVERTAKING).contains(&stamp) { stamp } else { now };
        // A driver that repeats one reading has frozen.
        if self.0.as_ref().is_none_or(|last| last.stamp != stamp || stamp == now) {
            self.0 = Some(Arrival { time, stamp, value });
        }
    }

    fn reading(&self, now: f64, timeout: f64) -> Reading<T> {
        match &self.0 {
            None => Reading::Absent,
            Some(last) if timeout > 0.0 && (now - last.time).abs() > timeout => Reading::Stale,
            Some(last) => Reading::new(last.stamp, last.value.clone()),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Sensors {
    sightings: Latest<Vec<Sighting>>,
    facings: Vec<Facing>,
    view: Latest<View>,
    odometry: Latest<Odometry>,
    dead_reckoning: Latest<DeadReckoning>,
    /// A compass that is slower than the wheels is missing from most of their messages.
    compass: Latest<f64>,
    heading: Latest<f64>,
    /// Each with its direction.
    sonars: BTreeMap<usize, (f64, Latest<f64>)>,
    /// In the frame of dead reckoning.
    scan: Latest<Scan>,
    pub needs_scan: bool,
    /// The robot's latest poses in that frame, with their stamps.
    trail: VecDeque<(f64, Pose)>,
    bumper: Latest<Bumper>,
    floor: Latest<f64>,
    line: Latest<Vec<Point>>,
    stop_line: Latest<f64>,
    roads: Latest<Vec<RoadState>>,
}

impl Sensors {
    pub fn take(&mut self, now: f64, stamp: Option<f64>, input: Input, camera: &CameraMount, radius: f64) {
        // Some drivers leave their stamps empty.
        let stamp = stamp.filter(|&stamp| stamp > 0.0).unwrap_or(now);
        match input {
            Input::Markers(markers) if self.frame_stamp() != Some(stamp) || stamp == now => {
                self.sightings.take(now, stamp, camera.objects(markers.iter().map(|marker| marker.sighting)));
                self.facings = camera.facings(&markers);
            }
            Input::Markers(_) => {}
            Input::View(view) => {
                self.view.take(now, stamp, View { mount: Pose::new(camera.x, camera.y, camera.yaw), ..view });
            }
            Input::Odometry(odometry) => self.odometry.take(now, stamp, odometry),
            Input::DeadReckoning(motion) => {
                motion.compass.into_iter().for_each(|heading| self.compass.take(now, stamp, heading));
                self.dead_reckoning.take(now, stamp, motion);
                self.trail.retain(|(then, _)| (stamp - OLDEST_SCAN..stamp).contains(then));
                self.trail.push_back((stamp, motion.pose));
            }
            Input::Heading(heading) => self.heading.take(now, stamp, heading),
            Input::Sonar { index, direction, range } => {
                let sonar = self.sonars.entry(index).or_default();
                sonar.0 = direction;
                sonar.1.take(now, stamp, range);
            }
            Input::Scan(scan) => self.scan.take(now, stamp, scan.placed(self.pose_at(stamp), radius)),
            Input::Bumper(bumper) => self.bumper.take(now, stamp, bumper),
            Input::Floor(brightness) => self.floor.take(now, stamp, brightness),
            Input::Line(points) => self.line.take(now, stamp, points),
            Input::StopLine(share) => self.stop_line.take(now, stamp, share),
            Input::Roads(roads) => self.roads.take(now, stamp, roads),
        }
    }

    pub fn require_sonar(&mut self, index: usize, direction: f64) {
        self.sonars.entry(index).or_insert((direction, Latest(None)));
    }

    pub fn stale_sonars(&self, now: f64, timeouts: &Timeouts) -> impl Iterator<Item = usize> {
        let ranges = self.senses(now, timeouts, 0.0).sonars.into_iter().map(|sonar| sonar.range);
        self.sonars.keys().copied().zip(ranges).filter(|(_, range)| range.is_stale()).map(|(index, _)| index)
    }

    /// A stamp that is far from the wheels' is of another clock, and is taken to be now.
    fn pose_at(&self, stamp: f64) -> Pose {
        let gap = |entry: &&(f64, Pose)| (entry.0 - stamp).abs();
        let nearest = self.trail.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)));
        nearest
            .filter(|entry| gap(entry) < OLDEST_SCAN)
            .or(self.trail.back())
            .map_or(Pose::default(), |entry| entry.1)
    }

    fn scan_sectors(&self, now: f64, timeouts: &Timeouts, radius: f64) -> Vec<Sonar> {
        match self.scan.reading(now, timeouts.scan) {
            Reading::Fresh { stamp, value: scan } => {
                let sectors = scan.sectors(self.pose_at(f64::INFINITY), radius);
                sectors
                    .map(|(direction, range)| Sonar { direction, range: Reading::new(stamp, range) })
                    .collect()
            }
            Reading::Absent if !self.needs_scan => vec![],
            _ => vec![Sonar { direction: 0.0, range: Reading::Stale }],
        }
    }

    /// `radius` is the robot's.
    pub fn senses(&self, now: f64, timeouts: &Timeouts, radius: f64) -> Senses {
        let sonar = |(direction, latest): &(f64, Latest<f64>)| Sonar {
            direction: *direction,
            // Only one that is required is here before it has spoken.
            range: if latest.0.is_some() { latest.reading(now, timeouts.sonar) } else { Reading::Stale },
        };
        let mut senses = Senses::at(now);
        senses.sightings = self.sightings.reading(now, timeouts.camera);
        senses.facings.clone_from(&self.facings);
        senses.view = self.view.reading(now, timeouts.camera + 2.0 * VIEW_PERIOD);
        senses.odometry = self.odometry.reading(now, timeouts.odometry);
        senses.dead_reckoning = self.dead_reckoning.reading(now, timeouts.odometry);
        if let Reading::Fresh { value, .. } = &mut senses.dead_reckoning {
            value.compass = self.compass.reading(now, timeouts.odometry).fresh().copied();
        }
        senses.heading = self.heading.reading(now, timeouts.odometry);
        senses.sonars =
            self.sonars.values().map(sonar).chain(self.scan_sectors(now, timeouts, radius)).collect();
        senses.bumper = self.bumper.reading(now, timeouts.bumper);
        senses.floor = self.floor.reading(now, timeouts.floor);
        senses.line = self.line.reading(now, timeouts.floor);
        senses.stop_line = self.stop_line.reading(now, timeouts.floor);
        senses.roads = self.roads.reading(now, timeouts.roads);
        senses.discard_nonsense();
        senses
    }

    /// When the newest camera frame was taken.
    pub fn frame_stamp(&self) -> Option<f64> {
        self.sightings.0.as_ref().map(|frame| frame.stamp)
    }

    /// When the newest camera frame came.
    pub fn frame_arrival(&self) -> Option<f64> {
        self.sightings.0.as_ref().map(|frame| frame.time)
    }
}
