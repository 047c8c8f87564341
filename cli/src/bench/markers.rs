//! `rufa bench markers`: the detector against OpenCV's, on rendered frames or on photographs.

use std::hint::black_box;
use std::path::Path;

use anyhow::{Context as _, Result};
use cpu_time::ThreadTime;
use rufa_sim::stats::{Rate, median, quantile};
use rufa_vision::synthetic::{Conditions, Shot};
use rufa_vision::{Detection, Detector, Dictionary, Frame, MarkerPose, StockDetector};

use super::seeds::Seeds;
use super::table::Table;
use crate::output::{Outcome, Output};

/// Each detector is timed this often on each photograph, turn about, and its best time is kept.
const ROUNDS: usize = 40;
/// Two detections are of one marker if their first corners are within this many pixels.
const SAME_PLACE: f64 = 5.0;

#[derive(clap::Args)]
pub struct Markers {
    /// Photographs to time. Without any, rendered frames are judged.
    #[arg(value_name = "DICTIONARY=IMAGE")]
    photographs: Vec<String>,
    /// The dictionary of the rendered frames.
    #[arg(long, default_value = "4X4_50")]
    dictionary: String,
    #[command(flatten)]
    seeds: Seeds,
}

impl Markers {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let table = if self.photographs.is_empty() { self.rendered() } else { self.timed() };
        Table::print_all(&[table?], output)
    }

    fn timed(&self) -> Result<Table> {
        let title = format!("One thread, each frame on its own; least CPU time of {ROUNDS} runs, turn about");
        let columns = [
            "Photograph",
            "OpenCV finds",
            "rufa misses",
            "rufa adds",
            "OpenCV, ms",
            "rufa, ms",
            "Times as fast",
        ];
        let (mut table, mut totals) = (Table::new(title, columns), ([0; 3], [0.0; 2]));
        let mut add_row = |name: &str, counts: [usize; 3], [theirs, ours]: [f64; 2]| {
            let times = [1e3 * theirs, 1e3 * ours, theirs / ours].map(|value| format!("{value:.2}"));
            table.row(name, counts.map(|count| count.to_string()).into_iter().chain(times));
        };
        for photograph in &self.photographs {
            let (dictionary, path) =
                photograph.split_once('=').context("write each photograph as 6X6_250=photo.jpg")?;
            let (dictionary, frame) = (Dictionary::named(dictionary)?, Frame::read(Path::new(path))?);
            let (stock, mut detector) = (StockDetector::new(&dictionary)?, Detector::new(dictionary));
            let (theirs, ours) = (stock.detect(&frame)?, detector.detect(&frame));
            let counts = [theirs.len(), unmatched(&theirs, &ours), unmatched(&ours, &theirs)];
            let mut times = [f64::INFINITY; 2];
            for _ in 0..ROUNDS {
                times[0] = times[0].min(seconds(|| stock.detect(&frame)));
                times[1] = times[1].min(seconds(|| detector.detect(&frame)));
            }
            add_row(path.rsplit('/').next().unwrap_or(path), counts, times);
            totals.0.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
            totals.1.iter_mut().zip(times).for_each(|(total, time)| *total += time);
        }
        add_row("all", totals.0, totals.1);
        Ok(table)
    }

    fn rendered(&self) -> Result<Table> {
        let dictionary = Dictionary::named(&self.dictionary)?;
        let title = format!("{} rendered frames of {} for each row", self.seeds.runs, self.dictionary);
        let columns = [
            "Conditions",
            "OpenCV finds",
            "rufa finds",
            "False: OpenCV, rufa",
            "Range error: median, 95%",
            "Within 2σ",
        ];
        let mut table = Table::new(title, columns);
        for (name, conditions) in Conditions::ALL {
            let trials = self.seeds.run(name, |seed| trial(&dictionary, conditions, seed));
            let trials = trials.into_iter().collect::<Result<Vec<Trial>>>()?;
            let percent = |rate: Rate| format!("{:.1}%", 100.0 * rate.share());
            let [theirs, ours] =
                [0, 1].map(|which| percent(Rate::of(trials.iter().map(|trial| trial.found[which]))));
            let [their_false, our_false] =
                [0, 1].map(|which| trials.iter().map(|trial| trial.others[which]).sum::<usize>());
            let ranged = || trials.iter().filter_map(|trial| trial.range_error);
            let errors = || ranged().map(|(error, _)| 100.0 * error);
            let errors = format!("{:.2}%, {:.2}%", median(errors()), quantile(errors(), 0.95));
            let honest = percent(Rate::of(ranged().map(|(error, sigma)| error <= 2.0 * sigma)));
            table.row(name, [theirs, ours, format!("{their_false}, {our_false}"), errors, honest]);
        }
        Ok(table)
    }
}

/// Each pair is OpenCV's and rufa's.
struct Trial {
    found: [bool; 2],
    others: [usize; 2],
    /// The error of rufa's range, and its stated σ, as shares of the truth.
    range_error: Option<(f64, f64)>,
}

fn trial(dictionary: &Dictionary, conditions: Conditions, seed: u64) -> Result<Trial> {
    let shot = Shot::random(dictionary, conditions, seed)?;
    let both = [
        StockDetector::new(dictionary)?.detect(&shot.frame)?,
        Detector::new(dictionary.clone()).detect(&shot.frame),
    ];
    let is_true = |found: &&Detection| found.id == shot.id;
    let noise = rufa_vision::MarkerSettings::default().corner_noise;
    let pose = both[1].iter().find(is_true).and_then(|found| {
        MarkerPose::from_corners(&found.corners, 1.0, &shot.camera, found.corner_noise(noise))
    });
    Ok(Trial {
        found: both.each_ref().map(|all| all.iter().any(|found| is_true(&found))),
        others: both.each_ref().map(|all| all.iter().filter(|found| !is_true(found)).count()),
        range_error: pose
            .map(|pose| ((pose.range / shot.range() - 1.0).abs(), pose.range_variance.sqrt() / shot.range())),
    })
}

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let began = ThreadTime::now();
    black_box(work());
    began.elapsed().as_secs_f64()
}

/// How many of `these` have no match among `those`.
fn unmatched(these: &[Detection], those: &[Detection]) -> usize {
    let same =
        |a: &Detection, b: &Detection| a.id == b.id && (a.corners[0] - b.corners[0]).norm() < SAME_PLACE;
    these.iter().filter(|this| !those.iter().any(|that| same(this, that))).count()
}
