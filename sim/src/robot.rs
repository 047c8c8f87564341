//! A round differential-drive robot: what it is made of, and how it moves.

use nav_lib::geometry::{Pose, unit};
use nav_lib::random::{Random, gaussian};
use nav_lib::safety::SafetySettings;
use nav_lib::{CameraMount, Drive, Odometry, Velocity};
use smart_default::SmartDefault;

use crate::delay::Delay;
use crate::onboard::Onboard;
use crate::tape::Moment;
use crate::track::Track;
use crate::{CELL, Errors, Faults, Solid};

/// Motion is checked for collisions this often, in metres, so that nothing thin is jumped over.
const SUBSTEP: f64 = 0.02;
/// A solid this near touches the robot, in metres.
pub(crate) const TOUCH: f64 = 0.001;
/// The robot slides along a solid that it meets at under 15°; this is the sine of that.
const GRAZE: f64 = 0.259;

/// What a camera and its detector can see.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sight {
    /// The farthest object, in metres.
    pub range: f64,
    /// The whole horizontal angle, in radians.
    pub field_of_view: f64,
}

/// A sonar on the robot's outline, pointing outwards.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SonarSpec {
    /// Where it points, counter-clockwise from straight ahead.
    pub direction: f64,
    /// The whole angle of its cone.
    pub cone: f64,
    /// The farthest echo, in metres.
    pub range: f64,
}

impl SonarSpec {
    /// One like the HC-SR04 on a small robot: a 30° cone that reaches 2 m.
    pub fn towards(direction: f64) -> Self {
        Self { direction, cone: 30_f64.to_radians(), range: 2.0 }
    }
}

/// A kind of robot. The default is one cell across, with wheel encoders and no other sensor.
#[derive(Debug, Clone, PartialEq, SmartDefault)]
#[non_exhaustive]
pub struct RobotSpec {
    /// In metres.
    #[default(CELL)]
    pub diameter: f64,
    /// What its wheels can do.
    pub drive: Drive,
    /// Its camera.
    pub sight: Option<Sight>,
    /// Its range finders.
    pub sonars: Vec<SonarSpec>,
    /// Whether it has a lidar.
    #[doc(hidden)]
    pub lidar: bool,
    /// Whether it has a compass.
    pub compass: bool,
    /// Whether its odometry takes turns from a gyro, not from the wheels.
    pub gyro: bool,
    /// Whether that gyro is a board of its own, so that only fusion joins it with the wheels.
    #[doc(hidden)]
    pub separate_gyro: bool,
    /// Whether it has a front bumper.
    pub bumper: bool,
    /// How far all these are from ideal.
    pub faults: Faults,
    /// When its bridge steps in.
    pub safety: SafetySettings,
    /// What its bridge is told of the camera.
    #[doc(hidden)]
    pub camera_mount: CameraMount,
    /// How far down its camera looks, in a building.
    #[doc(hidden)]
    pub camera_pitch: f64,
    /// How late its camera's frames are.
    #[doc(hidden)]
    pub camera_delay: Delay,
    /// Whether sightings, odometry and heading reach its behaviour unfused, as in a paper's model.
    #[doc(hidden)]
    pub exact_senses: bool,
}

impl RobotSpec {
    /// A cheap robot: a 60° camera that sees 12 cells, a compass, three sonars and a bumper.
    pub fn forager() -> Self {
        Self {
            sight: Some(Sight { range: 12.0 * CELL, field_of_view: 60_f64.to_radians() }),
            sonars: [-0.6, 0.0, 0.6].map(SonarSpec::towards).to_vec(),
            compass: true,
            bumper: true,
            ..Self::default()
        }
    }

    /// The distance between its wheels.
    pub fn wheel_track(&self) -> f64 {
        0.8 * self.diameter
    }
}

/// One robot's ground truth.
#[derive(Debug, Clone)]
pub struct Robot {
    /// What it is made of.
    pub spec: RobotSpec,
    /// Its own fixed errors.
    pub errors: Errors,
    /// Its name in reports, such as `scout`.
    pub role: String,
    /// False once it has been taken off the floor. Its track stays.
    pub present: bool,
    pub(crate) pose: Pose,
    pub(crate) wheels: Velocity,
    pub(crate) odometry: Odometry,
    pub(crate) magnetometer: Option<[f64; 3]>,
    pub(crate) onboard: Option<Box<Onboard>>,
    encoders: Odometry,
    pub(crate) random: Random,
    pub(crate) track: Track,
    pub(crate) tape: Vec<Moment>,
    touching: bool,
}

impl Robot {
    pub(crate) fn new(role: &str, spec: RobotSpec, pose: Pose, time: f64, mut random: Random) -> Self {
        Self {
            errors: spec.faults.draw(&mut random),
            spec,
            role: role.into(),
            present: true,
            pose,
            wheels: Velocity::ZERO,
            odometry: Odometry::default(),
            magnetometer: None,
            onboard: None,
            encoders: Odometry::default(),
            random,
            track: Track::new(time, pose),
            tape: vec![],
            touching: false,
        }
    }

    /// Where it truly is.
    pub fn pose(&self) -> Pose {
        self.pose
    }

    /// The speeds at which its wheels are being driven.
    pub fn velocity(&self) -> Velocity {
        self.wheels
    }

    /// The odometry that its base publishes.
    #[doc(hidden)]
    pub fn base_odometry(&self) -> Odometry {
        if self.spec.separate_gyro { self.encoders } else { self.odometry }
    }

    /// What its gyro read over the last tick, if it has one.
    #[doc(hidden)]
    pub fn gyro_rate(&self) -> Option<f64> {
        self.spec.gyro.then_some(self.odometry.velocity.turn_rate)
    }

