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

impl Fit {
    /// The logarithm of the measurement's probability density.
    pub fn log_density(&self) -> f64 {
        -(self.mahalanobis_squared + (std::f64::consts::TAU * self.variance).ln()) / 2.0
    }
}

/// One of several numbers that are measured together, each with noise of its own.
pub(crate) struct Measurement<'a> {
    pub jacobian: Jacobian<'a>,
    /// What was read, less what was predicted.
    pub innovation: f64,
    /// A variance.
    pub noise: f64,
}

impl<const N: usize> Gaussian<N> {
    /// Every state is exactly 0.
    pub fn zero() -> Self {
        Self { mean: SVector::zeros(), covariance: SMatrix::zeros() }
    }

    /// Each entry is a state, its mean and its standard deviation. The others are exactly 0.
    pub fn new(states: &[(usize, f64, f64)]) -> Self {
        let mut belief = Self::zero();
        states.iter().for_each(|&(state, mean, sigma)| belief.reset(state, mean, sigma));
        belief
    }

    /// The one belief that has the mean and the covariance of these, each with its weight.
    pub fn mixture(parts: &[(f64, Self)]) -> Self {
        let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
        let mean: SVector<f64, N> = parts.iter().map(|(weight, part)| part.mean * (weight / total)).sum();
        let moment = |part: &Self| part.covariance + (part.mean - mean) * (part.mean - mean).transpose();
        Self { mean, covariance: parts.iter().map(|(weight, part)| moment(part) * (weight / total)).sum() }
    }

    /// Gives a state this mean and standard deviation, independently of all the others.
    pub fn reset(&mut self, state: usize, mean: f64, sigma: f64) {
        self.scale(state, 0.0);
        (self.mean[state], self.covariance[(state, state)]) = (mean, sigma * sigma);
    }

    pub fn variance(&self, state: usize) -> f64 {
        self.covariance[(state, state)].max(0.0)
    }

    pub fn mean_of(&self, jacobian: Jacobian) -> f64 {
        jacobian.iter().map(|&(state, slope)| slope * self.mean[state]).sum()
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

    /// As [`Gaussian::couple`], where several states each gain their share of the sum, and are no part of it.
    pub fn couple_along<const M: usize>(&mut self, direction: Jacobian, jacobian: [(usize, f64); M]) {
        for &(state, share) in direction {
            self.couple(state, &jacobian.map(|(source, slope)| (source, slope * share)));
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

    /// The belief after all of `measurements`, and their joint squared Mahalanobis distance.
    pub fn updated(&self, measurements: &[Measurement]) -> (Self, f64) {
        let (mut belief, mut distance) = (*self, 0.0);
        for &Measurement { jacobian, innovation, noise } in measurements {
            let explained = belief.mean_of(jacobian) - self.mean_of(jacobian);
            distance += belief.update(jacobian, innovation - explained, noise).mahalanobis_squared;
        }
        (belief, distance)
    }

    /// Takes a measurement that no Jacobian describes. Of `rows` times the states, with any noise of the
    /// measurement's own added, the belief was `prior`, and is now known to be `posterior`.
    pub fn revise<const M: usize>(
        &mut self,
        rows: &SMatrix<f64, M, N>,
        prior: &Gaussian<M>,
        posterior: &Gaussian<M>,
    ) {
        let Some(information) = prior.covariance.try_inverse() else { return };
        let gain = self.covariance * rows.transpose() * information;
        let change = gain * (posterior.covariance - prior.covariance) * gain.transpose();
        self.mean += gain * (posterior.mean - prior.mean);
        self.covariance += (change + change.transpose()) / 2.0;
    }

    /// Schmidt's update: the first `HELD` states are left as they are, and the covariance stays true to that.
    pub fn update_holding<const HELD: usize>(&mut self, jacobian: Jacobian, innovation: f64, noise: f64) {
        let before = *self;
        self.update(jacobian, innovation, noise);
        self.mean.fixed_rows_mut::<HELD>(0).copy_from(&before.mean.fixed_rows::<HELD>(0));
        self.covariance.fixed_view_mut::<HELD, HELD>(0, 0).copy_from(&before.covariance.fixed_view(0, 0));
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

    #[test]
    fn two_readings_at_once_have_their_joint_distance() {
        let reading = |innovation| Measurement { jacobian: &[(0, 1.0)], innovation, noise: 1.0 };
        // The innovations' covariance is [[2, 1], [1, 2]].
        let (belief, distance) = Gaussian::<1>::new(&[(0, 5.0, 1.0)]).updated(&[reading(3.0), reading(-3.0)]);
        assert!((distance - 18.0).abs() < 1e-12 && (belief.mean[0] - 5.0).abs() < 1e-12);
    }

    #[test]
    fn a_held_state_stays_and_a_mixture_spans_its_parts() {
        let mut belief = Gaussian::<2>::new(&[(1, 0.0, 1.0)]);
        belief.couple(0, &[(1, 1.0)]);
        belief.update_holding::<1>(&[(1, 1.0)], 2.0, 1.0);
        assert_eq!((belief.mean, belief.variance(0)), ([0.0, 1.0].into(), 1.0));

        let at = |mean| Gaussian::<1>::new(&[(0, mean, 1.0)]);
        let mixture = Gaussian::mixture(&[(3.0, at(-2.0)), (3.0, at(2.0))]);
        assert_eq!((mixture.mean[0], mixture.variance(0)), (0.0, 5.0));
    }
}
