//! One object, followed from frame to frame.

use crate::estimation::Gaussian;
use crate::geometry::{Point, Pose, Vector, left_of, unit, wrap_angle};
use crate::{Facing, Sighting};

/// A post is believed in once it has been seen in this many frames, and a marker on a wall, which
/// may be in view only briefly, in this many.
const POST_FRAMES: u32 = 5;
const WALL_MARKER_FRAMES: u32 = 3;

#[derive(Debug, Clone)]
pub(in crate::ant::robust) struct Object {
    pub id: u32,
    /// Tells it from every other object of this drive.
    pub serial: u32,
    /// Where it seems to be now. Old frames fade from this, so the wheels' errors do not gather.
    pub at: Point,
    pub radius: f64,
    /// Whether it is a marker on a wall, and not a post.
    pub on_wall: bool,
    pub frames: u32,
    /// The odometer, and its range, when it was last seen.
    pub seen_at: f64,
    pub range: f64,
    /// Of its place when it was last seen, summed over both axes.
    pub variance: f64,
    pub(super) misses: u32,
    /// The radians that the robot had turned when it was last seen.
    pub(super) turned_at: f64,
    /// Its frames and the odometer when the locator last had it.
    pub(super) offered: Option<(u32, f64)>,
    /// Whether the reckoning has had its facing.
    pub(super) gave_wall: bool,
    belief: Gaussian<2>,
    orientation: Orientation,
}

impl Object {
    pub(super) fn new(serial: u32, seen: &Sighting, eye: Pose) -> Self {
        let (at, mut belief) = (eye.to_world(seen.position()), Gaussian::zero());
        (0..2).for_each(|axis| belief.reset(axis, at[axis], 10.0));
        Self {
            id: seen.id,
            serial,
            at,
            radius: 0.0,
            on_wall: false,
            frames: 0,
            seen_at: 0.0,
            range: seen.range,
            variance: 0.0,
            misses: 0,
            turned_at: 0.0,
            offered: None,
            gave_wall: false,
            belief,
            orientation: Orientation::default(),
        }
    }

    pub fn is_confirmed(&self) -> bool {
        self.frames >= if self.on_wall { WALL_MARKER_FRAMES } else { POST_FRAMES }
    }

    /// The way that it faces, and the variance of that.
    pub fn facing(&self) -> Option<(f64, f64)> {
        self.orientation.estimate()
    }

    /// Of its place along this unit vector.
    pub fn variance_along(&self, direction: Vector) -> f64 {
        self.belief.variance_of(&[(0, direction.x), (1, direction.y)])
    }

    /// How far `seen` is from it: along the line of sight, and across.
    pub(super) fn innovation(&self, seen: &Sighting, eye: Pose) -> [f64; 2] {
        let (error, along) = (eye.to_world(seen.position()) - self.at, unit(eye.yaw + seen.bearing));
        [error.dot(&along), along.perp(&error)]
    }

    /// Allows for the error of the robot's latest motion.
    pub(super) fn drift(&mut self, variance: f64) {
        (0..2).for_each(|axis| self.belief.add_noise(&[(axis, 1.0)], variance));
    }

    /// `sigmas` are of the sighting's range and bearing.
    pub(super) fn update(&mut self, seen: &Sighting, facing: Option<&Facing>, eye: Pose, sigmas: [f64; 2]) {
        let along = unit(eye.yaw + seen.bearing);
        let axes = [(along, sigmas[0]), (left_of(along), sigmas[1] * seen.range.max(0.05))];
        for (axis, (direction, sigma)) in axes.into_iter().enumerate() {
            let innovation = self.innovation(seen, eye)[axis];
            self.belief.update(&[(0, direction.x), (1, direction.y)], innovation, sigma * sigma);
            self.at = self.belief.mean.into();
        }
        self.frames += 1;
        let radius = (seen.range * ((seen.left_bearing - seen.right_bearing) / 2.0).sin()).clamp(0.02, 1.0);
        self.radius += (radius - self.radius) / f64::from(self.frames);
        (self.range, self.variance) = ((self.at - eye.position()).norm(), self.belief.covariance.trace());
        self.on_wall |= facing.is_some();
        facing.into_iter().for_each(|facing| self.orientation.add(eye.yaw + facing.angle, facing.variance));
    }
}

/// A weighted mean of facings in which one that disagrees, as a mirror image does, cancels its
/// own weight of the others.
#[derive(Debug, Clone, Copy, Default)]
struct Orientation {
    angle: f64,
    weight: f64,
    /// The weight of the best single frame.
    best: f64,
}

impl Orientation {
    /// Older frames fade, as the heading that they were seen with drifts.
    const FADING: f64 = 0.95;

    fn add(&mut self, angle: f64, variance: f64) {
        let (weight, difference) = (1.0 / (variance + 1e-5), wrap_angle(angle - self.angle));
        let agrees = difference.powi(2) < 16.0 * (variance + 1.0 / self.weight + 0.03_f64.powi(2));
        if weight == 0.0 {
        } else if agrees {
            self.weight = self.weight * Self::FADING + weight;
            (self.angle, self.best) = (self.angle + difference * weight / self.weight, self.best.max(weight));
        } else if weight < self.weight {
            self.weight -= weight;
        } else {
            *self = Self { angle, weight: weight - self.weight, best: weight };
        }
    }

    /// Frames from one place share much of their error, so many are little better than the best.
    fn estimate(&self) -> Option<(f64, f64)> {
        let variance = 1.0 / self.weight.min(3.0 * self.best);
        (self.weight > 1.5 * self.best && variance < 0.2_f64.powi(2)).then_some((self.angle, variance))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mirror_image_is_outvoted() {
        let mut orientation = Orientation::default();
        for angle in [-1.2, 1.21, 1.19, 1.2, -1.2, 1.2, 1.2] {
            orientation.add(angle, 0.02_f64.powi(2));
        }
        assert!((orientation.estimate().unwrap().0 - 1.2).abs() < 0.01);
    }
}
