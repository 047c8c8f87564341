//! Ant routes: a scout finds a route by landmarks, or is taught one, and any robot repeats it.
//!
//! [`Foraging`] is the behaviour, and the top of three levels of Mealy automata. The two levels
//! below it come in two kinds, chosen by [`Method`]: the paper's, in `paper/`, and the robust one,
//! in `robust/`. A [`Route`] is all that passes from one robot to another.
//!
//! ```
//! use nav_lib::ant::{Foraging, Role, Settings};
//! use nav_lib::geometry::Pose;
//! use nav_lib::{Action, Behaviour, Odometry, Reading, Senses};
//!
//! let senses_at = |time: f64, x: f64| {
//!     let mut senses = Senses::at(time);
//!     senses.odometry = Reading::new(time, Odometry { pose: Pose::new(x, 0.0, 0.0), ..Default::default() });
//!     senses.sightings = Reading::new(time, vec![]);
//!     senses
//! };
//!
//! // Someone drives the teacher 2 m.
//! let mut teacher = Foraging::new(Role::Pupil, Settings::default(), 0)?;
//! teacher.start_recording()?;
//! for tick in 0..=100 {
//!     teacher.step(&senses_at(0.1 * f64::from(tick), 0.02 * f64::from(tick)));
//! }
//! let route = teacher.finish_recording()?;
//!
//! // A forager sleeps until it hears the bytes.
//! let mut forager = Foraging::new(Role::Forager, Settings::default(), 0)?;
//! assert_eq!(forager.step(&senses_at(0.0, 0.0)), Action::Stop);
//! for packet in route.packets() {
//!     forager.hear(&packet)?;
//! }
//! assert!((1..5).any(|tick| forager.step(&senses_at(0.1 * f64::from(tick), 0.0)) != Action::Stop));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod automaton;
mod beacon;
mod foraging;
mod paper;
#[doc(hidden)]
pub mod places;
#[doc(hidden)]
pub mod radio;
mod robust;
mod route;
mod settings;
mod sleep;
mod weak_stretch;

pub use automaton::Journey;
pub use foraging::{Foraging, Refusal, Role};
pub use route::{MAX_PACKET_BYTES, MAX_ROUTE_BYTES, Route, RouteError};
pub use settings::{Method, PaperSettings, Settings};
pub use weak_stretch::{WeakStretch, Weakness};
