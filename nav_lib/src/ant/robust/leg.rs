//! One trip along a course: follow it, look round when in doubt, search when lost, and arrive only
//! with proof.

use std::ops::ControlFlow::{self, Break, Continue};

use super::corners::{Corners, GoBack};
use super::course::Course;
use super::locator::Locator;
use super::look_around::LookAround;
use super::move_to::MoveTo;
use super::passage::Stretch;
use super::pilot::Pilot;
use super::surroundings::{Moved, Object, Surroundings};
use super::sweep::Sweep;
use super::track::{Halt, Track};
use crate::ant::automaton::Step::{self, Act, Done};
use crate::{Action, Failure, Status};

/// The robot looks round when another place on the route has this probability; or when somewhere
/// else altogether has this; and it is lost when that has this.
const RIVAL: f64 = 0.02;
const DOUBT: f64 = 0.25;
const LOST: f64 = 0.95;
/// A search ends once that has fallen to this.
const FOUND: f64 = 0.7;
/// One view proves little, and a metre's drive proves much. So by scenery a slim chance is tried.
const LOST_BY_SCENERY: f64 = 0.993;
const FOUND_BY_SCENERY: f64 = 0.96;
/// Those trials take time, so the robot is this many times as patient.
const PATIENCE_BY_SCENERY: f64 = 1.4;
/// Metres between two looks round on the way.
const LOOK_EVERY: f64 = 1.5;
/// A look holds for this many metres.
const SAME_PLACE: f64 = 0.3;
/// A search that finds the route again may be followed by another, but not for ever.
const MAX_SEARCHES: u32 = 4;
/// A correction of more metres than this means that the robot has been carried.
const CARRIED: f64 = 1.2;
/// Scenery proves an arrival only if some of it was recognised within this many metres of the end.
const UNRECOGNISED_END: f64 = 6.0;
/// A robot that knows its place to this many metres believes the taught path before a vague echo.
const EXACT: f64 = 0.1;

/// The parts that last from one leg to the next.
pub(super) struct Follower {
    pub around: Surroundings,
    pub locator: Locator,
    pub pilot: Pilot,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Ending {
    Arrived,
    /// The robot knows that it is at the end, and the goal's marker is not there.
    GoalGone,
    Failed(Status),
}

#[derive(Debug, Clone)]
enum State {
    LookAround(LookAround),
    Track,
    GoBack(GoBack),
    /// With the tolerance under which the goal was picked, lest the robot's doubts make it dither.
    MoveTo(MoveTo, f64),
    /// `lost` is whether it searches for the route, not just for the goal.
    Sweep {
        sweep: Sweep,
        lost: bool,
    },
}

pub(super) struct Leg {
    pub course: Course,
    track: Track,
    /// Whether the leg ends only with proof. A patrol's does not.
    seeks_goal: bool,
    corners: Corners,
    state: State,
    /// The odometer at the last look round.
    looked_at: f64,
    searches: u32,
    /// The clock when the robot was put down.
    began: f64,
    /// How far along the robot was when it last had one of the route's landmarks in view.
    confirmed_at: f64,
    /// Whether the robot has found the goal on an earlier trip, so that a vague position does not explain its absence.
    pub knows_goal: bool,
    /// Whether it has seen a post at the goal itself, which the teacher may never have faced.
    pub has_seen_goal: bool,
}

impl Leg {
    pub fn new(course: Course, lane: f64, seeks_goal: bool, around: &Surroundings) -> Self {
        let (track, looked_at) = (Track::new(lane, around), around.odometer() - SAME_PLACE);
        Self {
            course,
            track,
            seeks_goal,
            corners: Corners::default(),
            state: State::Track,
            looked_at,
            searches: 0,
            began: around.clock,
            confirmed_at: 0.0,
            knows_goal: false,
            has_seen_goal: false,
        }
    }

    /// The same leg, begun with a look round for the first landmarks.
    pub fn after_a_look(self, around: &Surroundings) -> Self {
        Self { state: State::LookAround(LookAround::new(around)), ..self }
    }

    pub fn progress(&self, locator: &Locator) -> f64 {
        locator.along() / self.course.path.length().max(1e-9)
    }

    pub fn states(&self, pilot: &Pilot) -> Vec<&'static str> {
        let (name, driving) = match &self.state {
            State::LookAround(_) => ("LookAround", false),
            State::Track => ("Track", true),
            State::GoBack(_) => ("GoBack", true),
            State::MoveTo(..) => ("MoveTo", true),
            State::Sweep { sweep, .. } => (sweep.name(), true),
        };
        [name].into_iter().chain(pilot.trouble().filter(|_| driving)).collect()
    }

