//! The markers in front of a robot that stands still, measured over several frames.

use std::collections::{BTreeMap, VecDeque};

use crate::ant::places::{Dock, DockMarker};
use crate::geometry::{Correspondence, Point, Pose, rigid_fit, wrap_angle};
use crate::{Facing, Senses};

/// The robot stands below these speeds, in m/s and rad/s; and frames are sharp so many seconds later.
const STANDING_SPEED: f64 = 0.008;
const STANDING_TURN_RATE: f64 = 0.03;
const SETTLING: f64 = 0.3;
/// So many frames are kept, and so many are needed.
const FRAMES: usize = 10;
const ENOUGH: usize = 5;
/// A dock's markers are within this many metres. Farther ones do not show their slant well enough.
const DOCK_RANGE: f64 = 1.0;
/// Together they fill at least this many radians of the view, as a marker of 0.15 m does from 0.65 m. Only
/// perspective shows on which side of it the robot is, and that fades fast.
const LEAST_SPAN: f64 = 0.225;
/// One that is seen at a slant looks narrower and tells more. It will do if its facing has this standard deviation.
const SHARP_FACING: f64 = 0.015;
/// They are looked for within this many.
const SEARCH_RANGE: f64 = 2.5;
/// The standard deviations of a marker's place and its facing, at a metre.
const POSITION_SIGMA: f64 = 0.003;
const FACING_SIGMA: f64 = 0.01;

#[derive(Debug, Clone, Default)]
pub(super) struct Survey {
    /// When the robot last moved.
    moved_at: f64,
    last_frame: Option<f64>,
    /// Whether the near markers in that frame show well enough on which side of them the robot is.
    is_telling: bool,
    /// Of each id, each has only the nearest.
    frames: VecDeque<Vec<DockMarker>>,
}

impl Survey {
    /// `lag` is how many seconds old frames are.
    pub fn watch(&mut self, senses: &Senses, lag: f64) {
        let velocity = senses.odometry.fresh().map(|odometry| odometry.velocity);
        let is_standing = velocity
            .is_some_and(|now| now.speed.abs() < STANDING_SPEED && now.turn_rate.abs() < STANDING_TURN_RATE);
        if !is_standing || senses.time < self.moved_at {
            self.restart(senses.time);
        }
        let Some((stamp, sightings)) = senses.sightings.stamp().zip(senses.sightings.fresh()) else { return };
        if self.last_frame.replace(stamp) == Some(stamp) || senses.time - self.moved_at < SETTLING + lag {
            return;
        }
        let near = || sightings.iter().filter(|seen| seen.range < DOCK_RANGE);
        let span = near().map(|seen| seen.left_bearing).fold(f64::MIN, f64::max)
            - near().map(|seen| seen.right_bearing).fold(f64::MAX, f64::min);
        let is_sharp = |facing: &Facing| {
            sightings[facing.sighting].range < DOCK_RANGE && facing.variance < SHARP_FACING.powi(2)
        };
        self.is_telling = span >= LEAST_SPAN || senses.facings.iter().any(is_sharp);
        let on_walls = senses.facings.iter().filter(|facing| sightings[facing.sighting].range < SEARCH_RANGE);
        let mut markers: Vec<DockMarker> = on_walls
            .map(|facing| {
                let seen = &sightings[facing.sighting];
                DockMarker {
                    id: seen.id,
                    at: seen.position(),
                    facing: facing.variance.is_finite().then_some(facing.angle),
                }
            })
            .collect();
        markers.sort_by(|a, b| a.id.cmp(&b.id).then(a.at.coords.norm().total_cmp(&b.at.coords.norm())));
        markers.dedup_by_key(|marker| marker.id);
        self.frames.truncate(FRAMES - 1);
        self.frames.push_front(markers);
    }

    pub fn restart(&mut self, now: f64) {
        self.moved_at = now;
        self.frames.clear();
    }

    pub fn is_complete(&self) -> bool {
        self.frames.len() == FRAMES
    }

    /// The dock at which the robot now stands, or why there can be none.
    pub fn dock(&self) -> Result<Dock, String> {
        if self.frames.len() < ENOUGH {
            return Err("the robot has not stood still for long enough; wait a second, and ask again".into());
        }
        let markers: Vec<DockMarker> =
            self.markers().filter(|marker| marker.at.coords.norm() < DOCK_RANGE).collect();
        if markers.len() < 2 && markers.iter().all(|marker| marker.facing.is_none()) {
            return Err(format!(
                "no marker on a wall is in view within {DOCK_RANGE} m; face one, with the bridge's `camera.post_radius` at 0"
            ));
        }
        if !self.is_telling {
            return Err(
                "the marker looks too small to line up with; drive nearer, or put another beside it".into()
            );
        }
        Ok(Dock { markers })
    }

    /// The robot's pose in the frame of one that stands at `dock`, if it sees enough of that.
    pub fn pose_at(&self, dock: &Dock) -> Option<Pose> {
        let pair = |seen: DockMarker| {
            let stored = dock.markers.iter().find(|stored| stored.id == seen.id)?;
            let range = seen.at.coords.norm().max(0.3);
            let turn = stored
                .facing
                .zip(seen.facing)
                .map(|(stored, seen)| (stored - seen, (FACING_SIGMA * range * range).powi(2)));
            Some(Correspondence {
                from: seen.at,
                to: stored.at,
                variance: (POSITION_SIGMA * range).powi(2),
                turn,
            })
        };
        let pairs: Vec<Correspondence> = self.markers().filter_map(pair).collect();
        let fixes_a_frame = pairs.len() >= 2 || pairs.iter().any(|pair| pair.turn.is_some());
        fixes_a_frame.then(|| rigid_fit(pairs.into_iter()))
    }

    /// Those that most frames have. Medians shed a facing that is a mirror image.
    fn markers(&self) -> impl Iterator<Item = DockMarker> {
        let mut by_id: BTreeMap<u32, Vec<&DockMarker>> = BTreeMap::new();
        self.frames.iter().flatten().for_each(|marker| by_id.entry(marker.id).or_default().push(marker));
        by_id.into_iter().filter(|(_, all)| 2 * all.len() > self.frames.len().max(ENOUGH)).filter_map(
            |(id, all)| {
                let [x, y] = [0, 1].map(|axis| middle(all.iter().map(|marker| marker.at[axis])));
                // A marker that faces the robot has an angle of about π, where angles wrap.
                let slants =
                    all.iter().filter_map(|marker| Some(wrap_angle(marker.facing? + std::f64::consts::PI)));
                Some(DockMarker {
                    id,
                    at: Point::new(x?, y?),
                    facing: middle(slants).map(|slant| wrap_angle(slant + std::f64::consts::PI)),
                })
            },
        )
    }
}

/// The mean of the middle half.
fn middle(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let kept = &values[values.len() / 4..values.len() - values.len() / 4];
    (!kept.is_empty()).then(|| kept.iter().sum::<f64>() / kept.len() as f64)
}
