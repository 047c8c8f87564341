//! A lidar's scan, which behaviours and the safety rules get as a ring of narrow sonars.

use std::f64::consts::TAU;

use nalgebra::{Isometry3, Point3};

use crate::geometry::{Point, Pose, angle_of, wrap_angle};

/// A scan is cut into so many sectors round the robot's centre. The first looks straight ahead.
pub(crate) const SECTORS: usize = 36;
/// What lies this many metres within the robot's outline is the robot itself, such as a mast.
const OWN_BODY: f64 = 0.03;

/// The fields of a `sensor_msgs/LaserScan` that place its rays.
#[derive(Debug, Clone, Copy)]
pub struct Rays<'a> {
    /// The first ray's angle.
    pub angle_min: f32,
    /// From one ray to the next.
    pub angle_increment: f32,
    /// The shortest range and the longest that can be measured.
    pub limits: [f32; 2],
    /// In metres.
    pub ranges: &'a [f32],
}

impl Rays<'_> {
    /// Each ray's angle, and its range if it has an echo. Drivers write 0, NaN or +Inf for none,
    /// and −Inf for what is too near to measure (REP 117).
    pub fn echoes(&self) -> impl Iterator<Item = (f64, Option<f64>)> {
        let [shortest, longest] = self.limits;
        self.ranges.iter().enumerate().map(move |(index, &range)| {
            let is_measured =
                range > 0.0 && range.is_finite() && range >= shortest && (range <= longest || longest <= 0.0);
            let echo = if range == f32::NEG_INFINITY {
                Some(shortest.max(0.0))
            } else {
                is_measured.then_some(range)
            };
            (f64::from(self.angle_min) + f64::from(self.angle_increment) * index as f64, echo.map(f64::from))
        })
    }
}

/// What one sweep has found, seen from above.
#[derive(Debug, Clone, PartialEq)]
pub struct Scan {
    points: Vec<Point>,
    /// The sectors into which it looks.
    covered: [bool; SECTORS],
}

impl Scan {
    /// That of a lidar with this pose on the robot. With none, it is at the centre and faces ahead.
    pub fn new(rays: Rays, mounting: Option<Isometry3<f64>>) -> Self {
        let (mounting, mut scan) =
            (mounting.unwrap_or_default(), Self { points: vec![], covered: [false; SECTORS] });
        for (angle, range) in rays.echoes().filter(|(angle, _)| angle.is_finite()) {
            let ray = Point3::new(angle.cos(), angle.sin(), 0.0);
            scan.covered[sector_of(angle_of((mounting * ray.coords).xy()))] = true;
            scan.points.extend(range.map(|range| (mounting * (ray * range)).xy()));
        }
        scan
    }

    /// The same, less the echoes from a robot of this radius itself, with its points where they lie
    /// for a robot at `pose`.
    pub(super) fn placed(mut self, pose: Pose, radius: f64) -> Self {
        self.points.retain(|point| point.coords.norm() > radius - OWN_BODY);
        self.points.iter_mut().for_each(|point| *point = pose.to_world(*point));
        self
    }

    /// For each sector, the bearing of its nearest point, or else of its middle; and the range from the outline of a
    /// robot that is now at `pose`.
    pub(super) fn sectors(&self, pose: Pose, radius: f64) -> impl Iterator<Item = (f64, f64)> {
        let mut nearest: [(f64, f64); SECTORS] =
            std::array::from_fn(|index| (TAU * index as f64 / SECTORS as f64, f64::INFINITY));
        for towards in self.points.iter().map(|point| point - pose.position()) {
            let (bearing, range) = (angle_of(towards) - pose.yaw, (towards.norm() - radius).max(0.0));
            if range < nearest[sector_of(bearing)].1 {
                nearest[sector_of(bearing)] = (bearing, range);
            }
        }
        let sectors = nearest.into_iter().zip(self.covered).filter(|(_, is_covered)| *is_covered);
        sectors.map(|((bearing, range), _)| (wrap_angle(bearing), range))
    }
}

fn sector_of(bearing: f64) -> usize {
    ((bearing / TAU * SECTORS as f64).round() as i64).rem_euclid(SECTORS as i64) as usize
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, PI};

    use nalgebra::Vector3;

    use super::*;

    /// The sectors that have an echo, in degrees and millimetres, when only these rays of 360 have ranges.
    fn echoes(given: &[(usize, f32)], mounting: Option<Isometry3<f64>>, now_at: Pose) -> Vec<[i64; 2]> {
        let mut ranges = [f32::INFINITY; 360];
        given.iter().for_each(|&(index, range)| ranges[index] = range);
        let rays = Rays {
            angle_min: 0.0,
            angle_increment: 1_f32.to_radians(),
            limits: [0.05, 3.5],
            ranges: &ranges,
        };
        let scan = Scan::new(rays, mounting).placed(Pose::default(), 0.2);
        let heard = scan.sectors(now_at, 0.2).filter(|(_, range)| range.is_finite());
        heard
            .map(|(direction, range)| [direction.to_degrees(), range * 1e3].map(|value| value.round() as i64))
            .collect()
    }

    #[test]
    fn zeros_nan_ranges_beyond_the_limits_and_the_robots_own_mast_are_no_echoes() {
        let rays = [(0, 0.0), (10, f32::NAN), (20, 0.04), (30, 3.6), (40, 0.1), (90, 1.0)];
        assert_eq!(echoes(&rays, None, Pose::default()), [[90, 800]]);
    }

    #[test]
    fn a_lidar_may_face_backwards_or_hang_upside_down() {
        let backwards = Isometry3::new(Vector3::x() * -0.1, Vector3::z() * PI);
        assert_eq!(echoes(&[(180, 1.0)], Some(backwards), Pose::default()), [[0, 700]]);
        let hanging = Isometry3::rotation(Vector3::x() * PI);
        assert_eq!(echoes(&[(90, 1.0)], Some(hanging), Pose::default()), [[-90, 800]]);
    }

    #[test]
    fn echoes_stay_put_while_the_robot_moves_between_two_scans() {
        assert_eq!(echoes(&[(0, 1.0)], None, Pose::new(0.1, 0.0, FRAC_PI_2)), [[-90, 700]]);
    }

    #[test]
    fn a_lidar_that_looks_ahead_says_nothing_of_what_is_behind() {
        let rays = Rays { angle_min: -1.0, angle_increment: 0.02, limits: [0.1, 4.0], ranges: &[9.0; 101] };
        assert_eq!(Scan::new(rays, None).sectors(Pose::default(), 0.1).count(), 13);
    }
}
