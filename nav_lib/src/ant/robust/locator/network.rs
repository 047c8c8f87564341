//! A locator on one route of many: it may begin anywhere, and is handed on from course to course.

use std::f64::consts::TAU;

use super::super::course::Course;
use super::super::surroundings::Surroundings;
use super::hypothesis::{Hypothesis, Uncertainty};
use super::scenery::{Lookout, VIEWS_NEEDED};
use super::{AT_START, HEADINGS, Locator, MATCHES_NEEDED};
use crate::geometry::{Pose, angle_of};

/// How well a robot knows where it last was.
const REMEMBERED: Uncertainty = Uncertainty { position: 0.12, angle: 0.08, scale: 0.04 };
/// The odds that it is still there: if it has been watching since, and if it is asked to set off from there.
const STILL_THERE: f64 = 300.0;
const NOT_CARRIED: f64 = 2.0;
/// Two markers of a full dictionary give these odds, and two of one page of it do not.
const PROOF: f64 = 600.0;

impl Locator {
    /// A robot that may be anywhere on `course`, or nowhere. It stands at each of `spots`, which are metres
    /// along it, with these odds.
    pub fn anywhere(course: &Course, around: &Surroundings, spots: &[f64], odds: f64) -> Self {
        let mut all = vec![];
        for &along in spots {
            let onwards = angle_of(course.path.direction(along)) - around.pose().yaw;
            let facing = |angle: f64, sigma: f64| {
                let uncertainty =
                    Uncertainty { position: AT_START, angle: sigma, scale: scale_sigma(course) };
                Hypothesis::new(course, course.at(along), angle, along, uncertainty)
            };
            all.push(facing(onwards, 0.25).weighted(0.2 * odds));
            let turned = (0..HEADINGS).map(|step| onwards + TAU * f64::from(step) / f64::from(HEADINGS));
            all.extend(turned.map(|angle| facing(angle, 0.3).weighted(0.8 * odds / f64::from(HEADINGS))));
        }
        // None of them may count on having begun at the start.
        all.iter_mut().for_each(|hypothesis| hypothesis.relocalised = true);
        let (compass_at, lookout) = (around.odometer(), Lookout::default());
        let mut locator = Self {
            familiarity: 1.0,
            hypotheses: vec![],
            elsewhere: 1.0,
            last_place: None,
            recognised: false,
            matches_needed: MATCHES_NEEDED,
            has_rivals: true,
            compass_at,
            lookout,
        };
        locator.keep_likeliest(all);
        locator
    }

    /// The same, in a network with so few markers that not many can be asked for.
    pub fn among_markers(self, markers: usize) -> Self {
        Self { matches_needed: (markers as u32).div_ceil(3).clamp(1, MATCHES_NEEDED), ..self }
    }

    /// Adds that the robot was last known to have `pose`, this far along. Unless it `is_trusted`, the robot
    /// may have been carried since, and must recognise a little more.
    pub fn remember(
        &mut self,
        course: &Course,
        around: &Surroundings,
        (along, pose): (f64, Pose),
        is_trusted: bool,
    ) {
        let uncertainty = Uncertainty { scale: scale_sigma(course), ..REMEMBERED };
        let mut known =
            Hypothesis::new(course, pose.position().into(), pose.yaw - around.pose().yaw, along, uncertainty);
        known.advance(course, 2.0);
        let owed = u32::from(!is_trusted);
        (known.relocalised, known.matches, known.scenery.recognised) =
            (true, self.matches_needed - owed, VIEWS_NEEDED - 2 * owed);
        let odds = if is_trusted { STILL_THERE } else { NOT_CARRIED };
        let all = self.hypotheses.drain(..).chain([known.weighted(odds * self.elsewhere)]).collect();
        self.keep_likeliest(all);
        self.recognised |= is_trusted;
    }

    /// How much likelier the robot is where the best hypothesis has it than where none has.
    pub fn odds(&self) -> f64 {
        self.agreeing().map(|other| other.weight).sum::<f64>() / self.elsewhere.max(1e-12)
    }

    /// A short trip may pass only two markers. They will do if their ids are rare.
    pub(super) fn is_proven_by_rare_ids(&self) -> bool {
        self.has_rivals && self.best().matches >= 2 && self.odds() > PROOF
    }

    /// Whether it has recognised twice as much as it must, so that no other route need be thought of.
    pub fn is_beyond_doubt(&self) -> bool {
        let best = self.best();
        self.is_sure()
            && self.recognised
            && (best.matches >= 2 * MATCHES_NEEDED || best.scenery.recognised >= 2 * VIEWS_NEEDED)
    }

    /// Its belief at the start of `to`, which begins where the robot is and has the same frame as `from`.
    pub fn on_course(&self, from: &Course, to: &Course) -> Self {
        let mut hypotheses: Vec<Hypothesis> = self.agreeing().cloned().collect();
        hypotheses.iter_mut().for_each(|hypothesis| hypothesis.change_course(from, to));
        let recognised = self.has_recognised();
        Self {
            hypotheses,
            recognised,
            last_place: recognised.then_some(0.0),
            lookout: self.lookout.clone(),
            ..*self
        }
    }

    /// Takes it that the best hypothesis has been tried, and has turned out no likelier than these odds.
    pub fn demote_to(&mut self, odds: f64) {
        self.scale_best((odds / self.odds()).min(1.0));
    }
}

pub(super) fn scale_sigma(course: &Course) -> f64 {
    if course.frame.is_on_walls() { 0.04 } else { 0.13 }
}
