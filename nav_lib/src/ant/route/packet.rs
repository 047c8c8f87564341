//! The envelope round each part of a route's body.
//!
//! The magic byte, the version, the length and the closing checksum keep their places in every
//! version, so that any rufa can tell a newer packet from a damaged one.

use std::collections::VecDeque;

use crc::{CRC_16_IBM_3740, CRC_32_ISO_HDLC, Crc};

use super::{MAX_PACKET_BYTES, Route, RouteError};

const MAGIC: u8 = b'R';
const NEWEST_VERSION: u8 = 3;
const HEADER_BYTES: usize = 7;
const CHECKSUM_BYTES: usize = 4;
/// How much of a body one packet carries.
pub(in crate::ant) const BODY_BYTES: usize = MAX_PACKET_BYTES - HEADER_BYTES - CHECKSUM_BYTES;
/// The most packets in one route: 1.9 km of scenery.
pub(in crate::ant) const MAX_PARTS: usize = 255;
/// The same in the first two versions, which is several kilometres of markers.
pub(in crate::ant) const MAX_PLAIN_PARTS: usize = 64;
/// How many routes may be half heard at once.
const MAX_UNFINISHED: usize = 8;

pub(super) const CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const TAG: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

struct Part<'a> {
    version: u8,
    /// The whole body's checksum, which tells one route's parts from another's.
    tag: u16,
    index: usize,
    count: usize,
    body: &'a [u8],
}

pub(super) fn most_parts(version: u8) -> usize {
    if version < 3 { MAX_PLAIN_PARTS } else { MAX_PARTS }
}

pub(super) fn split(body: &[u8], version: u8) -> Vec<Vec<u8>> {
    let ([tag_high, tag_low], count) = (TAG.checksum(body).to_be_bytes(), body.len().div_ceil(BODY_BYTES));
    let seal = |(index, part): (usize, &[u8])| {
        let length = HEADER_BYTES + part.len() + CHECKSUM_BYTES;
        let mut packet =
            [&[MAGIC, version, length as u8, index as u8, count as u8, tag_high, tag_low], part].concat();
        packet.extend(CHECKSUM.checksum(&packet).to_be_bytes());
        packet
    };
    body.chunks(BODY_BYTES).enumerate().map(seal).collect()
}

/// The route that packets joined end to end carry.
pub(super) fn join(bytes: &[u8]) -> Result<Route, RouteError> {
    let (first, mut rest) = open(bytes)?;
    let mut whole = Unfinished::expecting(&first);
    whole.add(&first);
    while !rest.is_empty() {
        let part;
        (part, rest) = open(rest)?;
        if !whole.owns(&part) {
            return Err(RouteError::Malformed("it holds parts of two routes"));
        }
        whole.add(&part);
    }
    whole.route()
}

/// The packet at the start of `bytes`, and what follows it.
fn open(bytes: &[u8]) -> Result<(Part<'_>, &[u8]), RouteError> {
    let shortest = HEADER_BYTES + CHECKSUM_BYTES;
    let (version, length) = match *bytes {
        [first, ..] if first != MAGIC => return Err(RouteError::NotARoute(first)),
        [_, version, length, ..] => (version, usize::from(length)),
        _ => return Err(RouteError::CutOff { present: bytes.len(), expected: shortest }),
    };
    let (packet, rest) = bytes
        .split_at_checked(length)
        .ok_or(RouteError::CutOff { present: bytes.len(), expected: length })?;
    let (sealed, checksum) = packet.split_last_chunk().ok_or(RouteError::Damaged)?;
    if CHECKSUM.checksum(sealed) != u32::from_be_bytes(*checksum) {
        return Err(RouteError::Damaged);
    }
    match *sealed {
        [_, 1..=NEWEST_VERSION, _, index, count, tag_high, tag_low, ref body @ ..]
            if index < count && usize::from(count) <= most_parts(version) =>
        {
            Ok((
                Part {
                    version,
                    tag: u16::from_be_bytes([tag_high, tag_low]),
                    index: index.into(),
                    count: count.into(),
                    body,
                },
                rest,
            ))
        }
        _ if version > 1 => Err(RouteError::Newer(version)),
        _ => Err(RouteError::Malformed("a packet's header is impossible")),
    }
}

#[derive(Debug)]
struct Unfinished {
    version: u8,
    tag: u16,
    parts: Vec<Option<Vec<u8>>>,
}

impl Unfinished {
    fn expecting(part: &Part) -> Self {
        Self { version: part.version, tag: part.tag, parts: vec![None; part.count] }
    }

    fn owns(&self, part: &Part) -> bool {
        (self.version, self.tag, self.parts.len()) == (part.version, part.tag, part.count)
    }

    fn add(&mut self, part: &Part) {
        self.parts[part.index] = Some(part.body.into());
    }

    fn route(&self) -> Result<Route, RouteError> {
        if let Some(missing) = self.parts.iter().position(Option::is_none) {
            return Err(RouteError::MissingPart { part: missing + 1, parts: self.parts.len() });
        }
        let body: Vec<u8> = self.parts.iter().flatten().flatten().copied().collect();
        if TAG.checksum(&body) == self.tag {
            Route::from_packets(body, self.version)
        } else {
            Err(RouteError::Damaged)
        }
    }
}

/// Puts routes together from packets that come in any order, twice, or mixed with other routes'.
#[derive(Debug, Default)]
pub(in crate::ant) struct Reassembly {
    unfinished: VecDeque<Unfinished>,
}

impl Reassembly {
    /// Gives the route if `packet` completes one.
    pub fn add(&mut self, packet: &[u8]) -> Result<Option<Route>, RouteError> {
        let (part, []) = open(packet)? else { return Route::from_bytes(packet).map(Some) };
        let known = self.unfinished.iter().position(|route| route.owns(&part));
        let mut route =
            known.and_then(|at| self.unfinished.remove(at)).unwrap_or_else(|| Unfinished::expecting(&part));
        route.add(&part);
        match route.route() {
            Err(RouteError::MissingPart { .. }) => {
                self.unfinished.push_front(route);
                self.unfinished.truncate(MAX_UNFINISHED);
                Ok(None)
            }
            whole => whole.map(Some),
        }
    }
}