    /// The same leg, for a robot that has just looked round.
    pub fn having_looked(mut self, follower: &Follower) -> Self {
        self.resume(follower);
        self.track.survey(&self.course, &follower.locator, &follower.around);
        self
    }

    /// Keeps to the path itself from now on.
    pub fn leave_lane(&mut self) {
        self.track.lane = 0.0;
    }

    /// Takes it that the time so far went on making way for others, and not on being blocked.
    pub fn excuse_delay(&mut self, Follower { around, locator, .. }: &Follower) {
        self.track.resume(locator, around);
        if let State::MoveTo(move_to, _) = &mut self.state {
            *move_to = MoveTo::new(around);
        }
    }

    /// After a failure, begins again from where the robot stands.
    pub fn try_again(&mut self, follower: &Follower) {
        self.resume(follower);
        (self.state, self.searches) = (State::LookAround(LookAround::new(&follower.around)), 0);
    }

    pub fn is_looking(&self) -> bool {
        matches!(self.state, State::LookAround(_))
    }

    pub fn is_searching(&self) -> bool {
        matches!(self.state, State::Sweep { .. })
    }

    /// Gives the locator the move of this tick, and the objects that it has shown anew.
    pub fn locate(
        &mut self,
        Follower { around, locator, .. }: &mut Follower,
        moved: &Moved,
        news: &[Object],
    ) {
        let before = locator.position();
        let knows_view = locator.update(moved, news, &self.course, around);
        if knows_view
            || around.objects.confirmed().any(|object| locator.landmark_of(object, &self.course).is_some())
        {
            self.confirmed_at = locator.along();
        }
        let is_exact = around.indoors && locator.sigma_that_matters(&self.course) < EXACT;
        if locator.is_sure() && (is_exact || around.has_the_track) {
            around.presume_open(&Stretch { course: &self.course, locator, around }.line(-0.3, 1.5));
        }
        if (locator.position() - before).norm() > CARRIED + moved.shift.norm() {
            self.track.resume(locator, around);
            around.forget_before(around.odometer() - 1.0);
        }
    }

    pub fn step(&mut self, follower: &mut Follower) -> Step<Ending> {
        match self.arcs(follower) {
            Continue((state, action)) => {
                self.state = state;
                Act(action)
            }
            Break(ending) => Done(ending),
        }
    }

    #[rustfmt::skip]
    fn arcs(&mut self, follower: &mut Follower) -> ControlFlow<Ending, (State, Action)> {
        let on = |state| (state, Action::Stop);
        let (goal, tolerance) = (self.goal_in_sight(follower), self.tolerance(follower));
        let (wants_a_look, is_hopeless) = (self.wants_a_look(follower), self.is_hopeless(follower));
        let has_looked = follower.around.odometer() - self.looked_at < SAME_PLACE;
        let (lost, found) = if self.course.is_scenic(follower.locator.along()) { (LOST_BY_SCENERY, FOUND_BY_SCENERY) } else { (LOST, FOUND) };
        let (is_lost, is_found) = (follower.locator.elsewhere_share() > lost, follower.locator.elsewhere_share() < found);
        let is_certain = self.is_certain(follower);
        // Only a patrol in the open: indoors, the walls keep a robot from cutting a corner.
        let minds_corners = self.course.is_repeated && !self.seeks_goal && matches!(self.state, State::Track);
        if let Some(go_back) = minds_corners.then(|| self.corners.watch(&self.course, follower)).flatten() {
            return Continue(on(State::GoBack(go_back)));
        }
        let look = State::LookAround(LookAround::new(&follower.around));
        let Follower { around, locator, pilot } = follower;
        Continue(match (std::mem::replace(&mut self.state, State::Track), goal) {
            (State::MoveTo(move_to, tolerance), Some(goal)) => match move_to.step(around, pilot, &goal) {
                Act(action)                               => (State::MoveTo(move_to, tolerance), action),
                Done(true)                                => return Break(Ending::Arrived),
                Done(false)                               => return Break(self.blocked(locator)),
            },
            (_, Some(_))                                  => on(State::MoveTo(MoveTo::new(around), tolerance + 0.5)),
            (State::MoveTo(..), None)                     => on(State::Track),
            (State::LookAround(mut look), None) => match look.step(around) {
                Act(action)                               => (State::LookAround(look), action),
                Done(())                                  => on(self.after_look(follower)),
            },
            (State::GoBack(go_back), None) => match go_back.step(&self.course, follower) {
                Act(action)                               => (State::GoBack(go_back), action),
                Done(())                                  => on(self.resume(follower)),
            },
            _ if is_hopeless                              => return Break(self.lost(locator)),
            _ if locator.along() - self.confirmed_at > around.settings.max_unconfirmed => return Break(Ending::Failed(Failure::Unconfirmed.because(format!(
                "no landmark has confirmed the last {:.0} m; put markers or pictures there, or raise `max_unconfirmed`", around.settings.max_unconfirmed
            )))),
            (State::Track, None) if is_lost && has_looked => on(self.search(follower, true)?),
            (State::Track, None) if is_lost || wants_a_look => on(look),
            (State::Track, None) => match self.track.step(&self.course, locator, around, pilot) {
                Act(action)                               => (State::Track, action),
                Done(Halt::End) if !self.seeks_goal || self.sees_proof(follower) => return Break(Ending::Arrived),
                Done(Halt::End) if !has_looked            => on(look),
                Done(Halt::End)                           => on(self.end_unproven(follower)?),
                Done(Halt::Obstructed)                    => on(look),
                Done(Halt::DeadEnd)                       => { follower.locator.penalise_best(); on(State::Track) }
                Done(Halt::Blocked)                       => return Break(self.blocked(&follower.locator)),
            },
            (State::Sweep { lost: true, .. }, None) if is_found => on(self.resume(follower)),
            (State::Sweep { mut sweep, lost }, None) => match sweep.step(around, pilot) {
                Act(action)                               => (State::Sweep { sweep, lost }, action),
                Done(()) if lost || !is_certain           => return Break(self.lost(locator)),
                Done(())                                  => return Break(Ending::GoalGone),
            },
        })
    }

