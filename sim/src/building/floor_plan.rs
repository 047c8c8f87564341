//! Corridors on a grid, rooms beside them, and a way from one room to another.

use std::ops::Range;

use nav_lib::geometry::{Point, Vector, path_length};
use nav_lib::random::{Random, chance, uniform};
use rand::Rng as _;
use rand::seq::{IndexedRandom as _, SliceRandom as _};

use super::outline::Rectangle;

const WALL: f64 = 0.12;
const ROUTE_LENGTH: Range<f64> = 20.0..100.0;

/// A straight corridor between two junctions.
#[derive(Debug, Clone, Copy)]
pub(super) struct Corridor {
    pub junctions: [usize; 2],
    pub start: Point,
    pub end: Point,
    pub width: f64,
}

impl Corridor {
    pub fn direction(&self) -> Vector {
        (self.end - self.start).normalize()
    }

    pub fn left(&self) -> Vector {
        Vector::new(-self.direction().y, self.direction().x)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Room {
    pub floor: Rectangle,
    /// The middle of its doorway.
    pub door: Point,
    /// From the corridor into the room.
    pub inwards: Vector,
    corridor: usize,
    /// On the corridor's middle line, before the door.
    outside: Point,
}

#[derive(Debug, Clone)]
pub(super) struct FloorPlan {
    /// All that can be driven on, but for the furniture.
    pub floor: Vec<Rectangle>,
    pub corridors: Vec<Corridor>,
    pub rooms: Vec<Room>,
    /// Where the teacher turns, from the start to the end.
    pub route: Vec<Point>,
    /// The rooms where it starts and ends.
    pub ends: Vec<Room>,
}

impl FloorPlan {
    pub fn generate(door_width: f64, random: &mut Random) -> Self {
        let wanted = uniform(random, ROUTE_LENGTH.start, ROUTE_LENGTH.end);
        loop {
            let mut plan = Self::corridors(random);
            (0..plan.corridors.len()).for_each(|corridor| plan.add_rooms(corridor, door_width, random));
            let fits = |(route, _): &(Vec<Point>, _)| {
                ROUTE_LENGTH.contains(&path_length(route)) && (path_length(route) - wanted).abs() < 3.0
            };
            if let Some((route, ends)) = (0..300).filter_map(|_| plan.stroll(random)).find(fits) {
                return Self { route, ends: ends.to_vec(), ..plan };
            }
        }
    }

    /// A random tree on a grid, with some more corridors for loops, and a hall at some junctions.
    fn corridors(random: &mut Random) -> Self {
        // Each line of the grid has a place and a width.
        let [columns, rows] = [3..=4, 2..=4].map(|lines| {
            let mut place = 0.0;
            let lines = (0..random.random_range(lines)).map(|_| {
                place += uniform(random, 7.0, 16.0);
                (place, uniform(random, 1.4, 1.9))
            });
            lines.collect::<Vec<_>>()
        });
        let lines = |junction: usize| (columns[junction % columns.len()], rows[junction / columns.len()]);
        let centre = |junction| Point::new(lines(junction).0.0, lines(junction).1.0);
        let half_size = |junction| Vector::new(lines(junction).0.1, lines(junction).1.1) / 2.0;

        let count = columns.len() * rows.len();
        let eastwards =
            (0..count).filter(|from| (from + 1) % columns.len() != 0).map(|from| [from, from + 1]);
        let mut links: Vec<[usize; 2]> =
            eastwards.chain((columns.len()..count).map(|to| [to - columns.len(), to])).collect();
        links.shuffle(random);
        let mut plan = Self { floor: vec![], corridors: vec![], rooms: vec![], route: vec![], ends: vec![] };
        let mut groups: Vec<usize> = (0..count).collect();
        for [from, to] in links {
            let (joined, into) = (groups[to], groups[from]);
            if joined != into || chance(random, 0.35) {
                groups.iter_mut().filter(|group| **group == joined).for_each(|group| *group = into);
                let width = if to == from + 1 { lines(from).1.1 } else { lines(from).0.1 };
                plan.corridors.push(Corridor {
                    junctions: [from, to],
                    start: centre(from),
                    end: centre(to),
                    width,
                });
                plan.floor
                    .push(Rectangle::spanning(centre(from) - half_size(from), centre(to) + half_size(to)));
            }
        }
        for junction in 0..count {
            let half = Vector::from_fn(|_, _| uniform(random, 1.8, 2.8));
            let hall = Rectangle::spanning(centre(junction) - half, centre(junction) + half);
            plan.floor.extend(chance(random, 0.12).then_some(hall));
        }
        plan
    }

    fn add_rooms(&mut self, index: usize, door_width: f64, random: &mut Random) {
        let corridor = self.corridors[index];
        let (along, length) = (corridor.direction(), (corridor.end - corridor.start).norm());
        for inwards in [corridor.left(), -corridor.left()] {
            let at = |metres: f64, depth: f64| {
                corridor.start + along * metres + inwards * (corridor.width / 2.0 + depth)
            };
            let mut from = uniform(random, 1.1, 2.0);
            while from + 3.0 < length {
                let (to, depth) = (from + uniform(random, 3.0, 5.0), uniform(random, 3.0, 4.5));
                let floor = Rectangle::spanning(at(from, WALL), at(to, WALL + depth));
                let middle = uniform(random, from + 0.8, to - 0.8);
                if to < length - 1.0 && !self.floor.iter().any(|other| other.overlaps(&floor.grown(WALL))) {
                    let half = door_width / 2.0;
                    self.floor.extend([
                        floor,
                        Rectangle::spanning(at(middle - half, 0.0), at(middle + half, WALL)),
                    ]);
                    let (door, outside) = (at(middle, WALL / 2.0), corridor.start + along * middle);
                    self.rooms.push(Room { floor, door, inwards, corridor: index, outside });
                }
                from = to + WALL + if chance(random, 0.3) { uniform(random, 0.0, 3.0) } else { 0.0 };
            }
        }
    }

    /// A walk from one room to another that passes no junction twice.
    fn stroll(&self, random: &mut Random) -> Option<(Vec<Point>, [Room; 2])> {
        let first = *self.rooms.choose(random)?;
        let (mut corridor, mut corners) = (first.corridor, vec![first.outside]);
        let mut passed = vec![*self.corridors[corridor].junctions.choose(random)?];
        let far_end = |corridor: usize, from: usize| {
            let Corridor { junctions: [one, other], start, end, .. } = self.corridors[corridor];
            if one == from { (other, end) } else { (one, start) }
        };
        for _ in 0..random.random_range(1..10) {
            let (junction, centre) = far_end(corridor, passed[passed.len() - 1]);
            passed.push(junction);
            corners.push(centre);
            let leads_on = |&next: &usize| {
                self.corridors[next].junctions.contains(&junction)
                    && !passed.contains(&far_end(next, junction).0)
            };
            corridor = *(0..self.corridors.len()).filter(leads_on).collect::<Vec<_>>().choose(random)?;
        }
        let last = **self
            .rooms
            .iter()
            .filter(|room| room.corridor == corridor)
            .collect::<Vec<_>>()
            .choose(random)?;
        corners.push(last.outside);

        let ([start, before], [end, after]) = (first.way_in(random)?, last.way_in(random)?);
        let mut route = [vec![start, before], corners, vec![after, end]].concat();
        // Nobody stops at a junction that they go straight across.
        for index in (1..route.len() - 1).rev() {
            if (route[index] - route[index - 1]).angle(&(route[index + 1] - route[index])) < 1e-3 {
                route.remove(index);
            }
        }
        Some((route, [first, last]))
    }
}

impl Room {
    /// Somewhere in the room, and the place inside its door from which one drives there.
    fn way_in(&self, random: &mut Random) -> Option<[Point; 2]> {
        let (clear, inside) = (self.floor.grown(-0.7), self.door + self.inwards * uniform(random, 0.6, 1.0));
        let spot = Point::from([0, 1].map(|axis| uniform(random, clear.min[axis], clear.max[axis])));
        ((spot - inside).norm() > 1.0 && (spot - inside).dot(&self.inwards) > 0.0).then_some([spot, inside])
    }
}
