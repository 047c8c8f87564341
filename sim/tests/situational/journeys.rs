//! The planner drives the simulated robot.

use nav_lib::geometry::Point;
use nav_lib::random::{stream, uniform};
use nav_lib::situational::rules::{Rule, Rulebook};
use nav_lib::situational::{Goal, GoalError, Map, Planner, Settings, Way};
use nav_lib::{Action, Behaviour as _, Phase, Reading};
use rand::Rng as _;
use rufa_sim::situational::{Closure, Conditions, Journey, MapFile, RandomJourney, RoadName, RuleFiles};
use rufa_sim::{Run, Scenario as _, Solid, tick};

struct Trip {
    file: MapFile,
    conditions: Conditions,
    rules: Rulebook,
    seed: u64,
}

impl Trip {
    fn on(file: MapFile) -> Self {
        Self {
            file,
            conditions: Conditions::default(),
            rules: RuleFiles::built_in().unwrap().book().clone(),
            seed: 0,
        }
    }

    fn paper() -> Self {
        Self::on(MapFile::example().unwrap())
    }

    fn route(mut self, route: &[u32]) -> Self {
        self.file.route = route.into();
        self
    }

    fn block(mut self, roads: &str) -> Self {
        self.conditions.closures.extend(roads.split(' ').map(|road| road.parse::<Closure>().unwrap()));
        self
    }

    fn rule(mut self, name: &str, level: u8, conditions: &str, effects: &str) -> Self {
        self.rules.amend(Rulebook::new([], [Rule::parse(name, level, conditions, effects).unwrap()]));
        self
    }

    fn set_up(&self) -> (Journey, Planner) {
        let journey = Journey::new(self.file.clone(), self.conditions.clone(), self.seed).unwrap();
        let planner = journey.planner(&self.rules, Settings::default()).unwrap();
        (journey, planner)
    }

    fn drive(&self) -> (Run, Planner) {
        let (mut journey, mut planner) = self.set_up();
        (journey.drive(&mut planner), planner)
    }

    /// Drives with one more thing on the floor.
    fn drive_past(&self, solid: Solid) -> (Run, Planner) {
        let (mut journey, mut planner) = self.set_up();
        journey.simulation_mut().arena.movable.push(solid);
        (journey.drive(&mut planner), planner)
    }
}

#[track_caller]
fn assert_arrives((run, planner): &(Run, Planner), visited: &[u32]) {
    assert!(run.success, "{} after {:?}", run.reason, planner.visited());
    assert_eq!((planner.visited(), run.robots[0].contacts), (visited, 0));
}

fn tells(run: &Run, text: &str) -> bool {
    run.notes.iter().any(|note| note.text.contains(text))
}

#[test]
fn the_papers_experiment_is_driven_with_every_kind_of_controller() {
    let mut trip = Trip::paper().block("7-13");
    trip.conditions.obstacles.push(RoadName(5, 2));
    let driven = trip.drive();
    assert_arrives(&driven, &[5, 2, 3, 6, 7, 11, 13, 15]);
    for controller in ["line", "wall", "azimuth", "left", "right", "straight", "pass"] {
        assert!(tells(&driven.0, &format!("sat(controller.{controller}) = 1")), "{controller}");
    }
}

#[test]
fn a_route_may_name_only_some_landmarks_and_cross_itself() {
    assert_arrives(&Trip::paper().route(&[1, 6, 2, 6, 10]).drive(), &[1, 2, 3, 6, 3, 2, 3, 6, 7, 10]);
    assert_arrives(&Trip::paper().route(&[7]).drive(), &[7]);
}

#[test]
fn a_landmark_that_is_cut_off_is_left_out() {
    assert_arrives(&Trip::paper().route(&[6, 7, 10, 11, 13]).block("7-10").drive(), &[6, 7, 11, 13]);
    assert_arrives(&Trip::paper().route(&[6, 7, 10, 7]).block("7-10").drive(), &[6, 7]);
}

#[test]
fn with_no_way_left_it_stops_and_names_the_closed_roads() {
    let (run, _) = Trip::paper().route(&[6, 13]).block("7-13 11-13 8-13").drive();
    assert!(
        !run.success && run.reason.ends_with("no way to 13; closed roads: 7-13, 8-13, 11-13"),
        "{}",
        run.reason
    );
}

