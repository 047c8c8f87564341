//! A route that is made of parts of others: trimmed, or taught again in part.

use super::constellation::Constellations;
use super::overlap::Link;
use super::resemblance;
use super::search::Piece;
use super::stitch::Stitched;
use super::strand::{Location, Strand};
use crate::ant::Settings;
use crate::ant::route::Trail;
use crate::geometry::Pose;

/// No route is trimmed to fewer metres.
const SHORTEST: f64 = 0.5;
/// The teacher has said which route a new part belongs to, so this much evidence places it.
const LEAST_EVIDENCE: f64 = 6.0;
/// The new part must meet the old route within this many metres of each of its ends.
const MEETS_WITHIN: f64 = 6.0;

pub(in crate::ant) struct Recut {
    pub trail: Trail,
    stitched: Stitched,
}

impl Recut {
    /// `trail`, less these metres at its start and at its end.
    pub fn trimmed(trail: &Trail, [from_start, from_end]: [f64; 2]) -> Result<Self, String> {
        let strand = Strand::new("", false, trail, &Settings::default());
        let length = strand.path().length();
        if !(from_start >= 0.0 && from_end >= 0.0 && from_start + from_end <= length - SHORTEST) {
            return Err(format!(
                "the route is {length:.1} m long; cut off lengths that are not negative and leave {SHORTEST} m of it"
            ));
        }
        Ok(Self::new(
            &[strand],
            &[Piece::new(Location { strand: 0, along: from_start }, length - from_end)],
            trail,
        ))
    }

    /// `trail`, with `part` in place of what lay between the points where that begins and ends.
    pub fn spliced(trail: &Trail, part: &Trail) -> Result<Self, String> {
        let strands = [trail, part].map(|trail| Strand::new("", false, trail, &Settings::default()));
        let mut constellations = Constellations::new(&strands, std::iter::empty());
        constellations.forgives_changes = true;
        constellations.file(0);
        let mut overlaps = [constellations.matches(1), resemblance::overlaps([1, 0], &strands)].concat();
        overlaps.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
        let links: Vec<Vec<Link>> = overlaps
            .iter()
            .filter(|overlap| overlap.evidence >= LEAST_EVIDENCE)
            .map(|overlap| overlap.links(&strands))
            .collect();

        let [length, part_length] = [0, 1].map(|strand| strands[strand].path().length());
        let first =
            links.iter().filter_map(|links| links.first()).find(|link| link.ends[0].along < MEETS_WITHIN);
        let last = links
            .iter()
            .filter_map(|links| links.last())
            .find(|link| link.ends[0].along > part_length - MEETS_WITHIN);
        let (Some(&first), Some(&last)) = (first, last) else {
            let end = if first.is_none() { "start" } else { "end" };
            return Err(format!(
                "the route is not recognised at the new part's {end}; begin and end on the route, with two of its markers or 5 m of its scenery unchanged at each end"
            ));
        };
        if (0..2).any(|side| first.ends[side].along >= last.ends[side].along) {
            return Err(
                "the new part goes against the route; drive it the way that the route was taught".into()
            );
        }
        let pieces = [
            Piece::new(Location { strand: 0, along: 0.0 }, first.ends[1].along),
            Piece { link: Some(first.seen_from(1)), ..Piece::new(first.ends[0], last.ends[0].along) },
            Piece { link: Some(last), ..Piece::new(last.ends[1], length) },
        ];
        let mut recut = Self::new(&strands, &pieces, trail);
        // What the old route knew of the part that is taught again must go.
        recut.trail = recut.stitched.clone().without_context(&strands).trail(trail.unit);
        Ok(recut)
    }

    fn new(strands: &[Strand], pieces: &[Piece], old: &Trail) -> Self {
        let stitched = Stitched::new(strands, pieces, Pose::default(), None);
        Self { trail: stitched.trail(old.unit), stitched }
    }

    /// Where a pose that lay `along` the old route, or the new part, now lies; and how far along. One on
    /// the stretch that has been taught again is carried over, if the new path passes by it.
    pub fn carry(&self, is_on_part: bool, along: f64, pose: Pose) -> Option<(f64, Pose)> {
        let (path, strand) = (&self.stitched.path, usize::from(is_on_part));
        let outside =
            |laid: &&super::stitch::Laid| (laid.piece.from - along).max(along - laid.piece.to).max(0.0);
        let own = self.stitched.pieces.iter().filter(|laid| laid.piece.strand == strand);
        let laid = own.min_by(|a, b| outside(a).total_cmp(&outside(b)))?;
        let (pose, near, span) = (laid.frame.compose(pose), laid.along_whole(along), 0.5 + outside(&laid));
        let along = path.project(pose.position(), near - span..=near + span);
        let is_kept = outside(&laid) < 0.1
            || (self.stitched.pieces.len() > 1 && (path.at(along) - pose.position()).norm() < 0.5);
        is_kept.then(|| (along, Pose::at(pose.position() - path.points[0].coords, pose.yaw)))
    }
}
