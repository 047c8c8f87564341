//! Shortest ways over the strands and their links.

use super::Network;
use super::overlap::Link;
use super::strand::{Location, Strand};
use crate::search::{self, Cost, Graph};

/// Costs are whole millimetres.
const PER_METRE: f64 = 1e3;
/// Changing strands is as bad as this many metres, and as so many more for each that it may put the robot off.
const CHANGE: f64 = 0.5;
const CHANGE_PER_SIGMA: f64 = 5.0;
/// A change by name alone takes a stop and a look round, in which the robot could drive this far.
const CHANGE_BY_NAME: f64 = 4.0;
/// Of two equal ways, the one that is driven as it was taught is better.
const BACKWARDS: f64 = 1.02;
/// A closure reaches this many metres each way along its strand, and this many aside.
const CLOSURE_ALONG: f64 = 0.1;
const CLOSURE_ASIDE: f64 = 0.5;
/// A robot within this many metres of a station is at it, even if it has passed it on a strand that goes one way.
const AT_STATION: f64 = 0.25;

/// The points at which a way may end or change strands, in order along each strand in turn.
#[derive(Debug, Default)]
pub(super) struct Stations {
    all: Vec<Location>,
    /// For each, the links from it: the station at the other end, the link's index, and this end's.
    links: Vec<Vec<(u32, u32, u8)>>,
}

impl Stations {
    pub fn new(strands: &[Strand], links: &[Link], spots: impl Iterator<Item = Location>) -> Self {
        let ends = (0..strands.len()).flat_map(|strand| {
            [0.0, strands[strand].path().length()].map(|along| Location { strand, along })
        });
        let mut all: Vec<Location> =
            ends.chain(spots).chain(links.iter().flat_map(|link| link.ends)).collect();
        all.sort_unstable_by(|a, b| a.strand.cmp(&b.strand).then(a.along.total_cmp(&b.along)));
        all.dedup();
        let mut stations = Self { links: vec![vec![]; all.len()], all };
        for (index, link) in (0..).zip(links) {
            let [first, second] = link.ends.map(|end| stations.first_from(end));
            stations.links[first].push((second as u32, index, 0));
            stations.links[second].push((first as u32, index, 1));
        }
        stations
    }

    /// The first that is not before `location`.
    fn first_from(&self, location: Location) -> usize {
        self.all
            .partition_point(|station| (station.strand, station.along) < (location.strand, location.along))
    }
}

/// Part of a way that keeps to one strand. It is driven backwards if `to` is less than `from`.
#[derive(Debug, Clone, Copy)]
pub(in crate::ant::robust) struct Piece {
    pub strand: usize,
    pub from: f64,
    pub to: f64,
    /// That by which it is entered, from the piece before.
    pub(super) link: Option<Link>,
}

impl Piece {
    pub fn new(Location { strand, along }: Location, to: f64) -> Self {
        Self { strand, from: along, to, link: None }
    }

    pub fn length(&self) -> f64 {
        (self.to - self.from).abs()
    }

    /// Whether the robot must find itself afresh at its start, since only a name joins it to the piece before.
    pub fn is_entered_blind(&self) -> bool {
        self.link.is_some_and(|link| link.frame.is_none())
    }
}

/// The shortest ways from everywhere to one goal.
#[derive(Debug, Default)]
pub(in crate::ant::robust) struct Ways {
    search: search::Search,
    closed: Vec<Location>,
}

/// The network with its arcs reversed. A state is a station's index.
struct Backwards<'a> {
    network: &'a Network,
    closed: &'a [Location],
}

impl Graph for Backwards<'_> {
    fn states(&self) -> usize {
        self.network.stations.all.len()
    }

    fn is_goal(&self, _state: u32) -> bool {
        false
    }

    fn estimate(&self, _state: u32) -> Cost {
        0
    }

    fn expand(&self, state: u32, _parent: u32, mut reach: impl FnMut(u32, Cost)) {
        let Stations { all, links } = &self.network.stations;
        for neighbour in [state.wrapping_sub(1), state + 1] {
            let cost = all.get(neighbour as usize).and_then(|&from| self.cost(from, all[state as usize]));
            cost.into_iter().for_each(|cost| reach(neighbour, cost));
        }
        for &(other, link, _) in &links[state as usize] {
            let Link { frame, sigma, .. } = self.network.links[link as usize];
            let metres = if frame.is_some() { CHANGE + CHANGE_PER_SIGMA * sigma } else { CHANGE_BY_NAME };
            reach(other, (metres * PER_METRE) as Cost);
        }
    }
}

