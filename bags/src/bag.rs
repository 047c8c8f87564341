//! A bag, and the messages in its files.

use std::fs::File;
use std::io::{self, Read as _};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rufa_files::{FileError, ROS_1_BAG};

use crate::folder::{Contents, METADATA};
use crate::storage::{Entry, Halt, MAX_MESSAGE_BYTES, Record, Visitor, too_large};
use crate::time_order::{Latecomers, Sorter, Stop};
use crate::{mcap_file, sqlite_file};

const ZSTD_MAGIC: &[u8] = &[0x28, 0xB5, 0x2F, 0xFD];
const ROS_1_MAGIC: &[u8] = b"#ROSBAG V";

/// A rosbag2 bag, in MCAP or SQLite, split or whole, compressed or not.
#[derive(Debug, Clone)]
pub struct Bag {
    path: PathBuf,
    contents: Contents,
    /// Known after the first pass.
    latecomers: OnceLock<Latecomers>,
}

impl Bag {
    /// Whether `path` is meant as a bag, where a table could stand too.
    pub fn is_at(path: &Path) -> bool {
        let ending = path.extension().unwrap_or_default();
        // A pipe must not be read from here: its reader would miss the bytes.
        let is_marked = |start: Vec<u8>| {
            [mcap::MAGIC, sqlite_file::MAGIC, ZSTD_MAGIC].iter().any(|magic| start.starts_with(magic))
        };
        path.is_dir()
            || path.ends_with(METADATA)
            || ["mcap", "db3", "zstd"].iter().any(|known| ending.eq_ignore_ascii_case(known))
            || (path.is_file() && first_bytes(path).is_ok_and(is_marked))
    }

    /// Opens a bag's folder, or one `.mcap` or `.db3` file.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let folder =
            if path.ends_with(METADATA) { &Path::new(".").join(path).with_file_name("") } else { path };
        let contents = match folder.is_file() {
            true => Contents { files: vec![path.into()], ..Contents::default() },
            false => Contents::of(folder)?,
        };
        Ok(Self { path: path.into(), contents, latecomers: OnceLock::new() })
    }

    /// What it was opened as.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Shows `visit` each whole message, in the order of their times, and gives a warning for each loss.
    pub fn read<E: From<FileError>>(
        &self,
        mut visit: impl FnMut(Record) -> Result<(), E>,
    ) -> Result<Vec<String>, E> {
        if self.latecomers.get().is_none() {
            self.walk(|_| Ok::<(), FileError>(()))?;
        }
        let explain = |stop: Stop<E>| match stop {
            Stop::Caller(error) => error,
            Stop::Database(error) => {
                let message = format!("its messages cannot be put in order ({error}); make room in TMPDIR");
                FileError::new(&self.path, message).into()
            }
        };
        let mut sorter = Sorter::new(self.latecomers.get_or_init(Latecomers::default));
        let warnings = self.walk(|entry| match entry {
            Entry::Record(record) => sorter.take(record, &mut visit).map_err(explain),
            _ => Ok(()),
        })?;
        sorter.release(i64::MAX, &mut visit).map_err(explain)?;
        Ok(warnings)
    }

    /// Shows `visit` each topic and each whole message, in the order of storage.
    pub(crate) fn walk<E: From<FileError>>(
        &self,
        mut visit: impl FnMut(Entry) -> Result<(), E>,
    ) -> Result<Vec<String>, E> {
        let Contents { files, listed_messages, warnings } = &self.contents;
        let (mut warnings, mut total, mut is_a_bag) = (warnings.clone(), 0, false);
        let mut latecomers = Latecomers::default();
        for file in files {
            // How many places are damaged, and the first one's fault.
            let (mut count, mut doubts, mut gaps) = (0, 0, None::<(u64, String)>);
            let mut note_gap = |cause: String| {
                gaps.get_or_insert((0, cause)).0 += 1;
                Ok(())
            };
            let outcome = read_file(file, &mut |entry| {
                let record = match entry {
                    Entry::Record(record) => record,
                    Entry::Gap(cause) => return note_gap(cause),
                    Entry::Doubt => {
                        doubts += 1;
                        return Ok(());
                    }
                    Entry::Topic(_) => {
                        is_a_bag = true;
                        return visit(entry).map_err(Halt::Caller);
                    }
                };
                // CDR begins with a zero, so this cannot be a plain message.
                match record.bytes.starts_with(ZSTD_MAGIC).then(|| unpack(record.bytes)).transpose() {
                    Ok(unpacked) => {
                        count += 1;
                        latecomers.note(record.nanoseconds);
                        let bytes = unpacked.as_deref().unwrap_or(record.bytes);
                        visit(Entry::Record(Record { bytes, ..record })).map_err(Halt::Caller)
                    }
                    Err(error) => note_gap(error.to_string()),
                }
            });
            if doubts > 0 {
                let file = file.display();
                warnings.push(format!(
                    "{file}: it is damaged: a checksum fails, so {doubts} of its messages may be wrong"
                ));
            }
            if let Some((places, cause)) = gaps {
                let places = if places == 1 { "one place".into() } else { format!("{places} places") };
                warnings.push(format!(
                    "{}: it is damaged in {places} ({cause}); what was there is left out, and {count} whole messages were read",
                    file.display()
                ));
            }
            match outcome {
                Ok(()) => is_a_bag = true,
                Err(Halt::Caller(error)) => return Err(error),
                Err(Halt::Refusal(cause)) => return Err(FileError::new(file, cause).into()),
                Err(Halt::Damage(cause)) if !is_a_bag && files.last() == Some(file) => {
                    return Err(
                        FileError::new(file, format!("{cause}; no message can be read from it")).into()
                    );
                }
                Err(Halt::Damage(cause)) => warnings.push(format!(
                    "{}: {cause}; {count} whole messages were read, and any after them are lost",
                    file.display()
                )),
            }
            total += count;
        }
        if let Some(listed) = listed_messages.filter(|&listed| listed > total) {
            warnings.push(format!("{METADATA} lists {listed} messages, but {total} were found"));
        }
        self.latecomers.get_or_init(|| latecomers);
        Ok(warnings)
    }
}

