//! One way of pairing the objects that have been seen with the route's landmarks, and an extended
//! Kalman filter on where that puts the robot.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, SMatrix};

use super::super::course::{Course, Landmark, Origin, RoutePoint};
use super::super::surroundings::{Moved, Object, Rescale, Surroundings, off_square};
use super::tally::Tally;
use crate::ant::route::Frame;
use crate::estimation::{Fit, Gaussian};
use crate::geometry::{Point, Vector, left_of, rotate, wrap_angle};

const X: usize = 0;
const Y: usize = 1;
/// From the follower's frame to the teacher's.
const ANGLE: usize = 2;
/// The teacher's metres for each of the follower's.
const SCALE: usize = 3;
/// How fast the two frames turn against each other, in rad/m.
const VEER: usize = 4;
/// How much more the follower's compass reads than the teacher's would.
const COMPASS_OFFSET: usize = 5;

/// The standard deviation of that: each compass has its own fixed error.
pub(super) const COMPASSES_DIFFER: f64 = 0.13;
/// A compass is wrong by more than it has ever shown with this probability.
const COMPASS_FOOLED: f64 = 0.2;

/// Where something that is not on the route would be seen: to the square metre, and to the radian.
pub(super) const CHANCE_PER_AREA: f64 = 0.2;
pub(super) const CHANCE_PER_RADIAN: f64 = 1.0 / PI;
/// Corridors look alike, so however well a marker fits, that is at most this many times likelier
/// than chance; and likewise for a post.
const BEST_FIT_ON_WALL: f64 = 12.0;
const BEST_FIT_OF_POST: f64 = 40.0;
/// A pairing whose squared Mahalanobis distance is beyond this is not tried.
const GATE: f64 = 22.0;
/// A checkpoint goes unseen with this probability.
pub(super) const MISSED: f64 = 0.4;
/// Objects within this many metres belong to one landmark.
pub(super) const NEIGHBOURHOOD: f64 = 0.9;
/// Its place along the path moves by at most this many metres in a tick.
const STRIDE: f64 = 0.35;
/// What it finds within this many metres of a slip is likely to be what made it suppose one.
const AFTER_SLIP: f64 = 2.0;
/// So many of the latest pairings are remembered.
const PAIRINGS: usize = 32;

/// The standard deviations of a position, an angle and a scale.
#[derive(Debug, Clone, Copy)]
pub(in crate::ant::robust) struct Uncertainty {
    pub position: f64,
    pub angle: f64,
    pub scale: f64,
}

/// What an object was taken for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pairing {
    pub serial: u32,
    /// The landmark's index; none for an object that is not in the route.
    pub landmark: Option<usize>,
}

#[derive(Debug, Clone)]
pub(super) struct Hypothesis {
    pub weight: f64,
    /// Metres along the path.
    pub along: f64,
    /// How many stored landmarks it has found, not counting neighbours.
    pub matches: u32,
    /// Whether it was born of a landmark, and not at the route's start.
    pub relocalised: bool,
    /// Whether the route's frame is taken to bend with the teacher's compass, as the first format's may.
    pub bent: bool,
    /// Newest last.
    pub pairings: Vec<Pairing>,
    /// The last object that it took for none of the route's, in the robot's own frame, and its id.
    pub stranger: Option<(Point, u32)>,
    pub scenery: Tally,
    /// On a course that is repeated, the landmarks that it has found on this trip. None if it was born on the way.
    pub found: Option<Vec<usize>>,
    /// How far along it was when it last took itself to have slipped.
    pub slipped_at: f64,
    next_checkpoint: usize,
    next_seam: usize,
    belief: Gaussian<6>,
}

impl Hypothesis {
    pub fn new(
        course: &Course,
        position: RoutePoint,
        angle: f64,
        along: f64,
        uncertainty: Uncertainty,
    ) -> Self {
        let mut belief = Gaussian::zero();
        belief.mean = [position.0.x, position.0.y, angle, 1.0, 0.0, 0.0].into();
        belief.reset(VEER, 0.0, if course.frame == Frame::Compass { 0.002 } else { 0.01 });
        belief.reset(COMPASS_OFFSET, 0.0, COMPASSES_DIFFER);
        let mut hypothesis = Self {
            weight: 1.0,
            along,
            matches: 0,
            relocalised: false,
            bent: false,
            pairings: vec![],
            stranger: None,
            scenery: Tally::default(),
            found: None,
            slipped_at: f64::NEG_INFINITY,
            next_checkpoint: course.checkpoints.partition_point(|checkpoint| checkpoint.due < along + 1.2),
            next_seam: course.seams.partition_point(|seam| seam.along < along),
            belief,
        };
        hypothesis.loosen(uncertainty);
        hypothesis
    }

