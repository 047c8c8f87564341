//! What is found, and where.

use super::*;

#[test]
fn markers_are_found_and_ranged_within_3_percent_under_every_hardship() {
    for (name, conditions) in Conditions::ALL {
        let mut ranged = 0;
        for seed in 0..40 {
            let shot = Shot::random(&dictionary(), conditions, seed).unwrap();
            let found = located(&shot);
            assert!(
                found.len() <= 1 && found.iter().all(|marker| marker.id == shot.id),
                "{name}, seed {seed}"
            );
            ranged += found
                .iter()
                .filter(|marker| (marker.pose.unwrap().range / shot.range() - 1.0).abs() < 0.03)
                .count();
        }
        // A rolling shutter alone takes up half of the 3% while the camera turns fast.
        assert!(ranged >= if conditions.skew > 0.05 { 32 } else { 36 }, "{name}: {ranged} of 40");
    }
}

#[test]
fn the_stated_sigma_holds_under_blur_and_smear() {
    for conditions in
        [Conditions { blur: 2.0, ..Conditions::CLEAR }, Conditions { smear: 8.0, ..Conditions::CLEAR }]
    {
        let sigmas_out = (100..200).filter_map(|seed| {
            let shot = Shot::random(&dictionary(), conditions, seed).unwrap();
            let pose = located(&shot).first()?.pose?;
            Some((pose.range - shot.range()).abs() / pose.range_variance.sqrt())
        });
        let sigmas_out: Vec<f64> = sigmas_out.collect();
        let beyond = sigmas_out.iter().filter(|&&sigmas| sigmas > 2.0).count();
        assert!(sigmas_out.len() > 70 && beyond <= 6, "{conditions:?}: {beyond} of {}", sigmas_out.len());
    }
}

#[test]
fn every_predefined_dictionary_is_read_as_opencv_reads_it() {
    for name in
        ["4X4_1000", "DICT_5X5_100", "6x6_250", "7X7_50", "ARUCO_ORIGINAL", "APRILTAG_16h5", "APRILTAG_36h11"]
    {
        let dictionary = Dictionary::predefined(name).unwrap();
        for seed in 0..4 {
            let shot =
                Shot::random(&dictionary, Conditions { pixels: (80.0, 100.0), ..Conditions::CLEAR }, seed)
                    .unwrap();
            let ours = Detector::new(dictionary.clone()).detect(&shot.frame);
            let theirs = StockDetector::new(&dictionary).unwrap().detect(&shot.frame).unwrap();
            assert_eq!([ours[0].id, theirs[0].id], [shot.id; 2], "{name}");
            assert!(
                ours[0].corners.iter().zip(theirs[0].corners).all(|(a, b)| (a - b).norm() < 3.0),
                "{name}"
            );
        }
    }
    assert!(Dictionary::predefined("6X6_205").unwrap_err().to_string().ends_with("did you mean `6X6_250`?"));
}

/// The ids in a sharp frame of this shade. Each marker has an id, a first pixel, a side and a white margin.
fn ids_among(background: u8, markers: &[(u32, [usize; 2], usize, usize)]) -> Vec<u32> {
    const SIDE: usize = 720;
    let (dictionary, mut pixels) =
        (Dictionary::predefined("6X6_250").unwrap(), vec![background; SIDE * SIDE]);
    for &(id, [left, top], side, margin) in markers {
        for y in top - margin..top + side + margin {
            pixels[y * SIDE..][left - margin..left + side + margin].fill(255);
        }
        let cells = dictionary.cells(id).unwrap();
        for (x, y) in (0..side * side).map(|pixel| (pixel % side, pixel / side)) {
            let [column, row] = [x, y].map(|at| (at * 8 / side).wrapping_sub(1));
            let is_white = column < 6 && row < 6 && cells[row * 6 + column];
            pixels[(top + y) * SIDE + left + x] = 255 * u8::from(is_white);
        }
    }
    let found = Detector::new(dictionary).detect(&Frame::new(SIDE, SIDE, pixels).unwrap());
    found.iter().map(|marker| marker.id).collect()
}

#[test]
fn a_thin_margin_is_enough() {
    for (side, margin) in [(64, 2), (80, 3), (160, 2), (160, 4), (160, 6), (320, 10)] {
        assert_eq!(ids_among(30, &[(5, [99, 99], side, margin)]), [5], "{side} px, {margin} px");
    }
    assert_eq!(ids_among(255, &[(1, [20, 20], 64, 2), (2, [86, 20], 64, 2)]), [1, 2]);
}

#[test]
fn a_marker_in_shade_is_found_against_a_window() {
    const SIDE: usize = 100;
    for (id, margin) in (0..10).zip([1, 2].into_iter().cycle()) {
        let cells = dictionary().cells(id).unwrap();
        let shade = |pixel: usize| {
            let at = [pixel % SIDE, pixel / SIDE];
            let [column, row] = at.map(|at| at.wrapping_sub(44) / 4);
            match [margin, 0].map(|reach| at.iter().all(|at| (40 - reach..64 + reach).contains(at))) {
                [false, _] => 250,
                [true, false] => 100,
                [true, true] => 100 * u8::from(column < 4 && row < 4 && cells[row * 4 + column]),
            }
        };
        let (sharp, mut soft) =
            (Frame::new(SIDE, SIDE, (0..SIDE * SIDE).map(shade).collect()).unwrap(), Mat::default());
        opencv::imgproc::gaussian_blur_def(&sharp.as_mat().unwrap(), &mut soft, (3, 3).into(), 0.0).unwrap();
        let found = Detector::new(dictionary()).detect(&Frame::from_mat(&soft).unwrap());
        assert_eq!(found.iter().map(|marker| marker.id).collect::<Vec<_>>(), [id]);
        assert!((found[0].corners[0] - Pixel::new(39.5, 39.5)).norm() < 0.5, "{:?}", found[0]);
    }
}

