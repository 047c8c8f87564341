//! A calibration file as a list of named values, whatever its syntax.

use std::path::{Path, PathBuf};

use rufa_files::yaml::{self, Document};
use rufa_files::{FileError, decode_text, read_bytes};
use serde_json::Value;

use super::npz;

const AS_LISTS: &str = "save the arrays with `numpy.savez`, or their `tolist()` as YAML or JSON";
/// No calibration has more values that matter; the rest are corners and poses of its pictures.
const MOST_FIELDS: usize = 10_000;
const DEEPEST: usize = 6;

/// One value in the file.
#[derive(Debug, Default)]
pub(super) struct Field {
    /// The keys that lead to it, and its own, in lower case and without punctuation.
    pub section: Vec<String>,
    pub key: String,
    /// A matrix's, row by row.
    pub numbers: Vec<f64>,
    pub text: String,
    /// As it is written, for [`Document::line_of`] and for people.
    pub place: String,
    pub line: Option<usize>,
}

pub(super) struct Fields {
    pub path: PathBuf,
    pub all: Vec<Field>,
    document: Option<Document>,
}

impl Field {
    /// `place` is the keys that lead to it, with dots between.
    pub fn new(place: &str, numbers: Vec<f64>, text: &str) -> Self {
        let squeezed = |key: &str| key.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
        let mut section: Vec<String> = place.split('.').map(squeezed).collect();
        let key = section.pop().unwrap_or_default();
        Self { section, key, numbers, text: text.trim().to_lowercase(), place: place.into(), line: None }
    }
}

impl Fields {
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::parse(path, &read_bytes(path, yaml::MAX_BYTES)?)
    }

    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self, FileError> {
        let refuse = |what: &str| Err(FileError::new(path, format!("this is {what}; {AS_LISTS}")));
        let mut fields = Self { path: path.into(), all: vec![], document: None };
        let text = match bytes {
            [b'P', b'K', 3, 4, ..] => {
                return Ok(Self {
                    all: npz::arrays(bytes).map_err(|fault| FileError::new(path, fault))?,
                    ..fields
                });
            }
            [0x80, 2..=5, ..] | [b'(', b'd' | b'l', b'p', b'0'..=b'1', ..] => {
                return refuse("a Python pickle");
            }
            [0x93, b'N', b'U', b'M', ..] => {
                return refuse("one of NumPy's arrays, and a calibration has two");
            }
            _ => decode_text(path, bytes)?,
        };
        if text.contains("!!python/object") {
            return refuse("YAML that holds Python's objects");
        } else if text.trim_start().starts_with('<') {
            let tree = roxmltree::Document::parse_with_options(&text, xml_limits()).map_err(|error| {
                FileError::at(path, error.pos().row as usize, format!("{error}; correct the XML"))
            })?;
            tree.root_element().children().for_each(|node| fields.add_xml("", node));
        } else if is_plain_text(&text) {
            fields.add_text(&text);
        } else {
            let document = opencv_yaml(path, &text)?;
            fields.add_tree("", &document.parse()?);
            fields.document = Some(document);
        }
        Ok(fields)
    }

    /// An error that blames a field's line.
    pub fn error(&self, field: &Field, message: impl std::fmt::Display) -> FileError {
        match (&self.document, field.line) {
            (Some(document), _) => document.error_at(&field.place, message),
            (None, Some(line)) => FileError::at(&self.path, line, message),
            (None, None) => FileError::new(&self.path, message),
        }
    }

    fn add(&mut self, field: Field) {
        if self.all.len() < MOST_FIELDS {
            self.all.push(field);
        }
    }

    fn add_tree(&mut self, place: &str, value: &Value) {
        // `rows` and `cols` are not read: real files get them wrong.
        match (value, numbers_of(value.get("data").unwrap_or(value))) {
            (_, Some(numbers)) => self.add(Field::new(place, numbers, "")),
            (Value::String(text), _) => self.add(Field::new(place, vec![], text)),
            (Value::Array(values), _) if values.iter().any(Value::is_number) => {
                self.add(Field::new(place, vec![], "a mixed list"))
            }
            _ if place.matches('.').count() >= DEEPEST => {}
            (Value::Object(entries), _) => {
                entries.iter().for_each(|(key, value)| self.add_tree(&below(place, key), value))
            }
            (Value::Array(values), _) => values
                .iter()
                .enumerate()
                .for_each(|(index, value)| self.add_tree(&below(place, &index.to_string()), value)),
            _ => {}
        }
    }

    fn add_xml(&mut self, section: &str, node: roxmltree::Node) {
        if !node.is_element() || section.matches('.').count() >= DEEPEST || self.all.len() == MOST_FIELDS {
            return;
        }
        let place = below(section, node.tag_name().name());
        let value = node.children().find(|child| child.has_tag_name("data")).unwrap_or(node);
        if value.children().any(|child| child.is_element()) {
            return node.children().for_each(|child| self.add_xml(&place, child));
        }
        let text = value.text().unwrap_or_default().trim().trim_matches('"');
        let line = Some(node.document().text_pos_at(node.range().start).row as usize);
        self.add(Field { line, ..Field::new(&place, numbers_in(text).unwrap_or_default(), text) });
    }

    /// A name, and then its numbers on the same line or those below: ROS's `ost.txt`, or what a script printed.
    fn add_text(&mut self, text: &str) {
        for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim_start().starts_with('#'))
        {
            let (name, value) = line.split_once([':', '=']).unwrap_or((line, ""));
            match (numbers_in(line), self.all.last_mut()) {
                (Some(numbers), Some(field)) => field.numbers.extend(numbers),
                _ if line.trim().is_empty() => {}
                _ => {
                    let field = Field::new(name.trim(), numbers_in(value).unwrap_or_default(), value);
                    self.add(Field { line: Some(index + 1), ..field });
                }
            }
        }
    }
}

