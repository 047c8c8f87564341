//! The rival that scenery is measured against: Dall'Osto, Fischer and Milford's teach and repeat (QVPR,
//! 2021), with the sizes and thresholds of its Jackal robot.
//!
//! It stores a patch-normalised picture of 115 × 44 every 0.2 m or 15°, and drives their poses by odometry.
//! Each frame nudges its heading by the shift against the two nearest pictures, and its place along the
//! path by which of the four nearest fit best. It neither relocalises nor goes round obstacles.

use nav_lib::geometry::{Pose, unit, wrap_angle};
use nav_lib::{Action, Behaviour, Senses, Status};

use super::{Building, CAMERA, Conditions, Eye, Findings, Kind, Lesson, Repeat};
use crate::delay::DelayLine;
use crate::{Scenario, tick};

const WIDTH: usize = 115;
const HEIGHT: usize = 44;
/// Half the side of a patch, beside its middle pixel.
const PATCH: usize = 4;
const EVERY_METRES: f64 = 0.2;
const EVERY_RADIANS: f64 = 0.26;
/// Two poses that are nearer than this many metres are a turn on the spot.
const ON_THE_SPOT: f64 = 0.06;
const LOOKAHEAD: f64 = 0.26;
/// In pixels, either way.
const WIDEST_SHIFT: isize = 40;
const LEAST_CORRELATION: f64 = 0.1;
/// The share of each error that one frame corrects. At ten frames a second, the published 0.01 loses
/// two routes in three.
const HEADING_GAIN: f64 = 0.05;
const PATH_GAIN: f64 = 0.05;

/// Teaches the route of this seed's building, and has it repeated in each of these ways. Gives the bytes
/// of its pictures to the metre, and what the judge saw.
pub fn trial(conditions: Conditions, seed: u64, kinds: &[Kind]) -> (f64, Vec<Findings>) {
    let building = Building::generate(conditions, seed);
    let (mut lesson, mut teacher) =
        (Lesson::new(&building, Eye::new(&building, None, 1.0)), Robot::default());
    drive(&mut lesson, &mut teacher, |lesson| lesson.small_frame([WIDTH, 2 * HEIGHT]));
    let taught = lesson.taught();
    teacher.route.extend(teacher.picture.take().map(|picture| (teacher.pose, picture)));
    let repeat = |&kind: &Kind| {
        let mut repeat = Repeat::new(&building, &taught, kind, None);
        let mut follower = Robot { route: teacher.route.clone(), goal: Some(1), ..Robot::default() };
        drive(&mut repeat, &mut follower, |repeat| repeat.small_frame([WIDTH, 2 * HEIGHT]));
        repeat.findings()
    };
    (
        (teacher.route.len() * WIDTH * HEIGHT) as f64 / taught.robot.distance,
        kinds.iter().map(repeat).collect(),
    )
}

/// Its frames are as late as rufa's.
fn drive<S: Scenario>(scenario: &mut S, robot: &mut Robot, frame: impl Fn(&mut S) -> Vec<u8>) {
    let mut frames = DelayLine::new(scenario.simulation().robots[0].spec.camera_delay);
    loop {
        robot.picture = frames.pass(0.0, frame(scenario)).map(|(_, frame)| Picture::new(&frame));
        if tick(scenario, &mut [robot]).is_some() {
            return;
        }
    }
}

/// Each pixel in standard deviations of its patch, within ±1.
#[derive(Clone)]
struct Picture(Vec<[f32; WIDTH]>);

impl Picture {
    /// `frame` has twice the rows.
    fn new(frame: &[u8]) -> Self {
        let shade = |x: usize, y: usize| {
            (f64::from(frame[2 * y * WIDTH + x]) + f64::from(frame[(2 * y + 1) * WIDTH + x])) / 2.0
        };
        // The sums of the shades, and of their squares, above and left of each corner.
        let mut sums = vec![[[0.0; 2]; WIDTH + 1]; HEIGHT + 1];
        for (y, x) in (0..HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| (y, x))) {
            let own = [shade(x, y), shade(x, y).powi(2)];
            sums[y + 1][x + 1] =
                [0, 1].map(|at| own[at] + sums[y][x + 1][at] + sums[y + 1][x][at] - sums[y][x][at]);
        }
        let normalised = |x: usize, y: usize| {
            let (left, top) = (x.saturating_sub(PATCH), y.saturating_sub(PATCH));
            let (right, bottom) = (WIDTH.min(x + PATCH + 1), HEIGHT.min(y + PATCH + 1));
            let [mean, square] = [0, 1].map(|at| {
                (sums[bottom][right][at] - sums[top][right][at] - sums[bottom][left][at]
                    + sums[top][left][at])
                    / ((right - left) * (bottom - top)) as f64
            });
            // The floor on the variance keeps a plain wall's noise from counting as texture.
            ((shade(x, y) - mean) / (square - mean * mean).max(4.0).sqrt()).clamp(-1.0, 1.0) as f32
        };
        Self((0..HEIGHT).map(|y| std::array::from_fn(|x| normalised(x, y))).collect())
    }

    /// How far this is turned to the left of `other`, and their correlation there.
    fn turn_from(&self, other: &Self) -> (f64, f64) {
        let products = |first: &Self, second: &Self, shift: isize| {
            let (mut sums, right, left) = ([0.0; WIDTH], shift.max(0) as usize, (-shift).max(0) as usize);
            for (first, second) in first.0.iter().zip(&second.0) {
                sums.iter_mut()
                    .zip(&first[right..])
                    .zip(&second[left..])
                    .for_each(|((sum, a), b)| *sum += a * b);
            }
            f64::from(sums.iter().sum::<f32>())
        };
        let fits = (-WIDEST_SHIFT..=WIDEST_SHIFT).map(|shift| (shift, products(self, other, shift)));
        let (shift, best) = fits.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let norm = (products(self, self, 0) * products(other, other, 0)).sqrt().max(1e-9);
        (shift as f64 * CAMERA.field_of_view / WIDTH as f64, best / norm)
    }
}

