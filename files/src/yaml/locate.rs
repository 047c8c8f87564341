//! Finds the line of a value. The parser gives positions only with errors, so this walks to the
//! value and fails there on purpose.

use std::fmt;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

pub(super) fn line_of(text: &str, place: &str) -> Option<usize> {
    let steps: Vec<&str> = place.split('.').collect();
    let error = Walk(&steps).deserialize(serde_yaml::Deserializer::from_str(text)).err()?;
    error.location().map(|location| location.line())
}

/// The steps that remain. Every method of a visitor fails unless it is overridden.
struct Walk<'a>(&'a [&'a str]);

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        value.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list or a mapping")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let [step, rest @ ..] = self.0 else { return Err(de::Error::custom("found")) };
        let wanted: Option<usize> = step.parse().ok();
        for index in 0.. {
            let more = if wanted == Some(index) {
                list.next_element_seed(Walk(rest))?.is_some()
            } else {
                list.next_element::<IgnoredAny>()?.is_some()
            };
            if !more {
                break;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let [step, rest @ ..] = self.0 else { return Err(de::Error::custom("found")) };
        while let Some(key) = map.next_key::<String>()? {
            if key.eq_ignore_ascii_case(step) {
                map.next_value_seed(Walk(rest))?;
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}
