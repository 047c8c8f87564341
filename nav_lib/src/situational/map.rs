//! Landmarks, and the roads between them.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::geometry::{Point, angle_of, distance_to_segment};

/// How a road is driven.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Way {
    /// Along a painted line.
    Line,
    /// At a distance from its walls.
    Wall,
    /// By compass.
    #[default]
    Azimuth,
}

impl Way {
    /// Its name in files and rules.
    pub fn name(self) -> &'static str {
        match self {
            Self::Line => "line",
            Self::Wall => "wall",
            Self::Azimuth => "azimuth",
        }
    }
}

/// A straight road, in one direction.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Road {
    /// The landmark that it leaves.
    pub from: u32,
    /// The landmark that it leads to.
    pub to: u32,
    /// How it is driven.
    pub way: Way,
    /// Where `from` stands.
    pub start: Point,
    /// Where `to` stands.
    pub end: Point,
}

impl Road {
    /// A stop line lies this far from its landmark, in metres, on all but short roads.
    pub const SETBACK: f64 = 0.3;

    /// In metres.
    pub fn length(&self) -> f64 {
        (self.end - self.start).norm()
    }

    /// The compass heading along it.
    pub fn azimuth(&self) -> f64 {
        angle_of(self.end - self.start)
    }

    /// How far each of its two stop lines is from its end.
    #[doc(hidden)]
    pub fn setback(&self) -> f64 {
        setback(self.length())
    }

    /// How far `point` is from it.
    pub fn distance(&self, point: Point) -> f64 {
        distance_to_segment(point, self.start, self.end)
    }
}

pub(super) fn setback(length: f64) -> f64 {
    Road::SETBACK.min(length / 3.0)
}

/// What cannot be in a map.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    /// Two landmarks have this id.
    #[error("there are two landmarks {0}; give each an id of its own")]
    Duplicate(u32),
    /// No landmark has this id.
    #[error("the map has no landmark {0}; add it, or name another")]
    Unknown(u32),
    /// This landmark's coordinates are not finite, or are absurd.
    #[error("landmark {0} is nowhere on Earth; give its x and y in metres, within ±10⁸")]
    Nowhere(u32),
    /// The largest id stands for "unknown" in messages.
    #[error("the id {} is reserved; use a smaller one", u32::MAX)]
    Reserved,
    /// A road from this landmark to itself.
    #[error("a road leads from landmark {0} to itself; put another landmark on the loop")]
    Loop(u32),
    /// The road between these is longer than [`Map::MAX_ROAD_LENGTH`].
    #[error("the road {0}-{1} is longer than {max} m; give coordinates in metres", max = Map::MAX_ROAD_LENGTH)]
    TooLong(u32, u32),
    /// More than [`Map::MAX_LANDMARKS`].
    #[error("the map has over {} landmarks; split it", Map::MAX_LANDMARKS)]
    TooMany,
    /// More than [`Map::MAX_EXITS`] roads leave this landmark.
    #[error("over {max} roads leave landmark {0}; split the junction", max = Map::MAX_EXITS)]
    TooManyExits(u32),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Link {
    /// An index into [`Map::junctions`].
    pub to: u32,
    pub length: f32,
    way: Way,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Junction {
    pub id: u32,
    pub at: Point,
    pub links: Vec<Link>,
}

/// Landmarks at junctions and dead ends, joined by straight, directed roads. Coordinates serve only
/// to give each road's azimuth and length, and to tell which marker should be in view.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Map {
    pub(super) junctions: Vec<Junction>,
    indices: HashMap<u32, u32>,
    /// The most by which a road's |dx| + |dy| exceeds its length, as a share of that: 0 in a maze.
    pub(super) slant: f64,
    pub(super) one_way_roads: usize,
}

impl Map {
    /// The most landmarks in a map.
    pub const MAX_LANDMARKS: usize = 1_000_000;
    /// The most roads that leave one landmark.
    pub const MAX_EXITS: usize = 1000;
    /// The longest road, in metres.
    pub const MAX_ROAD_LENGTH: f64 = 10_000.0;

