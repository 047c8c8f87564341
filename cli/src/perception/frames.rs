//! A camera's messages in a bag, as frames and calibrations.

use rufa_bags::messages::{CameraInfo, CompressedImage, Image};
use rufa_bags::{DecodeError, Record};
use rufa_vision::{Calibration, Camera, Frame, VisionError};

/// An image, raw or compressed, with its stamp.
pub fn frame(record: Record) -> Result<(f64, Result<Frame, VisionError>), DecodeError> {
    let (header, frame) = if record.is::<Image>() {
        let Image { header, width, height, step, encoding, is_bigendian, data } = record.decode()?;
        (header, Frame::from_raw(&encoding, [width, height, step], is_bigendian != 0, &data))
    } else {
        let CompressedImage { header, data, .. } = record.decode()?;
        (header, Frame::decode(&data))
    };
    Ok((record.stamp_of(&header), frame))
}

pub fn calibration(record: Record) -> Result<Result<Camera, VisionError>, DecodeError> {
    let CameraInfo { width, height, k, distortion_model, d, r, p, binning_x, binning_y, roi, .. } =
        record.decode()?;
    let calibration = Calibration {
        size: [width, height],
        matrix: k.into(),
        model: distortion_model,
        distortion: d,
        rectification: r.into(),
        projection: p.into(),
        binning: [binning_x, binning_y],
        region: [roi.x_offset, roi.y_offset, roi.width, roi.height],
    };
    Ok(calibration.camera())
}
