//! What the sonars cannot hear beside an obstacle in a corridor: the walls that slant past, and the
//! obstacle's own sides. Both are guessed from a look round, and taken to go on along the path.

use super::course::Course;
use super::detour::Bounds;
use super::locator::Locator;
use super::surroundings::{Obstacle, Surroundings};
use crate::geometry::{Point, Vector, left_of};

/// The robot stops for what stands on the path within this many metres.
const STOP_WITHIN: f64 = 0.6;
/// The walls that a look round has found are taken to go on for this many metres.
const WALLS_GO_ON: f64 = 2.0;
/// An obstacle is taken to be this deep.
const DEPTH: f64 = 0.45;
/// Indoors a detour keeps within this many metres of the path, and so out of rooms.
const LEASH: f64 = 1.0;
/// In m/s.
const SLACKENING: f64 = 0.02;
/// Seconds between the looks round of a robot that waits.
const LOOK_AGAIN: f64 = 25.0;

/// The path near the robot, in the robot's own frame.
pub(super) struct Stretch<'a> {
    pub course: &'a Course,
    pub locator: &'a Locator,
    pub around: &'a Surroundings,
}

impl Stretch<'_> {
    pub fn at(&self, along: f64) -> Point {
        self.locator.to_own(self.course.at(along), self.around.position())
    }

    fn direction(&self, along: f64) -> Vector {
        (self.at(along + 0.2) - self.at(along - 0.2)).try_normalize(1e-6).unwrap_or(Vector::x())
    }

    /// Every 0.1 m from `from` to `to`, which are counted from the robot's place.
    fn steps(&self, from: f64, to: f64) -> impl Iterator<Item = f64> {
        let along = self.locator.along();
        (0..=((to - from) / 0.1) as u32).map(move |step| along + from + 0.1 * f64::from(step))
    }

    /// The path from `from` to `to`, likewise.
    pub fn line(&self, from: f64, to: f64) -> Vec<Point> {
        self.steps(from, to).step_by(3).map(|along| self.at(along)).collect()
    }

    /// Whether the robot would touch something if it kept to the path.
    pub fn is_obstructed(&self) -> bool {
        let reach = self.around.radius() + 0.02;
        let ahead: Vec<Point> = self.steps(0.1, STOP_WITHIN).map(|along| self.at(along)).collect();
        self.around
            .echoes()
            .filter(|echo| echo.is_sharp())
            .any(|echo| ahead.iter().any(|at| (echo.at - at).norm() < reach))
    }

    /// Where a detour may go.
    pub fn bounds(&self, passage: Option<&Passage>, stalled_for: f64) -> Bounds {
        if !self.around.has_the_track && (!self.around.indoors || self.around.settings.colony) {
            return Bounds::default();
        }
        // The leash does not follow a robot that backs away, or it would be led round into a room.
        let (back, off_path) = match passage {
            Some(passage) => ((passage.along - self.locator.along()).max(-1.0), passage.off_path),
            None => (0.0, self.off_path()),
        };
        // In the open there are no rooms to keep out of, so it may go ever farther round what blocks it.
        let leash = LEASH + if self.around.indoors { 0.0 } else { SLACKENING * stalled_for };
        Bounds {
            guesses: passage.map_or(vec![], |passage| passage.guesses(self)),
            leash: Some((self.line(back, 4.0), leash.max(off_path + 0.1))),
        }
    }

    fn off_path(&self) -> f64 {
        (self.at(self.locator.along()) - self.around.position()).norm()
    }
}

#[derive(Debug, Clone)]
pub(super) struct Passage {
    /// Where the look round was made: along the path, and in the robot's own frame.
    along: f64,
    from: Point,
    off_path: f64,
    time: f64,
    was_obstructed: bool,
    walls: Vec<Point>,
}

impl Passage {
    pub fn new(stretch: &Stretch) -> Self {
        let (along, from) = (stretch.locator.along(), stretch.around.position());
        let (onwards, on_path) = (stretch.direction(along), stretch.at(along));
        let line: Vec<(Point, Vector)> = stretch
            .steps(-LEASH, WALLS_GO_ON)
            .map(|along| (stretch.at(along), stretch.direction(along)))
            .collect();
        let mut walls = vec![];
        // A lidar sees the walls themselves.
        for side in [1.0, -1.0].into_iter().filter(|_| !stretch.around.pings.iter().any(|ping| ping.is_scan))
        {
            let abeam =
                stretch.around.echoes().filter(|echo| (-0.5..0.2).contains(&(echo.at - from).dot(&onwards)));
            let offsets = abeam.map(|echo| side * onwards.perp(&(echo.at - on_path)));
            let Some(offset) = offsets.filter(|&offset| offset > 0.3).min_by(f64::total_cmp) else {
                continue;
            };
            let beside = line.iter().map(|(at, onwards)| at + left_of(*onwards) * side * offset);
            // On the inside of a corner the wall ends.
            walls.extend(beside.filter(|wall| line.iter().all(|(at, _)| (wall - at).norm() > 0.9 * offset)));
        }
        Self {
            along,
            from,
            off_path: stretch.off_path(),
            time: stretch.around.clock,
            was_obstructed: stretch.is_obstructed(),
            walls,
        }
    }

    /// Whether the robot is still in the stretch that this tells of.
    pub fn holds(&self, stretch: &Stretch) -> bool {
        (-0.5..WALLS_GO_ON).contains(&(stretch.locator.along() - self.along))
            && (stretch.around.position() - self.from).norm() < WALLS_GO_ON + 0.5
    }

    /// Whether a robot that finds no way should look again, since the guesses may be what shuts it.
    pub fn is_old(&self, now: f64) -> bool {
        now - self.time > LOOK_AGAIN
    }

    /// Whether what stands just ahead was there to be heard in the look round.
    pub fn was_surveyed_near(&self, stretch: &Stretch) -> bool {
        self.was_obstructed
            && (stretch.locator.along() - self.along < 2.0 * STOP_WITHIN || stretch.off_path() > 0.2)
            || (stretch.around.position() - self.from).norm() < 0.15
    }

    fn guesses(&self, stretch: &Stretch) -> Vec<Obstacle> {
        let mut guesses: Vec<Obstacle> = self.walls.iter().copied().map(Obstacle::speck).collect();
        let places = (2..=9).map(|step| self.along + 0.1 * f64::from(step));
        let line: Vec<(Point, Vector)> =
            places.map(|along| (stretch.at(along), stretch.direction(along))).collect();
        for echo in stretch.around.echoes().filter(|echo| (echo.at - self.from).norm() < 1.4) {
            let distance = |(at, _): &&(Point, Vector)| (echo.at - at).norm();
            let nearest = line.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            guesses.extend((!echo.is_sharp()).then_some(Obstacle::speck(echo.at)));
            if let Some((_, onwards)) = nearest.filter(|nearest| distance(nearest) < 0.35) {
                let behind = [1.0, 2.0, 3.0].map(|step| echo.at + onwards * DEPTH * step / 3.0);
                guesses.extend(behind.map(|at| Obstacle { is_guess: true, ..Obstacle::speck(at) }));
            }
        }
        guesses
    }
}
