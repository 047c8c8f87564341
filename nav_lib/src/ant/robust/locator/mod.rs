//! Where the follower is in the teacher's frame: a sum of Gaussians, one for each way of pairing
//! the objects that it has seen with the route's landmarks.
//!
//! Ids repeat and landmarks move, so each object splits each hypothesis, and the unlikely are
//! dropped. Beside them stands the chance that the robot is somewhere else altogether: put down
//! half-way, carried, or in another building. New hypotheses are born from that.

mod association;
mod continuity;
mod hypothesis;
mod network;
mod recognition;
mod relocalise;
mod scenery;
mod tally;

use std::f64::consts::TAU;

use super::course::{Course, Landmark, RoutePoint};
use super::surroundings::{Moved, Object, Surroundings};
use crate::ant::route::Frame;
use crate::geometry::{Point, Pose, Vector, angle_of, wrap_angle};
use association::Association;
pub(super) use hypothesis::Uncertainty;
use hypothesis::{Hypothesis, MISSED};
use relocalise::{Relocaliser, compass_angle};
use scenery::{Lookout, VIEWS_NEEDED};

const MAX_HYPOTHESES: usize = 40;
/// A hypothesis is dropped at this share of the best one's weight.
const LEAST_WEIGHT: f64 = 1e-5;
/// The odds that a robot is not put down at the start, and that it is carried off in a metre.
const ELSEWHERE_AT_FIRST: f64 = 0.5;
const CARRIED: f64 = 0.003;
/// Among posts they are taken to be this many times less. Posts have no facing and their ids
/// repeat, so chance likenesses would lead the robot away.
const AMONG_POSTS: f64 = 10.0;
const MOST_FAMILIAR: f64 = 1000.0;
/// A steady compass is weighed again after this many metres, where the field is new.
const COMPASS_EVERY: f64 = 2.0;
/// Both frames have leant on their compasses already, so one reading counts for no more than this.
const COMPASS_AT_BEST: f64 = 0.15;
/// The robot is sure once this share of all the weight agrees with the best hypothesis.
const SURE: f64 = 0.9;
/// It has recognised the place once it has been sure with so many landmarks found.
const MATCHES_NEEDED: u32 = 3;
/// The taught path is shut by something with this probability.
const PATH_SHUT: f64 = 0.3;
/// A robot that is put down facing anywhere has this many hypotheses of its heading.
const HEADINGS: u32 = 12;
/// A follower that is put down at the start by hand; and one that waited its turn in a colony, or
/// was put down carelessly.
const AT_START: f64 = 0.2;
const NEAR_START: f64 = 1.5;

#[derive(Debug, Clone)]
pub(super) struct Locator {
    /// Never empty, and the heaviest first. That one weighs 1.
    hypotheses: Vec<Hypothesis>,
    /// The weight of being where none of them has it.
    elsewhere: f64,
    /// How far along the robot was when it was last sure.
    last_place: Option<f64>,
    recognised: bool,
    /// How many landmarks it must find for that.
    matches_needed: u32,
    /// Whether others look for the robot on other routes, and would tell of a place that looks alike.
    has_rivals: bool,
    /// The odometer when the compass was last weighed.
    compass_at: f64,
    /// How many times less readily it takes itself to have been carried.
    familiarity: f64,
    lookout: Lookout,
}