#[test]
fn a_closed_road_is_tried_again_later() {
    // It learns of 8-12 at 8, and hears it open while it waits there.
    assert_arrives(&Trip::paper().route(&[6, 12]).block("8-12:40").drive(), &[6, 8, 12]);
    // Here it has left 7 by the time that 7-13 opens.
    let (run, planner) = Trip::paper().route(&[7, 13]).block("7-13:30 11-13 8-13").drive();
    assert!(
        run.success && tells(&run, "try the closed roads again") && planner.visited().ends_with(&[7, 13])
    );
}

#[test]
fn a_wide_obstacle_is_passed_on_its_open_side() {
    let driven = Trip::paper()
        .route(&[5, 2])
        .drive_past(Solid::Box { min: Point::new(1.6, 5.6), max: Point::new(2.4, 7.6) });
    assert!(driven.0.success, "{}", driven.0.reason);
    assert_eq!(driven.1.visited(), [5, 2]);
}

#[test]
fn a_road_that_cannot_be_passed_is_left_for_another() {
    let barrier = Solid::Wall { start: Point::new(1.4, 0.2), end: Point::new(2.6, 0.2) };
    let (run, planner) = Trip::paper().route(&[7, 11]).drive_past(barrier);
    assert!(run.success && tells(&run, "turn back"), "{}", run.reason);
    assert_eq!(planner.visited(), [7, 13, 11]);
}

#[test]
fn a_landmark_with_something_on_it_is_waited_for_and_then_left_out() {
    let driven = Trip::paper()
        .route(&[7, 10, 11])
        .drive_past(Solid::Disc { centre: Point::new(0.0, 2.0), radius: 0.15 });
    assert!(tells(&driven.0, "turn back: blocked") && driven.1.status().phase == Phase::Succeeded);
    assert_eq!(driven.1.visited(), [7, 11]);
}

#[test]
fn an_unexpected_landmark_tells_it_where_it_is() {
    let mut trip = Trip::paper().route(&[3, 6, 7, 11]);
    trip.conditions.misplaced = Some(10);
    let driven = trip.drive();
    assert_arrives(&driven, &[3, 7, 6, 7, 11]);
    assert!(tells(&driven.0, "by marker 7"));
}

#[test]
fn a_robot_that_is_not_told_where_it_is_looks_round_or_says_that_it_is_lost() {
    for (missed, ending) in [(0.0, "arrived"), (1.0, "lost")] {
        let mut trip = Trip::paper().route(&[7, 15]);
        (trip.conditions.missed, trip.conditions.misplaced) = (missed, Some(7));
        let mut planner = Planner::new(trip.file.map.clone(), &trip.rules, Settings::default()).unwrap();
        planner.start(Goal::route([15])).unwrap();
        let run = trip.set_up().0.drive(&mut planner);
        assert!(run.reason.starts_with(ending), "{}", run.reason);
    }
}

#[test]
fn a_missed_landmark_is_reached_through_attention() {
    let mut trip = Trip::paper().route(&[2, 3, 6]);
    trip.conditions.missed = 1.0;
    let driven = trip.drive();
    assert_arrives(&driven, &[2, 3, 6]);
    assert!(tells(&driven.0, "stage 1 from 3 to 6: landmark_3 0.6"));
}

#[test]
fn the_rules_decide() {
    let detour = "landmark_7 is high and sat(towards.13)";
    let trip = Trip::paper().route(&[6, 7, 13]).rule("avoid 7-13", 3, detour, "sat(towards.11) = 1");
    assert_arrives(&trip.drive(), &[6, 7, 11, 13]);

    let seconds = |trip: Trip| trip.route(&[5, 2]).drive().0.robots[0].track.last().unwrap()[0];
    assert!(
        seconds(Trip::paper().rule("cruise", 0, "close_ahead is low", "speed = 0.1"))
            > 2.0 * seconds(Trip::paper())
    );

    let (run, _) =
        Trip::paper().rule("cross when it is safe", 1, "event(lost)", "sat(task.cross) = 1").drive();
    assert!(
        run.reason.starts_with("stuck at landmark 5 with the task `wait`") && run.robots[0].distance < 0.1
    );
}

