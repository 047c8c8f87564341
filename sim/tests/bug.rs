//! The bumper-and-sonar navigator, judged by its true track.
#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

use std::f64::consts::FRAC_PI_2;

use nav_lib::bug::{Navigator, Settings};
use nav_lib::geometry::{Point, wrap_angle};
use nav_lib::{Action, Behaviour, Reading};
use rufa_sim::bug::{BugScenario, Conditions, Course, Layout, Method, Trial, Visitor};
use rufa_sim::{Object, Scenario, Solid, World, drive, tick};

/// An 8 m square, crossed from south to north.
fn course(boxes: &[[f64; 4]]) -> Course {
    let mut world = World::new([8.0, 8.0], [4.0, 0.5, FRAC_PI_2]);
    world.boxes = boxes.into();
    Course::new(world, Point::new(4.0, 6.0))
}

/// Walls round the goal, with a door of this width on the far side.
fn pen(door: f64) -> Course {
    let (south, west, east) = ([3.0, 5.0, 5.0, 5.1], [3.0, 5.0, 3.1, 7.0], [4.9, 5.0, 5.0, 7.0]);
    course(&[south, west, east, [3.0, 6.9, 3.4, 7.0], [3.4 + door, 6.9, 5.0, 7.0]])
}

fn ideal(course: &Course) -> Trial {
    Method::BumperAndSonar.run(course, &Conditions::default(), 0).unwrap()
}

fn navigator(course: &Course, settings: Settings) -> Navigator {
    let mut navigator = Navigator::new(settings).unwrap();
    navigator.set_goal(course.goal_from_start()).unwrap();
    navigator
}

#[track_caller]
fn assert_arrives(course: &Course, longest: f64) {
    let Trial { run, miss, .. } = ideal(course);
    assert!(run.success && miss < 0.02, "{}", run.reason);
    assert!(run.robots[0].distance < longest, "{} m", run.robots[0].distance);
}

/// `turn_count` on each straight, and the farthest that a straight is from square with the start.
fn straights(course: &Course, conditions: &Conditions, seed: u64) -> (Vec<i32>, f64) {
    let (mut scenario, mut navigator) =
        (BugScenario::new(course, conditions, seed), navigator(course, Settings::default()));
    let (mut counts, mut skew) = (vec![], 0.0_f64);
    while tick(&mut scenario, &mut [&mut navigator]).is_none() {
        let robot = &scenario.simulation().robots[0];
        if robot.velocity().speed > 0.2 {
            counts.push(navigator.turn_count());
            skew = skew.max(wrap_angle(4.0 * robot.pose().yaw).abs() / 4.0);
        }
    }
    counts.dedup();
    (counts, skew)
}

#[test]
fn round_a_box_it_counts_the_papers_turns_and_keeps_them_square() {
    let (counts, skew) = straights(&course(&[[3.0, 2.0, 5.0, 3.0]]), &Conditions::default(), 0);
    assert_eq!(counts, [1, 0, 1, 2, 1]);
    assert!(skew < 0.12, "{skew}");
}

#[test]
fn a_trap_takes_the_count_beyond_the_papers() {
    let trap = course(&[[3.0, 2.0, 3.2, 4.0], [3.0, 3.8, 5.0, 4.0], [4.8, 2.0, 5.0, 4.0]]);
    assert_eq!(straights(&trap, &Conditions::default(), 0).0, [1, 0, -1, 0, 1, 2, 1]);
    assert_arrives(&trap, 13.0);
}

#[test]
fn bound_for_the_line_it_ignores_the_end_of_the_wall() {
    // The wall's far side ends 1 m short of the line, and leads back south from there.
    let hook = course(&[[3.0, 2.0, 6.0, 2.2], [5.0, 2.0, 6.0, 4.5]]);
    assert_eq!(straights(&hook, &Conditions::default(), 0).0, [1, 0, 1, 2, 1]);
}

#[test]
fn it_rejoins_the_line_beyond_the_goal_and_comes_back() {
    let shield = course(&[[3.0, 4.0, 5.0, 4.2], [4.8, 4.0, 5.0, 7.0]]);
    assert!(ideal(&shield).run.robots[0].track.iter().any(|row| (row[1] - 4.0).abs() < 0.05 && row[2] > 7.0));
    assert_arrives(&shield, 11.0);
}

#[test]
fn a_gap_too_narrow_is_passed_by_and_one_that_just_fits_is_found() {
    assert_arrives(&course(&[[3.0, 2.0, 4.5, 3.0], [4.7, 2.0, 6.0, 3.0]]), 12.0);
    assert_arrives(&pen(0.3), 30.0);
}

#[test]
fn it_gets_through_round_objects_from_any_heading() {
    for yaw in [-3.0, -1.0, 0.3, 2.5] {
        let mut course = course(&[]);
        course.world.start = [1.0, 1.0, yaw];
        course.world.objects =
            (0..9).map(|step| Object { id: 2, at: [1.5 + 0.25 * f64::from(step), 3.4] }).collect();
        assert_arrives(&course, 11.0);
    }
}

