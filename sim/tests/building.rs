//! Teach and repeat in a building, judged by the simulator. The benchmarks give the rates; these hold the floor.
#![allow(clippy::unwrap_used)]

use nav_lib::ant::{Foraging, Role, Route, Settings, Weakness};
use nav_lib::geometry::path_length;
use nav_lib::{Action, Behaviour, Reading, Senses, Status};
use rufa_sim::building::{Building, Conditions, Ending, Eye, Findings, Kind, Lesson, Repeat, Taught, Trial};
use rufa_sim::drive;

fn conditions(change: impl FnOnce(&mut Conditions)) -> Conditions {
    let mut conditions = Conditions::default();
    change(&mut conditions);
    conditions
}

fn no_compass() -> Conditions {
    conditions(|usual| usual.compass = false)
}

fn assert_clean(conditions: Conditions, kinds: &[Kind], seeds: u64) -> Vec<Findings> {
    let mut all = vec![];
    for seed in 0..seeds {
        let trial = Trial::teach(conditions, seed, None).unwrap();
        // With markers further apart, an end may have none, and is then given scenery.
        let may_need_scenery = conditions.marker_spacing > Conditions::default().marker_spacing;
        let has_scenery = may_need_scenery && trial.route.view_count() > 0;
        assert!(trial.route.packets().len() <= if has_scenery { 2 } else { 1 }, "seed {seed}");
        for &kind in kinds {
            let outcome = trial.repeat(kind).unwrap();
            assert!(outcome.findings.clean, "seed {seed}, {kind:?}: {}", outcome.run.reason);
            all.push(outcome.findings);
        }
    }
    all
}

fn pupil() -> Foraging {
    Foraging::new(Role::Pupil, Settings::default(), 0).unwrap()
}

/// A pupil whose senses are meddled with on their way to it.
struct Meddled<F>(Foraging, F);

impl<F: FnMut(&mut Senses)> Behaviour for Meddled<F> {
    fn step(&mut self, senses: &Senses) -> Action {
        let mut senses = senses.clone();
        self.1(&mut senses);
        self.0.step(&senses)
    }

    fn status(&self) -> Status {
        self.0.status()
    }
}

fn teach(building: &Building, meddle: impl FnMut(&mut Senses)) -> (Foraging, Taught) {
    let (mut lesson, mut robot) =
        (Lesson::new(building, Eye::new(building, None, 1.0)), Meddled(pupil(), meddle));
    robot.0.start_recording().unwrap();
    assert!(drive(&mut lesson, &mut [&mut robot]).success);
    (robot.0, lesson.taught())
}

fn repeat(building: &Building, taught: &Taught, route: Route, meddle: impl FnMut(&mut Senses)) -> Findings {
    let (mut repeat, mut robot) =
        (Repeat::new(building, taught, Kind::Plain, None), Meddled(pupil(), meddle));
    robot.0.follow(route, repeat.journey()).unwrap();
    drive(&mut repeat, &mut [&mut robot]);
    repeat.findings()
}

#[test]
fn every_kind_of_repeat_is_clean_with_a_compass() {
    assert_clean(Conditions::default(), &Kind::ALL, 5);
}

#[test]
fn every_kind_of_repeat_is_clean_without_one() {
    assert_clean(no_compass(), &Kind::ALL, 5);
}

#[test]
fn wheels_and_a_camera_are_enough() {
    let bare = conditions(|usual| (usual.compass, usual.gyro) = (false, false));
    assert_clean(bare, &[Kind::Plain, Kind::Reverse, Kind::Midway], 5);
}

#[test]
fn with_markers_five_metres_apart_it_keeps_to_the_path_both_ways() {
    let sparse = conditions(|usual| (usual.compass, usual.marker_spacing) = (false, 5.0));
    for findings in assert_clean(sparse, &[Kind::Plain, Kind::Reverse], 6) {
        assert!(findings.mean_stray < 0.08 && findings.worst_stray < 0.6, "{findings:?}");
    }
}

#[test]
fn it_goes_through_doors_of_two_robot_widths() {
    assert_clean(
        conditions(|usual| (usual.compass, usual.door_width) = (false, 0.5)),
        &[Kind::Plain, Kind::Reverse],
        5,
    );
}

#[test]
fn a_compass_that_points_anywhere_does_no_harm() {
    assert_clean(conditions(|usual| usual.field_strength = 10.0), &[Kind::Plain, Kind::Turned], 4);
}

#[test]
fn a_stranger_gives_up_before_it_has_gone_far() {
    for findings in assert_clean(no_compass(), &[Kind::Stranger], 8) {
        assert!(findings.metres < 20.0, "{findings:?}");
    }
}

