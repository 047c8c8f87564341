//! The room that the racing line has, and how near a given line comes to its limits.

use super::spline::Spline;
use crate::geometry::{Foot, Point, Polyline, Vector, left_of, mix};

/// The line is checked at this many points in each span.
const CHECKS: usize = 6;

/// The room at one point of the centre line, in metres.
#[derive(Debug, Clone, Copy)]
pub(in crate::line) struct Room {
    /// How far the line may be to the right and to the left. One of them may be negative.
    pub sides: [f64; 2],
    /// The line must come at least this near to the point, so no bend is cut short.
    pub leash: f64,
}

impl Room {
    pub fn half_width(&self) -> f64 {
        (self.sides[0] + self.sides[1]) / 2.0
    }
}

/// A finely spaced centre line, with the room at each of its points.
#[derive(Debug, Clone)]
pub(in crate::line) struct Course {
    pub centre: Polyline,
    pub rooms: Vec<Room>,
}

/// The place in one span where the line has the least room on one side.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pinch {
    pub share: f64,
    /// How far it may move to that side; negative if it is too far already.
    pub gap: f64,
}

/// For each span, the pinch on its right and that on its left.
pub(super) struct Pinches(pub Vec<[Pinch; 2]>);

impl Pinches {
    fn note(&mut self, span: usize, share: f64, gaps: [f64; 2]) {
        for (pinch, gap) in self.0[span].iter_mut().zip(gaps) {
            if gap < pinch.gap {
                *pinch = Pinch { share, gap };
            }
        }
    }

    pub fn least_gap(&self) -> f64 {
        self.0.iter().flatten().map(|pinch| pinch.gap).fold(f64::INFINITY, f64::min)
    }
}

impl Course {
    /// The mean of half the corridor's width.
    pub fn half_width(&self) -> f64 {
        self.rooms.iter().map(Room::half_width).sum::<f64>() / self.rooms.len() as f64
    }

    /// The middle of the corridor and the radius that fits there, to the end or round to the start.
    pub fn discs(&self) -> Vec<(Point, f64)> {
        let disc = |counted: isize| {
            let room = self.rooms[self.centre.index(counted)];
            let aside = (room.sides[1] - room.sides[0]) / 2.0;
            (
                self.centre.point(counted) + left_of(self.centre.tangent(counted)) * aside,
                room.half_width().min(room.leash),
            )
        };
        (0..=self.centre.segments() as isize).map(disc).collect()
    }

    /// The foot of `point` on the same pass of the centre line as segment `from`.
    pub fn follow(&self, point: Point, heading: Vector, from: isize) -> Foot {
        let [right, left] = self.rooms[self.centre.index(from)].sides;
        self.centre.follow(point, heading, from, 2.0 * right.max(left))
    }

    /// How far a point with this foot may move to the right and to the left.
    fn gaps(&self, foot: Foot) -> [f64; 2] {
        let [from, to] = [0, 1].map(|step| self.rooms[self.centre.index(foot.segment + step)].sides);
        [mix(from[0], to[0], foot.share) + foot.offset, mix(from[1], to[1], foot.share) - foot.offset]
    }

    pub(super) fn pinches(&self, line: &Spline) -> Pinches {
        let mut pinches = Pinches(vec![[Pinch { share: 0.0, gap: f64::INFINITY }; 2]; line.spans()]);
        let path = line.path(CHECKS);
        let mut foot = self.follow(path.points[0], path.tangent(0), 0);
        for check in 0..path.segments() {
            let (span, share) =
                (check / CHECKS, |part: f64| ((check % CHECKS) as f64 + part) / CHECKS as f64);
            pinches.note(span, share(0.0), self.gaps(foot));
            let heading = path.tangent(check as isize + 1);
            let next = self.follow(path.point(check as isize + 1), heading, foot.segment);

            // Where the foot leaps, the edge has a corner, which may poke between two checks.
            let leap = self.centre.distance(next.segment, next.share)
                - self.centre.distance(foot.segment, foot.share);
            if leap > 1.5 * path.chord(check as isize).norm() {
                for part in (1..16).map(|step| f64::from(step) / 16.0) {
                    let between = self.follow(line.at(span as isize, share(part)), heading, foot.segment);
                    pinches.note(span, share(part), self.gaps(between));
                }
            }
            foot = next;
        }

        let mut segment = 0;
        for (counted, room) in (0..).zip(&self.rooms) {
            let foot = path.follow(
                self.centre.point(counted),
                self.centre.tangent(counted),
                segment,
                1.5 * room.leash.max(room.half_width()),
            );
            let check = path.index(foot.segment);
            let share = ((check % CHECKS) as f64 + foot.share) / CHECKS as f64;
            pinches.note(check / CHECKS, share, [room.leash - foot.offset, room.leash + foot.offset]);
            segment = foot.segment;
        }
        pinches
    }
}
