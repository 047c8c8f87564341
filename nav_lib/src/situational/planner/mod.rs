//! The behaviour: senses to facts, facts through the rules, and the chosen controller to an action.
//!
//! The rules take every decision. What a rule cannot do itself, such as a search, it asks for by
//! setting a satellite, and [`requests`] serves that on the next tick.

mod driving;
mod goal;
mod perception;
mod place;
mod requests;
mod tracking;

use super::controllers::{Looking, Ranges};
use super::orientation::{FACING, Orientation, Progress};
use super::passing::Passing;
use super::reckoning::Reckoning;
use super::rules::{Engine, Explanation, RuleError, Rulebook};
use super::{Closures, Map, MapError, Search};
use crate::geometry::Point;
use crate::setting::{self, BadSetting};
use crate::wait::{CompassWatch, Wait};
use crate::{Action, Behaviour, Failure, Odometry, Reading, Senses, Status};
use goal::Mission;
pub use goal::{Goal, GoalError, Settings};
use place::{Leg, Place};
use tracking::Stray;

/// A longer gap between two ticks, in seconds, is a pause or a jump of the clock.
const LONGEST_TICK: f64 = 1.0;

/// Drives routes on a map, by rules.
#[derive(Debug, Clone)]
pub struct Planner {
    settings: Settings,
    map: Map,
    engine: Engine,
    search: Search,
    /// The roads that junctions have said are closed, or that could not be passed.
    closed: Closures,
    /// Of those, the ones that could not be passed: no junction's word opens them.
    impassable: Closures,
    /// The roads that junctions have ever said are open.
    heard_open: Closures,

    reckoning: Reckoning,
    place: Place,
    ranges: Ranges,
    stray: Option<Stray>,
    last_frame: Option<f64>,
    passing: Option<Passing>,
    looking: Option<Looking>,

    mission: Option<Mission>,
    visited: Vec<u32>,
    /// The status while there is no mission.
    ending: Status,
    /// The sense that it cannot do without, and lacks.
    lacking: Option<Wait>,
    compass: CompassWatch,
    /// Present while it looks for its heading, with the place where it began to.
    orientation: Option<(Orientation, Point)>,
    /// Seconds for which it has had its senses.
    clock: f64,
    last_time: Option<f64>,
    explanations: Vec<Explanation>,
}

impl Planner {
    /// A planner that has no goal and does not know where it is.
    pub fn new(map: Map, rules: &Rulebook, settings: Settings) -> Result<Self, RuleError> {
        Ok(Self {
            settings,
            engine: Engine::new(rules)?,
            search: Search::sized_for(&map),
            map,
            closed: Closures::default(),
            impassable: Closures::default(),
            heard_open: Closures::default(),
            reckoning: Reckoning::new(),
            place: Place::Unknown,
            ranges: Ranges::new(),
            stray: None,
            last_frame: None,
            passing: None,
            looking: None,
            mission: None,
            visited: vec![],
            ending: Status::idle("waiting for a goal"),
            lacking: None,
            compass: CompassWatch::default(),
            orientation: None,
            clock: 0.0,
            last_time: None,
            explanations: vec![],
        })
    }

    /// Tells it that the robot stands on this landmark. On an empty map, that becomes the first,
    /// at the origin. A planner that is not told looks round for a marker.
    pub fn stand_on(&mut self, landmark: u32) -> Result<(), MapError> {
        if self.map.landmarks().len() == 0 {
            self.map.add_landmark(landmark, Point::origin())?;
        }
        let at = self.map.position(landmark).ok_or(MapError::Unknown(landmark))?;
        self.reckoning.place(at, 0.05);
        self.orientation = None;
        self.place = Place::Road(Leg::at(landmark, at, self.reckoning.pose().yaw));
        Ok(())
    }

    /// Tells it which way the robot faces, in radians from east, to within ten degrees or so. One that has
    /// no compass and is not told turns to look for a marker.
    pub fn face(&mut self, heading: f64) -> Result<(), BadSetting> {
        setting::within("heading", heading, -7.0, 7.0)?;
        self.reckoning.face(heading, FACING);
        self.orientation = None;
        Ok(())
    }

    /// The map, with all that has been learnt.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// The landmarks passed since the last goal was given, in order, with no consecutive repeats.
    pub fn visited(&self) -> &[u32] {
        &self.visited
    }

    /// The landmark that it is making for, if it knows.
    pub fn next_landmark(&self) -> Option<u32> {
        self.mission.as_ref()?;
        match &self.place {
            Place::Road(leg) => leg.to,
            Place::Junction(_) | Place::Unknown => self.towards(),
        }
    }

