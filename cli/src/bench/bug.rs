//! `rufa bench bug`: how often the bumper-and-sonar navigator arrives, and the paper's contest
//! for the most runs on one charge.

use anyhow::Result;
use rufa_sim::bug::{Conditions, Course, Effort, EnergyModel, Layout, Method};
use rufa_sim::stats::{Rate, median, quantile};

use super::seeds::Seeds;
use super::table::Table;
use crate::output::{Outcome, Output};

const LAYOUTS: [(&str, Layout); 4] = [
    ("Convex boxes", Layout::Boxes),
    ("Clutter", Layout::Clutter),
    ("Rooms", Layout::Rooms),
    ("Corridors", Layout::Corridors),
];

const METHODS: [(&str, Method); 5] = [
    ("Bumper and sonar", Method::BumperAndSonar),
    ("Bug, two bumpers", Method::TwoBumpers),
    ("VisBug, two sonars", Method::TwoSonars),
    ("Wavefront, with a bumper", Method::Wavefront),
    ("Wavefront, told of changes", Method::InformedWavefront),
];

#[derive(clap::Args)]
pub struct Bug {
    /// Run one of the two parts.
    #[arg(long, value_name = "PART")]
    only: Option<Part>,
    #[command(flatten)]
    seeds: Seeds,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// The navigator in each kind of world, with each set of faults.
    Success,
    /// The paper's experiment, against its rivals.
    Energy,
}

/// What the tables need of one run.
struct Score {
    success: bool,
    miss: f64,
    /// The path's length over the shortest.
    stretch: f64,
    effort: Effort,
}

/// A course, and the length of its shortest way.
type Measured = (Course, f64);

impl Bug {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let mut tables = vec![];
        if self.only != Some(Part::Energy) {
            tables.push(self.success()?);
        }
        if self.only != Some(Part::Success) {
            let fixed = self.courses(Layout::Boxes, false);
            tables.push(self.energy("Static maps", &fixed, &METHODS[..4])?);
            tables.push(self.energy("Changing maps", &self.courses(Layout::Boxes, true), &METHODS)?);
        }
        Table::print_all(&tables, output)
    }

    fn courses(&self, layout: Layout, changing: bool) -> Vec<Measured> {
        self.seeds.run("worlds", |seed| {
            let course = Course::generate(layout, seed);
            let shortest = course.shortest_way().unwrap_or(f64::NAN);
            (if changing { course.changing(seed) } else { course }, shortest)
        })
    }

    fn scores(
        &self,
        name: &str,
        method: Method,
        courses: &[Measured],
        conditions: &Conditions,
    ) -> Result<Vec<Score>> {
        let scores = self.seeds.run(name, |seed| {
            let (course, shortest) = &courses[seed.wrapping_sub(self.seeds.seed) as usize];
            let trial = method.run(course, conditions, seed)?;
            let stretch = trial.run.robots[0].distance / shortest;
            Ok(Score { success: trial.run.success, miss: trial.miss, stretch, effort: trial.effort })
        });
        scores.into_iter().collect()
    }

    fn success(&self) -> Result<Table> {
        let columns =
            ["World", "Robot", "Success", "Path over shortest, median", "Miss, 95th percentile (m)"];
        let mut table = Table::new("The bumper-and-sonar navigator", columns);
        for (world, layout) in LAYOUTS {
            let courses = self.courses(layout, false);
            for (robot, method, conditions) in robots() {
                let scores = self.scores(world, method, &courses, &conditions)?;
                let miss = quantile(scores.iter().map(|score| score.miss), 0.95);
                table.row(world, [robot.into(), rate(&scores), stretch(&scores), format!("{miss:.2}")]);
            }
        }
        Ok(table)
    }

    fn energy(&self, maps: &str, courses: &[Measured], methods: &[(&str, Method)]) -> Result<Table> {
        let columns = ["Method", "Success", "Path over shortest, median", "Mean time (s)"];
        let mut table = Table::new(
            format!("{maps}: convex boxes and ideal sensors; successful runs on one charge, by energy model"),
            columns.into_iter().chain(models().map(|(name, _)| name)),
        );
        for &(name, method) in methods {
            let scores = self.scores(name, method, courses, &Conditions::default())?;
            let total = |part: &dyn Fn(&Score) -> f64| scores.iter().map(part).sum::<f64>();
            let seconds = total(&|score| score.effort.seconds) / scores.len() as f64;
            // A run that fails drains the battery too.
            let runs = models().map(|(_, model)| {
                let charges = total(&|score| model.joules(&score.effort)) / model.battery;
                format!("{:.0}", total(&|score| score.success.into()) / charges)
            });
            table.row(
                name,
                [rate(&scores), stretch(&scores), format!("{seconds:.0}")].into_iter().chain(runs),
            );
        }
        Ok(table)
    }
}

fn rate(scores: &[Score]) -> String {
    Rate::of(scores.iter().map(|score| score.success)).to_string()
}

fn stretch(scores: &[Score]) -> String {
    format!("{:.2}", median(scores.iter().filter(|score| score.success).map(|score| score.stretch)))
}

fn robots() -> Vec<(&'static str, Method, Conditions)> {
    let mut ideal = Conditions::default();
    ideal.smooth_walls = true;
    let [mut half, mut slipping, mut twice, mut cheap] = [ideal; 4];
    (half.slip, slipping.slip, twice.slip) = (0.01, 0.02, 0.04);
    (cheap.slip, cheap.mismatch, cheap.sonar_noise, cheap.dropouts) = (0.02, 0.02, 0.005, 0.1);
    let mut with_compass = cheap;
    with_compass.compass = true;
    let ours = Method::BumperAndSonar;
    vec![
        ("ideal wheels", ours, ideal),
        ("1% slip", ours, half),
        ("2% slip", ours, slipping),
        ("2% slip, as published", Method::AsPublished, slipping),
        ("4% slip", ours, twice),
        ("all faults", ours, cheap),
        ("all faults, compass", ours, with_compass),
    ]
}

/// The default, and three that each lean the paper's way: its case rests on sonars and maps being dear.
fn models() -> [(&'static str, EnergyModel); 4] {
    let [default, mut small, mut loud, mut dear] = [EnergyModel::default(); 4];
    small.controller = 0.1;
    loud.sonar = 1.0;
    dear.cell *= 1000.0;
    [("Default", default), ("Microcontroller", small), ("1 W sonars", loud), ("Planning × 1000", dear)]
}
