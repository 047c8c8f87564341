//! Obstacles that carry no marker, as the sonars, a lidar and the bumper find them.

use std::collections::VecDeque;

use super::Objects;
use crate::geometry::{Point, Pose, Vector, rotate, unit};
use crate::{Bumper, Senses};

/// Silence from a sonar shows free floor this far, in metres.
pub(in crate::ant::robust) const SONAR_REACH: f64 = 2.0;
/// Half the angle within which an echo is taken to lie: a little under an HC-SR04's 15°.
const HALF_CONE: f64 = 0.22;
/// The same for a sector of a lidar's scan.
const HALF_SECTOR: f64 = std::f64::consts::PI / crate::robot::SECTORS as f64;
/// A lidar sees all round, so only what is hidden for a while need be remembered: this many seconds.
const SCAN_MEMORY: f64 = 10.0;
/// From farther off, an echo could be anywhere on too long an arc to steer by.
const SHARP_WITHIN: f64 = 0.55;
/// Indoors, echoes from up to this far are kept all the same, to tell how wide a blockage is.
const KEPT_WITHIN: f64 = 1.3;
/// A smooth wall is silent at a slant, so indoors only sound that comes within this cosine of the
/// way that an echo came can show that nothing is there.
const SAME_ASPECT: f64 = 0.92;
/// Sonars whose axes differ by more than this cosine send no such sound.
const ALIKE: f64 = 0.65;
/// Points are kept at least this far apart, unless indoors their rays differ by more than this cosine.
const SPACING: f64 = 0.04;
const TWIN_ASPECT: f64 = 0.99;
const MAX_POINTS: usize = 1500;
/// So many pings are remembered, to tell where on its arc an echo cannot be.
const RECENT_PINGS: usize = 240;

/// One sonar's reading, placed on the floor.
#[derive(Debug, Clone, Copy)]
pub(in crate::ant::robust) struct Ping {
    /// Where the sonar points on the robot.
    pub bearing: f64,
    pub from: Point,
    pub direction: Vector,
    pub range: f64,
    /// Whether an object that the camera has placed, more exactly, accounts for the echo.
    pub explained: bool,
    /// Whether it is a sector of a lidar's scan, which is narrow and loses no wall at a slant.
    pub is_scan: bool,
}

impl Ping {
    pub(super) fn all(senses: &Senses, pose: Pose, radius: f64, objects: &Objects) -> Vec<Self> {
        let ping = |(bearing, range): (f64, f64)| {
            let direction = unit(pose.yaw + bearing);
            let from = pose.position() + direction * radius;
            let ping = Self { bearing, from, direction, range, explained: false, is_scan: senses.has_scan() };
            let mut known = objects.all().filter(|object| object.frames >= 2 && !object.on_wall);
            Self { explained: known.any(|object| ping.could_be(object.at, object.radius)), ..ping }
        };
        senses
            .sonars
            .iter()
            .filter_map(|sonar| Some((sonar.direction, *sonar.range.fresh()?)))
            .map(ping)
            .collect()
    }

    fn half_cone(&self) -> f64 {
        if self.is_scan { HALF_SECTOR } else { HALF_CONE }
    }

    /// Whether a round object would give this echo.
    pub fn could_be(&self, at: Point, radius: f64) -> bool {
        let towards = at - self.from;
        (towards.norm() - radius - self.range).abs() < 0.07 + 0.1 * self.range.min(SONAR_REACH)
            && towards.dot(&self.direction) > 0.0
            && towards.perp(&self.direction).abs() < radius + 0.05 + 0.3 * towards.norm()
    }

    /// Whether the sound went through the place of `echo`, and beyond.
    fn passed(&self, echo: &Echo, indoors: bool) -> bool {
        let towards = echo.at - self.from;
        let (ahead, aside) = (towards.dot(&self.direction), towards.perp(&self.direction));
        ahead > -0.02
            && aside.abs() < self.half_cone() * ahead + 0.01
            && towards.norm() < self.range.min(SONAR_REACH) - SPACING
            && (!indoors || self.is_scan || towards.dot(&echo.ray) > SAME_ASPECT * towards.norm())
    }
}

/// A place from which an echo may have come.
#[derive(Debug, Clone, Copy)]
pub(in crate::ant::robust) struct Echo {
    pub at: Point,
    /// The way that the sound went to it.
    pub ray: Vector,
    /// The ends of the arc on which it may as well lie.
    ends: [Point; 2],
    /// The range from which a sonar would place it as well.
    range: f64,
    heard: f64,
    /// How many pings have gone through it since.
    silences: u8,
}

