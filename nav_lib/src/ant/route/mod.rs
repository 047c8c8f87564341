//! A route, and its bytes. docs/formats/route.md gives the layout.

mod bits;
mod explain;
mod packet;
mod scenes;
mod trail;
mod trail_v1;
mod trail_v2;

use super::Method;
use super::paper::Scene;
use crate::geometry::Point;
use bits::{Reader, Writer};
pub(super) use packet::{BODY_BYTES, MAX_PARTS, Reassembly};
pub(super) use trail::{Frame, Mark, Trail};

/// No packet is longer than this.
pub const MAX_PACKET_BYTES: usize = 240;
/// No route is longer than this, all its packets together.
pub const MAX_ROUTE_BYTES: usize = MAX_PARTS * MAX_PACKET_BYTES;

/// A body's first byte. The last kind came with the second version of the format.
const SCENES: u8 = 1;
const TRAIL: u8 = 2;
const OWN_TRAIL: u8 = 3;

/// Why some bytes are not a route.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RouteError {
    /// They do not begin as a route does.
    #[error("not a route: it begins with {0:#04x}, not 0x52; check where it came from")]
    NotARoute(u8),
    /// A packet's end is missing.
    #[error("cut off: {present} bytes of {expected}; send or copy it again")]
    CutOff {
        /// The bytes that are there.
        present: usize,
        /// The least that there should be.
        expected: usize,
    },
    /// A checksum or a length does not match.
    #[error("damaged: its checksum does not match; send or copy it again")]
    Damaged,
    /// A later rufa made it.
    #[error("its format version is {0}, newer than this rufa reads; upgrade rufa")]
    Newer(u8),
    /// One of its packets is not there.
    #[error("cut off: part {part} of {parts} is missing; send or copy it again")]
    MissingPart {
        /// Counted from 1.
        part: usize,
        /// How many there should be.
        parts: usize,
    },
    /// Its checksums match, but its content makes no sense.
    #[error("malformed: {0}; record it again")]
    Malformed(&'static str),
    /// It would need more packets than a route may have.
    #[error("longer than {MAX_PARTS} packets; record it as several routes")]
    TooLong,
}

#[derive(Debug, Clone, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Content {
    Scenes(Vec<Scene>),
    Trail(Trail),
}

/// The way from home to somewhere, as it travels between robots. It prints as an explanation.
#[derive(Debug, Clone, PartialEq)]
pub struct Route {
    body: Vec<u8>,
    /// Always decoded from `body`, so its maker knows no more than its hearers.
    content: Content,
}

impl Route {
    /// Reads a route's packets, joined end to end as in a route file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, RouteError> {
        packet::join(bytes)
    }

    /// Its packets, joined end to end.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.packets().concat()
    }

    /// What goes over the radio: one packet, unless the route is long.
    pub fn packets(&self) -> Vec<Vec<u8>> {
        packet::split(&self.body, self.version())
    }

    /// The same route in the first format, which every release drives. There is none if it is in
    /// that format already, or if its teacher had no compass.
    pub fn for_first_release(&self) -> Option<Self> {
        match &self.content {
            Content::Trail(trail) if trail.frame != Frame::Compass => {
                Self::new(&Content::Trail(trail.in_compass_frame()?)).ok()
            }
            _ => None,
        }
    }

    /// How it was recorded. A trail with no landmarks but its goal is dead reckoning.
    pub fn method(&self) -> Method {
        match &self.content {
            Content::Scenes(_) => Method::Paper,
            Content::Trail(trail) if trail.landmarks.is_empty() => Method::DeadReckoning,
            Content::Trail(_) => Method::Robust,
        }
    }

    /// How many scenes it has, if it is of the paper's method.
    pub fn scene_count(&self) -> Option<usize> {
        if let Content::Scenes(scenes) = &self.content { Some(scenes.len()) } else { None }
    }

    /// Its waypoints, in metres from its start: east and north, in the first format. The paper's method has none.
    pub fn path(&self) -> &[Point] {
        if let Content::Trail(trail) = &self.content { &trail.path } else { &[] }
    }

    /// Its landmarks' ids and places, in the frame of [`Route::path`]; its goal's come last.
    pub fn landmarks(&self) -> Vec<(u32, Point)> {
        let Content::Trail(trail) = &self.content else { return vec![] };
        trail.landmarks.iter().chain(&trail.goal).map(|mark| (mark.id, mark.at)).collect()
    }

    pub(super) fn new(content: &Content) -> Result<Self, RouteError> {
        let mut body = Writer::default();
        match content {
            Content::Scenes(list) => scenes::write(list, body.put(SCENES.into(), 8)),
            Content::Trail(trail) => write_trail(trail, &mut body),
        }
        Self::from_body(body.finish())
    }

    pub(super) fn content(&self) -> &Content {
        &self.content
    }

    /// The oldest version of the format that can hold it.
    fn version(&self) -> u8 {
        if self.body[0] == OWN_TRAIL { 2 } else { 1 }
    }

    /// The route in packets of this version.
    fn from_packets(body: Vec<u8>, version: u8) -> Result<Self, RouteError> {
        match (version, body.first() == Some(&OWN_TRAIL)) {
            (1, true) => Err(RouteError::Malformed("its kind is not known")),
            (2.., false) => Err(RouteError::Newer(version)),
            _ => Self::from_body(body),
        }
    }

    fn from_body(body: Vec<u8>) -> Result<Self, RouteError> {
        if body.len() > MAX_PARTS * BODY_BYTES {
            return Err(RouteError::TooLong);
        }
        let mut reader = Reader::new(&body);
        let content = match reader.take(8)? as u8 {
            SCENES => Content::Scenes(scenes::read(&mut reader)?),
            TRAIL => Content::Trail(trail_v1::read(&mut reader)?),
            OWN_TRAIL => Content::Trail(trail_v2::read(&mut reader)?),
            _ => return Err(RouteError::Malformed("its kind is not known")),
        };
        if reader.bits_left() >= 8 {
            return Err(RouteError::Malformed("bytes follow its end"));
        }
        Ok(Self { body, content })
    }
}

fn write_trail(trail: &Trail, body: &mut Writer) {
    match &trail.frame {
        Frame::Compass => trail_v1::write(trail, body.put(TRAIL.into(), 8)),
        Frame::Own { norths, compass_sigma, .. } => {
            trail_v2::write(trail, norths, *compass_sigma, body.put(OWN_TRAIL.into(), 8))
        }
    }
}

#[cfg(test)]
mod tests;
