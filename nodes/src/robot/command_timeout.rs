//! command_timeout: sends zero on `cmd_vel_guarded` when `cmd_vel` falls silent, and passes it on until then.

use anyhow::Result;
use nav_lib::{Velocity, setting};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::ros::{Flow, Health, Node, Program, Ticker};
use crate::twist::{TwistInbox, TwistOutlet};

/// A guard that only watches sends so many zeros, and then leaves the base to others.
const ZEROS: u32 = 20;

/// The node's parameters; docs/nodes/command_timeout.md explains each.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    #[default(0.25)]
    timeout: f64,
    watch_only: bool,
    stamped_cmd_vel: bool,
    either_cmd_vel: bool,
}

/// The node.
pub struct CommandTimeout {
    parameters: Parameters,
    commands: TwistInbox,
    guarded: TwistOutlet,
    last_command: f64,
    zeros_owed: u32,
    /// Zero is sent again and again, in case one is lost or the base starts late.
    repeat: Ticker,
}

impl Program for CommandTimeout {
    const NAME: &'static str = "command_timeout";
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        setting::positive("timeout", parameters.timeout)?;
        Ok(Self {
            commands: TwistInbox::new(node, "cmd_vel", false)?,
            guarded: TwistOutlet::new(
                node,
                "cmd_vel_guarded",
                parameters.stamped_cmd_vel,
                parameters.either_cmd_vel,
            )?,
            parameters,
            last_command: f64::NEG_INFINITY,
            zeros_owed: 0,
            repeat: Ticker::new(0.05),
        })
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        self.commands.follow_publishers(node)?;
        self.guarded.seek_listener(node)?;
        if let Some(velocity) = self.commands.latest().filter(Velocity::is_finite) {
            self.last_command = node.now();
            // The zero that ends a move may be lost with its sender, so the debt fades only as more follow.
            self.zeros_owed =
                if velocity == Velocity::ZERO { self.zeros_owed.saturating_sub(1) } else { ZEROS };
            if !self.parameters.watch_only {
                self.guarded.send(node.now(), velocity)?;
            }
        } else if self.is_silent(node) && self.owes_zero() && self.repeat.due(node) {
            self.zeros_owed = self.zeros_owed.saturating_sub(1);
            self.guarded.send(node.now(), Velocity::ZERO)?;
        }
        Ok(Flow::Continue)
    }

    fn is_idle(&self) -> bool {
        !self.owes_zero()
    }

    fn health(&self, node: &Node) -> Health {
        Health::ok(match (self.parameters.watch_only, self.is_silent(node)) {
            (true, _) => "watching the commands",
            (false, true) => "holding the base still",
            (false, false) => "passing commands on",
        })
    }

    fn stop(&mut self, node: &mut Node) {
        if self.owes_zero() {
            self.guarded.stop_for_good(node);
        }
    }
}

impl CommandTimeout {
    fn is_silent(&self, node: &Node) -> bool {
        !(0.0..=self.parameters.timeout).contains(&(node.now() - self.last_command))
    }

    fn owes_zero(&self) -> bool {
        self.zeros_owed > 0 || !self.parameters.watch_only
    }
}
