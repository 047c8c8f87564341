//! Named places in a building, judged by the simulator. The benchmarks give the rates; these hold the floor.
#![allow(clippy::unwrap_used)]

use std::sync::Arc;

use nav_lib::ant::places::{Collection, Dock, DockMarker, Network, Recording, Spot, Stop};
use nav_lib::ant::{Foraging, Role, Settings};
use nav_lib::geometry::{Point, Pose, path_length};
use nav_lib::random::stream;
use nav_lib::{Behaviour, Facing, Failure, Odometry, Phase, Reading, Senses, Sighting, Velocity};
use rufa_sim::building::{Conditions, DockTrial, Errands, Naming, NetworkTrial, Start};
use rufa_sim::{Scenario, tick};

fn by_markers() -> Conditions {
    Conditions { compass: false, scenery_bytes: 0.0, ..Conditions::default() }
}

fn by_scenery() -> Conditions {
    Conditions { compass: false, marker_spacing: 0.0, ..Conditions::default() }
}

fn taught(seed: u64) -> NetworkTrial {
    NetworkTrial::teach(by_markers(), seed, Naming::Once).unwrap()
}

fn at_first_place(trial: &NetworkTrial) -> (Errands, Foraging) {
    trial.put_down(Pose::at(trial.places[0], 1.0), &mut stream(0, 0)).unwrap()
}

fn stops(list: &[(&str, f64)]) -> Vec<Stop> {
    list.iter().map(|&(place, wait)| Stop { place: place.into(), wait }).collect()
}

/// Gives the seconds that it took.
fn run_until(errands: &mut Errands, robot: &mut Foraging, mut is_done: impl FnMut(&Foraging) -> bool) -> f64 {
    let began = errands.simulation().time();
    while !is_done(robot) {
        assert!(
            !robot.status().is_over() && errands.simulation().time() < began + 2000.0,
            "{}",
            robot.status()
        );
        tick(errands, &mut [robot]);
    }
    errands.simulation().time() - began
}

fn is_waiting(robot: &Foraging) -> bool {
    robot.status().states.last().is_some_and(|state| state == "Wait")
}

fn arrive(errands: &mut Errands, robot: &mut Foraging, at: Point) -> f64 {
    let seconds = run_until(errands, robot, |robot| robot.status().phase == Phase::Succeeded);
    assert!((errands.pose().position() - at).norm() < 0.3);
    seconds
}

#[test]
fn routes_join_rightly_and_trips_are_clean_and_direct() {
    for seed in 0..6 {
        let trial = taught(seed);
        assert!(trial.wrong_joins().is_empty(), "seed {seed}");
        for trip in
            [trial.round(Start::AtPlace, 2, 0).unwrap(), trial.round(Start::OnRoute, 1, 0).unwrap()].concat()
        {
            assert!(trip.is_clean() && trip.stretch() < 1.2, "seed {seed}: {trip:?}");
        }
    }
}

#[test]
fn a_marker_that_the_next_room_has_too_joins_nothing() {
    for seed in [179, 303, 421, 444, 497] {
        assert!(taught(seed).wrong_joins().is_empty(), "seed {seed}");
    }
}

#[test]
fn a_way_that_stays_shut_is_gone_round() {
    let trips: Vec<_> =
        [72, 134, 153].into_iter().flat_map(|seed| taught(seed).round(Start::Shut, 1, 0).unwrap()).collect();
    assert!(
        trips.len() == 3 && trips.iter().all(|trip| trip.is_clean() && trip.stretch() < 1.2),
        "{trips:?}"
    );
}

#[test]
fn routes_by_scenery_alone_join_and_are_driven() {
    let trial = NetworkTrial::teach_routes(by_scenery(), 6, Naming::Always, 2).unwrap();
    assert!(trial.wrong_joins().is_empty());
    assert!(
        trial
            .network
            .junctions()
            .any(|junction| junction.was_seen && junction.ends[0].0 != junction.ends[1].0)
    );
    let trips = trial.round(Start::AtPlace, 1, 0).unwrap();
    assert!(trips[0].is_clean(), "{trips:?}");
}

