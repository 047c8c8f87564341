//! A simulated camera's frames and calibration.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use r2r::Publisher;
use r2r::sensor_msgs::msg::{CameraInfo, Image};
use r2r::std_msgs::msg::Header;
use rufa_sim::camera::{Camera, Pattern};
use rufa_sim::delay::{Delay, DelayLine};
use rufa_sim::{Scenario, Sight};
use rufa_vision::Dictionary;
use serde::{Deserialize, Serialize};

use rufa_nodes::convert::{header, image};
use rufa_nodes::ros::{Node, qos};
use smart_default::SmartDefault;

#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub(super) struct CameraParameters {
    #[default("4X4_50")]
    dictionary: String,
    /// One entry a robot; the last serves for all that follow. Frames are 4:3.
    #[default(vec![640])]
    widths: Vec<u16>,
}

pub(super) struct CameraFeed {
    robot: usize,
    camera: Camera,
    patterns: HashMap<u32, Pattern>,
    late: DelayLine<Vec<u8>>,
    frames: FramePublisher,
}

impl CameraFeed {
    pub fn new(
        node: &mut Node,
        prefix: &str,
        robot: usize,
        sight: Sight,
        parameters: &CameraParameters,
    ) -> Result<Self> {
        let width =
            parameters.widths.get(robot).or(parameters.widths.last()).map_or(0, |&width| usize::from(width));
        ensure!(
            (32..=4096).contains(&width),
            "`camera.widths` gives {width}; each must be from 32 to 4096 pixels"
        );
        let dictionary = Dictionary::predefined(&parameters.dictionary)?;
        let pattern = |id| Some((id, Pattern { side: dictionary.side(), white: dictionary.cells(id)? }));
        Ok(Self {
            robot,
            camera: Camera { width, height: width * 3 / 4, field_of_view: sight.field_of_view },
            patterns: (0..).map_while(pattern).collect(),
            late: DelayLine::new(Delay::default()),
            frames: FramePublisher::new(node, prefix)?,
        })
    }

    pub fn publish(&mut self, scenario: &mut dyn Scenario, optical_frame: &str) -> Result<()> {
        let now = scenario.simulation().time();
        if now == 0.0 {
            self.late = DelayLine::new(scenario.simulation().robots[self.robot].spec.camera_delay);
        }
        let (camera, pixels) = match scenario.frame(self.robot, &self.patterns) {
            Some(pixels) => (rufa_sim::building::CAMERA, pixels),
            None => (
                self.camera,
                self.camera.render(scenario.simulation(), self.robot, |id| self.patterns.get(&id)),
            ),
        };
        let arrived = self.late.pass(now, pixels);
        arrived.map_or(Ok(()), |(stamp, pixels)| {
            self.frames.publish(header(stamp, optical_frame), &camera, pixels)
        })
    }
}

/// Publishes grey frames, each with its camera's calibration.
pub(super) struct FramePublisher {
    frames: Publisher<Image>,
    calibration: Publisher<CameraInfo>,
}

impl FramePublisher {
    pub fn new(node: &mut Node, prefix: &str) -> Result<Self> {
        Ok(Self {
            frames: node.publisher(&format!("{prefix}camera/image_raw"), qos::RELIABLE.keep_last(2))?,
            calibration: node.publisher(&format!("{prefix}camera/camera_info"), qos::RELIABLE)?,
        })
    }

    pub fn publish(&self, header: Header, camera: &Camera, data: Vec<u8>) -> Result<()> {
        let (width, height) = (camera.width as u32, camera.height as u32);
        let (focal, [cx, cy]) = (camera.focal_length(), camera.principal_point());
        self.calibration.publish(&CameraInfo {
            header: header.clone(),
            width,
            height,
            distortion_model: "plumb_bob".into(),
            d: vec![0.0; 5],
            k: vec![focal, 0.0, cx, 0.0, focal, cy, 0.0, 0.0, 1.0],
            r: vec![1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0],
            p: vec![focal, 0.0, cx, 0.0, 0.0, focal, cy, 0.0, 0.0, 0.0, 1.0, 0.0],
            ..Default::default()
        })?;
        Ok(self.frames.publish(&image(header, [camera.width, camera.height], "mono8", data))?)
    }
}
