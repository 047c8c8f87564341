//! Trips to named places. docs/methods/places.md explains the method.
//!
//! | File | Holds |
//! |---|---|
//! | `tour/` | The automaton of one goal |
//! | `itinerary.rs`, `trip.rs`, `stall.rs` | Its stops, the drive to one of them, and whether that is held up |
//! | `whereabouts.rs` | Where the robot is, of all the network |
//! | `survey.rs`, `docking.rs` | The last centimetres |

mod docking;
mod itinerary;
mod stall;
mod survey;
mod tour;
mod trip;
mod whereabouts;

use std::sync::Arc;

use super::course::Course;
use super::leg::Follower;
use super::locator::Locator;
use super::network::{Location, Network};
use super::pilot::Pilot;
use super::surroundings::Surroundings;
use crate::ant::Settings;
use crate::ant::automaton::Step::{self, Done};
use crate::ant::places::{Dock, Recording, Spot, Stop};
use crate::ant::route::Content;
use crate::geometry::{Point, Pose};
use crate::random::stream;
use crate::{Senses, Status};
use itinerary::Itinerary;
pub use itinerary::Progress;
use survey::Survey;
use tour::Tour;
use whereabouts::{Fix, Whereabouts};

/// A robot within this many metres of a dock backs out before it turns.
const IN_DOCK: f64 = 0.08;
/// A place is named within this many metres of a route.
const BESIDE_ROUTE: f64 = 1.0;

/// Where the robot believes it is among the saved routes.
#[derive(Debug, Clone)]
pub struct Estimate {
    /// On a route.
    pub spot: Spot,
    /// False while it is only trying the likeliest place.
    pub is_sure: bool,
    /// In the network's [`Sketch`](crate::ant::places::Sketch).
    pub in_sketch: Pose,
    /// What it has yet to drive to its next stop, likewise.
    pub way: Vec<Point>,
    /// The ids of the markers about it that it has found on the route.
    pub recognised: Vec<u32>,
}

/// Where the robot was on a strand with this checksum, and its own pose then. It outlasts a network.
#[derive(Debug, Clone, Copy)]
struct Memory {
    checksum: u32,
    along: f64,
    pose: Pose,
    own: Pose,
}

/// Keeps track of where the robot is on the network, whoever drives; and drives it to places.
pub(in crate::ant) struct Navigator {
    network: Arc<Network>,
    seed: u64,
    /// These two rest while there is a tour.
    around: Surroundings,
    whereabouts: Whereabouts,
    tour: Option<Tour>,
    survey: Survey,
    /// Where a lesson has ended, until its route is in the network.
    lesson_end: Option<Memory>,
}

impl Navigator {
    pub fn new(settings: Settings, seed: u64) -> Self {
        let (network, around) = (Arc::default(), Surroundings::new(settings));
        let whereabouts = Whereabouts::put_down(&network, &around);
        Self { network, seed, around, whereabouts, tour: None, survey: Survey::default(), lesson_end: None }
    }

    /// A tour that is under way ends on the network that it began on.
    pub fn set_network(&mut self, network: Arc<Network>) {
        let known = self.sure_memory().filter(|_| self.tour.is_none());
        self.network = network;
        if self.tour.is_none() {
            let lesson_end = self.lesson_end.take().filter(|memory| self.recall(*memory).is_some());
            self.settle(lesson_end.or(known));
        }
    }

    pub fn set_speed(&mut self, speed: f64) {
        self.around.settings.speed = speed;
        self.tour.iter_mut().for_each(|tour| tour.follower.around.settings.speed = speed);
    }

    /// Notes that the robot stands where `recording` ends.
    pub fn end_lesson(&mut self, recording: &Recording) {
        let (Content::Trail(trail), (along, pose)) = (recording.route.content(), recording.end) else {
            return;
        };
        self.lesson_end = Some(Memory { checksum: trail.checksum(), along, pose, own: self.around.pose() });
    }

    /// Takes a tick on which it does not drive.
    pub fn watch(&mut self, senses: &Senses) {
        if let Some(tour) = &mut self.tour {
            let moved = tour.follower.around.watch(senses);
            tour.locate(&moved);
            tour.take_push(&moved);
        } else {
            let moved = self.around.watch(senses);
            let news = self.around.take_news();
            self.whereabouts.update(&moved, &news, &self.around);
        }
        self.survey.watch(senses, self.around().camera_lag());
    }

    /// Sets off, or changes the goal of the tour that is under way; or says why not.
    pub fn go_to(&mut self, stops: &[Stop]) -> Result<(), String> {
        let itinerary = Itinerary::new(stops, &self.network)?;
        let docks = self.network.places.iter().filter_map(|place| self.survey.pose_at(place.dock.as_ref()?));
        let is_docked = docks.into_iter().any(|pose| pose.position().coords.norm() < IN_DOCK);
        if let Some(tour) = self.tour.as_mut().filter(|tour| Arc::ptr_eq(&tour.network, &self.network)) {
            tour.retarget(itinerary, is_docked);
            return Ok(());
        }
        self.end_tour();
        // A robot that has stood may have been carried, so all that it knew of the things about it is dropped.
        let (known, around) = (self.sure_fix(), self.prepared(self.around.carried_over()));
        let mut whereabouts = Whereabouts::put_down(&self.network, &around);
        known.into_iter().for_each(|fix| whereabouts.remember(fix, &around, false));
        let locator = Locator::anywhere(&self.network.strands[0].course, &around, &[0.0], 1e-9);
        let follower = Follower { around, locator, pilot: Pilot::new(stream(self.seed, 2)) };
        self.tour = Some(Tour::new(self.network.clone(), itinerary, follower, whereabouts, is_docked));
        Ok(())
    }

