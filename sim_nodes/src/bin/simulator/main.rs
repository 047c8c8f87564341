//! The simulator node: any scenario of `rufa_sim`, on the ROS graph.
//!
//! It moves `/clock` on only when every robot has answered the last tick, so a slow machine gives
//! a slower run, not a worse one.

mod camera;
mod floor_camera;
mod hardware;
mod lock_step;
mod outcome;
mod scenarios;
mod visit;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use nav_lib::{Status, Velocity, setting};
use r2r::Publisher;
use r2r::rosgraph_msgs::msg::Clock;
use r2r::rufa_msgs::msg;
use rufa_sim::{Scenario, Verdict};
use serde::{Deserialize, Serialize};

use camera::CameraParameters;
use hardware::Hardware;
use lock_step::LockStep;
use outcome::Outcome;
use rufa_nodes::convert::{FromMessage as _, seconds, stamp};
use rufa_nodes::ros::{self, Flow, Health, Inbox, Node, Program, qos};
use scenarios::ScenarioParameters;
use smart_default::SmartDefault;
use visit::Visit;

/// The exit status is 1 if the mission failed.
fn main() -> ExitCode {
    outcome::mark_unfinished();
    ros::run::<Simulator>()
}

#[derive(Debug, SmartDefault, Serialize, Deserialize)]
struct Parameters {
    #[serde(flatten)]
    scenario: ScenarioParameters,
    namespaces: Vec<String>,
    lock_step: bool,
    #[default(1.0)]
    speed: f64,
    #[default(1.0)]
    patience: f64,
    give_up_after: f64,
    stamped_cmd_vel: bool,
    camera: CameraParameters,
    floor_camera: bool,
    picture: String,
    report: String,
    record: String,
    result: String,
}

/// One of the two places where the simulator can join a robot's nodes.
trait Seam {
    /// Publishes what the robot senses on a new tick.
    fn show(&mut self, scenario: &mut dyn Scenario) -> Result<()>;

    /// Takes what has arrived, and says whether the tick can end. `status_time` is the stamp of
    /// the behaviour's newest status.
    fn is_answered(&mut self, scenario: &dyn Scenario, status_time: Option<f64>) -> bool;

    /// Called when an answer is overdue. Says whether the tick may end without it.
    fn overdue(&mut self) -> Result<bool>;

    /// What the robot's wheels are asked for during the tick that ends.
    fn command(&self, scenario: &mut dyn Scenario) -> Velocity;
}

/// One robot's nodes.
struct Link {
    seam: Box<dyn Seam>,
    statuses: Inbox<msg::Status>,
    status: Status,
    status_time: Option<f64>,
}

struct Simulator {
    parameters: Parameters,
    scenario: Box<dyn Scenario>,
    /// In a building, the person who gives the orders.
    visit: Option<Visit>,
    /// The run's verdict, once only an order is left to wait for.
    verdict: Option<Verdict>,
    clock: Publisher<Clock>,
    links: Vec<Link>,
    outcome: Outcome,
    tick_began: Instant,
    last_asked: Instant,
    last_status: Instant,
}

impl Program for Simulator {
    const NAME: &'static str = "simulator";
    const LIVE_PARAMETERS: &'static [&'static str] = &["speed", "patience"];
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        parameters.check()?;
        let mut build = || parameters.scenario.build(node);
        let (mut scenario, visit) =
            if parameters.record.is_empty() { build() } else { rufa_sim::tape::recording(build) }?;
        ensure!(
            visit.is_none() || parameters.record.is_empty(),
            "a building's clock starts again for the repeat, which no bag can hold; use `rufa forage --record`"
        );
        let links = parameters.prefixes(scenario.as_ref())?.into_iter().enumerate().map(|(robot, prefix)| {
            let seam: Box<dyn Seam> = if parameters.lock_step {
                Box::new(LockStep::new(node, &prefix, robot)?)
            } else {
                Box::new(Hardware::new(node, &prefix, robot, scenario.as_mut(), &parameters)?)
            };
            let statuses = node.subscribe(&format!("{prefix}status"), qos::RELIABLE)?;
            Ok(Link { seam, statuses, status: Status::default(), status_time: None })
        });
        let now = Instant::now();
        let mut simulator = Self {
            links: links.collect::<Result<_>>()?,
            clock: node.publisher("/clock", qos::RELIABLE)?,
            outcome: Outcome::new(&parameters),
            parameters,
            scenario,
            visit,
            verdict: None,
            tick_began: now,
            last_asked: now,
            last_status: now,
        };
        simulator.begin_tick()?;
        Ok(simulator)
    }

    fn turn(&mut self, node: &mut Node) -> Result<Flow> {
        let is_waiting = self.visit.as_mut().map_or(Ok(false), Visit::is_waiting)?;
        let answered = self.listen()? && !is_waiting;
        let Parameters { speed, give_up_after, .. } = self.parameters;
        let mut verdict = self.verdict.take_if(|_| !is_waiting);
        if give_up_after > 0.0 && self.last_status.elapsed().as_secs_f64() > give_up_after {
            let reason =
                format!("no behaviour has reported for {give_up_after} s; see the other nodes' errors above");
            verdict = Some(Verdict::failure(reason));
        } else if answered && verdict.is_none() {
            let shortest_tick =
                if speed > 0.0 { self.scenario.simulation().tick.div_f64(speed) } else { Duration::ZERO };
            match shortest_tick.checked_sub(self.tick_began.elapsed()) {
                Some(rest) => node.wake_within(rest),
                None => self.verdict = self.end_tick(node)?,
            }
        }
        let Some(verdict) = verdict else { return Ok(Flow::Continue) };
        let run = self.scenario.finish(verdict);
        self.outcome.conclude(&run)?;
        Ok(Flow::Exit(u8::from(!run.success)))
    }

    fn reconfigure(&mut self, parameters: Parameters) -> Result<()> {
        parameters.check()?;
        self.parameters = parameters;
        Ok(())
    }

    fn health(&self, _node: &Node) -> Health {
        Health::ok("simulating").with("time", self.scenario.simulation().time())
    }

    fn stop(&mut self, _node: &mut Node) {
        self.outcome.keep_unfinished(self.scenario.as_ref());
    }
}

