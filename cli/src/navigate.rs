//! `rufa navigate`: the situational planner drives a route in the simulator.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use nav_lib::situational::Settings;
use rufa_sim::situational::{Closure, Conditions, Journey, MapFile, RandomJourney, RoadName, RuleFiles};
use serde_json::json;

use crate::output::{Outcome, Output, RunOptions};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rufa navigate --block 7-13 --obstacle 5-2 --explain      the paper's experiment
  rufa navigate depot.geojson --route 1,25 --block 3-5     from 1 to 25, by any way
  rufa navigate maze.txt --explore --save-map learnt.yaml  learn a maze, then solve it")]
pub struct Navigate {
    /// rufa's YAML, a Nav2 route graph (GeoJSON) or a micromouse maze. Default: the paper's maze.
    map: Option<PathBuf>,
    /// The landmarks to pass, from the one it starts on. They need not be neighbours. Default: the map's own.
    #[arg(long, value_name = "5,2,3", value_delimiter = ',', value_parser = landmark)]
    route: Vec<u32>,
    /// Close a road both ways; with 7-13:90 it opens after 90 s. Repeat for more.
    #[arg(long, value_name = "7-13", value_delimiter = ',')]
    block: Vec<Closure>,
    /// Put an obstacle half-way along a road. Repeat for more.
    #[arg(long, value_name = "5-2", value_delimiter = ',')]
    obstacle: Vec<RoadName>,
    /// Drive the map, route and closures that `rufa bench navigate` makes from the seed. With
    /// --random=0.2, that share of the roads run one way.
    #[arg(long, value_name = "SHARE", num_args = 0..=1, require_equals = true, default_missing_value = "0")]
    #[arg(conflicts_with_all = ["map", "route"])]
    random: Option<f64>,
    /// Give the senses and the wheels a cheap robot's faults, and make the walls smooth.
    #[arg(long)]
    noise: bool,
    /// The robot has no compass, and turns to find a marker before it sets off.
    #[arg(long)]
    no_compass: bool,
    /// Tell it roughly which way it faces at the start. With no compass, exploring needs that.
    #[arg(long)]
    tell_heading: bool,
    /// Hide the markers of this share of the landmarks.
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    missed: f64,
    /// Put the robot on this landmark, while it believes that it is on the route's first.
    #[arg(long, value_name = "ID")]
    misplace: Option<u32>,
    /// Withhold the map: the robot drives every road to learn it, then the route.
    #[arg(long, conflicts_with_all = ["missed", "misplace"])]
    explore: bool,
    /// Write the map that the robot has at the end, as YAML.
    #[arg(long, value_name = "FILE.yaml")]
    save_map: Option<PathBuf>,
    /// Add your own facts and rules to the built-in ones. Repeat for more.
    #[arg(long, value_name = "FILE.yaml")]
    rules: Vec<PathBuf>,
    /// With no way left, how often to try the closed roads again.
    #[arg(long, value_name = "N", default_value_t = Settings::default().retries)]
    retries: u32,
    /// Seconds after which a closed road may be tried again.
    #[arg(long, value_name = "S", default_value_t = Settings::default().retry_after)]
    retry_after: f64,
    /// Print each decision: the rule that fired, and the facts behind it.
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    options: RunOptions,
}

pub fn landmark(text: &str) -> Result<u32> {
    text.trim().parse().ok().context("a landmark's id is a whole number, 0 or more")
}

/// The map at `path`, or the built-in one, with `route` in the place of its own if that is given.
pub fn read_map(path: Option<&PathBuf>, route: &[u32]) -> Result<MapFile> {
    let mut file = path.map_or_else(MapFile::example, |path| MapFile::read(path))?;
    if let Some(id) = route.iter().find(|&&id| !file.map.contains(id)) {
        anyhow::bail!("--route: the map has no landmark {id}; name another");
    }
    if !route.is_empty() {
        file.route = route.into();
    }
    file.route.dedup();
    Ok(file)
}

impl Navigate {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let (file, conditions) = self.task()?;
        ensure!(!file.route.is_empty(), "the map names no route; give one, as in --route 5,2,3");
        let rules = RuleFiles::read(&self.rules)?;
        crate::warnings::warn(&rules.vet(Some(&file.map))?);

        let mut settings = Settings::default();
        (settings.retries, settings.retry_after) = (self.retries, self.retry_after);
        let (route, facing) = (file.route.clone(), file.facing);
        let mut journey = Journey::new(file, conditions, self.options.seed)?;
        let mut planner = journey.planner(rules.book(), settings)?;
        let run = journey.drive(&mut planner);

        let mut details = vec![format!("Visited: {}", abridge(planner.visited()))];
        let passed: HashSet<&u32> = planner.visited().iter().collect();
        let skipped: Vec<u32> = route.iter().copied().filter(|id| !passed.contains(id)).collect();
        if run.success && !skipped.is_empty() {
            details.push(format!("Left out of the route, being cut off or unseen: {}", abridge(&skipped)));
        }
        let (landmarks, roads) = (planner.map().landmarks().len(), planner.map().undirected_roads().count());
        if self.explore {
            details.push(format!("Learnt: {landmarks} landmarks and {roads} roads"));
        }
        if let Some(path) = &self.save_map {
            let mut learnt = MapFile::new(planner.map().clone());
            learnt.route = route.into_iter().filter(|&id| learnt.map.contains(id)).collect();
            learnt.facing = facing;
            learnt.write(path)?;
            details.push(format!("Map: {}", path.display()));
        }
        let closed: Vec<(u32, u32)> = planner.closed_roads().roads().collect();
        let mut extra = json!({ "visited": planner.visited(), "skipped": skipped, "closed": closed, "landmarks": landmarks, "roads": roads });
        if self.explain {
            details.extend(run.notes.iter().map(|note| format!("{:7.1} s  {}", note.time, note.text)));
            extra["explanations"] = json!(run.notes);
        }
        output.print_run("Situational planning", &run, &self.options, extra, &details.join("\n"))
    }

    fn task(&self) -> Result<(MapFile, Conditions)> {
        let (file, mut conditions) = if let Some(one_way) = self.random {
            nav_lib::setting::within("--random", one_way, 0.0, 1.0)?;
            RandomJourney::new(self.options.seed, one_way).map(|random| (random.file, random.conditions))?
        } else {
            (read_map(self.map.as_ref(), &self.route)?, Conditions::default())
        };
        (conditions.no_compass, conditions.told_heading) = (self.no_compass, self.tell_heading);
        conditions.among_smooth_walls = self.noise.then_some(1.0);
        conditions.closures.extend(&self.block);
        conditions.obstacles.extend(&self.obstacle);
        (conditions.noise, conditions.missed) = (self.noise, self.missed);
        (conditions.misplaced, conditions.explore) = (self.misplace, self.explore);
        Ok((file, conditions))
    }
}

fn abridge(landmarks: &[u32]) -> String {
    const SHOWN: usize = 20;
    let list = |ids: &[u32]| ids.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
    match landmarks.len() {
        count if count <= 2 * SHOWN => list(landmarks),
        count => {
            format!("{} … {} ({count} in all)", list(&landmarks[..SHOWN]), list(&landmarks[count - SHOWN..]))
        }
    }
}
