//! Finds a painted line in the frames of a camera that looks down at the floor.
//!
//! The frame is redrawn as seen from above. Paint is what is much darker than the floor round it,
//! so shadows and dark corners do not count. The line is the ridge of the paint's distance from its
//! own edge, which runs down the middle of stripes, dots and diamonds alike.

use std::collections::BTreeMap;

use nav_lib::geometry::{Point, Vector};
use nav_lib::line::FloorMount;
use nav_lib::setting::{self, BadSetting};
use opencv::core::{self, Mat, Point2f, Scalar, Size};
use opencv::imgproc;
use opencv::prelude::*;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::error::require;
use crate::{Camera, Frame, VisionError};

/// The line is this many cells wide in the view from above.
const CELLS_ACROSS_LINE: f64 = 8.0;
/// The floor's own brightness is taken from a square this many cells across: wider than a crossing.
const SURROUNDINGS: i32 = 21;
/// The ridge gives one point for each square of this many cells.
const CELLS_TO_A_POINT: usize = 4;

/// What the line looks like, and where the camera is.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LineSettings {
    /// Default 0.04 m. Paint from half to twice as wide is found.
    #[default(0.04)]
    pub line_width: f64,
    /// Whether the line is lighter than the floor. Default false.
    pub light_line: bool,
    /// Paint is darker than the floor round it by this share. Default 0.4.
    #[default(0.4)]
    pub contrast: f64,
    /// Where the camera is.
    pub mount: FloorMount,
}

impl LineSettings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("line_width", self.line_width, 0.001, 1.0)?;
        setting::within("contrast", self.contrast, 0.05, 0.95)?;
        self.mount.check()?;
        let widths = self.mount.range / self.line_width;
        setting::require(
            "range",
            self.mount.range,
            (2.0..=100.0).contains(&widths),
            "2 to 100 times `line_width`",
        )
    }
}

/// Finds the line in the frames of one camera, at one resolution.
#[derive(Debug)]
pub struct LineFinder {
    settings: LineSettings,
    frame_size: [usize; 2],
    /// For each cell of the view from above, its place in the frame.
    pixels: Mat,
    /// For each cell, how many cells it is from the edge of the view.
    inset: Mat,
}

impl LineFinder {
    /// Works out which pixel shows each piece of the floor.
    pub fn new(settings: LineSettings, camera: &Camera, frame_size: [usize; 2]) -> Result<Self, VisionError> {
        settings.check()?;
        require!(
            frame_size.iter().all(|side| (2..32_000).contains(side)),
            "a frame's sides must be 2 to 32,000 pixels"
        );
        let camera = camera.scaled_to(frame_size)?;
        let rows = rows(&settings);
        let (mut pixels, mut in_view) = (vec![], vec![]);
        for (row, column) in (0..rows).flat_map(|row| (0..2 * rows).map(move |column| (row, column))) {
            let optical = nalgebra::Vector3::from(settings.mount.to_optical(floor(&settings, row, column)));
            let pixel = camera.project(optical);
            let is_inside = (0..2).all(|axis| (0.0..frame_size[axis] as f64 - 1.0).contains(&pixel[axis]));
            // Far outside its field, a lens's polynomial folds back into the frame.
            let is_true =
                || camera.ray(pixel).is_some_and(|ray| (ray.coords - optical.xy() / optical.z).norm() < 1e-3);
            let is_border = row == 0 || row == rows - 1 || column == 0 || column == 2 * rows - 1;
            in_view.push(u8::from(optical.z > 0.0 && is_inside && !is_border && is_true()));
            pixels.push(Point2f::new(pixel.x.clamp(-1.0, 32e3) as f32, pixel.y.clamp(-1.0, 32e3) as f32));
        }
        require!(
            in_view.contains(&1),
            "the camera sees no floor within its `range`; check `height` and `pitch`"
        );
        let (height, width) = (rows as i32, 2 * rows as i32);
        let pixels = Mat::new_rows_cols_with_data(height, width, &pixels)?.try_clone()?;
        let inset = depths(&Mat::new_rows_cols_with_data(height, width, &in_view)?.try_clone()?)?;
        Ok(Self { settings, frame_size, pixels, inset })
    }

    /// The width and the height of the frames that it takes.
    pub fn frame_size(&self) -> [usize; 2] {
        self.frame_size
    }

    /// Points along the middle of every line in view, in the robot's frame and nearest first.
    pub fn find(&self, frame: &Frame) -> Result<Vec<Point>, VisionError> {
        require!(frame.size() == self.frame_size, "the frame's size has changed; make a new finder");
        let depth = depths(&self.paint(frame)?)?;
        let [near, around] = [3, 7].map(|side| morphology(&depth, imgproc::MORPH_DILATE, side));
        let (near, around) = (near?, around?);
        let (near, around) = (near.data_typed::<f32>()?, around.data_typed::<f32>()?);
        let (inset, columns) = (self.inset.data_typed::<f32>()?, 2 * rows(&self.settings));

        let mut squares: BTreeMap<(usize, usize), (Vector, f64)> = BTreeMap::new();
        for (cell, &depth) in depth.data_typed::<f32>()?.iter().enumerate() {
            // Lower spurs of the ridge run out to a dash's corners; and paint that the edge of the
            // view cuts has its middle elsewhere.
            let is_ridge = depth >= near[cell] - 0.5 && depth >= 0.75 * around[cell];
            if f64::from(depth) >= CELLS_ACROSS_LINE / 4.0 && is_ridge && inset[cell] > depth + 1.0 {
                let (row, column) = (cell / columns, cell % columns);
                let (sum, count) =
                    squares.entry((row / CELLS_TO_A_POINT, column / CELLS_TO_A_POINT)).or_default();
                (*sum, *count) = (*sum + floor(&self.settings, row, column).coords, *count + 1.0);
            }
        }
        let mut points: Vec<Point> = squares.into_values().map(|(sum, count)| (sum / count).into()).collect();
        points.sort_by(|a, b| a.coords.norm_squared().total_cmp(&b.coords.norm_squared()));
        Ok(points)
    }