impl Simulator {
    fn begin_tick(&mut self) -> Result<()> {
        self.clock.publish(&Clock { clock: stamp(self.scenario.simulation().time()) })?;
        for link in &mut self.links {
            link.seam.show(self.scenario.as_mut())?;
        }
        (self.tick_began, self.last_asked) = (Instant::now(), Instant::now());
        Ok(())
    }

    /// Whether every robot has answered, or been waited for long enough.
    fn listen(&mut self) -> Result<bool> {
        let overdue = self.last_asked.elapsed().as_secs_f64() > self.parameters.patience;
        let mut answered = true;
        for link in &mut self.links {
            if let Some(message) = link.statuses.latest() {
                (link.status, link.status_time) =
                    (Status::from_message(&message), Some(seconds(&message.header.stamp)));
                self.last_status = Instant::now();
            }
            answered &= link.seam.is_answered(self.scenario.as_ref(), link.status_time)
                || (overdue && link.seam.overdue()?);
        }
        if overdue && !answered {
            self.last_asked = Instant::now();
        }
        Ok(answered)
    }

    fn end_tick(&mut self, node: &mut Node) -> Result<Option<Verdict>> {
        let wanted: Vec<Velocity> =
            self.links.iter().map(|link| link.seam.command(self.scenario.as_mut())).collect();
        let statuses: Vec<Status> = self.links.iter().map(|link| link.status.clone()).collect();
        for (robot, status) in statuses.iter().enumerate() {
            self.scenario.simulation_mut().record_status(robot, status);
        }
        self.scenario.simulation_mut().advance(&wanted);
        let mut verdict = self.scenario.judge(&statuses);
        self.outcome.show_progress(self.scenario.simulation(), &statuses);
        if let (Some(visit), Some(Verdict { success: true, reason })) = (&mut self.visit, &verdict)
            && visit.end(node)?
        {
            tracing::info!("{reason}; another robot is put down, and the clock starts again");
            (self.scenario, verdict) = (visit.begin(node)?, None);
        }
        if verdict.is_none() {
            self.begin_tick()?;
        }
        Ok(verdict)
    }
}

impl Parameters {
    fn check(&self) -> Result<()> {
        setting::require(
            "speed",
            self.speed,
            self.speed == 0.0 || self.speed >= 0.001,
            "0, or at least 0.001",
        )?;
        setting::positive("patience", self.patience)?;
        Ok(setting::not_negative("give_up_after", self.give_up_after)?)
    }

    /// What goes before each robot's topics. Several robots are by default named after their roles.
    fn prefixes(&self, scenario: &dyn Scenario) -> Result<Vec<String>> {
        let robots = &scenario.simulation().robots;
        let names = match (&self.namespaces[..], robots.len()) {
            ([], 1) => return Ok(vec![String::new()]),
            ([], _) => robots.iter().map(|robot| robot.role.replace(' ', "_")).collect(),
            (names, _) => names.to_vec(),
        };
        ensure!(
            names.len() == robots.len(),
            "`namespaces` has {} names; give {}, one a robot",
            names.len(),
            robots.len()
        );
        Ok(names.iter().map(|name| format!("{}/", name.trim_end_matches('/'))).collect())
    }
}
