//! The fusion node's parameters and the files that they name. The `rufa` command reads the same.

use std::collections::BTreeMap;
use std::path::Path;

use super::degrees;
use crate::FileError;
use crate::table::{Column, Quantity, Table};
use crate::yaml::{self, Document};
use nalgebra::{Matrix3, Vector3};
use nav_lib::fusion::{
    EncoderSettings, Fusion, FusionSettings, IronCalibration, Localizer, LocalizerSettings,
};
use nav_lib::geometry::{Point, Pose};
use nav_lib::setting::{self, BadSetting};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

const COMPASS_VERSION: u32 = 1;
/// No landmark lies farther from the map's origin, in metres; UTM coordinates fit.
const FARTHEST: f64 = 1e8;

/// Why fusion cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// A parameter makes no sense.
    #[error(transparent)]
    Setting(#[from] BadSetting),
    /// A file that one names cannot be used.
    #[error(transparent)]
    File(#[from] FileError),
    /// `start` has this many numbers.
    #[error("`start` has {0} numbers; give x, y and yaw, or none")]
    Start(usize),
}

/// The parameters of the fusion node.
#[derive(Debug, Clone, PartialEq, SmartDefault, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FusionParameters {
    /// The filter's settings.
    #[serde(flatten)]
    pub filter: FusionSettings,
    /// For a base that gives counts in place of odometry.
    pub encoders: EncoderSettings,
    /// A file from `rufa calibrate compass`, or empty.
    pub compass_calibration: String,
    /// A table of surveyed markers, or empty for no localisation.
    pub landmarks: String,
    /// x, y and yaw on the map, or empty if they are unknown.
    pub start: Vec<f64>,
    /// The localiser's settings.
    pub localizer: LocalizerSettings,
    /// The name of the map's frame.
    #[default("map")]
    pub map_frame: String,
    /// Whether the node publishes on `/tf`.
    #[default(true)]
    pub publish_tf: bool,
}

impl FusionParameters {
    /// The filter, with the compass's calibration.
    pub fn fusion(&self) -> Result<Fusion, SetupError> {
        let fusion = Fusion::new(self.filter)?;
        Ok(match self.compass_calibration.as_str() {
            "" => fusion,
            path => fusion.with_iron(read_compass(&Document::read(Path::new(path))?)?),
        })
    }

    /// The localiser, if there are landmarks.
    pub fn localizer(&self) -> Result<Option<Localizer>, SetupError> {
        self.localizer.check()?;
        let start = match self.start[..] {
            [] => None,
            [x, y, yaw] => Some(Pose::new(x, y, yaw)),
            _ => return Err(SetupError::Start(self.start.len())),
        };
        if self.landmarks.is_empty() {
            return Ok(None);
        }
        Ok(Some(Localizer::new(self.localizer, read_landmarks(Path::new(&self.landmarks))?, start)?))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CompassFile {
    version: u32,
    offset: [f64; 3],
    matrix: [[f64; 3]; 3],
}

/// Writes a compass's calibration, whose offset is in the unit of `imu/mag`.
pub fn write_compass(path: &Path, iron: &IronCalibration) -> Result<(), FileError> {
    let file = CompassFile {
        version: COMPASS_VERSION,
        offset: iron.offset.into(),
        matrix: iron.matrix.transpose().into(),
    };
    let heading = "# From `rufa calibrate compass`: corrected = matrix * (raw - offset), in the unit of imu/mag (tesla).";
    crate::write_atomically(path, format!("{heading}\n{}", yaml::to_text(path, &file)?))
}

/// Reads what [`write_compass`] writes.
pub fn read_compass(document: &Document) -> Result<IronCalibration, FileError> {
    document.version(COMPASS_VERSION)?;
    let file: CompassFile = document.parse()?;
    for (key, values) in [("offset", &file.offset[..]), ("matrix", file.matrix.as_flattened())] {
        let checked = values.iter().try_for_each(|&value| setting::within(key, value, -1e6, 1e6));
        checked.map_err(|error| document.error_at(key, error))?;
    }
    let matrix = Matrix3::from(file.matrix).transpose();
    if matrix.determinant() == 0.0 {
        return Err(document.error_at("matrix", "`matrix` flattens the field; calibrate the compass again"));
    }
    Ok(IronCalibration { offset: Vector3::from(file.offset), matrix })
}

fn read_landmarks(path: &Path) -> Result<BTreeMap<u32, Point>, FileError> {
    let columns = [
        Column::required(&["id", "marker"]),
        Column::required(&["x"]).of(Quantity::Length),
        Column::required(&["y"]).of(Quantity::Length),
    ];
    let (table, mut landmarks) = (Table::read(path, &columns)?, BTreeMap::new());
    table.warn_if_unnamed();
    for row in table.rows() {
        let row = row?;
        let (id, at) = (row.whole_number(0)?, Point::new(row.number(1)?, row.number(2)?));
        if at.coords.amax() > FARTHEST {
            return Err(row.error(format!("marker {id} is over {FARTHEST:e} m from the origin; give metres")));
        }
        if landmarks.insert(id, at).is_some_and(|other| other != at) {
            return Err(
                row.error(format!("marker {id} has two places; give each surveyed marker its own id"))
            );
        }
    }
    if landmarks.is_empty() {
        return Err(FileError::new(path, "it lists no marker; add rows of id, x and y"));
    }
    degrees::refuse(landmarks.values().copied()).map_err(|message| FileError::new(path, message))?;
    Ok(landmarks)
}
