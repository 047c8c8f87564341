//! `rufa bench contest`: learning a lap and racing it, against plain line following at its best.

use anyhow::Result;
use nav_lib::Behaviour;
use nav_lib::line::{FollowSettings, Limits, LineFollower, LineRacer, RaceSettings};
use rufa_sim::line::{Contest, ContestSettings, Figure, LineSensor, Score, generate_track};
use rufa_sim::stats::{Rate, median};

use super::seeds::Seeds;
use super::table::Table;
use crate::output::{Outcome, Output};

/// The follower's speed is tried in steps of this many m/s, from the robot's top speed down.
const SPEED_STEP: f64 = 0.05;

/// One track's results; `None` for a run that broke a rule or did not finish.
struct Trial {
    racer: Option<Score>,
    follower: Option<f64>,
}

pub fn run(seeds: Seeds, output: &Output) -> Result<Outcome> {
    let mut table = Table::new(
        "Ten fast laps with wheel slip and gyro drift; times are medians over the tracks",
        [
            "Sensor",
            "Within the rules",
            "Farthest, m",
            "Longest off, s",
            "Lap, s",
            "Last lap against the first",
            "Follower's lap, s",
            "Time saved",
            "Faster on",
        ],
    );
    for (sensor, noise) in [
        (LineSensor::Camera, 1.0),
        (LineSensor::Array, 1.0),
        (LineSensor::Array, 0.5),
        (LineSensor::Array, 2.0),
    ] {
        let trials = seeds
            .run("contest", |seed| trial(seed, sensor, noise))
            .into_iter()
            .collect::<Result<Vec<_>>>()?;
        let scores = || trials.iter().filter_map(|trial| trial.racer.as_ref());
        let pairs: Vec<(f64, f64)> =
            trials.iter().filter_map(|trial| trial.racer.as_ref()?.lap_time.zip(trial.follower)).collect();
        let change = |Score { lap_times, .. }: &Score| lap_times[lap_times.len() - 1] / lap_times[2] - 1.0;
        let cells = [
            Rate::of(trials.iter().map(|trial| trial.racer.is_some())).to_string(),
            format!("{:.2}", scores().map(|score| score.farthest).fold(0.0, f64::max)),
            format!("{:.1}", scores().map(|score| score.longest_off).fold(0.0, f64::max)),
            format!("{:.2}", median(pairs.iter().map(|pair| pair.0))),
            format!("{:+.2}%", 100.0 * scores().map(change).sum::<f64>() / scores().count() as f64),
            format!("{:.2}", median(pairs.iter().map(|pair| pair.1))),
            format!("{:.1}%", 100.0 * median(pairs.iter().map(|(racer, follower)| 1.0 - racer / follower))),
            format!(
                "{} of {}",
                pairs.iter().filter(|(racer, follower)| racer < follower).count(),
                pairs.len()
            ),
        ];
        table.row(format!("{sensor:?}, noise × {noise}"), cells);
    }
    Table::print_all(&[table], output)
}

fn trial(seed: u64, sensor: LineSensor, noise: f64) -> Result<Trial> {
    let track = generate_track(seed);
    let mut settings = ContestSettings::default();
    (settings.sensor, settings.noise, settings.noise_size) = (sensor, true, noise);
    settings.figure = Figure::ALL[(seed % Figure::ALL.len() as u64) as usize];
    let contest = |settings, behaviour: &mut dyn Behaviour| -> Result<Option<Score>> {
        let mut contest = Contest::new(&track, settings, seed)?;
        Ok(rufa_sim::drive(&mut contest, &mut [behaviour]).success.then(|| contest.score()))
    };
    let racer = contest(settings, &mut LineRacer::new(RaceSettings::default())?)?;

    // For each lookahead, the highest speed at which ten laps of this very run keep the rules.
    settings.warm_up_laps = 1;
    let (limits, mut follower) = (Limits::default(), None::<f64>);
    let lookaheads: &[f64] = if sensor == LineSensor::Array { &[0.1, 0.13] } else { &[0.15, 0.3, 0.4, 0.5] };
    for &lookahead in lookaheads {
        for step in 0..(limits.max_speed / SPEED_STEP) as u32 {
            let mut follow = FollowSettings::default();
            (follow.lookahead, follow.speed) = (lookahead, limits.max_speed - f64::from(step) * SPEED_STEP);
            if let Some(time) =
                contest(settings, &mut LineFollower::new(follow, limits)?)?.and_then(|score| score.lap_time)
            {
                follower = Some(follower.map_or(time, |best| best.min(time)));
                break;
            }
        }
    }
    Ok(Trial { racer, follower })
}
