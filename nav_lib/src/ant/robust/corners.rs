//! A patrol is to cover its whole route. Where it has turned a corner by dead reckoning, the next landmarks
//! may show that it turned in the wrong place, and it then goes back.

use std::ops::Range;

use super::course::Course;
use super::leg::Follower;
use super::pilot::Target;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::geometry::Point;

/// A bend of more radians than this is a corner.
const CORNER: f64 = 0.5;
/// One is missed if the robot turned this many metres from it. One that was farther off has been carried, or put down half-way.
const MISSED_BY: Range<f64> = 1.0..3.5;
/// That is judged this many metres on, or later, once the position has this σ.
const JUDGED_AFTER: f64 = 1.0;
const WELL_KNOWN: f64 = 0.3;
/// On the way back, the corner is reached within this many metres, or given up after so many seconds for each.
const REACHED: f64 = 0.4;
const PATIENCE: f64 = 20.0;

#[derive(Debug, Clone, Default)]
pub(super) struct Corners {
    /// How far along corners have been noted.
    noted_to: f64,
    /// Those not yet judged, oldest first: how far along each is, and where the robot turned, in its own frame.
    turned: Vec<(f64, Point)>,
}

impl Corners {
    /// Gives the way back to the first corner that has been missed, if one has.
    pub fn watch(&mut self, course: &Course, Follower { around, locator, .. }: &Follower) -> Option<GoBack> {
        let (along, here) = (locator.along(), around.position());
        self.noted_to = self.noted_to.max(along - MISSED_BY.end);
        while let Some(corner) = course.path.corner_in(self.noted_to..along, CORNER) {
            self.noted_to = corner + 1e-3;
            self.turned.push((corner, here));
        }
        let is_ripe = |&(corner, _): &(f64, Point)| along - corner > JUDGED_AFTER;
        let (corner, turned_at) = self.turned.first().copied().filter(is_ripe)?;
        if !locator.is_sure() || locator.sigma() > WELL_KNOWN {
            return None;
        }
        self.turned.remove(0);
        let at = locator.to_own(course.at(corner), here);
        let is_taken = around
            .obstacles(None)
            .iter()
            .any(|obstacle| (obstacle.at - at).norm() < obstacle.radius + REACHED);
        (MISSED_BY.contains(&(at - turned_at).norm()) && !is_taken).then(|| {
            // The later ones will be driven again.
            self.turned.clear();
            GoBack { corner, until: around.clock + PATIENCE * (at - here).norm() }
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct GoBack {
    corner: f64,
    /// The clock at which it gives up.
    until: f64,
}

impl GoBack {
    pub fn step(self, course: &Course, Follower { around, locator, pilot }: &mut Follower) -> Step<()> {
        let at = locator.to_own(course.at(self.corner), around.position());
        if (at - around.position()).norm() < REACHED || around.clock > self.until {
            locator.go_back_to(self.corner);
            return Done(());
        }
        Act(pilot.step(around, Target::near(at, REACHED - 0.05)))
    }
}
