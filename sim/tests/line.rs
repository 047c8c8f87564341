//! The line racer and the line follower, judged by the simulator.
#![allow(clippy::unwrap_used)]

use nav_lib::geometry::{Point, unit};
use nav_lib::line::{FollowSettings, Limits, LineFollower, LineRacer, RaceSettings, Track};
use nav_lib::{Action, Behaviour, Phase, Reading, Senses, Status};
use rufa_sim::line::{Contest, ContestSettings, Figure, LineSensor, generate_track};
use rufa_sim::{Run, Scenario as _, drive, tick};

/// A seed whose track crosses itself.
const CROSSING: u64 = 8;

fn noisy(laps: u32) -> ContestSettings {
    let mut settings = ContestSettings::default();
    (settings.noise, settings.laps) = (true, laps);
    settings
}

fn racer(settings: ContestSettings) -> LineRacer {
    let mut race = RaceSettings::default();
    (race.laps, race.rules, race.limits) = (settings.laps, settings.rules, settings.limits);
    LineRacer::new(race).unwrap()
}

fn raced(contest: &mut Contest, behaviour: &mut dyn Behaviour) -> Run {
    let run = drive(contest, &mut [behaviour]);
    assert!(run.success, "{}", run.reason);
    run
}

#[test]
fn every_figure_is_learnt_and_raced_with_either_sensor() {
    for (&figure, seed) in Figure::ALL.iter().zip([CROSSING, 1, 6, 3]) {
        for sensor in [LineSensor::Camera, LineSensor::Array] {
            let mut settings = noisy(3);
            (settings.figure, settings.sensor) = (figure, sensor);
            let mut racer = racer(settings);
            raced(&mut Contest::new(&generate_track(seed), settings, seed).unwrap(), &mut racer);
            assert_eq!(racer.status().phase, Phase::Succeeded);
        }
    }
}

#[test]
fn racing_beats_following() {
    let lap_time = |behaviour: &mut dyn Behaviour| {
        let mut contest = Contest::new(&generate_track(1), noisy(2), 1).unwrap();
        drive(&mut contest, &mut [behaviour]).success.then(|| contest.score().lap_time).flatten()
    };
    let followed = |(speed, lookahead)| {
        let mut follow = FollowSettings::default();
        (follow.speed, follow.lookahead) = (speed, lookahead);
        lap_time(&mut LineFollower::new(follow, Limits::default()).unwrap())
    };
    let tunings = [(1.5, 0.3), (1.3, 0.3), (1.1, 0.3), (1.1, 0.2), (0.9, 0.15)];
    let best = tunings.into_iter().filter_map(followed).reduce(f64::min).unwrap();
    assert!(lap_time(&mut racer(noisy(2))).unwrap() < 0.9 * best);
}

#[test]
fn a_gyro_that_drifts_by_half_a_radian_a_lap_is_made_good() {
    let track = generate_track(CROSSING);
    let (mut contest, mut racer) = (Contest::new(&track, noisy(10), 0).unwrap(), racer(noisy(10)));
    contest.simulation_mut().robots[0].errors.gyro_drift = 0.011;
    raced(&mut contest, &mut racer);
    assert!(contest.score().farthest < 0.4);
    assert!((nav_lib::geometry::path_length(racer.line().unwrap()) / track.length() - 1.0).abs() < 0.05);
}

#[test]
fn a_circle_closes_though_it_has_no_feature_and_a_tight_time_limit_is_kept() {
    let circle: Vec<Point> = (0..63).map(|step| (unit(f64::from(step) * 0.1) * 1.5).into()).collect();
    let mut settings = noisy(3);
    settings.rules.max_time_off = 2.0;
    let mut contest = Contest::new(&Track::line(&circle, true).unwrap(), settings, 2).unwrap();
    raced(&mut contest, &mut racer(settings));
    assert!(contest.score().longest_off > 0.5);
}

/// A racer whose senses are tampered with once it races.
struct Tampered<F>(LineRacer, F);

