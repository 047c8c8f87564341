//! Rendered markers, through every stage from a camera's bytes to a pose.

mod boards;
mod calibration;
mod detection;
mod input;
mod tracking;

use std::f64::consts::PI;
use std::path::Path;

use nalgebra::{Isometry3, Vector3};
use nav_lib::random::stream;
use opencv::core::{Mat, Point2d, Point3d, Vector};
use proptest::prelude::*;

use crate::calibration::opencv_yaml;
use crate::synthetic::{Conditions, Shot};
use crate::*;

const SIZE: [usize; 2] = [320, 240];

fn dictionary() -> Dictionary {
    Dictionary::predefined("4X4_50").unwrap()
}

/// Marker 7, upright and square to the optical axis, with its centre this many sides away.
fn facing(at: [f64; 3], camera: Camera, noise: f64, seed: u64) -> Shot {
    let (pose, conditions) =
        (Isometry3::new(at.into(), Vector3::x() * PI), Conditions { noise, ..Conditions::CLEAR });
    Shot::new(&dictionary(), 7, pose, (camera, SIZE), conditions, &mut stream(seed, 0)).unwrap()
}

fn pinhole() -> Camera {
    Camera::with_field_of_view(SIZE, 1.0)
}

fn finder(change: impl FnOnce(&mut MarkerSettings)) -> MarkerFinder {
    let mut settings = MarkerSettings::default();
    change(&mut settings);
    MarkerFinder::new(settings).unwrap()
}

fn located(shot: &Shot) -> Vec<Marker> {
    let mut finder = finder(|settings| settings.marker_size = 1.0);
    finder.offer_calibration(Ok(shot.camera));
    finder.find(&shot.frame)
}

fn calibration(text: &str) -> Result<Camera, rufa_files::FileError> {
    Calibration::parse(Path::new("camera.yaml"), text.as_bytes())
        .map(|file| file.camera().unwrap_or(pinhole()))
}

fn custom(text: &str) -> Result<Dictionary, rufa_files::FileError> {
    Dictionary::from_document(&opencv_yaml(Path::new("own.yml"), text)?)
}
