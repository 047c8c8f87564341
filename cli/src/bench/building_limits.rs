//! `rufa bench building-limits`: one thing about the building at a time is made worse, until repeats fail.

use std::path::PathBuf;

use anyhow::Result;
use nav_lib::ant::Method;
use rufa_sim::building::{Conditions, Findings, Kind};
use rufa_sim::stats::Rate;

use super::building::survey;
use super::plot::{Panel, plot};
use super::seeds::Seeds;
use super::table::Table;
use crate::building::BuildingFlags;
use crate::output::{Outcome, Output};

/// What is varied, its values, and how to set it.
type Limit = (&'static str, &'static [f64], fn(&mut Conditions, f64));

#[rustfmt::skip]
const LIMITS: [Limit; 4] = [
    ("Metres between markers",   &[2.5, 5.0, 10.0, 15.0, 20.0], |conditions, metres| conditions.marker_spacing = metres),
    ("Door width, m",            &[0.3, 0.4, 0.5, 0.6, 0.8],    |conditions, metres| conditions.door_width = metres),
    ("Steel, times the usual",   &[0.0, 1.0, 3.0, 10.0],        |conditions, times| conditions.field_strength = times),
    ("Camera's delay, frames",   &[1.0, 3.0, 6.0, 10.0, 20.0],  |conditions, frames| conditions.camera_delay = frames as u8),
];
const SERIES: [(&str, Method, bool); 3] = [
    ("compass", Method::Robust, true),
    ("no compass", Method::Robust, false),
    ("dead reckoning", Method::DeadReckoning, true),
];

#[derive(clap::Args)]
#[command(mut_arg("runs", |runs| runs.default_value("100")))]
pub struct LimitsBench {
    /// Draw the results.
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    seeds: Seeds,
}

impl LimitsBench {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let title = format!(
            "Clean repeats, plain and reverse, with one thing changed; {} seeds from {}",
            self.seeds.runs, self.seeds.seed
        );
        let names = SERIES.map(|(name, ..)| name);
        let (mut table, mut panels) =
            (Table::new(&title, ["Changed", "To"].into_iter().chain(names)), vec![]);
        for (name, values, set) in LIMITS {
            let mut points = vec![];
            for &value in values {
                let rate = |(_, method, compass)| {
                    let mut conditions = Conditions { method, compass, ..Conditions::default() };
                    set(&mut conditions, value);
                    self.success(conditions)
                };
                let rates = SERIES.into_iter().map(rate).collect::<Result<Vec<Rate>>>()?;
                table.row(name, [value.to_string()].into_iter().chain(rates.iter().map(Rate::to_string)));
                points.push((value, rates));
            }
            panels.push(Panel { name, points });
        }
        if let Some(path) = &self.plot {
            rufa_files::write_atomically(path, plot(&title, &names, &panels))?;
        }
        Table::print_all(&[table], output)
    }

    /// Dead reckoning has nothing to prove an arrival by, so it need only end in the right place.
    fn success(&self, conditions: Conditions) -> Result<Rate> {
        let summaries =
            survey(&BuildingFlags::default(), conditions, &[Kind::Plain, Kind::Reverse], self.seeds)?;
        let succeeds = |(findings, _): &(Findings, String)| match conditions.method {
            Method::DeadReckoning => findings.is_at_end && findings.contacts == 0,
            _ => findings.clean,
        };
        Ok(Rate::of(summaries.iter().flat_map(|summary| &summary.repeats).map(succeeds)))
    }
}
