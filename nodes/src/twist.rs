//! Topics of velocity commands. Some bases and tools use `Twist`, and others `TwistStamped`.
//!
//! DDS lets a process have only one type on a topic, so each end here changes its own to fit the other.

use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::Velocity;
use r2r::Publisher;
use r2r::geometry_msgs::msg::{Twist, TwistStamped};

use crate::convert::{FromMessage as _, ToMessage as _, header};
use crate::ros::{Inbox, Node, qos};

/// An inbox looks this often at who publishes, and takes as long to leave a type.
const LOOK_EVERY: Duration = Duration::from_millis(200);
/// Nodes take up to this long to find one another, and a launch to end once its base has gone.
const DISCOVERY: Duration = Duration::from_secs(3);
/// An outlet that may change its type gives each this long to be heard.
const TRIAL: Duration = Duration::from_secs(2);

fn type_name(stamped: bool) -> &'static str {
    if stamped { "TwistStamped" } else { "Twist" }
}

enum Subscription {
    Plain(Inbox<Twist>),
    Stamped(Inbox<TwistStamped>),
    /// r2r ends a subscription only when a message comes for it, so a stop is sent to that end.
    Leaving(Sender),
    None,
}

/// Takes commands of the type that is published.
pub struct TwistInbox {
    topic: String,
    stamped: bool,
    subscription: Subscription,
    last_look: Instant,
    /// A node that publishes the other type, while one publishes this.
    unheard: Option<String>,
}

impl TwistInbox {
    /// `stamped` is the type that it begins with.
    pub fn new(node: &mut Node, topic: &str, stamped: bool) -> Result<Self> {
        let subscription = subscribe(node, topic, stamped)?;
        Ok(Self { topic: topic.into(), stamped, subscription, last_look: Instant::now(), unheard: None })
    }

    /// The newest command that has arrived.
    pub fn latest(&mut self) -> Option<Velocity> {
        let twist = match &mut self.subscription {
            Subscription::Plain(inbox) => inbox.latest()?,
            Subscription::Stamped(inbox) => inbox.latest()?.twist,
            Subscription::Leaving(_) | Subscription::None => return None,
        };
        Some(Velocity::from_message(&twist))
    }

    /// Changes to the other type if only that is published. Call it on every turn.
    pub fn follow_publishers(&mut self, node: &mut Node) -> Result<()> {
        if let Subscription::Leaving(sender) = &self.subscription {
            sender.send(node.now(), Velocity::ZERO)?;
        }
        if self.last_look.elapsed() < LOOK_EVERY {
            return Ok(());
        }
        self.last_look = Instant::now();
        let wants_other = match std::mem::replace(&mut self.subscription, Subscription::None) {
            Subscription::Leaving(sender) => {
                sender.destroy(node);
                match subscribe(node, &self.topic, !self.stamped) {
                    Ok(subscription) => {
                        (self.subscription, self.stamped) = (subscription, !self.stamped);
                        tracing::info!(
                            "{} is now taken as {}",
                            node.resolve(&self.topic),
                            type_name(self.stamped)
                        );
                        false
                    }
                    // The old subscription has yet to end.
                    Err(_) => true,
                }
            }
            subscription => {
                self.subscription = subscription;
                self.is_only_other_type_published(node)
            }
        };
        if wants_other {
            self.subscription = Subscription::Leaving(Sender::new(node, &self.topic, self.stamped)?);
        }
        Ok(())
    }

    fn is_only_other_type_published(&mut self, node: &Node) -> bool {
        let publishers =
            node.ros.get_publishers_info_by_topic(&node.resolve(&self.topic), false).unwrap_or_default();
        let own_name = node.ros.name().unwrap_or_default();
        let of_type = |stamped| {
            let name = format!("geometry_msgs/msg/{}", type_name(stamped));
            publishers
                .iter()
                .find(|publisher| publisher.topic_type == name && publisher.node_name != own_name)
        };
        let (own, other) = (of_type(self.stamped), of_type(!self.stamped));
        self.unheard = own.and(other).map(|publisher| publisher.node_name.clone());
        own.is_none() && other.is_some()
    }

    /// Names a publisher that is not heard.
    pub fn complaint(&self, node: &Node) -> Option<String> {
        let [ours, other] = [self.stamped, !self.stamped].map(type_name);
        let (sender, topic) = (self.unheard.as_ref()?, node.resolve(&self.topic));
        Some(format!(
            "{sender} publishes {topic} as {other}, which is not heard while another node publishes it as {ours}; have both use one type"
        ))
    }
}

