//! Range finders, on `sonar/<place>`.

use std::f64::consts::{FRAC_PI_2, PI};

use nav_lib::geometry::wrap_angle;
use nav_lib::robot::Rays;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

/// A scan that stands in for a sonar is read within this many radians of its axis.
const HALF_CONE: f64 = 0.3;

/// Where the sonar in each place points, counter-clockwise from straight ahead. A place that is
/// not named, and whose topic is silent from the start, has no sonar.
#[derive(Debug, Clone, SmartDefault, Serialize, Deserialize)]
pub struct SonarDirections {
    front: f64,
    #[default(0.6)]
    front_left: f64,
    #[default(-0.6)]
    front_right: f64,
    #[default(FRAC_PI_2)]
    left: f64,
    #[default(-FRAC_PI_2)]
    right: f64,
    #[default(PI)]
    rear: f64,
}

impl SonarDirections {
    /// Each place's name and direction.
    pub fn places(&self) -> [(&'static str, f64); 6] {
        let Self { front, front_left, front_right, left, right, rear } = *self;
        [
            ("front_right", front_right),
            ("front", front),
            ("front_left", front_left),
            ("left", left),
            ("right", right),
            ("rear", rear),
        ]
    }

    /// The index and the direction of each sonar whose parameter `is_given`. A file that gives all
    /// six is a dump of the defaults, and says nothing of what is fitted.
    pub(super) fn required(&self, is_given: impl Fn(&str) -> bool) -> Vec<(usize, f64)> {
        let places = self.places().into_iter().enumerate();
        let named = places.filter(|(_, (place, _))| is_given(&format!("sonars.{place}")));
        let named: Vec<(usize, f64)> = named.map(|(index, (_, direction))| (index, direction)).collect();
        if named.len() == self.places().len() { vec![] } else { named }
    }

    /// The name of the place that points nearest to `direction`.
    pub fn nearest_place(&self, direction: f64) -> &'static str {
        let off = |place: &(&str, f64)| wrap_angle(place.1 - direction).abs();
        self.places().into_iter().min_by(|a, b| off(a).total_cmp(&off(b))).map_or("front", |(name, _)| name)
    }
}

/// Gazebo's bridge has no `Range`, so a narrow scan stands in.
pub(super) fn nearest_ray(rays: Rays) -> f64 {
    if rays.ranges.iter().all(|range| range.is_nan()) {
        return f64::NAN;
    }
    let ahead = rays.echoes().filter(|(angle, _)| wrap_angle(*angle).abs() <= HALF_CONE);
    // What is too near to measure may be touching.
    let range = |echo: f64| if echo <= f64::from(rays.limits[0]) { 0.0 } else { echo };
    ahead.filter_map(|(_, echo)| echo.map(range)).fold(f64::INFINITY, f64::min)
}

/// By REP 117, −Inf is too near to measure, +Inf is nothing in reach, and NaN is a fault.
pub(super) fn metres(range: f32, max_range: f32) -> f64 {
    match range {
        _ if range < 0.0 => 0.0,
        _ if max_range > 0.0 && range >= max_range => f64::INFINITY,
        _ => range.into(),
    }
}
