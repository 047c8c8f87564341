//! Puts a bag's messages in the order of their times, whatever order they were written in.
//!
//! A first pass notes which messages are late. The second holds others back only until those have
//! come, in a temporary database, so memory stays flat and a bag that is in order pays nothing.

use std::collections::BTreeMap;

use rusqlite::Connection;

use crate::storage::{Record, Topic};

/// The messages that are earlier than one before them, and than all that follow: each one's index and time.
#[derive(Debug, Clone, Default)]
pub(crate) struct Latecomers {
    late: Vec<(u64, i64)>,
    count: u64,
    newest: Option<i64>,
}

impl Latecomers {
    /// Takes each message's time, in the order of storage.
    pub fn note(&mut self, time: i64) {
        if Some(time) < self.newest {
            while self.late.last().is_some_and(|&(_, earlier)| earlier >= time) {
                self.late.pop();
            }
            self.late.push((self.count, time));
        }
        (self.count, self.newest) = (self.count + 1, self.newest.max(Some(time)));
    }
}

/// Why sorting stopped.
pub(crate) enum Stop<E> {
    Database(rusqlite::Error),
    Caller(E),
}

impl<E> From<rusqlite::Error> for Stop<E> {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error)
    }
}

pub(crate) struct Sorter<'a> {
    /// Those that are still to come.
    late: &'a [(u64, i64)],
    count: u64,
    waiting: Option<Connection>,
    is_empty: bool,
    topics: Vec<Topic>,
    numbers: BTreeMap<Topic, usize>,
}

impl<'a> Sorter<'a> {
    pub fn new(latecomers: &'a Latecomers) -> Self {
        let (topics, numbers) = Default::default();
        Self { late: &latecomers.late, count: 0, waiting: None, is_empty: true, topics, numbers }
    }

    /// Takes the next message in storage, and shows `visit` each whose turn has come.
    pub fn take<E>(
        &mut self,
        record: Record,
        visit: &mut impl FnMut(Record) -> Result<(), E>,
    ) -> Result<(), Stop<E>> {
        let was_awaited = self.late.first().is_some_and(|&(index, _)| index == self.count);
        (self.late, self.count) = (&self.late[usize::from(was_awaited)..], self.count + 1);
        let due = self.late.first().map_or(i64::MAX, |&(_, time)| time);
        if self.is_empty && record.nanoseconds <= due {
            return visit(record).map_err(Stop::Caller);
        }
        self.hold(record)?;
        self.release(due, visit)
    }

    /// Shows `visit` the waiting messages up to the time `due`.
    pub fn release<E>(
        &mut self,
        due: i64,
        visit: &mut impl FnMut(Record) -> Result<(), E>,
    ) -> Result<(), Stop<E>> {
        let Some(database) = &self.waiting else { return Ok(()) };
        let mut query = database
            .prepare_cached("SELECT topic, time, bytes FROM waiting WHERE time <= ? ORDER BY time, rowid")?;
        let mut rows = query.query([due])?;
        while let Some(row) = rows.next()? {
            let topic = &self.topics[row.get::<_, usize>(0)?];
            let bytes = row.get_ref(2)?.as_bytes().map_err(rusqlite::Error::from)?;
            visit(Record { topic, nanoseconds: row.get(1)?, bytes }).map_err(Stop::Caller)?;
        }
        database.prepare_cached("DELETE FROM waiting WHERE time <= ?")?.execute([due])?;
        self.is_empty = !database.prepare_cached("SELECT 1 FROM waiting LIMIT 1")?.exists([])?;
        Ok(())
    }

    fn hold(&mut self, record: Record) -> rusqlite::Result<()> {
        let database = match &mut self.waiting {
            Some(database) => database,
            none => {
                // With no name, SQLite keeps it in its cache, and in a temporary file beyond that.
                let database = none.insert(Connection::open("")?);
                database.execute_batch(
                    "PRAGMA journal_mode = OFF; PRAGMA cache_size = -65536; BEGIN;
                     CREATE TABLE waiting(topic INTEGER, time INTEGER, bytes BLOB);
                     CREATE INDEX by_time ON waiting(time);",
                )?;
                database
            }
        };
        let topic = *self.numbers.entry(record.topic.clone()).or_insert_with(|| {
            self.topics.push(record.topic.clone());
            self.topics.len() - 1
        });
        let mut insert = database.prepare_cached("INSERT INTO waiting VALUES (?, ?, ?)")?;
        insert.execute((topic, record.nanoseconds, record.bytes))?;
        self.is_empty = false;
        Ok(())
    }
}