    /// A narrow camera may pass a landmark by. A look round finds it, if it is there.
    fn wants_a_look(&self, Follower { around, locator, .. }: &Follower) -> bool {
        if around.odometer() - self.looked_at < LOOK_EVERY || !self.course.has_landmarks {
            return false;
        }
        // Scenery shows only ahead, so a look round helps only a robot that may face the wrong way.
        if self.course.is_scenic(locator.along()) {
            return locator.elsewhere_share() > FOUND
                && around.odometer() - self.looked_at > 2.0 * LOOK_EVERY;
        }
        let (elsewhere, vague) =
            (locator.elsewhere_share(), if around.indoors { 0.25 } else { 0.25 * around.settings.sight });
        let is_promising = || self.course.in_plain_view(locator.position(), locator.along()).next().is_some();
        1.0 - locator.confidence() - elsewhere > RIVAL
            || ((elsewhere > DOUBT || locator.sigma() > vague) && is_promising())
    }

    /// A robot that has recognised nothing in all this time is not on the route.
    fn is_hopeless(&self, Follower { around, locator, .. }: &Follower) -> bool {
        around.indoors
            && around.clock - self.began
                > around.settings.patience
                    * if self.course.is_scenic(locator.along()) { PATIENCE_BY_SCENERY } else { 1.0 }
            && !locator.has_been_on_route()
            && locator.confidence() < 0.5
    }

    fn is_certain(&self, Follower { around, locator, .. }: &Follower) -> bool {
        let is_stale = self.course.is_scenic(locator.along())
            && (locator.along() - self.confirmed_at > UNRECOGNISED_END || locator.is_in_doubt());
        locator.is_sure()
            && locator.has_recognised()
            && (self.knows_goal || locator.sigma() < 0.6 * around.settings.reach)
            && !is_stale
    }

    /// Whether the scenery or a marker on a wall, in view now, shows that this is the end. A post is driven up to.
    fn sees_proof(&self, follower @ Follower { around, locator, .. }: &Follower) -> bool {
        let is_proof = |object: &Object| {
            object.on_wall
                && around.odometer() - object.seen_at < SAME_PLACE
                && locator.landmark_of(object, &self.course).is_some()
        };
        let knows_view =
            self.course.is_scenic(locator.along()) && locator.along() - self.confirmed_at < SAME_PLACE;
        self.is_certain(follower) && (knows_view || around.objects.confirmed().any(is_proof))
    }

    /// At the path's end, after a look round that has shown no proof.
    fn end_unproven(&mut self, follower: &mut Follower) -> ControlFlow<Ending, State> {
        let (is_certain, Follower { around, locator, .. }) = (self.is_certain(follower), &mut *follower);
        let end = (self.course.end(), self.course.path.length());
        let expects_a_marker = self.course.goal.is_stored()
            || self.has_seen_goal
            || (around.indoors && self.course.in_plain_view(end.0, end.1).next().is_some());
        // One view may fit many places, the end among them.
        let may_be_elsewhere = self.course.is_scenic(end.1)
            && (locator.is_in_doubt() || !(locator.is_sure() && locator.has_recognised()));
        match (expects_a_marker, is_certain) {
            (false, true) => Break(Ending::Arrived),
            (false, false) if locator.elsewhere_share() < 0.5 && !may_be_elsewhere => {
                Break(self.unconfirmed(locator))
            }
            // Among walls, the robot may as well have been carried. And home is likelier to be elsewhere than gone.
            _ if self.course.has_landmarks && (around.indoors || !is_certain || self.has_seen_goal) => {
                (0..3).for_each(|_| locator.penalise_best());
                self.search(follower, true)
            }
            _ => self.search(follower, false),
        }
    }

