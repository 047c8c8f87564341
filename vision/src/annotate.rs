//! Frames for people: with their markers drawn on them, or made small.

use std::path::Path;

use opencv::core::{Mat, Point, Scalar, Size, Vector};
use opencv::prelude::*;
use opencv::{imgcodecs, imgproc};
use rufa_files::FileError;

use crate::{Frame, Marker, Pixel, VisionError};

/// Blue, green and red.
const OUTLINE: Scalar = Scalar::new(0.0, 200.0, 0.0, 0.0);
const FIRST_CORNER: Scalar = Scalar::new(0.0, 0.0, 255.0, 0.0);
const LABEL: Scalar = Scalar::new(0.0, 255.0, 255.0, 0.0);

/// A frame in colour, with each marker's outline, first corner, id and range.
pub struct Annotated {
    picture: Mat,
}

impl Annotated {
    /// Draws `markers` on a copy of `frame`.
    pub fn new(frame: &Frame, markers: &[Marker]) -> Result<Self, VisionError> {
        let mut picture = Mat::default();
        imgproc::cvt_color_def(&frame.as_mat()?, &mut picture, imgproc::COLOR_GRAY2BGR)?;
        let scale = (frame.size()[0] as f64 / 640.0).max(1.0);
        let (pen, smooth) = (scale as i32, imgproc::LINE_AA);
        let point = |at: Pixel| Point::new(at.x.round() as i32, at.y.round() as i32);
        for marker in markers {
            let corners = marker.corners.map(point);
            imgproc::polylines(&mut picture, &Vector::from_slice(&corners), true, OUTLINE, pen, smooth, 0)?;
            imgproc::circle(&mut picture, corners[0], 2 * pen, FIRST_CORNER, imgproc::FILLED, smooth, 0)?;
        }
        for marker in markers {
            let range = marker.pose.map(|pose| format!(": {:.2} m", pose.range)).unwrap_or_default();
            let (text, at) =
                (format!("{}{range}", marker.id), point(marker.corners[0]) + Point::new(3, -4) * pen);
            for (colour, pen) in [(Scalar::all(0.0), 3 * pen), (LABEL, pen)] {
                let font = imgproc::FONT_HERSHEY_SIMPLEX;
                imgproc::put_text(&mut picture, &text, at, font, 0.4 * scale, colour, pen, smooth, false)?;
            }
        }
        Ok(Self { picture })
    }

    /// Its pixels, in ROS's `bgr8` encoding.
    pub fn bgr8(&self) -> Result<&[u8], VisionError> {
        Ok(self.picture.data_bytes()?)
    }

    /// Writes it in the format that the file's name ends with.
    pub fn write(&self, path: &Path) -> Result<(), FileError> {
        let (ending, mut bytes) = (path.extension().unwrap_or_default().to_string_lossy(), Vector::new());
        match imgcodecs::imencode_def(&format!(".{ending}"), &self.picture, &mut bytes) {
            Ok(true) => rufa_files::write_atomically(path, bytes.as_slice()),
            _ => Err(FileError::new(
                path,
                "OpenCV cannot write it; end the name with .png or .jpg, and leave memory for it",
            )),
        }
    }
}

impl Frame {
    /// As a JPEG that is at most `width` pixels wide.
    pub fn jpeg(&self, width: usize) -> Result<Vec<u8>, VisionError> {
        let (share, mut small, mut bytes) =
            ((width as f64 / self.size()[0] as f64).min(1.0), Mat::default(), Vector::new());
        let [width, height] = self.size().map(|side| (side as f64 * share).round().max(1.0) as i32);
        imgproc::resize(
            &self.as_mat()?,
            &mut small,
            Size::new(width, height),
            0.0,
            0.0,
            imgproc::INTER_AREA,
        )?;
        imgcodecs::imencode(
            ".jpg",
            &small,
            &mut bytes,
            &Vector::from_slice(&[imgcodecs::IMWRITE_JPEG_QUALITY, 60]),
        )?;
        Ok(bytes.into())
    }
}
