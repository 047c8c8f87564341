//! All that a behaviour may know.

use crate::Velocity;
use crate::geometry::{Point, Pose, unit};
use crate::safety::Hold;
use crate::scenery::View;

/// What one sensor has to say on this tick.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Reading<T> {
    /// The sensor has never reported.
    #[default]
    Absent,
    /// The sensor has fallen silent, or reports nonsense.
    Stale,
    /// A value that can be used.
    Fresh {
        /// When it was measured. A sensor slower than the tick repeats its stamp.
        stamp: f64,
        /// The measurement.
        value: T,
    },
}

impl<T> Reading<T> {
    /// A fresh reading.
    pub fn new(stamp: f64, value: T) -> Self {
        Self::Fresh { stamp, value }
    }

    /// The value, if it can be used.
    pub fn fresh(&self) -> Option<&T> {
        match self {
            Self::Fresh { value, .. } => Some(value),
            Self::Absent | Self::Stale => None,
        }
    }

    /// When the value was measured, if it can be used.
    pub fn stamp(&self) -> Option<f64> {
        match self {
            Self::Fresh { stamp, .. } => Some(*stamp),
            Self::Absent | Self::Stale => None,
        }
    }

    /// Whether the sensor worked once and does not now.
    pub fn is_stale(&self) -> bool {
        matches!(self, Self::Stale)
    }
}

/// One object in view, from the robot's centre. Bearings are counter-clockwise from straight ahead.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sighting {
    /// Its marker's id, which other objects may share.
    pub id: u32,
    /// Metres to its centre.
    pub range: f64,
    /// The bearing of its centre.
    pub bearing: f64,
    /// The bearing of its left edge.
    pub left_bearing: f64,
    /// The bearing of its right edge.
    pub right_bearing: f64,
}

impl Sighting {
    /// The id that marks home.
    pub const HOME: u32 = 0;
    /// The id that marks food.
    pub const FOOD: u32 = 1;

    /// The sighting of a round object of this radius.
    pub fn round(id: u32, range: f64, bearing: f64, radius: f64) -> Self {
        let half_width = (radius / range.max(radius)).asin();
        Self { id, range, bearing, left_bearing: bearing + half_width, right_bearing: bearing - half_width }
    }

    /// Its centre in the robot's frame: x ahead, y left.
    pub fn position(&self) -> Point {
        (unit(self.bearing) * self.range).into()
    }
}

/// Which way a marker on a wall faces.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Facing {
    /// Its index in [`Senses::sightings`].
    pub sighting: usize,
    /// Counter-clockwise from straight ahead: π for a marker that is seen head-on.
    pub angle: f64,
    /// In rad²; infinite when the orientation is not known. A far marker may also be taken for
    /// its mirror image about the line of sight.
    pub variance: f64,
}

/// Motion by the wheels and the gyro alone, and beside it the compass's own reading. With these a
/// behaviour can judge for itself how far the compass agrees.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct DeadReckoning {
    /// In a frame whose origin and orientation are arbitrary.
    pub pose: Pose,
    /// Whether a gyro measured the latest turn.
    pub has_gyro: bool,
    /// Counter-clockwise from east, unfiltered, if there is a recent reading.
    pub compass: Option<f64>,
}

impl DeadReckoning {
    /// A `compass` of NaN is no reading.
    pub fn new(pose: Pose, has_gyro: bool, compass: f64) -> Self {
        Self { pose, has_gyro, compass: Some(compass).filter(|heading| !heading.is_nan()) }
    }
}

/// Dead reckoning: smooth, but it drifts.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Odometry {
    /// The pose in the `odom` frame, whose origin and orientation are arbitrary.
    pub pose: Pose,
    /// The measured speeds.
    pub velocity: Velocity,
}

/// One range finder.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sonar {
    /// Where it points, counter-clockwise from straight ahead.
    pub direction: f64,
    /// Metres from the robot's outline; infinite when nothing is in reach.
    pub range: Reading<f64>,
}

/// The front bumper. One that is in one piece sets both halves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Bumper {
    /// The left half touches something.
    pub left: bool,
    /// The right half touches something.
    pub right: bool,
}

impl Bumper {
    /// Whether either half touches something.
    pub fn pressed(&self) -> bool {
        self.left || self.right
    }
}

/// One road that leaves the junction where the robot stands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RoadState {
    /// The landmark at this junction.
    pub from: u32,
    /// The landmark at the far end, if it is known.
    pub to: Option<u32>,
    /// The compass heading in which the road leaves, if it is known.
    pub azimuth: Option<f64>,
    /// False while the road is closed or unsafe.
    pub open: bool,
}

