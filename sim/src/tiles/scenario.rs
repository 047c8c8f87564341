//! One cart on a chequered floor, among equipment and people.

use std::f64::consts::{PI, TAU};
use std::time::Duration;

use nav_lib::geometry::{Point, Pose, Vector, unit};
use nav_lib::random::{Random, chance, gaussian, stream};
use nav_lib::setting::{self, BadSetting};
use nav_lib::tiles::{Carrier, Equipment, Floor, Place, Settings, Signal};
use nav_lib::{Reading, Senses, Status};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::judge::Judge;
use super::people::Person;
use super::surface::Surface;
use super::{Tally, Task};
use crate::drawing::{Drawing, Ink, Shape};
use crate::specular::{SMOOTH_WALL_GRAZING, specular_echo};
use crate::{Arena, RobotSpec, Run, Scenario, Simulation, Solid, SonarSpec, Verdict, tick};

/// The floor is read 20 times a second, so that the brief middle tile of a turn is seen.
const TICK: Duration = Duration::from_millis(50);
/// What the sensor reads on a dark tile and on a light one.
const BRIGHTNESS: [f64; 2] = [0.15, 0.85];
/// A touch is harmless up to this many m/s (docs/methods/tiles.md derives it), if the person gets clear before
/// being pushed this many metres.
const HARMLESS_SPEED: f64 = 0.16;
const HARMLESS_DEPTH: f64 = 0.1;
/// A floor with more tiles than this is drawn without them.
const MOST_TILES_DRAWN: i32 = 10_000;

/// How far the cart and its floor are from ideal. The default is ideal.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Conditions {
    /// How many people walk about.
    pub people: u32,
    /// The share of tiles that are dirty.
    pub dirt: f64,
    /// The share by which one wheel is larger than the cart believes. The seed says which.
    pub mismatch: f64,
    /// σ of each wheel's slip on each tick, as a share of its travel.
    pub slip: f64,
    /// σ of the floor sensor's reading; the two colours are 0.7 apart.
    pub floor_noise: f64,
    /// The share of the sonars' echoes that are lost.
    pub dropouts: f64,
    /// The whole angle that is heard at each end, in radians. Default π, which takes a few transducers.
    #[default(PI)]
    pub sonar_cone: f64,
    /// Whether equipment is smooth, so that the sonars lose a side that they meet at under 60°.
    pub smooth_walls: bool,
}

impl Conditions {
    /// A working day: four people, one tile in twenty dirty, a wheel 2% too large, and noisy sensors.
    pub fn workshop() -> Self {
        Self {
            people: 4,
            dirt: 0.05,
            mismatch: 0.02,
            slip: 0.01,
            floor_noise: 0.12,
            dropouts: 0.05,
            sonar_cone: PI,
            smooth_walls: true,
        }
    }

    /// Refuses conditions that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("people", self.people.into(), 0.0, 100.0)?;
        setting::within("dirt", self.dirt, 0.0, 1.0)?;
        setting::within("mismatch", self.mismatch, 0.0, 0.3)?;
        setting::within("slip", self.slip, 0.0, 0.3)?;
        setting::within("floor_noise", self.floor_noise, 0.0, 1.0)?;
        setting::within("dropouts", self.dropouts, 0.0, 1.0)?;
        setting::within("sonar_cone", self.sonar_cone, 0.0, PI)
    }

    /// The default settings, with the sonars that are fitted. Only the paper's ideal cart is told anything of
    /// its wheels, so that it need not look round.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.sonar_cone = self.sonar_cone;
        if self.mismatch == 0.0 && self.slip == 0.0 {
            (settings.wheel_tolerance, settings.placing_tolerance) = (0.0, 0.0);
        }
        settings
    }
}

/// A [`Task`] on a floor. Its poses are in metres, from the crossing (0, 0).
#[derive(Debug, Clone)]
pub struct TileScenario {
    simulation: Simulation,
    floor: Floor,
    start: Place,
    conditions: Conditions,
    surface: Surface,
    equipment: Vec<Solid>,
    people: Vec<Person>,
    judge: Judge,
    random: Random,
}

