//! A grey picture, from any of the forms in which cameras send one.

use std::path::Path;

use opencv::boxed_ref::BoxedRef;
use opencv::core::{self, Mat};
use opencv::prelude::*;
use opencv::{imgcodecs, imgproc};
use rufa_files::FileError;

use crate::VisionError;
use crate::error::require;

/// The most pixels in a frame: a 64-megapixel camera's.
pub const MAX_PIXELS: usize = 1 << 26;
const MAX_FILE_BYTES: u64 = 256 << 20;
/// So many of a deep picture's pixels may be hot, or glints, and say nothing of its range.
const OUTLIERS: f64 = 0.002;

/// One byte a pixel, row by row from the top left.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame {
    width: usize,
    height: usize,
    pixels: Vec<u8>,
}

/// Where an encoding keeps a pixel's brightness.
#[derive(Clone, Copy)]
enum Brightness {
    /// In the byte at this offset.
    Byte(usize),
    /// In red, green and blue bytes at these offsets.
    Colour([usize; 3]),
    /// In a 16-bit number at this offset, of which a camera may use any part.
    Word(usize),
}

/// The bytes of a pixel, and where its brightness is, for one of `sensor_msgs/Image`'s encodings.
fn layout(encoding: &str) -> Option<(usize, Brightness)> {
    Some(match encoding.to_lowercase().as_str() {
        // The planar encodings begin with a whole grey picture.
        "mono8" | "8uc1" | "nv12" | "nv21" | "nv24" => (1, Brightness::Byte(0)),
        "yuyv" | "yuv422_yuy2" => (2, Brightness::Byte(0)),
        "uyvy" | "yuv422" => (2, Brightness::Byte(1)),
        "rgb8" => (3, Brightness::Colour([0, 1, 2])),
        "bgr8" | "8uc3" => (3, Brightness::Colour([2, 1, 0])),
        "rgba8" => (4, Brightness::Colour([0, 1, 2])),
        "bgra8" | "8uc4" => (4, Brightness::Colour([2, 1, 0])),
        "mono16" | "16uc1" => (2, Brightness::Word(0)),
        // Green is most of the brightness.
        "rgb16" | "bgr16" | "16uc3" => (6, Brightness::Word(2)),
        "rgba16" | "bgra16" | "16uc4" => (8, Brightness::Word(2)),
        "bayer_rggb8" | "bayer_bggr8" | "bayer_gbrg8" | "bayer_grbg8" => (1, Brightness::Byte(0)),
        "bayer_rggb16" | "bayer_bggr16" | "bayer_gbrg16" | "bayer_grbg16" => (2, Brightness::Word(0)),
        _ => return None,
    })
}

impl Frame {
    /// A frame of these grey pixels.
    pub fn new(width: usize, height: usize, pixels: Vec<u8>) -> Result<Self, VisionError> {
        check_size(width, height)?;
        require!(pixels.len() == width * height, "{} pixels do not fill {width} × {height}", pixels.len());
        Ok(Self { width, height, pixels })
    }

    /// From the fields of a `sensor_msgs/Image`. `step` is the bytes from one row to the next.
    pub fn from_raw(
        encoding: &str,
        [width, height, step]: [u32; 3],
        big_endian: bool,
        data: &[u8],
    ) -> Result<Self, VisionError> {
        let [width, height, step] = [width, height, step].map(|number| number as usize);
        let Some((depth, brightness)) = layout(encoding) else {
            return Err(VisionError::Input(format!(
                "unknown image encoding `{encoding:.40}`; have the camera send mono8, rgb8, bgr8, yuyv or nv21"
            )));
        };
        check_size(width, height)?;
        let row_bytes = width * depth;
        require!(
            step >= row_bytes && step.saturating_mul(height - 1).saturating_add(row_bytes) <= data.len(),
            "{} bytes in rows of {step} are too few for {width} × {height} {encoding}; check the camera's driver",
            data.len()
        );
        let rows = data.chunks(step).take(height).map(|row| &row[..row_bytes]);
        let mut pixels = Vec::with_capacity(width * height);
        let each = rows.clone().flat_map(|row| row.chunks_exact(depth));
        match brightness {
            _ if depth == 1 => rows.for_each(|row| pixels.extend_from_slice(row)),
            Brightness::Byte(at) => {
                rows.for_each(|row| pixels.extend(row.chunks_exact(depth).map(|pixel| pixel[at])))
            }
            Brightness::Colour(offsets) => rows.for_each(|row| {
                pixels.extend(row.chunks_exact(depth).map(|pixel| luma(offsets.map(|at| pixel[at]))))
            }),
            Brightness::Word(at) => {
                let read = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                pixels = in_eight_bits(each.map(|pixel| read([pixel[at], pixel[at + 1]])));
            }
        }
        let frame = Self { width, height, pixels };
        if encoding.to_lowercase().starts_with("bayer") { frame.without_mosaic() } else { Ok(frame) }
    }

