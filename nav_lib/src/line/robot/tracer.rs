//! Strings the points that the sensor sees into one line, across gaps and straight over crossings.

use std::collections::VecDeque;

use super::glance::Glance;
use crate::geometry::{Point, Pose, Vector, angle_of, unit, wrap_angle};

/// How many sighted points are remembered.
const MEMORY: usize = 1000;
/// The chain grows by at least this much at a time, in metres.
const STEP: f64 = 0.03;
/// Points this near to one another, in metres, are sightings of the same piece of line.
const CLUSTER: f64 = 0.025;
/// The line's direction is measured over this many metres.
const BASELINE: f64 = 0.09;
/// The next point may be this many metres to one side, and so many more for each metre ahead.
const GATE: f64 = 0.03;
const GATE_PER_METRE: f64 = 0.7;
/// A point is final once the sensor has looked this many metres beyond it, or the robot is past it.
const TRIAL: f64 = 0.12;
/// A metre aside costs as much as so many ahead: in the chain by the nearest points, and in the straighter one.
const ASIDE_COSTS: [f64; 2] = [3.0, 12.0];
/// Between the two chains, a step that bends by 0.45 rad is worth nothing.
const BEND_COST: f64 = 5.0;
/// The most points that one tick adds.
const MOST_STEPS: usize = 30;
/// The robot must be put down with the line at most this many metres to one side.
const FIRST_GATE: f64 = 0.1;

/// The line so far, in the odometry's frame.
#[derive(Debug, Clone)]
pub(super) struct Tracer {
    max_gap: f64,
    seen: VecDeque<Point>,
    last_look: Option<Point>,
    chain: Vec<Point>,
    /// How many of its points are final, and the last one's direction; at first, the robot's pose.
    settled: Option<(usize, Pose)>,
    /// The farthest ahead that the sensor has seen.
    sight: f64,
}

impl Tracer {
    pub fn new(max_gap: f64) -> Self {
        Self { max_gap, seen: VecDeque::new(), last_look: None, chain: vec![], settled: None, sight: 0.0 }
    }

    pub fn chain(&self) -> &[Point] {
        &self.chain[..self.settled.map_or(0, |(count, _)| count)]
    }

    /// Forgets all of the chain but its last `count` points.
    pub fn keep_last(&mut self, count: usize) {
        if let Some((settled, _)) = &mut self.settled {
            *settled -= self.chain.drain(..settled.saturating_sub(count)).len();
        }
    }

    /// The point of the line that is `lookahead` from the robot, or `None` once the line is lost.
    pub fn target(&mut self, glance: &Glance, lookahead: f64) -> Option<Point> {
        let robot = glance.pose.position();
        // A robot that stands still would fill its memory with one view.
        if !glance.line.is_empty() && self.last_look.is_none_or(|last| (robot - last).norm() > 0.005) {
            self.last_look = Some(robot);
            // What lies behind would be in the wrong place by the time that the robot came round again.
            let (ahead, behind) = (unit(glance.pose.yaw), -self.max_gap - TRIAL);
            self.seen.retain(|point| (point - robot).dot(&ahead) > behind);
            self.seen.extend(glance.line.iter().map(|&point| glance.pose.to_world(point)));
            self.seen.drain(..self.seen.len().saturating_sub(MEMORY));
        }
        self.sight = glance.line.iter().map(|point| point.x).fold(self.sight, f64::max);
        let tip = self.grow(glance.pose, lookahead);

        let from_tip = tip.to_local(robot);
        if from_tip.x > self.max_gap || from_tip.coords.norm() > 2.0 * (self.max_gap + lookahead) {
            return None;
        }
        // In a gap, this carries the line straight on.
        let beyond_robot = (lookahead.powi(2) - from_tip.y.powi(2)).max(0.0).sqrt();
        Some(tip.to_world(Point::new((from_tip.x + beyond_robot).max(-2.0 * STEP), 0.0)))
    }

