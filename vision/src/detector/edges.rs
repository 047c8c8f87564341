//! Locates a marker's edges to a fraction of a pixel. Each lane of a vector is one probe across an edge.

use nalgebra::Vector2;
use wide::f32x8;

use super::quad::Quad;
use super::sampling::{LANE_NUMBERS, LANES, shades};
use crate::{Frame, Pixel};

/// A probe takes at most this many steps across the edge.
const STEPS: usize = 12;
/// And no more than this many to a pixel.
const STEPS_A_PIXEL: f64 = 2.0;
/// A rise ends where its slope falls below this share of the steepest.
const FOOT: f32 = 0.1;
/// A slope at the end of a probe counts for this share less than one at its middle.
const FAR_PENALTY: f32 = 0.7;
/// An edge longer than this many pixels gets twice the probes, when it is located finely.
const LONG_EDGE: f64 = 20.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Care {
    /// Enough to read the cells by.
    Rough,
    Fine,
    /// Roughly, and blind to what is brighter than the marker's paper, which has this shade.
    UpTo(f32),
}

/// A quadrilateral whose sides are edges.
#[derive(Clone, Copy)]
pub(super) struct Fitted {
    pub quad: Quad,
    /// The steepest slope across its softest side, in grey levels to a pixel.
    pub steepness: f64,
}

struct Line {
    through: Pixel,
    along: Vector2<f64>,
    steepness: f64,
}

#[derive(Clone, Copy, Default)]
struct Probes {
    /// Along the edge, from its middle.
    place: f32x8,
    /// Across it, to where the edge was found.
    offset: f32x8,
    weight: f32x8,
    steepness: f32x8,
}

/// The quadrilateral whose sides are the dark-to-light edges near those of `rough`.
pub(super) fn refine(frame: &Frame, rough: Quad, cells_across: usize, care: Care) -> Option<Fitted> {
    let area = rough.area();
    let [a, b, c, d] = rough.edges().map(|(start, end)| {
        let cell = area / (end - start).norm() / cells_across as f64;
        fit_edge(frame, start, end, (0.7 * cell).clamp(2.0, 12.0), care)
    });
    let lines = [a?, b?, c?, d?];
    let quad = Quad(std::array::from_fn(|index| {
        let (before, after) = (&lines[(index + 3) % 4], &lines[index]);
        let reach = (after.through - before.through).perp(&after.along) / before.along.perp(&after.along);
        before.through + before.along * reach
    }));
    let steepness = lines.iter().map(|line| line.steepness).fold(f64::MAX, f64::min);
    (quad.could_be_square() && (0.5..2.0).contains(&(quad.area() / area)))
        .then_some(Fitted { quad, steepness })
}

/// Looks `reach` pixels to each side of the segment.
fn fit_edge(frame: &Frame, start: Pixel, end: Pixel, reach: f64, care: Care) -> Option<Line> {
    let (length, middle) = ((end - start).norm(), start + (end - start) / 2.0);
    let along = (end - start) / length;
    let outwards = Vector2::new(along.y, -along.x);
    // Blur rounds the corners, so the probes keep away from them.
    let span = (length - 4.0).clamp(0.5 * length, 0.85 * length) as f32;
    let mut probes = [Probes::default(); 2];
    let probes = &mut probes[..if care == Care::Fine && length > LONG_EDGE { 2 } else { 1 }];
    let gap = span / (probes.len() * LANES - 1) as f32;
    for (index, probes) in probes.iter_mut().enumerate() {
        let place = (LANE_NUMBERS + (index * LANES) as f32) * gap - span / 2.0;
        let at = [0, 1].map(|axis| place * along[axis] as f32 + middle[axis] as f32);
        *probes = Probes { place, ..steepest_rises(frame, at, outwards.cast(), reach, care) };
    }
    let (mut offset, mut slope) = regress(probes, |probes| probes.weight)?;
    // Cauchy weights, so that glare or a smudge on a part of the edge does not tilt it.
    for scale in [1.0, 0.5] {
        (offset, slope) = regress(probes, |probes| {
            let residual = (probes.offset - offset - probes.place * slope) * (1.0 / scale);
            probes.weight / (residual * residual + 1.0)
        })?;
    }
    let steepness = probes.iter().map(|probes| probes.steepness.reduce_add()).sum::<f32>();
    Some(Line {
        through: middle + outwards * f64::from(offset),
        along: along + outwards * f64::from(slope),
        steepness: f64::from(steepness) / (probes.len() * LANES) as f64,
    })
}

/// The centroid of each probe's steepest rise in brightness. Blur moves a threshold's crossing, but not this.
fn steepest_rises(
    frame: &Frame,
    [x, y]: [f32x8; 2],
    outwards: Vector2<f32>,
    reach: f64,
    care: Care,
) -> Probes {
    let brightest = f32x8::splat(if let Care::UpTo(paper) = care { paper } else { f32::MAX });
    let steps = ((2.0 * reach * STEPS_A_PIXEL) as usize).min(STEPS);
    let (reach, stride) = (reach as f32, 2.0 * reach as f32 / steps as f32);
    let shade = |step: usize| {
        let offset = outwards * (step as f32 * stride - reach);
        shades(frame, x + offset.x, y + offset.y).fast_min(brightest)
    };
    let (mut slopes, mut before) = ([f32x8::ZERO; STEPS], shade(0));
    let (slopes, [mut best, mut steepest, mut peak]) = (&mut slopes[..steps], [f32x8::ZERO; 3]);
    for (step, slope) in slopes.iter_mut().enumerate() {
        let after = shade(step + 1);
        *slope = after - std::mem::replace(&mut before, after);
        // Beyond a thin margin there may be a greater rise, to something brighter.
        let score = *slope * (1.0 - FAR_PENALTY * (2.0 * (step as f32 + 0.5) / steps as f32 - 1.0).abs());
        let is_best = score.simd_gt(best);
        (peak, steepest) =
            (is_best.select(f32x8::splat(step as f32), peak), is_best.select(*slope, steepest));
        best = best.fast_max(score);
    }
    // The sums start afresh at each dip before the peak, and end at the first one after it.
    let (foot, mut moment, mut rise, mut is_over) = (steepest * FOOT, f32x8::ZERO, f32x8::ZERO, f32x8::ZERO);
    for (step, &slope) in slopes.iter().enumerate() {
        let (dips, is_past) = (slope.simd_le(foot), peak.simd_lt(f32x8::splat(step as f32)));
        is_over |= dips & is_past;
        let (height, is_kept) = ((slope - foot) & !is_over, is_over | !dips);
        (moment, rise) = ((moment + height * (step as f32 + 0.5)) & is_kept, (rise + height) & is_kept);
    }
    let offset = moment / rise.fast_max(f32x8::splat(1e-6)) * stride - reach;
    Probes { offset, weight: rise * rise, steepness: steepest / stride, place: f32x8::ZERO }
}

/// The intercept and slope of the weighted least-squares line through the probes' offsets.
fn regress(probes: &[Probes], weigh: impl Fn(&Probes) -> f32x8) -> Option<(f32, f32)> {
    let sums = probes.iter().fold([f32x8::ZERO; 5], |[total, x, y, xx, xy], probes| {
        let weight = weigh(probes);
        let moment = weight * probes.place;
        [
            total + weight,
            x + moment,
            y + weight * probes.offset,
            xx + moment * probes.place,
            xy + moment * probes.offset,
        ]
    });
    let [total, x, y, xx, xy] = sums.map(f32x8::reduce_add);
    let slope = (total * xy - x * y) / (total * xx - x * x);
    slope.is_finite().then(|| ((y - slope * x) / total, slope))
}
