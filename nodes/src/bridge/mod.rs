//! The bridge: standard sensor messages up to `Senses`, and `Action` down to `cmd_vel`.

mod sensors;
mod sonars;
mod wheels;

use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::robot::{self, BridgeSettings};
use nav_lib::safety::Hold;
use r2r::std_msgs::msg::Bool;
use r2r::std_srvs::srv::Trigger;
use rufa_bags::messages::Action;
use serde::{Deserialize, Serialize};

use crate::details::SensesPublisher;
use crate::ros::{Flow, Health, Inbox, Node, Program, Service, qos};
use crate::twist::TwistInbox;
use sensors::Sensors;
pub use sonars::SonarDirections;
use wheels::Wheels;

/// The bridge passes nothing on for this long, so that DDS can bring it a stop that is already latched.
const DISCOVERY: Duration = Duration::from_millis(500);
/// For this many seconds after the clock is set back, as by a looped bag, a stale sense is nobody's fault.
const RESUMING: f64 = 0.5;

/// The bridge's parameters; docs/nodes/bridge.md explains each.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Parameters {
    #[serde(flatten)]
    settings: BridgeSettings,
    stamped_cmd_vel: bool,
    either_cmd_vel: bool,
    silent_when_idle: bool,
    stamped_teleop: bool,
    require_scan: bool,
    sonars_as_scans: bool,
    sonars: SonarDirections,
}

/// The only publisher of `cmd_vel`. [`robot::Bridge`] makes its decisions.
pub struct Bridge {
    bridge: robot::Bridge,
    sensors: Sensors,
    senses: SensesPublisher,
    actions: Inbox<Action>,
    teleop: TwistInbox,
    /// A reliable subscriber loses nothing, a best-effort one hears any publisher, and a latched
    /// one hears what was published before the launch.
    emergency_stop: [Inbox<Bool>; 3],
    started: Instant,
    /// The clock at the last turn, and when it was last set back.
    last_turn: f64,
    set_back_to: Option<f64>,
    sonars: SonarDirections,
    release: Service<Trigger::Service>,
    wheels: Wheels,
}

impl Program for Bridge {
    const NAME: &'static str = "bridge";
    const LIVE_PARAMETERS: &'static [&'static str] =
        &["rate", "drive", "safety", "timeouts", "camera", "silent_when_idle"];
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        let mut bridge = robot::Bridge::new(parameters.settings)?;
        for (index, direction) in parameters.sonars.required(|name| node.is_given(name)) {
            bridge.require_sonar(index, direction);
        }
        if parameters.require_scan {
            bridge.require_scan();
        }
        Ok(Self {
            bridge,
            started: Instant::now(),
            last_turn: f64::NEG_INFINITY,
            set_back_to: None,
            sensors: Sensors::new(node, &parameters.sonars, parameters.sonars_as_scans)?,
            senses: SensesPublisher::new(node, "")?,
            actions: node.subscribe_cdr("actions_topic", qos::RELIABLE)?,
            teleop: TwistInbox::new(node, "cmd_vel_teleop", parameters.stamped_teleop)?,
            emergency_stop: [
                node.subscribe("emergency_stop", qos::RELIABLE)?,
                node.subscribe("emergency_stop", qos::SENSOR)?,
                node.subscribe("emergency_stop", qos::LATCHED)?,
            ],
            release: node.service("release_emergency_stop")?,
            wheels: Wheels::new(node, &parameters)?,
            sonars: parameters.sonars,
        })
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        let now = node.now();
        let is_set_back = now < std::mem::replace(&mut self.last_turn, now);
        self.set_back_to =
            if is_set_back { Some(now) } else { self.set_back_to.filter(|then| now - then < RESUMING) };
        self.sensors.listen(now, &mut self.bridge);
        self.take_commands(now);
        self.teleop.follow_publishers(node)?;
        self.wheels.outlet.seek_listener(node)?;
        if self.started.elapsed() < DISCOVERY {
            return Ok(Flow::Continue);
        }
        if self.bridge.tick_is_due(now) {
            self.senses.publish(&self.bridge.tick(now))?;
        }
        node.wake_at(self.bridge.next_tick());
        if let Some(velocity) = self.bridge.command(now) {
            self.wheels.command(now, velocity, self.bridge.hold() == Some(Hold::EmergencyStop))?;
        }
        Ok(Flow::Continue)
    }

    fn reconfigure(&mut self, parameters: Parameters) -> Result<()> {
        self.bridge.configure(parameters.settings)?;
        self.wheels.silent_when_idle = parameters.silent_when_idle;
        Ok(())
    }

    fn is_idle(&self) -> bool {
        !self.wheels.is_moving
    }

    fn health(&self, node: &Node) -> Health {
        let complaint = self.teleop.complaint(node).or(self.sensors.complaint().map(String::from));
        let health = match (self.bridge.hold(), self.wheels.outlet.complaint(node), complaint) {
            (Some(hold @ Hold::EmergencyStop), ..) => {
                Health::error(format!("{hold}; call release_emergency_stop"))
            }
            (_, Some(mismatch), _) => Health::error(mismatch),
            (Some(Hold::Stale(_)), ..) if self.set_back_to.is_some() => {
                Health::ok("standing: the clock has been set back, and the senses have yet to follow")
            }
            (Some(Hold::Stale("sonar")), ..) if self.bridge.stale_sonars(node.now()).next().is_none() => {
                Health::error(format!(
                    "stopped: no scans come on {}; check the lidar's node, raise `timeouts.scan`, or set `require_scan` to false if there is none",
                    node.resolve("scan")
                ))
            }
            (Some(hold @ Hold::Stale("sonar")), ..) => {
                let places: Vec<&str> =
                    self.bridge.stale_sonars(node.now()).map(|index| self.sonars.places()[index].0).collect();
                Health::error(format!(
                    "stopped: {hold} ({}); check its node, raise `timeouts.sonar`, or take one that is not fitted out of `sonars`",
                    places.join(", ")
                ))
            }
            (Some(hold @ Hold::StuckBumper), ..) => Health::error(format!("stopped: {hold}")),
            (Some(hold @ Hold::BlindReverse), ..) => {
                Health::warning(format!("{hold}; fit one, or raise `safety.max_blind_reverse`"))
            }
            (Some(hold @ Hold::Stale(_)), ..) => {
                Health::error(format!("stopped: {hold}; check its node, or raise its entry in `timeouts`"))
            }
            (Some(hold @ Hold::NotFinite), ..) => Health::error(format!("stopped: {hold}; check its sender")),
            (_, _, Some(complaint)) => Health::warning(complaint),
            (Some(hold), ..) => Health::ok(format!("standing: {hold}")),
            (None, ..) => Health::ok("passing commands on"),
        };
        health.with("teleop", self.bridge.under_teleop(node.now()))
    }

    fn stop(&mut self, node: &mut Node) {
        self.wheels.stop_for_good(node);
    }
}

impl Bridge {
    fn take_commands(&mut self, now: f64) {
        if let Some(action) = self.actions.latest() {
            self.bridge.take_action(now, action.header.stamp.seconds(), action.action());
        }
        if let Some(velocity) = self.teleop.latest() {
            self.bridge.take_teleop(now, velocity);
        }
        // `false` releases nothing: a button that springs back must not restart the robot.
        if self.emergency_stop.iter_mut().flat_map(Inbox::drain).filter(|stop| stop.data).count() > 0 {
            self.bridge.emergency_stop();
        }
        self.release.answer(|_| {
            self.bridge.release(now);
            Trigger::Response { success: true, message: "released".into() }
        });
    }
}
