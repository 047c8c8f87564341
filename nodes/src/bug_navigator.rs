//! bug_navigator: the bumper-and-sonar navigator, and the ways to give it a goal.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use nav_lib::bug::{Navigator, Settings};
use nav_lib::geometry::{Point, Pose};
use nav_lib::{Behaviour, Senses, Status};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::std_msgs::msg::Float64;
use r2r::std_srvs::srv::Trigger;
use rufa_files::formats::world::start_and_goal;
use rufa_files::yaml::Document;
use serde::{Deserialize, Serialize};

use crate::behaviour_node::BehaviourNode;
use crate::convert::FromMessage as _;
use crate::ros::{Inbox, Node, Service, qos};

/// The node's parameters; docs/nodes/bug_navigator.md explains each.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Parameters {
    distance: f64,
    world: String,
    #[serde(flatten)]
    settings: Settings,
}

/// The node.
pub struct BugNavigator {
    navigator: Navigator,
    poses: Inbox<PoseStamped>,
    distances: Inbox<Float64>,
    cancel: Service<Trigger::Service>,
    /// A goal in the odom frame, until odometry tells where that is from the robot.
    goal_in_odom: Option<Point>,
}

impl BehaviourNode for BugNavigator {
    const NAME: &'static str = "bug_navigator";
    const MAY_IDLE: bool = true;
    type Parameters = Parameters;

    fn start(node: &mut Node, Parameters { distance, world, settings }: Parameters) -> Result<Self> {
        ensure!(distance == 0.0 || world.is_empty(), "`distance` and `world` each give a goal; set only one");
        let mut navigator = Navigator::new(settings)?;
        if distance != 0.0 {
            navigator.set_goal(Point::new(distance, 0.0))?;
        } else if !world.is_empty() {
            let (start, goal) = start_and_goal(&Document::read(Path::new(&world))?)?;
            navigator.set_goal(start.to_local(goal))?;
        }
        Ok(Self {
            navigator,
            poses: node.subscribe("goal_pose", qos::RELIABLE)?,
            distances: node.subscribe("goal_distance", qos::RELIABLE)?,
            cancel: node.service("cancel")?,
            goal_in_odom: None,
        })
    }

    fn behaviour(&mut self) -> &mut dyn Behaviour {
        &mut self.navigator
    }

    fn listen(&mut self, _node: &mut Node) -> Result<()> {
        if let Some(distance) = self.distances.latest() {
            self.head_for(Point::new(distance.data, 0.0));
        }
        if let Some(Err(error)) = self.poses.latest().map(|goal| self.take_pose(&goal)) {
            self.refuse(error);
        }
        self.cancel.answer(|_| {
            self.goal_in_odom = None;
            self.navigator.cancel();
            Trigger::Response { success: true, message: "the goal is dropped".into() }
        });
        Ok(())
    }

    fn after_step(&mut self, senses: &Senses, _status: &Status) -> Result<()> {
        if let (Some(goal), Some(odometry)) = (self.goal_in_odom, senses.odometry.fresh()) {
            self.head_for(odometry.pose.to_local(goal));
        }
        Ok(())
    }
}

impl BugNavigator {
    fn take_pose(&mut self, goal: &PoseStamped) -> Result<()> {
        let (place, frame) = (Pose::from_message(&goal.pose).position(), &goal.header.frame_id);
        // A second robot's frames have a prefix.
        match frame.rsplit('/').next() {
            Some("base_link" | "base_footprint") => self.head_for(place),
            Some("odom") => self.goal_in_odom = Some(place),
            Some("map") => {
                tracing::warn!("this robot has no map, so the goal's frame `{frame}` is taken to be odom");
                self.goal_in_odom = Some(place);
            }
            _ => bail!("its frame is `{frame}`; give it in odom or base_link (in RViz, set the fixed frame)"),
        }
        Ok(())
    }

    fn head_for(&mut self, goal: Point) {
        self.goal_in_odom = None;
        match self.navigator.set_goal(goal) {
            Ok(()) => tracing::info!("the goal is {:.2} m ahead and {:.2} m to the left", goal.x, goal.y),
            Err(error) => self.refuse(error.into()),
        }
    }

    /// Whoever sent a new goal no longer wants the old one, so the robot stops.
    fn refuse(&mut self, error: anyhow::Error) {
        tracing::error!("the goal is refused: {error}");
        self.goal_in_odom = None;
        self.navigator.cancel();
    }
}
