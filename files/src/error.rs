//! The one error that reading or writing a file gives.

use std::fmt;
use std::path::{Path, PathBuf};

/// What is wrong with a file, and where. It prints as `yard.yaml:14: cause; remedy`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// The line, counted from 1, where one is to blame.
    pub line: Option<usize>,
    /// The cause and its remedy.
    pub message: String,
}

impl FileError {
    /// A fault of the file as a whole.
    pub fn new(path: impl AsRef<Path>, message: impl fmt::Display) -> Self {
        Self { path: path.as_ref().into(), line: None, message: message.to_string() }
    }

    /// A fault on one line, counted from 1.
    pub fn at(path: impl AsRef<Path>, line: usize, message: impl fmt::Display) -> Self {
        Self { line: Some(line), ..Self::new(path, message) }
    }

    /// Tells the user of it, where the file is read all the same.
    #[doc(hidden)]
    pub fn warn(self) {
        tracing::warn!("{self}");
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(out, "{}:{line}: {}", self.path.display(), self.message),
            None => write!(out, "{}: {}", self.path.display(), self.message),
        }
    }
}
