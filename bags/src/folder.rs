//! Which files make up a bag. `metadata.yaml` lists them, but it is written last, and people rename and unpack files.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use rufa_files::{FileError, yaml};
use serde::Deserialize;

pub(crate) const METADATA: &str = "metadata.yaml";

/// Only the files' names are needed. Formats and compression are told from the bytes, and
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

#[derive(Debug, Clone, Default)]
pub(crate) struct Contents {
    pub files: Vec<PathBuf>,
    pub listed_messages: Option<u64>,
    pub warnings: Vec<String>,
}

impl Contents {
    pub fn of(folder: &Path) -> Result<Self, FileError> {
        let mut unlisted = storage_files(folder).map_err(|error| {
            let remedy = "name a bag's folder, or its .mcap or .db3 file";
            FileError::new(folder, format!("cannot be read: {error}; {remedy}"))
        })?;
        if unlisted.is_empty() {
            let has_ros_1 = files_in(folder).into_iter().flatten().any(|file| name(&file).ends_with(".bag"));
            let message = match has_ros_1 {
                true => rufa_files::ROS_1_BAG,
                false => "holds no .mcap or .db3 file; name the folder that `ros2 bag record` made",
            };
            return Err(FileError::new(folder, message));
        }
        let listed = match yaml::read::<Metadata>(&folder.join(METADATA)) {
            Ok(metadata) => metadata.rosbag2_bagfile_information,
            Err(error) => {
                let warning = format!(
                    "{METADATA} is missing or damaged, so the recording may have been cut short; \
                     every file in the folder is read ({error})"
                );
                return Ok(Self { files: unlisted, listed_messages: None, warnings: vec![warning] });
            }
        };

        // Old bags put their folder's name first.
        let named = listed.relative_file_paths.iter().filter_map(|file| Some(folder.join(file.file_name()?)));
        let (mut files, missing): (Vec<_>, Vec<_>) = named.partition(|file| file.is_file());
        unlisted.retain(|file| !files.iter().any(|listed| unpacked_name(listed) == unpacked_name(file)));
        // Another file beside a whole bag is likely a copy of it, unless it is named as its next part.
        let (added, strangers): (Vec<_>, Vec<_>) = unlisted.into_iter().partition(|file| {
            files.is_empty() || !missing.is_empty() || files.iter().any(|listed| are_parts(listed, file))
        });
        let list = |files: &[PathBuf]| files.iter().map(|file| name(file)).collect::<Vec<_>>().join(", ");
        let mut warnings = vec![];
        match (list(&missing), list(&added)) {
            (missing, added) if missing.is_empty() && added.is_empty() => {}
            (missing, added) if added.is_empty() => warnings
                .push(format!("{missing} is missing from {}, and its messages are lost", folder.display())),
            (missing, added) if missing.is_empty() => {
                warnings.push(format!("{METADATA} does not list {added}, which is read as a part of the bag"))
            }
            (missing, added) => warnings.push(format!(
                "{METADATA} lists {missing}, which is not there; {added} is read in its place"
            )),
        }
        if !strangers.is_empty() {
            warnings.push(format!(
                "{METADATA} does not list {}, so it is not read; name it alone to read it",
                list(&strangers)
            ));
        }
        files.extend(added);
        Ok(Self { files, listed_messages: listed.message_count, warnings })
    }
}

fn name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into()
}

fn unpacked_name(file: &Path) -> String {
    name(file).trim_end_matches(".zstd").to_lowercase()
}

/// Whether they are named as `walk_0.mcap` and `walk_1.mcap` are.
fn are_parts(one: &Path, other: &Path) -> bool {
    let pattern = |file: &Path| {
        let name = unpacked_name(file);
        let (stem, ending) = name.rsplit_once('.')?;
        let (bag, _) = stem.rsplit_once('_').filter(|(_, number)| number.parse::<u32>().is_ok())?;
        Some(format!("{bag}.{ending}"))
    };
    pattern(one).is_some() && pattern(one) == pattern(other)
}

fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

/// In the order of recording: `walk_10` comes after `walk_9`.
fn storage_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = files_in(folder)?;
    // macOS leaves a `._` file beside each that it copies.
    files.retain(|file| {
        let name = unpacked_name(file);
        file.is_file()
            && !name.starts_with("._")
            && [".mcap", ".db3"].iter().any(|ending| name.ends_with(ending))
    });
    files.sort_by_key(|file| (unpacked_name(file).len(), file.clone()));
    // `ros2 bag play` leaves an unpacked copy beside a packed file.
    files.dedup_by_key(|file| unpacked_name(file));
    Ok(files)
}
