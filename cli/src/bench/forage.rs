//! `rufa bench forage`: the paper's experiment, and the field profile, over many worlds.

use anyhow::Result;
use nav_lib::ant::Method;
use nav_lib::setting::BadSetting;
use rufa_sim::CELL;
use rufa_sim::forage::{Cast, Failure, Findings, Profile, ProfileName, Setup, forage};
use rufa_sim::stats::{Rate, median, quantile};

use super::seeds::Seeds;
use super::table::Table;
use crate::forage::{MethodFlag, ProfileFlag};
use crate::output::{Outcome, Output};

/// The paper's buckets of scenes, and its success in each.
const SCENE_BUCKETS: [(&str, usize, usize, &str); 4] =
    [("1–3", 1, 3, "91%"), ("4–6", 4, 6, "75%"), ("7–9", 7, 9, "60%"), ("10 or more", 10, usize::MAX, "")];
/// Its buckets of the scout's ticks, and its failures in each.
const TICK_BUCKETS: [(&str, f64, f64, &str); 3] = [
    ("under 1,000", 0.0, 1000.0, "2.6%"),
    ("1,000 to 2,000", 1000.0, 2000.0, "16.3%"),
    ("over 2,000", 2000.0, f64::MAX, "27.8%"),
];

#[derive(clap::Args)]
pub struct ForageBench {
    /// Only this profile [default: both].
    #[arg(long, value_enum)]
    profile: Option<ProfileFlag>,
    /// Only this method [default: all three].
    #[arg(long, value_enum)]
    method: Option<MethodFlag>,
    /// Fields of view to try in place of the profile's, such as 60,90,120.
    #[arg(long, value_name = "DEGREES", value_delimiter = ',', value_parser = clap::value_parser!(u8).range(10..=180))]
    view_degrees: Vec<u8>,
    /// The robots have no compasses, which the paper's method cannot do without.
    #[arg(long)]
    no_compass: bool,
    /// List the seeds that failed, and why.
    #[arg(long)]
    failures: bool,
    #[command(flatten)]
    seeds: Seeds,
}

/// What is kept of one run.
pub struct Summary {
    seed: u64,
    pub success: bool,
    reason: String,
    findings: Findings,
    straight: f64,
    bytes: Option<usize>,
    /// Of the paper's scout in this world, whichever method was run.
    scenes: Option<usize>,
    stray: Option<f64>,
    contacts: u32,
}

impl Summary {
    pub fn of(profile: Profile, method: Method, seed: u64) -> Result<Self, BadSetting> {
        let setup = Setup::new(None, profile, method, seed);
        let trial = forage(&setup, Cast::TwoRobots)?;
        Ok(Self {
            seed,
            success: trial.run.success,
            straight: trial
                .findings
                .food
                .map_or(0.0, |food| (food - setup.world.start_pose().position()).norm()),
            bytes: trial.route.as_ref().map(|route| route.to_bytes().len()),
            scenes: trial.route.as_ref().and_then(|route| route.scene_count()),
            stray: if profile.name == ProfileName::Field { trial.stray() } else { None },
            contacts: trial.run.robots.iter().map(|robot| robot.contacts).sum(),
            findings: trial.findings,
            reason: trial.run.reason,
        })
    }
}

/// One method's runs at one field of view.
struct Column {
    name: String,
    runs: Vec<Summary>,
}

impl Column {
    /// The runs in which the scout found food.
    fn found(&self) -> impl Iterator<Item = &Summary> {
        self.runs.iter().filter(|run| run.findings.food.is_some())
    }

    fn success(&self, among: impl Fn(&Summary) -> bool) -> Rate {
        Rate::of(self.found().filter(|run| among(run)).map(|run| run.success))
    }

    fn count(&self, failure: Failure) -> String {
        self.found().filter(|run| run.findings.failure == Some(failure)).count().to_string()
    }
}

impl ForageBench {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let mut tables = vec![];
        for profile in self.profile.map_or(vec![ProfileFlag::Paper, ProfileFlag::Field], |only| vec![only]) {
            let columns = self.columns(profile.into())?;
            let seeds = format!("{} seeds from {}, with 95% intervals", self.seeds.runs, self.seeds.seed);
            tables.push(match profile {
                ProfileFlag::Paper => paper_table(format!("The paper profile: {seeds}"), &columns),
                ProfileFlag::Field => field_table(format!("The field profile: {seeds}"), &columns),
            });
            tables.extend(self.failures.then(|| failure_table(&columns)));
        }
        Table::print_all(&tables, output)
    }

    fn columns(&self, profile: Profile) -> Result<Vec<Column>> {
        let views = if self.view_degrees.is_empty() {
            vec![None]
        } else {
            self.view_degrees.iter().map(Some).collect()
        };
        let mut columns = vec![];
        for view in views {
            let mut profile = profile;
            profile.compass = !self.no_compass;
            profile.sight.field_of_view =
                view.map_or(profile.sight.field_of_view, |&degrees| f64::from(degrees).to_radians());
            let first = columns.len();
            for method in self.method.map_or(Method::ALL.to_vec(), |only| vec![only.into()]) {
                let name =
                    view.map_or(method.name().into(), |degrees| format!("{}, {degrees}°", method.name()));
                let runs = self
                    .seeds
                    .run(&name, |seed| Summary::of(profile, method, seed))
                    .into_iter()
                    .collect::<Result<_, _>>()?;
                columns.push(Column { name, runs });
            }
            // Only the paper's method has scenes, so its count sorts each world for the others too.
            for run in 0..self.seeds.runs as usize {
                let scenes = columns[first..].iter().find_map(|column| column.runs[run].scenes);
                columns[first..].iter_mut().for_each(|column| column.runs[run].scenes = scenes);
            }
        }
        Ok(columns)
    }
}

