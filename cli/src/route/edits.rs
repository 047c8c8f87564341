//! `rufa route` and `rufa place`: the commands that list and change a route folder.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use nav_lib::ant::Settings;
use nav_lib::ant::places::Network;
use nav_lib::geometry::path_length;
use rufa_files::shelf::{OWN_NAMES, Shelf, Stored};
use rufa_files::write_atomically;
use rufa_files::yaml::Document;
use serde_json::json;

use crate::output::{Outcome, Output};

#[derive(clap::Args)]
pub struct Folder {
    /// The forager's `route_folder` [default: ~/.ros/rufa/routes]. A running node takes up each change.
    #[arg(long, value_name = "FOLDER")]
    folder: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
pub enum RouteEdit {
    /// List the saved routes, and which of them are joined.
    #[command(after_help = "Example:\n  rufa route list --folder out/page")]
    List(Folder),
    /// Give a route another name.
    #[command(after_help = "Example:\n  rufa route rename unsaved shed")]
    Rename {
        name: String,
        new_name: String,
        #[command(flatten)]
        folder: Folder,
    },
    /// Cut the ends off a route.
    #[command(after_help = "Example:\n  rufa route trim shed --end 1.5")]
    Trim {
        name: String,
        /// How much to cut off its start.
        #[arg(long, default_value_t = 0.0, value_name = "M", allow_negative_numbers = true)]
        start: f64,
        /// How much to cut off its end.
        #[arg(long, default_value_t = 0.0, value_name = "M", allow_negative_numbers = true)]
        end: f64,
        #[command(flatten)]
        folder: Folder,
    },
    /// Put another saved route in place of the part of a route that it goes over.
    #[command(after_help = "Example:\n  rufa route splice shed round-the-new-shelf")]
    Splice {
        name: String,
        /// It begins and ends on that route. It stays, until you delete it.
        part: String,
        #[command(flatten)]
        folder: Folder,
    },
    /// Delete a route, and the places that are on no other.
    #[command(after_help = "Example:\n  rufa route delete shed")]
    Delete {
        name: String,
        #[command(flatten)]
        folder: Folder,
    },
    /// Write routes and their places into one file, for another robot or as a backup.
    #[command(after_help = "Example:\n  rufa route bundle --output workshop.yaml")]
    Bundle {
        /// The routes [default: all].
        names: Vec<String>,
        /// The file to write.
        #[arg(long, value_name = "FILE.yaml")]
        output: PathBuf,
        #[command(flatten)]
        folder: Folder,
    },
    /// Add the routes and places of a bundle.
    #[command(after_help = "Example:\n  rufa route import workshop.yaml")]
    Import {
        bundle: PathBuf,
        #[command(flatten)]
        folder: Folder,
    },
    /// Take back the last save or edit, of routes or of places.
    #[command(after_help = "Example:\n  rufa route undo --folder out/page")]
    Undo(Folder),
}

#[derive(clap::Subcommand)]
pub enum PlaceCommand {
    /// List the named places.
    #[command(after_help = "Example:\n  rufa place list --folder out/page")]
    List(Folder),
    /// Give the length of the shortest taught way between two places. The status is 1 if there is none.
    #[command(after_help = "Example:\n  rufa place distance store lathe")]
    Distance {
        from: String,
        to: String,
        #[command(flatten)]
        folder: Folder,
    },
    /// Give a place another name.
    #[command(after_help = "Example:\n  rufa place rename lathe 'old lathe'")]
    Rename {
        name: String,
        new_name: String,
        #[command(flatten)]
        folder: Folder,
    },
    /// Forget a place. Its routes stay.
    #[command(after_help = "Example:\n  rufa place delete lathe")]
    Delete {
        name: String,
        #[command(flatten)]
        folder: Folder,
    },
}

impl RouteEdit {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let message = match self {
            Self::List(folder) => return list_routes(&folder.read()?, output),
            Self::Rename { name, new_name, folder } => folder.existing()?.rename_route(&name, &new_name)?,
            Self::Trim { name, start, end, folder } => folder.existing()?.trim_route(&name, [start, end])?,
            Self::Splice { name, part, folder } => folder.existing()?.splice_route(&name, &part)?,
            Self::Delete { name, folder } => folder.existing()?.delete_route(&name)?,
            Self::Bundle { names, output, folder } => {
                let (bundle, message) = folder.existing()?.export(&names)?;
                write_atomically(&output, bundle).map(|()| format!("{message} to {}", output.display()))?
            }
            Self::Import { bundle, folder } => folder.shelf().import(&Document::read(&bundle)?)?,
            Self::Undo(folder) => folder.existing()?.undo()?,
        };
        output.print(&json!({"message": message}), &message)
    }
}

