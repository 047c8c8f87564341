//! A downward camera's frames, which stand in for the `line` topic.

use anyhow::Result;
use nav_lib::random::{Random, stream};
use r2r::geometry_msgs::msg::PolygonStamped;
use rufa_sim::Scenario;
use rufa_sim::line::FloorCamera;

use super::camera::FramePublisher;
use rufa_nodes::convert::{header, seconds};
use rufa_nodes::ros::{Inbox, Node, qos};

pub(super) struct FloorFeed {
    robot: usize,
    camera: FloorCamera,
    grain: Random,
    frames: FramePublisher,
    found: Inbox<PolygonStamped>,
    /// The stamp of the newest frame that a detector has answered.
    answered: Option<f64>,
}

impl FloorFeed {
    pub fn new(node: &mut Node, prefix: &str, robot: usize) -> Result<Self> {
        Ok(Self {
            robot,
            camera: FloorCamera::default(),
            grain: stream(0, robot as u64),
            frames: FramePublisher::new(node, prefix)?,
            found: node.subscribe(&format!("{prefix}line"), qos::SENSOR)?,
            answered: None,
        })
    }

    pub fn publish(&mut self, scenario: &dyn Scenario, optical_frame: &str) -> Result<()> {
        let simulation = scenario.simulation();
        let pose = simulation.robots[self.robot].pose();
        let data = self.camera.render(pose, |point| scenario.floor_brightness(point), &mut self.grain);
        self.frames.publish(header(simulation.time(), optical_frame), &self.camera.lens, data)
    }

    /// Whether the detector, once it has been heard, has answered the frame of `now`. The bridge
    /// does not wait for it, so a busy machine would otherwise leave it ever farther behind.
    pub fn is_answered(&mut self, now: f64) -> bool {
        self.answered = self.found.latest().map(|line| seconds(&line.header.stamp)).or(self.answered);
        self.answered.is_none_or(|stamp| stamp >= now - 1e-6)
    }
}
