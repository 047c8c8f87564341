//! The one reader of tables, as programs, spreadsheets and people save them.
//!
//! Cells may be parted by commas, semicolons, tabs, bars or spaces. Titles above the header,
//! comment lines and empty rows are passed over. Columns are found by name, in any order and
//! letter case; a table with no header must have them in the order asked for. A unit in a
//! heading, or in a row below the header, is converted.
//!
//! ```
//! use rufa_files::table::{Column, Quantity, Table};
//!
//! let text = "Lap 3\n\nY (m);X (cm)\n0,5;125\n";
//! let columns = [&["x"], &["y"]].map(|names| Column::required(names).of(Quantity::Length));
//! let table = Table::parse("lap.csv", text, &columns)?;
//! assert_eq!(table.numbers::<2>()?, [[1.25, 0.5]]);
//! # Ok::<(), rufa_files::FileError>(())
//! ```

mod capture;
mod headings;
mod labelled;
mod layout;
mod units;
mod values;

use std::fmt;
use std::path::{Path, PathBuf};

use crate::{FileError, read_text};
use layout::Layout;
pub use units::Quantity;
pub use values::time_of_day;

/// The most lines in a table: five hours at 100 rows a second.
const MAX_LINES: usize = 2_000_000;
/// The most bytes in one row. Each cell costs far more memory than its separator does.
const MAX_ROW_BYTES: usize = 1 << 16;

/// A column that a reader wants.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    names: &'static [&'static str],
    required: bool,
    quantity: Quantity,
}

impl Column {
    /// A column that must be there, under one of these names. The first is used in messages.
    pub const fn required(names: &'static [&'static str]) -> Self {
        Self { names, required: true, quantity: Quantity::Plain }
    }

    /// A column that may be left out.
    pub const fn optional(names: &'static [&'static str]) -> Self {
        Self { names, required: false, quantity: Quantity::Plain }
    }

    /// The same column, as one that measures `quantity`.
    pub const fn of(self, quantity: Quantity) -> Self {
        Self { quantity, ..self }
    }

    fn name(&self) -> &'static str {
        self.names.first().copied().unwrap_or_default()
    }
}

/// A table whose columns have been found. Columns are then named by their index among those
/// that were asked for.
#[derive(Debug)]
pub struct Table {
    path: PathBuf,
    text: String,
    columns: Vec<Column>,
    layout: Layout,
    /// The size of each column's unit in SI units, where the file names one.
    units: Vec<Option<f64>>,
    /// The lines that are passed over, in order.
    strays: Vec<usize>,
}

impl Table {
    /// Reads the table at `path`.
    pub fn read(path: &Path, columns: &[Column]) -> Result<Self, FileError> {
        Self::parse(path, read_text(path)?, columns)
    }

    /// Takes text that is already at hand; `path` names it in errors.
    pub fn parse(
        path: impl AsRef<Path>,
        text: impl Into<String>,
        columns: &[Column],
    ) -> Result<Self, FileError> {
        let (path, text) = (path.as_ref(), text.into());
        check_size(path, &text)?;
        let layout = Layout::find(path, &text, columns)?;
        Self::new(path, text, columns, layout)
    }

    /// Reads a sensor's log: a table, or numbers with labels, which a serial monitor may have cut and stamped.
    pub fn read_log(path: &Path, columns: &[Column]) -> Result<Self, FileError> {
        Self::parse_log(path, &read_text(path)?, columns)
    }

    fn parse_log(path: &Path, text: &str, columns: &[Column]) -> Result<Self, FileError> {
        check_size(path, text)?;
        let mut text = capture::without_monitor_times(text);
        // A table's first column may have words and colons too: a date, or a topic's name.
        let is_header = |cells: &[String]| {
            !cells.is_empty() && cells.iter().all(|cell| values::number(cell, true).is_err())
        };
        let has_header = Layout::find(path, &text, columns).is_ok_and(|layout| is_header(&layout.header));
        if !has_header && labelled::has_labels(&text) {
            let log = labelled::tabulate(&text, columns).map_err(|fault| FileError::new(path, fault))?;
            return Self::new(path, log.text, columns, Layout::of_tabs(log.places));
        }
        let cut_start = if has_header { None } else { capture::drop_cut_start(&mut text) };
        let mut table = Self::parse(path, text, columns)?;
        table.strays = capture::stray_lines(&table.text, &table.layout);
        let count = table.strays.len() + cut_start.iter().len();
        if let Some(line) = cut_start.or(table.strays.first().copied()) {
            let others = if count > 1 { format!(", like {} more", count - 1) } else { String::new() };
            FileError::at(path, line, format!("this line is no whole reading, and is left out{others}"))
                .warn();
        }
        table.warn_if_unnamed();
        Ok(table)
    }

    fn new(path: &Path, text: String, columns: &[Column], layout: Layout) -> Result<Self, FileError> {
        let mut units = vec![];
        for (column, place) in columns.iter().zip(&layout.places) {
            let unit =
                place.as_ref().map_or("", |place| place.unit.trim_matches(['(', ')', '[', ']', '_', ' ']));
            let fault = |rest: String| {
                FileError::new(path, format!("column `{}` is in `{unit:.20}`{rest}", column.name()))
            };
            units.push(column.quantity.size_of(unit).map_err(|remedy| fault(format!("; {remedy}")))?);
            if !unit.is_empty()
                && !units::is_unit(unit)
                && ![Quantity::Plain, Quantity::Field].contains(&column.quantity)
            {
                fault(format!(
                    ", which is no unit that rufa knows, so it is taken as {}",
                    column.quantity.si_unit()
                ))
                .warn();
            }
        }
        Ok(Self { path: path.into(), text, columns: columns.into(), layout, units, strays: vec![] })
    }

