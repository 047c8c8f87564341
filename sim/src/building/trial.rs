//! A lesson and its repeats in one process, with only the route's bytes between the two robots.

use std::sync::Arc;

use nav_lib::ant::{Foraging, Role, Route, Settings, WeakStretch};

use super::{Building, Conditions, Detector, Eye, Findings, Kind, Lesson, Repeat, Taught};
use crate::{Run, drive};

/// A building whose route has been taught.
pub struct Trial {
    /// The route as it was saved.
    pub route: Route,
    /// What the teacher was told of it.
    pub weak_stretches: Vec<WeakStretch>,
    /// What truly happened in the lesson.
    pub taught: Taught,
    building: Building,
    detector: Option<Arc<dyn Detector>>,
}

/// How one repeat went.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// The record of the lesson and the repeat.
    pub run: Run,
    /// What the judge saw.
    pub findings: Findings,
}

impl Trial {
    /// Generates a building and teaches its route. Without a `detector`, sightings come from the model.
    pub fn teach(
        conditions: Conditions,
        seed: u64,
        detector: Option<Arc<dyn Detector>>,
    ) -> Result<Self, String> {
        conditions.check().map_err(|fault| fault.to_string())?;
        let building = Building::generate(conditions, seed);
        let mut lesson = Lesson::new(&building, Eye::new(&building, detector.clone(), 1.0));
        let mut pupil = pupil(&building)?;
        pupil.start_recording().map_err(|refusal| refusal.to_string())?;
        let run = drive(&mut lesson, &mut [&mut pupil]);
        if !run.success {
            return Err(run.reason);
        }
        let (route, weak_stretches) = pupil.review_recording().map_err(|refusal| refusal.to_string())?;
        let route = Route::from_bytes(&route.to_bytes()).map_err(|fault| fault.to_string())?;
        Ok(Self { route, weak_stretches, taught: lesson.taught(), building, detector })
    }

    /// Has another robot drive the route.
    pub fn repeat(&self, kind: Kind) -> Result<Outcome, String> {
        let mut repeat = Repeat::new(&self.building, &self.taught, kind, self.detector.clone());
        let mut follower = pupil(&self.building)?;
        follower.follow(self.route.clone(), repeat.journey()).map_err(|refusal| refusal.to_string())?;
        let run = drive(&mut repeat, &mut [&mut follower]);
        Ok(Outcome { run, findings: repeat.findings() })
    }
}

/// With the node's own defaults, which is all that a user's robot is told.
fn pupil(building: &Building) -> Result<Foraging, String> {
    let mut settings = Settings::default();
    settings.method = building.conditions.method;
    Foraging::new(Role::Pupil, settings, 0).map_err(|fault| fault.to_string())
}
