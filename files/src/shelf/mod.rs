//! A route folder: one file for each route, and `places.yaml`. The node and the command may use it at once.

mod edits;
mod journal;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use nav_lib::ant::places::{Collection, EditError, check_name};
use nav_lib::ant::{MAX_ROUTE_BYTES, Route};

use crate::formats::places;
use crate::yaml::Document;
use crate::{FileError, read_bytes, unknown_name, write_atomically};
use journal::{Change, Contents, Journal};

const EXTENSION: &str = ".route";
const PLACES: &str = "places.yaml";
/// The node writes over these by itself, so no user's route may take them, and no trip goes by them.
pub const OWN_NAMES: [&str; 3] = ["found", "heard", "unsaved"];

/// Why a route cannot be had, or an edit has changed nothing. It says what to do.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ShelfError {
    /// A file is to blame.
    #[error(transparent)]
    File(#[from] FileError),
    /// The request is.
    #[error("{0}")]
    Refused(String),
}

/// The size and the time of each file of a folder, by name. It differs once any has changed.
pub type Listing = BTreeMap<String, (u64, Option<SystemTime>)>;

/// What a folder holds.
#[derive(Debug, Clone, Default)]
pub struct Stored {
    /// All that could be read.
    pub collection: Collection,
    /// What could not, and places whose routes are gone.
    pub faults: Vec<FileError>,
}

/// A route folder. It need not exist until something is saved.
#[derive(Debug, Clone)]
pub struct Shelf {
    folder: PathBuf,
}

