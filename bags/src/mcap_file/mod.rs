//! Reads rosbag2's MCAP storage.

mod records;

use std::collections::HashMap;
use std::io;
use std::path::Path;

use mcap::records::op;

use crate::storage::{Entry, Halt, MAX_NAME_BYTES, MAX_TOPICS, Record, Topic, Visitor};
use records::{Found, take};

/// The schemas' names and the channels, by their numbers.
#[derive(Default)]
struct Definitions {
    schemas: HashMap<u16, String>,
    channels: HashMap<u16, Channel>,
}

#[derive(Clone)]
struct Channel {
    name: String,
    schema: u16,
    encoding: String,
}

struct Reader<'a, E> {
    path: &'a Path,
    visit: Visitor<'a, E>,
    known: Definitions,
    /// Those of the whole file. They are looked for only when a damaged chunk has taken one with it.
    all: Option<Definitions>,
    topics: HashMap<u16, Topic>,
}

pub(crate) fn read<'a, E>(path: &'a Path, visit: Visitor<'a, E>) -> Result<(), Halt<E>> {
    let mut reader = Reader { path, visit, known: Definitions::default(), all: None, topics: HashMap::new() };
    // The summary is read too: only there does a writer have to list a topic with no messages.
    records::walk(path, false, &mut |found| match found {
        Found::Record { kind, body } => reader.record(kind, body),
        Found::Gap(cause) => (reader.visit)(Entry::Gap(cause)),
        Found::Doubt => (reader.visit)(Entry::Doubt),
    })
}

impl<E> Reader<'_, E> {
    fn record(&mut self, kind: u8, mut body: &[u8]) -> Result<(), Halt<E>> {
        if kind != op::MESSAGE {
            return match self.known.add(kind, body) {
                Ok(Some(channel)) => self.declare(channel),
                Ok(None) => Ok(()),
                Err(_) => (self.visit)(Entry::Gap("a topic's definition is broken".into())),
            };
        }
        let (channel, _sequence) = (id(&mut body)?, take::<4>(&mut body)?);
        let (nanoseconds, _published) = (i64::from_le_bytes(take(&mut body)?), take::<8>(&mut body)?);
        self.declare(channel)?;
        (self.visit)(match self.topics.get(&channel) {
            Some(topic) => Entry::Record(Record { topic, nanoseconds, bytes: body }),
            None => Entry::Gap("a message has no topic".into()),
        })
    }

    /// Tells of a channel's topic, unless that has been done.
    fn declare(&mut self, number: u16) -> Result<(), Halt<E>> {
        if self.topics.contains_key(&number) {
            return Ok(());
        }
        let is_whole =
            |channel: &Channel| channel.schema == 0 || self.known.schemas.contains_key(&channel.schema);
        let definitions = match self.known.channels.get(&number).is_some_and(is_whole) {
            true => &self.known,
            false => self.all.get_or_insert_with(|| Definitions::of_file(self.path)),
        };
        let Some(Channel { name, schema, encoding }) = definitions.channels.get(&number) else {
            return Ok(());
        };
        let kind = definitions.schemas.get(schema).map_or("", String::as_str);
        let topic = match encoding.as_str() {
            "ros1" if self.topics.is_empty() => return Err(Halt::Refusal(rufa_files::ROS_1_BAG.into())),
            _ if self.topics.len() == MAX_TOPICS => {
                return Err(Halt::Refusal(format!("it has over {MAX_TOPICS} topics")));
            }
            encoding => Topic::new(name, kind, encoding),
        };
        (self.visit)(Entry::Topic(self.topics.entry(number).or_insert(topic)))
    }
}

impl Definitions {
    /// The summary comes last, so it overrules a damaged chunk.
    fn of_file(path: &Path) -> Self {
        let mut all = Self::default();
        let mut note = |found: Found| {
            if let Found::Record { kind, body } = found {
                all.add(kind, body).ok();
            }
            Ok::<(), Halt<()>>(())
        };
        // The pass that reads the messages tells of any damage.
        records::walk(path, true, &mut note).ok();
        all
    }

    /// Takes any record, and gives the number of a channel.
    fn add(&mut self, kind: u8, mut body: &[u8]) -> io::Result<Option<u16>> {
        let body = &mut body;
        match kind {
            op::SCHEMA => drop(self.schemas.insert(id(body)?, name(body)?)),
            op::CHANNEL => {
                let (number, schema) = (id(body)?, id(body)?);
                self.channels.insert(number, Channel { name: name(body)?, schema, encoding: name(body)? });
                return Ok(Some(number));
            }
            _ => {}
        }
        Ok(None)
    }
}

fn id(body: &mut &[u8]) -> io::Result<u16> {
    take(body).map(u16::from_le_bytes)
}

fn name(body: &mut &[u8]) -> io::Result<String> {
    let length = u32::from_le_bytes(take(body)?) as usize;
    let name = body.split_off(..length).filter(|name| name.len() <= MAX_NAME_BYTES);
    name.map(|name| String::from_utf8_lossy(name).into())
        .ok_or_else(|| io::Error::other("a name is too long"))
}
