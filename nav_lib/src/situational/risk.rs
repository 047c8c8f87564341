//! What a one-way road may cost. Closures are learnt only at their ends, so the robot may find no way
//! beyond such a road, when there was one from before it.

use std::collections::BTreeMap;

use super::{Closures, Map};
use crate::random::{chance, stream};

/// The robot would drive this many metres more to be sure of not being trapped.
const TRAP_COST: f64 = 2000.0;
/// So many worlds are imagined, or as many as take this many roads in all.
const WORLDS: usize = 200;
const MOST_WORK: usize = 2_000_000;
/// Before it has heard of any road, it is as if this many of so many had been closed.
const PRIOR: [f64; 2] = [1.0, 6.0];

/// Metres that are added to the length of a road, by the indices of its ends.
pub(super) type Tolls = BTreeMap<[u32; 2], f64>;

/// Each one-way road's toll, for the share of imagined worlds in which `destination` can be reached from its
/// start and not from its end. Roads that are neither `closed` nor `open` are closed as often as known ones are.
pub(super) fn tolls(map: &Map, closed: &Closures, open: &Closures, destination: u32) -> Tolls {
    let Some(destination) = map.index(destination).filter(|_| map.one_way_roads > 0) else {
        return Tolls::new();
    };
    let id = |index: u32| map.junctions[index as usize].id;
    let mut roads: Vec<([u32; 2], bool)> = vec![];
    for (from, junction) in (0..).zip(&map.junctions) {
        for to in junction.links.iter().map(|link| link.to) {
            let is_one_way = map.road(id(to), id(from)).is_none();
            roads.extend((is_one_way || from < to).then_some(([from, to], is_one_way)));
        }
    }
    let mut inbound = vec![vec![]; map.junctions.len()];
    for (road, &([from, to], is_one_way)) in roads.iter().enumerate() {
        inbound[to as usize].push((from as usize, road));
        inbound[from as usize].extend((!is_one_way).then_some((to as usize, road)));
    }
    let [shut, free] = [closed, open].map(|known| known.roads().count() as f64);
    let (share_closed, worlds) =
        ((shut + PRIOR[0]) / (shut + free + PRIOR[1]), WORLDS.min(MOST_WORK / roads.len().max(1)));
    let known = |&([from, to], _): &([u32; 2], bool)| match closed.contains(id(from), id(to)) {
        true => Some(false),
        false => open.contains(id(from), id(to)).then_some(true),
    };
    let known: Vec<Option<bool>> = roads.iter().map(known).collect();

    // The same worlds each time, so that the same knowledge gives the same way.
    let (random, mut tolls) = (&mut stream(0, 0), Tolls::new());
    for _ in 0..worlds {
        let is_open: Vec<bool> =
            known.iter().map(|known| known.unwrap_or(!chance(random, share_closed))).collect();
        let (mut leads_there, mut frontier) = (vec![false; inbound.len()], vec![destination]);
        leads_there[destination] = true;
        while let Some(junction) = frontier.pop() {
            for &(from, _) in inbound[junction].iter().filter(|&&(_, road)| is_open[road]) {
                frontier.extend((!std::mem::replace(&mut leads_there[from], true)).then_some(from));
            }
        }
        for &(ends, _) in roads.iter().filter(|(_, is_one_way)| *is_one_way) {
            if ends.map(|end| leads_there[end as usize]) == [true, false] {
                *tolls.entry(ends).or_default() += TRAP_COST / worlds as f64;
            }
        }
    }
    tolls
}
