//! `rufa bench carry`: eight-hour shifts in the built-in workshop.

use anyhow::{Context as _, Result, anyhow};
use nav_lib::tiles::{Heading, Place};
use rufa_sim::stats::{Rate, median};
use rufa_sim::tiles::{Conditions, Tally, Task, TileScenario, Workshop};

use super::seeds::Seeds;
use super::table::Table;
use crate::output::{Outcome, Output};

const SHIFT: f64 = 8.0 * 3600.0;

#[derive(clap::Args)]
#[command(mut_arg("runs", |runs| runs.default_value("20").help("How many shifts to run in each row")))]
pub struct Carry {
    /// Run only the working day, and not the harder rows.
    #[arg(long)]
    working_day: bool,
    #[command(flatten)]
    seeds: Seeds,
}

/// How one shift went.
struct Shift {
    success: bool,
    /// The cart stopped of its own accord, and asked where it was.
    asked: bool,
    tally: Tally,
    /// The share of its codes that were not as expected.
    corrected: f64,
}

impl Carry {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let columns = [
            "Conditions",
            "Whole shifts",
            "Asked for its position",
            "Collisions",
            "Other failures",
            "Loads",
            "Waits",
            "Harmless touches",
            "Codes corrected",
            "Worst stop (tiles)",
            "Worst drift (tiles)",
        ];
        let mut table = Table::new(
            "Eight-hour shifts; loads, waits, touches and codes are medians for one shift",
            columns,
        );
        for (name, conditions) in rows().into_iter().take(if self.working_day { 1 } else { usize::MAX }) {
            let shifts: Vec<Shift> =
                self.seeds.run(&name, |seed| shift(conditions, seed)).into_iter().collect::<Result<_>>()?;
            let count =
                |holds: fn(&Shift) -> bool| shifts.iter().filter(|shift| holds(shift)).count().to_string();
            let middle = |part: fn(&Shift) -> f64| median(shifts.iter().map(part));
            let worst =
                |part: fn(&Shift) -> f64| format!("{:.2}", shifts.iter().map(part).fold(0.0, f64::max));
            let cells = [
                Rate::of(shifts.iter().map(|shift| shift.success)).to_string(),
                count(|shift| shift.asked),
                count(|shift| shift.tally.collisions > 0),
                count(|shift| !shift.success && !shift.asked && shift.tally.collisions == 0),
                format!("{:.0}", middle(|shift| shift.tally.loads.into())),
                format!("{:.0}", middle(|shift| shift.tally.waits.into())),
                format!("{:.0}", middle(|shift| shift.tally.touches.into())),
                format!("{:.0}%", 100.0 * middle(|shift| shift.corrected)),
                worst(|shift| shift.tally.worst_stop),
                worst(|shift| shift.tally.worst_drift),
            ];
            table.row(name, cells);
        }
        Table::print_all(&[table], output)
    }
}

fn rows() -> Vec<(String, Conditions)> {
    let [day, mut dirty, mut uneven, mut narrow] = [Conditions::workshop(); 4];
    dirty.dirt = 0.2;
    uneven.mismatch = 0.05;
    narrow.sonar_cone = 30_f64.to_radians();
    let mut rows = vec![("Working day".into(), day), ("One 30° sonar at each end".into(), narrow)];
    for (name, usual) in [("20% of tiles dirty", dirty), ("5% mismatch", uneven)] {
        for (name, noise) in [(name, 1.0), ("… half the noise", 0.5), ("… twice the noise", 2.0)] {
            let mut conditions = usual;
            (conditions.slip, conditions.floor_noise, conditions.dropouts) =
                (noise * usual.slip, noise * usual.floor_noise, noise * usual.dropouts);
            rows.push((name.into(), conditions));
        }
    }
    rows
}

fn shift(conditions: Conditions, seed: u64) -> Result<Shift> {
    let workshop = Workshop::read(None)?;
    let plan = workshop.read_plan(None)?;
    let first = *plan.entries().first().context("the plan has no entries")?;
    let start = Place { crossing: first.load.from, heading: Heading::North };
    let task = Task::Shift { plan, start: first.start, seconds: SHIFT };

    let mut scenario = TileScenario::new(&workshop.floor, start, task, conditions, seed)?;
    let mut carrier = scenario.carrier(conditions.settings()).map_err(|error| anyhow!(error))?;
    let (run, signals) = scenario.run(&mut carrier);
    let corrected = Rate::of(signals.iter().map(|signal| signal.read != signal.expected)).share();
    Ok(Shift { success: run.success, asked: carrier.pose().is_none(), tally: scenario.tally(), corrected })
}
