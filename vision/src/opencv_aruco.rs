//! All that this crate takes from OpenCV's own ArUco code.
//!
//! OpenCV 4.7 moved the dictionaries from `aruco` to `objdetect`. Importing both modules whole
//! finds each name wherever it is, so one source builds against either.

use opencv::aruco::*;
use opencv::core::{Point2f, Ptr, Vector};
#[allow(unused_imports, reason = "it holds nothing of ArUco before OpenCV 4.7")]
use opencv::objdetect::*;
use opencv::prelude::*;

use crate::{Detection, Frame, Pixel, VisionError};

/// The side, the correctable bits and each marker's cells of the dictionary with this number.
pub(crate) fn predefined(number: usize) -> opencv::Result<(usize, u32, Vec<Vec<bool>>)> {
    let source = get_predefined_dictionary_i32(number as i32)?;
    let (side, bytes) = (source.marker_size(), source.bytes_list());
    let cells = |id| {
        let bits = Dictionary::get_bits_from_byte_list(&bytes.row(id)?, side)?;
        Ok(bits.data_bytes()?.iter().map(|&bit| bit != 0).collect())
    };
    let patterns = (0..bytes.rows()).map(cells).collect::<opencv::Result<_>>()?;
    Ok((side as usize, source.max_correction_bits().max(0) as u32, patterns))
}

/// OpenCV's `detectMarkers` with its default parameters: the peer in benchmarks.
pub struct StockDetector {
    dictionary: Ptr<Dictionary>,
}

impl StockDetector {
    /// One that looks for the same markers. It confines OpenCV to one thread, for the whole process.
    pub fn new(markers: &crate::Dictionary) -> Result<Self, VisionError> {
        opencv::core::set_num_threads(0)?;
        let (side, mut bytes) = (markers.side() as i32, Mat::default());
        for cells in (0..).map_while(|id| markers.cells(id)) {
            let bits: Vec<u8> = cells.into_iter().map(u8::from).collect();
            bytes.push_back(&Dictionary::get_byte_list_from_bits(&Mat::new_rows_cols_with_data(
                side, side, &bits,
            )?)?)?;
        }
        Ok(Self { dictionary: Ptr::new(Dictionary::new(&bytes, side, markers.correctable_bits() as i32)?) })
    }

    /// The markers in `frame`.
    #[allow(deprecated, reason = "the one call that every OpenCV 4 has")]
    pub fn detect(&self, frame: &Frame) -> Result<Vec<Detection>, VisionError> {
        let (mut corners, mut ids) = (Vector::<Vector<Point2f>>::new(), Vector::<i32>::new());
        detect_markers_def(&frame.as_mat()?, &self.dictionary, &mut corners, &mut ids)?;
        let detection = |(id, corners): (i32, Vector<Point2f>)| {
            let corners: [Point2f; 4] = corners.as_slice().try_into().ok()?;
            Some(Detection {
                id: id as u32,
                corners: corners.map(|at| Pixel::new(at.x.into(), at.y.into())),
                blur_error: 0.0,
            })
        };
        Ok(ids.into_iter().zip(corners).filter_map(detection).collect())
    }
}
