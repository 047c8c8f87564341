//! The behaviours: plain line following, and learning a lap in order to race it.

mod follower;
mod glance;
mod localiser;
mod pace;
mod racer;
mod tracer;
mod tracker;

pub use follower::{FollowSettings, LineFollower};
pub use racer::{LineRacer, RaceSettings};
