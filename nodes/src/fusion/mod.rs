//! fusion: wheels, a gyro and a compass in; `odometry/*`, `heading` and `/tf` out.

mod localization;
mod messages;

use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::fusion::{CompassState, Encoders, Fusion, Sensor};
use r2r::std_msgs::msg::Int32MultiArray;
use r2r::tf2_msgs::msg::TFMessage;
use r2r::{Publisher, nav_msgs, sensor_msgs};
use rufa_bags::Message;
use rufa_bags::messages::{DeadReckoning, Header, Imu, MagneticField, Odometry, Time};
use rufa_files::formats::fusion::FusionParameters;

use crate::convert::restamp;
use crate::ros::{CdrPublisher, Flow, Health, Inbox, Node, Program, StaticTransforms, qos};
use localization::Localization;

/// Silence is complained of after this long, and a skipped reading for this long.
const COMPLAINT_TIME: Duration = Duration::from_secs(3);
/// Deep enough that a burst from a bag is not cut short.
const QUEUE: usize = 100;

/// One sensor's topic.
struct Source<M> {
    inbox: Inbox<M>,
    last_heard: Option<Instant>,
    was_unstamped: bool,
}

impl<M: Message + 'static> Source<M> {
    fn new(node: &mut Node, topic: &str) -> Result<Self> {
        Ok(Self {
            inbox: node.subscribe_cdr(topic, qos::SENSOR.keep_last(QUEUE))?,
            last_heard: None,
            was_unstamped: false,
        })
    }

    /// The oldest message. One stamp of 0 is a simulation's first; after more, the driver leaves them empty.
    fn take(&mut self, node: &Node, header: fn(&mut M) -> &mut Header) -> Option<M> {
        let mut message = self.inbox.take()?;
        let is_unstamped = header(&mut message).stamp.seconds() == 0.0;
        if std::mem::replace(&mut self.was_unstamped, is_unstamped) && is_unstamped {
            header(&mut message).stamp = Time::at(node.now());
        }
        self.last_heard = Some(Instant::now());
        Some(message)
    }

    fn has_fallen_silent(&self) -> bool {
        self.last_heard.is_some_and(|time| time.elapsed() > COMPLAINT_TIME)
    }
}

/// The node.
pub struct FusionNode {
    fusion: Fusion,
    localization: Option<Localization>,
    wheels: Source<Odometry>,
    ticks: Option<(Inbox<Int32MultiArray>, Encoders)>,
    imu: Source<Imu>,
    field: Source<MagneticField>,
    odometry: Publisher<nav_msgs::msg::Odometry>,
    dead_reckoning: CdrPublisher<DeadReckoning>,
    heading: Publisher<sensor_msgs::msg::Imu>,
    transforms: Option<Publisher<TFMessage>>,
    mountings: StaticTransforms,
    last_skip: Option<Instant>,
}

impl Program for FusionNode {
    const NAME: &'static str = "fusion";
    type Parameters = FusionParameters;

    fn start(node: &mut Node, parameters: FusionParameters) -> Result<Self> {
        let output = || qos::RELIABLE.keep_last(QUEUE);
        let localization = parameters
            .localizer()?
            .map(|localizer| Localization::new(node, localizer, &parameters.map_frame));
        let encoders = Encoders::new(parameters.encoders)?;
        let ticks =
            (parameters.encoders.metres_per_tick > 0.0).then(|| node.subscribe("wheel_ticks", qos::SENSOR));
        Ok(Self {
            ticks: ticks.transpose()?.map(|inbox| (inbox, encoders)),
            fusion: parameters.fusion()?,
            localization: localization.transpose()?,
            odometry: node.publisher("odometry/filtered", output())?,
            dead_reckoning: node.cdr_publisher("odometry/dead_reckoning", output())?,
            heading: node.publisher("heading", output())?,
            transforms: parameters.publish_tf.then(|| node.publisher("/tf", output())).transpose()?,
            imu: Source::new(node, "imu/data")?,
            field: Source::new(node, "imu/mag")?,
            // Only the wheels are missed from the start.
            wheels: Source { last_heard: Some(Instant::now()), ..Source::new(node, "odom")? },
            mountings: StaticTransforms::new(node)?,
            last_skip: None,
        })
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        let (skipped, mountings) = (self.fusion.tally().skipped, self.mountings.listen());
        while let Some(imu) = self.imu.take(node, |imu| &mut imu.header) {
            self.fusion.mount(Sensor::Imu, mountings.of(&imu.header.frame_id));
            self.fusion.imu(imu.header.stamp.seconds(), &imu.reading());
        }
        while let Some(message) = self.field.take(node, |field| &mut field.header) {
            let MagneticField { header, magnetic_field, magnetic_field_covariance: [variance, ..] } = message;
            self.fusion.mount(Sensor::Magnetometer, mountings.of(&header.frame_id));
            self.fusion.magnetometer(header.stamp.seconds(), magnetic_field.components().into(), variance);
        }
        while let Some(wheels) = self.wheels.take(node, |wheels| &mut wheels.header) {
            self.take_wheels(wheels)?;
        }
        if let Some(wheels) = self.counted_odometry(node.now()) {
            self.take_wheels(wheels)?;
        }
        self.localization.iter_mut().for_each(|localization| localization.listen(self.mountings.listen()));
        if self.fusion.tally().skipped > skipped {
            self.last_skip = Some(Instant::now());
        }
        Ok(Flow::Continue)
    }

