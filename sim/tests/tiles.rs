//! The chequered-floor carrier, judged by its true track.
#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

use nav_lib::geometry::{Point, Vector};
use nav_lib::tiles::{Carrier, Cart, Entry, Equipment, Floor, Heading, Load, Move, Place, Plan, Settings};
use nav_lib::{Action, Behaviour, Phase, Reading, Velocity};
use rufa_sim::tiles::{Conditions, Task, TileScenario, Workshop};
use rufa_sim::{Scenario, Solid, tick};

const TILE: f64 = 0.3;
const START: Place = Place { crossing: [3, 3], heading: Heading::North };
const MORNING: Load = Load { from: [3, 3], to: [9, 12] };

/// A cart at [`START`] on an empty floor, with the default settings.
fn set_up(task: Task, conditions: Conditions, seed: u64) -> (TileScenario, Carrier) {
    let floor = Floor::new([30, 60], TILE, Cart::default()).unwrap();
    let scenario = TileScenario::new(&floor, START, task, conditions, seed).unwrap();
    let carrier = scenario.carrier(Settings::default()).unwrap();
    (scenario, carrier)
}

fn shift(entries: &[(Load, f64)], seconds: f64) -> (TileScenario, Carrier) {
    let plan =
        Plan::new(entries.iter().map(|&(load, start)| Entry::new(load, start, None).unwrap()).collect());
    set_up(Task::Shift { plan, start: 0.0, seconds }, Conditions::default(), 0)
}

fn run_for(scenario: &mut TileScenario, carrier: &mut Carrier, seconds: u32) {
    (0..20 * seconds).for_each(|_| assert_eq!(tick(scenario, &mut [carrier]), None));
}

/// Where the cart truly is, in tiles.
fn truth(scenario: &TileScenario) -> Point {
    scenario.simulation().robots[0].pose().position() / TILE
}

fn leave_a_crate(scenario: &mut TileScenario, at: [f64; 2]) {
    scenario.simulation_mut().arena.movable.push(Solid::Disc { centre: Point::from(at) * TILE, radius: 0.2 });
}

