//! Walks an MCAP file's records from front to back, through its chunks and past any damage.
//!
//! They are framed here rather than by the mcap crate's reader, so that every length is checked, a file
//! with no index or no end is read, and a cut-off chunk gives what it holds.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek as _, SeekFrom};
use std::path::Path;

use mcap::records::op;

use crate::storage::{Halt, MAX_MESSAGE_BYTES, too_large};

/// A record's kind and length.
const FRAMING: u64 = 9;
/// A message's record, or a chunk that is checked before any of it is used, may be this long.
const LONGEST: u64 = MAX_MESSAGE_BYTES + (8 << 20);
/// A chunk's framing and fields take no more than this many bytes.
const CHUNK_HEAD: usize = 64;

/// What the walk comes upon.
pub(super) enum Found<'a> {
    Record {
        kind: u8,
        body: &'a [u8],
    },
    /// A stretch that is damaged, and why.
    Gap(String),
    /// The next message is from a chunk that fails its checksum.
    Doubt,
}

type Visit<'a, E> = &'a mut dyn FnMut(Found) -> Result<(), Halt<E>>;

struct Chunk {
    /// Where its packed records begin, counted from the start of its framing.
    offset: u64,
    packed_size: u64,
    size: u64,
    checksum: u32,
    compression: String,
}

struct Walk<'a, E> {
    file: BufReader<File>,
    length: u64,
    /// The end of the last chunk. Any length since then may have been wrong, and have led past others.
    sound: u64,
    buffer: Vec<u8>,
    visit: Visit<'a, E>,
    /// Whether the definitions in a chunk that fails its checksum are shown too.
    is_trusting: bool,
}

pub(super) fn walk<E>(path: &Path, is_trusting: bool, visit: Visit<E>) -> Result<(), Halt<E>> {
    let file = File::open(path)?;
    let (length, file) = (file.metadata()?.len(), BufReader::with_capacity(1 << 16, file));
    let mut walk = Walk { file, length, sound: 0, buffer: vec![], visit, is_trusting };
    let mut at = mcap::MAGIC.len() as u64;
    loop {
        at = match walk.record(at) {
            Ok(Some(next)) => next,
            Ok(None) => return Ok(()),
            Err(Halt::Damage(cause)) => {
                let Some(next) = walk.next_landmark(walk.sound)? else { return Err(Halt::Damage(cause)) };
                (walk.visit)(Found::Gap(format!("no record begins at byte {at}")))?;
                walk.sound = next + 1;
                next
            }
            Err(stop) => return Err(stop),
        }
    }
}

impl<E> Walk<'_, E> {
    /// Reads the record at `at`, and gives the place of the next, if there is one.
    fn record(&mut self, at: u64) -> Result<Option<u64>, Halt<E>> {
        let head = self.bytes_at(at, CHUNK_HEAD)?;
        let (kind, length) = framing(&mut &head[..])?;
        let end = (at + FRAMING).saturating_add(length);
        match kind {
            op::FOOTER if end + mcap::MAGIC.len() as u64 >= self.length => return Ok(None),
            op::CHUNK => {
                let chunk = Chunk::new(&head).ok_or(io::Error::other("a chunk's lengths disagree"))?;
                self.sound = end;
                self.chunk(at, &chunk)?;
            }
            // A power cut leaves zeros where the disk had yet to be written.
            _ if kind == 0 || end > self.length => return Err(cut_off().into()),
            _ if Chunk::new(&head).is_some() => {
                return Err(io::Error::other("a chunk is marked as another kind").into());
            }
            // The kinds from 0x80 on are free for anyone's use.
            0x10..0x80 | op::FOOTER => return Err(io::Error::other("a record is of no known kind").into()),
            _ => {
                self.seek(at)?;
                show(&mut self.file, &mut self.buffer, self.visit)?;
            }
        }
        Ok(Some(end))
    }

    fn chunk(&mut self, at: u64, chunk: &Chunk) -> Result<(), Halt<E>> {
        let is_cut = (at + chunk.offset).saturating_add(chunk.packed_size) > self.length;
        self.seek(at + chunk.offset)?;
        let packed = self.file.by_ref().take(chunk.packed_size);
        let stream: Box<dyn Read> = match chunk.compression.as_str() {
            "" => Box::new(packed),
            "zstd" => Box::new(BufReader::new(zstd::Decoder::new(packed)?)),
            "lz4" => Box::new(BufReader::new(lz4::Decoder::new(packed)?)),
            other => {
                return (self.visit)(Found::Gap(format!("it is packed with `{other}`, not zstd or lz4")));
            }
        };
        let mut records = stream.take(chunk.size);
        let shown = if is_cut || self.is_trusting || chunk.size > LONGEST {
            (|| {
                while records.limit() > 0 {
                    show(&mut records, &mut self.buffer, self.visit)?;
                }
                Ok(())
            })()
        } else {
            self.buffer.clear();
            self.buffer.reserve_exact(chunk.size as usize);
            match records.read_to_end(&mut self.buffer) {
                Ok(_)
                    if records.limit() == 0
                        && chunk.checksum != 0
                        && chunk.checksum != crc32fast::hash(&self.buffer) =>
                {
                    // Which byte is wrong cannot be told, and it may be one of the checksum's own.
                    show_all(&self.buffer, &mut |found| match found {
                        Found::Record { kind: op::MESSAGE, .. } => {
                            (self.visit)(Found::Doubt).and_then(|()| (self.visit)(found))
                        }
                        _ => Ok(()),
                    })
                }
                Ok(_) if records.limit() == 0 => show_all(&self.buffer, self.visit),
                _ => Err(Halt::Damage("a chunk cannot be unpacked".into())),
            }
        };
        match shown {
            Err(Halt::Damage(cause)) if !is_cut => (self.visit)(Found::Gap(cause)),
            other => other,
        }
    }

    /// Where the next chunk begins, or else the summary. Nothing else can be told from a message's bytes.
    fn next_landmark(&mut self, from: u64) -> io::Result<Option<u64>> {
        const BLOCK: usize = 1 << 20;
        for start in (from..self.length).step_by(BLOCK) {
            let block = self.bytes_at(start, BLOCK + CHUNK_HEAD)?;
            let is_chunk = |&at: &usize| block[at] == op::CHUNK && Chunk::new(&block[at..]).is_some();
            if let Some(at) = (0..block.len().min(BLOCK)).find(is_chunk) {
                return Ok(Some(start + at as u64));
            }
        }
        // The footer has the summary's place, another place, a checksum and the magic.
        let footer = self.bytes_at(self.length.saturating_sub(28), 28)?;
        let summary = u64::from_le_bytes(take(&mut &footer[..])?);
        Ok(Some(summary).filter(|&at| footer.ends_with(mcap::MAGIC) && (from..self.length).contains(&at)))
    }

    fn bytes_at(&mut self, at: u64, count: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count);
        self.seek(at)?;
        self.file.by_ref().take(count as u64).read_to_end(&mut bytes).map(|_| bytes)
    }

    /// A relative seek keeps what is buffered.
    fn seek(&mut self, at: u64) -> io::Result<()> {
        match i64::try_from(at) {
            Ok(at) => self.file.stream_position().and_then(|now| self.file.seek_relative(at - now as i64)),
            Err(_) => self.file.seek(SeekFrom::End(0)).map(drop),
        }
    }
}

