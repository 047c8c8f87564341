//! Success rates as a grid of small line charts, in SVG.

use rufa_sim::report::escape;
use rufa_sim::stats::Rate;

const COLUMNS: usize = 4;
/// A panel's place in the grid, and its plotting area, in pixels.
const PANEL_WIDTH: f64 = 235.0;
const PANEL_HEIGHT: f64 = 185.0;
const PLOT_WIDTH: f64 = 175.0;
const PLOT_HEIGHT: f64 = 115.0;
const HEADING: f64 = 55.0;
const COLOURS: [&str; 3] = ["#0072b2", "#d55e00", "#009e73"];

/// One chart. Each point is an x, and a rate for each series.
pub struct Panel {
    pub name: &'static str,
    pub points: Vec<(f64, Vec<Rate>)>,
}

/// Each series is a line, in a band that shows its 95% interval.
pub fn plot(title: &str, series: &[&str], panels: &[Panel]) -> String {
    let (width, height) =
        (COLUMNS as f64 * PANEL_WIDTH, HEADING + panels.len().div_ceil(COLUMNS) as f64 * PANEL_HEIGHT);
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="12">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        text(10.0, 20.0, "start", "black", title),
    ];
    parts.extend(
        (0..)
            .zip(series)
            .map(|(index, name)| text(10.0 + 100.0 * index as f64, 40.0, "start", COLOURS[index % 3], name)),
    );
    for (index, panel) in panels.iter().enumerate() {
        let (x, y) = (
            45.0 + (index % COLUMNS) as f64 * PANEL_WIDTH,
            HEADING + 15.0 + (index / COLUMNS) as f64 * PANEL_HEIGHT,
        );
        parts.push(format!(r#"<g transform="translate({x} {y})">{}</g>"#, chart(panel, series.len())));
    }
    parts.join("\n") + "\n</svg>\n"
}

fn chart(panel: &Panel, series: usize) -> String {
    let largest = panel.points.iter().map(|(x, _)| *x).fold(f64::MIN_POSITIVE, f64::max);
    let place =
        |x: f64, share: f64| format!("{:.1},{:.1}", x / largest * PLOT_WIDTH, (1.0 - share) * PLOT_HEIGHT);
    let mut parts = vec![text(PLOT_WIDTH / 2.0, PLOT_HEIGHT + 34.0, "middle", "black", panel.name)];
    for share in [0.0, 0.5, 1.0] {
        parts.push(format!(
            r##"<polyline points="{} {}" stroke="#ddd"/>"##,
            place(0.0, share),
            place(largest, share)
        ));
        parts.push(text(
            -5.0,
            (1.0 - share) * PLOT_HEIGHT + 4.0,
            "end",
            "#555",
            &format!("{}%", 100.0 * share),
        ));
    }
    parts.extend(
        panel.points.iter().map(|(x, _)| {
            text(x / largest * PLOT_WIDTH, PLOT_HEIGHT + 16.0, "middle", "#555", &x.to_string())
        }),
    );
    for (index, colour) in (0..series).zip(COLOURS.into_iter().cycle()) {
        let line = |share: fn(&Rate) -> f64| {
            panel.points.iter().map(|(x, rates)| place(*x, share(&rates[index]))).collect::<Vec<_>>()
        };
        let band: Vec<String> = line(|rate| rate.interval().0)
            .into_iter()
            .chain(line(|rate| rate.interval().1).into_iter().rev())
            .collect();
        parts.push(format!(r#"<polygon points="{}" fill="{colour}" opacity="0.15"/>"#, band.join(" ")));
        parts.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            line(Rate::share).join(" ")
        ));
    }
    parts.join("\n")
}

fn text(x: f64, y: f64, anchor: &str, colour: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{}</text>"#, escape(words))
}
