//! The sensors' topics, as inputs of the bridge.

use anyhow::Result;
use nav_lib::Bumper;
use nav_lib::geometry::{Point, Pose};
use nav_lib::robot::{Bridge, Input};
use r2r::geometry_msgs::msg::PolygonStamped;
use r2r::sensor_msgs::msg::{Imu, LaserScan, Range};
use r2r::std_msgs::msg::{Bool, Float32};
use rufa_bags::messages::{DeadReckoning, Marker, Markers, Odometry, RoadStates, View};

use super::sonars::{SonarDirections, metres, nearest_ray};
use crate::convert::{seconds, yaw};
use crate::ros::{Inbox, Node, qos};

/// A message's stamp, or 0 if it has none, and what it stands for.
type Stamped = (f64, Input);

pub(super) struct Sensors {
    markers: Inbox<Markers>,
    /// Each gives the newest message of its topic.
    others: Vec<Box<dyn FnMut() -> Option<Stamped>>>,
    markers_lack_range: bool,
}

impl Sensors {
    pub fn new(node: &mut Node, sonars: &SonarDirections, sonars_as_scans: bool) -> Result<Self> {
        let markers = node.subscribe_cdr("markers", qos::NEWEST)?;
        let mut sensors = Self { markers, others: vec![], markers_lack_range: false };
        sensors.add(node.subscribe_cdr("view", qos::NEWEST)?, |view: View| {
            (view.header.stamp.seconds(), Input::View(view.view(Pose::default())))
        });
        sensors.add(node.subscribe_cdr("odometry/filtered", qos::NEWEST)?, |fused: Odometry| {
            (fused.header.stamp.seconds(), Input::Odometry(fused.planar()))
        });
        sensors.add(node.subscribe_cdr("odometry/dead_reckoning", qos::NEWEST)?, |unaided: DeadReckoning| {
            (unaided.header.stamp.seconds(), Input::DeadReckoning(unaided.motion()))
        });
        sensors.add(node.subscribe("heading", qos::NEWEST)?, |imu: Imu| {
            (seconds(&imu.header.stamp), Input::Heading(yaw(&imu.orientation)))
        });
        for (index, (place, direction)) in sonars.places().into_iter().enumerate() {
            let (topic, echo) =
                (format!("sonar/{place}"), move |range| Input::Sonar { index, direction, range });
            if sonars_as_scans {
                let read = move |scan: LaserScan| (seconds(&scan.header.stamp), echo(nearest_ray(&scan)));
                sensors.add(node.subscribe(&topic, qos::NEWEST)?, read);
            } else {
                let read = move |ping: Range| {
                    (seconds(&ping.header.stamp), echo(metres(ping.range, ping.max_range)))
                };
                sensors.add(node.subscribe(&topic, qos::NEWEST)?, read);
            }
        }
        sensors.add(node.subscribe("bumper", qos::NEWEST)?, |Bool { data }| {
            (0.0, Input::Bumper(Bumper { left: data, right: data }))
        });
        sensors
            .add(node.subscribe("floor", qos::NEWEST)?, |Float32 { data }| (0.0, Input::Floor(data.into())));
        sensors.add(node.subscribe("line", qos::NEWEST)?, |line: PolygonStamped| {
            let points = line.polygon.points.iter().map(|point| Point::new(point.x.into(), point.y.into()));
            (seconds(&line.header.stamp), Input::Line(points.collect()))
        });
        sensors.add(node.subscribe("stop_line", qos::NEWEST)?, |Float32 { data }| {
            (0.0, Input::StopLine(data.into()))
        });
        sensors.add(node.subscribe_cdr("road_state", qos::NEWEST)?, |told: RoadStates| {
            (told.header.stamp.seconds(), Input::Roads(told.roads.iter().map(Into::into).collect()))
        });
        Ok(sensors)
    }

    fn add<M: 'static>(&mut self, mut inbox: Inbox<M>, read: impl Fn(M) -> Stamped + 'static) {
        self.others.push(Box::new(move || inbox.latest().map(&read)));
    }

    /// Gives `bridge` what has arrived.
    pub fn listen(&mut self, now: f64, bridge: &mut Bridge) {
        let frame = self.markers.latest().map(|frame| {
            self.markers_lack_range = frame.markers.iter().any(|marker| !marker.has_pose);
            (
                frame.header.stamp.seconds(),
                Input::Markers(frame.markers.iter().filter_map(Marker::located).collect()),
            )
        });
        for (stamp, input) in self.others.iter_mut().filter_map(|newest| newest()).chain(frame) {
            bridge.take(now, Some(stamp), input);
        }
    }

    pub fn complaint(&self) -> Option<&'static str> {
        self.markers_lack_range.then_some("markers have no range and are ignored; calibrate the camera")
    }
}