impl Chunk {
    /// From the first bytes of a record, if its two lengths agree.
    fn new(mut head: &[u8]) -> Option<Self> {
        let (_, length) = framing(&mut head).ok()?;
        let _times = take::<16>(&mut head).ok()?;
        let (size, checksum) = (take(&mut head).ok()?, take(&mut head).ok()?);
        let letters =
            Some(u32::from_le_bytes(take(&mut head).ok()?) as usize).filter(|&count| count <= 12)?;
        let (compression, mut rest) = head.split_at_checked(letters)?;
        let (fields, packed_size) = (40 + letters as u64, u64::from_le_bytes(take(&mut rest).ok()?));
        (packed_size.checked_add(fields) == Some(length)).then(|| Self {
            offset: FRAMING + fields,
            packed_size,
            size: u64::from_le_bytes(size),
            checksum: u32::from_le_bytes(checksum),
            compression: compression.escape_ascii().to_string(),
        })
    }
}

/// Shows the next record of a stream.
fn show<E>(stream: &mut dyn Read, body: &mut Vec<u8>, visit: Visit<E>) -> Result<(), Halt<E>> {
    let (kind, length) = framing(stream)?;
    let is_wanted = [op::SCHEMA, op::CHANNEL, op::MESSAGE].contains(&kind);
    let mut rest = stream.take(length);
    body.clear();
    if is_wanted && length <= LONGEST {
        body.reserve_exact(length as usize);
        rest.read_to_end(body)?;
    }
    io::copy(&mut rest, &mut io::sink())?;
    match () {
        () if rest.limit() > 0 || kind == 0 => Err(cut_off().into()),
        () if !is_wanted => Ok(()),
        () if length > LONGEST => visit(Found::Gap(too_large().to_string())),
        () => visit(Found::Record { kind, body }),
    }
}

fn show_all<E>(mut records: &[u8], visit: Visit<E>) -> Result<(), Halt<E>> {
    let broken = || Halt::Damage("a record's length is wrong".into());
    while !records.is_empty() {
        let (kind, length) = framing(&mut records).map_err(|_| broken())?;
        let body = records.split_off(..length as usize).ok_or_else(broken)?;
        visit(Found::Record { kind, body })?;
    }
    Ok(())
}

fn framing(stream: &mut dyn Read) -> io::Result<(u8, u64)> {
    let [kind] = take(stream)?;
    Ok((kind, u64::from_le_bytes(take(stream)?)))
}

pub(super) fn take<const N: usize>(stream: &mut dyn Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

fn cut_off() -> io::Error {
    ErrorKind::UnexpectedEof.into()
}
