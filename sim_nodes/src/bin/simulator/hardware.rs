//! The upper seam: the simulator stands in for one robot's drivers, with ROS's standard messages.

use anyhow::Result;
use nav_lib::robot::Tilt;
use nav_lib::{Senses, Velocity};
use r2r::Publisher;
use r2r::geometry_msgs::msg::{PoseStamped, Twist};
use r2r::sensor_msgs::msg::Range;
use rufa_bags::messages::{Header, LaserScan, RoadStates, TFMessage, TransformStamped};
use rufa_drivers::{Motion, Readings};
use rufa_sim::{Robot, Scenario, SonarSpec, lidar};

use super::camera::CameraFeed;
use super::floor_camera::FloorFeed;
use super::{Parameters, Seam};
use rufa_nodes::bridge::SonarDirections;
use rufa_nodes::convert::{ToMessage as _, header};
use rufa_nodes::robot::BaseTopics;
use rufa_nodes::ros::{CdrPublisher, Node, qos};
use rufa_nodes::twist::TwistInbox;

/// Like a real motor driver's watchdog: a command older than this many seconds is dropped.
const COMMAND_TIMEOUT: f64 = 0.25;

pub(super) struct Hardware {
    robot: usize,
    camera: Option<CameraFeed>,
    floor_camera: Option<FloorFeed>,
    truth: Publisher<PoseStamped>,
    base: BaseTopics,
    roads: CdrPublisher<RoadStates>,
    scans: Option<CdrPublisher<LaserScan>>,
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
        let topic = |name: &str| format!("{prefix}{name}");
        let has_teleop = scenario.teleop(robot).is_some();
        let spec = &scenario.simulation().robots[robot].spec;
        let sonars = spec.sonars.iter().map(|sonar| {
            let (field_of_view, max_range) = (sonar.cone as f32, sonar.range as f32);
            (place_of(sonar), Range { field_of_view, max_range, ..Default::default() })
        });
        let mut base = BaseTopics::new(node, prefix, prefix.trim_start_matches('/'), sonars)?;
        base.frames = ["base_link"; 2];
        if spec.camera_pitch != 0.0 {
            let [parent, child] = ["base_link", "camera_optical_frame"].map(|name| base.frame(name));
            let mounting = Tilt::pitched(spec.camera_pitch).on_robot();
            let transforms = vec![TransformStamped::fixed(&parent, &child, mounting)];
            node.cdr_publisher("/tf_static", qos::LATCHED)?.publish(&TFMessage { transforms })?;
        }
        Ok(Self {
            robot,
            scans: spec.lidar.then(|| node.cdr_publisher(&topic("scan"), qos::RELIABLE)).transpose()?,
            base,
            camera: spec
                .sight
                .map(|sight| CameraFeed::new(node, prefix, robot, sight, &parameters.camera))
                .transpose()?,
            floor_camera: parameters.floor_camera.then(|| FloorFeed::new(node, prefix, robot)).transpose()?,
            truth: node.publisher(&topic("ground_truth"), qos::RELIABLE)?,
            roads: node.cdr_publisher(&topic("road_state"), qos::RELIABLE)?,
            teleop: has_teleop
                .then(|| node.publisher(&topic("cmd_vel_teleop"), qos::RELIABLE))
                .transpose()?,
            is_under_teleop: false,
            commands: TwistInbox::new(node, &topic("cmd_vel"), parameters.stamped_cmd_vel)?,
            command: None,
        })
    }

    fn publish_readings(&self, senses: &Senses, robot: &Robot) -> Result<()> {
        let sonars = robot.spec.sonars.iter().zip(&senses.sonars);
        let readings = Readings {
            odometry: Some(robot.base_odometry()),
            magnetic_field: robot.magnetometer(),
            motion: robot
                .gyro_rate()
                .map(|rate| Motion { turn_rate: [0.0, 0.0, rate], acceleration: [0.0, 0.0, 9.81] }),
            sonars: sonars
                .map(|(spec, sonar)| (place_of(spec), sonar.range.fresh().copied().unwrap_or(f64::NAN)))
                .collect(),
            bumper: senses.bumper.fresh().map(|bumper| bumper.pressed()),
            floor: senses.floor.fresh().copied(),
            line: senses.line.fresh().filter(|_| self.floor_camera.is_none()).cloned(),
            stop_line: senses.stop_line.fresh().copied(),
        };
        self.base.publish(senses.time, &readings)?;
        if let Some(roads) = senses.roads.fresh() {
            let header = Header::new(senses.time, self.base.frame("base_link"));
            self.roads.publish(&RoadStates { header, roads: roads.iter().map(Into::into).collect() })?;
        }
        Ok(())
    }
}

fn place_of(sonar: &SonarSpec) -> &'static str {
    SonarDirections::default().nearest_place(sonar.direction)
}

impl Seam for Hardware {
    fn show(&mut self, scenario: &mut dyn Scenario) -> Result<()> {
        let senses = scenario.sense(self.robot);
        scenario.simulation_mut().record_step(self.robot, &senses, None);
        let teleop = scenario.teleop(self.robot).zip(self.teleop.as_ref());
        self.is_under_teleop = teleop.is_some();
        teleop.map_or(Ok(()), |(velocity, publisher)| publisher.publish(&velocity.to_message()))?;
        if let Some((ranges, publisher)) = scenario.simulation_mut().scan(self.robot).zip(self.scans.as_ref())
        {
            publisher.publish(&LaserScan::new(
                Header::new(senses.time, self.base.frame("base_link")),
                lidar::rays(&ranges),
            ))?;
        }
        let robot = &scenario.simulation().robots[self.robot];
        self.truth.publish(&PoseStamped {
            header: header(senses.time, "world"),
            pose: robot.pose().to_message(),
        })?;
        self.publish_readings(&senses, robot)?;
        // The exact sightings stay here: the robot has only these pixels to go by.
        let optical_frame = self.base.frame("camera_optical_frame");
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
