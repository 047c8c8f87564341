//! The same checks on seeded damage to each sample, so that `make test` needs no fuzzer.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use rufa_files::formats::fusion;
use rufa_files::yaml::Document;

use super::*;

fn document(bytes: &[u8]) -> Result<Document, FileError> {
    decode_text(Path::new("f"), bytes).and_then(|text| Document::new("f", &text))
}

fn world(bytes: &[u8]) -> bool {
    let world = document(bytes).and_then(|file| World::from_document(&file));
    world.inspect(|world| assert!(world.start_pose().is_finite())).is_ok()
}

fn compass(bytes: &[u8]) -> bool {
    let iron = document(bytes).and_then(|file| fusion::read_compass(&file));
    iron.inspect(|iron| assert!(iron.matrix.iter().chain(&iron.offset).all(|value| value.is_finite())))
        .is_ok()
}

const SAMPLES: [(Reader, &[u8]); 11] = [
    (route, include_bytes!("../../test/formats/trail-v1.route")),
    (route, include_bytes!("../../test/formats/trail-v2.route")),
    (route, include_bytes!("../../test/formats/trail-v3.route")),
    (route, include_bytes!("../../test/formats/scenes-v1.route")),
    (rules, include_bytes!("../../test/formats/rules-v1.yaml")),
    (map, include_bytes!("../../test/formats/map-v1.yaml")),
    (map, include_bytes!("../../test/formats/maze.txt")),
    (map, include_bytes!("../../test/formats/route_graph.geojson")),
    (bag, include_bytes!("../../test/formats/bag-v1.mcap")),
    (world, include_bytes!("../../test/formats/world-v1.yaml")),
    (compass, include_bytes!("../../test/formats/compass-v1.yaml")),
];

#[test]
fn every_sample_is_accepted_and_an_empty_file_is_not() {
    for (index, (reader, sample)) in SAMPLES.into_iter().enumerate() {
        assert!(reader(sample) && !reader(b""), "sample {index}");
    }
}

#[test]
fn a_sound_route_is_driven_for_metres() {
    for (_, sample) in &SAMPLES[..4] {
        let (route, mut forager) = (
            Route::from_bytes(sample).unwrap(),
            Foraging::new(Role::Forager, Settings::default(), 0).unwrap(),
        );
        route.packets().iter().for_each(|packet| drop(forager.hear(packet)));
        let driven = simulate(&mut forager, &route.landmarks(), ROUTE_TICKS);
        assert!(driven > 3.0, "{driven} m: {}", forager.status());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_sample_is_refused_or_usable(
        sample in 0..SAMPLES.len(),
        edits in prop::collection::vec(
            (any::<Index>(), 0..3_usize, select(&["", "0", "-", "e308", ".nan", "[", "\n", "\t", ": ", "*a", "é"][..])),
            1..4,
        ),
    ) {
        let (reader, mut bytes) = (SAMPLES[sample].0, SAMPLES[sample].1.to_vec());
        for (place, removed, added) in edits {
            let from = place.index(bytes.len());
            bytes.splice(from..(from + removed).min(bytes.len()), added.bytes());
        }
        // Each reader asserts what must hold of whatever it accepts.
        reader(&bytes);
    }
}