    /// From a JPEG, a PNG or any other picture that OpenCV reads.
    pub fn decode(bytes: &[u8]) -> Result<Self, VisionError> {
        if let Some(([width, height], pixels)) = plain_pgm(bytes) {
            return Self::new(width, height, pixels.to_vec());
        }
        // A few bytes can stand for gigabytes of pixels, so ask the header before OpenCV allocates them.
        if let Ok(size) = imagesize::blob_size(bytes) {
            check_size(size.width, size.height)?;
        }
        let grey = imgcodecs::imdecode(&bytes, imgcodecs::IMREAD_ANYDEPTH).unwrap_or_default();
        require!(!grey.empty(), "it is not a whole picture that OpenCV reads; use JPEG, PNG or PGM");
        if grey.depth() == core::CV_8U {
            return Self::from_mat(&grey);
        }
        let (mut words, mut brightest) = (Mat::default(), 0.0);
        core::min_max_loc(&grey, None, Some(&mut brightest), None, None, &core::no_array())?;
        grey.convert_to(&mut words, core::CV_16U, f64::from(u16::MAX) / brightest.max(1e-9), 0.0)?;
        Self::new(
            grey.cols() as usize,
            grey.rows() as usize,
            in_eight_bits(words.data_typed()?.iter().copied()),
        )
    }

    /// Reads a picture file.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::decode(&rufa_files::read_bytes(path, MAX_FILE_BYTES)?)
            .map_err(|error| FileError::new(path, error))
    }

    /// Its width and height.
    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    /// Row by row from the top left.
    pub fn pixels(&self) -> &[u8] {
        &self.pixels
    }

    pub(crate) fn as_mat(&self) -> opencv::Result<BoxedRef<'_, Mat>> {
        Mat::new_rows_cols_with_data(self.height as i32, self.width as i32, &self.pixels)
    }

    pub(crate) fn from_mat(grey: &Mat) -> Result<Self, VisionError> {
        Self::new(grey.cols() as usize, grey.rows() as usize, grey.data_bytes()?.to_vec())
    }

    /// A 3 × 3 binomial blur weighs red, green and blue 1 : 2 : 1 at every pixel of any mosaic.
    fn without_mosaic(&self) -> Result<Self, VisionError> {
        let mut grey = Mat::default();
        imgproc::gaussian_blur_def(&self.as_mat()?, &mut grey, (3, 3).into(), 0.0)?;
        Self::from_mat(&grey)
    }
}

/// The size and the pixels of a whole PGM of eight bits, which need no decoding.
fn plain_pgm(bytes: &[u8]) -> Option<([usize; 2], &[u8])> {
    let mut fields = bytes.strip_prefix(b"P5")?.get(1..)?.splitn(4, u8::is_ascii_whitespace);
    let mut number = || str::from_utf8(fields.next()?).ok()?.parse::<usize>().ok();
    let (size, white) = ([number()?, number()?], number()?);
    let pixels = fields.next()?;
    (white == 255 && size[0].checked_mul(size[1])? == pixels.len()).then_some((size, pixels))
}

fn check_size(width: usize, height: usize) -> Result<(), VisionError> {
    require!(
        width >= 2 && height >= 2 && width.saturating_mul(height) <= MAX_PIXELS,
        "the picture is {width} × {height}; give one from 2 × 2 to {MAX_PIXELS} pixels"
    );
    Ok(())
}

/// A sensor of 10 or 12 bits uses a small part of the range of 16, and the frame does not say which.
fn in_eight_bits(levels: impl Iterator<Item = u16> + Clone) -> Vec<u8> {
    let mut counts = vec![0_u32; 1 << 16];
    levels.clone().for_each(|level| counts[usize::from(level)] += 1);
    let mut outliers = (OUTLIERS * f64::from(counts.iter().sum::<u32>())) as u32;
    let brightest = counts.iter().rposition(|&count| count > 0).unwrap_or_default();
    let is_ordinary = |&count: &u32| outliers.checked_sub(count).map(|left| outliers = left).is_none();
    // A small marker in the dark may itself be among the outliers, so some room is left above.
    let white = brightest.min(2 * counts.iter().rposition(is_ordinary).unwrap_or_default()).max(255);
    levels.map(|level| (usize::from(level).min(white) * 255 / white) as u8).collect()
}

/// ITU-R BT.601, in 256ths.
fn luma([red, green, blue]: [u8; 3]) -> u8 {
    ((77 * u16::from(red) + 150 * u16::from(green) + 29 * u16::from(blue) + 128) >> 8) as u8
}
