//! One way of telling the seams from the dirt, and an extended Kalman filter on where that puts the cart.

use nalgebra::Vector6;

use super::debounce::Change;
use super::{Cart, Place, Settings, Wheels, is_light};
use crate::estimation::Gaussian;
use crate::geometry::{Pose, unit};

/// The state is x, y, and these: the heading, and the three errors of [`Wheels`].
const YAW: usize = 2;
const SCALE: usize = 3;
const VEER: usize = 4;
const TURN_SCALE: usize = 5;

/// σ of a seam's place and of the sensor's spot, in tiles.
const SEAM_NOISE: f64 = 0.018;
/// The odds that a seam shows. A hypothesis that takes a change for dirt must take a seam to have been hidden too.
const SEAM_SHOWS: f64 = 4.0;
/// Wheels that have not been learnt may be this many times the tolerance out, as a σ; and learnt ones, this many.
const UNLEARNT: f64 = 2.0;
const LEARNT: f64 = 0.3;
/// The chance, in each tile, that the cart is jolted or its wheels spin, and the variance of that.
/// So one stray change moves nothing, and a second that agrees is believed.
const JOLT_CHANCE: f64 = 1e-4;
const JOLT_VARIANCE: f64 = 0.04;
/// How fast the variance of the slip is learnt, for each seam, and within what multiples of the first guess.
const SLIP_LEARNING: f64 = 0.05;
const SLIP_RANGE: [f64; 2] = [0.5, 6.0];
/// Two hypotheses are one if they differ by less than this many σ in each part of the pose.
const ALIKE: f64 = 1.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Hypothesis {
    pub weight: f64,
    /// The sensor's travel since a change last matched a seam, and whether one ever has.
    pub unconfirmed: (f64, bool),
    /// How surely it takes the last change for dirt.
    pub was_dirt: f64,
    belief: Gaussian<6>,
    half_track: f64,
    wheel_tolerance: f64,
    /// The variance of the wheels' slip, over what their tolerance suggests.
    slip: f64,
}

impl Hypothesis {
    pub fn new(cart: &Cart, settings: &Settings, place: Place, learnt: Option<Wheels>) -> Self {
        let (pose, placing, wheels) = (place.pose(), settings.placing_tolerance, settings.wheel_tolerance);
        // A guess is enough: it sets only how far the cart may veer and creep.
        let half_track = cart.width / 3.0;
        let sigma = wheels * if learnt.is_some() { LEARNT } else { UNLEARNT };
        let Wheels { scale, veer, turn_scale } =
            learnt.unwrap_or(Wheels { scale: 0.0, veer: 0.0, turn_scale: 0.0 });
        let belief = Gaussian::new(&[
            (0, pose.x, placing),
            (1, pose.y, placing),
            (YAW, pose.yaw, placing / 2.0),
            (SCALE, scale, sigma / 2.0),
            (VEER, veer, sigma / (2.0 * half_track)),
            (TURN_SCALE, turn_scale, sigma),
        ]);
        Self {
            weight: 1.0,
            unconfirmed: (0.0, false),
            was_dirt: 0.0,
            belief,
            half_track,
            wheel_tolerance: wheels,
            slip: 1.0,
        }
    }

    pub fn pose(&self) -> Pose {
        Pose::at(self.belief.mean.xy().into(), self.belief.mean[YAW])
    }

    /// Of the position along an axis, about that of `other`.
    pub fn squared_error(&self, axis: usize, other: &Self) -> f64 {
        self.belief.variance(axis) + (self.belief.mean[axis] - other.belief.mean[axis]).powi(2)
    }

    pub fn wheels(&self) -> Wheels {
        let [scale, veer, turn_scale] = [SCALE, VEER, TURN_SCALE].map(|state| self.belief.mean[state]);
        Wheels { scale, veer, turn_scale }
    }

    pub fn knows_wheels(&self) -> bool {
        self.belief.variance(VEER).sqrt() < LEARNT * self.wheel_tolerance / (2.0 * self.half_track)
    }

    /// Takes the tiles and radians that the wheels have counted.
    pub fn advance(&mut self, counted_distance: f64, counted_turn: f64) {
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
            self.belief.add_noise(&[(state, 1.0)], noise * self.slip * self.wheel_tolerance.powi(2));
        }
    }

    /// One for each cause of a change: dirt, which makes `clutter` changes in a tile; or the nearest seam across
    /// x or y, with or without a jolt.
    pub fn split(&self, cart: &Cart, change: Change, clutter: f64) -> Vec<Self> {
        let (at, way) = (cart.sensor(self.pose()) - change.since, change.since.normalize());
        let swing = -unit(self.belief.mean[YAW]) * cart.sensor_offset;
        let jacobians = [0, 1].map(|axis| [(axis, 1.0), (YAW, swing[axis])]);
        let noises = [0, 1].map(|axis| (change.gap * way[axis]).powi(2) / 12.0 + SEAM_NOISE.powi(2));

        let mut causes = vec![Self { weight: self.weight * clutter, was_dirt: 1.0, ..*self }];
        for (axis, other) in [(0, 1), (1, 0)] {
            let miss = at[axis].round() - at[axis];
            let mut beyond = at;
            beyond[axis] = at[axis].round() + 0.5_f64.copysign(way[axis]);
            // Near a corner, the sensor may be in the next row, where the colours are the other way round.
            let depth = (at[other] - at[other].round()).abs()
                / (self.belief.variance_of(&jacobians[other]) + noises[other]).sqrt();
            let same_row = 1.0 / (1.0 + (-1.7 * depth).exp());
            let colour = if is_light(beyond) == change.to_light { same_row } else { 1.0 - same_row };

            for (prior, jolt) in [(1.0, 0.0), (JOLT_CHANCE * self.unconfirmed.0.max(1.0), JOLT_VARIANCE)] {
                let mut belief = self.belief;
                belief.add_noise(&[(axis, 1.0)], jolt);
                let fit = belief.update(&jacobians[axis], miss, noises[axis]);
                let density = fit.log_density().exp();
                // Only the part of a miss that the wheels could have caused says anything of them.
                let excess =
                    (fit.mahalanobis_squared.min(9.0) - 1.0) * (1.0 - noises[axis] / fit.variance).powi(2);
                let slip = (self.slip * (SLIP_LEARNING * excess).exp()).clamp(SLIP_RANGE[0], SLIP_RANGE[1]);
                let weight = self.weight * prior * SEAM_SHOWS * colour * way[axis].abs() * density;
                let unconfirmed = if jolt == 0.0 { (change.since.norm(), true) } else { self.unconfirmed };
                causes.push(Self { weight, unconfirmed, was_dirt: 0.0, belief, slip, ..*self });
            }
        }
        causes
    }

    pub fn is_like(&self, other: &Self) -> bool {
        [0, 1, YAW].into_iter().all(|state| {
            let variances = [self, other].map(|one| one.belief.variance(state) + 1e-6);
            (self.belief.mean[state] - other.belief.mean[state]).powi(2)
                < ALIKE.powi(2) * variances[0].min(variances[1])
        })
    }

    /// Takes in a lighter one that is like it.
    pub fn absorb(&mut self, other: &Self) {
        self.belief = Gaussian::mixture(&[(self.weight, self.belief), (other.weight, other.belief)]);
        self.weight += other.weight;
        self.was_dirt += (other.was_dirt - self.was_dirt) * other.weight / self.weight;
    }
}
