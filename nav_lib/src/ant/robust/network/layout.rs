//! Where the strands lie to one another, by dead reckoning along the strongest joins.
//!
//! The robot never drives by this. It serves to check that a loop of joins closes, and to draw the network.

use super::strand::Location;
use crate::geometry::{Pose, wrap_angle};

/// Two ways to one spot may disagree by this many metres and radians, and by so much more for each metre of them.
const POSITION_ERROR: Drift = Drift { least: 1.0, per_metre: 0.05 };
const ANGLE_ERROR: Drift = Drift { least: 0.3, per_metre: 0.002 };

struct Drift {
    least: f64,
    per_metre: f64,
}

/// Two locations that are one, and the first's frame in the second's.
pub(super) type Join = ([Location; 2], Pose);

#[derive(Debug, Clone, Copy)]
struct Placed {
    /// The first strand of those that it is joined to.
    root: usize,
    frame: Pose,
    /// Where it hangs: along itself, and on the strand before it.
    parent: Option<(f64, Location)>,
    depth: usize,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Layout(Vec<Placed>);

impl Layout {
    /// A spanning forest of `joins`, which come strongest first (Kruskal).
    pub fn new(strands: usize, joins: impl IntoIterator<Item = Join>) -> Self {
        let (mut groups, mut neighbours): (Vec<usize>, Vec<Vec<Join>>) =
            ((0..strands).collect(), vec![vec![]; strands]);
        for ([first, second], frame) in joins {
            let (joined, into) = (groups[first.strand], groups[second.strand]);
            if joined != into {
                groups.iter_mut().filter(|group| **group == joined).for_each(|group| *group = into);
                neighbours[second.strand].push(([first, second], frame));
                neighbours[first.strand].push(([second, first], frame.inverse()));
            }
        }
        let mut all: Vec<Option<Placed>> = vec![None; strands];
        for root in 0..strands {
            let mut pending = vec![(root, Placed { root, frame: Pose::default(), parent: None, depth: 0 })];
            while let Some((strand, placed)) = pending.pop() {
                if all[strand].is_none() {
                    all[strand] = Some(placed);
                    pending.extend(neighbours[strand].iter().map(|&([child, parent], frame)| {
                        let (frame, depth) = (placed.frame.compose(frame), placed.depth + 1);
                        (child.strand, Placed { root, frame, parent: Some((child.along, parent)), depth })
                    }));
                }
            }
        }
        Self(all.into_iter().flatten().collect())
    }

    /// It is the same for strands that are joined.
    pub fn group(&self, strand: usize) -> usize {
        self.0[strand].root
    }

    /// The strand's frame in that of its group.
    pub fn frame(&self, strand: usize) -> Pose {
        self.0[strand].frame
    }

    /// How far apart two poses are, each in its own strand's frame, as a share of what drift could explain.
    /// There is none if the strands are not joined.
    pub fn misfit(&self, [first, second]: [(Location, Pose); 2]) -> Option<f64> {
        let metres = self.metres_between(first.0, second.0)?;
        let [a, b] = [first, second].map(|(location, pose)| self.frame(location.strand).compose(pose));
        let share = |error: f64, drift: Drift| error / (drift.least + drift.per_metre * metres);
        Some(
            share((a.position() - b.position()).norm(), POSITION_ERROR)
                .max(share(wrap_angle(a.yaw - b.yaw).abs(), ANGLE_ERROR)),
        )
    }

    /// The metres between two poses, each in its own strand's frame.
    pub fn gap(&self, poses: [(Location, Pose); 2]) -> f64 {
        let [first, second] =
            poses.map(|(location, pose)| self.frame(location.strand).to_world(pose.position()));
        (first - second).norm()
    }

    /// Along the forest.
    fn metres_between(&self, mut first: Location, mut second: Location) -> Option<f64> {
        let mut metres = 0.0;
        while first.strand != second.strand {
            let deeper = if self.0[first.strand].depth > self.0[second.strand].depth {
                &mut first
            } else {
                &mut second
            };
            let (along, parent) = self.0[deeper.strand].parent?;
            (metres, *deeper) = (metres + (deeper.along - along).abs(), parent);
        }
        Some(metres + (first.along - second.along).abs())
    }
}
