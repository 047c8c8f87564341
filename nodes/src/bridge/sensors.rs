//! The sensors' topics, as inputs of the bridge.

use anyhow::Result;
use nalgebra::{Isometry3, Vector3};
use nav_lib::Bumper;
use nav_lib::geometry::{Point, Pose, angle_of};
use nav_lib::robot::{Bridge, Input, Mountings, Scan};
use r2r::geometry_msgs::msg::PolygonStamped;
use r2r::sensor_msgs::msg::{Imu, Range};
use r2r::std_msgs::msg::{Bool, Float32};
use rufa_bags::messages::{DeadReckoning, LaserScan, Markers, Odometry, RoadStates, View};

use super::sonars::{SonarDirections, metres, nearest_ray};
use crate::convert::{seconds, yaw};
use crate::ros::{Inbox, Node, StaticTransforms, qos};

/// A message's stamp, or 0 if it has none, and what it stands for.
type Stamped = (f64, Input);
/// It gives the newest message of one topic.
type Source = Box<dyn FnMut(&Mountings) -> Option<Stamped>>;

pub(super) struct Sensors {
    markers: Inbox<Markers>,
    others: Vec<Source>,
    transforms: StaticTransforms,
    markers_lack_range: bool,
}

impl Sensors {
    pub fn new(node: &mut Node, sonars: &SonarDirections, sonars_as_scans: bool) -> Result<Self> {
        let markers = node.subscribe_cdr("markers", qos::NEWEST)?;
        let transforms = StaticTransforms::new(node)?;
        let mut sensors = Self { markers, others: vec![], transforms, markers_lack_range: false };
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
        for (index, (place, given)) in sonars.places().into_iter().enumerate() {
            let is_usual = given == SonarDirections::default().places()[index].1;
            let echo = move |mounting: Option<Isometry3<f64>>, range| {
                let found =
                    mounting.filter(|_| is_usual).map(|mounting| angle_of((mounting * Vector3::x()).xy()));
                Input::Sonar { index, direction: found.unwrap_or(given), range }
            };
            let topic = format!("sonar/{place}");
            if sonars_as_scans {
                sensors.add_mounted(
                    node.subscribe_cdr(&topic, qos::NEWEST)?,
                    move |scan: LaserScan, mountings| {
                        (
                            scan.header.stamp.seconds(),
                            echo(mountings.of(&scan.header.frame_id), nearest_ray(scan.rays())),
                        )
                    },
                );
            } else {
                sensors.add_mounted(node.subscribe(&topic, qos::NEWEST)?, move |ping: Range, mountings| {
                    let range = metres(ping.range, ping.max_range);
                    (seconds(&ping.header.stamp), echo(mountings.of(&ping.header.frame_id), range))
                });
            }
        }
        sensors.add_mounted(node.subscribe_cdr("scan", qos::NEWEST)?, |scan: LaserScan, mountings| {
            (
                scan.header.stamp.seconds(),
                Input::Scan(Scan::new(scan.rays(), mountings.of(&scan.header.frame_id))),
            )
        });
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

    fn add<M: 'static>(&mut self, inbox: Inbox<M>, read: impl Fn(M) -> Stamped + 'static) {
        self.add_mounted(inbox, move |message, _| read(message));
    }

    fn add_mounted<M: 'static>(
        &mut self,
        mut inbox: Inbox<M>,
        read: impl Fn(M, &Mountings) -> Stamped + 'static,
    ) {
        self.others.push(Box::new(move |mountings| inbox.latest().map(|message| read(message, mountings))));
    }

    /// Gives `bridge` what has arrived.
    pub fn listen(&mut self, now: f64, bridge: &mut Bridge) {
        let mountings = self.transforms.listen();
        let frame = self.markers.latest().map(|frame| {
            let (place, tilt) = mountings.camera(&frame.header.frame_id);
            bridge.mount_camera(place);
            self.markers_lack_range = frame.markers.iter().any(|marker| !marker.has_pose);
            (
                frame.header.stamp.seconds(),
                Input::Markers(frame.markers.iter().filter_map(|marker| marker.located(tilt)).collect()),
            )
        });
        for (stamp, input) in self.others.iter_mut().filter_map(|newest| newest(mountings)).chain(frame) {
            bridge.take(now, Some(stamp), input);
        }
    }

    pub fn complaint(&self) -> Option<&'static str> {
        self.markers_lack_range.then_some("markers have no range and are ignored; calibrate the camera")
    }
}
