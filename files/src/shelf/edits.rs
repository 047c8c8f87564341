//! The edits that the node and the command both offer. Each gives a description of what it has done.

use std::path::Path;

use nav_lib::ant::places::{Collection, Recording, check_name};

use super::journal::{Change, Journal};
use super::{EXTENSION, OWN_NAMES, Shelf, ShelfError};
use crate::formats::places;
use crate::yaml::Document;

type Told = Result<String, ShelfError>;

impl Shelf {
    /// Keeps a lesson that a shutdown has cut short as `unsaved`, with its places. Renaming that makes it a
    /// route like any other.
    pub fn keep_unsaved(&self, recording: &Recording) -> Result<(), ShelfError> {
        self.keep("unsaved", &recording.route)?;
        let add_places = |all: &mut Collection| {
            all.delete_route("unsaved")?;
            all.save("unsaved", recording).map(|()| "kept the places of an unsaved recording".into())
        };
        self.edit(add_places).map(drop)
    }

    /// Its places go with it.
    pub fn rename_route(&self, name: &str, new_name: &str) -> Told {
        self.edit(|all| {
            all.rename_route(name, new_name).map(|()| format!("renamed the route `{name}` to `{new_name}`"))
        })
    }

    /// Cuts these metres off its start and its end.
    pub fn trim_route(&self, name: &str, cuts @ [from_start, from_end]: [f64; 2]) -> Told {
        self.edit(|all| {
            all.trim(name, cuts).map(|()| {
                format!("cut {from_start} m off the start of `{name}`, and {from_end} m off its end")
            })
        })
    }

    /// Puts the route `part` in place of the stretch of the route `name` that it goes over.
    pub fn splice_route(&self, name: &str, part: &str) -> Told {
        self.edit(|all| {
            let recording = Recording::from((**all.route(part)?).clone());
            all.save_part(name, &recording).map(|()| format!("spliced `{part}` into `{name}`"))
        })
    }

    /// The places that are on no other route go too.
    pub fn delete_route(&self, name: &str) -> Told {
        if let Err(ShelfError::File(_)) = self.load(name) {
            let (_lock, journal, file) = (self.lock()?, Journal(&self.folder), format!("{name}{EXTENSION}"));
            let description = format!("deleted `{name}`, which could not be read");
            journal
                .commit(&description, vec![Change { before: journal.contents(&file)?, after: None, file }])?;
            return Ok(description);
        }
        self.edit(|all| {
            let gone = all.delete_route(name)?;
            Ok(if gone.is_empty() {
                format!("deleted `{name}`")
            } else {
                format!("deleted `{name}`, and its places: {}", gone.join(", "))
            })
        })
    }

    /// Gives a place another name.
    pub fn rename_place(&self, name: &str, new_name: &str) -> Told {
        self.edit(|all| {
            all.rename_place(name, new_name).map(|()| format!("renamed the place `{name}` to `{new_name}`"))
        })
    }

    /// Its routes stay.
    pub fn delete_place(&self, name: &str) -> Told {
        self.edit(|all| all.delete_place(name).map(|()| format!("deleted the place `{name}`")))
    }

    /// A bundle of these routes, or of all, with their places; and a description of it.
    pub fn export(&self, names: &[String]) -> Result<(String, String), ShelfError> {
        let stored = self.read();
        let all: Vec<String> =
            self.names().into_iter().filter(|name| !OWN_NAMES.contains(&name.as_str())).collect();
        // A backup that silently lacks the places is worse than none.
        if stored.collection.places().next().is_none() {
            self.read_places()?;
        }
        let names = if names.is_empty() { &all } else { names };
        for name in names {
            if OWN_NAMES.contains(&name.as_str()) || check_name("route", name).is_err() {
                return Err(ShelfError::Refused(format!(
                    "no folder would take a route named `{name}`; rename it first"
                )));
            }
        }
        let chosen = stored
            .collection
            .export(names)
            .map_err(|fault| self.explain(fault, &stored.collection, &stored.faults))?;
        let description = format!("exported {}", counted(&chosen));
        let description =
            stored.faults.iter().fold(description, |told, fault| format!("{told}; warning: {fault}"));
        Ok((places::to_text(Path::new("bundle"), &chosen, true)?, description))
    }

    /// Adds a bundle's routes and places.
    pub fn import(&self, bundle: &Document) -> Told {
        let other = places::read(bundle)?;
        if let Some((name, _)) =
            other.places().find(|(_, place)| !place.spots.iter().any(|spot| other.holds(spot)))
        {
            return Err(bundle
                .error_at(
                    "places",
                    format!("the route that `{name}` is on is not in the bundle; export it again"),
                )
                .into());
        }
        self.edit(|all| all.import(&other).map(|()| format!("imported {}", counted(&other))))
    }
}

fn counted(collection: &Collection) -> String {
    let count = |count: usize, kind: &str| format!("{count} {kind}{}", if count == 1 { "" } else { "s" });
    format!(
        "{} and {}",
        count(collection.routes().count(), "route"),
        count(collection.places().count(), "place")
    )
}
