//! Plain line following, by pure pursuit. It drives the slow lap, and is the racer's baseline.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::glance::{Glance, Glances};
use super::tracer::Tracer;
use crate::line::Limits;
use crate::setting::{self, BadSetting};
use crate::wait::Wait;
use crate::{Action, Behaviour, Failure, Senses, Status, Velocity};

pub(super) const LINE_LOST: &str =
    "the line has ended or is out of sight; put the robot on it, or raise `max_gap`";

/// How a line is followed.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FollowSettings {
    /// Default 0.3 m/s. The robot slows below it for a bend that its limits demand that of.
    #[default(0.3)]
    pub speed: f64,
    /// It steers at the line this far ahead. Default 0.12 m. With a reflectance array, keep it
    /// near the array's own distance ahead, or the array leaves the line in bends.
    #[default(0.12)]
    pub lookahead: f64,
    /// The longest break in the line. Default 0.25 m. Too long, and a neighbour may be taken for it.
    #[default(0.25)]
    pub max_gap: f64,
}

impl FollowSettings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("speed", self.speed, 0.001, 100.0)?;
        setting::within("lookahead", self.lookahead, 0.03, 2.0)?;
        setting::within("max_gap", self.max_gap, 0.03, 2.0)
    }

    /// The curvature of the arc to the line ahead, or `None` once the line is lost.
    pub(super) fn pursue(&self, tracer: &mut Tracer, glance: &Glance) -> Option<f64> {
        let target = glance.pose.to_local(tracer.target(glance, self.lookahead)?);
        Some(2.0 * target.y / target.coords.norm_squared().max(1e-6))
    }
}

/// Follows a line, solid or broken, for as long as there is one.
#[derive(Debug, Clone)]
pub struct LineFollower {
    settings: FollowSettings,
    limits: Limits,
    glances: Glances,
    tracer: Tracer,
    command: Velocity,
    status: Status,
}

impl LineFollower {
    /// A follower that expects to be put down on the line, facing along it.
    pub fn new(settings: FollowSettings, limits: Limits) -> Result<Self, BadSetting> {
        settings.check()?;
        limits.check()?;
        let (glances, tracer) = (Glances::default(), Tracer::new(settings.max_gap));
        Ok(Self { settings, limits, glances, tracer, command: Velocity::ZERO, status: Status::default() })
    }

    fn follow(&mut self, senses: &Senses) -> Result<Velocity, Status> {
        let glance = self.glances.take(senses).map_err(Wait::status)?;
        let curvature = self
            .settings
            .pursue(&mut self.tracer, &glance)
            .ok_or_else(|| Failure::Lost.because(LINE_LOST))?;
        self.tracer.keep_last(10);
        Ok(self.limits.steer(self.command, self.settings.speed, curvature, glance.seconds))
    }
}

impl Behaviour for LineFollower {
    fn step(&mut self, senses: &Senses) -> Action {
        if !self.status.is_over() {
            (self.command, self.status) = match self.follow(senses) {
                Ok(command) => (command, Status::running(["Following"])),
                Err(status) => (Velocity::ZERO, status),
            };
        }
        if self.command == Velocity::ZERO { Action::Stop } else { Action::Velocity(self.command) }
    }

    fn status(&self) -> Status {
        self.status.clone()
    }
}
