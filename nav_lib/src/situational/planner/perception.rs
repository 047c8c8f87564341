//! The situation, as the readings and facts that the rules are given.

use std::f64::consts::PI;

use super::Planner;
use super::goal::Mission;
use super::place::{Junction, Leg, NO_LENGTH, Place};
use crate::Senses;
use crate::geometry::{Pose, wrap_angle};
use crate::situational::controllers::{Looking, line_direction};
use crate::situational::passing::Stage;
use crate::situational::rules::{ATTENTION, EVENT_THRESHOLD, Gaussian, Percept};
use crate::situational::vocabulary::{direction, landmark};

/// A landmark is reached this near its stop line, which leaves the rules a few ticks to plan.
const AT_LANDMARK: Gaussian = Gaussian { at_least: f64::NEG_INFINITY, at_most: 0.12, spread: 0.03 };
/// Stands for a distance that does not apply just now.
const FAR: f64 = f64::INFINITY;

impl Planner {
    /// How surely the landmark is the expected one. Dead reckoning alone gives less than ε, so it
    /// counts only through attention; and beyond a metre of σ, not even then.
    pub(super) fn identity(&self, marker_seen: bool) -> f64 {
        if marker_seen { 0.95 } else { 0.7 - 0.2 * self.reckoning.sigma() }
    }

    pub(super) fn perceive(&self, mission: &Mission, senses: &Senses) -> Percept {
        let (mut percept, pose) = (Percept::default(), self.reckoning.pose());
        let passing = self.passing.as_ref().map(|passing| passing.stage);
        let waited = |since: Option<f64>| since.map(|since| self.clock - since);
        percept
            .reading("front_range", self.ranges.front)
            .reading("left_range", self.ranges.left)
            .reading("right_range", self.ranges.right)
            .reading("stop_paint", senses.stop_line.fresh().copied().unwrap_or(0.0))
            .reading("stray_frames", self.stray.map_or(0.0, |stray| stray.frames.into()))
            .reading("yielded_for", waited(mission.yielding_since).unwrap_or(0.0))
            .fact(if mission.survey.is_some() { "explore" } else { "start" }, 1.0)
            .fact_if("explored", mission.explored)
            .fact_if("no_way", mission.no_way_since.is_some())
            .fact_if("may_retry", mission.may_retry)
            .fact_if(
                "retry_due",
                waited(mission.no_way_since).is_some_and(|time| time >= self.settings.retry_after),
            )
            .fact_if("passed", passing == Some(Stage::Passed))
            .fact_if("no_passage", passing == Some(Stage::NoPassage))
            .fact_if("searched", self.looking.as_ref().is_some_and(Looking::is_exhausted));

        let (mut to_entry, mut to_exit, mut to_centre) = (FAR, FAR, FAR);
        match &self.place {
            Place::Unknown => {
                percept.fact_if("lost", self.engine.satellite("mission")).fact("way_open", 0.0);
            }
            Place::Road(leg) => {
                let two_way =
                    leg.new.is_some() || leg.to.and_then(|to| self.map.road(to, leg.from)).is_some();
                percept.fact_if("two_way", two_way).fact("way_open", 0.0);
                // A landmark that is to be reached afresh must first be absent for a tick.
                if self.has_task("road") && !mission.answered {
                    to_entry = leg.to_entry(pose.position());
                    self.perceive_approach(&mut percept, leg, to_entry);
                }
            }
            Place::Junction(junction) => {
                // While the rules take in a new way, whether it is open is not yet known.
                let open =
                    if mission.answered { 0.0 } else { 2.0 * f64::from(junction.exit.is_some()) - 1.0 };
                percept
                    .fact(landmark(junction.id), junction.certainty)
                    .fact(format!("from.{}", direction(junction.entry.azimuth + PI)), 1.0)
                    .fact("way_open", open);
                to_centre =
                    if junction.centred { 0.0 } else { (junction.entry.end - pose.position()).norm() };
                if self.has_task("road") {
                    to_entry = junction.entry.to_entry(pose.position());
                } else if self.has_task("cross") && !mission.answered {
                    to_exit = self.to_exit(junction, pose);
                }
            }
        }
        percept.reading("to_entry", to_entry).reading("to_exit", to_exit).reading("to_centre", to_centre);
        self.perceive_alignment(&mut percept, senses, pose);
        percept
    }

    fn perceive_approach(&self, percept: &mut Percept, leg: &Leg, to_entry: f64) {
        let (nearness, identity) = (AT_LANDMARK.certainty(to_entry), self.identity(leg.seen));
        percept.fact("on_road", 1.0);
        match leg.to {
            Some(id) if identity > EVENT_THRESHOLD - ATTENTION => percept
                .fact(landmark(id), nearness.min(identity))
                .fact(format!("from.{}", direction(leg.azimuth + PI)), nearness),
            Some(_) => percept.fact("lost", nearness),
            None => percept.fact("no_passage", nearness),
        };
    }

    /// Metres to the exit's stop line, once the robot has been to the centre and turned.
    fn to_exit(&self, junction: &Junction, pose: Pose) -> f64 {
        let Some(exit) = junction.exit.as_ref().filter(|_| junction.centred) else { return FAR };
        let turned = pose.bearing_to(exit.end).abs() < 0.3;
        match exit.setback() - exit.locate(pose.position()).x {
            _ if (exit.end - pose.position()).norm() < NO_LENGTH => f64::NEG_INFINITY,
            // What stands just beyond the junction is for the road's rules to deal with.
            _ if turned && self.ranges.front < 0.2 => f64::NEG_INFINITY,
            distance if turned => distance,
            _ => FAR,
        }
    }

    fn perceive_alignment(&self, percept: &mut Percept, senses: &Senses, pose: Pose) {
        let leg = self.place.leg();
        let heading_error = leg.map(|leg| wrap_angle(leg.azimuth - pose.yaw));
        let line = senses.line.fresh().and_then(|line| line_direction(line));
        let line_error = heading_error.zip(line).map(|(road, line)| wrap_angle(line - road).abs());
        percept
            .reading("heading_error", heading_error.map_or(FAR, f64::abs))
            .reading("line_error", line_error.unwrap_or(FAR))
            .reading("road_offset", leg.map_or(FAR, |leg| leg.locate(pose.position()).y.abs()));
    }
}