impl Locator {
    /// A robot that has been put down, most likely at the start.
    pub fn put_down(course: &Course, around: &Surroundings) -> Self {
        let scale = network::scale_sigma(course);
        let facing = |angle: f64, sigma: f64, position: f64| {
            Hypothesis::new(course, course.at(0.0), angle, 0.0, Uncertainty { position, angle: sigma, scale })
        };
        // A person puts a robot down facing the way, or leaves it as the last drive ended.
        let onwards = angle_of(course.path.direction(0.3)) - around.pose().yaw;
        let as_taught = if course.is_reversed() { onwards + TAU / 2.0 } else { onwards };
        let mut all = vec![facing(as_taught, 0.25, AT_START)];
        if course.has_landmarks {
            let turned = (0..HEADINGS).map(|step| onwards + TAU * f64::from(step) / f64::from(HEADINGS));
            all.extend(turned.map(|angle| facing(angle, 0.3, AT_START).weighted(1.0 / f64::from(HEADINGS))));
        }
        if let Some((angle, sigma)) = compass_angle(course, around, 0.0) {
            // From 100 times the rest together for a good compass, down to a fraction for a poor one.
            let weight = 200.0 * (0.13 / sigma).powi(5);
            let careless = if around.settings.colony { 3.0 } else { 0.02 };
            all.extend([
                facing(angle, sigma, AT_START).weighted(weight),
                facing(angle, sigma, NEAR_START).weighted(weight * careless),
            ]);
        } else if around.settings.colony {
            all.iter_mut().for_each(|hypothesis| {
                hypothesis.loosen(Uncertainty { position: NEAR_START, angle: 0.0, scale: 0.0 })
            });
        }
        if course.frame == Frame::Compass && course.has_landmarks {
            let bent = all.iter().cloned().map(|mut hypothesis| {
                hypothesis.bent = true;
                hypothesis.weighted(0.3)
            });
            all.extend(bent.collect::<Vec<_>>());
        }
        all.iter_mut().for_each(|hypothesis| hypothesis.found = Some(vec![]));
        let odds = if course.has_landmarks { ELSEWHERE_AT_FIRST / caution(around) } else { 0.0 };
        let elsewhere = odds * all.iter().map(|hypothesis| hypothesis.weight).sum::<f64>();
        let mut locator = Self {
            hypotheses: vec![],
            elsewhere,
            last_place: None,
            recognised: false,
            matches_needed: MATCHES_NEEDED,
            has_rivals: false,
            compass_at: around.odometer(),
            familiarity: 1.0,
            lookout: Lookout::default(),
        };
        locator.keep_likeliest(all);
        locator
    }

    /// The scout at the start of `course`, which it has just made in a frame at this angle to its own.
    pub fn of_scout(course: &Course, angle: f64, position: RoutePoint) -> Self {
        let uncertainty = Uncertainty { position: 0.1, angle: 0.03, scale: 0.04 };
        let hypotheses = vec![Hypothesis::new(course, position, angle, 0.0, uncertainty)];
        Self {
            hypotheses,
            elsewhere: 0.0,
            last_place: Some(0.0),
            recognised: true,
            matches_needed: MATCHES_NEEDED,
            has_rivals: false,
            compass_at: 0.0,
            familiarity: 1.0,
            lookout: Lookout::default(),
        }
    }

    /// Takes one tick's move, the objects that it has shown anew, and its view. Gives whether that view bore
    /// out the best hypothesis.
    pub fn update(&mut self, moved: &Moved, news: &[Object], course: &Course, around: &Surroundings) -> bool {
        self.predict(moved, course, around);
        news.iter().for_each(|object| self.observe(object, course, around));
        self.observe_scenery(course, around)
    }

    fn predict(&mut self, moved: &Moved, course: &Course, around: &Surroundings) {
        if course.has_landmarks {
            self.elsewhere +=
                CARRIED / caution(around) / self.familiarity * moved.shift.norm() * self.total();
        }
        let mut all = std::mem::take(&mut self.hypotheses);
        let weights = |all: &[Hypothesis]| all.iter().map(|hypothesis| hypothesis.weight).sum::<f64>();
        let before = weights(&all);
        all.iter_mut().for_each(|hypothesis| hypothesis.predict(moved, course, around));
        if around.is_held_by_compass()
            && !around.indoors
            && around.odometer() - self.compass_at >= COMPASS_EVERY
        {
            self.compass_at = around.odometer();
            for hypothesis in &mut all {
                let Some(((north, stored), own)) = course.north(hypothesis.along).zip(around.north) else {
                    continue;
                };
                hypothesis.take_compass(own - north, stored.max(COMPASS_AT_BEST));
            }
        }
        if weights(&all) == before {
            self.hypotheses = all
        } else {
            self.keep_likeliest(all)
        }
        if self.is_sure() {
            // A route with few landmarks cannot be asked for many.
            let needed = if self.best().relocalised { usize::MAX } else { course.checkpoints.len() / 2 };
            let by_markers = self.best().matches as usize >= needed.min(self.matches_needed as usize);
            let by_markers = by_markers || self.is_proven_by_rare_ids();
            self.recognised |= match &course.scenery {
                None => by_markers,
                Some(scenery) => {
                    // Likewise a short route, of a robot that has driven all of it.
                    let share = if self.best().relocalised { 1 } else { 3 };
                    let needed = (scenery.keyframes.len() as u32 / share).clamp(1, VIEWS_NEEDED);
                    self.best().scenery.recognised >= needed || (by_markers && self.best().matches > 0)
                }
            };
            self.last_place = Some(self.along());
        }
    }

