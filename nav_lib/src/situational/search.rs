//! Shortest ways over the open roads.

use std::cell::RefCell;

use super::risk::Tolls;
use super::{Closures, Map};
use crate::geometry::Point;
use crate::search::{self, Cost, Graph};

/// Of equal ways in a lattice, one is followed to its end. A way may be longer than the best by this.
const TIE_BREAK: f64 = 1.0001;
/// Costs are whole micrometres.
const PER_METRE: f64 = 1e6;

/// A* that keeps its tables between searches, so that a short detour costs little on any map.
#[derive(Debug, Clone, Default)]
pub struct Search(search::Search);

/// The open roads. A state is a junction's index.
struct Roads<'a, E, W> {
    map: &'a Map,
    closed: &'a Closures,
    /// The ends of the closed roads, in order.
    at_closures: Vec<u32>,
    tolls: &'a Tolls,
    least_to_go: E,
    wanted: RefCell<W>,
}

impl<E: Fn(Point) -> f64, W: FnMut(u32) -> bool> Graph for Roads<'_, E, W> {
    fn states(&self) -> usize {
        self.map.junctions.len()
    }

    fn is_goal(&self, state: u32) -> bool {
        self.wanted.borrow_mut()(self.map.junctions[state as usize].id)
    }

    fn estimate(&self, state: u32) -> Cost {
        cost((self.least_to_go)(self.map.junctions[state as usize].at))
    }

    fn expand(&self, state: u32, _parent: u32, mut reach: impl FnMut(u32, Cost)) {
        let junction = &self.map.junctions[state as usize];
        let has_closure = self.at_closures.binary_search(&junction.id).is_ok();
        let is_open =
            |to: u32| !has_closure || !self.closed.contains(junction.id, self.map.junctions[to as usize].id);
        let toll = |to: u32| self.tolls.get(&[state, to]).copied().unwrap_or_default();
        junction
            .links
            .iter()
            .filter(|link| is_open(link.to))
            .for_each(|link| reach(link.to, cost(f64::from(link.length) + toll(link.to))));
    }
}

/// No sum of these overflows.
fn cost(metres: f64) -> Cost {
    (metres.min(1e7) * PER_METRE) as i64 as Cost
}

impl Search {
    pub(super) fn sized_for(map: &Map) -> Self {
        Self(search::Search::sized_for(map.junctions.len()))
    }

    /// The landmarks of the shortest open way, with both its ends.
    pub fn way(&mut self, map: &Map, closed: &Closures, from: u32, to: u32) -> Option<Vec<u32>> {
        self.cheapest_way(map, (closed, &Tolls::new()), from, to)
    }

    /// The same, where some roads count for more than their length.
    pub(super) fn cheapest_way(
        &mut self,
        map: &Map,
        (closed, tolls): (&Closures, &Tolls),
        from: u32,
        to: u32,
    ) -> Option<Vec<u32>> {
        let goal = map.position(to)?;
        // Rounding must not prefer a way through landmarks that stand on the direct road.
        if map.road(from, to).is_some() && !closed.contains(from, to) && tolls.is_empty() {
            return Some(vec![from, to]);
        }
        // No way is shorter than the straight line; nor, where roads run near the axes, than this share
        // of |dx| + |dy|.
        let share = TIE_BREAK / (1.0 + map.slant);
        let least_to_go = |at: Point| (goal - at).norm().max((goal - at).lp_norm(1) * share);
        self.run(map, (closed, tolls), from, least_to_go, |id| id == to)
    }

    /// The shortest open way to any landmark that is `wanted`.
    pub fn nearest(
        &mut self,
        map: &Map,
        closed: &Closures,
        from: u32,
        wanted: impl FnMut(u32) -> bool,
    ) -> Option<Vec<u32>> {
        self.run(map, (closed, &Tolls::new()), from, |_| 0.0, wanted)
    }

    /// The bytes that it has allocated.
    pub fn memory(&self) -> usize {
        self.0.bytes()
    }

    fn run(
        &mut self,
        map: &Map,
        (closed, tolls): (&Closures, &Tolls),
        from: u32,
        least_to_go: impl Fn(Point) -> f64,
        wanted: impl FnMut(u32) -> bool,
    ) -> Option<Vec<u32>> {
        let mut at_closures: Vec<u32> = closed.roads().flat_map(<[u32; 2]>::from).collect();
        at_closures.sort_unstable();
        let roads = Roads { map, closed, at_closures, tolls, least_to_go, wanted: wanted.into() };
        let goal = self.0.run(&roads, [map.index(from)? as u32])?;
        Some(self.0.path_to(goal).into_iter().map(|index| map.junctions[index as usize].id).collect())
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;

    use super::*;
    use crate::random::stream;
    use crate::situational::Way;

    #[test]
    fn ways_are_as_short_as_bellman_ford_finds() {
        let (mut random, mut search) = (stream(0, 0), Search::default());
        for _ in 0..200 {
            let (mut map, mut closed) = (Map::default(), Closures::default());
            for id in 0..12 {
                // On a small lattice, so that landmarks coincide and stand in line.
                map.add_landmark(id, Point::from([(); 2].map(|()| random.random_range(0..4).into())))
                    .unwrap();
            }
            for road in 0..35 {
                let [from, to] = [(); 2].map(|()| random.random_range(0..12));
                if map.add_one_way_road(from, to, Way::Azimuth).is_ok() && road % 7 == 0 {
                    closed.close(from, to, 0.0);
                }
            }
            let mut best = [f64::INFINITY; 12];
            best[0] = 0.0;
            for road in (0..12).flat_map(|_| map.roads()).filter(|road| !closed.contains(road.from, road.to))
            {
                best[road.to as usize] = best[road.to as usize].min(best[road.from as usize] + road.length());
            }
            for (to, best) in (0..).zip(best) {
                let length = |way: Vec<u32>| {
                    way.windows(2).map(|ends| map.road(ends[0], ends[1]).unwrap().length()).sum()
                };
                let found: f64 = search.way(&map, &closed, 0, to).map_or(f64::INFINITY, length);
                assert!(
                    found == best || (found - best).abs() < 1e-4 * (1.0 + best),
                    "{found} against {best}"
                );
            }
        }
    }
}
