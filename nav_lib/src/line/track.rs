//! A track: a centre line, and perhaps the room on each side of it.

use nalgebra::Vector4;

use super::LapError;
use crate::geometry::{Point, Polyline, path_length};

/// The most points that a [`Track`] may have.
pub const MAX_TRACK_POINTS: usize = 1_000_000;
/// On a painted line, a bend at one point by more than this is a corner, and is not rounded: 70°.
const CORNER: f64 = 1.22;
/// The narrowest place between two points of a road is looked for in this many steps.
const WIDTH_STEPS: u32 = 8;
/// Points nearer than this many metres are one point.
const SAME_POINT: f64 = 1e-6;

/// A line to be driven, in order.
///
/// Between its points it is a cubic spline. On a line with no edges, a bend of over 70° stays a corner.
#[derive(Debug, Clone, PartialEq)]
pub struct Track {
    pub(super) centre: Polyline,
    /// To the right and to the left of each point.
    pub(super) widths: Option<Vec<[f64; 2]>>,
}

impl Track {
    /// A painted line, with no edges. A closed one may end on its first point, or one step short.
    pub fn line(points: &[Point], closed: bool) -> Result<Self, LapError> {
        Self::new(points, None, closed)
    }

    /// A road: each point has the distance to the right edge, then to the left one.
    pub fn road(points: &[Point], widths: &[[f64; 2]], closed: bool) -> Result<Self, LapError> {
        let is_sound = |widths: &[f64; 2]| widths.iter().all(|width| (0.0..1e4).contains(width));
        match (0..points.len()).find(|&index| !widths.get(index).is_some_and(is_sound)) {
            Some(index) => Err(LapError::BadWidth { index }),
            None => Self::new(points, Some(widths), closed),
        }
    }

    fn new(points: &[Point], widths: Option<&[[f64; 2]]>, closed: bool) -> Result<Self, LapError> {
        if let Some(index) = points.iter().position(|point| !point.iter().all(|value| value.abs() < 1e7)) {
            return Err(LapError::BadPoint { index });
        }
        let mut kept: Vec<usize> = (0..points.len()).collect();
        kept.dedup_by(|later, earlier| (points[*later] - points[*earlier]).norm() < SAME_POINT);
        if closed && kept.len() > 1 {
            kept.pop_if(|last| (points[*last] - points[0]).norm() < SAME_POINT);
        }
        if !(2 + usize::from(closed)..=MAX_TRACK_POINTS).contains(&kept.len()) {
            return Err(LapError::BadCount { count: kept.len() });
        }
        let centre = Polyline::new(kept.iter().map(|&index| points[index]).collect(), closed);
        if !(0.01..=1e5).contains(&centre.length()) {
            return Err(LapError::BadLength { length: centre.length() });
        }
        Ok(Self { centre, widths: widths.map(|widths| kept.iter().map(|&index| widths[index]).collect()) })
    }

    /// Whether `points` end about one step from where they began, as a closed track's do.
    pub fn looks_closed(points: &[Point]) -> bool {
        let [first, _, _, .., last] = points else { return false };
        let longest_step = points.windows(2).map(|step| (step[1] - step[0]).norm()).fold(0.0, f64::max);
        (last - first).norm() <= (2.0 * longest_step).min(0.5 * path_length(points))
    }

    /// The points of the centre line. A closed one does not repeat its first.
    pub fn points(&self) -> &[Point] {
        &self.centre.points
    }

    /// The distances from each point to the right and the left edge, if it has edges.
    pub fn widths(&self) -> Option<&[[f64; 2]]> {
        self.widths.as_deref()
    }

    /// Whether it is a lap.
    pub fn is_closed(&self) -> bool {
        self.centre.closed
    }

    /// In metres.
    pub fn length(&self) -> f64 {
        self.centre.length()
    }

