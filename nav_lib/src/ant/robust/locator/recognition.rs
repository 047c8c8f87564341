//! What one view says of each hypothesis, and which new ones it suggests.
//!
//! A hypothesis gains if the view fits the thumbnail that it expects better than it fits those from
//! elsewhere on the route; and its pose moves towards the one from which the fit is best.

use nalgebra::{Matrix3, Vector3};

use super::super::course::Course;
use super::super::surroundings::Glimpse;
use super::hypothesis::{Hypothesis, Uncertainty};
use crate::ant::route::{Keyframe, Scenery};
use crate::estimation::Gaussian;
use crate::geometry::{Point, Pose, Vector, rotate, wrap_angle};
use crate::scenery::{Background, Fit, Matcher, Warp};

/// A decoy within this many metres of the robot may truly be in view, and is left out.
const SAME_SCENE: f64 = 1.5;
/// They are tried at turns of up to this share of their width.
const GLANCE: f64 = 0.3;
/// A thumbnail is matched from within this many metres. From beyond the second distance, a poor fit
/// may be the fault of its depths, and counts for nothing.
const REACH: f64 = 0.8;
const CLOSE: f64 = 0.4;
/// A fit of this significance is as likely by chance as not. The log odds rise by so much with each unit
/// more, and fall by so much with each unit less, down to these odds.
const EVEN: f64 = 2.0;
const RISE: f64 = 2.8;
const FALL: f64 = 1.3;
const WORST_FIT: f64 = 0.002;
/// A fit of these odds is as likely as not to show the true pose: walls stay put when their pictures change.
const HALF_TRUSTED: f64 = 0.1;
/// Neighbouring cells say much the same, and a thumbnail is matched several times. So each bright
/// cell counts as only this share of a measurement.
const INDEPENDENCE: f64 = 0.25;
/// However good a fit, it is this far out: in metres, in radians, and in seconds of turning.
const POSITION_NOISE: f64 = 0.04;
const ANGLE_NOISE: f64 = 0.012;
const TIME_NOISE: f64 = 0.03;
/// A fit changes within about this much of a move: ahead, aside and round.
const FIT_LENGTH: [f64; 3] = [0.15, 0.15, 0.06];
/// So many of the thumbnails that fit best each give a new hypothesis, if they fit with these odds. It is
/// this vague at first.
const BIRTHS: usize = 3;
const LEAST_BIRTH: f64 = 5.0;
const NEWBORN: Uncertainty = Uncertainty { position: 0.22, angle: 0.1, scale: 0.04 };
/// A thumbnail is recognised from about this many metres of path, and this share of its width of headings.
const CATCHMENT: [f64; 2] = [0.55, 0.5];

/// One view, beside one route.
pub(super) struct Recogniser<'a> {
    course: &'a Course,
    scenery: &'a Scenery,
    glimpse: &'a Glimpse,
    /// From the robot to where the camera was, in the robot's own frame.
    arm: Vector,
    matcher: Matcher,
    /// Each one's metres along the path, and its score.
    decoys: Vec<(f64, f64)>,
}

/// How a view fits a thumbnail, over all the poses that a hypothesis allows.
struct Comparison {
    /// The camera's pose in the thumbnail's frame, before and after.
    prior: Gaussian<3>,
    posterior: Gaussian<3>,
    score: f64,
}

impl<'a> Recogniser<'a> {
    /// `here` is where the robot is, in its own frame; `rise` is its camera's pitch against the teacher's.
    pub fn new(course: &'a Course, glimpse: &'a Glimpse, here: Point, rise: f64) -> Option<Self> {
        let scenery = course.scenery.as_ref()?;
        let matcher = Matcher::new(&glimpse.view, scenery.grid, rise);
        let mut recogniser =
            Self { course, scenery, glimpse, arm: glimpse.eye.position() - here, matcher, decoys: vec![] };
        let flat = Warp::zoomed(&scenery.grid, 1.0);
        recogniser.decoys = scenery
            .decoys()
            .filter_map(|decoy| Some((decoy.along, recogniser.glance(decoy, &flat)?.score())))
            .collect();
        Some(recogniser)
    }

