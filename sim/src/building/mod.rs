//! Teach and repeat in an office: corridors, doors, paper markers on walls and steel under the floor.
//!
//! A [`Building`] is generated from a seed. A person teaches one robot a route in a [`Lesson`], and
//! another robot drives it in a [`Repeat`] of some [`Kind`], which judges it. [`Trial`] runs both.
//! A [`NetworkTrial`] teaches several, and sends a robot on [`Errands`] between their ends.

mod conditions;
mod decor;
mod docking;
mod errands;
mod eye;
mod floor_plan;
mod lesson;
mod mishap;
mod network;
mod outline;
mod pitched;
pub mod qvpr;
mod render;
mod repeat;
mod scouting;
mod sighting_model;
mod site;
mod taught_ways;
mod teacher;
mod trial;

pub use conditions::{CAMERA, Conditions, Kind, MARKER_SIZE};
pub use docking::{DockTrial, Docked};
pub use errands::{Errands, TripFindings};
pub use eye::{Detector, Exposure, Eye};
pub use lesson::{Lesson, Taught};
pub use network::{Naming, NetworkTrial, Start};
pub use repeat::{Ending, Findings, Repeat};
pub use scouting::Scouted;
pub use sighting_model::Appearance;
pub use site::Building;
pub use trial::{Outcome, Trial};

/// The seed's streams that a building's runs draw from.
#[derive(Clone, Copy)]
enum Stream {
    Plan = 200,
    Decor,
    Field,
    Teacher,
    Robots,
    Camera,
    Repeat,
    Views = 230,
    Trips = 240,
}
