//! One rule file, read and written.

use std::collections::HashSet;
use std::fmt;

use crate::FileError;
use crate::yaml::Document;
use nav_lib::setting;
use nav_lib::situational::rules::{Fact, Gaussian, Meaning, Part, Rule, RuleError, Rulebook};
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};

const VERSION: u32 = 1;
const MOST_FACTS: usize = 1000;
const MOST_RULES: usize = 5000;
/// The most conditions or effects in a rule, and parts in a fact.
const MOST_PARTS: usize = 32;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(default, deserialize_with = "in_file_order")]
    facts: Vec<(String, StoredFact)>,
    #[serde(default)]
    rules: Vec<StoredRule>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredFact {
    sensor: Option<String>,
    at_least: Option<f64>,
    at_most: Option<f64>,
    spread: Option<f64>,
    all: Option<Vec<String>>,
    any: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredRule {
    name: String,
    level: u8,
    weight: Option<f64>,
    r#if: String,
    then: String,
}

/// A map would lose the order, in which the facts are printed and their faults are told.
fn in_file_order<'de, D: Deserializer<'de>>(facts: D) -> Result<Vec<(String, StoredFact)>, D::Error> {
    struct Entries;
    impl<'de> Visitor<'de> for Entries {
        type Value = Vec<(String, StoredFact)>;

        fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            out.write_str("a name and a meaning for each fact")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| entries.next_entry().transpose()).collect()
        }
    }
    facts.deserialize_map(Entries)
}

impl StoredFact {
    fn parse(self, name: &str) -> Result<Fact, Box<dyn std::error::Error>> {
        let parts = |parts: Vec<String>| -> Result<Vec<Part>, Box<dyn std::error::Error>> {
            setting::within("the number of parts", parts.len() as f64, 1.0, MOST_PARTS as f64)?;
            Ok(parts.iter().map(|part| part.parse()).collect::<Result<_, _>>()?)
        };
        let meaning = match (self.sensor, self.at_least, self.at_most, self.spread, self.all, self.any) {
            (None, None, None, None, Some(all), None) => Meaning::All(parts(all)?),
            (None, None, None, None, None, Some(any)) => Meaning::Any(parts(any)?),
            (Some(sensor), low, high, Some(spread), None, None) if low.or(high).is_some() => {
                low.map_or(Ok(()), |low| setting::finite("at_least", low))?;
                high.map_or(Ok(()), |high| setting::finite("at_most", high))?;
                setting::positive("spread", spread)?;
                let (at_least, at_most) = (low.unwrap_or(f64::NEG_INFINITY), high.unwrap_or(f64::INFINITY));
                setting::require("at_most", at_most, at_least <= at_most, "no less than `at_least`")?;
                Meaning::Sensor(sensor.trim().to_lowercase(), Gaussian { at_least, at_most, spread })
            }
            _ => Err("give `all`, or `any`, or `sensor` with `spread` and `at_least` or `at_most`")?,
        };
        match name.parse()? {
            Part { fact, negated: false } => Ok(Fact { name: fact, meaning }),
            Part { .. } => Err(RuleError::Name(name.into()).into()),
        }
    }
}

/// One file's facts and rules.
#[derive(Debug, Clone)]
pub(super) struct Source {
    pub document: Document,
    pub book: Rulebook,
    /// Each fact's name as the file spells it.
    fact_keys: Vec<String>,
}

