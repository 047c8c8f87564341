use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn zigzag(waypoints: u32) -> Route {
    let path: Vec<Point> =
        (0..waypoints).map(|index| Point::new(f64::from(index), f64::from(index % 2) * -0.5)).collect();
    let landmarks = vec![Mark { id: 999, at: Point::new(1.5, 2.25), facing: None, waypoint: 1 }];
    let goal = Mark {
        id: 1,
        at: path[path.len() - 1] + crate::geometry::Vector::x(),
        facing: None,
        waypoint: path.len() - 1,
    };
    let content = Content::Trail(Trail::new(50, path, landmarks, Some(goal), Frame::Compass));
    let route = Route::new(&content).unwrap();
    assert_eq!(route.content, content);
    route
}

/// Two legs along a corridor, in which the compass turns by a quarter.
fn corridor(norths: Vec<f64>) -> Route {
    let path = vec![Point::origin(), Point::new(2.0, 0.0), Point::new(4.0, 0.0)];
    let mark = |at, degrees: Option<f64>, waypoint| Mark {
        id: 7,
        at,
        facing: degrees.map(f64::to_radians),
        waypoint,
    };
    let landmarks = vec![
        mark(Point::new(1.0, 0.75), Some(-91.0), 0),
        mark(Point::new(2.5, -0.75), None, 1),
        mark(Point::new(5.0, 0.0), Some(178.0), 2),
    ];
    let frame = Frame::Own { on_walls: true, norths, compass_sigma: 0.0 };
    Route::new(&Content::Trail(Trail::new(25, path, landmarks, None, frame))).unwrap()
}

#[test]
fn the_second_format_keeps_facings() {
    let route = Route::from_bytes(&corridor(vec![]).to_bytes()).unwrap();
    let Content::Trail(trail) = &route.content else { panic!() };
    let facings: Vec<_> =
        trail.landmarks.iter().map(|mark| mark.facing.map(|facing| facing.to_degrees().round())).collect();
    assert_eq!((route.to_bytes()[1], facings), (2, vec![Some(-91.0), None, Some(178.0)]));
    assert_eq!(route.landmarks()[1], (7, Point::new(2.5, -0.75)));
}

#[test]
fn for_the_first_release_a_route_is_bent_as_its_compass_was() {
    assert_eq!(corridor(vec![]).for_first_release(), None);
    let old = corridor([0.0, 0.0, 120_f64.to_radians()].to_vec()).for_first_release().unwrap();
    assert_eq!(old.to_bytes()[1], 1);
    assert_eq!(old.path(), [Point::origin(), Point::new(2.0, 0.0), Point::new(3.0, 1.75)]);
    assert_eq!(old.for_first_release(), None);
}

#[test]
fn every_flipped_bit_is_refused() {
    let bytes = zigzag(20).to_bytes();
    for bit in 0..bytes.len() * 8 {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(Route::from_bytes(&damaged).is_err(), "bit {bit}");
    }
}

#[test]
fn every_cut_is_named_as_one() {
    let bytes = zigzag(200).to_bytes();
    for length in 0..bytes.len() {
        assert!(
            Route::from_bytes(&bytes[..length]).unwrap_err().to_string().starts_with("cut off"),
            "{length}"
        );
    }
}

#[test]
fn a_sound_packet_of_a_later_version_is_named_as_newer() {
    let mut packet = vec![b'R', 4, 8, 0xAB];
    packet.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&packet).to_be_bytes());
    assert_eq!(Route::from_bytes(&packet), Err(RouteError::Newer(4)));
}

#[test]
fn parts_are_joined_through_loss_repeats_disorder_and_other_routes() {
    let (route, other) = (zigzag(300), zigzag(299));
    let (packets, others) = (route.packets(), other.packets());
    assert_eq!(packets.iter().map(Vec::len).collect::<Vec<_>>(), [240, 240, 201]);
    let mut radio = Reassembly::default();
    for packet in [&packets[2], &others[1], &packets[2], &packets[0], &others[0]] {
        assert_eq!(radio.add(packet), Ok(None));
    }
    assert_eq!(radio.add(&packets[1]), Ok(Some(route)));
    assert_eq!(radio.add(&others[2]), Ok(Some(other)));
}

#[test]
fn an_endless_route_is_refused() {
    let trail = Trail {
        scenery: None,
        way_back: None,
        unit: 50,
        path: vec![Point::origin(); 8000],
        landmarks: vec![],
        goal: None,
        frame: Frame::Compass,
    };
    assert_eq!(Route::new(&Content::Trail(trail)), Err(RouteError::TooLong));
}

proptest! {
    #![proptest_config(Config { cases: 5000, rng_seed: RngSeed::Fixed(1), ..Config::default() })]

    /// Sealed, so that the checksum does not shield the parsers.
    #[test]
    fn any_body_is_refused_or_survives_a_round_trip(kind in 1..4_u8, rest in prop::collection::vec(0..=255_u8, 0..12)) {
        let bytes = packet::split(&[&[kind], &rest[..]].concat(), 1 + kind / 3).concat();
        if let Ok(route) = Route::from_bytes(&bytes) {
            prop_assert_eq!(route.to_bytes(), bytes);
            prop_assert_eq!(&Route::new(&route.content).unwrap().content, &route.content);
        }
    }
}
