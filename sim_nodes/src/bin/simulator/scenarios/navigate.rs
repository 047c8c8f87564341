//! The `navigate` scenario: roads and landmarks for the situational planner.

use std::path::Path;

use anyhow::{Context as _, Result};
use rufa_sim::Scenario;
use rufa_sim::situational::{Conditions, Journey, MapFile};
use serde::{Deserialize, Serialize};

use rufa_nodes::situational_planner::parse_list;

/// As the flags of `rufa navigate`. Lists are text, with commas.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct NavigateParameters {
    route: String,
    block: String,
    obstacle: String,
    noise: bool,
    missed: f64,
    explore: bool,
    no_compass: bool,
}

impl NavigateParameters {
    pub fn build(&self, file: Option<&Path>, seed: u64) -> Result<Box<dyn Scenario>> {
        let mut file = file.map_or_else(MapFile::example, MapFile::read)?;
        let route = parse_list(&self.route).context("`navigate.route`")?;
        if !route.is_empty() {
            file.route = route;
        }
        let mut conditions = Conditions::default();
        conditions.closures = parse_list(&self.block).context("`navigate.block`")?;
        conditions.obstacles = parse_list(&self.obstacle).context("`navigate.obstacle`")?;
        (conditions.noise, conditions.missed, conditions.explore) = (self.noise, self.missed, self.explore);
        conditions.no_compass = self.no_compass;
        conditions.among_smooth_walls = self.noise.then_some(1.0);
        Ok(Box::new(Journey::new(file, conditions, seed).context("navigate")?))
    }
}
