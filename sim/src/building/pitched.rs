//! The frame of a camera that looks well down, warped from a wider one of a level camera.

use nalgebra::Vector3;
use nav_lib::robot::Tilt;

use super::render::Optics;
use crate::camera::Camera;

/// The level camera's frame is this many times as wide, and as high.
const MARGIN: [f64; 2] = [1.25, 1.35];

/// The level camera that sees all that `optics` does when it is pitched down by `pitch`.
pub(super) fn covering(optics: Optics, pitch: f64) -> Optics {
    let Camera { width, height, field_of_view } = optics.camera;
    let [width, height] = [width as f64 * MARGIN[0], height as f64 * MARGIN[1]].map(|side| side as usize);
    let field_of_view = 2.0 * (MARGIN[0] * (field_of_view / 2.0).tan()).atan();
    Optics { camera: Camera { width, height, field_of_view }, pitch: 1.15 * pitch + optics.pitch, ..optics }
}

/// `pixels` is the frame of [`covering`].
pub(super) fn warp(optics: Optics, pitch: f64, pixels: &[u8]) -> Vec<u8> {
    let (source, Camera { width, height, .. }) = (covering(optics, pitch), optics.camera);
    let (focal, stride) = (source.camera.focal_length(), source.camera.width);
    let centres = [(width as f64 / 2.0, optics.horizon(focal)), (stride as f64 / 2.0, source.horizon(focal))];
    let mut frame = Vec::with_capacity(width * height);
    for row in 0..height {
        // A pitch keeps a row level, and only stretches it.
        let ray = Tilt::pitched(pitch).0 * Vector3::new(0.0, row as f64 + 0.5 - centres[0].1, focal);
        let stretch = focal / ray.z;
        let y = (centres[1].1 + ray.y * stretch - 0.5).clamp(0.0, source.camera.height as f64 - 1.001);
        let (lines, down) = (&pixels[y as usize * stride..], y.fract() as f32);
        frame.extend((0..width).map(|column| {
            let x = (centres[1].0 + (column as f64 + 0.5 - centres[0].0) * stretch - 0.5)
                .clamp(0.0, stride as f64 - 1.001);
            let (left, right) = (x as usize, (x - x as usize as f64) as f32);
            let [above, below] = [left, left + stride]
                .map(|at| f32::from(lines[at]) * (1.0 - right) + f32::from(lines[at + 1]) * right);
            (above + (below - above) * down + 0.5) as u8
        }));
    }
    frame
}
