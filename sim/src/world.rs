//! World files, as docs/formats/world.md describes them.

use std::path::Path;

use nav_lib::Sighting;
use nav_lib::geometry::{Point, Pose, Vector};
use rufa_files::FileError;
use rufa_files::formats::world::VERSION;
use rufa_files::yaml::Document;
use serde::{Deserialize, Serialize};

use crate::{Arena, CELL, Post, Solid};

/// The longest side of a world, in metres.
const MAX_SIDE: f64 = 10_000.0;
/// The most entries in any one list.
const MAX_ENTRIES: usize = 200_000;

/// One part of a landmark.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Object {
    /// Its marker's id, which others may share.
    pub id: u32,
    /// Its centre: x, y.
    pub at: [f64; 2],
}

/// A walled floor and what stands on it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct World {
    version: u32,
    /// East and north from the origin, in metres.
    pub size: [f64; 2],
    /// Home: x, y, yaw.
    pub start: [f64; 3],
    /// The parts of landmarks.
    #[serde(default, deserialize_with = "list")]
    pub objects: Vec<Object>,
    /// Where food is.
    #[serde(default, deserialize_with = "list")]
    pub food: Vec<[f64; 2]>,
    /// The way that an operator drives, in place of the scout's search.
    #[serde(default, deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub teach: Vec<[f64; 2]>,
    /// Obstacles: x0, y0, x1, y1.
    #[serde(default, deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub boxes: Vec<[f64; 4]>,
    /// The bumper-and-sonar navigator's goal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub goal: Option<[f64; 2]>,
}

/// A key whose entries have all been commented out is an empty list.
fn list<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(value: D) -> Result<Vec<T>, D::Error> {
    Option::deserialize(value).map(Option::unwrap_or_default)
}

impl World {
    /// An empty floor.
    pub fn new(size: [f64; 2], start: [f64; 3]) -> Self {
        Self {
            version: VERSION,
            size,
            start,
            objects: vec![],
            food: vec![],
            teach: vec![],
            boxes: vec![],
            goal: None,
        }
    }

