//! All that a foraging run is made from.

use std::f64::consts::PI;

use nav_lib::Sighting;
use nav_lib::ant::{Foraging, Method, Role, Settings};
use nav_lib::geometry::{Point, Pose, Vector};
use nav_lib::random::{Random, gaussian, stream, uniform};
use nav_lib::setting::BadSetting;

use super::{Profile, Stream, change, generate};
use crate::drawing::{Drawing, Ink};
use crate::{Arena, Post, RobotSpec, Simulation, Solid, World};

/// A world, a profile, a method and a seed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Setup {
    /// The floor.
    pub world: World,
    /// The senses and faults.
    pub profile: Profile,
    /// How the route is made.
    pub method: Method,
    /// The source of all noise.
    pub seed: u64,
    /// The foragers' kind of robot, if it is not the profile's.
    pub forager: Option<RobotSpec>,
}

impl Setup {
    /// With no `world`, the profile generates one from the seed.
    pub fn new(world: Option<World>, profile: Profile, method: Method, seed: u64) -> Self {
        Self {
            world: world.unwrap_or_else(|| generate::world(profile.name, seed)),
            profile,
            method,
            seed,
            forager: None,
        }
    }

    /// A world in which a wave this many metres long is taught, with food at its end.
    pub fn long_route(metres: u32, profile: Profile, method: Method, seed: u64) -> Self {
        let wave = |x: f64| Point::new(5.0 + x, 8.0 + 2.0 * (x / 4.0).sin());
        let path: Vec<Point> = (0..=metres.max(1)).map(|x| wave(x.into())).collect();
        let (food, size) = (wave(f64::from(metres) + 0.4), [f64::from(metres) + 10.0, 16.0]);
        let world = generate::along(&path, Some(food), size, &mut stream(seed, Stream::World as u64));
        Self::new(Some(world), profile, method, seed)
    }

    /// A world in which a loop of 34 m is taught.
    pub fn round_trip(profile: Profile, method: Method, seed: u64) -> Self {
        let corners =
            [(4.0, 4.0), (14.0, 4.0), (14.0, 8.0), (9.0, 8.0), (9.0, 11.0), (4.0, 11.0), (4.0, 4.0)];
        let path = corners.map(|(x, y)| Point::new(x, y));
        let world = generate::along(&path, None, [18.0, 15.0], &mut stream(seed, Stream::World as u64));
        Self::new(Some(world), profile, method, seed)
    }

    /// A world in which 10 m are taught, through the middle of a door of this width.
    #[doc(hidden)]
    pub fn through_door(width: f64, profile: Profile, method: Method, seed: u64) -> Self {
        let (path, food) = ([Point::new(6.0, 6.0), Point::new(16.0, 6.0)], Point::new(16.4, 6.0));
        let mut world =
            generate::along(&path, Some(food), [20.0, 12.0], &mut stream(seed, Stream::World as u64));
        world.boxes = vec![[11.0, 0.0, 11.15, 6.0 - width / 2.0], [11.0, 6.0 + width / 2.0, 11.15, 12.0]];
        Self::new(Some(world), profile, method, seed)
    }

    /// Whether the world has food, or a taught route whose end stands for it.
    pub fn has_goal(&self) -> bool {
        !self.world.teach.is_empty() || !food_in(&self.world.arena()).is_empty()
    }

    /// The behaviour of the robot with this index. It is told what the robot is, and none of its errors.
    pub(super) fn behaviour(
        &self,
        role: Role,
        spec: &RobotSpec,
        robot: usize,
        colony: bool,
    ) -> Result<Foraging, BadSetting> {
        let sight = spec.sight.unwrap_or(self.profile.sight);
        let mut settings = Settings::default();
        (settings.method, settings.colony, settings.robot_length) = (self.method, colony, spec.diameter);
        (settings.sight, settings.field_of_view) = (sight.range, sight.field_of_view);
        Foraging::new(role, settings, self.seed.wrapping_add(robot as u64))
    }