    fn is_idle(&self) -> bool {
        true
    }

    fn health(&self, node: &Node) -> Health {
        let (tally, localizer) =
            (self.fusion.tally(), self.localization.as_ref().map(|part| &part.localizer));
        let just_skipped =
            tally.last_skipped.filter(|_| self.last_skip.is_some_and(|time| time.elapsed() < COMPLAINT_TIME));
        let silent = |sensor: Sensor, topic| {
            Health::warning(format!(
                "nothing comes from {sensor} on {}; start the driver, or remap {topic}",
                node.resolve(topic)
            ))
        };
        let health = match (self.fusion.gyro_fault(), just_skipped) {
            _ if self.wheels.has_fallen_silent() => {
                silent(Sensor::Wheels, if self.ticks.is_some() { "wheel_ticks" } else { "odom" })
            }
            (Some(fault), _) => Health::warning(fault),
            (_, Some((sensor, fault))) => {
                Health::warning(format!("{sensor} gave {fault}, which is skipped; check the driver"))
            }
            _ if self.imu.has_fallen_silent() => silent(Sensor::Imu, "imu/data"),
            _ if self.field.has_fallen_silent() => silent(Sensor::Magnetometer, "imu/mag"),
            _ if self.fusion.compass() == CompassState::Distrusted => Health::warning(
                "the compass is disturbed and set aside; if this lasts, calibrate it or move it from the motors",
            ),
            _ if localizer.is_some_and(|localizer| localizer.estimate().is_none()) => Health::warning(
                "the place on the map is unknown; show the camera two surveyed markers, or set `start`",
            ),
            _ => Health::ok("fusing"),
        };
        health
            .with("compass", format!("{:?}", self.fusion.compass()).to_lowercase())
            .with("turn_scale", format!("{:.3}", self.fusion.turn_scale()))
            .with("gyro_bias", format!("{:.4}", self.fusion.gyro_bias()))
            .with("skipped_readings", tally.skipped)
            .with("floored_variances", tally.floored)
            .with("clock_resets", tally.resets)
            .with("recoveries", localizer.map_or(0, |localizer| localizer.recoveries()))
    }
}

impl FusionNode {
    /// From the newest left and right counts, which have no stamp of their own.
    fn counted_odometry(&mut self, now: f64) -> Option<Odometry> {
        let (inbox, encoders) = self.ticks.as_mut()?;
        let counts: [i32; 2] = inbox.latest()?.data.try_into().ok()?;
        self.wheels.last_heard = Some(Instant::now());
        Some(Odometry::new(now, "", encoders.count(now, counts.map(i64::from))))
    }

    fn take_wheels(&mut self, wheels: Odometry) -> Result<()> {
        let Header { stamp, frame_id } = &wheels.header;
        let Some(estimate) = self.fusion.wheels(stamp.seconds(), wheels.planar(), wheels.variances()) else {
            return Ok(());
        };
        // The frames keep the driver's names, so a second robot's prefix carries over.
        let named = |name: &str, usual: &str| String::from(if name.is_empty() { usual } else { name });
        let (in_odom, base) =
            (restamp(stamp, &named(frame_id, "odom")), named(&wheels.child_frame_id, "base_link"));
        self.dead_reckoning.publish(&DeadReckoning::new(stamp.clone(), estimate.dead_reckoning))?;
        if let Some(heading) = estimate.heading {
            self.heading.publish(&messages::heading(restamp(stamp, &base), heading))?;
        }
        self.odometry.publish(&messages::odometry(in_odom.clone(), base.clone(), &estimate))?;
        let mut transforms = vec![messages::transform(in_odom.clone(), base, estimate.pose)];
        if let Some(localization) = &mut self.localization {
            transforms.extend(localization.follow(&estimate, &in_odom)?);
        }
        Ok(self
            .transforms
            .as_ref()
            .map_or(Ok(()), |publisher| publisher.publish(&TFMessage { transforms }))?)
    }
}
