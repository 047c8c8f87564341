//! The fusion node's part of a replay.

use nav_lib::fusion::{CompassState, Estimate, Fusion, GyroFault, Localizer, Sensor};
use nav_lib::geometry::Pose;
use nav_lib::robot::{Mountings, Robot};
use rufa_bags::messages::{Imu, MagneticField, Odometry};
use rufa_bags::{DecodeError, Record};
use rufa_sim::Note;
use serde::Serialize;

use super::View;

/// Rows of t, x, y and yaw; or of t and heading.
#[derive(Default, Serialize)]
pub struct Tracks {
    #[serde(rename = "track")]
    pub fused: Vec<[f64; 4]>,
    #[serde(skip)]
    wheels: Vec<[f64; 4]>,
    #[serde(rename = "map_track", skip_serializing_if = "Vec::is_empty")]
    on_map: Vec<[f64; 4]>,
    headings: Vec<[f64; 2]>,
}

impl Tracks {
    pub fn named(&self) -> [(&str, &[[f64; 4]]); 3] {
        [("fused", &self.fused), ("wheels alone", &self.wheels), ("on the map", &self.on_map)]
    }
}

pub struct Motion {
    localizer: Option<Localizer>,
    pub tracks: Tracks,
    /// The last that was found, though it may since have ended.
    pub gyro_fault: Option<GyroFault>,
}

impl Motion {
    pub fn new(localizer: Option<Localizer>) -> Self {
        Self { localizer, tracks: Tracks::default(), gyro_fault: None }
    }

    pub fn wheels(
        &mut self,
        robot: &mut Robot,
        record: Record,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Estimate>, DecodeError> {
        let message: Odometry = record.decode()?;
        let (time, before) = (record.stamp_of(&message.header), robot.fusion.compass());
        let Some(estimate) = robot.wheels(time, message.planar(), message.variances()) else {
            return Ok(None);
        };
        // One that was only waiting for its first turn has been cleared by it.
        self.gyro_fault =
            robot.fusion.gyro_fault().or(self.gyro_fault.filter(|fault| *fault != GyroFault::NotUpright));
        let row = |pose: Pose| [time, pose.x, pose.y, pose.yaw];
        self.tracks.fused.push(row(estimate.pose));
        self.tracks.wheels.push(row(message.planar().pose));
        self.tracks.headings.extend(estimate.heading.map(|heading| [time, heading.yaw]));
        if let Some(localizer) = &mut self.localizer {
            localizer.odometry(time, estimate.pose);
            self.tracks.on_map.extend(localizer.estimate().map(|(pose, _)| row(pose)));
        }
        match robot.fusion.compass() {
            state if state == before => {}
            CompassState::Distrusted => {
                notes.push(Note { time, text: "The compass is disturbed, and set aside".into() })
            }
            _ => notes.push(Note { time, text: "The compass is in use".into() }),
        }
        Ok(Some(estimate))
    }

    pub fn see(&mut self, view: &View) {
        let Some(localizer) = &mut self.localizer else { return };
        localizer.mount_camera(view.mount);
        for (nav_lib::Marker { sighting, .. }, variances) in &view.located {
            localizer.sight(view.stamp, sighting.id, [sighting.range, sighting.bearing], *variances);
        }
    }
}

pub fn imu(fusion: &mut Fusion, record: Record, mountings: &Mountings) -> Result<(), DecodeError> {
    let imu: Imu = record.decode()?;
    fusion.mount(Sensor::Imu, mountings.of(&imu.header.frame_id));
    fusion.imu(record.stamp_of(&imu.header), &imu.reading());
    Ok(())
}

pub fn magnetometer(fusion: &mut Fusion, record: Record, mountings: &Mountings) -> Result<(), DecodeError> {
    let MagneticField { header, magnetic_field, magnetic_field_covariance: [variance, ..] } =
        record.decode()?;
    fusion.mount(Sensor::Magnetometer, mountings.of(&header.frame_id));
    fusion.magnetometer(record.stamp_of(&header), magnetic_field.components().into(), variance);
    Ok(())
}

pub fn complaints(fusion: &Fusion) -> Vec<String> {
    let tally = fusion.tally();
    let skipped = tally.last_skipped.map(|(sensor, fault)| {
        format!("{} readings were skipped; last, {sensor} gave {fault}", tally.skipped)
    });
    let times = if tally.resets == 1 { "once".into() } else { format!("{} times", tally.resets) };
    let rewound = (tally.resets > 0).then(|| {
        format!(
            "the stamps step back by over a second {times}, and fusion starts afresh there, so the track \
                 jumps; check the robot's clock, and that the bag holds one run"
        )
    });
    skipped.into_iter().chain(rewound).collect()
}
