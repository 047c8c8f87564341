//! Calibrates a magnetometer from its readings as it is turned about.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use nalgebra::{DMatrix, Matrix3, Vector3};
use serde::Serialize;

use super::IronCalibration;
use super::ellipsoid;
use super::screening::is_sane;
use crate::estimation::{median, quantile};

/// A sweep is thinned on a grid with this many cells across it.
const GRID: f64 = 50.0;
const FEWEST_POINTS: usize = 16;
/// A sweep that is thinner than this share of its width is a level turn.
const FLAT: f64 = 0.15;
/// The cosine of 25°.
const NEAR_AXIS: f64 = 0.9;
/// Nine in ten corrected magnitudes must be within this share of their median. A turn by hand is.
const LARGEST_RESIDUAL: f64 = 0.22;
/// Points too few to fill half of the sphere's cells will do if they fit this well, and hold it this firmly.
const CLEAN_RESIDUAL: f64 = 0.03;
const LEAST_FIRMNESS: f64 = 0.002;
/// A reading is a glitch if its residual is this many times the median, which is over 5σ, and is not clean.
const GLITCH: f64 = 8.0;

/// How the sensor was moved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sweep {
    /// Turned every way. The calibration holds at any tilt.
    Sphere,
    /// Turned about one axis. The calibration holds while the robot stays level.
    LevelTurn,
}

/// Why a sweep gives no calibration.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SweepError {
    /// Too few readings differ.
    #[error(
        "the coverage is too poor: only {0} readings differ; turn the robot slowly through a whole circle"
    )]
    TooFew(usize),
    /// Only this share of the directions was visited.
    #[error(
        "the coverage is too poor: the readings reach {:.0}% of the directions; \
         turn the robot through a whole level circle, or turn it over every way",
        100.0 * .0
    )]
    PoorCoverage(f64),
    /// The readings lie on no ellipsoid and no ellipse.
    #[error(
        "the coverage is too poor, or the field changed: the readings lie on no sphere and no circle; \
         turn the robot through a whole circle on one spot, away from iron"
    )]
    NoShape,
}

/// A calibration, and how well its sweep supports it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct IronFit {
    /// The correction. It keeps the readings' unit and volume.
    pub calibration: IronCalibration,
    /// What the sweep was found to be.
    pub sweep: Sweep,
    /// The share of the sphere's, or the circle's, directions that was visited.
    pub coverage: f64,
    /// The corrected field's mean magnitude; for a level turn, that of its level part.
    pub strength: f64,
    /// That magnitude's standard deviation over its mean, before and after correction.
    pub spread: [f64; 2],
    /// How many readings lie far off the fit. They count in neither the strength nor the spread.
    pub glitches: usize,
    /// How far a level turn strays from its plane, as a share of its radius. It is 0 for a sphere.
    pub wobble: f64,
}

impl IronFit {
    /// Fits readings of one steady field, in any unit. Those that are all zeros or not finite are left out.
    pub fn new(readings: &[Vector3<f64>]) -> Result<Self, SweepError> {
        let is_sound = |reading: &&Vector3<f64>| is_sane(reading.as_slice()) && **reading != Vector3::zeros();
        let readings: Vec<Vector3<f64>> = readings.iter().filter(is_sound).copied().collect();
        let points = thinned(&readings);
        if points.len() < FEWEST_POINTS {
            return Err(SweepError::TooFew(points.len()));
        }
        let (_, _, thickness) = plane(&points);
        let level = || Self::level_turn(&readings, &points, normal_despite_glitches(&points));
        if thickness < FLAT {
            return level();
        }
        // A turn on a bumpy floor is thick, yet no sphere.
        Self::sphere(&readings, &points).or_else(|fault| level().map_err(|_| fault))
    }

