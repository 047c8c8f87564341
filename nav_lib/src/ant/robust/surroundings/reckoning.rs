//! Dead reckoning that the camera keeps true: an extended Kalman filter on the pose, the errors of
//! the wheels, the camera's delay, north, and the last few objects in view.
//!
//! Any object will do, in a route or not. So a teacher and a follower each drive in a frame that
//! is nearly rigid and in true metres, whatever their wheels are like.

use std::f64::consts::FRAC_PI_2;

use super::agreement::Agreement;
use super::motion::{Motion, Past};
use crate::Sighting;
use crate::estimation::Gaussian;
use crate::geometry::{Point, Pose, angle_of, left_of, rotate, unit, wrap_angle};

const X: usize = 0;
const Y: usize = 1;
const YAW: usize = 2;
/// True metres, and true radians, for each that is counted.
const SCALE: usize = 3;
const TURN_SCALE: usize = 4;
/// The turn for each metre that is not counted.
const VEER: usize = 5;
/// Seconds by which a frame is older than its stamp.
const DELAY: usize = 6;
/// The compass reads the yaw, plus these two: the frame's own heading, and the field's bend here.
const NORTH: usize = 7;
const BEND: usize = 8;
/// The direction of the walls, to a quarter turn.
const WALLS: usize = 9;
/// Then come the x and y of each anchor.
const FIRST_ANCHOR: usize = 10;
const ANCHORS: usize = 6;
const STATES: usize = FIRST_ANCHOR + 2 * ANCHORS;

/// Standard deviations after a metre or a radian, and of the fixed share by which turns are off.
struct Drift {
    yaw_a_metre: f64,
    yaw_a_radian: f64,
    veer_a_metre: f64,
    turn_scale: f64,
}

const BY_WHEELS: Drift =
    Drift { yaw_a_metre: 0.02, yaw_a_radian: 0.015, veer_a_metre: 0.001, turn_scale: 0.12 };
const BY_GYRO: Drift =
    Drift { yaw_a_metre: 0.007, yaw_a_radian: 0.005, veer_a_metre: 0.002, turn_scale: 0.02 };
/// Of the position, after a metre.
const SLIP: f64 = 0.015;
/// Of one reading of the compass, in radians.
const COMPASS_NOISE: f64 = 0.06;
/// What the robot's own iron adds over a radian, as a share of the field's bend: where the
/// compass is followed, and elsewhere. Beside steel the field may be so weak that it barely turns.
const OWN_IRON_IF_FOLLOWED: f64 = 0.12;
const OWN_IRON: f64 = 0.8;
/// The field's bend is new after this many metres.
const BEND_LENGTH: f64 = 2.0;
/// A compass whose field bends by less than this holds the frame's heading for good.
const STEADY_COMPASS: f64 = 0.2;
/// On open floor, with little else to go by, the frame follows such a compass where iron bends it:
/// iron stays put, so it bends the teacher's frame and the follower's alike. The frame may then
/// turn by this much in a metre, and only this share of the bend is kept out of it.
const FOLLOWING_TURN: f64 = 0.04;
const FOLLOWING_BEND_SHARE: f64 = 0.2;
/// The pose is declared exact every so many metres; see [`Reckoning::settle`].
const SETTLE_EVERY: f64 = 2.0;
/// How far a builder and a marker's tape leave a wall from square, in radians.
const SQUARENESS: f64 = 0.015;
/// A measurement whose squared Mahalanobis distance is beyond this is an outlier.
const GATE: f64 = 14.0;

/// An object that is part of the filter's state.
#[derive(Debug, Clone, Copy)]
struct Anchor {
    serial: u32,
    seen_at: f64,
    /// Outliers in a row.
    outliers: u32,
}

#[derive(Debug, Clone)]
pub(super) struct Reckoning {
    /// Metres driven, and radians turned either way.
    pub odometer: f64,
    pub turned: f64,
    pub has_gyro: bool,
    pub compass: Agreement,
    belief: Gaussian<STATES>,
    anchors: [Option<Anchor>; ANCHORS],
    knows_walls: bool,
    settled_at: f64,
    /// The yaw by the wheels and the gyro alone, which the compass is judged against.
    counted_yaw: f64,
}

impl Default for Reckoning {
    fn default() -> Self {
        let mut belief = Gaussian::zero();
        belief.reset(SCALE, 1.0, 0.12);
        belief.reset(TURN_SCALE, 1.0, BY_WHEELS.turn_scale);
        belief.reset(VEER, 0.0, 0.02);
        belief.reset(DELAY, 0.0, 0.1);
        let (compass, anchors) = (Agreement::default(), [None; ANCHORS]);
        Self {
            odometer: 0.0,
            turned: 0.0,
            has_gyro: false,
            compass,
            belief,
            anchors,
            knows_walls: false,
            settled_at: 0.0,
            counted_yaw: 0.0,
        }
    }
}

