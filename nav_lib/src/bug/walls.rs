//! Which way a wall runs, from the side sonar's echoes along it.

use std::f64::consts::FRAC_PI_2;

use super::follower::CONE_SPREAD;
use crate::geometry::{Point, Pose, Vector, unit};

/// Farther echoes than this many metres may come from anywhere in a wide cone.
const FARTHEST: f64 = 1.0;
/// A direction is measured over this many metres of wall; or this many, where the wall ends.
const USUAL_LENGTH: f64 = 0.35;
const LEAST_LENGTH: f64 = 0.15;
/// The wall has ended after this many metres without an echo, or at a step of this many.
const LONGEST_GAP: f64 = 0.15;
const STEP: f64 = 0.045;
/// Within this many radians of square to a wall, a sonar hears its nearest point.
const SQUARE_ON: f64 = 0.22;
/// How far a straight wall may seem to stray from a line, in metres.
const ROUGHNESS: f64 = 0.0015;
/// In radians: no wall is straighter, and no sonar is mounted better.
const BEST_ACCURACY: f64 = 0.003;

/// A straight piece of wall.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stretch {
    /// Its direction, from the robot's present heading, by the wheels.
    pub angle: f64,
    pub variance: f64,
    /// How far the robot has driven since its middle.
    pub behind: f64,
}

/// Strings echoes together.
#[derive(Debug, Clone, Default)]
pub(super) struct WallWatch {
    /// Where the robot was at this wall's first echo, or at the end of its last stretch.
    origin: Pose,
    /// In that frame, with the range of each.
    echoes: Vec<(Point, f64)>,
    /// Whether the first of them are the wall's first.
    is_new: bool,
}

impl WallWatch {
    /// Takes the range from a robot of this radius, at `pose` by its wheels alone.
    pub fn hear(&mut self, pose: Pose, radius: f64, range: f64) -> Option<Stretch> {
        let sonar = self.origin.to_local(pose.position() + unit(pose.yaw + FRAC_PI_2) * radius);
        let (turned, echo) = (pose.yaw - self.origin.yaw, sonar + Vector::y() * range);
        let last = self.echoes.last().map(|&(last, _)| last);
        let goes_on = last.is_some_and(|last| {
            (-0.01..LONGEST_GAP).contains(&(echo.x - last.x)) && turned.abs() < SQUARE_ON
        });
        let is_next = last.is_some_and(|last| (echo.y - last.y).abs() < STEP);
        if goes_on && is_next {
            self.echoes.extend(last.filter(|last| echo.x > last.x + 0.005).map(|_| (echo, range)));
        } else if goes_on && range >= FARTHEST {
            return None;
        }
        let has_ended = !(goes_on && is_next);
        let stretch = self.fitted(if has_ended { LEAST_LENGTH } else { USUAL_LENGTH }, sonar.x, turned);
        if has_ended || stretch.is_some() {
            let first = (range < FARTHEST).then_some((Point::new(0.0, radius + range), range));
            *self = Self { origin: pose, echoes: first.into_iter().collect(), is_new: has_ended };
        }
        stretch
    }

    /// The least-squares line, if it is as long as this.
    fn fitted(&self, least_length: f64, now: f64, turned: f64) -> Option<Stretch> {
        // A wall's corners are heard from beyond its ends.
        let (&(first, first_range), &(last, last_range)) = self.echoes.first().zip(self.echoes.last())?;
        let from = first.x + if self.is_new { CONE_SPREAD * first_range } else { 0.0 };
        let span = from..=last.x - CONE_SPREAD * last_range;
        let points = || self.echoes.iter().map(|(echo, _)| echo).filter(|echo| span.contains(&echo.x));
        if span.end() - span.start() < least_length {
            return None;
        }
        let count = points().count() as f64;
        let middle = points().map(|point| point.coords).sum::<Vector>() / count;
        let moment =
            |a: usize, b: usize| points().map(|at| (at[a] - middle[a]) * (at[b] - middle[b])).sum::<f64>();
        let (spread, slope) = (moment(0, 0), moment(0, 1) / moment(0, 0));
        let scatter = (moment(1, 1) - slope * slope * spread).max(0.0) / (count - 2.0);
        // The sonar's own noise shows from echo to echo. Scatter beyond that is a wall that is not straight.
        let jitter = |three: &[(Point, f64)]| {
            let [before, echo, after] = [0, 1, 2].map(|index| three[index].0);
            (echo.y - before.y - (after.y - before.y) * (echo.x - before.x) / (after.x - before.x)).powi(2)
                / 1.5
        };
        let noise = self.echoes.windows(3).map(jitter).sum::<f64>() / (self.echoes.len() as f64 - 2.0);
        let is_straight = scatter < 2.0 * noise + ROUGHNESS.powi(2);
        (count >= 4.0 && is_straight && slope.abs() < SQUARE_ON).then(|| Stretch {
            angle: slope.atan() - turned,
            variance: scatter / spread + BEST_ACCURACY.powi(2),
            behind: now - middle.x,
        })
    }
}
