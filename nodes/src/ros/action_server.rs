//! A ROS action that runs one goal at a time.

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};
use r2r::action_msgs::srv::CancelGoal;
use r2r::{
    ActionServerCancelRequest, ActionServerGoal, ActionServerGoalRequest, Client, QosProfile,
    WrappedActionTypeSupport,
};

use super::{Inbox, Node};

/// A goal that the server cannot cancel in this time is aborted.
const CANCEL_PATIENCE: Duration = Duration::from_secs(5);

/// Accepts a goal when none is running, and refuses it otherwise. A client that vanishes is
/// logged, and is no error.
pub struct ActionServer<A: WrappedActionTypeSupport> {
    requests: Inbox<ActionServerGoalRequest<A>>,
    /// One that has come, and has yet to be answered.
    held: Option<ActionServerGoalRequest<A>>,
    running: Option<(ActionServerGoal<A>, Inbox<ActionServerCancelRequest>)>,
    /// Only a client can have a goal end as cancelled, so the server is a client of its own.
    canceller: Client<CancelGoal::Service>,
    /// The result of a goal that the server has asked itself to cancel, and when it asked.
    cancelling: Option<(A::Result, Instant)>,
}

impl<A: WrappedActionTypeSupport + 'static> ActionServer<A> {
    /// Offers the action.
    pub fn new(node: &mut Node, name: &str) -> Result<Self> {
        let requests =
            node.ros.create_action_server::<A>(name).with_context(|| format!("cannot offer `{name}`"))?;
        let canceller =
            node.ros.create_client(&format!("{name}/_action/cancel_goal"), QosProfile::services_default())?;
        Ok(Self { requests: Inbox::new(requests), held: None, running: None, canceller, cancelling: None })
    }

    /// A goal that has just been accepted. If it cannot be done, [`finish`](Self::finish) it at
    /// once: a result can carry the reason, and a refusal cannot.
    pub fn next_goal(&mut self) -> Option<A::Goal> {
        self.finish_cancelling();
        while let Some(request) = self.cancelling.is_none().then(|| self.requests.take()).flatten() {
            if self.running.is_some() {
                tracing::warn!("refused a goal while another runs; cancel that one first");
                log_failure(request.reject());
            } else if let Some((handle, cancels)) = log_failure(request.accept()) {
                let goal = handle.goal.clone();
                self.running = Some((handle, Inbox::new(cancels)));
                return Some(goal);
            }
        }
        None
    }

    /// Whether a goal waits to be taken.
    pub fn is_asked(&mut self) -> bool {
        self.finish_cancelling();
        self.held = self.held.take().or_else(|| self.requests.take());
        self.held.is_some() && self.cancelling.is_none()
    }

    /// Ends with `result` the goal that has been kept waiting, if one has, and those behind it.
    pub fn drop_waiting(&mut self, result: &A::Result) {
        let waiting = self
            .held
            .take()
            .map_or(vec![], |first| std::iter::once(first).chain(self.requests.drain()).collect());
        for (mut handle, _) in waiting.into_iter().filter_map(|request| log_failure(request.accept())) {
            log_failure(handle.abort(result.clone()));
        }
    }

    /// In place of [`next_goal`](Self::next_goal), for an action whose new goal takes over. If `start` can
    /// begin it, the running one ends with `preempted`. If not, it ends with that error and the other goes on.
    pub fn preempt(&mut self, start: impl FnOnce(&A::Goal) -> Result<(), A::Result>, preempted: A::Result) {
        let Some((mut handle, cancels)) = self.held.take().and_then(|request| log_failure(request.accept()))
        else {
            return;
        };
        match start(&handle.goal) {
            Ok(()) => {
                self.finish(false, preempted);
                self.running = Some((handle, Inbox::new(cancels)));
            }
            Err(refusal) => drop(log_failure(handle.abort(refusal))),
        }
    }

    /// Whether the running goal's client has cancelled it. If so, stop and [`finish`](Self::finish).
    pub fn is_cancelled(&mut self) -> bool {
        self.cancelling.is_none() && self.accept_cancel()
    }

    /// Ends the running goal, if there is one, as cancelled, though its client has not asked.
    pub fn cancel(&mut self, result: A::Result) {
        let Some((handle, _)) = self.running.as_ref().filter(|_| self.cancelling.is_none()) else { return };
        let mut request = CancelGoal::Request::default();
        request.goal_info.goal_id.uuid = handle.uuid.as_bytes().to_vec();
        // The answer says nothing that the request's arrival does not.
        drop(log_failure(self.canceller.request(&request)));
        self.cancelling = Some((result, Instant::now()));
    }

    fn finish_cancelling(&mut self) {
        let is_due = self.cancelling.as_ref().map(|(_, asked)| asked.elapsed() > CANCEL_PATIENCE);
        if is_due.is_some_and(|is_overdue| is_overdue || self.accept_cancel()) {
            self.finish(false, A::Result::default());
        }
    }

    fn accept_cancel(&mut self) -> bool {
        let Some((handle, cancels)) = &mut self.running else { return false };
        cancels.drain().into_iter().for_each(ActionServerCancelRequest::accept);
        is_cancelling(handle)
    }

    /// Tells the running goal's client how it is going.
    pub fn send_feedback(&self, feedback: A::Feedback) {
        if let Some((handle, _)) = &self.running {
            log_failure(handle.publish_feedback(feedback));
        }
    }

    /// Ends the running goal, if there is one, as succeeded, cancelled or aborted.
    pub fn finish(&mut self, success: bool, result: A::Result) {
        let (success, result) =
            self.cancelling.take().map_or((success, result), |(result, _)| (false, result));
        if let Some((mut handle, _)) = self.running.take() {
            log_failure(match (is_cancelling(&handle), success) {
                (true, _) => handle.cancel(result),
                (false, true) => handle.succeed(result),
                (false, false) => handle.abort(result),
            });
        }
    }
}

/// r2r forgets a goal's handle once its cancellation is accepted, and then answers with an error.
fn is_cancelling<A: WrappedActionTypeSupport + 'static>(handle: &ActionServerGoal<A>) -> bool {
    handle.is_cancelling().unwrap_or(true)
}

fn log_failure<T>(outcome: r2r::Result<T>) -> Option<T> {
    outcome.inspect_err(|error| tracing::warn!("an action's client could not be told: {error}")).ok()
}
