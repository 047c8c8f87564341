//! `rufa bench colony`, `patrol` and `route-length`: many robots, many laps and many metres.

use std::time::Instant;

use anyhow::{Result, ensure};
use nav_lib::ant::Method;
use rufa_sim::CELL;
use rufa_sim::forage::{Cast, Colony, Profile, ProfileName, Setup, forage, patrol};
use rufa_sim::stats::{Rate, median, quantile};

use super::seeds::Seeds;
use super::table::Table;
use crate::output::{Outcome, Output};

const LOADS: u32 = 60;
const LAPS: u32 = 100;

/// One row of the colony's table.
#[derive(Clone, Copy)]
struct Crowd {
    name: &'static str,
    /// The field profile's noise, as a multiple; 0 is the paper profile.
    noise: f64,
    foragers: u32,
    beacon_loss: f64,
    has_door: bool,
    /// Metres between the taught line and any forager as it is put down.
    clearance: f64,
}

/// Two robots would need 0.5 m.
const DOOR: f64 = 0.48;
const FIELD: Crowd =
    Crowd { name: "field", noise: 1.0, foragers: 20, beacon_loss: 0.2, has_door: false, clearance: 0.0 };
const CROWDS: [Crowd; 10] = [
    Crowd { name: "paper", noise: 0.0, ..FIELD },
    Crowd { name: "paper, with no beacons", noise: 0.0, beacon_loss: 1.0, ..FIELD },
    Crowd { name: "paper, 100 robots", noise: 0.0, foragers: 100, ..FIELD },
    FIELD,
    Crowd { name: "field, with no beacons", beacon_loss: 1.0, ..FIELD },
    Crowd { name: "field, 100 robots", foragers: 100, ..FIELD },
    Crowd { name: "field, 100 robots put down off the route", foragers: 100, clearance: 0.9, ..FIELD },
    Crowd { name: "field, 10 m through a door", has_door: true, ..FIELD },
    Crowd { name: "field, half the noise and loss", noise: 0.5, beacon_loss: 0.1, ..FIELD },
    Crowd { name: "field, twice the noise and loss", noise: 2.0, beacon_loss: 0.4, ..FIELD },
];

/// The field profile with this many times its noise, or the paper's for 0. Walls are smooth in both.
fn profile(noise: f64) -> Profile {
    let mut profile = Profile::new(if noise == 0.0 { ProfileName::Paper } else { ProfileName::Field });
    profile.faults = profile.faults.among_smooth_walls(noise);
    profile
}

pub fn colony(seeds: Seeds, output: &Output) -> Result<Outcome> {
    let columns = [
        "Profile",
        "Every load home",
        "Loads home",
        "Contacts a load",
        "Foragers that carried one",
        "Minutes",
    ];
    let title =
        format!("{LOADS} loads, {} seeds from {}; carriers and minutes are medians", seeds.runs, seeds.seed);
    let mut table = Table::new(title, columns);
    for crowd in CROWDS {
        let trials = seeds.run(crowd.name, |seed| {
            let setup = match crowd.has_door {
                true => Setup::through_door(DOOR, profile(crowd.noise), Method::Robust, seed),
                false => Setup::new(None, profile(crowd.noise), Method::Robust, seed),
            };
            let colony = Colony::clear_of_route(setup, crowd.foragers, LOADS, crowd.clearance)?;
            let trial = colony.losing_beacons(crowd.beacon_loss).run()?;
            let contacts: u32 = trial.run.robots.iter().map(|robot| robot.contacts).sum();
            let seconds = trial.run.notes.last().map_or(0.0, |note| note.time);
            anyhow::Ok((trial.run.success, trial.delivered, seconds, contacts))
        });
        let trials = trials.into_iter().collect::<Result<Vec<_>>>()?;
        let loads: u32 = trials.iter().flat_map(|trial| &trial.1).sum();
        let carriers = trials.iter().map(|trial| trial.1.iter().filter(|&&loads| loads > 0).count() as f64);
        let cells = [
            format!("{} of {}", trials.iter().filter(|trial| trial.0).count(), seeds.runs),
            format!("{loads} of {}", LOADS * seeds.runs),
            format!("{:.3}", f64::from(trials.iter().map(|trial| trial.3).sum::<u32>()) / f64::from(loads)),
            format!("{:.0}", median(carriers)),
            format!("{:.0}", median(trials.iter().map(|trial| trial.2 / 60.0))),
        ];
        table.row(crowd.name, cells);
    }
    Table::print_all(&[table], output)
}

