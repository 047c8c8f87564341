//! Scouts and foragers, judged by the simulator. The benchmarks give the rates; these hold the floor.
#![allow(clippy::unwrap_used)]

use nav_lib::ant::{Foraging, Method, Role, Settings};
use nav_lib::geometry::Point;
use nav_lib::{Action, Behaviour, Phase, Reading, Senses, Status};
use rufa_files::yaml::Document;
use rufa_sim::forage::{Cast, Colony, Failure, Mission, Profile, ProfileName, Setup, Trial, forage, patrol};
use rufa_sim::{CELL, Roam, Scenario, World, drive, tick};

fn generated(profile: ProfileName, method: Method, seed: u64) -> Trial {
    forage(&Setup::new(None, Profile::new(profile), method, seed), Cast::TwoRobots).unwrap()
}

fn successes(profile: ProfileName, method: Method, seeds: u64) -> usize {
    (0..seeds).filter(|&seed| generated(profile, method, seed).run.success).count()
}

fn world(rest: &str) -> World {
    World::from_document(
        &Document::new("test", &format!("version: 1\nsize: [14, 10]\nstart: [1, 5, 0]\n{rest}")).unwrap(),
    )
    .unwrap()
}

const LANDMARKS: &str = "objects: [{id: 2, at: [3, 5.8]}, {id: 3, at: [5, 4.2]}, {id: 2, at: [8, 5.8]}, {id: 4, at: [11, 4.3]}]\n";

fn taught_line() -> Setup {
    let world = world(&format!("{LANDMARKS}food: [[12.4, 5]]\nteach: [[12, 5]]"));
    Setup::new(Some(world), Profile::new(ProfileName::Paper), Method::Robust, 0)
}

/// Gives a forager the route of [`taught_line`], on a floor that is no longer the one it was taught on.
fn follow_in(rest: &str) -> (Status, Roam) {
    let route = forage(&taught_line(), Cast::TwoRobots).unwrap().route.unwrap();
    let (mut floor, mut forager) =
        (Roam::new(&world(rest), 0), Foraging::new(Role::Forager, Settings::default(), 0).unwrap());
    forager.hear(&route.to_bytes()).unwrap();
    while !forager.status().is_over() {
        assert_eq!(tick(&mut floor, &mut [&mut forager]), None, "it never stopped");
    }
    (forager.status(), floor)
}

#[test]
fn the_papers_method_does_as_well_as_the_paper() {
    assert!(successes(ProfileName::Paper, Method::Paper, 60) >= 48);
}

#[test]
fn robust_scouts_come_home_and_their_foragers_take_the_short_way() {
    let mut shares = vec![];
    for seed in 0..30 {
        let Trial { run, findings, .. } = generated(ProfileName::Paper, Method::Robust, seed);
        assert!(run.success && findings.came_home, "seed {seed}: {}", run.reason);
        let straight = (findings.food.unwrap() - Point::new(12.5, 12.5)).norm();
        shares.extend((findings.search.1 > 2.0 * straight).then(|| findings.trip.1 / findings.search.1));
    }
    assert!(shares.iter().all(|&share| share < 1.0), "{shares:?}");
    assert!(rufa_sim::stats::median(shares.iter().copied()) < 0.7, "{shares:?}");
}

#[test]
fn in_the_field_landmarks_beat_dead_reckoning() {
    let trials: Vec<Trial> =
        (0..30).map(|seed| generated(ProfileName::Field, Method::Robust, seed)).collect();
    let robust = trials.iter().filter(|trial| trial.run.success).count();
    assert!(robust >= 28 && robust > successes(ProfileName::Field, Method::DeadReckoning, 30));
    assert!(rufa_sim::stats::median(trials.iter().filter_map(Trial::stray)) < CELL);
    assert!(trials.iter().all(|trial| trial.route.as_ref().unwrap().to_bytes().len() <= 240));
    assert!(trials.iter().all(|trial| trial.findings.failure != Some(Failure::FalseArrival)));
}

