//! Echoes from smooth walls, which send slanting sound away like a mirror.

use nav_lib::geometry::{Point, Vector, unit};

use crate::Solid;

/// A painted wall gives no echo when sound meets it at less than this: 60°.
pub(crate) const SMOOTH_WALL_GRAZING: f64 = std::f64::consts::FRAC_PI_3;

/// Each flat face of a solid, from end to end.
fn faces(solid: &Solid) -> impl Iterator<Item = (Point, Point)> {
    let (corners, count) = match *solid {
        Solid::Disc { centre, .. } => ([centre; 4], 0),
        Solid::Wall { start, end } => ([start, end, end, end], 1),
        Solid::Box { min, max } => ([min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)], 4),
    };
    (0..count).map(move |side| (corners[side], corners[(side + 1) % 4]))
}

/// The nearest echo in a cone that opens by `half_angle` either side of `axis`. A face answers
/// only where sound meets it at `grazing` or more; its ends, and round things, answer from anywhere.
pub(crate) fn specular_echo<'a>(
    solids: impl Iterator<Item = &'a Solid>,
    from: Point,
    axis: f64,
    half_angle: f64,
    grazing: f64,
) -> Option<f64> {
    let solids: Vec<&Solid> = solids.collect();
    let (ahead, least_cosine) = (unit(axis), half_angle.cos());
    let edges = [axis - half_angle, axis + half_angle].map(unit);
    let is_in_cone = |towards: &Vector| towards.dot(&ahead) >= least_cosine * towards.norm();
    // The direction in the cone that is nearest to that of `towards`.
    let nearest_to = |towards: Vector| match is_in_cone(&towards) {
        true => towards.normalize(),
        false => edges[usize::from(ahead.perp(&towards) > 0.0)],
    };
    // Each place that would answer if nothing hid it, as its offset from the sonar.
    let mut reflectors: Vec<Vector> = vec![];
    for solid in &solids {
        if let Solid::Disc { centre, .. } = solid {
            let direction = nearest_to(centre - from);
            reflectors.extend(solid.ray(from, direction).map(|range| direction * range));
        }
        for (start, end) in faces(solid) {
            let along = (end - start).normalize();
            let square_on = (start - from) - along * (start - from).dot(&along);
            let direction = nearest_to(square_on);
            let hit = Solid::Wall { start, end }.ray(from, direction);
            reflectors.extend(
                hit.filter(|_| direction.perp(&along).abs() >= grazing.sin()).map(|range| direction * range),
            );
            reflectors.extend([start - from, end - from].into_iter().filter(is_in_cone));
        }
    }
    reflectors.sort_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
    let is_hidden = |towards: &Vector| {
        let (direction, range) = (towards.normalize(), towards.norm());
        solids.iter().any(|solid| solid.ray(from, direction).is_some_and(|hit| hit < range - 1e-6))
    };
    reflectors.into_iter().find(|towards| !is_hidden(towards)).map(|towards| towards.norm())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn echo(solids: &[Solid], degrees: f64) -> Option<f64> {
        specular_echo(
            solids.iter(),
            Point::origin(),
            degrees.to_radians(),
            15_f64.to_radians(),
            60_f64.to_radians(),
        )
    }

    #[test]
    fn a_wall_is_lost_at_a_slant_but_its_end_is_not_unless_it_is_hidden() {
        let wall = |y: f64, to: f64| Solid::Wall { start: Point::new(-9.0, y), end: Point::new(to, y) };
        assert_eq!(echo(&[wall(1.0, 9.0)], 90.0), Some(1.0));
        assert!((echo(&[wall(1.0, 9.0)], 50.0).unwrap() - 1.0 / 25_f64.to_radians().cos()).abs() < 1e-9);
        assert_eq!(echo(&[wall(1.0, 9.0)], 40.0), None);
        assert!((echo(&[wall(1.0, 2.0)], 30.0).unwrap() - 5_f64.sqrt()).abs() < 1e-9);
        assert_eq!(echo(&[wall(1.0, 2.0), wall(0.9, 9.0)], 30.0), None);
    }
}
