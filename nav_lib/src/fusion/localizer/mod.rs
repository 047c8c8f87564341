//! A pose on a map of surveyed markers.

mod belief;
mod settings;

use std::collections::{BTreeMap, VecDeque};

use nalgebra::{Matrix3, Vector2};

use super::REWIND;
use super::screening::is_sane;
use crate::geometry::frames::{Base, Odom, Transform, map_to_odom};
use crate::geometry::{Point, Pose, angle_of, rotate, wrap_angle};
use crate::setting::BadSetting;
use belief::{Belief, Observation};
pub use settings::LocalizerSettings;

/// σ of a given start, in metres and radians.
const START_METRES: f64 = 0.1;
const START_RADIANS: f64 = 0.1;
/// σ of a pose that two sightings suggest.
const GUESS_METRES: f64 = 1.0;
const GUESS_RADIANS: f64 = 0.3;
/// Sightings may be this many seconds late.
const MEMORY: f64 = 2.0;
const LONGEST_HISTORY: usize = 4096;
/// This many recent sightings are kept as witnesses, and no more than `OF_ONE_MARKER` of any one.
const WITNESSES: usize = 12;
const OF_ONE_MARKER: usize = 4;
/// A new pose must explain this many. That takes two markers, so one misread marker cannot move it.
const QUORUM: usize = 6;
/// σ of the way back to where a witness stood, as a share of the metres driven since.
const WITNESS_DRIFT: f64 = 0.03;

/// A pose by odometry, as given or as corrected.
type Reckoned = Transform<Base, Odom>;

/// A sighting, and where dead reckoning had the robot then.
#[derive(Debug, Clone, Copy)]
struct Witness {
    id: u32,
    seen: Observation,
    reckoned: Reckoned,
    odometer: f64,
    was_refused: bool,
    /// If it was not, how many sightings have been refused since.
    refusals_since: usize,
}

/// An extended Kalman filter over odometry and sightings of surveyed markers.
///
/// A gate keeps misread markers out, but would also lock out a filter that has gone astray. So
/// when recent sightings are refused, it looks for a pose that they agree on, and starts again there.
#[derive(Debug, Clone)]
pub struct Localizer {
    settings: LocalizerSettings,
    landmarks: BTreeMap<u32, Point>,
    start: Option<Pose>,
    belief: Belief,
    is_located: bool,
    /// Odometry that the robot has yet to follow, by `delay`.
    pending: VecDeque<(f64, Pose)>,
    /// The odometry that it has followed.
    followed: Option<Reckoned>,
    /// Corrected odometry, oldest first.
    history: VecDeque<(f64, Pose)>,
    odometer: f64,
    witnesses: VecDeque<Witness>,
    recoveries: u32,
}

impl Localizer {
    /// With no `start`, it waits until it has seen two markers.
    pub fn new(
        settings: LocalizerSettings,
        landmarks: BTreeMap<u32, Point>,
        start: Option<Pose>,
    ) -> Result<Self, BadSetting> {
        settings.check()?;
        if let Some(Pose { x, y, yaw }) = start {
            [x, y, yaw].into_iter().try_for_each(|part| crate::setting::within("start", part, -1e9, 1e9))?;
        }
        Ok(Self::fresh(settings, landmarks, start))
    }

    fn fresh(settings: LocalizerSettings, landmarks: BTreeMap<u32, Point>, start: Option<Pose>) -> Self {
        Self {
            belief: Belief::new(settings, start.unwrap_or_default(), START_METRES, START_RADIANS),
            is_located: start.is_some(),
            settings,
            landmarks,
            start,
            pending: VecDeque::new(),
            followed: None,
            history: VecDeque::new(),
            odometer: 0.0,
            witnesses: VecDeque::new(),
            recoveries: 0,
        }
    }

    /// Takes the robot's pose in any frame that does not jump. A clock that is set back starts it afresh.
    pub fn odometry(&mut self, stamp: f64, pose: Pose) {
        match self.history.back() {
            _ if !is_sane(&[stamp, pose.x, pose.y, pose.yaw]) => return,
            Some(&(last, _)) if stamp < last - REWIND => {
                *self = Self::fresh(self.settings, std::mem::take(&mut self.landmarks), self.start);
            }
            Some(&(last, _)) if stamp < last => return,
            _ => {}
        }
        let due = stamp - self.settings.delay;
        remember(&mut self.pending, (stamp, pose), due);
        let pose = pose_at(&self.pending, due);
        let step = self.belief.drive((self.followed.replace(pose).unwrap_or(pose).inverse() * pose).0);
        self.odometer += step.position().coords.norm();
        let reckoned = (self.reckoned() * Transform::<Base, Base>::from(step)).0;
        remember(&mut self.history, (stamp, reckoned), stamp - MEMORY);
    }

    /// Takes the camera's place from TF. It holds unless the settings give one.
    #[doc(hidden)]
    pub fn mount_camera(&mut self, Pose { x, y, yaw }: Pose) {
        if self.settings.camera == [0.0; 3] && [x, y, yaw] != [0.0; 3] {
            self.settings.camera = [x, y, yaw];
            let place = self.estimate().map(|(pose, _)| pose).unwrap_or_default();
            self.belief = Belief::new(self.settings, place, START_METRES, START_RADIANS);
        }
    }

