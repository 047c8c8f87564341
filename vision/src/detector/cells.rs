//! Reads the cells within a quadrilateral.

use super::grid::{Grid, Shades};
use super::likeness;
use super::quad::Quad;
use crate::dictionary::Match;
use crate::{Dictionary, Frame};

/// White must be this many grey levels above black.
const LEAST_CONTRAST: f32 = 10.0;
/// How much of a cell's difference from its neighbours is added to it, on each try. Blur leaks a
/// small cell's shade into theirs, and this takes it back.
const SHARPENING: [f32; 2] = [0.0, 0.25];
/// A cell of more than this many pixels is read at four points, for less noise.
const LARGE_CELL: f32 = 6.0;
/// A code that a random pattern matches less often than this is proof enough of a marker.
const CONVINCING_CHANCE: f64 = 1e-4;
/// The share of a border's cells that may then be white, as in OpenCV.
const MOST_WHITE_BORDER: f32 = 0.35;

/// The two shades of a marker.
#[derive(Clone, Copy)]
pub(super) struct Inks {
    pub threshold: f32,
    pub contrast: f32,
}

/// A known code, in cells that do not look like a marker's.
#[derive(Clone, Copy)]
pub(super) struct Doubt {
    pub id: u32,
    /// The shade of its white cells.
    pub paper: f32,
}

/// What the cells say, if the border is dark.
struct Pattern {
    code: u64,
    white_in_border: usize,
}

/// A cheap test that spares most patches the rest: are there two shades, the darker on the border?
pub(super) fn might_be_marker(frame: &Frame, rough: Quad, cells_across: usize) -> bool {
    let Some(grid) = Grid::new(frame, rough, cells_across) else { return false };
    let shades = grid.cells([0.0; 2]);
    let (sum, lightest) = grid
        .inner_cells()
        .fold((0.0, 0.0_f32), |(sum, most), cell| (sum + shades[cell], most.max(shades[cell])));
    let border = (shades[..grid.count()].iter().sum::<f32>() - sum) / (4 * cells_across - 4) as f32;
    lightest > border + LEAST_CONTRAST
}

/// Whether the marker's margin is only a few pixels wide, on any side.
pub(super) fn is_crowded(frame: &Frame, marker: Quad, cells_across: usize) -> bool {
    let Some(grid) = Grid::new(frame, marker, cells_across) else { return false };
    let [border, near, far] = [0.5, -1.2 * grid.pixel, -3.5 * grid.pixel].map(|inside| grid.sides(inside));
    (0..4).any(|side| far[side] - border[side] < 0.7 * (near[side] - border[side]))
}

/// The marker in `quad`, and its contrast. A code that is refused is left in `doubt`.
pub(super) fn identify(
    frame: &Frame,
    quad: Quad,
    dictionary: &Dictionary,
    doubt: &mut Option<Doubt>,
) -> Option<(Match, f32)> {
    let grid = Grid::new(frame, quad, dictionary.side() + 2)?;
    let shades = if grid.pixel * LARGE_CELL > 1.0 {
        grid.cells([0.0; 2])
    } else {
        let [a, b, c, d] = likeness::quarters(0.12).map(|offset| grid.cells(offset));
        std::array::from_fn(|cell| (a[cell] + b[cell] + c[cell] + d[cell]) / 4.0)
    };
    let plain = Inks::of(&shades[..grid.count()])?;
    let bits = dictionary.side().pow(2);
    let found = SHARPENING.iter().find_map(|&amount| {
        let shades = sharpened(&grid, &shades, amount);
        let inks = if amount == 0.0 { plain } else { Inks::of(&shades[..grid.count()])? };
        let Pattern { code, white_in_border } = Pattern::of(&grid, &shades, inks);
        let white_share = white_in_border as f32 / (grid.count() - bits) as f32;
        let found = (white_share <= 2.0 * MOST_WHITE_BORDER).then(|| dictionary.identify(code))??;
        doubt.get_or_insert(Doubt { id: found.id, paper: plain.threshold + plain.contrast / 2.0 });
        let is_marker = white_share <= MOST_WHITE_BORDER
            && (found.chance < CONVINCING_CHANCE
                || (white_in_border <= bits / 12 && likeness::looks_printed(&grid, &shades, inks, plain)));
        is_marker.then_some(found)
    });
    Some((found?, plain.contrast))
}

fn sharpened(grid: &Grid, shades: &Shades, amount: f32) -> Shades {
    let (mut sharp, across) = (*shades, grid.across);
    for cell in grid.inner_cells().take_while(|_| amount > 0.0) {
        let around = shades[cell - 1] + shades[cell + 1] + shades[cell - across] + shades[cell + across];
        sharp[cell] += amount * (4.0 * shades[cell] - around);
    }
    sharp
}

impl Pattern {
    fn of(grid: &Grid, shades: &Shades, Inks { threshold, .. }: Inks) -> Self {
        let code = grid
            .inner_cells()
            .enumerate()
            .fold(0, |code, (bit, cell)| code | u64::from(shades[cell] > threshold) << bit);
        let white = shades[..grid.count()].iter().filter(|&&shade| shade > threshold).count();
        Self { code, white_in_border: white - code.count_ones() as usize }
    }
}

impl Inks {
    /// Parts the shades into a darker and a lighter group (two means).
    fn of(shades: &[f32]) -> Option<Self> {
        // Whole numbers can be summed in any order, so the compiler vectorises this.
        let sum_above = |threshold: f32| {
            shades.iter().fold((0, 0), |(sum, count), &shade| {
                let is_above = i32::from(shade > threshold);
                (sum + (is_above * (16.0 * shade) as i32), count + is_above)
            })
        };
        let mean = |(sum, count): (i32, i32)| sum as f32 / (16 * count) as f32;
        let all = sum_above(f32::MIN);
        let mut inks = Self { threshold: mean(all), contrast: 0.0 };
        for _ in 0..3 {
            let light = sum_above(inks.threshold);
            let [black, white] = [(all.0 - light.0, all.1 - light.1), light].map(mean);
            inks = Self { threshold: (black + white) / 2.0, contrast: white - black };
        }
        (inks.contrast >= LEAST_CONTRAST).then_some(inks)
    }
}
