//! `rufa bench scenery-cost`: the time that scenery takes, beside the marker detector and on a long route.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context as _, Result};
use nav_lib::ant::{Foraging, Journey, Role};
use nav_lib::scenery::Reducer;
use nav_lib::{Action, Behaviour, Senses, Status};
use rufa_sim::building::{Building, CAMERA, Conditions, Eye, Kind, Lesson, Repeat};
use rufa_sim::{Scenario as _, drive, tick};

use super::table::Table;
use crate::output::{Outcome, Output};

const SEED: u64 = 1_000_000;
/// A follower searches the whole route in the first ticks, and is tracking in the next.
const FINDING: usize = 300;
const TRACKING: usize = 600;

/// With the seconds that each of its ticks took.
struct Timed(Foraging, Vec<f64>);

impl Behaviour for Timed {
    fn step(&mut self, senses: &Senses) -> Action {
        let (seconds, action) = timed(|| self.0.step(senses));
        self.1.push(seconds);
        action
    }

    fn status(&self) -> Status {
        self.0.status()
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let (began, outcome) = (Instant::now(), black_box(work()));
    (began.elapsed().as_secs_f64(), outcome)
}

pub fn run(output: &Output) -> Result<Outcome> {
    let (detector, reducer) = (
        crate::building::detector()?,
        Reducer::pinhole([CAMERA.width, CAMERA.height], CAMERA.field_of_view, Default::default()),
    );
    let reducer = reducer.context("the camera has no field of view")?;
    let conditions = Conditions { compass: false, marker_spacing: 0.0, ..Conditions::default() };
    let pupil = || Foraging::new(Role::Pupil, conditions.settings(), 0);
    let columns = [
        "Route, m",
        "Views",
        "Detector, µs a frame",
        "Reducing, µs a frame",
        "Tracking, µs a tick",
        "Both over the detector",
        "Slowest tick, ms",
    ];
    let mut table = Table::new("Scenery's cost; the slowest tick searches the whole route", columns);
    for metres in [0.0, 1000.0] {
        let building = Building::generate(conditions, SEED).lengthened(metres);
        let (mut lesson, mut teacher) =
            (Lesson::new(&building, Eye::new(&building, None, 1.0).with_views(false)), pupil()?);
        teacher.start_recording()?;
        drive(&mut lesson, &mut [&mut teacher]);
        let (route, taught) = (teacher.finish_recording()?, lesson.taught());

        let (mut repeat, mut follower) =
            (Repeat::new(&building, &taught, Kind::Turned, None).with_views(), Timed(pupil()?, vec![]));
        follower.0.follow(route.clone(), Journey::Forward)?;
        let mut frames = vec![];
        for count in 0..FINDING + TRACKING {
            tick(&mut repeat, &mut [&mut follower]);
            frames.extend(
                (count >= FINDING && count % 3 == 0).then(|| repeat.frame(0, detector.patterns())).flatten(),
            );
        }
        let (count, mut reducing, mut detecting) = (frames.len() as f64, 0.0, 0.0);
        for frame in frames {
            let arrived = frame.clone();
            reducing += timed(|| reducer.reduce(&arrived)).0 / count;
            detecting += timed(|| detector.find(arrived, Default::default())).0 / count;
        }
        let tracking = follower.1[FINDING..].iter().sum::<f64>() / TRACKING as f64;
        let slowest = follower.1.iter().copied().fold(0.0, f64::max);
        let micros = [detecting, reducing, tracking].map(|seconds| format!("{:.0}", 1e6 * seconds));
        let rest = [format!("{:.2}", (reducing + tracking) / detecting), format!("{:.1}", 1e3 * slowest)];
        table.row(
            format!("{:.0}", taught.length()),
            [route.view_count().to_string()].into_iter().chain(micros).chain(rest),
        );
    }
    Table::print_all(&[table], output)
}