fn first_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut start = vec![];
    File::open(path)?.take(16).read_to_end(&mut start).map(|_| start)
}

fn read_file<E>(path: &Path, visit: Visitor<E>) -> Result<(), Halt<E>> {
    let start = first_bytes(path).map_err(|error| Halt::Damage(format!("it cannot be read: {error}")))?;
    if !start.starts_with(ZSTD_MAGIC) {
        return read_plain_file(path, visit);
    }
    // Both readers seek, so they need the whole file.
    let mut unpacked = tempfile::NamedTempFile::new()?;
    let mut stream = zstd::Decoder::new(File::open(path)?)?;
    // What is no bag is refused by its first bytes, before it can fill the disk.
    io::copy(&mut stream.by_ref().take(16), &mut unpacked)?;
    let is_a_bag = Bag::is_at(unpacked.path());
    let copied = if is_a_bag { io::copy(&mut stream, &mut unpacked) } else { Ok(0) };
    read_plain_file(unpacked.path(), visit)?;
    Ok(copied.map(drop)?)
}

fn read_plain_file<E>(path: &Path, visit: Visitor<E>) -> Result<(), Halt<E>> {
    match first_bytes(path)? {
        start if start.starts_with(mcap::MAGIC) => mcap_file::read(path, visit),
        start if start.starts_with(sqlite_file::MAGIC) => sqlite_file::read(path, visit),
        start if start.starts_with(ROS_1_MAGIC) => Err(Halt::Refusal(ROS_1_BAG.into())),
        _ => Err(Halt::Damage("it is neither MCAP nor SQLite".into())),
    }
}

fn unpack(packed: &[u8]) -> io::Result<Vec<u8>> {
    let mut bytes = vec![];
    let mut stream = zstd::Decoder::with_buffer(packed)?;
    stream.by_ref().take(MAX_MESSAGE_BYTES).read_to_end(&mut bytes)?;
    if stream.read(&mut [0])? > 0 { Err(too_large()) } else { Ok(bytes) }
}
