//! What can be told of a robot that stands still: silent topics, mismatches, and its nodes' complaints.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use nav_lib::geometry::Pose;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus};
use r2r::nav_msgs::msg::Odometry;
use r2r::qos::ReliabilityPolicy;
use r2r::sensor_msgs::msg::{Imu, MagneticField};
use rufa_bags::messages::{Markers, Senses};

use super::Finding;
use super::moves::Sample;
use crate::convert::{FromMessage as _, seconds};
use crate::ros::{Inbox, Node, qos};

/// A topic, its type, and what to do if it is silent.
type Expected = (&'static str, &'static str, &'static str);

const ODOMETRY: Expected =
    ("odom", "nav_msgs/msg/Odometry", "start the base's driver, or remap its odometry to this");
const SENSES: Expected =
    ("ardans_topic", "rufa_msgs/msg/Senses", "start robot.launch.xml in this namespace and ROS_DOMAIN_ID");
const COMPASS: Expected =
    ("imu/mag", "sensor_msgs/msg/MagneticField", "check the compass, or add compass:=false");
const MARKERS: Expected =
    ("markers", "rufa_msgs/msg/Markers", "check the camera and aruco_server, or add camera:=false");
/// rufa subscribes to these reliably, so a best-effort publisher never connects.
const NEEDS_RELIABLE: [&str; 2] = ["ardans_topic", "actions_topic"];

pub(super) struct Listener {
    expected: Vec<Expected>,
    heard: BTreeSet<&'static str>,
    odometry: Inbox<Odometry>,
    compass: Inbox<MagneticField>,
    gyro: Inbox<Imu>,
    markers: Inbox<Markers>,
    senses: Inbox<Senses>,
    diagnostics: Inbox<DiagnosticArray>,
    /// By node.
    complaints: BTreeMap<String, String>,
    namespace: String,
    sample: Sample,
}

impl Listener {
    pub fn new(node: &mut Node, camera: bool, compass: bool) -> Result<Self> {
        Ok(Self {
            expected: [Some(ODOMETRY), Some(SENSES), compass.then_some(COMPASS), camera.then_some(MARKERS)]
                .into_iter()
                .flatten()
                .collect(),
            heard: BTreeSet::new(),
            odometry: node.subscribe(ODOMETRY.0, qos::NEWEST)?,
            compass: node.subscribe(COMPASS.0, qos::NEWEST)?,
            gyro: node.subscribe("imu/data", qos::NEWEST)?,
            markers: node.subscribe_cdr(MARKERS.0, qos::NEWEST)?,
            senses: node.subscribe_cdr(SENSES.0, qos::NEWEST)?,
            diagnostics: node.subscribe("/diagnostics", qos::SENSOR.keep_last(50))?,
            complaints: BTreeMap::new(),
            namespace: node.ros.namespace()?,
            sample: Sample::default(),
        })
    }

    /// Gives a sample with each odometry message.
    pub fn listen(&mut self) -> Option<Sample> {
        for status in self.diagnostics.drain().into_iter().flat_map(|report| report.status) {
            self.complaints.remove(&status.name);
            if status.level != DiagnosticStatus::OK as u8 && status.hardware_id == self.namespace {
                self.complaints.insert(status.name, status.message);
            }
        }
        if let Some(MagneticField { magnetic_field: field, .. }) = self.compass.latest() {
            self.heard.insert(COMPASS.0);
            self.sample.field = Some([field.x, field.y, field.z]);
        }
        if let Some(senses) = self.senses.latest() {
            self.heard.insert(SENSES.0);
            self.sample.range_ahead = nav_lib::Senses::from(&senses).sonar_towards(0.0, 0.1);
        }
        self.heard.extend(self.markers.latest().map(|_| MARKERS.0));
        self.sample.gyro = self.gyro.latest().map(|imu| imu.angular_velocity.z).or(self.sample.gyro);

        let odometry = self.odometry.latest()?;
        self.heard.insert(ODOMETRY.0);
        (self.sample.time, self.sample.pose) =
            (seconds(&odometry.header.stamp), Pose::from_message(&odometry.pose.pose));
        Some(self.sample)
    }

    pub fn can_drive(&self) -> bool {
        self.heard.contains(ODOMETRY.0) && self.heard.contains(SENSES.0)
    }

    /// The base driver finds a miswired encoder itself, and stops.
    pub fn wheel_fault(&self) -> Option<String> {
        self.complaints.values().find(|complaint| complaint.contains("encoder")).cloned()
    }

    pub fn findings(&self, node: &Node) -> Vec<Finding> {
        let publishers =
            |topic: &str| node.ros.get_publishers_info_by_topic(topic, false).unwrap_or_default();
        let topics = self.expected.iter().map(|&(name, kind, remedy)| {
            let topic = node.resolve(name);
            match publishers(&topic).into_iter().find(|publisher| publisher.topic_type != kind) {
                _ if self.heard.contains(name) => Ok(format!("{topic} is arriving")),
                Some(other) => Err(format!(
                    "{topic} is published as {} by {}; it must be {kind}",
                    other.topic_type, other.node_name
                )),
                None => Err(format!("{topic} is silent; {remedy}")),
            }
        });
        let unreliable = NEEDS_RELIABLE.into_iter().map(|name| node.resolve(name)).flat_map(|topic| {
            let best_effort = publishers(&topic)
                .into_iter()
                .filter(|from| from.qos_profile.reliability == ReliabilityPolicy::BestEffort);
            best_effort.map(move |from| {
                Err(format!(
                    "{} publishes {topic} with best-effort QoS, which is never heard; make it reliable",
                    from.node_name
                ))
            })
        });
        let complaints = self.complaints.iter().map(|(name, complaint)| Err(format!("{name}: {complaint}")));
        topics.chain(unreliable).chain(complaints).collect()
    }
}