    /// Weighs an object that has just been seen, or seen better.
    pub fn observe(&mut self, object: &Object, course: &Course, around: &Surroundings) {
        let (association, mut children) = (Association { object, here: around.position(), course }, vec![]);
        self.hypotheses.iter().for_each(|parent| association.split(parent, &mut children));

        let everywhere = self.elsewhere_share() > 0.03;
        let relocaliser = Relocaliser { course, around, last_place: self.last_place, everywhere };
        let has_it = |born: &Hypothesis, child: &Hypothesis| {
            let landmark =
                |hypothesis: &Hypothesis| hypothesis.pairing(object).and_then(|pairing| pairing.landmark);
            landmark(child) == landmark(born) && child.agrees_with(born) && child.weight > 0.1 * born.weight
        };
        let born = relocaliser.hypotheses(object).into_iter().map(|born| born.weighted(self.elsewhere));
        let new: Vec<Hypothesis> =
            born.filter(|born| !children.iter().any(|child| has_it(born, child))).collect();
        children.extend(new);
        self.keep_likeliest(children);
    }

    /// Weighs what a look round has shown not to be there: landmarks, and open floor on the path.
    pub fn weigh_look(&mut self, course: &Course, around: &Surroundings) {
        let mut all = std::mem::take(&mut self.hypotheses);
        for hypothesis in &mut all {
            let (position, along) = (hypothesis.position(), hypothesis.along);
            let is_unseen = |landmark: &Landmark| !hypothesis.has_found(course, landmark.at);
            let is_shut = (3..14).any(|step| {
                let at = around.position()
                    + hypothesis.to_own(course.at(along + 0.1 * f64::from(step)) - position);
                around.echoes().any(|echo| (echo.at - at).norm() < 0.08)
            });
            let is_missing = course.in_plain_view(position, along).any(is_unseen);
            hypothesis.weight *=
                if is_missing { MISSED } else { 1.0 } * if is_shut { PATH_SHUT } else { 1.0 };
        }
        self.keep_likeliest(all);
    }

    /// Takes it that the best hypothesis, and those that agree with it, have led to a dead end.
    pub fn penalise_best(&mut self) {
        self.scale_best(0.1);
    }

    fn scale_best(&mut self, factor: f64) {
        let (best, mut all) = (self.best().clone(), std::mem::take(&mut self.hypotheses));
        all.iter_mut().filter(|other| other.agrees_with(&best)).for_each(|other| other.weight *= factor);
        self.keep_likeliest(all);
    }

    /// Adds a hypothesis that is `shift` from the best and less certain, with this share of its weight.
    pub fn admit(&mut self, shift: Vector, uncertainty: Uncertainty, share: f64) {
        let mut other = self.best().clone().weighted(share);
        other.restart(shift);
        other.loosen(uncertainty);
        let all = self.hypotheses.drain(..).chain([other]).collect();
        self.keep_likeliest(all);
    }

    /// Begins a new course, in which the robot is `shift` from where it was.
    pub fn restart(&mut self, shift: Vector) {
        let best = self.best().clone();
        self.hypotheses.retain(|other| other.agrees_with(&best));
        self.hypotheses.iter_mut().for_each(|hypothesis| hypothesis.restart(shift));
        self.last_place = Some(0.0);
    }

    /// The indices of the landmarks that this trip has found, if the robot has known its place throughout.
    pub fn found(&self) -> Option<&[usize]> {
        self.best().found.as_deref().filter(|_| self.is_sure())
    }

    /// Takes it that this many laps have been driven. Each offers the same chance likenesses among posts
    /// again, and sooner or later noise would make one of them convincing.
    pub fn count_laps(&mut self, laps: u32, around: &Surroundings) {
        self.familiarity = if around.indoors { 1.0 } else { f64::from(laps + 1).powi(2).min(MOST_FAMILIAR) };
    }

    /// Moves the robot's place on along the path, past a bend that is too tight to be driven.
    pub fn skip_to(&mut self, along: f64) {
        let best = self.best().clone();
        let agreeing = self
            .hypotheses
            .iter_mut()
            .filter(|other| other.agrees_with(&best) && (other.along - best.along).abs() < 1.0);
        agreeing.for_each(|other| other.along = other.along.max(along));
    }

