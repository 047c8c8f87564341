//! Fits an ellipsoid to points; in two dimensions, an ellipse.

use nalgebra::{DMatrix, DVector, SMatrix, SVector};

use crate::estimation::median;

/// No robot's iron stretches one axis this many times more than another; a bad fit does.
const LONGEST_AXIS: f64 = 3.0;
const ROUNDS: usize = 8;

/// The centre, and the symmetric matrix of determinant 1 that makes the ellipsoid a sphere.
pub(super) fn fit<const D: usize>(
    points: &[SVector<f64, D>],
) -> Option<(SVector<f64, D>, SMatrix<f64, D, D>)> {
    let mean = points.iter().sum::<SVector<f64, D>>() / points.len() as f64;
    let size = median(points.iter().map(|point| (point - mean).norm()));
    let points: Vec<SVector<f64, D>> = points.iter().map(|point| (point - mean) / size).collect();

    // It is pᵀQp + bᵀp = 1: the mean lies inside, so the constant is not 0.
    let pairs: Vec<(usize, usize)> =
        (0..D).flat_map(|row| (row..D).map(move |column| (row, column))).collect();
    let terms = DMatrix::from_fn(points.len(), pairs.len() + D, |point, term| match pairs.get(term) {
        Some(&(row, column)) => points[point][row] * points[point][column],
        None => points[point][term - pairs.len()],
    });
    let solution =
        solve_robustly(&terms, points.iter().map(|point| point.norm_squared().max(1.0).powi(-4)).collect())?;
    let mut shape = DMatrix::zeros(D, D);
    for (&(row, column), value) in pairs.iter().zip(solution.iter()) {
        shape[(row, column)] += value / 2.0;
        shape[(column, row)] += value / 2.0;
    }
    let centre = shape.clone().cholesky()?.solve(&(solution.rows(pairs.len(), D) / -2.0));

    let mut axes = shape.symmetric_eigen();
    axes.eigenvalues = axes.eigenvalues.map(f64::sqrt);
    axes.eigenvalues /= axes.eigenvalues.product().powf(1.0 / D as f64);
    (axes.eigenvalues.max() < LONGEST_AXIS * axes.eigenvalues.min()).then(|| {
        (
            mean + SVector::from_column_slice(centre.as_slice()) * size,
            SMatrix::from_column_slice(axes.recompose().as_slice()),
        )
    })
}

/// Solves `terms` × x = 1 by least squares, with less and less weight on the rows that fit badly.
fn solve_robustly(terms: &DMatrix<f64>, mut weights: Vec<f64>) -> Option<DVector<f64>> {
    let mut solution = None;
    for _ in 0..ROUNDS {
        let weighted =
            DMatrix::from_fn(terms.ncols(), terms.nrows(), |term, row| terms[(row, term)] * weights[row]);
        let found = (&weighted * terms).cholesky()?.solve(&weighted.column_sum());
        let residuals = (terms * &found).add_scalar(-1.0).abs();
        let scale = (4.0 * median(residuals.iter().copied())).max(1e-9);
        weights = residuals.iter().map(|residual| (1.0 + (residual / scale).powi(2)).powi(-2)).collect();
        solution = Some(found);
    }
    solution.filter(|solution| solution.iter().all(|value| value.is_finite()))
}
