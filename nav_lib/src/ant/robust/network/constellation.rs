//! Finds where two strands pass the same markers.
//!
//! Ids repeat and corridors are regular, so two markers that match prove little. They are only a seed,
//! from which the match is grown both ways. It counts by how rare its ids are, and one marker that
//! stands where the other teacher saw a different one refutes it all.

use std::collections::{HashMap, HashSet};

use super::overlap::{Overlap, Tie, frame_at};
use super::strand::{Location, Strand};
use crate::geometry::{Correspondence, Point, Pose, wrap_angle};

/// A seed is a feature and one of the next so many, within this many metres.
const PARTNERS: usize = 4;
const LONGEST_SEED: f64 = 10.0;
/// Seeds are filed by their length, in bins of this many metres.
const BIN: f64 = 0.6;
/// A match is not grown across more metres than this with nothing in common.
const LONGEST_GAP: f64 = 13.0;
/// The standard deviation of a stored facing; and of where a person stops or names a place.
const FACING_SIGMA: f64 = 0.03;
const SPOT_SIGMA: f64 = 0.14;
/// The evidence of a marker that stands just where it should, beside that of its id. It is small, since
/// people hang markers at even steps.
const IN_PLACE: f64 = 1.5;
/// That of two routes that end at one spot, and of two spots with one name.
const SAME_END: f64 = 4.0;
const SAME_NAME: f64 = 14.0;
/// That of a marker that the other teacher would have seen, and did not.
const UNSEEN: f64 = -1.0;
/// That of two compasses that differ by more than this many radians.
const COMPASSES_DIFFER: f64 = -3.0;
const COMPASS_TOLERANCE: f64 = 1.2;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Label {
    Marker(u32),
    End,
    /// The index of a named place.
    Place(usize),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Feature {
    label: Label,
    pub at: Point,
    pub facing: Option<f64>,
    pub along: f64,
    sigma: f64,
}

/// A strand's index, and that of one of its features.
pub(super) type FeatureIndex = (usize, usize);

/// A strand's index, and those of two of its features.
type Seed = (usize, [usize; 2]);

pub(super) struct Constellations<'a> {
    strands: &'a [Strand],
    /// Each strand's, in order along it.
    features: Vec<Vec<Feature>>,
    /// Those of the strands that have been filed, by their labels and their length's bin.
    seeds: HashMap<([Label; 2], u32), Vec<Seed>>,
    /// Whether a marker that has been replaced is passed over, and does not refute a match.
    pub forgives_changes: bool,
}

impl<'a> Constellations<'a> {
    /// `named` are the spots of the named places, each with its place's index.
    pub fn new(strands: &'a [Strand], named: impl Iterator<Item = (usize, Location, Point)>) -> Self {
        let spot = |label, at, along| Feature { label, at, facing: None, along, sigma: SPOT_SIGMA };
        let of_strand = |strand: &Strand| {
            let stored = strand.course.landmarks.iter().filter(|landmark| landmark.is_stored());
            let markers = stored.map(|mark| Feature {
                label: Label::Marker(mark.id),
                at: mark.at.0,
                facing: mark.facing,
                along: mark.along,
                sigma: mark.sigma,
            });
            let ends =
                [0.0, strand.path().length()].map(|along| spot(Label::End, strand.path().at(along), along));
            markers.chain(ends).collect::<Vec<_>>()
        };
        let mut features: Vec<Vec<Feature>> = strands.iter().map(of_strand).collect();
        for (place, Location { strand, along }, at) in named {
            features[strand].push(spot(Label::Place(place), at, along));
        }
        features.iter_mut().for_each(|own| own.sort_by(|a, b| a.along.total_cmp(&b.along)));

        Self { strands, features, seeds: HashMap::new(), forgives_changes: false }
    }

    pub fn features(&self, strand: usize) -> &[Feature] {
        &self.features[strand]
    }

    /// Lets later strands be matched with this one.
    pub fn file(&mut self, strand: usize) {
        for (labels, pair, length) in seeds_of(&self.features[strand]) {
            self.seeds.entry((labels, (length / BIN) as u32)).or_default().push((strand, pair));
        }
    }

    /// What it has in common with the strands that have been filed. Each has yet to be confirmed.
    pub fn matches(&self, strand: usize) -> Vec<Overlap> {
        let (mut matched, mut overlaps) = (HashSet::new(), vec![]);
        for (labels, own, length) in seeds_of(&self.features[strand]) {
            let lower = (length / BIN - 0.5).max(0.0) as u32;
            for &(other, [first, second]) in
                [lower, lower + 1].iter().flat_map(|&bin| self.seeds.get(&(labels, bin))).flatten()
            {
                let orders = [[first, second], [second, first]];
                for theirs in &orders[..if labels[0] == labels[1] { 2 } else { 1 }] {
                    let seed = [0, 1].map(|end| [own[end], theirs[end]]);
                    if self.is_rigid([strand, other], seed)
                        && !seed.iter().all(|pair| matched.contains(&(other, *pair)))
                    {
                        let Some((overlap, pairs)) = self.grow([strand, other], &seed) else { continue };
                        matched.extend(pairs.into_iter().map(|pair| (other, pair)));
                        overlaps.push(overlap);
                    }
                }
            }
        }
        overlaps
    }