#[test]
fn by_scenery_a_place_at_a_routes_very_start_can_be_reached() {
    let trial = NetworkTrial::teach_routes(by_scenery(), 11, Naming::Always, 4).unwrap();
    let names: Vec<&str> = trial.network.place_names().collect();
    assert!(names.iter().all(|name| trial.network.distance("0", name).is_some()));
}

#[test]
fn stops_are_visited_in_turn_and_the_time_left_is_about_true() {
    let trial = taught(0);
    let (mut errands, mut robot) = at_first_place(&trial);
    robot.go_to(&stops(&[("1", 40.0), ("0", 0.0)])).unwrap();
    run_until(&mut errands, &mut robot, |robot| robot.estimate().is_some_and(|estimate| estimate.is_sure));
    let (foretold, driven) = (robot.trip_progress().unwrap(), errands.simulation().robots[0].distance());

    let mut seconds = run_until(&mut errands, &mut robot, is_waiting);
    let waited = run_until(&mut errands, &mut robot, |robot| robot.trip_progress().unwrap().stops_done == 1);
    assert!((waited - 40.0).abs() < 0.5 && (errands.pose().position() - trial.places[1]).norm() < 0.3);
    seconds += waited + arrive(&mut errands, &mut robot, trial.places[0]);
    let metres = errands.simulation().robots[0].distance() - driven;
    assert!((foretold.distance_left.unwrap() / metres - 1.0).abs() < 0.06, "{foretold:?} {metres}");
    assert!((foretold.time_left.unwrap() / seconds - 1.0).abs() < 0.2, "{foretold:?} {seconds}");
}

#[test]
fn a_place_is_named_where_the_robot_knows_that_it_is_and_a_new_goal_takes_over() {
    let trial = taught(1);
    let (mut errands, mut robot) = at_first_place(&trial);
    assert!(robot.name_place("here", false).unwrap_err().to_string().contains("does not know where it is"));
    robot.go_to(&stops(&[("1", 0.0)])).unwrap();
    run_until(&mut errands, &mut robot, |robot| robot.trip_progress().unwrap().share_done > Some(0.6));
    robot.cancel();
    (0..20).for_each(|_| drop(tick(&mut errands, &mut [&mut robot])));
    let (mut collection, here) = (trial.collection.clone(), errands.pose().position());
    collection.set_place("here", robot.name_place("here", false).unwrap().unwrap()).unwrap();
    robot.set_network(Arc::new(Network::new(&collection, &Settings::default())));

    robot.go_to(&stops(&[("0", 0.0)])).unwrap();
    run_until(&mut errands, &mut robot, |robot| robot.trip_progress().unwrap().share_done > Some(0.5));
    robot.go_to(&stops(&[("here", 0.0)])).unwrap();
    arrive(&mut errands, &mut robot, here);
}

#[test]
fn a_robot_that_is_carried_between_trips_or_is_there_already_is_not_fooled() {
    let trial = taught(2);
    let (mut errands, mut robot) = at_first_place(&trial);
    for carried_to in [None, None, Some(trial.places[2])] {
        let now = errands.simulation().time();
        carried_to
            .into_iter()
            .for_each(|at| errands.simulation_mut().robots[0].carry_to(now, Pose::at(at, 0.0)));
        robot.go_to(&stops(&[("1", 0.0)])).unwrap();
        arrive(&mut errands, &mut robot, trial.places[1]);
    }
}

#[test]
fn a_robot_that_is_driven_off_while_it_waits_comes_back() {
    let trial = taught(0);
    let (mut errands, mut robot) = at_first_place(&trial);
    robot.go_to(&stops(&[("1", 20.0)])).unwrap();
    run_until(&mut errands, &mut robot, is_waiting);
    for _ in 0..35 {
        let now = errands.simulation().time();
        errands.simulation_mut().bridge(0).take_teleop(now, Velocity::new(-0.25, 0.0));
        tick(&mut errands, &mut [&mut robot]);
    }
    assert!((errands.pose().position() - trial.places[1]).norm() > 0.6);
    arrive(&mut errands, &mut robot, trial.places[1]);
}

