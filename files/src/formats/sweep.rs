//! A magnetometer's log, for a compass's calibration.

use std::path::Path;

use nalgebra::Vector3;

use crate::FileError;
use crate::table::{Column, Quantity, Table};

/// An axis, under the names that drivers, loggers and phones give it.
macro_rules! axis {
    ($axis:literal, $($before:literal),*) => {
        Column::required(&[$axis, $(concat!($before, $axis),)* concat!($axis, "_mag")]).of(Quantity::Field)
    };
    ($axis:literal) => {
        axis!(
            $axis, "m", "b", "h", "mag_", "magn_", "magnet_", "magnetic_", "magnetometer_", "compass_",
            "magnetic_field.", "mag_field_", "mag_raw_", "field.", "vector.", "raw"
        )
    };
}
const AXES: [Column; 3] = [axis!("x"), axis!("y"), axis!("z")];

/// Raw readings of the field.
#[derive(Debug, Clone, PartialEq)]
pub struct SweepLog {
    /// In the log's own unit.
    pub readings: Vec<Vector3<f64>>,
    /// That unit in tesla, if the log names it.
    pub unit: Option<f64>,
}

impl SweepLog {
    /// Reads a table, or what a serial monitor or `ros2 topic echo` printed.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let table = Table::read_log(path, &AXES)?;
        // `X: 1 Y: 2 Z: 3 uT` names it once for all three.
        let units: Vec<f64> = (0..AXES.len()).filter_map(|axis| table.unit(axis)).collect();
        if units.windows(2).any(|pair| pair[0] != pair[1]) {
            return Err(FileError::new(path, "x, y and z are in different units; convert them to one"));
        }
        let readings = table.numbers::<3>()?.into_iter().map(Vector3::from).collect();
        Ok(Self { readings, unit: units.first().copied() })
    }
}
