//! `Status`. Its message is made with an empty header.

use nav_lib::{Phase, Status};
use r2r::rufa_msgs::msg;

use super::{FromMessage, ToMessage};

const PHASES: [(Phase, u8); 5] = [
    (Phase::Idle, msg::Status::IDLE as u8),
    (Phase::Running, msg::Status::RUNNING as u8),
    (Phase::Paused, msg::Status::PAUSED as u8),
    (Phase::Succeeded, msg::Status::SUCCEEDED as u8),
    (Phase::Failed, msg::Status::FAILED as u8),
];

impl ToMessage<msg::Status> for Status {
    fn to_message(&self) -> msg::Status {
        msg::Status {
            phase: PHASES.iter().find(|(phase, _)| *phase == self.phase).map_or(0, |(_, code)| *code),
            states: self.states.clone(),
            // A ROS string ends at its first NUL, and r2r panics on one.
            reason: self.reason.replace('\0', " "),
            progress: self.progress.unwrap_or(f64::NAN),
            ..Default::default()
        }
    }
}

impl FromMessage<msg::Status> for Status {
    fn from_message(message: &msg::Status) -> Self {
        let phase =
            PHASES.iter().find(|(_, code)| *code == message.phase).map_or(Phase::Idle, |(phase, _)| *phase);
        let mut status = Self::new(phase).in_states(&message.states).because(&message.reason);
        status.progress = Some(message.progress).filter(|progress| progress.is_finite());
        status
    }
}
