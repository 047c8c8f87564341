//! The page node: a web server on one thread, and the ROS graph on another.
//!
//! | File | Holds |
//! |---|---|
//! | `server.rs`, `socket.rs` | Who is let in, and how much they may send |
//! | `protocol.rs` | What passes between the two threads, and to the browser |
//! | `orders.rs`, `stick.rs` | What the buttons and the thumb stick do |
//! | `dashboard.rs` | What the page shows |
//! | `link.rs` | The address with its secret |

mod dashboard;
mod link;
mod orders;
mod protocol;
mod server;
mod socket;
mod stick;

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, Result};
use nav_lib::{Velocity, setting};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::ros::{self, Flow, Health, Node, Program};
use crate::secret;
use dashboard::Dashboard;
use orders::Orders;
use server::Server;
use stick::Stick;

/// While a page is open, the stick is passed on this often.
const PERIOD: Duration = Duration::from_millis(20);

/// The page's parameters; docs/nodes/page.md explains each.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    #[default("127.0.0.1")]
    address: String,
    #[default(8750)]
    port: u16,
    secret_file: String,
    #[default(0.25)]
    speed: f64,
    #[default(0.8)]
    turn_rate: f64,
    stamped_teleop: bool,
}

/// The node.
pub struct Page {
    server: Server,
    dashboard: Dashboard,
    orders: Orders,
    stick: Stick,
}

impl Program for Page {
    const NAME: &'static str = "page";
    const TAKES_FRAMES: bool = true;
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        setting::within("speed", parameters.speed, 0.01, 3.0)?;
        setting::within("turn_rate", parameters.turn_rate, 0.01, 6.0)?;
        let address: IpAddr = parameters.address.parse().ok().with_context(|| {
            format!(
                "`address` is {:?}; give one of this computer's IP addresses, or 0.0.0.0 for all",
                parameters.address
            )
        })?;
        let secret = secret::read_or_make(&secret_file(&parameters.secret_file, &node.ros.namespace()?)?)?;
        let server = Server::start(SocketAddr::new(address, parameters.port), secret.clone())?;
        // Not through the log, which anyone on the graph can read.
        print!("{}", link::announcement(server.address, &secret));
        let fastest = Velocity::new(parameters.speed, parameters.turn_rate);
        let stick = Stick::new(node, fastest, parameters.stamped_teleop)?;
        Ok(Self { server, dashboard: Dashboard::new(node)?, orders: Orders::new(node)?, stick })
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        let shared = &self.server.shared;
        let (is_recording, waiting) =
            (self.dashboard.is_recording(), std::iter::from_fn(|| self.server.orders.try_recv().ok()));
        let waiting: Vec<_> = waiting.collect();
        // What comes together with a stop may have been asked for before it.
        if shared.take_stop() {
            self.orders.stop(is_recording)?;
        } else {
            waiting.into_iter().for_each(|order| self.orders.give(order, is_recording));
        }
        self.stick.pass_on(shared.stick(), node.now())?;
        self.dashboard.show(node, shared, self.orders.collect())?;
        if shared.viewers() > 0 {
            node.wake_within(PERIOD);
        }
        Ok(Flow::Continue)
    }

    fn health(&self, _node: &Node) -> Health {
        Health::ok(format!("serving on {}", self.server.address))
            .with("pages_open", self.server.shared.viewers())
    }

    fn stop(&mut self, node: &mut Node) {
        self.stick.pass_on(None, node.now()).ok();
    }
}

fn secret_file(given: &str, namespace: &str) -> Result<PathBuf> {
    if !given.is_empty() {
        return Ok(given.into());
    }
    let home =
        ros::home().context("there is no home folder to keep the page's secret in; set `secret_file`")?;
    Ok(home.join("rufa/page").join(namespace.trim_start_matches('/')).join("secret"))
}
