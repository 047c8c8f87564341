//! The `routes` and `traffic` topics.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context as _, Result};
use nav_lib::ant::{Foraging, MAX_PACKET_BYTES, MAX_ROUTE_BYTES, Route, RouteError, radio};
use r2r::Publisher;
use r2r::rufa_msgs::msg::RoutePacket;

use crate::ros::{Inbox, Node, qos};
use crate::secret;

/// Enough for one from each robot of a large colony.
const BEACONS_KEPT: usize = 200;

pub(super) struct Radio {
    sender: Publisher<RoutePacket>,
    /// DDS gives a latched subscriber only latched publishers, so a plain one listens too.
    receivers: [Inbox<RoutePacket>; 2],
    /// Only in a colony.
    traffic: Option<(Publisher<RoutePacket>, Inbox<RoutePacket>)>,
    radio: radio::Radio,
    fleet: Option<radio::Fleet>,
    /// The radio keeps real time.
    started: Instant,
    last_fault: Option<RouteError>,
}

impl Radio {
    pub fn new(node: &mut Node, key_file: &str, is_in_colony: bool) -> Result<Self> {
        let whole_route = 2 * MAX_ROUTE_BYTES / MAX_PACKET_BYTES;
        let (latched, plain) = (qos::LATCHED.keep_last(whole_route), qos::SENSOR.keep_last(whole_route));
        let beacons = qos::SENSOR.keep_last(BEACONS_KEPT);
        Ok(Self {
            sender: node.publisher("routes", latched.clone())?,
            receivers: [node.subscribe("routes", latched)?, node.subscribe("routes", plain)?],
            traffic: match is_in_colony {
                true => {
                    Some((node.publisher("traffic", beacons.clone())?, node.subscribe("traffic", beacons)?))
                }
                false => None,
            },
            radio: radio::Radio::default(),
            fleet: (!key_file.is_empty()).then(|| fleet(Path::new(key_file))).transpose()?,
            started: Instant::now(),
            last_fault: None,
        })
    }

    /// Passes what has arrived to `foraging`, and gives another robot's route when it is to be kept.
    pub fn listen(&mut self, foraging: &mut Foraging) -> Option<Route> {
        let now = self.started.elapsed().as_secs_f64();
        for beacon in self.traffic.iter_mut().flat_map(|(_, beacons)| beacons.drain()) {
            foraging.hear_beacon(&beacon.data);
        }
        for packet in self.receivers.iter_mut().flat_map(Inbox::drain) {
            let heard = match &mut self.fleet {
                Some(fleet) => fleet
                    .hear(&packet.data, self.radio.shared(), now)
                    .and_then(|signed| signed.map_or(Ok(None), |route| foraging.hear(&route.to_bytes()))),
                None if radio::is_handshake(&packet.data) => Ok(None),
                None => foraging.hear(&packet.data),
            };
            match heard {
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

    pub fn complaint(&self) -> Option<String> {
        let is_unsigned = self.fleet.as_ref()?.has_unsigned(self.started.elapsed().as_secs_f64());
        is_unsigned.then(|| "refused a route that no robot of the fleet has signed; if it is yours, give its sender the same `fleet_key_file`".into())
    }

    /// Sends `route` from now on, in place of any other.
    pub fn share(&mut self, route: Route) {
        let bytes = route.to_bytes();
        tracing::info!("sharing a route of {} bytes: {}", bytes.len(), hex::encode(&bytes));
        self.radio.share(route);
    }

    pub fn send_beacon(&self, foraging: &mut Foraging) -> Result<()> {
        let due = self.traffic.as_ref().zip(foraging.due_beacon());
        Ok(due.map_or(Ok(()), |((sender, _), data)| sender.publish(&RoutePacket { data }))?)
    }

    pub fn repeat(&mut self) -> Result<()> {
        let mut packets = self.radio.due_packets(self.started.elapsed().as_secs_f64());
        packets.extend(self.fleet.iter_mut().flat_map(radio::Fleet::take_outgoing));
        Ok(packets.into_iter().try_for_each(|data| self.sender.publish(&RoutePacket { data }))?)
    }
}

fn fleet(key_file: &Path) -> Result<radio::Fleet> {
    radio::Fleet::new(secret::read(key_file)?.as_bytes(), secret::random()?)
        .context("the fleet key is too short")
}
