//! `rufa forage`: a scout makes a route, and foragers drive it.

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use nav_lib::ant::{Method, Route};
use rufa_sim::building::Kind;
use rufa_sim::forage::{Cast, Colony, Profile, ProfileName, Setup, forage, patrol};
use rufa_sim::{Run, World};
use serde_json::json;

use crate::building::{self, BuildingFlags};
use crate::output::{Outcome, Output, RunOptions};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum ProfileFlag {
    /// Exact senses; a scout searches 25 × 25 m.
    Paper,
    /// Noisy senses, poor compasses and wheels, moved landmarks; a long taught route.
    Field,
}

/// The two profiles of open floor, and the building.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Place {
    /// Exact senses; a scout searches 25 × 25 m.
    Paper,
    /// Noisy senses, poor compasses and wheels, moved landmarks; a long taught route.
    Field,
    /// An office with doors, markers on walls and steel in the floor; a route from room to room.
    Building,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum MethodFlag {
    /// A path and landmarks, followed with several hypotheses.
    Robust,
    /// The paper's scenes and automata.
    Paper,
    /// The robust method's path and search, with no landmarks.
    DeadReckoning,
}

impl From<ProfileFlag> for Profile {
    fn from(flag: ProfileFlag) -> Self {
        Self::new(match flag {
            ProfileFlag::Paper => ProfileName::Paper,
            ProfileFlag::Field => ProfileName::Field,
        })
    }
}

impl From<MethodFlag> for Method {
    fn from(flag: MethodFlag) -> Self {
        match flag {
            MethodFlag::Robust => Self::Robust,
            MethodFlag::Paper => Self::Paper,
            MethodFlag::DeadReckoning => Self::DeadReckoning,
        }
    }
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rufa forage --seed 3 --report run.html
  rufa forage --profile field --method paper
  rufa forage --profile building --no-compass --repeat carried --report run.html
  rufa forage yard.yaml --foragers 4 --save-route yard.route")]
pub struct Forage {
    /// A world file. Without one, the profile generates a world from the seed.
    world: Option<PathBuf>,
    /// The senses and faults.
    #[arg(long, value_enum, default_value_t = Place::Paper)]
    profile: Place,
    /// How the route is made and followed.
    #[arg(long, value_enum, default_value_t = MethodFlag::Robust)]
    method: MethodFlag,
    /// The camera's field of view, in place of the profile's.
    #[arg(long, value_name = "DEGREES")]
    view_degrees: Option<f64>,
    /// The robots have no compasses.
    #[arg(long)]
    no_compass: bool,
    /// Run a colony of this many foragers, who carry loads home until the food is gone.
    #[arg(long, value_name = "N", group = "cast")]
    foragers: Option<u32>,
    /// The loads that the colony's food holds [default: two for each forager].
    #[arg(long, value_name = "N", requires = "foragers")]
    loads: Option<u32>,
    /// Patrol the world's `teach` line this many times.
    #[arg(long, value_name = "LAPS", group = "cast")]
    patrol: Option<u32>,
    /// Let one robot be scout and then forager, as in the demo. It always searches.
    #[arg(long, group = "cast")]
    one_robot: bool,
    /// Write the route to a file, as a robot saves it.
    #[arg(long, value_name = "FILE.route", conflicts_with = "patrol")]
    save_route: Option<PathBuf>,
    #[command(flatten)]
    options: RunOptions,
    /// What happens on the repeat [default: plain].
    #[arg(long, value_name = "KIND", value_parser = building::kinds(), help_heading = "In a building")]
    repeat: Option<Kind>,
    #[command(flatten, next_help_heading = "In a building")]
    building: BuildingFlags,
}

impl Forage {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        if self.profile == Place::Building {
            return self.run_in_building(output);
        }
        let setup = self.setup()?;
        let place = self
            .world
            .as_deref()
            .and_then(|path| path.file_name())
            .map_or("a generated world".into(), |name| name.to_string_lossy());
        let title = format!("Foraging in {place} by the {} method, seed {}", setup.method.name(), setup.seed);
        if let Some(laps) = self.patrol {
            ensure!(
                !setup.world.teach.is_empty(),
                "--patrol needs a route; give a world with `teach`, or --profile field"
            );
            let trial = patrol(&setup, laps)?;
            return output.print_run(
                &title,
                &trial.run,
                &self.options,
                json!({ "strays": trial.strays }),
                "",
            );
        }
        let (run, route, extra) = match self.foragers {
            Some(foragers) => {
                let loads = self.loads.unwrap_or(foragers.saturating_mul(2));
                ensure!(
                    loads == 0 || setup.method != Method::Paper,
                    "the paper's routes go one way; use another --method, or --loads 0"
                );
                let mut trial = Colony::new(setup, foragers, loads)?.run()?;
                trial.run.robots.iter_mut().skip(1).for_each(|robot| robot.role = "forager".into());
                (trial.run, trial.route, json!({ "delivered": trial.delivered }))
            }
            None => {
                let trial = forage(&setup, if self.one_robot { Cast::OneRobot } else { Cast::TwoRobots })?;
                (trial.run, trial.route, json!({}))
            }
        };
        self.print(output, &title, &run, route.as_ref(), extra, vec![])
    }

