//! What a user may set about scouts and foragers.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::setting::{self, BadSetting};

/// How routes are found and recorded. A forager follows a route of any method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// A path and landmarks in the teacher's frame, followed with several hypotheses.
    #[default]
    Robust,
    /// The paper's scenes, on ordinal scales and with no odometry.
    Paper,
    /// The robust method's path and search, with no landmarks: a control.
    DeadReckoning,
}

impl Method {
    /// Every method, in the order of the manual's tables.
    pub const ALL: [Self; 3] = [Self::Robust, Self::Paper, Self::DeadReckoning];

    /// Its name in flags and parameters.
    pub fn name(self) -> &'static str {
        match self {
            Self::Robust => "robust",
            Self::Paper => "paper",
            Self::DeadReckoning => "dead-reckoning",
        }
    }
}

/// The robot, as its behaviour must know it.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// How routes are found and recorded.
    pub method: Method,
    /// Whether other robots share the floor. If so, foragers shuttle until the food is gone, and
    /// a robot that is done parks away from home. Default false.
    pub colony: bool,
    /// The robot's diameter, which is the paper's cell. Default 0.25 m. Too small, and it
    /// brushes what it passes.
    #[default(0.25)]
    pub robot_length: f64,
    /// How far markers are read. Default 3 m. Too high, and searches leave gaps.
    #[default(3.0)]
    pub sight: f64,
    /// The camera's whole horizontal angle. Default 1.047 rad, which is 60°.
    #[default(PI / 3.0)]
    pub field_of_view: f64,
    /// The speed that is asked for in the open; the bridge caps it. Default 0.5 m/s.
    #[default(0.5)]
    pub speed: f64,
    /// A place is reached within this distance. Default 0.5 m.
    #[default(0.5)]
    pub reach: f64,
    /// A blocked robot gives up after this long without headway. Default 120 s.
    #[default(120.0)]
    pub patience: f64,
    /// On the way to a place, it takes another taught way after this long without headway. Default 30 s.
    #[default(30.0)]
    pub reroute_after: f64,
    /// A scout gives up after searching this long. Default 1000 s, the paper's 10,000 ticks.
    #[default(1000.0)]
    pub search_time: f64,
    /// A follower stops once it has gone this far along a route with no landmark to confirm it. Default 100 m.
    #[default(100.0)]
    pub max_unconfirmed: f64,
    /// What a taught route may take where it goes by scenery, path included. Default 30 bytes a metre; 0 stores none.
    #[default(30.0)]
    pub scenery_bytes: f64,
    /// For [`Method::Paper`] and its routes.
    pub paper: PaperSettings,
}

/// The numbers that the paper leaves open, and its threshold.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PaperSettings {
    /// The paper's Z: ticks of driving on, once a landmark has left the view, for each step of
    /// its last distance. Default 30, which clears it at 0.25 m/s. Too few, and the robot turns into it.
    #[default(30)]
    pub coast_ticks: u32,
    /// The base's weight in a triplet; its two neighbours share the rest. Default 0.6.
    #[default(0.6)]
    pub base_weight: f64,
    /// The paper's ε: a triplet must score above it. Default 0.5.
    #[default(0.5)]
    pub threshold: f64,
}

impl Settings {
    pub(super) fn stores_scenery(&self) -> bool {
        self.method == Method::Robust && self.scenery_bytes > 0.0
    }

    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("robot_length", self.robot_length, 0.02, 2.0)?;
        setting::within("sight", self.sight, 0.5, 30.0)?;
        setting::require(
            "field_of_view",
            self.field_of_view,
            (0.1..=PI).contains(&self.field_of_view),
            "from 0.1 to π radians",
        )?;
        setting::within("speed", self.speed, 0.01, 3.0)?;
        setting::within("reach", self.reach, 0.1, 5.0)?;
        setting::positive("patience", self.patience)?;
        setting::positive("reroute_after", self.reroute_after)?;
        setting::positive("search_time", self.search_time)?;
        setting::positive("max_unconfirmed", self.max_unconfirmed)?;
        let is_sound = self.scenery_bytes == 0.0 || (4.0..=200.0).contains(&self.scenery_bytes);
        setting::require("scenery_bytes", self.scenery_bytes, is_sound, "0 for none, or from 4 to 200")?;
        setting::within("paper.coast_ticks", self.paper.coast_ticks.into(), 0.0, 10_000.0)?;
        setting::within("paper.base_weight", self.paper.base_weight, 1.0 / 3.0, 1.0)?;
        setting::within("paper.threshold", self.paper.threshold, 0.0, 1.0)
    }
}
