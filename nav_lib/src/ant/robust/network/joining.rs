//! Decides which strands are joined, and where.
//!
//! A wrong join would send the robot to the wrong place, and a missed one only the long way round. So
//! strands that nothing else connects are joined on strong evidence alone. Once they are connected, dead
//! reckoning says where else they should meet, and there one marker will do.

use std::collections::{BTreeMap, HashMap};

use super::constellation::Constellations;
use super::layout::{Join, Layout};
use super::overlap::{Link, Overlap, Tie};
use super::resemblance;
use super::strand::{Location, Strand};
use super::way_back::turns_round;
use crate::geometry::Pose;

/// The evidence that joins two strands, in a network of up to this many metres. A larger one has more
/// chances of a likeness, and needs more.
const STRONG: f64 = 11.0;
const USUAL_METRES: f64 = 400.0;
/// Any match will do where dead reckoning has the two within this many metres. Farther off it may be in the
/// next room, and needs this evidence, and so much more for each metre.
const ON_THE_SPOT: f64 = 0.9;
const WEAK: f64 = 5.0;
const WEAK_PER_METRE: f64 = 2.5;
/// They are tried within this many.
const NEARBY: f64 = 6.0;
/// A stretch that fits two places is joined to one only if that has this much more evidence.
const CLEAR_LEAD: f64 = 5.0;
/// A network of more strands than this is joined more sparingly.
const MANY_STRANDS: usize = 32;
/// Scenery is slow to compare, so only about this many pairs of thumbnails are: a second's work.
const SCENERY_BUDGET: usize = 6_000_000;

pub(super) struct Joins {
    pub links: Vec<Link>,
    pub layout: Layout,
    /// Those that the layout is made from.
    pub strongest: Vec<Join>,
    /// For each strand, whether it goes anywhere that no earlier one does.
    pub is_novel: Vec<bool>,
}

pub(super) fn join(strands: &[Strand], mut constellations: Constellations) -> Joins {
    let (mut found, mut is_novel, mut metres, mut budget) = (vec![], vec![], 0.0, SCENERY_BUDGET);
    let views =
        |strand: usize| strands[strand].course.scenery.as_ref().map_or(0, |scenery| scenery.keyframes.len());
    // Each strand is compared only with the novel ones, so the work grows with the building and not with the routes.
    for strand in 0..strands.len() {
        let mut matches = constellations.matches(strand);
        for other in (0..strand).filter(|&other| is_novel[other] && views(strand) * views(other) > 0) {
            let Some(left) = budget.checked_sub(views(strand) * views(other)) else { continue };
            budget = left;
            let alike = resemblance::overlaps([strand, other], strands);
            matches.extend(alike.into_iter().map(|overlap| constellations.with_names(overlap)));
        }
        // In a large network most weak matches are by chance. The true ones are found again, as expected ones.
        matches.retain(|overlap| {
            overlap.evidence >= if metres < 5.0 * USUAL_METRES { WEAK } else { strong(metres) }
        });
        matches.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
        let (mut chosen, is_covered) =
            choose(&matches, strands[strand].path().length(), strands, &constellations);
        if !is_covered {
            metres += strands[strand].path().length();
            constellations.file(strand);
        } else if strand >= MANY_STRANDS {
            chosen.iter_mut().for_each(Found::thin_out);
        }
        found.extend(chosen);
        is_novel.push(!is_covered);
    }
    found.sort_by(|a, b| b.overlap.evidence.total_cmp(&a.overlap.evidence));

    let returns: Vec<Link> = (0..strands.len())
        .filter(|&strand| strands[strand].is_return)
        .flat_map(|back| turns_round(back, strands))
        .collect();
    let proven = found
        .iter()
        .filter(|one| one.overlap.evidence >= strong(metres) && !one.is_ambiguous && !one.links.is_empty());
    let firm = proven.map(|one| one.links[one.links.len() / 2]).chain(returns.iter().copied());
    let strongest: Vec<Join> = firm.filter_map(|link| Some((link.ends, link.frame?))).collect();
    let layout = Layout::new(strands.len(), strongest.iter().copied());

    found
        .retain(|one| one.links.iter().any(|link| closes_loop(link, one.overlap.evidence, &layout, strands)));
    let expected = expected_overlaps(strands, &constellations, &layout, &is_novel, &found);
    let links = found
        .into_iter()
        .flat_map(|one| one.links)
        .chain(expected.iter().flat_map(|overlap| overlap.links(strands)));
    Joins { links: links.chain(returns).collect(), layout, strongest, is_novel }
}

struct Found {
    overlap: Overlap,
    links: Vec<Link>,
    /// Whether its stretch fits another place of the same strand about as well.
    is_ambiguous: bool,
}

impl Found {
    /// Keeps only a few links, which is enough for a strand that others have made needless.
    fn thin_out(&mut self) {
        let last = self.links.len().saturating_sub(1);
        self.links = (0..)
            .zip(&self.links)
            .filter(|(index, _)| index % 6 == 0 || *index == last)
            .map(|(_, link)| *link)
            .collect();
    }
}

/// The evidence that joins two strands in a network of these metres.
fn strong(metres: f64) -> f64 {
    STRONG + 2.0 * (metres / USUAL_METRES).max(1.0).ln()
}

