//! Reads rosbag2's SQLite storage.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read as _};
use std::os::unix::ffi::OsStrExt as _;
use std::path::Path;

use rusqlite::{Connection, OpenFlags, Row};

use crate::storage::{
    Entry, Halt, MAX_MESSAGE_BYTES, MAX_NAME_BYTES, MAX_TOPICS, Record, Topic, Visitor, too_large,
};

pub(crate) const MAGIC: &[u8] = b"SQLite format 3\0";
/// Reading ends after so many tries at finding a sound row. They reach 30,000 rows ahead.
const MOST_TRIES: i64 = 4000;

impl<E> From<rusqlite::Error> for Halt<E> {
    fn from(error: rusqlite::Error) -> Self {
        Self::Damage(format!("it is cut off or damaged ({error})"))
    }
}

pub(crate) fn read<E>(path: &Path, visit: Visitor<E>) -> Result<(), Halt<E>> {
    let database = open(path)?;
    let tables = "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name IN ('topics', 'messages')";
    if database.query_row(tables, [], |row| row.get::<_, i64>(0))? != 2 {
        return Err(Halt::Damage("it is a database, but not rosbag2's".into()));
    }

    let mut topics = HashMap::new();
    let names = format!("substr(name, 1, {MAX_NAME_BYTES}), substr(type, 1, {MAX_NAME_BYTES})");
    let mut query = database.prepare(&format!("SELECT id, {names} FROM topics LIMIT {MAX_TOPICS}"))?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        let topic = Topic::new(&row.get::<_, String>(1)?, &row.get::<_, String>(2)?, "cdr");
        visit(Entry::Topic(topics.entry(row.get::<_, i64>(0)?).or_insert(topic)))?;
    }

    // The index of times is spread through the file, so damage takes much more of it than of the rows.
    let mut query =
        database.prepare("SELECT id, topic_id, timestamp, data FROM messages WHERE id >= ? ORDER BY id")?;
    let (mut next, mut tries, mut fault) = (i64::MIN, 0, None);
    while tries < MOST_TRIES {
        let mut rows = query.query([next])?;
        let error = loop {
            let row = match rows.next() {
                Ok(Some(row)) => row,
                Ok(None) => break None,
                Err(error) => break Some(error),
            };
            if let Some(error) = fault.take() {
                visit(Entry::Gap(format!("{error}")))?;
            }
            // Ids that do not rise are damage too, and would be read for ever.
            (next, tries) = (row.get::<_, i64>(0)?.max(next).saturating_add(1), 0);
            visit(entry(row, &topics))?;
        };
        let Some(error) = error else { break };
        // A damaged page holds a run of rows. Look for the first beyond it, in steps that grow.
        (next, tries, fault) = (next.max(0).saturating_add(1 + tries / 256), tries + 1, Some(error));
    }
    match fault {
        _ if is_cut(path)? => Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()),
        Some(error) => Err(error.into()),
        None => Ok(()),
    }
}

fn entry<'a>(row: &'a Row, topics: &'a HashMap<i64, Topic>) -> Entry<'a> {
    let topic = row.get(1).ok().and_then(|id| topics.get(&id));
    let bytes = row.get_ref(3).ok().and_then(|data| data.as_bytes().ok());
    match (topic, row.get(2), bytes) {
        (.., Some(bytes)) if bytes.len() as u64 > MAX_MESSAGE_BYTES => Entry::Gap(too_large().to_string()),
        (Some(topic), Ok(nanoseconds), Some(bytes)) => Entry::Record(Record { topic, nanoseconds, bytes }),
        _ => Entry::Gap("a message has no topic, time or data".into()),
    }
}

fn open<E>(path: &Path) -> Result<Connection, Halt<E>> {
    let path = fs::canonicalize(path)?;
    // A recorder that was killed leaves its newest messages in a log. Without one, `immutable`
    // keeps SQLite from making files of its own beside the bag.
    let has_log = path.with_extension("db3-wal").exists();
    let escaped: String = path.as_os_str().as_bytes().iter().map(|byte| format!("%{byte:02X}")).collect();
    let address = format!("file:{escaped}?immutable={}", u8::from(!has_log));
    let database =
        Connection::open_with_flags(address, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI)?;
    // Despite its name, this is what lets SQLite open a file that is shorter than its header says.
    database.pragma_update(None, "writable_schema", true)?;
    Ok(database)
}

fn is_cut(path: &Path) -> io::Result<bool> {
    let (mut file, mut header) = (File::open(path)?, [0; 32]);
    file.read_exact(&mut header)?;
    let page_size = match u16::from_be_bytes([header[16], header[17]]) {
        1 => 65_536,
        size => u64::from(size),
    };
    let pages = u32::from_be_bytes([header[28], header[29], header[30], header[31]]);
    Ok(file.metadata()?.len() < page_size * u64::from(pages))
}