    /// Reads and checks a world file.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::from_document(&Document::read(path)?)
    }

    /// Parses and checks a world file that has been read.
    #[doc(hidden)]
    pub fn from_document(file: &Document) -> Result<Self, FileError> {
        file.version(VERSION)?;
        let world: Self = file.parse()?;
        world.check().map_err(|(place, message)| file.error_at(&place, message))?;
        Ok(world)
    }

    /// Where robots start.
    pub fn start_pose(&self) -> Pose {
        Pose::new(self.start[0], self.start[1], nav_lib::geometry::wrap_angle(self.start[2]))
    }

    /// The boxes, whichever two opposite corners the file gives.
    pub(crate) fn box_solids(&self) -> impl Iterator<Item = Solid> {
        self.boxes.iter().map(|&[x0, y0, x1, y1]| {
            let (one, other) = (Point::new(x0, y0), Point::new(x1, y1));
            Solid::Box { min: one.inf(&other), max: one.sup(&other) }
        })
    }

    /// Its ground truth. Home is marked by a sign over the start.
    pub fn arena(&self) -> Arena {
        let home = Post { id: Sighting::HOME, at: self.start_pose().position(), solid: false };
        let objects =
            self.objects.iter().map(|object| Post { id: object.id, at: object.at.into(), solid: true });
        let food = self.food.iter().map(|&at| Post { id: Sighting::FOOD, at: at.into(), solid: true });
        let posts = [home].into_iter().chain(objects).chain(food).collect();
        Arena::new(self.box_solids().collect(), posts).walled(Vector::from(self.size))
    }

    /// An error is the place in the file, and what is wrong there.
    fn check(&self) -> Result<(), (String, String)> {
        let [width, height] = self.size;
        if !self.size.iter().all(|side| (CELL..=MAX_SIDE).contains(side)) {
            let message =
                format!("`size` is {width} × {height} m; make each side from {CELL} to {MAX_SIDE} m");
            return Err(("size".into(), message));
        }
        for (key, length) in [
            ("objects", self.objects.len()),
            ("food", self.food.len()),
            ("teach", self.teach.len()),
            ("boxes", self.boxes.len()),
        ] {
            if length > MAX_ENTRIES {
                return Err((
                    key.into(),
                    format!("`{key}` has {length} entries; the limit is {MAX_ENTRIES}"),
                ));
            }
        }

        let inside = |place: String, what: String, [x, y]: [f64; 2]| {
            let message = format!(
                "{what} at ({x:?}, {y:?}) is outside the {width} × {height} m world; move it or raise `size`"
            );
            if (0.0..=width).contains(&x) && (0.0..=height).contains(&y) {
                Ok(())
            } else {
                Err((place, message))
            }
        };
        inside("start".into(), "the start".into(), [self.start[0], self.start[1]])?;
        for (index, object) in self.objects.iter().enumerate() {
            inside(format!("objects.{index}"), format!("object {}", object.id), object.at)?;
        }
        for (key, what, points) in [("food", "food", &self.food), ("teach", "the waypoint", &self.teach)] {
            for (index, &point) in points.iter().enumerate() {
                inside(format!("{key}.{index}"), what.into(), point)?;
            }
        }
        self.goal.map_or(Ok(()), |goal| inside("goal".into(), "the goal".into(), goal))?;

        if !self.start[2].is_finite() {
            return Err((
                "start".into(),
                "the start's yaw is not a finite number; give it in radians".into(),
            ));
        }
        // A box may reach past the walls, but not so far that it cannot be indexed.
        if let Some(index) =
            self.boxes.iter().position(|sides| !sides.iter().all(|side| side.abs() <= 2.0 * MAX_SIDE))
        {
            return Err((
                format!("boxes.{index}"),
                "this box is not within the world; correct its corners".into(),
            ));
        }
        // The operator passes a point from beside what stands on it, but not from farther than this.
        let (arena, depth) = (self.arena(), Vector::repeat(0.3));
        let buried = self.teach.iter().map(|&point| Point::from(point)).position(|point| {
            let buries = |solid| matches!(solid, Solid::Box { min, max } if min + depth < point && point < max - depth);
            arena.obstacles_near(point, CELL).any(buries)
        });
        if let Some(index) = buried {
            return Err((format!("teach.{index}"), "this waypoint is inside a box; move it out".into()));
        }
        if arena.clearance(self.start_pose().position(), CELL) < CELL / 2.0 - 1e-9 {
            let message =
                "the robot does not fit at the start; move it 0.125 m clear of walls, boxes and objects";
            return Err(("start".into(), message.into()));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(rest: &str) -> Result<World, String> {
        let text = format!("version: 1\nsize: [25.0, 25.0]\nstart: [12.5, 12.5, 1.57]\n{rest}");
        Document::new("yard.yaml", &text)
            .and_then(|file| World::from_document(&file))
            .map_err(|error| error.to_string())
    }

    #[test]
    fn three_keys_are_enough() {
        assert_eq!(parse("objects:\n"), Ok(World::new([25.0, 25.0], [12.5, 12.5, 1.57])));
    }

    #[test]
    fn faults_name_the_line_and_the_remedy() {
        assert_eq!(
            parse("objects:\n  - {id: 2, at: [1, 1]}\n  - {id: 3, at: [31.0, 4.0]}").unwrap_err(),
            "yard.yaml:6: object 3 at (31.0, 4.0) is outside the 25 × 25 m world; move it or raise `size`"
        );
        assert!(parse("food: [[.nan, 1]]").unwrap_err().starts_with("yard.yaml:4: food at (NaN"));
        assert!(parse("boxes: [[13, 13, 12, 12]]").unwrap_err().contains("does not fit"));
        assert!(parse("boxes: [[1, 1, .inf, 2]]").unwrap_err().contains("not within"));
        assert!(
            parse("boxes: [[1, 1, 4, 4]]\nteach: [[2, 2]]")
                .unwrap_err()
                .starts_with("yard.yaml:5: this waypoint")
        );
        assert!(parse("foods: []").unwrap_err().contains("did you mean `food`"));
    }
}
