//! A robot's routes and places, and the edits that keep them in step.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::super::robust::Recut;
use super::super::route::{Content, Trail};
use super::{Place, Recording, Spot};
use crate::ant::Route;
use crate::geometry::Pose;

const MAX_NAME_BYTES: usize = 100;

/// Why an edit has changed nothing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum EditError {
    /// There is no route of this name.
    #[error("unknown route `{0}`")]
    UnknownRoute(String),
    /// There is no place of this name.
    #[error("unknown place `{0}`")]
    UnknownPlace(String),
    /// Any other cause, with its remedy.
    #[error("{0}")]
    Refused(String),
}

use EditError::{Refused, UnknownPlace, UnknownRoute};

/// Refuses a name that could mean anything in a path, or in a terminal. `kind` is what it would name.
pub fn check_name(kind: &str, name: &str) -> Result<(), EditError> {
    let marks = if kind == "route" { " -_" } else { " -_'’.,()&+#" };
    let is_short = (1..=MAX_NAME_BYTES).contains(&name.len()) || (1..=50).contains(&name.chars().count());
    // A place's name is in no path, so it may have accents that stand alone, symbols and emoji too.
    let is_printable = |character: char| {
        let reorders_text = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        kind != "route"
            && !(character.is_ascii() || character.is_control() || character.is_whitespace() || reorders_text)
    };
    let is_plain = name
        .chars()
        .all(|character| character.is_alphanumeric() || marks.contains(character) || is_printable(character));
    if is_plain && is_short && (kind == "route" || name.trim() == name) {
        return Ok(());
    }
    let shown: String = name.chars().take(MAX_NAME_BYTES).collect();
    let marks: Vec<String> = marks.chars().skip(1).map(String::from).collect();
    Err(Refused(format!(
        "{shown:?} cannot name a {kind}; use up to 50 letters, digits, spaces and {}",
        marks.join(" ")
    )))
}

/// Routes and places, by name. It is cheap to copy, so an edit is tried on a copy.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Collection {
    routes: BTreeMap<String, Arc<Route>>,
    places: BTreeMap<String, Place>,
}

impl Collection {
    /// As they are stored. A place may have spots on routes that are not there.
    pub fn new(routes: BTreeMap<String, Arc<Route>>, places: BTreeMap<String, Place>) -> Self {
        Self { routes, places }
    }

    /// In alphabetical order.
    pub fn routes(&self) -> impl Iterator<Item = (&str, &Arc<Route>)> {
        self.routes.iter().map(|(name, route)| (name.as_str(), route))
    }

    /// In alphabetical order.
    pub fn places(&self) -> impl Iterator<Item = (&str, &Place)> {
        self.places.iter().map(|(name, place)| (name.as_str(), place))
    }

    /// The route of this name.
    pub fn route(&self, name: &str) -> Result<&Arc<Route>, EditError> {
        self.routes.get(name).ok_or_else(|| UnknownRoute(name.into()))
    }

    /// The place of this name.
    pub fn place(&self, name: &str) -> Result<&Place, EditError> {
        self.places.get(name).ok_or_else(|| UnknownPlace(name.into()))
    }

    /// Whether the route that `spot` is on is here, as it was.
    pub fn holds(&self, spot: &Spot) -> bool {
        let trail = self.routes.get(&spot.route).and_then(|route| trail_of(route).ok());
        trail.is_some_and(|trail| {
            [trail].into_iter().chain(trail.way_back.as_deref()).any(|one| one.checksum() == spot.checksum)
        })
    }

    /// The same, less the routes of these names. Their places keep their spots.
    pub fn without(mut self, routes: &[&str]) -> Self {
        self.routes.retain(|name, _| !routes.contains(&name.as_str()));
        self
    }

    /// Adds a lesson's route under a new name, with its places.
    pub fn save(&mut self, name: &str, recording: &Recording) -> Result<(), EditError> {
        self.ensure_new_route(name)?;
        self.routes.insert(name.into(), Arc::new(recording.route.clone()));
        if let Ok(trail) = trail_of(&recording.route) {
            self.add_places(name, trail.checksum(), recording, Some);
        }
        Ok(())
    }