#[test]
fn a_second_goal_is_refused_until_the_first_is_cancelled() {
    let (mut journey, mut planner) = Trip::paper().route(&[5, 2, 1]).set_up();
    (0..100).for_each(|_| assert_eq!(tick(&mut journey, &mut [&mut planner]), None));
    assert_eq!(planner.start(Goal::route([4])), Err(GoalError::Busy));
    planner.cancel();
    assert_eq!(planner.step(&journey.sense(0)), Action::Stop);
    planner.start(Goal::route([1])).unwrap();
    assert_arrives(&(journey.drive(&mut planner), planner), &[2, 1]);
}

#[test]
fn it_stands_still_while_a_sense_is_stale() {
    let (mut journey, mut planner) = Trip::paper().set_up();
    (0..100).for_each(|_| drop(tick(&mut journey, &mut [&mut planner])));
    let mut senses = journey.sense(0);
    senses.heading = Reading::Stale;
    assert_eq!(
        (planner.step(&senses), planner.status().reason.as_str()),
        (Action::Stop, "waiting for the compass")
    );
    assert!(journey.drive(&mut planner).success);
}

#[test]
fn exploring_learns_every_road_and_how_it_is_driven() {
    let mut trip = Trip::paper().route(&[5, 15]);
    trip.conditions.explore = true;
    let (run, planner) = trip.drive();
    assert!(run.success, "{}", run.reason);
    let (learnt, truth) = (planner.map(), &trip.file.map);
    assert_eq!(learnt.roads().count(), truth.roads().count());
    for road in truth.roads() {
        let known = learnt.road(road.from, road.to).unwrap();
        assert!(((known.end - known.start) - (road.end - road.start)).norm() < 0.05, "{known:?}");
        assert_eq!(known.way == Way::Line, road.way == Way::Line, "{known:?}");
    }
    assert_eq!(learnt.road(11, 13).unwrap().way, Way::Wall);
}

#[test]
fn on_random_maps_it_arrives_exactly_when_a_way_exists() {
    let mut trip = Trip::paper();
    for seed in 0..40_u64 {
        let random = RandomJourney::new(seed, 0.0).unwrap();
        (trip.file, trip.conditions, trip.seed) = (random.file.clone(), random.conditions.clone(), seed);
        (trip.conditions.noise, trip.conditions.missed) =
            if seed.is_multiple_of(2) { (false, 0.0) } else { (true, 0.1) };
        let (run, _) = trip.drive();
        let expected = if random.has_way_from(random.file.route[0]) { "arrived" } else { "no way" };
        assert!(run.reason.contains(expected), "seed {seed}: {}", run.reason);
    }
}

/// Landmarks that coincide, nearly coincide or stand far apart, and roads that cross or run one way.
fn tangle(seed: u64) -> MapFile {
    let (mut random, mut map, mut at) = (stream(seed, 0), Map::default(), Point::new(-3.0, 500.0));
    for id in 0..9 {
        let reach = [0.0, 0.03, 0.1, 0.3, 1.0, 3.0, 20.0][random.random_range(0..7)];
        at += nav_lib::geometry::unit(uniform(&mut random, 0.0, 6.3)) * reach;
        map.add_landmark(id, at).unwrap();
    }
    for from in 0..9 {
        map.add_one_way_road(from, (from + 1) % 9, Way::Azimuth).unwrap();
        map.add_one_way_road(from, (from + random.random_range(1..9)) % 9, Way::Azimuth).unwrap();
    }
    let mut file = MapFile::new(map);
    file.route = (0..5).map(|_| random.random_range(0..9)).collect();
    file.route.dedup();
    file
}

