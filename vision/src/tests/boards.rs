//! Boards: their files, and their poses.

use nav_lib::random::gaussian;
use rufa_files::yaml::Document;

use super::*;
use crate::pose::unit_corners;

const GRID: &str = "grid: {columns: 4, rows: 3, gap: 0.01, first_id: 10}";

fn board(layout: &str) -> Result<Board, String> {
    let file = Document::new("board.yaml", &format!("version: 1\nmarker_size: 0.04\n{layout}\n")).unwrap();
    Board::from_document(&file, &dictionary()).map_err(|error| error.to_string())
}

fn centres_in_mm(board: &Board) -> Vec<(u32, [i32; 2])> {
    let rounded = |square: &Square| square.centre.map(|part| (1e3 * part).round() as i32).into();
    board.squares().iter().map(|(&id, square)| (id, rounded(square))).collect()
}

fn truth() -> Isometry3<f64> {
    Isometry3::new(Vector3::new(0.1, -0.05, 0.6), Vector3::y() * 0.25)
        * Isometry3::rotation(Vector3::x() * PI)
}

/// Its markers, each with corners that are out by 0.3 px.
fn seen(board: &Board, seed: u64) -> Vec<Marker> {
    let random = &mut stream(seed, 0);
    let marker = |(&id, square): (&u32, &Square)| {
        let corners = unit_corners().map(|corner| {
            let at = truth() * nalgebra::Point3::from(square.centre.push(0.0) + corner * square.size);
            pinhole().project(at.coords).map(|part| part + gaussian(random, 0.3))
        });
        let pose = MarkerPose::from_corners(&corners, square.size, &pinhole(), 0.3);
        Marker { id, corners, corner_noise: 0.3, size: square.size, pose }
    };
    board.squares().iter().map(marker).collect()
}

#[test]
fn markers_are_numbered_as_opencv_numbers_them() {
    let grid = board("grid: {columns: 2, rows: 2, gap: 0.01, first_id: 4}").unwrap();
    assert_eq!(centres_in_mm(&grid), [(4, [-25, 25]), (5, [25, 25]), (6, [-25, -25]), (7, [25, -25])]);
    let charuco = |legacy| {
        board(&format!("charuco: {{columns: 3, rows: 2, square_size: 0.06, legacy: {legacy}}}")).unwrap()
    };
    assert_eq!(centres_in_mm(&charuco(false)), [(0, [0, 30]), (1, [-60, -30]), (2, [60, -30])]);
    assert_eq!(centres_in_mm(&charuco(true)), [(0, [-60, 30]), (1, [60, 30]), (2, [0, -30])]);
}

#[test]
fn a_board_is_far_steadier_than_its_markers_and_knows_how_steady() {
    let (board, range) = (board(GRID).unwrap(), truth().translation.vector.xz().norm());
    let (mut within, mut turns) = (0, [0.0; 2]);
    for seed in 0..100 {
        let markers = seen(&board, seed);
        let (whole, ids) = board.locate(&markers, &pinhole()).unwrap();
        let found = whole.pose.unwrap();
        assert_eq!((whole.id, ids.len()), (10, 12));
        within += u32::from((found.range - range).abs() < 2.0 * found.range_variance.sqrt());
        for (sum, found) in turns.iter_mut().zip([found, markers[0].pose.unwrap()]) {
            *sum += found.pose.rotation.angle_to(&truth().rotation) / 100.0;
        }
    }
    assert!(
        (90..100).contains(&within) && turns[0] < 0.02 && turns[1] > 10.0 * turns[0],
        "{within} {turns:?}"
    );
}

#[test]
fn hidden_markers_and_a_stray_one_with_a_boards_id_do_not_move_it() {
    let board = board(GRID).unwrap();
    for shift in [10.0, 30.0, -150.0] {
        let mut markers = seen(&board, 0);
        markers.retain(|marker| marker.id % 2 == 0);
        let centre = markers[0].corners[0] + nalgebra::Vector2::x() * shift;
        // It is the largest in the frame, so it is the first guess.
        let corners = markers[0].corners.map(|corner| centre + (corner - markers[0].corners[0]) * 1.2);
        markers[0].corners = corners;
        let (whole, ids) = board.locate(&markers, &pinhole()).unwrap();
        assert_eq!(ids, [12, 14, 16, 18, 20], "{shift} px");
        assert!((whole.pose.unwrap().pose.translation.vector - truth().translation.vector).norm() < 0.005);
    }
    assert_eq!(board.locate(&[], &pinhole()), None);
}

#[test]
fn a_bad_board_is_refused_with_its_line() {
    for (layout, words) in [
        ("", "give `grid`, `charuco` or `markers`"),
        ("grid: {columns: 10, rows: 6, gap: 0.01}", ":3: the dictionary has no marker 50"),
        ("grid: {columns: 0, rows: 6, gap: 0.01}", "grid.columns"),
        ("grid: {columns: 2, rows: 2, gap: 0}", "grid.gap"),
        ("charuco: {columns: 2, rows: 2, square_size: 0.03}", "charuco.square_size"),
        ("charuco: {columns: 1, rows: 1, square_size: 0.06}", "no marker"),
        ("markers: [{id: 1, at: [0, 0]}, {id: 1, at: [1, 0]}]", "marker 1 is there twice"),
        ("markers: [{id: 1, at: [0, 0]}, {id: 2, at: [0.01, 0]}]", "markers 1 and 2 overlap"),
        ("markers: [{id: 1, at: [.nan, 0]}]", "markers.0.at"),
    ] {
        let error = board(layout).unwrap_err();
        assert!(error.contains(words), "{layout}: {error}");
    }
}
