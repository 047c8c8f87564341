//! What can be told of a robot that stands still: silent topics, mismatches, and its nodes' complaints.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use futures::FutureExt as _;
use futures::future::{LocalBoxFuture, Shared};
use nalgebra::{Rotation3, Vector3};
use nav_lib::fusion::IronCalibration;
use nav_lib::geometry::Pose;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus};
use r2r::nav_msgs::msg::Odometry;
use r2r::qos::ReliabilityPolicy;
use r2r::rcl_interfaces::srv::GetParameters;
use rufa_bags::messages::{Imu, LaserScan, MagneticField, Markers, Senses};

use super::Finding;
use super::measured::Measured;
use super::moves::Sample;
use crate::convert::{FromMessage as _, seconds};
use crate::ros::{Inbox, Node, StaticTransforms, qos};

/// A topic, its type, and what to do if it is silent.
type Expected = (&'static str, &'static str, &'static str);

const ODOMETRY: Expected =
    ("odom", "nav_msgs/msg/Odometry", "start the base's driver, or remap its odometry to this");
const SENSES: Expected =
    ("ardans_topic", "rufa_msgs/msg/Senses", "start robot.launch.xml in this namespace and ROS_DOMAIN_ID");
const COMPASS: Expected = (
    "imu/mag",
    "sensor_msgs/msg/MagneticField",
    "check the compass, or set bringup_check's `compass` to false",
);
const MARKERS: Expected = (
    "markers",
    "rufa_msgs/msg/Markers",
    "check the camera and aruco_server, or launch with markers:=false, which sets `camera` to false",
);
/// rufa subscribes to these reliably, so a best-effort publisher never connects.
const NEEDS_RELIABLE: [&str; 2] = ["ardans_topic", "actions_topic"];

pub(super) struct Listener {
    expected: Vec<Expected>,
    heard: BTreeSet<&'static str>,
    odometry: Inbox<Odometry>,
    compass: Inbox<MagneticField>,
    gyro: Inbox<Imu>,
    scans: Inbox<LaserScan>,
    markers: Inbox<Markers>,
    transforms: StaticTransforms,
    iron: IronCalibration,
    /// Fusion's `compass.rotation`, once it has answered, unless that is none.
    compass_rotation: Shared<LocalBoxFuture<'static, Option<Rotation3<f64>>>>,
    pub measured: Measured,
    senses: Inbox<Senses>,
    diagnostics: Inbox<DiagnosticArray>,
    /// By node.
    complaints: BTreeMap<String, String>,
    namespace: String,
    sample: Sample,
}

impl Listener {
    pub fn new(node: &mut Node, camera: bool, compass: bool, iron: Option<IronCalibration>) -> Result<Self> {
        Ok(Self {
            expected: [Some(ODOMETRY), Some(SENSES), compass.then_some(COMPASS), camera.then_some(MARKERS)]
                .into_iter()
                .flatten()
                .collect(),
            heard: BTreeSet::new(),
            odometry: node.subscribe(ODOMETRY.0, qos::NEWEST)?,
            compass: node.subscribe_cdr(COMPASS.0, qos::NEWEST)?,
            gyro: node.subscribe_cdr("imu/data", qos::NEWEST)?,
            scans: node.subscribe_cdr("scan", qos::NEWEST)?,
            transforms: StaticTransforms::new(node)?,
            iron: iron.unwrap_or_default(),
            compass_rotation: ask_for_compass_rotation(node)?.shared(),
            measured: Measured::default(),
            markers: node.subscribe_cdr(MARKERS.0, qos::NEWEST)?,
            senses: node.subscribe_cdr(SENSES.0, qos::NEWEST)?,
            diagnostics: node.subscribe("/diagnostics", qos::SENSOR.keep_last(50))?,
            complaints: BTreeMap::new(),
            namespace: node.ros.namespace()?,
            sample: Sample::default(),
        })
    }

    /// Gives a sample with each odometry message.
    pub fn listen(&mut self, is_standing: bool) -> Option<Sample> {
        for status in self.diagnostics.drain().into_iter().flat_map(|report| report.status) {
            self.complaints.remove(&status.name);
            if status.level != DiagnosticStatus::OK as u8 && status.hardware_id == self.namespace {
                self.complaints.insert(status.name, status.message);
            }
        }
        let (given, mountings) =
            (self.compass_rotation.clone().now_or_never().flatten(), self.transforms.listen());
        if let Some(MagneticField { header, magnetic_field, .. }) = self.compass.latest() {
            self.heard.insert(COMPASS.0);
            let found = mountings.of(&header.frame_id).map(|mounting| mounting.rotation.to_rotation_matrix());
            // A base with no compass may send zeros, of which fusion complains.
            let raw = Some(Vector3::from(magnetic_field.components())).filter(|raw| raw.norm() > 0.0);
            self.sample.field =
                raw.map(|raw| (given.or(found).unwrap_or_default() * self.iron.correct(raw)).xy());
        }
        if let Some(senses) = self.senses.latest() {
            self.heard.insert(SENSES.0);
            self.sample.range_ahead = nav_lib::Senses::from(&senses).sonar_towards(0.0, 0.1);
        }
        if let Some(markers) = self.markers.latest() {
            self.heard.insert(MARKERS.0);
            self.measured.note_stamp("camera", markers.header.stamp.seconds());
        }
        self.scans
            .latest()
            .into_iter()
            .for_each(|scan| self.measured.note_stamp("scan", scan.header.stamp.seconds()));
        if let Some((rate, acceleration)) =
            self.gyro.latest().and_then(|imu| Some((imu.reading().rate?, imu.reading().acceleration)))
        {
            if is_standing {
                self.measured.note_rest(rate, acceleration.unwrap_or_default());
            }
            // About the true vertical, however the board is mounted.
            self.sample.gyro = Some(rate.dot(&self.measured.up().unwrap_or(Vector3::z())));
        }

        let odometry = self.odometry.latest()?;
        self.heard.insert(ODOMETRY.0);
        (self.sample.time, self.sample.pose) =
            (seconds(&odometry.header.stamp), Pose::from_message(&odometry.pose.pose));
        self.measured.note_stamp("odometry", self.sample.time);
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

fn ask_for_compass_rotation(node: &mut Node) -> Result<LocalBoxFuture<'static, Option<Rotation3<f64>>>> {
    let client = node.ros.create_client::<GetParameters::Service>(
        "fusion/get_parameters",
        r2r::QosProfile::services_default(),
    )?;
    let available = r2r::Node::is_available(&client)?;
    Ok(Box::pin(async move {
        available.await.ok()?;
        let request = GetParameters::Request { names: vec!["compass.rotation".into()] };
        let answer = client.request(&request).ok()?.await.ok()?;
        let angles = <[f64; 3]>::try_from(answer.values.into_iter().next()?.double_array_value).ok()?;
        (angles != [0.0; 3]).then(|| Rotation3::from_euler_angles(angles[0], angles[1], angles[2]))
    }))
}
