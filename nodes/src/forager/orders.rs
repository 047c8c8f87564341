//! Teach and repeat: the `follow_route` action, and the services round it.

use anyhow::{Result, bail, ensure};
use nav_lib::ant::{Foraging, Journey, Method, Route};
use nav_lib::{Phase, Status};
use r2r::rufa_msgs::action::FollowRoute;
use r2r::rufa_msgs::msg;
use r2r::rufa_msgs::srv::{ListRoutes, NamedRoute};
use r2r::std_srvs::srv::Trigger;

use super::radio::Radio;
use super::shelf::Shelf;
use crate::convert::{ToMessage as _, header};
use crate::ros::{ActionServer, Node, Service};

pub(super) struct Orders {
    follow: ActionServer<FollowRoute::Action>,
    record: Service<Trigger::Service>,
    record_return: Service<NamedRoute::Service>,
    /// The route whose way back is being recorded, with its name.
    outward: Option<(String, Route)>,
    pause: Service<Trigger::Service>,
    resume: Service<Trigger::Service>,
    cancel: Service<Trigger::Service>,
    save: Service<NamedRoute::Service>,
    share: Service<NamedRoute::Service>,
    delete: Service<NamedRoute::Service>,
    list: Service<ListRoutes::Service>,
}

impl Orders {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            follow: ActionServer::new(node, "follow_route")?,
            record: node.service("record_route")?,
            record_return: node.service("record_return")?,
            outward: None,
            pause: node.service("pause")?,
            resume: node.service("resume")?,
            cancel: node.service("cancel")?,
            save: node.service("save_route")?,
            share: node.service("share_route")?,
            delete: node.service("delete_route")?,
            list: node.service("list_routes")?,
        })
    }

    pub fn obey(&mut self, foraging: &mut Foraging, shelf: &Shelf, radio: &mut Radio) {
        trigger(&mut self.record, || {
            foraging.start_recording()?;
            self.outward = None;
            Ok("recording; drive the route, then call save_route")
        });
        named(&mut self.record_return, |name| {
            let route = shelf.load(name)?;
            ensure!(
                route.method() != Method::Paper,
                "a route of the paper's method goes one way; use the robust method"
            );
            foraging.start_recording()?;
            self.outward = Some((name.into(), route));
            Ok(format!(
                "recording the way back; drive `{name}` from its end to its start, then call save_route with that name"
            ))
        });
        trigger(&mut self.pause, || Ok(foraging.set_paused(true).map(|()| "paused")?));
        trigger(&mut self.resume, || Ok(foraging.set_paused(false).map(|()| "resumed")?));
        named(&mut self.save, |name| save(name, self.outward.as_ref(), foraging, shelf));
        named(&mut self.share, |name| {
            shelf.load(name).map(|route| radio.share(route)).map(|()| format!("sharing `{name}`"))
        });
        named(&mut self.delete, |name| shelf.delete(name).map(|()| format!("deleted `{name}`")));
        self.list.answer(|_| ListRoutes::Response { names: shelf.names() });

        if self.follow.is_cancelled() {
            foraging.cancel();
            self.finish(false, "cancelled");
        }
        trigger(&mut self.cancel, || {
            foraging.cancel();
            self.follow.cancel(FollowRoute::Result { arrived: false, reason: "cancelled".into() });
            Ok("cancelled")
        });
        if let Some(Err(error)) = self.follow.next_goal().map(|goal| set_off(&goal, foraging, shelf)) {
            self.finish(false, &format!("{error:#}"));
        }
    }

    /// Tells the action's client of one tick.
    pub fn report(&mut self, foraging: &Foraging, time: f64, status: &Status) {
        let stamped = msg::Status { header: header(time, ""), ..status.to_message() };
        self.follow.send_feedback(FollowRoute::Feedback { status: stamped, laps_done: foraging.laps() });
        if status.is_over() {
            self.finish(status.phase == Phase::Succeeded, &status.reason);
        }
    }

    pub fn abandon(&mut self) {
        self.finish(false, "the node is shutting down");
    }

    fn finish(&mut self, arrived: bool, reason: &str) {
        self.follow.finish(arrived, FollowRoute::Result { arrived, reason: reason.into() });
    }
}

/// Recording goes on until the file is safe, so a bad name or a full disk loses nothing.
fn save(
    name: &str,
    outward: Option<&(String, Route)>,
    foraging: &mut Foraging,
    shelf: &Shelf,
) -> Result<String> {
    let (recorded, weak_stretches) = foraging.review_recording()?;
    let route = outward.map_or(Ok(recorded.clone()), |(_, route)| route.with_way_back(&recorded))?;
    let path = match outward {
        Some((own_name, _)) if own_name == name => shelf.replace(name, &route)?,
        _ => shelf.save(name, &route)?,
    };
    foraging.finish_recording()?;
    let (bytes, landmarks) = (route.to_bytes().len(), recorded.landmarks().len());
    let mut message = format!("saved {bytes} bytes and {landmarks} landmarks to {}", path.display());
    if recorded.view_count() > 0 {
        message += &format!(", with {} views of the scenery", recorded.view_count());
    }
    if route.is_one_way() && route.view_count() > 0 {
        message += "; to drive it back too, call record_return";
    }
    Ok(weak_stretches.iter().fold(message, |message, stretch| format!("{message}; weak: {stretch}")))
}

fn set_off(goal: &FollowRoute::Goal, foraging: &mut Foraging, shelf: &Shelf) -> Result<()> {
    let journey = match goal.mode {
        mode if mode == FollowRoute::Goal::FORWARD as u8 => Journey::Forward,
        mode if mode == FollowRoute::Goal::REVERSE as u8 => Journey::Reverse,
        mode if mode == FollowRoute::Goal::PATROL as u8 => Journey::Patrol { laps: goal.laps },
        mode => bail!("there is no mode {mode}; use 0 (forward), 1 (reverse) or 2 (patrol)"),
    };
    Ok(foraging.follow(shelf.load(&goal.name)?, journey)?)
}

fn trigger(service: &mut Service<Trigger::Service>, mut carry_out: impl FnMut() -> Result<&'static str>) {
    service.answer(|_| {
        let (success, message) = told(carry_out().map(String::from));
        Trigger::Response { success, message }
    });
}

fn named(service: &mut Service<NamedRoute::Service>, mut carry_out: impl FnMut(&str) -> Result<String>) {
    service.answer(|request| {
        let (success, message) = told(carry_out(&request.name));
        NamedRoute::Response { success, message }
    });
}

fn told(outcome: Result<String>) -> (bool, String) {
    let (success, message) = (outcome.is_ok(), outcome.unwrap_or_else(|error| format!("{error:#}")));
    tracing::info!("{message}");
    (success, message)
}