fn subscribe(node: &mut Node, topic: &str, stamped: bool) -> Result<Subscription> {
    Ok(match stamped {
        true => Subscription::Stamped(node.subscribe(topic, qos::SENSOR)?),
        false => Subscription::Plain(node.subscribe(topic, qos::SENSOR)?),
    })
}

pub(crate) enum Sender {
    Plain(Publisher<Twist>),
    Stamped(Publisher<TwistStamped>),
}

impl Sender {
    pub(crate) fn new(node: &mut Node, topic: &str, stamped: bool) -> Result<Self> {
        Ok(match stamped {
            true => Self::Stamped(node.publisher(topic, qos::RELIABLE)?),
            false => Self::Plain(node.publisher(topic, qos::RELIABLE)?),
        })
    }

    pub(crate) fn send(&self, now: f64, velocity: Velocity) -> r2r::Result<()> {
        let twist = velocity.to_message();
        match self {
            Self::Plain(publisher) => publisher.publish(&twist),
            Self::Stamped(publisher) => {
                publisher.publish(&TwistStamped { header: header(now, "base_link"), twist })
            }
        }
    }

    fn is_heard(&self) -> bool {
        let listeners = match self {
            Self::Plain(publisher) => publisher.get_inter_process_subscription_count(),
            Self::Stamped(publisher) => publisher.get_inter_process_subscription_count(),
        };
        !matches!(listeners, Ok(0))
    }

    fn destroy(self, node: &mut Node) {
        match self {
            Self::Plain(publisher) => node.ros.destroy_publisher(publisher),
            Self::Stamped(publisher) => node.ros.destroy_publisher(publisher),
        }
    }
}

/// Sends commands to a base.
pub struct TwistOutlet {
    topic: &'static str,
    stamped: bool,
    may_change: bool,
    /// There is none only while the type changes.
    sender: Option<Sender>,
    /// When the topic was made, or last known to have a subscriber.
    last_heard: Instant,
    last_change: Instant,
}

impl TwistOutlet {
    /// If it `may_change`, it tries each type in turn while nothing hears it.
    pub fn new(node: &mut Node, topic: &'static str, stamped: bool, may_change: bool) -> Result<Self> {
        let (sender, now) = (Some(Sender::new(node, topic, stamped)?), Instant::now());
        Ok(Self { topic, stamped, may_change, sender, last_heard: now, last_change: now })
    }

    /// Sends one.
    pub fn send(&self, now: f64, velocity: Velocity) -> Result<()> {
        Ok(self.sender.as_ref().map_or(Ok(()), |sender| sender.send(now, velocity))?)
    }

    /// Sends zero a few times: nothing is sent again for a process that has gone.
    pub fn stop_for_good(&self, node: &Node) {
        for _ in 0..3 {
            if let Err(error) = self.send(node.now(), Velocity::ZERO) {
                tracing::error!("could not stop the wheels: {error}");
            }
            std::thread::sleep(Duration::from_millis(40));
        }
    }

    /// Call it on every turn. r2r cannot say which type another node subscribes with: see clippy.toml.
    pub fn seek_listener(&mut self, node: &mut Node) -> Result<()> {
        if self.sender.as_ref().is_some_and(Sender::is_heard) {
            self.last_heard = Instant::now();
        } else if self.may_change && self.last_heard.max(self.last_change).elapsed() > TRIAL {
            self.sender.take().into_iter().for_each(|sender| sender.destroy(node));
            (self.stamped, self.last_change) = (!self.stamped, Instant::now());
            self.sender = Some(Sender::new(node, self.topic, self.stamped)?);
        }
        Ok(())
    }

    /// Says why the base hears nothing, if that is so.
    pub fn complaint(&self, node: &Node) -> Option<String> {
        let [ours, other] = [self.stamped, !self.stamped].map(type_name);
        let (topic, remedy) =
            (node.resolve(self.topic), "start its driver, and give its subscription volatile QoS");
        match (self.may_change, self.last_heard.elapsed()) {
            (true, silence) if silence > DISCOVERY + TRIAL => Some(format!(
                "nothing hears {topic} as Twist or as TwistStamped; check the base's topic, {remedy}"
            )),
            (false, silence) if silence > DISCOVERY => Some(format!(
                "nothing hears {topic} as {ours}; if the base wants {other}, set stamped_cmd_vel:={}; otherwise {remedy}",
                !self.stamped
            )),
            _ => None,
        }
    }
}
