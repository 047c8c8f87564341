//! The locator's use of views: when one is weighed, and when the route is searched for it.

use super::super::course::Course;
use super::super::surroundings::{Ping, Surroundings};
use super::Locator;
use super::continuity::Continuity;
use super::hypothesis::Hypothesis;
use super::recognition::Recogniser;
use super::relocalise::{CARRIED_WITHIN, Relocaliser};
use crate::geometry::angle_of;

/// A place is recognised after so many thumbnails. Fewer may all show one wall, which another may look like.
pub(super) const VIEWS_NEEDED: u32 = 10;
/// So many will do near the place where the robot was last sure to be: if it has only slipped, or within
/// so many metres' drive of a break in the views.
const VIEWS_NEEDED_AGAIN: u32 = 3;
const AFTER_A_BREAK: f64 = 10.0;
/// A view is weighed after so many metres, or radians.
const VIEW_EVERY: [f64; 2] = [0.14, 0.25];
/// The camera's pitch against the teacher's is tried this much to either side, and moves by at most this.
const RISE_TRIAL: f64 = 0.015;
const RISE_STEP: f64 = 0.004;
/// The odds that the robot has slipped, against those of the best hypothesis.
const SLIPPED: f64 = 0.05;
/// A new hypothesis counts for only this share: if it is far from where the robot has been sure to be;
/// and if too few thumbnails lie ahead of it to prove it.
const FAR: f64 = 0.1;
const UNPROVABLE: f64 = 0.03;
/// What stands within this many metres ahead hides the scenery.
const HIDDEN_WITHIN: f64 = 0.7;
/// The odds that the robot has been carried, when one view does not follow from the last.
const CARRIED_AT_A_BREAK: f64 = 1.0;
/// It is put down to an obstacle instead, for so many seconds after a sonar has heard one within so many
/// metres along the path, and so many of it.
const OBSTACLE_FOR: f64 = 1.0;
const OBSTACLE_WITHIN: [f64; 2] = [1.5, 0.3];

#[derive(Debug, Clone, Default)]
pub(super) struct Lookout {
    continuity: Continuity,
    /// The clock when a sonar last heard something on the path.
    obstructed_at: Option<f64>,
    /// The odometer at the last break in the views.
    broken_at: Option<f64>,
    /// The metres and the radians that had been counted when a view was last weighed.
    viewed_at: Option<[f64; 2]>,
    /// How much higher things are in this robot's views than in the teacher's.
    rise: f64,
}

impl Locator {
    /// Weighs this tick's view, if it has one that is due. Gives whether that bore out the best hypothesis.
    pub(super) fn observe_scenery(&mut self, course: &Course, around: &Surroundings) -> bool {
        if course.scenery.is_none() {
            return false;
        }
        self.watch_for_a_carry(course, around);
        let Lookout { viewed_at, rise, .. } = self.lookout;
        let counted = [around.odometer(), around.turned()];
        let is_due =
            viewed_at.is_none_or(|then| (0..2).any(|kind| counted[kind] - then[kind] >= VIEW_EVERY[kind]));
        let glimpse =
            around.glimpse.as_ref().filter(|_| is_due && (course.is_scenic(self.along()) || !self.is_sure()));
        let Some(recogniser) =
            glimpse.and_then(|glimpse| Recogniser::new(course, glimpse, around.position(), rise))
        else {
            return false;
        };
        let mut all = self.hypotheses.clone();
        all.iter_mut().for_each(|hypothesis| recogniser.weigh(hypothesis));
        let gain = recogniser.gain_by_rise(&all[0], rise, RISE_TRIAL).unwrap_or_default();
        self.lookout.viewed_at = Some(counted);
        self.lookout.rise += (10.0 * gain).clamp(-1.0, 1.0) * RISE_STEP;

        let everywhere = self.elsewhere_share() > 0.03;
        let is_hidden =
            around.pings.iter().any(|ping| ping.bearing.cos() > 0.7 && ping.range < HIDDEN_WITHIN);
        if (everywhere || all[0].scenery.confirmed().is_none())
            && !(is_hidden && self.recognised && self.is_sure())
        {
            let relocaliser = Relocaliser { course, around, last_place: self.last_place, everywhere };
            for born in relocaliser.hypotheses_by(&recogniser) {
                let born = self.adopted(born, &all[0], course);
                let has_it = |other: &Hypothesis| {
                    other.scenery.confirmed().is_some()
                        && other.agrees_with(&born)
                        && other.weight > 0.1 * born.weight
                };
                let is_new = !all.iter().any(has_it);
                all.extend(is_new.then_some(born));
            }
        }
        self.keep_likeliest(all);
        self.best().scenery.confirmed().is_some()
    }