    /// The view from above, with 1 for paint and 0 for all else.
    fn paint(&self, frame: &Frame) -> Result<Mat, VisionError> {
        let mut view = Mat::default();
        let (linear, border) = (imgproc::INTER_LINEAR, core::BORDER_REPLICATE);
        imgproc::remap(
            &frame.as_mat()?,
            &mut view,
            &self.pixels,
            &core::no_array(),
            linear,
            border,
            Scalar::default(),
        )?;
        if self.settings.light_line {
            view.data_bytes_mut()?.iter_mut().for_each(|grey| *grey = !*grey);
        }
        let bare = morphology(&view, imgproc::MORPH_CLOSE, SURROUNDINGS)?;
        let cells =
            view.data_bytes_mut()?.iter_mut().zip(bare.data_bytes()?).zip(self.inset.data_typed::<f32>()?);
        for ((grey, &bare), &inset) in cells {
            *grey =
                u8::from(inset > 0.0 && f64::from(*grey) < (1.0 - self.settings.contrast) * f64::from(bare));
        }
        Ok(view)
    }
}

/// How many rows the view from above has. It has twice as many columns.
fn rows(settings: &LineSettings) -> usize {
    (settings.mount.range / settings.line_width * CELLS_ACROSS_LINE) as usize
}

/// Where a cell of the view from above is, in the robot's frame.
fn floor(settings: &LineSettings, row: usize, column: usize) -> Point {
    let cell = settings.line_width / CELLS_ACROSS_LINE;
    Point::new(settings.mount.x + row as f64 * cell, (column as f64 - rows(settings) as f64) * cell)
}

/// Each cell's distance from the nearest that is 0.
fn depths(mask: &Mat) -> opencv::Result<Mat> {
    let mut depths = Mat::default();
    imgproc::distance_transform(mask, &mut depths, imgproc::DIST_L2, imgproc::DIST_MASK_5, core::CV_32F)?;
    Ok(depths)
}

fn morphology(image: &Mat, operation: i32, side: i32) -> opencv::Result<Mat> {
    let (square, mut result) =
        (imgproc::get_structuring_element_def(imgproc::MORPH_RECT, Size::new(side, side))?, Mat::default());
    imgproc::morphology_ex_def(image, &mut result, operation, &square)?;
    Ok(result)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Lens, Pixel};

    const SIZE: [usize; 2] = [320, 240];

    /// What is found on a floor of this brightness, through a lens that bends.
    fn found(settings: LineSettings, brightness: impl Fn(Point) -> f64) -> Vec<Point> {
        let lens = Lens::new("plumb_bob", &[-0.2, 0.04]).unwrap();
        let camera = Camera::new(SIZE, &[220.0, 0.0, 155.0, 0.0, 220.0, 123.0, 0.0, 0.0, 1.0], lens).unwrap();
        let grey = |index: usize| {
            let ray = camera.ray(Pixel::new((index % SIZE[0]) as f64, (index / SIZE[0]) as f64)).unwrap();
            (220.0 * settings.mount.to_floor(ray.x, ray.y).map_or(1.0, &brightness)) as u8
        };
        let frame = Frame::new(SIZE[0], SIZE[1], (0..SIZE[0] * SIZE[1]).map(grey).collect()).unwrap();
        LineFinder::new(settings, &camera, SIZE).unwrap().find(&frame).unwrap()
    }

    /// The distance from a line that runs off to the left.
    fn aside(point: Point) -> f64 {
        (point.y - 0.5 * point.x + 0.1).abs() / 1.25_f64.sqrt()
    }

    fn assert_on_the_line(points: &[Point]) {
        assert!(points.iter().all(|&point| aside(point) < 0.012), "{points:?}");
        assert!(points[0].x < 0.2 && points[points.len() - 1].x > 0.45, "{points:?}");
    }

    #[test]
    fn dashes_are_found_across_a_shadow() {
        let paint = |point: Point| if aside(point) < 0.02 && point.x % 0.12 < 0.07 { 0.2 } else { 1.0 };
        assert_on_the_line(&found(LineSettings::default(), |point| {
            paint(point) * if point.x > 0.3 { 0.4 } else { 1.0 }
        }));
    }

    #[test]
    fn a_light_line_is_found_when_asked_for() {
        let floor = |point: Point| if aside(point) < 0.02 { 1.0 } else { 0.2 };
        assert_on_the_line(&found(LineSettings { light_line: true, ..LineSettings::default() }, floor));
    }

    #[test]
    fn bare_floor_cracks_and_darkness_give_nothing() {
        assert_eq!(found(LineSettings::default(), |point| if aside(point) < 0.003 { 0.0 } else { 1.0 }), []);
        assert_eq!(found(LineSettings::default(), |_| 0.0), []);
    }
}
