//! A path with the fastest speeds that the limits allow along it.

use super::Limits;
use crate::geometry::{Point, Polyline, angle_of, mix};

/// One point of a [`Trajectory`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Waypoint {
    /// Where it is.
    pub position: Point,
    /// The direction of travel.
    pub heading: f64,
    /// Positive in a left bend, in 1/m.
    pub curvature: f64,
    /// In m/s.
    pub speed: f64,
    /// Metres from the first waypoint.
    pub distance: f64,
    /// Seconds from the first waypoint.
    pub time: f64,
}

/// Where to drive, and how fast. A closed one is a flying lap; an open one starts and ends at rest.
#[derive(Debug, Clone, PartialEq)]
pub struct Trajectory {
    pub(super) path: Polyline,
    waypoints: Vec<Waypoint>,
}

impl Trajectory {
    pub(super) fn new(path: Polyline, curvatures: &[f64], limits: &Limits) -> Self {
        let speeds = fastest_speeds(&path, curvatures, limits);
        let mut time = 0.0;
        let waypoint = |counted: isize| {
            let (index, before) = (path.index(counted), path.index(counted - 1));
            if counted > 0 {
                time += 2.0 * path.chord(counted - 1).norm() / (speeds[before] + speeds[index]);
            }
            Waypoint {
                position: path.points[index],
                heading: angle_of(path.tangent(counted)),
                curvature: curvatures[index],
                speed: speeds[index],
                distance: path.distance(counted, 0.0),
                time,
            }
        };
        let waypoints = (0..=path.segments() as isize).map(waypoint).collect();
        Self { path, waypoints }
    }

    /// From the start to the finish. On a closed one, the last is at the same place as the first.
    pub fn waypoints(&self) -> &[Waypoint] {
        &self.waypoints
    }

    /// Whether it is a lap.
    pub fn is_closed(&self) -> bool {
        self.path.closed
    }

    /// In metres.
    pub fn length(&self) -> f64 {
        self.path.length()
    }

    /// In seconds.
    pub fn duration(&self) -> f64 {
        self.waypoints[self.waypoints.len() - 1].time
    }

    /// Some value of the waypoints, at `distance` from the first.
    pub(super) fn at(&self, distance: f64, value: impl Fn(&Waypoint) -> f64) -> f64 {
        let (segment, share) = self.path.locate(distance);
        mix(value(&self.waypoints[segment]), value(&self.waypoints[segment + 1]), share)
    }
}

/// Each point's steady limit, lowered by one pass forwards for speeding up and one back for braking.
fn fastest_speeds(path: &Polyline, curvatures: &[f64], limits: &Limits) -> Vec<f64> {
    let mut speeds: Vec<f64> = curvatures.iter().map(|&curvature| limits.speed_on(curvature)).collect();
    let segments = path.segments();
    // Nothing can lower the slowest point of a lap, so the passes begin there.
    let slowest = (0..speeds.len()).min_by(|&a, &b| speeds[a].total_cmp(&speeds[b])).unwrap_or(0);
    let starts = if path.closed { [slowest; 2] } else { [0, segments] };
    if !path.closed {
        (speeds[0], speeds[segments]) = (0.0, 0.0);
    }
    for (start, way) in starts.into_iter().zip([1, -1]) {
        for counted in (0..segments as isize).map(|step| start as isize + way * step) {
            let (from, to) = (path.index(counted), path.index(counted + way));
            let spare = limits.spare_accel(speeds[from].powi(2) * curvatures[from]);
            let length = (path.points[to] - path.points[from]).norm();
            speeds[to] = speeds[to].min((speeds[from].powi(2) + 2.0 * spare * length).sqrt());
        }
    }
    speeds
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_takes_as_long_as_the_formula_says() {
        let path = Polyline::new(vec![Point::origin(), Point::new(10.0, 0.0)], false).resampled(1000);
        let trajectory = Trajectory::new(path, &[0.0; 1001], &Limits::default());
        assert!((trajectory.duration() - (10.0 / 1.5 + 1.5 / 2.5)).abs() < 1e-3);
    }

    #[test]
    fn the_tightest_limit_sets_the_speed_in_a_bend() {
        let speed = |limits: Limits| limits.speed_on(-2.5);
        assert_eq!(speed(Limits::default()), 1.0);
        assert_eq!(speed(Limits { max_wheel_speed: 1.0, ..Limits::default() }), 0.8);
        assert_eq!(speed(Limits { max_turn_rate: 1.0, ..Limits::default() }), 0.4);
    }
}