    /// Extends the chain as late as it can, from the nearest and so the best sightings.
    ///
    /// An array meets a crossing line before it sees its own go on. So a point stays on trial, and
    /// is chosen afresh on each tick, until the sensor has looked well beyond it. Short steps could also
    /// lead on to that line bit by bit, so a straighter chain is tried too, and the one that bends less is kept.
    fn grow(&mut self, robot: Pose, lookahead: f64) -> Pose {
        let (settled, start) = *self.settled.get_or_insert((0, robot));
        let [nearest, straightest] = ASIDE_COSTS.map(|aside_cost| {
            self.chain.truncate(settled);
            self.extend(start, robot, lookahead, aside_cost)
        });
        let tips = if cost(start, &straightest) < cost(start, &nearest) { straightest } else { nearest };
        self.chain.truncate(settled);
        for &tip in &tips {
            self.chain.push(tip.position());
            if robot.to_local(tip.position()).x < (self.sight - TRIAL).max(0.0) {
                self.settled = Some((self.chain.len(), tip));
            }
        }
        tips.last().copied().unwrap_or(start)
    }

    /// Adds the cheapest point again and again, and gives each with the line's direction there.
    fn extend(&mut self, mut tip: Pose, robot: Pose, lookahead: f64, aside_cost: f64) -> Vec<Pose> {
        let mut tips = vec![];
        for _ in 0..MOST_STEPS {
            let from_robot = robot.to_local(tip.position());
            let is_needed = from_robot.x < 0.0 || from_robot.coords.norm() < lookahead;
            let Some(next) = is_needed.then(|| self.next_after(tip, aside_cost)).flatten() else { break };
            tip = Pose::at(next, self.direction_at(next).unwrap_or(tip.yaw));
            self.chain.push(next);
            tips.push(tip);
        }
        tips
    }

    /// The direction of the last chord, carried on by a part of the turn from the one before.
    fn direction_at(&self, next: Point) -> Option<f64> {
        let mut earlier = self.chain.iter().rev().copied();
        let middle = earlier.find(|point| (next - point).norm() >= BASELINE)?;
        let first = earlier.find(|point| (middle - point).norm() >= BASELINE);
        let chord = angle_of(next - middle);
        Some(chord + first.map_or(0.0, |first| wrap_angle(chord - angle_of(middle - first)) * 0.4))
    }

    fn next_after(&self, tip: Pose, aside_cost: f64) -> Option<Point> {
        let (sin, cos) = tip.yaw.sin_cos();
        let gate = if self.chain.is_empty() { FIRST_GATE } else { GATE };
        let score = |point: &Point| {
            let offset = point - tip.position();
            let (ahead, aside) = (cos * offset.x + sin * offset.y, (cos * offset.y - sin * offset.x).abs());
            // Going aside costs more than it saves ahead, so a line that crosses is never joined.
            ((STEP..self.max_gap + STEP).contains(&ahead) && aside <= gate + GATE_PER_METRE * ahead)
                .then_some((ahead + aside_cost * aside, *point))
        };
        let (_, seed) = self.seen.iter().filter_map(score).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let cluster: Vec<Vector> =
            self.seen.iter().map(|point| point - seed).filter(|offset| offset.norm() < CLUSTER).collect();
        let mean = cluster.iter().sum::<Vector>() / cluster.len() as f64;
        // The mean steadies the point sideways, but must not pull it back to the tip.
        let along = Vector::new(cos, sin);
        Some(seed + mean - along * mean.dot(&along).min(0.0))
    }
}

/// How much a chain bends, less how far it gets, in metres.
fn cost(start: Pose, tips: &[Pose]) -> f64 {
    let steps = std::iter::once(&start).chain(tips).zip(tips).map(|(from, to)| from.to_local(to.position()));
    steps.map(|step| BEND_COST * step.y * step.y / step.x.max(STEP) - step.x.min(TRIAL)).sum()
}
