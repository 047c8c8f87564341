//! A view with the lighting taken out.

use std::array::from_fn;
use std::sync::LazyLock;

use super::{COLUMNS, Grid, ROWS, View};

/// One number for each cell of a view.
pub(super) type Plane = [[f32; COLUMNS]; ROWS];

/// A cell is compared with so many cells round it, across and down.
const SURROUND: f64 = 5.0;
/// It counts as bright when it has this share more light than they. A plain wall is then all dark,
/// whatever its noise, and takes next to no bytes.
const THRESHOLD: f32 = 0.02;

/// Light multiplies a shade, so it adds to the logarithm. The offset keeps black from being all noise.
static LOGARITHMS: LazyLock<[f32; 256]> = LazyLock::new(|| from_fn(|shade| (shade as f32 + 8.0).ln()));

/// How surely a cell of `grid` that was centred on each cell of `view` would be bright, from −1 to 1.
pub(super) fn contrast(view: &View, grid: &Grid) -> Box<Plane> {
    let cell = [
        grid.field.width / grid.columns as f64 * COLUMNS as f64 / view.field.width,
        grid.field.height / grid.rows as f64 * ROWS as f64 / view.field.height,
    ];
    let (logarithms, surround) = (&*LOGARITHMS, cell.map(|side| side * SURROUND));
    let light: Plane = from_fn(|y| from_fn(|x| logarithms[usize::from(view.shades[y * COLUMNS + x])]));
    let excess = combined(&blurred(&light, cell), &blurred(&light, surround), |centre, round| centre - round);
    let spread = blurred(&excess.map(|row| row.map(f32::abs)), surround);
    Box::new(combined(&excess, &spread, |excess, spread| {
        // Strong edges must not drown faint ones, nor noise be raised to their level.
        (excess - THRESHOLD) / ((excess - THRESHOLD).abs() + (spread + THRESHOLD) / 2.0)
    }))
}

fn combined(first: &Plane, second: &Plane, combine: impl Fn(f32, f32) -> f32) -> Plane {
    from_fn(|y| from_fn(|x| combine(first[y][x], second[y][x])))
}

/// The means over boxes of this many cells, which need not be whole.
fn blurred(plane: &Plane, [width, height]: [f64; 2]) -> Plane {
    transposed(&blurred_down(&transposed(&blurred_down(plane, height)), width))
}

fn blurred_down<const W: usize, const H: usize>(rows: &[[f32; W]; H], height: f64) -> [[f32; W]; H] {
    let mut sums_above = [[0.0; W]; H];
    for y in 1..H {
        sums_above[y] = from_fn(|x| sums_above[y - 1][x] + rows[y - 1][x]);
    }
    from_fn(|y| {
        let [top, bottom] =
            [-0.5, 0.5].map(|side| (y as f64 + 0.5 + side * height.max(1.0)).clamp(0.0, H as f64));
        let [first, last] = [top, bottom].map(|edge| (edge as usize).min(H - 1));
        let [skipped, taken, share] =
            [top - first as f64, bottom - last as f64, 1.0 / (bottom - top)].map(|number| number as f32);
        from_fn(|x| {
            (sums_above[last][x] + taken * rows[last][x] - sums_above[first][x] - skipped * rows[first][x])
                * share
        })
    })
}

fn transposed<const W: usize, const H: usize>(rows: &[[f32; W]; H]) -> [[f32; H]; W] {
    from_fn(|x| from_fn(|y| rows[y][x]))
}
