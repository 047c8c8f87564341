//! From a frame to the dark patches that have four sides.

use std::ops::Range;

use nalgebra::Vector2;

use super::patches::{Patches, Span};
use super::quad::Quad;
use super::threshold::{Picture, Relief, Threshold};
use crate::{Frame, Pixel};

/// An outline's area may differ from its quadrilateral's by these factors.
const FILL: Range<f64> = 0.75..1.4;
/// The halved frame is searched only for markers with this many of its pixels to a cell, or more.
const HALVED_CELL: f64 = 2.5;
/// A patch is no marker if its box is this many times as long as it is wide,
const LONGEST: u32 = 8;
/// or this many times its own area.
const EMPTIEST: u64 = 7;
/// Valleys would join a marker to much else, so only the second look at a crowd takes them.
const RELIEF: Relief = Relief { ridge: 3, valley: u8::MAX };
const CROWDED_RELIEF: Relief = Relief { ridge: 0, valley: 4 };

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    Everything,
    Large,
    Small,
    /// Patches part at the faintest ridge, and where only corners touch. A valley keeps a thin border whole.
    Crowded,
}

impl Look {
    /// For a marker of about this size.
    pub fn suiting(quad: Quad, cells_across: usize) -> Self {
        if quad.area().sqrt() > 5.0 * HALVED_CELL * cells_across as f64 { Self::Large } else { Self::Small }
    }
}

#[derive(Default)]
pub(super) struct Outlines {
    /// The frame at half and at a quarter of its size.
    smaller: [Vec<u8>; 2],
    /// A copy of a part of the frame.
    part: Vec<u8>,
    search: Search,
}

#[derive(Default)]
struct Search {
    threshold: Threshold,
    patches: Patches,
    outline: Vec<Pixel>,
}

impl Outlines {
    /// Those that are large enough for a marker of this many cells, with its border. One marker may give two.
    pub fn quads(&mut self, frame: &Frame, cells_across: usize) -> Vec<Quad> {
        self.search.at_scales(frame.into(), &mut self.smaller, cells_across, Look::Everything)
    }

    /// Those within the box that holds these points.
    pub fn quads_near(
        &mut self,
        frame: &Frame,
        points: &[Pixel],
        cells_across: usize,
        look: Look,
    ) -> Vec<Quad> {
        let spans = [0, 1].map(|axis| {
            let ends = points.iter().map(|point| (point[axis] as usize).min(frame.size()[axis]));
            ends.clone().min().unwrap_or_default()..ends.max().unwrap_or_default()
        });
        let shift = Vector2::new(spans[0].start, spans[1].start).cast();
        let part = Picture::from(frame).part(spans, &mut self.part);
        let quads = self.search.at_scales(part, &mut self.smaller, cells_across, look);
        quads.iter().map(|quad| quad.shifted(shift)).collect()
    }
}

impl Search {
    fn at_scales(
        &mut self,
        whole: Picture,
        [half, quarter]: &mut [Vec<u8>; 2],
        cells_across: usize,
        look: Look,
    ) -> Vec<Quad> {
        let (half, cells, mut quads) = (whole.halved(half), cells_across as f64, vec![]);
        if look != Look::Large {
            // One pixel to a cell: each row is measured between the centres of its end pixels.
            self.quads(whole, half, cells * (cells - 1.0), look, |quad| quads.push(quad));
        }
        if matches!(look, Look::Everything | Look::Large) {
            // Halving doubles the window and halves the noise, which finds markers that are blurred or dim.
            self.quads(half, half.halved(quarter), (HALVED_CELL * cells).powi(2), look, |Quad(corners)| {
                quads.push(Quad(corners.map(|corner| corner.map(|at| 2.0 * at + 0.5))));
            });
        }
        quads
    }

    fn quads(
        &mut self,
        picture: Picture,
        halved: Picture,
        least_area: f64,
        look: Look,
        mut found: impl FnMut(Quad),
    ) {
        let Self { threshold, patches, outline } = self;
        if halved.pixels.is_empty() {
            return;
        }
        let (relief, corners_join) =
            if look == Look::Crowded { (CROWDED_RELIEF, false) } else { (RELIEF, true) };
        patches.clear();
        threshold.each_row(picture, halved, relief, |bits| patches.add_row(bits, corners_join));
        let is_wanted = |width: u32, height: u32| {
            f64::from(width - 1) * f64::from(height) >= least_area
                && width.max(height) < LONGEST * width.min(height)
        };
        patches.each(is_wanted, |top, spans| {
            let Some(area) = compact_area(spans).filter(|&area| area >= least_area) else { return };
            outline.clear();
            for (y, span) in (top..).zip(spans) {
                outline.extend(span.map(|x| Pixel::new(x.into(), y.into())));
            }
            if let Some(quad) = Quad::spanning(outline).filter(|quad| FILL.contains(&(area / quad.area()))) {
                // The outline runs through the centres of the outermost dark pixels, half a pixel inside the edge.
                let centre = quad.centre();
                found(Quad(quad.0.map(|corner| corner + (corner - centre).normalize() * 0.6)));
            }
        });
    }
}

/// The area between the rows' ends, unless they straggle. That spares most patches the search for corners.
fn compact_area(spans: &[Span]) -> Option<f64> {
    let (area, left, right) = spans.iter().fold((0, u32::MAX, 0), |(area, left, right), &[first, last]| {
        (area + u64::from(last - first), left.min(first), right.max(last))
    });
    (EMPTIEST * area >= u64::from(right - left) * spans.len() as u64).then_some(area as f64)
}
