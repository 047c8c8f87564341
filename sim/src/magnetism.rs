//! The magnetic field that a compass measures.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;
use nav_lib::geometry::{Point, Vector, rotate};
use nav_lib::random::{Random, gaussian, uniform};

/// The level and the downward parts of the Earth's field in central Europe, in tesla.
const LEVEL: f64 = 20e-6;
const DOWN: f64 = 45e-6;
/// Steel's field is new after about this many metres.
const CORRELATION_LENGTH: f64 = 1.0;
const WAVES: usize = 24;

/// The Earth's field, as a level robot with this heading measures it.
pub fn earths_field(heading: f64) -> [f64; 3] {
    [LEVEL * heading.sin(), LEVEL * heading.cos(), -DOWN]
}

/// A field of this share of the Earth's whole strength, in a random level direction.
pub(crate) fn hard_iron(share: f64, random: &mut Random) -> [f64; 2] {
    if share == 0.0 {
        return [0.0; 2];
    }
    rotate(Vector::x() * share * LEVEL.hypot(DOWN), uniform(random, -PI, PI)).into()
}

#[derive(Debug, Clone, Copy)]
struct Wave {
    number: Vector,
    phase: f64,
    amplitude: Vector3<f64>,
}

/// The field in a building: the Earth's, and that of the steel as a smooth random field.
#[derive(Debug, Clone)]
pub struct IndoorField {
    /// The angle from the building's y axis to magnetic north.
    north: f64,
    waves: Vec<Wave>,
}

impl IndoorField {
    /// One whose direction strays from north by about this standard deviation, in radians.
    pub fn new(bend: f64, random: &mut Random) -> Self {
        // A push across the field turns it further where another push has weakened it.
        let strength = LEVEL * bend / (1.0 + 0.7 * bend * bend) * (2.0 / WAVES as f64).sqrt();
        let north = uniform(random, -PI, PI);
        let mut wave = || Wave {
            number: Vector::from_fn(|_, _| gaussian(random, 1.0 / CORRELATION_LENGTH)),
            phase: uniform(random, 0.0, TAU),
            amplitude: Vector3::from_fn(|_, _| gaussian(random, strength)),
        };
        Self { north, waves: (0..WAVES).map(|_| wave()).collect() }
    }

    /// The same, with `factor` times as much steel.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.waves.iter_mut().for_each(|wave| wave.amplitude *= factor);
        self
    }

    /// What a level robot at `at`, with this yaw in the building's frame, measures.
    pub fn measured(&self, at: Point, yaw: f64) -> [f64; 3] {
        let steel =
            self.waves.iter().map(|wave| wave.amplitude * (wave.number.dot(&at.coords) + wave.phase).cos());
        let field = steel.sum::<Vector3<f64>>() + Vector3::new(0.0, LEVEL, -DOWN);
        let level = rotate(field.xy(), self.north - yaw);
        [level.x, level.y, field.z]
    }
}

#[cfg(test)]
mod tests {
    use nav_lib::geometry::wrap_angle;
    use nav_lib::random::stream;

    use super::*;

    #[test]
    fn north_strays_by_what_was_asked_and_changes_within_two_metres() {
        let (mut strays, mut products) = (0.0, 0.0);
        for seed in 0..4000 {
            let field = IndoorField::new(24_f64.to_radians(), &mut stream(seed, 0));
            let [here, there] = [0.0, 2.0].map(|x| {
                let [ahead, left, _] = field.measured(Point::new(x, 0.0), field.north);
                wrap_angle(ahead.atan2(left))
            });
            (strays, products) = (strays + here * here, products + here * there);
        }
        assert!(
            (23.0..25.5).contains(&(strays / 4000.0).sqrt().to_degrees()),
            "{}",
            (strays / 4000.0).sqrt()
        );
        assert!(products / strays < 0.25);
    }
}
