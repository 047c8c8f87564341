//! The `routes` topic.

use std::time::Instant;

use anyhow::Result;
use nav_lib::ant::{Foraging, MAX_PACKET_BYTES, MAX_ROUTE_BYTES, Route, RouteError, radio};
use r2r::Publisher;
use r2r::rufa_msgs::msg::RoutePacket;

use crate::ros::{Inbox, Node, qos};

pub(super) struct Radio {
    sender: Publisher<RoutePacket>,
    /// DDS gives a latched subscriber only latched publishers, so a plain one listens too.
    receivers: [Inbox<RoutePacket>; 2],
    radio: radio::Radio,
    /// The radio keeps real time.
    started: Instant,
    last_fault: Option<RouteError>,
}

impl Radio {
    pub fn new(node: &mut Node) -> Result<Self> {
        let whole_route = 2 * MAX_ROUTE_BYTES / MAX_PACKET_BYTES;
        let (latched, plain) = (qos::LATCHED.keep_last(whole_route), qos::SENSOR.keep_last(whole_route));
        Ok(Self {
            sender: node.publisher("routes", latched.clone())?,
            receivers: [node.subscribe("routes", latched)?, node.subscribe("routes", plain)?],
            radio: radio::Radio::default(),
            started: Instant::now(),
            last_fault: None,
        })
    }

    /// Passes what has arrived to `foraging`, and gives another robot's route when it is to be kept.
    pub fn listen(&mut self, foraging: &mut Foraging) -> Option<Route> {
        let now = self.started.elapsed().as_secs_f64();
        for packet in self.receivers.iter_mut().flat_map(Inbox::drain) {
            match foraging.hear(&packet.data) {
                Ok(Some(route)) => self.radio.hear(route, now),
                Err(fault) if self.last_fault.as_ref() != Some(&fault) => {
                    tracing::warn!("refused a route: {fault}");
                    self.last_fault = Some(fault);
                }
                Ok(_) | Err(_) => {}
            }
        }
        self.radio
            .route_to_keep(now)
            .inspect(|route| tracing::info!("heard a route of {} bytes", route.to_bytes().len()))
    }

    /// Sends `route` from now on, in place of any other.
    pub fn share(&mut self, route: Route) {
        let bytes = route.to_bytes();
        tracing::info!("sharing a route of {} bytes: {}", bytes.len(), hex::encode(&bytes));
        self.radio.share(route);
    }

    pub fn repeat(&mut self) -> Result<()> {
        let packets = self.radio.due_packets(self.started.elapsed().as_secs_f64());
        Ok(packets.into_iter().try_for_each(|data| self.sender.publish(&RoutePacket { data }))?)
    }
}