    fn run_in_building(&self, output: &Output) -> Result<Outcome> {
        let is_plain = self.foragers.is_none()
            && self.patrol.is_none()
            && !self.one_robot
            && self.view_degrees.is_none();
        ensure!(
            is_plain && self.world.is_none(),
            "--profile building makes its own floor, one teacher and one follower; leave out the world file, \
             --foragers, --patrol, --one-robot and --view-degrees"
        );
        let (method, kind, seed) =
            (Method::from(self.method), self.repeat.unwrap_or_default(), self.options.seed);
        ensure!(
            method != Method::Paper || kind != Kind::Reverse,
            "the paper's routes go one way; use another --method or --repeat"
        );
        let trial = self.building.teach(self.building.conditions(method, self.has_compass()?)?, seed)?;
        let outcome = trial.repeat(kind).map_err(|reason| anyhow!(reason))?;
        let weak: Vec<String> = trial.weak_stretches.iter().map(ToString::to_string).collect();
        let mut lines: Vec<String> = weak.iter().map(|stretch| format!("Weak: {stretch}")).collect();
        let (mean, worst) = (outcome.findings.mean_stray, outcome.findings.worst_stray);
        lines.extend(
            (kind != Kind::Stranger)
                .then(|| format!("Off the taught path: {mean:.2} m on average, {worst:.2} m at most")),
        );
        let title = format!(
            "Teach and repeat in a building by the {} method: {}, seed {seed}",
            method.name(),
            kind.name()
        );
        let extra = json!({ "repeat": kind, "findings": outcome.findings, "weak_stretches": weak });
        self.print(output, &title, &outcome.run, Some(&outcome.route), extra, lines)
    }

    /// Saves the route if that is asked for, and adds it to the JSON and to the lines for people.
    fn print(
        &self,
        output: &Output,
        title: &str,
        run: &Run,
        route: Option<&Route>,
        mut extra: serde_json::Value,
        mut lines: Vec<String>,
    ) -> Result<Outcome> {
        let bytes = route.map(Route::to_bytes).unwrap_or_default();
        if let (Some(path), Some(_)) = (&self.save_route, route) {
            rufa_files::write_atomically(path, &bytes)?;
        }
        extra["route"] = hex::encode(&bytes).into();
        lines.extend(route.map(|_| format!("Route, {} bytes: {}", bytes.len(), hex::encode(&bytes))));
        output.print_run(title, run, &self.options, extra, &lines.join("\n"))
    }

    fn has_compass(&self) -> Result<bool> {
        ensure!(
            !self.no_compass || Method::from(self.method) != Method::Paper,
            "the paper's method needs a compass; leave out --no-compass, or use another --method"
        );
        Ok(!self.no_compass)
    }

    fn setup(&self) -> Result<Setup> {
        ensure!(
            self.repeat.is_none() && self.building == BuildingFlags::default(),
            "{} go with --profile building",
            building::OWN_FLAGS
        );
        let mut profile =
            Profile::new(if self.profile == Place::Field { ProfileName::Field } else { ProfileName::Paper });
        profile.compass = self.has_compass()?;
        if let Some(degrees) = self.view_degrees {
            nav_lib::setting::within("--view-degrees", degrees, 10.0, 180.0)?;
            profile.sight.field_of_view = degrees.to_radians();
        }
        let world = self.world.as_deref().map(World::read).transpose()?;
        let setup = Setup::new(world, profile, self.method.into(), self.options.seed);
        let name = self.world.as_deref().unwrap_or("the world".as_ref()).display();
        ensure!(setup.has_goal(), "{name}: there is nothing to forage for; add `food` or `teach`");
        Ok(setup)
    }
}