/// The overlaps of one strand that add something, of `all`, which come strongest first; and whether
/// they cover its whole length.
fn choose(
    all: &[Overlap],
    length: f64,
    strands: &[Strand],
    constellations: &Constellations,
) -> (Vec<Found>, bool) {
    // For each metre, how many strong overlaps it lies in.
    let (mut covers, mut chosen) = (vec![0; length as usize + 1], vec![]);
    for overlap in all {
        let [first, last] = [0, overlap.ties.len() - 1]
            .map(|tie| (overlap.ties[tie].alongs[0] as usize).min(covers.len() - 1));
        let is_needed = covers[first..=last]
            .iter()
            .any(|&count| count < if strands.len() > MANY_STRANDS { 2 } else { 3 });
        let Some(overlap) = is_needed.then(|| constellations.confirm(overlap.clone())).flatten() else {
            continue;
        };
        let links = overlap.links(strands);
        if overlap.evidence >= 2.0 * STRONG {
            let runs = links
                .windows(2)
                .map(|pair| [0, 1].map(|end| pair[end].ends[0].along))
                .filter(|[from, to]| to - from < 4.0);
            let mut metres: Vec<usize> = runs.flat_map(|[from, to]| from as usize..=to as usize).collect();
            metres.dedup();
            metres.into_iter().for_each(|metre| covers[metre] += 1);
        }
        let is_ambiguous = all
            .iter()
            .any(|other| other.evidence > overlap.evidence - CLEAR_LEAD && contradicts(&overlap, other));
        chosen.push(Found { overlap, links, is_ambiguous });
    }
    (chosen, covers.iter().all(|&count| count > 0))
}

/// Whether the two put one thing of their first strand at two places of the same second one.
fn contradicts(overlap: &Overlap, other: &Overlap) -> bool {
    let is_elsewhere = |own: &Tie| {
        other.ties.iter().any(|theirs| {
            let drift = 1.0 + 0.05 * (own.alongs[1] - theirs.alongs[1]).abs();
            own.seen.from == theirs.seen.from && (own.seen.to - theirs.seen.to).norm() > drift
        })
    };
    overlap.strands == other.strands && overlap.ties.iter().any(is_elsewhere)
}

fn closes_loop(link: &Link, evidence: f64, layout: &Layout, strands: &[Strand]) -> bool {
    let Link { ends: [first, second], frame: Some(frame), .. } = *link else { return false };
    let pose = Pose::at(strands[first.strand].path().at(first.along), 0.0);
    let poses = [(first, pose), (second, frame.compose(pose))];
    layout.misfit(poses).is_some_and(|misfit| misfit < 1.0) && is_enough(evidence, layout.gap(poses))
}

/// Whether this evidence joins two points that dead reckoning has `gap` metres apart.
fn is_enough(evidence: f64, gap: f64) -> bool {
    evidence >= if gap < ON_THE_SPOT { 0.0 } else { WEAK + WEAK_PER_METRE * gap }
}

/// The overlaps round markers that the layout has in one place, and that are in none of `known`.
fn expected_overlaps(
    strands: &[Strand],
    constellations: &Constellations,
    layout: &Layout,
    is_novel: &[bool],
    known: &[Found],
) -> Vec<Overlap> {
    let mut tied: HashMap<[usize; 2], Vec<[f64; 2]>> = HashMap::new();
    let note = |overlap: &Overlap, tied: &mut HashMap<_, Vec<_>>| {
        tied.entry(overlap.strands).or_default().extend(overlap.ties.iter().map(|tie| tie.alongs))
    };
    known.iter().for_each(|one| note(&one.overlap, &mut tied));

    let mut alike: BTreeMap<(usize, u32), Vec<_>> = BTreeMap::new();
    for strand in (0..strands.len()).filter(|&strand| is_novel[strand]) {
        for (index, feature) in constellations.features(strand).iter().enumerate() {
            let Some((id, facing)) = feature.id().zip(feature.facing) else { continue };
            let marker =
                ((strand, index), Location { strand, along: feature.along }, Pose::at(feature.at, facing));
            alike.entry((layout.group(strand), id)).or_default().push(marker);
        }
    }
    let mut overlaps = vec![];
    for markers in alike.values() {
        let places: Vec<_> = markers
            .iter()
            .map(|(_, location, pose)| layout.frame(location.strand).to_world(pose.position()))
            .collect();
        for (later, earlier) in
            (0..markers.len()).flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
        {
            let ((own, first, pose), (theirs, second, other_pose)) = (markers[later], markers[earlier]);
            let gap = (places[later] - places[earlier]).norm();
            let is_tied = || {
                tied.get(&[first.strand, second.strand])
                    .is_some_and(|ties| ties.contains(&[first.along, second.along]))
            };
            if gap > NEARBY
                || is_tied()
                || layout.misfit([(first, pose), (second, other_pose)]).is_none_or(|misfit| misfit > 1.0)
            {
                continue;
            }
            if let Some(overlap) =
                constellations.overlap_from(own, theirs).filter(|overlap| is_enough(overlap.evidence, gap))
            {
                note(&overlap, &mut tied);
                overlaps.push(overlap);
            }
        }
    }
    overlaps
}