#[test]
fn a_goal_that_cannot_be_reached_is_reported_after_two_laps() {
    let (inside_a_box, behind_a_wall) = (course(&[[3.0, 5.0, 5.0, 7.0]]), course(&[[0.0, 3.0, 8.0, 3.2]]));
    for (course, lap) in [(pen(0.0), 9.5), (pen(0.2), 9.5), (inside_a_box, 9.5), (behind_a_wall, 21.0)] {
        let run = ideal(&course).run;
        assert!(!run.success && run.reason.contains("walled off"), "{}", run.reason);
        assert!(run.robots[0].distance < 6.0 + 2.5 * lap, "{} m", run.robots[0].distance);
    }
}

#[test]
fn patience_bounds_the_time_whatever_the_world() {
    let (course, mut settings) = (course(&[[0.0, 3.0, 8.0, 3.2]]), Settings::default());
    settings.patience = 20.0;
    let mut scenario = BugScenario::new(&course, &Conditions::default(), 0);
    assert!(drive(&mut scenario, &mut [&mut navigator(&course, settings)]).reason.contains("in time"));
    assert!(scenario.simulation().time() < 35.0);
}

#[test]
fn a_wall_that_vanishes_is_left_and_a_door_that_opens_is_taken() {
    let visitor = |min: [f64; 2], max: [f64; 2], until| Visitor {
        solid: Solid::Box { min: min.into(), max: max.into() },
        stay: 0.0..until,
    };
    let mut open = course(&[]);
    open.visitors.push(visitor([0.0, 3.0], [8.0, 3.2], 20.0));
    assert_arrives(&open, 11.0);

    let mut pen = pen(0.8);
    pen.visitors.push(visitor([3.4, 6.9], [4.2, 7.0], 60.0));
    assert!(ideal(&pen).run.robots[0].distance > 15.0, "the door was shut on the first lap");
    assert_arrives(&pen, 25.0);
}

#[test]
fn generated_worlds_are_solved_with_ideal_sensors_and_with_cheap_ones() {
    let mut cheap = Conditions::default();
    (cheap.slip, cheap.mismatch, cheap.compass, cheap.sonar_noise, cheap.dropouts) =
        (0.02, 0.02, true, 0.005, 0.1);
    for layout in [Layout::Boxes, Layout::Clutter, Layout::Rooms, Layout::Corridors] {
        for seed in 0..10 {
            let course = Course::generate(layout, seed);
            for conditions in [Conditions::default(), cheap] {
                let run = Method::BumperAndSonar.run(&course, &conditions, seed).unwrap().run;
                assert!(run.success, "{layout:?} {seed} {conditions:?}: {}", run.reason);
            }
        }
    }
}

#[test]
fn with_slip_and_no_compass_the_walls_hold_its_heading() {
    let mut slipping = Conditions::default();
    (slipping.slip, slipping.smooth_walls) = (0.02, true);
    let successes = |method: Method| {
        let succeeds = |&seed: &u64| {
            method.run(&Course::generate(Layout::Rooms, seed), &slipping, seed).unwrap().run.success
        };
        (0..20).filter(succeeds).count()
    };
    let both = [Method::BumperAndSonar, Method::AsPublished].map(successes);
    assert!(both[0] >= 16 && both[1] <= 12, "{both:?}");
}

#[test]
fn unequal_wheels_defeat_the_published_form_without_a_compass_and_not_with_one() {
    let successes = |compass| {
        let mut conditions = Conditions::default();
        (conditions.mismatch, conditions.compass) = (0.03, compass);
        let run = |&seed: &u64| {
            Method::AsPublished.run(&course(&[[3.0, 2.0, 5.0, 3.0]]), &conditions, seed).unwrap().run.success
        };
        (0..20).filter(run).count()
    };
    assert!(successes(false) < 10 && successes(true) == 20);
}

#[test]
fn every_rival_works_and_the_planner_finds_the_shortest_way() {
    for seed in 0..8 {
        let course = Course::generate(Layout::Boxes, seed);
        let stretch = |method: Method, course: &Course| {
            let run = method.run(course, &Conditions::default(), seed).unwrap().run;
            assert!(run.success, "{method:?} {seed}: {}", run.reason);
            run.robots[0].distance / course.shortest_way().unwrap()
        };
        assert!((0.99..1.05).contains(&stretch(Method::Wavefront, &course)));
        for method in [Method::TwoBumpers, Method::TwoSonars, Method::Wavefront, Method::InformedWavefront] {
            stretch(method, &course.clone().changing(seed));
        }
    }
}

#[test]
fn a_silent_sensor_stops_it_and_is_named() {
    let course = course(&[]);
    let (mut scenario, mut navigator) =
        (BugScenario::new(&course, &Conditions::default(), 0), navigator(&course, Settings::default()));
    (0..10).for_each(|_| drop(tick(&mut scenario, &mut [&mut navigator])));
    let mut senses = scenario.sense(0);
    assert_ne!(navigator.step(&senses), Action::Stop);
    senses.sonars[0].range = Reading::Stale;
    assert_eq!(navigator.step(&senses), Action::Stop);
    assert_eq!(navigator.status().reason, "waiting for the left sonar");
    assert!(navigator.set_goal(Point::new(f64::NAN, 0.0)).is_err());
}
