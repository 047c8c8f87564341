//! One generated building: its walls, furniture, markers and magnetic field.

use nav_lib::Sighting;
use nav_lib::geometry::{Point, Pose, Vector, angle_of, left_of, path_length};
use nav_lib::random::{Random, chance, stream, uniform};
use rand::Rng as _;

use super::decor::{Surface, hang_markers};
use super::floor_plan::{FloorPlan, Room, Walk};
use super::outline::{Rectangle, outline};
use super::{Conditions, MARKER_SIZE, Stream};
use crate::drawing::{Drawing, Ink, Shape};
use crate::magnetism::IndoorField;
use crate::{Arena, Solid};

const WALL_HEIGHT: f64 = 2.5;
/// Furniture stands at least this far from the route, and from its end markers, in metres.
const FURNITURE_CLEARANCE: f64 = 0.45;

/// A marker, flat on a wall.
#[derive(Debug, Clone, Copy)]
pub(super) struct WallMarker {
    pub id: u32,
    pub at: Point,
    pub normal: Vector,
}

/// A floor of an office, with a route from one room to another.
#[derive(Debug, Clone)]
pub struct Building {
    pub(super) seed: u64,
    pub(super) conditions: Conditions,
    pub(super) arena: Arena,
    pub(super) surfaces: Vec<Surface>,
    pub(super) markers: Vec<WallMarker>,
    /// Where the teacher turns, from the start to the end.
    pub(super) route: Vec<Point>,
    /// The two that the route goes through.
    pub(super) doors: Vec<Point>,
    /// Every route that is taught in it.
    pub(super) walks: Vec<Walk>,
}

impl Building {
    /// The same seed gives the same floor plan and route under any conditions.
    pub fn generate(conditions: Conditions, seed: u64) -> Self {
        Self::with_routes(conditions, seed, 1)
    }

    /// One with several routes, each of which shares an end or a stretch with an earlier one. Its own
    /// route is the first.
    pub fn with_routes(conditions: Conditions, seed: u64, routes: usize) -> Self {
        let random = &mut stream(seed, Stream::Plan as u64);
        let mut plan = FloorPlan::generate(conditions.door_width, random);
        plan.add_walks(routes, random);
        let random = &mut stream(seed, Stream::Decor as u64);
        let mut surfaces: Vec<Surface> =
            outline(&plan.floor).into_iter().map(|wall| Surface::bare(wall, WALL_HEIGHT, 0.0)).collect();
        let (walls, mut solids) = (surfaces.len(), surfaces.iter().map(Surface::solid).collect::<Vec<_>>());
        for piece in plan.rooms.iter().flat_map(|room| furnish(room, &plan.walks, random)).collect::<Vec<_>>()
        {
            solids.push(Solid::Box { min: piece.min, max: piece.max });
            let height = uniform(random, 0.45, 1.8);
            surfaces.extend(piece.sides().map(|(start, end)| Surface::bare((end, start), height, 0.0)));
        }
        surfaces.iter_mut().for_each(|surface| surface.decorate(random));
        if conditions.marker_spacing > 0.0 {
            hang_markers(&mut surfaces[..walls], &plan, conditions.marker_spacing, random);
        }
        let (mut arena, random) = (Arena::new(solids, vec![]), &mut stream(seed, Stream::Field as u64));
        let bend = uniform(random, 20.0, 27.0).to_radians();
        arena.indoor_field = Some(IndoorField::new(bend, random).scaled(conditions.field_strength));
        let (markers, walks) = (markers_on(&surfaces), plan.walks);
        Self { seed, conditions, arena, markers, surfaces, route: vec![], doors: vec![], walks }.on_route(0)
    }

    /// The same, with this one of its routes as its own. Each has its own teacher, robot and noise.
    pub(super) fn on_route(&self, index: usize) -> Self {
        let Walk { corners, ends } = &self.walks[index];
        let (route, doors) = (corners.clone(), ends.iter().map(|room| room.door).collect());
        Self { seed: self.seed ^ (index as u64) << 40, route, doors, ..self.clone() }
    }

    /// Sticks two more markers beside the one nearest to `at`, to make a board. Gives whether there was room for both.
    pub(super) fn add_board(&mut self, at: Point, ids: [u32; 2]) -> bool {
        let distance = |wall: &Surface, along: f64| (wall.at(along) - at).norm();
        let all = self.surfaces.iter().enumerate().flat_map(|(index, wall)| {
            wall.markers.iter().map(move |&(_, along)| (distance(wall, along), index, along))
        });
        let Some((_, index, along)) = all.min_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        let wall = &mut self.surfaces[index];
        let room = MARKER_SIZE..wall.length() - MARKER_SIZE;
        let beside = ids.into_iter().zip([-1.4, 1.4].map(|side| along + side * MARKER_SIZE));
        let fits = beside.clone().all(|(_, along)| room.contains(&along));
        wall.markers.extend(beside.filter(|_| fits));
        self.markers = markers_on(&self.surfaces);
        fits
    }

