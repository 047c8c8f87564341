//! Reads the files that people write, and writes files atomically.
//!
//! Every table of rufa goes through [`table`] and all YAML through [`yaml`], so each accepts the
//! same encodings and reports faults in the same way: file, line, cause and remedy. A guess
//! is a warning, which goes to `tracing`.

// But for what rufa_sim re-exports, it is no part of what a release promises to keep.
#![doc(hidden)]

mod encoding;
mod error;
pub mod formats;
mod names;
pub mod shelf;
pub mod table;
mod text;
mod write;
pub mod yaml;

pub use error::FileError;
pub use names::{nearest_name, unknown_name};
pub use text::{MAX_FILE_BYTES, ROS_1_BAG, decode_text, read_bytes, read_text};
pub use write::write_atomically;

/// The folder in which ROS nodes keep their own files.
pub fn ros_home() -> Option<std::path::PathBuf> {
    std::env::var_os("ROS_HOME").map(Into::into).or_else(|| Some(std::env::home_dir()?.join(".ros")))
}
