//! A place beside the path where a robot can stand while others pass.

use super::super::course::{Course, RoutePoint};
use super::super::leg::Follower;
use super::super::pilot::{MARGIN, is_clear};
use crate::ant::beacon::{Beacon, Stage};
use crate::geometry::{Point, distance_to_segment, left_of};

/// The room between two robots, beyond their width, for the errors in their places. In metres.
const SPARE: f64 = 0.4;
/// Where places are tried, in metres along the path: beside the robot, and then mostly behind it.
const STEPS: [f64; 10] = [0.0, -0.35, 0.35, -0.7, 0.7, -1.05, -1.4, -1.75, 1.05, -2.1];
/// The ends of the route are kept free for this many metres.
const END_ROOM: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct PassingPlace {
    pub at: RoutePoint,
    /// Where it leaves the path.
    pub along: f64,
}

/// What is known of the floor and of the others.
pub(super) struct Site<'a> {
    pub course: &'a Course,
    pub follower: &'a Follower,
    pub peers: &'a [Beacon],
}

impl Site<'_> {
    pub fn own(&self, place: RoutePoint) -> Point {
        self.follower.locator.to_own(place, self.follower.around.position())
    }

    /// The best free one that has not been `tried`. One who will stay there for good goes farther out.
    pub fn choose(&self, tried: &[RoutePoint], for_good: bool) -> Option<PassingPlace> {
        let (here, length) = (self.follower.locator.along(), self.course.path.length());
        let ranks: &[f64] = if for_good { &[3.0, 2.0, 1.0] } else { &[1.0, 2.0] };
        let places = ranks.iter().flat_map(|rank| STEPS.map(|step| (rank, step))).flat_map(|(rank, step)| {
            let along = (here + step).min(length - END_ROOM).max(END_ROOM);
            let onwards = self.course.at(along + 0.4) - self.course.at(along - 0.4);
            let left = left_of(onwards.try_normalize(1e-6).unwrap_or_default()) * self.spacing() * *rank;
            [-left, left].map(|aside| PassingPlace { at: self.course.at(along) + aside, along })
        });
        let is_off_path = |place: &PassingPlace| {
            let mut legs = self.course.path.points.windows(2);
            legs.all(|leg| distance_to_segment(place.at.0, leg[0], leg[1]) > 0.85 * self.spacing())
        };
        let is_new = |place: &PassingPlace| tried.iter().all(|&other| (other - place.at).norm() > 0.25);
        places.filter(is_new).filter(is_off_path).find(|place| self.is_free(place))
    }

    /// Whether nothing is known to stand there or on the way, and no other robot has taken it.
    pub fn is_free(&self, place: &PassingPlace) -> bool {
        let Follower { around, locator, .. } = self.follower;
        let is_beside = |peer: &Beacon| {
            (peer.at - place.at.0).norm() < 0.85 * self.spacing()
                || (distance_to_segment(peer.at, locator.position().0, place.at.0)
                    < (0.7 * self.spacing()).min((peer.at - locator.position().0).norm() - 1e-6))
        };
        !self.peers.iter().any(|peer| peer.stage != Stage::Waiting && is_beside(peer))
            && is_clear(around, &around.obstacles(None), self.own(place.at), MARGIN)
    }

    fn spacing(&self) -> f64 {
        self.follower.around.settings.robot_length + SPARE
    }
}
