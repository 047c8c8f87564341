//! Writes a rosbag2 bag in MCAP.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rufa_files::{FileError, write_atomically, yaml};
use serde_json::json;
use tempfile::TempPath;

use crate::Message;
use crate::folder::METADATA;

/// Humble's, which later releases read too.
const METADATA_VERSION: u32 = 5;

struct Channel {
    id: u16,
    kind: &'static str,
    count: u64,
}

/// A bag that is being written. Nothing appears until [`BagWriter::finish`].
pub struct BagWriter {
    file: PathBuf,
    /// None for a lone MCAP file.
    metadata: Option<PathBuf>,
    writer: mcap::Writer<BufWriter<File>>,
    draft: TempPath,
    channels: BTreeMap<String, Channel>,
    /// The first and the last time, in nanoseconds.
    span: Option<(u64, u64)>,
}

impl BagWriter {
    /// Begins a bag in the folder `path`; or a lone file, if that ends in `.mcap`. It replaces an
    /// earlier one of its own, but refuses a folder that holds anything else.
    pub fn create(path: &Path) -> Result<Self, FileError> {
        let whole = std::path::absolute(path).map_err(|error| unwritable(path, error))?;
        let (file, metadata) = if whole.extension().is_some_and(|ending| ending == "mcap") {
            (whole, None)
        } else {
            let name = format!("{}.mcap", whole.file_name().unwrap_or_default().display());
            let mut present = fs::read_dir(&whole).into_iter().flatten().flatten();
            if present.any(|entry| entry.file_name() != METADATA && entry.file_name() != name.as_str()) {
                return Err(FileError::new(
                    path,
                    "this folder holds other files; name a new one for the bag",
                ));
            }
            (whole.join(name), Some(whole.join(METADATA)))
        };
        // Outside the bag's folder, so that a crash leaves nothing there.
        let beside = file.ancestors().nth(1 + usize::from(metadata.is_some())).unwrap_or(Path::new("/"));
        let draft = fs::create_dir_all(beside)
            .and_then(|()| tempfile::Builder::new().make_in(beside, |name| File::create_new(name)));
        let (stream, draft) = draft.map_err(|error| unwritable(path, error))?.into_parts();
        let options = mcap::WriteOptions::new().profile("ros2").library("rufa").compression_threads(0);
        let writer = options.create(BufWriter::new(stream)).map_err(|error| unwritable(path, error))?;
        Ok(Self { file, metadata, writer, draft, channels: BTreeMap::new(), span: None })
    }

    /// Adds a message that was heard at this many seconds. Add them in order of time.
    pub fn write<M: Message>(&mut self, topic: &str, seconds: f64, message: &M) -> Result<(), FileError> {
        let failed = |error| unwritable(&self.file, error);
        let channel = match self.channels.get_mut(topic) {
            Some(channel) if channel.kind == M::TYPE => channel,
            Some(other) => {
                return Err(FileError::new(&self.file, format!("{topic} is already {}", other.kind)));
            }
            None => {
                let schema =
                    self.writer.add_schema(M::TYPE, "ros2msg", M::schema().as_bytes()).map_err(failed)?;
                let qos = BTreeMap::from([("offered_qos_profiles".to_owned(), String::new())]);
                let id = self.writer.add_channel(schema, topic, "cdr", &qos).map_err(failed)?;
                self.channels.entry(topic.into()).or_insert(Channel { id, kind: M::TYPE, count: 0 })
            }
        };
        let time = Duration::try_from_secs_f64(seconds).unwrap_or_default().as_nanos() as u64;
        let (channel_id, sequence) = (channel.id, channel.count as u32);
        channel.count += 1;
        self.span = Some(self.span.map_or((time, time), |(first, last)| (first.min(time), last.max(time))));
        let header =
            mcap::records::MessageHeader { channel_id, sequence, log_time: time, publish_time: time };
        self.writer.write_to_known_channel(&header, &message.encode()).map_err(failed)
    }

    /// Puts the bag in its place.
    pub fn finish(mut self) -> Result<(), FileError> {
        let description = yaml::to_text(&self.file, &self.description())?;
        self.writer.finish().map_err(|error| unwritable(&self.file, error))?;
        let put_in_place = || {
            self.writer.into_inner().into_inner()?.sync_all()?;
            self.file.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::rename(&self.draft, &self.file)
        };
        put_in_place().map_err(|error| unwritable(&self.file, error))?;
        self.metadata.map_or(Ok(()), |path| write_atomically(&path, description))
    }

    fn description(&self) -> serde_json::Value {
        let (first, last) = self.span.unwrap_or_default();
        let (start, duration) =
            (json!({ "nanoseconds_since_epoch": first }), json!({ "nanoseconds": last - first }));
        let count: u64 = self.channels.values().map(|channel| channel.count).sum();
        let name = self.file.file_name().unwrap_or_default().to_string_lossy();
        let topics = self.channels.iter().map(|(name, Channel { kind, count, .. })| {
            let topic = json!({ "name": name, "type": kind, "serialization_format": "cdr", "offered_qos_profiles": "" });
            json!({ "topic_metadata": topic, "message_count": count })
        });
        json!({ "rosbag2_bagfile_information": {
            "version": METADATA_VERSION,
            "storage_identifier": "mcap",
            "starting_time": start,
            "duration": duration,
            "message_count": count,
            "topics_with_message_count": topics.collect::<Vec<_>>(),
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [name],
            "files": [{ "path": name, "starting_time": start, "duration": duration, "message_count": count }],
        }})
    }
}

fn unwritable(path: &Path, error: impl std::fmt::Display) -> FileError {
    FileError::new(path, format!("cannot be written: {error}; check the path, its permissions and the disk"))
}