    /// Whether a header names the columns.
    pub fn is_named(&self) -> bool {
        !self.layout.header.is_empty()
    }

    /// Says what the columns are taken for, if there is no header and they are more than a point's axes.
    pub fn warn_if_unnamed(&self) {
        let mut names = vec!["-"; self.layout.width];
        for (column, place) in self.columns.iter().zip(&self.layout.places) {
            place.iter().for_each(|place| names[place.index] = column.name());
        }
        if !self.is_named() && !["x", "y", "z"].starts_with(&names) {
            let message = format!(
                "it has no header, so its columns are taken as {}; add one to be sure",
                names.join(", ")
            );
            FileError::new(&self.path, message).warn();
        }
    }

    /// The size of a column's unit in SI units, if the file names it.
    pub fn unit(&self, column: usize) -> Option<f64> {
        *self.units.get(column)?
    }

    /// Whether the file has this column.
    pub fn has(&self, column: usize) -> bool {
        matches!(self.layout.places.get(column), Some(Some(_)))
    }

    /// The rows, in order. One with more cells than the table is wide is an error.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'_>, FileError>> {
        let records = self.layout.records(&self.text);
        records.filter(|(line, _)| self.strays.binary_search(line).is_err()).map(|(line, cells)| {
            let unclosed =
                || FileError::at(&self.path, line, "a quotation mark is never closed; close or remove it");
            let row = Row { table: self, line, cells: cells.ok_or_else(unclosed)? };
            if row.cells.len() <= self.layout.width {
                return Ok(row);
            }
            Err(row.error(format!(
                "{} cells, but the table is {} wide; if commas mark decimals, part the cells with semicolons",
                row.cells.len(),
                self.layout.width
            )))
        })
    }

    /// The first `N` columns of every row, as numbers.
    pub fn numbers<const N: usize>(&self) -> Result<Vec<[f64; N]>, FileError> {
        self.rows()
            .map(|row| {
                let (row, mut numbers) = (row?, [0.0; N]);
                for (column, number) in numbers.iter_mut().enumerate() {
                    *number = row.number(column)?;
                }
                Ok(numbers)
            })
            .collect()
    }
}

fn check_size(path: &Path, text: &str) -> Result<(), FileError> {
    for (index, line) in text.lines().enumerate() {
        let message = match index {
            MAX_LINES => format!("a table is limited to {MAX_LINES} lines; thin it out or split it"),
            _ if line.len() > MAX_ROW_BYTES => {
                format!("a row is limited to {MAX_ROW_BYTES} bytes; put each row on a line of its own")
            }
            _ => continue,
        };
        return Err(FileError::at(path, index + 1, message));
    }
    Ok(())
}

/// One row of a [`Table`].
#[derive(Debug)]
pub struct Row<'a> {
    table: &'a Table,
    line: usize,
    cells: Vec<String>,
}

impl Row<'_> {
    /// The row's line in the file, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// An error that blames this row.
    pub fn error(&self, message: impl fmt::Display) -> FileError {
        FileError::at(&self.table.path, self.line, message)
    }

    /// A cell's text, or `None` if it is empty or its column is absent.
    pub fn text(&self, column: usize) -> Option<&str> {
        let place = self.table.layout.places.get(column)?.as_ref()?;
        self.cells.get(place.index).map(String::as_str).filter(|text| !text.is_empty())
    }

    /// A cell's finite number, in the unit that its [`Quantity`] gives.
    pub fn number(&self, column: usize) -> Result<f64, FileError> {
        let unit = self.table.unit(column).filter(|_| self.table.columns[column].quantity != Quantity::Field);
        self.parsed(column, |text| {
            let number = values::number(text, self.table.layout.decimal_comma)? * unit.unwrap_or(1.0);
            if number.is_finite() { Ok(number) } else { Err("write a smaller number".into()) }
        })
    }

    /// A cell's whole number, 0 or more.
    pub fn whole_number(&self, column: usize) -> Result<u32, FileError> {
        self.parsed(column, |text| match values::number(text, self.table.layout.decimal_comma)? {
            number if f64::from(number as u32) == number => Ok(number as u32),
            _ => Err("write a whole number, 0 or more".into()),
        })
    }

    /// A cell's time of day, in seconds from midnight.
    pub fn time_of_day(&self, column: usize) -> Result<f64, FileError> {
        self.parsed(column, time_of_day)
    }

    fn parsed<T>(&self, column: usize, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, FileError> {
        let name = self.table.columns.get(column).map_or("?", Column::name);
        let text = self.text(column).ok_or_else(|| self.error(format!("`{name}` is empty; fill it in")))?;
        parse(text).map_err(|remedy| self.error(format!("`{name}` is \"{text:.40}\"; {remedy}")))
    }
}

#[cfg(test)]
mod tests;
