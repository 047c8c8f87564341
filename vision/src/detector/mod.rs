//! Finds markers in a frame.
//!
//! An adaptive threshold, at full and at half size, gives dark patches. Each that is nearly a
//! quadrilateral has its edges located to a fraction of a pixel, and its cells read straight from
//! the frame. The inner loops use `wide`'s vectors, which are SSE2 on x86-64 and NEON on aarch64.

mod cells;
mod edges;
mod grid;
mod likeness;
mod outlines;
mod patches;
pub(crate) mod quad;
mod sampling;
mod threshold;
mod tracks;

use std::f64::consts::TAU;

use crate::dictionary::Match;
use crate::{Dictionary, Frame, Pixel};
use cells::Doubt;
use edges::{Care, Fitted};
use outlines::{Look, Outlines};
use quad::Quad;
use tracks::{Expected, Tracks};

/// A marker's neighbours lie within a square this many times its size.
const CROWD: f64 = 5.0;
/// What comes within this many pixels of the frame's edge may be cut by it.
const EDGE: f64 = 3.0;
/// A marker that was cut by the edge is looked for in this many times the size of what was seen.
const AROUND_ARRIVAL: f64 = 2.0;
/// Blur leaks the cells' light into the border's edge. That begins when its σ is the first of these shares
/// of a cell, and has its whole effect from the second on.
const LEAKING: [f64; 2] = [0.15, 0.25];
/// The corners are then out by this share of the blur.
const ERROR_BY_BLUR: f64 = 0.35;
/// In pixels, for each corner.
const GOOD_GUESS: f64 = 1.0;

/// One marker in a frame.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// Its number in the dictionary.
    pub id: u32,
    /// The printed marker's top left, top right, bottom right and bottom left.
    pub corners: [Pixel; 4],
    /// What blur adds to a corner's standard deviation, in pixels.
    pub blur_error: f64,
}

impl Detection {
    /// A corner's standard deviation in pixels, if it is `when_sharp` without blur.
    pub fn corner_noise(&self, when_sharp: f64) -> f64 {
        when_sharp.hypot(self.blur_error)
    }
}

#[derive(Default)]
struct Found {
    markers: Vec<Detection>,
    /// What may be a marker that is cut by the frame's edge.
    arrivals: Vec<Quad>,
}

/// Finds one dictionary's markers.
pub struct Detector {
    dictionary: Dictionary,
    outlines: Outlines,
    tracks: Tracks,
}

impl Detector {
    /// One for these markers.
    pub fn new(dictionary: Dictionary) -> Self {
        Self { dictionary, outlines: Outlines::default(), tracks: Tracks::default() }
    }

    /// The markers that lie wholly within `frame`, in order of id. Ids may repeat.
    pub fn detect(&mut self, frame: &Frame) -> Vec<Detection> {
        self.search(frame).markers
    }

    /// As [`Detector::detect`], for a camera's frame that was taken at `time` seconds. In three frames of
    /// four from a fast camera it looks only where markers were, or were coming into view. So one that is
    /// uncovered may be found up to 0.1 s late.
    pub fn track(&mut self, frame: &Frame, time: f64) -> Vec<Detection> {
        let followed =
            self.tracks.expected(frame.size(), time).and_then(|expected| self.follow(frame, expected));
        let is_fresh = followed.is_none();
        let found = followed.unwrap_or_else(|| self.search(frame));
        self.tracks.update(&found, frame.size(), time, is_fresh);
        found.markers
    }

    fn search(&mut self, frame: &Frame) -> Found {
        let (cells_across, mut found) = (self.cells_across(), Found::default());
        let quads = self.outlines.quads(frame, cells_across);
        self.read_new(frame, quads, &mut found);
        // Where markers crowd, a margin of one pixel may be all that parts one from its neighbours.
        let markers = found.markers.iter().map(|marker| Quad(marker.corners));
        let crowded = markers.filter(|&marker| cells::is_crowded(frame, marker, cells_across));
        let crowd: Vec<Pixel> = crowded.flat_map(|marker| marker.scaled(CROWD).0).collect();
        let quads = self.outlines.quads_near(frame, &crowd, cells_across, Look::Crowded);
        self.read_new(frame, quads, &mut found);
        found.in_order()
    }

