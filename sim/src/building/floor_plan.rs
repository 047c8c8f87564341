//! Corridors on a grid, rooms beside them, and a way from one room to another.

use std::ops::Range;

use nav_lib::geometry::{Point, Vector, distance_to_segment, path_length};
use nav_lib::random::{Random, chance, uniform};
use rand::Rng as _;
use rand::seq::{IndexedRandom as _, SliceRandom as _};

use super::outline::Rectangle;

const WALL: f64 = 0.12;
const ROUTE_LENGTH: Range<f64> = 20.0..100.0;
/// In metres.
const SHARED_STRETCH: usize = 5;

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
    /// There is at least one.
    pub walks: Vec<Walk>,
}

/// A route that a person teaches.
#[derive(Debug, Clone)]
pub(super) struct Walk {
    /// Where the teacher turns, from the start to the end.
    pub corners: Vec<Point>,
    /// The rooms where it starts and ends.
    pub ends: [Room; 2],
}

impl Walk {
    /// Each end's room, the spot in it, and the corner inside its door.
    pub fn ways_in(&self) -> [(Room, [Point; 2]); 2] {
        let [first, second, .., before, last] = self.corners[..] else {
            unreachable!("a walk goes through two doors")
        };
        [(self.ends[0], [first, second]), (self.ends[1], [last, before])]
    }

    /// About how many of its metres are on `other`.
    fn shared_with(&self, other: &Self) -> usize {
        let metres = self.corners.windows(2).flat_map(|leg| {
            let length = (leg[1] - leg[0]).norm();
            (0..length as u32).map(move |metre| leg[0].lerp(&leg[1], (f64::from(metre) + 0.5) / length))
        });
        metres
            .filter(|&at| other.corners.windows(2).any(|leg| distance_to_segment(at, leg[0], leg[1]) < 0.01))
            .count()
    }
}

impl FloorPlan {
    pub fn generate(door_width: f64, random: &mut Random) -> Self {
        let wanted = uniform(random, ROUTE_LENGTH.start, ROUTE_LENGTH.end);
        loop {
            let mut plan = Self::corridors(random);
            (0..plan.corridors.len()).for_each(|corridor| plan.add_rooms(corridor, door_width, random));
            let fits = |Walk { corners, .. }: &Walk| {
                ROUTE_LENGTH.contains(&path_length(corners)) && (path_length(corners) - wanted).abs() < 3.0
            };
            if let Some(walk) = (0..300).filter_map(|_| plan.stroll(random)).find(fits) {
                return Self { walks: vec![walk], ..plan };
            }
        }
    }

    /// Adds walks until there are so many. Half begin or end where an earlier one does, and the others
    /// share some corridor with one.
    pub fn add_walks(&mut self, count: usize, random: &mut Random) {
        while self.walks.len() < count {
            let wants_an_end = chance(random, 0.5);
            let is_known =
                |room: &Room| self.walks.iter().flat_map(|walk| &walk.ends).any(|end| end.door == room.door);
            let fits = |walk: &Walk| {
                ROUTE_LENGTH.contains(&path_length(&walk.corners))
                    && match wants_an_end {
                        true => walk.ends.iter().any(is_known),
                        false => self.walks.iter().any(|other| walk.shared_with(other) >= SHARED_STRETCH),
                    }
            };
            let walk = (0..300).filter_map(|_| self.stroll(random)).find(fits);
            self.walks.extend(walk);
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
        let mut plan = Self { floor: vec![], corridors: vec![], rooms: vec![], walks: vec![] };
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
    fn stroll(&self, random: &mut Random) -> Option<Walk> {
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

        // A room has one spot, whichever walk leads to it.
        let mut way_in = |room: &Room| {
            let known = self.walks.iter().flat_map(Walk::ways_in).find(|(end, _)| end.door == room.door);
            known.map(|(_, way)| way).or_else(|| room.way_in(random))
        };
        let ([start, before], [end, after]) = (way_in(&first)?, way_in(&last)?);
        let mut route = [vec![start, before], corners, vec![after, end]].concat();
        // Nobody stops at a junction that they go straight across.
        for index in (1..route.len() - 1).rev() {
            if (route[index] - route[index - 1]).angle(&(route[index + 1] - route[index])) < 1e-3 {
                route.remove(index);
            }
        }
        Some(Walk { corners: route, ends: [first, last] })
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
