//! Takes the loops and corners out of a search.

use super::Floor;
use crate::geometry::{Point, Polyline, distance_to_segment};

/// Shortcuts begin and end this many metres apart along the search, or more on a very long one.
const SPACING: f64 = 0.3;
const MAX_PLACES: f64 = 600.0;
/// Shortcuts stay this far from food that the route does not lead to.
const BERTH: f64 = 0.8;

/// The shortest way from the start of `path` to its end, by pieces of it and straight shortcuts
/// across open floor that keep away from `shunned`. None cuts off more than `longest_cut` metres.
/// It is given as the distances along `path` of the places that it passes.
pub(super) fn shorten(path: &Polyline, floor: &Floor, shunned: &[Point], longest_cut: f64) -> Vec<f64> {
    let steps = (path.length() / SPACING).ceil().clamp(1.0, MAX_PLACES);
    let spacing = path.length() / steps;
    let places: Vec<Point> = (0..=steps as usize).map(|step| path.at(spacing * step as f64)).collect();
    let can_cut = |from: Point, to: Point| {
        // Where the path crosses itself, the scout has been on both sides of the gap.
        (to - from).norm() < SPACING
            || (floor.is_open(from, to)
                && shunned.iter().all(|&food| distance_to_segment(food, from, to) > BERTH))
    };

    // For each place: the length of the best way to it, and the place that this comes from.
    let mut best = vec![(0.0, 0)];
    for (index, &place) in places.iter().enumerate().skip(1) {
        let through = |earlier: usize| (best[earlier].0 + (place - places[earlier]).norm(), earlier);
        let earliest = index.saturating_sub((longest_cut / spacing) as usize);
        let shortest =
            (earliest..index - 1).map(through).fold(through(index - 1), |shortest: (f64, usize), cut| {
                if cut.0 < shortest.0 - 1e-6 && can_cut(places[cut.1], place) { cut } else { shortest }
            });
        best.push(shortest);
    }
    let backwards =
        std::iter::successors(Some(places.len() - 1), |&index| (index > 0).then(|| best[index].1));
    let mut way: Vec<f64> = backwards.map(|index| spacing * index as f64).collect();
    way.reverse();
    way
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::path_length;

    #[test]
    fn a_loop_goes_but_no_unknown_floor_is_crossed() {
        let corners = [(0.0, 0.0), (9.0, 0.0), (9.0, 4.0), (6.0, 4.0), (6.0, -6.0)];
        let path = Polyline::new(corners.map(|(x, y)| Point::new(x, y)).to_vec(), false);
        let length = |longest_cut| {
            let way = shorten(&path, &Floor::default(), &[], longest_cut);
            path_length(&way.into_iter().map(|along| path.at(along)).collect::<Vec<_>>())
        };
        // 26 m were driven; the L through the crossing is 12 m, and the diagonal 8.5 m.
        assert!((11.0..12.1).contains(&length(f64::INFINITY)));
        assert!(length(10.0) > 22.0);
    }
}
