//! The runner that puts any behaviour on the ROS graph.

use std::process::ExitCode;
use std::time::Instant;

use anyhow::Result;
use nav_lib::{Action, Behaviour, Failure, Phase, Senses, Status};
use r2r::Publisher;
use r2r::rufa_msgs::msg;
use rufa_bags::messages::Action as ActionMessage;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::convert::{ToMessage as _, restamp};
use crate::details::SensesInbox;
use crate::ros::{self, CdrPublisher, Flow, Health, Node, Program, qos};

/// A behaviour, with the topics, services and actions that are its own. The runner adds
/// `ardans_topic`, `actions_topic`, `status` and `failure`.
pub trait BehaviourNode: Sized {
    /// As [`Program::NAME`].
    const NAME: &'static str;
    /// As [`Program::LIVE_PARAMETERS`].
    const LIVE_PARAMETERS: &'static [&'static str] = &[];
    /// Whether it [is idle](Program::is_idle) whenever its behaviour is not running.
    const MAY_IDLE: bool = false;
    /// As [`Program::Parameters`].
    type Parameters: Default + Serialize + DeserializeOwned;

    /// As [`Program::start`].
    fn start(node: &mut Node, parameters: Self::Parameters) -> Result<Self>;

    /// What is stepped on each `Senses`.
    fn behaviour(&mut self) -> &mut dyn Behaviour;

    /// Takes goals and requests. It is called on every turn, before any step.
    fn listen(&mut self, _node: &mut Node) -> Result<()> {
        Ok(())
    }

    /// Publishes what the step on `senses` gave, beside its action and status.
    fn after_step(&mut self, _senses: &Senses, _status: &Status) -> Result<()> {
        Ok(())
    }

    /// What a person should look at, beside the behaviour's status, with its remedy.
    fn complaint(&self) -> Option<String> {
        None
    }

    /// As [`Program::reconfigure`].
    fn reconfigure(&mut self, _parameters: Self::Parameters) -> Result<()> {
        Ok(())
    }

    /// As [`Program::stop`].
    fn stop(&mut self) {}
}

/// Runs a behaviour as this process's node.
pub fn run<B: BehaviourNode>() -> ExitCode {
    ros::run::<Runner<B>>()
}

/// Runs a behaviour that needs no goals, and no topics of its own, as this process's node. It is made
/// by `Default`, and each field that serde sees is a ROS parameter.
pub fn run_behaviour<B: Behaviour + Default + Serialize + DeserializeOwned>() -> ExitCode {
    run::<Plain<B>>()
}

struct Plain<B>(B);

impl<B: Behaviour + Default + Serialize + DeserializeOwned> BehaviourNode for Plain<B> {
    const NAME: &'static str = "behaviour";
    const MAY_IDLE: bool = true;
    type Parameters = B;

    fn start(_node: &mut Node, behaviour: B) -> Result<Self> {
        Ok(Self(behaviour))
    }

    fn behaviour(&mut self) -> &mut dyn Behaviour {
        &mut self.0
    }
}

struct Runner<B> {
    inner: B,
    senses: SensesInbox,
    actions: CdrPublisher<ActionMessage>,
    failures: Publisher<msg::Failure>,
    statuses: Publisher<msg::Status>,
    last_answer: Option<ActionMessage>,
    status: Status,
    /// One that has yet to be published.
    new_failure: Option<Failure>,
    last_heard: Instant,
}

impl<B: BehaviourNode> Program for Runner<B> {
    const NAME: &'static str = B::NAME;
    const LIVE_PARAMETERS: &'static [&'static str] = B::LIVE_PARAMETERS;
    type Parameters = B::Parameters;

    fn start(node: &mut Node, parameters: B::Parameters) -> Result<Self> {
        Ok(Self {
            inner: B::start(node, parameters)?,
            senses: SensesInbox::new(node)?,
            actions: node.cdr_publisher("actions_topic", qos::RELIABLE)?,
            failures: node.publisher("failure", qos::RELIABLE)?,
            statuses: node.publisher("status", qos::RELIABLE)?,
            last_answer: None,
            status: Status::default(),
            new_failure: None,
            last_heard: Instant::now(),
        })
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        self.inner.listen(node)?;
        while let Some((header, senses)) = self.senses.take(node) {
            self.last_heard = Instant::now();
            // A simulator in lock step repeats a tick whose answer it missed. That is not a new tick.
            let answer = match self.last_answer.take() {
                Some(answer) if answer.header.stamp == header.stamp => answer,
                _ => ActionMessage { header: header.clone(), ..ActionMessage::new(0.0, self.step(&senses)?) },
            };
            let status =
                msg::Status { header: restamp(&header.stamp, &header.frame_id), ..self.status.to_message() };
            if let Some(failure) = self.new_failure.take() {
                let (header, reason) = (status.header.clone(), status.reason.clone());
                self.failures.publish(&msg::Failure { header, code: failure.code(), reason })?;
            }
            self.statuses.publish(&status)?;
            self.actions.publish(&answer)?;
            self.last_answer = Some(answer);
        }
        Ok(Flow::Continue)
    }

    fn reconfigure(&mut self, parameters: B::Parameters) -> Result<()> {
        self.inner.reconfigure(parameters)
    }

    fn is_idle(&self) -> bool {
        B::MAY_IDLE && self.status.phase != Phase::Running
    }

    fn health(&self, _node: &Node) -> Health {
        match self.status.failure {
            _ if self.last_heard.elapsed().as_secs() >= 3 => {
                Health::warning("nothing is arriving on ardans_topic; start the bridge in this namespace")
            }
            Some(failure) => Health::error(&self.status).with("code", failure.code()),
            None => self.inner.complaint().map_or_else(|| Health::ok(&self.status), Health::warning),
        }
    }

    fn stop(&mut self, _node: &mut Node) {
        // The bridge would stop on silence too, but later.
        let header = self.last_answer.take().unwrap_or_default().header;
        self.actions.publish(&ActionMessage { header, ..ActionMessage::new(0.0, Action::Stop) }).ok();
        self.inner.stop();
    }
}

impl<B: BehaviourNode> Runner<B> {
    fn step(&mut self, senses: &Senses) -> Result<Action> {
        let action = self.inner.behaviour().step(senses);
        let status = self.inner.behaviour().status();
        // The lowest automata change many times a second.
        let outline =
            |status: &Status| (status.phase, status.states.iter().take(2).cloned().collect::<Vec<_>>());
        if outline(&status) != outline(&self.status) || status.reason != self.status.reason {
            tracing::info!("{status}");
        } else if !status.same_stage(&self.status) {
            tracing::debug!("{status}");
        }
        self.inner.after_step(senses, &status)?;
        self.new_failure = status.failure.filter(|_| !status.same_stage(&self.status));
        self.status = status;
        Ok(action)
    }
}
