//! Bounds on what a YAML file may cost to read.

use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess as _, Visitor};

/// The largest YAML file: 16 MiB.
pub const MAX_BYTES: u64 = 16 << 20;
/// The deepest nesting of lists and mappings.
pub const MAX_DEPTH: usize = 64;
/// The most values in a file, once its aliases are expanded. Long text counts as several.
pub const MAX_VALUES: usize = 3_000_000;

/// The parser holds all of a file's values at once, and takes quadratic time over open brackets,
/// so both are bounded before it runs.
pub(super) fn check_brackets(text: &str) -> Result<(), (usize, String)> {
    let (mut depth, mut values) = (0_usize, 0_usize);
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim_start().starts_with('#')) {
        for byte in line.bytes() {
            match byte {
                b'[' | b'{' => (depth, values) = (depth + 1, values + 1),
                b']' | b'}' => depth = depth.saturating_sub(1),
                b',' | b'-' | b'?' => values += 1,
                b':' => values += 2,
                _ => {}
            }
            if depth > MAX_DEPTH {
                return Err((index + 1, format!("nested more than {MAX_DEPTH} deep; close the brackets")));
            }
        }
        if values > MAX_VALUES {
            return Err((index + 1, too_many_values()));
        }
    }
    Ok(())
}

/// Walks the whole document as a reader would, counting. Unless it `allows_repeats`, it also refuses a key
/// given twice, which a map would take in silence.
pub(super) fn check_expansion(text: &str, allows_repeats: bool) -> Result<(), serde_yaml::Error> {
    let mut spent = 0;
    Counter { spent: &mut spent, depth: 0, allows_repeats }
        .deserialize(serde_yaml::Deserializer::from_str(text))
        .map(drop)
}

fn too_many_values() -> String {
    format!("more than {MAX_VALUES} values, aliases expanded; split the file or use fewer aliases")
}

struct Counter<'a> {
    spent: &'a mut usize,
    depth: usize,
    allows_repeats: bool,
}

impl Counter<'_> {
    fn inner(&mut self) -> Counter<'_> {
        Counter { spent: self.spent, depth: self.depth + 1, allows_repeats: self.allows_repeats }
    }

    fn spend<E: de::Error>(&mut self, values: usize) -> Result<(), E> {
        *self.spent += values;
        match () {
            () if *self.spent > MAX_VALUES => Err(E::custom(too_many_values())),
            () if self.depth > MAX_DEPTH => {
                Err(E::custom(format!("nested more than {MAX_DEPTH} deep; flatten it")))
            }
            () => Ok(()),
        }
    }
}

impl<'de> DeserializeSeed<'de> for Counter<'_> {
    /// The text of a word or a whole number, by which keys are compared.
    type Value = Option<String>;

    fn deserialize<D: de::Deserializer<'de>>(mut self, value: D) -> Result<Self::Value, D::Error> {
        self.spend(1)?;
        value.deserialize_any(self)
    }
}

macro_rules! accept {
    ($($method:ident($($kind:ty)?)),*) => {
        $(fn $method<E: de::Error>(self $(, _: $kind)?) -> Result<Self::Value, E> { Ok(None) })*
    };
}

impl<'de> Visitor<'de> for Counter<'_> {
    type Value = Option<String>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("any value")
    }

    accept!(visit_bool(bool), visit_i64(i64), visit_i128(i128), visit_u128(u128), visit_f64(f64));
    accept!(visit_unit(), visit_none());

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Self::Value, E> {
        Ok(Some(number.to_string()))
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> Result<Self::Value, E> {
        self.spend(text.len() / 32)?;
        Ok(Some(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self::Value, A::Error> {
        while list.next_element_seed(self.inner())?.is_some() {}
        Ok(None)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut keys = HashSet::new();
        while let Some(key) = map.next_key_seed(self.inner())? {
            if let Some(twice) = key.and_then(|key| keys.replace(key)).filter(|_| !self.allows_repeats) {
                return Err(de::Error::custom(format!("duplicate key `{twice}`")));
            }
            map.next_value_seed(self.inner())?;
        }
        Ok(None)
    }

    fn visit_enum<A: EnumAccess<'de>>(mut self, tagged: A) -> Result<Self::Value, A::Error> {
        tagged.variant::<de::IgnoredAny>()?.1.newtype_variant_seed(self.inner())
    }
}
