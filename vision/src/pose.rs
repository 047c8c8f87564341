//! Where a square marker is, or a flat board of them, from their corners.
//!
//! A small square looks almost the same tilted either way about the line of sight. Both tilts are
//! worked out (Collins and Bartoli's IPPE, 2014) and refined, and the better fit is kept.

use nalgebra::{
    Isometry3, Matrix2, Matrix2x3, Matrix3, Matrix3x6, Matrix6, Point2, Rotation3, UnitQuaternion, Vector2,
    Vector3, Vector6,
};

use crate::detector::quad::Quad;
use crate::{Camera, Pixel};

/// Another orientation fits about as well if its χ² is within this of the best: 99% for two angles.
const RIVAL_CHI_SQUARED: f64 = 9.2;
/// Orientations farther apart than this many radians are different ones.
const DISTINCT_TILT: f64 = 0.1;
/// A fit has settled when a step takes off less than this share of its error.
const SETTLED: f64 = 1e-6;

/// A marker's place, as a camera sees it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MarkerPose {
    /// In the optical frame: x right, y down, z ahead. The marker's own x is to its right, y up and
    /// z out of its face, as in OpenCV.
    pub pose: Isometry3<f64>,
    /// Whether a clearly different orientation fits the corners about as well. The position holds.
    pub ambiguous: bool,
    /// Metres to its centre, seen from above a level camera.
    pub range: f64,
    /// Counter-clockwise from the optical axis.
    pub bearing: f64,
    /// The bearing of its leftmost corner.
    pub left_bearing: f64,
    /// The bearing of its rightmost corner.
    pub right_bearing: f64,
    /// In m².
    pub range_variance: f64,
    /// In rad².
    pub bearing_variance: f64,
}

/// A corner, in the plane of its marker or board, and where its ray reaches z = 1.
pub(crate) type Seen = (Vector3<f64>, Point2<f64>);

/// A pose, with how well it explains the corners.
struct Fit {
    pose: Isometry3<f64>,
    squared_error: f64,
    /// JᵀJ and Jᵀr, for a shift and then a turn.
    information: Matrix6<f64>,
    gradient: Vector6<f64>,
}

impl MarkerPose {
    /// From a marker `size` metres across, whose corners have a standard deviation of `noise` pixels.
    pub fn from_corners(corners: &[Pixel; 4], size: f64, camera: &Camera, noise: f64) -> Option<Self> {
        let (rays, places) = (rays(corners, camera)?, unit_corners());
        let seen: [Seen; 4] = std::array::from_fn(|corner| (places[corner], rays[corner]));
        Self::fitted(both_tilts(&rays)?, &seen, size, noise / camera.focal_length())
    }

    /// The better of what these poses lead to. Their lengths count in `size`, and `noise` is in radians.
    pub(crate) fn fitted(starts: [Isometry3<f64>; 2], seen: &[Seen], size: f64, noise: f64) -> Option<Self> {
        let [first, second] = starts.map(|pose| Fit::refined(pose, seen));
        let (best, rival) =
            if first.squared_error <= second.squared_error { (first, second) } else { (second, first) };

        // The coordinates beyond the six unknowns can show a worse noise than was stated.
        let variance = noise.powi(2).max(best.squared_error / (2 * seen.len() - 6) as f64);
        // Head-on, the corners say almost nothing of the tilt; it is still within a radian.
        let prior = Matrix6::from_diagonal(&Vector6::new(0.0, 0.0, 0.0, 1.0, 1.0, 1.0));
        let covariance = (best.information / variance + prior).try_inverse()?;
        let has_rival = rival.squared_error - best.squared_error < RIVAL_CHI_SQUARED * variance
            && rival.pose.rotation.angle_to(&best.pose.rotation) > DISTINCT_TILT;
        let tilt_is_loose =
            RIVAL_CHI_SQUARED * covariance.fixed_view::<3, 3>(3, 3).trace() > DISTINCT_TILT.powi(2);

        let at = best.pose.translation.vector;
        let range = at.x.hypot(at.z);
        let variance_along =
            |direction: Vector3<f64>| direction.dot(&(covariance.fixed_view::<3, 3>(0, 0) * direction));
        let bearings = seen.iter().map(|(_, ray)| -ray.x.atan());
        let found = Self {
            pose: Isometry3::from_parts((at * size).into(), best.pose.rotation),
            ambiguous: has_rival || tilt_is_loose,
            range: range * size,
            bearing: (-at.x).atan2(at.z),
            left_bearing: bearings.clone().fold(f64::MIN, f64::max),
            right_bearing: bearings.fold(f64::MAX, f64::min),
            range_variance: variance_along(Vector3::new(at.x, 0.0, at.z) / range) * size * size,
            bearing_variance: variance_along(Vector3::new(-at.z, 0.0, at.x) / (range * range)),
        };
        (at.z > 0.0 && (found.range + found.range_variance + found.bearing_variance).is_finite())
            .then_some(found)
    }
}

