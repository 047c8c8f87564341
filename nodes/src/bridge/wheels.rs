//! Velocity commands, as `Twist` or `TwistStamped`.

use std::cell::Cell;
use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::Velocity;
use r2r::Publisher;
use r2r::geometry_msgs::msg::{Twist, TwistStamped};

use crate::convert::{FromMessage as _, ToMessage as _, header};
use crate::ros::{Inbox, Node, qos};

/// A topic of velocity commands.
pub enum TwistInbox {
    /// As Jazzy's Nav2 and teleop nodes send them.
    Plain(Inbox<Twist>),
    /// As Kilted's do.
    Stamped(Inbox<TwistStamped>),
}

impl TwistInbox {
    /// Subscribes to one type or the other.
    pub fn new(node: &mut Node, topic: &str, stamped: bool) -> Result<Self> {
        Ok(if stamped {
            Self::Stamped(node.subscribe(topic, qos::SENSOR)?)
        } else {
            Self::Plain(node.subscribe(topic, qos::SENSOR)?)
        })
    }

    /// The newest command that has arrived.
    pub fn latest(&mut self) -> Option<Velocity> {
        let twist = match self {
            Self::Plain(inbox) => inbox.latest()?,
            Self::Stamped(inbox) => inbox.latest()?.twist,
        };
        Some(Velocity::from_message(&twist))
    }
}

/// Nodes take up to this long to find one another, and a launch to end once its base has gone.
const DISCOVERY: Duration = Duration::from_secs(3);

enum Outlet {
    Plain(Publisher<Twist>),
    Stamped(Publisher<TwistStamped>),
}

/// `cmd_vel`.
pub(super) struct Wheels {
    outlet: Outlet,
    /// When the topic was made, or last known to have a subscriber.
    last_heard: Cell<Instant>,
}

impl Wheels {
    pub fn new(node: &mut Node, stamped: bool) -> Result<Self> {
        let outlet = if stamped {
            Outlet::Stamped(node.publisher("cmd_vel", qos::RELIABLE)?)
        } else {
            Outlet::Plain(node.publisher("cmd_vel", qos::RELIABLE)?)
        };
        Ok(Self { outlet, last_heard: Cell::new(Instant::now()) })
    }

    pub fn command(&mut self, now: f64, velocity: Velocity) -> Result<()> {
        let twist = velocity.to_message();
        Ok(match &self.outlet {
            Outlet::Plain(publisher) => publisher.publish(&twist),
            Outlet::Stamped(publisher) => {
                publisher.publish(&TwistStamped { header: header(now, "base_link"), twist })
            }
        }?)
    }

    /// Sends zero a few times: nothing is sent again for a process that has gone.
    pub fn stop_for_good(&mut self, node: &Node) {
        for _ in 0..3 {
            if let Err(error) = self.command(node.now(), Velocity::ZERO) {
                tracing::error!("could not stop the wheels: {error}");
            }
            std::thread::sleep(Duration::from_millis(40));
        }
    }

    /// Says why the base hears nothing, if that is so.
    pub fn complaint(&self, node: &Node) -> Option<String> {
        let ([ours, other], stamped, listeners) = match &self.outlet {
            Outlet::Plain(publisher) => {
                (["Twist", "TwistStamped"], true, publisher.get_inter_process_subscription_count())
            }
            Outlet::Stamped(publisher) => {
                (["TwistStamped", "Twist"], false, publisher.get_inter_process_subscription_count())
            }
        };
        if listeners.ok()? > 0 {
            self.last_heard.set(Instant::now());
        }
        // r2r cannot say which type another node subscribes with: see clippy.toml.
        (self.last_heard.get().elapsed() > DISCOVERY).then(|| {
            format!(
                "nothing hears {} as {ours}; if the base wants {other}, set stamped_cmd_vel:={stamped}; \
                 otherwise start its driver, and give its subscription volatile QoS",
                node.resolve("cmd_vel")
            )
        })
    }
}