    /// Moves the robot's place back along the path, to drive it again from there.
    pub fn go_back_to(&mut self, along: f64) {
        let best = self.best().clone();
        self.hypotheses
            .iter_mut()
            .filter(|other| other.agrees_with(&best))
            .for_each(|other| other.along = along);
    }

    pub fn position(&self) -> RoutePoint {
        self.best().position()
    }

    /// Metres along the path.
    pub fn along(&self) -> f64 {
        self.best().along
    }

    /// The standard deviation of the position, by the hypotheses that agree with the best.
    pub fn sigma(&self) -> f64 {
        let moment = |other: &Hypothesis| {
            other.weight * (other.variance() + (other.position() - self.position()).norm_squared())
        };
        (self.agreeing().map(moment).sum::<f64>() / self.agreeing().map(|other| other.weight).sum::<f64>())
            .sqrt()
    }

    /// The probability that the robot is about where the best hypothesis has it.
    pub fn confidence(&self) -> f64 {
        self.agreeing().map(|other| other.weight).sum::<f64>() / (self.total() + self.elsewhere)
    }

    /// The probability that it is where none has it.
    pub fn elsewhere_share(&self) -> f64 {
        self.elsewhere / (self.total() + self.elsewhere)
    }

    pub fn is_sure(&self) -> bool {
        self.confidence() >= SURE
    }

    /// Whether enough landmarks have been found to tell this place from one that only looks like it.
    pub fn has_recognised(&self) -> bool {
        self.recognised
            && (!self.best().relocalised
                || self.best().matches >= self.matches_needed.min(2)
                || self.best().scenery.recognised >= VIEWS_NEEDED)
    }

    /// Whether that has been so at any time on this journey.
    pub fn has_been_on_route(&self) -> bool {
        self.recognised
    }

    /// The stored landmark that `object` is taken for.
    pub fn landmark_of<'a>(&self, object: &Object, course: &'a Course) -> Option<&'a Landmark> {
        Some(&course.landmarks[self.best().pairing(object)?.landmark?])
            .filter(|landmark| landmark.is_stored())
    }

    /// The robot's pose in the teacher's frame, given `own`, its pose in its own.
    pub fn pose(&self, own: Pose) -> Pose {
        Pose::at(self.position().0, wrap_angle(own.yaw + self.best().angle()))
    }

    /// A place in the teacher's frame, in that of a robot that is at `here` in its own.
    pub fn to_own(&self, place: RoutePoint, here: Point) -> Point {
        here + self.best().to_own(place - self.position())
    }

    fn best(&self) -> &Hypothesis {
        &self.hypotheses[0]
    }

    fn agreeing(&self) -> impl Iterator<Item = &Hypothesis> {
        let rest = self.hypotheses[1..].iter().filter(|other| other.agrees_with(self.best()));
        [self.best()].into_iter().chain(rest)
    }

    fn total(&self) -> f64 {
        self.hypotheses.iter().map(|hypothesis| hypothesis.weight).sum()
    }

    fn keep_likeliest(&mut self, mut all: Vec<Hypothesis>) {
        let heaviest_first = |a: &Hypothesis, b: &Hypothesis| b.weight.total_cmp(&a.weight);
        all.sort_by(heaviest_first);
        let least = LEAST_WEIGHT * all[0].weight;
        self.hypotheses.clear();
        for hypothesis in all {
            let has_room = self.hypotheses.is_empty()
                || (self.hypotheses.len() < MAX_HYPOTHESES && hypothesis.weight >= least);
            match self.hypotheses.iter_mut().find(|kept| kept.is_like(&hypothesis)) {
                Some(kept) => kept.weight += hypothesis.weight,
                None if has_room => self.hypotheses.push(hypothesis),
                None => {}
            }
        }
        self.hypotheses.sort_by(heaviest_first);
        let heaviest = self.best().weight;
        self.hypotheses.iter_mut().for_each(|hypothesis| hypothesis.weight /= heaviest);
        self.elsewhere = (self.elsewhere / heaviest).min(1e6);
    }
}

fn caution(around: &Surroundings) -> f64 {
    if around.indoors { 1.0 } else { AMONG_POSTS }
}
