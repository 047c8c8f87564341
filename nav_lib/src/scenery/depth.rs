//! How near the things in a thumbnail are. That is what tells a step aside from a turn.

use super::{Grid, Matcher, Thumbnail, Warp};
use crate::geometry::{Pose, Vector};

/// A thumbnail has one depth for each of so many sectors.
pub(crate) const SECTORS: usize = 6;
/// The inverse distances that a sector may have, in 1/m.
pub(crate) const NEARNESSES: [f64; 8] = [0.06, 0.15, 0.26, 0.39, 0.55, 0.75, 1.05, 1.5];

/// A sector with nothing to measure is taken for a wall this many metres aside, or this many ahead.
const USUAL_WALL: f64 = 0.9;
const USUAL_DISTANCE: f64 = 5.0;
/// What one level's difference costs, from that guess and from the next sector, in cells that agree.
const AGAINST_USUAL: f64 = 0.04;
const AGAINST_NEIGHBOUR: f64 = 0.04;

/// For each sector from the left, an index into [`NEARNESSES`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Depths(pub [usize; SECTORS]);

impl Depths {
    /// Those that best fit `others`: views from nearby, each with its pose in the thumbnail's frame.
    pub fn measure(thumbnail: &Thumbnail, grid: &Grid, others: &[(Matcher, Pose)]) -> Self {
        let gains = gains(thumbnail, grid, others);
        // Viterbi's algorithm: for each level of the latest sector, the best levels up to it.
        let mut best = [(0.0, Self::default()); NEARNESSES.len()];
        for (sector, gains) in gains.iter().enumerate() {
            let bearing = (0.5 - (sector as f64 + 0.5) / SECTORS as f64) * grid.field.width;
            let usual = (bearing.sin().abs() / USUAL_WALL).max(1.0 / USUAL_DISTANCE);
            let usual = NEARNESSES.partition_point(|&nearness| nearness < 0.85 * usual);
            best = std::array::from_fn(|level| {
                let from = |(before, (sum, depths)): (usize, &(f64, Self))| {
                    (sum - AGAINST_NEIGHBOUR * before.abs_diff(level) as f64, *depths)
                };
                let (sum, mut depths) = greatest(best.iter().enumerate().map(from));
                depths.0[sector] = level;
                (sum + gains[level] - AGAINST_USUAL * usual.abs_diff(level) as f64, depths)
            });
        }
        greatest(best.into_iter()).1
    }

    /// The rays of [`Warp::moved`].
    pub fn rays(&self, grid: &Grid) -> Vec<(Vector, f64)> {
        Warp::rays(grid, |share| {
            let sector = (share * SECTORS as f64 - 0.5).clamp(0.0, SECTORS as f64 - 1.001);
            let [left, right] = [0, 1].map(|next| NEARNESSES[self.0[sector as usize + next]]);
            left + (right - left) * sector.fract()
        })
    }
}

fn greatest(all: impl Iterator<Item = (f64, Depths)>) -> (f64, Depths) {
    all.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}

/// How well each sector agrees with the other views at each level, for one column and one view.
fn gains(
    thumbnail: &Thumbnail,
    grid: &Grid,
    others: &[(Matcher, Pose)],
) -> [[f64; NEARNESSES.len()]; SECTORS] {
    let mut gains = [[0.0; NEARNESSES.len()]; SECTORS];
    let rays = NEARNESSES.map(|nearness| Warp::rays(grid, |_| nearness));
    let share = SECTORS as f64 / (grid.columns * others.len().max(1)) as f64;
    for (matcher, pose) in others {
        let by_level = rays.each_ref().map(|rays| {
            let warp = Warp::moved(rays, pose.position().coords);
            matcher.agreements(thumbnail, &warp, pose.yaw).collect::<Vec<_>>()
        });
        for column in 0..grid.columns {
            let seen = || by_level.iter().filter_map(|agreements| agreements[column]);
            // A level that puts the column out of view is neither borne out nor refuted.
            let unseen = seen().sum::<f64>() / seen().count().max(1) as f64;
            for (gain, agreements) in gains[column * SECTORS / grid.columns].iter_mut().zip(&by_level) {
                *gain += share * agreements[column].unwrap_or(unseen);
            }
        }
    }
    gains
}