#[test]
fn a_run_is_repeated_exactly_by_its_seed() {
    let run = |seed| generated(ProfileName::Field, Method::Robust, seed).run;
    assert_eq!(run(5), run(5));
    assert_ne!(run(5), run(6));
}

#[test]
fn the_papers_method_uses_no_odometry() {
    struct WithoutOdometry(Foraging);
    impl Behaviour for WithoutOdometry {
        fn step(&mut self, senses: &Senses) -> Action {
            let mut senses = senses.clone();
            senses.odometry = Reading::Absent;
            self.0.step(&senses)
        }
        fn status(&self) -> Status {
            self.0.status()
        }
    }
    let setup = Setup::new(None, Profile::new(ProfileName::Paper), Method::Paper, 7);
    let mut settings = Settings::default();
    (settings.method, settings.sight, settings.field_of_view) = (Method::Paper, 5.0, 120_f64.to_radians());
    let mut robot = WithoutOdometry(Foraging::new(Role::Both, settings, 7).unwrap());
    let run = drive(&mut Mission::new(setup.clone(), Cast::OneRobot), &mut [&mut robot]);
    assert!(run.robots[1].distance > 1.0);
    assert_eq!(run, forage(&setup, Cast::OneRobot).unwrap().run);
}

#[test]
fn a_damaged_route_never_moves_the_robot() {
    let mut bytes = forage(&taught_line(), Cast::TwoRobots).unwrap().route.unwrap().to_bytes();
    bytes[12] ^= 4;
    let (mut floor, mut forager) =
        (Roam::new(&world(""), 0), Foraging::new(Role::Forager, Settings::default(), 0).unwrap());
    assert!(forager.hear(&bytes).is_err());
    (0..50).for_each(|_| drop(tick(&mut floor, &mut [&mut forager])));
    assert_eq!(floor.simulation().robots[0].pose(), world("").start_pose());
    assert!(forager.status().reason.contains("damaged"));
}

#[test]
fn a_follower_goes_round_a_pocket_that_was_not_there() {
    let pocket = "boxes: [[6.6, 4.0, 6.9, 6.2], [5.8, 3.8, 6.9, 4.0], [5.8, 6.2, 6.9, 6.4]]";
    let (status, floor) = follow_in(&format!("{LANDMARKS}food: [[12.4, 5]]\n{pocket}"));
    let robot = &floor.simulation().robots[0];
    assert_eq!((status.phase, robot.contacts()), (Phase::Succeeded, 0), "{status}");
    assert!((robot.pose().position() - Point::new(12.4, 5.0)).norm() < 0.5);
}

#[test]
fn a_follower_gives_up_with_the_reason_and_claims_nothing() {
    let walled_off = format!("{LANDMARKS}food: [[12.4, 5]]\nboxes: [[6.6, 0, 6.9, 10]]");
    let other_food = format!("{LANDMARKS}food: [[12.4, 7.5]]");
    for (floor, reason) in [
        (LANDMARKS, "its marker is gone"),
        (&other_food, "its marker is gone"),
        ("", "lost"),
        (&walled_off, "blocked"),
    ] {
        let (status, _) = follow_in(floor);
        assert!(status.phase == Phase::Failed && status.reason.contains(reason), "{floor}: {status}");
    }
}

#[test]
fn a_scout_finds_its_way_through_a_door_and_so_does_its_forager() {
    let rooms = format!("{LANDMARKS}food: [[12.4, 2]]\nboxes: [[6.6, 0, 6.9, 7], [6.6, 8.2, 6.9, 10]]");
    for seed in 0..6 {
        let trial = forage(
            &Setup::new(Some(world(&rooms)), Profile::new(ProfileName::Paper), Method::Robust, seed),
            Cast::TwoRobots,
        )
        .unwrap();
        assert!(trial.run.success && trial.findings.came_home, "seed {seed}: {}", trial.run.reason);
    }
}

