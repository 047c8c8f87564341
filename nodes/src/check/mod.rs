//! bringup_check: listens to a robot, moves it a little if allowed, and names what is wrong.

mod listening;
mod measured;
mod moves;

use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use nav_lib::Velocity;
use r2r::Publisher;
use r2r::geometry_msgs::msg::Twist;
use rufa_files::yaml::Document;
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::convert::ToMessage as _;
use crate::ros::{Flow, Health, Node, Program, qos};
use listening::Listener;
use moves::Moves;

/// The check's parameters; docs/nodes/bringup_check.md explains each.
#[derive(Debug, SmartDefault, Serialize, Deserialize)]
pub struct Parameters {
    drive: bool,
    #[default(true)]
    camera: bool,
    #[default(true)]
    compass: bool,
    compass_calibration: String,
    #[default(10.0)]
    listen_for: f64,
}

/// One line of the verdict: what is right, or what is wrong and its remedy.
type Finding = Result<String, String>;

/// The node. Its exit status is 1 if anything is wrong.
pub struct BringupCheck {
    parameters: Parameters,
    listener: Listener,
    moves: Moves,
    teleop: Publisher<Twist>,
    started: Instant,
    has_listened: bool,
    faults: usize,
}

impl Program for BringupCheck {
    const NAME: &'static str = "bringup_check";
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        nav_lib::setting::positive("listen_for", parameters.listen_for)?;
        let iron = match parameters.compass_calibration.as_str() {
            "" => None,
            path => Some(rufa_files::formats::fusion::read_compass(&Document::read(Path::new(path))?)?),
        };
        Ok(Self {
            listener: Listener::new(node, parameters.camera, parameters.compass, iron)?,
            moves: Moves::default(),
            // Through the bridge, so that its safety rules hold.
            teleop: node.publisher("cmd_vel_teleop", qos::RELIABLE)?,
            parameters,
            started: Instant::now(),
            has_listened: false,
            faults: 0,
        })
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        let sample = self.listener.listen(!self.has_listened);
        if !self.has_listened {
            let waited = self.started.elapsed().as_secs_f64();
            // Nodes report once a second, and some complain only after three.
            if waited < self.parameters.listen_for
                && (waited < 4.5 || self.listener.findings(node).iter().any(Result::is_err))
            {
                return Ok(Flow::Continue);
            }
            self.has_listened = true;
            self.report(self.listener.findings(node));
            if !self.parameters.drive || !self.listener.can_drive() {
                println!(
                    "The wheels and the compass's direction were not tried. On a metre of free floor, launch with check:=drive, or set `drive` to true."
                );
                return Ok(self.conclude());
            }
        }
        let Some(sample) = sample else { return Ok(Flow::Continue) };
        if let Some(velocity) = self.moves.step(sample).filter(|_| self.listener.wheel_fault().is_none()) {
            self.teleop.publish(&velocity.to_message())?;
            return Ok(Flow::Continue);
        }
        let findings =
            self.listener.wheel_fault().map_or_else(|| self.moves.findings(), |fault| vec![Err(fault)]);
        self.listener.measured.true_turn = self.moves.true_turn();
        self.report(findings);
        Ok(self.conclude())
    }

    fn health(&self, _node: &Node) -> Health {
        Health::ok("checking")
    }

    fn stop(&mut self, _node: &mut Node) {
        if self.parameters.drive {
            self.teleop.publish(&Velocity::ZERO.to_message()).ok();
        }
    }
}

impl BringupCheck {
    fn report(&mut self, findings: Vec<Finding>) {
        for finding in findings {
            self.faults += usize::from(finding.is_err());
            println!(
                "{}",
                finding.map_or_else(|fault| format!("FAULT  {fault}"), |right| format!("ok     {right}"))
            );
        }
    }

    fn conclude(&self) -> Flow {
        println!("Faults found: {}", self.faults);
        match self.listener.measured.to_yaml() {
            measured if measured.is_empty() => {}
            measured => print!("# Measured, for your robot's parameter file:\n{measured}"),
        }
        Flow::Exit(u8::from(self.faults > 0))
    }
}
