//! `/tf_static`, which says where the sensors are.

use anyhow::Result;
use nav_lib::robot::Mountings;
use rufa_bags::messages::TFMessage;

use super::{Inbox, Node, qos};

/// All that has been heard of it.
pub struct StaticTransforms {
    inbox: Inbox<TFMessage>,
    mountings: Mountings,
}

impl StaticTransforms {
    /// Subscribes as tf2 does, deeply enough for one message from each of many publishers.
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            inbox: node.subscribe_cdr("/tf_static", qos::LATCHED.keep_last(100))?,
            mountings: Mountings::default(),
        })
    }

    /// Takes what has arrived. Call it on every turn.
    pub fn listen(&mut self) -> &Mountings {
        self.inbox.drain().iter().for_each(|message| message.add_to(&mut self.mountings));
        &self.mountings
    }
}
