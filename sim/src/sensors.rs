//! What a robot's sensors make of the ground truth.

use nav_lib::geometry::{unit, wrap_angle};
use nav_lib::random::{chance, gaussian};
use nav_lib::{Bumper, Reading, Senses, Sighting, Sonar};
use rand::Rng as _;

use crate::magnetism::earths_field;
use crate::robot::TOUCH;
use crate::specular::specular_echo;
use crate::{Arena, Post, Robot, Sight, Solid, SonarSpec};

/// A misread marker gets another id below this: home, food or one of the six of landmarks.
const MISREAD_IDS: u32 = 8;
/// The bumper reaches this far round from straight ahead: 80°.
const BUMPER_REACH: f64 = 1.4;
/// Both halves are pressed by a touch within this of straight ahead: 10°.
const BUMPER_OVERLAP: f64 = 0.175;

impl Robot {
    /// How far from its centre anything can affect its senses.
    pub(crate) fn sensing_reach(&self) -> f64 {
        let sonars = self.spec.sonars.iter().map(|sonar| sonar.range).fold(TOUCH, f64::max);
        (sonars + self.spec.diameter / 2.0).max(self.spec.sight.map_or(0.0, |sight| sight.range))
    }

    /// `solids` holds all that is within [`Robot::sensing_reach`], other robots too.
    pub(crate) fn sense(&mut self, time: f64, arena: &Arena, solids: &[Solid]) -> Senses {
        let mut senses = Senses::at(time);
        senses.odometry = Reading::new(time, self.odometry);
        if let Some(sight) = self.spec.sight {
            let seen = self.in_view(sight, arena, solids);
            senses.sightings =
                Reading::new(time, seen.into_iter().filter_map(|exact| self.detect(exact)).collect());
        }
        if self.spec.compass {
            senses.heading = Reading::new(time, self.read_compass(arena));
        }
        for index in 0..self.spec.sonars.len() {
            let sonar = self.spec.sonars[index];
            senses.sonars.push(Sonar {
                direction: sonar.direction,
                range: Reading::new(time, self.ping(sonar, solids)),
            });
        }
        if self.spec.bumper {
            senses.bumper = Reading::new(time, self.bumper(solids));
        }
        senses
    }

    fn read_compass(&mut self, arena: &Arena) -> f64 {
        let error = self.errors.compass_bias
            + arena.compass_error(self.pose.position())
            + gaussian(&mut self.random, self.spec.faults.compass_noise);
        let heading = wrap_angle(self.pose.yaw + error);
        let Some(indoors) = &arena.indoor_field else {
            self.magnetometer = Some(earths_field(heading));
            return heading;
        };
        let ([ahead, left, up], iron) =
            (indoors.measured(self.pose.position(), heading), self.errors.hard_iron);
        self.magnetometer = Some([ahead + iron[0], left + iron[1], up]);
        (ahead + iron[0]).atan2(left + iron[1])
    }

    /// The posts whose centres are in the field of view and not hidden.
    fn in_view(&self, sight: Sight, arena: &Arena, solids: &[Solid]) -> Vec<Sighting> {
        let (eye, ahead, least_cosine) =
            (self.pose.position(), unit(self.pose.yaw), (sight.field_of_view / 2.0).cos());
        let visible = arena.posts_near(eye, sight.range).filter_map(|post| {
            let (direction, range) = ((post.at - eye).try_normalize(Post::RADIUS)?, (post.at - eye).norm());
            // Measured to the post's own face, so that it does not hide itself.
            let hides = |solid: &Solid| {
                solid.ray(eye, direction).is_some_and(|hit| hit < range - Post::RADIUS - 1e-9)
            };
            (direction.dot(&ahead) >= least_cosine && !solids.iter().any(hides))
                .then(|| Sighting::round(post.id, range, self.pose.bearing_to(post.at), Post::RADIUS))
        });
        visible.collect()
    }

    /// What the detector makes of a post in view.
    fn detect(&mut self, exact: Sighting) -> Option<Sighting> {
        let (faults, random) = (self.spec.faults, &mut self.random);
        if chance(random, faults.missed) {
            return None;
        }
        let mut id = exact.id;
        if chance(random, faults.wrong_id) {
            id = (id % MISREAD_IDS + random.random_range(1..MISREAD_IDS)) % MISREAD_IDS;
        }
        let range = exact.range * (1.0 + gaussian(random, faults.range_noise)).max(0.1);
        Some(Sighting::round(id, range, exact.bearing + gaussian(random, faults.bearing_noise), Post::RADIUS))
    }

    fn ping(&mut self, sonar: SonarSpec, solids: &[Solid]) -> f64 {
        let axis = self.pose.yaw + sonar.direction;
        let from = self.pose.position() + unit(axis) * (self.spec.diameter / 2.0);
        let within_reach = solids.iter().filter(|solid| solid.distance(from) <= sonar.range);
        let nearest = match self.spec.faults.sonar_grazing {
            0.0 => within_reach
                .filter_map(|solid| solid.distance_in_cone(from, axis, sonar.cone / 2.0))
                .reduce(f64::min),
            grazing => specular_echo(within_reach, from, axis, sonar.cone / 2.0, grazing),
        };
        match nearest.filter(|&range| range <= sonar.range) {
            Some(range) if !chance(&mut self.random, self.spec.faults.sonar_dropout) => {
                (range + gaussian(&mut self.random, self.spec.faults.sonar_noise)).max(0.0)
            }
            _ => f64::INFINITY,
        }
    }

    fn bumper(&self, solids: &[Solid]) -> Bumper {
        let centre = self.pose.position();
        let mut bumper = Bumper::default();
        for solid in solids.iter().filter(|solid| solid.distance(centre) < self.spec.diameter / 2.0 + TOUCH) {
            let bearing = self.pose.bearing_to(solid.nearest(centre));
            bumper.left |= (-BUMPER_OVERLAP..BUMPER_REACH).contains(&bearing);
            bumper.right |= (-BUMPER_REACH..BUMPER_OVERLAP).contains(&bearing);
        }
        bumper
    }
}
