//! Reaches a goal with a bumper, one sonar that faces left, and wheel encoders.
//!
//! The [`Navigator`] drives straight at its goal. When it bumps into something it goes round that,
//! with the wall on its left, until it meets the line to the goal again at a nearer point. It keeps
//! no map. The walls that it follows hold its heading, and so does a compass if there is one.
//!
//! ```
//! use nav_lib::bug::{Navigator, Settings};
//! use nav_lib::geometry::Point;
//! use nav_lib::{Behaviour, Bumper, Drive, Odometry, Phase, Reading, Senses, Sonar};
//!
//! let mut navigator = Navigator::new(Settings::default())?;
//! navigator.set_goal(Point::new(2.0, 0.0))?;
//!
//! // An empty floor: the bumper stays free, and the sonar hears nothing.
//! let (mut odometry, mut time) = (Odometry::default(), 0.0);
//! while !navigator.status().is_over() {
//!     let mut senses = Senses::at(time);
//!     senses.odometry = Reading::new(time, odometry);
//!     senses.bumper = Reading::new(time, Bumper::default());
//!     senses.sonars = vec![Sonar { direction: 1.57, range: Reading::new(time, f64::INFINITY) }];
//!     let wheels = Drive::default().velocity_for(navigator.step(&senses));
//!     odometry.pose = odometry.pose.advanced(wheels.speed * 0.1, wheels.turn_rate * 0.1);
//!     time += 0.1;
//! }
//! assert_eq!(navigator.status().phase, Phase::Succeeded);
//! assert!((odometry.pose.x - 2.0).abs() < 0.02);
//! # Ok::<(), nav_lib::setting::BadSetting>(())
//! ```

mod circuit;
mod detour;
mod follower;
mod heading;
mod mission;
mod navigator;
mod reckoning;
mod settings;
mod sweep;
mod walls;

pub use navigator::Navigator;
pub use settings::Settings;
