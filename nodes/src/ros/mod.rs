//! What every node needs of ROS: a loop, parameters, diagnostics and a clean exit.
//!
//! A node is a [`Program`] on one thread. The loop waits for a message, lets the program take a
//! turn, and waits again, so nothing is shared and nothing is locked. tokio watches for signals.

mod action_server;
mod fast_dds;
mod health;
mod inbox;
mod logging;
mod manual;
mod node;
mod overrides;
mod parameter_services;
mod parameters;
mod process;
pub mod qos;
mod static_transforms;
mod ticker;

use anyhow::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use action_server::ActionServer;
pub use health::Health;
pub use inbox::{Inbox, Service};
pub use node::{CdrPublisher, Node};
pub use process::{HandOver, run};
pub use rufa_files::ros_home as home;
pub use static_transforms::StaticTransforms;
pub use ticker::Ticker;

/// What a program wants after its turn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    /// Another turn.
    Continue,
    /// To end the process with this exit status.
    Exit(u8),
}

/// The logic of one node.
pub trait Program: Sized {
    /// The node's name, unless it is remapped.
    const NAME: &'static str;

    /// The parameters, or groups of them, that may be set while the node runs.
    const LIVE_PARAMETERS: &'static [&'static str] = &[];

    /// Whether it subscribes to camera frames, which are too large for a socket's usual buffer.
    const TAKES_FRAMES: bool = false;

    /// Each field is a ROS parameter, and a nested struct is a dotted group. ROS has no null, so
    /// use no `Option`: let an empty string or 0 stand for none.
    type Parameters: Default + Serialize + DeserializeOwned;

    /// Checks the parameters, and makes the publishers and subscriptions.
    fn start(node: &mut Node, parameters: Self::Parameters) -> Result<Self>;

    /// Handles what has arrived. It is called after each message, and at least 20 times a second
    /// unless it [is idle](Program::is_idle). An error ends the process, so bad input from a topic must
    /// not give one.
    fn turn(&mut self, node: &mut Node) -> Result<Flow>;

    /// Whether it has nothing to do until a message comes, or until a turn that it has asked the
    /// [`Node`] for. It then gets only two other turns a second, which spares a small computer.
    fn is_idle(&self) -> bool {
        false
    }

    /// Takes a change to one of [`Program::LIVE_PARAMETERS`], or refuses it and changes nothing.
    fn reconfigure(&mut self, _parameters: Self::Parameters) -> Result<()> {
        Ok(())
    }

    /// Asked once a second, for `/diagnostics`. A change is logged too.
    fn health(&self, node: &Node) -> Health;

    /// Called last, after a signal, an error or a panic too.
    fn stop(&mut self, _node: &mut Node) {}
}