    /// Where the teacher starts.
    pub fn start(&self) -> Pose {
        Pose::at(self.route[0], angle_of(self.route[1] - self.route[0]))
    }

    /// The same, with its route driven there and back until it is at least this long.
    pub fn lengthened(mut self, metres: f64) -> Self {
        let one_way = self.route.len() - 1;
        while path_length(&self.route) < metres {
            let back: Vec<Point> = self.route.iter().rev().skip(1).take(one_way).copied().collect();
            self.route.extend(back);
        }
        self
    }

    /// The same, with its route the other way round.
    pub(super) fn reversed(&self) -> Self {
        Self { route: self.route.iter().rev().copied().collect(), ..self.clone() }
    }

    pub(super) fn random(&self, purpose: Stream) -> Random {
        stream(self.seed, purpose as u64)
    }

    /// Gives a quarter of the surfaces another look.
    pub(super) fn redecorate(&mut self, random: &mut Random) {
        for surface in &mut self.surfaces {
            if chance(random, 0.25) {
                surface.decorate(random);
            }
        }
    }

    pub(super) fn drawing(&self) -> Drawing {
        let mut drawing = Drawing::of_arena(&self.arena);
        for &WallMarker { id, at, normal } in &self.markers {
            let ink = match id {
                Sighting::HOME => Ink::Home,
                Sighting::FOOD => Ink::Goal,
                _ => Ink::Landmark(id),
            };
            let half = Vector::new(normal.y, -normal.x) * MARKER_SIZE / 2.0;
            drawing.add(ink, Shape::Path(vec![at - half, at + half], MARKER_SIZE));
        }
        drawing
    }
}

fn markers_on(surfaces: &[Surface]) -> Vec<WallMarker> {
    let on = |wall: &Surface, &(id, along): &(u32, f64)| WallMarker {
        id,
        at: wall.at(along),
        normal: wall.normal(),
    };
    surfaces.iter().flat_map(|wall| wall.markers.iter().map(move |marker| on(wall, marker))).collect()
}

/// A few pieces against the walls, clear of the door, of the routes, and of the view past their ends.
fn furnish(room: &Room, walks: &[Walk], random: &mut Random) -> Vec<Rectangle> {
    let beyond = walks
        .iter()
        .flat_map(Walk::ways_in)
        .map(|(_, [end, before])| (end + (end - before).normalize() * 5.0, before));
    let lines: Vec<(Point, Point)> = beyond.chain([(room.door, room.door + room.inwards * 1.2)]).collect();
    let mut pieces: Vec<Rectangle> = vec![];
    for _ in 0..6 {
        let (start, end) = room.floor.sides()[random.random_range(0..4)];
        let (along, length, width) =
            ((end - start).normalize(), (end - start).norm(), uniform(random, 0.5, 1.6));
        let from = start + along * uniform(random, 0.0, length - width);
        let depth = left_of(along) * uniform(random, 0.35, 0.8);
        let piece = Rectangle::spanning(from, from + along * width + depth);
        let solid = Solid::Box { min: piece.min, max: piece.max };
        let is_clear = |(from, to): &(Point, Point)| {
            (0..=100).all(|step| solid.distance(from.lerp(to, f64::from(step) / 100.0)) > FURNITURE_CLEARANCE)
        };
        if lines.iter().all(is_clear) && !pieces.iter().any(|other| other.overlaps(&piece)) {
            pieces.push(piece);
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_route_is_clear_has_its_length_and_goes_through_doors_of_their_width() {
        for seed in 0..20 {
            let building = Building::generate(Conditions::default(), seed);
            assert!((20.0..100.0).contains(&path_length(&building.route)));
            for leg in building.route.windows(2) {
                let room = (0..=200)
                    .map(|step| building.arena.clearance(leg[0].lerp(&leg[1], f64::from(step) / 200.0), 1.0));
                assert!(room.fold(1.0, f64::min) > 0.399, "seed {seed}");
            }
            assert!(
                building.doors.iter().all(|&door| (building.arena.clearance(door, 1.0) - 0.4).abs() < 1e-5)
            );
            assert_eq!(building.markers.iter().filter(|marker| marker.id <= Sighting::FOOD).count(), 2);
        }
    }
}
