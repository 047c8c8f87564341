//! command_timeout: passes `cmd_vel` on as `cmd_vel_guarded`, and sends zero when it falls silent.

use anyhow::Result;
use nav_lib::{Velocity, setting};
use r2r::Publisher;
use r2r::geometry_msgs::msg::Twist;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::bridge::TwistInbox;
use crate::convert::ToMessage as _;
use crate::ros::{Flow, Health, Node, Program, Ticker, qos};

/// The node's parameters.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    /// In seconds.
    #[default(0.25)]
    timeout: f64,
}

/// The node.
pub struct CommandTimeout {
    timeout: f64,
    commands: TwistInbox,
    guarded: Publisher<Twist>,
    last_command: f64,
    /// Zero is sent again and again, in case one is lost or the base starts late.
    repeat: Ticker,
}

impl Program for CommandTimeout {
    const NAME: &'static str = "command_timeout";
    type Parameters = Parameters;

    fn start(node: &mut Node, Parameters { timeout }: Parameters) -> Result<Self> {
        setting::positive("timeout", timeout)?;
        let (commands, guarded) =
            (TwistInbox::new(node, "cmd_vel", false)?, node.publisher("cmd_vel_guarded", qos::RELIABLE)?);
        Ok(Self { timeout, commands, guarded, last_command: f64::NEG_INFINITY, repeat: Ticker::new(0.05) })
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        if let Some(velocity) = self.commands.latest().filter(Velocity::is_finite) {
            self.last_command = node.now();
            self.guarded.publish(&velocity.to_message())?;
        } else if self.is_silent(node) && self.repeat.due(node) {
            self.guarded.publish(&Twist::default())?;
        }
        Ok(Flow::Continue)
    }

    fn health(&self, node: &Node) -> Health {
        Health::ok(if self.is_silent(node) { "holding the base still" } else { "passing commands on" })
    }

    fn stop(&mut self, _node: &mut Node) {
        self.guarded.publish(&Twist::default()).ok();
        // Nothing is sent for a process that has gone.
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
}

impl CommandTimeout {
    fn is_silent(&self, node: &Node) -> bool {
        !(0.0..=self.timeout).contains(&(node.now() - self.last_command))
    }
}
