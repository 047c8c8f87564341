//! Reads what is plainly meant: a number in quotation marks, `yes` for true, and a key or a choice
//! in any letter case.
//!
//! It stands between the parser and the type that is read, so errors keep their lines.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, Unexpected, Visitor};

/// A deserializer, or anything that leads to one, with the keys or the choices that may come next.
pub(crate) struct Lenient<T>(T, &'static [&'static str]);

pub(crate) fn lenient<T>(inner: T) -> Lenient<T> {
    Lenient(inner, &[])
}

macro_rules! scalars {
    ($($method:ident => $kind:ident),*) => {
        $(fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
            self.0.deserialize_any(Scalar(visitor, Kind::$kind))
        })*
    };
}

macro_rules! pass_on {
    ($($method:ident($($name:ident: $kind:ty),*)),*) => {
        $(fn $method<V: Visitor<'de>>(self, $($name: $kind,)* visitor: V) -> Result<V::Value, D::Error> {
            self.0.$method($($name,)* lenient(visitor))
        })*
    };
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Lenient<D> {
    type Error = D::Error;

    scalars!(
        deserialize_bool => Switch, deserialize_f32 => Real, deserialize_f64 => Real,
        deserialize_i8 => Whole, deserialize_i16 => Whole, deserialize_i32 => Whole, deserialize_i64 => Whole,
        deserialize_u8 => Whole, deserialize_u16 => Whole, deserialize_u32 => Whole, deserialize_u64 => Whole
    );
    pass_on!(
        deserialize_any(), deserialize_char(), deserialize_str(), deserialize_string(), deserialize_bytes(),
        deserialize_byte_buf(), deserialize_option(), deserialize_unit(), deserialize_seq(), deserialize_map(),
        deserialize_unit_struct(name: &'static str), deserialize_newtype_struct(name: &'static str),
        deserialize_tuple(length: usize), deserialize_tuple_struct(name: &'static str, length: usize)
    );

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.0.deserialize_struct(name, keys, Lenient(visitor, keys))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        choices: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.0.deserialize_enum(name, choices, Lenient(visitor, choices))
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_identifier(Lenient(visitor, self.1))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_ignored_any(visitor)
    }
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Lenient<S> {
    type Value = S::Value;

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<S::Value, D::Error> {
        self.0.deserialize(Lenient(value, self.1))
    }
}

macro_rules! unchanged {
    ($($method:ident($($value:ident: $kind:ty)?)),*) => {
        $(fn $method<E: de::Error>(self $(, $value: $kind)?) -> Result<V::Value, E> {
            self.0.$method($($value)?)
        })*
    };
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Lenient<V> {
    type Value = V::Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(out)
    }

    unchanged!(
        visit_bool(value: bool), visit_i64(value: i64), visit_u64(value: u64), visit_f64(value: f64),
        visit_i128(value: i128), visit_u128(value: u128), visit_unit(), visit_none()
    );

    fn visit_str<E: de::Error>(self, text: &str) -> Result<V::Value, E> {
        let known = self.1.iter().find(|name| name.eq_ignore_ascii_case(text));
        self.0.visit_str(known.copied().unwrap_or(text))
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<V::Value, D::Error> {
        self.0.visit_some(lenient(value))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, value: D) -> Result<V::Value, D::Error> {
        self.0.visit_newtype_struct(lenient(value))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<V::Value, A::Error> {
        self.0.visit_seq(lenient(list))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<V::Value, A::Error> {
        self.0.visit_map(Lenient(map, self.1))
    }

    fn visit_enum<A: EnumAccess<'de>>(self, choice: A) -> Result<V::Value, A::Error> {
        self.0.visit_enum(Lenient(choice, self.1))
    }
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Lenient<A> {
    type Error = A::Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, A::Error> {
        self.0.next_element_seed(lenient(seed))
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Lenient<A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, A::Error> {
        self.0.next_key_seed(Lenient(seed, self.1))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.0.next_value_seed(lenient(seed))
    }
}

impl<'de, A: EnumAccess<'de>> EnumAccess<'de> for Lenient<A> {
    type Error = A::Error;
    type Variant = A::Variant;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, A::Variant), A::Error> {
        self.0.variant_seed(Lenient(seed, self.1))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Switch,
    Whole,
    Real,
}

/// Gives a visitor the kind of value that it wants, where the file's value plainly means one.
struct Scalar<V>(V, Kind);

impl<'de, V: Visitor<'de>> Visitor<'de> for Scalar<V> {
    type Value = V::Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1 {
            Kind::Switch => out.write_str("true or false"),
            Kind::Whole => out.write_str("a whole number"),
            Kind::Real => out.write_str("a number"),
        }
    }

    unchanged!(visit_bool(value: bool), visit_i64(value: i64));

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<V::Value, E> {
        match self.1 {
            Kind::Switch if number <= 1 => self.0.visit_bool(number == 1),
            _ => self.0.visit_u64(number),
        }
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<V::Value, E> {
        match self.1 {
            Kind::Real => self.0.visit_f64(number),
            _ if number as u32 as f64 == number => self.visit_u64(number as u64),
            Kind::Whole if number as i32 as f64 == number => self.0.visit_i64(number as i64),
            _ => Err(E::invalid_type(Unexpected::Float(number), &self)),
        }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<V::Value, E> {
        match (self.1, text.trim().to_lowercase().as_str()) {
            (Kind::Switch, "true" | "yes" | "on" | "y") => self.0.visit_bool(true),
            (Kind::Switch, "false" | "no" | "off" | "n") => self.0.visit_bool(false),
            (_, plain) => match (plain.parse::<u64>(), plain.parse::<f64>()) {
                (Ok(number), _) => self.visit_u64(number),
                (_, Ok(number)) if number.is_finite() => self.visit_f64(number),
                _ => Err(E::invalid_type(Unexpected::Str(text), &self)),
            },
        }
    }
}
