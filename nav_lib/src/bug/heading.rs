//! A Kalman filter over the pose, the wheels' veer, the compass's offset and the directions of walls.
//!
//! A wall is straight, and most are parallel or square to some other. So a direction that has been heard
//! once shows later how far the heading has drifted, and with it the position.

use std::f64::consts::FRAC_PI_2;

use super::walls::Stretch;
use crate::estimation::Gaussian;
use crate::geometry::{Pose, unit, wrap_angle};

/// The state is x, y, and these.
const YAW: usize = 2;
/// In radians for each metre.
const VEER: usize = 3;
/// It is learnt, so a compass's fixed error costs nothing and north need not be known.
const COMPASS_OFFSET: usize = 4;
/// The direction that has been heard most often, and the latest other one. Each stands for four.
const WALLS: [usize; 2] = [5, 6];

/// The chance that a stretch of wall runs in each of those directions.
const KNOWN_DIRECTION: [f64; 2] = [0.7, 0.15];
/// σ of one reading of a cheap compass, in radians.
const COMPASS_NOISE: f64 = 0.06;
/// A radian of turning on the spot slips as much as this many metres of driving.
const METRES_A_RADIAN: f64 = 0.1;
/// σ of the heading of a robot that is put down square to the walls.
const PLACING: f64 = 0.01;

/// What a filter takes for granted.
#[derive(Debug, Clone, Copy)]
pub(super) struct Guess {
    /// σ of the heading after a metre.
    pub slip: f64,
    /// σ of the veer.
    pub veer: f64,
    pub starts_square: bool,
}

#[derive(Debug, Clone)]
pub(super) struct HeadingFilter {
    belief: Gaussian<7>,
    slip: f64,
    /// How many stretches have run in each of the two directions.
    heard: [u32; 2],
}

impl HeadingFilter {
    pub fn new(Guess { slip, veer, starts_square }: Guess) -> Self {
        let belief =
            Gaussian::new(&[(VEER, 0.0, veer), (COMPASS_OFFSET, 0.0, 100.0), (WALLS[0], 0.0, PLACING)]);
        Self { belief, slip, heard: [starts_square.into(), 0] }
    }

    pub fn pose(&self) -> Pose {
        Pose::at(self.belief.mean.xy().into(), self.belief.mean[YAW])
    }

    /// By what the wheels have counted.
    pub fn advance(&mut self, distance: f64, counted_turn: f64) {
        let belief = &mut self.belief;
        let turn = counted_turn + belief.mean[VEER] * distance;
        let shift = unit(belief.mean[YAW] + turn / 2.0) * distance;
        for (state, change) in [(0, shift.x), (1, shift.y), (YAW, turn)] {
            belief.mean[state] += change;
        }
        belief.couple_along(&[(0, -shift.y), (1, shift.x)], [(YAW, 1.0)]);
        belief.couple(YAW, &[(VEER, distance)]);
        belief.add_noise(&[(YAW, 1.0)], self.slip.powi(2) * (distance.abs() + METRES_A_RADIAN * turn.abs()));
    }

    /// Gives the reading's log-likelihood.
    pub fn take_compass(&mut self, heading: f64) -> f64 {
        let jacobian = [(YAW, 1.0), (COMPASS_OFFSET, 1.0)];
        let innovation = wrap_angle(heading - self.belief.mean_of(&jacobian));
        self.belief.update(&jacobian, innovation, COMPASS_NOISE.powi(2)).log_density()
    }

    /// Gives the stretch's log-likelihood.
    pub fn take_wall(&mut self, Stretch { angle, variance, behind }: Stretch) -> f64 {
        let noise = variance + self.slip.powi(2) * behind;
        let jacobian = |wall: usize| [(WALLS[wall], 1.0), (YAW, -1.0), (VEER, behind)];
        let innovation =
            |belief: &Gaussian<7>, wall| wrap_angle(4.0 * (angle - belief.mean_of(&jacobian(wall)))) / 4.0;
        let known = [0, 1].map(|wall| match self.heard[wall] {
            0 => 0.0,
            _ => {
                let fit = self.belief.fit(&jacobian(wall), innovation(&self.belief, wall), noise);
                KNOWN_DIRECTION[wall] * fit.log_density().exp()
            }
        });
        let unheard = (0..2).filter(|&wall| self.heard[wall] > 0).map(|wall| KNOWN_DIRECTION[wall]);
        let new = (1.0 - unheard.sum::<f64>()) / FRAC_PI_2;

        let mut wall = usize::from(known[1] > known[0]);
        if new > known[wall] {
            wall = usize::from(self.heard[0] > 0);
            self.belief.reset(WALLS[wall], 0.0, 10.0);
            self.heard[wall] = 0;
        }
        self.belief.update(&jacobian(wall), innovation(&self.belief, wall), noise);
        self.heard[wall] = self.heard[wall].saturating_add(1);
        if self.heard[1] > self.heard[0] {
            self.heard.reverse();
            self.belief.mean.swap_rows(WALLS[0], WALLS[1]);
            self.belief.covariance.swap_rows(WALLS[0], WALLS[1]);
            self.belief.covariance.swap_columns(WALLS[0], WALLS[1]);
        }
        (known[0] + known[1] + new).ln()
    }
}
