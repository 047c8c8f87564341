//! aruco_server: a camera's frames in, `markers` and `view` out.

use std::time::{Duration, Instant};

use anyhow::Result;
use r2r::Publisher;
use r2r::geometry_msgs::msg::{Point, Pose, Quaternion, Transform, TransformStamped, Vector3};
use r2r::rufa_msgs::msg::{Marker as MarkerMessage, Markers};
use r2r::sensor_msgs::msg::Image;
use r2r::std_msgs::msg::Header;
use r2r::tf2_msgs::msg::TFMessage;
use rufa_bags::messages;
use rufa_vision::{Annotated, Camera, Frame, Marker, MarkerFinder, MarkerSettings, Viewer, VisionError};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::camera_inbox::CameraInbox;
use crate::convert::{image, seconds};
use crate::ros::{CdrPublisher, Flow, Health, Node, Program, StaticTransforms, qos};

/// The node's parameters.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    #[serde(flatten)]
    markers: MarkerSettings,
    publish_tf: bool,
    /// A marker's frame is this and its id.
    #[default("marker_")]
    frame_prefix: String,
    debug_image: bool,
}

/// The node.
pub struct ArucoServer {
    parameters: Parameters,
    finder: MarkerFinder,
    camera: CameraInbox,
    /// Kept for a finder with new settings.
    calibration: Option<Result<Camera, String>>,
    markers: Publisher<Markers>,
    boards: Publisher<Markers>,
    viewer: Viewer,
    mountings: StaticTransforms,
    views: CdrPublisher<messages::View>,
    transforms: Publisher<TFMessage>,
    debug_images: Publisher<Image>,
    frames: u64,
    /// How many markers the last frame had and how long it took, or why it was refused.
    outcome: Result<(usize, Duration), String>,
}

impl Program for ArucoServer {
    const NAME: &'static str = "aruco_server";
    const TAKES_FRAMES: bool = true;
    const LIVE_PARAMETERS: &'static [&'static str] = &[
        "dictionary",
        "marker_size",
        "marker_sizes",
        "boards",
        "ids",
        "ignored_ids",
        "publish_tf",
        "debug_image",
    ];
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        Ok(Self {
            finder: MarkerFinder::new(parameters.markers.clone())?,
            parameters,
            markers: node.publisher("markers", qos::RELIABLE)?,
            boards: node.publisher("boards", qos::RELIABLE)?,
            viewer: Viewer::default(),
            mountings: StaticTransforms::new(node)?,
            views: node.cdr_publisher("view", qos::RELIABLE)?,
            transforms: node.publisher("/tf", qos::RELIABLE)?,
            debug_images: node.publisher("markers/image", qos::RELIABLE.keep_last(1))?,
            camera: CameraInbox::new(node)?,
            calibration: None,
            frames: 0,
            outcome: Ok((0, Duration::ZERO)),
        })
    }

    fn turn(&mut self, _node: &mut Node) -> Result<Flow> {
        if let Some(calibration) =
            self.camera.calibration().map(|camera| camera.map_err(|fault| fault.to_string()))
        {
            self.finder
                .offer_calibration(self.calibration.insert(calibration).clone().map_err(VisionError::Input));
        }
        let (mountings, began) = (self.mountings.listen(), Instant::now());
        let Some((header, frame)) = self.camera.frame() else { return Ok(Flow::Continue) };
        self.frames += 1;
        self.finder.set_topic(self.camera.topic());
        self.viewer.set_tilt(mountings.camera(&header.frame_id).1);
        // The bridge ticks on a frame's markers, so its view goes first.
        let stamp = seconds(&header.stamp);
        if let Some(view) =
            frame.iter().find_map(|frame| self.viewer.view_if_due(stamp, frame, self.finder.camera(frame)))
        {
            self.views
                .publish(&messages::View::new(messages::Header::new(stamp, &header.frame_id), &view))?;
        }
        self.outcome = match frame {
            Ok(frame) => {
                let markers = self.finder.track(&frame, stamp);
                self.publish(header, &frame, &markers)?;
                Ok((markers.len(), began.elapsed()))
            }
            Err(error) => Err(error.to_string()),
        };
        Ok(Flow::Continue)
    }

    fn reconfigure(&mut self, parameters: Parameters) -> Result<()> {
        self.finder = MarkerFinder::new(parameters.markers.clone())?;
        self.calibration
            .iter()
            .cloned()
            .for_each(|camera| self.finder.offer_calibration(camera.map_err(VisionError::Input)));
        self.parameters = parameters;
        Ok(())
    }

    fn is_idle(&self) -> bool {
        true
    }

    fn health(&self, _node: &Node) -> Health {
        let trouble =
            self.camera.trouble(self.outcome.as_ref().err()).or(self.finder.complaint().map(String::from));
        let health = trouble.map_or_else(|| Health::ok("looking for markers"), Health::warning);
        let (markers, time) = self.outcome.clone().unwrap_or_default();
        health.with("frames", self.frames).with("markers", markers).with("frame_time", format!("{time:.1?}"))
    }
}

