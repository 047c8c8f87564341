//! RepeatPath and ComeBack (middle level): a journey, as one leg after another. ComeBack is the
//! scout's journey along its own route reversed.

use super::course::Course;
use super::experience::Experience;
use super::leg::{Ending, Follower, Leg};
use super::locator::{Locator, Uncertainty};
use super::pilot::{Pilot, Target};
use super::surroundings::{Moved, Surroundings};
use super::traffic::{Traffic, Trip};
use crate::ant::Settings;
use crate::ant::automaton::Step::{self, Act, Done};
use crate::ant::automaton::{Errand, Journey};
use crate::ant::beacon::Beacons;
use crate::ant::route::Trail;
use crate::geometry::{Point, Pose, Vector, angle_of, path_length, rotate, unit, wrap_angle};
use crate::random::{Random, stream, uniform};
use crate::{Action, Failure, Senses, Sighting, Status};

/// A route is a loop if its ends are within this many metres, plus this share of its length.
const LOOP_GAP: f64 = 0.5;
const LOOP_GAP_SHARE: f64 = 0.04;
/// Two places within this many metres are one.
const SAME_SPOT: f64 = 1.0;
/// A robot that comes to a loop's end within so many metres was put down at its start.
const HARDLY_DRIVEN: f64 = 4.0;
/// A forager in a colony takes a leg up again this many times.
const COLONY_RETRIES: u32 = 3;

enum State {
    Start,
    Out(Leg),
    Back(Leg),
    Park { at: Point, until: f64 },
}

pub(in crate::ant) struct RepeatPath {
    trail: Trail,
    journey: Journey,
    follower: Follower,
    random: Random,
    state: State,
    laps: u32,
    /// How often this leg has failed and been taken up again.
    tries: u32,
    /// Of the way back, and of the way out.
    experience: [Experience; 2],
    food_is_gone: bool,
    has_seen_home: bool,
    /// Once it has come home for good.
    way_home: Option<Course>,
    /// Only in a colony.
    traffic: Option<Traffic>,
    last_time: Option<f64>,
}

impl RepeatPath {
    pub fn new(trail: &Trail, journey: Journey, settings: Settings, seed: u64) -> Self {
        let mut around = Surroundings::new(settings);
        around =
            if trail.scenery.is_some() || trail.way_back.is_some() { around.timing_views() } else { around };
        around.indoors = trail.frame.is_on_walls();
        let locator = Locator::put_down(&course(trail, journey == Journey::Reverse, &settings), &around);
        let follower = Follower { around, locator, pilot: Pilot::new(stream(seed, 2)) };
        Self {
            trail: trail.clone(),
            journey,
            follower,
            random: stream(seed, 3),
            state: State::Start,
            laps: 0,
            tries: 0,
            experience: Default::default(),
            food_is_gone: false,
            has_seen_home: false,
            traffic: (settings.colony && journey == Journey::Shuttle && trail.way_back.is_none())
                .then(Traffic::new),
            way_home: None,
            last_time: None,
        }
    }

    /// `position` is from the start, and `angle` is from the scout's frame to the trail's.
    pub(super) fn come_back(
        trail: &Trail,
        mut around: Surroundings,
        pilot: Pilot,
        position: Point,
        angle: f64,
    ) -> Self {
        let mut come_back = Self::new(trail, Journey::Reverse, around.settings, 0);
        let (course, position) = (Course::new(trail, true, &around.settings), rotate(position.coords, angle));
        around.objects.offer_again();
        come_back.follower = Follower {
            locator: Locator::of_scout(&course, angle, Point::from(position).into()),
            around,
            pilot,
        };
        come_back.state = State::Back(come_back.leg(true));
        come_back
    }

