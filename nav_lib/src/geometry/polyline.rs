//! A chain of points, open or closed, with distances along it.

use std::ops::{Range, RangeInclusive};

use super::{Point, Vector, nearest_on_segment};

/// Where a point lies beside a [`Polyline`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Foot {
    /// The segment. On a closed line it counts on past the end, and below 0, lap after lap.
    pub segment: isize,
    /// How far along the segment, from 0 to 1.
    pub share: f64,
    /// The distance from the line; positive to its left.
    pub offset: f64,
}

/// A chain of at least one point. A closed one has a last segment back to its first point.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Polyline {
    pub points: Vec<Point>,
    pub closed: bool,
    /// The distance to the start of each segment, and then the whole length.
    distances: Vec<f64>,
}

impl Polyline {
    pub fn new(points: Vec<Point>, closed: bool) -> Self {
        let ends = points.iter().skip(1).chain(points.first().filter(|_| closed));
        let mut distances = vec![0.0];
        for (start, end) in points.iter().zip(ends) {
            distances.push(distances[distances.len() - 1] + (end - start).norm());
        }
        Self { points, closed, distances }
    }

    pub fn segments(&self) -> usize {
        self.distances.len() - 1
    }

    pub fn length(&self) -> f64 {
        self.distances[self.segments()]
    }

    /// The index of a point that is counted round and round, or held at the ends of an open line.
    pub fn index(&self, counted: isize) -> usize {
        let count = self.points.len() as isize;
        match counted {
            _ if (0..count).contains(&counted) => counted as usize,
            _ if self.closed => counted.rem_euclid(count) as usize,
            _ => counted.clamp(0, count - 1) as usize,
        }
    }

    pub fn point(&self, counted: isize) -> Point {
        self.points[self.index(counted)]
    }

    /// From the start of a segment to its end.
    pub fn chord(&self, segment: isize) -> Vector {
        self.point(segment + 1) - self.point(segment)
    }

    /// The unit vector along the line at a point.
    pub fn tangent(&self, counted: isize) -> Vector {
        (self.point(counted + 1) - self.point(counted - 1)).try_normalize(0.0).unwrap_or_else(Vector::x)
    }

    /// The distance from the first point, whole laps included.
    pub fn distance(&self, segment: isize, share: f64) -> f64 {
        let count = self.segments() as isize;
        let (laps, index) = (segment.div_euclid(count), segment.rem_euclid(count) as usize);
        laps as f64 * self.length() + mix(self.distances[index], self.distances[index + 1], share)
    }

    /// The distance from the first point to this one.
    pub fn along(&self, point: usize) -> f64 {
        self.distances[point]
    }

    /// The last point that is not beyond `distance`.
    pub fn point_before(&self, distance: f64) -> usize {
        self.distances.partition_point(|&start| start <= distance).saturating_sub(1)
    }

    /// The segment, and the share of it, at `distance` from the first point.
    pub fn locate(&self, distance: f64) -> (usize, f64) {
        let distance =
            if self.closed { distance.rem_euclid(self.length()) } else { distance.clamp(0.0, self.length()) };
        let segment = self.point_before(distance).min(self.segments().saturating_sub(1));
        let length = self.distances.get(segment + 1).map_or(0.0, |end| end - self.distances[segment]);
        (segment, if length > 0.0 { (distance - self.distances[segment]) / length } else { 0.0 })
    }

    /// The point at `distance` from the first.
    pub fn at(&self, distance: f64) -> Point {
        let (segment, share) = self.locate(distance);
        self.points[segment] + self.chord(segment as isize) * share
    }

    pub fn end(&self) -> Point {
        self.points[self.points.len() - 1]
    }

    /// The unit vector along the line round about `distance`.
    pub fn direction(&self, distance: f64) -> Vector {
        (self.at(distance + 0.3) - self.at(distance - 0.3)).try_normalize(1e-6).unwrap_or(Vector::x())
    }

    /// How far along the first point in `stretch` is at which the line bends by more than `angle`.
    pub fn corner_in(&self, stretch: Range<f64>, angle: f64) -> Option<f64> {
        let later = self.distances[self.point_before(stretch.start) + 1..].iter().copied();
        let bend = |at: f64| (self.at(at) - self.at(at - 0.25)).angle(&(self.at(at + 0.25) - self.at(at)));
        later.take_while(|&at| at < stretch.end).find(|&at| bend(at) > angle)
    }

