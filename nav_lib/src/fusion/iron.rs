//! What the robot's own iron does to its magnetometer.

use nalgebra::{Matrix3, Vector3};
use smart_default::SmartDefault;

/// Corrected = `matrix` × (raw − `offset`). The default corrects nothing.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault)]
pub struct IronCalibration {
    /// Hard iron: the field of the robot's own magnets, in the unit of the readings.
    #[default(Vector3::zeros())]
    pub offset: Vector3<f64>,
    /// Soft iron, and the axes' unequal gains.
    #[default(Matrix3::identity())]
    pub matrix: Matrix3<f64>,
}

impl IronCalibration {
    /// The Earth's field, from a raw reading.
    pub fn correct(&self, raw: Vector3<f64>) -> Vector3<f64> {
        self.matrix * (raw - self.offset)
    }
}
