//! Where a lesson is weak, and where a marker would help.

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

/// In order along the route.
pub(super) fn weak_stretches(drive: &Drive, candidates: &[Candidate]) -> Vec<WeakStretch> {
    let length = drive.path.length();
    let mut markers: Vec<f64> =
        candidates.iter().filter(|seen| seen.aside < USEFUL_ASIDE).map(|seen| seen.along).collect();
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
