//! ArUco detection and camera models.
//!
//! A [`Frame`] goes through a [`Detector`], which gives each marker's id and corners. With a
//! [`Camera`] and the marker's size, [`MarkerPose`] says where it is. [`MarkerFinder`] does all of
//! that from one set of [`MarkerSettings`].

// It serves rufa's own executables, and is no part of what a release promises to keep.
#![doc(hidden)]

mod annotate;
mod board;
mod calibration;
mod camera;
mod detector;
mod dictionary;
mod error;
mod finder;
mod frame;
mod lens;
mod line;
mod opencv_aruco;
mod pose;
#[doc(hidden)]
pub mod synthetic;
#[cfg(test)]
mod tests;
mod viewer;
mod webcam;

pub use annotate::Annotated;
pub use board::{Board, Square};
pub use calibration::Calibration;
pub use camera::Camera;
pub use detector::{Detection, Detector};
pub use dictionary::Dictionary;
pub use error::VisionError;
pub use finder::{FoundBoard, Marker, MarkerFinder, MarkerSettings};
pub use frame::{Frame, MAX_PIXELS};
pub use lens::Lens;
pub use line::{LineFinder, LineSettings};
pub use opencv_aruco::StockDetector;
pub use pose::MarkerPose;
pub use viewer::Viewer;
pub use webcam::Webcam;

/// A place in a frame: x right, y down, with the first pixel's centre at (0, 0).
pub type Pixel = nalgebra::Point2<f64>;