    #[rustfmt::skip]
    fn arcs(&mut self) -> Step<Result<(), Status>> {
        use Ending::{Arrived, Failed, GoalGone};
        use Journey::{Forward, Patrol, Reverse, Shuttle};
        let around = &self.follower.around;
        let (outward, ending) = match &mut self.state {
            State::Start => (self.journey != Reverse, None),
            State::Park { at, until } if (*at - around.position()).norm() < 0.4 || around.clock > *until => return Done(Ok(())),
            State::Park { at, .. } => return Act(self.follower.pilot.step(around, Target::stop_at(*at, 0.35))),
            State::Out(leg) => match leg.step(&mut self.follower) { Act(action) => return Act(action), Done(ending) => (true, Some(ending)) },
            State::Back(leg) => match leg.step(&mut self.follower) { Act(action) => return Act(action), Done(ending) => (false, Some(ending)) },
        };
        if let Some(found) = self.follower.locator.found().filter(|_| ending == Some(Arrived)) {
            self.experience[usize::from(outward)].note(found);
        }
        if matches!(ending, Some(Failed(_))) && self.try_again() {
            return Act(Action::Stop);
        }
        self.tries = 0;
        let ends_lap = !outward || self.is_loop();
        self.laps += u32::from(ending == Some(Arrived) && ends_lap && !self.food_is_gone && !matches!(self.journey, Forward | Reverse));
        self.food_is_gone |= outward && ending == Some(GoalGone);

        self.state = match (self.journey, outward, ending) {
            (_, true, None)                                  => State::Out(self.first_leg(false)),
            (_, false, None)                                 => State::Back(self.first_leg(true)),
            (_, _, Some(Failed(reason)))                     => return Done(Err(reason)),
            (Shuttle, true, Some(_))                         => State::Back(self.turn_round(true)),
            (_, _, Some(GoalGone))                           => return Done(Err(Failure::GoalNotFound.because("the route's end is here, but its marker is gone"))),
            (Shuttle, false, _) if self.food_is_gone         => self.park(),
            (Reverse, ..) if self.follower.around.settings.colony => self.park(),
            (Forward | Reverse, ..)                          => return Done(Ok(())),
            (Patrol { laps }, ..) if ends_lap && self.laps == laps => return Done(Ok(())),
            (Patrol { .. }, true, _) if ends_lap             => State::Out(self.close_loop(false)),
            (Patrol { .. }, true, _)                         => State::Back(self.turn_round(true)),
            (Patrol { .. } | Shuttle, false, _)              => State::Out(self.turn_round(false)),
        };
        Act(Action::Stop)
    }

    /// In a colony, what blocks the way or hides a landmark is mostly another robot, and a load may be on board.
    fn try_again(&mut self) -> bool {
        let (State::Out(leg) | State::Back(leg)) = &mut self.state else { return false };
        let may_try = self.traffic.is_some()
            && self.follower.locator.has_been_on_route()
            && self.tries < COLONY_RETRIES;
        if may_try {
            self.tries += 1;
            leg.try_again(&self.follower);
        }
        may_try
    }

    /// What the traffic asks of the robot, if anything.
    fn give_way(&mut self, others: &mut Beacons, seconds: f64) -> Option<Step<Result<(), Status>>> {
        let (traffic, is_alone) = (self.traffic.as_mut()?, others.peers().next().is_none());
        self.follower.around.has_the_track = !is_alone;
        let (is_outbound, way_home) = (matches!(self.state, State::Out(_)), self.way_home.as_ref());
        let (course, is_looking) = match &mut self.state {
            State::Out(leg) | State::Back(leg) => {
                // Lanes are for robots that cannot hear one another.
                if !is_alone {
                    leg.leave_lane();
                }
                (&leg.course, leg.is_looking())
            }
            State::Park { .. } if !is_alone => (way_home?, false),
            State::Park { .. } | State::Start => return None,
        };
        let trip = Trip {
            course,
            is_outbound,
            is_looking,
            food_is_gone: self.food_is_gone,
            is_over: way_home.is_some(),
        };
        let action = traffic.step(trip, &mut self.follower, others, seconds)?;
        if let State::Out(leg) | State::Back(leg) = &mut self.state {
            leg.excuse_delay(&self.follower);
        }
        Some(if traffic.is_parked() { Done(Ok(())) } else { Act(action) })
    }