impl PlaceCommand {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let message = match self {
            Self::List(folder) => return list_places(&folder.read()?, output),
            Self::Distance { from, to, folder } => return distance([&from, &to], &folder.read()?, output),
            Self::Rename { name, new_name, folder } => folder.existing()?.rename_place(&name, &new_name)?,
            Self::Delete { name, folder } => folder.existing()?.delete_place(&name)?,
        };
        output.print(&json!({"message": message}), &message)
    }
}

impl Folder {
    fn shelf(&self) -> Shelf {
        self.folder.as_ref().map_or_else(|| Shelf::of_namespace(""), Shelf::new)
    }

    fn existing(&self) -> Result<Shelf> {
        let shelf = self.shelf();
        ensure!(
            shelf.folder().is_dir(),
            "there is no folder {}; name the forager's `route_folder` with --folder",
            shelf.folder().display()
        );
        Ok(shelf)
    }

    fn read(&self) -> Result<Stored> {
        let stored = self.existing()?.read();
        crate::warnings::warn(&stored.faults);
        Ok(stored)
    }
}

fn network(stored: &Stored) -> Network {
    Network::new(&stored.collection.clone().without(&OWN_NAMES), &Settings::default())
}

fn list_routes(stored: &Stored, output: &Output) -> Result<Outcome> {
    let (sketch, mut routes, mut text) = (network(stored).sketch(), vec![], String::new());
    for (name, route) in stored.collection.routes() {
        let (length, sketched) =
            (path_length(route.path()), sketch.routes.iter().find(|sketched| sketched.name == name));
        let weak: Vec<String> = sketched
            .iter()
            .flat_map(|sketched| &sketched.weak_stretches)
            .map(|(stretch, _)| stretch.to_string())
            .collect();
        let group = sketched.map(|sketched| sketched.group + 1);
        let joined = group.map_or("in no network".into(), |group| format!("in network {group}"));
        text += &format!(
            "{name}: {length:.1} m, {joined}{}\n",
            if route.is_one_way() { ", one way" } else { "" }
        );
        text.extend(weak.iter().map(|remedy| format!("  weak: {remedy}\n")));
        routes.push(json!({"name": name, "length": length, "network": group, "one_way": route.is_one_way(), "weak_stretches": weak}));
    }
    output.print(&json!({"routes": routes}), if routes.is_empty() { "There are no routes." } else { &text })
}

fn list_places(stored: &Stored, output: &Output) -> Result<Outcome> {
    let (mut places, mut text) = (vec![], String::new());
    for (name, place) in stored.collection.places() {
        let on: Vec<String> =
            place.spots.iter().map(|spot| format!("{:.1} m along {}", spot.along, spot.route)).collect();
        text += &format!("{name}: {}{}\n", if place.is_dock() { "a dock, " } else { "" }, on.join("; "));
        let spots: Vec<_> =
            place.spots.iter().map(|spot| json!({"route": spot.route, "along": spot.along})).collect();
        places.push(json!({"name": name, "dock": place.is_dock(), "spots": spots}));
    }
    output.print(&json!({"places": places}), if places.is_empty() { "There are no places." } else { &text })
}

fn distance([from, to]: [&str; 2], stored: &Stored, output: &Output) -> Result<Outcome> {
    let network = network(stored);
    let known: Vec<&str> = network.place_names().collect();
    for name in [from, to] {
        ensure!(known.contains(&name), rufa_files::unknown_name("place", name, &known));
    }
    let metres = network.distance(from, to);
    let text = metres.map_or("No taught way leads there; teach a route that joins them.".into(), |metres| {
        format!("{metres:.1} m")
    });
    output.print(&json!({"distance": metres}), &text)?;
    Ok(if metres.is_some() { Outcome::Done } else { Outcome::MissionFailed })
}
