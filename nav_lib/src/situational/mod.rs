//! Fuzzy situational planning, after Kargin and Ivaniuk (2020).
//!
//! Landmarks stand at the junctions of a [`Map`]. The [`Planner`] turns its senses into facts, lets
//! five levels of [`rules`] choose a goal, a road, a manoeuvre and one controller, and runs that
//! controller. The rules for a route and a map are generated; the others come in a
//! [`Rulebook`](rules::Rulebook), which `rufa_sim::RuleFiles` reads from YAML. That crate's front
//! page drives a whole route.
//!
//! A faint reading counts only when the robot expects it:
//!
//! ```
//! use nav_lib::situational::rules::{Engine, Percept, Rule, Rulebook};
//!
//! let rule = Rule::parse("reach 5", 3, "event(landmark_5)", "sat(landmark_2) = 1")?;
//! let mut engine = Engine::new(&Rulebook::new([], [rule]))?;
//! let mut faint = Percept::default();
//! faint.fact("landmark_5", 0.6);
//!
//! engine.tick(&faint);
//! assert!(!engine.satellite("landmark_2"));
//!
//! engine.set_satellite("landmark_5", true);
//! engine.tick(&faint);
//! assert!(engine.satellite("landmark_2"));
//! assert_eq!(engine.explanations()[0].rule, "reach 5");
//! # Ok::<(), nav_lib::situational::rules::RuleError>(())
//! ```

mod check;
mod closures;
mod controllers;
#[doc(hidden)]
pub mod generate;
mod map;
mod orientation;
mod passing;
mod planner;
mod reckoning;
mod risk;
pub mod rules;
mod search;
mod survey;
mod vocabulary;

#[doc(hidden)]
pub use check::{Finding, Problem, Subject, check};
pub use closures::Closures;
pub use map::{Map, MapError, Road, Way};
pub use planner::{Goal, GoalError, Planner, Settings};
#[doc(hidden)]
pub use search::Search;
