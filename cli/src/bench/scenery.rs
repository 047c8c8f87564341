//! `rufa bench scenery`: repeats with no markers and no compass, by how many bytes the route may take.

use std::path::PathBuf;

use anyhow::Result;
use rufa_sim::building::{Conditions, Ending, Findings, Kind, qvpr};
use rufa_sim::stats::{Rate, median};

use super::building::survey;
use super::plot::{Panel, plot};
use super::seeds::Seeds;
use super::table::Table;
use crate::building::BuildingFlags;
use crate::output::{Outcome, Output};

const BYTES: [f64; 5] = [5.0, 10.0, 20.0, 32.0, 64.0];
/// QVPR's robot cannot find itself on a route, so it is given only the first three.
const KINDS: [Kind; 4] = [Kind::Plain, Kind::Dusk, Kind::Changed, Kind::Midway];
const OF_QVPR: usize = 3;

#[derive(clap::Args)]
#[command(mut_arg("runs", |runs| runs.default_value("50")))]
pub struct SceneryBench {
    /// Draw the results.
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    seeds: Seeds,
}

/// One building's bytes a metre, and its repeats.
type Results = (f64, Vec<Findings>);

impl SceneryBench {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let title = format!(
            "Clean repeats with no markers and no compass; {} seeds from {}",
            self.seeds.runs, self.seeds.seed
        );
        let columns = ["Method", "Bytes a metre"].into_iter().chain(KINDS.map(Kind::name));
        let mut table = Table::new(&title, columns.chain(["False arrivals", "Plain: off the path, m"]));
        let mut panels = KINDS.map(|kind| Panel { name: kind.name(), points: vec![] });
        let bare = Conditions { compass: false, marker_spacing: 0.0, ..Conditions::default() };
        for scenery_bytes in BYTES {
            let summaries =
                survey(&BuildingFlags::default(), Conditions { scenery_bytes, ..bare }, &KINDS, self.seeds)?;
            let results: Vec<Results> = (summaries.iter())
                .map(|one| {
                    (
                        one.bytes as f64 / one.metres,
                        one.repeats.iter().map(|(findings, _)| *findings).collect(),
                    )
                })
                .collect();
            table.row("rufa", cells(&results));
            for (kind, panel) in panels.iter_mut().enumerate() {
                panel.points.push((scenery_bytes, vec![clean(&results, kind)]));
            }
        }
        table.row("QVPR", cells(&self.seeds.run("QVPR", |seed| qvpr::trial(bare, seed, &KINDS[..OF_QVPR]))));
        if let Some(path) = &self.plot {
            rufa_files::write_atomically(path, plot(&title, &["against bytes a metre"], &panels))?;
        }
        Table::print_all(&[table], output)
    }
}

fn clean(results: &[Results], kind: usize) -> Rate {
    Rate::of(results.iter().map(|(_, repeats)| repeats[kind].clean))
}

fn cells(results: &[Results]) -> Vec<String> {
    let rate =
        |kind| if kind < results[0].1.len() { clean(results, kind).to_string() } else { String::new() };
    let false_arrivals = results
        .iter()
        .flat_map(|(_, repeats)| repeats)
        .filter(|repeat| repeat.ending == Ending::FalseArrival);
    let stray = results.iter().map(|(_, repeats)| repeats[0].mean_stray).sum::<f64>() / results.len() as f64;
    [format!("{:.1}", median(results.iter().map(|(bytes, _)| *bytes)))]
        .into_iter()
        .chain((0..KINDS.len()).map(rate))
        .chain([false_arrivals.count().to_string(), format!("{stray:.3}")])
        .collect()
}
