//! Convex quadrilaterals.

use nalgebra::{Matrix2, Matrix3, Vector2};

use crate::Pixel;

/// Corners in clockwise order, as seen in the frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Quad(pub [Pixel; 4]);

/// Twice the triangle's area; positive if its corners run clockwise.
fn spread(a: Pixel, b: Pixel, c: Pixel) -> f64 {
    (b - a).perp(&(c - a))
}

/// The point with the highest score.
fn best(points: &[Pixel], score: impl Fn(Pixel) -> f64) -> Option<Pixel> {
    let mut best = (f64::MIN, None);
    for &point in points {
        let score = score(point);
        if score > best.0 {
            best = (score, Some(point));
        }
    }
    best.1
}

impl Quad {
    /// The four points of an outline that span about the most of it.
    pub fn spanning(outline: &[Pixel]) -> Option<Self> {
        let start = *outline.first()?;
        let a = best(outline, |point| (point - start).norm_squared())?;
        let b = best(outline, |point| (point - a).norm_squared())?;
        let c = best(outline, |point| spread(a, b, point).abs())?;
        let [a, b, c] = if spread(a, b, c) > 0.0 { [a, b, c] } else { [b, a, c] };
        let beyond = |point| [spread(b, a, point), spread(c, b, point), spread(a, c, point)];
        let d = best(outline, |point| beyond(point).into_iter().fold(0.0, f64::max))?;
        let mut corners = match beyond(d) {
            [ab, bc, ca] if ab >= bc.max(ca) => [a, d, b, c],
            [_, bc, ca] if bc >= ca => [a, b, d, c],
            _ => [a, b, c, d],
        };
        // The first two were chosen by distance, which picks the wrong end of a rounded corner.
        for index in 0..4 {
            let (before, after) = (corners[(index + 3) % 4], corners[(index + 1) % 4]);
            corners[index] = best(outline, |point| spread(before, point, after))?;
        }
        Some(Self(corners)).filter(Self::is_convex)
    }

    /// Each edge's start and end.
    pub fn edges(&self) -> [(Pixel, Pixel); 4] {
        std::array::from_fn(|index| (self.0[index], self.0[(index + 1) % 4]))
    }

    pub fn is_convex(&self) -> bool {
        (0..4).all(|index| spread(self.0[index], self.0[(index + 1) % 4], self.0[(index + 2) % 4]) > 0.0)
    }

    /// Whether a square could look like this from a distance of its own side, or more.
    pub fn could_be_square(&self) -> bool {
        let [a, b, c, d] = self.edges().map(|(start, end)| (end - start).norm());
        self.is_convex() && a.max(c) < 2.5 * a.min(c) && b.max(d) < 2.5 * b.min(d)
    }

    pub fn area(&self) -> f64 {
        let [a, b, c, d] = self.0;
        (c - a).perp(&(d - b)) / 2.0
    }

    pub fn centre(&self) -> Pixel {
        self.0.iter().fold(Pixel::origin(), |sum, corner| sum + corner.coords / 4.0)
    }

    pub fn contains(&self, point: Pixel) -> bool {
        self.edges().iter().all(|&(start, end)| spread(start, end, point) >= 0.0)
    }

    /// This many times as large, about its centre.
    pub fn scaled(&self, factor: f64) -> Self {
        let centre = self.centre();
        Self(self.0.map(|corner| centre + (corner - centre) * factor))
    }

    pub fn shifted(&self, shift: Vector2<f64>) -> Self {
        Self(self.0.map(|corner| corner + shift))
    }

    /// Whether it is at least `margin` pixels from the edges of a frame of this size.
    pub fn is_within(&self, [width, height]: [usize; 2], margin: f64) -> bool {
        let inside = |at: f64, side: usize| (margin..=(side - 1) as f64 - margin).contains(&at);
        self.0.iter().all(|corner| inside(corner.x, width) && inside(corner.y, height))
    }

    /// The perspective map that takes (0, 0), (1, 0), (1, 1) and (0, 1) to the corners.
    pub fn homography(&self) -> Option<Matrix3<f64>> {
        let [a, b, c, d] = self.0;
        let tilt = Matrix2::from_columns(&[b - c, d - c]).try_inverse()? * ((a - b) + (c - d));
        let (across, down) = (b - a + b.coords * tilt.x, d - a + d.coords * tilt.y);
        Some(Matrix3::new(across.x, down.x, a.x, across.y, down.y, a.y, tilt.x, tilt.y, 1.0))
    }
}
