//! A bag's files, and the messages in them.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read as _};
use std::path::{Path, PathBuf};

use rufa_files::{FileError, yaml};
use serde::Deserialize;

use crate::storage::{Entry, Halt, MAX_MESSAGE_BYTES, Record, Visitor, too_large};
use crate::{mcap_file, sqlite_file};

pub(crate) const METADATA: &str = "metadata.yaml";
const ZSTD_MAGIC: &[u8] = &[0x28, 0xB5, 0x2F, 0xFD];

/// Only the order of the files is needed. Formats and compression are told from the bytes, and
/// the rest, whose form changes from one ROS to the next, is passed over.
#[derive(Deserialize)]
struct Metadata {
    rosbag2_bagfile_information: Information,
}

#[derive(Deserialize)]
struct Information {
    relative_file_paths: Vec<PathBuf>,
    message_count: Option<u64>,
}

/// A rosbag2 bag, in MCAP or SQLite, split or whole, compressed or not.
#[derive(Debug, Clone)]
pub struct Bag {
    path: PathBuf,
    files: Vec<PathBuf>,
    promised_messages: Option<u64>,
    warnings: Vec<String>,
}

impl Bag {
    /// Opens a bag's folder, or one `.mcap` or `.db3` file.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let folder =
            if path.ends_with(METADATA) { &Path::new(".").join(path).with_file_name("") } else { path };
        let mut bag = Self { path: path.into(), files: vec![], promised_messages: None, warnings: vec![] };
        if folder.is_file() {
            bag.files.push(path.into());
            return Ok(bag);
        }
        let present = storage_files(folder).map_err(|error| {
            FileError::new(
                path,
                format!("cannot be read: {error}; name a bag's folder, or its .mcap or .db3 file"),
            )
        })?;
        if present.is_empty() {
            return Err(FileError::new(
                path,
                "holds no .mcap or .db3 file; name the folder that `ros2 bag record` made",
            ));
        }
        match yaml::read::<Metadata>(&folder.join(METADATA)) {
            Ok(Metadata { rosbag2_bagfile_information: listed }) => {
                bag.promised_messages = listed.message_count;
                // Old bags put their folder's name first.
                for name in listed.relative_file_paths.iter().filter_map(|file| file.file_name()) {
                    match folder.join(name) {
                        file if file.is_file() => bag.files.push(file),
                        file => bag
                            .warnings
                            .push(format!("{} is missing, and its messages are lost", file.display())),
                    }
                }
            }
            Err(error) => bag.warnings.push(format!(
                "{METADATA} is missing or damaged, so the recording may have been cut short; \
                 its files are read in order of name ({error})"
            )),
        }
        if bag.files.is_empty() {
            bag.files = present;
        }
        Ok(bag)
    }

    /// What it was opened as.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Shows `visit` each whole message in turn, and gives a warning for each loss.
    pub fn read<E: From<FileError>>(
        &self,
        mut visit: impl FnMut(Record) -> Result<(), E>,
    ) -> Result<Vec<String>, E> {
        self.walk(|entry| match entry {
            Entry::Topic(_) => Ok(()),
            Entry::Record(record) => visit(record),
        })
    }

    pub(crate) fn walk<E: From<FileError>>(
        &self,
        mut visit: impl FnMut(Entry) -> Result<(), E>,
    ) -> Result<Vec<String>, E> {
        let (mut warnings, mut total, mut is_a_bag) = (self.warnings.clone(), 0, false);
        for file in &self.files {
            let mut count = 0;
            let outcome = read_file(file, &mut |entry| {
                is_a_bag = true;
                let Entry::Record(record) = entry else { return visit(entry).map_err(Halt::Caller) };
                // CDR begins with a zero, so this cannot be a plain message.
                let unpacked =
                    record.bytes.starts_with(ZSTD_MAGIC).then(|| unpack(record.bytes)).transpose()?;
                count += 1;
                let bytes = unpacked.as_deref().unwrap_or(record.bytes);
                visit(Entry::Record(Record { bytes, ..record })).map_err(Halt::Caller)
            });
            match outcome {
                Ok(()) => is_a_bag = true,
                Err(Halt::Caller(error)) => return Err(error),
                Err(Halt::Damage(cause)) if !is_a_bag && self.files.last() == Some(file) => {
                    return Err(
                        FileError::new(file, format!("{cause}; no message can be read from it")).into()
                    );
                }
                Err(Halt::Damage(cause)) => warnings.push(format!(
                    "{}: {cause}; {count} whole messages were read, and the rest are lost",
                    file.display()
                )),
            }
            total += count;
        }
        if let Some(promised) = self.promised_messages.filter(|&promised| promised > total) {
            warnings
                .push(format!("{METADATA} lists {promised} messages; {} of them are lost", promised - total));
        }
        Ok(warnings)
    }
}

/// In the order of recording: `walk_10` comes after `walk_9`.
fn storage_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    let unpacked_name = |file: &PathBuf| file.to_string_lossy().trim_end_matches(".zstd").to_owned();
    files.retain(|file| {
        file.is_file() && [".mcap", ".db3"].iter().any(|ending| unpacked_name(file).ends_with(ending))
    });
    files.sort_by_key(|file| (unpacked_name(file).len(), file.clone()));
    // `ros2 bag play` leaves an unpacked copy beside a packed file.
    files.dedup_by_key(|file| unpacked_name(file));
    Ok(files)
}

fn read_file<E>(path: &Path, visit: Visitor<E>) -> Result<(), Halt<E>> {
    let mut file = BufReader::new(
        File::open(path).map_err(|error| Halt::Damage(format!("it cannot be read: {error}")))?,
    );
    let is_packed = file.fill_buf()?.starts_with(ZSTD_MAGIC);
    let mut stream: Box<dyn BufRead> =
        if is_packed { Box::new(BufReader::new(zstd::Decoder::with_buffer(file)?)) } else { Box::new(file) };
    match stream.fill_buf()? {
        start if start.starts_with(mcap::MAGIC) => mcap_file::read(&mut stream, visit),
        start if start.starts_with(sqlite_file::MAGIC) && is_packed => {
            // SQLite must seek, so it needs the whole file.
            let mut unpacked = tempfile::NamedTempFile::new()?;
            let copied = io::copy(&mut stream, &mut unpacked);
            sqlite_file::read(unpacked.path(), visit)?;
            Ok(copied.map(drop)?)
        }
        start if start.starts_with(sqlite_file::MAGIC) => sqlite_file::read(path, visit),
        start if start.starts_with(b"#ROSBAG") => {
            Err(Halt::Damage("it is a ROS 1 bag, which `rosbags-convert` turns into rosbag2".into()))
        }
        _ => Err(Halt::Damage("it is neither MCAP nor SQLite".into())),
    }
}

fn unpack(packed: &[u8]) -> io::Result<Vec<u8>> {
    let mut bytes = vec![];
    let mut stream = zstd::Decoder::with_buffer(packed)?;
    stream.by_ref().take(MAX_MESSAGE_BYTES).read_to_end(&mut bytes)?;
    if stream.read(&mut [0])? > 0 { Err(too_large()) } else { Ok(bytes) }
}
