//! supervisor: holds the motors' enable line high only while the base driver's heartbeat lasts.
//! Hardware PWM outlives a driver that is killed or frozen, so another process must do this.

use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::setting;
use r2r::Publisher;
use r2r::std_msgs::msg::{Bool, Empty};
use rufa_drivers::wiring::Wiring;
use rufa_drivers::{Board as _, LinuxBoard, Pin};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::BoardKind;
use crate::ros::{Flow, Health, Inbox, Node, Program, qos};

/// The supervisor's parameters; docs/nodes/base_driver.md explains each.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    board: BoardKind,
    gpio_chip: String,
    #[default(16)]
    enable_pin: Pin,
    #[default(0.2)]
    timeout: f64,
}

/// The node.
pub struct Supervisor {
    /// `None` for the modelled board, which takes `motors_enabled` as its enable line.
    board: Option<LinuxBoard>,
    enable_pin: Pin,
    timeout: Duration,
    heartbeats: Inbox<Empty>,
    last_heartbeat: Option<Instant>,
    enabled: Publisher<Bool>,
}

impl Program for Supervisor {
    const NAME: &'static str = "supervisor";
    type Parameters = Parameters;

    fn start(
        node: &mut Node,
        Parameters { board, gpio_chip, enable_pin, timeout }: Parameters,
    ) -> Result<Self> {
        setting::within("timeout", timeout, 0.1, 5.0)?;
        let mut board = (board == BoardKind::Linux)
            .then(|| LinuxBoard::open(&Wiring { gpio_chip, ..Wiring::default() }))
            .transpose()?;
        board.iter_mut().try_for_each(|board| board.claim_output(enable_pin))?;
        Ok(Self {
            board,
            enable_pin,
            timeout: Duration::from_secs_f64(timeout),
            heartbeats: node.subscribe("motor_heartbeat", qos::NEWEST)?,
            last_heartbeat: None,
            enabled: node.publisher("motors_enabled", qos::RELIABLE)?,
        })
    }

    fn turn(&mut self, _node: &mut Node) -> Result<Flow> {
        self.last_heartbeat = self.heartbeats.latest().map(|_| Instant::now()).or(self.last_heartbeat);
        self.set_line(self.driver_is_alive()).map(|()| Flow::Continue)
    }

    fn health(&self, _node: &Node) -> Health {
        if self.driver_is_alive() {
            return Health::ok("the motors are enabled");
        }
        Health::error("the motors are cut, for there is no heartbeat; see why base_driver is not running")
    }

    fn stop(&mut self, _node: &mut Node) {
        if let Err(error) = self.set_line(false) {
            tracing::error!("could not cut the motors: {error:#}");
        }
    }
}

impl Supervisor {
    /// In real time, whatever the ROS clock does.
    fn driver_is_alive(&self) -> bool {
        self.last_heartbeat.is_some_and(|heard| heard.elapsed() < self.timeout)
    }

    fn set_line(&mut self, high: bool) -> Result<()> {
        self.board.iter_mut().try_for_each(|board| board.write(self.enable_pin, high))?;
        Ok(self.enabled.publish(&Bool { data: high })?)
    }
}
