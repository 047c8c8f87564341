//! `rufa bench sightings`: the building's quick model of the camera, beside rendered frames and the real detector.

use anyhow::Result;
use nav_lib::Marker;
use nav_lib::geometry::wrap_angle;
use rufa_sim::building::{Appearance, Building, Conditions, Eye, Lesson};
use rufa_sim::stats::{Rate, quantile};

use super::seeds::Seeds;
use super::table::Table;
use crate::building::detector;
use crate::output::{Outcome, Output};

/// Each is a name, a share of the usual light, and a turn rate.
const EXPOSURES: [(&str, f64, f64); 5] = [
    ("Day, still", 1.0, 0.0),
    ("Day, 0.5 rad/s", 1.0, 0.5),
    ("Day, 1 rad/s", 1.0, 1.0),
    ("Dusk, still", 0.4, 0.0),
    ("Dusk, 0.5 rad/s", 0.4, 0.5),
];
/// The markers are sorted by their width in pixels.
const WIDTHS: [f64; 7] = [4.0, 8.0, 11.0, 15.0, 22.0, 35.0, 240.0];
/// A facing that is off by more radians than this is the mirror image, or no better.
const WRONG_FACING: f64 = 0.3;

/// A marker in view, and what was found of it: in the rendered frame, and by the model.
type Sample = (Appearance, [Option<Marker>; 2]);

pub fn run(seeds: Seeds, output: &Output) -> Result<Outcome> {
    let columns = [
        "Frames",
        "Width, px",
        "Markers",
        "Found",
        "Range error, %",
        "Bearing error, °",
        "Facing error, °",
        "Facing wrong",
    ];
    let title = format!(
        "Rendered frames, then the model, along {} lessons from seed {}. Errors are medians",
        seeds.runs, seeds.seed
    );
    let mut table = Table::new(title, columns);
    for (name, light, turn_rate) in EXPOSURES {
        let samples = seeds
            .run(name, |seed| samples(seed, light, turn_rate))
            .into_iter()
            .collect::<Result<Vec<_>>>()?
            .concat();
        for widths in WIDTHS.windows(2) {
            let bin: Vec<&Sample> =
                samples.iter().filter(|(truth, _)| (widths[0]..widths[1]).contains(&truth.width)).collect();
            let [rendered, model] = [0, 1].map(|source| figures(&bin, source));
            let cells =
                rendered.into_iter().zip(model).map(|(rendered, model)| format!("{rendered}, {model}"));
            table.row(
                name,
                [format!("{}–{}", widths[0], widths[1]), bin.len().to_string()].into_iter().chain(cells),
            );
        }
    }
    Table::print_all(&[table], output)
}

/// From places along a lesson: facing its way, and turned aside as in a look round.
fn samples(seed: u64, light: f64, turn_rate: f64) -> Result<Vec<Sample>> {
    let building = Building::generate(Conditions::default(), seed);
    let mut eyes = [Some(detector()?), None].map(|detector| Eye::new(&building, detector, light));
    let track = Lesson::new(&building, eyes[1].clone()).rehearse().robot.track;
    let mut samples = vec![];
    for (index, &[_, x, y, yaw]) in track.iter().step_by(7).enumerate() {
        let aside = if index % 2 == 0 { 0.0 } else { index as f64 };
        let exposure = eyes[0].exposure(nav_lib::geometry::Pose::new(x, y, yaw + aside), turn_rate);
        let found = eyes.each_mut().map(|eye| eye.look(&building, exposure));
        for truth in Eye::appearances(&building, exposure) {
            let is_it = |marker: &&Marker| {
                marker.sighting.id == truth.sighting.id
                    && (marker.sighting.bearing - truth.sighting.bearing).abs() < 0.02
            };
            samples.push((truth, found.each_ref().map(|found| found.iter().find(is_it).copied())));
        }
    }
    Ok(samples)
}

fn figures(samples: &[&Sample], source: usize) -> [String; 5] {
    let found: Vec<(Appearance, Marker)> =
        samples.iter().filter_map(|(truth, found)| Some((*truth, found[source]?))).collect();
    let percent =
        |rate: Rate| if rate.trials == 0 { "–".into() } else { format!("{:.0}%", 100.0 * rate.share()) };
    let typical = |error: &dyn Fn(&Appearance, &Marker) -> f64| match found.len() {
        0..10 => "–".into(),
        _ => format!("{:.2}", quantile(found.iter().map(|(truth, marker)| error(truth, marker).abs()), 0.5)),
    };
    let facing_error = |truth: &Appearance, marker: &Marker| {
        marker.facing.map_or(1.0, |facing| wrap_angle(facing - truth.facing()))
    };
    [
        percent(Rate { hits: found.len(), trials: samples.len() }),
        typical(&|truth, marker| 100.0 * (marker.sighting.range / truth.sighting.range - 1.0)),
        typical(&|truth, marker| (marker.sighting.bearing - truth.sighting.bearing).to_degrees()),
        typical(&|truth, marker| facing_error(truth, marker).to_degrees()),
        percent(Rate::of(
            found.iter().map(|(truth, marker)| facing_error(truth, marker).abs() > WRONG_FACING),
        )),
    ]
}
