//! The forager node: `nav_lib::ant` with a radio, a library of saved routes and a user's orders.

mod answers;
mod edits;
mod lessons;
mod library;
mod orders;
mod radio;
mod trips;
mod view;

use anyhow::Result;
use nav_lib::ant::{Foraging, Role, Route, Settings};
use nav_lib::{Behaviour, Senses, Status};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::behaviour_node::BehaviourNode;
use crate::ros::Node;
use edits::Edits;
use lessons::Lessons;
use library::Library;
use orders::Orders;
use radio::Radio;
use trips::Trips;
use view::View;

/// The forager's parameters; docs/nodes/forager.md explains each.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    role: Role,
    seed: u64,
    route_folder: String,
    fleet_key_file: String,
    #[default("odom")]
    odom_frame: String,
    #[serde(flatten)]
    settings: Settings,
}

/// The node.
pub struct Forager {
    foraging: Foraging,
    radio: Radio,
    library: Library,
    lessons: Lessons,
    edits: Edits,
    orders: Orders,
    trips: Trips,
    view: View,
    has_shared: bool,
}

impl BehaviourNode for Forager {
    const NAME: &'static str = "forager";
    const LIVE_PARAMETERS: &'static [&'static str] = &["speed"];
    const MAY_IDLE: bool = true;
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        let mut foraging = Foraging::new(parameters.role, parameters.settings, parameters.seed)?;
        // Robots that are set up alike have the same seed.
        let [a, b, c, d, ..]: [u8; 32] = crate::secret::random()?;
        foraging.set_call_sign(u32::from_be_bytes([a, b, c, d]));
        Ok(Self {
            foraging,
            radio: Radio::new(node, &parameters.fleet_key_file, parameters.settings.colony)?,
            library: Library::new(node, &parameters.route_folder, parameters.settings)?,
            lessons: Lessons::new(node)?,
            edits: Edits::new(node)?,
            trips: Trips::new(node)?,
            orders: Orders::new(node)?,
            view: View::new(node, parameters.odom_frame)?,
            has_shared: false,
        })
    }

    fn behaviour(&mut self) -> &mut dyn Behaviour {
        &mut self.foraging
    }

    fn listen(&mut self, _node: &mut Node) -> Result<()> {
        if let Some(route) = self.radio.listen(&mut self.foraging) {
            self.keep("heard", &route);
        }
        self.lessons.obey(&mut self.foraging, &mut self.library);
        self.edits.obey(&mut self.library);
        self.orders.obey(&mut self.foraging, &self.library.shelf, &mut self.radio, &mut self.trips);
        self.trips.obey(&mut self.foraging, &mut self.library)?;
        self.radio.repeat()
    }

    fn after_step(&mut self, senses: &Senses, status: &Status) -> Result<()> {
        if let Some(route) = self.foraging.found_route().filter(|_| !self.has_shared) {
            self.has_shared = true;
            self.radio.share(route.clone());
            self.radio.repeat()?;
            self.keep("found", route);
        }
        self.radio.send_beacon(&mut self.foraging)?;
        self.orders.report(&self.foraging, senses.time, status);
        self.trips.report(&self.foraging, senses.time, status)?;
        self.view.show(&self.foraging, senses, status)
    }

    fn complaint(&self) -> Option<String> {
        self.radio.complaint().or_else(|| self.library.complaint())
    }

    fn reconfigure(&mut self, parameters: Parameters) -> Result<()> {
        Ok(self.foraging.set_speed(parameters.settings.speed)?)
    }

    fn stop(&mut self) {
        // A lesson that was never saved is not lost with the process.
        if let Some(Err(error)) =
            self.foraging.recording().ok().map(|recording| self.library.shelf.keep_unsaved(&recording))
        {
            tracing::warn!("the recording is not saved: {error}");
        }
        self.orders.abandon();
        self.trips.abandon();
    }
}

impl Forager {
    /// Saves under one of the node's own names. A full disk must not stop the robot.
    fn keep(&self, name: &str, route: &Route) {
        if let Err(error) = self.library.shelf.keep(name, route) {
            tracing::warn!("the route is not saved: {error}");
        }
    }
}
