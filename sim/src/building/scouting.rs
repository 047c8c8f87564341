//! A scout searches a building for the food's marker, from the room where a lesson would begin.

use nav_lib::ant::{Foraging, Role};
use nav_lib::setting::BadSetting;
use nav_lib::{Marker, Phase, Sighting, Status};

use super::repeat::ARRIVED_WITHIN;
use super::{Building, Eye, Stream};
use crate::{Drawing, Run, Scenario, Simulation, Verdict, drive};

struct Scouting<'a> {
    building: &'a Building,
    simulation: Simulation,
    eye: Eye,
    found_after: Option<f64>,
}

/// How a search went.
#[derive(Debug, Clone)]
pub struct Scouted {
    /// It is a success if the scout found the food and came home.
    pub run: Run,
    /// The seconds after which it stood at the food, if it did.
    pub found_after: Option<f64>,
}

impl Building {
    /// Has a scout search it for this many seconds, with `noise` times the usual faults of wheels, gyro and sonars.
    pub fn scout(&self, search_time: f64, noise: f64) -> Result<Scouted, BadSetting> {
        let mut settings = self.conditions.settings();
        settings.search_time = search_time;
        let mut simulation = Simulation::new(self.arena.clone(), self.seed);
        let mut spec = self.conditions.robot(&mut self.random(Stream::Robots));
        spec.faults = spec.faults.among_smooth_walls(noise);
        simulation.add_robot("scout", spec, self.start());
        let mut scouting =
            Scouting { building: self, simulation, eye: Eye::new(self, None, 1.0), found_after: None };
        let run = drive(&mut scouting, &mut [&mut Foraging::new(Role::Scout, settings, self.seed)?]);
        Ok(Scouted { run, found_after: scouting.found_after })
    }
}

impl Scenario for Scouting<'_> {
    fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    fn simulation_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }

    fn markers(&mut self, robot: usize) -> Option<Vec<Marker>> {
        Some(self.eye.markers(self.building, &self.simulation.arena, &self.simulation.robots[robot]))
    }

    fn judge(&mut self, statuses: &[Status]) -> Option<Verdict> {
        let (scout, mut markers) =
            (self.simulation.robots[0].pose().position(), self.building.markers.iter());
        let is_there = markers.any(|marker| {
            let away = scout - marker.at;
            marker.id == Sighting::FOOD && away.norm() < ARRIVED_WITHIN && away.dot(&marker.normal) > 0.0
        });
        self.found_after = self.found_after.or(is_there.then_some(self.simulation.time()));
        let is_home = (scout - self.building.start().position()).norm() < ARRIVED_WITHIN;
        let status = statuses.first().filter(|status| status.is_over())?;
        Some(match status.phase {
            Phase::Failed => Verdict::failure(&status.reason),
            _ if is_home && self.found_after.is_some() => {
                Verdict::success("the scout has found the food and come home")
            }
            _ => Verdict::failure("the scout says that it has found the food and come home, and has not"),
        })
    }

    fn drawing(&self) -> Drawing {
        self.building.drawing()
    }
}
