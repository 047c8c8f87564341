//! What every method's state estimate is made of: odometry's steps, and one Kalman filter.

mod kalman;
mod odometer;

pub(crate) use kalman::{Fit, Gaussian, Measurement};
pub(crate) use odometer::{MAX_SPEED, Odometer, Step};

/// The value below which `share` of `values` lie; NaN if there are none.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let place = share * values.len().saturating_sub(1) as f64;
    match (values.get(place.floor() as usize), values.get(place.ceil() as usize)) {
        (Some(low), Some(high)) => low + (high - low) * place.fract(),
        _ => f64::NAN,
    }
}

/// The middle of `values`; NaN if there are none.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}
