//! What one object may be under one hypothesis: this landmark, or that one, or none of them.
//!
//! Each weight is multiplied by how much likelier the object is so than it would be somewhere
//! else, where there are markers of the same ids.

use super::super::course::{Course, Landmark, Origin};
use super::super::surroundings::Object;
use super::hypothesis::{Hypothesis, NEIGHBOURHOOD, Uncertainty};
use crate::Sighting;
use crate::geometry::Point;

/// An object is not in the route: though the teacher would have seen it, and on a wall
/// where it would not.
const STRANGER_IN_VIEW: f64 = 0.25;
const STRANGER_OUT_OF_VIEW: f64 = 0.7;
/// A marker's facing is that of its mirror image, or it has been stuck up again askew.
const WRONG_FACING: f64 = 0.01;
/// A wall is not square to the others.
const ASKEW: f64 = 0.08;
/// The robot has slipped or been knocked, or the teacher did; and by about how much.
const SLIPPED: f64 = 0.01;
const SLIP: Uncertainty = Uncertainty { position: 0.5, angle: 0.15, scale: 0.03 };
/// A neighbour of a landmark that has been found multiplies the weight by this at most, since the
/// whole landmark may have been moved.
const NEIGHBOUR: f64 = 8.0;
/// A landmark is moved by up to this many metres, and its objects keep their places in it to within this many.
const MOVED_WITHIN: f64 = 3.5;
const SAME_SHAPE: f64 = 0.25;

pub(super) struct Association<'a> {
    pub object: &'a Object,
    /// Where the robot is, in its own frame.
    pub here: Point,
    pub course: &'a Course,
}

