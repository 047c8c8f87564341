//! One mission in one process, with only bytes between the scout and the forager.

use nav_lib::ant::{Role, Route};
use nav_lib::geometry::distance_to_segment;
use nav_lib::setting::BadSetting;

use super::{Cast, Failure, Findings, Mission, Setup, operator};
use crate::{Run, Scenario as _, Verdict, stats, tick};

/// How a mission went.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Trial {
    /// The record.
    pub run: Run,
    /// What the judge saw.
    pub findings: Findings,
    /// The route that was sent, if one was.
    pub route: Option<Route>,
}

impl Trial {
    /// The median distance from the forager's track to the scout's, in metres.
    pub fn stray(&self) -> Option<f64> {
        let [scout, forager] = &self.run.robots[..] else { return None };
        let places = |track| crate::track::places(track, 0.12);
        let path = places(&scout.track);
        let stray = |at| {
            path.windows(2).map(|leg| distance_to_segment(at, leg[0], leg[1])).fold(f64::INFINITY, f64::min)
        };
        Some(stats::median(places(&forager.track).into_iter().map(stray)))
    }
}

/// Runs a mission. With two robots, a world's `teach` line takes the place of the search.
pub fn forage(setup: &Setup, cast: Cast) -> Result<Trial, BadSetting> {
    let taught = cast == Cast::TwoRobots && !setup.world.teach.is_empty();
    let (mut mission, role) = match cast {
        _ if taught => (Mission::taught(setup.clone()), Role::Pupil),
        Cast::TwoRobots => (Mission::new(setup.clone(), cast), Role::Scout),
        Cast::OneRobot => (Mission::new(setup.clone(), cast), Role::Both),
    };
    let mut scout = setup.behaviour(role, &setup.profile.robot(), 0, false)?;

    let mut verdict = None;
    if taught {
        match operator::teach(setup, &mut mission, &mut scout) {
            Ok(_) => mission.end_lesson(),
            Err(reason) => verdict = Some(mission.fail(Failure::NoRoute, reason)),
        }
    }
    while verdict.is_none() && mission.simulation().robots.len() == 1 {
        verdict = tick(&mut mission, &mut [&mut scout]);
    }
    let route = if taught { scout.route() } else { scout.found_route() }.cloned();
    let verdict = match (verdict, &route) {
        (Some(verdict), _) => verdict,
        (None, Some(route)) => send_forager(setup, &mut mission, &mut scout, route)?,
        (None, None) => {
            mission.fail(Failure::GaveUp, "the scout passed food without seeing it, and made no route")
        }
    };
    Ok(Trial { run: mission.finish(verdict), findings: mission.findings(), route })
}

fn send_forager(
    setup: &Setup,
    mission: &mut Mission,
    scout: &mut dyn nav_lib::Behaviour,
    route: &Route,
) -> Result<Verdict, BadSetting> {
    let mut forager = setup.behaviour(Role::Forager, &mission.simulation().robots[1].spec, 1, false)?;
    mission.simulation_mut().note(format!("a route of {} bytes is sent", route.to_bytes().len()));
    if let Some(Err(error)) = route.packets().iter().map(|packet| forager.hear(packet)).last() {
        return Ok(mission.fail(Failure::GaveUp, format!("the forager refused the route: {error}")));
    }
    loop {
        if let Some(verdict) = tick(mission, &mut [scout, &mut forager]) {
            return Ok(verdict);
        }
    }
}
