//! One robot, one map and one route.

use nav_lib::geometry::{Point, Pose, wrap_angle};
use nav_lib::random::{Random, chance, gaussian, stream};
use nav_lib::situational::rules::Rulebook;
use nav_lib::situational::{Closures, Goal, GoalError, Map, MapError, Planner, Road, Search, Settings};
use nav_lib::{Phase, Reading, RoadState, Senses, Status, setting};

use super::judge::{Judge, PASSED_WITHIN};
use super::scenery::Scenery;
use super::{Conditions, JourneyError, MapFile, RoadName};
use crate::buckets::Buckets;
use crate::drawing::{Drawing, Ink, Shape};
use crate::{Arena, Post, Run, Scenario, Simulation, Solid, Verdict, tick};

/// A junction's beacon is heard within this many metres.
const BEACON_RANGE: f64 = 0.6;
/// σ of the heading of a robot that is put down by hand: 5°.
const PLACING: f64 = 0.087;
const OBSTACLE_RADIUS: f64 = 0.125;
/// σ of each point of a painted line, in metres, and the share of stop-line readings that are lost.
const LINE_SIGMA: f64 = 0.005;
const STOP_LINE_LOSS: f64 = 0.2;

/// The scenario of `rufa navigate`.
#[derive(Debug, Clone)]
pub struct Journey {
    simulation: Simulation,
    file: MapFile,
    conditions: Conditions,
    scenery: Scenery,
    landmarks: Vec<(u32, Point)>,
    landmark_index: Buckets,
    judge: Judge,
    random: Random,
    time_limit: f64,
}

impl Journey {
    /// Puts a robot on the first landmark of `file.route`.
    pub fn new(file: MapFile, conditions: Conditions, seed: u64) -> Result<Self, JourneyError> {
        let MapFile { map, route, facing, .. } = &file;
        let position = |id: u32| map.position(id).ok_or(MapError::Unknown(id));
        route.iter().try_for_each(|&id| position(id).map(drop))?;
        setting::within("missed", conditions.missed, 0.0, 1.0)?;
        // A route graph may have an edge from a node to itself. Closing that changes nothing.
        let is_loop = |RoadName(a, b)| a == b && map.contains(a);
        let mut closed =
            conditions.closures.iter().map(|closure| closure.road).filter(|&road| !is_loop(road));
        closed.try_for_each(|road| find_road(map, road).map(drop))?;
        let start = conditions.misplaced.unwrap_or(*route.first().ok_or(GoalError::Empty)?);

        let scenery = Scenery::new(map);
        let mut solids = scenery.walls();
        for &name in &conditions.obstacles {
            let road = Some(find_road(map, name)?)
                .filter(|road| road.length() >= 1.0)
                .ok_or(JourneyError::NoRoom(name))?;
            solids.push(Solid::Disc {
                centre: nalgebra::center(&road.start, &road.end),
                radius: OBSTACLE_RADIUS,
            });
        }
        let (landmarks, mut random): (Vec<_>, _) = (map.landmarks().collect(), stream(seed, 0));
        let marked = landmarks.iter().filter(|_| !chance(&mut random, conditions.missed));
        let signs = marked.map(|&(id, at)| Post { id, at, solid: false }).collect();
        let mut simulation = Simulation::new(Arena::new(solids, signs), seed);
        simulation.add_robot("robot", conditions.robot(), Pose::at(position(start)?, *facing));

        // Time to drive every road for each stage and each surprise: only rules that loop need more.
        let tour: f64 = map.roads().map(|road| 10.0 + road.length() / 0.1).sum();
        let tours = 4 + route.len() + 2 * (conditions.closures.len() + conditions.obstacles.len());
        Ok(Self {
            judge: Judge::new(start, position(start)?, &required(&file, &conditions, start)),
            landmark_index: Buckets::new(&landmarks.iter().map(|&(_, at)| (at, at)).collect::<Vec<_>>()),
            time_limit: 600.0 + tour * tours as f64,
            simulation,
            scenery,
            landmarks,
            random,
            conditions,
            file,
        })
    }

    /// A planner that has been given this journey's goal, and its map unless it is to explore.
    pub fn planner(&self, rules: &Rulebook, settings: Settings) -> Result<Planner, JourneyError> {
        settings.check()?;
        let (route, explore) = (self.file.route.clone(), self.conditions.explore);
        let mut planner =
            Planner::new(if explore { Map::default() } else { self.file.map.clone() }, rules, settings)?;
        planner.stand_on(*route.first().ok_or(GoalError::Empty)?)?;
        if self.conditions.told_heading {
            planner.face(wrap_angle(self.file.facing + gaussian(&mut self.random.clone(), PLACING)))?;
        }
        planner.start(if explore { Goal::explore(route) } else { Goal::route(route) })?;
        Ok(planner)
    }

    /// Lets `planner` drive until the verdict. Its explanations become the run's story.
    pub fn drive(&mut self, planner: &mut Planner) -> Run {
        loop {
            let verdict = tick(self, &mut [planner]);
            planner
                .explanations()
                .iter()
                .for_each(|explanation| self.simulation.note(explanation.to_string()));
            if let Some(verdict) = verdict {
                return self.finish(verdict);
            }
        }
    }

    fn landmarks_within(&self, point: Point, reach: f64) -> impl Iterator<Item = (u32, Point)> {
        let near = self.landmark_index.near(point, reach).map(|index| self.landmarks[index]);
        near.filter(move |(_, at)| (at - point).norm() <= reach)
    }

