//! Works out how a table is laid out: its separator, its header and its decimal mark.

use std::path::Path;

use super::headings::{Place, find_columns};
use super::{Column, MAX_ROW_BYTES, Quantity, capture, units, values};
use crate::FileError;

/// In order of preference: a comma beside any of the first three is a decimal mark.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
/// How far down a header is looked for.
const PREAMBLE_LINES: usize = 200;
/// So many rows are looked at to tell which unnamed columns hold a sensor's readings.
const SAMPLE_ROWS: usize = 1000;
/// A row that begins with one of these is a faulty row, not a comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

#[derive(Debug)]
pub(super) struct Layout {
    separator: u8,
    /// The lines before the first row.
    skipped_lines: usize,
    /// Empty if there is none.
    pub header: Vec<String>,
    /// The row of units below the header, if there is one.
    units: Vec<String>,
    /// For each column asked for, its place in a row.
    pub places: Vec<Option<Place>>,
    pub width: usize,
    pub decimal_comma: bool,
}

impl Layout {
    pub fn find(path: &Path, text: &str, columns: &[Column]) -> Result<Self, FileError> {
        let mut layout = Self::from_preamble(path, text, columns)?;
        layout.read_units(text);
        // One number written 1.5 shows that 1,234 is not a decimal in this file.
        let has_point = layout.records(text).filter_map(|(_, cells)| cells).any(|cells| {
            let mut wanted = layout.places.iter().flatten().filter_map(|place| cells.get(place.index));
            wanted.any(|cell| cell.contains('.') && cell.parse::<f64>().is_ok())
        });
        layout.decimal_comma = !has_point;
        Ok(layout)
    }

    /// For rows that begin at once, and whose cells are parted by tabs.
    pub fn of_tabs(places: Vec<Option<Place>>) -> Self {
        Self { width: places.len(), places, ..Self::bare(b'\t', 0) }
    }

    fn bare(separator: u8, skipped_lines: usize) -> Self {
        let (header, units, places) = (vec![], vec![], vec![]);
        Self { separator, skipped_lines, header, units, places, width: 0, decimal_comma: false }
    }

    /// Takes in a row of units below the header, which may be a comment.
    fn read_units(&mut self, text: &str) {
        let mut below = text.lines().skip(self.skipped_lines).filter(|line| !line.trim().is_empty());
        let line = below.next().filter(|_| !self.header.is_empty()).unwrap_or_default();
        let cells = split(line.trim_start_matches(['#', '%', ' ']), self.separator);
        let is_unit = |cell: &&String| {
            units::is_unit(cell)
                || (cell.starts_with(['(', '[']) && !cell.contains(|letter: char| letter.is_ascii_digit()))
        };
        let wanted = self.places.iter().flatten().filter_map(|place| cells.get(place.index));
        let wanted: Vec<&String> = wanted.filter(|cell| !["", "-"].contains(&cell.as_str())).collect();
        if wanted.is_empty() || !wanted.iter().all(is_unit) {
            return;
        }
        for place in self.places.iter_mut().flatten() {
            if let Some(unit) = cells.get(place.index).filter(is_unit) {
                place.unit = unit.clone();
            }
        }
        self.units = cells;
    }

    fn from_preamble(path: &Path, text: &str, columns: &[Column]) -> Result<Self, FileError> {
        let required = columns.iter().filter(|column| column.required).count();
        let names =
            columns.iter().filter(|column| column.required).map(Column::name).collect::<Vec<_>>().join(", ");
        // The last line that looked like a header but lacked a column, and that column.
        let mut near_miss: Option<(usize, &str, usize)> = None;
        // A header in a comment, as numpy writes it, counts only if no plain one follows.
        let mut commented = None;
        let mut last_title = None;

        for (index, line) in text.lines().enumerate().take(PREAMBLE_LINES) {
            let comment = is_comment(line);
            let line = line.trim_start_matches(['#', '%', '/', ' ']);
            for separator in SEPARATORS {
                let header = split(line, separator);
                // Were a whole header taken for one heading, it would end in a column's name.
                if header.len() == 1 && line.contains([',', ';', '\t', '|']) {
                    continue;
                }
                let places = match find_columns(&header, columns) {
                    Ok(places) => places,
                    Err(fault) if !comment && separator != b' ' => {
                        return Err(FileError::at(path, index + 1, fault));
                    }
                    Err(_) => continue,
                };
                let found = places.iter().flatten().count();
                let missing =
                    columns.iter().zip(&places).find(|(column, place)| column.required && place.is_none());
                // Words in a title are parted by spaces too, so there the rows must agree.
                let spaced_title = separator == b' ' && !next_row_is_as_wide(text, index + 1, header.len());
                match missing {
                    _ if spaced_title => {}
                    None => {
                        let layout =
                            Self { width: header.len(), header, places, ..Self::bare(separator, index + 1) };
                        if !comment {
                            return Ok(layout);
                        }
                        commented = Some(layout);
                        break;
                    }
                    Some((column, _)) if !comment && found > near_miss.map_or(0, |(_, _, found)| found) => {
                        near_miss = Some((index + 1, column.name(), found));
                    }
                    Some(_) => {}
                }
            }
            if comment {
                // `rostopic` marks its header as a comment.
                last_title = if line.contains(",field.") { Some((index + 1, line)) } else { last_title };
                continue;
            }
            let Some((separator, width)) = as_first_row(line, required) else {
                last_title = if line.trim().is_empty() { last_title } else { Some((index + 1, line)) };
                continue;
            };
            if let Some(layout) = commented {
                return Ok(layout);
            }
            if near_miss.is_some() {
                break;
            }
            // Headings that are not ours may be in another order, so they are not passed over.
            if let Some((line, title)) =
                last_title.filter(|(_, title)| split(title, separator).len() == width)
            {
                let has_number =
                    split(title, separator).iter().any(|cell| values::number(cell, true).is_ok());
                let message = match has_number {
                    true => format!(
                        "the row \"{title:.60}\" is not all numbers; correct it, or name the columns {names}"
                    ),
                    false => format!("the headings \"{title:.60}\" are not known; name the columns {names}"),
                };
                return Err(FileError::at(path, line, message));
            }
            let layout = Self { width, ..Self::bare(separator, index) };
            let first = match (required..=columns.len()).contains(&width) {
                true => Some(0),
                false if columns.iter().all(|column| column.quantity == Quantity::Field) => {
                    let rows = layout.records(text).filter_map(|(_, cells)| cells).take(SAMPLE_ROWS);
                    capture::readings_among(&rows.collect::<Vec<_>>(), width, columns.len())
                }
                false => None,
            };
            let Some(first) = first else {
                let message = format!("{width} columns with no names; add a header line that has {names}");
                return Err(FileError::at(path, index + 1, message));
            };
            let place = |index| (index < width).then(|| Place { index, ..Place::default() });
            return Ok(Self { places: (first..first + columns.len()).map(place).collect(), ..layout });
        }
        match (commented, near_miss) {
            (Some(layout), _) => Ok(layout),
            (None, Some((line, missing, _))) => {
                Err(FileError::at(path, line, format!("no column `{missing}`; the header needs {names}")))
            }
            (None, None) => Err(FileError::new(path, format!("no rows found; it needs the columns {names}"))),
        }
    }

