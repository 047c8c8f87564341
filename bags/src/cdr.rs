//! CDR, the form in which ROS 2 stores a message, and the schemas that describe it.
//!
//! A type is declared once, with [`messages!`], and its reader, writer and schema all come from that.

use std::collections::BTreeMap;

/// A message whose bytes are not those of its type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a message is damaged, or is not the CDR of a {expected}")]
#[non_exhaustive]
pub struct DecodeError {
    /// The type that it was read as.
    pub expected: &'static str,
}

/// One of the ROS types in [`messages`](crate::messages).
pub trait Message: Field {
    /// Such as `nav_msgs/msg/Odometry`.
    const TYPE: &'static str;

    /// From CDR of either byte order.
    fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let mut input = match bytes {
            [0, order @ (0 | 1), _, _, body @ ..] => Some(Input { body, at: 0, big_endian: *order == 0 }),
            _ => None,
        };
        input.as_mut().and_then(Self::read).ok_or(DecodeError { expected: Self::TYPE })
    }

    /// As little-endian CDR.
    fn encode(&self) -> Vec<u8> {
        let mut body = vec![];
        self.write(&mut body);
        [&[0, 1, 0, 0], &body[..]].concat()
    }

    /// Its definition and those of its parts, in the `ros2msg` form that bags store.
    fn schema() -> String {
        let mut definitions = BTreeMap::new();
        let name = Self::describe(&mut definitions);
        let own = definitions.remove(&name).unwrap_or_default();
        definitions
            .iter()
            .fold(own, |schema, (name, fields)| format!("{schema}{:=<80}\nMSG: {name}\n{fields}", ""))
    }
}

/// What is left of a message to read.
pub struct Input<'a> {
    body: &'a [u8],
    at: usize,
    big_endian: bool,
}

impl<'a> Input<'a> {
    fn take(&mut self, count: usize, alignment: usize) -> Option<&'a [u8]> {
        let start = self.at.next_multiple_of(alignment);
        self.at = start.checked_add(count)?;
        self.body.get(start..self.at)
    }
}

/// What can be a field of a message.
pub trait Field: Sized {
    fn read(input: &mut Input) -> Option<Self>;

    fn write(&self, body: &mut Vec<u8>);

    /// Gives the type's name in a schema, and adds the definitions that this needs.
    fn describe(definitions: &mut BTreeMap<String, String>) -> String;

    /// The list grows only as items are read, so a false count cannot ask for much memory.
    fn read_many(input: &mut Input, count: usize) -> Option<Vec<Self>> {
        (0..count).map(|_| Self::read(input)).collect()
    }
}

macro_rules! numbers {
    ($($number:ty: $name:literal),+) => {$(
        impl Field for $number {
            fn read(input: &mut Input) -> Option<Self> {
                let bytes = input.take(size_of::<Self>(), size_of::<Self>())?.try_into().ok()?;
                Some(if input.big_endian { Self::from_be_bytes(bytes) } else { Self::from_le_bytes(bytes) })
            }

            fn write(&self, body: &mut Vec<u8>) {
                body.resize(body.len().next_multiple_of(size_of::<Self>()), 0);
                body.extend(self.to_le_bytes());
            }

            fn describe(_: &mut BTreeMap<String, String>) -> String {
                $name.into()
            }
        }
    )+};
}
numbers!(i32: "int32", u32: "uint32", f32: "float32", f64: "float64");

impl Field for u8 {
    fn read(input: &mut Input) -> Option<Self> {
        input.take(1, 1)?.first().copied()
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.push(*self);
    }

    fn describe(_: &mut BTreeMap<String, String>) -> String {
        "uint8".into()
    }

    fn read_many(input: &mut Input, count: usize) -> Option<Vec<Self>> {
        input.take(count, 1).map(<[u8]>::to_vec)
    }
}

impl Field for bool {
    fn read(input: &mut Input) -> Option<Self> {
        u8::read(input).map(|byte| byte != 0)
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.push(u8::from(*self));
    }

    fn describe(_: &mut BTreeMap<String, String>) -> String {
        "bool".into()
    }
}

impl Field for String {
    fn read(input: &mut Input) -> Option<Self> {
        Some(Self::from_utf8_lossy(&Vec::<u8>::read(input)?).trim_end_matches('\0').into())
    }

    fn write(&self, body: &mut Vec<u8>) {
        [self.as_bytes(), &[0]].concat().write(body);
    }

    fn describe(_: &mut BTreeMap<String, String>) -> String {
        "string".into()
    }
}

impl<T: Field> Field for Vec<T> {
    fn read(input: &mut Input) -> Option<Self> {
        let count = u32::read(input)?;
        T::read_many(input, count as usize)
    }

    fn write(&self, body: &mut Vec<u8>) {
        (self.len() as u32).write(body);
        self.iter().for_each(|item| item.write(body));
    }

    fn describe(definitions: &mut BTreeMap<String, String>) -> String {
        format!("{}[]", T::describe(definitions))
    }
}

impl<T: Field, const N: usize> Field for [T; N] {
    fn read(input: &mut Input) -> Option<Self> {
        T::read_many(input, N)?.try_into().ok()
    }

    fn write(&self, body: &mut Vec<u8>) {
        self.iter().for_each(|item| item.write(body));
    }

    fn describe(definitions: &mut BTreeMap<String, String>) -> String {
        format!("{}[{N}]", T::describe(definitions))
    }
}

/// Declares messages as `package/Name { field: Type, … }`.
macro_rules! messages {
    ($($package:ident / $name:ident { $($field:ident: $type:ty),+ $(,)? })+) => {$(
        #[doc = concat!("`", stringify!($package), "/msg/", stringify!($name), "`.")]
        #[derive(Debug, Clone, PartialEq, Default)]
        #[allow(missing_docs, reason = "ROS documents the fields")]
        pub struct $name {
            $(pub $field: $type),+
        }

        impl $crate::Message for $name {
            const TYPE: &'static str = concat!(stringify!($package), "/msg/", stringify!($name));
        }

        impl $crate::cdr::Field for $name {
            fn read(input: &mut $crate::cdr::Input) -> Option<Self> {
                Some(Self { $($field: $crate::cdr::Field::read(input)?),+ })
            }

            fn write(&self, body: &mut Vec<u8>) {
                $($crate::cdr::Field::write(&self.$field, body);)+
            }

            fn describe(definitions: &mut std::collections::BTreeMap<String, String>) -> String {
                let name = concat!(stringify!($package), "/", stringify!($name));
                let fields =
                    [$(format!("{} {}\n", <$type as $crate::cdr::Field>::describe(definitions), stringify!($field))),+];
                definitions.insert(name.into(), fields.concat());
                name.into()
            }
        }
    )+};
}
pub(crate) use messages;
