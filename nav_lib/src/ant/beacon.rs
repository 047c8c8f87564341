//! What each forager of a colony tells the others, a few times a second. docs/formats/route.md has the layout.

use std::collections::BTreeMap;

use crc::{CRC_32_ISCSI, Crc};

use super::Route;
use crate::geometry::Point;

/// A route's packet begins with `R`.
const HEAD: [u8; 2] = [b'T', 1];
/// Seconds between two beacons: of a robot that is on the route, and of one that waits or has parked.
const PERIODS: [f64; 2] = [0.25, 1.0];
/// A robot that has been silent for this many of its periods has gone, and is one more obstacle.
const SILENT_PERIODS: f64 = 12.0;
/// No more robots than this are kept in mind.
const MOST_PEERS: usize = 1000;

/// Where a forager is, with respect to the path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// It has not set out yet.
    Waiting,
    OnPath,
    /// On its way to a passing place.
    Leaving,
    Aside,
    Parked,
}

const STAGES: [Stage; 5] = [Stage::Waiting, Stage::OnPath, Stage::Leaving, Stage::Aside, Stage::Parked];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Beacon {
    pub call_sign: u32,
    pub stage: Stage,
    pub is_outbound: bool,
    pub is_moving: bool,
    pub food_is_gone: bool,
    /// Those that stand aside go on in the order of these.
    pub ticket: u32,
    /// Metres along the route from home; or, while it waits, from home in a straight line.
    pub along: f64,
    /// In the route's frame: where it is, or the passing place that it has taken.
    pub at: Point,
}

impl Beacon {
    pub fn is_working(&self) -> bool {
        !matches!(self.stage, Stage::Waiting | Stage::Parked)
    }

    fn period(&self) -> f64 {
        PERIODS[usize::from(!self.is_working())]
    }

    fn to_bytes(self, route: u32) -> Vec<u8> {
        let flags =
            u8::from(self.is_outbound) | u8::from(self.is_moving) << 1 | u8::from(self.food_is_gone) << 2;
        let [along, x, y] = [self.along, self.at.x, self.at.y].map(|metres| (metres as f32).to_bits());
        let words = [route, self.call_sign, self.ticket, along, x, y].map(u32::to_be_bytes);
        [&HEAD, &[self.stage as u8, flags], words.as_flattened()].concat()
    }

    /// With the checksum of its route.
    fn from_bytes(bytes: &[u8]) -> Option<(u32, Self)> {
        let (&[stage, flags], words) = bytes.strip_prefix(&HEAD)?.split_first_chunk()?;
        let (words, []) = words.as_chunks() else { return None };
        let [route, call_sign, ticket, along, x, y] =
            <[[u8; 4]; 6]>::try_from(words).ok()?.map(u32::from_be_bytes);
        let [along, x, y] = [along, x, y].map(|bits| f64::from(f32::from_bits(bits)));
        let [is_outbound, is_moving, food_is_gone] = [1, 2, 4].map(|bit| flags & bit != 0);
        let (stage, at) = (*STAGES.get(usize::from(stage))?, Point::new(x, y));
        let beacon = Self { call_sign, stage, is_outbound, is_moving, food_is_gone, ticket, along, at };
        (along + x + y).is_finite().then_some((route, beacon))
    }
}

/// The checksum by which beacons name a route. Robots may have heard either of its editions. It is not the
/// packets' own kind, which is the same for all bytes that end with theirs.
pub(super) fn channel_of(route: &Route) -> u32 {
    Crc::<u32>::new(&CRC_32_ISCSI).checksum(&route.for_first_release().as_ref().unwrap_or(route).to_bytes())
}

/// The beacons of one route. Each says all that there is to know of its robot, so a lost one costs only time.
#[derive(Debug, Clone, Default)]
pub(super) struct Beacons {
    pub call_sign: u32,
    route: u32,
    /// With the time when each was heard.
    heard: BTreeMap<u32, (Beacon, f64)>,
    /// This robot's, and what it last sent and when.
    own: Option<Beacon>,
    sent: Option<(Stage, f64)>,
    now: f64,
}

impl Beacons {
    pub fn new(call_sign: u32) -> Self {
        Self { call_sign, ..Self::default() }
    }

    /// Begins to listen to the robots that drive the route with this checksum, and to no others.
    pub fn tune(&mut self, route: u32) {
        *self = Self { call_sign: self.call_sign, route, now: self.now, ..Self::default() };
    }

    pub fn set_time(&mut self, now: f64) {
        self.now = now;
        self.heard.retain(|_, (beacon, then)| (now - *then).abs() < SILENT_PERIODS * beacon.period());
    }

    pub fn hear(&mut self, packet: &[u8]) {
        if let Some((route, beacon)) = Beacon::from_bytes(packet)
            && (route == self.route && beacon.call_sign != self.call_sign)
            && (self.heard.len() < MOST_PEERS || self.heard.contains_key(&beacon.call_sign))
        {
            self.heard.insert(beacon.call_sign, (beacon, self.now));
        }
    }

    pub fn peers(&self) -> impl Iterator<Item = &Beacon> + Clone {
        self.heard.values().map(|(beacon, _)| beacon)
    }

    pub fn say(&mut self, own: Beacon) {
        self.own = Some(own);
    }

    /// Falls silent, unless it has parked: that place stays taken.
    pub fn end_journey(&mut self) {
        self.own.take_if(|own| own.stage != Stage::Parked);
    }

    /// The packet that is to be sent now, if one is.
    pub fn due(&mut self) -> Option<Vec<u8>> {
        let own = self.own?;
        let is_old =
            |(stage, then): (Stage, f64)| stage != own.stage || (self.now - then).abs() >= own.period();
        self.sent.is_none_or(is_old).then(|| {
            self.sent = Some((own.stage, self.now));
            own.to_bytes(self.route)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PACKET: &[u8] = b"T\x01\x03\x05\0\0\0\x09\0\0\0\x07\0\0\0\x02\x40\x20\0\0\x3f\x80\0\0\xbf\0\0\0";

    #[test]
    fn the_layout_is_kept_and_only_a_whole_beacon_of_this_route_is_heard() {
        let (route, beacon) = Beacon::from_bytes(PACKET).unwrap();
        assert_eq!((route, beacon.call_sign, beacon.stage, beacon.ticket), (9, 7, Stage::Aside, 2));
        assert_eq!((beacon.along, beacon.at, beacon.food_is_gone), (2.5, Point::new(1.0, -0.5), true));
        assert_eq!(beacon.to_bytes(9), PACKET);

        let mut beacons = Beacons::default();
        beacons.hear(PACKET);
        beacons.tune(9);
        (0..PACKET.len()).for_each(|length| beacons.hear(&PACKET[..length]));
        beacons.hear(&Beacon { along: f64::NAN, ..beacon }.to_bytes(9));
        beacons.hear(&beacon.to_bytes(8));
        assert_eq!(beacons.peers().count(), 0);
        beacons.hear(PACKET);
        assert!(beacons.peers().eq([&beacon]));
        beacons.set_time(4.0);
        assert_eq!(beacons.peers().count(), 0);
    }
}