    /// Only now that it has senses does the robot know its compass.
    fn first_leg(&mut self, reversed: bool) -> Leg {
        let leg = self.leg(reversed).after_a_look(&self.follower.around);
        self.follower.locator = Locator::put_down(&leg.course, &self.follower.around);
        leg
    }

    fn leg(&self, reversed: bool) -> Leg {
        let around = &self.follower.around;
        // Two lanes with a robot's width between them.
        let lane = if self.journey == Journey::Shuttle { around.settings.robot_length + 0.05 } else { 0.0 };
        let seeks_goal = !matches!(self.journey, Journey::Patrol { .. });
        let mut course = course(&self.trail, reversed, &around.settings);
        // A marker on a wall has a facing, which gives away one that has been moved.
        if matches!(self.journey, Journey::Patrol { .. } | Journey::Shuttle) && !around.indoors {
            course = course.with_experience(&self.experience[usize::from(!reversed)]);
        }
        let mut leg = Leg::new(course, lane, seeks_goal, around);
        leg.knows_goal =
            self.journey == Journey::Shuttle && !reversed && self.laps > 0 && leg.course.goal.is_stored();
        leg.has_seen_goal = self.journey == Journey::Shuttle && reversed && self.has_seen_home;
        leg
    }

    fn gap(&self) -> Vector {
        self.trail.path[self.trail.path.len() - 1].coords
    }

    /// Whether the journey ever goes from the end to the start.
    pub fn goes_back(&self) -> bool {
        self.journey != Journey::Forward && !self.is_loop()
    }

    fn is_closed(&self) -> bool {
        let length = path_length(&self.trail.path);
        self.gap().norm() < (LOOP_GAP + LOOP_GAP_SHARE * length).min(length / 4.0)
    }

    fn is_loop(&self) -> bool {
        matches!(self.journey, Journey::Patrol { .. }) && self.is_closed()
    }

    /// A loop's start looks like its end, and whoever puts a robot down there wants it to go round.
    fn take_the_end_for_the_start(&mut self) {
        let Follower { around, locator, .. } = &self.follower;
        let (leg, reversed) = match &self.state {
            State::Out(leg) => (leg, false),
            State::Back(leg) if self.trail.way_back.is_none() => (leg, true),
            _ => return,
        };
        let length = leg.course.path.length();
        if around.odometer() < HARDLY_DRIVEN.min(length / 4.0)
            && length - locator.along() < SAME_SPOT.min(length / 4.0)
            // Indoors, a wall may stand in a wider gap.
            && (self.is_loop() || (self.is_closed() && (!around.indoors || self.gap().norm() < SAME_SPOT)))
        {
            let leg = self.close_loop(reversed);
            self.state = if reversed { State::Back(leg) } else { State::Out(leg) };
        }
    }

    fn turn_round(&mut self, reversed: bool) -> Leg {
        // A way back has a frame of its own, in which the robot must find itself afresh.
        if self.trail.way_back.is_some() {
            return self.first_leg(reversed);
        }
        self.next_leg(reversed)
    }

    fn next_leg(&mut self, reversed: bool) -> Leg {
        self.follower.locator.restart(Vector::zeros());
        self.follower.locator.count_laps(self.laps, &self.follower.around);
        self.follower.around.objects.offer_again();
        self.leg(reversed)
    }

    /// The gap between a loop's ends may be the teacher's drift, or the teacher may truly have
    /// stopped short. The first landmarks will tell.
    fn close_loop(&mut self, reversed: bool) -> Leg {
        let gap = if reversed { -self.gap() } else { self.gap() };
        self.follower.locator.restart(-gap);
        // The heading has drifted round the loop too, by as much as would make the gap.
        let angle = 0.03 + 4.0 * gap.norm() / path_length(&self.trail.path);
        let uncertainty = Uncertainty { position: 0.15 + gap.norm() / 2.0, angle, scale: 0.0 };
        self.follower.locator.admit(gap / 2.0, uncertainty, 2.0);
        self.next_leg(reversed)
    }

