//! Logs in which each number has a label, as a sketch prints them and `ros2 topic echo` does:
//! `X: 1.5  Y: -2  Z: 40 uT`, `Mag: 1.5,-2,40`, or a line for each field.

use std::collections::BTreeMap;

use super::Column;
use super::headings::{Place, find_columns};
use super::units::{is_unit, squeezed};

/// Whether a log has labels is judged by this many lines.
const SAMPLE_LINES: usize = 2000;
/// Labels beyond so many are not looked at. They are a banner's words, or noise on the wire.
const MOST_LABELS: usize = 500;
const AXES: [&str; 3] = ["x", "y", "z"];

/// A log as a table whose cells are parted by tabs. Each row is on the line on which it was completed.
pub(super) struct Tabulated {
    pub text: String,
    pub places: Vec<Option<Place>>,
}

/// Words, the numbers that follow them, and their unit.
#[derive(Default)]
struct Group<'a> {
    label: Vec<&'a str>,
    numbers: Vec<&'a str>,
    unit: &'a str,
}

/// Whether most of the lines that have numbers begin with a word and a colon, or the like.
pub(super) fn has_labels(text: &str) -> bool {
    let (mut labelled, mut bare) = (0, 0);
    for line in text.lines().take(SAMPLE_LINES).filter(|line| !line.trim_start().starts_with(['#', '-'])) {
        match groups(line).first() {
            Some(group) if group.numbers.is_empty() => {}
            Some(group) if !group.label.is_empty() && line.contains([':', '=']) => labelled += 1,
            Some(_) => bare += 1,
            None => {}
        }
    }
    labelled > bare
}

/// The error is the cause and its remedy.
pub(super) fn tabulate(text: &str, columns: &[Column]) -> Result<Tabulated, String> {
    let mut header: Vec<String> = vec![];
    each_value(text, |_, heading, _| {
        if header.len() < MOST_LABELS && !header.contains(&heading) {
            header.push(heading);
        }
    });
    // A line that is cut off has lost its unit, and must not count as another column.
    let with_units: Vec<String> = header.iter().filter(|heading| heading.ends_with(')')).cloned().collect();
    header.retain(|heading| !with_units.iter().any(|other| other.starts_with(&format!("{heading} ("))));
    let places = find_columns(&header, columns)?;
    if let Some((column, _)) =
        columns.iter().zip(&places).find(|(column, at)| column.required && at.is_none())
    {
        return Err(format!(
            "no number has the label `{}`, among {:.200}; label the numbers, as in `{}: 1.5`",
            column.name(),
            header.join(", "),
            column.name()
        ));
    }

    let leader = leader(text, |heading| column_of(&places, &header, heading));
    let (mut table, mut lines, mut row) = (String::new(), 0, vec![None; columns.len()]);
    each_value(text, |line, heading, number| {
        let Some(column) = column_of(&places, &header, &heading) else { return };
        // What came before was a part of a reading, such as a capture's first line.
        if row[column].is_some() || Some(column) == leader {
            row.fill(None);
        }
        row[column] = Some(number);
        if row.iter().zip(&places).all(|(cell, place)| cell.is_some() || place.is_none()) {
            // A second reading on one line gets the next.
            table.extend(std::iter::repeat_n('\n', line.saturating_sub(lines)));
            lines = line.max(lines) + 1;
            row.iter_mut().for_each(|cell| table.extend([cell.take().unwrap_or_default(), "\t"]));
            table.push('\n');
        }
    });
    let in_order = |(index, place): (usize, Option<Place>)| place.map(|place| Place { index, ..place });
    Ok(Tabulated { text: table, places: places.into_iter().enumerate().map(in_order).collect() })
}

fn column_of(places: &[Option<Place>], header: &[String], heading: &str) -> Option<usize> {
    places.iter().position(|place| place.as_ref().is_some_and(|at| header[at.index] == heading))
}

/// The wanted column that comes first on the most lines. Where each has a line of its own, they tie but
/// for the capture's ends, and the first column is taken.
fn leader(text: &str, column_of: impl Fn(&str) -> Option<usize>) -> Option<usize> {
    let (mut counts, mut last_line) = (BTreeMap::<usize, usize>::new(), None);
    each_value(text, |line, heading, _| {
        if let Some(column) = column_of(&heading).filter(|_| last_line.replace(line) != Some(line)) {
            *counts.entry(column).or_default() += 1;
        }
    });
    let most = *counts.values().max()?;
    counts.into_iter().find(|(_, count)| 2 * count > most).map(|(column, _)| column)
}

