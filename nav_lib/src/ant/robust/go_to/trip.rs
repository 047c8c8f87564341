//! One drive over a network, from where the robot believes it is towards one place.

use super::super::course::Course;
use super::super::leg::{Follower, Leg};
use super::super::locator::Locator;
use super::super::network::{Destination, Location, Network, Piece, Stitched};
use super::docking::APPROACH;
use super::whereabouts::Fix;
use crate::geometry::{Point, Pose};

/// A robot that is not yet sure where it is drives up to this many metres along its strand to find out.
const PROVING_RUN: f64 = 12.0;
/// What shuts the way is taken to stand this many metres ahead.
const CLOSURE_AHEAD: f64 = 0.35;

/// What the robot does at the end of a trip's course.
#[derive(Debug, Clone, Copy)]
pub(super) enum Sequel {
    /// It has arrived. The place has this pose in the course's frame.
    Arrival(Pose),
    /// It finds itself afresh at this location, which only a name joins to here. So many metres are then left.
    Change(Location, f64),
    /// It has driven only to recognise where it is.
    Proof,
}

pub(super) struct Trip {
    pub leg: Leg,
    pub sequel: Sequel,
    stitched: Stitched,
}

/// A locator with its course, and where the strand that it has the robot on lies in that course's frame.
pub(super) struct Belief {
    pub locator: Locator,
    pub course: Course,
    pub frame: Pose,
    pub fix: Fix,
}

impl Trip {
    /// Along `way`, which leads from where `belief` has the robot to `place`.
    pub fn along(
        way: &[Piece],
        place: &Destination,
        belief: &Belief,
        network: &Network,
        follower: &mut Follower,
    ) -> Self {
        let (pieces, later) = way.split_at(way.iter().position(Piece::is_entered_blind).unwrap_or(way.len()));
        let (mut pieces, mut end) = (pieces.to_vec(), None);
        let last = pieces.len() - 1;
        let reached = Location { strand: pieces[last].strand, along: pieces[last].to };
        let spot = place
            .spots
            .iter()
            .find(|(location, _)| *location == reached)
            .map_or(Pose::default(), |(_, pose)| *pose);
        match (later, &place.dock) {
            ([], None) => end = Some(spot.position()),
            // Docking drives the rest, and the robot must not turn round with its nose at a charger.
            ([], Some(_)) => {
                pieces[last].to +=
                    APPROACH.min(pieces[last].length()).copysign(pieces[last].from - reached.along)
            }
            _ => {}
        }
        let stitched = Stitched::new(&network.strands, &pieces, belief.frame, end);
        let sequel = match later {
            [] => Sequel::Arrival(stitched.pieces[last].frame.compose(spot)),
            [next, ..] => Sequel::Change(
                Location { strand: next.strand, along: next.from },
                later.iter().map(Piece::length).sum(),
            ),
        };
        Self::new(stitched, sequel, belief, follower)
    }

    /// Along the strand that `belief` has the robot on, the way in which there is more of it.
    pub fn to_prove(belief: &Belief, network: &Network, follower: &mut Follower) -> Self {
        let (start, strand) = (belief.fix.location, &network.strands[belief.fix.location.strand]);
        let length = strand.path().length();
        let run = if strand.is_reversible && start.along > length / 2.0 { -PROVING_RUN } else { PROVING_RUN };
        let piece = Piece::new(start, (start.along + run).clamp(0.0, length));
        Self::new(
            Stitched::new(&network.strands, &[piece], belief.frame, None),
            Sequel::Proof,
            belief,
            follower,
        )
    }

    fn new(stitched: Stitched, sequel: Sequel, belief: &Belief, follower: &mut Follower) -> Self {
        let course = stitched.course(&follower.around.settings).with_ids_of(&belief.course);
        follower.locator = belief.locator.on_course(&belief.course, &course);
        follower.pilot.forget_detour();
        // Only at the place itself does the robot need proof.
        let leg = Leg::new(course, 0.0, matches!(sequel, Sequel::Arrival(_)), &follower.around);
        Self { leg, sequel, stitched }
    }

    pub fn having_looked(self, follower: &Follower) -> Self {
        Self { leg: self.leg.having_looked(follower), ..self }
    }

    pub fn fix(&self, Follower { around, locator, .. }: &Follower, network: &Network) -> Fix {
        let laid = self.stitched.piece_at(locator.along());
        let (near, pose) =
            (laid.location(locator.along()), laid.frame.inverse().compose(locator.pose(around.pose())));
        let (along, _) = network.strands[near.strand].nearest(pose.position(), near.along, 0.8);
        Fix { location: Location { along, ..near }, pose }
    }

    pub fn belief(&self, follower: &Follower, network: &Network) -> Belief {
        let (locator, frame) =
            (follower.locator.clone(), self.stitched.piece_at(follower.locator.along()).frame);
        Belief { locator, course: self.leg.course.clone(), frame, fix: self.fix(follower, network) }
    }

    /// Where the way is shut, if it is shut just ahead.
    pub fn closure(&self, locator: &Locator) -> Location {
        let along = locator.along() + CLOSURE_AHEAD;
        self.stitched.piece_at(along).location(along)
    }

    /// The metres of its own course that are left.
    pub fn course_left(&self, locator: &Locator) -> f64 {
        self.stitched.path.length() - locator.along()
    }

    /// The metres to the place, unless it is not yet driving there.
    pub fn distance_left(&self, locator: &Locator) -> Option<f64> {
        match self.sequel {
            Sequel::Arrival(_) => Some(self.course_left(locator)),
            Sequel::Change(_, later) => Some(self.course_left(locator) + later),
            Sequel::Proof => None,
        }
    }

    /// What is left of its course, in the network's sketch.
    pub fn way_left(&self, locator: &Locator, network: &Network) -> Vec<Point> {
        let path = &self.stitched.path;
        let later =
            (path.point_before(locator.along()) + 1..path.points.len()).map(|point| path.along(point));
        let in_sketch = |along: f64| {
            let laid = self.stitched.piece_at(along);
            network.in_sketch(laid.piece.strand, laid.frame.inverse()).to_world(path.at(along))
        };
        [locator.along()].into_iter().chain(later).map(in_sketch).collect()
    }
}
