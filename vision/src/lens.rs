//! How a lens bends rays.

use nalgebra::{Matrix2, Matrix3, Rotation3, Vector2, Vector3};

use crate::VisionError;
use crate::error::require;

/// How a lens bends rays, with coefficients in OpenCV's order.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4, τx, τy. `plumb_bob` uses the first five.
    Rational([f64; 14]),
    /// A fisheye: k1 to k4.
    Equidistant([f64; 4]),
}

impl Lens {
    /// One that bends nothing.
    pub const IDEAL: Self = Self::Rational([0.0; 14]);

    /// From ROS's name for a model. The count of coefficients decides between `plumb_bob` and
    /// `rational_polynomial`, as it does in OpenCV, because real files mislabel them.
    pub fn new(model: &str, coefficients: &[f64]) -> Result<Self, VisionError> {
        fn padded<const N: usize>(model: &str, given: &[f64]) -> Result<[f64; N], VisionError> {
            require!(
                given.iter().all(|value| value.abs() < 1e6)
                    && given.iter().skip(N).all(|&value| value == 0.0),
                "the `{model}` lens takes up to {N} finite coefficients; calibrate the camera again"
            );
            Ok(std::array::from_fn(|index| given.get(index).copied().unwrap_or_default()))
        }
        match Self::ros_name(model)? {
            name @ "equidistant" => Ok(Self::Equidistant(padded(name, coefficients)?)),
            name => Ok(Self::Rational(padded(name, coefficients)?)),
        }
    }

    /// `plumb_bob` or `equidistant`, for a model as any tool names it.
    pub(crate) fn ros_name(model: &str) -> Result<&'static str, VisionError> {
        match model.to_lowercase().replace([' ', '_', '-'], "").as_str() {
            "" | "none" | "plumbbob" | "rationalpolynomial" | "rational" | "radtan" | "radialtangential"
            | "brownconrady" | "pinhole" | "pinholeradtan" | "opencv" => Ok("plumb_bob"),
            "equidistant" | "equi" | "pinholeequi" | "fisheye" | "opencvfisheye" | "kannalabrandt"
            | "kannalabrandt4" | "kannalabrandt8" | "kb4" => Ok("equidistant"),
            _ => Err(VisionError::Input(rufa_files::unknown_name(
                "distortion model",
                &format!("{model:.40}"),
                &["plumb_bob", "rational_polynomial", "equidistant"],
            ))),
        }
    }

    pub(crate) fn bend(&self, ray: Vector2<f64>) -> Vector2<f64> {
        let (x, y, r2) = (ray.x, ray.y, ray.norm_squared());
        let series = |terms: &[f64], square: f64| {
            1.0 + terms.iter().rev().fold(0.0, |sum, term| (sum + term) * square)
        };
        match *self {
            Self::Rational([k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4, tau_x, tau_y]) => {
                let tangential = Vector2::new(
                    2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
                    2.0 * p2 * x * y + p1 * (r2 + 2.0 * y * y),
                );
                let prism = Vector2::new(s1 + s2 * r2, s3 + s4 * r2) * r2;
                let bent = ray * series(&[k1, k2, k3], r2) / series(&[k4, k5, k6], r2) + tangential + prism;
                if [tau_x, tau_y] == [0.0; 2] { bent } else { on_tilted_sensor(bent, tau_x, tau_y) }
            }
            Self::Equidistant(_) if r2 < 1e-18 => ray,
            Self::Equidistant(terms) => {
                let angle = r2.sqrt().atan();
                ray * angle * series(&terms, angle * angle) / r2.sqrt()
            }
        }
    }

    /// Newton's method. A polynomial fitted near the centre may reach no ray at all in a corner.
    pub(crate) fn straighten(&self, bent: Vector2<f64>) -> Option<Vector2<f64>> {
        const STEP: f64 = 1e-6;
        let mut ray = bent;
        for _ in 0..30 {
            let now = self.bend(ray);
            if (now - bent).norm() < 1e-10 {
                return Some(ray);
            }
            let slope = [Vector2::x(), Vector2::y()].map(|axis| (self.bend(ray + axis * STEP) - now) / STEP);
            let slope = Some(Matrix2::from_columns(&slope)).filter(|slope| slope.determinant() > 0.0)?;
            ray -= slope.try_inverse()? * (now - bent);
        }
        None
    }
}

/// Where a ray meets a sensor that is tilted about x and then y, as in OpenCV's model.
fn on_tilted_sensor(ray: Vector2<f64>, tau_x: f64, tau_y: f64) -> Vector2<f64> {
    let turn = Rotation3::new(Vector3::y() * -tau_y) * Rotation3::new(Vector3::x() * -tau_x);
    let axis = turn * Vector3::z();
    let at = Matrix3::new(axis.z, 0.0, -axis.x, 0.0, axis.z, -axis.y, 0.0, 0.0, 1.0) * (turn * ray.push(1.0));
    at.xy() / at.z
}