impl<F: FnMut(&mut Senses)> Behaviour for Tampered<F> {
    fn step(&mut self, senses: &Senses) -> Action {
        let mut senses = senses.clone();
        if self.0.lap().is_some() {
            self.1(&mut senses);
        }
        self.0.step(&senses)
    }

    fn status(&self) -> Status {
        self.0.status()
    }
}

#[test]
fn without_its_sightings_the_racer_gives_up_and_stops() {
    let mut contest = Contest::new(&generate_track(1), noisy(10), 1).unwrap();
    let mut blind =
        Tampered(racer(noisy(10)), |senses: &mut Senses| senses.line = Reading::new(senses.time, vec![]));
    let run = drive(&mut contest, &mut [&mut blind]);
    assert!(!run.success && run.reason.contains("not where it was learnt"), "{}", run.reason);
    assert_eq!(blind.step(&contest.sense(0)), Action::Stop);
}

#[test]
fn late_frames_are_placed_by_their_stamps() {
    let mut queue = std::collections::VecDeque::new();
    let delay = |senses: &mut Senses| {
        queue.push_back(senses.line.clone());
        senses.line = if queue.len() > 4 { queue.pop_front().unwrap() } else { queue[0].clone() };
    };
    let mut contest = Contest::new(&generate_track(1), noisy(3), 1).unwrap();
    raced(&mut contest, &mut Tampered(racer(noisy(3)), delay));
    assert!(contest.score().farthest < 0.35);
}

#[test]
fn a_stale_sense_stops_the_robot_until_it_is_back() {
    let (mut contest, mut racer) = (Contest::new(&generate_track(1), noisy(1), 1).unwrap(), racer(noisy(1)));
    (0..100).for_each(|_| assert_eq!(tick(&mut contest, &mut [&mut racer]), None));
    let mut senses = contest.sense(0);
    senses.line = Reading::Stale;
    assert_eq!(
        (racer.step(&senses), racer.status()),
        (Action::Stop, Status::idle("waiting for the line sensor"))
    );
    raced(&mut contest, &mut racer);
}

#[test]
fn a_robot_that_is_put_down_on_bare_floor_gives_up_within_a_gap() {
    let (mut contest, mut racer) = (Contest::new(&generate_track(1), noisy(1), 1).unwrap(), racer(noisy(1)));
    while !racer.status().is_over() {
        let mut senses = contest.sense(0);
        senses.line = Reading::new(senses.time, vec![]);
        let velocity = contest.simulation().robots[0].spec.drive.velocity_for(racer.step(&senses));
        contest.simulation_mut().advance(&[velocity]);
        assert!(contest.simulation().robots[0].distance() < 0.3);
    }
    assert!(racer.status().reason.contains("out of sight"));
}

#[test]
fn a_lap_whose_last_bend_is_like_its_first_is_not_closed_early() {
    for (seed, figure) in [(77, Figure::Dashes), (95, Figure::Diamonds)] {
        let mut settings = noisy(1);
        (settings.figure, settings.sensor) = (figure, LineSensor::Array);
        raced(&mut Contest::new(&generate_track(seed), settings, seed).unwrap(), &mut racer(settings));
    }
}

#[test]
fn an_array_is_not_led_on_to_a_line_that_crosses_in_a_gap() {
    for (seed, figure) in [(149, Figure::Dashes), (239, Figure::Diamonds)] {
        let mut settings = noisy(1);
        (settings.figure, settings.sensor) = (figure, LineSensor::Array);
        raced(&mut Contest::new(&generate_track(seed), settings, seed).unwrap(), &mut racer(settings));
    }
}

#[test]
fn it_laps_faster_as_it_finds_that_it_holds_its_line() {
    let gain = |effort_gain: f64| {
        let mut race = RaceSettings::default();
        (race.effort, race.effort_gain) = (0.5, effort_gain);
        let mut contest = Contest::new(&generate_track(2), noisy(10), 2).unwrap();
        raced(&mut contest, &mut LineRacer::new(race).unwrap());
        let laps = contest.score().lap_times;
        1.0 - laps[11] / laps[2]
    };
    assert!(gain(0.3) > 0.03 && gain(0.0).abs() < 0.015, "{} {}", gain(0.3), gain(0.0));
}
