//! The places where the scout has stood, and the ways between them. They never leave the scout.

use std::ops::Range;

use pathfinding::prelude::{bfs_reach, build_path, dijkstra_all};

use super::super::record::Stretch;
use super::openings::Opening;
use super::revisits::Drift;
use crate::geometry::{Point, Vector, wrap_angle};

/// Two places within this many metres are one.
const SAME_PLACE: f64 = 0.6;
/// What was heard this many metres ago has drifted: it is heard afresh, and joined to nothing new.
pub(super) const STALE: f64 = 12.0;
/// A room reaches this many metres from its door.
const ROOM: f64 = 5.0;
/// Food shows from a room's door, so the rest of a room is left until nothing else is within this many metres.
const LATER: f64 = 200.0;
/// A room is not always known for one at its door, but its places lie close together and have no markers. Within this
/// many metres of a way on, a corridor has up to so many searched places, and each one more costs so many metres.
const NEARBY: f64 = 2.3;
const USUAL: f64 = 4.0;
const CROWDING: f64 = 8.0;
/// Each place in a row with no marker, after the first, costs this many metres, for up to so many.
const UNMARKED: f64 = 20.0;
const MOST_UNMARKED: u32 = 8;
/// A way that leads a metre nearer to food that has been seen is worth this many metres of driving.
const LURE: f64 = 4.0;

#[derive(Debug, Clone)]
pub(super) struct Place {
    pub at: Point,
    /// The odometer when it was last heard round.
    pub heard_at: f64,
    /// By how much it has been moved, for the drift since it was first reached.
    pub moved: Vector,
    pub untried: Vec<Opening>,
    /// False for one that was only passed.
    pub is_searched: bool,
    /// How many places in a row, up to this one, have had no marker near.
    pub unmarked: u32,
    /// If it is in a room, where that was entered.
    pub entrance: Option<Point>,
    /// The place from which it was first reached, and the odometer over that drive.
    origin: Option<(usize, Range<f64>)>,
    /// Other places, each with the point by which it is reached.
    links: Vec<(usize, Option<Point>)>,
}

/// One move on the way to a known place.
#[derive(Debug, Clone, Copy)]
pub(super) struct Hop {
    pub to: usize,
    pub by: Option<Point>,
}

pub(super) enum Choice {
    Take(Opening),
    /// To a place that has an opening; the first hop last.
    GoBack(Vec<Hop>),
}

#[derive(Debug, Clone, Default)]
pub(super) struct Places {
    pub all: Vec<Place>,
    /// The one that the scout last stood at.
    pub here: usize,
    /// Those before this one have been given up.
    first: usize,
}

impl Places {
    /// Moves on to a new place, which was reached from the last over this stretch of the odometer.
    pub fn add(&mut self, at: Point, drive: Range<f64>, by: Option<Point>) {
        let (from, heard_at) = (self.here, drive.end);
        let entrance =
            self.all.get(from).and_then(|from| from.entrance).filter(|door| (at - door).norm() < ROOM);
        let origin = (from < self.all.len()).then_some((from, drive));
        self.here = self.all.len();
        self.all.push(Place {
            at,
            heard_at,
            moved: Vector::zeros(),
            untried: vec![],
            is_searched: false,
            unmarked: self.all.get(from).map_or(0, |from| from.unmarked),
            entrance,
            origin,
            links: vec![],
        });
        self.link(from, self.here, by);
    }

    /// Has a point that could not be reached count as searched.
    pub fn shun(&mut self, at: Point) {
        self.all.push(Place {
            at,
            untried: vec![],
            is_searched: true,
            links: vec![],
            ..self.all[self.here].clone()
        });
    }

    /// Gives up a hop that could not be driven.
    pub fn unlink(&mut self, one: usize, other: usize) {
        self.all[one].links.retain(|&(to, _)| to != other);
        self.all[other].links.retain(|&(to, _)| to != one);
    }

    /// Moves every place to where it stands in the present frame.
    pub fn correct(&mut self, drift: Drift) {
        for place in &mut self.all {
            let shift = drift.since(place.heard_at);
            let ways =
                place.untried.iter_mut().flat_map(|opening| opening.by.iter_mut().chain([&mut opening.to]));
            let links = place.links.iter_mut().flat_map(|(_, by)| by);
            ways.chain(links)
                .chain(&mut place.entrance)
                .chain([&mut place.at])
                .for_each(|point| *point += shift);
            place.moved += place.origin.as_ref().map_or(shift, |(_, drive)| drift.since(drive.end));
        }
    }

