//! What the rules ask for and cannot do themselves: a search, a new fix, a way back.

use std::collections::HashSet;

use super::Planner;
use super::goal::Mission;
use super::place::{Junction, Leg, Place};
use crate::geometry::distance_to_segment;
use crate::situational::risk::{self, Tolls};
use crate::situational::rules::{Explanation, Rule};
use crate::situational::{Closures, generate};

/// While exploring, a junction that has told nothing after this many seconds is a dead end.
const LISTENING_TIME: f64 = 2.0;

impl Planner {
    pub(super) fn serve_requests(&mut self, mission: &mut Mission) {
        if mission.explored && self.engine.satellite("start") {
            (mission.survey, mission.explored, mission.begun) = (None, false, false);
        }
        if !mission.begun {
            self.begin(mission);
        }
        if self.take_request("locate") {
            self.locate(mission);
        }
        if self.take_request("turn_back") {
            self.turn_back(mission);
        }
        if self.take_request("retry") {
            self.tell("retry", format!("takes {} to be open again", self.closed));
            (self.closed, self.impassable) = Default::default();
            mission.retries_left = mission.retries_left.saturating_sub(1);
            (mission.no_way_since, mission.last_progress, mission.off_plan) = (None, self.clock, true);
        } else if let Place::Junction(junction @ Junction { exit: None, .. }) = &self.place
            && self.engine.satellite("replan")
            && mission.no_way_since.is_none()
        {
            let junction = junction.clone();
            match mission.survey {
                Some(_) => self.plan_exploration(mission, &junction),
                None => self.plan_route(mission, &junction),
            }
        }
    }

    fn take_request(&mut self, request: &str) -> bool {
        let asked = self.engine.satellite(request);
        if asked {
            self.engine.set_satellite(request, false);
        }
        asked
    }

    /// Explains what was done for a request.
    fn tell(&mut self, request: &str, done: String) {
        let facts = vec![(format!("sat({request})"), 1.0)];
        self.explanations.push(Explanation {
            rule: request.into(),
            level: 3,
            strength: 1.0,
            facts,
            effects: vec![done],
        });
    }

    /// Loads the route's first rules, and finds the leg by which the robot will first arrive.
    fn begin(&mut self, mission: &mut Mission) {
        mission.begun = true;
        mission.way.clear();
        self.load_next_step(mission);
        self.engine.load("start", generate::start(&mission.route));
        self.engine.load("stage", generate::stage(&mission.route, 0));
        if !matches!(self.place, Place::Unknown) {
            self.resume(mission);
        }
    }

    /// Carries on from the reckoned position: where it was, unless it is plainly elsewhere.
    fn resume(&mut self, mission: &Mission) {
        let pose = self.reckoning.pose();
        let current = match &self.place {
            Place::Unknown => None,
            Place::Road(leg) if leg.to != Some(leg.from) => Some(leg.clone()),
            Place::Road(Leg { from: id, end: at, .. })
            | Place::Junction(Junction { id, entry: Leg { end: at, .. }, .. }) => {
                Some(Leg::at(*id, *at, pose.yaw))
            }
        };
        let near = |leg: &Leg| distance_to_segment(pose.position(), leg.start, leg.end) < 0.6;
        if let Some(leg) = current.filter(near).or_else(|| Leg::nearest(&self.map, pose)) {
            self.set_out(mission, leg);
        }
    }

    fn drop_plan(&mut self, mission: &mut Mission) {
        mission.way.clear();
        (mission.off_plan, mission.no_way_since) = (true, None);
        self.load_next_step(mission);
    }

    fn locate(&mut self, mission: &mut Mission) {
        let Some(stray) = self.stray.take() else { return };
        self.reckoning.place(self.reckoning.pose().position() + stray.offset, 0.25);
        self.resume(mission);
        self.drop_plan(mission);
        self.tell("locate", format!("by marker {}, the robot is {}", stray.id, self.place));
    }

    fn turn_back(&mut self, mission: &mut Mission) {
        let Place::Road(leg) = self.place.clone() else { return };
        self.tell("turn_back", format!("there is no passage {}", self.place));
        if let Some(to) = leg.to {
            self.closed.close(leg.from, to, self.clock);
            self.impassable.close(leg.from, to, self.clock);
        }
        self.set_out(mission, leg.reversed());
        self.drop_plan(mission);
    }

