//! Counts the changes of signal into a position.
//!
//! The wheels say where the next change should come. One that comes there, and to the expected
//! colour, is that seam: it corrects the pose and what is known of the wheels. Any other is dirt.
//! This is a Kalman filter with probabilistic data association.

use nalgebra::Vector6;
use serde::{Deserialize, Serialize};

use super::debounce::{Change, Debouncer};
use super::{Cart, Place, Settings, is_light};
use crate::estimation::Gaussian;
use crate::geometry::{Point, Pose, unit};
use crate::setting::{self, BadSetting};

/// The state is x, y, and these: the heading, and the three errors of [`Wheels`].
const YAW: usize = 2;
const SCALE: usize = 3;
const VEER: usize = 4;
const TURN_SCALE: usize = 5;

/// σ of a seam's place and of the sensor's spot, in tiles.
const SEAM_NOISE: f64 = 0.012;
/// The changes that dirt makes in each tile are counted over about this many tiles. This is the least that is expected.
const CLUTTER_MEMORY: f64 = 60.0;
const LEAST_CLUTTER: f64 = 0.15;
/// Wheels that have not been learnt may be this many times the tolerance out, as a σ; and learnt ones, this many.
const UNLEARNT: f64 = 2.0;
const LEARNT: f64 = 0.3;
/// The chance that the position is farther out than the filter thinks, and the variance of that.
/// So one stray change moves it a little, and a second that agrees is believed.
const JOLT_CHANCE: f64 = 0.01;
const JOLT_VARIANCE: f64 = 0.04;
/// Within this many tiles of a seam, either colour is right.
const NEAR_SEAM: f64 = 0.1;
/// A tile speaks either way after this many tiles of travel. The middle tile of a turn is too brief to.
const TELLING: f64 = 0.3;
/// One tile of the wrong colour hides two seams. After more tiles than that without one, the
/// wheels may have slipped, so the search widens by this variance for each tile.
const WIDEN_AFTER: f64 = 3.2;
const WIDENING: f64 = 0.03;
/// The position is in doubt after the first of these many tiles with no seam, and is given up after the second.
const LONGEST_UNCONFIRMED: [f64; 2] = [4.2, 10.0];
/// The same for tiles in a row of the wrong colour.
const CONTRADICTIONS: [usize; 2] = [3, 5];
/// It is given up too when its σ is this many tiles.
const VAGUEST: f64 = 0.35;

/// What a cart has learnt of its wheels.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Wheels {
    /// True travel over counted travel, less 1.
    pub scale: f64,
    /// Radians turned for each tile of what the wheels count as straight.
    pub veer: f64,
    /// True turning over counted turning, less 1.
    pub turn_scale: f64,
}

impl Wheels {
    /// Refuses errors that no cart could work with.
    pub fn check(&self) -> Result<(), BadSetting> {
        let errors = [("scale", self.scale), ("veer", self.veer), ("turn_scale", self.turn_scale)];
        errors.into_iter().try_for_each(|(name, error)| setting::within(name, error, -0.5, 0.5))
    }
}

#[derive(Debug, Clone)]
pub(super) struct Locator {
    cart: Cart,
    half_track: f64,
    wheel_tolerance: f64,
    belief: Gaussian<6>,
    debouncer: Debouncer,
    /// The changes in each tile that have been no seam.
    clutter: f64,
    /// The sensor's travel since a change last matched a seam, and whether one ever has.
    unconfirmed: (f64, bool),
    /// The last few tiles, newest first, and how much more of each was the wrong colour than the right one.
    witnesses: Vec<([i32; 2], f64)>,
}

impl Locator {
    pub fn new(cart: Cart, settings: &Settings, place: Place, learnt: Option<Wheels>) -> Self {
        let (pose, placing, wheels) = (place.pose(), settings.placing_tolerance, settings.wheel_tolerance);
        // A guess is enough: it sets only how far the cart may veer and creep.
        let half_track = cart.width / 3.0;
        let sigma = wheels * if learnt.is_some() { LEARNT } else { UNLEARNT };
        let Wheels { scale, veer, turn_scale } =
            learnt.unwrap_or(Wheels { scale: 0.0, veer: 0.0, turn_scale: 0.0 });
        let mut belief = Gaussian::new(&[
            (SCALE, scale, sigma / 2.0),
            (VEER, veer, sigma / (2.0 * half_track)),
            (TURN_SCALE, turn_scale, sigma),
        ]);
        for (state, mean, sigma) in
            [(0, pose.x, placing), (1, pose.y, placing), (YAW, pose.yaw, placing / 2.0)]
        {
            belief.reset(state, mean, sigma);
        }
        Self {
            cart,
            half_track,
            wheel_tolerance: wheels,
            belief,
            debouncer: Debouncer::new(settings.threshold),
            clutter: LEAST_CLUTTER,
            unconfirmed: (0.0, false),
            witnesses: vec![],
        }
    }

