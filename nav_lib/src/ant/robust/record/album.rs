//! The views that a teacher keeps as it drives, and the few of them that go into the route.

use std::cell::OnceCell;

use super::super::surroundings::{Glimpse, Surroundings};
use super::drive::Drive;
use crate::ant::route::{Keyframe, Scenery};
use crate::geometry::{Polyline, Pose, rotate, wrap_angle};
use crate::scenery::depth::Depths;
use crate::scenery::{Field, Grid, Matcher, Thumbnail};

/// A view is kept after so many metres, or so many radians once the robot has all but stopped turning.
const EVERY_METRES: f64 = 0.09;
const EVERY_RADIANS: f64 = 0.15;
const CALM: f64 = 0.15;
/// 60 MB, and about 2 km.
const MAX_VIEWS: usize = 20_000;
/// A thumbnail is this many radians narrower than its view, so that it can face a whole degree.
const MARGIN: f64 = 0.02;
/// A thumbnail with fewer bright cells than this shows nothing.
const LEAST_DETAIL: u32 = 8;
/// Depth is measured against the views that are nearest to these metres away along the drive.
const BASELINES: [f64; 4] = [-0.6, -0.3, 0.3, 0.6];
/// A follower must know its place best within this many metres of a corner, a door or the end.
const APPROACH: f64 = 2.0;
const APPROACH_WORTH: f64 = 1.8;
const CORNER: f64 = 0.6;
/// Thumbnails are at least this many metres apart on a plain stretch, however many bytes there are.
const DENSEST: f64 = 0.15;
/// A first guess at what a keyframe takes.
const USUAL_BYTES: f64 = 12.0;

#[derive(Debug, Clone, Default)]
pub(in crate::ant::robust) struct Album {
    /// Each with the odometer's reading.
    glimpses: Vec<(f64, Glimpse)>,
}

impl Album {
    /// Whether this tick has a view that tells something new.
    pub fn wants(&self, around: &Surroundings) -> bool {
        let is_new = |glimpse: &Glimpse| {
            self.glimpses.last().is_none_or(|(_, last)| {
                let turn = wrap_angle(glimpse.eye.yaw - last.eye.yaw).abs();
                let has_calmed = glimpse.turn_rate.abs() < CALM
                    && (turn > EVERY_RADIANS || last.turn_rate.abs() > 2.0 * CALM);
                has_calmed || (glimpse.eye.position() - last.eye.position()).norm() >= EVERY_METRES
            })
        };
        self.glimpses.len() < MAX_VIEWS && around.glimpse.as_ref().is_some_and(is_new)
    }

    pub fn keep(&mut self, around: &Surroundings) {
        self.glimpses.extend(around.glimpse.clone().map(|glimpse| (around.odometer(), glimpse)));
    }

    pub(super) fn shows_anything(&self, around: &Surroundings) -> bool {
        let shot = |grid, (along, glimpse): &(f64, Glimpse)| Shot::new(0, (*along, glimpse), grid, 0.0);
        self.grid(around)
            .is_some_and(|grid| self.glimpses.iter().any(|kept| shot(grid, kept).shows_anything()))
    }

    /// With few bytes, small thumbnails that are near together do better than fine ones that are far apart.
    fn grid(&self, around: &Surroundings) -> Option<Grid> {
        let Field { width, height } = self.glimpses.last()?.1.view.field;
        let field = Scenery::storable(Field { width: width - MARGIN, height });
        let rows = (2.0 + 1.9 * around.settings.scenery_bytes.sqrt()).round().clamp(6.0, 16.0);
        Some(Grid { columns: 2 * rows as usize, rows: rows as usize, field })
    }

    /// The views that show something, of those whose metres along `drive` are `wanted`. The route's frame
    /// is at `angle` to the drive's.
    pub(super) fn candidates(
        &self,
        drive: &Drive,
        around: &Surroundings,
        angle: f64,
        wanted: impl Fn(f64) -> bool,
    ) -> Option<Candidates<'_>> {
        let grid = self.grid(around)?;
        let per_metre = drive.path.length() / around.odometer().max(EVERY_METRES);
        let placed = self.glimpses.iter().map(|(odometer, glimpse)| (odometer * per_metre, glimpse));
        let all: Vec<(f64, &Glimpse)> = placed.collect();
        let shots: Vec<Shot> = (0..all.len())
            .filter(|&index| wanted(all[index].0))
            .map(|index| Shot::new(index, all[index], grid, angle))
            .filter(Shot::shows_anything)
            .collect();
        (!shots.is_empty()).then_some(Candidates { grid, angle, all, shots })
    }
}

/// A view as it would be stored.
struct Shot {
    /// Among all the views.
    index: usize,
    /// Metres along the drive.
    along: f64,
    pose: Pose,
    turn_rate: f64,
    thumbnail: Thumbnail,
    depths: OnceCell<Depths>,
}

impl Shot {
    fn new(index: usize, (along, glimpse): (f64, &Glimpse), grid: Grid, angle: f64) -> Self {
        let yaw = (glimpse.eye.yaw + angle).to_degrees().round().to_radians() - angle;
        let thumbnail = Matcher::new(&glimpse.view, grid, 0.0).thumbnail(yaw - glimpse.eye.yaw);
        let (pose, turn_rate) = (Pose { yaw, ..glimpse.eye }, glimpse.turn_rate);
        Self { index, along, pose, turn_rate, thumbnail, depths: OnceCell::new() }
    }