#[test]
fn in_another_building_it_gives_up() {
    for seed in 0..4 {
        let (mut errands, mut robot) = at_first_place(&taught(seed));
        robot.set_network(taught(seed + 6).network);
        robot.go_to(&stops(&[("1", 0.0)])).unwrap();
        run_until(&mut errands, &mut robot, |robot| robot.status().is_over());
        assert!(
            matches!(robot.status().failure, Some(Failure::NotOnRoute | Failure::Blocked)),
            "{}",
            robot.status()
        );
    }
}

#[test]
fn it_docks_at_a_marker_and_at_a_board() {
    for seed in 0..8 {
        let docked = DockTrial::teach(by_markers(), seed, seed % 2 == 1, None).unwrap().dock(0).unwrap();
        assert!(docked.is_true(), "seed {seed}: {docked:?}");
    }
}

/// A corridor along the x axis, with these markers every 2.5 m on alternate walls.
struct Corridor<'a>(&'a [u32]);

impl Corridor<'_> {
    /// A lesson by exact senses from corner to corner, in which each of these is given its name.
    fn lesson(&self, corners: &[(f64, f64, Option<&str>)]) -> Recording {
        let mut robot = Foraging::new(Role::Pupil, Settings::default(), 0).unwrap();
        robot.start_recording().unwrap();
        let (mut pose, mut time) = (Pose::new(corners[0].0, corners[0].1, 0.0), 0.0);
        for &(x, y, name) in corners {
            while (Point::new(x, y) - pose.position()).norm() > 0.02 {
                let bearing = pose.bearing_to(Point::new(x, y));
                (pose, time) = (
                    pose.advanced(if bearing.abs() < 0.01 { 0.025 } else { 0.0 }, bearing.clamp(-0.08, 0.08)),
                    time + 0.1,
                );
                robot.step(&self.senses(time, pose));
            }
            name.into_iter().for_each(|name| drop(robot.name_place(name, false).unwrap()));
        }
        robot.recording().unwrap()
    }

    fn senses(&self, time: f64, pose: Pose) -> Senses {
        let (mut senses, mut sightings) = (Senses::at(time), vec![]);
        for (index, &id) in self.0.iter().enumerate() {
            let side = if index % 2 == 0 { 1.0 } else { -1.0 };
            let at = pose.to_local(Point::new(2.5 * index as f64, 0.8 * side));
            if at.coords.norm() < 3.0 && at.y.abs() < 0.55 * at.x {
                senses.facings.push(Facing {
                    sighting: sightings.len(),
                    angle: -side * std::f64::consts::FRAC_PI_2 - pose.yaw,
                    variance: 1e-4,
                });
                sightings.push(Sighting::round(id, at.coords.norm(), at.y.atan2(at.x), 0.03));
            }
        }
        (senses.sightings, senses.odometry) =
            (Reading::new(time, sightings), Reading::new(time, Odometry { pose, ..Default::default() }));
        senses
    }
}

const IDS: [u32; 13] = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14];

fn saved(lessons: &[Recording]) -> Collection {
    let mut collection = Collection::default();
    lessons
        .iter()
        .enumerate()
        .for_each(|(index, lesson)| collection.save(&index.to_string(), lesson).unwrap());
    collection
}

fn distance(collection: &Collection, from: &str, to: &str) -> Option<f64> {
    Network::new(collection, &Settings::default()).distance(from, to).map(f64::round)
}

#[test]
fn corridors_with_the_same_markers_but_one_do_not_join() {
    let mut alike = IDS;
    alike[9] = 40;
    let first = Corridor(&IDS).lesson(&[(0.0, 0.0, Some("a")), (28.0, 0.0, None)]);
    let second = |ids| Corridor(ids).lesson(&[(30.0, 0.0, Some("b")), (3.0, 0.0, None)]);
    assert_eq!(distance(&saved(&[first.clone(), second(&IDS)]), "a", "b"), Some(30.0));
    assert_eq!(distance(&saved(&[first, second(&alike)]), "a", "b"), None);
}

#[test]
fn ids_that_come_round_again_join_at_no_place() {
    let ids: Vec<u32> = (0..24).map(|index| 2 + index % 6).collect();
    let long = Corridor(&ids).lesson(&[(0.0, 0.0, Some("a")), (55.0, 0.0, None)]);
    let short = Corridor(&ids).lesson(&[(16.0, 0.0, None), (36.0, 0.0, Some("b"))]);
    assert_eq!(distance(&saved(&[long, short]), "a", "b"), None);
}