    /// The same match, less the evidence of the markers that only one teacher saw and both should have; or
    /// none, if those are too many. That is slow to tell, so it is asked only of a match that matters.
    pub fn confirm(&self, mut overlap: Overlap) -> Option<Overlap> {
        let unseen = self.unseen(&overlap, 0) + self.unseen(&overlap, 1);
        overlap.evidence += UNSEEN * unseen as f64;
        (unseen <= overlap.ties.len() + 1).then_some(overlap)
    }

    /// The overlap in which these two markers, which have facings, are one.
    pub fn overlap_from(
        &self,
        (strand, own): FeatureIndex,
        (other, theirs): FeatureIndex,
    ) -> Option<Overlap> {
        self.confirm(self.grow([strand, other], &[[own, theirs]])?.0)
    }

    /// The same overlap, which was found by other means, with the evidence of a name that both strands have in it.
    pub fn with_names(&self, mut overlap: Overlap) -> Overlap {
        let is_named_alike = |tie: &Tie| {
            let near = |side: usize| {
                self.features_near(overlap.strands[side], tie.alongs[side], 2.0)
                    .map(move |(_, feature)| (feature.label, feature.along - tie.alongs[side]))
            };
            near(0).any(|own| {
                matches!(own.0, Label::Place(_))
                    && near(1).any(|theirs| theirs.0 == own.0 && (theirs.1 - own.1).abs() < 0.8)
            })
        };
        overlap.evidence += if overlap.ties.iter().any(is_named_alike) { SAME_NAME } else { 0.0 };
        overlap
    }

    fn pair(&self, strands: [usize; 2], pair: [usize; 2]) -> [&Feature; 2] {
        [0, 1].map(|side| &self.features[strands[side]][pair[side]])
    }

    /// Whether two features stand to each other alike on both strands, and fix a frame.
    fn is_rigid(&self, strands: [usize; 2], seed: [[usize; 2]; 2]) -> bool {
        let ([a, b], [c, d]) = (self.pair(strands, seed[0]), self.pair(strands, seed[1]));
        let (own, theirs) = (c.at - a.at, d.at - b.at);
        let room = 2.5 * (a.sigma + c.sigma) + 0.06 * own.norm();
        if (own.norm() - theirs.norm()).abs() > room {
            return false;
        }
        let turns = [turn(a, b), turn(c, d)];
        let fits = |angle: f64| (crate::geometry::rotate(own, angle) - theirs).norm() < room;
        match turns {
            [Some(first), Some(second)] => wrap_angle(first - second).abs() < 0.2 && fits(first),
            [Some(angle), None] | [None, Some(angle)] => fits(angle),
            [None, None] => own.norm() > 0.8,
        }
    }

    /// The whole match that `seed` is part of, with its pairs of features; or none if something refutes it.
    fn grow(&self, strands: [usize; 2], seed: &[[usize; 2]]) -> Option<(Overlap, Vec<[usize; 2]>)> {
        let (own, mut pairs) = (&self.features[strands[0]], seed.to_vec());
        let mut ties: Vec<Tie> = pairs.iter().map(|&pair| tie(self.pair(strands, pair))).collect();
        let mut evidence: f64 =
            pairs.iter().map(|&[index, _]| self.worth(&own[index])).sum::<f64>() - IN_PLACE;
        let first = pairs[0][0];
        let (later, earlier) = ((first + 1..own.len()).collect::<Vec<_>>(), (0..first).rev().collect());
        for index in
            [later, earlier].concat().into_iter().filter(|index| seed.iter().all(|pair| pair[0] != *index))
        {
            let feature = &own[index];
            let metres = |tie: &Tie| (tie.alongs[0] - feature.along).abs();
            let nearest = *ties.iter().min_by(|a, b| metres(a).total_cmp(&metres(b)))?;
            if metres(&nearest) > LONGEST_GAP {
                continue;
            }
            let frame = frame_at(&ties, feature.along);
            match self.counterpart(strands, feature, frame, &nearest) {
                Counterpart::Same(other, _) if pairs.iter().any(|pair| pair[1] == other) => {}
                Counterpart::Same(other, misfit) => {
                    evidence += self.worth(feature) - misfit / 2.0;
                    pairs.push([index, other]);
                    ties.push(tie(self.pair(strands, [index, other])));
                }
                Counterpart::Different if !self.forgives_changes => return None,
                Counterpart::Different | Counterpart::None => {}
            }
        }
        ties.sort_by(|a, b| a.alongs[0].total_cmp(&b.alongs[0]));
        let overlap = Overlap { strands, ties, evidence };
        Some((Overlap { evidence: evidence + self.by_compass(&overlap), ..overlap }, pairs))
    }

