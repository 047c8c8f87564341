//! Track (bottom level): follows the stored path, round what stands on it.

use super::course::{Course, RoutePoint};
use super::locator::Locator;
use super::passage::{Passage, Stretch};
use super::pilot::{MARGIN, Pilot, Target};
use super::surroundings::Surroundings;
use crate::Action;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::geometry::{Point, Vector, angle_of, wrap_angle};

/// How far ahead on the path the robot aims when it is on it, in metres: in the open, and indoors.
const LOOKAHEAD: f64 = 0.4;
const INDOOR_LOOKAHEAD: f64 = 0.3;
/// How far ahead it looks for what stands on the path, and how far on for the other side of that.
const SCAN_AHEAD: f64 = 0.9;
const SCAN_LIMIT: f64 = 4.0;
/// The path's end, and a corner indoors, is reached within this.
const END: f64 = 0.07;
/// A bend of more radians than this is a corner, which indoors is not cut.
const CORNER: f64 = 0.7;
/// Indoors, a robot whose position has a larger standard deviation than this drives warily.
const VAGUE: f64 = 0.16;

/// Why the robot has stopped following the path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    End,
    /// Something stands just ahead, and a look round must show what room there is.
    Obstructed,
    /// There is no way on, and the robot is not sure that this is the way.
    DeadEnd,
    /// There has been no way on for too long.
    Blocked,
}

#[derive(Debug, Clone)]
pub(super) struct Track {
    /// Metres to the right of the path that the robot keeps.
    pub lane: f64,
    /// The farthest that it has been, and when.
    headway: (f64, f64),
    passage: Option<Passage>,
}

impl Track {
    pub fn new(lane: f64, around: &Surroundings) -> Self {
        Self { lane, headway: (0.0, around.clock), passage: None }
    }

    #[rustfmt::skip]
    pub fn step(&mut self, course: &Course, locator: &mut Locator, around: &Surroundings, pilot: &mut Pilot) -> Step<Halt> {
        self.keep_place(course, locator, around);
        let stretch = Stretch { course, locator, around };
        self.passage = self.passage.take().filter(|passage| passage.holds(&stretch));
        let is_new_ground = self.passage.as_ref().is_none_or(|passage| !passage.was_surveyed_near(&stretch));
        let is_obstructed = around.indoors && !around.settings.colony && is_new_ground && stretch.is_obstructed();
        let bounds = stretch.bounds(self.passage.as_ref(), around.clock - self.headway.1);
        let target = self.target(&stretch, &bounds.guesses);
        let at_end = target.stop && (target.at - around.position()).norm() <= target.within + END;
        // One that has recognised nothing does not wait long for a way that may never have been there.
        let patience = around.settings.patience * if locator.has_been_on_route() || !around.indoors { 1.0 } else { 0.5 };

        match pilot.step_within(around, target, &bounds) {
            _ if at_end && course.path.length() - locator.along() < 1.5 => Done(Halt::End),
            _ if around.clock - self.headway.1 > patience               => Done(Halt::Blocked),
            _ if is_obstructed                                          => Done(Halt::Obstructed),
            Some(action)                                                => Act(action),
            None if locator.confidence() < 0.6                          => Done(Halt::DeadEnd),
            None if self.passage.as_ref().is_some_and(|passage| passage.is_old(around.clock)) => Done(Halt::Obstructed),
            None                                                        => Act(wait(&stretch)),
        }
    }

    /// Time spent on something else is not time spent blocked, unless the robot is still where it was.
    pub fn resume(&mut self, locator: &Locator, around: &Surroundings) {
        if !around.indoors || (locator.along() - self.headway.0).abs() > 1.0 || self.passage.is_none() {
            self.headway = (locator.along(), around.clock);
        }
    }

    /// Takes what a look round has shown of the walls beside the path.
    pub fn survey(&mut self, course: &Course, locator: &Locator, around: &Surroundings) {
        self.passage = around.indoors.then(|| Passage::new(&Stretch { course, locator, around }));
    }

    fn keep_place(&mut self, course: &Course, locator: &mut Locator, around: &Surroundings) {
        // At a hairpin the aim comes back to the robot before the robot's place moves on.
        let mut along = locator.along();
        while along + LOOKAHEAD < course.path.length()
            && (self.on_lane(course, along + LOOKAHEAD) - locator.position()).norm() < 0.15
        {
            along += 0.05;
        }
        if along > locator.along() {
            locator.skip_to(along);
        }
        if along > self.headway.0 + 0.3 {
            self.headway = (along, around.clock);
        }
    }

    fn on_lane(&self, course: &Course, along: f64) -> RoutePoint {
        let onwards =
            (course.at(along + 0.4) - course.at(along - 0.4)).try_normalize(1e-6).unwrap_or_default();
        course.at(along) + Vector::new(onwards.y, -onwards.x) * self.lane
    }

    /// The point ahead on the path, or beyond whatever stands there.
    fn target(&self, stretch: &Stretch, guesses: &[super::surroundings::Obstacle]) -> Target {
        let Stretch { course, locator, around } = stretch;
        let own = |along: f64| locator.to_own(self.on_lane(course, along), around.position());
        let obstacles = around.obstacles(None);
        let is_taken = |point: Point| {
            obstacles.iter().chain(guesses).any(|obstacle| {
                (obstacle.at - point).norm() < obstacle.radius + obstacle.berth + around.radius() + MARGIN
            })
        };
        let (along, length) = (locator.along(), course.path.length());
        let off_path = (own(along) - around.position()).norm();
        let mut aim = along + if around.indoors { INDOOR_LOOKAHEAD } else { LOOKAHEAD } + off_path.min(1.2);
        if around.indoors && self.lane == 0.0 {
            // A door may follow a corner closely.
            aim = course.path.corner_in(along + END..aim, CORNER).unwrap_or(aim);
        }
        let mut scanned = along + 0.2;
        while scanned < (aim + 0.2).max(along + SCAN_AHEAD).min(along + SCAN_LIMIT).min(length) {
            if is_taken(own(scanned)) {
                aim = aim.max(scanned + 0.3);
            }
            scanned += 0.1;
        }
        let (at, stop) = (own(aim.min(length)), aim >= length);
        let within = if stop && is_taken(at) { 0.7 * around.settings.reach } else { 0.0 };
        Target {
            at,
            within,
            stop,
            wary: around.indoors && (!locator.is_sure() || locator.sigma_that_matters(course) > VAGUE),
        }
    }
}

/// Stands, and swings a little to either side, so that the sonars hear when the way has opened.
fn wait(stretch: &Stretch) -> Action {
    let (around, along) = (stretch.around, stretch.locator.along());
    let onwards = angle_of(stretch.at(along + 0.7) - around.position());
    Action::velocity(0.0, 2.0 * wrap_angle(onwards + 0.4 * (1.2 * around.clock).sin() - around.pose().yaw))
}
