//! line_detector: a downward camera's frames in, `line` out.

use std::path::Path;

use anyhow::Result;
use nav_lib::geometry::Point;
use nav_lib::setting;
use r2r::Publisher;
use r2r::geometry_msgs::msg::PolygonStamped;
use r2r::std_msgs::msg::Header;
use rufa_vision::{Calibration, Camera, Frame, LineFinder, LineSettings, VisionError};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::camera_inbox::CameraInbox;
use crate::convert::polygon;
use crate::ros::{Flow, Health, Node, Program, qos};

/// The node's parameters.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    #[serde(flatten)]
    line: LineSettings,
    /// A file that overrules the camera's own calibration.
    calibration: String,
    /// For a camera with no calibration; 0 if it is not known.
    field_of_view: f64,
    #[default("base_link")]
    base_frame: String,
}

/// The node.
pub struct LineDetector {
    parameters: Parameters,
    frames: CameraInbox,
    camera: Option<Camera>,
    /// Made for the newest calibration, settings and frame size.
    finder: Option<LineFinder>,
    line: Publisher<PolygonStamped>,
    /// How many points the last frame gave, or why it was refused.
    outcome: Result<usize, String>,
}

impl Program for LineDetector {
    const NAME: &'static str = "line_detector";
    const TAKES_FRAMES: bool = true;
    const LIVE_PARAMETERS: &'static [&'static str] = &["line_width", "light_line", "contrast", "mount"];
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        parameters.line.check()?;
        setting::within("field_of_view", parameters.field_of_view, 0.0, 3.0)?;
        let file = Some(Path::new(&parameters.calibration)).filter(|_| !parameters.calibration.is_empty());
        Ok(Self {
            camera: file.map(Calibration::read).transpose()?.map(|file| file.camera()).transpose()?,
            parameters,
            frames: CameraInbox::new(node)?,
            finder: None,
            line: node.publisher("line", qos::RELIABLE)?,
            outcome: Ok(0),
        })
    }

    fn turn(&mut self, _node: &mut Node) -> Result<Flow> {
        if let Some(camera) = self.frames.calibration().filter(|_| self.parameters.calibration.is_empty()) {
            let camera = camera.ok();
            if camera != self.camera {
                (self.camera, self.finder) = (camera, None);
            }
        }
        let Some((header, frame)) = self.frames.frame() else { return Ok(Flow::Continue) };
        self.outcome = match frame.and_then(|frame| self.find(&frame)) {
            Ok(points) => {
                let header = Header { frame_id: self.parameters.base_frame.clone(), ..header };
                self.line.publish(&polygon(header, &points))?;
                Ok(points.len())
            }
            Err(error) => Err(error.to_string()),
        };
        Ok(Flow::Continue)
    }

    fn reconfigure(&mut self, parameters: Parameters) -> Result<()> {
        parameters.line.check()?;
        (self.parameters, self.finder) = (parameters, None);
        Ok(())
    }

    fn is_idle(&self) -> bool {
        true
    }

    fn health(&self, _node: &Node) -> Health {
        let trouble = self.frames.trouble(self.outcome.as_ref().err());
        let health = trouble.map_or_else(|| Health::ok("looking for the line"), Health::warning);
        health.with("points", self.outcome.clone().unwrap_or_default())
    }
}

impl LineDetector {
    fn find(&mut self, frame: &Frame) -> Result<Vec<Point>, VisionError> {
        let finder = match self.finder.take().filter(|finder| finder.frame_size() == frame.size()) {
            Some(finder) => finder,
            None => {
                let angle = self.parameters.field_of_view;
                let guessed = (angle > 0.0).then(|| Camera::with_field_of_view(frame.size(), angle));
                let camera = self.camera.or(guessed).ok_or_else(|| {
                    VisionError::Input(
                        "the camera has no calibration; calibrate it, or set `field_of_view`".into(),
                    )
                })?;
                LineFinder::new(self.parameters.line, &camera.for_topic(self.frames.topic()), frame.size())?
            }
        };
        self.finder.insert(finder).find(frame)
    }
}