impl Association<'_> {
    /// Adds to `children` each way in which `parent` can explain the object.
    pub fn split(&self, parent: &Hypothesis, children: &mut Vec<Hypothesis>) {
        let earlier = parent.pairing(self.object).map(|pairing| pairing.landmark);
        if let Some(Some(index)) = earlier {
            return children.push(self.refined(parent, &self.course.landmarks[index]));
        }
        // An object that comes again has been weighed as a stranger already.
        let as_stranger = self.as_stranger(parent);
        let again = if earlier.is_some() { 1.0 / as_stranger } else { 1.0 };
        let first = children.len();
        children.extend(self.pairings(parent).map(|child| child.weighted(again)));
        if children[first..].iter().all(|child| child.weight < parent.weight) && parent.weight > 0.05 {
            let mut slipped = parent.clone().weighted(SLIPPED * again);
            slipped.loosen(SLIP);
            slipped.slipped_at = slipped.along;
            children.extend(self.pairings(&slipped));
        }
        let mut unpaired = parent.clone().weighted(as_stranger * again);
        unpaired.remember(self.object, None);
        unpaired.stranger = Some((self.object.at, self.object.id));
        children.extend(if earlier.is_some() { vec![unpaired] } else { self.by_walls(unpaired) });
    }

    fn as_stranger(&self, parent: &Hypothesis) -> f64 {
        let at = parent.position() + parent.to_route(self.object.at - self.here);
        let facing = self.object.facing().map(|(facing, _)| facing + parent.angle());
        let is_next_to =
            |other: Point| !self.object.on_wall && (other - self.object.at).norm() < NEIGHBOURHOOD;
        match parent.stranger {
            _ if !self.course.has_landmarks || self.course.is_scenic(parent.along) => 1.0,
            // Home's marker is seldom anywhere but behind the start.
            _ if self.object.on_wall && self.object.id == Sighting::HOME => STRANGER_IN_VIEW,
            // The objects of one landmark are moved together.
            Some((other, id)) if is_next_to(other) && self.is_moved_pair(parent, other, id) => NEIGHBOUR,
            Some((other, _)) if is_next_to(other) => 1.0,
            _ if self.course.teacher_would_see(at, facing, parent.along) => STRANGER_IN_VIEW,
            _ if self.object.on_wall => STRANGER_OUT_OF_VIEW,
            _ => 1.0,
        }
    }

    /// Whether the object and this other stranger stand to each other as two of the route's do, a little way off.
    /// That they fit each other then speaks no more for a robot that is astray than for a landmark that is.
    fn is_moved_pair(&self, parent: &Hypothesis, other: Point, other_id: u32) -> bool {
        let at = parent.position() + parent.to_route(self.object.at - self.here);
        let apart = parent.to_route(other - self.object.at);
        let near = self.course.landmarks_near(parent.along, 4.0 * MOVED_WITHIN).map(|(_, landmark)| landmark);
        let mut own =
            near.clone().filter(|own| own.id == self.object.id && (own.at - at).norm() < MOVED_WITHIN);
        own.any(|own| {
            near.clone().any(|next| next.id == other_id && (next.at - own.at - apart).norm() < SAME_SHAPE)
        })
    }

    /// `parent`, with a better look at a landmark that it has found.
    fn refined(&self, parent: &Hypothesis, landmark: &Landmark) -> Hypothesis {
        let paired = |by_facing| parent.paired(self.object, self.here, landmark, by_facing);
        match paired(true).or_else(|| paired(false)) {
            _ if !landmark.is_stored() => parent.clone(),
            Some((child, _)) => self.corrected(child, parent),
            None => parent.clone().weighted(0.1),
        }
    }

    fn pairings(&self, parent: &Hypothesis) -> impl Iterator<Item = Hypothesis> {
        let span = (self.object.at - self.here).norm() * 1.5 + 3.0 + 4.0 * parent.variance().sqrt();
        let candidates = self.course.landmarks_near(parent.along, span);
        candidates.flat_map(move |(index, landmark)| {
            let paired = self.rarity(landmark).and_then(|rarity| {
                let paired = |by_facing| parent.paired(self.object, self.here, landmark, by_facing);
                let askew = || paired(false).map(|(child, ratio)| (child, WRONG_FACING * ratio));
                paired(true).or_else(askew).map(|(child, ratio)| (child, ratio * rarity))
            });
            let Some((mut child, ratio)) = paired else { return vec![] };
            let is_neighbour = parent.has_found(self.course, landmark.at);
            child.matches += u32::from(landmark.is_stored() && !is_neighbour);
            child.remember(self.object, Some(index));
            if self.course.is_repeated {
                child.note_found(index);
            }
            let ratio = if is_neighbour { ratio.min(NEIGHBOUR) } else { ratio };
            let child = self.corrected(child, parent).weighted(ratio * landmark.credit);
            if landmark.facing.is_none() { self.by_walls(child) } else { vec![child] }
        })
    }

    /// How much likelier the object's id is if it is `landmark`, than by chance.
    fn rarity(&self, landmark: &Landmark) -> Option<f64> {
        let same_id = landmark.id == self.object.id;
        match (landmark.origin, self.object.on_wall) {
            (Origin::Stored, _) | (Origin::AtEnd, false) => {
                same_id.then(|| 1.0 / self.course.frequency(landmark.id))
            }
            (Origin::AtEnd, true) => None,
            // Any building has a marker behind its start, and it need not have home's id.
            (Origin::BehindStart, on_wall) => on_wall.then_some(if same_id { 15.0 } else { 2.0 }),
        }
    }

    /// `hypothesis` with the object's wall square to the route's walls, and with it not.
    fn by_walls(&self, hypothesis: Hypothesis) -> Vec<Hypothesis> {
        match hypothesis.squared(self.object, self.course) {
            Some((squared, fit)) => vec![squared.weighted(fit), hypothesis.weighted(ASKEW)],
            None => vec![hypothesis],
        }
    }

    fn corrected(&self, mut child: Hypothesis, parent: &Hypothesis) -> Hypothesis {
        let jump = (child.position() - parent.position()).norm();
        // At a corner, its place on the path may have run far ahead of a position that was wrong.
        let aside = (self.course.at(child.along) - child.position()).norm();
        child.advance(self.course, if jump > 0.1 || aside > 0.8 { 1.5 * jump.max(aside) } else { 0.0 });
        child
    }
}