    fn shows_anything(&self) -> bool {
        self.thumbnail.detail() >= LEAST_DETAIL
    }
}

/// The views that could be stored.
pub(super) struct Candidates<'a> {
    grid: Grid,
    angle: f64,
    all: Vec<(f64, &'a Glimpse)>,
    /// Never empty.
    shots: Vec<Shot>,
}

impl Candidates<'_> {
    /// The metres along the drive at which there is one.
    pub fn places(&self) -> impl Iterator<Item = f64> {
        self.shots.iter().map(|shot| shot.along)
    }

    /// As many as fit in `bytes`, beside `path`: the drive as it is stored.
    pub fn pick(&self, drive: &Drive, path: &Polyline, bytes: f64) -> Option<Scenery> {
        let worths = self.worths(drive);
        let mut spacing = DENSEST.max(worths.iter().sum::<f64>() * USUAL_BYTES / bytes.max(1.0));
        let mut best: Option<Scenery> = None;
        for attempt in 0..40 {
            let keyframes = self.spaced(&worths, spacing).map(|shot| self.keyframe(shot, drive, path));
            let scenery = Scenery { grid: self.grid, keyframes: keyframes.collect() };
            let share = scenery.bytes(path) as f64 / bytes.max(1.0);
            if share <= 1.0 && best.as_ref().is_none_or(|best| best.keyframes.len() < scenery.keyframes.len())
            {
                best = Some(scenery);
            }
            if (0.95..=1.0).contains(&share) || (attempt >= 3 && best.is_some()) {
                break;
            }
            spacing = DENSEST.max(spacing * (1.03 * share).min(4.0));
        }
        best
    }

    /// How much each adds to the one before, in metres of a usual corridor.
    fn worths(&self, drive: &Drive) -> Vec<f64> {
        let usual = self.shots.iter().map(|shot| f64::from(shot.thumbnail.detail())).sum::<f64>()
            / self.shots.len() as f64;
        let worth = |pair: &[Shot]| {
            let (along, path) = (pair[1].along, &drive.path);
            let heading = |along: f64| path.at(along + 0.25) - path.at(along - 0.25);
            let is_approach = heading(along + APPROACH).angle(&heading(along)) > CORNER
                || along + APPROACH > path.length()
                || drive.place_at(along + 0.5).is_narrow;
            let detail = (f64::from(pair[1].thumbnail.detail()) / usual).clamp(0.5, 1.3);
            let turn = wrap_angle(pair[1].pose.yaw - pair[0].pose.yaw).abs();
            // After a turn on the spot, all that is in view is new.
            (along - pair[0].along).min(1.0) * detail * if is_approach { APPROACH_WORTH } else { 1.0 }
                + 3.0 * (turn - 0.1).max(0.0)
        };
        [0.0].into_iter().chain(self.shots.windows(2).map(worth)).collect()
    }

    /// The first, the last, and one after each `spacing` of worth. A late camera misplaces a view that
    /// is taken in a turn, so that one is put off.
    fn spaced(&self, worths: &[f64], spacing: f64) -> impl Iterator<Item = &Shot> {
        let (mut gathered, last) = (spacing, self.shots.len() - 1);
        let is_due = move |(index, (shot, worth)): &(usize, (&Shot, &f64))| {
            gathered += **worth;
            let is_due = gathered >= spacing * (1.0 + 3.0 * (shot.turn_rate.abs() - 0.5 * CALM).max(0.0))
                || *index == last;
            gathered = if is_due { 0.0 } else { gathered };
            is_due
        };
        self.shots.iter().zip(worths).enumerate().filter(is_due).map(|(_, (shot, _))| shot)
    }

    fn keyframe(&self, shot: &Shot, drive: &Drive, path: &Polyline) -> Keyframe {
        let at = rotate(shot.pose.position().coords, self.angle).into();
        let near = shot.along * path.length() / drive.path.length();
        Keyframe {
            along: path.project(at, near - 1.0..=near + 1.0),
            pose: Pose::at(at, shot.pose.yaw + self.angle),
            depths: *shot.depths.get_or_init(|| self.depths(shot)),
            thumbnail: shot.thumbnail.clone(),
        }
    }

    fn depths(&self, shot: &Shot) -> Depths {
        let nearby = &self.all[shot.index.saturating_sub(10)..self.all.len().min(shot.index + 11)];
        let relative =
            |eye: Pose| Pose::at(shot.pose.to_local(eye.position()), wrap_angle(eye.yaw - shot.pose.yaw));
        let other = |baseline: &f64| {
            let miss = |(along, glimpse): &(f64, &Glimpse)| {
                (along - shot.along - baseline).abs() + 0.3 * (glimpse.turn_rate - shot.turn_rate).abs()
            };
            let facing =
                nearby.iter().filter(|other| relative(other.1.eye).yaw.abs() < 0.35 && miss(other) < 0.2);
            let (_, glimpse) = facing.min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
            Some((Matcher::new(&glimpse.view, self.grid, 0.0), relative(glimpse.eye)))
        };
        let others: Vec<_> = BASELINES.iter().filter_map(other).collect();
        Depths::measure(&shot.thumbnail, &self.grid, &others)
    }
}
