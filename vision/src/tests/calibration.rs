//! One camera, as each tool saves it.

use super::*;

const K: [f64; 9] = [500.0, 2.0, 319.5, 0.0, 510.0, 239.5, 0.0, 0.0, 1.0];
const ROWS: &str = "[[500, 2, 319.5], [0, 510, 239.5], [0, 0, 1]]";

fn camera(lens: &str, coefficients: &[f64]) -> Camera {
    Camera::new([640, 480], &K, Lens::new(lens, coefficients).unwrap()).unwrap()
}

#[test]
fn every_tools_file_gives_the_same_camera() {
    let files = [
        "camera_matrix: ROWS\ndist_coeff: [[-0.3, 0.1, 0.001, 0.002, 0.05]]\nimage_size: !!python/tuple [480, 640]",
        "{\n\t\"mtx\": ROWS,\n\t\"dist\": [-0.3, 0.1, 1e-3, 2e-3, \"0.05\"],\n\t\"newcameramtx\": [9, 0, 9, 0, 9, 9, 0, 0, 1],\n\t\"w\": 640, \"h\": 480}",
        "<?xml version=\"1.0\"?>\n<opencv_storage><cameraResolution>640 480</cameraResolution><board_width>90</board_width>\n\
         <cameraMatrix type_id=\"opencv-matrix\"><rows>3</rows><data>500. 2. 3.195e+02\n0. 510. 239.5 0. 0. 1.</data></cameraMatrix>\n\
         <dist_coeffs_std_dev>1 1 1 1 1</dist_coeffs_std_dev><dist_coeffs><data>-0.3 0.1 0.001 0.002 0.05</data></dist_coeffs></opencv_storage>",
        "# oST version 5.0 parameters\n[image]\n\nwidth\n640\n\nheight\n480\n\n[left]\n\ncamera matrix\n500 2 319.5\n0 510 239.5\n0 0 1\n\n\
         distortion\n-0.3 0.1 0.001 0.002 0.05\n",
        "Image size: (640, 480)\nCamera matrix :\n [[500.    2.  319.5]\n [  0.  510.  239.5]\n [  0.    0.    1. ]]\ndist : [[-0.3  0.1  0.001  0.002  0.05]]\n",
        "height: 480\nwidth: 640\nD: [-0.3, 0.1, 0.001, 0.002, 0.05]\nK: ROWS\nroi: {width: 0, height: 0}\n---\nheight: 1\n---\n",
        "%YAML:1.0\nCamera.type: \"PinHole\"\nCamera.fx: 500\nCamera.fy: 510\nCamera.cx: 319.5\nCamera.cy: 239.5\nCamera.skew: 2\n\
         Camera.k1: -0.3\nCamera.k2: 0.1\nCamera.p1: 0.001\nCamera.p2: 0.002\nCamera.k3: 0.05\nCamera.width: 640\nCamera.height: 480",
        "{\"ImageSize\": [480, 640], \"IntrinsicMatrix\": [[500, 0, 0], [2, 510, 0], [320.5, 240.5, 1]], \
         \"RadialDistortion\": [-0.3, 0.1, 0.05], \"TangentialDistortion\": [0.001, 0.002]}",
        "FocalLength: [500, 510]\nPrincipalPoint: [320.5, 240.5]\nSkew: 2\nImageSize: [480, 640]\nmodel: C920\n\
         RadialDistortion: [-0.3, 0.1, 0.05]\nTangentialDistortion: [0.001, 0.002]",
        "left:\n  k: ROWS\n  d: [-0.3, 0.1, 0.001, 0.002, 0.05]\nright:\n  k: [9, 0, 9, 0, 9, 9, 0, 0, 1]\n  d: [0, 0, 0, 0, 0]\n\
         resolution: {width: 640, height: 480}",
    ];
    for text in files {
        let read = calibration(&text.replace("ROWS", ROWS));
        assert_eq!(read, Ok(camera("plumb_bob", &[-0.3, 0.1, 0.001, 0.002, 0.05])), "{text}");
    }
    for model in ["distortion_model: equi", "Model: Fisheye", "fisheye_model: 1", "fisheye: true"] {
        let text = format!("K: {ROWS}\nD: [[0.1], [0.2], [0.3], [0.4]]\nDIM: [640, 480]\n{model}");
        assert_eq!(calibration(&text), Ok(camera("equidistant", &[0.1, 0.2, 0.3, 0.4])), "{model}");
    }
}

