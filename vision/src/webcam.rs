//! Frames from a camera, through OpenCV.

use opencv::core::Mat;
use opencv::prelude::*;
use opencv::videoio::{self, VideoCapture};

use crate::error::require;
use crate::{Frame, VisionError};

/// A V4L2 device, a GStreamer pipeline or a video file.
pub struct Webcam {
    source: String,
    capture: VideoCapture,
}

impl Webcam {
    /// Asks for this size and rate. A camera gives the nearest that it has.
    pub fn open(source: &str, [width, height]: [u16; 2], rate: f64) -> Result<Self, VisionError> {
        let is_device = source.starts_with("/dev/");
        let mut capture =
            VideoCapture::from_file(source, if is_device { videoio::CAP_V4L2 } else { videoio::CAP_ANY })?;
        require!(
            capture.is_opened()?,
            "no camera opens at `{source}`; plug one in, join the `video` group or set `device`. \
             For a ribbon-cable camera, run a libcamera node such as camera_ros with sensor_mode:=1640:1232, and launch with camera:=false"
        );
        if is_device {
            // With one buffer, the camera drops each frame that comes while the last is read. Frames are
            // read as fast as they come, so a few buffers do not make them old.
            for (property, value) in [
                (videoio::CAP_PROP_FRAME_WIDTH, width.into()),
                (videoio::CAP_PROP_FRAME_HEIGHT, height.into()),
                (videoio::CAP_PROP_FPS, rate),
                (videoio::CAP_PROP_BUFFERSIZE, 3.0),
            ] {
                capture.set(property, value)?;
            }
        }
        Ok(Self { source: source.into(), capture })
    }

    /// Waits for the next frame.
    pub fn next_frame(&mut self) -> Result<Frame, VisionError> {
        let mut picture = Mat::default();
        require!(
            self.capture.read(&mut picture)?,
            "`{}` gives no more frames; check its cable, and that it is a capture device",
            self.source
        );
        let (width, height, channels) =
            (picture.cols() as usize, picture.rows() as usize, picture.channels() as usize);
        // Green is most of brightness, and markers are black and white.
        let green = picture.data_bytes()?.chunks_exact(channels).map(|pixel| pixel[channels / 2]);
        Frame::new(width, height, green.collect())
    }
}
