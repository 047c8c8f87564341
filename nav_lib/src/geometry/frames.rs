//! Frames in the types, for the places where two meet: there, a wrong transform does not compile.
//! Within one frame, plain points and poses serve.
//!
//! ```compile_fail
//! use nav_lib::geometry::frames::{Base, Map, Odom, Transform};
//! fn backwards(on_map: Transform<Base, Map>, in_odom: Transform<Base, Odom>) -> Transform<Odom, Map> {
//!     in_odom.inverse() * on_map
//! }
//! ```

use std::marker::PhantomData;
use std::ops::{Add, Mul, Sub};

use super::{Point, Pose, Vector};

/// REP 105's `base_link`: the robot's own.
#[derive(Debug, Clone, Copy)]
pub enum Base {}
/// REP 105's `odom`: it drifts, but never jumps.
#[derive(Debug, Clone, Copy)]
pub enum Odom {}
/// REP 105's `map`; or a taught route or a learnt lap, in the frame of the robot that learnt it.
#[derive(Debug, Clone, Copy)]
pub enum Map {}

/// A point of the frame `F`.
#[derive(Debug, Clone, Copy)]
pub struct PointIn<F>(pub Point, PhantomData<F>);

impl<F> From<Point> for PointIn<F> {
    fn from(point: Point) -> Self {
        Self(point, PhantomData)
    }
}

impl<F> Sub for PointIn<F> {
    type Output = Vector;
    fn sub(self, other: Self) -> Vector {
        self.0 - other.0
    }
}

impl<F> Add<Vector> for PointIn<F> {
    type Output = Self;
    fn add(self, shift: Vector) -> Self {
        (self.0 + shift).into()
    }
}

/// The pose of the frame `A` in the frame `B`, which takes what is given in `A` to `B`.
#[derive(Debug, Clone, Copy)]
pub struct Transform<A, B>(pub Pose, PhantomData<(A, B)>);

impl<A, B> From<Pose> for Transform<A, B> {
    fn from(pose: Pose) -> Self {
        Self(pose, PhantomData)
    }
}

impl<A, B> Transform<A, B> {
    /// The other way round.
    pub fn inverse(self) -> Transform<B, A> {
        self.0.inverse().into()
    }
}

impl<A, B, C> Mul<Transform<A, B>> for Transform<B, C> {
    type Output = Transform<A, C>;
    fn mul(self, first: Transform<A, B>) -> Self::Output {
        self.0.compose(first.0).into()
    }
}

/// Where the map lies in `odom`, for a robot that has these two poses at one moment.
pub fn map_to_odom(on_map: Transform<Base, Map>, in_odom: Transform<Base, Odom>) -> Transform<Map, Odom> {
    in_odom * on_map.inverse()
}