/// What the robot senses on one tick.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Senses {
    /// Seconds on the robot's clock, from any origin.
    pub time: f64,
    /// The objects in the newest camera frame.
    pub sightings: Reading<Vec<Sighting>>,
    /// Dead reckoning.
    pub odometry: Reading<Odometry>,
    /// The compass heading, counter-clockwise from east.
    pub heading: Reading<f64>,
    /// The range finders that are fitted; after them, each 10° of a lidar's scan as a narrow one.
    pub sonars: Vec<Sonar>,
    /// The front bumper.
    pub bumper: Reading<Bumper>,
    /// Brightness under the floor sensor: 0 dark, 1 light.
    pub floor: Reading<f64>,
    /// Points of a painted line in the robot's frame, nearest first; empty when none is seen.
    pub line: Reading<Vec<Point>>,
    /// The share of the line sensor's width that lies on paint: near 1 over a stop line.
    pub stop_line: Reading<f64>,
    /// The roads at the junction where the robot stands.
    pub roads: Reading<Vec<RoadState>>,
    /// One for each of the sightings that is a marker on a wall, and not a post.
    pub facings: Vec<Facing>,
    /// Odometry that no compass has bent.
    pub dead_reckoning: Reading<DeadReckoning>,
    /// Why the wheels are not doing what the behaviour asks, if they are not.
    pub hold: Option<Hold>,
    /// A recent camera frame, reduced.
    #[doc(hidden)]
    pub view: Reading<View>,
}

impl Senses {
    /// A tick on which every sensor is absent.
    pub fn at(time: f64) -> Self {
        Self { time, ..Self::default() }
    }

    /// The shortest fresh range among the sonars that point within `spread` of `direction`.
    pub fn sonar_towards(&self, direction: f64, spread: f64) -> Option<f64> {
        self.sonars
            .iter()
            .filter(|sonar| crate::geometry::wrap_angle(sonar.direction - direction).abs() <= spread)
            .filter_map(|sonar| sonar.range.fresh().copied())
            .min_by(f64::total_cmp)
    }

    /// Whether a lidar's sectors are among the sonars. No robot has so many real ones.
    pub(crate) fn has_scan(&self) -> bool {
        self.sonars.len() > 6
    }

    /// The odometry with its stamp, and the compass's heading, each untouched by the other as far as these
    /// senses allow. A behaviour that learns its wheels' errors from the compass needs them so.
    pub(crate) fn unfused(&self) -> Option<(f64, Odometry, Reading<f64>)> {
        let Reading::Fresh { stamp, value: fused } = self.odometry else { return None };
        Some(match self.dead_reckoning {
            Reading::Fresh { stamp, value: DeadReckoning { pose, compass, .. } } => {
                let heading = compass.map_or(self.heading, |heading| Reading::new(stamp, heading));
                (stamp, Odometry { pose, ..fused }, heading)
            }
            _ => (stamp, fused, self.heading),
        })
    }

    /// Marks each reading that holds NaN or an impossible value as stale, so that no behaviour
    /// has to guard against one.
    pub fn discard_nonsense(&mut self) {
        fn keep_if<T>(reading: &mut Reading<T>, sound: impl Fn(&T) -> bool) {
            if matches!(reading, Reading::Fresh { stamp, value } if !(stamp.is_finite() && sound(value))) {
                *reading = Reading::Stale;
            }
        }
        // Far beyond any floor, and far short of where squares overflow.
        let sane = |value: f64| value.abs() < 1e7;

        keep_if(&mut self.sightings, |sightings| {
            sightings.iter().all(|seen| {
                seen.range >= 0.0
                    && [seen.range, seen.bearing, seen.left_bearing, seen.right_bearing].into_iter().all(sane)
            })
        });
        keep_if(&mut self.odometry, |&Odometry { pose, velocity }| {
            [pose.x, pose.y, pose.yaw, velocity.speed, velocity.turn_rate].into_iter().all(sane)
        });
        let sightings = self.sightings.fresh().map_or(0, Vec::len);
        self.facings
            .retain(|facing| facing.sighting < sightings && sane(facing.angle) && facing.variance > 0.0);
        keep_if(&mut self.dead_reckoning, |&DeadReckoning { pose, compass, .. }| {
            [pose.x, pose.y, pose.yaw].into_iter().chain(compass).all(sane)
        });
        keep_if(&mut self.view, View::is_sound);
        keep_if(&mut self.heading, |&heading| sane(heading));
        self.sonars.retain(|sonar| sane(sonar.direction));
        for sonar in &mut self.sonars {
            keep_if(&mut sonar.range, |&range| range >= 0.0);
        }
        keep_if(&mut self.floor, |&brightness| sane(brightness));
        keep_if(&mut self.line, |points| points.iter().all(|point| sane(point.x) && sane(point.y)));
        keep_if(&mut self.stop_line, |&share| sane(share));
        keep_if(&mut self.roads, |roads| roads.iter().all(|road| road.azimuth.is_none_or(sane)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nonsense_becomes_stale_and_an_empty_echo_does_not() {
        let mut senses = Senses::at(1.0);
        senses.heading = Reading::new(1.0, f64::NAN);
        senses.sightings = Reading::new(1.0, vec![Sighting::round(3, 1e308, 0.0, 0.1)]);
        senses.sonars = [f64::INFINITY, f64::NAN]
            .map(|range| Sonar { direction: 0.0, range: Reading::new(1.0, range) })
            .to_vec();
        senses.discard_nonsense();
        assert!(
            senses.heading.is_stale() && senses.sightings.is_stale() && senses.sonars[1].range.is_stale()
        );
        assert_eq!(senses.sonar_towards(0.0, 0.1), Some(f64::INFINITY));
        assert_eq!(senses.odometry, Reading::Absent);
    }
}
