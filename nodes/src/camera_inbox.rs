//! A camera's frames, raw or compressed, and its calibration.

use std::time::{Duration, Instant};

use anyhow::Result;
use r2r::sensor_msgs::msg::{CameraInfo, CompressedImage, Image};
use r2r::std_msgs::msg::Header;
use rufa_vision::{Calibration, Camera, Frame, VisionError};

use crate::ros::{Inbox, Node, qos};

const RAW: &str = "camera/image_raw";
/// A camera that has sent nothing for this long is silent.
const SILENCE: Duration = Duration::from_secs(3);

pub(crate) fn calibration(info: &CameraInfo) -> Calibration {
    Calibration {
        size: [info.width, info.height],
        matrix: info.k.clone(),
        model: info.distortion_model.clone(),
        distortion: info.d.clone(),
        rectification: info.r.clone(),
        projection: info.p.clone(),
        binning: [info.binning_x, info.binning_y],
        region: [info.roi.x_offset, info.roi.y_offset, info.roi.width, info.roi.height],
    }
}

pub(crate) struct CameraInbox {
    topic: String,
    raw: Inbox<Image>,
    /// Dropped once raw frames come: a driver encodes these for as long as anyone listens.
    compressed: Option<Inbox<CompressedImage>>,
    calibrations: Inbox<CameraInfo>,
    last_frame: Instant,
}

impl CameraInbox {
    pub fn new(node: &mut Node) -> Result<Self> {
        let topic = node.resolve(RAW);
        Ok(Self {
            calibrations: node.subscribe("camera/camera_info", qos::NEWEST)?,
            raw: node.subscribe(RAW, qos::NEWEST)?,
            // As image_transport does, so that remapping the raw topic moves both.
            compressed: Some(node.subscribe(&format!("{topic}/compressed"), qos::NEWEST)?),
            last_frame: Instant::now(),
            topic,
        })
    }

    /// The newest calibration, if one has arrived.
    pub fn calibration(&mut self) -> Option<Result<Camera, VisionError>> {
        Some(calibration(&self.calibrations.latest()?).camera())
    }

    /// The full name of the raw frames' topic.
    pub fn topic(&self) -> &str {
        &self.topic
    }

    /// The newest frame, if one has arrived.
    pub fn frame(&mut self) -> Option<(Header, Result<Frame, VisionError>)> {
        let frame = if let Some(image) = self.raw.latest() {
            self.compressed = None;
            let Image { header, width, height, step, encoding, is_bigendian, data } = image;
            (header, Frame::from_raw(&encoding, [width, height, step], is_bigendian != 0, &data))
        } else {
            let image = self.compressed.as_mut()?.latest()?;
            (image.header, Frame::decode(&image.data))
        };
        self.last_frame = Instant::now();
        Some(frame)
    }

    /// What to warn of, given the fault for which the last frame was refused.
    pub fn trouble(&self, fault: Option<&String>) -> Option<String> {
        let topic = &self.topic;
        if self.last_frame.elapsed() > SILENCE {
            return Some(format!(
                "no frames on {topic} or {topic}/compressed; start the camera, or remap {RAW}"
            ));
        }
        fault.map(|fault| format!("frames on {topic} are refused: {fault}"))
    }
}