    /// Makes a lesson the way back of a route, in place of any that it had.
    pub fn save_return(&mut self, name: &str, recording: &Recording) -> Result<(), EditError> {
        let old = self.route(name)?.clone();
        let route = old.with_way_back(&recording.route).map_err(|fault| Refused(fault.to_string()))?;
        if let Some(back) = &trail_of(&old)?.way_back {
            let is_renamed = |place: &str| recording.place_names().any(|name| name == place);
            self.move_spots(name, back.checksum(), 0, |place, _| {
                if is_renamed(place) { Fate::Dropped } else { Fate::Cut }
            })?;
        }
        self.routes.insert(name.into(), Arc::new(route));
        self.add_places(name, trail_of(&recording.route)?.checksum(), recording, Some);
        Ok(())
    }

    /// Puts a lesson in place of the part of a route that lies between its ends.
    pub fn save_part(&mut self, name: &str, recording: &Recording) -> Result<(), EditError> {
        let old = self.route(name)?.clone();
        let trail = trail_of(&old)?;
        let recut = Recut::spliced(trail, trail_of(&recording.route)?).map_err(Refused)?;
        let is_renamed = |place: &str| recording.place_names().any(|name| name == place);
        let fate =
            |place: &str, spot: &Spot| if is_renamed(place) { Fate::Dropped } else { Fate::of(spot, &recut) };
        self.move_spots(name, trail.checksum(), recut.trail.checksum(), fate)?;
        self.replace(name, Trail { way_back: trail.way_back.clone(), ..recut.trail.clone() })?;
        self.add_places(name, recut.trail.checksum(), recording, |(along, pose)| {
            recut.carry(true, along, pose)
        });
        Ok(())
    }

    /// Cuts these metres off a route's start and its end, and off its way back likewise.
    pub fn trim(&mut self, name: &str, [from_start, from_end]: [f64; 2]) -> Result<(), EditError> {
        let old = self.route(name)?.clone();
        let mut trimmed = |trail: &Trail, cuts| {
            let recut = Recut::trimmed(trail, cuts).map_err(Refused)?;
            self.move_spots(name, trail.checksum(), recut.trail.checksum(), |_, spot| {
                Fate::of(spot, &recut)
            })?;
            Ok(recut.trail)
        };
        let trail = trail_of(&old)?;
        let way_back = trail
            .way_back
            .as_deref()
            .map(|back| trimmed(back, [from_end, from_start]).map(Arc::new))
            .transpose()?;
        let trail = Trail { way_back, ..trimmed(trail, [from_start, from_end])? };
        self.replace(name, trail)
    }

    /// Its places go with it.
    pub fn rename_route(&mut self, name: &str, new_name: &str) -> Result<(), EditError> {
        let route = self.route(name)?.clone();
        self.ensure_new_route(new_name)?;
        self.routes.remove(name);
        self.routes.insert(new_name.into(), route);
        let spots = self.places.values_mut().flat_map(|place| &mut place.spots);
        spots.filter(|spot| spot.route == name).for_each(|spot| spot.route = new_name.into());
        Ok(())
    }

    /// Gives the places that were on no other route, and have gone with it.
    pub fn delete_route(&mut self, name: &str) -> Result<Vec<String>, EditError> {
        self.routes.remove(name).ok_or_else(|| UnknownRoute(name.into()))?;
        self.places.values_mut().for_each(|place| place.spots.retain(|spot| spot.route != name));
        let gone = self
            .places
            .iter()
            .filter(|(_, place)| place.spots.is_empty())
            .map(|(name, _)| name.clone())
            .collect();
        self.places.retain(|_, place| !place.spots.is_empty());
        Ok(gone)
    }

    /// Names a spot of a saved route. A place that had this name is moved there; gives whether there was one.
    pub fn set_place(&mut self, name: &str, spot: Spot) -> Result<bool, EditError> {
        check_name("place", name)?;
        if !self.holds(&spot) {
            return Err(Refused(format!(
                "the route `{}` has just been changed; end any trip, and ask again",
                spot.route
            )));
        }
        Ok(self.places.insert(name.into(), Place { spots: vec![spot] }).is_some())
    }

    /// Gives a place another name.
    pub fn rename_place(&mut self, name: &str, new_name: &str) -> Result<(), EditError> {
        check_name("place", new_name)?;
        if self.places.contains_key(new_name) {
            return Err(Refused(format!(
                "there is a place `{new_name}` already; choose another name, or delete that one first"
            )));
        }
        let place = self.places.remove(name).ok_or_else(|| UnknownPlace(name.into()))?;
        self.places.insert(new_name.into(), place);
        Ok(())
    }

    /// Its routes stay.
    pub fn delete_place(&mut self, name: &str) -> Result<(), EditError> {
        self.places.remove(name).map(drop).ok_or_else(|| UnknownPlace(name.into()))
    }