    /// Looks for a way to the earliest landmark of the route from which the destination can be reached.
    fn plan_route(&mut self, mission: &mut Mission, junction: &Junction) {
        let (here, route) = (junction.id, &mission.route);
        let Some((stage, way)) = self.earliest_way(here, route, mission.stage) else {
            let with_all_open =
                |&last: &u32| self.search.way(&self.map, &Closures::default(), here, last).is_some();
            mission.may_retry = mission.retries_left > 0 && route.last().is_some_and(with_all_open);
            mission.no_way_since = Some(self.clock);
            return;
        };
        let there = way.len() == 1;
        let rejoin =
            (stage != mission.stage || there).then(|| generate::rejoin(route, mission.stage, stage, there));
        if there {
            self.set_out(mission, Leg::at(here, junction.entry.end, junction.entry.azimuth));
        }
        self.take_way(mission, &way, rejoin);
    }

    fn earliest_way(&mut self, here: u32, route: &[u32], stage: usize) -> Option<(usize, Vec<u32>)> {
        let (map, closed, search) = (&self.map, &self.closed, &mut self.search);
        let (&destination, earlier) = route.split_last()?;
        let direct = search.way(map, closed, here, destination)?;
        let tolls = match self.settings.weigh_one_way_roads {
            true => risk::tolls(map, closed, &self.heard_open, destination),
            false => Tolls::new(),
        };
        // Worked out at the first failure, so that each further one costs no search.
        let mut reachable: Option<HashSet<u32>> = None;
        for (index, &goal) in earlier.iter().enumerate().skip(stage) {
            if reachable.as_ref().is_some_and(|reachable| !reachable.contains(&goal)) {
                continue;
            }
            match search.cheapest_way(map, (closed, &tolls), here, goal) {
                Some(way) if search.way(map, closed, goal, destination).is_some() => {
                    return Some((index, way));
                }
                Some(_) => {}
                None => {
                    let found = reachable.insert(HashSet::new());
                    search.nearest(map, closed, here, |id| !found.insert(id));
                }
            }
        }
        let safest =
            (!tolls.is_empty()).then(|| search.cheapest_way(map, (closed, &tolls), here, destination));
        Some((earlier.len(), safest.flatten().unwrap_or(direct)))
    }

    /// Takes a new road from here, or else makes for the nearest junction that has one.
    fn plan_exploration(&mut self, mission: &mut Mission, junction: &Junction) {
        let (here, Some(survey)) = (junction.id, &mut mission.survey) else { return };
        if !survey.has_heard(here) && self.clock - mission.last_progress < LISTENING_TIME {
            return;
        }
        if let Some(azimuth) = survey.take_exit(here, junction.entry.azimuth) {
            let exit = Some(Leg::unexplored(here, junction.entry.end, azimuth));
            self.place = Place::Junction(Junction { exit, ..junction.clone() });
            self.answer(mission, [generate::venture(here, azimuth)]);
        } else if let Some(way) =
            self.search.nearest(&self.map, &self.closed, here, |id| survey.has_undriven(id))
        {
            self.take_way(mission, &way, None);
        } else {
            mission.explored = true;
        }
    }

    fn take_way(&mut self, mission: &mut Mission, way: &[u32], first: Option<Rule>) {
        let ids: Vec<String> = way.iter().take(30).map(u32::to_string).collect();
        self.tell(
            "replan",
            format!("the shortest open way is {}{}", ids.join(" "), if way.len() > 30 { " …" } else { "" }),
        );
        mission.is_freshly_planned = true;
        mission.way = way.iter().skip(1).copied().collect();
        self.load_next_step(mission);
        self.answer(mission, first.into_iter().chain(way.get(1).map(|&next| generate::detour(way[0], next))));
    }

    /// Loads rules that fire on this tick, and are then dropped.
    fn answer(&mut self, mission: &mut Mission, rules: impl IntoIterator<Item = Rule>) {
        (mission.answered, mission.off_plan) = (true, false);
        self.engine.load("answer", rules);
        if let Place::Junction(junction) = &mut self.place {
            junction.exit_for = None;
        }
    }
}