    fn roads_heard(&self, robot: Point) -> Vec<RoadState> {
        let heard = self.landmarks_within(robot, BEACON_RANGE);
        let state = |road: Road| RoadState {
            from: road.from,
            to: (!self.conditions.explore).then_some(road.to),
            azimuth: Some(road.azimuth()),
            open: is_open(&self.conditions, &road, self.simulation.time()),
        };
        heard.flat_map(|(id, _)| self.file.map.roads_from(id)).map(state).collect()
    }

    fn judge_arrival(&self) -> Verdict {
        let destination = self.file.route.last().copied().unwrap_or_default();
        match self.judge.owed() {
            _ if !self.judge.is_at(destination) => Verdict::failure(format!(
                "the robot says it has arrived, but is not within {PASSED_WITHIN} m of {destination}"
            )),
            Some(id) => {
                Verdict::failure(format!("the robot left out landmark {id}, which it could have reached"))
            }
            None => Verdict::success(format!("arrived at landmark {destination}")),
        }
    }
}

fn find_road(map: &Map, name @ RoadName(a, b): RoadName) -> Result<Road, JourneyError> {
    map.road(a, b).or_else(|| map.road(b, a)).ok_or(JourneyError::NoRoad(name))
}

fn is_open(conditions: &Conditions, road: &Road, time: f64) -> bool {
    let names = [RoadName(road.from, road.to), RoadName(road.to, road.from)];
    conditions.closures.iter().all(|closure| time >= closure.until || !names.contains(&closure.road))
}

/// The route's landmarks that the robot has no excuse for leaving out: those joined to the
/// destination, both ways, by roads with nothing on them.
fn required(file: &MapFile, conditions: &Conditions, start: u32) -> Vec<u32> {
    let troubled =
        conditions.closures.iter().map(|closure| closure.road).chain(conditions.obstacles.iter().copied());
    let closed: Closures = troubled.map(|RoadName(a, b)| (a, b)).collect();
    let mut search = Search::default();
    let mut joins = |from, to| search.way(&file.map, &closed, from, to).is_some();
    let destination = file.route.last().copied().unwrap_or(start);
    // A misplaced robot takes its first landmark as passed.
    let route = file.route.iter().skip(1).copied();
    route.filter(|&id| joins(id, destination) && joins(destination, id)).collect()
}

impl Scenario for Journey {
    fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    fn simulation_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }

    fn sense(&mut self, robot: usize) -> Senses {
        let (mut senses, pose) = (self.simulation.sense(robot), self.simulation.robots[robot].pose());
        let (scatter, lost) = if self.conditions.noise { (LINE_SIGMA, STOP_LINE_LOSS) } else { (0.0, 0.0) };
        let mut line = self.scenery.line_ahead(pose);
        line.iter_mut().for_each(|point| point.y += gaussian(&mut self.random, scatter));
        let on_paint = self.scenery.is_on_stop_line(pose.position()) && !chance(&mut self.random, lost);
        senses.line = Reading::new(senses.time, line);
        senses.stop_line = Reading::new(senses.time, f64::from(on_paint));
        senses.roads = Reading::new(senses.time, self.roads_heard(pose.position()));
        senses
    }

    fn judge(&mut self, statuses: &[Status]) -> Option<Verdict> {
        let (robot, time) = (self.simulation.robots[0].pose().position(), self.simulation.time());
        self.judge.follow(&self.file.map, robot, |road| is_open(&self.conditions, road, time));
        // A misplaced robot cannot help straying, so its track counts afresh from the next landmark.
        let may_stray = self.conditions.misplaced.is_some();
        if may_stray && self.judge.is_off_the_roads() {
            self.judge.resume_at(self.landmarks_within(robot, PASSED_WITHIN).collect());
        }
        let status = statuses.first()?;
        // The planner bounds its own waits for a closed road, however long its user has made them.
        if status.phase == Phase::Running && !status.reason.is_empty() {
            self.time_limit += self.simulation.tick.as_secs_f64();
        }
        Some(match status.phase {
            _ if self.judge.is_off_the_roads() && !may_stray => {
                Verdict::failure(format!("the robot left the open roads at ({:.1}, {:.1})", robot.x, robot.y))
            }
            Phase::Succeeded => self.judge_arrival(),
            Phase::Failed => Verdict::failure(&status.reason),
            _ if time > self.time_limit => {
                Verdict::failure(format!("not there after {time:.0} s; check the rules for a loop"))
            }
            _ => return None,
        })
    }

    fn drawing(&self) -> Drawing {
        let (mut drawing, MapFile { map, route, .. }) = (Drawing::default(), &self.file);
        self.scenery.draw(&mut drawing);
        for road in self.conditions.closures.iter().filter_map(|closure| find_road(map, closure.road).ok()) {
            drawing.add(Ink::Alert, Shape::Path(vec![road.start, road.end], 0.1));
        }
        for solid in self.simulation.arena.fixtures() {
            drawing.add(
                if matches!(solid, Solid::Wall { .. }) { Ink::Solid } else { Ink::Alert },
                Shape::Solid(solid),
            );
        }
        for &(id, at) in &self.landmarks {
            let ink = match Some(&id) {
                id if id == route.last() => Ink::Goal,
                id if id == route.first() => Ink::Home,
                _ => Ink::Landmark(2),
            };
            // Names would hide a large map.
            if self.landmarks.len() <= 100 || ink != Ink::Landmark(2) {
                drawing.add_place(ink, at, id.to_string());
            }
        }
        drawing
    }
}