/// Shows `visit` each number, with its line's index and a heading such as `mag.x (uT)`.
fn each_value<'a>(text: &'a str, mut visit: impl FnMut(usize, String, &'a str)) {
    // The keys above a line of YAML, with their indentations.
    let mut parents: Vec<(usize, &str)> = vec![];
    for (index, line) in text.lines().enumerate() {
        let indentation = line.len() - line.trim_start().len();
        parents.retain(|(outer, _)| *outer < indentation);
        let mut sensor: Vec<&str> = vec![];
        for Group { mut label, numbers, unit } in groups(line) {
            if numbers.is_empty() {
                parents.extend(label.first().filter(|_| parents.len() < 8).map(|key| (indentation, *key)));
                continue;
            }
            // In `Mag X: 1 Y: 2`, the Y is the magnetometer's too.
            match label.split_last() {
                Some((axis, [])) if AXES.contains(&squeezed(axis).as_str()) => {
                    label.splice(..0, sensor.iter().copied());
                }
                Some((_, before)) => sensor = before.into(),
                None => continue,
            }
            let path: Vec<&str> = parents.iter().map(|(_, key)| *key).chain(label).collect();
            let (name, numbers, unit) = match (squeezed(&path.concat()).as_str(), &numbers[..]) {
                // MotionCal's lines have the accelerometer, the gyro and then the field. `Raw` serves if both come.
                ("raw", [.., x, y, z]) if numbers.len() == 9 => ("mag".into(), vec![*x, *y, *z], "mG"),
                ("uni", [.., x, y, z]) if numbers.len() == 9 => ("uni.mag".into(), vec![*x, *y, *z], "uT"),
                _ => (path.join("."), numbers, unit),
            };
            let unit = if unit.is_empty() { String::new() } else { format!(" ({unit})") };
            match numbers[..] {
                [number] => visit(index, format!("{name}{unit}"), number),
                [_, _, _] => (AXES.iter().zip(numbers))
                    .for_each(|(axis, number)| visit(index, format!("{name}.{axis}{unit}"), number)),
                _ => {}
            }
        }
    }
}

fn groups(line: &str) -> Vec<Group<'_>> {
    let is_gap = |letter: char| letter.is_whitespace() || ",;:=|>\"{}".contains(letter);
    let mut tokens = line.split(is_gap).filter(|token| !token.is_empty()).peekable();
    let mut groups: Vec<Group> = vec![];
    while let Some(token) = tokens.next() {
        let bare = token.trim_matches(['(', ')', '[', ']']);
        let is_label = tokens.peek().is_some_and(|next| number(next.trim_matches(['(', '['])).is_some());
        match (number(bare), groups.last_mut()) {
            _ if bare.is_empty() => {}
            (Some((number, unit)), Some(group)) => {
                group.numbers.push(number);
                group.unit = if unit.is_empty() { group.unit } else { unit };
            }
            (Some((number, _)), None) => groups.push(Group { numbers: vec![number], ..Group::default() }),
            // A unit stands in brackets, or after the numbers. There a lone `t` before a number is a label.
            (None, Some(group))
                if is_unit(bare)
                    && (bare != token
                        || (!group.numbers.is_empty()
                            && group.unit.is_empty()
                            && (!is_label || bare == "uT"))) =>
            {
                group.unit = bare;
            }
            (None, Some(group)) if group.numbers.is_empty() => group.label.push(bare),
            (None, _) => groups.push(Group { label: vec![bare], ..Group::default() }),
        }
    }
    groups
}

/// The number with which a token begins, if nothing but a unit follows it.
fn number(token: &str) -> Option<(&str, &str)> {
    let token = token.trim_end_matches([')', ']']);
    let (digits, unit) =
        token.split_at(token.rfind(|letter: char| letter.is_ascii_digit() || letter == '.')? + 1);
    (digits.parse::<f64>().is_ok() && (unit.is_empty() || is_unit(unit))).then_some((digits, unit))
}
