//! Frames, calibrations and settings as cameras and people give them.

use super::*;

#[test]
fn every_encoding_of_one_scene_gives_the_same_markers_whatever_the_row_step() {
    let shot = facing([0.3, 0.2, 5.0], pinhole(), 2.0, 0);
    type Encode = fn(u8) -> Vec<u8>;
    let encodings: [(&str, Encode); 11] = [
        ("mono8", |grey| vec![grey]),
        ("rgb8", |grey| vec![grey; 3]),
        ("bgr8", |grey| vec![grey; 3]),
        ("bgra8", |grey| vec![grey, grey, grey, 0]),
        ("yuyv", |grey| vec![grey, 128]),
        ("uyvy", |grey| vec![128, grey]),
        ("nv21", |grey| vec![grey]),
        ("mono16", |grey| (u16::from(grey) * 4).to_le_bytes().into()),
        ("rgb16", |grey| (u16::from(grey) * 16).to_le_bytes().repeat(3)),
        ("bayer_grbg16", |grey| (u16::from(grey) * 16).to_le_bytes().into()),
        ("bayer_rggb8", |grey| vec![grey]),
    ];
    let mut frames = vec![];
    for (encoding, encode) in encodings {
        let padded =
            |row: &[u8]| row.iter().flat_map(|&grey| encode(grey)).chain([255; 22]).collect::<Vec<_>>();
        let data: Vec<u8> = shot.frame.pixels().chunks(320).flat_map(padded).collect();
        let layout = [320, 240, data.len() as u32 / 240];
        frames.push(Frame::from_raw(encoding, layout, false, &data).unwrap());
        assert!(
            Frame::from_raw(encoding, layout, false, &data[..data.len() - 23])
                .unwrap_err()
                .to_string()
                .contains("too few")
        );
    }
    for ending in [".jpg", ".png", ".pgm"] {
        let mut bytes = Vector::new();
        opencv::imgcodecs::imencode_def(ending, &shot.frame.as_mat().unwrap(), &mut bytes).unwrap();
        frames.push(Frame::decode(bytes.as_slice()).unwrap());
    }
    for frame in frames {
        let found = located(&Shot { frame, ..shot.clone() });
        assert_eq!(found.iter().map(|marker| marker.id).collect::<Vec<_>>(), [7]);
        assert!((found[0].pose.unwrap().range / shot.range() - 1.0).abs() < 0.003);
    }
    assert!(
        Frame::from_raw("32FC1", [2, 2, 8], false, &[0; 16]).unwrap_err().to_string().contains("`32FC1`")
    );
}

#[test]
fn a_header_that_promises_gigabytes_is_refused_unread() {
    assert!(
        Frame::decode(b"P5 30000 30000 255\n\0\0\0\0").unwrap_err().to_string().contains("30000 × 30000")
    );
}

#[test]
fn a_calibration_is_scaled_if_its_shape_agrees_and_otherwise_named() {
    let (frame, mut finder) =
        (facing([0.0, 0.0, 5.0], pinhole(), 2.0, 0).frame, finder(|settings| settings.field_of_view = 0.0));
    finder.offer_calibration(Ok(Camera::with_field_of_view([1280, 960], 1.0)));
    let at = finder.find(&frame)[0].pose.unwrap().pose.translation.vector;
    assert!((at - Vector3::z()).norm() < 0.005 && finder.complaint().is_none());

    let others = [
        (Ok(Camera::with_field_of_view([1280, 720], 1.0)), "1280 × 720"),
        (Camera::new(SIZE, &[0.0; 9], Lens::IDEAL), "calibrate the camera"),
    ];
    for (camera, hint) in others {
        finder.offer_calibration(camera);
        assert!(matches!(finder.find(&frame)[..], [Marker { id: 7, pose: None, .. }]));
        assert!(finder.complaint().unwrap().contains(hint));
    }
}

#[test]
fn without_a_calibration_the_stated_field_of_view_serves_with_a_warning() {
    let mut finder = finder(|settings| settings.field_of_view = 1.0);
    let pose = finder.find(&facing([0.0, 0.0, 5.0], pinhole(), 2.0, 0).frame)[0].pose.unwrap();
    assert!((pose.range - 1.0).abs() < 0.005 && pose.range_variance.sqrt() > 0.099);
    assert!(finder.complaint().unwrap().contains("assume a field of view of 57.3°"));
}

