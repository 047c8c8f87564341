//! From a drive to a route: what is remembered on the way, and what is made of it at the end.

mod album;
mod drive;
mod floor;
mod pack;
mod review;
mod shorten;

use std::sync::Arc;

use super::surroundings::{Object, Surroundings, off_square};
use crate::ant::route::{BODY_BYTES, Content, Frame, MAX_PACKET_BYTES, MAX_PARTS, Route, RouteError, Trail};
use crate::ant::{Method, WeakStretch};
use crate::geometry::{Point, Vector, rotate};
use crate::{Senses, Sighting};
pub(super) use album::Album;
use drive::{Drive, Place};
pub(super) use floor::Floor;
use pack::Candidate;
pub(super) use review::weak_stretches_of;

/// A point of the path is kept every so many metres.
const SPACING: f64 = 0.05;
/// 10 km, which is more than a route can hold.
const MAX_POINTS: usize = 200_000;
/// A lesson leads to food within this many metres of its end, or else to food that it ends facing.
const GOAL_WITHIN: f64 = 1.5;
/// Indoors, the way is narrow where a sonar hears something within this many metres.
const NARROW: f64 = 0.5;
/// A compass that strays from the teacher's own frame by less than this serves as that frame.
const TRUE_COMPASS: f64 = 0.2;
/// With no compass to hold its frame, a scout cuts off no more than this many metres at a time.
const LONGEST_BLIND_CUT: f64 = 20.0;

/// However short a route, its scenery may take this many bytes.
const LEAST_SCENERY: f64 = 60.0;

/// A part of a search that is on the way to the food.
#[derive(Debug, Clone)]
pub(super) struct Stretch {
    pub odometer: std::ops::Range<f64>,
    /// What takes out the drift of the dead ends before it.
    pub shift: Vector,
}

impl Stretch {
    /// From the scout's frame at the end of `way` to the one at its start.
    pub fn last_shift(way: Option<&[Self]>) -> Vector {
        way.and_then(<[Self]>::last).map_or(Vector::zeros(), |last| last.shift)
    }
}

/// All that the teacher or scout keeps of its drive.
#[derive(Debug, Clone, Default)]
pub(super) struct Memory {
    places: Vec<Place>,
    /// The odometer at each.
    odometers: Vec<f64>,
    objects: Vec<Object>,
    /// A scout keeps none, since it does not drive the route that it makes.
    pub album: Album,
}

impl Memory {
    pub fn note(&mut self, around: &mut Surroundings, senses: &Senses) {
        let has_moved = self.places.last().is_none_or(|last| (last.at - around.position()).norm() >= SPACING);
        // Before the first odometry, the start would be stored with no compass reading.
        if self.places.len() < MAX_POINTS && senses.odometry.fresh().is_some() {
            self.places.extend(
                has_moved.then(|| Place { is_blind: senses.sightings.fresh().is_none(), ..place(around) }),
            );
            self.odometers.resize(self.places.len(), around.odometer());
            self.objects.extend(around.objects.take_retired());
        }
    }

    pub fn has_only_scenery(&self, around: &Surroundings) -> bool {
        self.all_objects(around).next().is_none() && self.album.shows_anything(around)
    }

    /// The path as it was driven, its weak stretches, and the angle from the teacher's frame to the route's.
    pub fn taught_route(&self, around: &Surroundings) -> Result<(Route, Vec<WeakStretch>, f64), String> {
        if self.places.len() >= MAX_POINTS {
            return Err(RouteError::TooLong.to_string());
        }
        let drive = Drive::new(self.driven(around));
        let path = &drive.path;
        if path.length() < 4.0 * SPACING {
            return Err("the robot has hardly moved; drive the route first".into());
        }
        // A route may pass one place twice, so each object belongs where it was seen.
        let (per_metre, sight) = (path.length() / around.odometer().max(SPACING), around.settings.sight);
        let stretch = |object: &Object| {
            object.seen_at * per_metre - sight..=object.seen_at * per_metre + sight.max(object.range)
        };
        let candidates: Vec<Candidate> =
            self.all_objects(around).map(|object| Candidate::new(object, path, stretch(object))).collect();
        let is_faced = |food: &&Object| {
            food.id == Sighting::FOOD
                && around.odometer() - food.seen_at < SPACING
                && around.pose().bearing_to(food.at).abs() < around.settings.field_of_view / 4.0
        };
        let is_at_food = candidates
            .iter()
            .any(|near| near.id == Sighting::FOOD && (near.at - path.end()).norm() < GOAL_WITHIN);
        let beyond = around.objects.confirmed().filter(is_faced).map(|food| food.at - around.position());
        let beyond = beyond.min_by(|a, b| a.norm().total_cmp(&b.norm())).filter(|_| !is_at_food);
        let seen = candidates.clone();
        let (mut trail, angle) = finish(&drive, candidates, path.end() + beyond.unwrap_or_default(), around);
        let scenic = self.add_scenery(&mut trail, &drive, &seen, around, angle);
        Ok((route_of(trail)?, review::weak_stretches(&drive, &seen, &scenic), angle))
    }