fn xml_limits() -> roxmltree::ParsingOptions {
    roxmltree::ParsingOptions { nodes_limit: 100_000, ..Default::default() }
}

fn below(section: &str, key: &str) -> String {
    if section.is_empty() { key.into() } else { format!("{section}.{key}") }
}

/// Whether some line is numbers with only spaces between them, which in YAML would be no list.
fn is_plain_text(text: &str) -> bool {
    text.lines().any(|line| {
        !line.contains(',')
            && !line.trim_start().starts_with("- ")
            && numbers_in(line).is_some_and(|all| all.len() >= 3)
    })
}

/// The numbers of a text that has nothing else but brackets and separators.
fn numbers_in(text: &str) -> Option<Vec<f64>> {
    let parts = text.split(|letter: char| letter.is_whitespace() || "[](),;".contains(letter));
    let numbers: Option<Vec<f64>> =
        parts.filter(|part| !part.is_empty()).map(|part| part.parse().ok()).collect();
    numbers.filter(|numbers| !numbers.is_empty())
}

fn numbers_of(value: &Value) -> Option<Vec<f64>> {
    match value {
        Value::Number(number) => Some(vec![number.as_f64()?]),
        Value::Bool(is_on) => Some(vec![f64::from(u8::from(*is_on))]),
        Value::String(text) => numbers_in(text),
        // JSON has no NaN, so one in a list has become null.
        Value::Array(values) => {
            let each = |value: &Value| if value.is_null() { Some(vec![f64::NAN]) } else { numbers_of(value) };
            Some(values.iter().map(each).collect::<Option<Vec<_>>>()?.concat())
        }
        Value::Null | Value::Object(_) => None,
    }
}

/// Reads YAML that may be in OpenCV's dialect, whose first line is no YAML. Lines keep their numbers.
pub(crate) fn read_opencv_yaml(path: &Path) -> Result<Document, FileError> {
    opencv_yaml(path, &decode_text(path, &read_bytes(path, yaml::MAX_BYTES)?)?)
}

/// Of several documents, as `ros2 topic echo` prints them, it keeps the first.
pub(crate) fn opencv_yaml(path: &Path, text: &str) -> Result<Document, FileError> {
    let (mut plain, mut has_begun) = (String::new(), false);
    for line in text.lines() {
        if line.trim_end() == "---" && has_begun {
            break;
        }
        let is_directive = line.starts_with('%') || line.trim_end() == "---";
        has_begun |= !is_directive && !yaml::is_blank(line);
        let line = line.replace("!!opencv-matrix", "").replace("!!opencv-nd-matrix", "");
        plain.extend([if is_directive { "" } else { &line }, "\n"]);
    }
    Document::new(path, &plain.replace("!!python/tuple", ""))
}