impl Backwards<'_> {
    /// That of driving from one location to another of the same strand, if that can be done.
    fn cost(&self, from: Location, to: Location) -> Option<Cost> {
        let (lowest, highest) = (from.along.min(to.along), from.along.max(to.along));
        let shuts = |closure: &Location| {
            closure.strand == from.strand
                && (lowest - CLOSURE_ALONG..highest + CLOSURE_ALONG).contains(&closure.along)
        };
        let is_open = from.strand == to.strand && !self.closed.iter().any(shuts);
        let factor = match from.along <= to.along {
            true => Some(1.0),
            // A link may land a hair beyond a place that was named at the very start.
            false => (self.network.strands[from.strand].is_reversible || from.along < AT_STATION)
                .then_some(BACKWARDS),
        };
        factor.filter(|_| is_open).map(|factor| ((highest - lowest) * factor * PER_METRE) as Cost)
    }
}

impl Ways {
    /// The ways to any of `goals`, which are stations, that pass none of the `closed` locations.
    pub fn new(network: &Network, goals: impl Iterator<Item = Location>, closed: &[Location]) -> Self {
        let mut ways = Self { search: search::Search::default(), closed: closed.to_vec() };
        ways.search
            .run(&Backwards { network, closed }, goals.map(|goal| network.stations.first_from(goal) as u32));
        ways
    }

    /// The first station of the best way from `start`, and that way's cost.
    fn entry(&self, network: &Network, start: Location) -> Option<(Cost, u32)> {
        let (graph, after) =
            (Backwards { network, closed: &self.closed }, network.stations.first_from(start) as u32);
        let cost = |station: u32| {
            let to = *network.stations.all.get(station as usize)?;
            let is_at = to.strand == start.strand && (to.along - start.along).abs() < AT_STATION;
            Some((if is_at { 0 } else { graph.cost(start, to)? } + self.search.cost(station)?, station))
        };
        [after.wrapping_sub(1), after].into_iter().filter_map(cost).min()
    }

    /// In metres, with what its changes count for. There is none if there is no way.
    pub fn cost_from(&self, network: &Network, start: Location) -> Option<f64> {
        self.entry(network, start).map(|(cost, _)| cost as f64 / PER_METRE)
    }

    /// The best way from `start`. It has at least one piece.
    pub fn from(&self, network: &Network, start: Location) -> Option<Vec<Piece>> {
        let (Stations { all, links }, mut way) =
            (&network.stations, self.search.path_to(self.entry(network, start)?.1));
        way.reverse();
        let mut pieces = vec![Piece::new(start, all[way[0] as usize].along)];
        for step in way.windows(2) {
            let (from, to) = (all[step[0] as usize], all[step[1] as usize]);
            let is_along = from.strand == to.strand && step[0].abs_diff(step[1]) == 1;
            match links[step[0] as usize].iter().find(|link| link.0 == step[1] && !is_along) {
                Some(&(_, link, end)) => pieces.push(Piece {
                    link: Some(network.links[link as usize].seen_from(end.into())),
                    ..Piece::new(to, to.along)
                }),
                None => pieces.last_mut()?.to = to.along,
            }
        }
        Some(pieces)
    }
}

impl Network {
    /// `location`, and the same spot on every strand that shares it.
    pub(in crate::ant::robust) fn same_spot(&self, location: Location) -> Vec<Location> {
        let (mut found, mut done) = (vec![location], 0);
        while let Some(&Location { strand, along }) = found.get(done) {
            let [first, last] = [-3.0, 3.0]
                .map(|metres| self.stations.first_from(Location { strand, along: along + metres }));
            for &(_, link, end) in self.stations.links[first..last].iter().flatten() {
                let Link { ends: [_, other], frame: Some(frame), .. } =
                    self.links[link as usize].seen_from(end.into())
                else {
                    continue;
                };
                let at = frame.to_world(self.strands[strand].path().at(along));
                let (along, gap) = self.strands[other.strand].nearest(at, other.along, 4.0);
                let is_new = || {
                    found
                        .iter()
                        .all(|known| known.strand != other.strand || (known.along - along).abs() > 1.0)
                };
                found.extend(
                    (gap < CLOSURE_ASIDE && is_new()).then_some(Location { strand: other.strand, along }),
                );
            }
            done += 1;
        }
        found
    }
}
