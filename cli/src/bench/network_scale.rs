//! `rufa bench network-scale`: how long many routes take to join, and a goal to plan over them.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, anyhow};
use nav_lib::ant::places::{Collection, Network, Stop};
use nav_lib::ant::{Foraging, Role, Settings};
use rufa_files::shelf::Shelf;
use rufa_sim::building::{Conditions, Naming, NetworkTrial};
use rufa_sim::stats::{median, quantile};

use super::seeds::Seeds;
use super::table::Table;
use crate::output::{Outcome, Output};

const GOALS: usize = 50;

#[derive(clap::Args)]
#[command(mut_arg("runs", |runs| runs.help("How many routes to teach")))]
pub struct ScaleBench {
    /// Save the two collections in the route folders `one` and `many` of this folder.
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
    #[command(flatten)]
    seeds: Seeds,
}

impl ScaleBench {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let (routes, conditions) = (
            self.seeds.runs as usize,
            Conditions { compass: false, scenery_bytes: 0.0, ..Conditions::default() },
        );
        let teach = |seed, routes| {
            NetworkTrial::teach_routes(conditions, seed, Naming::Once, routes)
                .map_err(|reason| anyhow!(reason))
        };
        let one = teach(self.seeds.seed, routes)?;
        let mut many = Collection::default();
        for (index, apart) in self
            .seeds
            .run("buildings", |seed| teach(seed, 1).map(|trial| trial.collection))
            .into_iter()
            .enumerate()
        {
            let mut apart = apart?;
            apart.rename_route("0", &format!("building {index}"))?;
            ["0", "1"]
                .into_iter()
                .try_for_each(|place| apart.rename_place(place, &format!("{place} of {index}")))?;
            many.import(&apart)?;
        }
        let columns =
            ["Routes", "Places", "Joining, s", "Networks", "Wrong joins", "A goal, ms: median, worst"];
        let mut table = Table::new(format!("{routes} routes, from seed {}", self.seeds.seed), columns);
        for (name, folder, collection) in
            [("All in one building", "one", &one.collection), ("Each in another building", "many", &many)]
        {
            let began = Instant::now();
            let network = Arc::new(Network::new(collection, &Settings::default()));
            let (joining, sketch) = (began.elapsed().as_secs_f64(), network.sketch());
            let wrong = match folder {
                "one" => one.wrong_joins().len(),
                _ => network.junctions().filter(|junction| junction.ends[0].0 != junction.ends[1].0).count(),
            };
            let times = planning_times(&network)?;
            table.row(
                name,
                [
                    sketch.places.len().to_string(),
                    format!("{joining:.2}"),
                    sketch.routes.iter().map(|route| route.group + 1).max().unwrap_or(0).to_string(),
                    format!("{wrong} of {}", network.junctions().count()),
                    format!("{:.1}, {:.1}", median(times.iter().copied()), quantile(times, 1.0)),
                ],
            );
            if let Some(parent) = &self.save {
                Shelf::new(parent.join(folder))
                    .edit(|all| all.import(collection).map(|()| "saved simulated routes".into()))?;
            }
        }
        Table::print_all(&[table], output)
    }
}

/// The milliseconds in which a robot takes each goal, and has the shortest ways to it from everywhere.
fn planning_times(network: &Arc<Network>) -> Result<Vec<f64>> {
    let mut robot = Foraging::new(Role::Pupil, Settings::default(), 0)?;
    robot.set_network(network.clone());
    let time = |place: &str| {
        let began = Instant::now();
        robot.go_to(&[Stop { place: place.into(), wait: 0.0 }])?;
        let milliseconds = 1000.0 * began.elapsed().as_secs_f64();
        robot.cancel();
        Ok(milliseconds)
    };
    network.place_names().take(GOALS).map(time).collect()
}