impl Shelf {
    /// The one in `folder`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into() }
    }

    /// That of a robot in this ROS namespace that has been told no other.
    pub fn of_namespace(namespace: &str) -> Self {
        Self::new(
            crate::ros_home()
                .unwrap_or(".ros".into())
                .join("rufa/routes")
                .join(namespace.trim_start_matches('/')),
        )
    }

    /// Its path.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Its routes' files and its places' file, as they are now.
    pub fn listing(&self) -> Listing {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let described = entries.filter_map(|entry| {
            let name = entry
                .file_name()
                .into_string()
                .ok()
                .filter(|name| name == PLACES || name.ends_with(EXTENSION))?;
            let metadata = fs::metadata(entry.path()).ok()?;
            Some((name, (metadata.len(), metadata.modified().ok())))
        });
        described.collect()
    }

    /// Those of its routes, in alphabetical order.
    pub fn names(&self) -> Vec<String> {
        let names: BTreeSet<String> =
            self.listing().keys().filter_map(|file| Some(file.strip_suffix(EXTENSION)?.into())).collect();
        names.into_iter().collect()
    }

    /// The route of this name.
    pub fn load(&self, name: &str) -> Result<Route, ShelfError> {
        Ok(read_route(&self.existing(name)?)?)
    }

    /// Everything. A file that cannot be read is a fault, and does not hide the others.
    pub fn read(&self) -> Stored {
        let (_lock, mut faults) = match self.lock() {
            Ok(lock) => (lock, vec![]),
            Err(fault) => (None, vec![fault]),
        };
        let places = self.read_places().inspect_err(|fault| faults.push(fault.clone())).unwrap_or_default();
        let collection = self.with_routes(&places, &mut faults);
        let adrift =
            collection.places().filter(|(_, place)| !place.spots.iter().any(|spot| collection.holds(spot)));
        faults.extend(adrift.map(|(name, place)| {
            let route = place.spots.last().map_or("", |spot| &spot.route);
            FileError::new(self.folder.join(PLACES), format!("`{name}` is on the route `{route}`, which is gone or has been replaced; put that back, or name the place again"))
        }));
        Stored { collection, faults }
    }

    /// Makes the change that `edit` makes, wholly or not at all. That gives a description of it, for people.
    pub fn edit(
        &self,
        edit: impl FnOnce(&mut Collection) -> Result<String, EditError>,
    ) -> Result<String, ShelfError> {
        fs::create_dir_all(&self.folder).map_err(|fault| {
            FileError::new(
                &self.folder,
                format!("cannot be written: {fault}; check the path, its permissions and the disk"),
            )
        })?;
        let (_lock, journal, mut faults) = (self.lock()?, Journal(&self.folder), vec![]);
        let before = self.with_routes(&self.read_places()?, &mut faults);
        let mut after = before.clone();
        let description = edit(&mut after).map_err(|fault| self.explain(fault, &before, &faults))?;

        let mut changes = vec![];
        for name in before.routes().chain(after.routes()).map(|(name, _)| name).collect::<BTreeSet<_>>() {
            let (old, new, file) =
                (before.route(name).ok(), after.route(name).ok(), format!("{name}{EXTENSION}"));
            if old.is_none() && OWN_NAMES.contains(&name) {
                return Err(ShelfError::Refused(format!(
                    "the node keeps its own routes as `{name}`; choose another name"
                )));
            }
            if old.is_none() && self.folder.join(&file).exists() {
                return Err(ShelfError::Refused(format!(
                    "there is a route `{name}` already; choose another name, or delete that one first"
                )));
            }
            if old != new {
                changes.push(Change {
                    before: journal.contents(&file)?,
                    after: new.map(|route| Contents(route.to_bytes())),
                    file,
                });
            }
        }
        if !before.places().eq(after.places()) {
            let text = places::to_text(Path::new(PLACES), &after, false)?;
            // What could not be read back must not be written.
            places::read(&Document::new(PLACES, &text)?)?;
            changes.push(Change {
                file: PLACES.into(),
                before: journal.contents(PLACES)?,
                after: Some(Contents(text.into())),
            });
        }
        if !changes.is_empty() {
            journal.commit(&description, changes)?;
        }
        Ok(description)
    }

    /// Takes back the last edit that has not been taken back.
    pub fn undo(&self) -> Result<String, ShelfError> {
        let _lock = self.lock()?;
        Ok(format!("undone: {}", Journal(&self.folder).undo()?))
    }

    /// Saves under one of [`OWN_NAMES`]. That is no edit, and cannot be undone.
    pub fn keep(&self, name: &str, route: &Route) -> Result<(), ShelfError> {
        Ok(write_atomically(&self.path(name)?, route.to_bytes())?)
    }

    /// The file of the route of this name, whether or not there is one.
    pub fn path(&self, name: &str) -> Result<PathBuf, ShelfError> {
        check_name("route", name).map_err(|fault| ShelfError::Refused(fault.to_string()))?;
        Ok(self.folder.join(format!("{name}{EXTENSION}")))
    }

    fn existing(&self, name: &str) -> Result<PathBuf, ShelfError> {
        let path = self.path(name)?;
        if path.exists() { Ok(path) } else { Err(self.unknown_route(name)) }
    }

    fn unknown_route(&self, name: &str) -> ShelfError {
        ShelfError::Refused(unknown_name(
            "route",
            name,
            &self.names().iter().map(String::as_str).collect::<Vec<_>>(),
        ))
    }

    /// Keeps other processes out until it is dropped, and finishes what one that died had begun.
    fn lock(&self) -> Result<Option<File>, FileError> {
        let Ok(folder) = File::open(&self.folder) else { return Ok(None) };
        // Some file systems have no locks. Each edit is still whole there.
        folder.lock().ok();
        Journal(&self.folder).recover()?;
        Ok(Some(folder))
    }

    fn read_places(&self) -> Result<Collection, FileError> {
        let path = self.folder.join(PLACES);
        if path.exists() { places::read(&Document::read(&path)?) } else { Ok(Collection::default()) }
    }

    fn with_routes(&self, places: &Collection, faults: &mut Vec<FileError>) -> Collection {
        let read = |name: String| {
            let route = read_route(&self.folder.join(format!("{name}{EXTENSION}")))
                .map_err(|fault| faults.push(fault))
                .ok()?;
            Some((name, Arc::new(route)))
        };
        Collection::new(
            self.names().into_iter().filter_map(read).collect(),
            places.places().map(|(name, place)| (name.into(), place.clone())).collect(),
        )
    }

    /// Adds the nearest name to one that is not known, unless it is that of a file that cannot be read.
    fn explain(&self, fault: EditError, collection: &Collection, unreadable: &[FileError]) -> ShelfError {
        match fault {
            EditError::UnknownRoute(name) => match self.existing(&name) {
                Ok(path) => unreadable
                    .iter()
                    .find(|fault| fault.path == path)
                    .map_or(self.unknown_route(&name), |fault| fault.clone().into()),
                Err(fault) => fault,
            },
            EditError::UnknownPlace(name) => ShelfError::Refused(unknown_name(
                "place",
                &name,
                &collection.places().map(|(name, _)| name).collect::<Vec<_>>(),
            )),
            EditError::Refused(cause) => ShelfError::Refused(cause),
        }
    }
}

fn read_route(path: &Path) -> Result<Route, FileError> {
    Route::from_bytes(&read_bytes(path, MAX_ROUTE_BYTES as u64)?).map_err(|error| FileError::new(path, error))
}