    /// What the second strand has where `feature` of the first would be.
    fn counterpart(
        &self,
        [own, other]: [usize; 2],
        feature: &Feature,
        frame: Pose,
        nearest: &Tie,
    ) -> Counterpart {
        let (at, range) = (frame.to_world(feature.at), (feature.at - nearest.seen.from).norm());
        let span = (nearest.alongs[0] - feature.along).abs() + range + 6.0;
        let mut found = Counterpart::None;
        for (index, theirs) in self.features_near(other, nearest.alongs[1], span) {
            let variance =
                feature.sigma.powi(2) + theirs.sigma.powi(2) + (0.025 * range).powi(2) + 0.04_f64.powi(2);
            let misfit = (theirs.at - at).norm_squared() / variance;
            let is_itself = own == other && (theirs.along - feature.along).abs() < 1.0;
            if misfit > 12.0 || is_itself {
                continue;
            }
            let faces_alike = turn(feature, theirs).map(|angle| wrap_angle(angle - frame.yaw).abs() < 0.3);
            found = match found {
                Counterpart::Same(_, best) if best < misfit => found,
                _ if theirs.label == feature.label && faces_alike != Some(false) => {
                    Counterpart::Same(index, misfit)
                }
                Counterpart::None if faces_alike == Some(true) => Counterpart::Different,
                _ => found,
            };
        }
        found
    }

    fn features_near(&self, strand: usize, along: f64, span: f64) -> impl Iterator<Item = (usize, &Feature)> {
        let all = &self.features[strand];
        let before = |limit: f64| all.partition_point(|feature| feature.along < limit);
        (before(along - span)..before(along + span)).map(move |index| (index, &all[index]))
    }

    /// How many markers that the teacher on this side saw the other would have seen too, and did not.
    fn unseen(&self, Overlap { strands, ties, .. }: &Overlap, side: usize) -> usize {
        let other = &self.strands[strands[1 - side]];
        let is_unseen = |feature: &&Feature| {
            let metres = |tie: &&Tie| (tie.alongs[side] - feature.along).abs();
            let nearest = ties
                .iter()
                .min_by(|a, b| metres(a).total_cmp(&metres(b)))
                .filter(|tie| metres(tie) < LONGEST_GAP);
            let is_tied = ties.iter().any(|tie| [tie.seen.from, tie.seen.to].contains(&feature.at));
            let Some((tie, facing)) = nearest.zip(feature.facing).filter(|_| !is_tied) else { return false };
            let frame = frame_at(ties, tie.alongs[0]);
            let there = if side == 0 { frame } else { frame.inverse() }.compose(Pose::at(feature.at, facing));
            let (along, aside) = other.nearest(there.position(), tie.alongs[1 - side], metres(&tie) + 3.0);
            aside < 1.3 && other.course.teacher_would_see(there.position().into(), Some(there.yaw), along)
        };
        self.features[strands[side]].iter().filter(is_unseen).count()
    }

    fn by_compass(&self, overlap: &Overlap) -> f64 {
        let Tie { alongs, .. } = overlap.middle();
        let [own, theirs] = [0, 1].map(|side| self.strands[overlap.strands[side]].course.north(alongs[side]));
        let difference =
            own.zip(theirs).map(|(own, theirs)| theirs.0 + frame_at(&overlap.ties, alongs[0]).yaw - own.0);
        if difference.is_some_and(|angle| wrap_angle(angle).abs() > COMPASS_TOLERANCE) {
            COMPASSES_DIFFER
        } else {
            0.0
        }
    }

    fn worth(&self, feature: &Feature) -> f64 {
        match feature.label {
            Label::Marker(id) => IN_PLACE - self.strands[0].course.frequency(id).ln(),
            Label::End => SAME_END,
            Label::Place(_) => SAME_NAME,
        }
    }
}

#[derive(Clone, Copy)]
enum Counterpart {
    /// Its index, and its squared Mahalanobis distance.
    Same(usize, f64),
    /// Another marker, on the same wall.
    Different,
    None,
}

impl Feature {
    /// That of a marker.
    pub fn id(&self) -> Option<u32> {
        if let Label::Marker(id) = self.label { Some(id) } else { None }
    }
}

/// Each seed's labels in their order, its features in the same order, and its length.
fn seeds_of(features: &[Feature]) -> impl Iterator<Item = ([Label; 2], [usize; 2], f64)> {
    let pairs = (0..features.len())
        .flat_map(|first| (first + 1..features.len()).take(PARTNERS).map(move |second| [first, second]));
    pairs.filter_map(|mut pair| {
        pair.sort_by_key(|&index| features[index].label);
        let [first, second] = pair.map(|index| &features[index]);
        let length = (first.at - second.at).norm();
        (first.id().is_some() && length < LONGEST_SEED).then_some(([first.label, second.label], pair, length))
    })
}

/// The angle between two frames in which these are one marker.
fn turn(own: &Feature, theirs: &Feature) -> Option<f64> {
    Some(theirs.facing? - own.facing?)
}

fn tie([own, theirs]: [&Feature; 2]) -> Tie {
    let (variance, turn) = (own.sigma.powi(2) + theirs.sigma.powi(2), turn(own, theirs));
    let seen = Correspondence {
        from: own.at,
        to: theirs.at,
        variance,
        turn: turn.map(|angle| (angle, FACING_SIGMA.powi(2))),
    };
    Tie { alongs: [own.along, theirs.along], seen }
}
