//! `rufa localize`: the fusion node's localiser, over logs.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use nav_lib::geometry::Pose;
use rufa_files::FileError;
use rufa_files::formats::fusion::FusionParameters;
use rufa_files::formats::parameters;
use rufa_files::table::{Column, Quantity, Row, Table};
use serde::Serialize;

use super::report;
use crate::output::{Outcome, Output};

const TIME: Column = Column::required(&["t", "time", "stamp", "timestamp"]).of(Quantity::Time);
/// An arc is followed in pieces of at most this many radians, so that no turn is mistaken for its opposite.
const LARGEST_TURN: f64 = 0.5;
const MOST_PIECES: f64 = 200.0;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rufa localize --odometry speeds.csv --sightings seen.csv --landmarks map.csv \
                        --start=1.4,-3.9,2.27 --report track.html"
)]
pub struct Localize {
    /// A table of t, v and w. Each row's speed and turn rate hold until the next.
    #[arg(long, value_name = "FILE")]
    odometry: PathBuf,
    /// A table of t, id, range and bearing.
    #[arg(long, value_name = "FILE")]
    sightings: PathBuf,
    /// A table of id, x and y.
    #[arg(long, value_name = "FILE")]
    landmarks: String,
    /// The first pose. Without it, the track begins once two markers have been seen.
    #[arg(long, value_name = "X,Y,YAW", value_delimiter = ',', allow_hyphen_values = true)]
    start: Option<Vec<f64>>,
    /// The fusion node's parameter file, such as config/mrclam.yaml.
    #[arg(long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// Write a page that replays the track; or a picture of it, if the name ends in .svg.
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

/// The command's JSON.
#[derive(Serialize)]
struct Findings {
    track: Vec<[f64; 4]>,
    sightings: u32,
    used: u32,
    recoveries: u32,
}

enum Event {
    Speeds([f64; 2]),
    Sighting(u32, [f64; 2]),
    /// A negative id, which detectors write for a marker that they cannot read.
    Unlisted,
}

impl Localize {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let from_file = self.params.as_deref().map(|path| parameters::require(path, "fusion"));
        let mut parameters: FusionParameters = from_file.transpose()?.unwrap_or_default();
        (parameters.landmarks, parameters.start) = (self.landmarks, self.start.unwrap_or(parameters.start));
        let mut localizer = parameters.localizer()?.context("--landmarks is empty; name a file")?;
        let mut events = read_speeds(&self.odometry)?;
        events.extend(read_sightings(&self.sightings)?);
        events.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut track, mut sightings, mut used) = (vec![], 0, 0);
        let (mut odometry, mut speeds, mut then) = (Pose::default(), [0.0; 2], events[0].0);
        for at_once in events.chunk_by(|a, b| a.0 == b.0) {
            let now = at_once[0].0;
            let [distance, turn] = speeds.map(|speed| speed * (now - then));
            let pieces = (turn.abs() / LARGEST_TURN).ceil().clamp(1.0, MOST_PIECES);
            for left in (0..pieces as u32).rev() {
                odometry = odometry.advanced(distance / pieces, turn / pieces);
                localizer.odometry(now - (now - then) * f64::from(left) / pieces, odometry);
            }
            for (_, event) in at_once {
                match *event {
                    Event::Speeds(new) => speeds = new,
                    Event::Unlisted => sightings += 1,
                    Event::Sighting(id, reading) => {
                        sightings += 1;
                        used += u32::from(localizer.sight(now, id, reading, [0.0; 2]));
                    }
                }
            }
            track.extend(localizer.estimate().map(|(pose, _)| [now, pose.x, pose.y, pose.yaw]));
            then = now;
        }

        if used == 0 {
            tracing::warn!("no sighting was used; check the ids against --landmarks, and --start");
        }
        let (metres, recoveries) = (report::length(&track), localizer.recoveries());
        let mut text =
            format!("{metres:.1} m; {used} of {sightings} sightings used; lost and found {recoveries} times");
        if let Some(path) = &self.report {
            report::write(path, "Localisation", &text, &[("robot", &track)], &[])?;
            text += &format!("\nReport: {}", path.display());
        }
        if let Some([time, x, y, yaw]) = track.last() {
            text += &format!(
                "\nAt {time:.3} s: x {x:.3} m, y {y:.3} m, yaw {yaw:.3} rad; --json gives the whole track"
            );
        }
        output.print(&Findings { track, sightings, used, recoveries }, &text)
    }
}

/// A cell that must lie within `limits`.
fn bounded(row: &Row, column: usize, name: &str, (low, high): (f64, f64)) -> Result<f64, FileError> {
    let value = row.number(column)?;
    nav_lib::setting::within(name, value, low, high).map(|()| value).map_err(|error| row.error(error))
}

fn time(row: &Row) -> Result<f64, FileError> {
    bounded(row, 0, "t", (-1e11, 1e11))
}

fn read_speeds(path: &Path) -> Result<Vec<(f64, Event)>, FileError> {
    let columns = [
        TIME,
        Column::required(&["v", "speed", "linear.x"]).of(Quantity::Speed),
        Column::required(&["w", "omega", "turn_rate", "angular.z"]).of(Quantity::TurnRate),
    ];
    let event = |row: Row| {
        let speeds = [bounded(&row, 1, "v", (-1e3, 1e3))?, bounded(&row, 2, "w", (-1e3, 1e3))?];
        Ok((time(&row)?, Event::Speeds(speeds)))
    };
    let events =
        Table::read_log(path, &columns)?.rows().map(|row| event(row?)).collect::<Result<Vec<_>, _>>()?;
    if events.is_empty() {
        Err(FileError::new(path, "it has no rows; add rows of t, v and w"))
    } else {
        Ok(events)
    }
}

fn read_sightings(path: &Path) -> Result<Vec<(f64, Event)>, FileError> {
    let columns = [
        TIME,
        Column::required(&["id", "marker"]),
        Column::required(&["range"]).of(Quantity::Length),
        Column::required(&["bearing"]).of(Quantity::Angle),
    ];
    let event = |row: Row| {
        if row.number(1)? < 0.0 {
            return Ok((time(&row)?, Event::Unlisted));
        }
        let reading @ [_, bearing] = [bounded(&row, 2, "range", (0.0, 1e6))?, row.number(3)?];
        if bearing.abs() > 6.3 {
            return Err(
                row.error(format!("a bearing of {bearing} is over a turn; give radians, not degrees"))
            );
        }
        Ok((time(&row)?, Event::Sighting(row.whole_number(1)?, reading)))
    };
    Table::read_log(path, &columns)?.rows().map(|row| event(row?)).collect()
}
