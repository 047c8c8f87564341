//! The lower seam: the simulator runs fusion and the bridge too. No tick ends before the behaviour
//! has answered it, so the run is exactly the one that `rufa_sim::drive` gives.

use anyhow::Result;
use nav_lib::{Action, Senses, Velocity};
use rufa_bags::messages as msg;
use rufa_sim::Scenario;

use super::Seam;
use rufa_nodes::details::SensesPublisher;
use rufa_nodes::ros::{Inbox, Node, qos};

pub(super) struct LockStep {
    robot: usize,
    senses: SensesPublisher,
    actions: Inbox<msg::Action>,
    question: Senses,
    answer: Option<Action>,
}

impl LockStep {
    pub fn new(node: &mut Node, prefix: &str, robot: usize) -> Result<Self> {
        Ok(Self {
            robot,
            senses: SensesPublisher::new(node, prefix)?,
            actions: node.subscribe_cdr(&format!("{prefix}actions_topic"), qos::RELIABLE)?,
            question: Senses::default(),
            answer: None,
        })
    }
}

impl Seam for LockStep {
    fn show(&mut self, scenario: &mut dyn Scenario) -> Result<()> {
        let senses = scenario.perceive(self.robot);
        scenario.simulation_mut().record_step(self.robot, &senses, None);
        (self.question, self.answer) = (senses, None);
        self.senses.publish(&self.question)
    }

    fn is_answered(&mut self, _scenario: &dyn Scenario, status_time: Option<f64>) -> bool {
        let asked = &msg::Time::at(self.question.time);
        if let Some(action) = self.actions.drain().iter().find(|action| action.header.stamp == *asked) {
            self.answer.get_or_insert(action.action());
        }
        self.answer.is_some() && status_time == Some(asked.seconds())
    }

    /// The behaviour may not have been listening yet, so it is asked again.
    fn overdue(&mut self) -> Result<bool> {
        self.senses.publish(&self.question)?;
        Ok(false)
    }

    fn command(&self, scenario: &mut dyn Scenario) -> Velocity {
        scenario.simulation_mut().obey(self.robot, self.answer.unwrap_or_default())
    }
}