    /// Weighs and corrects `hypothesis`, if it has one of the thumbnails in view.
    pub fn weigh(&self, hypothesis: &mut Hypothesis) {
        let eye = self.eye(hypothesis);
        let distance = |keyframe: &Keyframe| (keyframe.pose.position() - eye.position()).norm();
        let turn = |keyframe: &Keyframe| wrap_angle(keyframe.pose.yaw - eye.yaw).abs();
        let near = self.course.keyframes_near(hypothesis.along, REACH + 0.5);
        let nearest = near
            .filter(|(_, keyframe)| {
                distance(keyframe) < REACH && turn(keyframe) < 0.35 * self.scenery.grid.field.width
            })
            .min_by(|a, b| (distance(a.1) + 0.5 * turn(a.1)).total_cmp(&(distance(b.1) + 0.5 * turn(b.1))));
        let Some((index, keyframe)) = nearest else { return };
        let Some(comparison) = self.compare(hypothesis, keyframe) else { return };
        let odds = self.odds(&comparison, keyframe).max(WORST_FIT);
        if odds > 1.0 || distance(keyframe) < CLOSE {
            hypothesis.weight *= hypothesis.scenery.take(index, odds);
        }
        self.correct(hypothesis, keyframe, &comparison, odds / (odds + HALF_TRUSTED));
    }

    /// The hypotheses that the robot is at one of the thumbnails within `span` of `along`. Each one's
    /// weight is its odds against that of being anywhere at all; `prior` is the density of robots, to
    /// the metre and the radian, that are put down so far along the path with their frames at such an angle.
    pub fn suggest(&self, along: f64, span: f64, prior: impl Fn(f64, f64) -> f64) -> Vec<Hypothesis> {
        let flat = Warp::zoomed(&self.scenery.grid, 1.0);
        let mut fits: Vec<(usize, &Keyframe, Fit)> = (self.course.keyframes_near(along, span))
            .filter_map(|(index, keyframe)| Some((index, keyframe, self.glance(keyframe, &flat)?)))
            .collect();
        fits.sort_by(|a, b| b.2.score().total_cmp(&a.2.score()));
        let born = |&(index, keyframe, fit): &(usize, &Keyframe, Fit)| {
            let angle = wrap_angle(keyframe.pose.yaw + fit.turn - self.glimpse.eye.yaw);
            let position = keyframe.pose.position() - rotate(self.arm, angle);
            let mut born = Hypothesis::new(self.course, position.into(), angle, keyframe.along, NEWBORN);
            let comparison = self.compare(&born, keyframe)?;
            let odds = self.odds(&comparison, keyframe);
            self.correct(&mut born, keyframe, &comparison, 0.9);
            let gain = born.scenery.take(index, odds);
            born.relocalised = true;
            let chance =
                prior(keyframe.along, angle) * CATCHMENT[0] * CATCHMENT[1] * self.scenery.grid.field.width;
            (odds > LEAST_BIRTH).then(|| born.weighted(chance * gain))
        };
        fits.iter().take(BIRTHS).filter_map(born).collect()
    }

    /// How much better the view would fit what `hypothesis` expects, were things this much higher in it.
    pub fn gain_by_rise(&self, hypothesis: &Hypothesis, rise: f64, change: f64) -> Option<f64> {
        let index = hypothesis.scenery.confirmed()?;
        let (keyframe, eye) = (self.scenery.keyframes.get(index)?, self.eye(hypothesis));
        let offset = keyframe.pose.to_local(eye.position()).coords;
        let warp = Warp::moved(&keyframe.depths.rays(&self.scenery.grid), offset);
        let score = |rise: f64| {
            let turn = wrap_angle(eye.yaw - keyframe.pose.yaw);
            Some(self.matcher.with_rise(rise).best_turn(&keyframe.thumbnail, &warp, turn, 0.03)?.score())
        };
        (offset.norm() < CLOSE).then(|| Some(score(rise + change)? - score(rise - change)?))?
    }

    /// The best fit that a turn alone gives.
    fn glance(&self, keyframe: &Keyframe, flat: &Warp) -> Option<Fit> {
        self.matcher.best_turn(&keyframe.thumbnail, flat, 0.0, GLANCE * self.scenery.grid.field.width)
    }

    fn eye(&self, hypothesis: &Hypothesis) -> Pose {
        Pose::at(
            (hypothesis.position() + hypothesis.to_route(self.arm)).0,
            self.glimpse.eye.yaw + hypothesis.angle(),
        )
    }

