//! The bumper-and-sonar navigator's scenario.

use std::path::Path;

use anyhow::{Context as _, Result};
use rufa_sim::Scenario;
use rufa_sim::bug::{BugScenario, Conditions, Course};
use serde::{Deserialize, Serialize};

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct BugParameters {
    changing: bool,
    #[serde(flatten)]
    conditions: Conditions,
}

impl BugParameters {
    pub fn build(&self, file: Option<&Path>, seed: u64) -> Result<Box<dyn Scenario>> {
        self.conditions.check().context("bug")?;
        let course = Course::read(file)?;
        let course = if self.changing { course.changing(seed) } else { course };
        Ok(Box::new(BugScenario::new(&course, &self.conditions, seed)))
    }
}