impl Reckoning {
    /// One at the origin, which knows what this one has learnt of the robot.
    pub fn carried_over(&self) -> Self {
        let mut fresh =
            Self { has_gyro: self.has_gyro, compass: self.compass.carried_over(), ..Self::default() };
        for state in [SCALE, TURN_SCALE, VEER, DELAY] {
            fresh.belief.reset(state, self.belief.mean[state], self.belief.variance(state).sqrt());
        }
        fresh
    }

    pub fn pose(&self) -> Pose {
        Pose::new(self.belief.mean[X], self.belief.mean[Y], wrap_angle(self.belief.mean[YAW]))
    }

    /// True metres for each that the wheels count, and the variance of that.
    pub fn scale(&self) -> (f64, f64) {
        (self.belief.mean[SCALE], self.belief.variance(SCALE))
    }

    pub fn delay(&self) -> f64 {
        self.belief.mean[DELAY]
    }

    /// Whether the compass is good enough to keep the frame from turning over a long drive.
    pub fn is_held_by_compass(&self) -> bool {
        self.compass.sigma().is_some_and(|sigma| sigma < STEADY_COMPASS)
    }

    /// Where the robot was at `past`.
    pub fn eye(&self, past: &Past) -> Pose {
        let (pose, mean) = (self.pose(), &self.belief.mean);
        Pose::at(
            pose.to_world(past.pose.position() * mean[SCALE]),
            pose.yaw + past.pose.yaw * mean[TURN_SCALE],
        )
    }

    pub fn predict(&mut self, motion: &Motion, indoors: bool) {
        if motion.has_gyro && !std::mem::replace(&mut self.has_gyro, true) {
            let innovation = 1.0 - self.belief.mean[TURN_SCALE];
            self.belief.update(&[(TURN_SCALE, 1.0)], innovation, BY_GYRO.turn_scale.powi(2));
        }
        let (belief, drift) = (&mut self.belief, if motion.has_gyro { &BY_GYRO } else { &BY_WHEELS });
        let turn = motion.turn * belief.mean[TURN_SCALE] + motion.chord.x * belief.mean[VEER];
        let counted = rotate(motion.chord, belief.mean[YAW] + turn / 2.0);
        let moved = counted * belief.mean[SCALE];
        let (metres, radians) = (moved.norm(), turn.abs());
        belief.mean[X] += moved.x;
        belief.mean[Y] += moved.y;
        belief.mean[YAW] += turn;
        self.counted_yaw += turn;
        belief.couple(X, &[(YAW, -moved.y), (SCALE, counted.x)]);
        belief.couple(Y, &[(YAW, moved.x), (SCALE, counted.y)]);
        belief.couple(YAW, &[(TURN_SCALE, motion.turn), (VEER, motion.chord.x)]);
        for (state, variance) in [
            (X, SLIP.powi(2) * (metres + 0.1 * radians)),
            (Y, SLIP.powi(2) * (metres + 0.1 * radians)),
            (YAW, drift.yaw_a_metre.powi(2) * metres + drift.yaw_a_radian.powi(2) * radians),
            (VEER, drift.veer_a_metre.powi(2) * metres),
            (SCALE, 0.002_f64.powi(2) * metres),
            (TURN_SCALE, 0.001_f64.powi(2) * radians),
        ] {
            belief.add_noise(&[(state, 1.0)], variance);
        }
        (self.odometer, self.turned) = (self.odometer + metres, self.turned + radians);

        let follows = !indoors && !self.compass.has_disagreed();
        let (share, iron) =
            if follows { (FOLLOWING_BEND_SHARE, OWN_IRON_IF_FOLLOWED) } else { (1.0, OWN_IRON) };
        if let Some(sigma) = self.compass.sigma().map(|sigma| sigma * share) {
            if follows {
                belief.add_noise(&[(YAW, 1.0)], FOLLOWING_TURN.powi(2) * metres);
            }
            let kept = (-metres / BEND_LENGTH).exp();
            belief.mean[BEND] *= kept;
            belief.scale(BEND, kept);
            belief.add_noise(&[(BEND, 1.0)], sigma * sigma * (1.0 - kept * kept + iron * iron * radians));
        }
        motion.compass.into_iter().for_each(|reading| self.take_compass(reading, metres, share));
        if self.odometer - self.settled_at >= SETTLE_EVERY {
            self.settle();
        }
    }