    /// Somewhere behind home, out of the way of those who are still at work.
    fn park(&mut self) -> State {
        let Follower { around, locator, .. } = &self.follower;
        let back = course(&self.trail, true, &around.settings);
        let outwards = angle_of(back.at(back.path.length() - 1.5) - back.end());
        let (direction, distance) =
            (outwards + uniform(&mut self.random, 1.4, 4.9), uniform(&mut self.random, 1.8, 3.2));
        let at = locator.to_own(back.end() + unit(direction) * distance, around.position());
        self.way_home = Some(back.two_way());
        State::Park { at, until: around.clock + 40.0 }
    }

    fn locate(&mut self, moved: Moved) {
        let follower = &mut self.follower;
        match (&mut self.state, &self.way_home) {
            (State::Out(leg) | State::Back(leg), _) => {
                let news = follower.around.take_news();
                // An id may be misread, so only one near the start counts.
                self.has_seen_home |= follower.around.odometer() < HARDLY_DRIVEN
                    && news.iter().any(|object| object.id == Sighting::HOME && !object.on_wall);
                leg.locate(follower, &moved, &news);
            }
            // A parking place is in the route's frame too.
            (State::Park { .. }, Some(course)) => {
                let news = follower.around.take_news();
                follower.locator.update(&moved, &news, course, &follower.around);
            }
            (State::Park { .. } | State::Start, _) => {}
        }
    }
}

fn course(trail: &Trail, reversed: bool, settings: &Settings) -> Course {
    match &trail.way_back {
        Some(back) if reversed => Course::new(back, false, settings),
        _ => Course::new(trail, reversed, settings),
    }
}

impl Errand<()> for RepeatPath {
    fn step(&mut self, senses: &Senses) -> Step<Result<(), Status>> {
        let moved = self.follower.around.update(senses);
        self.locate(moved);
        self.take_the_end_for_the_start();
        self.arcs()
    }

    fn step_among(&mut self, senses: &Senses, others: &mut Beacons) -> Step<Result<(), Status>> {
        let Some(traffic) = &self.traffic else { return self.step(senses) };
        let seconds =
            self.last_time.replace(senses.time).map_or(0.0, |then| (senses.time - then).clamp(0.0, 0.5));
        // Time spent in a queue does not count against its patience.
        let around = &mut self.follower.around;
        let moved = if traffic.is_standing { around.watch(senses) } else { around.update(senses) };
        self.locate(moved);
        self.take_the_end_for_the_start();
        self.give_way(others, seconds).unwrap_or_else(|| self.arcs())
    }

    fn set_speed(&mut self, speed: f64) {
        self.follower.around.settings.speed = speed;
    }

    fn states(&self) -> Vec<&'static str> {
        if let Some(name) = self.traffic.as_ref().and_then(Traffic::state_name) {
            return vec![name];
        }
        match &self.state {
            State::Start => vec![],
            State::Out(leg) | State::Back(leg) => leg.states(&self.follower.pilot),
            State::Park { .. } => vec!["Park"],
        }
    }

    fn watch(&mut self, senses: &Senses) {
        let moved = self.follower.around.watch(senses);
        self.locate(moved);
    }

    fn progress(&self) -> Option<f64> {
        match &self.state {
            State::Start => Some(0.0),
            State::Out(leg) | State::Back(leg) => Some(leg.progress(&self.follower.locator)),
            State::Park { .. } => Some(1.0),
        }
    }

    fn pose_on_route(&self) -> Option<Pose> {
        let pose = self.follower.locator.pose(self.follower.around.pose());
        match (&self.state, &self.trail.way_back) {
            (State::Park { .. }, _) => None,
            // The way back runs from the end to the start, which is all that ties the two frames.
            (State::Back(leg), Some(_)) => {
                let frame =
                    Pose::at(self.gap().into(), angle_of(-self.gap()) - angle_of(leg.course.end().0.coords));
                Some(Pose::at(frame.to_world(pose.position()), wrap_angle(frame.yaw + pose.yaw)))
            }
            _ => Some(pose),
        }
    }

    fn laps(&self) -> u32 {
        self.laps
    }
}
