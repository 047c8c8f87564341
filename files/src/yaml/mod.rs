//! The one YAML reader. No other module names `serde_yaml`, which is archived upstream.

mod lenient;
mod limits;
mod locate;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use crate::{FileError, decode_text, read_bytes, unknown_name, write_atomically};
pub(crate) use lenient::lenient;
pub use limits::{MAX_BYTES, MAX_DEPTH, MAX_VALUES};

/// An error quotes at most this many characters of the file at a stretch.
const LONGEST_QUOTE: usize = 60;
const NO_BREAK_SPACES: [char; 3] = ['\u{A0}', '\u{2007}', '\u{202F}'];
const NO_BREAK_REMEDY: &str =
    "the line has a no-break space, which YAML takes for a letter, so retype its spaces";

/// A YAML file that is well formed and within the limits. It keeps its text, so that a fault
/// found after parsing can still be given its line.
#[derive(Debug, Clone)]
pub struct Document {
    path: PathBuf,
    text: String,
}

impl Document {
    /// Reads the file at `path`.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::new(path, &decode_text(path, &read_bytes(path, MAX_BYTES)?)?)
    }

    /// Takes text that is already at hand; `path` names it in errors.
    pub fn new(path: impl AsRef<Path>, text: &str) -> Result<Self, FileError> {
        Self::checked(path, text, false)
    }

    /// As [`Document::new`], for a format in which a key may come twice.
    pub fn with_repeated_keys(path: impl AsRef<Path>, text: &str) -> Result<Self, FileError> {
        Self::checked(path, text, true)
    }

    fn checked(path: impl AsRef<Path>, text: &str, allows_repeats: bool) -> Result<Self, FileError> {
        let text = &*indented_with_spaces(without_empty_documents(text));
        let document = Self { path: path.as_ref().into(), text: text.into() };
        if is_blank(text) {
            return Err(FileError::new(path, "the file is empty; check that it was saved"));
        }
        // The parser would blame another line, or take the key for a different one.
        if let Some(index) = text.lines().position(is_laid_out_with_no_break_space) {
            return Err(FileError::at(path, index + 1, NO_BREAK_REMEDY));
        }
        limits::check_brackets(text).map_err(|(line, message)| FileError::at(&path, line, message))?;
        limits::check_expansion(text, allows_repeats).map_err(|error| document.explain(&error))?;
        Ok(document)
    }

    /// Refuses the file unless its `version` key is from 1 to `newest`, and gives that version.
    /// Call it before [`Document::parse`]: a newer file may have keys that are unknown here.
    pub fn version(&self, newest: u32) -> Result<u32, FileError> {
        #[derive(Deserialize)]
        #[serde(expecting = "keys and values, beginning with `version: 1`")]
        struct Versioned {
            version: Option<u32>,
        }
        let Versioned { version } = self.parse()?;
        match version {
            Some(version) if (1..=newest).contains(&version) => Ok(version),
            Some(0) => Err(self.error_at("version", "versions begin at 1; write `version: 1`")),
            Some(version) => Err(self.error_at(
                "version",
                format!(
                    "version {version} is newer than this rufa, which reads up to {newest}; upgrade rufa"
                ),
            )),
            None => Err(match crate::nearest_name("version", self.keys()?.iter().map(String::as_str)) {
                Some(key) if key.eq_ignore_ascii_case("version") => {
                    self.error_at(key, format!("`version` is empty; write `version: {newest}`"))
                }
                Some(slip) => self.error_at(slip, unknown_name("key", slip, &["version"])),
                None => {
                    FileError::at(&self.path, 1, format!("`version` is missing; add `version: {newest}`"))
                }
            }),
        }
    }

    /// The file's content as a `T`.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, FileError> {
        T::deserialize(lenient(serde_yaml::Deserializer::from_str(&self.text)))
            .map_err(|error| self.explain(&error))
    }

    /// The keys at the top of the file.
    pub fn keys(&self) -> Result<Vec<String>, FileError> {
        Ok(self.parse::<BTreeMap<String, IgnoredAny>>()?.into_keys().collect())
    }

    /// The file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The line of the value at `place`: keys and list indices joined by dots, as in `objects.3.at`.
    /// It parses the file again, so call it for faults, not for every entry.
    pub fn line_of(&self, place: &str) -> Option<usize> {
        locate::line_of(&self.text, place)
    }

    /// An error that blames the value at `place`, which is as for [`Document::line_of`].
    pub fn error_at(&self, place: &str, message: impl fmt::Display) -> FileError {
        FileError {
            line: self.line_of(place),
            ..FileError::new(&self.path, with_short_quotes(&message.to_string()))
        }
    }

    fn explain(&self, error: &serde_yaml::Error) -> FileError {
        let line = error.location().map(|location| location.line());
        let mut message = error.to_string();
        if let Some(location) = error.location() {
            message = message.replacen(
                &format!(" at line {} column {}", location.line(), location.column()),
                "",
                1,
            );
        }
        let source = line.and_then(|line| self.text.lines().nth(line.saturating_sub(1))).unwrap_or_default();
        // The message may begin with the keys that lead to the value.
        if let Some((keys, rest)) = message.split_once(": ").filter(|(keys, _)| !keys.contains(['`', '"'])) {
            message = format!("{}: {rest}", shortened(keys));
        }
        FileError { line, ..FileError::new(&self.path, with_short_quotes(&with_remedy(&message, source))) }
    }
}