    /// How far along, within `stretch`, the line comes nearest to `target`. A tie goes to the earliest.
    pub fn project(&self, target: Point, stretch: RangeInclusive<f64>) -> f64 {
        let [from, to] = [*stretch.start(), *stretch.end()].map(|at| at.clamp(0.0, self.length()));
        let candidates = (self.point_before(from)..=self.point_before(to)).map(|index| {
            let (begins, ends) = (
                self.distances[index].max(from),
                self.distances.get(index + 1).map_or(to, |next| next.min(to)),
            );
            let start = self.at(begins);
            let nearest = nearest_on_segment(target, start, self.at(ends));
            ((nearest - target).norm(), begins + (nearest - start).norm())
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |(_, distance)| distance)
    }

    /// The distances that cut it into `segments` equal parts, one for each point that they need.
    pub fn even_distances(&self, segments: usize) -> impl Iterator<Item = f64> {
        (0..segments + usize::from(!self.closed))
            .map(move |step| self.length() * step as f64 / segments as f64)
    }

    /// The same line, in `segments` equal parts.
    pub fn resampled(&self, segments: usize) -> Self {
        Self::new(self.even_distances(segments).map(|distance| self.at(distance)).collect(), self.closed)
    }

    /// Each point averaged with its neighbours, `passes` times. The ends of an open line stay.
    pub fn smoothed(&self, passes: usize) -> Self {
        (0..passes).fold(self.clone(), |line, _| {
            let last = line.points.len() as isize - 1;
            let average = |index: isize| match index {
                _ if !line.closed && (index == 0 || index == last) => line.point(index),
                _ => line.point(index) + (line.chord(index) - line.chord(index - 1)) / 4.0,
            };
            Self::new((0..=last).map(average).collect(), line.closed)
        })
    }

    /// The foot of `point` on one segment.
    pub fn foot_on(&self, segment: isize, point: Point) -> Foot {
        let (from_start, chord) = (point - self.point(segment), self.chord(segment));
        let share = (from_start.dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let away = from_start - chord * share;
        // Beyond a sharp corner, one segment alone may give the wrong side.
        let along = if share > 0.0 && share < 1.0 { chord } else { self.tangent(segment + share as isize) };
        Foot { segment, share, offset: away.norm().copysign(along.perp(&away)) }
    }

    /// The nearest foot that can be reached from segment `from` along line that stays within
    /// `reach` of `point`, or keeps coming nearer. So it never leaps to another pass of the line.
    /// Segments that run against `heading`, as the other leg of a hairpin does, are passed over.
    pub fn follow(&self, point: Point, heading: Vector, from: isize, reach: f64) -> Foot {
        let count = self.segments() as isize;
        let (first, last) = if self.closed { (from - count / 2, from + count / 2) } else { (0, count - 1) };
        let rank = |foot: Foot| {
            let chord = self.chord(foot.segment);
            (chord.dot(&heading) < -0.5 * chord.norm() * heading.norm(), foot.offset.abs())
        };
        let start = self.foot_on(from, point);
        let mut nearest = start;
        for way in [1, -1] {
            let mut least = start.offset.abs();
            for segment in (1..).map(|step| from + way * step).take_while(|at| (first..=last).contains(at)) {
                let foot = self.foot_on(segment, point);
                if foot.offset.abs() > reach.max(least * (1.0 + 1e-9)) {
                    break;
                }
                least = least.min(foot.offset.abs());
                if rank(foot) < rank(nearest) {
                    nearest = foot;
                }
            }
        }
        nearest
    }
}

/// From `from`, at a share of 0, to `to`, at 1.
pub(crate) fn mix(from: f64, to: f64, share: f64) -> f64 {
    from + (to - from) * share
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn following_keeps_to_its_own_leg_of_a_hairpin() {
        let corners = [(0.0, 0.0), (5.0, 0.0), (5.0, 0.2), (0.0, 0.2)].map(|(x, y)| Point::new(x, y));
        let hairpin = Polyline::new(corners.to_vec(), false).resampled(102);
        let foot = hairpin.follow(Point::new(1.05, 0.15), Vector::x(), 0, 0.5);
        assert!((hairpin.distance(foot.segment, foot.share) - 1.05).abs() < 1e-9);
        assert!((foot.offset - 0.15).abs() < 1e-9);
    }

    #[test]
    fn a_stretch_tells_the_way_out_from_the_way_back() {
        let there_and_back =
            Polyline::new(vec![Point::origin(), Point::new(4.0, 0.0), Point::origin()], false);
        let target = Point::new(1.0, 0.3);
        assert_eq!(there_and_back.project(target, 0.0..=8.0), 1.0);
        assert_eq!(there_and_back.project(target, 5.0..=99.0), 7.0);
        assert_eq!(there_and_back.project(target, 2.0..=3.0), 2.0);
        assert_eq!(there_and_back.at(99.0), Point::origin());
        assert_eq!(Polyline::new(vec![target], false).at(1.0), target);
    }

    #[test]
    fn following_counts_laps() {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(|(x, y)| Point::new(x, y));
        let square = Polyline::new(corners.to_vec(), true);
        let foot = square.follow(Point::new(0.5, -0.1), Vector::x(), 3, 0.0);
        assert_eq!((square.distance(foot.segment, foot.share), foot.offset), (4.5, -0.1));
    }
}
