//! From the magnetic field to a heading, and whether to believe it.

use std::collections::VecDeque;

use nalgebra::Vector3;

use super::fallback::Fallback;
use super::field::{FieldWatch, Strength};
use super::filter::Filter;
use super::screening::{Sensor, Tally};
use super::settings::{CompassSettings, mounting};
use crate::estimation::Step;
use crate::geometry::wrap_angle;

/// A reading is an outlier beyond this many σ.
const GATE: f64 = 3.5;
/// A disturbance is over once readings fit within this share of the gates.
const RELEASE: f64 = 0.7;
/// The residual is smoothed over this many seconds.
const SMOOTHING: f64 = 0.3;
/// A reading farther than this many seconds from the wheels' stamps cannot be matched with them.
const LARGEST_SKEW: f64 = 1.0;
/// Readings that wait for the wheels; older ones are dropped.
const LONGEST_QUEUE: usize = 256;
/// Near iron, the field's error is new after this many metres.
const ROUGH_LENGTH: f64 = 1.0;
/// A compass is proven once it has moved this many metres, or turned this many radians, in a field that shows no iron.
const PROOF_LENGTH: f64 = 2.0;
const PROOF_TURN: f64 = 1.2;
/// Patience runs out this many times faster at rest, where no motor disturbs the field.
const IMPATIENCE_AT_REST: f64 = 12.0;

/// Whether the compass is in use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CompassState {
    /// It has given no usable reading yet.
    Unheard,
    /// It corrects the heading.
    Trusted,
    /// It is disturbed, and the heading goes on without it.
    Distrusted,
}

#[derive(Debug, Clone, Copy)]
struct Sample {
    stamp: f64,
    heading: f64,
    variance: f64,
    strength: Option<Strength>,
}

#[derive(Debug, Clone)]
pub(super) struct Compass {
    settings: CompassSettings,
    state: CompassState,
    waiting: VecDeque<Sample>,
    last_stamp: Option<f64>,
    field: FieldWatch,
    fallback: Option<Fallback>,
    /// Metres that the sensor has moved since the last reading that was believed, and over all of those.
    travelled: f64,
    surveyed: f64,
    /// Radians that it has turned since it was first heard.
    turned: f64,
    /// The most that iron has been thought to add to a reading's variance.
    worst_variance: f64,
    /// How far the field's strength is from the usual, smoothed.
    stray: f64,
    /// How far the readings are from what is expected: 1 is on the gate.
    residual: f64,
    /// Seconds for which it has been distrusted.
    disagreement: f64,
}

impl Compass {
    pub fn new(settings: CompassSettings) -> Self {
        Self {
            settings,
            state: CompassState::Unheard,
            waiting: VecDeque::new(),
            last_stamp: None,
            field: FieldWatch::default(),
            fallback: None,
            travelled: 0.0,
            surveyed: 0.0,
            turned: 0.0,
            worst_variance: 0.0,
            stray: 0.0,
            residual: 0.0,
            disagreement: 0.0,
        }
    }

    pub fn state(&self) -> CompassState {
        self.state
    }

    pub fn is_proven(&self) -> bool {
        (self.surveyed > PROOF_LENGTH || self.turned.abs() > PROOF_TURN)
            && self.state == CompassState::Trusted
            && !self.field.is_rough()
    }

    /// The filters that run on without the compass, and must be given each step.
    pub fn fallbacks(&mut self) -> impl Iterator<Item = &mut Filter> {
        self.fallback.iter_mut().flat_map(|fallback| &mut fallback.copies)
    }

    pub fn take_yaw(&mut self, stamp: f64, yaw: f64, variance: f64) {
        self.enqueue(Sample { stamp, heading: yaw, variance, strength: None });
    }

    /// `up` is in the robot's frame.
    pub fn take_field(
        &mut self,
        stamp: f64,
        field: Vector3<f64>,
        variance: f64,
        up: Vector3<f64>,
        tally: &mut Tally,
    ) {
        let field = mounting(self.settings.rotation) * field;
        let east = field.cross(&up);
        let (north, level) = (up.cross(&east), east.norm());
        if level <= 1e-3 * field.norm() {
            return tally.skip(Sensor::Magnetometer, "a field with no level part").unwrap_or(());
        }
        let strength = Some(Strength::new(level, field.dot(&up)));
        self.enqueue(Sample {
            stamp,
            heading: north.x.atan2(east.x),
            variance: variance / (level * level),
            strength,
        });
    }

    fn enqueue(&mut self, sample: Sample) {
        if self.waiting.len() == LONGEST_QUEUE {
            self.waiting.pop_front();
        }
        // More than a radian of σ is a variance in the wrong unit.
        let stated = if sample.variance < 1.0 { sample.variance } else { 0.0 };
        let variance = stated.max(self.settings.noise.powi(2));
        self.waiting.push_back(Sample {
            heading: sample.heading - self.settings.declination,
            variance,
            ..sample
        });
    }

