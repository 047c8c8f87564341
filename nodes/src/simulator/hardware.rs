//! The upper seam: the simulator stands in for one robot's drivers, with ROS's standard messages.

use anyhow::Result;
use nav_lib::{Senses, Velocity};
use r2r::geometry_msgs::msg::{Point32, Polygon, PolygonStamped, PoseStamped, Twist, Vector3};
use r2r::nav_msgs::msg::Odometry;
use r2r::rufa_msgs::msg::RoadStates;
use r2r::sensor_msgs::msg::{Imu, MagneticField, Range};
use r2r::std_msgs::msg::{Bool, Float32};
use r2r::{Publisher, WrappedTypesupport};
use rufa_sim::{Robot, RobotSpec, Scenario};

use super::camera::CameraFeed;
use super::floor_camera::FloorFeed;
use super::{Parameters, Seam};
use crate::bridge::{SonarDirections, TwistInbox};
use crate::convert::{ToMessage as _, header};
use crate::ros::{Node, qos};

/// Like a real motor driver's watchdog: a command older than this many seconds is dropped.
const COMMAND_TIMEOUT: f64 = 0.25;

pub(super) struct Hardware {
    robot: usize,
    prefix: String,
    camera: Option<CameraFeed>,
    floor_camera: Option<FloorFeed>,
    truth: Publisher<PoseStamped>,
    odometry: Publisher<Odometry>,
    gyro: Option<Publisher<Imu>>,
    compass: Option<Publisher<MagneticField>>,
    sonars: Vec<(&'static str, Publisher<Range>)>,
    bumper: Option<Publisher<Bool>>,
    floor: Option<Publisher<Float32>>,
    line: Option<Publisher<PolygonStamped>>,
    stop_line: Option<Publisher<Float32>>,
    roads: Publisher<RoadStates>,
    /// For a scenario in which a simulated person has the controls.
    teleop: Option<Publisher<Twist>>,
    is_under_teleop: bool,
    commands: TwistInbox,
    /// The newest command, and the tick on which it came.
    command: Option<(f64, Velocity)>,
}

impl Hardware {
    pub fn new(
        node: &mut Node,
        prefix: &str,
        robot: usize,
        scenario: &mut dyn Scenario,
        parameters: &Parameters,
    ) -> Result<Self> {
        fn fitted<T: WrappedTypesupport>(
            node: &mut Node,
            topic: String,
            is: bool,
        ) -> Result<Option<Publisher<T>>> {
            is.then(|| node.publisher(&topic, qos::RELIABLE)).transpose()
        }
        let topic = |name: &str| format!("{prefix}{name}");
        let sample = scenario.sense(robot);
        let has_teleop = scenario.teleop(robot).is_some();
        let spec = &scenario.simulation().robots[robot].spec;
        let sonars = spec.sonars.iter().map(|sonar| {
            let place = SonarDirections::default().nearest_place(sonar.direction);
            Ok((place, node.publisher(&topic(&format!("sonar/{place}")), qos::RELIABLE)?))
        });
        Ok(Self {
            robot,
            prefix: prefix.into(),
            sonars: sonars.collect::<Result<_>>()?,
            camera: spec
                .sight
                .map(|sight| CameraFeed::new(node, prefix, robot, sight, &parameters.camera))
                .transpose()?,
            floor_camera: parameters.floor_camera.then(|| FloorFeed::new(node, prefix, robot)).transpose()?,
            truth: node.publisher(&topic("ground_truth"), qos::RELIABLE)?,
            odometry: node.publisher(&topic("odom"), qos::RELIABLE)?,
            gyro: fitted(node, topic("imu/data"), spec.gyro)?,
            compass: fitted(node, topic("imu/mag"), spec.compass)?,
            bumper: fitted(node, topic("bumper"), spec.bumper)?,
            floor: fitted(node, topic("floor"), sample.floor.fresh().is_some())?,
            line: fitted(node, topic("line"), sample.line.fresh().is_some() && !parameters.floor_camera)?,
            stop_line: fitted(node, topic("stop_line"), sample.stop_line.fresh().is_some())?,
            roads: node.publisher(&topic("road_state"), qos::RELIABLE)?,
            teleop: fitted(node, topic("cmd_vel_teleop"), has_teleop)?,
            is_under_teleop: false,
            commands: TwistInbox::new(node, &topic("cmd_vel"), parameters.stamped_cmd_vel)?,
            command: None,
        })
    }

    fn frame(&self, name: &str) -> String {
        format!("{}{name}", self.prefix.trim_start_matches('/'))
    }

