//! Counts the changes of signal into a position.
//!
//! The wheels say where the next change should come. One that comes there, and to the expected
//! colour, is that seam: it corrects the pose and what is known of the wheels. Any other is dirt.
//! A stain may pass for a seam, so several readings of the last changes are kept until later ones decide.

use serde::{Deserialize, Serialize};

use super::debounce::{Change, Debouncer};
use super::hypothesis::Hypothesis;
use super::{Cart, Place, Settings, is_light};
use crate::geometry::{Point, Pose};
use crate::setting::{self, BadSetting};

const MAX_HYPOTHESES: usize = 8;
/// A hypothesis is dropped at this share of the best one's weight.
const LEAST_WEIGHT: f64 = 1e-5;
/// One with this share is a rival, if it has the cart this many tiles to one side.
const RIVAL_WEIGHT: f64 = 2e-4;
const RIVAL_ASIDE: f64 = 0.06;
/// A change within this many tiles of one of so many last ones is at the same edge.
const SAME_EDGE: f64 = 0.15;
const EDGES_KEPT: usize = 12;
/// The changes that dirt makes in each tile are counted over about this many tiles. This is the least that is expected.
const CLUTTER_MEMORY: f64 = 60.0;
const LEAST_CLUTTER: f64 = 0.15;
/// Within this many tiles of a seam, either colour is right.
const NEAR_SEAM: f64 = 0.1;
/// A tile speaks either way after this many tiles of travel. The middle tile of a turn is too brief to.
const TELLING: f64 = 0.3;
/// With no seam, the position is in doubt after this many tiles of travel, and is given up after so many different tiles.
const LONGEST_UNCONFIRMED: f64 = 5.3;
const MOST_UNCONFIRMED_TILES: usize = 10;
/// It is in doubt, and is given up, after these many tiles in a row of the wrong colour.
const CONTRADICTIONS: [usize; 2] = [3, 5];
/// It is given up too when its σ is this many tiles.
const VAGUEST: f64 = 0.35;

/// What a cart has learnt of its wheels.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Wheels {
    /// True travel over counted travel, less 1.
    pub scale: f64,
    /// Radians turned for each tile of what the wheels count as straight.
    pub veer: f64,
    /// True turning over counted turning, less 1.
    pub turn_scale: f64,
}

impl Wheels {
    /// Refuses errors that no cart could work with.
    pub fn check(&self) -> Result<(), BadSetting> {
        let errors = [("scale", self.scale), ("veer", self.veer), ("turn_scale", self.turn_scale)];
        errors.into_iter().try_for_each(|(name, error)| setting::within(name, error, -0.5, 0.5))
    }
}

#[derive(Debug, Clone)]
pub(super) struct Locator {
    cart: Cart,
    /// Never empty, and the heaviest first. That one weighs 1.
    hypotheses: Vec<Hypothesis>,
    debouncer: Debouncer,
    /// The changes in each tile that have been no seam.
    clutter: f64,
    /// Where the last few changes were, newest first.
    edges: Vec<Point>,
    /// The tiles that the sensor has been over since a change last matched a seam.
    unconfirmed_tiles: Vec<[i32; 2]>,
    /// The last few tiles, newest first, and how much more of each was the wrong colour than the right one.
    witnesses: Vec<([i32; 2], f64)>,
}

impl Locator {
    pub fn new(cart: Cart, settings: &Settings, place: Place, learnt: Option<Wheels>) -> Self {
        Self {
            cart,
            hypotheses: vec![Hypothesis::new(&cart, settings, place, learnt)],
            debouncer: Debouncer::new(settings.threshold),
            clutter: LEAST_CLUTTER,
            edges: vec![],
            unconfirmed_tiles: vec![],
            witnesses: vec![],
        }
    }

    pub fn pose(&self) -> Pose {
        self.best().pose()
    }

    /// In radians for each tile.
    pub fn veer(&self) -> f64 {
        self.best().wheels().veer
    }

    /// Its wheels' errors, once they are well known.
    pub fn wheels(&self) -> Option<Wheels> {
        Some(self.best().wheels()).filter(|wheels| self.best().knows_wheels() && wheels.check().is_ok())
    }

    /// Whether the floor has not borne the position out for a while. Dirt may be the cause.
    pub fn is_in_doubt(&self) -> bool {
        self.wrong_tiles() >= CONTRADICTIONS[0] || self.best().unconfirmed.0 > LONGEST_UNCONFIRMED
    }

    /// Whether a stain leaves a fair chance that the cart is elsewhere beside its seam, which runs across `axis`.
    pub fn is_ambiguous(&self, axis: usize) -> bool {
        let aside = |one: &Hypothesis| (one.pose().position() - self.pose().position())[axis].abs();
        self.hypotheses.iter().any(|one| one.weight > RIVAL_WEIGHT && aside(one) > RIVAL_ASIDE)
    }

    /// Whether it is past doubt, and some seam and some tile have agreed with it.
    pub fn is_borne_out(&self) -> bool {
        let has_agreed = self.witnesses.iter().any(|(_, against)| *against < -TELLING);
        !self.is_in_doubt() && self.best().unconfirmed.1 && (has_agreed || self.wrong_tiles() < 2)
    }

    /// The debounced signal.
    pub fn level(&self) -> Option<bool> {
        self.debouncer.level
    }

