//! Points, poses and angles in the plane.

#[doc(hidden)]
pub mod frames;
mod polyline;
mod rigid;

use std::f64::consts::{PI, TAU};

pub(crate) use polyline::{Foot, Polyline, mix};
pub(crate) use rigid::{Correspondence, rigid_fit};

/// A place, in metres.
pub type Point = nalgebra::Point2<f64>;
/// A displacement, in metres.
pub type Vector = nalgebra::Vector2<f64>;

/// The same angle, within (−π, π].
pub fn wrap_angle(angle: f64) -> f64 {
    if -PI < angle && angle <= PI { angle } else { PI - (PI - angle).rem_euclid(TAU) }
}

/// The unit vector that points along `angle`.
pub fn unit(angle: f64) -> Vector {
    let (sin, cos) = angle.sin_cos();
    Vector::new(cos, sin)
}

/// The angle along which `vector` points.
pub fn angle_of(vector: Vector) -> f64 {
    vector.y.atan2(vector.x)
}

/// `vector`, turned counter-clockwise by `angle`.
pub fn rotate(vector: Vector, angle: f64) -> Vector {
    let (sin, cos) = angle.sin_cos();
    Vector::new(cos * vector.x - sin * vector.y, sin * vector.x + cos * vector.y)
}

/// `vector`, turned a quarter to the left.
#[doc(hidden)]
pub fn left_of(vector: Vector) -> Vector {
    Vector::new(-vector.y, vector.x)
}

/// The lowest and the highest corner of the box round `points`.
#[doc(hidden)]
pub fn bounds(points: impl IntoIterator<Item = Point>) -> (Point, Point) {
    let boxes = points.into_iter().map(|point| (point, point));
    boxes.reduce(|(min, max), (point, _)| (min.inf(&point), max.sup(&point))).unwrap_or_default()
}

/// The point of the segment from `start` to `end` that is nearest to `point`.
pub fn nearest_on_segment(point: Point, start: Point, end: Point) -> Point {
    let along = end - start;
    if along.norm_squared() == 0.0 {
        return start;
    }
    start + along * ((point - start).dot(&along) / along.norm_squared()).clamp(0.0, 1.0)
}

/// How far `point` is from the segment from `start` to `end`.
pub fn distance_to_segment(point: Point, start: Point, end: Point) -> f64 {
    (nearest_on_segment(point, start, end) - point).norm()
}

/// The length of the line through `points`.
pub fn path_length(points: &[Point]) -> f64 {
    points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
}

/// A pose at each point, which faces the next; the last faces as the one before it.
#[doc(hidden)]
pub fn poses_along(points: &[Point]) -> Vec<Pose> {
    let yaws: Vec<f64> = points.windows(2).map(|leg| angle_of(leg[1] - leg[0])).collect();
    let yaw_at = |index: usize| yaws.get(index).or(yaws.last()).copied().unwrap_or_default();
    points.iter().enumerate().map(|(index, &point)| Pose::at(point, yaw_at(index))).collect()
}

/// Where a robot is, and which way it faces.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Pose {
    /// East, in metres.
    pub x: f64,
    /// North, in metres.
    pub y: f64,
    /// Counter-clockwise from east, in radians.
    pub yaw: f64,
}

impl Pose {
    /// A pose from its coordinates.
    pub const fn new(x: f64, y: f64, yaw: f64) -> Self {
        Self { x, y, yaw }
    }

    /// A pose at `position`.
    pub fn at(position: Point, yaw: f64) -> Self {
        Self::new(position.x, position.y, yaw)
    }

    /// Where it is.
    pub fn position(&self) -> Point {
        Point::new(self.x, self.y)
    }

    /// A point given from the robot (x ahead, y left), in the frame that this pose is given in.
    pub fn to_world(&self, local: Point) -> Point {
        self.position() + rotate(local.coords, self.yaw)
    }

    /// The inverse of [`Pose::to_world`].
    pub fn to_local(&self, world: Point) -> Point {
        rotate(world - self.position(), -self.yaw).into()
    }

    /// As [`Pose::to_world`], for a pose.
    pub(crate) fn compose(&self, local: Self) -> Self {
        Self::at(self.to_world(local.position()), wrap_angle(self.yaw + local.yaw))
    }

    /// The pose of the frame that this one is given in, as seen from this one.
    pub(crate) fn inverse(&self) -> Self {
        Self::at(self.to_local(Point::origin()), wrap_angle(-self.yaw))
    }

    /// The angle from straight ahead to `target`.
    pub fn bearing_to(&self, target: Point) -> f64 {
        wrap_angle(angle_of(target - self.position()) - self.yaw)
    }

    /// The pose after driving `distance` along an arc that turns by `turn`.
    pub fn advanced(&self, distance: f64, turn: f64) -> Self {
        let half = turn / 2.0;
        let chord = if half.abs() < 1e-9 { distance } else { distance * half.sin() / half };
        Self::at(self.position() + unit(self.yaw + half) * chord, wrap_angle(self.yaw + turn))
    }

    /// Whether no coordinate is NaN or infinite.
    pub fn is_finite(&self) -> bool {
        self.x.is_finite() && self.y.is_finite() && self.yaw.is_finite()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles_wrap_into_one_turn() {
        assert!((wrap_angle((179.0_f64 - -179.0).to_radians()) - -2.0_f64.to_radians()).abs() < 1e-12);
        assert_eq!(wrap_angle(-PI), PI);
        assert_eq!(wrap_angle(0.3), 0.3);
    }

    #[test]
    fn a_quarter_circle_ends_one_radius_ahead_and_aside() {
        let end = Pose::default().advanced(PI / 2.0, PI / 2.0);
        assert!((end.position() - Point::new(1.0, 1.0)).norm() < 1e-12);
    }

    #[test]
    fn local_and_world_are_inverses() {
        let pose = Pose::new(1.0, 2.0, PI / 2.0);
        let ahead = pose.to_world(Point::new(3.0, 0.0));
        assert!((ahead - Point::new(1.0, 5.0)).norm() < 1e-12);
        assert!((pose.to_local(ahead) - Point::new(3.0, 0.0)).norm() < 1e-12);
    }
}
