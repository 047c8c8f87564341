//! Marks the pixels that are darker than their neighbourhood, sixteen at a time.

use std::ops::Range;

use wide::u8x16;

use crate::Frame;

/// The side of a neighbourhood, in pixels of the picture at half the size.
const WINDOW: usize = 7;
/// A pixel is dark if it is this many grey levels below its neighbourhood,
const DARKER_BY: u16 = 5;
/// and this share of the neighbourhood's shade besides. That passes over the grain of bright surfaces.
const DARKER_BY_SHARE: f32 = 1.0 / 24.0;
const LANES: usize = 16;

/// Grey pixels, row by row.
#[derive(Clone, Copy)]
pub(super) struct Picture<'a> {
    pub pixels: &'a [u8],
    pub width: usize,
    pub height: usize,
}

impl<'a> From<&'a Frame> for Picture<'a> {
    fn from(frame: &'a Frame) -> Self {
        let [width, height] = frame.size();
        Self { pixels: frame.pixels(), width, height }
    }
}

impl<'a> Picture<'a> {
    /// Beyond the top and the bottom, it is the nearest row.
    fn row(&self, y: isize) -> &'a [u8] {
        &self.pixels[y.clamp(0, self.height as isize - 1) as usize * self.width..][..self.width]
    }

    /// A copy of these columns and rows.
    pub fn part<'b>(&self, [columns, rows]: [Range<usize>; 2], pixels: &'b mut Vec<u8>) -> Picture<'b> {
        pixels.clear();
        rows.clone().for_each(|y| pixels.extend_from_slice(&self.row(y as isize)[columns.clone()]));
        Picture { pixels, width: columns.len(), height: rows.len() }
    }

    /// At half the size, without an odd last row or column.
    pub fn halved<'b>(&self, pixels: &'b mut Vec<u8>) -> Picture<'b> {
        let (width, height) = (self.width / 2, self.height / 2);
        pixels.resize(width * height, 0);
        for (y, halved) in (0..).step_by(2).zip(pixels.chunks_exact_mut(width.max(1))) {
            let [upper, lower] = [y, y + 1].map(|y| self.row(y).as_chunks::<2>().0);
            for (mean, (&upper, &lower)) in halved.iter_mut().zip(upper.iter().zip(lower)) {
                // As words, so that the compiler needs no shuffles to vectorise it.
                let [upper, lower] = [upper, lower].map(u16::from_le_bytes);
                *mean = (((upper & 255) + (upper >> 8) + (lower & 255) + (lower >> 8) + 2) >> 2) as u8;
            }
        }
        Picture { pixels, width, height }
    }
}

/// Details that count whatever the neighbourhood's shade, in grey levels from a pixel's four nearest neighbours.
#[derive(Clone, Copy)]
pub(super) struct Relief {
    /// One that is so much above them is light: it may be a thin margin.
    pub ridge: u8,
    /// One that is more than this below them is dark: it may be a thin border.
    pub valley: u8,
}

/// The buffers of one row.
#[derive(Default)]
pub(super) struct Threshold {
    /// The sums down the window, with those at the edges repeated.
    columns: Vec<u16>,
    /// Each pixel is dark if it is below its level.
    levels: Vec<u8>,
    masks: Vec<u16>,
    bits: Vec<u64>,
}

impl Threshold {
    /// Shows `visit` each row as bits, which are set where it is dark. The last bit is always clear.
    pub fn each_row(
        &mut self,
        picture: Picture,
        halved: Picture,
        relief: Relief,
        mut visit: impl FnMut(&[u64]),
    ) {
        const REACH: usize = WINDOW / 2;
        let Self { columns, levels, masks, bits } = self;
        columns.clear();
        columns.resize(halved.width + 2 * REACH, 0);
        levels.clear();
        levels.resize(picture.width, 0);
        for y in -(REACH as isize) - 1..REACH as isize {
            columns[REACH..].iter_mut().zip(halved.row(y)).for_each(|(sum, &pixel)| *sum += u16::from(pixel));
        }
        for y in 0..picture.height as isize {
            if y % 2 == 0 {
                let changes =
                    halved.row(y / 2 + REACH as isize).iter().zip(halved.row(y / 2 - REACH as isize - 1));
                for (sum, (&new, &old)) in columns[REACH..].iter_mut().zip(changes) {
                    *sum = *sum + u16::from(new) - u16::from(old);
                }
                let (first, last) = (columns[REACH], columns[REACH + halved.width - 1]);
                columns[..REACH].fill(first);
                columns[REACH + halved.width..].fill(last);
                set_levels(columns, levels);
            }
            mark_dark([y - 1, y, y + 1].map(|y| picture.row(y)), levels, relief, masks);
            masks.extend([0; 4]);
            bits.clear();
            bits.extend(
                masks
                    .as_chunks::<4>()
                    .0
                    .iter()
                    .map(|four| four.iter().rfold(0, |word, &mask| word << 16 | u64::from(mask))),
            );
            visit(bits);
        }
    }
}

fn set_levels(columns: &[u16], levels: &mut [u8]) {
    const GAIN: u32 = (65536.0 * (1.0 - DARKER_BY_SHARE) / (WINDOW * WINDOW) as f32) as u32;
    let pairs = levels.as_chunks_mut::<2>().0;
    let shifted: [&[u16]; WINDOW] = std::array::from_fn(|shift| &columns[shift..][..pairs.len()]);
    for (x, pair) in pairs.iter_mut().enumerate() {
        let sum: u16 = shifted.iter().map(|sums| sums[x]).sum();
        let level = (((u32::from(sum) * GAIN) >> 16) as u16).saturating_sub(DARKER_BY);
        *pair = (level | level << 8).to_le_bytes();
    }
}

/// The first and the last column stay light, as no marker can be read there.
fn mark_dark(
    [above, row, below]: [&[u8]; 3],
    levels: &[u8],
    Relief { ridge, valley }: Relief,
    masks: &mut Vec<u16>,
) {
    let from = |x: usize| {
        let [above, left, own, right, below, levels] =
            [&above[x..], &row[x - 1..], &row[x..], &row[x + 1..], &below[x..], &levels[x..]]
                .map(|pixels| pixels.as_chunks::<LANES>().0.iter().copied().map(u8x16::new));
        let around =
            left.zip(right).zip(above.zip(below)).map(|((a, b), (c, d))| mean(mean(a, b), mean(c, d)));
        around.zip(own).zip(levels).map(|((around, own), level)| {
            let level = level
                .min(around.saturating_add(u8x16::splat(ridge)))
                .max(around.saturating_sub(u8x16::splat(valley)));
            !level.saturating_sub(own).simd_eq(u8x16::ZERO).to_bitmask() as u16
        })
    };
    masks.clear();
    let Some(last) = row.len().checked_sub(LANES + 1).filter(|&last| last > 0) else { return };
    // The first and the last vector overlap their neighbours, and are shifted into place.
    masks.extend(from(1).take(1).map(|mask| mask << 1));
    masks.extend(from(LANES));
    let overlap = masks.len() * LANES - last;
    masks.extend(from(last).map(|mask| (u32::from(mask) >> overlap) as u16));
}

/// Rounded up, which both SSE2 and NEON have one instruction for.
fn mean(one: u8x16, other: u8x16) -> u8x16 {
    (one | other) - ((one ^ other) >> 1_u32)
}
