//! `rufa bench places` and `rufa bench docks`: trips between named places in buildings, with no compass.

use anyhow::{Result, anyhow};
use nav_lib::ant::Method;
use rufa_sim::building::{DockTrial, Docked, Ending, Naming, NetworkTrial, Start, TripFindings};
use rufa_sim::stats::{Rate, median, quantile};

use super::seeds::Seeds;
use super::table::Table;
use crate::building::{BuildingFlags, detector};
use crate::output::{Outcome, Output};

/// A trip is direct if it is at most this many times the shortest taught way.
const DIRECT: f64 = 1.2;
const KINDS: [&str; 4] = [
    "Switched on at a place",
    "On from the last place",
    "Switched on anywhere on a route",
    "The shortest way is shut",
];
const DOCKINGS: u64 = 2;

#[derive(clap::Args)]
#[command(mut_arg("runs", |runs| runs.default_value("200")))]
pub struct PlacesBench {
    /// Name a place in every lesson that begins or ends there [default: only in the first].
    #[arg(long)]
    name_again: bool,
    /// List the trips that were not clean and direct, and why.
    #[arg(long)]
    failures: bool,
    #[command(flatten)]
    building: BuildingFlags,
    #[command(flatten)]
    seeds: Seeds,
}

struct Summary {
    seed: u64,
    wrong_joins: usize,
    is_whole: bool,
    /// Each with the index of its kind.
    trips: Vec<(usize, TripFindings)>,
}

impl PlacesBench {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        anyhow::ensure!(
            !self.building.rendered,
            "trips take sightings from the model of the camera; leave out --rendered"
        );
        let conditions = self.building.conditions(Method::Robust, false)?;
        let summary = |seed| {
            let trial = NetworkTrial::teach(
                conditions,
                seed,
                if self.name_again { Naming::Always } else { Naming::Once },
            )?;
            let mut trips = vec![];
            for (kind, start, count) in [(0, Start::AtPlace, 2), (2, Start::OnRoute, 1), (3, Start::Shut, 1)]
            {
                trips.extend((kind..).zip(trial.round(start, count, 0)?));
            }
            let is_whole = trial.network.sketch().routes.iter().all(|route| route.group == 0);
            Ok(Summary { seed, wrong_joins: trial.wrong_joins().len(), is_whole, trips })
        };
        let summaries: Vec<Summary> = self
            .seeds
            .run("networks", summary)
            .into_iter()
            .collect::<Result<_, String>>()
            .map_err(|reason| anyhow!(reason))?;

        let title = format!(
            "{} networks from seed {}, with 95% intervals. {} have a wrong join, and {} are in more than one piece",
            self.seeds.runs,
            self.seeds.seed,
            summaries.iter().filter(|summary| summary.wrong_joins > 0).count(),
            summaries.iter().filter(|summary| !summary.is_whole).count()
        );
        let mut rates = Table::new(
            title,
            ["Trip", "Trips", "Clean", "Clean and direct", "Median stretch", "False arrivals", "Touched"],
        );
        let rows = [("Between places", 0..2)]
            .into_iter()
            .chain((0..).zip(KINDS).map(|(kind, name)| (name, kind..kind + 1)));
        for (name, kinds) in rows {
            let all = || {
                summaries
                    .iter()
                    .flat_map(|summary| &summary.trips)
                    .filter(|(kind, _)| kinds.contains(kind))
                    .map(|(_, trip)| trip)
            };
            rates.row(
                name,
                [
                    all().count().to_string(),
                    Rate::of(all().map(TripFindings::is_clean)).to_string(),
                    Rate::of(all().map(is_direct)).to_string(),
                    format!("{:.2}", median(all().filter(|trip| trip.is_clean()).map(TripFindings::stretch))),
                    all().filter(|trip| trip.ending == Ending::FalseArrival).count().to_string(),
                    all().filter(|trip| trip.contacts > 0).count().to_string(),
                ],
            );
        }
        Table::print_all(
            &[rates].into_iter().chain(self.failures.then(|| failures(&summaries))).collect::<Vec<_>>(),
            output,
        )
    }
}

