//! A run's world and tracks as SVG.

use nav_lib::geometry::{Point, Vector, bounds};

use super::escape;
use crate::drawing::{Ink, Shape};
use crate::track::places;
use crate::{Run, Solid};

/// The picture's longer side, in pixels.
const PIXELS: f64 = 900.0;
/// From the Okabe–Ito palette, which people with any kind of colour vision can tell apart.
const ROBOT_COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const LANDMARK_COLOURS: [&str; 6] = ["#8d6e63", "#9575cd", "#4db6ac", "#c0a335", "#e57373", "#78909c"];

pub(super) fn robot_colour(index: usize) -> &'static str {
    ROBOT_COLOURS[index % ROBOT_COLOURS.len()]
}

/// The run as an SVG picture. Its units are metres, with y negated so that north is up.
pub fn picture(run: &Run) -> String {
    let tracks: Vec<Vec<Point>> = run.robots.iter().map(|robot| places(&robot.track, 0.0)).collect();
    let (min, max) = bounds(run.drawing.extremes().chain(tracks.iter().flatten().copied()));

    let pixel = (max - min).max().max(1.0) / PIXELS;
    let (min, max) = (min - Vector::new(16.0, 44.0) * pixel, max + Vector::new(16.0, 24.0) * pixel);
    // A narrow world still needs room for the legend.
    let size = (max - min).sup(&Vector::new(420.0 * pixel, 0.0));

    let mut parts = vec![format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{:.3} {:.3} {:.3} {:.3}\" width=\"{:.0}\" height=\"{:.0}\" \
         font-family=\"sans-serif\" stroke-linecap=\"round\" stroke-linejoin=\"round\" style=\"background:#fcfbf8\">",
        min.x,
        -max.y,
        size.x,
        size.y,
        size.x / pixel,
        size.y / pixel
    )];
    parts.extend(run.drawing.shapes.iter().map(|(ink, shape)| draw(shape, &colour(*ink), pixel)));
    parts.push("<g id=\"tracks\" opacity=\"0.85\">".into());
    parts.extend(
        tracks.iter().enumerate().map(|(index, track)| line(track, robot_colour(index), 2.5 * pixel)),
    );
    parts.push("</g>".into());
    parts.push(legend(run, min + Vector::new(16.0, 16.0) * pixel, pixel));
    parts.push("</svg>\n".into());
    parts.join("\n")
}

fn colour(ink: Ink) -> String {
    match ink {
        Ink::Solid => "#455a64".into(),
        Ink::Faint => "#e2dfd6".into(),
        Ink::Plan => "#7e57c2".into(),
        Ink::Alert => "#e53935".into(),
        Ink::Home => "#1a237e".into(),
        Ink::Goal => "#2e7d32".into(),
        Ink::Landmark(id) => LANDMARK_COLOURS[id as usize % LANDMARK_COLOURS.len()].into(),
        Ink::Heat(heat) => format!("hsl({:.0},80%,45%)", 240.0 * (1.0 - heat.clamp(0.0, 1.0))),
    }
}

fn draw(shape: &Shape, colour: &str, pixel: f64) -> String {
    match shape {
        Shape::Solid(Solid::Disc { centre, radius }) => {
            format!(
                "<circle cx=\"{:.3}\" cy=\"{:.3}\" r=\"{radius:.3}\" fill=\"{colour}\"/>",
                centre.x, -centre.y
            )
        }
        Shape::Solid(Solid::Box { min, max }) => {
            let (x, y, size) = (min.x, -max.y, max - min);
            format!(
                "<rect x=\"{x:.3}\" y=\"{y:.3}\" width=\"{:.3}\" height=\"{:.3}\" fill=\"{colour}\"/>",
                size.x, size.y
            )
        }
        Shape::Solid(Solid::Wall { start, end }) => line(&[*start, *end], colour, 2.0 * pixel),
        Shape::Path(points, width) => line(points, colour, if *width > 0.0 { *width } else { 1.5 * pixel }),
        Shape::Label(at, words) => text(at + Vector::y() * 5.0 * pixel, words, colour, "middle", pixel),
    }
}

fn line(points: &[Point], colour: &str, width: f64) -> String {
    let points: Vec<String> = points.iter().map(|point| format!("{:.3},{:.3}", point.x, -point.y)).collect();
    format!(
        "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.4}\"/>",
        points.join(" ")
    )
}

/// Scaled from pixels, since renderers mangle a font whose size is a small fraction of a unit.
fn text(at: Point, words: &str, colour: &str, anchor: &str, pixel: f64) -> String {
    format!(
        "<text transform=\"translate({:.3} {:.3}) scale({pixel:.6})\" font-size=\"14\" text-anchor=\"{anchor}\" \
         fill=\"{colour}\">{}</text>",
        at.x,
        -at.y,
        escape(words)
    )
}

/// A scale bar, and the first few robots' names in their colours.
fn legend(run: &Run, corner: Point, pixel: f64) -> String {
    let right = |pixels: f64| corner + Vector::x() * pixels * pixel;
    let metres = 10_f64.powf((150.0 * pixel).log10().floor());
    let ink = colour(Ink::Solid);
    let mut parts = vec![line(&[corner, right(metres / pixel)], &ink, 2.0 * pixel)];
    let mut used = metres / pixel + 8.0;
    let names =
        run.robots.iter().enumerate().take(4).map(|(index, robot)| (robot.role.clone(), robot_colour(index)));
    for (words, colour) in [(format!("{metres} m"), ink.as_str())].into_iter().chain(names) {
        parts.push(text(right(used) - Vector::y() * 4.0 * pixel, &words, colour, "start", pixel));
        used += 9.0 * words.chars().count() as f64 + 20.0;
    }
    parts.join("\n")
}
