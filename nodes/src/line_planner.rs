//! line_planner: learns a painted lap, publishes its plan, and races it.

use std::path::Path as FilePath;

use anyhow::Result;
use nav_lib::geometry::frames::map_to_odom;
use nav_lib::geometry::{Point, Pose};
use nav_lib::line::{LineRacer, RaceSettings};
use nav_lib::{Behaviour, Senses, Status};
use r2r::Publisher;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;
use r2r::std_srvs::srv::Trigger;
use rufa_files::formats::track as track_file;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::behaviour_node::BehaviourNode;
use crate::convert::{ToMessage as _, header, path};
use crate::ros::{Node, Service, qos};

/// The node's parameters.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    #[serde(flatten)]
    race: RaceSettings,
    /// Where the plan is written; empty for nowhere.
    trajectory_file: String,
    #[default("odom")]
    odom_frame: String,
}

/// The node.
pub struct LinePlanner {
    parameters: Parameters,
    racer: LineRacer,
    restart: Service<Trigger::Service>,
    plan: Publisher<Path>,
    line: Publisher<Path>,
    /// When the paths were last published.
    shown: Option<f64>,
}

impl BehaviourNode for LinePlanner {
    const NAME: &'static str = "line_planner";
    const MAY_IDLE: bool = true;
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        Ok(Self {
            racer: LineRacer::new(parameters.race)?,
            parameters,
            restart: node.service("learn_again")?,
            plan: node.publisher("plan", qos::LATCHED)?,
            line: node.publisher("learnt_line", qos::LATCHED)?,
            shown: None,
        })
    }

    fn behaviour(&mut self) -> &mut dyn Behaviour {
        &mut self.racer
    }

    fn listen(&mut self, _node: &mut Node) -> Result<()> {
        let mut asked = false;
        self.restart.answer(|_| {
            asked = true;
            Trigger::Response { success: true, message: "learning a new lap from here".into() }
        });
        if asked {
            (self.racer, self.shown) = (LineRacer::new(self.parameters.race)?, None);
        }
        Ok(())
    }

    /// The lap's own frame drifts away from `odom`, so the paths are placed anew each second.
    fn after_step(&mut self, senses: &Senses, _status: &Status) -> Result<()> {
        let (Some(lap), Some(line), Some(on_lap), Some(odometry)) =
            (self.racer.lap(), self.racer.line(), self.racer.pose(), senses.odometry.fresh())
        else {
            return Ok(());
        };
        if self.shown.is_none() {
            let (trajectory, file) = (&lap.trajectory, &self.parameters.trajectory_file);
            tracing::info!("planned a lap of {:.2} m in {:.2} s", trajectory.length(), trajectory.duration());
            // A full disk must not end a race.
            if let Some(Err(error)) =
                (!file.is_empty()).then(|| track_file::write(FilePath::new(file), trajectory))
            {
                tracing::error!("{error}");
            }
        }
        if self.shown.is_some_and(|shown| (senses.time - shown).abs() < 1.0) {
            return Ok(());
        }
        self.shown = Some(senses.time);

        let header = header(senses.time, &self.parameters.odom_frame);
        let lap_to_odom = map_to_odom(on_lap.into(), odometry.pose.into()).0;
        let in_odom = |point: Point| lap_to_odom.to_world(point);
        let poses = lap.trajectory.waypoints().iter().map(|waypoint| {
            let pose = Pose::at(in_odom(waypoint.position), waypoint.heading + lap_to_odom.yaw);
            PoseStamped { header: header.clone(), pose: pose.to_message() }
        });
        self.plan.publish(&Path { poses: poses.collect(), header: header.clone() })?;
        Ok(self.line.publish(&path(header, line.iter().chain(line.first()).copied().map(in_odom)))?)
    }
}