/// Whether `text` holds nothing but comments.
pub fn is_blank(text: &str) -> bool {
    text.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with('#'))
}

/// Whether one stands in the indentation, after a list's dash, or after a key's colon.
fn is_laid_out_with_no_break_space(line: &str) -> bool {
    let content = line.trim_start_matches([' ', '-']);
    let after_key =
        content.trim_start_matches(|letter: char| letter.is_alphanumeric() || "_./*".contains(letter));
    content.starts_with(NO_BREAK_SPACES)
        || after_key.strip_prefix(':').is_some_and(|value| value.starts_with(NO_BREAK_SPACES))
}

fn shortened(text: &str) -> String {
    text.char_indices()
        .nth(LONGEST_QUOTE)
        .map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// Shortens whatever stands between backticks or quotation marks.
fn with_short_quotes(mut message: &str) -> String {
    let mut short = String::new();
    while let Some(start) = message.find(['`', '"']) {
        let (mark, rest) = (&message[start..=start], &message[start + 1..]);
        let mut is_escaped = false;
        let end = rest.find(|letter| {
            let closes = !is_escaped && mark.starts_with(letter);
            is_escaped = !is_escaped && letter == '\\' && mark == "\"";
            closes
        });
        let Some(end) = end else { break };
        short += &format!("{}{mark}{}{mark}", &message[..start], shortened(&rest[..end]));
        message = &rest[end + 1..];
    }
    short + message
}

/// `ros2 topic echo` and some editors end a document with `---`, which begins an empty one.
fn without_empty_documents(mut text: &str) -> &str {
    while let Some(before) = text.trim_end().strip_suffix("\n---") {
        text = &text[..=before.len()];
    }
    text
}

/// YAML forbids indenting with tabs. Where no line is indented with spaces alone, a tab can only
/// mean one level, and two spaces are as wide as the `- ` of a list.
fn indented_with_spaces(text: &str) -> Cow<'_, str> {
    let mut lines =
        text.lines().filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'));
    if !text.contains("\n\t") || lines.any(|line| line.starts_with(' ')) {
        return text.into();
    }
    let respaced = text.split_inclusive('\n').flat_map(|line| {
        let rest = line.trim_start_matches('\t');
        std::iter::repeat_n("  ", line.len() - rest.len()).chain([rest])
    });
    respaced.collect()
}

/// Adds to a message of the parser what its user should do, given the line that it blames.
fn with_remedy(message: &str, line: &str) -> String {
    for (phrase, kind) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        if let Some((place, rest)) = message.split_once(phrase) {
            let names: Vec<&str> = rest.split('`').step_by(2).collect();
            if let [typed, known @ ..] = &names[..] {
                if typed.contains(NO_BREAK_SPACES) {
                    return format!("{place}unknown {kind} `{typed}`; {NO_BREAK_REMEDY}");
                }
                let known: Vec<&str> = known.iter().copied().filter(|name| !name.is_empty()).collect();
                return format!("{place}{}", unknown_name(kind, typed, &known));
            }
        }
    }
    let indentation = &line[..line.len() - line.trim_start().len()];
    let remedy = match message {
        _ if indentation.contains('\t') => "tabs and spaces are mixed, so indent with spaces",
        _ if line.contains(NO_BREAK_SPACES) => NO_BREAK_REMEDY,
        _ if line.contains(['“', '”', '‘', '’', '–', '−']) => {
            "the line has a typographic quote or dash, so retype it in a plain text editor"
        }
        _ if message.contains("repetition limit") => "its aliases expand too far, so use fewer",
        _ if message.contains("more than one document") => "keep one, and remove the rest from `---` on",
        _ if message.contains("missing field") => "add it",
        _ if message.contains("duplicate") => "keep one of the two",
        _ if message.contains("invalid length") => "give that many values, with a point for decimals",
        _ if message.contains("invalid type") || message.contains("invalid value") => "correct the value",
        _ if message.contains(';') => return message.into(),
        _ => "check the brackets, colons and indentation on this line and the one before",
    };
    format!("{}; {remedy}", message.replace("missing field", "missing key"))
}

/// Reads the file at `path` as a `T`.
pub fn read<T: DeserializeOwned>(path: &Path) -> Result<T, FileError> {
    Document::read(path)?.parse()
}

/// `value` as YAML text; `path` names it in errors.
pub fn to_text<T: Serialize>(path: &Path, value: &T) -> Result<String, FileError> {
    serde_yaml::to_string(value)
        .map_err(|error| FileError::new(path, format!("cannot be put as YAML: {error}")))
}

