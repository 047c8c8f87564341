//! The scenarios that the simulator node can run. Each has a group of parameters under its name.

mod bug;
mod carry;
mod forage;
mod line;
mod navigate;

use std::path::Path;

use anyhow::{Result, ensure};
use rufa_sim::Scenario;
use serde::{Deserialize, Serialize};

use super::visit::{BuildingParameters, Visit};
use rufa_nodes::ros::Node;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    #[default]
    Forage,
    Bug,
    Building,
    Carry,
    Line,
    Navigate,
    Roam,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct ScenarioParameters {
    scenario: Kind,
    seed: u64,
    /// The scenario's own kind of file: a world, a map, a track or a floor. Empty for its example.
    world: String,
    bug: bug::BugParameters,
    building: BuildingParameters,
    carry: carry::CarryParameters,
    forage: forage::ForageParameters,
    line: rufa_sim::line::ContestSettings,
    navigate: navigate::NavigateParameters,
}

impl ScenarioParameters {
    /// A building has two scenarios in turn, and so comes with the person who begins each.
    pub fn build(&self, node: &mut Node) -> Result<(Box<dyn Scenario>, Option<Visit>)> {
        let file = Some(Path::new(&self.world)).filter(|_| !self.world.is_empty());
        let scenario = match self.scenario {
            Kind::Forage => self.forage.build(file, self.seed),
            Kind::Bug => self.bug.build(file, self.seed),
            Kind::Building => {
                ensure!(file.is_none(), "a building is generated from `seed`; leave `world` empty");
                let mut visit = Visit::new(&self.building, self.seed)?;
                return Ok((visit.begin(node)?, Some(visit)));
            }
            Kind::Carry => self.carry.build(file, self.seed),
            Kind::Line => line::build(self.line, file, self.seed),
            Kind::Navigate => self.navigate.build(file, self.seed),
            Kind::Roam => Ok(Box::new(rufa_sim::Roam::new(&forage::world(file)?, self.seed)) as _),
        };
        Ok((scenario?, None))
    }
}
