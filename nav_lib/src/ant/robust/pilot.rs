//! Pilot (bottom level): drives towards a point without touching anything. Every other automaton
//! drives through it.

use std::f64::consts::{PI, TAU};

use super::detour::{self, Bounds, Way};
use super::surroundings::{Obstacle, Surroundings};
use crate::Action;
use crate::geometry::{Point, distance_to_segment, path_length, unit};
use crate::random::{Random, uniform};

/// The room that is left beside the robot, in metres.
pub(super) const MARGIN: f64 = 0.07;
/// The same indoors, where an echo says only roughly where a door's jamb is.
const INDOOR_MARGIN: f64 = 0.12;
/// The speed of a robot that is wary, or is squeezing past something indoors.
const SLOW: f64 = 0.16;
/// A wary robot weaves by this many radians, once in this many metres. That turns its sonars
/// square enough to a slanting wall to hear it, and shows its camera more.
const WEAVE_ANGLE: f64 = 0.45;
const WEAVE_LENGTH: f64 = 0.8;
/// Seconds between two plans of a detour.
const REPLAN_AFTER: f64 = 0.7;
/// With its aim farther round than this, the robot turns on the spot.
const SPIN_BEYOND: f64 = 0.7;
/// It is stuck if it has not moved this many metres in this many seconds.
const STUCK_WITHIN: f64 = 0.15;
const STUCK_AFTER: f64 = 7.0;

/// Where to go, in the robot's own frame.
#[derive(Debug, Clone, Copy)]
pub(super) struct Target {
    pub at: Point,
    /// The robot need come no nearer than this.
    pub within: f64,
    /// Whether the robot is to stop there, and so must slow down.
    pub stop: bool,
    /// Whether there may be walls anywhere on the way.
    pub wary: bool,
}

impl Target {
    /// A place to be passed within this distance.
    pub fn near(at: Point, within: f64) -> Self {
        Self { at, within, stop: false, wary: false }
    }

    /// A place to be stopped at, within this distance.
    pub fn stop_at(at: Point, within: f64) -> Self {
        Self { stop: true, ..Self::near(at, within) }
    }
}

#[derive(Debug, Clone)]
enum State {
    Straight,
    Detour {
        way: Way,
        until: f64,
    },
    /// After a touch.
    BackOff {
        until: f64,
    },
    /// A random move, which breaks a deadlock with another robot.
    Sidestep {
        to: Point,
        until: f64,
    },
}

#[derive(Debug, Clone)]
pub(super) struct Pilot {
    state: State,
    random: Random,
    /// Where and when the robot last made headway, and when it was last steered.
    headway: (Point, f64),
    last_step: f64,
}

impl Pilot {
    pub fn new(random: Random) -> Self {
        Self { state: State::Straight, random, headway: (Point::origin(), 0.0), last_step: 0.0 }
    }

    pub fn step(&mut self, around: &Surroundings, target: Target) -> Action {
        self.step_within(around, target, &Bounds::default()).unwrap_or_default()
    }

    /// Gives no action while there is no way within the `bounds`' leash.
    #[rustfmt::skip]
    pub fn step_within(&mut self, around: &Surroundings, target: Target, bounds: &Bounds) -> Option<Action> {
        use State::{BackOff, Detour, Sidestep, Straight};
        let (now, here, leash) = (around.clock, around.position(), bounds.leash.as_ref());
        let obstacles = [around.obstacles(Some(target.at)), bounds.guesses.clone()].concat();
        let stand_off = target.at - (target.at - here).cap_magnitude(target.within);
        let (stuck, margin) = (self.is_stuck(around), if leash.is_some() { INDOOR_MARGIN } else { MARGIN });
        let plan = || detour::plan(here, target.at, target.within, around.radius(), &obstacles, leash);

        self.state = match std::mem::replace(&mut self.state, Straight) {
            BackOff { until } if now < until                       => BackOff { until },
            _ if around.bumper.pressed()                           => BackOff { until: now + 0.5 },
            Sidestep { to, until } if now < until && (to - here).norm() > 0.08 => Sidestep { to, until },
            _ if stuck                                             => self.sidestep(around, &obstacles),
            _ if is_clear(around, &obstacles, stand_off, margin)   => Straight,
            Detour { way, until } if now < until                   => Detour { way, until },
            _                                                      => Detour { way: plan(), until: now + REPLAN_AFTER },
        };
        let left = if target.stop { (stand_off - here).norm() } else { f64::INFINITY };
        let weave = if target.wary { WEAVE_ANGLE * (TAU * around.odometer() / WEAVE_LENGTH).sin() * left.min(1.0) } else { 0.0 };
        let speed = if target.wary { SLOW } else { f64::INFINITY };
        Some(match &self.state {
            Straight                              => steer(around, &obstacles, target.at, speed.min(1.5 * left + 0.05), weave),
            Detour { way, .. } if leash.is_none() => steer(around, &obstacles, aim_along(&way.points, around, &obstacles), speed.min(1.5 * left + 0.05), 0.0),
            Detour { way, .. } if way.is_shut     => { self.headway.1 = now; return None }
            Detour { way, .. }                    => steer(around, &obstacles, ahead_on(&way.points, here, 4)[0], SLOW, 0.0),
            Sidestep { to, .. }                   => steer(around, &obstacles, *to, speed, 0.0),
            BackOff { .. }                        => Action::velocity(-0.1, 0.0),
        })
    }