    pub fn weighted(mut self, factor: f64) -> Self {
        self.weight *= factor;
        self
    }

    pub fn loosen(&mut self, Uncertainty { position, angle, scale }: Uncertainty) {
        for (state, sigma) in [(X, position), (Y, position), (ANGLE, angle), (SCALE, scale)] {
            self.belief.add_noise(&[(state, 1.0)], sigma * sigma);
        }
    }

    /// Begins a new course, `shift` from where it was.
    pub fn restart(&mut self, shift: Vector) {
        self.belief.mean[X] += shift.x;
        self.belief.mean[Y] += shift.y;
        (self.along, self.next_checkpoint, self.pairings) = (0.0, 0, vec![]);
        (self.found, self.slipped_at) = (Some(vec![]), f64::NEG_INFINITY);
    }

    /// Goes over to the start of `to`, which is in the same frame as `from`.
    pub fn change_course(&mut self, from: &Course, to: &Course) {
        (self.along, self.next_seam) = (0.0, 0);
        self.next_checkpoint = to.checkpoints.partition_point(|checkpoint| checkpoint.due < 1.2);
        // What has been weighed must not be weighed again.
        for pairing in &mut self.pairings {
            pairing.landmark = pairing.landmark.and_then(|index| {
                let old = &from.landmarks[index];
                let is_same = |new: &Landmark| {
                    (new.id, new.origin) == (old.id, old.origin) && (new.at - old.at).norm() < 0.3
                };
                to.landmarks.iter().position(is_same)
            });
        }
        self.scenery.change_course();
        self.advance(to, 1.0);
    }

    pub fn position(&self) -> RoutePoint {
        Point::from(self.belief.mean.xy()).into()
    }

    pub fn angle(&self) -> f64 {
        self.belief.mean[ANGLE]
    }

    /// Of its position, along the worse axis.
    pub fn variance(&self) -> f64 {
        self.belief.variance(X).max(self.belief.variance(Y))
    }

    /// Of its position ahead, its position to the left and its angle, for one who faces this way.
    pub fn pose_covariance(&self, yaw: f64) -> Matrix3<f64> {
        pose_rows(yaw) * self.belief.covariance * pose_rows(yaw).transpose()
    }

    /// Takes what a view has made of those three.
    pub fn revise_pose(&mut self, yaw: f64, prior: &Gaussian<3>, posterior: &Gaussian<3>) {
        self.belief.revise(&pose_rows(yaw), prior, posterior);
        self.belief.mean[SCALE] = self.belief.mean[SCALE].clamp(0.4, 2.5);
    }

    /// An offset in the follower's frame, in the teacher's.
    pub fn to_route(&self, offset: Vector) -> Vector {
        rotate(offset, self.angle()) * self.belief.mean[SCALE]
    }

    pub fn to_own(&self, offset: Vector) -> Vector {
        rotate(offset, -self.angle()) / self.belief.mean[SCALE]
    }

    /// Whether the two are so alike that one will do for both.
    pub fn is_like(&self, other: &Self) -> bool {
        let position = (0.4 * self.variance().sqrt()).clamp(0.03, 0.15);
        let angle = (0.5 * self.belief.variance(ANGLE).sqrt()).clamp(0.015, 0.1);
        (self.position() - other.position()).norm() < position
            && wrap_angle(self.angle() - other.angle()).abs() < angle
            && (self.along - other.along).abs() < 1.0
            && self.bent == other.bent
            && (0.3..3.0).contains(&(self.variance() / other.variance()))
    }