    /// Takes a marker's range and bearing from the camera, with their variances (0 if unknown), and
    /// says whether the pose agrees with it. A marker that is not on the map is passed over.
    pub fn sight(&mut self, stamp: f64, id: u32, [range, bearing]: [f64; 2], variances: [f64; 2]) -> bool {
        let is_timely = self.history.back().is_some_and(|(now, _)| (stamp - now).abs() <= MEMORY);
        let is_sound = is_timely && range > 0.0 && is_sane(&[range, bearing, variances[0], variances[1]]);
        let Some(&landmark) = self.landmarks.get(&id).filter(|_| is_sound) else { return false };
        let reckoned = pose_at(&self.history, stamp);
        let from = self.reckoned().inverse() * reckoned;
        let seen = Observation {
            landmark,
            from,
            reading: Vector2::new(range, bearing),
            variances: variances.into(),
        };
        let agrees = self.is_located && self.belief.update(&seen);

        // A marker that is out of view must not vouch for the pose for ever, against those in view.
        self.witnesses.retain_mut(|witness| {
            witness.refusals_since += usize::from(!agrees && !witness.was_refused);
            witness.refusals_since < WITNESSES
        });
        let mut of_this_marker = (0..self.witnesses.len()).filter(|&index| self.witnesses[index].id == id);
        if of_this_marker.clone().count() == OF_ONE_MARKER {
            of_this_marker.next().and_then(|oldest| self.witnesses.remove(oldest));
        } else if self.witnesses.len() == WITNESSES {
            self.witnesses.pop_front();
        }
        self.witnesses.push_back(Witness {
            id,
            seen,
            reckoned,
            odometer: self.odometer,
            was_refused: !agrees,
            refusals_since: 0,
        });
        agrees || self.recover()
    }

    /// Says where the robot is now, as an operator might.
    pub fn place(&mut self, pose: Pose) {
        if is_sane(&[pose.x, pose.y, pose.yaw]) {
            self.adopt(Belief::new(self.settings, pose, GUESS_METRES, GUESS_RADIANS));
        }
    }

    /// The pose on the map at the newest odometry, and the covariance of its x, y and yaw.
    pub fn estimate(&self) -> Option<(Pose, Matrix3<f64>)> {
        self.is_located.then(|| (self.belief.pose(), self.belief.covariance()))
    }

    /// Where odometry's own frame lies on the map: ROS's `map` → `odom`.
    pub fn odometry_frame(&self) -> Option<Pose> {
        let (_, odometry) = self.pending.back()?;
        Some(map_to_odom(self.estimate()?.0.into(), (*odometry).into()).inverse().0)
    }

    /// How often it has found itself lost, and started again.
    pub fn recoveries(&self) -> u32 {
        self.recoveries
    }

    fn reckoned(&self) -> Reckoned {
        self.history.back().map_or(Pose::default(), |(_, pose)| *pose).into()
    }

    fn adopt(&mut self, belief: Belief) {
        (self.belief, self.is_located) = (belief, true);
        self.witnesses.clear();
    }

    /// Tries the pose that the newest sighting gives with each other marker's, and adopts the best
    /// if the witnesses clearly prefer it.
    fn recover(&mut self) -> bool {
        if self.witnesses.iter().filter(|witness| witness.was_refused).count() < QUORUM {
            return false;
        }
        let from_here = |witness: &Witness| {
            let drift = WITNESS_DRIFT * (self.odometer - witness.odometer);
            let variances = witness.seen.variances
                + Vector2::new(drift, drift / witness.seen.reading.x).map(|sigma| sigma * sigma);
            Observation { from: self.reckoned().inverse() * witness.reckoned, variances, ..witness.seen }
        };
        let seen: Vec<Observation> = self.witnesses.iter().rev().map(from_here).collect();
        let support = |belief: &Belief| seen.iter().filter(|seen| belief.explains(seen)).count();
        let candidate = |other: &Observation| {
            let (near, far) = (self.belief.place_of(&seen[0]), self.belief.place_of(other));
            let yaw = angle_of(other.landmark - seen[0].landmark) - angle_of(far - near);
            let guess = Pose::at(seen[0].landmark - rotate(near.coords, yaw), yaw);
            let mut belief = Belief::new(self.settings, guess, GUESS_METRES, GUESS_RADIANS);
            for seen in [other].into_iter().chain(&seen) {
                belief.update(seen);
            }
            (support(&belief), belief)
        };
        let best = seen
            .iter()
            .filter(|other| other.landmark != seen[0].landmark)
            .map(candidate)
            .max_by_key(|best| best.0);
        let to_beat = if self.is_located { 2 * support(&self.belief) } else { 0 };
        let Some((_, belief)) = best.filter(|&(support, _)| support >= QUORUM && support > to_beat) else {
            return false;
        };
        self.recoveries += u32::from(self.is_located);
        self.adopt(belief);
        true
    }
}

/// Adds a pose, and forgets those that are not needed to look back as far as `since`.
fn remember(poses: &mut VecDeque<(f64, Pose)>, newest: (f64, Pose), since: f64) {
    poses.push_back(newest);
    while poses.get(1).is_some_and(|&(stamp, _)| stamp <= since) || poses.len() > LONGEST_HISTORY {
        poses.pop_front();
    }
}

/// Between the two poses around `stamp`, or the nearest if it lies outside them all.
fn pose_at(poses: &VecDeque<(f64, Pose)>, stamp: f64) -> Reckoned {
    let next = poses.partition_point(|&(time, _)| time <= stamp);
    Reckoned::from(match (poses.get(next.wrapping_sub(1)), poses.get(next)) {
        (Some(&(start, from)), Some(&(end, to))) => {
            let share = (stamp - start) / (end - start);
            Pose::at(
                from.position().lerp(&to.position(), share),
                from.yaw + share * wrap_angle(to.yaw - from.yaw),
            )
        }
        (before, after) => before.or(after).map_or(Pose::default(), |(_, pose)| *pose),
    })
}
