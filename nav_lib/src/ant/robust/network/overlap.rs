//! A stretch that two strands seem to share, and the links by which a robot may change between them there.

use super::strand::{Location, Strand};
use crate::geometry::{Correspondence, Pose, rigid_fit};

/// Two paths are one within this many metres. No wall fits between two robots that are so near.
const SAME_PATH: f64 = 0.5;
/// Two that never come so near are linked within this many, as on either side of a corridor.
const SAME_CORRIDOR: f64 = 0.9;
/// A link lies within this many metres of something that both teachers saw.
const REACH: f64 = 4.0;
/// Metres between the points that are tried, and between links.
const STEP: f64 = 0.25;
const LINK_EVERY: usize = 8;
/// Two teachers' frames drift apart by this much in each metre, and by this many radians in the first.
const DRIFT: f64 = 0.03;
const VEER: f64 = 0.015;

/// One thing that both teachers saw.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tie {
    /// Metres along each strand.
    pub alongs: [f64; 2],
    /// From the first's frame to the second's.
    pub seen: Correspondence,
}

#[derive(Debug, Clone)]
pub(super) struct Overlap {
    pub strands: [usize; 2],
    /// In order along the first. They fix a frame: there are two, or one with a facing.
    pub ties: Vec<Tie>,
    /// The logarithm of how much likelier they are in one place than in two.
    pub evidence: f64,
}

/// Two locations that are one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub ends: [Location; 2],
    /// The first strand's frame in the second's, hereabouts. It is not known where only a name says that
    /// they meet.
    pub frame: Option<Pose>,
    /// How far off the robot may find itself after changing strands, as a standard deviation in metres.
    pub sigma: f64,
}

impl Link {
    /// The same link, from the end that has this index.
    pub fn seen_from(self, end: usize) -> Self {
        let Self { ends: [first, second], frame, .. } = self;
        if end == 0 {
            self
        } else {
            Self { ends: [second, first], frame: frame.map(|frame| frame.inverse()), ..self }
        }
    }
}

/// The first strand's frame in the second's, as it is `along` the first. Nearer ties count for more.
pub(super) fn frame_at(ties: &[Tie], along: f64) -> Pose {
    rigid_fit(ties.iter().map(|&Tie { alongs, seen }| {
        let metres = (alongs[0] - along).abs();
        Correspondence {
            variance: seen.variance + (DRIFT * metres).powi(2),
            turn: seen.turn.map(|(angle, variance)| (angle, variance + VEER.powi(2) * metres)),
            ..seen
        }
    }))
}

impl Overlap {
    pub fn middle(&self) -> &Tie {
        &self.ties[self.ties.len() / 2]
    }

    /// Where the point `along` the first strand would link to the second, and how far it is from that.
    pub fn link_at(&self, along: f64, strands: &[Strand]) -> (Link, f64) {
        let [first, second] = self.strands;
        let after = self.ties.partition_point(|tie| tie.alongs[0] < along);
        let near = &self.ties[after.saturating_sub(5)..(after + 5).min(self.ties.len())];
        let metres = |tie: &&Tie| (tie.alongs[0] - along).abs();
        let tie = near.iter().min_by(|a, b| metres(a).total_cmp(&metres(b))).unwrap_or(self.middle());
        let (frame, at) = (frame_at(near, along), strands[first].path().at(along));
        let range = (at - tie.seen.from).norm().max(metres(&tie));
        let (other, gap) = strands[second].nearest(frame.to_world(at), tie.alongs[1], 1.5 * range + 1.5);
        let ends = [Location { strand: first, along }, Location { strand: second, along: other }];
        (Link { ends, frame: Some(frame), sigma: tie.seen.variance.sqrt().hypot(DRIFT * range) }, gap)
    }

    /// One at each end of each stretch in which the two paths are one, and some between.
    pub fn links(&self, strands: &[Strand]) -> Vec<Link> {
        let length = strands[self.strands[0]].path().length();
        let from = (self.ties[0].alongs[0] - REACH).max(0.0);
        let to = (self.ties[self.ties.len() - 1].alongs[0] + REACH).min(length);
        let steps = ((to - from) / STEP).ceil().max(1.0);
        let tried = (0..=steps as u32)
            .map(|step| self.link_at(from + (to - from) * f64::from(step) / steps, strands));
        // A route that comes back on itself is not linked to the very point that it is at.
        let is_a_change = |(Link { ends: [a, b], .. }, _): &(Link, f64)| {
            a.strand != b.strand || (a.along - b.along).abs() > 2.0
        };
        let tried: Vec<(Link, f64)> = tried.filter(is_a_change).collect();
        let nearest = |run: &[(Link, f64)]| run.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1));

        let mut links = vec![];
        for run in tried.split(|(_, gap)| *gap > SAME_PATH).filter(|run| !run.is_empty()) {
            // Where paths part, the last points are already on their way round the corner.
            let limit = nearest(run).map_or(0.0, |(_, gap)| gap) + SAME_PATH / 2.0;
            let close = || run.iter().filter(|(_, gap)| *gap <= limit).copied();
            let ends = close().next().into_iter().chain(close().next_back());
            links.extend(ends.chain(run.chunks(LINK_EVERY).filter_map(nearest)).map(|(link, _)| link));
        }
        links.sort_by(|a, b| a.ends[0].along.total_cmp(&b.ends[0].along));
        links.dedup_by_key(|link| link.ends[0].along);
        let across = nearest(&tried).filter(|(_, gap)| links.is_empty() && *gap < SAME_CORRIDOR);
        links.extend(across.map(|(link, _)| link));
        links
    }
}
