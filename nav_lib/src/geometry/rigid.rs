//! The turn and shift that best lay one set of points on another (Procrustes).

use super::{Point, Pose, Vector, angle_of, rotate, unit};

/// One thing, as it is given in two frames.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Correspondence {
    pub from: Point,
    pub to: Point,
    /// Of the difference between them.
    pub variance: f64,
    /// The angle from the first frame to the second that the thing's facing gives, and the variance of that.
    pub turn: Option<(f64, f64)>,
}

/// The pose of the first frame in the second. There must be two correspondences, or one with a turn.
pub(crate) fn rigid_fit(all: impl Iterator<Item = Correspondence> + Clone) -> Pose {
    let (mut total, mut from, mut to) = (0.0, Vector::zeros(), Vector::zeros());
    for one in all.clone() {
        total += 1.0 / one.variance;
        (from, to) = (from + one.from.coords / one.variance, to + one.to.coords / one.variance);
    }
    let (from, to) = (from / total, to / total);
    let vote = |one: Correspondence| {
        let (before, after) = (one.from.coords - from, one.to.coords - to);
        Vector::new(before.dot(&after), before.perp(&after)) / one.variance
            + one.turn.map_or(Vector::zeros(), |(angle, variance)| unit(angle) / variance)
    };
    let angle = angle_of(all.map(vote).sum());
    Pose::at((to - rotate(from, angle)).into(), angle)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_points_or_one_with_a_facing_give_the_frame() {
        let frame = Pose::new(3.0, -1.0, 2.5);
        let seen =
            |from: Point, turn| Correspondence { from, to: frame.to_world(from), variance: 0.01, turn };
        let two = [Point::new(1.0, 0.0), Point::new(0.0, 2.0)].map(|at| seen(at, None));
        let one = [seen(Point::new(1.0, 4.0), Some((2.5, 0.01)))];
        for fitted in [rigid_fit(two.into_iter()), rigid_fit(one.into_iter())] {
            assert!((fitted.position() - frame.position()).norm() + (fitted.yaw - frame.yaw).abs() < 1e-9);
        }
    }
}
