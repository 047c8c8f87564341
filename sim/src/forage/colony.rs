//! One scout and many foragers on one floor, carrying loads home until the food is gone.

use std::f64::consts::PI;

use nav_lib::ant::{Foraging, Role, Route};
use nav_lib::geometry::{Point, Pose, distance_to_segment, unit};
use nav_lib::random::{chance, uniform};
use nav_lib::setting::{self, BadSetting};
use nav_lib::{Behaviour, Phase, Status};

use super::setup::{drawing, food_reached};
use super::{REACH, Setup, Stream, operator};
use crate::drawing::Drawing;
use crate::{Run, Scenario, Simulation, Verdict, tick};

/// The colony has failed once nothing has been found, picked up or delivered for this many seconds.
const DEADLOCK: f64 = 1500.0;
/// Foragers wait this far apart, in metres, so that the scout can pass between them.
const SPACING: f64 = 0.65;
/// The scout repeats its route every so many ticks, and each packet is lost with this probability.
const RADIO_PERIOD: u32 = 20;
const PACKET_LOSS: f64 = 0.2;

/// The judge of a colony. A robot picks a load up, and puts it down, by coming within reach.
#[derive(Debug, Clone)]
pub struct Colony {
    setup: Setup,
    simulation: Simulation,
    food: Option<Point>,
    loads: u32,
    left: u32,
    carrying: Vec<bool>,
    delivered: Vec<u32>,
    last_event: f64,
    beacon_loss: f64,
    vacated: Vec<Point>,
}

/// How a colony's run went.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ColonyTrial {
    /// The record.
    pub run: Run,
    /// The route that was sent, if one was.
    pub route: Option<Route>,
    /// The loads that each robot brought home, the scout's first.
    pub delivered: Vec<u32>,
    /// How many foragers saw that the food was gone, came home and parked.
    pub retired: usize,
}

impl Colony {
    /// The most foragers that wait round home.
    pub const MAX_FORAGERS: u32 = 100;

    /// With no `loads`, each forager has only to reach the food.
    pub fn new(setup: Setup, foragers: u32, loads: u32) -> Result<Self, BadSetting> {
        Self::clear_of_route(setup, foragers, loads, 0.0)
    }

    /// The same, with no forager put down within `clearance` metres of the line that is to be taught.
    #[doc(hidden)]
    pub fn clear_of_route(
        setup: Setup,
        foragers: u32,
        loads: u32,
        clearance: f64,
    ) -> Result<Self, BadSetting> {
        setting::within("foragers", foragers.into(), 1.0, Self::MAX_FORAGERS.into())?;
        setting::within("loads", loads.into(), 0.0, 10_000.0)?;
        let mut simulation = setup.simulation();
        let random = &mut setup.random(Stream::Foragers);
        let places = waiting_places(&setup, &simulation, clearance);
        setting::require(
            "foragers",
            foragers.into(),
            foragers as usize <= places.len(),
            &format!("at most {}, for there is no room round home for more", places.len()),
        )?;
        for (number, at) in (1..=foragers).zip(places) {
            simulation.add_robot(
                &format!("forager_{number}"),
                setup.draw_forager(random),
                Pose::at(at, uniform(random, -PI, PI)),
            );
        }
        let robots = simulation.robots.len();
        let (carrying, delivered) = (vec![false; robots], vec![0; robots]);
        Ok(Self {
            setup,
            simulation,
            food: None,
            loads,
            left: loads,
            carrying,
            delivered,
            last_event: 0.0,
            beacon_loss: PACKET_LOSS,
            vacated: vec![],
        })
    }

    /// The same, with this share of the foragers' beacons lost to each listener; 1 is no such radio.
    #[doc(hidden)]
    pub fn losing_beacons(self, beacon_loss: f64) -> Self {
        Self { beacon_loss, ..self }
    }