    /// Adds a landmark with no roads. It may stand where another does.
    pub fn add_landmark(&mut self, id: u32, at: Point) -> Result<(), MapError> {
        match id {
            u32::MAX => return Err(MapError::Reserved),
            _ if self.contains(id) => return Err(MapError::Duplicate(id)),
            _ if !at.iter().all(|coordinate| coordinate.abs() <= 1e8) => return Err(MapError::Nowhere(id)),
            _ if self.junctions.len() >= Self::MAX_LANDMARKS => return Err(MapError::TooMany),
            _ => self.indices.insert(id, self.junctions.len() as u32),
        };
        self.junctions.push(Junction { id, at, links: vec![] });
        Ok(())
    }

    /// Adds a road in one direction, in the place of any that is there.
    pub fn add_one_way_road(&mut self, from: u32, to: u32, way: Way) -> Result<(), MapError> {
        let [start, end] = [from, to].map(|id| self.index(id).ok_or(MapError::Unknown(id)));
        let (start, end) = (start?, end?);
        let along = self.junctions[end].at - self.junctions[start].at;
        let length = along.norm();
        let links = &mut self.junctions[start].links;
        match links.iter().position(|link| link.to as usize == end) {
            _ if from == to => return Err(MapError::Loop(from)),
            _ if length > Self::MAX_ROAD_LENGTH => return Err(MapError::TooLong(from, to)),
            Some(old) => links[old].way = way,
            None if links.len() >= Self::MAX_EXITS => return Err(MapError::TooManyExits(from)),
            None => {
                links.push(Link { to: end as u32, length: length as f32, way });
                let leads_back = self.junctions[end].links.iter().any(|link| link.to as usize == start);
                self.one_way_roads = if leads_back { self.one_way_roads - 1 } else { self.one_way_roads + 1 };
            }
        }
        if length > 0.0 {
            self.slant = self.slant.max(along.lp_norm(1) / length - 1.0);
        }
        Ok(())
    }

    /// Adds a road in both directions.
    pub fn add_road(&mut self, from: u32, to: u32, way: Way) -> Result<(), MapError> {
        self.add_one_way_road(from, to, way)?;
        self.add_one_way_road(to, from, way)
    }

    /// Whether it has this landmark.
    pub fn contains(&self, id: u32) -> bool {
        self.indices.contains_key(&id)
    }

    /// Where a landmark stands.
    pub fn position(&self, id: u32) -> Option<Point> {
        self.index(id).map(|index| self.junctions[index].at)
    }

    /// Each landmark's id and place, in the order in which they were added.
    pub fn landmarks(&self) -> impl ExactSizeIterator<Item = (u32, Point)> {
        self.junctions.iter().map(|junction| (junction.id, junction.at))
    }

    /// Every road, once for each direction in which it may be driven.
    pub fn roads(&self) -> impl Iterator<Item = Road> {
        self.junctions.iter().flat_map(|junction| self.leaving(junction))
    }

    /// Every road once: of a two-way road, the direction from the smaller id.
    pub fn undirected_roads(&self) -> impl Iterator<Item = Road> {
        self.roads().filter(|road| road.from < road.to || self.road(road.to, road.from).is_none())
    }

    /// The roads that leave a landmark.
    pub fn roads_from(&self, id: u32) -> impl Iterator<Item = Road> {
        self.index(id).into_iter().flat_map(|index| self.leaving(&self.junctions[index]))
    }

    /// The road that leads from one landmark straight to another.
    pub fn road(&self, from: u32, to: u32) -> Option<Road> {
        self.roads_from(from).find(|road| road.to == to)
    }

    /// The bytes that it has allocated, leaving out the allocator's own.
    #[doc(hidden)]
    pub fn memory(&self) -> usize {
        let links: usize = self.junctions.iter().map(|junction| junction.links.capacity()).sum();
        self.junctions.capacity() * size_of::<Junction>()
            + links * size_of::<Link>()
            + self.indices.capacity() * (size_of::<(u32, u32)>() + 1)
    }

    pub(super) fn index(&self, id: u32) -> Option<usize> {
        self.indices.get(&id).map(|&index| index as usize)
    }

    fn leaving<'a>(&'a self, from: &'a Junction) -> impl Iterator<Item = Road> + 'a {
        from.links.iter().map(move |link| {
            let to = &self.junctions[link.to as usize];
            Road { from: from.id, to: to.id, way: link.way, start: from.at, end: to.at }
        })
    }
}
