//! A track and its racing line, coloured by speed.

use nav_lib::geometry::{Point, Vector, bounds};
use nav_lib::line::{Track, Trajectory};
use rufa_sim::Run;
use rufa_sim::drawing::{Drawing, Ink, Shape};

/// How many colours the speeds are sorted into.
const SHADES: f64 = 24.0;

pub fn of_lap(track: &Track, trajectory: &Trajectory, summary: String) -> Run {
    let mut run = Run::default();
    (run.success, run.reason) = (true, summary);
    let track = track.refined(track.length() / 2000.0);
    let (min, max) = bounds(track.points().iter().copied());
    let stroke = (max - min).max() / 300.0;
    draw_track(&mut run.drawing, &track, stroke);

    let speeds = || trajectory.waypoints().iter().map(|waypoint| waypoint.speed);
    let (slowest, fastest) = (speeds().fold(f64::INFINITY, f64::min), speeds().fold(0.0, f64::max));
    let shade = |speed: f64| ((speed - slowest) / (fastest - slowest).max(0.01 * fastest) * SHADES).round();
    let mut last = None;
    for stretch in trajectory.waypoints().chunk_by(|a, b| shade(a.speed) == shade(b.speed)) {
        let points: Vec<Point> =
            last.into_iter().chain(stretch.iter().map(|waypoint| waypoint.position)).collect();
        last = points.last().copied();
        run.drawing.add(Ink::Heat(shade(stretch[0].speed) / SHADES), Shape::Path(points, stroke));
    }
    run.drawing.add(Ink::Home, Shape::Label(track.points()[0], "start".into()));

    // The key stands above the track.
    let key = |step: f64| Point::new(min.x + (15.0 + 2.5 * step) * stroke, max.y + 12.0 * stroke);
    for step in (0..SHADES as u8).map(f64::from) {
        run.drawing.add(
            Ink::Heat(step / (SHADES - 1.0)),
            Shape::Path(vec![key(step), key(step + 1.0)], 2.0 * stroke),
        );
    }
    for (step, speed) in [(0.0, slowest), (SHADES, fastest)] {
        run.drawing
            .add(Ink::Solid, Shape::Label(key(step) + Vector::y() * stroke, format!("{speed:.2} m/s")));
    }
    run
}

/// A road as overlapping strokes, since its edges fold over themselves in tight bends.
fn draw_track(drawing: &mut Drawing, track: &Track, stroke: f64) {
    let points = track.points();
    for index in 0..points.len() - usize::from(!track.is_closed()) {
        let (from, to) = (points[index], points[(index + 1) % points.len()]);
        let [right, left] = track.widths().map_or([stroke; 2], |widths| widths[index]);
        let aside = Vector::new(from.y - to.y, to.x - from.x).try_normalize(0.0).unwrap_or_default()
            * (left - right)
            / 2.0;
        drawing.add(Ink::Faint, Shape::Path(vec![from + aside, to + aside], right + left));
    }
}
