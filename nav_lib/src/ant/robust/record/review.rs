//! Where a lesson is weak, and where a marker would help.

use std::ops::Range;

use super::super::course::Course;
use super::drive::{Drive, Place};
use super::pack::Candidate;
use crate::ant::{WeakStretch, Weakness};

/// Dead reckoning holds a corridor for about this many metres.
const LONGEST_GAP: f64 = 8.0;
/// A narrow place, or an end, wants a marker within this many metres.
const NEAR: f64 = 4.0;
/// A marker that is farther than this from the path places the robot poorly.
const USEFUL_ASIDE: f64 = 4.0;
/// A gap in the camera of fewer metres is not worth a word.
const SHORTEST_GAP: f64 = 0.25;
/// Scenery is stored where markers are farther apart than this. Up to it they do as well for a
/// tenth of the bytes.
const BRIDGED: f64 = 15.0;

/// The stretches that need scenery: long gaps between markers, an end that has none, or all of a route
/// that has only a stray one.
pub(super) fn unmarked(drive: &Drive, candidates: &[Candidate]) -> Vec<Range<f64>> {
    let (length, markers) = (drive.path.length(), markers(candidates));
    let is_bare = markers.len() as f64 * BRIDGED < length;
    let posts: Vec<f64> = [0.0].into_iter().chain(markers).chain([length]).collect();
    let gaps = posts.windows(2).enumerate().filter(|(gap, pair)| {
        let is_at_an_end = *gap == 0 || gap + 2 == posts.len();
        is_bare || pair[1] - pair[0] > if is_at_an_end { LONGEST_GAP } else { BRIDGED }
    });
    gaps.map(|(_, pair)| pair[0]..pair[1]).collect()
}

fn markers(candidates: &[Candidate]) -> Vec<f64> {
    let mut markers: Vec<f64> =
        candidates.iter().filter(|seen| seen.aside < USEFUL_ASIDE).map(|seen| seen.along).collect();
    markers.sort_by(f64::total_cmp);
    markers
}

/// In order along the route. `scenic` are the metres along it at which there was scenery to store.
pub(super) fn weak_stretches(drive: &Drive, candidates: &[Candidate], scenic: &[f64]) -> Vec<WeakStretch> {
    weak_between(drive, [&markers(candidates), scenic].concat())
}

/// Those of a saved route, which does not say where it is narrow or where the camera was silent.
pub(in crate::ant::robust) fn weak_stretches_of(course: &Course) -> Vec<WeakStretch> {
    let places =
        course.path.points.iter().map(|&at| Place { at, north: None, is_narrow: false, is_blind: false });
    let useful = course
        .landmarks
        .iter()
        .filter(|mark| mark.is_stored() && (course.at(mark.along) - mark.at).norm() < USEFUL_ASIDE);
    let views = course.keyframes_near(0.0, f64::INFINITY).map(|(_, keyframe)| keyframe.along);
    weak_between(&Drive::new(places.collect()), useful.map(|mark| mark.along).chain(views).collect())
}

/// `markers` are the metres along the drive at which there is anything to go by.
fn weak_between(drive: &Drive, mut markers: Vec<f64>) -> Vec<WeakStretch> {
    let length = drive.path.length();
    markers.sort_by(f64::total_cmp);
    let is_unmarked =
        |&(from, to): &(f64, f64)| !markers.iter().any(|marker| (from - NEAR..to + NEAR).contains(marker));
    let stretch = |weakness| move |(from, to)| WeakStretch { from, to, weakness };

    let posts: Vec<f64> = [0.0].into_iter().chain(markers.iter().copied()).chain([length]).collect();
    let gaps = posts.windows(2).map(|pair| (pair[0], pair[1])).filter(|(from, to)| to - from > LONGEST_GAP);
    let blind = runs(drive, |place| place.is_blind).filter(|(from, to)| to - from > SHORTEST_GAP);
    let mut weak: Vec<WeakStretch> = (gaps.map(stretch(Weakness::NoMarker)))
        .chain(blind.map(stretch(Weakness::NoFrames)))
        .chain(
            runs(drive, |place| place.is_narrow).filter(is_unmarked).map(stretch(Weakness::UnmarkedNarrows)),
        )
        .chain(
            [(0.0, 0.0), (length, length)]
                .into_iter()
                .filter(is_unmarked)
                .map(stretch(Weakness::UnmarkedEnd)),
        )
        .collect();
    weak.sort_by(|a, b| a.from.total_cmp(&b.from));
    weak
}

/// The stretches in which `holds`, from and to. Those within a metre of one another are one.
fn runs(drive: &Drive, holds: fn(&Place) -> bool) -> impl Iterator<Item = (f64, f64)> {
    let mut runs: Vec<(f64, f64)> = vec![];
    for along in (0..drive.places.len())
        .filter(|&index| holds(&drive.places[index]))
        .map(|index| drive.path.along(index))
    {
        match runs.last_mut() {
            Some((_, to)) if along - *to < 1.0 => *to = along,
            _ => runs.push((along, along)),
        }
    }
    runs.into_iter()
}