#[test]
fn what_cannot_be_used_is_named() {
    for (text, cause) in [
        (
            "cam0: {camera_model: omni, intrinsics: [0.8, 500, 500, 320, 240], resolution: [640, 480]}",
            "`omni` is not read",
        ),
        ("{\"MappingCoefficients\": [300, 0, 0, 0]}", "MATLAB's fisheye"),
        ("mtx: !!python/object/apply:numpy.core.multiarray._reconstruct\n  args: []", "tolist()"),
        ("camera_matrix: [500, 0, 320, 0, 500, 240]", "6 values"),
        ("K: [500, 0, 320, 0, 500, 240, 0, 0, 2]\nD: []", "no camera matrix"),
        ("K: [500, 0, 320, 0, 500, 240, 0, 0, 1]\nD: [0.1, oops]", "no list of numbers"),
        ("lens: wide", "no camera matrix is among its keys (lens)"),
    ] {
        let fault = calibration(text).unwrap_err().to_string();
        assert!(fault.contains(cause), "{fault}");
    }
}

#[test]
fn a_tilted_sensor_and_a_skew_move_a_point_as_their_definitions_say() {
    let terms = [-0.3, 0.1, 0.001, 0.002, 0.01, 0.02, 0.03, 0.04, 0.001, 0.002, 0.003, 0.004, 0.05, -0.08];
    let (camera, point) = (camera("", &terms), Vector3::new(0.4, -0.3, 1.0));
    // From OpenCV 5.1's `projectPoints`, which has no skew.
    let (x, y) = (508.6450884, 96.84702646);
    assert!((camera.project(point) - Pixel::new(x + 2.0 * (y - 239.5) / 510.0, y)).norm() < 1e-6);
    assert!((camera.ray(camera.project(point)).unwrap().coords - point.xy()).norm() < 1e-9);
}

#[test]
fn binning_a_region_and_rectifying_move_the_picture() {
    let whole =
        Calibration { size: [640, 480], matrix: K.into(), distortion: vec![-0.3], ..Default::default() };
    let point = Vector3::new(0.1, 0.05, 1.0);
    let seen = |calibration: &Calibration, size, topic| {
        calibration.camera().unwrap().scaled_to(size).unwrap().for_topic(topic).project(point)
    };
    let at = seen(&whole, [640, 480], "image_raw");
    let part = Calibration { region: [100, 40, 400, 400], binning: [2, 1], ..whole.clone() };
    assert!(
        (seen(&part, [200, 400], "image_raw") - Pixel::new((at.x - 99.5) / 2.0 - 0.5, at.y - 40.0)).norm()
            < 1e-9
    );
    assert_eq!(seen(&part, [640, 480], "image_raw"), at);
    let projection = vec![400.0, 0.0, 300.0, 0.0, 0.0, 400.0, 200.0, 0.0, 0.0, 0.0, 1.0, 0.0];
    assert_eq!(
        seen(&Calibration { projection, ..whole }, [640, 480], "/left/image_rect_color"),
        Pixel::new(340.0, 220.0)
    );
}

#[test]
fn one_that_gives_no_size_is_doubted_on_a_frame_of_another() {
    let camera = calibration(&format!("K: {ROWS}\nD: []")).unwrap();
    assert_eq!(camera.doubt([640, 480]), None);
    assert!(camera.doubt([800, 600]).unwrap().contains("far from the middle"));
    assert!(camera.scaled_to([320, 240]).unwrap_err().to_string().contains("`image_width`"));
}