    /// The roads that it holds to be closed.
    pub fn closed_roads(&self) -> &Closures {
        &self.closed
    }

    /// Why it decided what it did on the last tick. Most ticks decide nothing.
    pub fn explanations(&self) -> &[Explanation] {
        &self.explanations
    }

    fn towards(&self) -> Option<u32> {
        self.engine.chosen("towards")?.parse().ok()
    }

    fn has_task(&self, task: &str) -> bool {
        self.engine.chosen("task") == Some(task)
    }

    /// Looks for a marker that shows the heading, and ends the goal if none can.
    fn find_heading(&mut self, senses: &Senses, seconds: f64) -> Action {
        let is_new =
            std::mem::replace(&mut self.last_frame, senses.sightings.stamp()) != senses.sightings.stamp();
        let frame = senses.sightings.fresh().filter(|_| is_new).map_or(&[][..], Vec::as_slice);
        let here = self.reckoning.pose().position();
        let (orientation, at) = self.orientation.get_or_insert_with(|| (Orientation::default(), here));
        let progress = match self.place {
            Place::Unknown => Progress::NotFound,
            _ => orientation.step(&self.map, *at, &mut self.reckoning, frame, &self.ranges, seconds),
        };
        match progress {
            Progress::Act(action) => return action,
            Progress::Found => {}
            Progress::NotFound => {
                self.mission = None;
                self.ending = Failure::SensorMissing.because(
                    "there is no compass, and no marker shows which way the robot faces; say where it starts, and its heading there",
                );
            }
        }
        self.orientation = None;
        Action::Stop
    }

    /// The compass is waited for if it has fallen silent, or may yet speak.
    fn needed_senses(senses: &Senses, may_lack_compass: bool) -> Result<(f64, Odometry, Option<f64>), Wait> {
        senses.sightings.fresh().ok_or("the camera")?;
        if senses.sonars.iter().any(|sonar| sonar.range.is_stale()) {
            return Err("a sonar".into());
        }
        let (stamp, odometry, heading) = senses.unfused().ok_or("odometry")?;
        let heading = match heading {
            Reading::Absent if may_lack_compass => None,
            heading => Some(*heading.fresh().ok_or("the compass")?),
        };
        Wait::unless_free(senses).map(|()| (stamp, odometry, heading))
    }
}

impl Behaviour for Planner {
    fn step(&mut self, senses: &Senses) -> Action {
        self.explanations.clear();
        let elapsed = self.last_time.replace(senses.time).map_or(0.0, |last| senses.time - last);
        let needed =
            Self::needed_senses(senses, self.compass.finds_none(senses) || self.reckoning.is_oriented);
        self.lacking = needed.err();
        let Ok((stamp, odometry, heading)) = needed else { return Action::Stop };
        let elapsed = if (0.0..=LONGEST_TICK).contains(&elapsed) { elapsed } else { 0.0 };
        self.reckoning.predict(stamp, odometry, heading);
        self.ranges.update(senses);
        if (!self.reckoning.is_oriented || self.orientation.is_some()) && self.mission.is_some() {
            return self.find_heading(senses, elapsed);
        }
        self.clock += elapsed;
        let Some(mut mission) = self.mission.take() else { return Action::Stop };

        self.track(&mut mission, senses);
        self.serve_requests(&mut mission);
        let percept = self.perceive(&mission, senses);
        self.engine.tick(&percept);
        self.explanations.extend_from_slice(self.engine.explanations());
        self.follow_decisions(&mut mission);

        if let Some(ending) = self.ending_of(&mission) {
            self.ending = ending;
            return Action::Stop;
        }
        self.mission = Some(mission);
        self.drive(senses)
    }

    fn status(&self) -> Status {
        let Some(mission) = &self.mission else { return self.ending.clone() };
        if let Some(wait) = self.lacking {
            return wait.status();
        }
        let context = if mission.survey.is_some() { "Explore" } else { "Route" };
        let target =
            self.next_landmark().map_or_else(|| "to an unknown landmark".into(), |id| format!("to {id}"));
        let controller = self.engine.chosen("controller").unwrap_or("stop");
        let status = Status::running([context, &target, controller]);
        match mission.no_way_since {
            _ if mission.survey.is_some() => status,
            Some(_) => status.because(format!("waiting to try the closed roads again: {}", self.closed)),
            None => status
                .with_progress(mission.stage.saturating_sub(1) as f64 / mission.route.len().max(1) as f64),
        }
    }
}
