//! Fits a path and the best of its landmarks into as few packets as its length calls for.

use std::ops::RangeInclusive;

use super::super::surroundings::Object;
use super::drive::Drive;
use crate::Sighting;
use crate::ant::route::{BODY_BYTES, Frame, MAX_PLAIN_PARTS, Mark, Trail};
use crate::geometry::{Point, Polyline, distance_to_segment};

/// Less two units, for rounding: here, and again for the first format.
const LONGEST_OFFSET: f64 = Trail::MAX_OFFSET - 0.15;
/// A route gets one packet for each so many metres, unless it winds too tightly for that.
const METRES_A_PACKET: f64 = 110.0;
/// The unit in millimetres, and how far the stored path may be from the driven one: the first of
/// these that leaves room.
const GRADES: [(u8, f64); 9] = [
    (25, 0.03),
    (50, 0.04),
    (50, 0.06),
    (50, 0.08),
    (50, 0.11),
    (50, 0.14),
    (50, 0.18),
    (50, 0.23),
    (50, 0.3),
];
/// Where the way is narrow, the path is kept this many times nearer.
const CARE: f64 = 2.5;
/// The share of the bits that the path gets while landmarks want more, and the most that it may get.
const PATH_SHARE: f64 = 0.5;
const MAX_PATH_SHARE: f64 = 0.85;

/// An object that might go into the route.
#[derive(Debug, Clone, Copy)]
pub(super) struct Candidate {
    pub id: u32,
    pub at: Point,
    pub facing: Option<f64>,
    /// Its distance from the path, and how far along that is.
    pub aside: f64,
    pub along: f64,
    pub variance: f64,
}

impl Candidate {
    /// The object, placed beside this stretch of `path`.
    pub fn new(object: &Object, path: &Polyline, stretch: RangeInclusive<f64>) -> Self {
        let (at, along) = (object.at, path.project(object.at, stretch));
        let facing =
            object.facing().filter(|(_, variance)| *variance < 0.04_f64.powi(2)).map(|(facing, _)| facing);
        Self {
            id: object.id,
            at,
            facing,
            aside: (path.at(along) - at).norm(),
            along,
            variance: object.variance,
        }
    }
}

/// Sorts along the path. Of two records of one object, it keeps the better.
pub(super) fn merge_twins(candidates: &mut Vec<Candidate>) {
    candidates.sort_by(|a, b| a.along.total_cmp(&b.along));
    let mut kept: Vec<Candidate> = vec![];
    for candidate in candidates.drain(..) {
        let mut nearby = kept.iter_mut().rev().take_while(|other| candidate.along - other.along < 1.0);
        let is_twin = |other: &&mut Candidate| {
            let room = 0.22_f64.max(2.5 * (other.variance + candidate.variance).sqrt());
            other.id == candidate.id && (other.at - candidate.at).norm() < room
        };
        match nearby.find(is_twin) {
            Some(twin) if candidate.variance < twin.variance => {
                *twin = Candidate { along: twin.along, ..candidate }
            }
            Some(_) => {}
            None => kept.push(candidate),
        }
    }
    *candidates = kept;
}

/// `candidates` are in order along the drive.
pub(super) fn pack(
    drive: &Drive,
    frame: &Frame,
    mut candidates: Vec<Candidate>,
    goal: Option<Candidate>,
) -> Trail {
    let grades = &GRADES[usize::from(!frame.is_on_walls())..];
    let drafts: Vec<Draft> = grades
        .iter()
        .map(|&(unit, tolerance)| Draft { drive, frame, goal, unit, kept: waypoints(drive, tolerance) })
        .collect();
    let (coarsest, packet_bits) = (&drafts[drafts.len() - 1], (8 * BODY_BYTES) as f64);
    let packets =
        (drive.path.length() / METRES_A_PACKET).max(coarsest.bits(&[]) / (MAX_PATH_SHARE * packet_bits));
    let budget = packets.ceil().min(MAX_PLAIN_PARTS as f64) * packet_bits;

    // A marker on a wall is worth more than the last centimetres of a path that wavers anyway.
    let path_share = if frame.is_on_walls() { 0.8 * PATH_SHARE } else { PATH_SHARE };
    let leaves_room = |draft: &&Draft| {
        draft.bits(&candidates) <= budget || draft.unit == 50 && draft.bits(&[]) <= path_share * budget
    };
    let draft = drafts.iter().find(leaves_room).unwrap_or(coarsest);
    candidates.retain(|candidate| draft.mark(candidate).is_some());
    while !candidates.is_empty() && draft.bits(&candidates) > budget {
        // No landmark takes more bits than this, so at least so many must go.
        let excess = ((draft.bits(&candidates) - budget) / 80.0).ceil() as usize;
        for _ in 0..excess.min(candidates.len()) {
            candidates.remove(least_useful(&candidates));
        }
    }
    draft.trail(&candidates)
}

/// A path at one grade, to which landmarks may be added.
struct Draft<'a> {
    drive: &'a Drive,
    frame: &'a Frame,
    goal: Option<Candidate>,
    unit: u8,
    /// Each waypoint's distance along the drive.
    kept: Vec<f64>,
}