    fn sphere(readings: &[Vector3<f64>], points: &[Vector3<f64>]) -> Result<Self, SweepError> {
        let (offset, matrix) = ellipsoid::fit(points).ok_or(SweepError::NoShape)?;
        Self::judged(IronCalibration { offset, matrix }, Sweep::Sphere, Matrix3::identity(), readings, points)
    }

    fn level_turn(
        readings: &[Vector3<f64>],
        points: &[Vector3<f64>],
        normal: Vector3<f64>,
    ) -> Result<Self, SweepError> {
        // Soft iron tilts the circle a little, so a sensor's axis that is near its normal is the true vertical.
        let vertical = if normal.amax() > NEAR_AXIS { Vector3::ith(normal.iamax(), 1.0) } else { normal };
        let across = Vector3::ith(vertical.iamin(), 1.0).cross(&vertical).normalize();
        let to_level = Matrix3::from_columns(&[across, vertical.cross(&across), vertical]).transpose();
        let flat: Vec<_> = points.iter().map(|point| (to_level * point).xy()).collect();
        let (centre, stretch) = ellipsoid::fit(&flat).ok_or(SweepError::NoShape)?;

        // The vertical offset cannot be told from the Earth's field. Only its swing with heading is removed.
        let (mut matrix, normal) = (stretch.to_homogeneous(), to_level * normal);
        matrix.set_row(2, &(normal / normal.z).transpose());
        let calibration = IronCalibration {
            offset: to_level.transpose() * centre.push(0.0),
            matrix: to_level.transpose() * matrix * to_level,
        };
        let level_part = Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, 0.0)) * to_level;
        Self::judged(calibration, Sweep::LevelTurn, level_part, readings, points)
    }

    /// `view` takes a field to the part of it that the sweep has turned.
    fn judged(
        calibration: IronCalibration,
        sweep: Sweep,
        view: Matrix3<f64>,
        readings: &[Vector3<f64>],
        points: &[Vector3<f64>],
    ) -> Result<Self, SweepError> {
        let corrected = |raw: &Vector3<f64>| view * calibration.correct(*raw);
        let radius = median(points.iter().map(|point| corrected(point).norm()));
        let residual = |raw: &Vector3<f64>| (corrected(raw).norm() / radius - 1.0).abs();
        let worst = quantile(points.iter().map(residual), 0.9);
        if worst > LARGEST_RESIDUAL {
            return Err(SweepError::NoShape);
        }
        let usual = median(points.iter().map(residual)).max(median(readings.iter().map(residual)));
        let fits = |raw: &&Vector3<f64>| residual(raw) <= (GLITCH * usual).max(CLEAN_RESIDUAL);
        let (kept, points): (Vec<_>, Vec<_>) =
            (readings.iter().filter(fits).collect(), points.iter().filter(fits).collect());
        let fields: Vec<Vector3<f64>> = points.iter().map(|point| corrected(point)).collect();

        let (coverage, needed) = match sweep {
            Sweep::Sphere if worst < CLEAN_RESIDUAL && firmness(&fields) > LEAST_FIRMNESS => {
                (share_of_sphere(&fields), 0.0)
            }
            Sweep::Sphere => (share_of_sphere(&fields), 0.5),
            Sweep::LevelTurn => (share_of_circle(&fields), 0.85),
        };
        if coverage < needed {
            return Err(SweepError::PoorCoverage(coverage));
        }
        let (strength, after) = mean_and_spread(kept.iter().map(|raw| corrected(raw).norm()));
        let (_, before) = mean_and_spread(kept.iter().map(|raw| (view * *raw).norm()));
        let unturned = Matrix3::identity() - view.transpose() * view;
        let heights = || points.iter().map(|point| unturned * calibration.correct(**point));
        let middle = Vector3::from_fn(|axis, _| median(heights().map(|height| height[axis])));
        let wobble = quantile(heights().map(|height| (height - middle).norm()), 0.9) / radius;
        let glitches = readings.len() - kept.len();
        Ok(Self { calibration, sweep, coverage, strength, spread: [before, after], glitches, wobble })
    }
}

