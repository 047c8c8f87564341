//! The locator: turns `Senses` into all that the automata may know.

use super::scales::{Direction, Distance, Place, Side, Sign};
use crate::ant::Settings;
use crate::{Action, Senses, Sighting};

/// Objects this many cells apart, or fewer, belong to one landmark: the end of Near.
const GROUPING_CELLS: f64 = 2.0;
/// A route has ten bits for an id.
const HIGHEST_ID: u32 = 1023;
/// The way is blocked by an echo within this many cells: ahead, or off to one side.
const BLOCKED_AHEAD: f64 = 0.5;
const BLOCKED_ASIDE: f64 = 0.4;

/// One object, by its left edge, centre and right edge.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Object {
    pub left: Sign,
    pub centre: Sign,
    pub right: Sign,
}

impl Object {
    pub fn edge(&self, side: Side) -> Sign {
        if side == Side::Left { self.left } else { self.right }
    }
}

/// A compact group of objects, from left to right. It is never empty.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Landmark(pub Vec<Object>);

impl Landmark {
    /// The outermost edge on this side.
    pub fn edge(&self, side: Side) -> Sign {
        self.0[if side == Side::Left { 0 } else { self.0.len() - 1 }].edge(side)
    }

    pub fn place(&self) -> Place {
        self.0[self.0.len() / 2].centre.place
    }

    /// Whether there is still room to steer round it.
    pub fn can_be_passed(&self) -> bool {
        self.0.iter().all(|object| object.centre.place.distance > Distance::Near)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct View {
    /// From left to right.
    pub landmarks: Vec<Landmark>,
    /// The nearest food.
    pub food: Option<Sign>,
    pub home: Option<Sign>,
    pub heading: f64,
    /// The way to turn, if something is just ahead.
    pub blocked: Option<Side>,
    /// The last action and the one before, which the wheels may not yet have shaken off.
    pub actions: [Action; 2],
}

impl View {
    pub fn new(senses: &Senses, settings: &Settings, actions: [Action; 2]) -> Self {
        let cell = settings.robot_length;
        let object = |seen: &Sighting| {
            let distance = Distance::of(seen.range / cell, settings.sight / cell);
            let sign = |bearing| Sign {
                id: seen.id,
                place: Place { direction: Direction::of(bearing, settings.field_of_view), distance },
            };
            Object {
                left: sign(seen.left_bearing),
                centre: sign(seen.bearing),
                right: sign(seen.right_bearing),
            }
        };
        let sightings = senses.sightings.fresh().map_or(&[][..], Vec::as_slice);
        let nearest = |id| {
            let with_id = sightings.iter().filter(|seen| seen.id == id);
            with_id.min_by(|a, b| a.range.total_cmp(&b.range)).map(|seen| object(seen).centre)
        };
        let parts = sightings.iter().filter(|seen| (Sighting::FOOD + 1..=HIGHEST_ID).contains(&seen.id));
        let groups = group(parts.copied().collect(), GROUPING_CELLS * cell);
        Self {
            landmarks: groups.iter().map(|group| Landmark(group.iter().map(object).collect())).collect(),
            food: nearest(Sighting::FOOD),
            home: nearest(Sighting::HOME),
            heading: senses.heading.fresh().copied().unwrap_or_default(),
            blocked: way_out(senses, cell),
            actions,
        }
    }

    pub fn objects(&self) -> impl Iterator<Item = &Object> {
        self.landmarks.iter().flat_map(|landmark| &landmark.0)
    }
}

/// The paper's formula 1: each object of a group is within `gap` of another of it.
fn group(mut loose: Vec<Sighting>, gap: f64) -> Vec<Vec<Sighting>> {
    let leftmost_first = |a: &Sighting, b: &Sighting| b.bearing.total_cmp(&a.bearing);
    loose.sort_by(leftmost_first);
    let mut groups = vec![];
    while !loose.is_empty() {
        let mut group = vec![loose.remove(0)];
        let mut checked = 0;
        while let Some(member) = group.get(checked).map(Sighting::position) {
            group.extend(loose.extract_if(.., |seen| (seen.position() - member).norm() <= gap));
            checked += 1;
        }
        group.sort_by(leftmost_first);
        groups.push(group);
    }
    groups
}

fn way_out(senses: &Senses, cell: f64) -> Option<Side> {
    let range = |direction| senses.sonar_towards(direction, 0.3).unwrap_or(f64::INFINITY) / cell;
    let (left, ahead, right) = (range(0.6), range(0.0), range(-0.6));
    let bumper = senses.bumper.fresh().copied().unwrap_or_default();
    let blocked = bumper.pressed() || ahead < BLOCKED_AHEAD || left.min(right) < BLOCKED_ASIDE;
    let worse_on_the_left = if bumper.left != bumper.right { bumper.left } else { left < right };
    blocked.then_some(if worse_on_the_left { Side::Right } else { Side::Left })
}

#[cfg(test)]
impl View {
    /// The view of `(id, cells ahead, cells to the left)` with the paper's locator, after `action`.
    pub fn of(objects: &[(u32, f64, f64)], action: Action) -> Self {
        let sightings = objects.iter().map(|&(id, x, y)| Sighting::round(id, x.hypot(y), y.atan2(x), 0.5));
        let senses = Senses { sightings: crate::Reading::new(0.0, sightings.collect()), ..Senses::default() };
        let settings = Settings {
            robot_length: 1.0,
            sight: 20.0,
            field_of_view: 120_f64.to_radians(),
            ..Settings::default()
        };
        Self::new(&senses, &settings, [action; 2])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_of_near_objects_is_one_landmark_and_food_is_none() {
        let objects = [(2, 10.0, -1.9), (5, 10.0, 6.0), (3, 10.0, 1.9), (4, 10.0, 0.0), (1, 11.0, 0.0)];
        let view = View::of(&objects, Action::Stop);
        let ids = |landmark: &Landmark| landmark.0.iter().map(|object| object.centre.id).collect::<Vec<_>>();
        assert_eq!(view.landmarks.iter().map(ids).collect::<Vec<_>>(), [vec![5], vec![3, 4, 2]]);
        assert_eq!(view.food.unwrap().place, Place { direction: Direction::Front, distance: Distance::Far });
    }
}
