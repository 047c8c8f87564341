//! `rufa route export`: a taught path, in the forms that Nav2 takes.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use nav_lib::geometry::{Point, Pose, angle_of, path_length, poses_along};
use rufa_bags::messages;
use rufa_files::{write_atomically, yaml};
use serde_json::{Value, json};

use crate::output::{Outcome, Output};

/// Nav2's controllers want poses at most this many metres apart.
const SPACING: f64 = 0.1;
/// The way in which a route sets off is taken over this many metres, since a teacher wavers.
const SETTING_OFF: f64 = 0.5;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rufa route export shed.route --output graph.geojson --start 2.5,1,1.57\n  \
                        rufa route export shed.route --output path.yaml --start 2.5,1 --end 14,-3"
)]
pub struct Export {
    /// A route file, a text file of hex, or the hex itself.
    route: String,
    /// A Nav2 route graph if the name ends in .geojson; a nav_msgs/Path if it ends in .yaml.
    #[arg(long, value_name = "FILE")]
    output: PathBuf,
    /// Where on your map the route starts, and the direction in which it sets off [default: 0,0,0].
    #[arg(long, value_name = "X,Y[,YAW]", value_delimiter = ',', allow_hyphen_values = true)]
    start: Vec<f64>,
    /// Where it ends. The route is then turned and scaled to fit, which is more exact than a YAW.
    #[arg(long, value_name = "X,Y", value_delimiter = ',', allow_hyphen_values = true)]
    end: Vec<f64>,
    /// The map's frame.
    #[arg(long, default_value = "map")]
    frame: String,
}

impl Export {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let route = super::read(&self.route)?;
        ensure!(
            route.path().len() >= 2,
            "a route of the paper's method has no path; teach it with the robust method"
        );
        let path = self.placed(route.path())?;
        let text = match self.output.extension().and_then(|extension| extension.to_str()) {
            Some("geojson" | "json") => format!("{:#}\n", graph(&path, &self.frame)),
            Some("yaml" | "yml") => yaml::to_text(&self.output, &path_message(&path, &self.frame))?,
            _ => bail!(
                "--output is {}; end it in .geojson for a route graph, or in .yaml for a path",
                self.output.display()
            ),
        };
        write_atomically(&self.output, text)?;
        let (metres, end) = (path_length(&path), path[path.len() - 1]);
        let summary =
            format!("Wrote {}: {metres:.1} m, to x {:.2} m, y {:.2} m", self.output.display(), end.x, end.y);
        output.print(&json!({"output": self.output, "length": metres, "end": [end.x, end.y]}), &summary)
    }

    fn placed(&self, path: &[Point]) -> Result<Vec<Point>> {
        ensure!(
            self.start.iter().chain(&self.end).all(|value| value.abs() < 1e8),
            "--start and --end must be in metres"
        );
        let start = match self.start[..] {
            [] => Pose::default(),
            [x, y] => Pose::new(x, y, 0.0),
            [x, y, yaw] => Pose::new(x, y, yaw),
            _ => bail!("--start has {} numbers; give X,Y or X,Y,YAW", self.start.len()),
        };
        let (first, last) = (path[0], path[path.len() - 1]);
        let (towards, start, scale) = match self.end[..] {
            [] => (
                path.iter().copied().find(|at| (at - first).norm() >= SETTING_OFF).unwrap_or(last),
                start,
                1.0,
            ),
            [x, y] => {
                let (taught, span) = ((last - first).norm(), Point::new(x, y) - start.position());
                ensure!(
                    (0.5..2.0).contains(&(span.norm() / taught)),
                    "--end is {:.1} m from --start, but the route's ends are {taught:.1} m apart; check both, or for a loop give a YAW",
                    span.norm()
                );
                (last, Pose::at(start.position(), angle_of(span)), span.norm() / taught)
            }
            _ => bail!("--end has {} numbers; give X,Y", self.end.len()),
        };
        let own = Pose::at(first, angle_of(towards - first));
        Ok(path.iter().map(|&at| start.to_world(own.to_local(at) * scale)).collect())
    }
}

/// A node at each corner, and an edge each way between neighbours. Nav2 wants ids unique among both.
fn graph(path: &[Point], frame: &str) -> Value {
    let node = |(id, at): (usize, &Point)| {
        let geometry = json!({"type": "Point", "coordinates": [at.x, at.y]});
        json!({"type": "Feature", "properties": {"id": id, "frame": frame}, "geometry": geometry})
    };
    let edge = |(id, [from, to]): (usize, [usize; 2])| {
        let ends = [from, to].map(|end| [path[end].x, path[end].y]);
        let geometry = json!({"type": "MultiLineString", "coordinates": [ends]});
        json!({"type": "Feature", "properties": {"id": id, "startid": from, "endid": to}, "geometry": geometry})
    };
    let edges = (path.len()..).zip((1..path.len()).flat_map(|to| [[to - 1, to], [to, to - 1]]));
    let features: Vec<Value> = path.iter().enumerate().map(node).chain(edges.map(edge)).collect();
    json!({"type": "FeatureCollection", "name": "graph", "features": features})
}

fn path_message(path: &[Point], frame: &str) -> Value {
    let steps = |leg: &[Point]| {
        let (from, to, count) = (leg[0], leg[1], ((leg[1] - leg[0]).norm() / SPACING).ceil());
        (0..count as u32).map(move |step| from.lerp(&to, f64::from(step) / count))
    };
    let points: Vec<Point> = path.windows(2).flat_map(steps).chain(path.last().copied()).collect();
    let stamped = |pose: Pose| {
        let messages::Pose { position, orientation } = pose.into();
        let pose = json!({
            "position": {"x": position.x, "y": position.y},
            "orientation": {"z": orientation.z, "w": orientation.w},
        });
        json!({"header": {"frame_id": frame}, "pose": pose})
    };
    json!({"header": {"frame_id": frame}, "poses": poses_along(&points).into_iter().map(stamped).collect::<Vec<_>>()})
}