#[test]
fn ids_are_filtered_and_sized() {
    let frame = facing([0.0, 0.0, 5.0], pinhole(), 2.0, 0).frame;
    let sizes = |change: fn(&mut MarkerSettings)| {
        finder(change).find(&frame).iter().map(|marker| marker.size).collect::<Vec<_>>()
    };
    assert_eq!(sizes(|settings| settings.marker_sizes = "0-9=0.1, 7 = 0.05".into()), [0.05]);
    assert_eq!(sizes(|settings| settings.ids = "1,5-7".into()), [0.2]);
    assert!(sizes(|settings| settings.ids = "8-9".into()).is_empty());
    assert!(sizes(|settings| settings.ignored_ids = "7".into()).is_empty());
    for bad in ["7", "50=0.1", "9-3=0.1", "7=nan", "7=-1", "=1"] {
        let refusal =
            MarkerFinder::new(MarkerSettings { marker_sizes: bad.into(), ..Default::default() }).err();
        assert!(refusal.unwrap().to_string().starts_with("`marker_sizes`"), "{bad}");
    }
}

const CALIBRATION: &str = "%YAML:1.0\n---\ncamera_matrix: !!opencv-matrix\n  dt: d\n  data: [300., 0., 160., 0., 300., 120., 0., 0., 1.]\n\
                           distortion_coefficients: !!opencv-matrix\n  data: [0.1, 0., 0., 0., 0.]\n";
const DICTIONARY: &str =
    "%YAML:1.0\nnmarkers: 2\nmarkersize: 3\nmarker_0: \"100000000\"\nmarker_1: 011000010\n";

#[test]
fn files_in_opencvs_dialect_are_read_and_their_faults_placed() {
    assert_eq!(calibration(CALIBRATION).unwrap().focal_length(), 300.0);
    assert_eq!(
        calibration(&CALIBRATION.replace("300., 0., 160.", ".nan, 0., 160.")).unwrap_err().line,
        Some(4)
    );
    assert!(
        calibration(&format!("{CALIBRATION}distortion_model: equidistent"))
            .unwrap_err()
            .message
            .contains("`equidistant`?")
    );

    assert_eq!(custom(DICTIONARY).unwrap().cells(1).unwrap()[..3], [false, true, true]);
    assert!(
        custom(&DICTIONARY.replace("011000010", "001000000"))
            .unwrap_err()
            .message
            .contains("same as `marker_0`")
    );
    assert_eq!(custom(&DICTIONARY.replace("011000010", "0110")).unwrap_err().line, Some(5));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_frame_is_refused_or_has_its_size_and_can_be_searched(
        encoding in prop::sample::select(vec!["mono8", "rgb8", "uyvy", "mono16", "bayer_grbg8"]),
        layout in (0..40_u32, 0..40_u32, prop_oneof![9 => 0..130_u32, 1 => Just(u32::MAX)]).prop_map(<[u32; 3]>::from),
        data in prop::collection::vec(any::<u8>(), 0..4000),
    ) {
        if let Ok(frame) = Frame::from_raw(encoding, layout, true, &data) {
            prop_assert_eq!(frame.pixels().len() as u32, layout[0] * layout[1]);
            prop_assert_eq!(Detector::new(dictionary()).detect(&frame), []);
        }
    }

    #[test]
    fn a_changed_file_is_refused_or_usable(place in any::<prop::sample::Index>(), typed in "[-0-9e.,: \\[\\]\n]{1,4}") {
        let changed = |text: &str| format!("{}{typed}{}", &text[..place.index(text.len())], &text[place.index(text.len()) + 1..]);
        prop_assert!(calibration(&changed(CALIBRATION)).map_or(true, |camera| camera.focal_length() >= 1.0));
        prop_assert!(custom(&changed(DICTIONARY)).map_or(true, |own| own.cells(0).unwrap().len() == own.side().pow(2)));
    }
}
