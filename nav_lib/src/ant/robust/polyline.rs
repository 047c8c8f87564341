//! A line through points, addressed by the distance along it.

use std::ops::{Range, RangeInclusive};

use crate::geometry::{Point, Vector, nearest_on_segment};

#[derive(Debug, Clone)]
pub(super) struct Polyline {
    /// Never empty.
    points: Vec<Point>,
    /// Each point's distance along the line.
    along: Vec<f64>,
}

impl Polyline {
    pub fn new(points: Vec<Point>) -> Self {
        let mut along = vec![0.0];
        for pair in points.windows(2) {
            along.push(along[along.len() - 1] + (pair[1] - pair[0]).norm());
        }
        Self { points, along }
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn along(&self, point: usize) -> f64 {
        self.along[point]
    }

    pub fn length(&self) -> f64 {
        self.along[self.along.len() - 1]
    }

    pub fn end(&self) -> Point {
        self.points[self.points.len() - 1]
    }

    /// The last point that is not beyond `along`.
    pub fn point_before(&self, along: f64) -> usize {
        self.along.partition_point(|&start| start <= along).saturating_sub(1)
    }

    /// The place at `along`, which is held within the ends.
    pub fn at(&self, along: f64) -> Point {
        let index = self.point_before(along);
        let leg = self.points.get(index + 1).map_or(Vector::zeros(), |next| next - self.points[index]);
        self.points[index] + leg.cap_magnitude((along - self.along[index]).max(0.0))
    }

    /// The unit vector along the line round about `along`.
    pub fn direction(&self, along: f64) -> Vector {
        (self.at(along + 0.3) - self.at(along - 0.3)).try_normalize(1e-6).unwrap_or(Vector::x())
    }

    /// How far along the first point in `stretch` is at which the line bends by more than `angle`.
    pub fn corner_in(&self, stretch: Range<f64>, angle: f64) -> Option<f64> {
        let mut points = self.along[self.point_before(stretch.start) + 1..]
            .iter()
            .copied()
            .take_while(|&along| along < stretch.end);
        points.find(|&along| {
            (self.at(along) - self.at(along - 0.25)).angle(&(self.at(along + 0.25) - self.at(along))) > angle
        })
    }

    /// How far along, within `stretch`, the line comes nearest to `target`. A tie goes to the earliest.
    pub fn project(&self, target: Point, stretch: RangeInclusive<f64>) -> f64 {
        let [from, to] = [*stretch.start(), *stretch.end()].map(|along| along.clamp(0.0, self.length()));
        let candidates = (self.point_before(from)..=self.point_before(to)).map(|index| {
            let begins = self.along[index].max(from);
            let (start, end) =
                (self.at(begins), self.at(self.along.get(index + 1).map_or(to, |next| next.min(to))));
            let nearest = nearest_on_segment(target, start, end);
            ((nearest - target).norm(), begins + (nearest - start).norm())
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |(_, along)| along)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_tells_the_way_out_from_the_way_back() {
        let there_and_back = Polyline::new(vec![Point::origin(), Point::new(4.0, 0.0), Point::origin()]);
        let target = Point::new(1.0, 0.3);
        assert_eq!(there_and_back.project(target, 0.0..=8.0), 1.0);
        assert_eq!(there_and_back.project(target, 5.0..=99.0), 7.0);
        assert_eq!(there_and_back.project(target, 2.0..=3.0), 2.0);
        assert_eq!(there_and_back.at(99.0), Point::origin());
    }
}
