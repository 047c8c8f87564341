//! A route, and its bytes. docs/formats/route.md gives the layout.

mod bits;
mod explain;
mod packet;
mod scenery;
mod scenes;
mod trail;
mod trail_v1;
mod trail_v2;
mod trail_v3;

use std::cmp::Ordering;

use super::Method;
use super::paper::Scene;
use crate::geometry::Point;
use bits::{Reader, Writer};
pub(super) use packet::{BODY_BYTES, MAX_PARTS, MAX_PLAIN_PARTS, Reassembly};
pub(super) use scenery::{Keyframe, Scenery};
pub(super) use trail::{Frame, Mark, Trail};

/// No packet is longer than this.
pub const MAX_PACKET_BYTES: usize = 240;
/// No route is longer than this, all its packets together.
pub const MAX_ROUTE_BYTES: usize = MAX_PARTS * MAX_PACKET_BYTES;

/// A body's first byte. The last two kinds came with the second and third versions of the format.
const SCENES: u8 = 1;
const TRAIL: u8 = 2;
const OWN_TRAIL: u8 = 3;
const SCENIC_TRAIL: u8 = 4;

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
    #[error("longer than a route can be; record it as several routes")]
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
    /// that format already, if its teacher had no compass, or if it goes by scenery alone.
    pub fn for_first_release(&self) -> Option<Self> {
        match &self.content {
            Content::Trail(trail) if self.version() > 1 && !trail.is_by_scenery_alone() => {
                Self::new(&Content::Trail(trail.in_compass_frame()?)).ok()
            }
            _ => None,
        }
    }

    /// How it was recorded. A trail with no scenery, and no landmarks but its goal, is dead reckoning.
    pub fn method(&self) -> Method {
        match &self.content {
            Content::Scenes(_) => Method::Paper,
            Content::Trail(trail) if trail.landmarks.is_empty() && trail.scenery.is_none() => {
                Method::DeadReckoning
            }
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

    /// How many views of the scenery it has, on the way out.
    pub fn view_count(&self) -> usize {
        let Content::Trail(Trail { scenery: Some(scenery), .. }) = &self.content else { return 0 };
        scenery.keyframes.len()
    }

    /// Whether it can be driven only from its start to its end: it is of the paper's method, or it goes
    /// by scenery alone and has no way back.
    pub fn is_one_way(&self) -> bool {
        match &self.content {
            Content::Trail(trail) => trail.is_by_scenery_alone() && trail.way_back.is_none(),
            Content::Scenes(_) => true,
        }
    }

    /// The same route, with `back` as the way from its end to its start, in place of any that it had.
    pub fn with_way_back(&self, back: &Self) -> Result<Self, RouteError> {
        let (Content::Trail(trail), Content::Trail(back)) = (&self.content, &back.content) else {
            return Err(RouteError::Malformed("a route of the paper's method goes one way"));
        };
        let way_back = Some(Trail { way_back: None, ..back.clone() }.into());
        Self::new(&Content::Trail(Trail { way_back, ..trail.clone() }))
    }

    pub(super) fn new(content: &Content) -> Result<Self, RouteError> {
        let mut body = Writer::default();
        match content {
            Content::Scenes(list) => scenes::write(list, body.put(SCENES.into(), 8)),
            Content::Trail(trail @ Trail { scenery: None, way_back: None, .. }) => {
                write_trail(trail, &mut body)
            }
            Content::Trail(trail) => trail_v3::write(trail, body.put(SCENIC_TRAIL.into(), 8)),
        }
        Self::from_body(body.finish())
    }

    pub(super) fn content(&self) -> &Content {
        &self.content
    }

    /// The oldest version of the format that can hold it.
    fn version(&self) -> u8 {
        version_of(&self.body)
    }

    /// The route in packets of this version.
    fn from_packets(body: Vec<u8>, version: u8) -> Result<Self, RouteError> {
        match version.cmp(&version_of(&body)) {
            Ordering::Less => Err(RouteError::Malformed("its kind is not known")),
            Ordering::Greater => Err(RouteError::Newer(version)),
            Ordering::Equal => Self::from_body(body),
        }
    }

    fn from_body(body: Vec<u8>) -> Result<Self, RouteError> {
        if body.len() > packet::most_parts(version_of(&body)) * BODY_BYTES {
            return Err(RouteError::TooLong);
        }
        let mut reader = Reader::new(&body);
        let content = match reader.take(8)? as u8 {
            SCENES => Content::Scenes(scenes::read(&mut reader)?),
            SCENIC_TRAIL => Content::Trail(trail_v3::read(&mut reader)?),
            kind => Content::Trail(read_trail(kind, &mut reader)?),
        };
        if reader.bits_left() >= 8 {
            return Err(RouteError::Malformed("bytes follow its end"));
        }
        Ok(Self { body, content })
    }
}

fn version_of(body: &[u8]) -> u8 {
    match body.first() {
        Some(&SCENIC_TRAIL) => 3,
        Some(&OWN_TRAIL) => 2,
        _ => 1,
    }
}

fn read_trail(kind: u8, body: &mut Reader) -> Result<Trail, RouteError> {
    match kind {
        TRAIL => trail_v1::read(body),
        OWN_TRAIL => trail_v2::read(body),
        _ => Err(RouteError::Malformed("its kind is not known")),
    }
}

/// Its path and its landmarks.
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
