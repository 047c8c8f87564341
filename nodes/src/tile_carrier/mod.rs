//! tile_carrier: the chequered-floor carrier, with its plan, its clock and its progress file.

mod progress;

use std::path::Path;

use anyhow::{Context as _, Result, anyhow, ensure};
use nav_lib::geometry::{Point, Pose, wrap_angle};
use nav_lib::tiles::{Carrier, Crossing, Heading, Place, Plan, Settings};
use nav_lib::{Behaviour, Senses, Status, setting};
use r2r::geometry_msgs::msg::{PoseStamped, PoseWithCovarianceStamped};
use r2r::{Publisher, nav_msgs};
use rufa_files::formats::Workshop;
use rufa_files::table::time_of_day;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::behaviour_node::BehaviourNode;
use crate::convert::{self, FromMessage as _, ToMessage as _, header};
use crate::ros::{Inbox, Node, qos};
use progress::ProgressFile;

/// A pose that is sent to the node must be within this many tiles of a crossing,
const NEAR_CROSSING: f64 = 0.4;
/// and within this many radians of a seam's direction.
const NEARLY_SQUARE: f64 = 0.5;

/// The node's parameters; docs/nodes/tile_carrier.md explains each.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    floor: String,
    plan: String,
    start: String,
    #[default(Heading::North)]
    heading: Heading,
    goal: String,
    start_at: String,
    utc_offset: f64,
    #[default(true)]
    keep_progress: bool,
    progress_file: String,
    #[serde(flatten)]
    settings: Settings,
}

/// The node.
pub struct TileCarrier {
    carrier: Carrier,
    workshop: Workshop,
    /// A plan, and the clock's offset from UTC in hours, that are to be taken on the next tick.
    next_plan: Option<(Plan, f64)>,
    /// The time of day at the first tick, if that is set; then that tick's time too.
    start_at: Option<(f64, Option<f64>)>,
    progress: Option<ProgressFile>,
    places: Inbox<PoseWithCovarianceStamped>,
    goals: Inbox<PoseStamped>,
    poses: Publisher<PoseStamped>,
    routes: Publisher<nav_msgs::msg::Path>,
    route: Vec<Crossing>,
}

impl BehaviourNode for TileCarrier {
    const NAME: &'static str = "tile_carrier";
    const LIVE_PARAMETERS: &'static [&'static str] = &["plan", "utc_offset"];
    const MAY_IDLE: bool = true;
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        let workshop = Workshop::read(given(&parameters.floor).map(Path::new))?;
        let crossing = |name: &'static str, text: &str| {
            given(text)
                .map(|text| workshop.crossing(text).map_err(|fault| anyhow!(fault)).context(name))
                .transpose()
        };
        let mut carrier = Carrier::new(workshop.floor.clone(), parameters.settings)?;
        if let Some(crossing) = crossing("start", &parameters.start)? {
            carrier.set_place(Place { crossing, heading: parameters.heading }).context("start")?;
        }
        // A node that is restarted gets the same `start` again, so what was kept overrules it.
        let progress = parameters
            .keep_progress
            .then(|| ProgressFile::open(node, &parameters.progress_file, &mut carrier));
        let progress = progress.transpose()?;
        if let Some(goal) = crossing("goal", &parameters.goal)? {
            carrier.go_to(goal).context("goal")?;
        }
        if carrier.pose().is_none() {
            tracing::warn!(
                "put the cart on a crossing, and send its pose on {}",
                node.resolve("initialpose")
            );
        }
        let start_at = given(&parameters.start_at).map(time_of_day).transpose();
        let mut this = Self {
            start_at: start_at.map_err(|remedy| anyhow!("start_at: {remedy}"))?.map(|time| (time, None)),
            carrier,
            workshop,
            next_plan: None,
            progress,
            places: node.subscribe("initialpose", qos::RELIABLE)?,
            goals: node.subscribe("goal_pose", qos::RELIABLE)?,
            poses: node.publisher("pose", qos::RELIABLE)?,
            routes: node.publisher("plan", qos::LATCHED)?,
            route: vec![],
        };
        this.reconfigure(parameters)?;
        Ok(this)
    }

    fn behaviour(&mut self) -> &mut dyn Behaviour {
        &mut self.carrier
    }

    fn listen(&mut self, _node: &mut Node) -> Result<()> {
        if let Some(Err(error)) = self.places.latest().map(|message| self.take_place(&message)) {
            tracing::error!("the pose on initialpose is refused: {error}");
        }
        if let Some(goal) = self.goals.latest() {
            let crossing = self.crossing_at(&goal.header.frame_id, Pose::from_message(&goal.pose));
            if let Err(error) = crossing.and_then(|crossing| Ok(self.carrier.go_to(crossing)?)) {
                tracing::error!("the goal is refused: {error}");
            }
        }
        Ok(())
    }

    fn after_step(&mut self, senses: &Senses, _status: &Status) -> Result<()> {
        // This comes before the step's action is sent: the cart leaves only once that is on disk.
        if let Some(file) = &mut self.progress {
            file.keep(self.carrier.progress(), self.carrier.wheels())?;
        }
        self.take_plan(senses.time);
        if let Some(signal) = self.carrier.take_signal().filter(|signal| signal.read != signal.expected) {
            tracing::info!(
                "{} from {:?} read {}, not {}",
                signal.step,
                signal.from.crossing,
                signal.read,
                signal.expected
            );
        }
        self.show(senses.time)
    }

    fn reconfigure(&mut self, parameters: Parameters) -> Result<()> {
        setting::within("utc_offset", parameters.utc_offset, -14.0, 14.0)?;
        let plan = given(&parameters.plan).map(|path| self.workshop.read_plan(Some(Path::new(path))));
        self.next_plan = Some((plan.transpose()?.unwrap_or_default(), parameters.utc_offset));
        Ok(())
    }
}

