//! A base's readings as ROS's standard messages. The driver and the simulator both publish through it.

use anyhow::Result;
use r2r::Publisher;
use r2r::geometry_msgs::msg::PolygonStamped;
use r2r::sensor_msgs::msg::Range;
use r2r::std_msgs::msg::{Bool, Float32};
use rufa_bags::messages::{Header, Imu, MagneticField, Odometry};
use rufa_drivers::Readings;

use crate::convert::{header, polygon};
use crate::ros::{CdrPublisher, Node, qos};

/// The topics of one robot's sensors, but for its cameras.
pub struct BaseTopics {
    frame_prefix: String,
    /// The names of the IMU's frame and of the compass's.
    pub frames: [&'static str; 2],
    odometry: CdrPublisher<Odometry>,
    /// Each with its place, and a message that describes it.
    sonars: Vec<(&'static str, Range, Publisher<Range>)>,
    compass: CdrPublisher<MagneticField>,
    gyro: CdrPublisher<Imu>,
    bumper: Publisher<Bool>,
    floor: Publisher<Float32>,
    line: Publisher<PolygonStamped>,
    stop_line: Publisher<Float32>,
}

impl BaseTopics {
    /// `prefix` goes before each topic's name, and `frame_prefix` before each frame's.
    pub fn new(
        node: &mut Node,
        prefix: &str,
        frame_prefix: &str,
        sonars: impl Iterator<Item = (&'static str, Range)>,
    ) -> Result<Self> {
        let topic = |name: &str| format!("{prefix}{name}");
        let sonar = |(place, model)| {
            Ok((place, model, node.publisher(&topic(&format!("sonar/{place}")), qos::RELIABLE)?))
        };
        Ok(Self {
            frame_prefix: frame_prefix.into(),
            frames: ["imu", "compass"],
            sonars: sonars.map(sonar).collect::<Result<_>>()?,
            odometry: node.cdr_publisher(&topic("odom"), qos::RELIABLE)?,
            compass: node.cdr_publisher(&topic("imu/mag"), qos::RELIABLE)?,
            gyro: node.cdr_publisher(&topic("imu/data"), qos::RELIABLE)?,
            bumper: node.publisher(&topic("bumper"), qos::RELIABLE)?,
            floor: node.publisher(&topic("floor"), qos::RELIABLE)?,
            line: node.publisher(&topic("line"), qos::RELIABLE)?,
            stop_line: node.publisher(&topic("stop_line"), qos::RELIABLE)?,
        })
    }

    /// The full name of one of this robot's frames.
    pub fn frame(&self, name: &str) -> String {
        format!("{}{name}", self.frame_prefix)
    }

    /// Publishes those readings that there are.
    pub fn publish(&self, time: f64, readings: &Readings) -> Result<()> {
        let [imu, compass] = self.frames.map(|frame| Header::new(time, self.frame(frame)));
        if let Some(field) = readings.magnetic_field {
            self.compass.publish(&MagneticField::new(compass, field))?;
        }
        if let Some(motion) = readings.motion {
            self.gyro.publish(&Imu::six_axis(imu, motion.turn_rate, motion.acceleration))?;
        }
        if let Some(odometry) = readings.odometry {
            self.odometry.publish(&Odometry::new(time, &self.frame_prefix, odometry))?;
        }
        for (place, model, publisher) in &self.sonars {
            if let Some(&(_, range)) = readings.sonars.iter().find(|(pinged, _)| pinged == place) {
                let header = header(time, &self.frame(&format!("sonar_{place}")));
                publisher.publish(&Range { header, range: range as f32, ..model.clone() })?;
            }
        }
        readings.bumper.map(|data| self.bumper.publish(&Bool { data })).transpose()?;
        if let Some(points) = &readings.line {
            self.line.publish(&polygon(header(time, &self.frame("base_link")), points))?;
        }
        for (publisher, value) in [(&self.floor, readings.floor), (&self.stop_line, readings.stop_line)] {
            value.map(|value| publisher.publish(&Float32 { data: value as f32 })).transpose()?;
        }
        Ok(())
    }
}