    /// The floor, with the scout at home.
    pub(super) fn simulation(&self) -> Simulation {
        let patches = generate::patches(self.world.size.into(), self.profile.patch_peak, self.seed);
        let mut simulation = Simulation::new(self.world.arena().with_patches(patches), self.seed);
        simulation.add_robot("scout", self.profile.robot(), self.world.start_pose());
        simulation
    }

    pub(super) fn random(&self, purpose: Stream) -> Random {
        stream(self.seed, purpose as u64)
    }

    pub(super) fn home(&self) -> Point {
        self.world.start_pose().position()
    }

    pub(super) fn draw_forager(&self, random: &mut Random) -> RobotSpec {
        self.forager.clone().unwrap_or_else(|| {
            let mut spec = self.profile.robot();
            spec.drive.max_speed *= uniform(random, self.profile.speed_ratio.0, self.profile.speed_ratio.1);
            spec
        })
    }

    /// Near home and clear of all else, with any heading.
    pub(super) fn draw_start(&self, spec: &RobotSpec, arena: &Arena, random: &mut Random) -> Pose {
        let yaw = uniform(random, -PI, PI);
        let mut tries = (0..50).map(|_| {
            self.home() + Vector::from([(); 2].map(|()| gaussian(random, self.profile.start_scatter)))
        });
        Pose::at(
            tries.find(|&at| self.has_room(arena, at, spec.diameter / 2.0 + 0.01)).unwrap_or(self.home()),
            yaw,
        )
    }

    pub(super) fn has_room(&self, arena: &Arena, at: Point, radius: f64) -> bool {
        let is_inside = at.coords.min() > 0.0 && (Vector::from(self.world.size) - at.coords).min() > 0.0;
        is_inside && arena.clearance(at, radius) >= radius
    }

    /// Changes the landmarks as the profile says, and gives where the changed objects stood.
    pub(super) fn change_landmarks(&self, simulation: &mut Simulation) -> Vec<Point> {
        if self.profile.changed == 0.0 {
            return vec![];
        }
        let robots: Vec<Point> = simulation
            .robots
            .iter()
            .filter(|robot| robot.present)
            .map(|robot| robot.pose().position())
            .collect();
        let (size, random) = (self.world.size.into(), &mut self.random(Stream::Change));
        change::change_landmarks(&mut simulation.arena, self.profile.changed, size, &robots, random)
    }

    /// Where a taught route leads: the food in sight of its end, or else that end itself.
    pub(super) fn taught_goal(&self, arena: &Arena) -> Option<Point> {
        let end = Point::from(*self.world.teach.last()?);
        let in_sight = |food: &Point| {
            let (range, direction) =
                ((food - end).norm(), (food - end).try_normalize(1e-9).unwrap_or(Vector::x()));
            let hides =
                |solid: Solid| solid.ray(end, direction).is_some_and(|hit| hit < range - Post::RADIUS - 1e-6);
            range <= 3.0 * super::REACH
                || (range < 0.95 * self.profile.sight.range && !arena.solids_near(end, range).any(hides))
        };
        let food = food_in(arena).into_iter().filter(in_sight);
        Some(food.min_by(|a, b| (a - end).norm().total_cmp(&(b - end).norm())).unwrap_or(end))
    }
}

pub(super) fn food_in(arena: &Arena) -> Vec<Point> {
    arena.posts().iter().filter(|post| post.id == Sighting::FOOD).map(|post| post.at).collect()
}

/// The food that a robot at `at` has reached, if any.
pub(super) fn food_reached(arena: &Arena, at: Point) -> Option<Point> {
    let food = arena.posts_near(at, super::REACH).filter(|post| post.id == Sighting::FOOD);
    food.map(|post| post.at).min_by(|a, b| (a - at).norm().total_cmp(&(b - at).norm()))
}

/// The arena, with pale marks where objects have gone from.
pub(super) fn drawing(arena: &Arena, vacated: &[Point]) -> Drawing {
    let mut drawing = Drawing::default();
    vacated.iter().for_each(|&at| drawing.add_disc(Ink::Faint, at, Post::RADIUS));
    drawing.add_arena(arena);
    drawing
}
