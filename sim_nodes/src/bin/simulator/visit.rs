//! The person in the `building` scenario, who gives the forager node its orders as a user would.

use std::collections::VecDeque;

use anyhow::{Result, ensure};
use futures::FutureExt as _;
use futures::future::LocalBoxFuture;
use nav_lib::ant::Journey;
use r2r::rufa_msgs::action::FollowRoute;
use r2r::rufa_msgs::srv::NamedRoute;
use r2r::std_srvs::srv::Trigger;
use r2r::{QosProfile, WrappedServiceTypeSupport};
use rufa_sim::Scenario;
use rufa_sim::building::{Building, Conditions, Errands, Eye, Kind, Lesson, Repeat};
use serde::{Deserialize, Serialize};

use rufa_nodes::ros::Node;

/// Which half of the job is run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stage {
    Lesson,
    /// Of a route that was taught with the same seed and conditions.
    Repeat,
    Both,
    /// Neither: the robot is left to its user.
    Free,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct BuildingParameters {
    stage: Stage,
    repeat: Kind,
    /// The name that the route is saved under. A lesson deletes any route that has it.
    route: String,
    /// How many routes the building has markers and open floor for.
    routes: u8,
    #[serde(flatten)]
    conditions: Conditions,
}

impl Default for BuildingParameters {
    fn default() -> Self {
        let (route, conditions) = ("simulated-building".into(), Conditions::default());
        Self { stage: Stage::Both, repeat: Kind::Plain, route, routes: 1, conditions }
    }
}

/// An order that has been, or is about to be, given. It ends once it has been taken.
type Order = LocalBoxFuture<'static, Result<()>>;

pub(super) struct Visit {
    parameters: BuildingParameters,
    building: Building,
    orders: VecDeque<Order>,
    is_teaching: bool,
}

impl Visit {
    pub fn new(parameters: &BuildingParameters, seed: u64) -> Result<Self> {
        parameters.conditions.check()?;
        let (building, is_teaching) = (
            Building::with_routes(parameters.conditions, seed, parameters.routes.into()),
            matches!(parameters.stage, Stage::Lesson | Stage::Both),
        );
        Ok(Self { parameters: parameters.clone(), building, orders: VecDeque::new(), is_teaching })
    }

    /// The present stage's scenario, for which the orders are made ready.
    pub fn begin(&mut self, node: &mut Node) -> Result<Box<dyn Scenario>> {
        if self.parameters.stage == Stage::Free {
            return Ok(Box::new(Errands::at_start(&self.building)));
        }
        let (lesson, name) =
            (Lesson::new(&self.building, Eye::new(&self.building, None, 1.0)), self.parameters.route.clone());
        if self.is_teaching {
            // There may be nothing to delete.
            self.call::<NamedRoute::Service>(node, "delete_route", NamedRoute::Request { name }, |_| {
                (true, String::new())
            })?;
            self.call::<Trigger::Service>(node, "record_route", Trigger::Request {}, |answer| {
                (answer.success, answer.message)
            })?;
            return Ok(Box::new(lesson));
        }
        // The person steers by the truth, so every lesson of this seed goes the same way.
        let repeat = Repeat::new(&self.building, &lesson.rehearse(), self.parameters.repeat, None);
        let mode = if repeat.journey() == Journey::Reverse {
            FollowRoute::Goal::REVERSE as u8
        } else {
            FollowRoute::Goal::FORWARD as u8
        };
        let client = node.ros.create_action_client::<FollowRoute::Action>("follow_route")?;
        let available = r2r::Node::is_available(&client)?;
        self.orders.push_back(Box::pin(async move {
            available.await?;
            // How it goes is read from `status`, and judged from the truth.
            drop(client.send_goal_request(FollowRoute::Goal { name, mode, laps: 0 })?.await?);
            Ok(())
        }));
        Ok(Box::new(repeat))
    }

    /// Saves the route if it is the lesson that has ended, and says whether a repeat follows.
    pub fn end(&mut self, node: &mut Node) -> Result<bool> {
        if !std::mem::take(&mut self.is_teaching) {
            return Ok(false);
        }
        let request = NamedRoute::Request { name: self.parameters.route.clone() };
        self.call::<NamedRoute::Service>(node, "save_route", request, |answer| {
            (answer.success, answer.message)
        })?;
        Ok(self.parameters.stage == Stage::Both)
    }

    /// Whether an order has yet to be taken. The world stands still meanwhile.
    pub fn is_waiting(&mut self) -> Result<bool> {
        while let Some(outcome) = self.orders.front_mut().and_then(|order| order.now_or_never()) {
            self.orders.pop_front();
            outcome?;
        }
        Ok(!self.orders.is_empty())
    }

    fn call<S: WrappedServiceTypeSupport + 'static>(
        &mut self,
        node: &mut Node,
        service: &'static str,
        request: S::Request,
        outcome: fn(S::Response) -> (bool, String),
    ) -> Result<()> {
        let client = node.ros.create_client::<S>(service, QosProfile::services_default())?;
        let available = r2r::Node::is_available(&client)?;
        self.orders.push_back(Box::pin(async move {
            available.await?;
            let (success, message) = outcome(client.request(&request)?.await?);
            ensure!(success, "{service} was refused: {message}");
            Ok(())
        }));
        Ok(())
    }
}
