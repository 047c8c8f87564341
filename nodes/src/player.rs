//! player: publishes a bag's messages as they were recorded, and `/clock` with them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use r2r::rosgraph_msgs::msg::Clock;
use r2r::{Publisher, PublisherUntyped};
use rufa_bags::{Bag, Topic};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::convert::stamp;
use crate::ros::{Flow, Health, Node, Program, qos};

/// Messages that are read ahead.
const READ_AHEAD: usize = 16;
/// The longest that the clock stands still between messages.
const CLOCK_INTERVAL: Duration = Duration::from_millis(25);
/// How long subscribers are given to find the player before it plays, and to fetch the last messages after.
const GRACE: Duration = Duration::from_secs(1);

/// The node's parameters.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    bag: String,
    /// The only topics to play; it waits until each has a subscriber. Empty plays all, unasked.
    topics: Vec<String>,
    #[default(1.0)]
    speed: f64,
}

struct Message {
    topic: Topic,
    seconds: f64,
    bytes: Vec<u8>,
}

enum State {
    /// Since when every subscriber has been there.
    Waiting(Instant),
    Playing(Instant),
    Ended(Instant),
}

/// The node.
pub struct Player {
    parameters: Parameters,
    publishers: BTreeMap<Topic, PublisherUntyped>,
    clock: Publisher<Clock>,
    messages: Receiver<Message>,
    next: Option<Message>,
    first_time: f64,
    state: State,
}

impl Program for Player {
    const NAME: &'static str = "player";
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        ensure!(!parameters.bag.is_empty(), "`bag` is empty; name a bag's folder");
        nav_lib::setting::within("speed", parameters.speed, 0.001, 1000.0)?;
        let bag = Bag::open(Path::new(&parameters.bag))?;
        let survey = bag.survey()?;
        survey.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let names: Vec<&str> = survey.counts.keys().map(|topic| topic.name.as_str()).collect();
        if let Some(unknown) = parameters.topics.iter().find(|name| !names.contains(&name.as_str())) {
            bail!("`topics`: {}", rufa_files::unknown_name("topic", unknown, &names));
        }

        let mut publishers = BTreeMap::new();
        let is_wanted = |name: &String| {
            name != "/clock" && (parameters.topics.is_empty() || parameters.topics.contains(name))
        };
        // r2r panics on a name with a NUL in it.
        for topic in survey.counts.keys().filter(|topic| is_wanted(&topic.name) && !topic.name.contains('\0'))
        {
            let qos = if topic.name == "/tf_static" { qos::LATCHED } else { qos::RELIABLE };
            match node.ros.create_publisher_untyped(&topic.name, &topic.kind, qos.keep_last(100)) {
                Ok(publisher) => drop(publishers.insert(topic.clone(), publisher)),
                Err(error) => {
                    tracing::warn!("{} is left out ({error}); `ros2 bag play` plays any type", topic.name)
                }
            }
        }
        let (sender, messages) = sync_channel(READ_AHEAD);
        // It ends with the bag, or when the player no longer listens. The survey has told of any loss.
        std::thread::spawn(move || {
            bag.read(|record| {
                let message = Message {
                    topic: record.topic.clone(),
                    seconds: record.seconds(),
                    bytes: record.bytes.into(),
                };
                anyhow::Ok(sender.send(message)?)
            })
        });
        Ok(Self {
            parameters,
            publishers,
            clock: node.publisher("/clock", qos::RELIABLE)?,
            next: messages.recv().ok(),
            messages,
            first_time: survey.span.unwrap_or_default().0,
            state: State::Waiting(Instant::now()),
        })
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        match self.state {
            State::Waiting(_) if self.unheard().is_some() => self.state = State::Waiting(Instant::now()),
            State::Waiting(since) if since.elapsed() >= GRACE => self.state = State::Playing(Instant::now()),
            State::Playing(_) if self.next.is_none() => self.state = State::Ended(Instant::now()),
            State::Playing(since) => self.play(node, since.elapsed())?,
            State::Ended(since) if since.elapsed() >= GRACE => return Ok(Flow::Exit(0)),
            State::Waiting(_) | State::Ended(_) => {}
        }
        Ok(Flow::Continue)
    }

    fn health(&self, _node: &Node) -> Health {
        match (&self.state, self.unheard()) {
            (State::Waiting(_), Some(topic)) => {
                Health::warning(format!("waiting for a subscriber to {topic}"))
            }
            _ => Health::ok("playing"),
        }
    }
}

impl Player {
    /// A topic that was asked for, and that nobody listens to.
    fn unheard(&self) -> Option<&str> {
        let mut awaited = self.publishers.iter().filter(|_| !self.parameters.topics.is_empty());
        let unheard =
            awaited.find(|(_, publisher)| matches!(publisher.get_inter_process_subscription_count(), Ok(0)));
        unheard.map(|(topic, _)| topic.name.as_str())
    }

    /// Publishes the next message if it is due, and the clock in any case.
    fn play(&mut self, node: &mut Node, elapsed: Duration) -> Result<()> {
        let now = self.first_time + elapsed.as_secs_f64() * self.parameters.speed;
        let due = self.next.as_ref().map_or(now, |next| next.seconds);
        self.clock.publish(&Clock { clock: stamp(now.min(due)) })?;
        if let Some(message) = self.next.take_if(|next| next.seconds <= now) {
            self.publishers
                .get(&message.topic)
                .map_or(Ok(()), |publisher| publisher.publish_raw(&message.bytes))?;
            self.next = self.messages.recv().ok();
        }
        node.wake_within(
            Duration::try_from_secs_f64((due - now) / self.parameters.speed)
                .unwrap_or_default()
                .min(CLOCK_INTERVAL),
        );
        Ok(())
    }
}
