//! `rufa plan`: shortest paths on Moving AI maps and ROS map_server maps.

mod image;
mod map;
pub mod movingai;
mod ros_map;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use nav_lib::geometry::Point;
use nav_lib::grid::{PlanError, Planner, PlannerSettings, TurnCost};
use nav_lib::setting;
use rufa_files::FileError;
use rufa_sim::Run;
use rufa_sim::drawing::{Ink, Shape};
use serde_json::json;

use crate::output::{Outcome, Output};
use map::Map;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rufa plan den520d.map --scenario den520d.scen
  rufa plan depot.yaml --from 2,2 --to 28,13 --radius 0.2 --report path.svg")]
pub struct Arguments {
    /// A Moving AI map (.map), or a map_server map (.yaml).
    map: PathBuf,
    /// Answer every query of this Moving AI scenario.
    #[arg(long, value_name = "FILE.scen", conflicts_with_all = ["from", "to", "report"])]
    scenario: Option<PathBuf>,
    /// The start: metres on a map_server map; the column and the row from the top on a Moving AI map.
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true, required_unless_present = "scenario")]
    from: Option<Point>,
    /// The goal, likewise.
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true, required_unless_present = "scenario")]
    to: Option<Point>,
    /// The robot's radius, in the same unit.
    #[arg(long, default_value_t = 0.0, value_name = "R", allow_negative_numbers = true)]
    radius: f64,
    /// What each 45° of turning costs, in cells.
    #[arg(long, default_value_t = 0.0, value_name = "CELLS", allow_negative_numbers = true)]
    turn_cost: f64,
    /// Treat a map_server map's unknown cells as free.
    #[arg(long)]
    through_unknown: bool,
    /// Draw the map and the path, as a page or as a picture (.svg).
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

fn point(text: &str) -> Result<Point, &'static str> {
    let number = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    let pair = text.split_once(',').and_then(|(x, y)| Some(Point::new(number(x)?, number(y)?)));
    pair.ok_or("write two finite numbers with a comma between them, as in 2.5,-1")
}

pub fn run(arguments: &Arguments, output: &Output) -> Result<Outcome> {
    setting::not_negative("radius", arguments.radius)?;
    let map = read_map(&arguments.map, arguments.through_unknown)?;
    let mut settings = PlannerSettings::default();
    settings.radius = arguments.radius / map.resolution;
    settings.turn_cost = TurnCost::proportional(arguments.turn_cost);
    let planner = Planner::new(map.grid.clone(), settings).map_err(|error| match error {
        PlanError::BadSize { .. } => {
            FileError::new(&arguments.map, format!("{error} with a turn cost")).into()
        }
        error => anyhow::Error::from(error),
    })?;
    match (&arguments.scenario, arguments.from.zip(arguments.to)) {
        (Some(scenario), _) => answer_all(&map, planner, scenario, output),
        (None, Some(ends)) => answer_one(&map, planner, ends, arguments.report.as_deref(), output),
        (None, None) => bail!("give --from and --to, or --scenario"),
    }
}

/// A failure's name in JSON.
fn name(error: &PlanError) -> &'static str {
    match error {
        PlanError::StartOutsideMap => "start_outside_map",
        PlanError::GoalOutsideMap => "goal_outside_map",
        PlanError::StartBlocked => "start_blocked",
        PlanError::GoalBlocked => "goal_blocked",
        PlanError::StartTrapped => "start_trapped",
        PlanError::GoalInMargin => "goal_in_margin",
        _ => "no_path",
    }
}

fn answer_all(map: &Map, mut planner: Planner, scenario: &Path, output: &Output) -> Result<Outcome> {
    let (mut lengths, mut failures, mut lines) = (vec![], vec![], vec![]);
    for (index, query) in movingai::read_scenario(scenario, &map.grid)?.into_iter().enumerate() {
        let length = planner.plan(query.start, query.goal).map(|plan| plan.length);
        lines.push(match &length {
            Ok(length) => format!("{length:.8}"),
            Err(error) => {
                failures.push(json!({ "query": index, "failure": name(error) }));
                FileError::at(scenario, query.line, error).to_string()
            }
        });
        lengths.push(length.ok());
    }
    let success = failures.is_empty();
    output
        .print(&json!({ "success": success, "lengths": lengths, "failures": failures }), &lines.join("\n"))?;
    Ok(if success { Outcome::Done } else { Outcome::MissionFailed })
}

fn answer_one(
    map: &Map,
    mut planner: Planner,
    (from, to): (Point, Point),
    report: Option<&Path>,
    output: &Output,
) -> Result<Outcome> {
    let plan = planner.plan(map.cell_at(from), map.cell_at(to));
    let cells = plan.as_ref().map_or(&[][..], |plan| &plan.cells);
    let (value, reason) = match &plan {
        Ok(plan) => {
            let (length, escape) = (plan.length * map.resolution, plan.escape);
            let path: Vec<[f64; 2]> = cells.iter().map(|&cell| map.centre(cell).into()).collect();
            let margin = if escape > 0 {
                format!("; the first {escape} leave the margin round a wall")
            } else {
                String::new()
            };
            (
                json!({ "success": true, "length": length, "path": path, "escape": escape, "expanded": plan.expanded }),
                format!("a path of {length:.3} {} in {} steps{margin}", map.unit(), cells.len() - 1),
            )
        }
        Err(error) => (
            json!({ "success": false, "failure": name(error), "reason": error.to_string() }),
            error.to_string(),
        ),
    };
    if let Some(path) = report {
        let mut run = Run::default();
        (run.success, run.reason, run.drawing) = (plan.is_ok(), reason.clone(), map.drawing());
        run.drawing.add(
            Ink::Plan,
            Shape::Path(cells.iter().map(|&cell| map.drawn(map.centre(cell))).collect(), 0.0),
        );
        run.drawing.add_place(Ink::Home, map.drawn(from), "start");
        run.drawing.add_place(Ink::Goal, map.drawn(to), "goal");
        rufa_sim::report::write(path, "Grid path", &run)?;
    }
    output.print(&value, &format!("{}: {reason}", if plan.is_ok() { "Success" } else { "Failure" }))?;
    Ok(if plan.is_ok() { Outcome::Done } else { Outcome::MissionFailed })
}

fn read_map(path: &Path, through_unknown: bool) -> Result<Map, FileError> {
    match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "yaml" | "yml" => ros_map::read(path, through_unknown),
        "pgm" | "png" | "bmp" | "jpg" | "jpeg" | "tif" | "tiff" | "gif" | "ppm" => {
            Err(FileError::new(path, "an image has no scale; give the map's .yaml file"))
        }
        _ => Ok(Map { grid: movingai::read_map(path)?, resolution: 1.0, origin: None }),
    }
}