fn is_direct(trip: &TripFindings) -> bool {
    trip.is_clean() && trip.stretch() <= DIRECT
}

fn failures(summaries: &[Summary]) -> Table {
    let mut table = Table::new(
        "Wrong joins, and trips that were not clean and direct",
        ["Seed", "Trip", "Ending", "Stretch", "Reason"],
    );
    for Summary { seed, trips, wrong_joins, .. } in summaries {
        if *wrong_joins > 0 {
            table.row(seed, ["", "", "", "a wrong join"]);
        }
        for (kind, trip) in trips.iter().filter(|(_, trip)| !is_direct(trip)) {
            table.row(
                seed,
                [
                    KINDS[*kind].into(),
                    format!("{:?}", trip.ending),
                    format!("{:.2}", trip.stretch()),
                    trip.reason.clone(),
                ],
            );
        }
    }
    table
}

#[derive(clap::Args)]
#[command(mut_arg("runs", |runs| runs.default_value("100")))]
pub struct DocksBench {
    #[command(flatten)]
    building: BuildingFlags,
    #[command(flatten)]
    seeds: Seeds,
}

impl DocksBench {
    /// Odd seeds have a board.
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let conditions = self.building.conditions(Method::Robust, false)?;
        let dockings = |seed: u64| -> Result<Vec<(u64, Docked)>> {
            let detector = self.building.rendered.then(detector).transpose()?;
            // In a corner, the simulated person may find no spot from which a dock is accepted.
            let Ok(trial) = DockTrial::teach(conditions, seed, seed % 2 == 1, detector) else {
                return Ok(vec![]);
            };
            (0..DOCKINGS)
                .map(|draw| Ok((seed, trial.dock(draw).map_err(|reason| anyhow!("seed {seed}: {reason}"))?)))
                .collect()
        };
        let all = self.seeds.run("docks", dockings).into_iter().collect::<Result<Vec<_>>>()?.concat();
        let frames = if self.building.rendered { "rendered frames" } else { "the model of the camera" };
        let title = format!(
            "{DOCKINGS} robots at each of the {} docks that could be named in {} buildings from seed {}, on {frames}, with 95% intervals",
            all.len() / DOCKINGS as usize,
            self.seeds.runs,
            self.seeds.seed
        );
        let mut rates = Table::new(
            title,
            [
                "Dock",
                "Within 2 cm and 2°",
                "Said so, and was not",
                "Off, mm: median, worst",
                "Askew, °: median, worst",
            ],
        );
        for (name, parities) in [("All", 0..2), ("One marker", 0..1), ("A board", 1..2)] {
            let own =
                || all.iter().filter(|(seed, _)| parities.contains(&(seed % 2))).map(|(_, docked)| docked);
            let claimed = || {
                own().filter(|docked| matches!(docked.trip.ending, Ending::Arrived | Ending::FalseArrival))
            };
            let spread = |value: fn(&Docked) -> f64| {
                format!("{:.1}, {:.1}", median(claimed().map(value)), quantile(claimed().map(value), 1.0))
            };
            rates.row(
                name,
                [
                    Rate::of(own().map(Docked::is_true)).to_string(),
                    claimed().filter(|docked| !docked.is_true()).count().to_string(),
                    spread(|docked| 1000.0 * docked.trip.miss),
                    spread(|docked| docked.askew.to_degrees()),
                ],
            );
        }
        let mut failures = Table::new("Those that were not", ["Seed", "Ending", "Touches", "Reason"]);
        for (seed, Docked { trip, .. }) in all.iter().filter(|(_, docked)| !docked.is_true()) {
            failures
                .row(seed, [format!("{:?}", trip.ending), trip.contacts.to_string(), trip.reason.clone()]);
        }
        Table::print_all(&[rates, failures], output)
    }
}
