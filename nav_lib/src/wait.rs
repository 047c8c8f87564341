//! Why a behaviour stands still with its task unfinished. No time counts against the task meanwhile.

use crate::safety::Hold;
use crate::{Phase, Reading, Senses, Status};

/// A compass that has not spoken after this many seconds of other senses is not fitted.
const COMPASS_PATIENCE: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wait {
    /// This sense is absent or stale.
    Sense(&'static str),
    /// The bridge would obey no action.
    Held(Hold),
}

impl Wait {
    /// Every behaviour asks this once it has the senses that it needs.
    pub fn unless_free(senses: &Senses) -> Result<(), Self> {
        senses.hold.filter(|hold| hold.is_total()).map_or(Ok(()), |hold| Err(Self::Held(hold)))
    }

    pub fn status(self) -> Status {
        match self {
            Self::Sense(sense) => Status::idle(format!("waiting for {sense}")),
            Self::Held(hold) => Status::new(Phase::Paused).because(hold.to_string()),
        }
    }
}

impl From<&'static str> for Wait {
    fn from(sense: &'static str) -> Self {
        Self::Sense(sense)
    }
}

/// For a method that needs a compass, and must not wait for ever on a robot that has none.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct CompassWatch {
    absent_since: Option<f64>,
}

impl CompassWatch {
    /// Takes each tick, and says whether the robot has shown that it has no compass.
    pub fn finds_none(&mut self, senses: &Senses) -> bool {
        let is_absent = senses.heading == Reading::Absent && senses.odometry.fresh().is_some();
        self.absent_since = is_absent.then(|| self.absent_since.unwrap_or(senses.time).min(senses.time));
        self.absent_since.is_some_and(|since| senses.time - since > COMPASS_PATIENCE)
    }
}