pub fn patrols(seeds: Seeds, output: &Output) -> Result<Outcome> {
    let title = format!(
        "{LAPS} laps of a 34 m loop under the field profile, {} seeds from {}",
        seeds.runs, seeds.seed
    );
    let columns = [
        "Method",
        "Every lap driven",
        "Median laps",
        "Ended in the first lap",
        "Cells off the line, laps 1–10",
        "Laps 91–100",
        "Worst lap",
    ];
    let mut table = Table::new(title, columns);
    // The paper's routes go one way, once.
    let rows = [
        ("robust", Method::Robust, 1.0),
        ("… half the noise", Method::Robust, 0.5),
        ("… twice the noise", Method::Robust, 2.0),
        ("dead-reckoning", Method::DeadReckoning, 1.0),
    ];
    for (name, method, noise) in rows {
        let trials = seeds.run(name, |seed| {
            patrol(&Setup::round_trip(profile(noise), method, seed), LAPS)
                .map(|trial| (trial.run.success, trial.strays))
        });
        let trials = trials.into_iter().collect::<Result<Vec<_>, _>>()?;
        let strays = |first: usize, laps: usize, share: f64| {
            let cells = quantile(
                trials
                    .iter()
                    .flat_map(|trial| trial.1.iter().skip(first).take(laps))
                    .map(|metres| metres / CELL),
                share,
            );
            if cells.is_nan() { "none driven".into() } else { format!("{cells:.2}") }
        };
        let (done, laps) = (
            Rate::of(trials.iter().map(|trial| trial.0)),
            median(trials.iter().map(|trial| trial.1.len() as f64)),
        );
        table.row(
            name,
            [
                done.to_string(),
                format!("{laps:.0}"),
                trials.iter().filter(|trial| !trial.0 && trial.1.len() <= 1).count().to_string(),
                strays(0, 10, 0.5),
                strays(90, 10, 0.5),
                strays(0, 100, 1.0),
            ],
        );
    }
    Table::print_all(&[table], output)
}

pub fn route_length(output: &Output) -> Result<Outcome> {
    let title =
        "Teaching and following under the field profile, the simulator's share included; the best of 5 runs";
    let mut table = Table::new(title, ["Route, m", "Packets", "µs a tick", "Cost against the first"]);
    let setups = [60, 600].map(|metres| {
        (metres, Setup::long_route(metres, Profile::new(ProfileName::Field), Method::Robust, 0))
    });
    let mut best = [(f64::INFINITY, 0); 2];
    for _ in 0..5 {
        for ((metres, setup), best) in setups.iter().zip(&mut best) {
            let started = Instant::now();
            let trial = forage(setup, Cast::TwoRobots)?;
            ensure!(trial.run.success, "the {metres} m route was not driven: {}", trial.run.reason);
            let ticks = 10.0 * (trial.findings.search.0 + trial.findings.trip.0);
            *best = (
                best.0.min(started.elapsed().as_secs_f64() / ticks),
                trial.route.map_or(0, |route| route.packets().len()),
            );
        }
    }
    for ((metres, _), (seconds, packets)) in setups.iter().zip(best) {
        table.row(
            metres,
            [packets.to_string(), format!("{:.1}", seconds * 1e6), format!("{:.2}", seconds / best[0].0)],
        );
    }
    Table::print_all(&[table], output)
}