#[test]
fn a_taught_route_is_kept_as_taught() {
    let dead_end_and_loop = "food: [[12.4, 5]]\nteach: [[4, 5], [4, 8], [4, 5], [10, 5], [10, 8], [7, 8], [7, 2], [12, 2], [12, 4.8]]";
    let mut setup = taught_line();
    setup.world = world(&format!("{LANDMARKS}{dead_end_and_loop}"));
    let trial = forage(&setup, Cast::TwoRobots).unwrap();
    assert!(trial.run.success && trial.stray().unwrap() < 0.1);
    assert!(trial.findings.trip.1 > 0.93 * trial.findings.search.1);
}

#[test]
fn a_route_too_long_for_one_packet_is_driven_from_several() {
    let trial =
        forage(&Setup::long_route(250, Profile::new(ProfileName::Field), Method::Robust, 0), Cast::TwoRobots)
            .unwrap();
    assert!(trial.run.success);
    assert_eq!(trial.route.unwrap().packets().len(), 3);
}

#[test]
fn a_patrol_does_not_drift_round_a_loop_or_there_and_back() {
    for setup in [Setup::round_trip(Profile::new(ProfileName::Field), Method::Robust, 0), taught_line()] {
        let trial = patrol(&setup, 20).unwrap();
        assert!(trial.run.success, "{}", trial.run.reason);
        assert!(trial.strays.iter().all(|&stray| stray < CELL), "{:?}", trial.strays);
    }
}

#[test]
fn a_patrol_learns_which_landmarks_have_been_moved() {
    // In each, one that has been moved would draw the robot off within these laps.
    [113, 115, 202].into_iter().for_each(|seed| assert_patrols(seed, 10));
}

#[test]
fn a_patrol_goes_back_for_a_corner_that_it_has_cut() {
    // In each, it sees no landmark before its first corner, and comes there well to one side.
    [541, 571].into_iter().for_each(|seed| assert_patrols(seed, 1));
}

fn assert_patrols(seed: u64, laps: u32) {
    let mut profile = Profile::new(ProfileName::Field);
    profile.faults = profile.faults.among_smooth_walls(1.0);
    let run = patrol(&Setup::round_trip(profile, Method::Robust, seed), laps).unwrap().run;
    assert!(run.success, "seed {seed}: {}", run.reason);
}

#[test]
fn a_robot_that_takes_a_loops_start_for_its_end_still_goes_round() {
    for seed in [1, 5, 12, 17] {
        let setup = Setup::round_trip(Profile::new(ProfileName::Field), Method::Robust, seed);
        let lap = patrol(&setup, 1).unwrap().run;
        assert!(lap.success, "seed {seed}: {}", lap.reason);

        let route = forage(&setup, Cast::TwoRobots).unwrap().route.unwrap();
        let mut pupil = Foraging::new(Role::Pupil, Settings::default(), 0).unwrap();
        let mut floor = Roam::new(&setup.world, seed);
        pupil.follow(route, nav_lib::ant::Journey::Forward).unwrap();
        while !pupil.status().is_over() && tick(&mut floor, &mut [&mut pupil]).is_none() {}
        assert_eq!(pupil.status().phase, Phase::Succeeded, "seed {seed}: {}", pupil.status());
        assert!(floor.simulation().robots[0].distance() > 30.0, "seed {seed}");
    }
}

#[test]
fn a_forager_that_a_moved_landmark_has_led_past_home_searches_for_it() {
    // The teacher never faces home here, so the route does not hold its post.
    let setup = Setup::new(None, Profile::new(ProfileName::Field), Method::Robust, 1_000_003);
    let run = Colony::new(setup, 4, 8).unwrap().run().unwrap().run;
    assert!(run.success, "{}", run.reason);
}

#[test]
fn a_colony_carries_all_the_food_home_and_then_rests() {
    let setup = Setup::new(None, Profile::new(ProfileName::Paper), Method::Robust, 1);
    let trial = Colony::new(setup, 8, 20).unwrap().run().unwrap();
    assert_eq!((trial.run.success, trial.delivered.iter().sum::<u32>(), trial.retired), (true, 20, 8));
    let home = trial.run.robots[0].track[0];
    for [_, x, y, _] in trial.run.robots[1..].iter().map(|forager| forager.track[forager.track.len() - 1]) {
        assert!((0.7..4.0).contains(&(x - home[1]).hypot(y - home[2])), "one has parked at {x}, {y}");
    }
}

