//! The `follow_route` action, and the services that hold, drop or share what the robot drives.

use anyhow::{Result, bail};
use nav_lib::ant::{Foraging, Journey};
use nav_lib::{Phase, Status};
use r2r::rufa_msgs::action::FollowRoute;
use r2r::rufa_msgs::msg;
use r2r::rufa_msgs::srv::NamedRoute;
use r2r::std_srvs::srv::Trigger;
use rufa_files::shelf::Shelf;

use super::answers::{named, trigger};
use super::radio::Radio;
use super::trips::Trips;
use crate::convert::{ToMessage as _, header};
use crate::ros::{ActionServer, Node, Service};

pub(super) struct Orders {
    follow: ActionServer<FollowRoute::Action>,
    pause: Service<Trigger::Service>,
    resume: Service<Trigger::Service>,
    cancel: Service<Trigger::Service>,
    share: Service<NamedRoute::Service>,
}

impl Orders {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            follow: ActionServer::new(node, "follow_route")?,
            pause: node.service("pause")?,
            resume: node.service("resume")?,
            cancel: node.service("cancel")?,
            share: node.service("share_route")?,
        })
    }

    pub fn obey(&mut self, foraging: &mut Foraging, shelf: &Shelf, radio: &mut Radio, trips: &mut Trips) {
        trigger(&mut self.pause, || Ok(foraging.set_paused(true).map(|()| "paused")?));
        trigger(&mut self.resume, || Ok(foraging.set_paused(false).map(|()| "resumed")?));
        named(&mut self.share, |name| {
            radio.share(shelf.load(name)?);
            Ok(format!("sharing `{name}`"))
        });

        if self.follow.is_cancelled() {
            foraging.cancel();
            self.finish(false, "cancelled");
        }
        trigger(&mut self.cancel, || {
            foraging.cancel();
            trips.cancel();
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

fn set_off(goal: &FollowRoute::Goal, foraging: &mut Foraging, shelf: &Shelf) -> Result<()> {
    let journey = match goal.mode {
        mode if mode == FollowRoute::Goal::FORWARD as u8 => Journey::Forward,
        mode if mode == FollowRoute::Goal::REVERSE as u8 => Journey::Reverse,
        mode if mode == FollowRoute::Goal::PATROL as u8 => Journey::Patrol { laps: goal.laps },
        mode => bail!("there is no mode {mode}; use 0 (forward), 1 (reverse) or 2 (patrol)"),
    };
    Ok(foraging.follow(shelf.load(&goal.name)?, journey)?)
}
