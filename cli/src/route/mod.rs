//! `rufa route`: looks into routes, edits them and exports them.

mod edits;
mod export;

use std::path::Path;

use anyhow::{Context as _, Result};
use nav_lib::ant::{MAX_ROUTE_BYTES, Route};
use rufa_files::{FileError, decode_text, read_bytes};

use crate::output::{Outcome, Output};
pub use edits::PlaceCommand;
use export::Export;

#[derive(clap::Subcommand)]
pub enum RouteCommand {
    /// Explain a route, or say why it is refused.
    #[command(after_help = "Examples:\n  rufa route show yard.route\n  rufa route show 52011e00010a3c…")]
    Show {
        /// A route file, a text file of hex, or the hex itself.
        route: String,
    },
    /// Write a route's path for Nav2: as a route graph, or as a nav_msgs/Path.
    Export(Export),
    #[command(flatten)]
    Edit(edits::RouteEdit),
}

impl RouteCommand {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        match self {
            Self::Show { route } => read(&route).and_then(|route| output.print(&route, &route.to_string())),
            Self::Export(export) => export.run(output),
            Self::Edit(edit) => edit.run(output),
        }
    }
}

/// `route` names a file, or is the hex itself.
fn read(route: &str) -> Result<Route> {
    let path = Path::new(route);
    if !path.exists() && hex_digits(route).is_some() {
        return Route::from_bytes(&from_hex(route)).context("the route is refused");
    }
    // Hex in UTF-16, with a space after each byte, takes six times the room.
    let bytes = read_bytes(path, 8 * MAX_ROUTE_BYTES as u64)?;
    let as_hex = decode_text(path, &bytes).ok().filter(|text| hex_digits(text).is_some());
    Ok(Route::from_bytes(&as_hex.map_or(bytes, |text| from_hex(&text)))
        .map_err(|error| FileError::new(path, error))?)
}

/// The digits of `text`, if it holds nothing else but spaces and quotes.
fn hex_digits(text: &str) -> Option<String> {
    let digits: String =
        text.chars().filter(|character| !character.is_whitespace() && *character != '"').collect();
    digits.chars().all(|digit| digit.is_ascii_hexdigit()).then_some(digits)
}

/// Half a byte at the end is dropped, and the route is then found to be cut off.
fn from_hex(text: &str) -> Vec<u8> {
    let digits = hex_digits(text).unwrap_or_default();
    hex::decode(&digits[..digits.len() / 2 * 2]).unwrap_or_default()
}