impl TileCarrier {
    fn take_plan(&mut self, time: f64) {
        let Some((plan, utc_offset)) = self.next_plan.take() else { return };
        let time_of_day = match &mut self.start_at {
            Some((start_at, first_tick)) => *start_at + time - *first_tick.get_or_insert(time),
            None => time + 3600.0 * utc_offset,
        };
        let minutes = (time_of_day / 60.0).rem_euclid(24.0 * 60.0) as u32;
        tracing::info!(
            "it is {}:{:02}; entries in the plan: {}",
            minutes / 60,
            minutes % 60,
            plan.entries().len()
        );
        self.carrier.set_clock(time, time_of_day);
        self.carrier.set_plan(plan);
    }

    fn take_place(&mut self, message: &PoseWithCovarianceStamped) -> Result<()> {
        let pose = Pose::from_message(&message.pose.pose);
        let (crossing, heading) =
            (self.crossing_at(&message.header.frame_id, pose)?, Heading::nearest(pose.yaw));
        ensure!(
            wrap_angle(pose.yaw - heading.yaw()).abs() < NEARLY_SQUARE,
            "it is not along a seam; turn it square"
        );
        self.carrier.set_place(Place { crossing, heading })?;
        tracing::info!("the cart is at {crossing:?}, facing {heading:?}");
        Ok(())
    }

    fn crossing_at(&self, frame: &str, pose: Pose) -> Result<Crossing> {
        ensure!(
            matches!(frame.rsplit('/').next(), Some("map" | "")),
            "its frame is `{frame}`; give it in map"
        );
        let tile = self.workshop.floor.tile();
        let tiles = [pose.x / tile, pose.y / tile];
        ensure!(
            tiles.iter().all(|at| (at - at.round()).abs() < NEAR_CROSSING),
            "it is not on a crossing; give x and y in metres, as multiples of {tile}"
        );
        Ok(tiles.map(|at| at.round() as i32))
    }

    fn show(&mut self, time: f64) -> Result<()> {
        let (tile, route) = (self.workshop.floor.tile(), self.carrier.waypoints());
        if let Some(pose) = self.carrier.pose() {
            let pose = Pose::at(pose.position() * tile, pose.yaw).to_message();
            self.poses.publish(&PoseStamped { header: header(time, "map"), pose })?;
        }
        if route != self.route {
            let points = route.iter().map(|crossing| Point::from(crossing.map(f64::from)) * tile);
            self.routes.publish(&convert::path(header(time, "map"), points))?;
            self.route = route;
        }
        Ok(())
    }
}

/// ROS has no null, so an empty text stands for none.
fn given(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}