    /// Stores views where `markers` are lacking. Gives the metres along the drive that have something to see.
    fn add_scenery(
        &self,
        trail: &mut Trail,
        drive: &Drive,
        markers: &[Candidate],
        around: &Surroundings,
        angle: f64,
    ) -> Vec<f64> {
        let unmarked = review::unmarked(drive, markers);
        let is_wanted =
            |along: f64| unmarked.iter().any(|gap| (gap.start..gap.end + SPACING).contains(&along));
        let Some(views) = self.album.candidates(drive, around, angle, is_wanted) else { return vec![] };
        let metres: f64 = unmarked.iter().map(|gap| gap.end - gap.start).sum();
        let bytes =
            bytes_for_scenery(trail, metres / drive.path.length(), metres * around.settings.scenery_bytes);
        trail.scenery = views.pick(drive, &trail.polyline(), bytes).map(Arc::new);
        views.places().filter(|_| trail.scenery.is_some()).collect()
    }

    /// The path with its loops and corners cut, ending at the food that stands at `food`; and the
    /// angle from the scout's frame to the route's.
    pub fn searched_route(
        &self,
        around: &Surroundings,
        floor: &Floor,
        food: Point,
        way: Option<&[Stretch]>,
    ) -> Result<(Route, f64), String> {
        let other_food = self
            .all_objects(around)
            .filter(|object| object.id == Sighting::FOOD && (object.at - food).norm() > 0.3);
        let shunned: Vec<Point> = other_food.map(|object| object.at).collect();
        let searched = Drive::new(self.driven(around));
        let longest_cut = if around.is_held_by_compass() || around.north.is_some() && !around.indoors {
            f64::INFINITY
        } else {
            LONGEST_BLIND_CUT
        };
        let searched_at =
            |odometer: f64| searched.path.along(self.odometers.partition_point(|&then| then < odometer));
        // In a building, the search itself knows which stretches of it were no dead ends.
        let along = |Stretch { odometer, shift }: Stretch| {
            let steps = 0..=((odometer.end - odometer.start) / SPACING) as u32;
            steps.map(move |step| (searched_at(odometer.start + SPACING * f64::from(step)), shift))
        };
        let last_shift = Stretch::last_shift(way);
        let (kept, shifts): (Vec<f64>, Vec<Vector>) = match way {
            Some(way) => {
                way.iter().cloned().flat_map(along).chain([(searched.path.length(), last_shift)]).unzip()
            }
            None => shorten::shorten(&searched.path, floor, &shunned, longest_cut)
                .into_iter()
                .zip(std::iter::repeat(last_shift))
                .unzip(),
        };
        let place = |(&along, shift): (&f64, Vector)| Place {
            at: searched.path.at(along) + shift,
            ..*searched.place_at(along)
        };
        let drive = Drive::new(kept.iter().zip(shifts).map(place).collect());

        // What was seen on another pass is no better placed than a cut to there would have been.
        let along_at = |searched: f64| {
            drive.path.along(kept.partition_point(|&along| along < searched).min(kept.len() - 1))
        };
        let on_the_way = |object: &Object| {
            let is_near = |Stretch { odometer, .. }: &&Stretch| {
                (odometer.start - 0.5..odometer.end + 0.5).contains(&object.seen_at)
            };
            let mut moved = object.clone();
            moved.at += way.map_or(Some(last_shift), |way| Some(way.iter().find(is_near)?.shift))?;
            Some(moved)
        };
        let placed = self.all_objects(around).filter_map(on_the_way).map(|object| {
            let seen_at = searched_at(object.seen_at);
            Candidate::new(
                &object,
                &drive.path,
                along_at(seen_at - longest_cut)..=along_at(seen_at + longest_cut),
            )
        });
        let candidates = placed.filter(|candidate| candidate.aside < around.settings.sight).collect();
        let (trail, angle) = finish(&drive, candidates, food + last_shift, around);
        Ok((route_of(trail)?, angle))
    }

