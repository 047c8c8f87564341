//! Finds the wanted columns among a header's headings.

use std::cmp::Reverse;

use super::units::{is_unit, squeezed};
use super::{Column, Quantity};

/// Columns beyond so many are not looked at.
const MOST_COLUMNS: usize = 1000;

/// Where a wanted column stands in a row, and the unit that the file names for it.
#[derive(Debug, Clone, Default)]
pub(super) struct Place {
    pub index: usize,
    pub unit: String,
}

/// How well a heading names a column. The least is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    has_wrong_unit: bool,
    /// The length of the name in which a longer heading ends; `None` for the whole heading.
    ending: Option<Reverse<usize>>,
}

/// Where each of `columns` stands in `header`.
pub(super) fn find_columns(header: &[String], columns: &[Column]) -> Result<Vec<Option<Place>>, String> {
    // `rostopic echo -p` begins each heading with `field.`, and gives times in nanoseconds.
    let is_rostopic = header.iter().any(|heading| heading.starts_with("field.header."));
    let place = |column: &Column| {
        let ranked = |(index, heading): (usize, &String)| {
            let (rank, unit) = rank(heading, column)?;
            let unit = if is_rostopic && column.quantity == Quantity::Time { "ns" } else { unit };
            Some((rank, Place { index, unit: unit.into() }))
        };
        let mut found: Vec<(Rank, Place)> =
            header.iter().enumerate().take(MOST_COLUMNS).filter_map(ranked).collect();
        found.sort_by_key(|(rank, _)| *rank);
        match &found[..] {
            [(best, one), (second, other), ..] if best == second => Err(format!(
                "column `{}` is there twice, as `{:.40}` and `{:.40}`; remove or rename one",
                column.name(),
                header[one.index],
                header[other.index]
            )),
            _ => Ok(found.into_iter().next().map(|(_, place)| place)),
        }
    };
    columns.iter().map(place).collect()
}

/// The best reading of `heading` as the column's name and a unit, which may be empty.
fn rank<'a>(heading: &'a str, column: &Column) -> Option<(Rank, &'a str)> {
    // No name is nearly so long, and the search below is quadratic.
    let heading = Some(heading).filter(|heading| heading.len() <= 200 && heading.parse::<f64>().is_err())?;
    let with_units =
        heading.match_indices(['(', '[', '_', ' ', '/', ',']).map(|(at, _)| heading.split_at(at));
    let with_units = with_units.filter(|(_, unit)| is_unit(unit) || unit.starts_with(['(', '[']));
    let readings = [(heading, "")].into_iter().chain(with_units).filter_map(|(name, unit)| {
        let plain = squeezed(name);
        let is_whole = column.names.iter().any(|known| letters(known).eq(plain.chars()));
        let ending = if is_whole { None } else { Some(Reverse(ending(name, column)?)) };
        Some((Rank { has_wrong_unit: column.quantity.size_of(unit).is_err(), ending }, unit))
    });
    readings.min_by_key(|(rank, _)| *rank)
}

/// The length of the longest of the column's names in which `heading` ends, as the path of a message's field
/// does: `/imu/mag/magnetic_field/x`. A name of one word says too little: an accelerometer has an `x` too.
fn ending(heading: &str, column: &Column) -> Option<usize> {
    let tails: Vec<String> =
        heading.match_indices(['.', '/', '_', ' ']).map(|(at, _)| squeezed(&heading[at..])).collect();
    let names = column.names.iter().filter(|name| column.required && name.contains(['.', '_']));
    let endings = names.filter(|name| tails.iter().any(|tail| letters(name).eq(tail.chars())));
    endings.map(|name| letters(name).count()).max()
}

/// A column's name, as [`squeezed`] would leave it.
fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(char::is_ascii_alphanumeric)
}
