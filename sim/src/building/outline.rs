//! The walls round a floor that is made of rectangles.

use nav_lib::geometry::{Point, Vector};

/// Coordinates that differ by less than this are the same.
const EPSILON: f64 = 1e-6;

/// A rectangle with sides along the axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Rectangle {
    pub min: Point,
    pub max: Point,
}

impl Rectangle {
    /// With these as opposite corners.
    pub fn spanning(one: Point, other: Point) -> Self {
        Self { min: one.inf(&other), max: one.sup(&other) }
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - Vector::repeat(margin), max: self.max + Vector::repeat(margin) }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (self.max.inf(&other.max) - self.min.sup(&other.min)).min() > EPSILON
    }

    /// Counter-clockwise, so that its inside is on the left of each.
    pub fn sides(&self) -> [(Point, Point); 4] {
        let Self { min, max } = *self;
        let corners = [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)];
        [0, 1, 2, 3].map(|side| (corners[side], corners[(side + 1) % 4]))
    }
}

/// The border of the union of `floor`, in the longest straight pieces. The floor is on the left of each.
pub(super) fn outline(floor: &[Rectangle]) -> Vec<(Point, Point)> {
    let mut walls = vec![];
    for side in 0..4 {
        let (along, across) = (side % 2, 1 - side % 2);
        let outwards = if side == 1 || side == 2 { 10.0 * EPSILON } else { -10.0 * EPSILON };
        // Each is a level across, and a span along.
        let mut pieces: Vec<(f64, f64, f64)> = vec![];
        for rectangle in floor {
            let level = rectangle.sides()[side].0[across];
            let mut spans = vec![(rectangle.min[along], rectangle.max[along])];
            let beyond =
                |other: &&Rectangle| (other.min[across]..other.max[across]).contains(&(level + outwards));
            for opening in floor.iter().filter(beyond) {
                let rest = |&(from, to): &(f64, f64)| {
                    [(from, to.min(opening.min[along])), (from.max(opening.max[along]), to)]
                };
                spans = spans.iter().flat_map(rest).filter(|(from, to)| to - from > EPSILON).collect();
            }
            pieces
                .extend(spans.into_iter().map(|(from, to)| ((level / EPSILON).round() * EPSILON, from, to)));
        }
        // Pieces in line are joined, since a sonar would hear each end as a corner.
        pieces.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        pieces.dedup_by(|next, kept| {
            let joins = next.0 == kept.0 && next.1 < kept.2 + EPSILON;
            kept.2 = if joins { kept.2.max(next.2) } else { kept.2 };
            joins
        });
        walls.extend(pieces.into_iter().map(|(level, from, to)| {
            let at =
                |place: f64| if along == 0 { Point::new(place, level) } else { Point::new(level, place) };
            if side < 2 { (at(from), at(to)) } else { (at(to), at(from)) }
        }));
    }
    walls
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tee_has_eight_walls_with_the_floor_on_their_left() {
        let rectangle = |x0, y0, x1, y1| Rectangle::spanning(Point::new(x0, y0), Point::new(x1, y1));
        let walls = outline(&[
            rectangle(0.0, 0.0, 5.0, 1.0),
            rectangle(4.0, 0.0, 9.0, 1.0),
            rectangle(4.0, 0.0, 5.0, 4.0),
        ]);
        let area: f64 = walls.iter().map(|(start, end)| start.coords.perp(&end.coords) / 2.0).sum();
        assert_eq!(walls.len(), 8);
        assert!((area - 12.0).abs() < 1e-4);
    }
}
