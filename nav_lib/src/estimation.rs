//! The algebra of a Kalman filter, for Jacobians that are mostly zeros.

use nalgebra::{SMatrix, SVector};

/// One row of a Jacobian: the states that a number depends on, each with its slope.
pub(crate) type Jacobian<'a> = &'a [(usize, f64)];

/// A belief about `N` states.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gaussian<const N: usize> {
    pub mean: SVector<f64, N>,
    pub covariance: SMatrix<f64, N, N>,
}

/// How well a measurement fitted what was predicted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fit {
    pub mahalanobis_squared: f64,
    /// Of the innovation.
    pub variance: f64,
}

impl<const N: usize> Gaussian<N> {
    /// Every state is exactly 0.
    pub fn zero() -> Self {
        Self { mean: SVector::zeros(), covariance: SMatrix::zeros() }
    }

    /// Gives a state this mean and standard deviation, independently of all the others.
    pub fn reset(&mut self, state: usize, mean: f64, sigma: f64) {
        self.scale(state, 0.0);
        (self.mean[state], self.covariance[(state, state)]) = (mean, sigma * sigma);
    }

    pub fn variance(&self, state: usize) -> f64 {
        self.covariance[(state, state)].max(0.0)
    }

    pub fn variance_of(&self, jacobian: Jacobian) -> f64 {
        let terms = jacobian.iter().flat_map(|&(row, a)| {
            jacobian.iter().map(move |&(column, b)| a * b * self.covariance[(row, column)])
        });
        terms.sum::<f64>().max(0.0)
    }

    /// Carries the covariance through a step in which `state` gains a sum of other states.
    pub fn couple(&mut self, state: usize, jacobian: Jacobian) {
        for &(source, slope) in jacobian {
            for other in 0..N {
                self.covariance[(other, state)] += slope * self.covariance[(other, source)];
            }
            for other in 0..N {
                self.covariance[(state, other)] += slope * self.covariance[(source, other)];
            }
        }
    }

    /// Carries the covariance through a step that multiplies `state` by `factor`.
    pub fn scale(&mut self, state: usize, factor: f64) {
        self.covariance.row_mut(state).scale_mut(factor);
        self.covariance.column_mut(state).scale_mut(factor);
    }

    /// Adds process noise of this variance along `direction`.
    pub fn add_noise(&mut self, direction: Jacobian, variance: f64) {
        for &(row, a) in direction {
            for &(column, b) in direction {
                self.covariance[(row, column)] += a * b * variance;
            }
        }
    }

    /// How a measurement with this innovation and variance of noise would fit.
    pub fn fit(&self, jacobian: Jacobian, innovation: f64, noise: f64) -> Fit {
        let variance = self.variance_of(jacobian) + noise;
        Fit { mahalanobis_squared: innovation * innovation / variance, variance }
    }

    /// Takes a measurement, and says how it fitted.
    pub fn update(&mut self, jacobian: Jacobian, innovation: f64, noise: f64) -> Fit {
        let fit = self.fit(jacobian, innovation, noise);
        let cross: SVector<f64, N> =
            jacobian.iter().map(|&(state, slope)| self.covariance.column(state) * slope).sum();
        self.mean += cross * (innovation / fit.variance);
        // Scaled alike on both sides, so that the covariance stays exactly symmetric.
        let root = cross / fit.variance.sqrt();
        self.covariance.ger(-1.0, &root, &root, 1.0);
        fit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn measuring_a_position_teaches_the_speed() {
        let mut belief = Gaussian::<2>::zero();
        belief.reset(1, 0.0, 1.0);
        belief.couple(0, &[(1, 2.0)]);
        assert_eq!(belief.covariance, SMatrix::<f64, 2, 2>::new(4.0, 2.0, 2.0, 1.0));

        let fit = belief.update(&[(0, 1.0)], 4.0, 4.0);
        assert_eq!((fit.mahalanobis_squared, fit.variance), (2.0, 8.0));
        assert_eq!(belief.mean, SVector::from([2.0, 1.0]));
        assert!((belief.variance(1) - 0.5).abs() < 1e-12);
    }
}
