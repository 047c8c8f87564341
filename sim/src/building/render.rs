//! A frame of a building. All its surfaces are upright, so each column of pixels is a few bands of shade.

use std::collections::HashMap;
use std::sync::LazyLock;

use nav_lib::geometry::{Point, Vector, left_of, unit};
use nav_lib::random::{Random, gaussian, stream};
use rand::Rng as _;

use super::decor::Surface;
use super::outline::Rectangle;
use super::{Building, CAMERA, Exposure, MARKER_SIZE, pitched};
use crate::Solid;
use crate::camera::{Camera, PAPER, PRINT, Pattern};

/// Heights above the floor, in metres.
pub(super) const MARKER_HEIGHT: f64 = 0.2;
const OBSTACLE_HEIGHT: f64 = 0.4;
/// Half the side of the paper that a marker is printed on.
const HALF_SHEET: f64 = 0.1;
const CEILING: f32 = 215.0;
const FLOOR: f32 = 105.0;
const CARDBOARD: f32 = 135.0;
const RAYS_PER_COLUMN: usize = 3;
/// The standard deviation of a pixel's noise, in grey levels.
const NOISE: f64 = 3.0;

/// Each frame takes its noise from a random place in this, which is far quicker than drawing it.
static GRAIN: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let random = &mut stream(0, 0);
    (0..2 * CAMERA.width * CAMERA.height).map(|_| gaussian(random, NOISE) as f32).collect()
});

/// A camera, and how it is mounted.
#[derive(Debug, Clone, Copy)]
pub(super) struct Optics {
    pub camera: Camera,
    /// Above the floor.
    pub height: f64,
    /// Downwards. It is small, so it only lifts the picture.
    pub pitch: f64,
}

impl Optics {
    pub fn horizon(&self, focal: f64) -> f64 {
        self.camera.height as f64 / 2.0 - self.pitch.tan() * focal
    }
}

/// One byte a pixel, row by row.
pub(super) fn frame(
    camera: Optics,
    building: &Building,
    obstacles: &[Solid],
    exposure: Exposure,
    patterns: &HashMap<u32, Pattern>,
    random: &mut Random,
) -> Vec<u8> {
    if exposure.pitch != 0.0 {
        let (wider, level) = (pitched::covering(camera, exposure.pitch), Exposure { pitch: 0.0, ..exposure });
        return pitched::warp(
            camera,
            exposure.pitch,
            &frame(wider, building, obstacles, level, patterns, random),
        );
    }
    let boxes = obstacles.iter().map(Solid::bounds).flat_map(|(min, max)| Rectangle { min, max }.sides());
    let boxes: Vec<Surface> =
        boxes.map(|(start, end)| Surface::bare((end, start), OBSTACLE_HEIGHT, CARDBOARD)).collect();
    let hits = nearest_hits(building.surfaces.iter().chain(&boxes), camera.camera, exposure);

    // Each entry is how much brighter a pixel is than the one above, so a band costs two additions.
    let (width, height) = (camera.camera.width, camera.camera.height);
    // A smaller frame stands for the means of blocks of a whole one.
    let scale = width as f64 / CAMERA.width as f64;
    let focal = camera.camera.focal_length();
    let mut steps = vec![0.0; width * (height + 2)];
    for (ray, hits) in hits.iter().enumerate() {
        let mut column =
            Column { steps: &mut steps, camera, focal, x: ray / RAYS_PER_COLUMN, row: 0.0, shade: 0.0 };
        column.paint(hits, exposure, patterns);
    }
    let (mut shades, mut smeared) = (vec![0.0; width], vec![0.0; width]);
    let grain = &GRAIN[random.random_range(0..(width * height).min(GRAIN.len() - width * height))..];
    let mut pixels = Vec::with_capacity(width * height);
    for (steps, grain) in steps.chunks(width).zip(grain.chunks(width)).take(height) {
        shades.iter_mut().zip(steps).for_each(|(shade, step)| *shade += step / RAYS_PER_COLUMN as f32);
        smear(&shades, exposure.smear * scale, &mut smeared);
        pixels.extend(
            smeared.iter().zip(grain).map(|(shade, noise)| (shade + noise * scale as f32 + 0.5) as u8),
        );
    }
    pixels
}

/// Where a ray meets a surface.
#[derive(Clone, Copy)]
struct Hit<'a> {
    surface: &'a Surface,
    /// Along the optical axis.
    depth: f64,
    at: Point,
}

/// For each ray, the nearest surface, and the nearest of those beyond it that are taller.
fn nearest_hits<'a>(
    surfaces: impl Iterator<Item = &'a Surface>,
    camera: Camera,
    exposure: Exposure,
) -> Vec<[Option<Hit<'a>>; 2]> {
    let (pose, rays) = (exposure.pose, camera.width * RAYS_PER_COLUMN);
    let (ahead, left) = (unit(pose.yaw), left_of(unit(pose.yaw)));
    let focal = camera.focal_length() * RAYS_PER_COLUMN as f64;
    let mut hits: Vec<[Option<Hit>; 2]> = vec![[None; 2]; rays];
    for surface in surfaces
        .filter(|surface| (surface.end - surface.start).perp(&(pose.position() - surface.start)) > 0.0)
    {
        let [start, end] = [surface.start, surface.end]
            .map(|end| end - pose.position())
            .map(|end| Vector::new(end.dot(&ahead), end.dot(&left)));
        // An end that is behind the camera is beyond that side of the frame on which the surface leaves.
        let column = |end: Vector, beyond: f64| {
            if end.x > 1e-6 { rays as f64 / 2.0 - focal * end.y / end.x } else { beyond }
        };
        let span =
            (column(end, 0.0) - 0.5).ceil() as usize..((column(start, rays as f64) + 0.5) as usize).min(rays);
        for ray in span.filter(|_| start.x > 1e-6 || end.x > 1e-6) {
            let direction = Vector::new(1.0, (rays as f64 / 2.0 - ray as f64 - 0.5) / focal);
            let depth = start.perp(&(end - start)) / direction.perp(&(end - start));
            let [near, far] = &mut hits[ray];
            let is_before =
                |other: &Option<Hit>| depth > 0.0 && other.is_none_or(|other| depth < other.depth);
            let hit =
                || Some(Hit { surface, depth, at: pose.position() + (ahead + left * direction.y) * depth });
            if is_before(near) {
                *far = near.filter(|near| near.surface.height > surface.height).or(*far);
                *near = hit();
            } else if is_before(far) && near.is_some_and(|near| surface.height > near.surface.height) {
                *far = hit();
            }
        }
    }
    hits
}

