//! One open page.
//!
//! Each state that it is sent has a beat, which it sends back with what it asks. A link that has frozen
//! delivers old requests when it thaws, and their beats give them away.

use std::time::{Duration, Instant};

use futures::{SinkExt as _, StreamExt as _};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::{Notify, mpsc};
use tokio::time::timeout;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::frame::coding::CloseCode;
use tokio_tungstenite::tungstenite::protocol::{CloseFrame, Role, WebSocketConfig};

use super::protocol::{Order, Request, Shared};

const MAX_MESSAGE_BYTES: usize = 1024;
const MESSAGE_RATE: Rate = Rate { per_second: 60.0, at_once: 200.0 };
const ORDER_RATE: Rate = Rate { per_second: 4.0, at_once: 10.0 };
/// The stick, and a button, are not obeyed if their beat is older than this.
const STICK_AGE: Duration = Duration::from_millis(600);
const ORDER_AGE: Duration = Duration::from_secs(3);
/// A page that says nothing for this long, or takes nothing, has gone.
const SILENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
struct Rate {
    per_second: f64,
    at_once: f64,
}

/// A token bucket.
struct Allowance {
    rate: Rate,
    left: f64,
    counted_at: Instant,
}

impl Allowance {
    fn new(rate: Rate) -> Self {
        Self { rate, left: rate.at_once, counted_at: Instant::now() }
    }

    fn take_one(&mut self) -> bool {
        let since = std::mem::replace(&mut self.counted_at, Instant::now()).elapsed().as_secs_f64();
        self.left = (self.left + since * self.rate.per_second).min(self.rate.at_once) - 1.0;
        self.left >= 0.0
    }
}

/// Runs until the page closes, or breaks a limit.
pub(super) async fn serve(
    stream: impl AsyncRead + AsyncWrite + Unpin,
    shared: &Shared,
    orders: &mpsc::Sender<Order>,
) {
    let limits = WebSocketConfig::default()
        .max_message_size(Some(MAX_MESSAGE_BYTES))
        .max_frame_size(Some(MAX_MESSAGE_BYTES));
    let (mut outgoing, mut incoming) =
        WebSocketStream::from_raw_socket(stream, Role::Server, Some(limits)).await.split();
    let (opened, wants_frame, mut has_stick) = (Instant::now(), Notify::new(), false);

    let listen = async {
        let (mut messages, mut buttons) = (Allowance::new(MESSAGE_RATE), Allowance::new(ORDER_RATE));
        let age =
            |beat: u64| opened.elapsed().checked_sub(Duration::from_millis(beat)).unwrap_or(Duration::MAX);
        loop {
            let request = match timeout(SILENCE, incoming.next()).await {
                Ok(Some(Ok(_))) if !messages.take_one() => return (CloseCode::Policy, "too many messages"),
                Ok(Some(Ok(Message::Text(text)))) => serde_json::from_str(&text).ok(),
                Ok(Some(Ok(Message::Ping(_) | Message::Pong(_)))) => continue,
                Ok(Some(Ok(Message::Binary(_) | Message::Frame(_)))) => None,
                Ok(Some(Err(_))) => return (CloseCode::Size, "a message was too long, or damaged"),
                Ok(Some(Ok(Message::Close(_))) | None) | Err(_) => return (CloseCode::Away, "gone"),
            };
            match request {
                Some(Request::Stick { ahead, left, beat }) if age(beat) < STICK_AGE => {
                    has_stick = true;
                    shared.set_stick(Some([ahead, left].map(|share| share.clamp(-1.0, 1.0))));
                }
                Some(Request::LetGo) if std::mem::take(&mut has_stick) => shared.set_stick(None),
                Some(Request::Stop) => shared.request_stop(),
                Some(Request::NextFrame) => wants_frame.notify_one(),
                Some(Request::Order { .. }) if !buttons.take_one() => {
                    return (CloseCode::Policy, "too many orders");
                }
                Some(Request::Order { order, beat }) if age(beat) < ORDER_AGE => drop(orders.try_send(order)),
                Some(_) => {}
                None => return (CloseCode::Invalid, "a message was not understood"),
            }
        }
    };
    let tell = async {
        let (mut state, mut network, mut frame) =
            (shared.state.subscribe(), shared.network.subscribe(), shared.frame.subscribe());
        network.mark_changed();
        // One frame is on its way at a time, so that a slow link drops frames and does not delay the beats.
        let mut may_send_frame = false;
        loop {
            let message = tokio::select! {
                _ = state.changed() => Message::text(format!(r#"{{"beat":{},"state":{}}}"#, opened.elapsed().as_millis(), *state.borrow_and_update())),
                _ = network.changed() => Message::text(format!(r#"{{"network":{}}}"#, Some(network.borrow_and_update().as_str()).filter(|json| !json.is_empty()).unwrap_or("null"))),
                _ = frame.changed(), if may_send_frame => {
                    may_send_frame = false;
                    Message::Binary(frame.borrow_and_update().clone())
                }
                () = wants_frame.notified() => {
                    may_send_frame = true;
                    continue;
                }
            };
            if !matches!(timeout(SILENCE, outgoing.send(message)).await, Ok(Ok(()))) {
                return (CloseCode::Away, "gone");
            }
        }
    };
    let (code, reason) = tokio::select! {
        ending = listen => ending,
        ending = tell => ending,
    };
    if has_stick {
        shared.set_stick(None);
    }
    timeout(
        Duration::from_secs(1),
        outgoing.send(Message::Close(Some(CloseFrame { code, reason: reason.into() }))),
    )
    .await
    .ok();
}