#[derive(Default)]
struct Robot {
    route: Vec<(Pose, Picture)>,
    /// The index of the pose that it drives to; none while it is taught.
    goal: Option<usize>,
    /// Where it believes it is, from the route's start.
    pose: Pose,
    odometry: Option<Pose>,
    picture: Option<Picture>,
}

impl Behaviour for Robot {
    fn step(&mut self, senses: &Senses) -> Action {
        let (Some(odometry), Some(picture)) = (senses.odometry.fresh(), self.picture.clone()) else {
            return Action::Stop;
        };
        let last = self.odometry.replace(odometry.pose).unwrap_or(odometry.pose);
        let position = self.pose.to_world(last.to_local(odometry.pose.position()));
        self.pose = Pose::at(position, self.pose.yaw + wrap_angle(odometry.pose.yaw - last.yaw));
        match self.goal {
            Some(goal) if goal < self.route.len() => return self.follow(goal, &picture),
            Some(_) => {}
            None => {
                let is_new = |(last, _): &(Pose, Picture)| {
                    (last.position() - position).norm() >= EVERY_METRES
                        || (last.yaw - self.pose.yaw).abs() >= EVERY_RADIANS
                };
                self.route.extend(self.route.last().is_none_or(is_new).then_some((self.pose, picture)));
            }
        }
        Action::Stop
    }

    fn status(&self) -> Status {
        if self.goal == Some(self.route.len()) { Status::succeeded() } else { Status::running(["Qvpr"]) }
    }
}

impl Robot {
    fn follow(&mut self, goal: usize, picture: &Picture) -> Action {
        let (from, to) = (self.route[goal - 1].0, self.route[goal].0);
        let (leg, askew) = (to.position() - from.position(), to.yaw - self.pose.yaw);
        let share = (self.pose.position() - from.position()).dot(&leg) / leg.norm_squared();
        let is_turn = leg.norm() < ON_THE_SPOT;
        if if is_turn { askew * (to.yaw - from.yaw).signum() < EVERY_RADIANS / 2.0 } else { share >= 1.0 } {
            self.goal = Some(goal + 1);
        }
        if is_turn {
            return Action::velocity(0.0, 7.0 * askew);
        }
        if (0.0..1.0).contains(&share) {
            self.correct(goal, share, picture);
        }
        // Just before a corner, the goal's own heading already points round it.
        let bearing = self.pose.bearing_to(to.position() + leg.normalize() * LOOKAHEAD);
        Action::velocity(0.25 * (1.0 - bearing.abs()).max(0.0), 2.0 * bearing)
    }

    /// The robot is this `share` of the way from the pose before `goal`.
    fn correct(&mut self, goal: usize, share: f64, picture: &Picture) {
        let reach = goal.min(self.route.len() - goal).min(2);
        let fits: Vec<(f64, f64)> = (self.route[goal - reach..goal + reach].iter())
            .map(|(pose, stored)| (pose.yaw - self.pose.yaw, picture.turn_from(stored)))
            .map(|(expected, (turn, correlation))| (turn + expected, correlation))
            .collect();
        let (before, after) = (fits[reach - 1], fits[reach]);
        let weights = || fits.iter().map(|(_, correlation)| (correlation - LEAST_CORRELATION).max(0.0));
        if before.1.max(after.1) > LEAST_CORRELATION {
            let place = weights().zip(0..).map(|(weight, index)| weight * f64::from(index)).sum::<f64>()
                / weights().sum::<f64>();
            let ahead = PATH_GAIN * (place - (reach - 1) as f64 - share) * EVERY_METRES;
            let turn = HEADING_GAIN * ((1.0 - share) * before.0 + share * after.0);
            self.pose = Pose::at(self.pose.position() + unit(self.pose.yaw) * ahead, self.pose.yaw + turn);
        }
    }
}
