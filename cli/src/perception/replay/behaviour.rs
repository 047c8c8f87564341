//! A scout or a forager, stepped on what a bag holds. It cannot steer, so it is judged by its answers.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use nav_lib::ant::{Foraging, MAX_ROUTE_BYTES, Role, Route, Settings};
use nav_lib::robot::Bridge;
use nav_lib::{Action, Behaviour as _, Senses, Status};
use rufa_bags::{DecodeError, Record, messages};
use rufa_files::FileError;
use rufa_files::formats::parameters;
use rufa_sim::Note;
use serde::{Deserialize, Serialize};

use super::topics::{self, Topics};
use crate::forage::MethodFlag;

/// Speeds that differ by less than this are one answer; machines round differently.
const SAME_SPEED: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum RoleFlag {
    /// Searches for food, and comes home.
    Scout,
    /// Drives the route of --route.
    Forager,
    /// The scout, and then the forager.
    Both,
}

#[derive(clap::Args)]
pub struct BehaviourFlags {
    /// Step this behaviour on the bag's senses, and compare its actions with the recorded ones.
    #[arg(long)]
    behaviour: Option<RoleFlag>,
    /// The forager's route.
    #[arg(long, value_name = "FILE.route", requires = "behaviour")]
    route: Option<PathBuf>,
    /// Its method, over that of --params.
    #[arg(long, requires = "behaviour")]
    method: Option<MethodFlag>,
    /// Its seed, over that of --params.
    #[arg(long, value_name = "N", requires = "behaviour")]
    seed: Option<u64>,
}

impl BehaviourFlags {
    pub fn are_given(&self) -> bool {
        self.behaviour.is_some()
    }
}

/// The part of the forager node's parameters that decides its answers.
#[derive(Default, Serialize, Deserialize)]
struct ForagerParameters {
    seed: u64,
    #[serde(flatten)]
    settings: Settings,
}

/// What the behaviour did.
#[derive(Default, Serialize)]
pub struct Conduct {
    /// Rows of t, command, speed and turn rate, as in rufa_msgs/Action.
    actions: Vec<(f64, u8, f64, f64)>,
    /// Rows of t, speed and turn rate: what the safety rules make of those. None for recorded senses.
    commands: Vec<[f64; 3]>,
    status: String,
    /// How many recorded actions answered the same senses, and how many of those differ.
    compared: u64,
    different: u64,
    first_difference: Option<f64>,
}

pub struct Rehearsal {
    foraging: Foraging,
    senses_are_recorded: bool,
    details_are_recorded: bool,
    /// A recorder may write senses and their details in either order.
    waiting: Option<Senses>,
    details: Option<messages::SensesDetails>,
    status: Status,
    notes: Vec<Note>,
    conduct: Conduct,
}

impl Rehearsal {
    pub fn new(flags: &BehaviourFlags, params: Option<&Path>, topics: &Topics) -> Result<Option<Self>> {
        let Some(role) = flags.behaviour else { return Ok(None) };
        ensure!(
            flags.route.is_some() == (role == RoleFlag::Forager),
            "--route goes with --behaviour forager, and only with it"
        );
        let others = |name: &str| ["role", "route_folder", "odom_frame"].contains(&name);
        let forager = params.map(|path| parameters::read(path, "forager", others)).transpose()?;
        let ForagerParameters { seed, mut settings } = forager.flatten().unwrap_or_default();

        settings.method = flags.method.map_or(settings.method, Into::into);
        let role = match role {
            RoleFlag::Scout => Role::Scout,
            RoleFlag::Forager => Role::Forager,
            RoleFlag::Both => Role::Both,
        };
        let mut foraging = Foraging::new(role, settings, flags.seed.unwrap_or(seed))?;
        if let Some(path) = &flags.route {
            let route = Route::from_bytes(&rufa_files::read_bytes(path, MAX_ROUTE_BYTES as u64)?);
            for packet in route.map_err(|error| FileError::new(path, error))?.packets() {
                foraging.hear(&packet)?;
            }
        }
        Ok(Some(Self {
            status: foraging.status(),
            foraging,
            senses_are_recorded: topics.get(topics::Role::Senses).is_some(),
            details_are_recorded: topics.get(topics::Role::Details).is_some(),
            waiting: None,
            details: None,
            notes: vec![],
            conduct: Conduct::default(),
        }))
    }

    /// Takes recorded senses, their details, or a recorded action.
    pub fn take(&mut self, record: Record) -> Result<(), DecodeError> {
        if record.is::<messages::Senses>() {
            self.step_recorded(true);
            self.waiting = Some(Senses::from(&record.decode::<messages::Senses>()?));
            self.step_recorded(!self.details_are_recorded);
            return Ok(());
        }
        if record.is::<messages::SensesDetails>() {
            self.details = Some(record.decode()?);
            self.step_recorded(false);
            return Ok(());
        }
        self.step_recorded(true);
        let recorded: messages::Action = record.decode()?;
        let (time, conduct) = (recorded.header.stamp.seconds(), &mut self.conduct);
        // An action follows its senses closely.
        if let Some(&(_, command, speed, turn_rate)) =
            conduct.actions.iter().rev().take(100).find(|own| own.0 == time)
        {
            let is_same = command == recorded.command
                && (speed - recorded.speed).abs().max((turn_rate - recorded.turn_rate).abs()) < SAME_SPEED;
            conduct.compared += 1;
            if !is_same {
                conduct.different += 1;
                conduct.first_difference.get_or_insert(time);
            }
        }
        Ok(())
    }

    /// Steps on the bridge's senses, unless they are recorded.
    pub fn tick(&mut self, now: f64, bridge: &mut Bridge) {
        if !self.senses_are_recorded {
            let action = self.step(&bridge.tick(now));
            bridge.take_action(now, now, action);
            let command = bridge.command(now).map(|velocity| [now, velocity.speed, velocity.turn_rate]);
            self.conduct.commands.extend(command);
        }
    }

    /// Steps on the recorded senses that wait, if their details have come or must be done without.
    fn step_recorded(&mut self, without_details: bool) {
        let time = self.waiting.as_ref().map(|senses| senses.time);
        let details = self.details.take_if(|details| Some(details.header.stamp.seconds()) == time);
        if let Some(mut senses) = self.waiting.take_if(|_| without_details || details.is_some()) {
            details.iter().for_each(|details| details.add_to(&mut senses));
            self.step(&senses);
        }
    }

    fn step(&mut self, senses: &Senses) -> Action {
        let action: Action = self.foraging.step(senses);
        let messages::Action { command, speed, turn_rate, .. } = messages::Action::new(senses.time, action);
        self.conduct.actions.push((senses.time, command, speed, turn_rate));
        let status = self.foraging.status();
        if !status.same_stage(&self.status) {
            self.notes.push(Note { time: senses.time, text: status.to_string() });
        }
        self.status = status;
        action
    }

    pub fn finish(mut self, notes: &mut Vec<Note>) -> Conduct {
        self.step_recorded(true);
        notes.append(&mut self.notes);
        Conduct { status: self.status.to_string(), ..self.conduct }
    }
}

impl fmt::Display for Conduct {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Behaviour: {} steps, ending as {}", self.actions.len(), self.status)?;
        match self.first_difference {
            Some(time) => write!(
                out,
                "; {} of {} actions differ from the recorded, first at {time:.1} s",
                self.different, self.compared
            ),
            None if self.compared > 0 => write!(out, "; all {} recorded actions agree", self.compared),
            None => Ok(()),
        }
    }
}
