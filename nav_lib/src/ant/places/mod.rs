//! Named places on saved routes. A [`Collection`] is what is stored and edited; a [`Network`] is worked out
//! from it, and is what [`Foraging::go_to`](super::Foraging::go_to) drives over.

mod collection;

pub use super::robust::{Estimate, Junction, Network, Progress, Sketch, SketchedPlace, SketchedRoute};
use super::{Route, WeakStretch};
use crate::geometry::{Point, Pose};
pub use collection::{Collection, EditError, check_name};

/// Somewhere that has a name.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Place {
    /// One for each time that it has been named on a route, the newest last.
    pub spots: Vec<Spot>,
}

impl Place {
    /// Whether the robot lines up with markers there.
    pub fn is_dock(&self) -> bool {
        self.spots.iter().any(|spot| spot.dock.is_some())
    }
}

/// Where a place is on one route.
#[derive(Debug, Clone, PartialEq)]
pub struct Spot {
    /// The route's name.
    pub route: String,
    /// That of the route's way out or of its way back. Another route of the same name has another.
    pub checksum: u32,
    /// Metres along that.
    pub along: f64,
    /// In its frame.
    pub pose: Pose,
    /// What the robot lines up with there, if anything.
    pub dock: Option<Dock>,
}

/// The markers that a docked robot has in front of it, in its own frame.
#[derive(Debug, Clone, PartialEq)]
pub struct Dock {
    /// Each has an id of its own. There are two, or one with a facing.
    pub markers: Vec<DockMarker>,
}

/// One marker of a [`Dock`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DockMarker {
    /// Its id.
    pub id: u32,
    /// Its centre.
    pub at: Point,
    /// The way that it faces, if the camera tells that.
    pub facing: Option<f64>,
}

/// One place of a trip.
#[derive(Debug, Clone, PartialEq)]
pub struct Stop {
    /// Its name.
    pub place: String,
    /// Seconds that the robot stands there.
    pub wait: f64,
}

/// A lesson, ready to be saved.
#[derive(Debug, Clone)]
pub struct Recording {
    /// The route.
    pub route: Route,
    /// Where it may not be repeated well.
    pub weak_stretches: Vec<WeakStretch>,
    /// Each name, in the order given; the metres along the route and the pose there; and its dock.
    pub(super) places: Vec<(String, (f64, Pose), Option<Dock>)>,
    /// Likewise where the robot stands.
    pub(super) end: (f64, Pose),
}

impl Recording {
    /// The places that have been named on it.
    pub fn place_names(&self) -> impl Iterator<Item = &str> {
        self.places.iter().map(|(name, ..)| name.as_str())
    }
}

impl From<Route> for Recording {
    fn from(route: Route) -> Self {
        Self { route, weak_stretches: vec![], places: vec![], end: Default::default() }
    }
}