    /// Lets the places that have been cut off be searched again, or they would bar every way that leads to them.
    pub fn forget_unreachable(&mut self) {
        let mut is_reached = vec![false; self.all.len()];
        bfs_reach(self.here, |&from| self.all[from].links.iter().map(|&(to, _)| to))
            .for_each(|place| is_reached[place] = true);
        // A room that has been looked into is worth no second look.
        let cut_off =
            self.all.iter_mut().zip(is_reached).filter(|(place, is_reached)| {
                !is_reached && place.entrance.is_none() && !place.links.is_empty()
            });
        cut_off.for_each(|(place, _)| place.is_searched = false);
    }

    /// Begins afresh: a door has been missed, and from other places it may not be.
    pub fn forget(&mut self) {
        self.first = self.all.len();
        let Place { at, heard_at, .. } = self.all[self.here];
        self.add(at, heard_at..heard_at, None);
        let here = &mut self.all[self.here];
        (here.links, here.entrance) = (vec![], None);
    }

    /// The stretches of the odometer that lead from here back to the first place, without the dead ends.
    pub fn way_back(&self) -> impl Iterator<Item = Stretch> {
        let before = |place: &&Place| place.origin.as_ref().map(|(from, _)| &self.all[*from]);
        let places = std::iter::successors(Some(&self.all[self.here]), before);
        places.filter_map(|place| Some(Stretch { odometer: place.origin.clone()?.1, shift: place.moved }))
    }

    /// The nearest opening that leads somewhere new, for a scout that faces this way.
    pub fn choose(&mut self, yaw: f64, odometer: f64, lure: Option<Point>) -> Option<Choice> {
        self.drop_known_openings(odometer);
        let centimetres =
            |from: usize, to: usize| 1 + (100.0 * (self.all[to].at - self.all[from].at).norm()) as u32;
        let reached = dijkstra_all(&self.here, |&from: &usize| {
            self.all[from].links.iter().map(move |&(to, _)| (to, centimetres(from, to)))
        });
        let cost = |&(place, index): &(usize, usize)| {
            let Place { untried, entrance, unmarked, .. } = &self.all[place];
            let driven = reached.get(&place).map_or(0.0, |&(_, centimetres)| f64::from(centimetres) / 100.0);
            let Opening { to, direction, is_door, .. } = untried[index];
            let unmarked = UNMARKED * f64::from(unmarked.saturating_sub(1).min(MOST_UNMARKED));
            let delay = match (entrance.is_some(), is_door) {
                (true, true) => LATER,
                (true, false) => LATER + unmarked,
                (false, true) => 0.0,
                (false, false) => CROWDING * self.crowding(to) + unmarked,
            };
            let worth = lure.map_or(delay, |food| LURE * (food - to).norm());
            // A door is taken as it is passed, which spares coming back for it.
            driven + worth - 0.5 * f64::from(is_door) + 0.1 * wrap_angle(direction - yaw).abs()
        };
        let reachable =
            (self.first..self.all.len()).filter(|place| *place == self.here || reached.contains_key(place));
        let untried =
            reachable.flat_map(|place| (0..self.all[place].untried.len()).map(move |index| (place, index)));
        let (place, index) = untried.map(|one| (cost(&one), one)).min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        if place == self.here {
            return Some(Choice::Take(self.all[place].untried.remove(index)));
        }
        let hop = |pair: &[usize]| {
            let link = self.all[pair[0]].links.iter().rfind(|&&(to, _)| to == pair[1]);
            Hop { to: pair[1], by: link.and_then(|&(_, by)| by) }
        };
        Some(Choice::GoBack(build_path(&place, &reached).windows(2).rev().map(hop).collect()))
    }

    /// How many more places have been searched round `at` than at the end of a corridor.
    fn crowding(&self, at: Point) -> f64 {
        let near = self.all[self.first..]
            .iter()
            .filter(|place| place.is_searched && (place.at - at).norm() < NEARBY);
        (near.count() as f64 - USUAL).max(0.0)
    }

    /// An opening that leads to a known place is a link to it, if it is fresh.
    fn drop_known_openings(&mut self, odometer: f64) {
        for from in self.first..self.all.len() {
            for opening in std::mem::take(&mut self.all[from].untried) {
                let distance = |place: &usize| (self.all[*place].at - opening.to).norm();
                let others = (self.first..self.all.len()).filter(|place| {
                    *place != from && self.all[*place].is_searched && distance(place) < SAME_PLACE
                });
                let Some(known) = others.min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
                    self.all[from].untried.push(opening);
                    continue;
                };
                let is_fresh = |place: usize| odometer - self.all[place].heard_at < STALE;
                let is_plain = opening.by.is_none() && is_fresh(known) && distance(&known) < SAME_PLACE / 2.0;
                if from == self.here && (is_plain || opening.is_door) && !self.all[known].links.is_empty() {
                    self.link(from, known, opening.by);
                }
            }
        }
    }

    fn link(&mut self, one: usize, other: usize, by: Option<Point>) {
        if one != other {
            self.all[one].links.push((other, by));
            self.all[other].links.push((one, by));
        }
    }
}
