//! Saved routes: one file each, which holds the route's packets.

use std::path::PathBuf;

use anyhow::{Context as _, Result, bail, ensure};
use nav_lib::ant::{MAX_ROUTE_BYTES, Route};
use rufa_files::{FileError, read_bytes, unknown_name, write_atomically};

const EXTENSION: &str = "route";
/// The node writes over these by itself, so no user's route may take them.
const OWN_NAMES: [&str; 3] = ["found", "heard", "unsaved"];

pub(super) struct Shelf {
    folder: PathBuf,
}

impl Shelf {
    /// With no `folder`, each namespace gets its own under ROS's home.
    pub fn new(folder: &str, namespace: &str) -> Self {
        if !folder.is_empty() {
            return Self { folder: folder.into() };
        }
        let ros_home = crate::ros::home().unwrap_or(".ros".into());
        Self { folder: ros_home.join("rufa/routes").join(namespace.trim_start_matches('/')) }
    }

    /// In alphabetical order.
    pub fn names(&self) -> Vec<String> {
        let files = std::fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let routes = files.filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        let mut names: Vec<String> =
            routes.filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned())).collect();
        names.sort();
        names
    }

    pub fn load(&self, name: &str) -> Result<Route> {
        let path = self.existing(name)?;
        Ok(Route::from_bytes(&read_bytes(&path, MAX_ROUTE_BYTES as u64)?)
            .map_err(|error| FileError::new(&path, error))?)
    }

    /// Gives the file's path. It never writes over a route.
    pub fn save(&self, name: &str, route: &Route) -> Result<PathBuf> {
        let path = self.path(name)?;
        ensure!(!OWN_NAMES.contains(&name), "the node keeps its own routes as `{name}`; choose another name");
        ensure!(
            !path.exists(),
            "there is a route `{name}` already; choose another name, or delete that one first"
        );
        self.replace(name, route)
    }

    /// As [`Shelf::save`], over any route of that name.
    pub fn replace(&self, name: &str, route: &Route) -> Result<PathBuf> {
        let path = self.path(name)?;
        write_atomically(&path, route.to_bytes())?;
        Ok(path)
    }

    /// Saves under one of the node's own names. A full disk must not stop the robot.
    pub fn keep(&self, name: &str, route: &Route) {
        if let Err(error) = self.replace(name, route) {
            tracing::warn!("the route is not saved: {error:#}");
        }
    }

    pub fn delete(&self, name: &str) -> Result<()> {
        let path = self.existing(name)?;
        std::fs::remove_file(&path).with_context(|| format!("{} cannot be deleted", path.display()))
    }

    fn existing(&self, name: &str) -> Result<PathBuf> {
        let (path, names) = (self.path(name)?, self.names());
        if !path.exists() {
            bail!(unknown_name("route", name, &names.iter().map(String::as_str).collect::<Vec<_>>()));
        }
        Ok(path)
    }

    fn path(&self, name: &str) -> Result<PathBuf> {
        let is_plain = name.chars().all(|character| character.is_alphanumeric() || " -_".contains(character));
        ensure!(
            is_plain && (1..=100).contains(&name.len()),
            "{name:.100?} cannot name a route; use up to 50 letters, digits, spaces, - and _"
        );
        Ok(self.folder.join(format!("{name}.{EXTENSION}")))
    }
}
