//! `rufa bench building`: every kind of repeat over many buildings, with a compass and without.

use anyhow::{Result, anyhow};
use nav_lib::ant::Method;
use rufa_sim::building::{Conditions, Ending, Findings, Kind};
use rufa_sim::stats::{Rate, median, quantile};

use super::seeds::Seeds;
use super::table::Table;
use crate::building::{BuildingFlags, kinds};
use crate::output::{Outcome, Output};

/// A robot that is farther than this from the taught path, in metres, has left it.
const OFF_PATH: f64 = 0.6;

#[derive(clap::Args)]
#[command(mut_arg("runs", |runs| runs.default_value("500")))]
pub struct BuildingBench {
    /// Only these kinds of repeat, such as plain,reverse [default: all].
    #[arg(long, value_name = "KIND", value_delimiter = ',', value_parser = kinds())]
    repeat: Vec<Kind>,
    /// Only robots with no compass [default: with one, and without].
    #[arg(long)]
    no_compass: bool,
    /// List the repeats that were not clean, or left the path, and why.
    #[arg(long)]
    failures: bool,
    #[command(flatten)]
    building: BuildingFlags,
    #[command(flatten)]
    seeds: Seeds,
}

/// What is kept of one building.
pub struct Summary {
    seed: u64,
    pub metres: f64,
    pub bytes: usize,
    /// Each with its verdict's reason.
    pub repeats: Vec<(Findings, String)>,
}

/// Teaches the route of each seed's building, and has it repeated in each of these ways.
pub fn survey(
    flags: &BuildingFlags,
    conditions: Conditions,
    kinds: &[Kind],
    seeds: Seeds,
) -> Result<Vec<Summary>> {
    let summary = |seed| {
        let trial = flags.teach(conditions, seed)?;
        let repeat = |&kind: &Kind| trial.repeat(kind).map(|outcome| (outcome.findings, outcome.run.reason));
        let repeats = kinds.iter().map(repeat).collect::<Result<_, _>>().map_err(|reason| anyhow!(reason))?;
        Ok(Summary {
            seed,
            metres: trial.taught.robot.distance,
            bytes: trial.route.to_bytes().len(),
            repeats,
        })
    };
    seeds.run("buildings", summary).into_iter().collect()
}

impl BuildingBench {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let kinds = if self.repeat.is_empty() { Kind::ALL.to_vec() } else { self.repeat.clone() };
        let mut tables = vec![];
        for compass in [true, false].into_iter().skip(self.no_compass.into()) {
            let summaries = survey(
                &self.building,
                self.building.conditions(Method::Robust, compass)?,
                &kinds,
                self.seeds,
            )?;
            let bytes = || summaries.iter().map(|summary| summary.bytes as f64);
            let title = format!(
                "{} a compass: {} seeds from {}, with 95% intervals. Routes of {:.0} to {:.0} m take {:.0} bytes at the median, and {:.0} at most; {:.1} a metre at most",
                if compass { "With" } else { "Without" },
                self.seeds.runs,
                self.seeds.seed,
                quantile(summaries.iter().map(|summary| summary.metres), 0.0),
                quantile(summaries.iter().map(|summary| summary.metres), 1.0),
                median(bytes()),
                quantile(bytes(), 1.0),
                quantile(summaries.iter().map(|summary| summary.bytes as f64 / summary.metres), 1.0),
            );
            tables.push(rates(title, &kinds, &summaries));
            tables.extend(self.failures.then(|| failures(&kinds, &summaries)));
        }
        Table::print_all(&tables, output)
    }
}

fn rates(title: String, kinds: &[Kind], summaries: &[Summary]) -> Table {
    let columns =
        ["Repeat", "Clean", "False arrivals", "Touched", "Mean off the path, m", "Worst, m", "Over 0.6 m"];
    let mut table = Table::new(title, columns);
    for (index, kind) in kinds.iter().enumerate() {
        let all = || summaries.iter().map(|summary| summary.repeats[index].0);
        let count = |holds: fn(&Findings) -> bool| all().filter(holds).count().to_string();
        let strays = [
            format!("{:.3}", all().map(|findings| findings.mean_stray).sum::<f64>() / summaries.len() as f64),
            format!("{:.2}", quantile(all().map(|findings| findings.worst_stray), 1.0)),
            count(|findings| findings.worst_stray > OFF_PATH),
        ];
        let cells = [
            Rate::of(all().map(|findings| findings.clean)).to_string(),
            count(|findings| findings.ending == Ending::FalseArrival),
            count(|findings| findings.contacts > 0),
        ];
        table.row(
            kind.name(),
            cells.into_iter().chain(if *kind == Kind::Stranger { Default::default() } else { strays }),
        );
    }
    table
}

fn failures(kinds: &[Kind], summaries: &[Summary]) -> Table {
    let mut table = Table::new(
        "Repeats that were not clean, or left the path",
        ["Repeat", "Seed", "Worst, m", "Outcome"],
    );
    for (index, kind) in kinds.iter().enumerate() {
        for Summary { seed, repeats, .. } in summaries {
            let (findings, reason) = &repeats[index];
            if !findings.clean || findings.worst_stray > OFF_PATH {
                table.row(
                    kind.name(),
                    [seed.to_string(), format!("{:.2}", findings.worst_stray), reason.clone()],
                );
            }
        }
    }
    table
}