#[test]
fn no_shortcut_goes_through_a_wall() {
    let wall = format!("{LANDMARKS}food: [[12, 8.5]]\nboxes: [[6.6, 2.5, 6.8, 10]]");
    for seed in 0..8 {
        let setup = Setup::new(Some(world(&wall)), Profile::new(ProfileName::Paper), Method::Robust, seed);
        let route = forage(&setup, Cast::TwoRobots).unwrap().route.unwrap();
        let path: Vec<Point> = route.path().iter().map(|at| Point::new(at.x + 1.0, at.y + 5.0)).collect();
        for leg in path.windows(2).filter(|leg| (leg[0].x < 6.7) != (leg[1].x < 6.7)) {
            let y = leg[0].y + (leg[1].y - leg[0].y) * (6.7 - leg[0].x) / (leg[1].x - leg[0].x);
            assert!(y < 2.7, "seed {seed} crosses at {y}");
        }
    }
}

#[test]
fn a_lesson_leads_to_food_that_it_ends_facing_and_a_loop_is_driven_whole() {
    let taught = |rest: &str| {
        let mut setup = taught_line();
        setup.world = world(rest);
        forage(&setup, Cast::TwoRobots).unwrap()
    };
    let beyond = taught("food: [[6, 9]]\nteach: [[6, 5]]");
    assert!(beyond.run.success && beyond.findings.food == Some(Point::new(6.0, 9.0)));
    let round = taught("teach: [[5, 5], [5, 8], [1, 8], [1, 5]]");
    assert!(round.run.success && round.findings.trip.1 > 12.0, "{}", round.run.reason);
    assert!(round.run.reason.contains("the end of the taught route"));
}

#[test]
fn a_scout_with_no_compass_finds_food_and_its_forager_does_too() {
    let mut profile = Profile::new(ProfileName::Paper);
    profile.compass = false;
    for seed in 0..10 {
        let trial = forage(&Setup::new(None, profile, Method::Robust, seed), Cast::TwoRobots).unwrap();
        assert!(trial.run.success && trial.findings.came_home, "seed {seed}: {}", trial.run.reason);
    }
}

#[test]
fn a_colony_shares_a_door_that_only_one_fits_and_needs_its_radio_to_do_so_cleanly() {
    let outcome = |beacon_loss: f64| {
        let setup = Setup::through_door(0.48, Profile::new(ProfileName::Field), Method::Robust, 0);
        let trial = Colony::new(setup, 8, 10).unwrap().losing_beacons(beacon_loss).run().unwrap();
        let contacts: u32 = trial.run.robots.iter().map(|robot| robot.contacts).sum();
        (trial.run.success, contacts, trial.delivered.iter().filter(|&&loads| loads > 0).count())
    };
    let (is_done, contacts, carriers) = outcome(0.3);
    assert!(is_done && contacts <= 1 && carriers >= 3, "{contacts} contacts, {carriers} carriers");
    assert!(outcome(1.0).1 > 1);
}

#[test]
fn foragers_stand_on_a_route_that_coils_round_home_unless_they_are_put_down_clear_of_it() {
    let text = "version: 1\nsize: [20, 20]\nstart: [10, 10, 0]\nteach: [[12, 10], [12, 12], [6, 12]]";
    let world = World::from_document(&Document::new("test", text).unwrap()).unwrap();
    let setup = Setup::new(Some(world), Profile::new(ProfileName::Field), Method::Robust, 0);
    let in_the_way = |colony: Colony| {
        let places = colony.simulation().robots[1..].iter().map(|forager| forager.pose().position());
        places.filter(|at| (6.0..12.0).contains(&at.x) && (at.y - 12.0).abs() < 0.9).count()
    };
    assert!(in_the_way(Colony::new(setup.clone(), 50, 1).unwrap()) > 0);
    assert_eq!(in_the_way(Colony::clear_of_route(setup, 50, 1, 0.9).unwrap()), 0);
}