    /// How much likelier such a fit is at the thumbnail than elsewhere, without bounds.
    fn odds(&self, comparison: &Comparison, keyframe: &Keyframe) -> f64 {
        let others = self.decoys.iter().filter(|(along, _)| (along - keyframe.along).abs() > SAME_SCENE);
        let background = Background::of(&others.map(|(_, score)| *score).collect::<Vec<_>>())
            .at_least(self.course.likeness);
        // A vague hypothesis has more poses to try than a decoy has, and so more luck.
        let tries = |axis: usize, variance: f64| (1.0 + variance / FIT_LENGTH[axis].powi(2)).sqrt();
        let own: f64 = (0..3).map(|axis| tries(axis, comparison.prior.variance(axis))).product();
        let luck = own / tries(2, (GLANCE * self.scenery.grid.field.width).powi(2) / 3.0);
        let excess = background.significance(comparison.score) - EVEN;
        (excess * if excess > 0.0 { RISE } else { FALL }).exp() / luck
    }

    /// Sums the prior times the likelihood over a lattice of poses, one standard deviation apart. So
    /// a bare corridor tells the heading and the side-step, and leaves the place along it as it was.
    fn compare(&self, hypothesis: &Hypothesis, keyframe: &Keyframe) -> Option<Comparison> {
        let eye = self.eye(hypothesis);
        let at = keyframe.pose.to_local(eye.position());
        let floor = Vector3::new(
            POSITION_NOISE,
            POSITION_NOISE,
            ANGLE_NOISE.hypot((TIME_NOISE + self.glimpse.time_sigma) * self.glimpse.turn_rate),
        );
        let prior = Gaussian {
            mean: Vector3::new(at.x, at.y, wrap_angle(eye.yaw - keyframe.pose.yaw)),
            covariance: hypothesis.pose_covariance(keyframe.pose.yaw)
                + Matrix3::from_diagonal(&floor.map(|sigma| sigma * sigma)),
        };
        let (root, rays) = (prior.covariance.cholesky()?.l(), keyframe.depths.rays(&self.scenery.grid));
        let measurements = INDEPENDENCE * f64::from(keyframe.thumbnail.detail());
        let lattice =
            (-3..=3).flat_map(|x| (-3..=3).map(move |y| (x, y))).filter(|(x, y)| x * x + y * y <= 10);
        // Each pose in units of the prior's deviations, with its log weight and its score.
        let (mut nodes, mut in_view, mut all) = (vec![], 0.0, 0.0);
        for (x, y) in lattice.map(|(x, y)| (f64::from(x), f64::from(y))) {
            let centre = prior.mean + root * Vector3::new(x, y, 0.0);
            let warp = Warp::moved(&rays, centre.xy());
            for fit in self.matcher.slide(&keyframe.thumbnail, &warp, centre.z, 3.0 * root.m33) {
                let node = Vector3::new(x, y, (fit.turn - centre.z) / root.m33);
                let is_likely = f64::from(u8::from(node.norm_squared() < 4.0));
                all += is_likely;
                if fit.is_in_view() {
                    let likelihood = -measurements / 2.0 * (1.0 - fit.correlation.max(0.0).powi(2)).ln();
                    nodes.push((node, likelihood - node.norm_squared() / 2.0, fit));
                    in_view += is_likely;
                }
            }
        }
        if in_view <= 0.6 * all {
            return None;
        }
        let peak = nodes.iter().map(|(_, weight, _)| *weight).fold(f64::MIN, f64::max);
        let (mut total, mut mean, mut moment, mut score) = (0.0, Vector3::zeros(), Matrix3::zeros(), 0.0);
        for (node, weight, fit) in nodes.iter().filter(|(_, weight, _)| weight - peak > -9.0) {
            let weight = (weight - peak).exp();
            (total, score) = (total + weight, score + weight * fit.score());
            (mean, moment) = (mean + node * weight, moment + node * node.transpose() * weight);
        }
        mean /= total;
        // A peak that is narrower than the lattice may be anywhere in its cell.
        let spread = (moment / total - mean * mean.transpose()) * 0.92 + Matrix3::identity() / 12.0;
        let posterior =
            Gaussian { mean: prior.mean + root * mean, covariance: root * spread * root.transpose() };
        Some(Comparison { prior, posterior, score: score / total })
    }

    /// `trust` is the probability that the fit is no accident.
    fn correct(&self, hypothesis: &mut Hypothesis, keyframe: &Keyframe, comparison: &Comparison, trust: f64) {
        let Comparison { prior, posterior, .. } = *comparison;
        let before = hypothesis.position();
        hypothesis.revise_pose(
            keyframe.pose.yaw,
            &prior,
            &Gaussian::mixture(&[(trust, posterior), (1.0 - trust, prior)]),
        );
        hypothesis.advance(self.course, (hypothesis.position() - before).norm());
    }
}