#[test]
fn any_graph_is_driven_along_its_roads() {
    let mut trip = Trip::paper();
    for seed in 0..60 {
        trip.file = tangle(seed);
        let (run, planner) = trip.drive();
        assert!(run.success, "seed {seed}: {}", run.reason);
        assert!(
            planner.visited().windows(2).all(|ends| trip.file.map.road(ends[0], ends[1]).is_some()),
            "seed {seed}"
        );
        let mut track = run.robots[0].track.iter().peekable();
        for &id in planner.visited() {
            let at = trip.file.map.position(id).unwrap();
            while track.next_if(|row| (Point::new(row[1], row[2]) - at).norm() > 0.2).is_some() {}
            assert!(track.peek().is_some(), "seed {seed}: the track does not pass {id}");
        }
    }
}

#[test]
fn a_one_way_road_into_a_dead_end_is_not_taken() {
    let mut file = MapFile::example().unwrap();
    file.map.add_landmark(20, Point::new(6.0, 8.0)).unwrap();
    file.map.add_one_way_road(4, 20, Way::Azimuth).unwrap();
    assert_arrives(&Trip::on(file).route(&[4, 20, 5]).drive(), &[4, 5]);
}

#[test]
fn with_no_compass_it_finds_its_heading_by_a_marker_or_says_that_it_cannot() {
    let mut trip = Trip::paper().block("7-13");
    (trip.conditions.no_compass, trip.conditions.noise, trip.file.facing) = (true, true, 2.0);
    let ending = |trip: &Trip| {
        let (mut journey, mut planner) = trip.set_up();
        journey.drive(&mut planner)
    };
    assert!(ending(&trip).success);
    trip.conditions.missed = 1.0;
    let run = ending(&trip);
    assert!(run.reason.contains("no marker shows which way"), "{}", run.reason);
    let (track, from) = (&run.robots[0].track, run.robots[0].track[0]);
    assert!(track.iter().all(|row| (row[1] - from[1]).hypot(row[2] - from[2]) < 0.5), "it left its junction");
}

#[test]
fn with_no_compass_it_steps_out_to_see_a_marker_that_is_just_too_far() {
    let mut map = Map::default();
    [(1, 0.0), (2, 3.2)].into_iter().for_each(|(id, x)| map.add_landmark(id, Point::new(x, 0.0)).unwrap());
    map.add_road(1, 2, Way::Azimuth).unwrap();
    for facing in [0.0, 1.2, -2.7] {
        let mut trip = Trip::on(MapFile::new(map.clone())).route(&[1, 2]);
        (trip.conditions.no_compass, trip.file.facing) = (true, facing);
        assert_arrives(&trip.drive(), &[1, 2]);
    }
}

#[test]
fn with_no_compass_it_learns_how_far_its_wheels_turn_before_it_sets_out() {
    // Each begins with a large turn, on wheels of the wrong size, towards a marker that is never seen.
    for seed in [243, 297] {
        let RandomJourney { file, conditions, .. } = RandomJourney::new(seed, 0.0).unwrap();
        let mut trip = Trip { conditions, seed, ..Trip::on(file) };
        (trip.conditions.no_compass, trip.conditions.noise, trip.conditions.missed) = (true, true, 0.1);
        trip.conditions.among_smooth_walls = Some(1.0);
        let run = trip.drive().0;
        assert!(run.success, "seed {seed}: {}", run.reason);
    }
}

#[test]
fn it_goes_a_longer_way_than_down_a_one_way_road_with_a_single_exit() {
    let mut map = Map::default();
    for (id, at) in [(1, [0.0, 0.0]), (2, [2.5, 0.0]), (3, [5.0, 0.0]), (4, [2.5, 2.5])] {
        map.add_landmark(id, at.into()).unwrap();
    }
    map.add_one_way_road(1, 2, Way::Azimuth).unwrap();
    [(2, 3), (1, 4), (4, 3)].into_iter().for_each(|(from, to)| map.add_road(from, to, Way::Azimuth).unwrap());
    let trip = Trip::on(MapFile::new(map)).route(&[1, 3]).block("2-3");
    let arrives = |weighs: bool| {
        let (mut journey, mut settings) = (trip.set_up().0, Settings::default());
        settings.weigh_one_way_roads = weighs;
        let mut planner = journey.planner(&trip.rules, settings).unwrap();
        journey.drive(&mut planner).success
    };
    assert_eq!([true, false].map(arrives), [true, false]);
}
