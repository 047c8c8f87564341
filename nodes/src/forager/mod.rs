//! The forager node: `nav_lib::ant` with a radio, a shelf of saved routes and a user's orders.

mod orders;
mod radio;
mod shelf;
mod view;

use anyhow::Result;
use nav_lib::ant::{Foraging, Role, Settings};
use nav_lib::{Behaviour, Senses, Status};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::behaviour_node::BehaviourNode;
use crate::ros::Node;
use orders::Orders;
use radio::Radio;
use shelf::Shelf;
use view::View;

/// The forager's parameters; docs/nodes/forager.md explains each.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    role: Role,
    seed: u64,
    route_folder: String,
    #[default("odom")]
    odom_frame: String,
    #[serde(flatten)]
    settings: Settings,
}

/// The node.
pub struct Forager {
    foraging: Foraging,
    radio: Radio,
    shelf: Shelf,
    orders: Orders,
    view: View,
    has_shared: bool,
}

impl BehaviourNode for Forager {
    const NAME: &'static str = "forager";
    const LIVE_PARAMETERS: &'static [&'static str] = &["speed"];
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        Ok(Self {
            foraging: Foraging::new(parameters.role, parameters.settings, parameters.seed)?,
            radio: Radio::new(node)?,
            shelf: Shelf::new(&parameters.route_folder, &node.ros.namespace()?),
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
            self.shelf.keep("heard", &route);
        }
        self.orders.obey(&mut self.foraging, &self.shelf, &mut self.radio);
        self.radio.repeat()
    }

    fn after_step(&mut self, senses: &Senses, status: &Status) -> Result<()> {
        if let Some(route) = self.foraging.found_route().filter(|_| !self.has_shared) {
            self.has_shared = true;
            self.radio.share(route.clone());
            self.radio.repeat()?;
            self.shelf.keep("found", route);
        }
        self.orders.report(&self.foraging, senses.time, status);
        self.view.show(&self.foraging, senses, status)
    }

    fn reconfigure(&mut self, parameters: Parameters) -> Result<()> {
        Ok(self.foraging.set_speed(parameters.settings.speed)?)
    }

    fn stop(&mut self) {
        // A lesson that was never saved is not lost with the process.
        if let Ok(route) = self.foraging.recorded_route() {
            self.shelf.keep("unsaved", &route);
        }
        self.orders.abandon();
    }
}
