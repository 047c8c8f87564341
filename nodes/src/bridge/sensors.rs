//! The sensors' topics, as inputs of the bridge.

use anyhow::Result;
use nav_lib::geometry::{Point, Pose};
use nav_lib::robot::{Bridge, Input};
use nav_lib::{Bumper, Marker, Odometry, RoadState, Sighting, Velocity};
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg::PolygonStamped;
use r2r::rufa_msgs::msg::{self, Markers, RoadStates};
use r2r::sensor_msgs::msg::{Imu, LaserScan, Range};
use r2r::std_msgs::msg::{Bool, Float32};
use r2r::{WrappedTypesupport, nav_msgs};

use super::sonars::{SonarDirections, metres, nearest_ray};
use crate::convert::{FromMessage as _, seconds, yaw};
use crate::ros::{Inbox, Node, qos};

/// A message's stamp, if it has one, and what it stands for.
type Stamped = (Option<Time>, Input);

pub(super) struct Sensors {
    markers: Inbox<Markers>,
    /// Each gives the newest message of its topic.
    others: Vec<Box<dyn FnMut() -> Option<Stamped>>>,
    markers_lack_range: bool,
}

impl Sensors {
    pub fn new(node: &mut Node, sonars: &SonarDirections, sonars_as_scans: bool) -> Result<Self> {
        let mut sensors = Self {
            markers: node.subscribe("markers", qos::NEWEST)?,
            others: vec![],
            markers_lack_range: false,
        };
        sensors.add(node, "odometry/filtered", |message: nav_msgs::msg::Odometry| {
            let (pose, velocity) =
                (Pose::from_message(&message.pose.pose), Velocity::from_message(&message.twist.twist));
            (Some(message.header.stamp), Input::Odometry(Odometry { pose, velocity }))
        })?;
        sensors.add(node, "odometry/dead_reckoning", |message: msg::DeadReckoning| {
            let motion = nav_lib::DeadReckoning::from_message(&message);
            (Some(message.header.stamp), Input::DeadReckoning(motion))
        })?;
        sensors.add(node, "heading", |imu: Imu| {
            (Some(imu.header.stamp), Input::Heading(yaw(&imu.orientation)))
        })?;
        for (index, (place, direction)) in sonars.places().into_iter().enumerate() {
            let (topic, echo) =
                (format!("sonar/{place}"), move |range| Input::Sonar { index, direction, range });
            if sonars_as_scans {
                sensors.add(node, &topic, move |scan: LaserScan| {
                    (Some(scan.header.stamp.clone()), echo(nearest_ray(&scan)))
                })?;
            } else {
                sensors.add(node, &topic, move |ping: Range| {
                    (Some(ping.header.stamp), echo(metres(ping.range, ping.max_range)))
                })?;
            }
        }
        sensors.add(node, "bumper", |pressed: Bool| {
            (None, Input::Bumper(Bumper { left: pressed.data, right: pressed.data }))
        })?;
        sensors.add(node, "floor", |brightness: Float32| (None, Input::Floor(brightness.data.into())))?;
        sensors.add(node, "line", |line: PolygonStamped| {
            let points = line.polygon.points.iter().map(|point| Point::new(point.x.into(), point.y.into()));
            (Some(line.header.stamp), Input::Line(points.collect()))
        })?;
        sensors.add(node, "stop_line", |share: Float32| (None, Input::StopLine(share.data.into())))?;
        sensors.add(node, "road_state", |told: RoadStates| {
            (Some(told.header.stamp), Input::Roads(told.roads.iter().map(RoadState::from_message).collect()))
        })?;
        Ok(sensors)
    }

    fn add<M: WrappedTypesupport + 'static>(
        &mut self,
        node: &mut Node,
        topic: &str,
        read: impl Fn(M) -> Stamped + 'static,
    ) -> Result<()> {
        let mut inbox = node.subscribe(topic, qos::NEWEST)?;
        self.others.push(Box::new(move || inbox.latest().map(&read)));
        Ok(())
    }

    /// Gives `bridge` what has arrived.
    pub fn listen(&mut self, now: f64, bridge: &mut Bridge) {
        let frame = self.markers.latest().map(|frame| {
            self.markers_lack_range = frame.markers.iter().any(|marker| !marker.has_pose);
            let located = frame.markers.iter().filter(|marker| marker.has_pose).map(located);
            (Some(frame.header.stamp), Input::Markers(located.collect()))
        });
        for (stamp, input) in self.others.iter_mut().filter_map(|newest| newest()).chain(frame) {
            bridge.take(now, stamp.as_ref().map(seconds), input);
        }
    }

    pub fn complaint(&self) -> Option<&'static str> {
        self.markers_lack_range.then_some("markers have no range and are ignored; calibrate the camera")
    }
}

fn located(marker: &msg::Marker) -> Marker {
    let msg::Marker { id, range, bearing, left_bearing, right_bearing, .. } = *marker;
    let (sighting, turn) =
        (Sighting { id, range, bearing, left_bearing, right_bearing }, &marker.pose.orientation);
    Marker::new(sighting, marker.size, [turn.x, turn.y, turn.z, turn.w])
}
