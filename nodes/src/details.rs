//! `ardans_topic`, with what travels beside it on `ardans_details`.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::Senses;
use rufa_bags::messages as msg;

use crate::ros::{CdrPublisher, Inbox, Node, qos};

/// DDS keeps no order between topics, so senses wait for details that they overtook: until the next
/// senses come, and at most this long. A short wait would make lock step depend on the machine's load.
const PATIENCE: Duration = Duration::from_secs(2);
/// No more details are kept for senses that do not come.
const BACKLOG: usize = 20;

/// Publishes senses, each just after its details.
pub struct SensesPublisher {
    senses: CdrPublisher<msg::Senses>,
    details: CdrPublisher<msg::SensesDetails>,
}

impl SensesPublisher {
    /// `prefix` goes before both topics.
    pub fn new(node: &mut Node, prefix: &str) -> Result<Self> {
        Ok(Self {
            details: node.cdr_publisher(&format!("{prefix}ardans_details"), qos::RELIABLE)?,
            senses: node.cdr_publisher(&format!("{prefix}ardans_topic"), qos::RELIABLE)?,
        })
    }

    /// Publishes one tick.
    pub fn publish(&self, senses: &Senses) -> Result<()> {
        self.details.publish(&senses.into())?;
        Ok(self.senses.publish(&senses.into())?)
    }
}

/// Joins senses and details by their stamps.
pub struct SensesInbox {
    senses: Inbox<msg::Senses>,
    details: Inbox<msg::SensesDetails>,
    waiting: VecDeque<(Instant, msg::Senses)>,
    early: VecDeque<msg::SensesDetails>,
    /// Whether the last senses had details. A bag of the first release has none.
    expects_details: bool,
}

impl SensesInbox {
    /// Subscribes to both topics.
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            details: node.subscribe_cdr("ardans_details", qos::RELIABLE)?,
            senses: node.subscribe_cdr("ardans_topic", qos::RELIABLE)?,
            waiting: VecDeque::new(),
            early: VecDeque::new(),
            expects_details: false,
        })
    }

    /// The oldest senses that need wait no longer, and their header.
    pub fn take(&mut self, node: &mut Node) -> Option<(msg::Header, Senses)> {
        self.waiting.extend(self.senses.drain().into_iter().map(|senses| (Instant::now(), senses)));
        self.early.extend(self.details.drain());
        self.early.drain(..self.early.len().saturating_sub(BACKLOG));

        let (arrived, message) = self.waiting.front()?;
        let details = self.early.iter().rev().find(|details| details.header.stamp == message.header.stamp);
        let is_newest = self.waiting.iter().all(|(_, other)| other.header.stamp == message.header.stamp);
        let may_yet_come = details.is_none() && self.expects_details && is_newest;
        if let Some(rest) = PATIENCE.checked_sub(arrived.elapsed()).filter(|_| may_yet_come) {
            node.wake_within(rest);
            return None;
        }
        let mut senses = Senses::from(message);
        details.iter().for_each(|details| details.add_to(&mut senses));
        self.expects_details = details.is_some();
        self.waiting.pop_front().map(|(_, message)| (message.header, senses))
    }
}
