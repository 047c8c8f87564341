//! Scouts and foragers.

use std::path::Path;

use anyhow::{Result, ensure};
use nav_lib::ant::Method;
use nav_lib::setting;
use rufa_files::yaml::Document;
use rufa_sim::forage::{Cast, Colony, Mission, Profile, ProfileName, Setup};
use rufa_sim::{Scenario, Sight, World};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub(super) struct ForageParameters {
    #[default(ProfileName::Field)]
    profile: ProfileName,
    /// 0 lets one robot be scout and then forager.
    foragers: u32,
    loads: u32,
    /// The foragers' robots. With all three at 0, they are the profile's.
    forager_length: f64,
    forager_speed: f64,
    forager_field_of_view: f64,
}

/// The file's world, or else the demo's.
pub(super) fn world(file: Option<&Path>) -> Result<World> {
    let built_in = || {
        World::from_document(&Document::new(
            "yard.yaml",
            include_str!("../../../../../config/worlds/yard.yaml"),
        )?)
    };
    Ok(file.map_or_else(built_in, World::read)?)
}

impl ForageParameters {
    pub fn build(&self, file: Option<&Path>, seed: u64) -> Result<Box<dyn Scenario>> {
        let mut world = world(file)?;
        if !std::mem::take(&mut world.teach).is_empty() {
            tracing::warn!(
                "the world's `teach` line is driven only by `rufa forage`; here the scout searches"
            );
        }
        // The method is the behaviour's own affair: the judge does not depend on it.
        let mut setup = Setup::new(Some(world), Profile::new(self.profile), Method::default(), seed);
        ensure!(setup.has_goal(), "the world has nothing to forage for; add `food`");

        let chosen = [self.forager_length, self.forager_speed, self.forager_field_of_view];
        if chosen != [0.0; 3] {
            let mut spec = setup.profile.robot();
            let or = |value: f64, default: f64| if value == 0.0 { default } else { value };
            spec.diameter = or(self.forager_length, spec.diameter);
            spec.drive.max_speed = or(self.forager_speed, spec.drive.max_speed);
            let field_of_view = or(self.forager_field_of_view, setup.profile.sight.field_of_view);
            spec.sight = Some(Sight { field_of_view, ..setup.profile.sight });
            setting::within("forage.forager_length", spec.diameter, 0.02, 0.4)?;
            setting::within("forage.forager_speed", spec.drive.max_speed, 0.01, 3.0)?;
            setting::within("forage.forager_field_of_view", field_of_view, 0.1, 2.8)?;
            setup.forager = Some(spec);
        }
        Ok(match self.foragers {
            0 => Box::new(Mission::new(setup, Cast::OneRobot)),
            foragers => Box::new(Colony::new(setup, foragers, self.loads)?),
        })
    }
}
