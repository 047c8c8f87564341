//! What must hold of each reader for any bytes: it does not panic, and what it accepts can be used.

// It serves rufa's own checks, and is no part of what a release promises to keep.
#![doc(hidden)]

#[cfg(test)]
mod tests;

use std::io::Write as _;
use std::path::Path;

use crc::{CRC_16_IBM_3740, CRC_32_ISO_HDLC, Crc};
use nav_lib::ant::places::{Collection, Network};
use nav_lib::ant::{Foraging, Role, Route, Settings};
use nav_lib::geometry::Point;
use nav_lib::scenery::{COLUMNS, Field, ROWS, View};
use nav_lib::situational::{self, Goal, Planner};
use nav_lib::{Action, Behaviour, Reading, Sighting};
use rufa_bags::{Bag, messages};
use rufa_files::formats::{MapFile, RuleFiles};
use rufa_files::{FileError, decode_text};
use rufa_sim::{Roam, Scenario as _, World};
use tempfile::NamedTempFile;

/// Says whether the bytes were accepted.
pub type Reader = fn(&[u8]) -> bool;

pub const READERS: [(&str, Reader); 4] = [("route", route), ("rules", rules), ("map", map), ("bag", bag)];

/// A minute, in which the robot looks round, sets off, and may arrive or search.
const ROUTE_TICKS: u32 = 600;

/// The bytes as a route, and as the body of one: no fuzzer would guess the checksums.
fn route(bytes: &[u8]) -> bool {
    let routes = [
        Route::from_bytes(bytes),
        Route::from_bytes(&sealed(bytes, 1)),
        Route::from_bytes(&sealed(bytes, 2)),
        Route::from_bytes(&sealed(bytes, 3)),
    ];
    for route in routes.iter().flatten() {
        assert_eq!(Route::from_bytes(&route.to_bytes()).as_ref(), Ok(route));
        assert!(!route.to_string().is_empty());
        let mut forager = Foraging::new(Role::Forager, Settings::default(), 0).expect("sound settings");
        for packet in route.packets() {
            forager.hear(&packet).expect("its own packets");
        }
        simulate(&mut forager, &route.landmarks(), ROUTE_TICKS);
        join_and_edit(route);
    }
    routes[0].is_ok()
}

/// A route is joined with its twin, as a node does when it starts; and is trimmed, and spliced.
fn join_and_edit(route: &Route) {
    let mut twins = Collection::default();
    for name in ["one", "other"] {
        twins.save(name, &route.clone().into()).expect("a sound name");
    }
    assert!(Network::new(&twins, &Settings::default()).sketch().routes.len() <= 2);
    twins.trim("one", [0.3, 0.4]).ok();
    twins.save_part("other", &route.clone().into()).ok();
}

fn sealed(body: &[u8], version: u8) -> Vec<u8> {
    let body = &body[..body.len().min(229)];
    let tag = Crc::<u16>::new(&CRC_16_IBM_3740).checksum(body).to_be_bytes();
    let packet = [&[b'R', version, body.len() as u8 + 11, 0, 1], &tag[..], body].concat();
    [&packet[..], &Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(&packet).to_be_bytes()].concat()
}

fn rules(bytes: &[u8]) -> bool {
    let Ok(rules) = RuleFiles::read([saved(bytes).path()]) else { return false };
    let map = MapFile::example().expect("the built-in map");
    if rules.vet(Some(&map.map)).is_ok() {
        set_off(map, &rules);
    }
    true
}

fn map(bytes: &[u8]) -> bool {
    thread_local!(static RULES: RuleFiles = RuleFiles::built_in().expect("the built-in rules"));
    let path = Path::new("map");
    let Ok(file) = decode_text(path, bytes).and_then(|text| MapFile::parse(path, &text)) else {
        return false;
    };
    assert!(file.map.landmarks().all(|(_, at)| at.x.is_finite() && at.y.is_finite()));
    RULES.with(|rules| set_off(file, rules));
    true
}

fn set_off(file: MapFile, rules: &RuleFiles) {
    let ids = || file.map.landmarks().map(|(id, _)| id);
    let ends: Vec<u32> = ids().next().into_iter().chain(ids().last()).collect();
    let mut planner =
        Planner::new(file.map, rules.book(), situational::Settings::default()).expect("rules that were read");
    planner.stand_on(ends[0]).expect("a landmark of the map");
    planner.start(Goal::route(ends)).expect("landmarks of the map");
    simulate(&mut planner, &[], 5);
}

fn bag(bytes: &[u8]) -> bool {
    let file = saved(bytes);
    let Ok(bag) = Bag::open(file.path()) else { return false };
    if let Ok((track, _)) = bag.track(None, "--topic") {
        assert!(track.iter().flatten().all(|number| number.is_finite()));
    }
    let outcome = bag.read(|record| {
        let senses = record.decode::<messages::Senses>().map(|message| nav_lib::Senses::from(&message));
        assert!(senses.iter().all(|senses| senses.time.is_finite()));
        Ok::<(), FileError>(())
    });
    outcome.is_ok()
}

/// The robot sees those of `landmarks` that are before it, and some stripes. Its wheels may never be asked for NaN.
/// Gives the metres that it drove.
fn simulate(behaviour: &mut dyn Behaviour, landmarks: &[(u32, Point)], ticks: u32) -> f64 {
    let mut floor = Roam::new(&World::new([100.0, 100.0], [50.0, 50.0, 0.0]), 0);
    let stripes = (0..COLUMNS * ROWS).map(|cell| (cell * cell / 97) as u8).collect();
    let view = View { field: Field { width: 1.0, height: 0.75 }, shades: stripes, ..View::default() };
    for _ in 0..ticks {
        let (mut senses, pose) = (floor.perceive(0), floor.simulation().robots[0].base_odometry().pose);
        let seen = landmarks
            .iter()
            .map(|&(id, at)| Sighting::round(id, (at - pose.position()).norm(), pose.bearing_to(at), 0.125));
        senses.sightings = Reading::new(
            senses.time,
            seen.filter(|seen| seen.range < 3.0 && seen.bearing.abs() < 0.5).collect(),
        );
        senses.view = Reading::new(senses.time, view.clone());
        let action = behaviour.step(&senses);
        assert!(!matches!(action, Action::Velocity(velocity) if !velocity.is_finite()));
        let velocity = floor.simulation_mut().obey(0, action);
        floor.simulation_mut().advance(&[velocity]);
    }
    floor.simulation().robots[0].distance()
}

fn saved(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().expect("a temporary file");
    file.write_all(bytes).expect("room on the disk");
    file
}