    pub fn pose(&self) -> Pose {
        Pose::at(self.belief.mean.xy().into(), self.belief.mean[YAW])
    }

    /// In radians for each tile.
    pub fn veer(&self) -> f64 {
        self.belief.mean[VEER]
    }

    /// Its wheels' errors, once they are well known.
    pub fn wheels(&self) -> Option<Wheels> {
        let [scale, veer, turn_scale] = [SCALE, VEER, TURN_SCALE].map(|state| self.belief.mean[state]);
        let is_known = self.deviation(VEER) < LEARNT * self.wheel_tolerance / (2.0 * self.half_track);
        Some(Wheels { scale, veer, turn_scale }).filter(|wheels| is_known && wheels.check().is_ok())
    }

    /// Whether the floor has not borne the position out for a while. Dirt may be the cause.
    pub fn is_in_doubt(&self) -> bool {
        self.wrong_tiles() >= CONTRADICTIONS[0] || self.unconfirmed.0 > LONGEST_UNCONFIRMED[0]
    }

    /// Whether it is past doubt, and some seam and some tile have agreed with it.
    pub fn is_borne_out(&self) -> bool {
        let has_agreed = self.witnesses.iter().any(|(_, against)| *against < -TELLING);
        !self.is_in_doubt() && self.unconfirmed.1 && (has_agreed || self.wrong_tiles() < 2)
    }

    /// The debounced signal.
    pub fn level(&self) -> Option<bool> {
        self.debouncer.level
    }

    /// σ of the position along an axis.
    pub fn deviation(&self, axis: usize) -> f64 {
        self.belief.variance(axis).sqrt()
    }

    /// Whether a seam has been found in its place within this much of the sensor's travel.
    pub fn is_confirmed_within(&self, tiles: f64) -> bool {
        self.unconfirmed.1 && self.unconfirmed.0 < tiles
    }

    /// How many of the last tiles in a row have been the wrong colour.
    pub fn wrong_tiles(&self) -> usize {
        let telling = self.witnesses.iter().filter(|(_, against)| against.abs() > TELLING);
        telling.take_while(|(_, against)| *against > 0.0).count()
    }