    /// Without this, a robot that is carried just before the end would take the new scenery for a changed wall.
    fn watch_for_a_carry(&mut self, course: &Course, around: &Surroundings) {
        let is_on_path = |ping: &Ping| {
            let along = self.along() + around.radius() + ping.range;
            let miss =
                ping.from + ping.direction * ping.range - self.to_own(course.at(along), around.position());
            ping.range < OBSTACLE_WITHIN[0]
                && along < course.path.length()
                && miss.norm() < OBSTACLE_WITHIN[1]
        };
        if around.pings.iter().any(is_on_path) {
            self.lookout.obstructed_at = Some(around.clock);
        }
        let is_broken =
            around.glimpse.as_ref().is_some_and(|glimpse| self.lookout.continuity.is_broken_by(glimpse));
        self.lookout.broken_at.take_if(|then| around.odometer() - *then > AFTER_A_BREAK);
        if is_broken {
            self.lookout.broken_at = Some(around.odometer());
            if self.lookout.obstructed_at.is_none_or(|then| around.clock - then > OBSTACLE_FOR) {
                self.elsewhere = self.elsewhere.max(CARRIED_AT_A_BREAK * self.total());
            }
            self.hypotheses.iter_mut().for_each(|hypothesis| hypothesis.scenery.is_in_doubt = true);
        }
    }

    /// Whether the robot may have been carried since the scenery last bore it out.
    pub fn is_in_doubt(&self) -> bool {
        self.best().scenery.is_in_doubt
    }

    /// `born`, with its share of the chance of being anywhere, and of having slipped from `best`.
    fn adopted(&self, mut born: Hypothesis, best: &Hypothesis, course: &Course) -> Hypothesis {
        let is_near = self.last_place.is_some_and(|last| (born.along - last).abs() < CARRIED_WITHIN);
        let ahead =
            course.keyframes_near(0.0, f64::INFINITY).filter(|(_, keyframe)| keyframe.along >= born.along);
        let provable =
            if ahead.take(VIEWS_NEEDED as usize).count() < VIEWS_NEEDED as usize { UNPROVABLE } else { 1.0 };
        let share = match (self.recognised, is_near) {
            (true, true) if self.lookout.broken_at.is_some() || born.is_near(best) => {
                born.scenery.recognised += VIEWS_NEEDED - VIEWS_NEEDED_AGAIN;
                1.0
            }
            (true, false) => FAR * provable,
            (true, true) | (false, _) => provable,
        };
        let slipped = if born.is_near(best) { SLIPPED * best.weight } else { 0.0 };
        born.weighted(share * self.elsewhere + slipped)
    }

    /// As [`Locator::sigma`]. Scenery says least of the place along a straight way, where that matters
    /// least, so there it is only the deviation across the path ahead.
    pub fn sigma_that_matters(&self, course: &Course) -> f64 {
        if !course.is_scenic(self.along()) {
            return self.sigma();
        }
        let across = |ahead: f64| {
            self.best().pose_covariance(angle_of(course.path.direction(self.along() + ahead))).m22
        };
        across(0.1).max(across(0.5)).sqrt()
    }
}
