//! Carries loads over a chequered floor, with one light/dark sensor to tell where it is.
//!
//! The cart's centre runs along the seams between tiles and stops at their crossings. Its sensor
//! sits to its left, over the middle of a row of tiles, so each change of signal is one tile.
//! Places and sizes in this module are in tiles, unless they say otherwise.
//!
//! ```
//! use nav_lib::Behaviour;
//! use nav_lib::tiles::{Carrier, Cart, Code, Floor, Heading, Move, Place, Settings};
//!
//! let floor = Floor::new([14, 14], 0.3, Cart::default())?;
//! assert_eq!(floor.route([3, 3], None, [9, 12])?, [[3, 3], [3, 12], [9, 12]]);
//!
//! let start = Place { crossing: [3, 3], heading: Heading::North };
//! assert_eq!(Code::expected(floor.cart(), start, Move::Drive(9)).to_string(), "101010101(0)");
//!
//! let mut carrier = Carrier::new(floor, Settings::default())?;
//! assert_eq!(carrier.status().reason, "waiting to be told where it is");
//! carrier.set_place(start)?;
//! carrier.go_to([9, 12])?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod carrier;
mod cart;
mod code;
mod debounce;
mod floor;
mod guard;
mod hypothesis;
mod locator;
mod manoeuvre;
mod pilot;
mod place;
mod plan;
mod route;
mod settings;

pub use carrier::{Carrier, Progress};
pub use cart::Cart;
pub use code::{Code, Signal, is_light};
pub use floor::{Equipment, Floor};
pub use locator::Wheels;
pub use place::{Crossing, Heading, Move, Place};
pub use plan::{Entry, Load, Plan};
pub use route::Refusal;
pub use settings::Settings;