    /// These routes, with the places on them.
    pub fn export(&self, names: &[String]) -> Result<Self, EditError> {
        let routes: BTreeMap<String, Arc<Route>> = names
            .iter()
            .map(|name| Ok((name.clone(), self.route(name)?.clone())))
            .collect::<Result<_, _>>()?;
        let (exported, mut places) = (Self::new(routes, BTreeMap::new()), self.places.clone());
        places.values_mut().for_each(|place| place.spots.retain(|spot| exported.holds(spot)));
        places.retain(|_, place| !place.spots.is_empty());
        Ok(Self { places, ..exported })
    }

    /// Adds another robot's routes and places. What is here already is passed over, and a name that means
    /// something else here is refused.
    pub fn import(&mut self, other: &Self) -> Result<(), EditError> {
        for (name, route) in other
            .routes
            .iter()
            .filter(|(name, route)| self.routes.get(*name) != Some(route))
            .collect::<Vec<_>>()
        {
            self.ensure_new_route(name)?;
            self.routes.insert(name.clone(), route.clone());
        }
        for (name, place) in &other.places {
            check_name("place", name)?;
            let own = self.places.entry(name.clone()).or_default();
            // Two spots with one name would join their routes, which only their teacher can vouch for.
            if !own.spots.is_empty() && !place.spots.iter().any(|spot| own.spots.contains(spot)) {
                return Err(Refused(format!(
                    "there is a place `{name}` already, on other routes; rename or delete that one first"
                )));
            }
            let new: Vec<Spot> =
                place.spots.iter().filter(|spot| !own.spots.contains(spot)).cloned().collect();
            own.spots.extend(new);
        }
        Ok(())
    }

    fn ensure_new_route(&self, name: &str) -> Result<(), EditError> {
        check_name("route", name)?;
        match self.routes.contains_key(name) {
            true => Err(Refused(format!(
                "there is a route `{name}` already; choose another name, or delete that one first"
            ))),
            false => Ok(()),
        }
    }

    fn replace(&mut self, name: &str, trail: Trail) -> Result<(), EditError> {
        let route = Route::new(&Content::Trail(trail)).map_err(|fault| Refused(fault.to_string()))?;
        self.routes.insert(name.into(), Arc::new(route));
        Ok(())
    }

    /// `carry` takes each from the lesson's own route to the one that is saved.
    fn add_places(
        &mut self,
        route: &str,
        checksum: u32,
        recording: &Recording,
        carry: impl Fn((f64, Pose)) -> Option<(f64, Pose)>,
    ) {
        for (name, stood, dock) in &recording.places {
            let Some((along, pose)) = carry(*stood) else { continue };
            let place = self.places.entry(name.clone()).or_default();
            place.spots.push(Spot { route: route.into(), checksum, along, pose, dock: dock.clone() });
        }
    }

    /// Takes the spots of a route's way out, or of its way back, from one checksum to another.
    fn move_spots(
        &mut self,
        route: &str,
        from: u32,
        to: u32,
        fate: impl Fn(&str, &Spot) -> Fate,
    ) -> Result<(), EditError> {
        for (name, place) in &mut self.places {
            let mut is_cut = false;
            place.spots.retain_mut(|spot| {
                match (spot.route == route && spot.checksum == from).then(|| fate(name, spot)) {
                    None => {}
                    Some(Fate::Moved(along, pose)) => {
                        (spot.checksum, spot.along, spot.pose) = (to, along, pose)
                    }
                    Some(fate) => {
                        is_cut |= matches!(fate, Fate::Cut);
                        return false;
                    }
                }
                true
            });
            if is_cut && place.spots.is_empty() {
                return Err(Refused(format!(
                    "the place `{name}` is on the part that would go; name it again elsewhere, or delete it first"
                )));
            }
        }
        Ok(())
    }
}

/// What an edit does to a spot.
enum Fate {
    Moved(f64, Pose),
    /// Its part of the route goes.
    Cut,
    /// It is about to be named again.
    Dropped,
}

impl Fate {
    fn of(spot: &Spot, recut: &Recut) -> Self {
        recut.carry(false, spot.along, spot.pose).map_or(Self::Cut, |(along, pose)| Self::Moved(along, pose))
    }
}

fn trail_of(route: &Route) -> Result<&Trail, EditError> {
    match route.content() {
        Content::Trail(trail) => Ok(trail),
        Content::Scenes(_) => {
            Err(Refused("a route of the paper's method has no path to edit; teach it again".into()))
        }
    }
}
