//! Markers from frame to frame.

use super::*;

/// A frame of each of these marker's places, in its sides from the optical axis. Marker 7 is 30 px wide.
fn frames(places: impl Iterator<Item = f64>) -> Vec<Frame> {
    let distance = pinhole().focal_length() / 30.0;
    places.map(|x| facing([x, 0.0, distance], pinhole(), 2.0, 0).frame).collect()
}

/// How many markers each frame has by tracking at this rate, and by a search of each alone.
fn counts(frames: &[Frame], rate: f64) -> [Vec<usize>; 2] {
    let mut detectors = [(); 2].map(|()| Detector::new(dictionary()));
    let both = frames.iter().zip(0..).map(|(frame, number)| {
        let (tracked, searched) =
            (detectors[0].track(frame, f64::from(number) / rate), detectors[1].detect(frame));
        for (one, other) in tracked.iter().zip(&searched) {
            assert!(
                one.corners.iter().zip(other.corners).all(|(a, b)| (a - b).norm() < 0.3),
                "frame {number}"
            );
        }
        (tracked.len(), searched.len())
    });
    both.unzip::<_, _, Vec<_>, Vec<_>>().into()
}

#[test]
fn a_marker_that_comes_in_at_the_edge_is_found_within_a_frame_and_followed() {
    for start in 0..4 {
        let [tracked, searched] =
            counts(&frames((start..24).map(|step| -5.6 + 0.07 * f64::from(step))), 30.0);
        assert!(searched[0] == 0 && searched.last() == Some(&1));
        let [tracked, searched] = [tracked, searched].map(|counts| counts.iter().sum::<usize>());
        assert!(tracked + 1 >= searched, "{tracked} of {searched}");
    }
}

#[test]
fn a_marker_that_jumps_is_found_at_once_and_one_that_goes_is_not_kept() {
    assert_eq!(counts(&frames([0.0, 0.0, 3.0, -2.0, 50.0].into_iter()), 30.0)[0], [1, 1, 1, 1, 0]);
}

#[test]
fn a_marker_that_is_uncovered_is_late_only_for_a_fast_camera() {
    let frames = frames([50.0, 0.0, 0.0, 0.0, 0.0].into_iter());
    assert_eq!(counts(&frames, 30.0)[0], [0, 0, 0, 0, 1]);
    for rate in [10.0, -30.0, f64::INFINITY, f64::NAN] {
        assert_eq!(counts(&frames, rate)[0], [0, 1, 1, 1, 1], "{rate} Hz");
    }
}
