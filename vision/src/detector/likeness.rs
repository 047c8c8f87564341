//! Tells a printed marker from a sign or a texture that happens to give a short code.

use super::cells::Inks;
use super::grid::{Grid, Shades};

/// The mean distance of the shades from the threshold, as a share of half the contrast. Print is
/// black or white, and what is mostly grey is something else.
const LEAST_CLARITY: f32 = 0.6;
/// What lies just outside a side must be above the border by this share of the contrast.
const LEAST_MARGIN: f32 = 0.25;
/// Nor may all four sides be above it by more than this, where cells have four pixels or more.
const BRIGHTEST_MARGIN: f32 = 1.6;
/// A margin too thin for that test is looked for nearer the side, where blur alone gives half of this share.
const LEAST_THIN_MARGIN: f32 = 0.6;
/// The shades that blur cannot explain may have this standard deviation, as a share of the contrast, for
/// each cell in a pixel's side: coarse pixels fall differently on each cell.
const RESIDUAL_BY_PIXEL: f32 = 0.45;
/// The bounds of that limit.
const MOST_RESIDUAL: [f32; 2] = [0.13, 0.25];

/// Four points of a cell, each `spread` cells from its centre along both axes.
pub(super) fn quarters(spread: f32) -> [[f32; 2]; 4] {
    [[-spread, -spread], [spread, -spread], [spread, spread], [-spread, spread]]
}

/// `shades` and `inks` are those that gave the code, and `plain` is the frame's own.
pub(super) fn looks_printed(grid: &Grid, shades: &Shades, inks: Inks, plain: Inks) -> bool {
    let clarity =
        grid.inner_cells().map(|cell| (2.0 * (shades[cell] - inks.threshold).abs() / inks.contrast).min(1.0));
    let clarity = clarity.sum::<f32>() / (grid.across - 2).pow(2) as f32;
    let most_residual = (RESIDUAL_BY_PIXEL * grid.pixel).clamp(MOST_RESIDUAL[0], MOST_RESIDUAL[1]);
    clarity >= LEAST_CLARITY
        && has_margin(grid, plain.contrast)
        && residual(grid, |cell| shades[cell] > inks.threshold) <= most_residual * plain.contrast
}

/// Whether something lighter than the border lies along each side, however thin.
fn has_margin(grid: &Grid, contrast: f32) -> bool {
    let border = grid.sides(0.5);
    let tries = [(0.35, LEAST_MARGIN), (0.15, LEAST_THIN_MARGIN), (0.6 * grid.pixel, LEAST_THIN_MARGIN)];
    // White cells are of the same paper as the margin, and only blur makes them darker.
    let beside = grid.sides(-0.35);
    if grid.pixel < 0.25 && (0..4).all(|side| beside[side] - border[side] > BRIGHTEST_MARGIN * contrast) {
        return false;
    }
    let mut is_light = [false; 4];
    tries.into_iter().any(|(out, least)| {
        let outside = grid.sides(-out);
        is_light =
            std::array::from_fn(|side| is_light[side] || outside[side] - border[side] >= least * contrast);
        is_light == [true; 4]
    })
}

/// On a marker, however it is blurred, a point's shade follows from its own cell and the two nearest. This is the
/// standard deviation among the points that are alike in those.
fn residual(grid: &Grid, is_white: impl Fn(usize) -> bool) -> f32 {
    let mut groups = [[0.0_f32; 3]; 8];
    for offset in quarters(0.25) {
        let (shades, [right, down]) = (grid.cells(offset), offset.map(|part| part.signum() as isize));
        for cell in grid.inner_cells() {
            let near =
                [0, right, down * grid.across as isize].map(|step| is_white(cell.wrapping_add_signed(step)));
            let [count, sum, squares] =
                &mut groups[near.iter().fold(0, |group, &white| 2 * group + usize::from(white))];
            (*count, *sum, *squares) = (*count + 1.0, *sum + shades[cell], *squares + shades[cell].powi(2));
        }
    }
    let used = groups.iter().filter(|[count, ..]| *count > 0.0);
    let (squares, freedom) = used.fold((0.0, 0.0), |(total, freedom), [count, sum, squares]| {
        (total + squares - sum * sum / count, freedom + count - 1.0)
    });
    (squares.max(0.0) / freedom).sqrt()
}
