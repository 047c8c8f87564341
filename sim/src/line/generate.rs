//! Contest tracks: straights joined by arcs, with hairpins and crossings.

use std::f64::consts::TAU;

use nav_lib::geometry::{Point, Pose, angle_of, unit, wrap_angle};
use nav_lib::line::Track;
use nav_lib::random::{Random, chance, stream, uniform};
use rand::Rng as _;

/// Half the field's width and height, in metres.
const HALF_WIDTH: f64 = 3.2;
const HALF_HEIGHT: f64 = 2.2;
/// The least and the greatest radius of a bend, in metres.
const LEAST_RADIUS: f64 = 0.25;
const GREATEST_RADIUS: f64 = 0.7;
/// Two stretches come nearer than this many metres only to cross.
const SEPARATION: f64 = 0.3;
/// They cross at 45° or more; this is the sine of that.
const LEAST_CROSSING: f64 = 0.707;
const SPACING: f64 = 0.04;

/// The closed track of this seed. About a third of them cross themselves.
pub fn generate_track(seed: u64) -> Track {
    let mut random = stream(seed, 0);
    let crosses = chance(&mut random, 1.0 / 3.0);
    loop {
        let points =
            rounded(&corners(&mut random, crosses), &mut random).filter(|points| keeps_apart(points));
        if let Some(track) = points.and_then(|points| Track::line(&points, true).ok()) {
            return track;
        }
    }
}

/// A star-shaped polygon, or one with some of its corners visited in reverse.
fn corners(random: &mut Random, crosses: bool) -> Vec<Point> {
    let count = random.random_range(6..=11);
    let mut corners: Vec<Point> = (0..count)
        .map(|index| {
            let angle = TAU * (index as f64 + uniform(random, -0.35, 0.35)) / count as f64;
            let at = unit(angle) * uniform(random, 0.25, 1.2);
            Point::new(at.x * HALF_WIDTH, at.y * HALF_HEIGHT)
        })
        .collect();
    if crosses {
        corners[..random.random_range(2..=count / 2)].reverse();
    }
    if chance(random, 0.5) {
        corners.reverse();
    }
    corners.rotate_left(random.random_range(0..count));
    corners
}

/// The polygon with an arc in each corner, if they fit. It starts half-way along a straight.
fn rounded(corners: &[Point], random: &mut Random) -> Option<Vec<Point>> {
    let side = |index: usize| corners[(index + 1) % corners.len()] - corners[index % corners.len()];
    // Each piece's length and turn; and how much of each side the arc at its start takes.
    let (mut arcs, mut cuts) = (vec![], vec![]);
    for index in 0..corners.len() {
        let turn = wrap_angle(angle_of(side(index)) - angle_of(side(index + corners.len() - 1)));
        let radius = LEAST_RADIUS + (GREATEST_RADIUS - LEAST_RADIUS) * uniform(random, 0.0, 1.0).powi(2);
        arcs.push((radius * turn.abs(), turn));
        cuts.push(radius * (turn / 2.0).abs().tan());
    }
    let mut pieces = vec![];
    for index in 0..corners.len() {
        let next = (index + 1) % corners.len();
        let straight = Some(side(index).norm() - cuts[index] - cuts[next]).filter(|length| *length >= 0.0)?;
        pieces.extend([(straight, 0.0), arcs[next]]);
    }
    pieces[0].0 /= 2.0;
    pieces.push(pieces[0]);

    let mut pose = Pose::at(corners[0], angle_of(side(0))).advanced(cuts[0] + pieces[0].0, 0.0);
    let (mut points, mut ahead) = (vec![], 0.0);
    let total: f64 = pieces.iter().map(|(length, _)| length).sum();
    let spacing = total / (total / SPACING).round();
    for (length, turn) in pieces {
        while ahead < length - 1e-6 {
            points.push(pose.advanced(ahead, turn * ahead / length).position());
            ahead += spacing;
        }
        (pose, ahead) = (pose.advanced(length, turn), ahead - length);
    }
    Some(points)
}

fn keeps_apart(points: &[Point]) -> bool {
    let (count, neighbours) = (points.len(), (2.0 * SEPARATION / SPACING) as usize);
    let along = |index: usize| (points[(index + 1) % count] - points[index]).normalize();
    (0..count).all(|first| {
        (first + neighbours..count.min(first + count - neighbours)).all(|second| {
            (points[first] - points[second]).norm() >= SEPARATION
                || along(first).perp(&along(second)).abs() >= LEAST_CROSSING
        })
    })
}
