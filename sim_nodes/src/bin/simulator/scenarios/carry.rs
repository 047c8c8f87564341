//! The chequered-floor carrier's scenario: one trip if it has a `goal`, and otherwise a shift.

use std::path::Path;

use anyhow::{Context as _, Result, anyhow};
use nav_lib::setting;
use nav_lib::tiles::{Heading, Place};
use rufa_files::table::time_of_day;
use rufa_sim::Scenario;
use rufa_sim::tiles::{Conditions, Task, TileScenario, Workshop};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub(super) struct CarryParameters {
    #[default("3,3")]
    start: String,
    #[default(Heading::North)]
    heading: Heading,
    goal: String,
    plan: String,
    #[default("8:00")]
    start_at: String,
    #[default(8.0)]
    hours: f64,
    #[serde(flatten)]
    conditions: Conditions,
}

impl CarryParameters {
    pub fn build(&self, file: Option<&Path>, seed: u64) -> Result<Box<dyn Scenario>> {
        let workshop = Workshop::read(file)?;
        let crossing = |name, text| workshop.crossing(text).map_err(|fault| anyhow!("carry.{name}: {fault}"));
        let start = Place { crossing: crossing("start", &self.start)?, heading: self.heading };
        workshop.floor.check_place(start).context("carry.start")?;
        let task = if self.goal.is_empty() {
            setting::within("carry.hours", self.hours, 0.0, 48.0)?;
            Task::Shift {
                plan: workshop.read_plan(Some(Path::new(&self.plan)).filter(|_| !self.plan.is_empty()))?,
                start: time_of_day(&self.start_at).map_err(|remedy| anyhow!("carry.start_at: {remedy}"))?,
                seconds: self.hours * 3600.0,
            }
        } else {
            Task::Trip(crossing("goal", &self.goal)?)
        };
        Ok(Box::new(TileScenario::new(&workshop.floor, start, task, self.conditions, seed).context("carry")?))
    }
}