impl TileScenario {
    /// The cart stands at `start`.
    pub fn new(
        floor: &Floor,
        start: Place,
        task: Task,
        conditions: Conditions,
        seed: u64,
    ) -> Result<Self, BadSetting> {
        conditions.check()?;
        let (tile, mut random) = (floor.tile(), stream(seed, 0));
        // The simulator's robots are round, so the arena is left empty and the ellipse is dealt with here.
        let mut simulation = Simulation::new(Arena::new(vec![], vec![]), seed);
        simulation.tick = TICK;
        let sonar = |direction| SonarSpec {
            direction,
            cone: conditions.sonar_cone,
            range: floor.cart().length * tile + 1.0,
        };
        let mut spec = RobotSpec {
            diameter: floor.cart().width * tile,
            sonars: vec![sonar(0.0), sonar(PI)],
            ..RobotSpec::default()
        };
        spec.faults.wheel_slip = conditions.slip;
        simulation.add_robot(
            "cart",
            spec,
            Pose::at(start.pose().position() * tile, nav_lib::geometry::wrap_angle(start.heading.yaw())),
        );
        let errors = &mut simulation.robots[0].errors;
        errors.wheel_mismatch =
            if chance(&mut random, 0.5) { conditions.mismatch } else { -conditions.mismatch };
        errors.wheel_scale = -conditions.mismatch / 2.0;

        let solid = |shape: &Equipment| match shape.radius {
            0.0 => Solid::Box { min: shape.min * tile, max: shape.max * tile },
            radius => Solid::Disc { centre: shape.min * tile, radius: radius * tile },
        };
        Ok(Self {
            simulation,
            floor: floor.clone(),
            start,
            conditions,
            surface: Surface::new(floor, conditions.dirt, &mut random),
            equipment: floor.equipment().iter().map(solid).collect(),
            people: (0..conditions.people).map(|_| Person::new(floor, &mut random)).collect(),
            judge: Judge::new(task),
            random,
        })
    }

    /// A carrier that has been told its start and its task.
    pub fn carrier(&self, settings: Settings) -> Result<Carrier, Box<dyn std::error::Error + Send + Sync>> {
        let mut carrier = Carrier::new(self.floor.clone(), settings)?;
        carrier.set_place(self.start)?;
        match &self.judge.task {
            Task::Trip(goal) => carrier.go_to(*goal)?,
            Task::Shift { plan, start, .. } => {
                carrier.set_plan(plan.clone());
                carrier.set_clock(0.0, *start);
            }
        }
        Ok(carrier)
    }

    /// Runs `carrier` until the verdict, and gives the code of each of its moves too.
    pub fn run(&mut self, carrier: &mut Carrier) -> (Run, Vec<Signal>) {
        let mut signals = vec![];
        loop {
            let verdict = tick(self, &mut [carrier]);
            signals.extend(carrier.take_signal());
            if let Some(verdict) = verdict {
                return (self.finish(verdict), signals);
            }
        }
    }

    /// What the judge has counted so far.
    pub fn tally(&self) -> Tally {
        self.judge.tally
    }

    /// Shoves the cart by this many tiles, without its wheels knowing.
    pub fn shove(&mut self, tiles: Vector) {
        let pose = &mut self.simulation.robots[0].pose;
        *pose = Pose::at(pose.position() + tiles * self.floor.tile(), pose.yaw);
    }

    /// The arena's `movable` are things left lying about.
    fn things(&self) -> impl Iterator<Item = Solid> {
        self.equipment.iter().chain(&self.simulation.arena.movable).copied()
    }

    /// Counts the touches, and says whether one is too fast or goes on too far.
    fn hurts_someone(&mut self, pose: Pose) -> bool {
        let (velocity, cart) = (self.simulation.robots[0].velocity(), self.floor.cart());
        let closing = velocity.speed.abs()
            + velocity.turn_rate.abs() * (cart.length - cart.width) / 2.0 * self.floor.tile();
        let mut hurts = false;
        for person in &mut self.people {
            let depth = -person.gap(&self.floor, pose);
            hurts |= depth > 0.0 && (closing > HARMLESS_SPEED || depth > HARMLESS_DEPTH);
            if person.feel(depth > 0.0) && !hurts {
                self.judge.tally.touches += 1;
                self.simulation.robots[0].track.contacts += 1;
            }
        }
        hurts
    }

    fn collides(&self, pose: Pose) -> bool {
        let half = Vector::new(self.floor.cart().length, self.floor.cart().width) * self.floor.tile() / 2.0;
        let outline =
            |step: u32| pose.to_world(unit(TAU * f64::from(step) / 180.0).component_mul(&half).into());
        let mut near = self.things().filter(|solid| solid.distance(pose.position()) <= half.x);
        near.any(|solid| {
            let nearest = pose.to_local(solid.nearest(pose.position()));
            nearest.coords.component_div(&half).norm() < 1.0
                || (0..180).any(|step| solid.distance(outline(step)) < 1e-12)
        })
    }
}