/// Writes `value` to `path` atomically.
pub fn write<T: Serialize>(path: &Path, value: &T) -> Result<(), FileError> {
    write_atomically(path, to_text(path, value)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Sample {
        version: u32,
        size: [f64; 2],
    }

    fn fault(text: &str) -> String {
        let parsed =
            Document::new("a.yaml", text).and_then(|file| file.version(1).and(file.parse::<Sample>()));
        parsed.unwrap_err().to_string()
    }

    #[test]
    fn a_sound_file_parses() {
        let sample: Sample = Document::new("a.yaml", "version: 1\nsize: [1, 2.5]").unwrap().parse().unwrap();
        assert_eq!((sample.version, sample.size), (1, [1.0, 2.5]));
    }

    #[test]
    fn quotes_and_letter_case_do_not_matter() {
        #[derive(Debug, PartialEq, Deserialize)]
        #[serde(rename_all = "lowercase")]
        enum Way {
            Wall,
        }
        #[derive(Debug, PartialEq, Deserialize)]
        struct Road {
            to: Option<u32>,
            by: Way,
            one_way: bool,
            name: String,
        }
        let file = Document::new("a.yaml", "Version: '1'\nSIZE: [\"1\", '2.5']\n---\n").unwrap();
        assert_eq!((file.version(1), file.parse::<Sample>().unwrap().size), (Ok(1), [1.0, 2.5]));
        assert_eq!(file.line_of("size.1"), Some(2));
        let roads = Document::new("a.yaml", "- {To: 7.0, by: WALL, One_Way: Yes, name: By}").unwrap().parse();
        assert_eq!(roads, Ok(vec![Road { to: Some(7), by: Way::Wall, one_way: true, name: "By".into() }]));
    }

    #[test]
    fn a_file_that_is_indented_with_tabs_alone_parses() {
        let file = Document::new("a.yaml", "list:\n\t- x: 1\n\t\ty: 2\n\t- x: 3\n\t  y: 4\n").unwrap();
        let parsed: serde_yaml::Value = file.parse().unwrap();
        assert_eq!(
            parsed,
            serde_yaml::from_str::<serde_yaml::Value>("list: [{x: 1, y: 2}, {x: 3, y: 4}]").unwrap()
        );
    }

    #[test]
    fn faults_give_the_line_and_a_remedy() {
        assert_eq!(fault("version: 1\nsiez: [1, 2]"), "a.yaml:2: unknown key `siez`; did you mean `size`?");
        assert!(fault("version: 1\nsize:\n\t- 1\n  - 2").contains("indent with spaces"));
        assert!(fault("version: 1\nsize: [1,5, 2,5]").starts_with("a.yaml:2:"));
        assert!(fault("version: 1\nsize: [1, 2]\nsize: [3, 4]").contains("keep one"));
        assert_eq!(fault("size: [1, 2]\nversion:"), "a.yaml:2: `version` is empty; write `version: 1`");
        assert!(fault("verson: 1\nsize: [1, 2]").contains("did you mean `version`"));
        assert!(fault("version: 1\nsize: [1, 2]\nSize: [3, 4]").contains("keep one"));
        assert!(fault("version: 1\nsize: [1, 'two']").contains("expected a number"));
        assert!(fault("version: 1.5\nsize: [1, 2]").contains("expected a whole number"));
        assert!(fault("# nothing\n").contains("empty"));
    }

    #[test]
    fn a_no_break_space_is_named_on_its_own_line_but_may_stand_in_text() {
        for (text, line) in [
            ("version:~1\nsize: [1, 2]", 1),
            ("version: 1\nsize:\n~~- 1\n  - 2", 3),
            ("version: 1\nsize:\n  -~1\n  - 2", 3),
            ("version: 1\nsize~: [1, 2]", 2),
        ] {
            let fault = fault(&text.replace('~', "\u{A0}"));
            assert!(
                fault.starts_with(&format!("a.yaml:{line}:")) && fault.contains("no-break space"),
                "{fault}"
            );
        }
        assert!(Document::new("a.yaml", "# a:\u{A0}b\nname: Hall\u{A0}2").is_ok());
    }

    #[test]
    fn little_of_the_file_is_quoted() {
        let long = "é \"b\" ".repeat(100);
        for text in [long.clone(), format!("version: 1\nsize: {long}"), format!("version: 1\n{long}: 1")] {
            let fault = fault(&text);
            assert!(fault.contains('…') && fault.matches('é').count() <= 10, "{fault}");
        }
    }

    #[test]
    fn a_newer_version_is_named_before_its_new_keys() {
        assert!(fault("wings: 2\nversion: 7").starts_with("a.yaml:2: version 7 is newer"));
    }

    #[test]
    fn any_value_can_be_located() {
        let file = Document::new("a.yaml", "a: 1\nlist:\n  - {x: 1}\n  - x: 2\n    y: [3]\n").unwrap();
        let lines = ["a", "list.0", "list.1.y.0", "list.2"].map(|place| file.line_of(place));
        assert_eq!(lines, [Some(1), Some(3), Some(5), None]);
    }

    #[test]
    fn alias_bombs_and_deep_nesting_are_refused() {
        let wide = format!("a: &a [{}]\nb: [{}]", "0,".repeat(5000), "*a,".repeat(5000));
        assert!(fault(&wide).contains("values"));
        assert!(fault(&"[".repeat(100_000)).contains("nested"));
    }
}