    /// The same track, with a point every `spacing` metres or so along its spline. Each has
    /// the least widths of the stretch that it stands for.
    pub fn refined(&self, spacing: f64) -> Self {
        let segments = ((self.length() / spacing).ceil() as usize).clamp(8, MAX_TRACK_POINTS - 1);
        let knots: Vec<Vector4<f64>> = (self.points().iter().enumerate())
            .map(|(index, point)| {
                let [right, left] = self.widths.as_ref().map_or([0.0; 2], |widths| widths[index]);
                Vector4::new(point.x, point.y, right, left)
            })
            .collect();
        let (smooth, corners): (Vec<isize>, Vec<isize>) = (0..knots.len() as isize).partition(|&index| {
            let (before, after) = (self.centre.chord(index - 1), self.centre.chord(index));
            let least_cosine = if self.widths.is_some() { -2.0 } else { CORNER.cos() };
            // The ends of an open track have a chord of no length, and so are corners too.
            before.dot(&after) > least_cosine * before.norm() * after.norm()
        });
        let bends = self.second_derivatives(&knots, &smooth);

        // The sample that is nearest to a corner moves on to it.
        let mut distances: Vec<f64> = self.centre.even_distances(segments).collect();
        for corner in corners.into_iter().map(|index| self.centre.distance(index, 0.0)) {
            let nearest = (corner / self.length() * segments as f64).round() as usize;
            if (1..segments).contains(&nearest) {
                distances[nearest] = corner;
            }
        }

        let sample = |(from, ahead): (usize, f64)| {
            let (to, behind) = (self.centre.index(from as isize + 1), 1.0 - ahead);
            let bulge = bends[from] * (behind.powi(3) - behind) + bends[to] * (ahead.powi(3) - ahead);
            let straight = knots[from].lerp(&knots[to], ahead);
            let curved = straight + bulge * self.centre.chord(from as isize).norm_squared() / 6.0;
            // Whether an edge is straight or curved between two points is not known: take the nearer.
            (Point::new(curved.x, curved.y), [2, 3].map(|side| curved[side].min(straight[side]).max(0.0)))
        };
        let (points, mut widths): (Vec<Point>, Vec<[f64; 2]>) =
            distances.into_iter().map(|distance| sample(self.centre.locate(distance))).unzip();
        // A narrow place may lie between two samples.
        for from in (0..self.centre.segments()).filter(|_| self.widths.is_some()) {
            for ahead in (0..WIDTH_STEPS).map(|step| f64::from(step) / f64::from(WIDTH_STEPS)) {
                let share = self.centre.distance(from as isize, ahead) / self.length();
                let nearest = &mut widths[(share * segments as f64).round() as usize % points.len()];
                let (_, [right, left]) = sample((from, ahead));
                *nearest = [nearest[0].min(right), nearest[1].min(left)];
            }
        }
        Self { centre: Polyline::new(points, self.is_closed()), widths: self.widths.as_ref().map(|_| widths) }
    }

    /// Those of the spline through `knots`, by distance along the chords; zero except where `smooth`.
    fn second_derivatives(&self, knots: &[Vector4<f64>], smooth: &[isize]) -> Vec<Vector4<f64>> {
        let line = &self.centre;
        let mut bends = vec![Vector4::zeros(); knots.len()];
        // Gauss–Seidel: each sweep at least halves the error, and a closed line needs no special case.
        for &index in (0..30).flat_map(|_| smooth) {
            let [previous, here, next] = [-1, 0, 1].map(|step| line.index(index + step));
            let (before, after) = (line.chord(index - 1).norm(), line.chord(index).norm());
            let kink = (knots[next] - knots[here]) / after - (knots[here] - knots[previous]) / before;
            bends[here] =
                (kink * 6.0 - bends[previous] * before - bends[next] * after) / (2.0 * (before + after));
        }
        bends
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::unit;

    #[test]
    fn a_dozen_points_make_a_circle_and_four_make_a_square() {
        let polygon = |count: u32| {
            let corner = |index| unit(std::f64::consts::TAU * f64::from(index) / f64::from(count)).into();
            Track::line(&(0..=count).map(corner).collect::<Vec<Point>>(), true).unwrap().refined(0.01)
        };
        assert!(polygon(12).points().iter().all(|point| (point.coords.norm() - 1.0).abs() < 1e-3));
        assert!(polygon(4).points().iter().all(|point| (point.x.abs() + point.y.abs() - 1.0).abs() < 1e-9));
    }

    #[test]
    fn a_road_is_a_spline_even_through_four_points() {
        let corners = [(0.0, 0.0), (10.0, 0.0), (10.0, 10.0), (0.0, 10.0)].map(|(x, y)| Point::new(x, y));
        let road = Track::road(&corners, &[[1.0; 2]; 4], true).unwrap().refined(1.0);
        assert!((road.points()[5] - Point::new(5.0, -1.875)).norm() < 1e-6);
    }

    #[test]
    fn a_road_keeps_its_narrowest_place_between_samples() {
        let points: Vec<Point> = (0..100).map(|x| Point::new(x.into(), 0.0)).collect();
        let narrowest = |narrow: std::ops::Range<usize>| {
            let mut widths = [[1.0; 2]; 100];
            widths[narrow].fill([0.4, 1.0]);
            let road = Track::road(&points, &widths, false).unwrap().refined(7.0);
            road.widths().unwrap().iter().map(|[right, _]| *right).fold(1.0, f64::min)
        };
        assert_eq!(narrowest(50..51), 0.4);
        // The spline overshoots a step.
        assert!((narrowest(50..58) - 0.335).abs() < 0.002);
    }

    #[test]
    fn nonsense_is_refused() {
        let (origin, east) = (Point::origin(), Point::new(1.0, 0.0));
        assert_eq!(
            Track::line(&[origin, Point::new(f64::NAN, 0.0)], false),
            Err(LapError::BadPoint { index: 1 })
        );
        assert_eq!(Track::line(&[origin; 5], false), Err(LapError::BadCount { count: 1 }));
        assert_eq!(Track::line(&[], true), Err(LapError::BadCount { count: 0 }));
        let widths = [[1.0, 1.0], [1.0, -1.0]];
        assert_eq!(Track::road(&[origin, east], &widths, false), Err(LapError::BadWidth { index: 1 }));
    }
}
