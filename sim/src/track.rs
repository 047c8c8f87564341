//! The record of where a robot has truly been.

use nav_lib::Status;
use nav_lib::geometry::{Point, Pose, wrap_angle};

/// A pose is kept after this many metres, radians or seconds, whichever comes first.
const EVERY_METRES: f64 = 0.05;
const EVERY_RADIANS: f64 = 0.3;
const EVERY_SECONDS: f64 = 2.0;

#[derive(Debug, Clone)]
pub(crate) struct Track {
    kept: Vec<[f64; 4]>,
    latest: [f64; 4],
    status: Option<Status>,
    pub states: Vec<(f64, String)>,
    pub distance: f64,
    pub contacts: u32,
}

impl Track {
    pub fn new(time: f64, pose: Pose) -> Self {
        let row = [time, pose.x, pose.y, pose.yaw];
        Self { kept: vec![row], latest: row, status: None, states: vec![], distance: 0.0, contacts: 0 }
    }

    pub fn record(&mut self, time: f64, pose: Pose) {
        self.distance += (pose.x - self.latest[1]).hypot(pose.y - self.latest[2]);
        self.latest = [time, pose.x, pose.y, pose.yaw];
        let due = self.kept.last().is_none_or(|&[then, x, y, yaw]| {
            (pose.x - x).hypot(pose.y - y) >= EVERY_METRES
                || wrap_angle(pose.yaw - yaw).abs() >= EVERY_RADIANS
                || time - then >= EVERY_SECONDS
        });
        if due {
            self.kept.push(self.latest);
        }
    }

    pub fn record_status(&mut self, time: f64, status: &Status) {
        if !self.status.as_ref().is_some_and(|last| last.same_stage(status)) {
            self.states.push((time, status.to_string()));
            self.status = Some(status.clone());
        }
    }

    /// `[t, x, y, yaw]` rows, from the first pose to the latest.
    pub fn rows(&self) -> Vec<[f64; 4]> {
        let unkept = (self.kept.last() != Some(&self.latest)).then_some(self.latest);
        self.kept.iter().copied().chain(unkept).collect()
    }
}

/// The places of `[t, x, y, yaw]` rows, at least `spacing` apart, so that time spent standing does not count.
pub(crate) fn places(rows: &[[f64; 4]], spacing: f64) -> Vec<Point> {
    let mut places: Vec<Point> = rows.iter().map(|row| Point::new(row[1], row[2])).collect();
    places.dedup_by(|later, earlier| (*later - *earlier).norm() < spacing);
    places
}
