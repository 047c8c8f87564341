//! The racing line: a uniform cubic B-spline. Its curvature is continuous and never overshoots.

use crate::geometry::{Point, Polyline, Vector, left_of};
use crate::line::{Limits, Trajectory};

/// A spline by its control points. An open one starts and ends on the first and the last.
#[derive(Debug, Clone)]
pub(super) struct Spline {
    pub controls: Polyline,
}

/// The weights of the four control points round a span, at a share of it.
pub(super) fn weights(share: f64) -> [f64; 4] {
    let (t, u) = (share, 1.0 - share);
    [u * u * u, 4.0 - 3.0 * t * t * (1.0 + u), 4.0 - 3.0 * u * u * (1.0 + t), t * t * t]
        .map(|weight| weight / 6.0)
}

impl Spline {
    pub fn spans(&self) -> usize {
        self.controls.segments()
    }

    /// Beyond each end of an open spline is the mirror image of the point before the end.
    fn control(&self, counted: isize) -> Point {
        let (line, last) = (&self.controls, self.spans() as isize);
        match counted {
            _ if !line.closed && counted < 0 => line.point(0) - line.chord(0),
            _ if !line.closed && counted > last => line.point(last) + line.chord(last - 1),
            _ => line.point(counted),
        }
    }

    /// The first and second derivatives at a knot.
    fn derivatives(&self, knot: isize) -> (Vector, Vector) {
        let [before, here, after] = [-1, 0, 1].map(|step| self.control(knot + step));
        ((after - before) / 2.0, (after - here) - (here - before))
    }

    /// The direction in which a control point is moved: to the left of the line.
    pub fn normal(&self, knot: isize) -> Vector {
        left_of(self.controls.tangent(knot))
    }

    pub fn curvature(&self, knot: isize) -> f64 {
        let (first, second) = self.derivatives(knot);
        curvature(first, second)
    }

    /// How the curvature at a knot changes as its own and the two nearest control points move.
    pub fn curvature_slopes(&self, knot: isize) -> [f64; 3] {
        let (first, second) = self.derivatives(knot);
        [(-1, -0.5, 1.0), (0, 0.0, -2.0), (1, 0.5, 1.0)].map(|(step, of_first, of_second)| {
            let normal = self.normal(knot + step);
            (of_first * normal.perp(&second) + of_second * first.perp(&normal)) / first.norm().powi(3)
                - 3.0 * self.curvature(knot) * of_first * first.dot(&normal) / first.norm_squared()
        })
    }

    pub fn at(&self, span: isize, share: f64) -> Point {
        let base = self.control(span);
        let terms =
            (span - 1..).zip(weights(share)).map(|(knot, weight)| (self.control(knot) - base) * weight);
        base + terms.sum::<Vector>()
    }

    /// The span and the share of each sample, when there are `per_span` to a span.
    fn samples(&self, per_span: usize) -> impl Iterator<Item = (isize, f64)> {
        let count = self.spans() * per_span + usize::from(!self.controls.closed);
        (0..count)
            .map(move |index| ((index / per_span) as isize, (index % per_span) as f64 / per_span as f64))
    }

    pub fn path(&self, per_span: usize) -> Polyline {
        Polyline::new(
            self.samples(per_span).map(|(span, share)| self.at(span, share)).collect(),
            self.controls.closed,
        )
    }

    pub fn trajectory(&self, per_span: usize, limits: &Limits) -> Trajectory {
        let curvature_at = |(span, t): (isize, f64)| {
            let ((first, second), (_, next_second)) = (self.derivatives(span), self.derivatives(span + 1));
            curvature(first + second.lerp(&next_second, t / 2.0) * t, second.lerp(&next_second, t))
        };
        Trajectory::new(
            self.path(per_span),
            &self.samples(per_span).map(curvature_at).collect::<Vec<_>>(),
            limits,
        )
    }

    /// The spline with each control point moved along its normal.
    pub fn shifted(&self, shifts: &[f64]) -> Self {
        let moved = (0..)
            .zip(&self.controls.points)
            .zip(shifts)
            .map(|((knot, point), shift)| point + self.normal(knot) * *shift);
        Self { controls: Polyline::new(moved.collect(), self.controls.closed) }
    }

    /// Nearly the same curve, with `spans` spans of equal length.
    pub fn respaced(&self, spans: usize) -> Self {
        // A B-spline runs inside its control points, by a sixth of their second difference.
        let on_curve = Self { controls: self.path(16).resampled(spans) };
        let knots = (0..).zip(&on_curve.controls.points);
        let outside = knots.map(|(knot, point)| point - on_curve.derivatives(knot).1 / 6.0);
        Self { controls: Polyline::new(outside.collect(), self.controls.closed) }
    }
}

fn curvature(first: Vector, second: Vector) -> f64 {
    first.perp(&second) / first.norm().powi(3).max(1e-30)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slopes_of_curvature_match_finite_differences() {
        let points =
            [(0.0, 0.0), (1.0, 0.1), (1.7, 0.6), (2.0, 1.7), (1.0, 2.0)].map(|(x, y)| Point::new(x, y));
        let spline = Spline { controls: Polyline::new(points.to_vec(), true) };
        for (knot, slope) in (1..).zip(spline.curvature_slopes(2)) {
            let shifts: Vec<f64> = (0..5).map(|index| if index == knot { 1e-7 } else { 0.0 }).collect();
            assert!(
                ((spline.shifted(&shifts).curvature(2) - spline.curvature(2)) / 1e-7 - slope).abs() < 1e-5
            );
        }
    }
}
