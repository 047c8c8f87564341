//! Board files, as docs/formats/camera.md describes them.

use std::collections::BTreeMap;
use std::path::Path;

use nalgebra::Vector2;
use nav_lib::setting;
use rufa_files::FileError;
use rufa_files::yaml::Document;
use serde::Deserialize;

use super::{Board, Square};
use crate::Dictionary;

const VERSION: u32 = 1;
/// The least and the most metres along a marker's side.
const SIZES: [f64; 2] = [0.001, 10.0];
const MOST_ROWS: f64 = 100.0;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BoardFile {
    #[serde(rename = "version")]
    _version: u32,
    marker_size: f64,
    grid: Option<Grid>,
    charuco: Option<Charuco>,
    markers: Option<Vec<Placed>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Grid {
    columns: u32,
    rows: u32,
    gap: f64,
    #[serde(default)]
    first_id: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Charuco {
    columns: u32,
    rows: u32,
    square_size: f64,
    #[serde(default)]
    first_id: u32,
    /// Before OpenCV 4.6 it was the bottom left square that was always black, not the top left.
    #[serde(default)]
    legacy: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Placed {
    id: u32,
    at: [f64; 2],
    size: Option<f64>,
}

impl Board {
    /// Reads and checks a board of this dictionary's markers.
    pub fn read(path: &Path, dictionary: &Dictionary) -> Result<Self, FileError> {
        Self::from_document(&Document::read(path)?, dictionary)
    }

    pub(crate) fn from_document(file: &Document, dictionary: &Dictionary) -> Result<Self, FileError> {
        file.version(VERSION)?;
        let BoardFile { marker_size: size, grid, charuco, markers, .. } = file.parse()?;
        let within = |key: &str, value: f64, [low, high]: [f64; 2]| {
            setting::within(key, value, low, high).map_err(|bad| file.error_at(key, bad))
        };
        within("marker_size", size, SIZES)?;
        // Row by row from the top left, as OpenCV numbers them.
        let lattice = |key: &str, columns: u32, rows: u32, pitch: f64| {
            within(&format!("{key}.columns"), columns.into(), [1.0, MOST_ROWS])?;
            within(&format!("{key}.rows"), rows.into(), [1.0, MOST_ROWS])?;
            Ok::<_, FileError>((0..rows * columns).map(move |index| {
                let (column, row) = (index % columns, index / columns);
                (column + row, Vector2::new(f64::from(column), -f64::from(row)) * pitch)
            }))
        };
        let numbered = |first: u32, centres: Vec<Vector2<f64>>| {
            let ids = (0..).map(move |index| first.saturating_add(index));
            ids.zip(centres.into_iter().map(|centre| Square { centre, size })).collect::<Vec<_>>()
        };
        let (key, squares, chequers) = match (grid, charuco, markers) {
            (Some(Grid { columns, rows, gap, first_id }), None, None) => {
                within("grid.gap", gap, [0.02 * size, 10.0])?;
                let centres = lattice("grid", columns, rows, size + gap)?.map(|(_, centre)| centre);
                ("grid", numbered(first_id, centres.collect()), vec![])
            }
            (None, Some(Charuco { columns, rows, square_size, first_id, legacy }), None) => {
                within("charuco.square_size", square_size, [1.04 * size, 20.0])?;
                let black = u32::from(legacy && rows % 2 == 0);
                let (black, white): (Vec<_>, Vec<_>) = lattice("charuco", columns, rows, square_size)?
                    .partition(|(steps, _)| steps % 2 == black);
                let chequers = black.into_iter().map(|(_, centre)| Square { centre, size: square_size });
                (
                    "charuco",
                    numbered(first_id, white.into_iter().map(|(_, centre)| centre).collect()),
                    chequers.collect(),
                )
            }
            (None, None, Some(markers)) => {
                let placed = |(index, Placed { id, at, size: own }): (usize, Placed)| {
                    let (size, key) = (own.unwrap_or(size), format!("markers.{index}"));
                    within(&format!("{key}.size"), size, SIZES)?;
                    at.iter().try_for_each(|&part| within(&format!("{key}.at"), part, [-100.0, 100.0]))?;
                    Ok((id, Square { centre: at.into(), size }))
                };
                (
                    "markers",
                    markers.into_iter().enumerate().map(placed).collect::<Result<_, FileError>>()?,
                    vec![],
                )
            }
            _ => {
                return Err(FileError::new(
                    file.path(),
                    "a board has one layout; give `grid`, `charuco` or `markers`",
                ));
            }
        };
        Self::new(squares, chequers, dictionary).map_err(|fault| file.error_at(key, fault))
    }

    fn new(
        listed: Vec<(u32, Square)>,
        mut chequers: Vec<Square>,
        dictionary: &Dictionary,
    ) -> Result<Self, String> {
        let mut squares = BTreeMap::<u32, Square>::new();
        for (id, square) in listed {
            if id >= dictionary.count() {
                let last = dictionary.count() - 1;
                return Err(format!(
                    "the dictionary has no marker {id}; use ids up to {last}, or a larger dictionary"
                ));
            }
            let overlaps = |(_, other): &(&u32, &Square)| {
                2.0 * (other.centre - square.centre).amax() < other.size + square.size
            };
            if let Some((other, _)) = squares.iter().find(overlaps) {
                return Err(format!(
                    "markers {other} and {id} overlap; give their centres and sizes in metres"
                ));
            }
            if squares.insert(id, square).is_some() {
                return Err(format!("marker {id} is there twice; give each its own id"));
            }
        }
        if squares.is_empty() {
            return Err("the board has no marker; add some".into());
        }
        let all = || squares.values().chain(&chequers);
        let low = all().fold(Vector2::repeat(f64::MAX), |low, square| {
            low.inf(&square.centre.add_scalar(-square.size / 2.0))
        });
        let high = all().fold(Vector2::repeat(f64::MIN), |high, square| {
            high.sup(&square.centre.add_scalar(square.size / 2.0))
        });
        squares.values_mut().chain(&mut chequers).for_each(|square| square.centre -= (low + high) / 2.0);
        Ok(Self { squares, extent: high - low, chequers })
    }
}
