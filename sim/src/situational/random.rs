//! Maps made from a seed.

use std::f64::consts::PI;

use nav_lib::geometry::Point;
use nav_lib::random::{Random, chance, stream, uniform};
use nav_lib::situational::{Closures, Map, MapError, Search, Way};
use rand::Rng as _;

use super::{Closure, Conditions, MapFile, RoadName};

/// Between neighbours of the lattice, and how far each landmark strays from it, in metres.
const SPACING: f64 = 2.5;
const JITTER: f64 = 0.5;

/// A square lattice of `side` × `side` landmarks, numbered row by row, with every road.
/// Each stands up to `jitter` metres from its place.
pub fn grid(side: u32, jitter: f64) -> Result<Map, MapError> {
    let (mut map, mut random) = (Map::default(), stream(0, 1));
    for (id, row, column) in cells(side, side) {
        map.add_landmark(id, place(column, row, jitter, &mut random))?;
        for neighbour in [(column > 0).then(|| id - 1), (row > 0).then(|| id - side)].into_iter().flatten() {
            map.add_road(neighbour, id, Way::Azimuth)?;
        }
    }
    Ok(map)
}

fn place(column: u32, row: u32, jitter: f64, random: &mut Random) -> Point {
    [column, row].map(|index| f64::from(index) * SPACING + uniform(random, -jitter, jitter)).into()
}

fn cells(columns: u32, rows: u32) -> impl Iterator<Item = (u32, u32, u32)> {
    (0..rows * columns).map(move |id| (id, id / columns, id % columns))
}

/// A map of 16 to 49 landmarks with all three kinds of road at any angle, a route of two to four
/// landmarks, a quarter of the roads closed, and an obstacle on a tenth of them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RandomJourney {
    /// The map and the route.
    pub file: MapFile,
    /// The closed roads and the obstacles.
    pub conditions: Conditions,
}

impl RandomJourney {
    /// The one for this seed, in which the share `one_way` of the roads run one way.
    pub fn new(seed: u64, one_way: f64) -> Result<Self, MapError> {
        let mut random = stream(seed, 1);
        let map = random_map(&mut random, one_way)?;
        let mut conditions = Conditions::default();
        for road in map.undirected_roads() {
            let name = RoadName(road.from, road.to);
            if chance(&mut random, 0.25) {
                conditions.closures.push(Closure { road: name, until: f64::INFINITY });
            } else if chance(&mut random, 0.1) && road.length() > 2.2 {
                conditions.obstacles.push(name);
            }
        }
        let stops = random.random_range(2..=4);
        let route = rand::seq::index::sample(&mut random, map.landmarks().len(), stops);
        let mut file = MapFile::new(map);
        (file.route, file.facing) =
            (route.into_iter().map(|id| id as u32).collect(), uniform(&mut random, -PI, PI));
        Ok(Self { file, conditions })
    }

    /// Whether open roads lead from this landmark to the route's last.
    pub fn has_way_from(&self, landmark: u32) -> bool {
        let closed: Closures =
            self.conditions.closures.iter().map(|closure| (closure.road.0, closure.road.1)).collect();
        let reaches = |&last: &u32| Search::default().way(&self.file.map, &closed, landmark, last).is_some();
        self.file.route.last().is_some_and(reaches)
    }
}

fn random_map(random: &mut Random, one_way: f64) -> Result<Map, MapError> {
    let (columns, rows, mut map) = (random.random_range(4..=7), random.random_range(4..=7), Map::default());
    for (id, row, column) in cells(columns, rows) {
        map.add_landmark(id, place(column, row, JITTER, random))?;
        // West, south, and now and then across the square between them.
        let sides =
            [(column > 0, 1, 0.85), (row > 0, columns, 0.85), (column > 0 && row > 0, columns + 1, 0.25)];
        for (exists, back, likelihood) in sides {
            if exists && chance(random, likelihood) {
                let way = [Way::Line, Way::Wall, Way::Azimuth][random.random_range(0..3)];
                let (from, to) = if chance(random, 0.5) { (id, id - back) } else { (id - back, id) };
                if chance(random, one_way) {
                    map.add_one_way_road(from, to, way)
                } else {
                    map.add_road(from, to, way)
                }?;
            }
        }
    }
    Ok(map)
}