    /// How far from where it should be the goal's marker may be found.
    fn tolerance(&self, Follower { locator, .. }: &Follower) -> f64 {
        match self.state {
            State::MoveTo(_, tolerance) => tolerance,
            State::Sweep { lost: true, .. } => 3.0 * (locator.sigma() + 1.5),
            _ => 3.0 * (locator.sigma() + self.course.goal.sigma) + 0.2,
        }
    }

    /// The post that is the goal, once the robot is near enough to the end to leave the path for it.
    fn goal_in_sight(&self, follower @ Follower { around, locator, .. }: &Follower) -> Option<Object> {
        let (goal, tolerance) = (&self.course.goal, self.tolerance(follower));
        if !self.seeks_goal
            || self.course.path.length() - locator.along() > 0.6 + tolerance
            || !locator.has_recognised()
        {
            return None;
        }
        let miss = |object: &Object, place| (object.at - locator.to_own(place, around.position())).norm();
        // The route ends where it was taught to, and not at a marker on the wall beyond.
        let is_post = |object: &Object| {
            !object.on_wall
                || (object.facing().is_none()
                    && miss(object, self.course.end()) < 1.2 * around.settings.reach)
        };
        let others = self.course.landmarks_near(goal.along, 2.0 * tolerance + around.settings.sight);
        let is_another = |object: &Object| {
            others.clone().any(|(_, other)| {
                other.is_stored() && other.id == goal.id && miss(object, other.at) < miss(object, goal.at)
            })
        };
        let candidates = around
            .objects
            .confirmed()
            .filter(|object| object.id == goal.id && miss(object, goal.at) < tolerance);
        candidates
            .filter(|object| is_post(object) && !is_another(object))
            .min_by(|a, b| miss(a, goal.at).total_cmp(&miss(b, goal.at)))
            .cloned()
    }

    fn after_look(&mut self, follower: &mut Follower) -> State {
        if self.course.has_landmarks {
            follower.locator.weigh_look(&self.course, &follower.around);
        }
        let state = self.resume(follower);
        self.track.survey(&self.course, &follower.locator, &follower.around);
        state
    }

    fn resume(&mut self, Follower { around, locator, .. }: &Follower) -> State {
        self.looked_at = around.odometer();
        self.track.resume(locator, around);
        State::Track
    }

    fn search(
        &mut self,
        Follower { around, locator, .. }: &Follower,
        lost: bool,
    ) -> ControlFlow<Ending, State> {
        self.searches += 1;
        if self.searches > MAX_SEARCHES || !(self.course.has_markers || self.course.scenery.is_some()) {
            return Break(self.lost(locator));
        }
        let radius = 3.0 * locator.sigma() + if lost { 4.0 } else { 0.0 };
        Continue(State::Sweep { sweep: Sweep::new(around, radius), lost })
    }

    fn lost(&self, locator: &Locator) -> Ending {
        let (along, length) = (locator.along(), self.course.path.length());
        Ending::Failed(match locator.has_been_on_route() {
            true => Failure::Lost.because(format!("lost about {along:.0} m into the {length:.0} m route, and a search did not find it again; check what has changed there")),
            false => Failure::NotOnRoute.because("lost: nothing here is recognised; put the robot on the route, in sight of what it was taught by"),
        })
    }

    fn unconfirmed(&self, locator: &Locator) -> Ending {
        let (cause, remedy) = match self.course.has_markers {
            _ if self.course.is_scenic(locator.along()) => {
                ("the scenery at the route's end is not recognised", "teach it again")
            }
            true => ("no marker confirms the end", "teach it past some"),
            false => ("the route has no markers", "teach it past some"),
        };
        let reason = format!("{cause}, so its end is known only to {:.1} m; {remedy}", 2.0 * locator.sigma());
        Ending::Failed(Failure::Unconfirmed.because(reason))
    }

    fn blocked(&self, locator: &Locator) -> Ending {
        let reason = format!("blocked {:.0} m into the route, with no way round; clear it", locator.along());
        Ending::Failed(Failure::Blocked.because(reason))
    }
}