impl Scenario for TileScenario {
    fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    fn simulation_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }

    fn sense(&mut self, robot: usize) -> Senses {
        let mut senses = self.simulation.sense(robot);
        let (pose, cart, tile) =
            (self.simulation.robots[robot].pose(), *self.floor.cart(), self.floor.tile());
        let brightness = self.floor_brightness(pose.to_world(Point::new(0.0, cart.sensor_offset * tile)));
        let noise = gaussian(&mut self.random, self.conditions.floor_noise);
        senses.floor = Reading::new(senses.time, (brightness + noise).clamp(0.0, 1.0));
        for (sonar, spec) in senses.sonars.iter_mut().zip(&self.simulation.robots[robot].spec.sonars) {
            let axis = pose.yaw + spec.direction;
            let from = pose.position() + unit(axis) * (cart.length * tile / 2.0);
            let solids = self.things().chain(self.people.iter().map(Person::body));
            let near: Vec<Solid> = solids.filter(|solid| solid.distance(from) <= spec.range).collect();
            let echo = match self.conditions.smooth_walls {
                true => specular_echo(near.iter(), from, axis, spec.cone / 2.0, SMOOTH_WALL_GRAZING),
                false => near
                    .iter()
                    .filter_map(|solid| solid.distance_in_cone(from, axis, spec.cone / 2.0))
                    .reduce(f64::min),
            };
            let heard = echo
                .filter(|&range| range <= spec.range && !chance(&mut self.random, self.conditions.dropouts));
            sonar.range = Reading::new(senses.time, heard.unwrap_or(f64::INFINITY));
        }
        senses
    }

    fn judge(&mut self, statuses: &[Status]) -> Option<Verdict> {
        let pose = self.simulation.robots[0].pose();
        let in_tiles = Pose::at(pose.position() / self.floor.tile(), pose.yaw);
        if self.hurts_someone(pose) || self.collides(pose) {
            self.judge.tally.collisions += 1;
            self.simulation.robots[0].track.contacts += 1;
            return Some(Verdict::failure(format!("a collision at ({:.1}, {:.1})", in_tiles.x, in_tiles.y)));
        }
        for person in &mut self.people {
            person.walk(&self.floor, pose, TICK.as_secs_f64(), &mut self.random);
        }
        match self.judge.watch(&self.floor, in_tiles, self.simulation.time(), statuses.first()?) {
            Ok(news) => news.into_iter().for_each(|news| self.simulation.note(news)),
            Err(verdict) => return Some(verdict),
        }
        None
    }

    fn floor_brightness(&self, point: Point) -> f64 {
        BRIGHTNESS[usize::from(self.surface.is_light(point / self.floor.tile()))]
    }

    fn drawing(&self) -> Drawing {
        let (mut drawing, tile, [width, height]) = (Drawing::default(), self.floor.tile(), self.floor.size());
        let at = |crossing: [i32; 2]| Point::from(crossing.map(f64::from)) * tile;
        if width * height <= MOST_TILES_DRAWN {
            for [x, y] in
                (0..width).flat_map(|x| (0..height).map(move |y| [x, y])).filter(|[x, y]| (x + y) % 2 == 1)
            {
                drawing
                    .add(Ink::Faint, Shape::Solid(Solid::Box { min: at([x, y]), max: at([x + 1, y + 1]) }));
            }
        }
        drawing.add(
            Ink::Faint,
            Shape::Path([[0, 0], [width, 0], [width, height], [0, height], [0, 0]].map(at).into(), 0.0),
        );
        self.equipment.iter().for_each(|&solid| drawing.add(Ink::Solid, Shape::Solid(solid)));
        self.floor
            .blocked()
            .iter()
            .for_each(|&crossing| drawing.add_disc(Ink::Alert, at(crossing), tile / 4.0));
        let stations = match &self.judge.task {
            Task::Trip(goal) => vec![[self.start.crossing, *goal]],
            Task::Shift { plan, .. } => {
                plan.entries().iter().map(|entry| [entry.load.from, entry.load.to]).collect()
            }
        };
        for (ink, [x, y]) in stations.into_iter().flat_map(|[from, to]| [(Ink::Home, from), (Ink::Goal, to)])
        {
            drawing.add_disc(ink, at([x, y]), tile / 3.0);
            drawing.add(ink, Shape::Label(at([x, y]) + Vector::y() * tile / 3.0, format!("{x}, {y}")));
        }
        drawing
    }
}