impl Draft<'_> {
    fn trail(&self, candidates: &[Candidate]) -> Trail {
        let mut frame = self.frame.clone();
        if let (Frame::Own { norths, .. }, Some((mean, _))) = (&mut frame, self.drive.mean_north()) {
            *norths =
                self.kept.iter().map(|&along| self.drive.place_at(along).north.unwrap_or(mean)).collect();
        }
        let path = (0..self.kept.len()).map(|waypoint| self.waypoint(waypoint)).collect();
        let landmarks = candidates.iter().filter_map(|candidate| self.mark(candidate)).collect();
        let goal = self.goal.and_then(|goal| self.mark(&Candidate { along: f64::INFINITY, ..goal }));
        Trail::new(self.unit, path, landmarks, goal, frame)
    }

    fn bits(&self, candidates: &[Candidate]) -> f64 {
        self.trail(candidates).bits() as f64
    }

    /// It is stored from the nearest waypoint, if it is near enough to that.
    fn mark(&self, candidate: &Candidate) -> Option<Mark> {
        let (kept, along) = (&self.kept, candidate.along);
        let after = kept.partition_point(|&kept| kept < along).clamp(1, kept.len() - 1);
        let waypoint = if kept[after] - along < along - kept[after - 1] { after } else { after - 1 };
        let facing = candidate.facing.filter(|_| self.frame.is_on_walls());
        let fits = (candidate.at - self.waypoint(waypoint)).norm() <= LONGEST_OFFSET;
        fits.then(|| Mark { id: candidate.id, at: self.on_grid(candidate.at), facing, waypoint })
    }

    fn waypoint(&self, index: usize) -> Point {
        self.on_grid(self.drive.path.at(self.kept[index]))
    }

    fn on_grid(&self, point: Point) -> Point {
        let unit = f64::from(self.unit) / 1000.0;
        (point / unit).map(f64::round) * unit
    }
}

/// The distances along the drive of waypoints that stay within `tolerance` of it (Douglas–Peucker).
fn waypoints(Drive { path, places }: &Drive, tolerance: f64) -> Vec<f64> {
    let points = &path.points;
    let (mut kept, mut pending, mut from) = (vec![0.0], vec![points.len() - 1], 0);
    // The sonars look ahead, so the narrow place itself comes just after they have heard it.
    let care = |index: usize| {
        if places[index.saturating_sub(10)..=index].iter().any(|place| place.is_narrow) { CARE } else { 1.0 }
    };
    let cares: Vec<f64> = (0..points.len()).map(care).collect();
    while let Some(&to) = pending.last() {
        let strays = (from + 1..to).map(|index| {
            (cares[index] * distance_to_segment(points[index], points[from], points[to]), index)
        });
        match strays.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((stray, index)) if stray > tolerance => pending.push(index),
            _ => {
                // Pieces are measured along the path, which is never shorter than across.
                let (start, length) = (path.along(from), path.along(to) - path.along(from));
                let pieces = (length / LONGEST_OFFSET).ceil().max(1.0);
                kept.extend((1..=pieces as usize).map(|piece| start + length * piece as f64 / pieces));
                from = to;
                pending.pop();
            }
        }
    }
    kept
}

/// The one whose loss leaves the shortest gap, and which a follower is least likely to see well.
fn least_useful(candidates: &[Candidate]) -> usize {
    let worth = |index: &usize| {
        let Candidate { id, aside, variance, .. } = candidates[*index];
        let gap = match (index.checked_sub(1), candidates.get(index + 1)) {
            (Some(before), Some(after)) => after.along - candidates[before].along,
            _ => 10.0,
        };
        // Other food must be known, lest it be taken for the goal.
        let need = if id <= Sighting::FOOD { 100.0 } else { 1.0 };
        need * (gap + 0.3) / (1.0 + aside.powi(2)) / (1.0 + 100.0 * variance)
    };
    (0..candidates.len()).min_by(|a, b| worth(a).total_cmp(&worth(b))).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::super::drive::Place;
    use super::*;
    use crate::ant::route::{Content, Route};

    /// A wavy path, with a candidate beside every half metre of it.
    fn packed(length: f64) -> (Polyline, Route) {
        let wave = |step: u32| Point::new(f64::from(step) * 0.05, (f64::from(step) * 0.04).sin());
        let place = |step| Place { at: wave(step), north: None, is_narrow: false, is_blind: false };
        let drive = Drive::new((0..=(length / 0.05) as u32).map(place).collect());
        let candidates = (0..(2.0 * drive.path.length()) as u32).map(|step| {
            let (along, id) = (f64::from(step) / 2.0, 2 + step % 6);
            let at = drive.path.at(along) + crate::geometry::Vector::y();
            Candidate { id, at, facing: None, aside: 1.0, along, variance: 0.001 }
        });
        let trail = pack(&drive, &Frame::Compass, candidates.collect(), None);
        (drive.path, Route::new(&Content::Trail(trail)).unwrap())
    }

    #[test]
    fn a_crowded_route_fills_one_packet_and_keeps_its_shape() {
        let (path, route) = packed(70.0);
        assert!((236..=240).contains(&route.to_bytes().len()));
        let stored = Polyline::new(route.path().to_vec(), false);
        assert!(
            path.points
                .iter()
                .all(|&point| (stored.at(stored.project(point, 0.0..=99.0)) - point).norm() < 0.3)
        );
        let mut places: Vec<f64> = route.landmarks().iter().map(|(_, at)| at.x).collect();
        places.sort_by(f64::total_cmp);
        assert!(places.windows(2).all(|pair| pair[1] - pair[0] < 3.0), "{places:?}");
    }

    #[test]
    fn a_long_route_takes_several() {
        assert_eq!(packed(350.0).1.packets().len(), 4);
    }
}