    /// None if a marker is not where it was expected.
    fn follow(&mut self, frame: &Frame, Expected { markers, arrivals }: Expected) -> Option<Found> {
        let markers =
            markers.into_iter().map(|(id, quad)| self.read_again(frame, quad).filter(|found| found.id == id));
        let mut found = Found { markers: markers.collect::<Option<_>>()?, arrivals: vec![] };
        for arrival in arrivals {
            let (around, look) =
                (arrival.scaled(AROUND_ARRIVAL).0, Look::suiting(arrival, self.cells_across()));
            let quads = self.outlines.quads_near(frame, &around, self.cells_across(), look);
            self.read_new(frame, quads, &mut found);
        }
        Some(found.in_order())
    }

    fn read_new(&self, frame: &Frame, mut quads: Vec<Quad>, found: &mut Found) {
        quads.sort_by_cached_key(|quad| std::cmp::Reverse(quad.area() as u64));
        let cells = self.cells_across().pow(2) as f64;
        for quad in quads {
            // What lies within a marker is a part of its pattern, unless it is smaller than a cell.
            let (centre, area) = (quad.centre(), quad.area());
            let is_part_of = |marker: Quad| {
                marker.contains(centre) && (marker.area() / cells..marker.area() * cells).contains(&area)
            };
            if found.markers.iter().any(|marker| is_part_of(Quad(marker.corners)))
                || !cells::might_be_marker(frame, quad, self.cells_across())
            {
                continue;
            }
            match self.read(frame, quad) {
                Some(marker) => found.markers.push(marker),
                None if quad.is_within(frame.size(), EDGE) => {}
                None if found.arrivals.iter().any(|arrival| arrival.contains(centre)) => {}
                None => found.arrivals.push(quad),
            }
        }
    }

    fn cells_across(&self) -> usize {
        self.dictionary.side() + 2
    }

    fn read(&self, frame: &Frame, rough: Quad) -> Option<Detection> {
        let fitted = edges::refine(frame, rough, self.cells_across(), Care::Rough)?;
        // A neighbour that touches a small marker can draw an edge away from it.
        let mut doubt = None;
        let identify = |quad| cells::identify(frame, quad, &self.dictionary, &mut doubt);
        let Some(identity) = [fitted.quad, rough].into_iter().find_map(identify) else {
            return self.read_within_margin(frame, rough, doubt?);
        };
        let fine = edges::refine(frame, fitted.quad, self.cells_across(), Care::Fine);
        self.detection(frame, fine.unwrap_or(fitted), identity)
    }

    /// A thin margin against something brighter makes one rise with it, which puts the edge too far out.
    fn read_within_margin(
        &self,
        frame: &Frame,
        rough: Quad,
        Doubt { id, paper }: Doubt,
    ) -> Option<Detection> {
        let refine = |quad| edges::refine(frame, quad, self.cells_across(), Care::UpTo(paper));
        let fitted = refine(refine(rough)?.quad)?;
        let identity = cells::identify(frame, fitted.quad, &self.dictionary, &mut None)?;
        self.detection(frame, fitted, identity).filter(|found| found.id == id)
    }

    /// A good guess needs no rough fit before the fine one.
    fn read_again(&self, frame: &Frame, expected: Quad) -> Option<Detection> {
        let fitted = edges::refine(frame, expected, self.cells_across(), Care::Fine)?;
        if fitted
            .quad
            .0
            .iter()
            .zip(expected.0)
            .any(|(found, expected)| (found - expected).norm() > GOOD_GUESS)
        {
            return self.read(frame, fitted.quad);
        }
        self.detection(frame, fitted, cells::identify(frame, fitted.quad, &self.dictionary, &mut None)?)
    }

    fn detection(&self, frame: &Frame, fitted: Fitted, (found, contrast): (Match, f32)) -> Option<Detection> {
        let Fitted { quad, steepness } = fitted;
        let blur = f64::from(contrast) / (steepness * TAU.sqrt());
        let shortest = quad.edges().iter().map(|(start, end)| (end - start).norm()).fold(f64::MAX, f64::min);
        let leak = (blur * self.cells_across() as f64 / shortest - LEAKING[0]) / (LEAKING[1] - LEAKING[0]);
        let (mut corners, blur_error) = (quad.0, ERROR_BY_BLUR * blur * leak.clamp(0.0, 1.0));
        corners.rotate_left(found.turns);
        quad.is_within(frame.size(), 0.0).then_some(Detection { id: found.id, corners, blur_error })
    }
}

impl Found {
    fn in_order(mut self) -> Self {
        self.markers.sort_by(|a, b| a.id.cmp(&b.id).then(a.corners[0].x.total_cmp(&b.corners[0].x)));
        self
    }
}
