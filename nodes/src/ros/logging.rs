//! The log, on standard error and on `/rosout`.

use std::fmt;
use std::io::IsTerminal as _;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

use anyhow::Result;
use r2r::Publisher;
use r2r::rcl_interfaces::msg::Log;
use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt as _};
use tracing_subscriber::util::SubscriberInitExt as _;

use super::{Node, qos};
use crate::convert::stamp;

/// So many lines may wait for the node's next turn, and are kept for late subscribers for this long.
const BACKLOG: usize = 1000;
const LIFESPAN: Duration = Duration::from_secs(10);

/// Logs at the level of ROS's own `--log-level`, and gives the lines for [`Rosout`].
pub(super) fn start() -> Receiver<Log> {
    let asked = std::env::args().skip_while(|argument| argument != "--log-level").nth(1);
    let level = asked.and_then(|level| level.rsplit(":=").next()?.parse().ok()).unwrap_or(Level::INFO);
    let logger = tracing_subscriber::fmt().with_max_level(level).with_target(false).without_time();
    let (sender, lines) = sync_channel(BACKLOG);
    // With its terminal gone, a node must still stop the wheels.
    logger
        .log_internal_errors(false)
        .with_ansi(std::io::stderr().is_terminal())
        .with_writer(std::io::stderr)
        .finish()
        .with(Copier(sender))
        .init();
    lines
}

struct Copier(SyncSender<Log>);

impl<S: Subscriber> Layer<S> for Copier {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let (about, mut msg) = (event.metadata(), String::new());
        event.record(&mut |_: &Field, value: &dyn fmt::Debug| msg += &format!("{value:?}"));
        let level = match *about.level() {
            Level::ERROR => Log::ERROR as u8,
            Level::WARN => Log::WARN as u8,
            Level::INFO => Log::INFO as u8,
            _ => Log::DEBUG as u8,
        };
        let (file, line) = (about.file().unwrap_or_default().into(), about.line().unwrap_or_default());
        self.0.try_send(Log { level, msg, file, line, ..Log::default() }).ok();
    }
}

/// r2r makes no publisher for it under Jazzy.
pub(super) struct Rosout {
    lines: Receiver<Log>,
    publisher: Option<Publisher<Log>>,
    name: String,
}

impl Rosout {
    pub fn new(node: &mut Node, lines: Receiver<Log>) -> Result<Self> {
        let is_wanted = !std::env::args().any(|argument| argument == "--disable-rosout-logs");
        let qos = qos::LATCHED.keep_last(BACKLOG).lifespan(LIFESPAN);
        let name = node.ros.fully_qualified_name()?.trim_start_matches('/').replace('/', ".");
        Ok(Self { lines, publisher: is_wanted.then(|| node.publisher("/rosout", qos)).transpose()?, name })
    }

    pub fn flush(&self, node: &Node) {
        for (line, publisher) in
            self.lines.try_iter().filter_map(|line| Some((line, self.publisher.as_ref()?)))
        {
            // There is nowhere to log that a line was lost.
            publisher.publish(&Log { stamp: stamp(node.now()), name: self.name.clone(), ..line }).ok();
        }
    }
}