/// Paints one ray's share of a column of pixels, from the top down.
struct Column<'a> {
    steps: &'a mut [f32],
    camera: Optics,
    focal: f64,
    x: usize,
    row: f64,
    shade: f32,
}

impl Column<'_> {
    fn paint(
        &mut self,
        [near, far]: &[Option<Hit>; 2],
        exposure: Exposure,
        patterns: &HashMap<u32, Pattern>,
    ) {
        let (horizon, light) = (self.camera.horizon(self.focal), exposure.light as f32);
        let (eye_height, focal) = (self.camera.height, self.focal);
        let row_of = |hit: &Hit, height: f64| horizon - (height - eye_height) * focal / hit.depth;
        let top_of = |hit: &Hit| row_of(hit, hit.surface.height);
        let nearer_top = near.as_ref().map_or(horizon, top_of);
        self.band(far.as_ref().map_or(nearer_top, top_of).min(nearer_top), CEILING * light);
        for (hit, last_row) in [(far, nearer_top), (near, f64::INFINITY)] {
            let Some(hit) = hit else { continue };
            // Walls that face different ways catch different light, so that corners show.
            let lit = (exposure.light_at(hit.at) * (0.92 + 0.08 * hit.surface.normal().x.abs())) as f32;
            hit.surface.bands((hit.at - hit.surface.start).norm(), patterns, &mut |bottom, shade| {
                self.band(row_of(hit, bottom).min(last_row), shade * lit);
            });
        }
        self.band(f64::INFINITY, FLOOR * light);
    }

    /// Goes on down to `row` in this shade.
    fn band(&mut self, row: f64, shade: f32) {
        let row = row.min(self.camera.camera.height as f64);
        let width = self.camera.camera.width;
        if row > self.row {
            let (whole, part, step) = (self.row as usize, self.row.fract() as f32, shade - self.shade);
            self.steps[whole * width + self.x] += step * (1.0 - part);
            self.steps[(whole + 1) * width + self.x] += step * part;
            (self.row, self.shade) = (row, shade);
        }
    }
}

impl Surface {
    /// Gives `band` the bottom and the shade of each band at this place, from the top down.
    fn bands(&self, along: f64, patterns: &HashMap<u32, Pattern>, band: &mut dyn FnMut(f64, f32)) {
        let Some(&(id, centre)) = self.markers.iter().find(|(_, centre)| (centre - along).abs() < HALF_SHEET)
        else {
            return self.backdrop(along, band);
        };
        self.backdrop(along, &mut |bottom, shade| band(bottom.max(MARKER_HEIGHT + HALF_SHEET), shade));
        // Seen from its left, a surface runs from right to left.
        let from_left = centre - along + MARKER_SIZE / 2.0;
        if let Some(pattern) = patterns.get(&id).filter(|_| (0.0..MARKER_SIZE).contains(&from_left)) {
            let (top, cell) = (MARKER_HEIGHT + MARKER_SIZE / 2.0, MARKER_SIZE / (pattern.side + 2) as f64);
            band(top, PAPER);
            for row in 0..pattern.side + 2 {
                let is_white = pattern.is_white(row, (from_left / cell) as usize);
                band(top - (row + 1) as f64 * cell, if is_white { PAPER } else { PRINT });
            }
        }
        band(MARKER_HEIGHT - HALF_SHEET, PAPER);
        self.backdrop(along, band);
    }

    fn backdrop(&self, along: f64, band: &mut dyn FnMut(f64, f32)) {
        for picture in &self.pictures {
            let column = picture.columns.partition_point(|&edge| edge <= along);
            if (1..picture.columns.len()).contains(&column) {
                let rows = picture.rows.len() - 1;
                band(picture.rows[0], self.paint);
                let shades = &picture.shades[(column - 1) * rows..];
                picture.rows[1..].iter().zip(shades).for_each(|(&bottom, &shade)| band(bottom, shade));
            }
        }
        band(0.0, self.paint);
    }
}

/// Averages each pixel of a row over `pixels` of it.
fn smear(row: &[f32], pixels: f64, smeared: &mut [f32]) {
    if pixels <= 1.0 {
        return smeared.copy_from_slice(row);
    }
    // A window of whole pixels, and a share of the one beyond each end.
    let half = (pixels - 1.0) / 2.0;
    let (reach, share) = (half as isize, half.fract() as f32);
    let at = |x: isize| row[x.clamp(0, row.len() as isize - 1) as usize];
    let mut sum: f32 = (-reach..=reach).map(at).sum();
    for (x, shade) in (0..).zip(smeared) {
        *shade = (sum + share * (at(x - reach - 1) + at(x + reach + 1))) / pixels as f32;
        sum += at(x + reach + 1) - at(x - reach);
    }
}
