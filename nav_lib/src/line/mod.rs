//! Learn a painted lap, then race it.
//!
//! [`plan_lap`] turns a [`Track`] into a [`Trajectory`]: A* finds the way through a corridor on
//! a grid, and that path is refined into the fastest smooth line that the [`Limits`] and the
//! contest's [`Rules`] allow. [`LineRacer`] is the whole method as a behaviour: it follows the line
//! for one slow lap, closes the loop, plans, and races.
//!
//! ```
//! use nav_lib::geometry::Point;
//! use nav_lib::line::{LapSettings, Track, plan_lap};
//!
//! let corners = [(0.0, 0.0), (2.0, 0.0), (2.0, 2.0), (0.0, 2.0)].map(|(x, y)| Point::new(x, y));
//! let square = Track::line(&corners, true)?;
//! let lap = plan_lap(&square, &LapSettings::default())?;
//!
//! // The corners are rounded, but the line comes within the corridor's 15 cm of each.
//! for corner in corners {
//!     let waypoints = lap.trajectory.waypoints();
//!     assert!(waypoints.iter().any(|waypoint| (waypoint.position - corner).norm() < 0.151));
//! }
//! assert!(lap.trajectory.duration() < 7.0);
//! # Ok::<(), nav_lib::line::LapError>(())
//! ```

mod closure;
mod corridor;
mod diamond;
mod error;
mod lap;
mod limits;
mod racing;
mod robot;
mod sensing;
#[cfg(test)]
mod tests;
mod track;
mod trajectory;

#[doc(hidden)]
pub use corridor::{Corridor, CorridorPath};
pub use error::LapError;
pub use lap::{Lap, LapSettings, plan_lap};
pub use limits::{Limits, Rules};
pub use robot::{FollowSettings, LineFollower, LineRacer, RaceSettings};
#[doc(hidden)]
pub use sensing::{FloorMount, ReflectanceArray};
pub use track::{MAX_TRACK_POINTS, Track};
pub use trajectory::{Trajectory, Waypoint};