    /// What its magnetometer read when it last sensed, in tesla.
    #[doc(hidden)]
    pub fn magnetometer(&self) -> Option<[f64; 3]> {
        self.magnetometer
    }

    /// Lifts it and puts it down at `pose`. Its sensors count nothing.
    #[doc(hidden)]
    pub fn carry_to(&mut self, time: f64, pose: Pose) {
        let distance = self.track.distance;
        self.pose = pose;
        self.track.record(time, pose);
        self.track.distance = distance;
    }

    /// How far it has truly gone, in metres.
    pub fn distance(&self) -> f64 {
        self.track.distance
    }

    /// How many times it has run into something.
    pub fn contacts(&self) -> u32 {
        self.track.contacts
    }

    /// Its body.
    pub fn body(&self) -> Solid {
        Solid::Disc { centre: self.pose.position(), radius: self.spec.diameter / 2.0 }
    }

    /// Drives from `time` for `seconds` among `solids`, with its wheels asked for `wanted`.
    pub(crate) fn drive(&mut self, wanted: Velocity, time: f64, seconds: f64, solids: &[Solid]) {
        let (mut wanted, lag) = (self.spec.drive.limit(wanted), self.spec.faults.wheel_lag);
        if lag > 0.0 {
            // Friction takes the last of the speed away, which would otherwise never reach zero.
            let lagging = |now: f64, wanted: f64| match (now - wanted) * (-seconds / lag).exp() {
                behind if behind.abs() < 0.002 => wanted,
                behind => wanted + behind,
            };
            wanted.speed = lagging(self.wheels.speed, wanted.speed);
            wanted.turn_rate = lagging(self.wheels.turn_rate, wanted.turn_rate);
        }
        self.wheels = self.spec.drive.accelerate(self.wheels, wanted, seconds);
        let ground = self.over_ground().scaled(seconds);

        let steps = (ground.speed.abs() / SUBSTEP).ceil().max(1.0);
        let mut driven = 0.0;
        for step in 1..=steps as usize {
            driven += self.advance(ground.speed / steps, ground.turn_rate / steps, solids) / steps;
            self.track.record(time + seconds * step as f64 / steps, self.pose);
        }

        let touching = self.gap(self.pose, solids) < TOUCH;
        self.track.contacts += u32::from(touching && !self.touching);
        self.touching = touching;
        if !self.spec.faults.wheels_spin {
            // They stall against a solid, so the encoders count only what was driven.
            self.wheels.speed *= driven;
        }
        self.count_odometry(ground.turn_rate / seconds, seconds);
    }

    /// What the wheels' speeds come to over the ground.
    fn over_ground(&mut self) -> Velocity {
        let (half_track, mismatch) = (self.spec.wheel_track() / 2.0, self.errors.wheel_mismatch / 2.0);
        let [left, right] = [-1.0, 1.0].map(|side| {
            let gain =
                (1.0 + side * mismatch) * (1.0 + gaussian(&mut self.random, self.spec.faults.wheel_slip));
            (self.wheels.speed + side * self.wheels.turn_rate * half_track) * gain
        });
        Velocity::new(
            (left + right) / 2.0,
            (right - left) / (2.0 * half_track * (1.0 + self.errors.wheel_track)),
        )
    }

    fn count_odometry(&mut self, true_turn_rate: f64, seconds: f64) {
        let mut measured = self.wheels.scaled(1.0 + self.errors.wheel_scale);
        let counted = |odometry: Odometry, velocity: Velocity| Odometry {
            pose: odometry.pose.advanced(velocity.speed * seconds, velocity.turn_rate * seconds),
            velocity,
        };
        self.encoders = counted(self.encoders, measured);
        if self.spec.gyro {
            let noise = gaussian(&mut self.random, self.spec.faults.gyro_noise);
            measured.turn_rate = true_turn_rate + self.errors.gyro_drift + noise;
        }
        self.odometry = counted(self.odometry, measured);
    }

    /// Moves along an arc as far as `solids` allow, and gives the share of `distance` that was driven.
    fn advance(&mut self, distance: f64, turn: f64, solids: &[Solid]) -> f64 {
        // A robot that starts inside something, or is walked into, may still move away.
        let least_gap = self.gap(self.pose, solids).min(0.0) - 1e-12;
        let after = |share: f64| self.pose.advanced(distance * share, turn);
        let free = |pose: Pose| self.gap(pose, solids) >= least_gap;

        let (pose, share) = if free(after(1.0)) {
            (after(1.0), 1.0)
        } else if let Some(slid) = self.slid(after(1.0), solids).filter(|&pose| free(pose)) {
            (slid, 1.0)
        } else {
            let halves = (1..=12).map(|depth| 0.5_f64.powi(depth));
            let share =
                halves.fold(0.0, |share, half| if free(after(share + half)) { share + half } else { share });
            (after(share), share)
        };
        self.pose = pose;
        share
    }

    /// `pose`, pushed out of the nearest solid if it only grazes that.
    fn slid(&self, pose: Pose, solids: &[Solid]) -> Option<Pose> {
        let centre = pose.position();
        let nearest =
            solids.iter().min_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre)))?.nearest(centre);
        let outwards = (centre - nearest).try_normalize(0.0)?;
        (outwards.dot(&unit(pose.yaw)).abs() < GRAZE)
            .then(|| Pose::at(nearest + outwards * (self.spec.diameter / 2.0), pose.yaw))
    }

    /// The room between the robot's outline at `pose` and the nearest of `solids`.
    fn gap(&self, pose: Pose, solids: &[Solid]) -> f64 {
        let nearest =
            solids.iter().map(|solid| solid.distance(pose.position())).fold(f64::INFINITY, f64::min);
        nearest - self.spec.diameter / 2.0
    }
}