    fn take_compass(&mut self, reading: f64, metres: f64, share_of_bend: f64) {
        let (is_first, offset) = (self.compass.sigma().is_none(), reading - self.belief.mean[YAW]);
        self.compass.compare(reading - self.counted_yaw, metres);
        if is_first {
            self.belief.reset(NORTH, offset, 3.0);
            self.belief.reset(BEND, 0.0, self.compass.sigma().unwrap_or_default() * share_of_bend);
        }
        let jacobian = [(YAW, 1.0), (NORTH, 1.0), (BEND, 1.0)];
        let innovation = wrap_angle(offset - self.belief.mean[NORTH] - self.belief.mean[BEND]);
        if self.belief.fit(&jacobian, innovation, COMPASS_NOISE.powi(2)).mahalanobis_squared > GATE {
            // No robot turns so suddenly unnoticed: a motor has started, or iron has come by.
            self.belief.add_noise(&[(BEND, 1.0)], innovation * innovation);
        }
        self.belief.update(&jacobian, innovation, COMPASS_NOISE.powi(2));
    }

    /// Declares the pose exact, and leaves its uncertainty to what is placed relative to it.
    /// Otherwise learning of the wheels would move the pose by the error of the whole drive, away
    /// from the path and the obstacles that were recorded beside it.
    fn settle(&mut self) {
        let (here, turns) = (self.pose().position(), f64::from(u8::from(!self.is_held_by_compass())));
        for x in (FIRST_ANCHOR..STATES).step_by(2) {
            let arm = (Point::new(self.belief.mean[x], self.belief.mean[x + 1]) - here) * turns;
            self.belief.couple(x, &[(X, -1.0), (YAW, arm.y)]);
            self.belief.couple(x + 1, &[(Y, -1.0), (YAW, -arm.x)]);
        }
        self.belief.couple(NORTH, &[(YAW, turns)]);
        self.belief.couple(WALLS, &[(YAW, -turns)]);
        for (state, kept) in [(X, 0.0), (Y, 0.0), (YAW, 1.0 - turns)] {
            self.belief.scale(state, kept);
        }
        self.settled_at = self.odometer;
    }

    /// Takes a sighting of the object with this serial number. `sigmas` are of its range and bearing.
    pub fn observe(&mut self, serial: u32, seen: &Sighting, past: &Past, sigmas: [f64; 2]) {
        let Some(slot) =
            self.anchors.iter().position(|anchor| anchor.is_some_and(|anchor| anchor.serial == serial))
        else {
            return self.add_anchor(serial, seen, past, sigmas);
        };
        let (x, y, eye) = (FIRST_ANCHOR + 2 * slot, FIRST_ANCHOR + 2 * slot + 1, self.eye(past));
        let towards = Point::new(self.belief.mean[x], self.belief.mean[y]) - eye.position();
        let range = towards.norm().max(0.05);
        let (along, across) = (towards / range, left_of(towards) / (range * range));
        let by_range = [(X, -along.x), (Y, -along.y), (x, along.x), (y, along.y)];
        let by_bearing = [
            (X, -across.x),
            (Y, -across.y),
            (x, across.x),
            (y, across.y),
            (YAW, -1.0),
            (DELAY, past.turn_rate),
        ];
        let innovations = [seen.range - range, wrap_angle(seen.bearing + eye.yaw - angle_of(towards))];
        let distance = self.belief.fit(&by_range, innovations[0], sigmas[0].powi(2)).mahalanobis_squared
            + self.belief.fit(&by_bearing, innovations[1], sigmas[1].powi(2)).mahalanobis_squared;

        let outliers =
            if distance > GATE { self.anchors[slot].map_or(0, |anchor| anchor.outliers) + 1 } else { 0 };
        self.anchors[slot] = (outliers < 3).then_some(Anchor { serial, seen_at: self.travel(), outliers });
        if outliers == 0 {
            let before = self.belief.mean;
            self.belief.update(&by_bearing, innovations[1], sigmas[1].powi(2));
            let explained: f64 = by_range
                .iter()
                .map(|&(state, slope)| slope * (self.belief.mean[state] - before[state]))
                .sum();
            self.belief.update(&by_range, innovations[0] - explained, sigmas[0].powi(2));
            for (state, least, most) in
                [(SCALE, 0.4, 2.5), (TURN_SCALE, 0.4, 2.5), (VEER, -1.0, 1.0), (DELAY, -0.1, 2.0)]
            {
                self.belief.mean[state] = self.belief.mean[state].clamp(least, most);
            }
        }
    }

