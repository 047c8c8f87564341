//! Where the robot is on the map, with the errors of its odometry and its camera.

use std::ops::AddAssign as _;

use nalgebra::{Matrix3, SVector, Vector2};

use super::LocalizerSettings;
use crate::estimation::{Gaussian, Measurement};
use crate::geometry::frames::{Base, Transform};
use crate::geometry::{Point, Pose, Vector, angle_of, rotate, unit, wrap_angle};

const X: usize = 0;
const Y: usize = 1;
const YAW: usize = 2;
const DISTANCE_SCALE: usize = 3;
const DRAG: usize = 4;
const TURN_SCALE: usize = 5;
const VEER: usize = 6;
const RANGE_SCALE: usize = 7;
const RANGE_OFFSET: usize = 8;
const CAMERA_YAW: usize = 9;
const SIZE: usize = 10;

/// σ of each first guess.
const PRIOR_SIGMAS: [(usize, f64); 7] = [
    (DISTANCE_SCALE, 0.08),
    (DRAG, 0.03),
    (TURN_SCALE, 0.05),
    (VEER, 0.02),
    (RANGE_SCALE, 0.02),
    (RANGE_OFFSET, 0.03),
    (CAMERA_YAW, 0.015),
];
/// Over 1 m, each of those may wander by this share of its first σ.
const WEAR: f64 = 0.05;
/// Beyond this χ² a sighting is of something else: 99.97% for two degrees of freedom.
const GATE: f64 = 16.0;
/// Beyond this χ² a sighting counts for less (Huber).
const SOFT_GATE: f64 = 4.0;
/// No range is surer than this many metres, however short.
const LEAST_RANGE_NOISE: f64 = 0.01;

type State = SVector<f64, SIZE>;

/// One sighting of a surveyed marker, made ready for the present pose.
#[derive(Debug, Clone, Copy)]
pub(super) struct Observation {
    pub landmark: Point,
    /// Where the robot was then, seen from where it is now.
    pub from: Transform<Base, Base>,
    /// Range and bearing.
    pub reading: Vector2<f64>,
    /// Their variances, where these exceed the settings'.
    pub variances: Vector2<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Belief {
    settings: LocalizerSettings,
    state: Gaussian<SIZE>,
}

impl Belief {
    /// At `pose`, give or take these many metres and radians.
    pub fn new(settings: LocalizerSettings, pose: Pose, metres: f64, radians: f64) -> Self {
        let mut state = Gaussian::new(&[(X, pose.x, metres), (Y, pose.y, metres), (YAW, pose.yaw, radians)]);
        let LocalizerSettings {
            distance_scale,
            drag,
            turn_scale,
            veer,
            range_scale,
            range_offset,
            camera,
            ..
        } = settings;
        let guesses = [distance_scale, drag, turn_scale, veer, range_scale, range_offset, camera[2]];
        PRIOR_SIGMAS
            .into_iter()
            .zip(guesses)
            .for_each(|((index, sigma), guess)| state.reset(index, guess, sigma));
        Self { settings, state }
    }

    pub fn pose(&self) -> Pose {
        pose_of(&self.state.mean)
    }

    pub fn covariance(&self) -> Matrix3<f64> {
        self.state.covariance.fixed_view::<3, 3>(0, 0).into()
    }

