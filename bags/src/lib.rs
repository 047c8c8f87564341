//! Reads and writes rosbag2 bags, with no ROS.
//!
//! A [`Bag`] streams MCAP and SQLite files in flat memory, and gives each message's bytes. Those of
//! the types in [`messages`] can be decoded. [`BagWriter`] writes MCAP with schemas.
//!
//! ```
//! use rufa_bags::messages::Odometry;
//! use rufa_bags::{Bag, BagWriter};
//!
//! let folder = tempfile::tempdir()?;
//! let mut writer = BagWriter::create(&folder.path().join("walk"))?;
//! writer.write("/odom", 1.5, &Odometry::default())?;
//! writer.finish()?;
//!
//! let mut seen = vec![];
//! Bag::open(&folder.path().join("walk"))?.read(|record| {
//!     seen.push((record.topic.name.clone(), record.seconds(), record.decode::<Odometry>().is_ok()));
//!     Ok::<(), rufa_files::FileError>(())
//! })?;
//! assert_eq!(seen, [("/odom".to_owned(), 1.5, true)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// It serves rufa's own executables, and is no part of what a release promises to keep.
#![doc(hidden)]

mod bag;
mod cdr;
mod folder;
mod mcap_file;
pub mod messages;
mod sqlite_file;
mod storage;
mod survey;
#[cfg(test)]
mod tests;
mod time_order;
mod writer;

pub use bag::Bag;
pub use cdr::{DecodeError, Message};
pub use storage::{MAX_MESSAGE_BYTES, Record, Topic};
pub use survey::Survey;
pub use writer::BagWriter;
