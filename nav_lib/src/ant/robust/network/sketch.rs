//! The network as it is shown to people. Its errors grow with distance, so it is no map.

use std::collections::BTreeMap;

use super::super::record::weak_stretches_of;
use super::layout::Layout;
use super::{Network, Strand};
use crate::ant::WeakStretch;
use crate::geometry::{Point, Pose, Vector, bounds};

/// Metres between groups of routes that are not joined.
const GUTTER: f64 = 4.0;

/// Routes and places, all in one frame.
#[derive(Debug, Clone, Default)]
pub struct Sketch {
    /// In alphabetical order.
    pub routes: Vec<SketchedRoute>,
    /// Those that are on a route, in alphabetical order.
    pub places: Vec<SketchedPlace>,
}

/// One route of a [`Sketch`].
#[derive(Debug, Clone)]
pub struct SketchedRoute {
    /// Its name.
    pub name: String,
    /// Routes that are joined have the same.
    pub group: usize,
    /// Whether it can be driven only as it was taught.
    pub is_one_way: bool,
    /// Its waypoints.
    pub path: Vec<Point>,
    /// Each with its own points.
    pub weak_stretches: Vec<(WeakStretch, Vec<Point>)>,
}

/// One place of a [`Sketch`].
#[derive(Debug, Clone)]
pub struct SketchedPlace {
    /// Its name.
    pub name: String,
    /// Whether the robot lines up with markers there.
    pub is_dock: bool,
    /// Where it is.
    pub at: Point,
}

/// A point at which a robot may change from one route to another.
#[derive(Debug, Clone, Copy)]
pub struct Junction<'a> {
    /// Each route's name, whether it is its way back, and the share of its length at which the point lies.
    pub ends: [(&'a str, bool, f64); 2],
    /// False if only a name says that they meet.
    pub was_seen: bool,
}

/// Each strand's group, and its frame in the sketch. The groups stand in a row.
pub(super) fn arrange(strands: &[Strand], layout: &Layout) -> Vec<(usize, Pose)> {
    let mut points: BTreeMap<usize, Vec<Point>> = BTreeMap::new();
    for (index, strand) in strands.iter().enumerate() {
        let placed = strand.path().points.iter().map(|&at| layout.frame(index).to_world(at));
        points.entry(layout.group(index)).or_default().extend(placed);
    }
    let (mut left, mut groups) = (0.0, BTreeMap::new());
    for (number, (group, points)) in points.into_iter().enumerate() {
        let (lowest, highest) = bounds(points);
        groups.insert(group, (number, Pose::at((Vector::new(left, 0.0) - lowest.coords).into(), 0.0)));
        left += highest.x - lowest.x + GUTTER;
    }
    let placed = |strand: usize| {
        let (number, shift) = groups[&layout.group(strand)];
        (number, shift.compose(layout.frame(strand)))
    };
    (0..strands.len()).map(placed).collect()
}

impl Network {
    /// The routes and places, for people.
    pub fn sketch(&self) -> Sketch {
        let route = |(index, strand): (usize, &Strand)| {
            let ((group, frame), path) = (self.drawn[index], strand.path());
            let with_points = |stretch: WeakStretch| {
                let between =
                    &path.points[path.point_before(stretch.from) + 1..=path.point_before(stretch.to)];
                let points = [&[path.at(stretch.from)], between, &[path.at(stretch.to)]].concat();
                (stretch, points.into_iter().map(|at| frame.to_world(at)).collect())
            };
            SketchedRoute {
                name: strand.route.clone(),
                group,
                is_one_way: !strand.is_reversible
                    && self.strands.get(index + 1).is_none_or(|next| !next.is_return),
                path: path.points.iter().map(|&at| frame.to_world(at)).collect(),
                weak_stretches: weak_stretches_of(&strand.course).into_iter().map(with_points).collect(),
            }
        };
        let places = self.places.iter().filter_map(|place| {
            let (location, pose) = place.spots.last()?;
            let at = self.in_sketch(location.strand, *pose).position();
            Some(SketchedPlace { name: place.name.clone(), is_dock: place.dock.is_some(), at })
        });
        let outward = self.strands.iter().enumerate().filter(|(_, strand)| !strand.is_return);
        Sketch { routes: outward.map(route).collect(), places: places.collect() }
    }

    /// Whether there are other routes, and the one of this name joins none of them.
    pub fn is_isolated(&self, route: &str) -> bool {
        let groups = |is_own: bool| {
            (0..self.strands.len())
                .filter(move |&strand| (self.strands[strand].route == route) == is_own)
                .map(|strand| self.drawn[strand].0)
        };
        groups(true)
            .next()
            .is_some_and(|own| groups(false).next().is_some() && groups(false).all(|other| other != own))
    }

    /// Every point at which a robot may change routes.
    pub fn junctions(&self) -> impl Iterator<Item = Junction<'_>> {
        self.links.iter().map(|link| Junction {
            ends: link.ends.map(|end| {
                let strand = &self.strands[end.strand];
                (strand.route.as_str(), strand.is_return, end.along / strand.path().length().max(1e-9))
            }),
            was_seen: link.frame.is_some(),
        })
    }

    pub(in crate::ant::robust) fn in_sketch(&self, strand: usize, pose: Pose) -> Pose {
        self.drawn[strand].1.compose(pose)
    }
}
