//! The brightness between pixels, at eight points at once.

use wide::{f32x8, i32x8};

use crate::Frame;

pub(super) const LANES: usize = 8;
pub(super) const LANE_NUMBERS: f32x8 = f32x8::new([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

/// Bilinear. Beyond the frame's edge it is that of the edge.
#[inline]
pub(super) fn shades(frame: &Frame, x: f32x8, y: f32x8) -> f32x8 {
    let ([width, height], pixels) = (frame.size(), frame.pixels());
    let split = |at: f32x8, side: usize| {
        let at = at.fast_max(f32x8::ZERO).fast_min(f32x8::splat(side as f32 - 1.001));
        let whole = at.fast_trunc_int();
        (whole.to_array(), at - whole.round_float())
    };
    let ((lefts, across), (tops, down)) = (split(x, width), split(y, height));
    // Each lane gets its four pixels as the bytes of one number.
    let fours = i32x8::new(std::array::from_fn(|lane| {
        let first = tops[lane] as u32 as usize * width + lefts[lane] as u32 as usize;
        match pixels.get(first..first + width + 2) {
            Some(&[a, b, .., c, d]) => i32::from_le_bytes([a, b, c, d]),
            _ => 0,
        }
    }));
    let [a, b, c, d] = [0, 8, 16, 24].map(|shift: i32| ((fours >> shift) & i32x8::splat(255)).round_float());
    let (upper, lower) = (a + (b - a) * across, c + (d - c) * across);
    upper + (lower - upper) * down
}
