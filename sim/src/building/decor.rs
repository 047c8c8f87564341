//! What hangs on the walls: markers, and pictures that a camera can tell apart.

use nav_lib::Sighting;
use nav_lib::geometry::{Point, Vector, left_of};
use nav_lib::random::{Random, chance, stream, uniform};
use rand::Rng as _;
use rand::seq::SliceRandom as _;

use super::floor_plan::FloorPlan;
use crate::Solid;

/// A marker's centre is this many metres from its wall's ends, and twice that from the next marker.
const MARKER_ROOM: f64 = 0.15;
/// The ids of the default dictionary, less those of home and food.
const LANDMARK_IDS: std::ops::Range<u32> = 2..50;

/// A picture, or the front of a cupboard: a grid of shades.
#[derive(Debug, Clone)]
pub(super) struct Picture {
    /// Metres along its surface at which each column begins, and the last ends.
    pub columns: Vec<f64>,
    /// Likewise the rows' heights above the floor, from the top.
    pub rows: Vec<f64>,
    /// Column by column.
    pub shades: Vec<f32>,
}

/// An upright face, which is seen from its left.
#[derive(Debug, Clone)]
pub(super) struct Surface {
    pub start: Point,
    pub end: Point,
    pub height: f64,
    pub paint: f32,
    pub pictures: Vec<Picture>,
    /// Each one's id, and its centre's metres along the surface.
    pub markers: Vec<(u32, f64)>,
}

impl Surface {
    pub fn bare((start, end): (Point, Point), height: f64, paint: f32) -> Self {
        Self { start, end, height, paint, pictures: vec![], markers: vec![] }
    }

    pub fn solid(&self) -> Solid {
        Solid::Wall { start: self.start, end: self.end }
    }

    pub fn length(&self) -> f64 {
        (self.end - self.start).norm()
    }

    pub fn at(&self, along: f64) -> Point {
        self.start + (self.end - self.start).normalize() * along
    }

    /// The way that it faces.
    pub fn normal(&self) -> Vector {
        let along = (self.end - self.start).normalize();
        left_of(along)
    }

    /// Paints it afresh. A fifth of the surfaces stay bare, and another fifth share two looks.
    pub fn decorate(&mut self, random: &mut Random) {
        let (style, own_look) = (random.random_range(0..10), random.random());
        let look = &mut stream(if style < 2 { style } else { own_look }, 0);
        self.paint = uniform(look, 140.0, 205.0) as f32;
        self.pictures.clear();
        let mut from = uniform(look, 0.05, 1.0);
        while style < 8 && from + 0.3 < self.length() {
            let to = (from + uniform(look, 0.4, 1.8)).min(self.length() - 0.05);
            let bottom =
                if chance(look, 0.5) { 0.0 } else { uniform(look, 0.25, 0.6) }.min(self.height / 2.0);
            let top = (bottom + uniform(look, 0.4, 1.2)).min(self.height);
            let [columns, rows] = [(from, to), (top, bottom)].map(|(first, last)| cuts(first, last, look));
            let (mean, contrast) = (uniform(look, 60.0, 190.0), uniform(look, 15.0, 60.0));
            let cells = (columns.len() - 1) * (rows.len() - 1);
            let shades = (0..cells).map(|_| (mean + uniform(look, -contrast, contrast)) as f32).collect();
            self.pictures.push(Picture { columns, rows, shades });
            from = to + uniform(look, 0.2, 1.3);
        }
    }
}

/// From `first` to `last`, with a few random places between.
fn cuts(first: f64, last: f64, random: &mut Random) -> Vec<f64> {
    let mut shares: Vec<f64> =
        (0..random.random_range(0..8)).map(|_| random.random()).chain([0.0, 1.0]).collect();
    shares.sort_by(f64::total_cmp);
    shares.into_iter().map(|share| first + (last - first) * share).collect()
}

/// Sticks markers behind each end of each route, opposite their doors, at corridors' ends, and every
/// `spacing` metres on alternate sides.
pub(super) fn hang_markers(walls: &mut [Surface], plan: &FloorPlan, spacing: f64, random: &mut Random) {
    // Some people print the whole dictionary, and some copy one page.
    let mut ids: Vec<u32> = LANDMARK_IDS.collect();
    ids.shuffle(random);
    ids.truncate(if chance(random, 0.3) { 6 } else { ids.len() });
    let id = |random: &mut Random| ids[random.random_range(0..ids.len())];
    for (index, walk) in plan.walks.iter().enumerate() {
        for (own_id, (_, [spot, before])) in [Sighting::HOME, Sighting::FOOD].into_iter().zip(walk.ways_in())
        {
            hang(
                walls,
                if index == 0 { own_id } else { id(random) },
                spot,
                (spot - before).normalize(),
                f64::INFINITY,
            );
        }
        for room in &walk.ends {
            hang(walls, id(random), room.door, -room.inwards, f64::INFINITY);
        }
    }
    let phase = uniform(random, 0.0, spacing);
    for corridor in &plan.corridors {
        let along = corridor.direction();
        hang(walls, id(random), corridor.start, -along, 3.0);
        hang(walls, id(random), corridor.end, along, 3.0);
        // Counted from the origin, so that the spacing holds across junctions.
        let [first, last] =
            [corridor.start, corridor.end].map(|at| (at.coords.dot(&along) - phase) / spacing);
        for number in first.ceil() as i64..last.ceil() as i64 {
            let side = corridor.left() * if number % 2 == 0 { 1.0 } else { -1.0 };
            let (at, id) = (corridor.start + along * (number as f64 - first) * spacing, id(random));
            // Where there is a door or a junction, it goes beside that.
            let mut places = [0.0, 0.6, -0.6, 1.1, -1.1].into_iter().map(|shift| at + along * shift);
            places.any(|at| hang(walls, id, at, side, corridor.width / 2.0 + 0.01));
        }
    }
}

/// Sticks a marker where a ray meets a wall, if it does so within `reach` and there is room.
fn hang(walls: &mut [Surface], id: u32, from: Point, direction: Vector, reach: f64) -> bool {
    let hits = walls.iter_mut().filter_map(|wall| Some((wall.solid().ray(from, direction)?, wall)));
    let Some((range, wall)) = hits.min_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
    let along =
        (from + direction * range - wall.start).norm().min(wall.length() - MARKER_ROOM).max(MARKER_ROOM);
    let is_free = wall.markers.iter().all(|(_, other)| (other - along).abs() > 2.0 * MARKER_ROOM);
    let fits = range <= reach && is_free && wall.length() >= 2.0 * MARKER_ROOM;
    wall.markers.extend(fits.then_some((id, along)));
    fits
}