#[test]
fn tiny_sharp_markers_are_found() {
    assert_eq!(ids_among(255, &[(3, [20, 20], 8, 0), (3, [99, 99], 12, 0)]), [3, 3]);
}

#[test]
fn a_marker_within_a_cell_of_another_is_found() {
    let cells = Dictionary::predefined("6X6_250").unwrap().cells(5).unwrap();
    let white = cells.iter().position(|&is_white| is_white).unwrap();
    let within = [white % 6, white / 6].map(|cell| 40 + 80 * (cell + 1) + 20);
    assert_eq!(ids_among(255, &[(5, [40, 40], 640, 0), (9, within, 40, 0)]), [5, 9]);
}

#[test]
fn a_marker_of_another_grid_is_not_misread() {
    let (printed, mut detector) = (
        Dictionary::predefined("6X6_250").unwrap(),
        Detector::new(Dictionary::predefined("4X4_1000").unwrap()),
    );
    let misread = (0..100).filter(|&seed| {
        !detector.detect(&Shot::random(&printed, Conditions::CLEAR, seed).unwrap().frame).is_empty()
    });
    assert_eq!(misread.count(), 0);
}

#[test]
fn a_small_marker_head_on_has_a_steady_range_and_an_ambiguous_orientation() {
    let distance = pinhole().focal_length() / 40.0;
    for seed in 0..30 {
        let pose = located(&facing([0.0, 0.0, distance], pinhole(), 8.0, seed))[0].pose.unwrap();
        assert!((pose.range / distance - 1.0).abs() < 0.005 && pose.bearing.abs() < 0.001, "{pose:?}");
        assert!(pose.ambiguous && (pose.range - distance).abs() < 2.0 * pose.range_variance.sqrt());
    }
}

#[test]
fn a_near_slanted_marker_has_one_orientation_and_it_is_right() {
    let conditions = Conditions { pixels: (90.0, 100.0), slant: (30.0, 45.0), ..Conditions::CLEAR };
    for shot in (0..10).map(|seed| Shot::random(&dictionary(), conditions, seed).unwrap()) {
        let found = located(&shot)[0].pose.unwrap();
        assert!(!found.ambiguous && found.pose.rotation.angle_to(&shot.pose.rotation) < 0.02);
    }
}

#[test]
fn a_marker_to_the_left_has_a_positive_bearing_through_any_lens() {
    let matrix = [250.0, 0.0, 163.0, 0.0, 255.0, 118.0, 0.0, 0.0, 1.0];
    for (model, terms) in
        [("plumb_bob", &[-0.3, 0.1, 0.002, -0.001, 0.0][..]), ("equidistant", &[0.05, 0.2, -0.3, 0.1])]
    {
        let camera = Camera::new(SIZE, &matrix, Lens::new(model, terms).unwrap()).unwrap();
        let pose = located(&facing([-2.0, 0.5, 5.0], camera, 2.0, 0))[0].pose.unwrap();
        assert!(
            (pose.pose.translation.vector - Vector3::new(-2.0, 0.5, 5.0)).norm() < 0.06,
            "{model}: {pose:?}"
        );
        assert!(
            (pose.bearing - 0.4_f64.atan()).abs() < 0.003
                && (pose.left_bearing - 0.5_f64.atan()).abs() < 0.003
        );
    }
}

#[test]
fn lenses_bend_rays_as_opencvs_do() {
    let matrix = [300.0, 0.0, 160.0, 0.0, 310.0, 120.0, 0.0, 0.0, 1.0];
    let terms = [0.2, -0.1, 0.003, -0.002, 0.01, 0.5, -0.12, -0.03, 0.001, 0.002, 0.003, 0.004];
    let (points, none) = (Vector::from_slice(&[Point3d::new(0.5, -0.3, 1.0)]), Vector::from_slice(&[0.0; 3]));
    let intrinsics = Mat::new_rows_cols_with_data(3, 3, &matrix).unwrap();
    for (model, terms) in [("rational_polynomial", &terms[..]), ("equidistant", &terms[..4])] {
        let (given, mut pixels) = (Vector::from_slice(terms), Vector::<Point2d>::new());
        match model {
            "equidistant" => opencv::calib3d::fisheye_project_points_vec_def(
                &points,
                &mut pixels,
                &none,
                &none,
                &intrinsics,
                &given,
            ),
            _ => opencv::calib3d::project_points_def(&points, &none, &none, &intrinsics, &given, &mut pixels),
        }
        .unwrap();
        let (pixel, camera) =
            (pixels.get(0).unwrap(), Camera::new(SIZE, &matrix, Lens::new(model, terms).unwrap()).unwrap());
        assert!(
            (camera.ray(Pixel::new(pixel.x, pixel.y)).unwrap() - Pixel::new(0.5, -0.3)).norm() < 1e-8,
            "{model}"
        );
    }
}