impl Source {
    pub fn new(document: Document) -> Result<Self, FileError> {
        document.version(VERSION)?;
        let Stored { facts, rules, .. } = document.parse()?;
        if facts.len() > MOST_FACTS || rules.len() > MOST_RULES {
            let message = format!(
                "there are over {MOST_FACTS} facts or {MOST_RULES} rules; leave out those that are generated"
            );
            return Err(FileError::new(document.path(), message));
        }
        let mut source = Self { document, book: Rulebook::default(), fact_keys: vec![] };
        for (key, fact) in facts {
            let blame = |message: &dyn fmt::Display| {
                source.document.error_at(&format!("facts.{key}"), format!("fact `{key}`: {message}"))
            };
            let fact = fact.parse(&key).map_err(|error| blame(&error))?;
            if source.book.facts.iter().any(|other| other.name == fact.name) {
                return Err(blame(&"it is defined twice, in different letter case; keep one of the two"));
            }
            source.book.facts.push(fact);
            source.fact_keys.push(key);
        }
        let mut names = HashSet::new();
        for (index, rule) in rules.iter().enumerate() {
            if !names.insert(&rule.name) {
                return Err(source.blame_rule(
                    index,
                    "name",
                    format!("there are two rules `{}`; rename one", rule.name),
                ));
            }
            source.book.rules.push(source.parse_rule(index, rule)?);
        }
        Ok(source)
    }

    fn parse_rule(&self, index: usize, stored: &StoredRule) -> Result<Rule, FileError> {
        let mut rule =
            Rule::parse(&stored.name, stored.level, &stored.r#if, &stored.then).map_err(|error| {
                let key = match error {
                    RuleError::Level(_) => "level",
                    RuleError::Effect(_) => "then",
                    _ => "if",
                };
                self.blame_rule(index, key, error)
            })?;
        if rule.conditions.len().max(rule.effects.len()) > MOST_PARTS {
            return Err(self.blame_rule(
                index,
                "if",
                format!("the rule has over {MOST_PARTS} conditions or effects; split it"),
            ));
        }
        rule.weight = stored.weight.unwrap_or(rule.weight);
        setting::within("weight", rule.weight, 0.0, 1000.0)
            .map_err(|error| self.blame_rule(index, "weight", error))?;
        Ok(rule)
    }

    fn blame_rule(&self, index: usize, key: &str, message: impl fmt::Display) -> FileError {
        self.document.error_at(&format!("rules.{index}.{key}"), message)
    }

    /// The place of the fact with this name, if the file has it.
    pub fn fact_place(&self, name: &str) -> Option<String> {
        let index = self.book.facts.iter().position(|fact| fact.name == name)?;
        Some(format!("facts.{}", self.fact_keys[index]))
    }

    pub fn rule_place(&self, name: &str) -> Option<String> {
        self.book.rules.iter().position(|rule| rule.name == name).map(|index| format!("rules.{index}"))
    }
}

/// A rule file that holds `book`.
pub fn rules_to_yaml(book: &Rulebook) -> String {
    let list = |parts: &[Part]| parts.iter().map(Part::to_string).collect::<Vec<_>>().join(", ");
    let bound =
        |key: &str, value: f64| if value.is_finite() { format!("{key}: {value}, ") } else { String::new() };
    let mut lines = vec![format!("version: {VERSION}"), "facts:".into()];
    lines.extend(book.facts.iter().map(|Fact { name, meaning }| match meaning {
        Meaning::Sensor(sensor, Gaussian { at_least, at_most, spread }) => {
            format!(
                "  {name}: {{sensor: {sensor}, {}{}spread: {spread}}}",
                bound("at_least", *at_least),
                bound("at_most", *at_most)
            )
        }
        Meaning::All(parts) => format!("  {name}: {{all: [{}]}}", list(parts)),
        Meaning::Any(parts) => format!("  {name}: {{any: [{}]}}", list(parts)),
    }));
    lines.push("rules:".into());
    for rule in &book.rules {
        let (conditions, effects) = rule.texts();
        // A JSON string is a YAML string, whatever is in the name.
        lines.push(format!(
            "  - name: {}\n    level: {}",
            serde_json::Value::from(rule.name.as_str()),
            rule.level
        ));
        lines.extend((rule.weight != 1.0).then(|| format!("    weight: {}", rule.weight)));
        lines.push(format!("    if: {conditions}\n    then: {effects}"));
    }
    lines.join("\n") + "\n"
}
