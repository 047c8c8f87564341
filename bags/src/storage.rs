//! What a reader of one kind of storage file gives, and its limits.

use std::io;

use crate::messages::Header;
use crate::{DecodeError, Message};

/// The most bytes in one message, once it is unpacked.
pub const MAX_MESSAGE_BYTES: u64 = 256 << 20;
pub(crate) const MAX_TOPICS: usize = 10_000;
pub(crate) const MAX_NAME_BYTES: usize = 1024;

/// A topic's name and type.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Topic {
    /// Such as `/odom`.
    pub name: String,
    /// Such as `nav_msgs/msg/Odometry`.
    pub kind: String,
}

impl Topic {
    /// From what a bag says. Some writers leave `msg` out of a type, and one that is not in CDR is no ROS 2 type.
    pub(crate) fn new(name: &str, kind: &str, encoding: &str) -> Self {
        let kind = match kind.split_once('/') {
            _ if !["cdr", ""].contains(&encoding) => format!("{kind} in {encoding:.20}"),
            Some((package, message)) if !message.contains('/') => format!("{package}/msg/{message}"),
            _ => kind.into(),
        };
        Self { name: name.into(), kind }
    }
}

/// One recorded message.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Record<'a> {
    /// Where it was heard.
    pub topic: &'a Topic,
    /// When it was recorded.
    pub nanoseconds: i64,
    /// Its serialised form.
    pub bytes: &'a [u8],
}

impl Record<'_> {
    /// When it was recorded.
    pub fn seconds(&self) -> f64 {
        self.nanoseconds.div_euclid(1_000_000_000) as f64
            + self.nanoseconds.rem_euclid(1_000_000_000) as f64 / 1e9
    }

    /// The stamp in its `header`; or when it was recorded, if the driver left that empty.
    pub fn stamp_of(&self, header: &Header) -> f64 {
        Some(header.stamp.seconds()).filter(|&stamp| stamp != 0.0).unwrap_or(self.seconds())
    }

    /// Whether its topic has this type.
    pub fn is<M: Message>(&self) -> bool {
        self.topic.kind == M::TYPE
    }

    /// The message, which must be of this type.
    pub fn decode<M: Message>(&self) -> Result<M, DecodeError> {
        if self.is::<M>() { M::decode(self.bytes) } else { Err(DecodeError { expected: M::TYPE }) }
    }
}

/// What a storage file holds: a topic is declared before its messages, and may have none.
pub(crate) enum Entry<'a> {
    Topic(&'a Topic),
    Record(Record<'a>),
    /// Something is lost here, for this cause, and the reading goes on.
    Gap(String),
    /// The next message may be wrong: the checksum that covers it fails.
    Doubt,
}

/// Why a storage file was not read to its end.
pub(crate) enum Halt<E> {
    /// The rest of it is lost.
    Damage(String),
    /// It is sound, but not one that rufa reads.
    Refusal(String),
    /// The caller's own error.
    Caller(E),
}

impl<E> From<io::Error> for Halt<E> {
    fn from(error: io::Error) -> Self {
        Self::Damage(match error.kind() {
            io::ErrorKind::UnexpectedEof => "it is cut off".into(),
            _ => format!("it is damaged ({error})"),
        })
    }
}

pub(crate) type Visitor<'a, E> = &'a mut dyn FnMut(Entry) -> Result<(), Halt<E>>;

pub(crate) fn too_large() -> io::Error {
    io::Error::other(format!("a message is over the limit of {} MiB", MAX_MESSAGE_BYTES >> 20))
}
