//! Reads rosbag2's SQLite storage.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read as _};
use std::os::unix::ffi::OsStrExt as _;
use std::path::Path;

use rusqlite::{Connection, OpenFlags};

use crate::storage::{
    Entry, Halt, MAX_MESSAGE_BYTES, MAX_NAME_BYTES, MAX_TOPICS, Record, Topic, Visitor, too_large,
};

pub(crate) const MAGIC: &[u8] = b"SQLite format 3\0";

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
        let topic = Topic { name: row.get(1)?, kind: row.get(2)? };
        visit(Entry::Topic(topics.entry(row.get::<_, i64>(0)?).or_insert(topic)))?;
    }

    // The index of times is spread through the file, so a cut takes much more of it than of the rows.
    let is_cut = is_cut(path)?;
    let order = if is_cut { "id" } else { "timestamp, id" };
    let mut query =
        database.prepare(&format!("SELECT topic_id, timestamp, data FROM messages ORDER BY {order}"))?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        let topic = topics.get(&row.get(0)?).ok_or_else(|| io::Error::other("a message has no topic"))?;
        let bytes = row.get_ref(2)?.as_bytes().map_err(io::Error::other)?;
        if bytes.len() as u64 > MAX_MESSAGE_BYTES {
            return Err(too_large().into());
        }
        visit(Entry::Record(Record { topic, nanoseconds: row.get(1)?, bytes }))?;
    }
    if is_cut { Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()) } else { Ok(()) }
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
