//! A sixth behaviour: it follows the wall on its left for a set distance.

use nav_lib::{Action, Behaviour, Failure, Phase, Senses, Status};
use serde::{Deserialize, Serialize};

/// Where the sonar that watches the wall points, in radians.
const FRONT_LEFT: f64 = 0.6;

/// As a node, its first two fields are parameters.
#[derive(Serialize, Deserialize)]
pub struct WallFollower {
    /// The range that the front left sonar should read, in metres.
    range: f64,
    /// How many metres to drive.
    distance: f64,
    #[serde(skip)]
    driven: f64,
    #[serde(skip)]
    last_time: Option<f64>,
    #[serde(skip)]
    status: Status,
}

impl Default for WallFollower {
    fn default() -> Self {
        Self { range: 0.5, distance: 12.0, driven: 0.0, last_time: None, status: Status::default() }
    }
}

impl Behaviour for WallFollower {
    fn step(&mut self, senses: &Senses) -> Action {
        let seconds =
            self.last_time.replace(senses.time).map_or(0.0, |then| (senses.time - then).clamp(0.0, 0.5));
        self.driven += senses.odometry.fresh().map_or(0.0, |odometry| odometry.velocity.speed * seconds);
        let ranges = senses.sonar_towards(0.0, 0.1).zip(senses.sonar_towards(FRONT_LEFT, 0.1));
        let (status, action) = match (senses.hold, ranges) {
            _ if self.status.is_over() => return Action::Stop,
            _ if self.driven >= self.distance => (Status::succeeded(), Action::Stop),
            (Some(hold), _) if hold.is_total() => {
                (Status::new(Phase::Paused).because(hold.to_string()), Action::Stop)
            }
            (Some(hold), _) => (Failure::Blocked.because(format!("{hold}; clear the way")), Action::Stop),
            (_, None) => (Status::idle("waiting for the front and front left sonars"), Action::Stop),
            (_, Some((ahead, _))) if ahead < self.range => (Status::running(["Corner"]), Action::Right),
            (_, Some((_, wall))) if wall > 3.0 * self.range => (Status::running(["Seek"]), Action::Forward),
            (_, Some((_, wall))) => {
                (Status::running(["Follow"]), Action::velocity(0.2, (2.0 * (wall - self.range)).min(0.4)))
            }
        };
        self.status = status;
        action
    }

    fn status(&self) -> Status {
        self.status.clone()
    }
}