    /// Runs the colony in one process, over a radio that loses and repeats packets, until every
    /// forager has stopped.
    pub fn run(mut self) -> Result<ColonyTrial, BadSetting> {
        let (setup, taught) = (self.setup.clone(), !self.setup.world.teach.is_empty());
        let behaviour = |(index, robot): (usize, &crate::Robot)| {
            let role = if index > 0 {
                Role::Forager
            } else if taught {
                Role::Pupil
            } else {
                Role::Scout
            };
            setup.behaviour(role, &robot.spec, index, self.loads > 0)
        };
        let mut robots: Vec<Foraging> =
            self.simulation.robots.iter().enumerate().map(behaviour).collect::<Result<_, _>>()?;

        let (mut route, mut verdict) = (None, None);
        if taught {
            // The floor is cleared for the lesson, and the teacher is carried off after it.
            self.simulation.robots.iter_mut().skip(1).for_each(|forager| forager.present = false);
            self.food = setup.taught_goal(&self.simulation.arena);
            match operator::teach(&setup, &mut self, &mut robots[0]) {
                Ok(taught) => route = Some(taught),
                Err(reason) => verdict = Some(Verdict::failure(reason)),
            }
            self.simulation.robots.iter_mut().for_each(|robot| robot.present = !robot.present);
            self.last_event = self.simulation.time();
            self.vacated = setup.change_landmarks(&mut self.simulation);
        }

        let mut radio = setup.random(Stream::Radio);
        for ticks in 0.. {
            let all_stopped = robots[1..].iter().all(|forager| forager.status().is_over());
            if verdict.as_ref().is_some_and(|verdict| !verdict.success || all_stopped || self.is_deadlocked())
            {
                break;
            }
            route = route.or_else(|| robots[0].found_route().cloned());
            for packet in route.iter().filter(|_| ticks % RADIO_PERIOD == 0).flat_map(Route::packets) {
                // The packets are sound, so none is refused.
                robots[1..]
                    .iter_mut()
                    .filter(|_| !chance(&mut radio, PACKET_LOSS))
                    .for_each(|forager| drop(forager.hear(&packet)));
            }
            for beacon in robots.iter_mut().filter_map(Foraging::due_beacon).collect::<Vec<_>>() {
                let listeners = robots[1..].iter_mut().filter(|_| !chance(&mut radio, self.beacon_loss));
                listeners.for_each(|forager| forager.hear_beacon(&beacon));
            }
            let mut behaviours: Vec<&mut dyn Behaviour> =
                robots.iter_mut().map(|robot| robot as &mut dyn Behaviour).collect();
            let judged = tick(&mut self, &mut behaviours);
            verdict = verdict.or(judged);
        }
        let retired = robots[1..].iter().filter(|forager| forager.status().phase == Phase::Succeeded).count();
        let run = self.finish(verdict.unwrap_or_else(|| Verdict::failure("the run was cut short")));
        Ok(ColonyTrial { run, route, delivered: self.delivered, retired })
    }

    fn is_deadlocked(&self) -> bool {
        self.simulation.time() - self.last_event > DEADLOCK
    }

    fn event(&mut self, robot: usize, what: String) {
        self.last_event = self.simulation.time();
        self.simulation.note(format!("{} {what}", self.simulation.robots[robot].role));
    }

    fn move_loads(&mut self, food: Point) {
        for robot in 1..self.simulation.robots.len() {
            let at = self.simulation.robots[robot].pose().position();
            if !self.carrying[robot] && (at - food).norm() <= REACH && (self.left > 0 || self.loads == 0) {
                (self.carrying[robot], self.left) = (true, self.left.saturating_sub(1));
                self.event(
                    robot,
                    if self.loads == 0 {
                        "has reached the food".into()
                    } else {
                        format!("has a load; {} left", self.left)
                    },
                );
                if self.left == 0 && self.loads > 0 {
                    self.simulation.arena.remove_posts(|post| post.at == food);
                    self.vacated.push(food);
                }
            } else if self.carrying[robot] && self.loads > 0 && (at - self.setup.home()).norm() <= REACH {
                (self.carrying[robot], self.delivered[robot]) = (false, self.delivered[robot] + 1);
                self.event(robot, "has brought a load home".into());
            }
        }
    }
}

/// Half rings behind home, the nearest places first.
fn waiting_places(setup: &Setup, simulation: &Simulation, clearance: f64) -> Vec<Point> {
    let behind = setup.world.start_pose().yaw + PI;
    let ring = |index: u32| {
        let radius = 1.0 + f64::from(index) * SPACING;
        let either_side = (0.55 * PI * radius / SPACING) as i32;
        (-either_side..=either_side)
            .map(move |place| setup.home() + unit(behind + f64::from(place) * SPACING / radius) * radius)
    };
    let is_free = |at: &Point| {
        setup.has_room(&simulation.arena, *at, 0.2) && food_reached(&simulation.arena, *at).is_none()
    };
    let line: Vec<Point> = setup.world.teach.iter().copied().map(Point::from).collect();
    let is_clear =
        |at: &Point| line.windows(2).all(|leg| distance_to_segment(*at, leg[0], leg[1]) >= clearance);
    (0..12).flat_map(ring).filter(is_free).filter(is_clear).collect()
}

impl Scenario for Colony {
    fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    fn simulation_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }

    fn judge(&mut self, statuses: &[Status]) -> Option<Verdict> {
        let Some(food) = self.food else {
            self.food = food_reached(&self.simulation.arena, self.simulation.robots[0].pose().position());
            if self.food.is_some() {
                self.event(0, "has reached food".into());
                self.vacated = self.setup.change_landmarks(&mut self.simulation);
            }
            return (statuses[0].is_over() || self.is_deadlocked())
                .then(|| Verdict::failure("the scout found no food"));
        };
        self.move_loads(food);
        let (home, foragers) = (self.delivered.iter().sum::<u32>(), self.carrying.len() - 1);
        let (done, wanted, what) = match self.loads {
            0 => (
                self.carrying.iter().filter(|&&reached| reached).count(),
                foragers,
                "foragers reached the food",
            ),
            loads => (home as usize, loads as usize, "loads were brought home"),
        };
        let stopped = statuses[1..].iter().all(Status::is_over);
        let reason = format!("{done} of {wanted} {what}");
        (done == wanted || stopped || self.is_deadlocked())
            .then_some(Verdict { success: done == wanted, reason })
    }

    fn drawing(&self) -> Drawing {
        drawing(&self.simulation.arena, &self.vacated)
    }
}
