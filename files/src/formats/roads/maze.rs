//! Micromouse mazes, drawn in text. Each cell is a landmark, numbered row by row from the south-west.

use std::f64::consts::FRAC_PI_2;
use std::path::Path;

use crate::FileError;
use nav_lib::geometry::Point;
use nav_lib::situational::{Closures, Map, MapError, Search, Way};

use super::{MAZE_CELL, MapFile};

const POSTS: [char; 2] = ['o', '+'];
/// A cell's width in the text, with one of its walls.
const PITCH: usize = 4;
const MOST_CELLS_A_SIDE: usize = 256;

fn is_top_wall(line: &str) -> bool {
    line.trim_start().strip_prefix(POSTS).is_some_and(|rest| rest.starts_with("--"))
}

/// The lines of the drawing, with their numbers. A title or comments may stand above it.
fn drawing(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines()).skip_while(|(_, line)| !is_top_wall(line));
    lines
        .map(|(number, line)| (number, line.trim()))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

pub(super) fn is_maze(text: &str) -> bool {
    drawing(text).next().is_some()
}

pub(super) fn parse(path: &Path, text: &str) -> Result<MapFile, FileError> {
    let lines: Vec<(usize, &str)> = drawing(text).take(2 * MOST_CELLS_A_SIDE + 2).collect();
    let (first, top) = lines.first().copied().unwrap_or_default();
    let (columns, rows) = (top.len() / PITCH, lines.len() / 2);
    if columns.max(rows) > MOST_CELLS_A_SIDE {
        return Err(FileError::at(
            path,
            first,
            format!("the maze has over {MOST_CELLS_A_SIDE} cells a side; split it"),
        ));
    }
    for (index, &(number, line)) in lines.iter().enumerate() {
        check_line(line, index.is_multiple_of(2), columns)
            .map_err(|message| FileError::at(path, number, message))?;
    }
    if lines.len().is_multiple_of(2) {
        let last = lines.last().map_or(first, |&(number, _)| number);
        return Err(FileError::at(path, last, "the maze has no bottom wall; the file may be cut short"));
    }
    let grid: Vec<&[u8]> = lines.iter().rev().map(|(_, line)| line.as_bytes()).collect();
    build(&grid, columns, rows).map_err(|error| FileError::new(path, error))
}

fn check_line(line: &str, has_posts: bool, columns: usize) -> Result<(), String> {
    let allowed = |at: usize| match (has_posts, at % PITCH) {
        (true, 0) => "o+",
        (true, _) => "- ",
        (false, 0) => "| ",
        (false, _) => "SG ",
    };
    let fits = |at: usize, letter: char| allowed(at).chars().any(|known| known.eq_ignore_ascii_case(&letter));
    if let Some((at, letter)) = line.chars().enumerate().find(|&(at, letter)| !fits(at, letter)) {
        return Err(format!(
            "`{letter}` does not belong in column {}; write one of `{}`",
            at + 1,
            allowed(at)
        ));
    }
    let width = PITCH * columns + 1;
    if line.len() != width {
        return Err(format!(
            "the line is {} characters long; make it {width}, with a wall at each end",
            line.len()
        ));
    }
    Ok(())
}

/// `grid` holds the lines from the bottom up.
fn build(grid: &[&[u8]], columns: usize, rows: usize) -> Result<MapFile, MapError> {
    let (mut map, mut start, mut goals) = (Map::default(), 0, vec![]);
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let (id, left) = ((row * columns + column) as u32, PITCH * column);
        map.add_landmark(id, Point::new(column as f64, row as f64) * MAZE_CELL)?;
        let (below, cell) =
            (&grid[2 * row][left..left + PITCH], grid[2 * row + 1][left..left + PITCH].to_ascii_uppercase());
        if column > 0 && cell[0] == b' ' {
            map.add_road(id - 1, id, Way::Wall)?;
        }
        if row > 0 && !below.contains(&b'-') {
            map.add_road(id - columns as u32, id, Way::Wall)?;
        }
        if cell.contains(&b'S') {
            start = id;
        }
        goals.extend(cell.contains(&b'G').then_some(id));
    }
    // The goal is an area, and any of its cells will do.
    let way = Search::default().nearest(&map, &Closures::default(), start, |id| goals.contains(&id));
    let goal = way.and_then(|way| way.last().copied()).or(goals.first().copied());
    Ok(MapFile { map, route: [start].into_iter().chain(goal).collect(), facing: FRAC_PI_2 })
}