    /// Each row's line number and cells, without comments, empty rows and repeats of the header.
    /// A row whose quotation is never closed has no cells.
    pub fn records<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (usize, Option<Vec<String>>)> + 'a {
        let mut lines =
            text.lines().enumerate().skip(self.skipped_lines).filter(|(_, line)| !is_comment(line));
        std::iter::from_fn(move || {
            let (index, line) = lines.next()?;
            let mut record = line.to_owned();
            let mut quoted = ends_inside_quotes(line, self.separator, false);
            while quoted {
                // With its quote never closed, the rest of the file must not vanish into one cell.
                let Some((_, more)) = lines.next().filter(|_| record.len() <= MAX_ROW_BYTES) else {
                    return Some((index + 1, None));
                };
                quoted = ends_inside_quotes(more, self.separator, true);
                record.extend(["\n", more]);
            }
            Some((index + 1, Some(split(&record, self.separator))))
        })
        .filter(|(_, cells)| {
            cells
                .as_ref()
                .is_none_or(|cells| !cells.is_empty() && *cells != self.header && *cells != self.units)
        })
    }
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start().trim_start_matches('"');
    let is_error = SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error));
    (line.starts_with(['#', '%']) && !is_error) || line.starts_with("//")
}

fn ends_inside_quotes(line: &str, separator: u8, mut quoted: bool) -> bool {
    // A quote opens a cell only at its start; elsewhere it is a mark for inches.
    let mut may_open = !quoted;
    for byte in line.bytes() {
        match byte {
            b'"' if quoted => (quoted, may_open) = (false, true),
            b'"' if may_open => quoted = true,
            _ => may_open = byte == separator,
        }
    }
    quoted
}

/// A record's trimmed cells, without the empty ones at its end.
fn split(record: &str, separator: u8) -> Vec<String> {
    let clean = |cell: &str| cell.trim().trim_matches('"').trim().to_owned();
    let mut cells: Vec<String> = match separator {
        b' ' => record.split_whitespace().map(clean).collect(),
        _ if !record.contains('"') => record.split(char::from(separator)).map(clean).collect(),
        _ => {
            let mut reader = csv::ReaderBuilder::new();
            reader.delimiter(separator).has_headers(false).buffer_capacity(256);
            let first = reader.from_reader(record.as_bytes()).into_records().next();
            first.and_then(Result::ok).map_or(vec![], |cells| cells.iter().map(clean).collect())
        }
    };
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

fn next_row_is_as_wide(text: &str, from_line: usize, width: usize) -> bool {
    let mut rows = text.lines().skip(from_line).filter(|line| !is_comment(line) && !line.trim().is_empty());
    rows.next().is_none_or(|row| split(row, b' ').len() == width && !row.contains(';'))
}

/// The separator and width of `line`, if it begins with a number as rows of data do.
pub(super) fn as_first_row(line: &str, required: usize) -> Option<(u8, usize)> {
    SEPARATORS.into_iter().find_map(|separator| {
        let cells = split(line, separator);
        let numbers = cells.iter().take_while(|cell| values::number(cell, true).is_ok()).count();
        let is_row = numbers >= if separator == b' ' { required.max(1) } else { 1 };
        (is_row && cells.len() >= required.min(2)).then_some((separator, cells.len()))
    })
}
