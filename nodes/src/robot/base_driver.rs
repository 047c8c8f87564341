//! base_driver: `cmd_vel` to the motors, and the sensors to ROS's standard messages.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use nav_lib::Velocity;
use r2r::Publisher;
use r2r::sensor_msgs::msg::Range;
use r2r::std_msgs::msg::{Bool, Empty};
use rufa_drivers::wiring::{CompassChip, Wiring};
use rufa_drivers::{Base, Board, LinuxBoard, MAX_RANGE};
use serde::{Deserialize, Serialize};

use super::{BaseTopics, BoardKind};
use crate::ros::{Flow, HandOver, Health, Inbox, Node, Program, qos};
use crate::twist::TwistInbox;

const POLL_PERIOD: Duration = Duration::from_millis(10);
const HEARTBEAT_PERIOD: Duration = Duration::from_millis(40);
/// A frozen supervisor would leave the enable line high, so the driver watches it in turn.
const SUPERVISOR_TIMEOUT: Duration = Duration::from_millis(250);

/// The driver's parameters; docs/nodes/base_driver.md explains each.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Parameters {
    #[serde(flatten)]
    wiring: Wiring,
    board: BoardKind,
    pub model: ModelParameters,
    frame_prefix: String,
}

/// The modelled robot is wired as the defaults are, whatever the other parameters say.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct ModelParameters {
    pub world: String,
    pub compass: CompassChip,
    pub mirrored_compass: bool,
    /// Along x, in tesla.
    pub hard_iron: f64,
}

/// A board that the driver can run on.
pub trait Hardware: Sized {
    /// Takes the devices.
    fn open(node: &mut Node, parameters: &Parameters) -> Result<Self>;

    /// The devices.
    fn board(&mut self) -> &mut dyn Board;

    /// Called before each poll. A board that keeps a time of its own moves it on, and gives it.
    fn step(&mut self, _is_enabled: bool) -> Result<Option<f64>> {
        Ok(None)
    }
}

impl Hardware for LinuxBoard {
    fn open(_node: &mut Node, parameters: &Parameters) -> Result<Self> {
        // The models stand on the simulator, which a real robot's nodes do not link.
        ensure!(parameters.board == BoardKind::Linux, HandOver("model_base_driver"));
        Ok(Self::open(&parameters.wiring)?)
    }

    fn board(&mut self) -> &mut dyn Board {
        self
    }
}

/// The node.
pub struct BaseDriver<H = LinuxBoard> {
    hardware: H,
    /// The board's own time, if it keeps one.
    board_time: Option<f64>,
    base: Base,
    topics: BaseTopics,
    commands: TwistInbox,
    heartbeat: Publisher<Empty>,
    supervisor: Inbox<Bool>,
    enabled_at: Option<Instant>,
    started: Instant,
    last_poll: Instant,
    last_heartbeat: Instant,
}

impl<H: Hardware> Program for BaseDriver<H> {
    const NAME: &'static str = "base_driver";
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        parameters.wiring.check()?;
        let (mut hardware, Parameters { wiring, frame_prefix, .. }) =
            (H::open(node, &parameters)?, parameters);
        let hc_sr04 =
            Range { field_of_view: 0.52, min_range: 0.02, max_range: MAX_RANGE as f32, ..Default::default() };
        let sonars = wiring.sonars.fitted().into_iter().map(|(place, ..)| (place, hc_sr04.clone()));
        let topics = BaseTopics::new(node, "", &frame_prefix, sonars)?;
        let base = Base::open(hardware.board(), wiring)?;
        base.compass_name().inspect(|name| tracing::info!("the compass is a {name}"));
        let now = Instant::now();
        Ok(Self {
            hardware,
            board_time: None,
            base,
            topics,
            commands: TwistInbox::new(node, "cmd_vel", false)?,
            heartbeat: node.publisher("motor_heartbeat", qos::NEWEST)?,
            supervisor: node.subscribe("motors_enabled", qos::NEWEST)?,
            enabled_at: None,
            started: now,
            last_poll: now,
            last_heartbeat: now,
        })
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        if let Some(enabled) = self.supervisor.latest() {
            self.enabled_at = enabled.data.then(Instant::now);
        }
        self.commands.follow_publishers(node)?;
        let command = self.commands.latest();
        if let Some(velocity) = if self.is_enabled() { command } else { Some(Velocity::ZERO) } {
            self.base.command(self.control_time(), velocity);
        }
        if self.last_poll.elapsed() >= POLL_PERIOD {
            self.last_poll = Instant::now();
            self.poll(node)?;
        }
        node.wake_within(POLL_PERIOD.saturating_sub(self.last_poll.elapsed()));
        Ok(Flow::Continue)
    }

    fn health(&self, _node: &Node) -> Health {
        let faults: Vec<String> = self.base.faults().map(ToString::to_string).collect();
        let health = match &faults[..] {
            [] if self.is_enabled() => Health::ok("driving"),
            [] => Health::error("the motors are not enabled; start the supervisor node"),
            faults => Health::error(faults.join(". Also, ")),
        };
        health.with("compass", self.base.compass_name().unwrap_or("none"))
    }

    fn stop(&mut self, _node: &mut Node) {
        if let Err(fault) = self.base.stop(self.hardware.board()) {
            tracing::error!("could not stop the motors: {fault}");
        }
    }
}

impl<H: Hardware> BaseDriver<H> {
    fn is_enabled(&self) -> bool {
        self.enabled_at.is_some_and(|heard| heard.elapsed() < SUPERVISOR_TIMEOUT)
    }

    /// Not the ROS clock, which jumps when a Pi first learns the time.
    fn control_time(&self) -> f64 {
        self.board_time.unwrap_or(self.started.elapsed().as_secs_f64())
    }

    fn poll(&mut self, node: &Node) -> Result<()> {
        self.board_time = self.hardware.step(self.enabled_at.is_some())?;
        let (time, now) = (self.board_time.unwrap_or(node.now()), self.control_time());
        self.topics.publish(time, &self.base.poll(self.hardware.board(), now)?)?;
        // Sent from the control loop itself, so that it stops when the loop does.
        if self.last_heartbeat.elapsed() >= HEARTBEAT_PERIOD {
            self.last_heartbeat = Instant::now();
            self.heartbeat.publish(&Empty {})?;
        }
        Ok(())
    }
}
