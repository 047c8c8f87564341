//! Where the robot is on a network: one locator for each strand that it may be on.
//!
//! Each weighs its own hypotheses against the same chance of being anywhere else, so their odds compare.

use std::sync::Arc;

use super::super::locator::Locator;
use super::super::network::{Location, Network};
use super::super::surroundings::{Moved, Object, Surroundings};
use crate::geometry::Pose;

/// No more strands are followed at once. In a larger network, the markers in sight choose them.
const MAX_CANDIDATES: usize = 16;
const ADMITTED_AT_ONCE: usize = 6;
/// The odds that a robot is put down at an end of some route, and not anywhere else.
const AT_AN_END: f64 = 6.0;
/// A robot that is farther than this many metres from a strand has left it.
const ON_STRAND: f64 = 1.2;

/// Where the robot is, in one strand's terms.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fix {
    pub location: Location,
    /// In that strand's frame.
    pub pose: Pose,
}

pub(super) struct Candidate {
    pub strand: usize,
    pub locator: Locator,
}

impl Candidate {
    /// The metres from the robot to its strand.
    pub fn aside(&self, network: &Network) -> f64 {
        (network.strands[self.strand].course.at(self.locator.along()) - self.locator.position()).norm()
    }

    pub fn fix(&self, around: &Surroundings) -> Fix {
        Fix {
            location: Location { strand: self.strand, along: self.locator.along() },
            pose: self.locator.pose(around.pose()),
        }
    }
}

pub(super) struct Whereabouts {
    network: Arc<Network>,
    candidates: Vec<Candidate>,
    /// The odds that the robot began at any one end.
    at_an_end: f64,
}

impl Whereabouts {
    /// Those of a robot that has just been put down.
    pub fn put_down(network: &Arc<Network>, around: &Surroundings) -> Self {
        Self::new(network, around, AT_AN_END / (2 * network.strands.len().clamp(1, MAX_CANDIDATES)) as f64)
    }

    /// Those of a robot that is on its way, and has no more reason to be at an end than anywhere.
    pub fn under_way(network: &Arc<Network>, around: &Surroundings) -> Self {
        Self::new(network, around, 1e-4)
    }

    /// Those of a robot that stands at this location, facing any way.
    pub fn at(network: &Arc<Network>, around: &Surroundings, Location { strand, along }: Location) -> Self {
        let mut whereabouts = Self { network: network.clone(), candidates: vec![], at_an_end: 0.0 };
        whereabouts.admit(strand, around, &[along], 20.0);
        whereabouts
    }

    fn new(network: &Arc<Network>, around: &Surroundings, at_an_end: f64) -> Self {
        let mut whereabouts = Self { network: network.clone(), candidates: vec![], at_an_end };
        (0..network.strands.len().min(MAX_CANDIDATES))
            .for_each(|strand| whereabouts.admit_anywhere(strand, around));
        around.objects.known().for_each(|object| whereabouts.shortlist(object, around));
        whereabouts
    }

    /// Adds that the robot was last known to be here.
    pub fn remember(&mut self, Fix { location, pose }: Fix, around: &Surroundings, is_trusted: bool) {
        self.admit_anywhere(location.strand, around);
        let course = &self.network.strands[location.strand].course;
        let own = self.candidates.iter_mut().filter(|candidate| candidate.strand == location.strand);
        own.for_each(|candidate| {
            candidate.locator.remember(course, around, (location.along, pose), is_trusted)
        });
    }

    /// Takes one tick's move, and the objects that it has shown anew.
    pub fn update(&mut self, moved: &Moved, news: &[Object], around: &Surroundings) {
        for Candidate { strand, locator } in &mut self.candidates {
            locator.update(moved, news, &self.network.strands[*strand].course, around);
        }
        news.iter().for_each(|object| self.shortlist(object, around));
    }

    /// Weighs what a look round has shown not to be there.
    pub fn weigh_look(&mut self, around: &Surroundings) {
        for Candidate { strand, locator } in &mut self.candidates {
            locator.weigh_look(&self.network.strands[*strand].course, around);
        }
    }

    /// Those that have the robot on their strand, the likeliest first.
    pub fn ranked(&self) -> Vec<&Candidate> {
        let is_on_strand =
            |candidate: &&Candidate| candidate.aside(&self.network) < ON_STRAND + candidate.locator.sigma();
        let mut ranked: Vec<&Candidate> = self.candidates.iter().filter(is_on_strand).collect();
        ranked.sort_by(|a, b| b.locator.odds().total_cmp(&a.locator.odds()));
        ranked
    }

    /// Takes it that `tried`, and all that agrees with it, has turned out no likelier than these odds.
    pub fn demote(&mut self, tried: Fix, odds: f64, around: &Surroundings) {
        for candidate in &mut self.candidates {
            if agree(&self.network, candidate.fix(around), tried) {
                candidate.locator.demote_to(odds);
            }
        }
    }

    fn admit_anywhere(&mut self, strand: usize, around: &Surroundings) {
        let ends = [0.0, self.network.strands[strand].path().length()];
        self.admit(strand, around, &ends, self.at_an_end.max(1e-4));
    }

    fn admit(&mut self, strand: usize, around: &Surroundings, spots: &[f64], odds: f64) {
        if self.candidates.iter().any(|candidate| candidate.strand == strand) {
            return;
        }
        if self.candidates.len() == MAX_CANDIDATES {
            self.candidates.sort_by(|a, b| b.locator.odds().total_cmp(&a.locator.odds()));
            self.candidates.pop();
        }
        let (course, markers) =
            (&self.network.strands[strand].course, self.network.markers.values().map(Vec::len).sum());
        let mut locator = Locator::anywhere(course, around, spots, odds).among_markers(markers);
        around.objects.known().for_each(|object| locator.observe(object, course, around));
        self.candidates.push(Candidate { strand, locator });
    }

    /// Admits the strands that have `object` among the most of the other markers that the robot has about it.
    fn shortlist(&mut self, object: &Object, around: &Surroundings) {
        let network = self.network.clone();
        let Some(records) = network
            .markers
            .get(&object.id)
            .filter(|_| network.strands.len() > MAX_CANDIDATES && self.at_an_end > 0.0)
        else {
            return;
        };
        let company = |&(strand, index): &(usize, usize)| {
            let course = &network.strands[strand].course;
            let stored = &course.landmarks[index];
            let is_there = |other: &&Object| {
                let distance = (other.at - object.at).norm();
                course.landmarks_near(stored.along, 2.0 * distance + 3.0).any(|(_, landmark)| {
                    landmark.id == other.id
                        && ((landmark.at - stored.at).norm() - distance).abs() < 0.3 + 0.05 * distance
                })
            };
            (std::cmp::Reverse(around.objects.known().filter(is_there).count()), strand)
        };
        let mut ranked: Vec<_> = records.iter().map(company).collect();
        ranked.sort_unstable();
        ranked.dedup();
        ranked.into_iter().take(ADMITTED_AT_ONCE).for_each(|(_, strand)| self.admit_anywhere(strand, around));
    }
}

/// Whether two fixes put the robot in one place.
pub(super) fn agree(network: &Network, first: Fix, second: Fix) -> bool {
    network.are_one([first, second].map(|fix| (fix.location, fix.pose)))
}
