//! Keeps the planner's idea of its place in step with its senses and with the rules' decisions.

use std::f64::consts::PI;

use super::Planner;
use super::goal::Mission;
use super::place::{Junction, Leg, Place};
use crate::geometry::{Pose, Vector, unit, wrap_angle};
use crate::situational::reckoning::Fix;
use crate::situational::survey::SAME_ROAD;
use crate::situational::vocabulary::{direction, landmark};
use crate::situational::{Road, generate};
use crate::{RoadState, Senses, Sighting};

/// A marker that keeps saying that the robot is somewhere else.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stray {
    pub id: u32,
    /// From the reckoned position to the one that the marker gives.
    pub offset: Vector,
    pub frames: u32,
}

impl Planner {
    pub(super) fn track(&mut self, mission: &mut Mission, senses: &Senses) {
        let stamp = senses.sightings.stamp();
        if let Some(frame) = senses.sightings.fresh().filter(|_| stamp != self.last_frame) {
            self.last_frame = stamp;
            self.survey_road(mission, frame);
            self.see_markers(mission, frame);
        }
        let pose = self.reckoning.pose();
        match &mut self.place {
            // With no marker to go by, the stop line says how far the robot has come, and a line or
            // a wall that it follows says that it is on the road.
            Place::Road(leg) if !leg.seen && leg.length() > 3.0 * Road::SETBACK => {
                let on_paint = senses.stop_line.fresh().is_some_and(|&share| share > 0.7);
                if on_paint && leg.locate(pose.position()).x > leg.length() / 2.0 {
                    self.reckoning.see_line(leg.end - unit(leg.azimuth) * leg.setback(), leg.azimuth, 0.05);
                }
                if matches!(self.engine.chosen("controller"), Some("line" | "wall")) {
                    self.reckoning.see_line(leg.start, leg.azimuth + PI / 2.0, 0.25);
                }
            }
            Place::Junction(junction) => {
                junction.centred |= junction.has_at_centre(pose);
                let here = junction.id;
                let told = senses.roads.fresh().into_iter().flatten().filter(|road| road.from == here);
                self.hear_roads(mission, here, &told.copied().collect::<Vec<_>>());
                self.choose_exit(mission);
            }
            Place::Road(_) | Place::Unknown => {}
        }
    }

    /// On a new road, finds the landmark that ends it.
    fn survey_road(&mut self, mission: &Mission, frame: &[Sighting]) {
        let Place::Road(leg) = &mut self.place else { return };
        let (road, robot) = (Pose::at(leg.start, leg.azimuth), self.reckoning.pose());
        let Some((id, along)) = leg.new.as_mut().and_then(|new| new.look(road, robot, frame)) else { return };
        leg.end = self.map.position(id).unwrap_or(leg.start + unit(leg.azimuth) * along);
        if leg.to != Some(id) {
            let leg = Leg { to: Some(id), seen: true, ..leg.clone() };
            self.set_out(mission, leg);
        }
    }

    /// Corrects the reckoning by the expected marker or, until that is seen, by the nearest.
    fn see_markers(&mut self, mission: &Mission, frame: &[Sighting]) {
        let expected = self.place.landmark();
        let is_expected = |seen: &Sighting| expected.is_some_and(|(id, _)| id == seen.id);
        // A map that is still being measured is no ground for doubting where the robot is.
        let only_expected = expected.is_some_and(|(_, seen)| seen)
            || (mission.survey.is_some() && !matches!(self.place, Place::Unknown));
        let candidates = frame.iter().filter(|seen| is_expected(seen) || !only_expected);
        let mapped = candidates.filter_map(|seen| Some((seen, self.map.position(seen.id)?)));
        let best = mapped
            .min_by(|(a, _), (b, _)| is_expected(b).cmp(&is_expected(a)).then(a.range.total_cmp(&b.range)));
        let Some((seen, at)) = best else { return };

        let fix = match self.place {
            Place::Unknown => Fix::Elsewhere(self.reckoning.offset(seen, at)),
            _ => self.reckoning.see_marker(seen, at),
        };
        match (fix, &mut self.place) {
            (Fix::Elsewhere(offset), _) => self.count_stray(seen, offset),
            (Fix::Agrees, Place::Road(leg) | Place::Junction(Junction { entry: leg, .. })) => {
                leg.seen |= is_expected(seen);
                self.stray = None;
            }
            _ => {}
        }
    }

    fn count_stray(&mut self, seen: &Sighting, offset: Vector) {
        match &mut self.stray {
            Some(stray) if (stray.offset - offset).norm() < 0.4 + 0.25 * seen.range => {
                stray.frames += 1;
                stray.offset += (offset - stray.offset) / f64::from(stray.frames);
                stray.id = seen.id;
            }
            // One misread id does not undo the count.
            Some(stray) if stray.frames > 1 => stray.frames -= 1,
            _ => self.stray = Some(Stray { id: seen.id, offset, frames: 1 }),
        }
    }