    fn driven(&self, around: &Surroundings) -> Vec<Place> {
        let first = Place { at: Point::origin(), ..self.places.first().copied().unwrap_or(place(around)) };
        [first].into_iter().chain(self.places.iter().copied()).chain([place(around)]).collect()
    }

    fn all_objects<'a>(&'a self, around: &'a Surroundings) -> impl Iterator<Item = &'a Object> {
        self.objects.iter().chain(around.objects.confirmed())
    }
}

fn place(around: &Surroundings) -> Place {
    let is_narrow = around.indoors
        && around.pings.iter().any(|ping| ping.range < NARROW && (!ping.is_scan || ping.bearing.cos() > 0.7));
    Place { at: around.position(), north: around.north, is_narrow, is_blind: false }
}

/// The goal is the food nearest to `end`, if there is any near it. The angle is from the drive's
/// frame to the route's.
fn finish(drive: &Drive, mut candidates: Vec<Candidate>, end: Point, around: &Surroundings) -> (Trail, f64) {
    pack::merge_twins(&mut candidates);
    let miss = |food: &&Candidate| (food.at - end).norm();
    let food = candidates.iter().filter(|food| food.id == Sighting::FOOD && miss(food) < GOAL_WITHIN);
    let goal = food.min_by(|a, b| miss(a).total_cmp(&miss(b))).copied();
    // The same food, seen earlier on the way, must not be taken for another.
    candidates
        .retain(|other| goal.is_none_or(|goal| other.id != goal.id || (other.at - goal.at).norm() > 0.3));

    // The first format is written wherever it will do, since every release drives it.
    let (angle, frame) = match drive.mean_north() {
        Some((north, stray)) if stray < TRUE_COMPASS && !around.indoors => (north, Frame::Compass),
        _ => {
            // Offsets along the walls have one small part, which takes fewer bits.
            let walls = candidates.iter().find_map(|candidate| candidate.facing).map_or(0.0, off_square);
            let compass_sigma = around.compass_sigma().unwrap_or_default();
            (-walls, Frame::Own { on_walls: around.indoors, norths: vec![], compass_sigma })
        }
    };
    if around.settings.method == Method::DeadReckoning {
        candidates.clear();
    }
    let turned = |candidate: Candidate| Candidate {
        at: rotate(candidate.at.coords, angle).into(),
        facing: candidate.facing.map(|facing| facing + angle),
        ..candidate
    };
    let places = drive.places.iter().map(|place| Place {
        at: rotate(place.at.coords, angle).into(),
        north: place.north.map(|north| north - angle),
        ..*place
    });
    let trail = pack::pack(
        &Drive::new(places.collect()),
        &frame,
        candidates.into_iter().map(turned).collect(),
        goal.map(turned),
    );
    (trail, angle)
}

fn route_of(trail: Trail) -> Result<Route, String> {
    Route::new(&Content::Trail(trail)).map_err(|error| error.to_string())
}

/// What is left of `allowance` beside the packets' envelopes and this `share` of the trail.
fn bytes_for_scenery(trail: &Trail, share: f64, allowance: f64) -> f64 {
    let packets = (allowance / MAX_PACKET_BYTES as f64).ceil();
    let (body, plain) =
        (allowance - packets * (MAX_PACKET_BYTES - BODY_BYTES) as f64, trail.bits() as f64 / 8.0 + 2.0);
    (body - share * plain).max(LEAST_SCENERY).min((MAX_PARTS * BODY_BYTES) as f64 - plain)
}
