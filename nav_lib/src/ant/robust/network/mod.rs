//! Saved routes, joined where they share a stretch or an end. docs/methods/places.md explains the method.
//!
//! | File | Holds |
//! |---|---|
//! | `strand.rs` | One route, or its way back |
//! | `constellation.rs`, `resemblance.rs` | Where two strands seem to overlap, by markers and by scenery |
//! | `way_back.rs` | Where a route's way back follows its way out |
//! | `overlap.rs`, `joining.rs`, `layout.rs` | Which of those are believed, and the links that they give |
//! | `search.rs`, `stitch.rs` | The shortest way over the links, and a course along it |
//! | `recut.rs` | Routes that are trimmed, or taught again in part |
//! | `sketch.rs` | The network, for people |

mod constellation;
mod joining;
mod layout;
mod overlap;
mod recut;
mod resemblance;
mod search;
mod sketch;
mod stitch;
mod strand;
mod way_back;

use std::collections::HashMap;
use std::sync::Arc;

use super::id_shares::IdShares;
use crate::ant::places::{Collection, Dock, Place};
use crate::ant::route::Content;
use crate::ant::{Method, Settings};
use crate::geometry::{Pose, angle_of};
use constellation::Constellations;
use layout::Layout;
use overlap::Link;
pub(in crate::ant) use recut::Recut;
use search::Stations;
pub(super) use search::{Piece, Ways};
pub use sketch::{Junction, Sketch, SketchedPlace, SketchedRoute};
pub(super) use stitch::Stitched;
pub(super) use strand::{Location, Strand};

/// A named place, on the strands that it is known on.
#[derive(Debug)]
pub(super) struct Destination {
    pub name: String,
    /// Each with the robot's pose there, in that strand's frame. There are none if its routes are gone.
    pub spots: Vec<(Location, Pose)>,
    pub dock: Option<Dock>,
    /// The docks of its spots, in their order, each with the spot that it was named at.
    docks: Vec<(Location, Dock)>,
}

/// Everywhere that a robot has been taught to go. It is worked out afresh from the routes and places.
#[derive(Debug, Default)]
pub struct Network {
    pub(super) strands: Vec<Strand>,
    pub(super) places: Vec<Destination>,
    /// For each id, where it is beside the strands that go anywhere new.
    pub(super) markers: HashMap<u32, Vec<(usize, usize)>>,
    links: Vec<Link>,
    stations: Stations,
    layout: Layout,
    /// Each strand's group, and its frame in the sketch.
    drawn: Vec<(usize, Pose)>,
}

impl Network {
    /// Routes of the paper's method and of dead reckoning cannot be found again, and are left out.
    pub fn new(collection: &Collection, settings: &Settings) -> Self {
        let mut strands = vec![];
        for (name, route) in collection.routes().filter(|(_, route)| route.method() == Method::Robust) {
            let Content::Trail(trail) = route.content() else { continue };
            strands.push(Strand::new(name, false, trail, settings));
            strands.extend(trail.way_back.iter().map(|back| Strand::new(name, true, back, settings)));
        }
        let stored = strands
            .iter()
            .flat_map(|strand| &strand.course.landmarks)
            .filter(|landmark| landmark.is_stored());
        let ids = Arc::new(IdShares::of_network(stored.map(|landmark| landmark.id)));
        let strands: Vec<Strand> = strands
            .into_iter()
            .map(|strand| Strand { course: strand.course.with_ids(ids.clone()), ..strand })
            .collect();
        let mut places = destinations(collection, &strands);
        let named = places.iter().enumerate().flat_map(|(index, place)| {
            place.spots.iter().map(move |(location, pose)| (index, *location, pose.position()))
        });
        let joining::Joins { mut links, layout, mut strongest, is_novel } =
            joining::join(&strands, Constellations::new(&strands, named));
        places.iter_mut().for_each(|place| links.extend(place.link_by_name(&layout)));

        // For the sketch only, two strands that a name joins are taken to leave the place the same way.
        let outwards = |Location { strand, along }: Location| {
            let path = strands[strand].path();
            Pose::at(path.at(along), angle_of(path.direction(along) * (path.length() / 2.0 - along)))
        };
        let blind = links.iter().filter(|link| link.frame.is_none());
        strongest.extend(
            blind.map(|link| (link.ends, outwards(link.ends[1]).compose(outwards(link.ends[0]).inverse()))),
        );
        let drawn = sketch::arrange(&strands, &Layout::new(strands.len(), strongest));

        let mut markers: HashMap<u32, Vec<(usize, usize)>> = HashMap::new();
        for (strand, own) in strands.iter().enumerate().filter(|(strand, _)| is_novel[*strand]) {
            let stored = own.course.landmarks.iter().enumerate().filter(|(_, landmark)| landmark.is_stored());
            stored
                .for_each(|(index, landmark)| markers.entry(landmark.id).or_default().push((strand, index)));
        }
        let spots = places.iter().flat_map(|place| place.spots.iter().map(|(location, _)| *location));
        let stations = Stations::new(&strands, &links, spots);
        Self { strands, places, markers, links, stations, layout, drawn }
    }