impl Echo {
    fn new(at: Point, ray: Vector, range: f64, heard: f64) -> Self {
        Self { at, ray, ends: [at; 2], range, heard, silences: 0 }
    }

    /// Whether it was heard from near enough to be well placed.
    pub fn is_sharp(&self) -> bool {
        self.range < SHARP_WITHIN
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Echoes {
    points: Vec<Echo>,
    /// The latest pings, newest last.
    recent: VecDeque<Ping>,
}

impl Echoes {
    pub fn all(&self) -> impl Iterator<Item = &Echo> {
        self.points.iter()
    }

    pub fn forget_before(&mut self, time: f64) {
        self.points.retain(|echo| echo.heard >= time);
    }

    /// Forgets the points in a region whose arcs reach out of it.
    pub fn place_outside(&mut self, is_inside: impl Fn(Point) -> bool) {
        self.points.retain(|echo| !is_inside(echo.at) || echo.ends.into_iter().all(&is_inside));
    }

    /// Points are kept for `memory` seconds, or until sound passes through them.
    pub fn update(&mut self, pings: &[Ping], now: f64, memory: f64, indoors: bool) {
        // A corner's echo is faint, and is sometimes missed.
        let (silences_needed, reach) = if indoors { (2, KEPT_WITHIN) } else { (1, SHARP_WITHIN) };
        let memory = if pings.iter().any(|ping| ping.is_scan) { memory.min(SCAN_MEMORY) } else { memory };
        self.points.retain_mut(|echo| {
            echo.silences += u8::from(pings.iter().any(|ping| ping.passed(echo, indoors)));
            now - echo.heard < memory && echo.silences < silences_needed
        });
        for ping in pings.iter().filter(|ping| ping.range < reach && !ping.explained) {
            if ping.is_scan {
                let (at, as_sharp) =
                    (ping.from + ping.direction * ping.range, ping.range * HALF_SECTOR / HALF_CONE);
                self.add(Echo::new(at, ping.direction, as_sharp, now), false);
                continue;
            }
            let steps = if indoors { (HALF_CONE * ping.range / SPACING).ceil().max(1.0) } else { 1.0 };
            let arc = (-steps as i32..=steps as i32).map(|step| {
                let ray = rotate(ping.direction, HALF_CONE * f64::from(step) / steps);
                Echo::new(ping.from + ray * ping.range, ray, ping.range, now)
            });
            // Without this, a door's jambs would spread across it. If the whole arc was free
            // just now, something has come there.
            let is_alike = |earlier: &&Ping| !indoors || earlier.direction.dot(&ping.direction) > ALIKE;
            let alike: Vec<&Ping> = self.recent.iter().rev().filter(is_alike).collect();
            let was_free = |echo: &Echo| alike.iter().any(|earlier| earlier.passed(echo, indoors));
            let (free, unknown): (Vec<Echo>, Vec<Echo>) = arc.partition(was_free);
            let arc = if unknown.is_empty() { free } else { unknown };
            let ends = [arc[0].at, arc[arc.len() - 1].at];
            arc.into_iter().for_each(|echo| self.add(Echo { ends, ..echo }, indoors));
        }
        self.recent.extend(pings.iter().filter(|ping| !ping.is_scan));
        self.recent.drain(..self.recent.len().saturating_sub(RECENT_PINGS));
    }

    pub fn add_touch(&mut self, bumper: Bumper, pose: Pose, radius: f64, now: f64) {
        let bearings: &[f64] = match (bumper.left, bumper.right) {
            (true, false) => &[0.5, 1.0],
            (false, true) => &[-0.5, -1.0],
            _ => &[-0.9, 0.0, 0.9],
        };
        for ray in bearings.iter().map(|bearing| unit(pose.yaw + bearing)) {
            self.add(Echo::new(pose.position() + ray * (radius + 0.02), ray, 0.0, now), false);
        }
    }

    fn add(&mut self, echo: Echo, by_aspect: bool) {
        let is_twin = |known: &Echo| {
            (known.at - echo.at).norm_squared() < (0.75 * SPACING).powi(2)
                && (!by_aspect || known.ray.dot(&echo.ray) > TWIN_ASPECT)
        };
        match self.points.iter().position(is_twin) {
            Some(known) => {
                self.points[known] = Echo { range: echo.range.min(self.points[known].range), ..echo }
            }
            None if self.points.len() < MAX_POINTS => self.points.push(echo),
            None => {}
        }
    }
}
