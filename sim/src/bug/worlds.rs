//! Worlds with a goal: from a file, or made from a seed.

use std::f64::consts::{FRAC_PI_2, PI};
use std::path::Path;

use nav_lib::geometry::{Point, Vector};
use nav_lib::random::{Random, chance, stream, uniform};
use rand::seq::SliceRandom as _;
use rufa_files::FileError;
use rufa_files::formats::world::start_and_goal;
use rufa_files::yaml::Document;

use super::Visitor;
use super::shortest::shortest_way;
use crate::{CELL, Solid, World};

/// The side of a generated world, in metres.
const SIDE: f64 = 12.0;
/// A generated world has a way to its goal that is at least this wide. Other gaps are of any width.
const PASSAGE: f64 = 0.4;
/// The thickness of an inner wall.
const WALL: f64 = 0.1;

/// A kind of generated world.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// The paper's: separate boxes, square to the line from start to goal.
    Boxes,
    /// Boxes that may overlap each other and the walls, with the start and the goal anywhere.
    Clutter,
    /// Nine furnished rooms, joined by doors.
    Rooms,
    /// A maze of corridors.
    Corridors,
}

/// A world, its goal, and the obstacles that come and go in it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Course {
    /// What stays put.
    pub world: World,
    /// Where the robot must go.
    pub goal: Point,
    /// What does not stay put.
    pub visitors: Vec<Visitor>,
}

impl Course {
    /// A course in which nothing moves.
    pub fn new(world: World, goal: Point) -> Self {
        Self { world, goal, visitors: vec![] }
    }

    /// Reads a world file that has a `goal`; with no path, the built-in example.
    pub fn read(path: Option<&Path>) -> Result<Self, FileError> {
        let example = || Document::new("bug.yaml", include_str!("../../../config/worlds/bug.yaml"));
        let file = path.map_or_else(example, Document::read)?;
        Ok(Self::new(World::from_document(&file)?, start_and_goal(&file)?.1))
    }

    /// A world of this kind whose goal can be reached, and not in a straight line.
    pub fn generate(layout: Layout, seed: u64) -> Self {
        let random = &mut stream(seed, 0);
        loop {
            let (mut world, goal) = match layout {
                Layout::Boxes => separate_boxes(random),
                Layout::Clutter => anywhere_among((0..22).map(|_| any_box(random, 2.5)).collect(), random),
                Layout::Rooms => {
                    let mut boxes = partitions(random, 3, 0.3, |random| Some(uniform(random, 0.6, 1.0)));
                    boxes.extend((0..10).map(|_| any_box(random, 1.2)));
                    anywhere_among(boxes, random)
                }
                Layout::Corridors => anywhere_among(partitions(random, 8, 0.1, |_| None), random),
            };
            world.goal = Some(goal.into());
            let straight = (goal - world.start_pose().position()).norm();
            if shortest_way(&world, goal, PASSAGE / 2.0).is_some_and(|length| length > straight + 0.05) {
                return Self::new(world, goal);
            }
        }
    }

    /// The same course, with six boxes near the line that each stay for 10 to 40 s of the first minute or so.
    pub fn changing(mut self, seed: u64) -> Self {
        let (random, start) = (&mut stream(seed, 1), self.world.start_pose().position());
        for _ in 0..6 {
            let aside = Vector::from_fn(|_, _| uniform(random, -1.5, 1.5));
            let centre = start + (self.goal - start) * uniform(random, 0.2, 0.8) + aside;
            let half = Vector::from_fn(|_, _| uniform(random, 0.2, 0.7));
            let (solid, from) =
                (Solid::Box { min: centre - half, max: centre + half }, uniform(random, -10.0, 40.0));
            let stay = from..from + uniform(random, 10.0, 40.0);
            if solid.distance(self.goal) > PASSAGE {
                self.visitors.push(Visitor { solid, stay });
            }
        }
        self
    }

    /// The goal as the robot is told it: x ahead of the start, y to its left.
    pub fn goal_from_start(&self) -> Point {
        self.world.start_pose().to_local(self.goal)
    }

    /// The length of the shortest way among the fixed boxes, if there is one.
    pub fn shortest_way(&self) -> Option<f64> {
        shortest_way(&self.world, self.goal, CELL / 2.0)
    }
}

fn any_box(random: &mut Random, longest: f64) -> [f64; 4] {
    let [x, y] = [(); 2].map(|()| uniform(random, 0.0, SIDE));
    let [east, north] = [(); 2].map(|()| uniform(random, 0.3, longest) / 2.0);
    [x - east, y - north, x + east, y + north]
}

/// Sixteen boxes that do not touch, though the gap between two may be too narrow to pass.
fn separate_boxes(random: &mut Random) -> (World, Point) {
    let x = uniform(random, 4.0, 8.0);
    let mut world = World::new([SIDE; 2], [x, 0.7, FRAC_PI_2]);
    while world.boxes.len() < 16 {
        let new = any_box(random, 2.5);
        let apart =
            |old: &[f64; 4]| (0..2).any(|axis| new[axis] > old[axis + 2] || old[axis] > new[axis + 2]);
        if new.iter().all(|side| (0.0..SIDE).contains(side)) && world.boxes.iter().all(apart) {
            world.boxes.push(new);
        }
    }
    (world, Point::new(x, SIDE - 0.7))
}

fn anywhere_among(boxes: Vec<[f64; 4]>, random: &mut Random) -> (World, Point) {
    loop {
        let [start, goal] = [(); 2].map(|()| Point::from(Vector::from_fn(|_, _| uniform(random, 0.0, SIDE))));
        if (goal - start).norm() > SIDE / 2.0 {
            let mut world = World::new([SIDE; 2], [start.x, start.y, uniform(random, -PI, PI)]);
            world.boxes = boxes;
            return (world, goal);
        }
    }
}

/// The walls between `count` × `count` cells. Enough are opened to join all cells, and a share
/// `spare` of the others too. `door` gives an opening's width, or none to leave the wall out.
fn partitions(
    random: &mut Random,
    count: usize,
    spare: f64,
    door: fn(&mut Random) -> Option<f64>,
) -> Vec<[f64; 4]> {
    let side = SIDE / count as f64;
    // Each wall, as the cell before it and the axis that crosses it.
    let mut walls: Vec<([usize; 2], usize)> = (0..2 * count * count)
        .map(|index| ([index / 2 % count, index / 2 / count], index % 2))
        .filter(|(cell, axis)| cell[*axis] + 1 < count)
        .collect();
    walls.shuffle(random);

    let (mut regions, mut boxes): (Vec<usize>, _) = ((0..count * count).collect(), vec![]);
    for (cell, axis) in walls {
        let (across, along) = ((cell[axis] + 1) as f64 * side, cell[1 - axis] as f64 * side);
        let mut build = |from: f64, to: f64| {
            let [near, far, start, end] =
                [across - WALL / 2.0, across + WALL / 2.0, along + from, along + to];
            boxes.push(if axis == 0 { [near, start, far, end] } else { [start, near, end, far] });
        };
        let index = cell[1] * count + cell[0];
        let (one, other) = (regions[index], regions[index + [1, count][axis]]);
        if one == other && !chance(random, spare) {
            build(-WALL / 2.0, side + WALL / 2.0);
        } else if let Some(width) = door(random) {
            let post = uniform(random, WALL, side - width - WALL);
            build(-WALL / 2.0, post);
            build(post + width, side + WALL / 2.0);
        }
        regions.iter_mut().filter(|region| **region == other).for_each(|region| *region = one);
    }
    boxes
}
