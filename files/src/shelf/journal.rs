//! Changes to several files that happen wholly or not at all, and can be undone.
//!
//! An edit is written to the journal before any file is touched. Whoever opens the folder next finishes one
//! that a crash cut short. Finished edits stay, with what they replaced.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{FileError, MAX_FILE_BYTES, read_bytes, write_atomically};

const FOLDER: &str = ".history";
const PENDING: &str = "pending.json";
const VERSION: u32 = 1;
/// So many edits can be undone.
const KEPT: usize = 20;

/// One file's contents, or none if it is not there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Contents(#[serde(with = "hex")] pub Vec<u8>);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Change {
    pub file: String,
    pub before: Option<Contents>,
    pub after: Option<Contents>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Edit {
    version: u32,
    description: String,
    /// The number of the edit that this one undoes.
    undoes: Option<u64>,
    changes: Vec<Change>,
}

/// That of a folder which this process has locked.
pub(super) struct Journal<'a>(pub &'a Path);

impl Journal<'_> {
    /// Finishes an edit that was cut short, if there is one.
    pub fn recover(&self) -> Result<(), FileError> {
        if self.path(PENDING).exists() { self.finish(&self.read(&self.path(PENDING))?) } else { Ok(()) }
    }

    pub fn commit(&self, description: &str, changes: Vec<Change>) -> Result<(), FileError> {
        self.run(&Edit { version: VERSION, description: description.into(), undoes: None, changes })
    }

    /// Gives the description of the edit that it has undone.
    pub fn undo(&self) -> Result<String, FileError> {
        let number =
            *self.numbers().last().ok_or_else(|| FileError::new(self.0, "there is nothing to undo"))?;
        let Edit { description, changes, .. } = self.read(&self.numbered(number))?;
        for Change { file, after, .. } in &changes {
            if self.contents(file)?.is_some_and(|now| Some(&now) != after.as_ref()) {
                let message = format!(
                    "it has changed since the last edit ({description}), and undoing that would lose the change; move it away first"
                );
                return Err(FileError::new(self.0.join(file), message));
            }
        }
        let changes = changes.into_iter().map(Change::reversed).collect();
        self.run(&Edit {
            version: VERSION,
            description: description.clone(),
            undoes: Some(number),
            changes,
        })?;
        Ok(description)
    }

    pub fn contents(&self, file: &str) -> Result<Option<Contents>, FileError> {
        let path = self.0.join(file);
        path.exists().then(|| read_bytes(&path, MAX_FILE_BYTES).map(Contents)).transpose()
    }

    fn run(&self, edit: &Edit) -> Result<(), FileError> {
        let pending = self.path(PENDING);
        write_atomically(
            &pending,
            serde_json::to_vec(edit).map_err(|fault| FileError::new(&pending, fault))?,
        )?;
        self.finish(edit).inspect_err(|_| {
            // An edit that is reported to have failed must not be finished later.
            if edit.changes.iter().all(|change| self.apply(&change.clone().reversed()).is_ok()) {
                remove(&pending).ok();
            }
        })
    }

    /// Every step may be taken twice.
    fn finish(&self, edit: &Edit) -> Result<(), FileError> {
        // What is new comes first, so that nobody who lists the folder meanwhile misses a route.
        let (written, removed): (Vec<_>, Vec<_>) =
            edit.changes.iter().partition(|change| change.after.is_some());
        written.into_iter().chain(removed).try_for_each(|change| self.apply(change))?;
        fs::File::open(self.0).and_then(|folder| folder.sync_all()).ok();
        let (pending, numbers) = (self.path(PENDING), self.numbers());
        if let Some(number) = edit.undoes {
            remove(&self.numbered(number))?;
            return remove(&pending);
        }
        numbers.iter().rev().skip(KEPT - 1).try_for_each(|&old| remove(&self.numbered(old)))?;
        let next = self.numbered(numbers.last().map_or(1, |last| last.saturating_add(1)));
        fs::rename(&pending, next).map_err(|fault| {
            FileError::new(&pending, format!("cannot be renamed: {fault}; check the folder's permissions"))
        })
    }

    fn apply(&self, Change { file, after, .. }: &Change) -> Result<(), FileError> {
        match after {
            _ if self.contents(file).is_ok_and(|now| now == *after) => Ok(()),
            Some(Contents(bytes)) => write_atomically(&self.0.join(file), bytes),
            None => remove(&self.0.join(file)),
        }
    }

    fn read(&self, path: &Path) -> Result<Edit, FileError> {
        let refuse = |cause: String| FileError::new(path, cause);
        let edit: Edit = serde_json::from_slice(&read_bytes(path, 4 * MAX_FILE_BYTES)?)
            .map_err(|fault| refuse(format!("the record of an edit is damaged ({fault}); delete it")))?;
        match edit {
            Edit { version: 2.., .. } => Err(refuse(format!(
                "its version is {}, newer than this rufa reads; upgrade rufa",
                edit.version
            ))),
            _ if edit.changes.iter().any(|change| change.file.contains('/')) => {
                Err(refuse("it names a file outside the folder; delete it".into()))
            }
            _ => Ok(edit),
        }
    }

    /// Those of the finished edits, in order.
    fn numbers(&self) -> Vec<u64> {
        let entries = fs::read_dir(self.0.join(FOLDER)).into_iter().flatten().flatten();
        let mut numbers: Vec<u64> = entries
            .filter_map(|entry| entry.file_name().to_str()?.strip_suffix(".json")?.parse().ok())
            .collect();
        numbers.sort_unstable();
        numbers
    }

    fn numbered(&self, number: u64) -> PathBuf {
        self.path(&format!("{number}.json"))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.join(FOLDER).join(name)
    }
}

impl Change {
    fn reversed(self) -> Self {
        Self { file: self.file, before: self.after, after: self.before }
    }
}

fn remove(path: &Path) -> Result<(), FileError> {
    match fs::remove_file(path) {
        Err(fault) if fault.kind() != ErrorKind::NotFound => {
            Err(FileError::new(path, format!("cannot be deleted: {fault}; check the folder's permissions")))
        }
        _ => Ok(()),
    }
}
