//! A thin handle on the r2r node.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow};
use futures::StreamExt as _;
use r2r::{Publisher, PublisherUntyped, QosProfile, WrappedServiceTypeSupport, WrappedTypesupport};
use rufa_bags::Message;

use super::overrides::{Override, Overrides};
use super::{Inbox, Service};

/// The longest wait between turns, which bounds how late a signal is noticed.
const LONGEST_WAIT: Duration = Duration::from_millis(50);
/// The same for an idle program, whose wheels already stand.
const IDLE_WAIT: Duration = Duration::from_millis(500);

/// A node on the ROS graph.
pub struct Node {
    /// For what this handle does not wrap.
    pub ros: r2r::Node,
    pub(super) simulated_time: bool,
    pub(super) overrides: BTreeMap<String, Override>,
    wait: Duration,
}

impl Node {
    pub(super) fn new(name: &str, overrides: &Overrides) -> Result<Self> {
        let ros = r2r::Node::create(context()?, name, "")
            .context("cannot join the ROS graph; check the node's name and namespace")?;
        let full_name = ros.fully_qualified_name()?;
        overrides.warn_of_misses(&full_name);
        Ok(Self { ros, simulated_time: false, overrides: overrides.for_node(&full_name), wait: IDLE_WAIT })
    }

    /// Whether the command line, or one of its files, sets this parameter.
    pub fn is_given(&self, parameter: &str) -> bool {
        self.overrides.contains_key(parameter)
    }

    /// Seconds on the ROS clock: `/clock` under `use_sim_time`, where it is 0 until first heard.
    pub fn now(&self) -> f64 {
        let now = self.ros.get_ros_clock().lock().ok().and_then(|mut clock| clock.get_now().ok());
        now.unwrap_or_default().as_secs_f64()
    }

    /// Subscribes to a topic.
    pub fn subscribe<T: WrappedTypesupport + 'static>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Inbox<T>> {
        Ok(Inbox::new(self.ros.subscribe(topic, qos).with_context(|| bad_name(topic))?))
    }

    /// Advertises a topic.
    pub fn publisher<T: WrappedTypesupport>(&mut self, topic: &str, qos: QosProfile) -> Result<Publisher<T>> {
        self.ros.create_publisher(topic, qos).with_context(|| bad_name(topic))
    }

    /// As [`Node::subscribe`], for a message of `rufa_bags`.
    pub fn subscribe_cdr<M: Message + 'static>(&mut self, topic: &str, qos: QosProfile) -> Result<Inbox<M>> {
        let bytes = self.ros.subscribe_raw(topic, M::TYPE, qos).with_context(|| bad_name(topic))?;
        let decode = |bytes: Vec<u8>| M::decode(&bytes).inspect_err(|error| tracing::warn!("{error}")).ok();
        Ok(Inbox::new(bytes.map(decode).filter_map(std::future::ready)))
    }

    /// As [`Node::publisher`], for a message of `rufa_bags`.
    pub fn cdr_publisher<M: Message>(&mut self, topic: &str, qos: QosProfile) -> Result<CdrPublisher<M>> {
        let publisher = self.ros.create_publisher_untyped(topic, M::TYPE, qos);
        Ok(CdrPublisher(publisher.with_context(|| bad_name(topic))?, PhantomData))
    }

    /// Offers a service.
    pub fn service<S: WrappedServiceTypeSupport + 'static>(&mut self, name: &str) -> Result<Service<S>> {
        let requests =
            self.ros.create_service(name, QosProfile::services_default()).with_context(|| bad_name(name))?;
        Ok(Service { requests: Inbox::new(requests) })
    }

    /// A relative topic's full name, after the command line's remappings, for messages to people.
    pub fn resolve(&self, topic: &str) -> String {
        let namespace = self.ros.namespace().unwrap_or_default();
        let in_full = |name: &str| {
            if name.starts_with('/') {
                name.to_owned()
            } else {
                format!("{}/{name}", namespace.trim_end_matches('/'))
            }
        };
        let arguments: Vec<String> = std::env::args().collect();
        let rules = arguments.windows(2).filter(|pair| pair[0] == "-r" || pair[0] == "--remap");
        let remapped = rules
            .filter_map(|pair| pair[1].split_once(":="))
            .find(|(from, _)| in_full(from) == in_full(topic));
        in_full(remapped.map_or(topic, |(_, to)| to))
    }

    /// Asks for the next turn within this much real time, whether or not a message comes.
    pub fn wake_within(&mut self, wait: Duration) {
        self.wait = self.wait.min(wait);
    }

    /// Asks for a turn when the ROS clock reaches `time`.
    pub fn wake_at(&mut self, time: f64) {
        // Simulated time moves only with a message on /clock, which gives a turn anyway.
        if !self.simulated_time {
            self.wake_within(Duration::try_from_secs_f64(time - self.now()).unwrap_or_default());
        }
    }

    pub(super) fn wait_for_work(&mut self, is_idle: bool) {
        let wait = std::mem::replace(&mut self.wait, IDLE_WAIT);
        self.ros.spin_once(if is_idle { wait } else { wait.min(LONGEST_WAIT) });
    }
}

/// r2r panics at arguments that rcl refuses.
fn context() -> Result<r2r::Context> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let context = std::panic::catch_unwind(r2r::Context::create);
    std::panic::set_hook(hook);
    Ok(context.map_err(|cause| {
        let cause = cause.downcast_ref::<String>().map_or("", |cause| cause.trim());
        anyhow!("ROS cannot start with these arguments, or with their files; correct what it names: {cause}")
    })??)
}

/// A topic on which a message of `rufa_bags` is published.
pub struct CdrPublisher<M>(PublisherUntyped, PhantomData<M>);

impl<M: Message> CdrPublisher<M> {
    /// Sends one.
    pub fn publish(&self, message: &M) -> r2r::Result<()> {
        self.0.publish_raw(&message.encode())
    }
}

fn bad_name(name: &str) -> String {
    format!("cannot use `{name}`; a ROS name has letters, digits, `_` and `/`, and one type in a node")
}
