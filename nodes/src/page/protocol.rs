//! What the browser sends, and what the server's thread and the node's share.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use hyper::body::Bytes;
use serde::Deserialize;
use tokio::sync::watch;

/// The stick counts as held for this long after each message. That outlasts two lost ones, and leaves
/// the bridge time to bring `cmd_vel` to zero within half a second.
const HELD_FOR: Duration = Duration::from_millis(170);

/// One message from the page.
#[derive(Debug, Deserialize)]
#[serde(tag = "do", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Request {
    /// From −1 to 1 each. `beat` is that of the newest state that the page has had.
    Stick {
        ahead: f64,
        left: f64,
        beat: u64,
    },
    /// The thumb has left the stick.
    LetGo,
    Stop,
    /// The last frame has been shown.
    NextFrame,
    Order {
        order: Order,
        beat: u64,
    },
}

/// A button, other than the stop.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Order {
    Record,
    RecordReturn(String),
    Save(String),
    NamePlace(String),
    NameDock(String),
    GoTo(String),
    Pause,
    Resume,
    Cancel,
    Release,
    Undo,
}

#[derive(Default)]
pub(super) struct Shared {
    /// These two are JSON objects.
    pub state: watch::Sender<String>,
    pub network: watch::Sender<String>,
    /// A JPEG.
    pub frame: watch::Sender<Bytes>,
    stick: Mutex<Option<([f64; 2], Instant)>>,
    /// It has no queue, which could be full.
    stop: AtomicBool,
}

impl Shared {
    pub fn viewers(&self) -> usize {
        self.state.receiver_count()
    }

    pub fn set_stick(&self, position: Option<[f64; 2]>) {
        if let Ok(mut stick) = self.stick.lock() {
            *stick = position.map(|position| (position, Instant::now()));
        }
    }

    /// Ahead and left, while it is held.
    pub fn stick(&self) -> Option<[f64; 2]> {
        let stick = *self.stick.lock().ok()?;
        stick.filter(|(_, heard)| heard.elapsed() < HELD_FOR).map(|(position, _)| position)
    }

    pub fn request_stop(&self) {
        self.set_stick(None);
        self.stop.store(true, Ordering::Relaxed);
    }

    pub fn take_stop(&self) -> bool {
        self.stop.swap(false, Ordering::Relaxed)
    }
}