    /// Why the position can no longer be trusted, if it cannot.
    pub fn why_lost(&self) -> Option<&'static str> {
        if self.wrong_tiles() >= CONTRADICTIONS[1] {
            Some("the tiles are not the colours that they should be")
        } else if self.unconfirmed.0 > LONGEST_UNCONFIRMED[1] {
            Some("the signal does not change where the wheels say it should")
        } else {
            (self.deviation(0).max(self.deviation(1)) > VAGUEST)
                .then_some("it cannot tell which seam it is on")
        }
    }

    /// Takes the tiles and radians that the wheels have counted, and the brightness now.
    pub fn update(&mut self, distance: f64, turn: f64, brightness: f64) {
        let before = self.sensor();
        self.advance(distance, turn);
        let (sensor, moved) = (self.sensor(), self.sensor() - before);
        self.unconfirmed.0 += moved.norm();
        self.clutter *= (-moved.norm() / CLUTTER_MEMORY).exp();
        if self.unconfirmed.0 > WIDEN_AFTER {
            (0..2).for_each(|axis| self.belief.add_noise(&[(axis, 1.0)], WIDENING * moved[axis].abs()));
        }
        if let Some(change) = self.debouncer.sample(brightness, moved) {
            self.correct(change);
        }
        if sensor.iter().all(|at| (at - at.round()).abs() > NEAR_SEAM) {
            self.check_colour(sensor, moved.norm());
        }
    }

    /// Each tile is one witness, however often the sensor passes over it: one dirty tile proves nothing.
    fn check_colour(&mut self, sensor: Point, travel: f64) {
        let tile = [sensor.x, sensor.y].map(|at| at.floor() as i32);
        let known = self.witnesses.iter().position(|(witness, _)| *witness == tile);
        let against = known.map_or(0.0, |index| self.witnesses.remove(index).1);
        let news = if self.level() == Some(is_light(sensor)) { -travel } else { travel };
        self.witnesses.insert(0, (tile, (against + news).clamp(-1.0, 1.0)));
        self.witnesses.truncate(2 * CONTRADICTIONS[1]);
    }

    fn sensor(&self) -> Point {
        self.cart.sensor(self.pose())
    }

    fn advance(&mut self, counted_distance: f64, counted_turn: f64) {
        if counted_distance == 0.0 && counted_turn == 0.0 {
            return;
        }
        // Unequal wheels also make the cart creep along while it turns on the spot.
        let creep = counted_turn * self.half_track.powi(2);
        let distance = counted_distance * (1.0 + self.belief.mean[SCALE]) + creep * self.belief.mean[VEER];
        let turn =
            counted_turn * (1.0 + self.belief.mean[TURN_SCALE]) + counted_distance * self.belief.mean[VEER];
        let ahead = unit(self.belief.mean[YAW] + turn / 2.0);
        self.belief.mean += Vector6::new(ahead.x * distance, ahead.y * distance, turn, 0.0, 0.0, 0.0);

        self.belief.couple_along(&[(0, -ahead.y), (1, ahead.x)], [(YAW, distance)]);
        self.belief.couple_along(&[(0, ahead.x), (1, ahead.y)], [(SCALE, counted_distance), (VEER, creep)]);
        self.belief.couple(YAW, &[(VEER, counted_distance), (TURN_SCALE, counted_turn)]);

        // Slip, and errors that change slowly with the load.
        let (tiles, radians) = (distance.abs(), turn.abs());
        let (shift, wear) = (0.01 * tiles + 0.1 * radians, 2e-6 * (tiles + radians));
        for (state, noise) in (0..).zip([shift, shift, 0.012 * tiles + 0.05 * radians, wear, wear, wear]) {
            self.belief.add_noise(&[(state, 1.0)], noise * self.wheel_tolerance.powi(2));
        }
    }

    /// Weighs the causes of a change: dirt, or the nearest seam across x or y, with or without a jolt.
    fn correct(&mut self, change: Change) {
        let (at, way) = (self.sensor() - change.since, change.since.normalize());
        let swing = -unit(self.belief.mean[YAW]) * self.cart.sensor_offset;
        let jacobians = [0, 1].map(|axis| [(axis, 1.0), (YAW, swing[axis])]);
        let noises = [0, 1].map(|axis| (change.gap * way[axis]).powi(2) / 12.0 + SEAM_NOISE.powi(2));

        let (mut causes, mut in_place) = (vec![(self.clutter.max(LEAST_CLUTTER), self.belief)], 0.0);
        for (axis, other) in [(0, 1), (1, 0)] {
            let miss = at[axis].round() - at[axis];
            let mut beyond = at;
            beyond[axis] = at[axis].round() + 0.5_f64.copysign(way[axis]);
            // Near a corner, the sensor may be in the next row, where the colours are the other way round.
            let depth = (at[other] - at[other].round()).abs()
                / (self.belief.variance_of(&jacobians[other]) + noises[other]).sqrt();
            let same_row = 1.0 / (1.0 + (-1.7 * depth).exp());
            let colour = if is_light(beyond) == change.to_light { same_row } else { 1.0 - same_row };

            for (prior, jolt) in [(1.0, 0.0), (JOLT_CHANCE, JOLT_VARIANCE)] {
                let mut belief = self.belief;
                belief.add_noise(&[(axis, 1.0)], jolt);
                let fit = belief.update(&jacobians[axis], miss, noises[axis]);
                let weight = prior * colour * way[axis].abs() * fit.log_density().exp();
                in_place += if jolt == 0.0 { weight } else { 0.0 };
                causes.push((weight, belief));
            }
        }
        self.belief = Gaussian::mixture(&causes);
        let total: f64 = causes.iter().map(|(weight, _)| weight).sum();
        self.clutter += causes[0].0 / total / CLUTTER_MEMORY;
        if in_place > total / 2.0 {
            self.unconfirmed = (change.since.norm(), true);
        }
    }
}