impl ArucoServer {
    fn publish(&self, header: Header, frame: &Frame, markers: &[Marker]) -> Result<()> {
        let found = Markers { header: header.clone(), markers: markers.iter().map(message).collect() };
        self.markers.publish(&found)?;
        let boards = self.finder.boards(frame, markers);
        let boards = Markers {
            header: header.clone(),
            markers: boards.iter().map(|board| message(&board.whole)).collect(),
        };
        if !self.parameters.markers.boards.is_empty() {
            self.boards.publish(&boards)?;
        }
        if self.parameters.publish_tf {
            let prefix = &self.parameters.frame_prefix;
            let transforms =
                [transforms(&found, prefix), transforms(&boards, &format!("{prefix}board_"))].concat();
            if !transforms.is_empty() {
                self.transforms.publish(&TFMessage { transforms })?;
            }
        }
        if self.parameters.debug_image {
            let pixels = Annotated::new(frame, markers)?.bgr8()?.to_vec();
            self.debug_images.publish(&image(header, frame.size(), "bgr8", pixels))?;
        }
        Ok(())
    }
}

fn message(marker: &Marker) -> MarkerMessage {
    let corners = marker.corners.iter().map(|corner| Point { x: corner.x, y: corner.y, z: 0.0 }).collect();
    let bare = MarkerMessage { id: marker.id, corners, size: marker.size, ..Default::default() };
    let Some(found) = marker.pose else { return bare };
    let (at, turn) = (found.pose.translation, found.pose.rotation);
    MarkerMessage {
        has_pose: true,
        pose: Pose {
            position: Point { x: at.x, y: at.y, z: at.z },
            orientation: Quaternion { x: turn.i, y: turn.j, z: turn.k, w: turn.w },
        },
        ambiguous: found.ambiguous,
        range: found.range,
        bearing: found.bearing,
        left_bearing: found.left_bearing,
        right_bearing: found.right_bearing,
        range_variance: found.range_variance,
        bearing_variance: found.bearing_variance,
        ..bare
    }
}

/// A frame has one place, so an id's second marker is `marker_7_2`, and so on from the left.
fn transforms(found: &Markers, prefix: &str) -> Vec<TransformStamped> {
    let of_one_id = found.markers.chunk_by(|a, b| a.id == b.id);
    let numbered = of_one_id.flat_map(|twins| twins.iter().filter(|marker| marker.has_pose).zip(1..));
    let transform = |(marker, count): (&MarkerMessage, u32)| {
        let Point { x, y, z } = marker.pose.position;
        TransformStamped {
            header: found.header.clone(),
            child_frame_id: match count {
                1 => format!("{prefix}{}", marker.id),
                _ => format!("{prefix}{}_{count}", marker.id),
            },
            transform: Transform {
                translation: Vector3 { x, y, z },
                rotation: marker.pose.orientation.clone(),
            },
        }
    };
    numbered.map(transform).collect()
}
