//! `rufa bug`: the bumper-and-sonar navigator in one world.

use std::path::PathBuf;

use anyhow::Result;
use rufa_sim::bug::{Conditions, Course, Layout, Method};
use serde_json::json;

use crate::output::{Outcome, Output, RunOptions};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rufa bug --report run.html
  rufa bug yard.yaml --slip 0.02 --compass
  rufa bug --generate rooms --changing --seed 7")]
pub struct Bug {
    /// A world file with a `goal`. Without one, a built-in example.
    world: Option<PathBuf>,
    /// Make a world of this kind from the seed.
    #[arg(long, value_name = "KIND", conflicts_with = "world")]
    generate: Option<Kind>,
    /// Add boxes that come and go.
    #[arg(long)]
    changing: bool,
    /// Each wheel's slip on each tick: σ, as a share of its travel.
    #[arg(long, default_value_t = 0.0, value_name = "SHARE")]
    slip: f64,
    /// The lasting difference between the wheels: σ, as a share.
    #[arg(long, default_value_t = 0.0, value_name = "SHARE")]
    mismatch: f64,
    /// Fit a cheap compass, with a fixed error of σ 4° and noise of σ 3°.
    #[arg(long)]
    compass: bool,
    /// The noise in the sonar's range: σ, in metres.
    #[arg(long, default_value_t = 0.0, value_name = "M")]
    sonar_noise: f64,
    /// The share of the sonar's echoes that are lost.
    #[arg(long, default_value_t = 0.0, value_name = "SHARE")]
    dropouts: f64,
    /// Make the walls smooth, so that the sonar loses those that it meets at a slant.
    #[arg(long)]
    smooth_walls: bool,
    #[command(flatten)]
    options: RunOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Boxes,
    Clutter,
    Rooms,
    Corridors,
}

impl Bug {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let seed = self.options.seed;
        let course = match self.generate {
            None => Course::read(self.world.as_deref())?,
            Some(Kind::Boxes) => Course::generate(Layout::Boxes, seed),
            Some(Kind::Clutter) => Course::generate(Layout::Clutter, seed),
            Some(Kind::Rooms) => Course::generate(Layout::Rooms, seed),
            Some(Kind::Corridors) => Course::generate(Layout::Corridors, seed),
        };
        let course = if self.changing { course.changing(seed) } else { course };
        let mut conditions = Conditions::default();
        (conditions.slip, conditions.mismatch, conditions.compass) = (self.slip, self.mismatch, self.compass);
        (conditions.sonar_noise, conditions.dropouts) = (self.sonar_noise, self.dropouts);
        conditions.smooth_walls = self.smooth_walls;

        let trial = Method::BumperAndSonar.run(&course, &conditions, seed)?;
        output.print_run("Bumper and sonar", &trial.run, &self.options, json!({ "miss": trial.miss }), "")
    }
}