    /// Puts an object in place of the anchor that has been longest out of view, unless all are in view.
    fn add_anchor(&mut self, serial: u32, seen: &Sighting, past: &Past, sigmas: [f64; 2]) {
        let seen_at = |slot: &usize| self.anchors[*slot].map_or(f64::NEG_INFINITY, |anchor| anchor.seen_at);
        let stalest = (0..ANCHORS).min_by(|a, b| seen_at(a).total_cmp(&seen_at(b)));
        let Some(slot) = stalest.filter(|slot| self.travel() - seen_at(slot) > 0.2) else { return };
        let (x, eye) = (FIRST_ANCHOR + 2 * slot, self.eye(past));
        let along = unit(eye.yaw + seen.bearing);
        let (at, across) = (eye.position() + along * seen.range, left_of(along) * seen.range);
        for (axis, position) in [X, Y].into_iter().enumerate() {
            self.belief.reset(x + axis, at[axis], 0.0);
            self.belief.couple(
                x + axis,
                &[(position, 1.0), (YAW, across[axis]), (DELAY, -past.turn_rate * across[axis])],
            );
        }
        for (direction, sigma) in [along, across].into_iter().zip(sigmas) {
            self.belief.add_noise(&[(x, direction.x), (x + 1, direction.y)], sigma * sigma);
        }
        self.anchors[slot] = Some(Anchor { serial, seen_at: self.travel(), outliers: 0 });
    }

    /// The way that some wall faces, once one has been seen.
    pub fn walls(&self) -> Option<f64> {
        self.knows_walls.then(|| self.belief.mean[WALLS])
    }

    /// Takes the way that a wall faces. Most walls are square to one another, which shows how the
    /// robot veers and turns even where no two markers are seen together.
    pub fn observe_wall(&mut self, facing: f64, variance: f64) {
        let (jacobian, noise) = ([(WALLS, 1.0), (YAW, -1.0)], variance + SQUARENESS.powi(2));
        let innovation = off_square(facing - self.belief.mean[WALLS]);
        let fit = self.belief.fit(&jacobian, innovation, noise);
        if self.knows_walls && fit.mahalanobis_squared < 9.0 && fit.variance < 0.25_f64.powi(2) {
            self.belief.update(&jacobian, innovation, noise);
        } else {
            self.belief.reset(WALLS, facing, noise.sqrt());
            self.belief.couple(WALLS, &[(YAW, 1.0)]);
            self.knows_walls = true;
        }
    }

    /// Takes the radians by which two views have turned less than the wheels, over this change of turn rate.
    pub fn observe_lag(&mut self, shortfall: f64, change: f64, sigma: f64) {
        let jacobian = [(DELAY, change)];
        if self.belief.fit(&jacobian, shortfall, sigma * sigma).mahalanobis_squared < GATE {
            self.belief.update(&jacobian, shortfall, sigma * sigma);
            self.belief.mean[DELAY] = self.belief.mean[DELAY].clamp(-0.1, 2.0);
        }
    }

    pub fn delay_sigma(&self) -> f64 {
        self.belief.variance(DELAY).sqrt()
    }

    fn travel(&self) -> f64 {
        self.odometer + self.turned
    }
}

/// How far `angle` is from the nearest multiple of a quarter turn.
pub(in crate::ant::robust) fn off_square(angle: f64) -> f64 {
    angle - (angle / FRAC_PI_2).round() * FRAC_PI_2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Vector;

    /// Drives 8 m straight, on wheels that overstate distance and count a turn that is not made.
    fn after_a_corridor(compass: impl Fn(f64) -> Option<f64>, marker: Option<Point>) -> Reckoning {
        let mut reckoning = Reckoning::default();
        for tick in 1..=320 {
            let metres = f64::from(tick) * 0.025;
            let (chord, turn) = (Vector::x() * 0.025 * 1.1, 0.025 * 0.02);
            reckoning.predict(&Motion { chord, turn, has_gyro: false, compass: compass(metres) }, true);
            if let Some(towards) = marker.map(|at| at - Point::new(metres, 0.0)) {
                let seen = Sighting::round(2, towards.norm(), angle_of(towards), 0.1);
                reckoning.observe(0, &seen, &Past::default(), [0.02 * seen.range, 0.005]);
            }
        }
        reckoning
    }

    #[test]
    fn one_marker_ahead_shows_the_wheels_size() {
        let reckoning = after_a_corridor(|_| None, Some(Point::new(10.0, 1.0)));
        assert!((reckoning.belief.mean[SCALE] * 1.1 - 1.0).abs() < 0.01);
    }

    #[test]
    fn a_compass_is_believed_only_as_far_as_it_agrees() {
        assert!(after_a_corridor(|_| Some(1.0), None).is_held_by_compass());
        let bent = after_a_corridor(|metres| Some(1.0 + 0.6 * (1.5 * metres).sin()), None);
        assert!(!bent.is_held_by_compass());
        assert!((bent.pose().yaw - after_a_corridor(|_| None, None).pose().yaw).abs() < 0.04);
    }
}