fn paper_table(title: String, columns: &[Column]) -> Table {
    let mut table = Table::new(
        title,
        ["", "Published"].into_iter().chain(columns.iter().map(|column| column.name.as_str())),
    );
    let mut row = |name: &str, published: &str, cell: &dyn Fn(&Column) -> String| {
        table.row(name, [published.to_owned()].into_iter().chain(columns.iter().map(cell)));
    };
    row("Scout finds food", "", &|column| {
        Rate::of(column.runs.iter().map(|run| run.findings.food.is_some())).to_string()
    });
    row("Scout comes home", "", &|column| {
        Rate::of(column.found().map(|run| run.findings.came_home)).to_string()
    });
    row("Forager succeeds", "", &|column| column.success(|_| true).to_string());
    for (name, least, most, published) in SCENE_BUCKETS {
        let inside = |run: &Summary| run.scenes.is_some_and(|scenes| (least..=most).contains(&scenes));
        row(&format!("… with {name} scenes"), published, &|column| column.success(inside).to_string());
    }
    for (name, least, most, published) in TICK_BUCKETS {
        row(&format!("Fails after a search of {name} ticks"), published, &|column| {
            let Rate { hits, trials } =
                column.success(|run| (least..most).contains(&(10.0 * run.findings.search.0)));
            Rate { hits: trials - hits, trials }.to_string()
        });
    }
    row("Failures at other food", "about half", &|column| column.count(Failure::OtherFood));
    row("Failures by giving up", "", &|column| column.count(Failure::GaveUp));
    row("Median ticks: forager less scout", "100–200", &|column| {
        let extra =
            column.found().filter(|run| run.success).map(|run| run.findings.trip.0 - run.findings.search.0);
        format!("{:.0}", 10.0 * median(extra))
    });
    row("Median trip over search, where that was over twice the straight way", "", &|column| {
        let long: Vec<&Summary> =
            column.found().filter(|run| run.success && run.findings.search.1 > 2.0 * run.straight).collect();
        format!(
            "{:.2} in {} runs",
            median(long.iter().map(|run| run.findings.trip.1 / run.findings.search.1)),
            long.len()
        )
    });
    shared_rows(&mut |name, cell| row(name, if name.contains("bytes") { "40–240" } else { "" }, cell));
    table
}

fn field_table(title: String, columns: &[Column]) -> Table {
    let mut table =
        Table::new(title, [""].into_iter().chain(columns.iter().map(|column| column.name.as_str())));
    let mut row = |name: &str, cell: &dyn Fn(&Column) -> String| table.row(name, columns.iter().map(cell));
    row("Forager succeeds", &|column| Rate::of(column.runs.iter().map(|run| run.success)).to_string());
    row("Distance from the taught path, cells: median, 95th centile", &|column| {
        let strays = || column.runs.iter().filter_map(|run| run.stray).map(|metres| metres / CELL);
        format!("{:.2}, {:.2}", median(strays()), quantile(strays(), 0.95))
    });
    row("Failures by giving up", &|column| column.count(Failure::GaveUp));
    row("Failures by driving too far", &|column| column.count(Failure::TooLong));
    shared_rows(&mut row);
    table
}

type Cell<'a> = &'a dyn Fn(&Column) -> String;

fn shared_rows(row: &mut dyn FnMut(&str, Cell)) {
    row("False arrivals", &|column| column.count(Failure::FalseArrival));
    row("Runs with a contact", &|column| {
        column.runs.iter().filter(|run| run.contacts > 0).count().to_string()
    });
    row("Route's bytes: median, most", &|column| {
        let bytes = || column.runs.iter().filter_map(|run| run.bytes).map(|bytes| bytes as f64);
        format!("{:.0}, {:.0}", median(bytes()), quantile(bytes(), 1.0))
    });
}

fn failure_table(columns: &[Column]) -> Table {
    let mut table = Table::new(
        "Runs that failed, touched something or left the scout out",
        ["Method", "Seed", "Contacts", "Outcome"],
    );
    for column in columns {
        let left_out = |run: &Summary| run.stray.is_none() && !run.findings.came_home;
        for run in column.runs.iter().filter(|run| !run.success || run.contacts > 0 || left_out(run)) {
            table.row(&column.name, [run.seed.to_string(), run.contacts.to_string(), run.reason.clone()]);
        }
    }
    table
}