    fn publish_motion(&self, senses: &Senses, robot: &Robot) -> Result<()> {
        let on_robot = || header(senses.time, &self.frame("base_link"));
        if let (Some(publisher), Some([x, y, z])) = (&self.compass, robot.magnetometer()) {
            let magnetic_field = Vector3 { x, y, z };
            publisher.publish(&MagneticField { header: on_robot(), magnetic_field, ..Default::default() })?;
        }
        if let (Some(publisher), Some(rate)) = (&self.gyro, robot.gyro_rate()) {
            let mut imu = Imu { header: on_robot(), ..Default::default() };
            (imu.angular_velocity.z, imu.linear_acceleration.z) = (rate, 9.81);
            // REP 145: this IMU has no orientation.
            imu.orientation_covariance[0] = -1.0;
            publisher.publish(&imu)?;
        }
        let (odometry, mut message) = (robot.base_odometry(), Odometry::default());
        (message.header, message.child_frame_id) =
            (header(senses.time, &self.frame("odom")), self.frame("base_link"));
        (message.pose.pose, message.twist.twist) =
            (odometry.pose.to_message(), odometry.velocity.to_message());
        Ok(self.odometry.publish(&message)?)
    }

    fn publish_surroundings(&self, senses: &Senses, spec: &RobotSpec) -> Result<()> {
        for (((place, publisher), sonar), spec) in self.sonars.iter().zip(&senses.sonars).zip(&spec.sonars) {
            publisher.publish(&Range {
                header: header(senses.time, &self.frame(&format!("sonar_{place}"))),
                field_of_view: spec.cone as f32,
                max_range: spec.range as f32,
                range: sonar.range.fresh().map_or(f32::NAN, |&range| range as f32),
                ..Default::default()
            })?;
        }
        if let (Some(publisher), Some(bumper)) = (&self.bumper, senses.bumper.fresh()) {
            publisher.publish(&Bool { data: bumper.pressed() })?;
        }
        for (publisher, reading) in [(&self.floor, senses.floor), (&self.stop_line, senses.stop_line)] {
            if let (Some(publisher), Some(&value)) = (publisher, reading.fresh()) {
                publisher.publish(&Float32 { data: value as f32 })?;
            }
        }
        let header = header(senses.time, &self.frame("base_link"));
        if let (Some(publisher), Some(line)) = (&self.line, senses.line.fresh()) {
            let points =
                line.iter().map(|point| Point32 { x: point.x as f32, y: point.y as f32, z: 0.0 }).collect();
            publisher.publish(&PolygonStamped { header: header.clone(), polygon: Polygon { points } })?;
        }
        if let Some(roads) = senses.roads.fresh() {
            self.roads.publish(&RoadStates {
                header,
                roads: roads.iter().map(|road| road.to_message()).collect(),
            })?;
        }
        Ok(())
    }
}

impl Seam for Hardware {
    fn show(&mut self, scenario: &mut dyn Scenario) -> Result<()> {
        let senses = scenario.sense(self.robot);
        scenario.simulation_mut().record_step(self.robot, &senses, None);
        let teleop = scenario.teleop(self.robot).zip(self.teleop.as_ref());
        self.is_under_teleop = teleop.is_some();
        teleop.map_or(Ok(()), |(velocity, publisher)| publisher.publish(&velocity.to_message()))?;
        let robot = &scenario.simulation().robots[self.robot];
        self.truth.publish(&PoseStamped {
            header: header(senses.time, "world"),
            pose: robot.pose().to_message(),
        })?;
        self.publish_motion(&senses, robot)?;
        self.publish_surroundings(&senses, &robot.spec)?;
        // The exact sightings stay here: the robot has only these pixels to go by.
        let optical_frame = self.frame("camera_optical_frame");
        self.floor_camera.as_mut().map_or(Ok(()), |camera| camera.publish(scenario, &optical_frame))?;
        self.camera.as_mut().map_or(Ok(()), |camera| camera.publish(scenario, &optical_frame))
    }

    fn is_answered(&mut self, scenario: &dyn Scenario, status_time: Option<f64>) -> bool {
        let now = scenario.simulation().time();
        self.command = self.commands.latest().map(|velocity| (now, velocity)).or(self.command);
        self.floor_camera.as_mut().is_none_or(|camera| camera.is_answered(now))
            && self.command.is_some_and(|(time, _)| time == now)
            // The bridge passes a person's command on at once, before the frame has been looked at.
            && (!self.is_under_teleop || status_time == Some(now))
    }

    /// The world does not stop for a node that has.
    fn overdue(&mut self) -> Result<bool> {
        Ok(true)
    }

    fn command(&self, scenario: &mut dyn Scenario) -> Velocity {
        let recent = self
            .command
            .filter(|(time, _)| (0.0..=COMMAND_TIMEOUT).contains(&(scenario.simulation().time() - time)));
        recent.map_or(Velocity::ZERO, |(_, velocity)| velocity)
    }
}
