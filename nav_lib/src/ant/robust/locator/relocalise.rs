//! Where on the route the robot could be, going by nothing but what it sees now.
//!
//! One marker with a facing gives a whole pose. Posts have none, so it takes two.

use std::f64::consts::TAU;

use super::super::course::{Course, Landmark};
use super::super::surroundings::{Object, Surroundings};
use super::hypothesis::{CHANCE_PER_AREA, CHANCE_PER_RADIAN, COMPASSES_DIFFER, Hypothesis, Uncertainty};
use super::recognition::Recogniser;
use crate::geometry::{angle_of, rotate, wrap_angle};

/// A robot that is carried is mostly put down within this many metres along the route.
pub(super) const CARRIED_WITHIN: f64 = 5.0;
/// The standard deviation of the distance from the path at which a robot is put down.
const ASIDE: f64 = 0.35;
/// Two objects give a heading if they are between these many metres apart.
const BASELINE: std::ops::Range<f64> = 0.8..7.0;
/// Wide enough that the landmarks alone decide.
const UNKNOWN: Uncertainty = Uncertainty { position: 2.0, angle: 0.5, scale: 0.04 };

pub(super) struct Relocaliser<'a> {
    pub course: &'a Course,
    pub around: &'a Surroundings,
    /// How far along the robot was when it was last sure, if it has been.
    pub last_place: Option<f64>,
    /// Whether to try the whole route, and not only the stretch round that.
    pub everywhere: bool,
}

impl Relocaliser<'_> {
    /// Each hypothesis's weight is its odds against that of being anywhere at all.
    pub fn hypotheses(&self, object: &Object) -> Vec<Hypothesis> {
        let (along, span) = self.stretch(object.range);
        let mut found = vec![];
        for first in with_id(self.course, object, along, span) {
            let rarity = 1.0 / self.course.frequency(object.id);
            if let (Some((seen, _)), Some(facing)) = (object.facing(), first.1.facing) {
                found.extend(self.placed(
                    facing - seen,
                    &[(object, first)],
                    rarity / (CHANCE_PER_AREA * CHANCE_PER_RADIAN),
                ));
                continue;
            }
            let Some(partner) = self.partner(object) else { continue };
            let seen = partner.at - object.at;
            for second in with_id(self.course, partner, first.1.along, seen.norm() + 4.0) {
                let (stored, sigma) = (second.1.at - first.1.at, 0.15 + 0.03 * seen.norm());
                let error = (stored.norm() - seen.norm()) / sigma;
                let density = (-error * error / 2.0).exp() / (TAU.sqrt() * sigma * seen.norm());
                let ratio = density * rarity / self.course.frequency(partner.id) / CHANCE_PER_AREA.powi(2);
                let pairs = [(object, first), (partner, second)];
                found.extend(
                    (error.abs() < 3.0)
                        .then(|| self.placed(angle_of(stored) - angle_of(seen), &pairs, ratio))
                        .flatten(),
                );
            }
        }
        found
    }

    /// Likewise, going by a view.
    pub fn hypotheses_by(&self, recogniser: &Recogniser) -> Vec<Hypothesis> {
        let (along, span) = self.stretch(0.0);
        recogniser.suggest(along, span, |along, angle| self.prior_on_path(along, angle))
    }

    /// The middle and the half-length of what is to be searched for something that is `range` away.
    fn stretch(&self, range: f64) -> (f64, f64) {
        match self.last_place {
            Some(along) if !self.everywhere => (along, CARRIED_WITHIN + range),
            _ => (0.0, f64::INFINITY),
        }
    }

    /// The object that was last seen of those far enough from `object`.
    fn partner(&self, object: &Object) -> Option<&Object> {
        let others =
            self.around.objects.confirmed().filter(|other| BASELINE.contains(&(other.at - object.at).norm()));
        others.max_by(|a, b| a.seen_at.total_cmp(&b.seen_at))
    }

    /// The hypothesis that these objects are these landmarks, with the frames at this angle.
    fn placed(&self, angle: f64, pairs: &[(&Object, (usize, &Landmark))], ratio: f64) -> Option<Hypothesis> {
        let (path, here, (object, (_, landmark))) = (&self.course.path, self.around.position(), pairs[0]);
        let (position, reach) =
            (landmark.at + rotate(here - object.at, angle), 1.5 * (object.at - here).norm() + 1.0);
        let along = path.project(position.0, landmark.along - reach..=landmark.along + reach);
        let aside = (self.course.at(along) - position).norm();
        if aside > 6.0 * ASIDE {
            return None;
        }
        let mut hypothesis = Hypothesis::new(self.course, position, angle, along, UNKNOWN);
        for &(object, (index, landmark)) in pairs {
            hypothesis = hypothesis.paired(object, here, landmark, true)?.0.weighted(landmark.credit);
            hypothesis.remember(object, Some(index));
        }
        (hypothesis.matches, hypothesis.relocalised) = (pairs.len() as u32, true);
        Some(hypothesis.weighted(ratio * self.prior(along, aside, angle)))
    }

    /// The density of robots that are put down so, to the square metre and the radian. Half of
    /// those that are not where they were thought to be are taken to be on the route.
    fn prior(&self, along: f64, aside: f64, angle: f64) -> f64 {
        self.prior_on_path(along, angle) * (0.9 * normal(aside, ASIDE) + 0.1 * normal(aside, 3.0 * ASIDE))
    }

    /// The same to the metre of path and the radian.
    fn prior_on_path(&self, along: f64, angle: f64) -> f64 {
        let is_near = self.last_place.is_some_and(|last| (along - last).abs() < CARRIED_WITHIN);
        let anywhere = 0.5 / self.course.extent.max(2.0 * CARRIED_WITHIN);
        let by_place = anywhere + if is_near { 0.4 / CARRIED_WITHIN } else { 0.0 };
        let by_compass = compass_angle(self.course, self.around, along).map_or(1.0 / TAU, |(hint, sigma)| {
            // From one time in a hundred for a good compass, to one in nine for a poor one.
            let fooled = 4.0 * sigma.min(0.4).powi(4) + 0.01;
            (1.0 - fooled) * normal(wrap_angle(angle - hint), sigma) + fooled / TAU
        });
        by_place * by_compass
    }
}

fn normal(error: f64, sigma: f64) -> f64 {
    (-(error / sigma).powi(2) / 2.0).exp() / (TAU.sqrt() * sigma)
}

fn with_id<'a>(
    course: &'a Course,
    object: &Object,
    along: f64,
    span: f64,
) -> impl Iterator<Item = (usize, &'a Landmark)> {
    course
        .landmarks_near(along, span)
        .filter(|(_, landmark)| landmark.is_stored() && landmark.id == object.id)
}

/// The angle between the two frames by the two compasses, and its standard deviation.
pub(super) fn compass_angle(course: &Course, around: &Surroundings, along: f64) -> Option<(f64, f64)> {
    let (north, sigma) = course.north(along)?;
    Some((around.north? - north, sigma.hypot(COMPASSES_DIFFER)))
}