/// The corners of a marker one unit across, in its own frame.
pub(crate) fn unit_corners() -> [Vector3<f64>; 4] {
    [(-0.5, 0.5), (0.5, 0.5), (0.5, -0.5), (-0.5, -0.5)].map(|(x, y)| Vector3::new(x, y, 0.0))
}

pub(crate) fn rays(corners: &[Pixel; 4], camera: &Camera) -> Option<[Point2<f64>; 4]> {
    let [a, b, c, d] = corners.map(|corner| camera.ray(corner));
    Some([a?, b?, c?, d?])
}

/// The two poses of a unit marker that agree with the perspective map's slope at its centre.
pub(crate) fn both_tilts(rays: &[Point2<f64>; 4]) -> Option<[Isometry3<f64>; 2]> {
    let homography = Quad(*rays).homography()? * Matrix3::new(1.0, 0.0, 0.5, 0.0, -1.0, 0.5, 0.0, 0.0, 1.0);
    let towards = homography.column(2).normalize();
    // Seen by a camera that looks straight at it, the marker is merely scaled and foreshortened.
    let aim = Rotation3::rotation_between(&Vector3::z(), &towards)?;
    let aimed = aim.inverse() * homography;
    let slope: Matrix2<f64> = aimed.fixed_view::<2, 2>(0, 0) / aimed.m33;
    let gram = slope.transpose() * slope;
    let nearness = (gram.trace() / 2.0 + ((gram.m11 - gram.m22) / 2.0).hypot(gram.m12)).sqrt();
    let lost = Matrix2::identity() - gram / nearness.powi(2);
    let depths = Vector2::new(lost.m11.max(0.0).sqrt(), lost.m22.max(0.0).sqrt().copysign(lost.m12));
    Some([depths, -depths].map(|depths| {
        let [x, y] = [0, 1].map(|axis| (slope.column(axis) / nearness).push(depths[axis]));
        let rotation = aim * Rotation3::from_matrix_unchecked(Matrix3::from_columns(&[x, y, x.cross(&y)]));
        Isometry3::from_parts((towards / nearness).into(), rotation.into())
    }))
}

impl Fit {
    fn of(pose: Isometry3<f64>, seen: &[Seen]) -> Self {
        let mut fit =
            Self { pose, squared_error: 0.0, information: Matrix6::zeros(), gradient: Vector6::zeros() };
        for (corner, ray) in seen {
            let arm = pose.rotation * corner;
            let at = pose.translation.vector + arm;
            let error = ray.coords - at.xy() / at.z;
            let projection = Matrix2x3::new(1.0, 0.0, -at.x / at.z, 0.0, 1.0, -at.y / at.z) / at.z;
            let mut motion = Matrix3x6::identity();
            motion.fixed_columns_mut::<3>(3).copy_from(&-arm.cross_matrix());
            let slope = projection * motion;
            fit.squared_error += error.norm_squared();
            fit.information += slope.transpose() * slope;
            fit.gradient += slope.transpose() * error;
        }
        fit
    }

    /// Levenberg–Marquardt.
    fn refined(start: Isometry3<f64>, seen: &[Seen]) -> Self {
        let (mut best, mut damping) = (Self::of(start, seen), 1e-3);
        for _ in 0..12 {
            let damped = best.information + Matrix6::from_diagonal(&best.information.diagonal()) * damping;
            let Some(step) = damped.cholesky().map(|factors| factors.solve(&best.gradient)) else { break };
            let position = best.pose.translation.vector + step.fixed_rows::<3>(0);
            let rotation = UnitQuaternion::new(step.fixed_rows::<3>(3).into_owned()) * best.pose.rotation;
            match Self::of(Isometry3::from_parts(position.into(), rotation), seen) {
                tried if tried.squared_error < best.squared_error => {
                    let has_settled = tried.squared_error > (1.0 - SETTLED) * best.squared_error;
                    (best, damping) = (tried, damping / 10.0);
                    if has_settled && damping < 1e-3 {
                        break;
                    }
                }
                _ => damping *= 30.0,
            }
        }
        best
    }
}
