//! The page's buttons, as calls of the forager's and the bridge's services.

use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::Result;
use futures::future::LocalBoxFuture;
use futures::{FutureExt as _, StreamExt as _};
use r2r::rufa_msgs::action::GoTo;
use r2r::rufa_msgs::srv::NamedRoute;
use r2r::std_msgs::msg::Bool;
use r2r::std_srvs::srv::Trigger;
use r2r::{ActionClient, Client, Publisher, QosProfile, WrappedServiceTypeSupport};
use serde::Serialize;

use super::protocol::Order;
use crate::ros::{Inbox, Node, qos};

/// A long lesson takes a Pi some seconds to save.
const PATIENCE: Duration = Duration::from_secs(30);
const MAX_UNANSWERED: usize = 16;
const NO_ANSWER: &str = "the robot does not answer; see that the forager and the bridge are running";

/// The answer to a button, for the page.
#[derive(Debug, Clone, Default, Serialize)]
pub(super) struct Notice {
    pub success: bool,
    pub message: String,
}

/// What has come of the orders since the last turn.
pub(super) struct News {
    pub notice: Option<Notice>,
    /// Of a trip that the page has asked for.
    pub feedback: Option<GoTo::Feedback>,
}

enum Answer {
    Told(Notice),
    /// The goal has been accepted, and this will be its end.
    UnderWay(Pending, Inbox<GoTo::Feedback>),
    Nothing,
}

type Pending = LocalBoxFuture<'static, r2r::Result<Answer>>;

pub(super) struct Orders {
    record: Client<Trigger::Service>,
    record_return: Client<NamedRoute::Service>,
    save: Client<NamedRoute::Service>,
    name_place: Client<NamedRoute::Service>,
    name_dock: Client<NamedRoute::Service>,
    pause: Client<Trigger::Service>,
    resume: Client<Trigger::Service>,
    cancel: Client<Trigger::Service>,
    release: Rc<Client<Trigger::Service>>,
    undo: Client<Trigger::Service>,
    go_to: ActionClient<GoTo::Action>,
    emergency_stop: Publisher<Bool>,
    /// Each with when it was asked.
    unanswered: Vec<(Pending, Instant)>,
    trip: Option<(Pending, Inbox<GoTo::Feedback>)>,
}

impl Orders {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            record: client(node, "record_route")?,
            record_return: client(node, "record_return")?,
            save: client(node, "save_route")?,
            name_place: client(node, "name_place")?,
            name_dock: client(node, "name_dock")?,
            pause: client(node, "pause")?,
            resume: client(node, "resume")?,
            cancel: client(node, "cancel")?,
            release: client(node, "release_emergency_stop")?.into(),
            undo: client(node, "undo_edit")?,
            go_to: node.ros.create_action_client("go_to")?,
            emergency_stop: node.publisher("emergency_stop", qos::RELIABLE)?,
            unanswered: vec![],
            trip: None,
        })
    }

    /// Latches the emergency stop, and drops any trip. A lesson is kept.
    pub fn stop(&mut self, is_recording: bool) -> Result<()> {
        self.emergency_stop.publish(&Bool { data: true })?;
        self.unanswered.clear();
        if !is_recording {
            let answer = trigger(&self.cancel);
            self.expect(Box::pin(async { answer.await.map(|_| Answer::Nothing) }));
        }
        Ok(())
    }

    pub fn give(&mut self, order: Order, is_recording: bool) {
        let answer = match order {
            Order::Record => trigger(&self.record),
            Order::RecordReturn(name) => named(&self.record_return, name),
            Order::Save(name) => named(&self.save, name),
            Order::NamePlace(name) => named(&self.name_place, name),
            Order::NameDock(name) => named(&self.name_dock, name),
            Order::GoTo(place) => self.go_to(place),
            Order::Pause => trigger(&self.pause),
            Order::Resume => trigger(&self.resume),
            Order::Cancel => trigger(&self.cancel),
            Order::Release => self.release(is_recording),
            Order::Undo => trigger(&self.undo),
        };
        self.expect(answer);
    }

    pub fn collect(&mut self) -> News {
        let mut answers: Vec<_> =
            self.trip.as_mut().and_then(|(end, _)| end.now_or_never()).into_iter().collect();
        self.trip.take_if(|_| !answers.is_empty());
        self.unanswered.retain_mut(|(pending, asked)| {
            let overdue = || (asked.elapsed() > PATIENCE).then(|| Ok(told(false, NO_ANSWER.into())));
            pending.now_or_never().or_else(overdue).map(|answer| answers.push(answer)).is_none()
        });
        let mut notice = None;
        for answer in answers {
            match answer {
                Ok(Answer::Told(told)) => notice = Some(told),
                Ok(Answer::UnderWay(end, feedback)) => {
                    (self.trip, notice) =
                        (Some((end, feedback)), Some(Notice { success: true, message: String::new() }))
                }
                Ok(Answer::Nothing) => {}
                Err(fault) => {
                    notice = Some(Notice { success: false, message: format!("{NO_ANSWER} ({fault})") })
                }
            }
        }
        News { notice, feedback: self.trip.as_mut().and_then(|(_, feedback)| feedback.latest()) }
    }

    fn expect(&mut self, answer: Pending) {
        self.unanswered.drain(..self.unanswered.len().saturating_sub(MAX_UNANSWERED - 1));
        self.unanswered.push((answer, Instant::now()));
    }

    /// A goal may have reached the robot after the stop did. It is dropped first, so that a release moves nothing.
    fn release(&self, is_recording: bool) -> Pending {
        let (cancelled, release) = ((!is_recording).then(|| trigger(&self.cancel)), self.release.clone());
        Box::pin(async move {
            futures::future::OptionFuture::from(cancelled).await.transpose()?;
            trigger(&release).await
        })
    }

    fn go_to(&self, place: String) -> Pending {
        let accepted = self.go_to.send_goal_request(GoTo::Goal { place: place.clone(), stops: vec![] });
        Box::pin(async move {
            let (_, result, feedback) = accepted?.await?;
            let end = async move {
                let (_, GoTo::Result { arrived, reason, code }) = result.await?;
                Ok(match arrived {
                    true => told(true, format!("arrived at `{place}`")),
                    false if code == GoTo::Result::PREEMPTED as u16 => Answer::Nothing,
                    false => told(code == GoTo::Result::CANCELLED as u16, reason),
                })
            };
            Ok(Answer::UnderWay(Box::pin(end), Inbox::new(feedback.boxed_local())))
        })
    }
}

fn client<S: WrappedServiceTypeSupport + 'static>(node: &mut Node, name: &str) -> r2r::Result<Client<S>> {
    node.ros.create_client(name, QosProfile::services_default())
}

fn told(success: bool, message: String) -> Answer {
    Answer::Told(Notice { success, message })
}

fn trigger(client: &Client<Trigger::Service>) -> Pending {
    let answer = client.request(&Trigger::Request {});
    Box::pin(async { answer?.await.map(|answer| told(answer.success, answer.message)) })
}

fn named(client: &Client<NamedRoute::Service>, name: String) -> Pending {
    let answer = client.request(&NamedRoute::Request { name });
    Box::pin(async { answer?.await.map(|answer| told(answer.success, answer.message)) })
}
