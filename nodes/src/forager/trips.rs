//! The `go_to` action, and the `whereabouts` topic.

use anyhow::Result;
use nav_lib::ant::Foraging;
use nav_lib::ant::places::{Network, Stop};
use nav_lib::{Failure, Phase, Status};
use r2r::Publisher;
use r2r::rufa_msgs::action::GoTo;
use r2r::rufa_msgs::msg;
use rufa_files::unknown_name;

use super::library::Library;
use crate::convert::{ToMessage as _, header, points};
use crate::ros::{ActionServer, Node, qos};

/// Seconds between two messages on `whereabouts`.
const PERIOD: f64 = 0.19;

pub(super) struct Trips {
    goals: ActionServer<GoTo::Action>,
    whereabouts: Publisher<msg::Whereabouts>,
    last_shown: f64,
}

impl Trips {
    pub fn new(node: &mut Node) -> Result<Self> {
        let (goals, whereabouts) =
            (ActionServer::new(node, "go_to")?, node.publisher("whereabouts", qos::RELIABLE)?);
        Ok(Self { goals, whereabouts, last_shown: f64::NEG_INFINITY })
    }

    pub fn obey(&mut self, foraging: &mut Foraging, library: &mut Library) -> Result<()> {
        if self.goals.is_cancelled() {
            foraging.cancel();
            self.goals.finish(false, cancelled());
        }
        // A goal waits for the network, since it may name a place that has only just been saved.
        let is_asked = self.goals.is_asked();
        if library.refresh(foraging, is_asked)? && is_asked {
            let preempted = failed(GoTo::Result::PREEMPTED as u16, "a new goal has taken over");
            self.goals.preempt(|goal| set_off(goal, foraging, &library.network), preempted);
        }
        Ok(())
    }

    /// Ends every goal, since the robot has been told to drop what it does.
    pub fn cancel(&mut self) {
        self.goals.cancel(cancelled());
        self.goals.drop_waiting(&cancelled());
    }

    /// Tells the action's client of one tick, and anyone where the robot is.
    pub fn report(&mut self, foraging: &Foraging, time: f64, status: &Status) -> Result<()> {
        if let Some(progress) = foraging.trip_progress() {
            self.goals.send_feedback(GoTo::Feedback {
                status: msg::Status { header: header(time, ""), ..status.to_message() },
                place: progress.place,
                stops_done: progress.stops_done as u32,
                distance_left: progress.distance_left.unwrap_or(f64::NAN),
                time_left: progress.time_left.unwrap_or(f64::NAN),
            });
        } else if status.is_over() {
            let (arrived, code) = (status.phase == Phase::Succeeded, status.failure.map_or(0, Failure::code));
            self.goals.finish(arrived, GoTo::Result { arrived, reason: status.reason.clone(), code });
        }
        if (time - self.last_shown).abs() < PERIOD {
            return Ok(());
        }
        self.last_shown = time;
        let known = foraging.estimate().map(|estimate| msg::Whereabouts {
            route: estimate.spot.route,
            along: estimate.spot.along,
            is_sure: estimate.is_sure,
            pose: estimate.in_sketch.to_message(),
            recognised: estimate.recognised,
            way: points(&estimate.way),
            ..Default::default()
        });
        Ok(self
            .whereabouts
            .publish(&msg::Whereabouts { header: header(time, ""), ..known.unwrap_or_default() })?)
    }

    pub fn abandon(&mut self) {
        self.goals.finish(false, failed(Failure::Other.code(), "the node is shutting down"));
    }
}

fn set_off(goal: &GoTo::Goal, foraging: &mut Foraging, network: &Network) -> Result<(), GoTo::Result> {
    let listed = goal.stops.iter().map(|stop| Stop { place: stop.place.clone(), wait: stop.wait });
    let stops: Vec<Stop> = listed
        .chain((!goal.place.is_empty()).then(|| Stop { place: goal.place.clone(), wait: 0.0 }))
        .collect();
    let known: Vec<&str> = network.place_names().collect();
    if let Some(unknown) = stops.iter().find(|stop| !known.contains(&stop.place.as_str())) {
        let typed: String = unknown.place.chars().take(100).collect();
        return Err(failed(GoTo::Result::UNKNOWN_PLACE as u16, unknown_name("place", &typed, &known)));
    }
    foraging.go_to(&stops).map_err(|refusal| failed(GoTo::Result::REFUSED as u16, refusal))
}

fn cancelled() -> GoTo::Result {
    failed(GoTo::Result::CANCELLED as u16, "cancelled")
}

fn failed(code: u16, reason: impl ToString) -> GoTo::Result {
    GoTo::Result { arrived: false, reason: reason.to_string(), code }
}