    pub fn step(&mut self, senses: &Senses) -> Step<Result<(), Status>> {
        let Some(tour) = &mut self.tour else { return Done(Ok(())) };
        let clock = tour.follower.around.clock;
        let moved = tour.follower.around.update(senses);
        tour.locate(&moved);
        // A robot that is unsure drives slowly, which says nothing of the rest of the way.
        if tour.knows_where() && tour.wait_left().is_none() {
            tour.itinerary.count(moved.shift.norm(), tour.follower.around.clock - clock);
        }
        self.survey.watch(senses, tour.follower.around.camera_lag());
        let step = tour.step(senses, &mut self.survey);
        if let Done(_) = step {
            self.end_tour();
        }
        step
    }

    /// Drops the tour, if there is one, but not what it knew of where the robot is.
    pub fn end_tour(&mut self) {
        let known = self.sure_memory();
        if let Some(tour) = self.tour.take() {
            (self.around, self.lesson_end) = (tour.follower.around, None);
            self.settle(known);
        }
    }

    pub fn states(&self) -> Vec<&'static str> {
        self.tour.as_ref().map_or(vec![], Tour::states)
    }

    pub fn progress(&self) -> Option<Progress> {
        let tour = self.tour.as_ref()?;
        let to_go = tour.trip.as_ref().and_then(|trip| trip.distance_left(&tour.follower.locator));
        Some(tour.itinerary.progress(&tour.network, to_go, tour.wait_left(), self.around.settings.speed))
    }

    pub fn estimate(&self) -> Option<Estimate> {
        let (fix, is_sure, locator, course) = self.belief()?;
        let network = self.network_in_use();
        let strand = &network.strands[fix.location.strand];
        let trip = self.tour.as_ref().and_then(|tour| tour.trip.as_ref());
        let found =
            self.around().objects.confirmed().filter(|object| locator.landmark_of(object, course).is_some());
        Some(Estimate {
            spot: Spot {
                route: strand.route.clone(),
                checksum: strand.checksum,
                along: fix.location.along,
                pose: fix.pose,
                dock: None,
            },
            is_sure,
            in_sketch: network.in_sketch(fix.location.strand, fix.pose),
            way: trip.map_or(vec![], |trip| trip.way_left(locator, network)),
            recognised: found.map(|object| object.id).collect(),
        })
    }

    /// The spot where the robot stands, or why it cannot be named.
    pub fn spot(&self) -> Result<Spot, String> {
        let Some((Estimate { spot, .. }, fix)) = self.estimate().zip(self.sure_fix()) else {
            return Err("the robot does not know where it is; drive it along a saved route until it does, or record a route to here".into());
        };
        let aside = (self.network_in_use().strands[fix.location.strand].path().at(spot.along)
            - spot.pose.position())
        .norm();
        if aside > BESIDE_ROUTE {
            return Err(format!("the robot is {aside:.1} m from the nearest route; record a route to here"));
        }
        Ok(spot)
    }

    pub fn dock(&self) -> Result<Dock, String> {
        self.survey.dock()
    }

    fn around(&self) -> &Surroundings {
        self.tour.as_ref().map_or(&self.around, |tour| &tour.follower.around)
    }

    fn network_in_use(&self) -> &Network {
        self.tour.as_ref().map_or(&self.network, |tour| &tour.network)
    }

    /// Where the robot is, whether it is sure, and who says so.
    fn belief(&self) -> Option<(Fix, bool, &Locator, &Course)> {
        if let Some(tour) = &self.tour {
            let (fix, is_sure) = tour.fix()?;
            return Some((fix, is_sure, &tour.follower.locator, &tour.trip.as_ref()?.leg.course));
        }
        let ranked = self.whereabouts.ranked();
        let best = ranked
            .into_iter()
            .find(|candidate| candidate.locator.is_sure() && candidate.locator.has_recognised())?;
        Some((best.fix(&self.around), true, &best.locator, &self.network.strands[best.strand].course))
    }

    fn sure_fix(&self) -> Option<Fix> {
        self.belief().filter(|(_, is_sure, ..)| *is_sure).map(|(fix, ..)| fix)
    }

    fn sure_memory(&self) -> Option<Memory> {
        let Fix { location: Location { strand, along }, pose } = self.sure_fix()?;
        Some(Memory {
            checksum: self.network_in_use().strands[strand].checksum,
            along,
            pose,
            own: self.around().pose(),
        })
    }

    /// Where the robot is now, by what it has driven since.
    fn recall(&self, Memory { checksum, along, pose, own }: Memory) -> Option<Fix> {
        let strand = self.network.strands.iter().position(|strand| strand.checksum == checksum)?;
        Some(Fix {
            location: Location { strand, along },
            pose: pose.compose(own.inverse().compose(self.around.pose())),
        })
    }

    /// Begins to keep track afresh, on the present network.
    fn settle(&mut self, known: Option<Memory>) {
        self.around = self.prepared(self.around.clone());
        self.whereabouts = Whereabouts::under_way(&self.network, &self.around);
        if let Some(fix) = known.and_then(|memory| self.recall(memory)) {
            self.whereabouts.remember(fix, &self.around, true);
        }
    }

    fn prepared(&self, mut around: Surroundings) -> Surroundings {
        let courses = || self.network.strands.iter().map(|strand| &strand.course);
        around.indoors |= courses().any(|course| course.frame.is_on_walls());
        if courses().any(|course| course.scenery.is_some()) { around.timing_views() } else { around }
    }
}