    /// σ of the position along an axis.
    pub fn deviation(&self, axis: usize) -> f64 {
        let moments = self.hypotheses.iter().map(|one| one.weight * one.squared_error(axis, self.best()));
        (moments.sum::<f64>() / self.total()).sqrt()
    }

    /// Whether a seam has been found in its place within this much of the sensor's travel.
    pub fn is_confirmed_within(&self, tiles: f64) -> bool {
        self.best().unconfirmed.1 && self.best().unconfirmed.0 < tiles
    }

    /// How many of the last tiles in a row have been the wrong colour.
    pub fn wrong_tiles(&self) -> usize {
        let telling = self.witnesses.iter().filter(|(_, against)| against.abs() > TELLING);
        telling.take_while(|(_, against)| *against > 0.0).count()
    }

    /// Why the position can no longer be trusted, if it cannot.
    pub fn why_lost(&self) -> Option<&'static str> {
        if self.wrong_tiles() >= CONTRADICTIONS[1] {
            Some("the tiles are not the colours that they should be")
        } else if self.unconfirmed_tiles.len() > MOST_UNCONFIRMED_TILES {
            Some("the signal does not change where the wheels say it should")
        } else {
            [0, 1]
                .into_iter()
                .any(|axis| self.best().squared_error(axis, self.best()) > VAGUEST.powi(2))
                .then_some("it cannot tell which seam it is on")
        }
    }

    /// Takes the tiles and radians that the wheels have counted, and the brightness now.
    pub fn update(&mut self, distance: f64, turn: f64, brightness: f64) {
        let before = self.sensor();
        self.hypotheses.iter_mut().for_each(|one| one.advance(distance, turn));
        let (sensor, moved) = (self.sensor(), self.sensor() - before);
        self.hypotheses.iter_mut().for_each(|one| one.unconfirmed.0 += moved.norm());
        self.clutter *= (-moved.norm() / CLUTTER_MEMORY).exp();
        if let Some(change) = self.debouncer.sample(brightness, moved) {
            self.correct(change);
        }
        if sensor.iter().all(|at| (at - at.round()).abs() > NEAR_SEAM) {
            self.check_colour(sensor, moved.norm());
        }
    }

    /// Each tile is one witness, however often the sensor passes over it: one dirty tile proves nothing.
    fn check_colour(&mut self, sensor: Point, travel: f64) {
        let tile = [sensor.x, sensor.y].map(|at| at.floor() as i32);
        if !self.unconfirmed_tiles.contains(&tile) {
            self.unconfirmed_tiles.push(tile);
        }
        let known = self.witnesses.iter().position(|(witness, _)| *witness == tile);
        let against = known.map_or(0.0, |index| self.witnesses.remove(index).1);
        let news = if self.level() == Some(is_light(sensor)) { -travel } else { travel };
        self.witnesses.insert(0, (tile, (against + news).clamp(-1.0, 1.0)));
        self.witnesses.truncate(2 * CONTRADICTIONS[1]);
    }

    fn sensor(&self) -> Point {
        self.cart.sensor(self.pose())
    }

    fn best(&self) -> &Hypothesis {
        &self.hypotheses[0]
    }

    fn total(&self) -> f64 {
        self.hypotheses.iter().map(|one| one.weight).sum()
    }

    /// Splits each hypothesis by the causes of a change, and keeps the likeliest.
    fn correct(&mut self, change: Change) {
        let heaviest_first = |a: &Hypothesis, b: &Hypothesis| b.weight.total_cmp(&a.weight);
        // An edge that is crossed again still places each hypothesis, but is no fresh evidence between them.
        let at = self.sensor() - change.since;
        let is_repeat = self.edges.iter().any(|edge| (edge - at).norm() < SAME_EDGE);
        self.edges.insert(0, at);
        self.edges.truncate(EDGES_KEPT);
        let (parents, clutter) = (std::mem::take(&mut self.hypotheses), self.clutter.max(LEAST_CLUTTER));
        let split = |parent: &Hypothesis| {
            let mut children = parent.split(&self.cart, change, clutter);
            if is_repeat {
                let total: f64 = children.iter().map(|child| child.weight).sum();
                children.iter_mut().for_each(|child| child.weight *= parent.weight / total);
            }
            children
        };
        let mut all: Vec<Hypothesis> = parents.iter().flat_map(split).collect();
        all.retain(|one| one.weight.is_finite());
        all.sort_by(heaviest_first);
        let least = LEAST_WEIGHT * all[0].weight;
        for one in all.into_iter().take_while(|one| one.weight >= least) {
            match self.hypotheses.iter_mut().find(|kept| kept.is_like(&one)) {
                Some(kept) => kept.absorb(&one),
                None => self.hypotheses.push(one),
            }
        }
        self.hypotheses.sort_by(heaviest_first);
        self.hypotheses.truncate(MAX_HYPOTHESES);
        let heaviest = self.best().weight;
        self.hypotheses.iter_mut().for_each(|one| one.weight /= heaviest);
        if self.best().was_dirt < 0.5 {
            self.unconfirmed_tiles.clear();
        }
        let dirt: f64 = self.hypotheses.iter().map(|one| one.weight * one.was_dirt).sum();
        self.clutter += dirt / self.total() / CLUTTER_MEMORY;
    }
}