    /// Whether the two would have the robot do the same.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let room = 0.4 + 2.0 * self.variance().min(other.variance()).sqrt();
        (self.position() - other.position()).norm() < room
            && wrap_angle(self.angle() - other.angle()).abs() < 0.3
    }

    /// Whether a slip or a knock could turn the one into the other.
    pub fn is_near(&self, other: &Self) -> bool {
        (self.position() - other.position()).norm() < 1.2
            && wrap_angle(self.angle() - other.angle()).abs() < 0.4
    }

    pub fn predict(&mut self, moved: &Moved, course: &Course, around: &Surroundings) {
        let (shift, metres) = (self.to_route(moved.shift), moved.shift.norm());
        let (scale, belief) = (self.belief.mean[SCALE], &mut self.belief);
        belief.mean[X] += shift.x;
        belief.mean[Y] += shift.y;
        belief.mean[ANGLE] += belief.mean[VEER] * metres + if self.bent { moved.north } else { 0.0 };
        belief.couple(X, &[(ANGLE, -shift.y), (SCALE, shift.x / scale)]);
        belief.couple(Y, &[(ANGLE, shift.x), (SCALE, shift.y / scale)]);
        belief.couple(ANGLE, &[(VEER, metres)]);
        if let Some(Rescale { factor, measured, variance }) = moved.rescale {
            belief.mean[SCALE] /= factor;
            belief.update(&[(SCALE, 1.0)], measured - belief.mean[SCALE], variance);
        }
        // Standard deviations after a metre, of both robots together. The teacher's corners are
        // the follower's, so its errors in them are met as the follower turns.
        let slip: f64 = if course.frame.is_on_walls() { 0.015 } else { 0.04 };
        let drift: f64 = match (self.bent, around.north) {
            // Indoors a compass bends a frame differently on each drive, and most of all backwards.
            _ if around.indoors && course.frame == Frame::Compass => 0.06,
            (true, None) => 0.06,
            (true, Some(_)) => 0.03,
            _ if around.has_gyro() || around.is_held_by_compass() => 0.015,
            _ => 0.025,
        };
        let veer = if course.frame == Frame::Compass { 0.0003 } else { 0.001 };
        // Markers teach a robot how far it truly turns, and scenery does not.
        let by_turn = if course.is_scenic(self.along) { 1.5 } else { 0.6 };
        let turning = (by_turn * drift).powi(2) * moved.turn.abs();
        for (state, sigma) in [(X, slip), (Y, slip), (ANGLE, drift), (SCALE, slip / 5.0), (VEER, veer)] {
            belief.add_noise(
                &[(state, 1.0)],
                sigma * sigma * metres + if state == ANGLE { turning } else { 0.0 },
            );
        }
        self.advance(course, 0.0);
    }

    /// Takes the angle between the two frames by the two compasses, and its standard deviation but
    /// for their fixed errors. It weighs only against a hypothesis that is well off.
    pub fn take_compass(&mut self, angle: f64, sigma: f64) {
        let jacobian = [(ANGLE, 1.0), (COMPASS_OFFSET, 1.0)];
        let innovation = wrap_angle(angle - self.angle() - self.belief.mean[COMPASS_OFFSET]);
        let distance = self.belief.fit(&jacobian, innovation, sigma * sigma).mahalanobis_squared;
        self.weight *= ((4.0 - distance) / 2.0).exp().clamp(COMPASS_FOOLED, 1.0);
        if distance < 9.0 {
            self.belief.update(&jacobian, innovation, sigma * sigma);
        }
    }

    /// Moves its place along the path on, a little at a time, so that a path which crosses itself
    /// is driven in order. Only a correction of `slack` metres may move it further, or back.
    pub fn advance(&mut self, course: &Course, slack: f64) {
        let back = slack + if course.is_two_way { STRIDE } else { 0.0 };
        self.along = course.path.project(self.position().0, self.along - back..=self.along + slack + STRIDE);
        while let Some(seam) = course.seams.get(self.next_seam).filter(|next| next.along <= self.along) {
            self.next_seam += 1;
            self.loosen(Uncertainty { position: seam.sigma, angle: seam.sigma / 4.0, scale: 0.02 });
        }
        while let Some(checkpoint) =
            course.checkpoints.get(self.next_checkpoint).filter(|next| next.due <= self.along)
        {
            self.next_checkpoint += 1;
            self.weight *= if self.has_found(course, checkpoint.at) { 1.0 } else { MISSED };
        }
    }

    /// Whether it has lately paired an object with a stored landmark at or beside `place`.
    pub fn has_found(&self, course: &Course, place: RoutePoint) -> bool {
        let mut found = self.pairings.iter().filter_map(|pairing| Some(&course.landmarks[pairing.landmark?]));
        found.any(|landmark| landmark.is_stored() && (landmark.at - place).norm() < NEIGHBOURHOOD)
    }

    /// Notes a landmark for later trips, unless the robot has only just been moved to make it fit.
    pub fn note_found(&mut self, index: usize) {
        let is_fair = self.along - self.slipped_at > AFTER_SLIP;
        if let Some(found) = self.found.as_mut().filter(|found| is_fair && !found.contains(&index)) {
            found.push(index);
        }
    }

    pub fn pairing(&self, object: &Object) -> Option<Pairing> {
        self.pairings.iter().copied().find(|pairing| pairing.serial == object.serial)
    }

    pub fn remember(&mut self, object: &Object, landmark: Option<usize>) {
        self.pairings.retain(|pairing| pairing.serial != object.serial);
        self.pairings.drain(..self.pairings.len().saturating_sub(PAIRINGS - 1));
        self.pairings.push(Pairing { serial: object.serial, landmark });
    }

    /// What this becomes if `object`, seen by a robot that is at `here`, is `landmark`; and how many
    /// times likelier its place and facing then are than by chance. `by_facing` is whether to use the latter.
    pub fn paired(
        &self,
        object: &Object,
        here: Point,
        landmark: &Landmark,
        by_facing: bool,
    ) -> Option<(Self, f64)> {
        let (offset, mut belief) = (object.at - here, self.belief);
        // An object that comes again brings the landmark's own error again, which must not count twice.
        let is_repeat = self.pairing(object).is_some_and(|pairing| pairing.landmark.is_some());
        let stored = landmark.sigma.powi(2) * if is_repeat { 2.5 } else { 1.0 };
        // The two frames have drifted apart between here and there.
        let (range, drift) = (offset.norm(), 0.015_f64.powi(2) * offset.norm());
        let (mut distance, mut peak) = (0.0, 1.0 / CHANCE_PER_AREA);
        let mut count = |fit: Fit| {
            distance += fit.mahalanobis_squared;
            peak /= (TAU * fit.variance).sqrt();
        };
        let facings = object.facing().zip(landmark.facing).filter(|_| by_facing);
        if let Some(((seen, variance), facing)) = facings {
            let noise = (variance + 0.015_f64.powi(2) + drift) * if is_repeat { 2.5 } else { 1.0 };
            count(belief.update(&[(ANGLE, 1.0)], wrap_angle(facing - seen - belief.mean[ANGLE]), noise));
        }
        let along = offset.try_normalize(1e-6).unwrap_or(Vector::x());
        for (own_axis, noise) in
            [(along, (0.015 * object.range).powi(2)), (left_of(along), drift * range * range / 3.0)]
        {
            let (axis, arm) = (rotate(own_axis, belief.mean[ANGLE]), rotate(offset, belief.mean[ANGLE]));
            let predicted = RoutePoint::from(Point::from(belief.mean.xy())) + arm * belief.mean[SCALE];
            let jacobian = [
                (X, axis.x),
                (Y, axis.y),
                (ANGLE, arm.perp(&axis) * belief.mean[SCALE]),
                (SCALE, arm.dot(&axis)),
            ];
            let noise =
                noise + stored + landmark.stretch.dot(&axis).powi(2) + object.variance_along(own_axis);
            count(belief.update(&jacobian, (landmark.place_for(predicted) - predicted).dot(&axis), noise));
        }
        if distance > GATE || distance.is_nan() {
            return None;
        }
        belief.mean[SCALE] = belief.mean[SCALE].clamp(0.4, 2.5);
        let peak = if facings.is_some() { peak / CHANCE_PER_RADIAN } else { peak };
        let cap = if object.on_wall { BEST_FIT_ON_WALL } else { BEST_FIT_OF_POST };
        Some((Self { belief, ..self.clone() }, (-distance / 2.0).exp() / (1.0 / peak + 1.0 / cap)))
    }

    /// What this becomes if the wall of `object` is square to the route's nearest; and how well that
    /// fits, from 0 to 1. It turns a marker that the teacher never saw into a heading.
    pub fn squared(&self, object: &Object, course: &Course) -> Option<(Self, f64)> {
        let (seen, variance) = object.facing().filter(|(_, variance)| *variance < 0.1_f64.powi(2))?;
        let walls =
            course.landmarks_near(self.along, 12.0).filter(|(_, landmark)| landmark.origin == Origin::Stored);
        let walls =
            walls.filter_map(|(_, landmark)| Some(((landmark.along - self.along).abs(), landmark.facing?)));
        let (metres, facing) = walls.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut squared = self.clone();
        let noise = variance + 0.025_f64.powi(2) + 0.015_f64.powi(2) * metres;
        let fit = squared.belief.update(&[(ANGLE, 1.0)], off_square(facing - seen - self.angle()), noise);
        Some((squared, (-fit.mahalanobis_squared / 2.0).exp()))
    }
}

fn pose_rows(yaw: f64) -> SMatrix<f64, 3, 6> {
    let (mut rows, (sin, cos)) = (SMatrix::zeros(), yaw.sin_cos());
    [rows[(0, X)], rows[(0, Y)], rows[(1, X)], rows[(1, Y)], rows[(2, ANGLE)]] = [cos, sin, -sin, cos, 1.0];
    rows
}