    /// The state's name, unless the robot is driving straight at its target.
    pub fn trouble(&self) -> Option<&'static str> {
        match self.state {
            State::Straight => None,
            State::Detour { way: Way { is_shut: true, .. }, .. } => Some("Blocked"),
            State::Detour { .. } => Some("Detour"),
            State::BackOff { .. } => Some("BackOff"),
            State::Sidestep { .. } => Some("Sidestep"),
        }
    }

    /// Whether it has found no way to its target, or is stuck.
    pub fn is_blocked(&self) -> bool {
        matches!(self.state, State::Detour { way: Way { is_shut: true, .. }, .. } | State::Sidestep { .. })
    }

    /// How much longer the present way is than the straight line.
    pub fn extra_distance(&self) -> f64 {
        match &self.state {
            State::Detour { way: Way { points, .. }, .. } => {
                path_length(points) - (points[points.len() - 1] - points[0]).norm()
            }
            _ => 0.0,
        }
    }

    /// For a new target, to which the old way does not lead.
    pub fn forget_detour(&mut self) {
        if let State::Detour { .. } = self.state {
            self.state = State::Straight;
        }
    }

    fn is_stuck(&mut self, around: &Surroundings) -> bool {
        let was_idle = around.clock - std::mem::replace(&mut self.last_step, around.clock) > 1.0;
        if was_idle || (around.position() - self.headway.0).norm() > STUCK_WITHIN {
            self.headway = (around.position(), around.clock);
        }
        around.clock - self.headway.1 > STUCK_AFTER
    }

    fn sidestep(&mut self, around: &Surroundings, obstacles: &[Obstacle]) -> State {
        let until = around.clock + uniform(&mut self.random, 3.0, 6.0);
        self.headway = (around.position(), until);
        let tries = [(); 12].map(|()| around.position() + unit(uniform(&mut self.random, -PI, PI)) * 0.45);
        let to = tries.into_iter().find(|&to| is_clear(around, obstacles, to, 0.03)).unwrap_or(tries[0]);
        State::Sidestep { to, until }
    }
}

/// Whether the straight way to `to` leaves `margin`, or at least comes no nearer than the robot is.
pub(super) fn is_clear(around: &Surroundings, obstacles: &[Obstacle], to: Point, margin: f64) -> bool {
    let here = around.position();
    obstacles.iter().all(|obstacle| {
        let needed = around.radius() + obstacle.radius + obstacle.berth + margin;
        distance_to_segment(obstacle.at, here, to) >= needed.min((obstacle.at - here).norm() - 1e-9)
    })
}

/// The rest of `way`, from this many points beyond the one that is nearest to `here`.
fn ahead_on(way: &[Point], here: Point, points: usize) -> &[Point] {
    let distance = |index: &usize| (way[*index] - here).norm();
    let nearest = (0..way.len().min(12)).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    &way[(nearest + points).min(way.len() - 1)..]
}

/// The farthest of the next few points of `way` that can be driven straight to.
fn aim_along(way: &[Point], around: &Surroundings, obstacles: &[Obstacle]) -> Point {
    let ahead = ahead_on(way, around.position(), 2);
    let mut farthest_first = ahead.iter().take(8).rev().copied();
    farthest_first.find(|&point| is_clear(around, obstacles, point, 0.8 * MARGIN)).unwrap_or(ahead[0])
}

/// Heads `weave` to the left of `aim`, at no more than `top_speed`.
fn steer(around: &Surroundings, obstacles: &[Obstacle], aim: Point, top_speed: f64, weave: f64) -> Action {
    let bearing = around.pose().bearing_to(aim) + weave;
    // Indoors it slows the same for a bend however slowly it already goes, so as not to swing wide.
    let cruise = if around.indoors { around.settings.speed.min(top_speed) } else { around.settings.speed };
    let speed = cruise * (1.0 - bearing.abs() / SPIN_BEYOND).max(0.0);
    Action::velocity(
        speed.min(top_speed).min(1.5 * free_run(around, obstacles)),
        (3.0 * bearing).clamp(-1.5, 1.5),
    )
}

/// How far the robot could drive straight on before it all but touched something.
fn free_run(around: &Surroundings, obstacles: &[Obstacle]) -> f64 {
    let remembered = obstacles.iter().filter(|obstacle| !obstacle.is_guess).filter_map(|obstacle| {
        let (at, needed) = (around.pose().to_local(obstacle.at), around.radius() + obstacle.radius + 0.01);
        // What is already abeam is being left behind.
        (at.x > 0.2 * at.y.abs() && at.y.abs() < needed)
            .then(|| at.x - (needed * needed - at.y * at.y).sqrt())
    });
    let forward_pings = around.pings.iter().filter(|ping| ping.bearing.cos() > 0.5);
    let heard = forward_pings.map(|ping| (ping.range - 0.04) / ping.bearing.cos().powi(3));
    remembered.chain(heard).fold(f64::INFINITY, f64::min).max(0.0)
}
