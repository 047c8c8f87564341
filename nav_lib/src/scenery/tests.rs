use proptest::prelude::*;
use rand::Rng as _;

use super::coding::{Cells, Decoder, Encoder, Numbers};
use super::depth::{Depths, NEARNESSES};
use super::*;
use crate::geometry::{Pose, rotate};
use crate::random::stream;

/// The view from `pose` of a wall at x = 2, which has squares of random shades.
fn wall(seed: u64, pose: Pose, angle: f64, light: f64) -> View {
    let (size, random) = ([320, 240], &mut stream(seed, 0));
    let shades: Vec<f64> = (0..64 * 64).map(|_| random.random_range(40.0..250.0)).collect();
    let focal = 160.0 / (angle / 2.0).tan();
    let pixel = |index: usize| {
        let (left, up) = ((159.5 - (index % 320) as f64) / focal, (119.5 - (index / 320) as f64) / focal);
        let ray = rotate([1.0, left].into(), pose.yaw);
        let depth = (2.0 - pose.x) / ray.x;
        let [column, row] =
            [pose.y + depth * ray.y, depth * up].map(|metres| (metres / 0.22 + 32.0) as usize % 64);
        (light * shades[64 * row + column]) as u8
    };
    Reducer::pinhole(size, angle, Default::default())
        .unwrap()
        .reduce(&(0..320 * 240).map(pixel).collect::<Vec<_>>())
        .unwrap()
}

fn grid() -> Grid {
    Grid { columns: 24, rows: 12, field: Field { width: 1.0, height: 0.7 } }
}

fn matcher(seed: u64, pose: Pose) -> Matcher {
    Matcher::new(&wall(seed, pose, 1.05, 1.0), grid(), 0.0)
}

#[test]
fn a_turn_is_measured_through_another_lens_in_dim_light() {
    let (stored, flat) = (matcher(0, Pose::default()).thumbnail(0.0), Warp::zoomed(&grid(), 1.0));
    for (turn, angle, light) in [(0.1, 1.05, 1.0), (-0.23, 1.3, 0.3), (0.05, 0.9, 0.6)] {
        let view = wall(0, Pose::new(0.0, 0.0, turn), angle, light);
        let fit = Matcher::new(&view, grid(), 0.0).best_turn(&stored, &flat, 0.0, 0.4).unwrap();
        assert!((fit.turn - turn).abs() < 0.006 && fit.correlation > 0.8, "{fit:?}");
    }
    let elsewhere = matcher(1, Pose::default()).best_turn(&stored, &flat, 0.0, 0.4).unwrap();
    assert!(elsewhere.correlation < 0.4);
}

#[test]
fn views_from_before_and_after_tell_how_near_a_wall_is() {
    let here = Pose::new(0.8, 0.0, 0.0);
    let others = [-0.5, 0.25]
        .map(|ahead| (matcher(0, Pose::new(here.x + ahead, 0.0, 0.0)), Pose::new(ahead, 0.0, 0.0)));
    let depths = Depths::measure(&matcher(0, here).thumbnail(0.0), &grid(), &others);
    assert_eq!(depths.0.map(|level| NEARNESSES[level]), [0.75; 6]);
}

#[test]
fn a_plain_wall_has_no_detail_and_fits_nothing() {
    let shades = (0..COLUMNS * ROWS).map(|cell| 200 + (cell % COLUMNS / 8 + cell * cell % 3) as u8).collect();
    let plain = Matcher::new(&View { field: grid().field, shades, ..View::default() }, grid(), 0.0);
    assert_eq!(plain.thumbnail(0.0).detail(), 0);
    let stored = matcher(0, Pose::default()).thumbnail(0.0);
    assert!(plain.best_turn(&stored, &Warp::zoomed(&grid(), 1.0), 0.0, 0.3).unwrap().correlation < 0.3);
}

#[test]
fn a_traversal_is_joined_anywhere_and_another_is_not_taken_for_it() {
    let pass = |first: u64, turn| {
        (first..first + 30).map(|seed| wall(seed, Pose::new(0.0, 0.0, turn), 1.05, 1.0)).collect::<Vec<_>>()
    };
    let traversal = Traversal::new(&pass(0, 0.0), 16.0).unwrap();
    assert!((400..=480).contains(&traversal.bytes));
    let follow = |views: &[View]| {
        let mut tracker = Tracker::new(&traversal);
        views.iter().map(|view| tracker.locate(view)).collect::<Vec<_>>()
    };
    for (place, index) in follow(&pass(0, 0.1)[12..]).into_iter().zip(12..).skip(2) {
        assert!(place.is_known() && place.index == index && (place.shift - 0.095).abs() < 0.02, "{place:?}");
    }
    assert!(follow(&pass(100, 0.0)).iter().filter(|place| place.is_known()).count() <= 3);
}

#[test]
fn a_frame_with_nothing_round_its_axis_gives_no_view() {
    assert!(Reducer::pinhole([1, 1], 1.0, Default::default()).is_none());
    assert!(Reducer::new([640, 480], Default::default(), |ray| (ray.xy() * 500.0).into()).is_none());
    assert!(Reducer::pinhole([64, 48], 1.0, Default::default()).unwrap().reduce(&[0; 10]).is_none());
}

proptest! {
    #[test]
    fn what_is_encoded_is_decoded(all in prop::collection::vec((-999_999..999_999, prop::collection::vec(0..4096_u32, 24), 0..12_u32), 0..20)) {
        let all: Vec<(i32, Thumbnail)> = (all.into_iter())
            .map(|(number, columns, thin)| (number >> (2 * thin), Thumbnail { columns: columns.iter().map(|bits| bits >> thin).collect() }))
            .collect();
        let (mut encoder, mut numbers, mut cells) = (Encoder::new(), Numbers::default(), Cells::new(grid()));
        for (number, thumbnail) in &all {
            numbers.code(&mut encoder, *number);
            cells.code(&mut encoder, thumbnail);
        }
        let (bytes, blank) = (encoder.finish(), Thumbnail { columns: vec![] });
        let (mut decoder, mut numbers, mut cells) = (Decoder::new(&bytes), Numbers::default(), Cells::new(grid()));
        let decoded: Vec<_> = all.iter().map(|_| (numbers.code(&mut decoder, 0), cells.code(&mut decoder, &blank))).collect();
        prop_assert_eq!(decoded, all);
    }
}
