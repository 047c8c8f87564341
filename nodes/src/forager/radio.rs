//! The `routes` topic.

use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::ant::{Foraging, MAX_PACKET_BYTES, MAX_ROUTE_BYTES, Route, RouteError};
use r2r::Publisher;
use r2r::rufa_msgs::msg::RoutePacket;

use super::heard::{Heard, is_edition};
use crate::ros::{Inbox, Node, qos};

/// A route is sent again this often, in real time, for links that lose packets or come up late.
const REPEAT_EVERY: Duration = Duration::from_secs(2);

pub(super) struct Radio {
    sender: Publisher<RoutePacket>,
    /// DDS gives a latched subscriber only latched publishers, so a plain one listens too.
    receivers: [Inbox<RoutePacket>; 2],
    shared: Option<Route>,
    last_sent: Option<Instant>,
    heard: Heard,
    last_fault: Option<RouteError>,
}

impl Radio {
    pub fn new(node: &mut Node) -> Result<Self> {
        let whole_route = 2 * MAX_ROUTE_BYTES / MAX_PACKET_BYTES;
        let (latched, plain) = (qos::LATCHED.keep_last(whole_route), qos::SENSOR.keep_last(whole_route));
        Ok(Self {
            sender: node.publisher("routes", latched.clone())?,
            receivers: [node.subscribe("routes", latched)?, node.subscribe("routes", plain)?],
            shared: None,
            last_sent: None,
            heard: Heard::default(),
            last_fault: None,
        })
    }

    /// Passes what has arrived to `foraging`, and gives another robot's route when it is to be kept.
    pub fn listen(&mut self, foraging: &mut Foraging) -> Option<Route> {
        let now = Instant::now();
        for packet in self.receivers.iter_mut().flat_map(Inbox::drain) {
            match foraging.hear(&packet.data) {
                Ok(Some(route)) if self.shared.as_ref().is_none_or(|own| !is_edition(&route, own)) => {
                    self.heard.take(route, now)
                }
                Err(fault) if self.last_fault.as_ref() != Some(&fault) => {
                    tracing::warn!("refused a route: {fault}");
                    self.last_fault = Some(fault);
                }
                Ok(_) | Err(_) => {}
            }
        }
        self.heard
            .change(now)
            .inspect(|route| tracing::info!("heard a route of {} bytes", route.to_bytes().len()))
    }

    /// Sends `route` from now on, in place of any other.
    pub fn share(&mut self, route: Route) {
        let bytes = route.to_bytes();
        tracing::info!("sharing a route of {} bytes: {}", bytes.len(), hex::encode(&bytes));
        (self.shared, self.last_sent) = (Some(route), None);
    }

    pub fn repeat(&mut self) -> Result<()> {
        if let Some(route) =
            self.shared.as_ref().filter(|_| self.last_sent.is_none_or(|sent| sent.elapsed() >= REPEAT_EVERY))
        {
            self.last_sent = Some(Instant::now());
            // The better edition goes first, since a forager sets off with the first that it hears.
            let editions = [Some(route.clone()), route.for_first_release()];
            editions
                .iter()
                .flatten()
                .flat_map(Route::packets)
                .try_for_each(|data| self.sender.publish(&RoutePacket { data }))?;
        }
        Ok(())
    }
}
