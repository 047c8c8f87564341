//! `rufa bench scouts`: a scout's search of a building.

use anyhow::Result;
use rufa_sim::building::{Building, Conditions, Scouted};
use rufa_sim::stats::{Rate, median};

use super::seeds::Seeds;
use super::table::Table;
use crate::output::{Outcome, Output};

const SEARCH_TIME: f64 = 7200.0;

pub fn run(seeds: Seeds, output: &Output) -> Result<Outcome> {
    let columns = [
        "Robot",
        "Finds food in 1,000 s",
        "In an hour",
        "In two",
        "Median minutes",
        "And comes home",
        "Contacts a run",
    ];
    let mut table = Table::new(format!("{} buildings, from seed {}", seeds.runs, seeds.seed), columns);
    for (name, compass, noise) in [
        ("The profile's", true, 1.0),
        ("No compass", false, 1.0),
        ("… half the noise", false, 0.5),
        ("… twice the noise", false, 2.0),
    ] {
        let conditions = Conditions { compass, ..Conditions::default() };
        let trials = seeds.run(name, |seed| Building::generate(conditions, seed).scout(SEARCH_TIME, noise));
        let trials = trials.into_iter().collect::<Result<Vec<Scouted>, _>>()?;
        let within = |limit: f64| {
            Rate::of(trials.iter().map(|trial| trial.found_after.is_some_and(|time| time <= limit)))
        };
        let percent = |rate: Rate| format!("{:.0}%", 100.0 * rate.share());
        let contacts: u32 = trials.iter().map(|trial| trial.run.robots[0].contacts).sum();
        let cells = [
            percent(within(1000.0)),
            percent(within(3600.0)),
            within(SEARCH_TIME).to_string(),
            format!("{:.0}", median(trials.iter().filter_map(|trial| trial.found_after)) / 60.0),
            percent(Rate::of(trials.iter().map(|trial| trial.run.success))),
            format!("{:.1}", f64::from(contacts) / f64::from(seeds.runs)),
        ];
        table.row(name, cells);
    }
    Table::print_all(&[table], output)
}
