//! `rufa bench navigate`: how often the situational planner arrives on random maps.

use anyhow::Result;
use nav_lib::situational::Settings;
use nav_lib::situational::rules::Rulebook;
use nav_lib::{Behaviour as _, Phase};
use rufa_sim::situational::{Journey, RandomJourney, RuleFiles};
use rufa_sim::stats::Rate;

use super::seeds::Seeds;
use super::table::Table;
use crate::output::{Outcome, Output};

#[derive(Clone, Copy)]
struct Variant {
    name: &'static str,
    /// As a multiple of the usual.
    noise: f64,
    missed: f64,
    one_way: f64,
    weighs_one_way: bool,
    compass: bool,
    told_heading: bool,
}

const IDEAL: Variant = Variant {
    name: "Ideal",
    noise: 0.0,
    missed: 0.0,
    one_way: 0.0,
    weighs_one_way: true,
    compass: true,
    told_heading: false,
};
const NOISY: Variant = Variant { name: "Noisy, 10% of landmarks missed", noise: 1.0, missed: 0.1, ..IDEAL };
const NO_COMPASS: Variant = Variant { name: "… no compass, told nothing", compass: false, ..NOISY };
const VARIANTS: [Variant; 9] = [
    IDEAL,
    Variant { name: "… 20% of roads one-way", one_way: 0.2, ..IDEAL },
    Variant { name: "… the same, by the shortest way", one_way: 0.2, weighs_one_way: false, ..IDEAL },
    NOISY,
    NO_COMPASS,
    Variant { name: "… the same, half the noise", noise: 0.5, ..NO_COMPASS },
    Variant { name: "… the same, twice the noise", noise: 2.0, ..NO_COMPASS },
    Variant { name: "… no compass, told its first heading", told_heading: true, ..NO_COMPASS },
    Variant { name: "Noisy, 30% of landmarks missed", missed: 0.3, ..NOISY },
];

struct Trial {
    seed: u64,
    /// Whether a way existed from the start.
    possible: bool,
    arrived: bool,
    /// Whether it said that there is no way, at a landmark from which there truly is none.
    gave_up_rightly: bool,
    /// Whether it stayed at its start, where no marker showed its heading.
    asked: bool,
    touched: bool,
    metres: f64,
}

pub fn run(seeds: Seeds, output: &Output) -> Result<Outcome> {
    let rules = RuleFiles::built_in()?;
    let mut table = Table::new(
        format!("{} random maps with closed roads and obstacles, from seed {}", seeds.runs, seeds.seed),
        [
            "Senses and roads",
            "A way exists: arrives",
            "Trapped by a one-way road",
            "Asks for its heading",
            "None exists: says so",
            "Touches something",
            "Mean metres",
            "First seeds that fail",
        ],
    );
    for variant in VARIANTS {
        let trials = seeds.run(variant.name, |seed| trial(seed, variant, rules.book()));
        let trials = trials.into_iter().collect::<Result<Vec<_>>>()?;
        let given = |possible: bool| trials.iter().filter(move |trial| trial.possible == possible);
        let failed = trials.iter().filter(|trial| !trial.arrived && !trial.gave_up_rightly);
        table.row(
            variant.name,
            [
                Rate::of(given(true).map(|trial| trial.arrived)).to_string(),
                given(true).filter(|trial| trial.gave_up_rightly).count().to_string(),
                given(true).filter(|trial| trial.asked).count().to_string(),
                Rate::of(given(false).map(|trial| trial.gave_up_rightly)).to_string(),
                trials.iter().filter(|trial| trial.touched).count().to_string(),
                format!("{:.0}", trials.iter().map(|trial| trial.metres).sum::<f64>() / trials.len() as f64),
                failed.take(3).map(|trial| trial.seed.to_string()).collect::<Vec<_>>().join(" "),
            ],
        );
    }
    Table::print_all(&[table], output)
}

fn trial(seed: u64, variant: Variant, rules: &Rulebook) -> Result<Trial> {
    let mut random = RandomJourney::new(seed, variant.one_way)?;
    let (conditions, mut settings) = (&mut random.conditions, Settings::default());
    (conditions.noise, conditions.among_smooth_walls) = (variant.noise > 0.0, Some(variant.noise));
    (conditions.missed, conditions.no_compass, conditions.told_heading) =
        (variant.missed, !variant.compass, variant.told_heading);
    settings.weigh_one_way_roads = variant.weighs_one_way;
    let mut journey = Journey::new(random.file.clone(), random.conditions.clone(), seed)?;
    let mut planner = journey.planner(rules, settings)?;
    let run = rufa_sim::drive(&mut journey, &mut [&mut planner]);

    let status = planner.status();
    let says_no_way = status.phase == Phase::Failed && status.reason.contains("no way");
    Ok(Trial {
        seed,
        possible: random.has_way_from(random.file.route[0]),
        arrived: run.success,
        gave_up_rightly: says_no_way
            && planner.visited().last().is_some_and(|&last| !random.has_way_from(last)),
        asked: status.reason.contains("no marker shows"),
        touched: run.robots[0].contacts > 0,
        metres: run.robots[0].distance,
    })
}