    /// In alphabetical order.
    pub fn place_names(&self) -> impl Iterator<Item = &str> {
        self.places.iter().map(|place| place.name.as_str())
    }

    /// The length of the shortest taught way from one named place to another, if there is one.
    pub fn distance(&self, from: &str, to: &str) -> Option<f64> {
        let [from, to] = [from, to].map(|name| self.places.iter().position(|place| place.name == name));
        self.distance_between(from?, to?)
    }

    pub(super) fn distance_between(&self, from: usize, to: usize) -> Option<f64> {
        let ways = self.ways_to(to, &[]);
        let found = self.places[from].spots.iter().filter_map(|(start, _)| ways.from(self, *start));
        found.map(|pieces| pieces.iter().map(Piece::length).sum()).reduce(f64::min)
    }

    pub(super) fn ways_to(&self, place: usize, closed: &[Location]) -> Ways {
        Ways::new(self, self.places[place].spots.iter().map(|(location, _)| *location), closed)
    }

    /// Whether two poses, each in its own strand's frame, are one as far as the joins can tell.
    pub(super) fn are_one(&self, poses: [(Location, Pose); 2]) -> bool {
        self.layout.misfit(poses).is_some_and(|misfit| misfit < 1.0)
    }
}

fn destinations(collection: &Collection, strands: &[Strand]) -> Vec<Destination> {
    let indices: HashMap<(&str, u32), usize> = strands
        .iter()
        .enumerate()
        .map(|(index, strand)| ((strand.route.as_str(), strand.checksum), index))
        .collect();
    let destination = |(name, place): (&str, &Place)| {
        let mut destination = Destination { name: name.into(), spots: vec![], dock: None, docks: vec![] };
        for spot in &place.spots {
            let Some(&strand) = indices.get(&(spot.route.as_str(), spot.checksum)) else { continue };
            let location = Location { strand, along: spot.along.clamp(0.0, strands[strand].path().length()) };
            destination.spots.push((location, spot.pose));
            destination.docks.extend(spot.dock.clone().map(|dock| (location, dock)));
        }
        destination
    };
    collection.places().map(destination).collect()
}

impl Destination {
    /// Links the spots that nothing seen has joined, on the teacher's word that they are one. Where the
    /// joins show two to be far apart, the place has been moved, and the older is dropped.
    fn link_by_name(&mut self, layout: &Layout) -> Vec<Link> {
        let Some(&(newest, pose)) = self.spots.last() else { return vec![] };
        let misfit = |&(location, other): &(Location, Pose)| {
            let as_newest = layout.frame(newest.strand).yaw + pose.yaw - layout.frame(location.strand).yaw;
            layout.misfit([(newest, pose), (location, Pose { yaw: as_newest, ..other })])
        };
        self.spots.retain(|spot| misfit(spot).is_none_or(|misfit| misfit < 1.0));
        let is_kept =
            |(named_at, _): &&(Location, Dock)| self.spots.iter().any(|(location, _)| location == named_at);
        self.dock = self.docks.iter().rfind(is_kept).map(|(_, dock)| dock.clone());
        let pairs =
            self.spots.iter().enumerate().flat_map(|(index, later)| {
                self.spots[..index].iter().map(move |earlier| [later.0, earlier.0])
            });
        pairs.map(|ends| Link { ends, frame: None, sigma: 0.0 }).collect()
    }
}