    /// Uses the readings up to `now`, when `step` ended with this fused turn, and gives the newest.
    pub fn correct(
        &mut self,
        filter: &mut Filter,
        now: f64,
        step: &Step,
        turn: f64,
        tally: &mut Tally,
    ) -> Option<f64> {
        let mut newest = None;
        self.travelled += step.sensor_travel();
        self.turned += if self.state == CompassState::Unheard { 0.0 } else { turn };
        let is_due = |sample: &Sample| !(now + 1e-3..now + LARGEST_SKEW).contains(&sample.stamp);
        while let Some(mut sample) = self.waiting.front().copied().filter(is_due) {
            self.waiting.pop_front();
            let age = now - sample.stamp;
            if age.abs() >= LARGEST_SKEW {
                let sensor = if sample.strength.is_some() { Sensor::Magnetometer } else { Sensor::Imu };
                tally.skip::<()>(sensor, "a stamp that is far from the wheels'");
            } else if !step.is_gap || age < 0.1 {
                sample.heading += turn * age / step.seconds.max(1e-3);
                self.judge(filter, &sample, step.at_rest);
                newest = Some(wrap_angle(sample.heading));
            }
        }
        newest
    }

    fn judge(&mut self, filter: &mut Filter, sample: &Sample, at_rest: bool) {
        use CompassState::*;
        let seconds =
            self.last_stamp.replace(sample.stamp).map_or(0.0, |last| (sample.stamp - last).clamp(0.0, 1.0));
        if self.state == Unheard {
            filter.find_north(sample.heading, sample.variance);
            (self.state, self.fallback) = (Trusted, Some(Fallback::new(filter)));
            return sample.strength.into_iter().for_each(|strength| self.field.learn(strength, 0.0, 0.0));
        }
        let (innovation, expected_variance) = filter.compass_innovation(sample.heading);
        let stray = sample.strength.map_or(0.0, |strength| self.field.stray(strength));
        // A field that is fixed to the robot shows in the angle or in the strength, as the robot turns.
        let sigma = (expected_variance + sample.variance + self.field.heading_variance()).sqrt();
        let tolerance = self.settings.field_tolerance + GATE * self.field.roughness();
        let residual = (stray / tolerance).hypot(innovation / (GATE * sigma));
        let share = 1.0 - (-seconds / SMOOTHING).exp();
        self.residual += (residual.min(2.0) - self.residual) * share;
        self.stray += (stray - self.stray) * share;

        let is_iron = self.field.is_new(self.stray);
        let impatience = if at_rest && !is_iron { IMPATIENCE_AT_REST } else { 1.0 };
        self.disagreement =
            if self.state == Distrusted { self.disagreement + seconds * impatience } else { 0.0 };
        let is_out_of_patience = self.disagreement > self.settings.patience;

        let before = self.state;
        self.state = match before {
            Trusted if self.residual > 1.0 => Distrusted,
            Distrusted if self.residual < RELEASE || is_out_of_patience => Trusted,
            unchanged => unchanged,
        };
        match (before, self.state) {
            // Else the variance that each turn adds would soon open the gate to the disturbance.
            (_, Distrusted) if is_iron => filter.rely_on_wheels(),
            (Distrusted, Trusted) if is_out_of_patience => self.give_in(filter, innovation, is_iron),
            (_, Trusted) if residual < 1.0 => self.believe(filter, sample, seconds),
            _ => {}
        }
    }

    /// Blames a long disagreement on iron that has come to stay, or else on the wheels.
    fn give_in(&mut self, filter: &mut Filter, innovation: f64, is_iron: bool) {
        if is_iron {
            self.field.accept(self.stray.hypot(innovation));
        } else {
            filter.inflate_wheel_covariance(innovation);
        }
        (self.residual, self.fallback) = (0.0, Some(Fallback::new(filter)));
    }

    fn believe(&mut self, filter: &mut Filter, sample: &Sample, seconds: f64) {
        let was_rough = self.field.is_rough();
        let metres = std::mem::take(&mut self.travelled).min(ROUGH_LENGTH);
        sample.strength.into_iter().for_each(|strength| self.field.learn(strength, seconds, metres));
        if self.field.is_rough() && !was_rough {
            self.fallback.iter().for_each(|fallback| fallback.restore(filter));
            filter.rely_on_wheels();
        }
        self.fallback.iter_mut().for_each(|fallback| fallback.keep_up(filter, metres));

        // North was found where the field may have been as bad as it has since proved to be.
        let variance = self.field.heading_variance();
        self.surveyed += metres;
        filter.inflate_north_variance(
            (variance - self.worst_variance).max(0.0) * ROUGH_LENGTH / (ROUGH_LENGTH + self.surveyed),
        );
        self.worst_variance = self.worst_variance.max(variance);
        // All the readings from one spot share one error, so together they count as one.
        filter.take_compass(sample.heading, sample.variance + variance * ROUGH_LENGTH / metres.max(1e-6));
    }
}
