//! Teach and repeat with no markers, judged by the simulator. The benchmarks give the rates; these hold the floor.
#![allow(clippy::unwrap_used)]

use nav_lib::ant::{Foraging, Journey, Role, Route, RouteError, Settings};
use nav_lib::random::{chance, stream};
use nav_lib::{Behaviour as _, Phase};
use rufa_sim::building::{Building, Conditions, Kind, Repeat, Trial, qvpr};
use rufa_sim::tick;

/// Its route is among the shortest.
const SHORT: u64 = 22;

fn bare() -> Conditions {
    Conditions { compass: false, marker_spacing: 0.0, ..Conditions::default() }
}

fn assert_clean(conditions: Conditions, kinds: &[Kind], seeds: std::ops::Range<u64>) -> Vec<Trial> {
    let trial = |seed| {
        let trial = Trial::teach(conditions, seed, None).unwrap();
        for &kind in kinds {
            let outcome = trial.repeat(kind).unwrap();
            assert!(outcome.findings.clean, "seed {seed}, {kind:?}: {}", outcome.run.reason);
            assert!(kind != Kind::Plain || outcome.findings.mean_stray < 0.06, "seed {seed}");
        }
        trial
    };
    seeds.map(trial).collect()
}

fn bytes_a_metre(trial: &Trial) -> f64 {
    trial.route.to_bytes().len() as f64 / trial.taught.robot.distance
}

fn robot(role: Role) -> Foraging {
    Foraging::new(role, Settings::default(), 0).unwrap()
}

#[test]
fn every_kind_of_repeat_is_clean_at_32_bytes_a_metre() {
    for trial in assert_clean(bare(), &Kind::ALL, 2..6) {
        assert!((25.0..32.0).contains(&bytes_a_metre(&trial)) && trial.route.landmarks().is_empty());
        assert_eq!(trial.weak_stretches, []);
    }
}

#[test]
fn a_robot_that_is_carried_out_of_the_last_room_goes_back_in() {
    assert_clean(bare(), &[Kind::Carried], 171..172);
}

#[test]
fn the_smear_of_a_turn_at_dusk_is_not_taken_for_a_carry() {
    assert_clean(bare(), &[Kind::Dusk], 2_000_144..2_000_145);
}

#[test]
fn ten_bytes_a_metre_do_from_the_start() {
    let trials = assert_clean(Conditions { scenery_bytes: 10.0, ..bare() }, &[Kind::Plain], 2..6);
    assert!(trials.iter().all(|trial| bytes_a_metre(trial) < 10.5));
}

#[test]
fn another_lens_height_and_pitch_will_do_and_so_will_a_late_camera_with_no_gyro() {
    assert_clean(Conditions { other_camera: true, ..bare() }, &[Kind::Plain, Kind::Turned], 2..5);
    assert_clean(Conditions { gyro: false, camera_delay: 4, ..bare() }, &[Kind::Plain], 2..5);
}

#[test]
fn scenery_is_stored_only_where_markers_are_lacking() {
    let sparse = assert_clean(Conditions { marker_spacing: 100.0, ..bare() }, &[Kind::Plain], 0..8);
    let is_mixed = |trial: &Trial| trial.route.view_count() > 0 && trial.route.landmarks().len() > 2;
    assert!(sparse.iter().any(|trial| is_mixed(trial) && bytes_a_metre(trial) < 20.0));
    assert_eq!(Trial::teach(Conditions::default(), 2, None).unwrap().route.view_count(), 0);
}

#[test]
fn a_route_goes_one_way_until_it_is_taught_the_other_and_says_so_at_once() {
    let route = Trial::teach(bare(), SHORT, None).unwrap().route;
    for journey in [Journey::Reverse, Journey::Patrol { laps: 1 }] {
        assert!(
            robot(Role::Pupil)
                .follow(route.clone(), journey)
                .unwrap_err()
                .to_string()
                .contains("record_return")
        );
    }
    let both_ways = route.with_way_back(&route).unwrap();
    assert_eq!(Route::from_bytes(&both_ways.to_bytes()).as_ref(), Ok(&both_ways));
    assert!(route.is_one_way() && !both_ways.is_one_way());
    robot(Role::Pupil).follow(both_ways, Journey::Reverse).unwrap();
}

#[test]
fn a_patrol_turns_round_onto_the_way_back() {
    let (trial, building) = (Trial::teach(bare(), SHORT, None).unwrap(), Building::generate(bare(), SHORT));
    let (mut repeat, mut patrol) =
        (Repeat::new(&building, &trial.taught, Kind::Plain, None).with_views(), robot(Role::Pupil));
    patrol.follow(trial.both_ways().unwrap(), Journey::Patrol { laps: 1 }).unwrap();
    let truth = |repeat: &Repeat| rufa_sim::Scenario::simulation(repeat).robots[0].pose().position();
    let (mut farthest, mut believed) = (0.0_f64, None);
    for _ in 0..4000 {
        tick(&mut repeat, &mut [&mut patrol]);
        farthest = farthest.max((truth(&repeat) - building.start().position()).norm());
        believed = patrol.pose_on_route().or(believed);
    }
    assert_eq!(patrol.status().phase, Phase::Succeeded);
    assert!(farthest > 5.0 && (truth(&repeat) - building.start().position()).norm() < 0.3);
    assert!(believed.unwrap().position().coords.norm() < 1.0);
}

#[test]
fn it_crosses_a_radio_that_loses_a_third_and_has_no_older_edition() {
    let route = Trial::teach(Conditions { compass: true, ..bare() }, 2, None).unwrap().route;
    assert!(
        route.packets().len() > 5
            && route.packets().iter().all(|packet| packet[1] == 3 && packet.len() <= 240)
    );
    assert_eq!(route.for_first_release(), None);
    assert!(matches!(
        Route::from_bytes(&route.packets()[..3].concat()),
        Err(RouteError::MissingPart { part: 4, .. })
    ));

    let (mut forager, random, packets) = (robot(Role::Forager), &mut stream(0, 0), route.packets());
    let mut arriving = packets.iter().cycle().take(8 * packets.len()).filter(|_| !chance(random, 0.33));
    assert_eq!(arriving.find_map(|packet| forager.hear(packet).unwrap()), Some(route));
}

#[test]
fn the_rival_is_a_fair_one() {
    let (bytes_a_metre, repeats) = qvpr::trial(bare(), SHORT, &[Kind::Plain]);
    assert!(repeats[0].clean && (20_000.0..35_000.0).contains(&bytes_a_metre));
}