    fn hear_roads(&mut self, mission: &mut Mission, here: u32, told: &[RoadState]) {
        if let Some(survey) = mission.survey.as_mut().filter(|_| !told.is_empty())
            && survey.hear(&mut self.map, here, told)
        {
            self.engine.load("exits", generate::exits(&self.map, here));
        }
        let mut news = false;
        for state in told {
            let Some(to) = state.to.or_else(|| self.road_along(here, state.azimuth?)) else { continue };
            if state.open {
                self.heard_open.close(here, to, self.clock);
            }
            news |= match state.open {
                true => !self.impassable.contains(here, to) && self.closed.open(here, to),
                false => self.closed.close(here, to, self.clock),
            };
        }
        if news && let Place::Junction(junction) = &mut self.place {
            (junction.exit_for, mission.no_way_since) = (None, None);
        }
    }

    fn road_along(&self, here: u32, azimuth: f64) -> Option<u32> {
        let roads =
            self.map.roads_from(here).map(|road| (road.to, wrap_angle(road.azimuth() - azimuth).abs()));
        roads.filter(|&(_, off)| off < SAME_ROAD).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(to, _)| to)
    }

    /// Finds the road to the landmark that the rules chose, if it can be driven.
    fn choose_exit(&mut self, mission: &Mission) {
        let towards = self.towards();
        let Place::Junction(junction) = &mut self.place else { return };
        let Some(to) = towards.filter(|_| towards != junction.exit_for) else { return };
        let road = self.map.road(junction.id, to).filter(|road| !self.closed.contains(road.from, road.to));
        // A one-way road cannot be taken back, so the destination must lie beyond it. Of a way that
        // the search found, that is known, unless a road has closed.
        let is_vetted = mission.way.front() == Some(&to) && self.closed.is_empty();
        let destination = mission.route.last().filter(|_| mission.survey.is_none() && !is_vetted);
        // And what has been heard since the search may have changed the odds.
        let is_stale = self.settings.weigh_one_way_roads
            && mission.survey.is_none()
            && !mission.way.is_empty()
            && !mission.is_freshly_planned;
        let mut is_trap = |road: &Road| {
            self.map.road(to, road.from).is_none()
                && (is_stale
                    || destination
                        .is_some_and(|&last| self.search.way(&self.map, &self.closed, to, last).is_none()))
        };
        junction.exit = road.filter(|road| !mission.off_plan && !is_trap(road)).map(Leg::along);
        junction.exit_for = towards;
    }

    /// Begins to drive `leg`: expects its landmark, and loads the rules of that junction.
    pub(super) fn set_out(&mut self, mission: &Mission, leg: Leg) {
        self.stop_expecting(mission);
        if let Some(to) = leg.to {
            self.engine.set_satellite(&landmark(to), true);
            self.engine.load("exits", generate::exits(&self.map, to));
        }
        self.engine.load("manoeuvres", generate::manoeuvres_from(direction(leg.azimuth + PI)));
        self.place = Place::Road(leg);
    }

    fn stop_expecting(&mut self, mission: &Mission) {
        if let Some((id, _)) = self.place.landmark().filter(|&(id, _)| Some(id) != mission.goal()) {
            self.engine.set_satellite(&landmark(id), false);
        }
    }

    /// Moves the place on, as the rules have just decided, and loads those that come next.
    pub(super) fn follow_decisions(&mut self, mission: &mut Mission) {
        if std::mem::take(&mut mission.answered) {
            self.engine.load("answer", []);
        }
        let stage = self.engine.chosen("stage").and_then(|stage| stage.parse().ok());
        if let Some(stage) = stage.filter(|&stage| stage != mission.stage) {
            mission.stage = stage;
            self.engine.load("stage", generate::stage(&mission.route, stage));
            // Only here, since forgetting on the way to one goal could send it back and forth for ever.
            self.forget_closures(self.settings.retry_after);
        }
        if mission.no_way_since.is_some_and(|since| self.clock - since < self.settings.retry_after) {
            mission.last_progress = self.clock;
        }
        mission.yielding_since = self.has_task("yield").then(|| mission.yielding_since.unwrap_or(self.clock));

        match &self.place {
            _ if self.has_task("look") => {
                self.stop_expecting(mission);
                self.place = Place::Unknown;
            }
            Place::Road(leg @ Leg { to: Some(id), .. }) if self.engine.event(&landmark(*id)) => {
                self.arrive(mission, *id, leg.clone());
            }
            Place::Junction(Junction { exit: Some(leg), .. })
                if self.engine.event("exit_line") && self.has_task("road") =>
            {
                mission.last_progress = self.clock;
                self.set_out(mission, leg.clone());
            }
            _ => {}
        }
    }

    fn arrive(&mut self, mission: &mut Mission, id: u32, leg: Leg) {
        if let (Some(survey), Some(new)) = (&mut mission.survey, &leg.new) {
            survey.learn(&mut self.map, (leg.from, id), leg.end, leg.azimuth, new.way());
        }
        if self.visited.last() != Some(&id) {
            self.visited.push(id);
        }
        mission.last_progress = self.clock;
        mission.is_freshly_planned = false;
        if mission.way.pop_front() != Some(id) {
            mission.way.clear();
        }
        self.load_next_step(mission);
        self.place = Place::Junction(Junction {
            id,
            certainty: self.identity(leg.seen),
            entry: leg,
            centred: false,
            exit: None,
            exit_for: None,
        });
    }

    pub(super) fn load_next_step(&mut self, mission: &Mission) {
        let step = mission.way.front().zip(mission.way.get(1));
        self.engine.load("step", step.map(|(&here, &next)| generate::detour_step(here, next)));
    }
}
