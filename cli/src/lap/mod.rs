//! `rufa lap`: the fastest line round a track or a recorded lap.

mod flags;
mod picture;
pub mod race;

use std::path::{Path, PathBuf};

use anyhow::Result;
use nav_lib::geometry::Point;
use nav_lib::grid::TurnCost;
use nav_lib::line::{LapError, LapSettings, Track, plan_lap};
use rufa_bags::Bag;
use rufa_files::FileError;
use rufa_sim::line::{generate_track, track_file};
use serde_json::json;

use crate::output::{Outcome, Output};
use flags::{LimitFlags, RuleFlags};

#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:
  rufa lap --report lap.svg
  rufa lap Monza_centerline.csv --robot-width 0.3 --max-speed 8 --max-accel 5 --output line.csv
  rufa lap slow_lap/ --topic /odom --contest --robot-length 0.2 --max-wheel-speed 1.6"
)]
pub struct Arguments {
    /// A table of x and y, perhaps with widths; or a bag. Without one, a generated contest track.
    track: Option<PathBuf>,
    /// The bag's topic of odometry or poses, if it has several.
    #[arg(long, value_name = "NAME", requires = "track")]
    topic: Option<String>,
    /// Keep half of this from the edges of a track that has widths, in metres.
    #[arg(long, default_value_t = LapSettings::default().robot_width, value_name = "W")]
    robot_width: f64,
    /// How far the line may stray from a track that has no widths, in metres
    /// [default: 0.15, or all that the contest allows]
    #[arg(long, value_name = "M")]
    corridor: Option<f64>,
    /// Join the last point to the first, however far apart they are.
    #[arg(long, conflicts_with = "open")]
    closed: bool,
    /// Drive from the first point to the last, starting and ending at rest.
    #[arg(long)]
    open: bool,
    /// The grid's cell, in metres [default: 0.01, or more to suit the track]
    #[arg(long, value_name = "M")]
    cell_size: Option<f64>,
    /// What each 45° of turning costs in the grid search, in cells.
    #[arg(long, default_value_t = 1.0, value_name = "CELLS")]
    turn_cost: f64,
    /// Keep the contest's limits on distance and time off the line. Its three flags imply this.
    #[arg(long)]
    contest: bool,
    /// Write the trajectory as a table.
    #[arg(long, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    /// Draw it, coloured by speed, as a page or as a picture (.svg).
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

impl Arguments {
    fn settings(&self) -> Result<LapSettings> {
        let mut settings = LapSettings::default();
        settings.rules = (self.contest || self.rules.any_given()).then(|| self.rules.rules());
        settings.rules.as_ref().map_or(Ok(()), |rules| rules.check())?;
        let allowed = settings.rules.map(|rules| rules.max_distance());
        settings.corridor = self.corridor.or(allowed).unwrap_or(settings.corridor);
        (settings.limits, settings.robot_width) = (self.limits.limits(), self.robot_width);
        (settings.cell_size, settings.turn_cost) = (self.cell_size, TurnCost::proportional(self.turn_cost));
        settings.check()?;
        Ok(settings)
    }

    fn track(&self) -> Result<Track> {
        let closed = (self.closed || self.open).then_some(self.closed);
        Ok(match &self.track {
            Some(path) if self.topic.is_some() || Bag::is_at(path) => {
                read_bag(path, self.topic.as_deref(), closed)?
            }
            Some(path) => track_file::read(path, closed)?,
            None => track_file::from_points(generate_track(0).points(), closed)?,
        })
    }
}

fn read_bag(path: &Path, topic: Option<&str>, closed: Option<bool>) -> Result<Track, FileError> {
    let (mut poses, warnings) = Bag::open(path)?.track(topic, "--topic")?;
    crate::warnings::warn(&warnings);
    poses.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let points: Vec<Point> = poses.iter().map(|&[_, x, y, _]| Point::new(x, y)).collect();
    track_file::from_points(&points, closed).map_err(|error| FileError::new(path, error))
}

pub fn run(arguments: &Arguments, output: &Output) -> Result<Outcome> {
    let (settings, track) = (arguments.settings()?, arguments.track()?);
    if track.widths().is_some() && arguments.corridor.is_some() {
        tracing::warn!("the track has widths, so --corridor has no effect");
    }
    if !track.is_closed() && !arguments.open {
        tracing::warn!(
            "the track's ends do not meet, so it is driven from rest to rest; \
             give --closed for a lap, or --open if this is meant"
        );
    }
    let lap = match (plan_lap(&track, &settings), &arguments.track) {
        (Ok(lap), _) => lap,
        (Err(error @ (LapError::NoLineFits | LapError::TooLongOffLine)), _) => {
            output.print(
                &json!({ "success": false, "reason": error.to_string() }),
                &format!("Failure: {error}"),
            )?;
            return Ok(Outcome::MissionFailed);
        }
        (Err(error @ LapError::TooNarrow { .. }), Some(path)) => {
            return Err(FileError::new(path, error).into());
        }
        (Err(error), _) => return Err(error.into()),
    };

    let (trajectory, closed) = (&lap.trajectory, track.is_closed());
    let (time, length) = (trajectory.duration(), trajectory.length());
    let summary =
        format!("{} of {length:.2} m in {time:.3} s", if closed { "A flying lap" } else { "An open run" });
    let mut lines = vec![
        summary.clone(),
        format!(
            "Track: {:.2} m, {}",
            track.length(),
            if track.widths().is_some() { "with edges" } else { "no edges" }
        ),
        format!("Grid: cells of {:.3} m; {} states expanded", lap.cell_size, lap.grid_path.expanded),
    ];
    if let Some(path) = &arguments.output {
        track_file::write(path, trajectory)?;
        lines.push(format!("Trajectory: {}", path.display()));
    }
    if let Some(path) = &arguments.report {
        rufa_sim::report::write(path, "Racing line", &picture::of_lap(&track, trajectory, summary))?;
        lines.push(format!("Report: {}", path.display()));
    }
    let waypoints = trajectory.waypoints().iter();
    let (line, speeds): (Vec<[f64; 2]>, Vec<f64>) =
        waypoints.map(|waypoint| (<[f64; 2]>::from(waypoint.position), waypoint.speed)).unzip();
    let value = json!({
        "success": true,
        "closed": closed,
        "lap_time": time,
        "length": length,
        "cell_size": lap.cell_size,
        "line": line,
        "speeds": speeds,
    });
    output.print(&value, &lines.join("\n"))
}
