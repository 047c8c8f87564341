//! How far a robot's senses and wheels are from ideal.

use nav_lib::random::{Random, gaussian};

/// The sizes of a kind of robot's faults. The default is ideal. Each σ is a standard deviation.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Faults {
    /// The share of sightings that are missed.
    pub missed: f64,
    /// The share of sightings that have another id.
    pub wrong_id: f64,
    /// σ of a sighting's range, as a share of it.
    pub range_noise: f64,
    /// σ of a sighting's bearing, in radians.
    pub bearing_noise: f64,
    /// σ of each robot's fixed compass error, in radians.
    pub compass_bias: f64,
    /// σ of each compass reading, in radians.
    pub compass_noise: f64,
    /// σ of the share by which each robot's odometry misjudges its wheels' size.
    pub wheel_scale: f64,
    /// σ of the share by which each robot's right wheel outruns its left.
    pub wheel_mismatch: f64,
    /// σ of each wheel's slip on each tick, as a share of its travel. The encoders do not see it.
    pub wheel_slip: f64,
    /// σ of each robot's gyro drift, in rad/s.
    pub gyro_drift: f64,
    /// σ of each gyro reading, in rad/s.
    pub gyro_noise: f64,
    /// σ of a sonar's range, in metres.
    pub sonar_noise: f64,
    /// The share of pings whose echo is lost.
    pub sonar_dropout: f64,
    /// A smooth wall gives no echo when sound meets it at less than this angle, in radians.
    pub sonar_grazing: f64,
    /// σ of the share by which each robot's odometry misjudges the distance between its wheels.
    pub wheel_track: f64,
    /// The time constant with which the wheels follow a command, in seconds.
    pub wheel_lag: f64,
    /// Whether the wheels spin when the robot is held, and do not stall.
    pub wheels_spin: bool,
    /// The iron that each robot's calibration has left, as a share of the field. Only a
    /// building's field is measured with it.
    pub hard_iron: f64,
}

/// One robot's own fixed errors, which its behaviour is never told.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Errors {
    /// Added to every compass reading, in radians.
    pub compass_bias: f64,
    /// The share by which odometry overstates travel.
    pub wheel_scale: f64,
    /// The share by which the right wheel outruns the left.
    pub wheel_mismatch: f64,
    /// Added to every gyro reading, in rad/s.
    pub gyro_drift: f64,
    /// The share by which the wheels are farther apart than odometry takes them to be.
    pub wheel_track: f64,
    /// Added to the magnetic field ahead and to the left, in tesla.
    pub hard_iron: [f64; 2],
}

impl Faults {
    /// With every chance and every σ this many times as large, and sonars that lose smooth walls at a slant.
    #[doc(hidden)]
    pub fn among_smooth_walls(mut self, noise: f64) -> Self {
        let sights = [&mut self.missed, &mut self.wrong_id, &mut self.range_noise, &mut self.bearing_noise];
        let wheels =
            [&mut self.wheel_scale, &mut self.wheel_mismatch, &mut self.wheel_slip, &mut self.wheel_track];
        let headings =
            [&mut self.compass_bias, &mut self.compass_noise, &mut self.gyro_drift, &mut self.gyro_noise];
        let sonars = [&mut self.sonar_noise, &mut self.sonar_dropout];
        [sights, wheels, headings].into_iter().flatten().chain(sonars).for_each(|size| *size *= noise);
        Self { sonar_grazing: crate::specular::SMOOTH_WALL_GRAZING, ..self }
    }

    /// Draws one robot's errors.
    pub(crate) fn draw(&self, random: &mut Random) -> Errors {
        Errors {
            compass_bias: gaussian(random, self.compass_bias),
            // An encoder that counts backwards is a wiring fault, not an error of scale.
            wheel_scale: gaussian(random, self.wheel_scale).max(-0.9),
            wheel_mismatch: gaussian(random, self.wheel_mismatch),
            gyro_drift: gaussian(random, self.gyro_drift),
            wheel_track: gaussian(random, self.wheel_track).max(-0.9),
            hard_iron: crate::magnetism::hard_iron(self.hard_iron, random),
        }
    }
}