#[test]
fn the_sensor_reads_the_papers_signals_exactly() {
    let codes = |goal| {
        let (mut scenario, _) = set_up(Task::Trip(goal), Conditions::default(), 0);
        let (run, signals) = scenario.run(&mut scenario.carrier(Conditions::default().settings()).unwrap());
        assert!(run.success && scenario.tally().worst_stop < 0.02);
        signals.iter().map(|signal| signal.read.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(codes([9, 12]), ["101010101(0)", "010(1)", "101010(1)"]);
    assert_eq!(codes([0, 12])[1], "101(0)");
}

#[test]
fn it_keeps_to_its_seam_where_its_wheels_alone_would_end_ten_tiles_off() {
    let mut conditions = Conditions::default();
    conditions.mismatch = 0.02;
    for seed in 0..6 {
        let (mut scenario, mut carrier) = set_up(Task::Trip([3, 58]), conditions, seed);
        assert!(scenario.run(&mut carrier).0.success);
        assert!(scenario.tally().worst_drift < 0.2, "{:?}", scenario.tally());
    }
}

#[test]
fn a_whole_shift_has_no_collision_and_every_stop_on_its_crossing() {
    let (workshop, conditions) = (Workshop::read(None).unwrap(), Conditions::workshop());
    let task =
        Task::Shift { plan: workshop.read_plan(None).unwrap(), start: 8.0 * 3600.0, seconds: 8.0 * 3600.0 };
    let mut scenario = TileScenario::new(&workshop.floor, START, task, conditions, 0).unwrap();
    let mut carrier = scenario.carrier(Settings::default()).unwrap();
    let (run, signals) = scenario.run(&mut carrier);
    let tally = scenario.tally();
    assert!(run.success, "{}", run.reason);
    assert!(tally.loads > 180 && tally.waits > 100 && tally.worst_stop < 0.2, "{tally:?}");
    assert!(signals.iter().filter(|signal| signal.read != signal.expected).count() > 20, "the dirt was met");
}

#[test]
fn stains_that_pass_for_seams_do_not_end_a_shift() {
    let (workshop, mut conditions) = (Workshop::read(None).unwrap(), Conditions::workshop());
    conditions.dirt = 0.2;
    for seed in [23, 27] {
        let plan = workshop.read_plan(None).unwrap();
        let task = Task::Shift { plan, start: 8.0 * 3600.0, seconds: 8.0 * 3600.0 };
        let mut scenario = TileScenario::new(&workshop.floor, START, task, conditions, seed).unwrap();
        let run = scenario.run(&mut scenario.carrier(Settings::default()).unwrap()).0;
        assert!(run.success, "seed {seed}: {}", run.reason);
    }
}

#[test]
fn a_shove_is_corrected_or_stops_the_cart_but_never_gives_a_wrong_stop() {
    let outcome = |shove: [f64; 2], after| {
        let (mut scenario, mut carrier) = set_up(Task::Trip([12, 22]), Conditions::default(), 0);
        run_for(&mut scenario, &mut carrier, after);
        scenario.shove(Vector::from(shove));
        // The judge would end the run at a corner that the cart has not yet had time to correct.
        while !carrier.status().is_over() {
            tick(&mut scenario, &mut [&mut carrier]);
        }
        let (status, miss) = (carrier.status(), (truth(&scenario) - Point::new(12.0, 22.0)).norm());
        let arrived = status.phase == Phase::Succeeded;
        assert!(
            if arrived { miss < 0.25 } else { status.reason.starts_with("lost") },
            "{shove:?} after {after} s: {miss}"
        );
        arrived
    };
    for after in [2, 9, 17, 30, 42] {
        for size in [-1.0, -0.8, -0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.8, 1.0] {
            outcome([0.0, size], after);
            outcome([size, 0.0], after);
        }
    }
    assert!(outcome([0.0, 0.3], 17) && outcome([0.0, -0.3], 17));
    assert!(!outcome([0.0, 1.0], 17) && !outcome([1.0, 0.0], 17));
}

#[test]
fn a_stuck_floor_sensor_stops_the_cart_within_seven_tiles() {
    let (mut scenario, mut carrier) = set_up(Task::Trip([3, 50]), Conditions::default(), 0);
    while !carrier.status().is_over() {
        let mut senses = scenario.sense(0);
        senses.floor = Reading::new(senses.time, 1.0);
        let wheels = scenario.simulation().robots[0].spec.drive.velocity_for(carrier.step(&senses));
        scenario.simulation_mut().advance(&[wheels]);
    }
    assert!(carrier.status().reason.starts_with("lost") && truth(&scenario).y < 10.0);
    assert_eq!((carrier.step(&scenario.sense(0)), carrier.progress().place), (Action::Stop, None));
}

#[test]
fn a_cart_that_is_driven_away_by_hand_does_not_find_its_own_way_back() {
    let (mut scenario, mut carrier) = set_up(Task::Trip([3, 50]), Conditions::default(), 0);
    run_for(&mut scenario, &mut carrier, 2);
    for _ in 0..60 {
        carrier.step(&scenario.sense(0));
        scenario.simulation_mut().advance(&[Velocity::new(0.2, 0.3)]);
    }
    assert!(carrier.status().reason.contains("moved off its route"), "{}", carrier.status());
}

#[test]
fn a_start_that_is_one_tile_out_is_noticed_even_on_the_shortest_trip() {
    let (mut scenario, mut carrier) = set_up(Task::Trip([3, 4]), Conditions::default(), 0);
    scenario.shove(Vector::x());
    let (run, signals) = scenario.run(&mut carrier);
    assert!(run.reason.starts_with("lost"), "{}: {signals:?}", run.reason);
}

#[test]
fn only_the_sonar_that_faces_the_way_stops_it_and_it_goes_on_when_that_is_clear() {
    for (goal, ahead, behind) in [([3, 12], 11.0, -0.5), ([3, 0], -2.2, 6.5)] {
        let (mut scenario, _) = set_up(Task::Trip(goal), Conditions::default(), 0);
        let mut settings = Conditions::default().settings();
        settings.reroute_after = 0.0;
        let mut carrier = scenario.carrier(settings).unwrap();
        leave_a_crate(&mut scenario, [3.0, behind]);
        leave_a_crate(&mut scenario, [3.0, ahead]);
        run_for(&mut scenario, &mut carrier, 100);
        assert_eq!(carrier.status().states, ["Errand", "Wait"]);
        assert!((4.8..5.1).contains(&(truth(&scenario).y - ahead).abs()), "{}", truth(&scenario));

        scenario.simulation_mut().arena.movable.pop();
        assert!(scenario.run(&mut carrier).0.success);
    }
}

#[test]
fn a_cart_that_has_drifted_in_an_aisle_does_not_wait_for_the_rack_to_go() {
    let mut floor = Floor::new([30, 60], TILE, Cart::default()).unwrap();
    floor.add_equipment(Equipment::rectangle(Point::new(5.3, 0.0), Point::new(8.0, 20.0))).unwrap();
    let mut scenario =
        TileScenario::new(&floor, START, Task::Trip([3, 40]), Conditions::default(), 0).unwrap();
    let mut carrier = scenario.carrier(Settings::default()).unwrap();
    scenario.shove(Vector::x() * 0.35);
    run_for(&mut scenario, &mut carrier, 3);
    assert_eq!(scenario.tally().waits, 0);
    assert!(truth(&scenario).y > 4.0);
}

#[test]
fn after_its_wait_it_goes_round_what_stays_in_the_way() {
    for aside in [-1.5, 0.0, 1.5] {
        let (mut scenario, mut carrier) = set_up(Task::Trip([3, 30]), Conditions::default(), 0);
        leave_a_crate(&mut scenario, [3.0 + aside, 16.0]);
        let run = scenario.run(&mut carrier).0;
        assert!(run.success && scenario.simulation().time() < 300.0, "{aside}: {}", run.reason);
    }
}

#[test]
fn the_judge_sees_a_collision_when_the_sonar_is_deaf() {
    let mut deaf = Conditions::default();
    deaf.dropouts = 1.0;
    let (mut scenario, mut carrier) = set_up(Task::Trip([3, 30]), deaf, 0);
    leave_a_crate(&mut scenario, [5.0, 16.0]);
    assert!(scenario.run(&mut carrier).0.reason.contains("collision"));
}

#[test]
fn it_comes_back_in_reverse_and_finishes_a_load_before_the_plan_changes() {
    let afternoon = Load { from: [20, 12], to: [20, 3] };
    // The second load is picked up by about 130 s, and is under way when the plan changes.
    let (mut scenario, mut carrier) = shift(&[(MORNING, 0.0), (afternoon, 135.0)], 200.0);
    let (run, signals) = scenario.run(&mut carrier);
    let story: Vec<&str> = run.notes.iter().map(|note| &note.text[15..]).collect();
    assert_eq!(story, ["from (3, 3) to (9, 12)", "from (3, 3) to (9, 12)", "from (20, 12) to (20, 3)"]);
    assert!(run.notes[1].time > 135.0);
    assert!(signals.iter().any(|signal| matches!(signal.step, Move::Drive(..0))));
    // It may look round at a crossing, but never leaves one having turned about.
    for turns in signals.split(|signal| matches!(signal.step, Move::Drive(_))) {
        let lefts = turns.iter().filter(|signal| signal.step == Move::Left).count();
        assert!(lefts.abs_diff(turns.len() - lefts) <= 1, "{turns:?}");
    }
}

#[test]
fn after_a_restart_it_goes_on_from_a_stop_and_asks_if_it_was_moving() {
    let (mut scenario, mut carrier) = shift(&[(MORNING, 0.0)], 30.0);
    let restart = |scenario: &TileScenario, old: &Carrier| {
        let mut new = scenario.carrier(Settings::default()).unwrap();
        new.resume(old.progress()).unwrap();
        new
    };
    run_for(&mut scenario, &mut carrier, 5);
    carrier = restart(&scenario, &carrier);
    run_for(&mut scenario, &mut carrier, 13);
    assert_eq!((carrier.progress().place, carrier.progress().load), (None, Some(MORNING)));

    carrier = restart(&scenario, &carrier);
    run_for(&mut scenario, &mut carrier, 5);
    assert_eq!(
        (carrier.status().phase, scenario.simulation().robots[0].velocity().speed),
        (Phase::Idle, 0.0)
    );

    scenario.shove(Point::new(3.0, 6.0) - truth(&scenario));
    carrier.set_place(Place { crossing: [3, 6], ..START }).unwrap();
    assert!(scenario.run(&mut carrier).0.success);
    assert_eq!(scenario.tally().loads, 1);
}

#[test]
fn any_size_of_tile_and_any_sound_sensor_offset_will_do() {
    for (tile, sensor_offset) in [(0.05, 1.5), (0.5, 1.7), (0.3, 2.5), (2.0, 1.5), (0.3, 3.5)] {
        let mut cart = Cart::default();
        cart.sensor_offset = sensor_offset;
        let floor = Floor::new([12, 12], tile, cart).unwrap();
        let mut scenario =
            TileScenario::new(&floor, START, Task::Trip([0, 12]), Conditions::default(), 0).unwrap();
        let (run, signals) = scenario.run(&mut scenario.carrier(Conditions::default().settings()).unwrap());
        assert!(run.success && signals.len() == 3, "{tile} {sensor_offset}: {}", run.reason);
        assert!(
            signals.iter().all(|signal| signal.read == signal.expected),
            "{tile} {sensor_offset}: {signals:?}"
        );
    }
}

#[test]
fn told_nothing_it_learns_unequal_wheels_and_need_not_learn_them_again() {
    let mut conditions = Conditions::default();
    conditions.mismatch = 0.05;
    let (mut scenario, mut carrier) = set_up(Task::Trip([20, 40]), conditions, 0);
    let (run, first_moves) = scenario.run(&mut carrier);
    let wheels = carrier.wheels().unwrap();
    // The wheels are 2.56 tiles apart.
    assert!(run.success && (wheels.veer.abs() - 0.05 / 2.56).abs() < 0.002, "{wheels:?}");

    let (mut scenario, mut carrier) = set_up(Task::Trip([20, 40]), conditions, 0);
    carrier.set_wheels(wheels).unwrap();
    carrier.set_place(START).unwrap();
    let (run, moves) = scenario.run(&mut carrier);
    assert!(run.success && moves.len() < first_moves.len(), "{} {}", moves.len(), first_moves.len());
}

#[test]
fn with_narrow_sonars_it_goes_slowly_enough_to_hurt_nobody() {
    let mut conditions = Conditions::workshop();
    (conditions.sonar_cone, conditions.people) = (0.5, 12);
    let tally = |settings: Settings| {
        let plan = Plan::new(vec![Entry::new(MORNING, 0.0, None).unwrap()]);
        let (floor, task) = (
            Floor::new([14, 14], TILE, Cart::default()).unwrap(),
            Task::Shift { plan, start: 0.0, seconds: 1800.0 },
        );
        let mut scenario = TileScenario::new(&floor, START, task, conditions, 0).unwrap();
        scenario.run(&mut scenario.carrier(settings).unwrap());
        scenario.tally()
    };
    let (told, untold) = (tally(conditions.settings()), tally(Settings::default()));
    assert!(told.touches > 0 && told.collisions == 0 && untold.collisions == 1, "{told:?} {untold:?}");
}
