//! Reads MCAP from front to back, so that a file with no index, or no end, still gives its messages.
//!
//! The records are framed here rather than by the mcap crate's reader, so that every length in a
//! damaged file is checked, and a cut-off chunk gives what it holds.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read};

use mcap::records::op;

use crate::storage::{
    Entry, Halt, MAX_MESSAGE_BYTES, MAX_NAME_BYTES, MAX_TOPICS, Record, Topic, Visitor, too_large,
};

struct Reader<'a, E> {
    visit: Visitor<'a, E>,
    schemas: HashMap<u16, String>,
    channels: HashMap<u16, Topic>,
    message: Vec<u8>,
}

/// A stream that sums what is read from it.
struct Checked<R> {
    stream: R,
    checksum: crc32fast::Hasher,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).inspect(|&count| self.checksum.update(&buffer[..count]))
    }
}

pub(crate) fn read<E>(file: &mut dyn BufRead, visit: Visitor<E>) -> Result<(), Halt<E>> {
    let mut reader = Reader { visit, schemas: HashMap::new(), channels: HashMap::new(), message: vec![] };
    file.consume(mcap::MAGIC.len());
    // The summary is read too: only there does a writer have to list a topic with no messages.
    while reader.record(file, true)? != op::FOOTER {}
    Ok(())
}

impl<E> Reader<'_, E> {
    /// Reads one record, and gives its kind.
    fn record(&mut self, stream: &mut dyn Read, may_be_chunk: bool) -> Result<u8, Halt<E>> {
        let [kind] = bytes(stream)?;
        let length = u64::from_le_bytes(bytes(stream)?);
        let body = &mut stream.take(length);
        match kind {
            // A power cut leaves zeros where the disk had yet to be written.
            0 => return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()),
            op::SCHEMA => drop(self.schemas.insert(id(body)?, name(body)?)),
            op::CHANNEL => self.channel(body)?,
            op::MESSAGE => self.message(body)?,
            op::CHUNK if may_be_chunk => self.chunk(body)?,
            _ => {}
        }
        io::copy(body, &mut io::sink())?;
        if body.limit() == 0 { Ok(kind) } else { Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()) }
    }

    fn channel(&mut self, body: &mut dyn Read) -> Result<(), Halt<E>> {
        let (channel, schema) = (id(body)?, id(body)?);
        let topic = Topic { name: name(body)?, kind: self.schemas.get(&schema).cloned().unwrap_or_default() };
        if self.channels.contains_key(&channel) {
            return Ok(());
        }
        if self.channels.len() == MAX_TOPICS {
            return Err(Halt::Damage(format!("it has over {MAX_TOPICS} topics")));
        }
        (self.visit)(Entry::Topic(self.channels.entry(channel).or_insert(topic)))
    }

    fn message(&mut self, body: &mut io::Take<&mut dyn Read>) -> Result<(), Halt<E>> {
        let (channel, _sequence) = (id(body)?, bytes::<4>(body)?);
        let (nanoseconds, _published) = (i64::from_le_bytes(bytes(body)?), bytes::<8>(body)?);
        let topic = self.channels.get(&channel).ok_or_else(|| io::Error::other("a message has no topic"))?;
        if body.limit() > MAX_MESSAGE_BYTES {
            return Err(too_large().into());
        }
        self.message.clear();
        body.read_to_end(&mut self.message)?;
        if body.limit() > 0 {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        (self.visit)(Entry::Record(Record { topic, nanoseconds, bytes: &self.message }))
    }

    fn chunk(&mut self, body: &mut dyn Read) -> Result<(), Halt<E>> {
        let _times = bytes::<16>(body)?;
        let (size, checksum) = (u64::from_le_bytes(bytes(body)?), u32::from_le_bytes(bytes(body)?));
        let (compression, packed_size) = (name(body)?, u64::from_le_bytes(bytes(body)?));
        let packed = body.take(packed_size);
        let stream: Box<dyn Read> = match compression.as_str() {
            "" => Box::new(packed),
            "zstd" => Box::new(BufReader::new(zstd::Decoder::new(packed)?)),
            "lz4" => Box::new(BufReader::new(lz4::Decoder::new(packed)?)),
            other => {
                return Err(Halt::Damage(format!(
                    "it is compressed with `{other:.20}`, not with zstd or lz4"
                )));
            }
        };
        let mut records = Checked { stream, checksum: crc32fast::Hasher::new() }.take(size);
        while records.limit() > 0 {
            self.record(&mut records, false)?;
        }
        if checksum != 0 && checksum != records.into_inner().checksum.finalize() {
            return Err(io::Error::other("a checksum fails, so the last messages read may be wrong").into());
        }
        Ok(())
    }
}

fn bytes<const N: usize>(stream: &mut dyn Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

fn id(stream: &mut dyn Read) -> io::Result<u16> {
    bytes(stream).map(u16::from_le_bytes)
}

fn name(stream: &mut dyn Read) -> io::Result<String> {
    let length = u32::from_le_bytes(bytes(stream)?) as usize;
    if length > MAX_NAME_BYTES {
        return Err(io::Error::other(format!("a name is over {MAX_NAME_BYTES} bytes long")));
    }
    let mut name = vec![0; length];
    stream.read_exact(&mut name)?;
    Ok(String::from_utf8_lossy(&name).into())
}