    /// Follows odometry's step, given in the frame of its start, and gives that step corrected.
    pub fn drive(&mut self, step: Pose) -> Pose {
        let chord = rotate(step.position().coords, -step.yaw / 2.0);
        let (length, along) = (chord.norm(), chord.try_normalize(0.0).unwrap_or(Vector::x()));
        // A turn on the spot has no distance to lose.
        let of_distance = [(DISTANCE_SCALE, length), (DRAG, -step.yaw.abs().min(10.0 * length))];
        let of_turn = [(TURN_SCALE, step.yaw), (VEER, chord.x)];
        let (distance, turn) = (self.state.mean_of(&of_distance), self.state.mean_of(&of_turn));

        let direction = rotate(along, self.state.mean[YAW] + turn / 2.0);
        let (ahead, shift) = ([(X, direction.x), (Y, direction.y)], direction * distance);
        let turning = [(YAW, 1.0), (X, -shift.y / 2.0), (Y, shift.x / 2.0)];
        let LocalizerSettings { distance_noise, turn_noise, drift_noise, .. } = self.settings;
        self.state.couple_along(&[(X, -shift.y), (Y, shift.x)], [(YAW, 1.0)]);
        self.state.couple_along(&ahead, of_distance);
        self.state.couple_along(&turning, of_turn);
        self.state.add_noise(&ahead, distance_noise.powi(2) * length);
        self.state.add_noise(&turning, turn_noise.powi(2) * step.yaw.abs() + drift_noise.powi(2) * length);
        for (index, sigma) in PRIOR_SIGMAS {
            self.state.covariance[(index, index)] += (WEAR * sigma).powi(2) * length;
        }
        self.state.mean.fixed_rows_mut::<3>(X).add_assign(shift.push(turn));
        Pose::at(rotate(along * distance, turn / 2.0).into(), turn)
    }

    /// Whether the sighting passes the gate.
    pub fn explains(&self, seen: &Observation) -> bool {
        self.updated(seen, 1.0).1 < GATE
    }

    /// Takes the sighting if it passes the gate, and says whether it did.
    pub fn update(&mut self, seen: &Observation) -> bool {
        let (_, distance) = self.updated(seen, 1.0);
        if distance < GATE {
            (self.state, _) = self.updated(seen, (distance / SOFT_GATE).max(1.0));
        }
        distance < GATE
    }

    /// Where the sighting puts its landmark, seen from the robot's present pose.
    pub fn place_of(&self, seen: &Observation) -> Point {
        let (state, bearing) = (&self.state.mean, seen.reading.y);
        let measured = (seen.reading.x - state[RANGE_OFFSET]) / state[RANGE_SCALE];
        let range = if self.settings.range_is_depth { measured / bearing.cos() } else { measured };
        seen.from.0.to_world(self.camera(state).to_world((unit(bearing) * range).into()))
    }

    fn camera(&self, state: &State) -> Pose {
        Pose::new(self.settings.camera[0], self.settings.camera[1], state[CAMERA_YAW])
    }

    /// The reading, less what `state` would have it be.
    fn innovation(&self, state: &State, seen: &Observation) -> Vector2<f64> {
        let local =
            self.camera(state).to_local(seen.from.0.to_local(pose_of(state).to_local(seen.landmark))).coords;
        let range = if self.settings.range_is_depth { local.x } else { local.norm() };
        Vector2::new(
            seen.reading.x - state[RANGE_SCALE] * range - state[RANGE_OFFSET],
            wrap_angle(seen.reading.y - angle_of(local)),
        )
    }

    /// The state after a sighting with `inflation` times its noise, and the squared Mahalanobis distance.
    fn updated(&self, seen: &Observation, inflation: f64) -> (Gaussian<SIZE>, f64) {
        const STEP: f64 = 1e-5;
        let innovation = self.innovation(&self.state.mean, seen);
        let slopes = [X, Y, YAW, RANGE_SCALE, RANGE_OFFSET, CAMERA_YAW].map(|index| {
            let change = innovation - self.innovation(&(self.state.mean + State::ith(index, STEP)), seen);
            (index, Vector2::new(change.x, wrap_angle(change.y)) / STEP)
        });
        let jacobians = [0, 1].map(|part| slopes.map(|(index, slope)| (index, slope[part])));
        let range = (self.settings.range_noise * seen.reading.x).hypot(LEAST_RANGE_NOISE);
        let noise =
            seen.variances.sup(&Vector2::new(range.powi(2), self.settings.bearing_noise.powi(2))) * inflation;
        let part = |part: usize| Measurement {
            jacobian: &jacobians[part],
            innovation: innovation[part],
            noise: noise[part],
        };
        self.state.updated(&[part(0), part(1)])
    }
}

fn pose_of(state: &State) -> Pose {
    Pose::new(state[X], state[Y], wrap_angle(state[YAW]))
}