#[test]
fn with_no_markers_and_no_scenery_no_arrival_is_claimed() {
    let bare = conditions(|usual| (usual.marker_spacing, usual.scenery_bytes) = (0.0, 0.0));
    for seed in 0..4 {
        let trial = Trial::teach(bare, seed, None).unwrap();
        assert!(trial.weak_stretches.iter().any(|stretch| stretch.weakness == Weakness::UnmarkedEnd));
        assert!(matches!(
            trial.repeat(Kind::Plain).unwrap().findings.ending,
            Ending::GaveUp | Ending::TooSlow
        ));
    }
}

#[test]
fn the_teacher_is_told_where_markers_are_too_far_apart() {
    let gaps = |spacing: f64| {
        let by_markers = conditions(|usual| (usual.marker_spacing, usual.scenery_bytes) = (spacing, 0.0));
        let taught = |seed| Trial::teach(by_markers, seed, None).unwrap();
        let weak = (0..4).flat_map(|seed| taught(seed).weak_stretches);
        weak.filter(|stretch| stretch.weakness == Weakness::NoMarker).collect::<Vec<_>>()
    };
    assert_eq!(gaps(2.5), []);
    let far_apart = gaps(20.0);
    assert!(!far_apart.is_empty());
    assert!(far_apart.iter().all(|gap| gap.to - gap.from > 8.0 && gap.to_string().contains("put one up")));
}

#[test]
fn a_gap_in_the_camera_is_named_and_does_not_shorten_the_route() {
    let building = Building::generate(no_compass(), 1);
    let (pupil, taught) = teach(&building, |senses| {
        if (30.0..50.0).contains(&senses.time) {
            (senses.sightings, senses.facings) = (Reading::Stale, vec![]);
        }
    });
    let (route, weak) = pupil.review_recording().unwrap();
    assert!((path_length(route.path()) / taught.length() - 1.0).abs() < 0.03);
    let gap = weak.iter().find(|stretch| stretch.weakness == Weakness::NoFrames).unwrap();
    assert!((3.0..5.5).contains(&(gap.to - gap.from)), "{gap}");
    assert!(repeat(&building, &taught, route, |_| ()).clean);
}

#[test]
fn a_route_in_the_first_format_is_driven_with_a_compass_or_without() {
    for seed in 0..4 {
        let building = Building::generate(Conditions::default(), seed);
        let (pupil, taught) = teach(&building, |_| ());
        let route = pupil.recorded_route().unwrap().for_first_release().unwrap();
        assert_eq!(route.to_bytes()[1], 1);
        assert!(repeat(&building, &taught, route.clone(), |_| ()).clean, "seed {seed}");
        let without = Building::generate(no_compass(), seed);
        assert_ne!(repeat(&without, &taught, route, |_| ()).ending, Ending::FalseArrival, "seed {seed}");
    }
}

#[test]
fn the_speed_can_be_changed_under_way() {
    let building = Building::generate(no_compass(), 0);
    let (mut robot, taught) = teach(&building, |_| {});
    let (route, mut repeat) =
        (robot.finish_recording().unwrap(), Repeat::new(&building, &taught, Kind::Plain, None));
    robot.follow(route, repeat.journey()).unwrap();
    let mut fastest = |robot: &mut Foraging| {
        let speeds = (0..300).map(|_| {
            rufa_sim::tick(&mut repeat, &mut [robot]);
            rufa_sim::Scenario::simulation(&repeat).robots[0].velocity().speed
        });
        speeds.skip(20).fold(0.0, f64::max)
    };
    assert_eq!(fastest(&mut robot), 0.25);
    robot.set_speed(0.1).unwrap();
    assert!((0.09..=0.1).contains(&fastest(&mut robot)) && robot.set_speed(-1.0).is_err());
}

#[test]
fn a_robot_with_a_lidar_alone_and_a_camera_that_looks_down_gets_round_a_box_and_waits_at_a_barrier() {
    let bought = conditions(|usual| (usual.compass, usual.lidar, usual.camera_pitch) = (false, true, 0.26));
    assert_clean(bought, &[Kind::Plain, Kind::Box, Kind::Blocked], 3);
}

#[test]
fn the_judge_knows_a_false_arrival() {
    struct Boaster;
    impl Behaviour for Boaster {
        fn step(&mut self, _: &Senses) -> Action {
            Action::Stop
        }
        fn status(&self) -> Status {
            Status::new(nav_lib::Phase::Succeeded)
        }
    }
    let building = Building::generate(no_compass(), 0);
    let mut repeat = Repeat::new(&building, &teach(&building, |_| ()).1, Kind::Plain, None);
    assert!(!drive(&mut repeat, &mut [&mut Boaster]).success);
    assert_eq!((repeat.findings().ending, repeat.findings().clean), (Ending::FalseArrival, false));
}

#[test]
fn a_scout_searches_room_after_room_until_it_finds_the_food() {
    let scouted: Vec<_> = (5..11)
        .map(|seed| Building::generate(Conditions::default(), seed).scout(7200.0, 1.0).unwrap())
        .collect();
    assert!(scouted.iter().all(|scouted| scouted.found_after.is_some()));
    assert!(scouted.iter().filter(|scouted| scouted.run.success).count() >= 5);
}