/// The points' mean, the normal of their plane, and their thickness as a share of their width.
fn plane(points: &[Vector3<f64>]) -> (Vector3<f64>, Vector3<f64>, f64) {
    let mean = points.iter().sum::<Vector3<f64>>() / points.len() as f64;
    let scatter =
        points.iter().map(|point| (point - mean) * (point - mean).transpose()).sum::<Matrix3<f64>>();
    let axes = scatter.symmetric_eigen();
    let thickness = (axes.eigenvalues.min().max(0.0) / axes.eigenvalues.max()).sqrt();
    (mean, axes.eigenvectors.column(axes.eigenvalues.imin()).into(), thickness)
}

/// The plane is fitted again and again, to the points that lie near the last one.
fn normal_despite_glitches(points: &[Vector3<f64>]) -> Vector3<f64> {
    let (_, normal, _) = (0..6).fold(plane(points), |(mean, normal, _), _| {
        let height = |point: &Vector3<f64>| (point - mean).dot(&normal).abs();
        let most = 3.0 * median(points.iter().map(height));
        plane(&points.iter().copied().filter(|point| height(point) <= most).collect::<Vec<_>>())
    });
    normal
}

/// How well these directions fix the least certain of an ellipsoid's nine terms: 1/15 for a whole
/// sphere, and 0 where two ellipsoids fit alike, as they do any two rings.
fn firmness(fields: &[Vector3<f64>]) -> f64 {
    let terms = fields.iter().flat_map(|field| {
        let [x, y, z] = field.normalize().into();
        [x, y, z, x * y, y * z, z * x, x * x, y * y, z * z]
    });
    let terms = DMatrix::from_iterator(9, fields.len(), terms);
    (&terms * terms.transpose()).symmetric_eigen().eigenvalues.min() / fields.len() as f64
}

/// Counted in 48 cells of equal area: bands of equal height, each in eight sectors.
fn share_of_sphere(fields: &[Vector3<f64>]) -> f64 {
    let index = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
    let cell = |field: &Vector3<f64>| {
        (index(field.y.atan2(field.x) / TAU + 0.5, 8), index(field.z / field.norm() / 2.0 + 0.5, 6))
    };
    fields.iter().map(cell).collect::<BTreeSet<_>>().len() as f64 / 48.0
}

/// All but the widest gap.
fn share_of_circle(fields: &[Vector3<f64>]) -> f64 {
    let mut angles: Vec<f64> = fields.iter().map(|field| field.y.atan2(field.x)).collect();
    angles.sort_by(f64::total_cmp);
    angles.extend(angles.first().map(|first| first + TAU));
    1.0 - angles.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max) / TAU
}

/// The mean reading in each cell of a grid, so that a long pause weighs no more than a quick turn.
/// Glitches far outside the rest are dropped.
fn thinned(readings: &[Vector3<f64>]) -> Vec<Vector3<f64>> {
    let bounds = |share: f64| {
        Vector3::from_fn(|axis, _| quantile(readings.iter().map(|reading| reading[axis]), share))
    };
    let (low, high) = (bounds(0.02), bounds(0.98));
    let (middle, width) = ((low + high) / 2.0, (high - low).max());
    let mut cells: BTreeMap<[i64; 3], (Vector3<f64>, f64)> = BTreeMap::new();
    for reading in readings.iter().filter(|reading| (*reading - middle).amax() <= 1.5 * width) {
        let (sum, count) =
            cells.entry((reading - low).map(|part| (part / width * GRID) as i64).into()).or_default();
        (*sum, *count) = (*sum + reading, *count + 1.0);
    }
    cells.into_values().map(|(sum, count)| sum / count).collect()
}

fn mean_and_spread(values: impl ExactSizeIterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.clone().sum::<f64>() / count;
    (mean, (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt() / mean)
}