#[test]
fn a_route_that_comes_back_on_itself_is_cut_short() {
    let tour = Corridor(&IDS).lesson(&[(0.0, 0.0, Some("a")), (28.0, 0.0, None), (6.0, 0.1, Some("b"))]);
    assert_eq!(distance(&saved(&[tour]), "a", "b"), Some(6.0));
}

#[test]
fn one_name_joins_two_routes_unless_the_place_has_been_seen_to_have_moved() {
    let first = Corridor(&IDS).lesson(&[(0.0, 0.0, Some("a")), (20.0, 0.0, Some("b"))]);
    let elsewhere = Corridor(&[20, 21, 22, 23, 24]).lesson(&[(0.0, 0.0, Some("b")), (9.0, 0.0, Some("c"))]);
    assert_eq!(distance(&saved(&[first.clone(), elsewhere]), "a", "c"), Some(29.0));
    let moved = Corridor(&IDS).lesson(&[(2.0, 0.0, None), (27.0, 0.0, Some("b"))]);
    assert_eq!(distance(&saved(&[first, moved]), "a", "b"), Some(27.0));
}

#[test]
fn a_name_that_is_corrected_or_moved_leaves_neither_its_spot_nor_its_dock() {
    let mut all = saved(&[Corridor(&IDS).lesson(&[
        (0.0, 0.0, Some("a")),
        (19.2, 0.0, Some("b")),
        (20.0, 0.0, Some("b")),
    ])]);
    assert_eq!(distance(&all, "a", "b"), Some(20.0));
    let dock =
        Some(Dock { markers: vec![DockMarker { id: 9, at: Point::new(0.5, 0.0), facing: Some(3.1) }] });
    let spot = Spot { dock, ..all.place("b").unwrap().spots[0].clone() };
    assert!(all.set_place("b", Spot { checksum: 0, ..spot.clone() }).is_err());
    all.set_place("b", spot).unwrap();
    let is_dock = |all: &Collection| Network::new(all, &Settings::default()).sketch().places[1].is_dock;
    assert!(is_dock(&all));
    all.save("on", &Corridor(&IDS).lesson(&[(2.0, 0.0, None), (27.0, 0.0, Some("b"))])).unwrap();
    assert!(!is_dock(&all));
}

#[test]
fn places_keep_their_spots_when_a_route_is_trimmed_or_taught_again_in_part() {
    let mut all = saved(&[Corridor(&IDS).lesson(&[
        (0.0, 0.0, None),
        (4.0, 0.0, Some("a")),
        (26.0, 0.0, Some("b")),
        (29.0, 0.0, None),
    ])]);
    assert!(
        all.clone().trim("0", [5.0, 0.0]).unwrap_err().to_string().contains("the place `a` is on the part")
    );
    all.trim("0", [2.0, 1.0]).unwrap();
    assert_eq!(
        (path_length(all.route("0").unwrap().path()).round(), distance(&all, "a", "b")),
        (26.0, Some(22.0))
    );

    let mut changed = IDS;
    changed[6] = 40;
    let round_a_shelf = [
        (5.0, 0.0, None),
        (13.0, 0.0, None),
        (13.0, -3.0, Some("c")),
        (14.0, -3.0, None),
        (14.0, 0.0, None),
        (24.0, 0.0, None),
    ];
    all.save_part("0", &Corridor(&changed).lesson(&round_a_shelf)).unwrap();
    assert_eq!([distance(&all, "a", "b"), distance(&all, "a", "c")], [Some(28.0), Some(12.0)]);
    let ids: Vec<u32> = all.route("0").unwrap().landmarks().iter().map(|(id, _)| *id).collect();
    assert!(!ids.contains(&IDS[6]) && ids.contains(&IDS[2]) && ids.contains(&IDS[11]), "{ids:?}");
    let stray = Corridor(&[20, 21, 22, 23]).lesson(&[(0.0, 0.0, None), (8.0, 0.0, None)]);
    assert!(all.save_part("0", &stray).unwrap_err().to_string().contains("not recognised"));
}
