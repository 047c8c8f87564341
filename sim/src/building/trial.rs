//! A lesson and its repeats in one process, with only the route's bytes between the two robots.

use std::sync::Arc;

use nav_lib::ant::places::Recording;
use nav_lib::ant::{Foraging, Role, Route, WeakStretch};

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
    /// What the second robot was given.
    pub route: Route,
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
        let (Recording { route, weak_stretches, .. }, taught) =
            teach(&building, detector.clone(), [None, None])?;
        Ok(Self { route, weak_stretches, taught, building, detector })
    }

    /// The route, once the person has also driven the first robot back along it.
    pub fn both_ways(&self) -> Result<Route, String> {
        let (back, _) = teach(&self.building.reversed(), self.detector.clone(), [None, None])?;
        self.route.with_way_back(&back.route).map_err(|fault| fault.to_string())
    }

    /// Has another robot drive the route. If it is to be driven back by scenery, that way is taught first.
    pub fn repeat(&self, kind: Kind) -> Result<Outcome, String> {
        let mut repeat = Repeat::new(&self.building, &self.taught, kind, self.detector.clone());
        // A follower makes no use of views unless its route has some, and they are slow to render.
        repeat = if self.route.view_count() > 0 { repeat.with_views() } else { repeat };
        let mut follower = pupil(&self.building)?;
        let is_needed = kind == Kind::Reverse && self.route.is_one_way() && self.route.view_count() > 0;
        let route = if is_needed { self.both_ways()? } else { self.route.clone() };
        follower.follow(route.clone(), repeat.journey()).map_err(|refusal| refusal.to_string())?;
        let run = drive(&mut repeat, &mut [&mut follower]);
        Ok(Outcome { run, route, findings: repeat.findings() })
    }
}

/// The teacher may give the start and the end a name each, and say whether it is a dock.
pub(super) fn teach(
    building: &Building,
    detector: Option<Arc<dyn Detector>>,
    [start, end]: [Option<(&str, bool)>; 2],
) -> Result<(Recording, Taught), String> {
    let mut lesson = Lesson::new(building, Eye::new(building, detector, 1.0).with_views(false));
    let mut pupil = pupil(building)?;
    let name = |pupil: &mut Foraging, place: Option<(&str, bool)>| {
        place
            .map(|(name, is_dock)| pupil.name_place(name, is_dock))
            .transpose()
            .map_err(|refusal| refusal.to_string())
    };
    pupil.start_recording().map_err(|refusal| refusal.to_string())?;
    name(&mut pupil, start)?;
    let run = drive(&mut lesson, &mut [&mut pupil]);
    if !run.success {
        return Err(run.reason);
    }
    // A person takes a moment to type a dock's name.
    for _ in 0..if end.is_some_and(|(_, is_dock)| is_dock) { 20 } else { 0 } {
        crate::tick(&mut lesson, &mut [&mut pupil]);
    }
    name(&mut pupil, end)?;
    let mut recording = pupil.recording().map_err(|refusal| refusal.to_string())?;
    recording.route = Route::from_bytes(&recording.route.to_bytes()).map_err(|fault| fault.to_string())?;
    Ok((recording, lesson.taught()))
}

pub(super) fn pupil(building: &Building) -> Result<Foraging, String> {
    Foraging::new(Role::Pupil, building.conditions.settings(), 0).map_err(|fault| fault.to_string())
}
