//! camera: a V4L2 device's frames, in grey, on `camera/image_raw`.

use std::time::Duration;

use anyhow::Result;
use nav_lib::setting;
use r2r::Publisher;
use r2r::sensor_msgs::msg::Image;
use rufa_vision::Webcam;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::camera_info::Calibration;
use crate::convert::{header, image};
use crate::ros::{Flow, Health, Node, Program, qos};

/// The camera's parameters; docs/nodes/camera.md explains each.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    #[default("/dev/video0")]
    device: String,
    #[default(640)]
    width: u16,
    #[default(480)]
    height: u16,
    #[default(20.0)]
    rate: f64,
    #[default("camera_optical_frame")]
    frame: String,
    calibration: String,
}

/// The node.
pub struct Camera {
    webcam: Webcam,
    frame: String,
    images: Publisher<Image>,
    calibration: Calibration,
    size: [usize; 2],
}

impl Program for Camera {
    const NAME: &'static str = "camera";
    type Parameters = Parameters;

    fn start(
        node: &mut Node,
        Parameters { device, width, height, rate, frame, calibration }: Parameters,
    ) -> Result<Self> {
        setting::within("rate", rate, 1.0, 200.0)?;
        let webcam = Webcam::open(&device, [width, height], rate)?;
        Ok(Self {
            webcam,
            frame,
            images: node.publisher("camera/image_raw", qos::RELIABLE.keep_last(1))?,
            calibration: Calibration::new(node, &calibration)?,
            size: [0; 2],
        })
    }

    /// A camera that fails ends the node, which the launch file starts again.
    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        let frame = self.webcam.next_frame()?;
        self.size = frame.size();
        let header = header(node.now(), &self.frame);
        self.calibration.serve();
        self.calibration.publish(&header)?;
        self.images.publish(&image(header, self.size, "mono8", frame.pixels().to_vec()))?;
        // The wait for the next frame sets the pace.
        node.wake_within(Duration::ZERO);
        Ok(Flow::Continue)
    }

    fn health(&self, _node: &Node) -> Health {
        Health::ok(format!("publishing {} × {} frames", self.size[0], self.size[1]))
    }
}
