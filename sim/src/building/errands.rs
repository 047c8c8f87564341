//! A robot in a building that is sent from place to place, and is judged from the truth; or is left to a person.

use std::collections::HashMap;
use std::sync::Arc;

use nav_lib::ant::Foraging;
use nav_lib::ant::places::Stop;
use nav_lib::geometry::{Point, Pose};
use nav_lib::random::Random;
use nav_lib::scenery::View;
use nav_lib::{Behaviour as _, Marker, Phase, Status};
use rand::Rng as _;

use super::repeat::ARRIVED_WITHIN;
use super::{Building, Detector, Ending, Eye, Stream};
use crate::camera::Pattern;
use crate::drawing::{Ink, Shape};
use crate::{Drawing, Scenario, Simulation, Solid, Verdict, tick};

/// A person is left with the robot for this many seconds: a day.
const LONGEST_VISIT: f64 = 86_400.0;

/// What the judge saw of one trip.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub struct TripFindings {
    /// How it ended.
    pub ending: Ending,
    /// What the robot said, if it gave up or ran out of time.
    pub reason: String,
    /// How many times it ran into something.
    pub contacts: u32,
    /// How long it took.
    pub seconds: f64,
    /// How far it drove.
    pub metres: f64,
    /// The length of the shortest taught way.
    pub shortest: f64,
    /// How far from the place it ended.
    pub miss: f64,
}

impl TripFindings {
    /// Whether it arrived in time, having touched nothing.
    pub fn is_clean(&self) -> bool {
        self.ending == Ending::Arrived && self.contacts == 0
    }

    /// The metres driven, over those of the shortest taught way.
    pub fn stretch(&self) -> f64 {
        self.metres / self.shortest
    }
}

/// One robot, and the building round it.
#[derive(Clone)]
pub struct Errands {
    building: Building,
    simulation: Simulation,
    eye: Eye,
}

impl Errands {
    /// A robot that stands at the start of the building's route, with nobody to judge it.
    pub fn at_start(building: &Building) -> Self {
        Self::new(building, building.start(), None, &mut building.random(Stream::Trips))
    }

    pub(super) fn new(
        building: &Building,
        start: Pose,
        detector: Option<Arc<dyn Detector>>,
        random: &mut Random,
    ) -> Self {
        let mut simulation = Simulation::new(building.arena.clone(), random.random());
        simulation.add_robot("forager", building.conditions.robot(random), start);
        let eye = Eye::new(&Building { seed: random.random(), ..building.clone() }, detector, 1.0);
        Self { building: building.clone(), simulation, eye }
    }

    /// The same, with a camera that gives views of the scenery too.
    pub(super) fn with_views(self) -> Self {
        Self { eye: self.eye.with_views(self.building.conditions.other_camera), ..self }
    }

    /// Where the robot truly is.
    pub fn pose(&self) -> Pose {
        self.simulation.robots[0].pose()
    }

    pub(super) fn shut(&mut self, barrier: Solid) {
        self.simulation.arena.movable = vec![barrier];
    }

    /// Sends the robot to the place of this name, which is truly `at`, and `shortest` metres away. It has
    /// these seconds.
    pub(super) fn send(
        &mut self,
        robot: &mut Foraging,
        (name, at): (&str, Point),
        shortest: f64,
        allowed: f64,
    ) -> Result<TripFindings, String> {
        let tally = |simulation: &Simulation| {
            (simulation.time(), simulation.robots[0].distance(), simulation.robots[0].contacts())
        };
        let before = tally(&self.simulation);
        robot.go_to(&[Stop { place: name.into(), wait: 0.0 }]).map_err(|refusal| refusal.to_string())?;
        while !robot.status().is_over() && self.simulation.time() - before.0 <= allowed {
            tick(self, &mut [robot]);
        }
        let (status, now, miss) =
            (robot.status(), tally(&self.simulation), (self.pose().position() - at).norm());
        let (ending, reason) = match status.phase {
            Phase::Succeeded if miss > ARRIVED_WITHIN => (Ending::FalseArrival, String::new()),
            Phase::Succeeded => (Ending::Arrived, String::new()),
            Phase::Failed => (Ending::GaveUp, status.reason),
            _ => (Ending::TooSlow, status.to_string()),
        };
        if ending == Ending::TooSlow {
            robot.cancel();
        }
        Ok(TripFindings {
            ending,
            reason,
            seconds: now.0 - before.0,
            metres: now.1 - before.1,
            contacts: now.2 - before.2,
            shortest,
            miss,
        })
    }
}

impl Scenario for Errands {
    fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    fn simulation_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }

    fn markers(&mut self, robot: usize) -> Option<Vec<Marker>> {
        Some(self.eye.markers(&self.building, &self.simulation.arena, &self.simulation.robots[robot]))
    }

    fn view(&mut self, robot: usize) -> Option<View> {
        self.eye.view(&self.building, &self.simulation, robot)
    }

    fn frame(&mut self, robot: usize, patterns: &HashMap<u32, Pattern>) -> Option<Vec<u8>> {
        Some(self.eye.frame(&self.building, &self.simulation.arena, &self.simulation.robots[robot], patterns))
    }

    fn judge(&mut self, _statuses: &[Status]) -> Option<Verdict> {
        (self.simulation.time() > LONGEST_VISIT).then(|| Verdict::success("the day is over"))
    }

    fn drawing(&self) -> Drawing {
        let mut drawing = self.building.drawing();
        self.simulation.arena.movable.iter().for_each(|&solid| drawing.add(Ink::Alert, Shape::Solid(solid)));
        drawing
    }
}
