//! What must hold of each reader for any bytes: it does not panic, and what it accepts can be used.

// It serves rufa's own checks, and is no part of what a release promises to keep.
#![doc(hidden)]

#[cfg(test)]
mod tests;

use std::io::Write as _;
use std::path::Path;

use crc::{CRC_16_IBM_3740, CRC_32_ISO_HDLC, Crc};
use nav_lib::ant::{Foraging, Role, Route, Settings};
use nav_lib::situational::{self, Goal, Planner};
use nav_lib::{Behaviour, Odometry, Reading, Senses};
use rufa_bags::{Bag, messages};
use rufa_files::{FileError, decode_text};
use rufa_sim::{MapFile, RuleFiles};
use tempfile::NamedTempFile;

/// Says whether the bytes were accepted.
pub type Reader = fn(&[u8]) -> bool;

pub const READERS: [(&str, Reader); 4] = [("route", route), ("rules", rules), ("map", map), ("bag", bag)];

/// The bytes as a route, and as the body of one: no fuzzer would guess the checksums.
fn route(bytes: &[u8]) -> bool {
    let routes = [
        Route::from_bytes(bytes),
        Route::from_bytes(&sealed(bytes, 1)),
        Route::from_bytes(&sealed(bytes, 2)),
    ];
    for route in routes.iter().flatten() {
        assert_eq!(Route::from_bytes(&route.to_bytes()).as_ref(), Ok(route));
        assert!(!route.to_string().is_empty());
        let mut forager = Foraging::new(Role::Forager, Settings::default(), 0).expect("sound settings");
        for packet in route.packets() {
            forager.hear(&packet).expect("its own packets");
        }
        step(&mut forager);
    }
    routes[0].is_ok()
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
    step(&mut planner);
}

fn bag(bytes: &[u8]) -> bool {
    let file = saved(bytes);
    let Ok(bag) = Bag::open(file.path()) else { return false };
    if let Ok((track, _)) = bag.track(None, "--topic") {
        assert!(track.iter().flatten().all(|number| number.is_finite()));
    }
    let outcome = bag.read(|record| {
        let senses = record.decode::<messages::Senses>().map(|message| Senses::from(&message));
        assert!(senses.iter().all(|senses| senses.time.is_finite()));
        Ok::<(), FileError>(())
    });
    outcome.is_ok()
}

/// A few ticks of standing still, on none of which the wheels may be asked for NaN.
fn step(behaviour: &mut dyn Behaviour) {
    for tick in 0..5 {
        let mut senses = Senses::at(0.1 * f64::from(tick));
        senses.odometry = Reading::new(senses.time, Odometry::default());
        senses.heading = Reading::new(senses.time, 0.0);
        senses.sightings = Reading::new(senses.time, vec![]);
        if let nav_lib::Action::Velocity(velocity) = behaviour.step(&senses) {
            assert!(velocity.is_finite());
        }
    }
}

fn saved(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().expect("a temporary file");
    file.write_all(bytes).expect("room on the disk");
    file
}
