//! What a serial monitor adds to a log, and what it cuts from it.

use super::layout::{Layout, as_first_row};
use super::values;

/// Takes off the time of day that a monitor puts before each line: `12:00:01.250 -> ` or `[12:00:01] `.
pub(super) fn without_monitor_times(text: &str) -> String {
    fn bare(line: &str) -> &str {
        let parted = line.strip_prefix('[').map_or(line.split_once("->"), |rest| rest.split_once(']'));
        let is_time = |time: &str| {
            time.matches(':').count() >= 2
                && time.chars().all(|letter| letter.is_ascii_digit() || ":.,- ".contains(letter))
        };
        parted
            .filter(|(time, _)| is_time(time))
            .map_or(line, |(_, rest)| rest.strip_prefix(' ').unwrap_or(rest))
    }
    text.split_inclusive('\n').map(bare).collect()
}

/// Empties the first line if the capture began in the midst of it, and gives its number.
pub(super) fn drop_cut_start(text: &mut String) -> Option<usize> {
    let mut lines = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty());
    let width = |line: &str| as_first_row(line, 1).map(|(_, width)| width);
    let (index, first) = lines.find(|(_, line)| width(line.trim_start_matches([',', ';'])).is_some())?;
    let [second, third] = [lines.next()?, lines.next()?].map(|(_, line)| width(line));
    let is_cut = second == third && width(first) < second;
    let start = first.as_ptr().addr() - text.as_ptr().addr();
    let range = start..start + first.len();
    is_cut.then(|| text.replace_range(range, "")).map(|()| index + 1)
}

/// The lines that hold no reading: a last one that is cut off, and what a board prints when it starts again.
pub(super) fn stray_lines(text: &str, layout: &Layout) -> Vec<usize> {
    let unfinished = (!text.ends_with('\n')).then(|| text.lines().count());
    let is_stray = |line: usize, cells: &[String]| {
        let is_number = |cell: &String| values::number(cell, true).is_ok();
        let is_words =
            |cell: &String| cell.parse::<f64>().is_err() && !cell.starts_with('#') && !is_number(cell);
        let mut wanted = layout.places.iter().flatten().map(|place| cells.get(place.index));
        cells.iter().all(is_words)
            || (Some(line) == unfinished && !wanted.all(|cell| cell.is_some_and(is_number)))
    };
    layout.records(text).filter_map(|(line, cells)| is_stray(line, &cells?).then_some(line)).collect()
}

/// Where `count` readings stand in rows that have no header, if the other columns are plainly something else:
/// a time or a message's header before them, and constants after.
pub(super) fn readings_among(rows: &[Vec<String>], width: usize, count: usize) -> Option<usize> {
    let column = |index: usize| -> Option<Vec<f64>> {
        rows.iter()
            .filter(|row| row.len() == width)
            .map(|row| values::number(&row[index], true).ok())
            .collect()
    };
    let all_pairs = |index: usize, test: fn(f64, f64) -> bool| {
        column(index).is_some_and(|numbers| numbers.windows(2).all(|pair| test(pair[0], pair[1])))
    };
    let after_text = (0..width).rfind(|&index| column(index).is_none()).map_or(0, |index| index + 1);
    let first = (after_text..width).find(|&index| !all_pairs(index, |a, b| a <= b))?;
    (first + count <= width && (first + count..width).all(|index| all_pairs(index, |a, b| a == b)))
        .then_some(first)
}
