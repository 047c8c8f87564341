//! The reasons for which the wheels are held.

use crate::Senses;

/// Why the wheels are not doing what was asked.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Hold {
    /// Latched until it is released.
    #[error("the emergency stop is on")]
    EmergencyStop,
    /// No recent action or teleop command.
    #[error("no command is arriving")]
    NoCommand,
    /// The command holds NaN or infinity.
    #[error("the command is not a finite number")]
    NotFinite,
    /// This sense worked once, and does not now.
    #[error("the sense `{0}` is stale")]
    Stale(&'static str),
    /// The bumper is pressed; backing off and turning are allowed.
    #[error("the bumper is pressed")]
    Bumper,
    /// A sonar hears something in the way; backing off and turning are allowed.
    #[error("a sonar hears something in the way")]
    Sonar,
    /// A person is driving, or has only just let go.
    #[error("a person has the controls")]
    Teleop,
    /// The bumper stays pressed whatever the robot does. Only a person can move it, until that ends.
    #[error("the bumper stays pressed; free it, or check its wire")]
    StuckBumper,
    /// The robot has reversed as far as it may with no sonar behind; driving on and turning are allowed.
    #[error("the robot has reversed as far as it may with no rear sonar")]
    BlindReverse,
}

/// The senses whose silence stops the wheels. The roads are not among them: they are told only at junctions.
const NEEDED_SENSES: [&str; 8] =
    ["odometry", "sightings", "heading", "sonar", "bumper", "floor", "line", "stop_line"];

impl Hold {
    /// Whether no action would be obeyed, so that a behaviour can only wait.
    pub fn is_total(self) -> bool {
        matches!(self, Self::EmergencyStop | Self::Teleop | Self::Stale(_) | Self::StuckBumper)
    }

    /// The code and the stale sense that stand for `hold` in `rufa_msgs/SensesDetails`.
    #[doc(hidden)]
    pub fn encode(hold: Option<Self>) -> (u8, &'static str) {
        let sense = if let Some(Self::Stale(sense)) = hold { sense } else { "" };
        let index = Self::numbered(sense).into_iter().position(|known| Some(known) == hold);
        (index.map_or(0, |index| index as u8 + 1), sense)
    }

    /// The inverse of [`Hold::encode`]. A code of a later release is taken for no hold.
    #[doc(hidden)]
    pub fn decode(code: u8, stale_sense: &str) -> Option<Self> {
        let sense = NEEDED_SENSES.into_iter().find(|&sense| sense == stale_sense).unwrap_or("unknown");
        Self::numbered(sense).get(usize::from(code).checked_sub(1)?).copied()
    }

    /// In the order of their codes, from 1.
    fn numbered(stale: &'static str) -> [Self; 9] {
        use Hold::*;
        [EmergencyStop, NoCommand, NotFinite, Stale(stale), Bumper, Sonar, Teleop, StuckBumper, BlindReverse]
    }
}

pub(super) fn stale_sense(senses: &Senses) -> Option<&'static str> {
    let are_stale = [
        senses.odometry.is_stale(),
        senses.sightings.is_stale(),
        senses.heading.is_stale(),
        senses.sonars.iter().any(|sonar| sonar.range.is_stale()),
        senses.bumper.is_stale(),
        senses.floor.is_stale(),
        senses.line.is_stale(),
        senses.stop_line.is_stale(),
    ];
    NEEDED_SENSES.into_iter().zip(are_stale).find(|(_, is_stale)| *is_stale).map(|(name, _)| name)
}
