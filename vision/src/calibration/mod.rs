//! Calibrations, as `camera_info` carries them and as ROS, OpenCV, Python, Kalibr and MATLAB save them.

mod fields;
mod meaning;
mod npz;

use std::path::Path;

use rufa_files::FileError;

use crate::{Camera, Lens, VisionError};
use fields::Fields;
#[cfg(test)]
pub(crate) use fields::opencv_yaml;
pub(crate) use fields::read_opencv_yaml;

/// The fields of a `sensor_msgs/CameraInfo`. What is not known is zero, or empty.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Calibration {
    /// The width and the height of the whole sensor's picture.
    pub size: [u32; 2],
    /// K, row by row.
    pub matrix: Vec<f64>,
    /// The lens's model.
    pub model: String,
    /// D.
    pub distortion: Vec<f64>,
    /// R, row by row.
    pub rectification: Vec<f64>,
    /// P, row by row: the pinhole of rectified frames.
    pub projection: Vec<f64>,
    /// How many of the sensor's pixels make one of the frame's, across and down.
    pub binning: [u32; 2],
    /// The part of the sensor that is sent: its left, top, width and height.
    pub region: [u32; 4],
}

impl Calibration {
    /// Reads a file. What has to be guessed is a warning.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        meaning::first_camera(&Fields::read(path)?)
    }

    /// As [`Calibration::read`], for bytes that are already at hand.
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self, FileError> {
        meaning::first_camera(&Fields::parse(path, bytes)?)
    }

    /// Whether it is what a driver gives for a camera that was never calibrated.
    pub fn is_blank(&self) -> bool {
        self.matrix.iter().take(8).all(|&value| value == 0.0)
    }

    /// The camera that it describes.
    pub fn camera(&self) -> Result<Camera, VisionError> {
        let lens = Lens::new(&self.model, &self.distortion)?;
        let camera = Camera::new(self.size.map(|side| side as usize), &self.matrix, lens)?;
        camera.with_projection(&self.projection).with_window(self.region, self.binning)
    }
}
