//! A program's parameter struct, as the flat, typed names that ROS deals in.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result, bail, ensure};
use rufa_files::formats::parameters::flattened;
use serde_json::{Value, json};

use super::overrides::Override;
use super::{Node, Program};

const USE_SIM_TIME: &str = "use_sim_time";
/// By default these begin with the namespace, so that two robots' frames differ.
const FRAMES: [&str; 3] = ["odom_frame", "base_frame", "frame"];

#[derive(Debug, Clone)]
pub(super) struct ParameterSet {
    values: BTreeMap<String, Value>,
}

impl ParameterSet {
    /// The program's defaults.
    pub fn new<P: Program>() -> Result<Self> {
        let mut values = flattened("", &serde_json::to_value(P::Parameters::default())?);
        values.insert(USE_SIM_TIME.into(), false.into());
        Ok(Self { values })
    }

    /// The same, with what the command line and its parameter files set.
    pub fn with_overrides<P: Program>(mut self, node: &Node) -> Result<Self> {
        let namespace = node.ros.namespace()?;
        for (name, value) in self.values.iter_mut().filter(|_| namespace != "/") {
            let is_frame = FRAMES.contains(&name.as_str()) || (name == "frame_prefix" && value == "");
            if let Some(frame) = value.as_str().filter(|_| is_frame) {
                *value = format!("{}/{frame}", namespace.trim_start_matches('/')).into();
            }
        }
        for (name, Override { value, is_shared }) in &node.overrides {
            match self.values.get(name) {
                None if *is_shared => {
                    tracing::debug!("`{name}` is given to many nodes, and is not one of this one's")
                }
                old => self.set::<P>(name, as_rcl_reads(old.unwrap_or(&Value::Null), value.clone()))?,
            }
        }
        Ok(self)
    }

    pub fn values(&self) -> &BTreeMap<String, Value> {
        &self.values
    }

    pub fn uses_simulated_time(&self) -> bool {
        self.values.get(USE_SIM_TIME) == Some(&Value::Bool(true))
    }

    /// Refuses an unknown name, and a value of the wrong type.
    pub fn set<P: Program>(&mut self, name: &str, value: Value) -> Result<()> {
        let Some(old) = self.values.get(name) else {
            let known: Vec<&str> = self.values.keys().map(String::as_str).collect();
            bail!(rufa_files::unknown_name("parameter", name, &known));
        };
        let value = like(old, value).with_context(|| format!("parameter `{name}`"))?;
        self.values.insert(name.into(), value);
        self.typed::<P>().map(drop).with_context(|| format!("parameter `{name}`"))
    }

    pub fn typed<P: Program>(&self) -> Result<P::Parameters> {
        let mut tree = json!({});
        for (name, value) in self.values.iter().filter(|(name, _)| *name != USE_SIM_TIME) {
            *name.split('.').fold(&mut tree, |branch, key| &mut branch[key]) = value.clone();
        }
        Ok(serde_json::from_value(tree)?)
    }
}

/// Whether `name` may be set while `P` runs.
pub(super) fn is_live<P: Program>(name: &str) -> bool {
    let covers =
        |live: &&str| name.strip_prefix(live).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    P::LIVE_PARAMETERS.iter().any(covers)
}

/// `new`, as the type of `old`. The command line gives `1` where 1.0 or the text "1" was meant.
fn like(old: &Value, new: Value) -> Result<Value> {
    ensure!(!new.is_null(), "it has no value, or one that is not finite; give one like {old}");
    Ok(match (old, new) {
        (Value::Number(old), Value::Number(new)) if old.is_f64() => json!(new.as_f64()),
        (Value::Number(_), Value::Number(new)) if !new.is_f64() => new.into(),
        (Value::String(_), Value::Number(new)) => new.to_string().into(),
        (Value::Bool(_), new @ Value::Bool(_)) | (Value::String(_), new @ Value::String(_)) => new,
        // ROS cannot tell the type of an empty list, so an empty string stands for one.
        (Value::Array(_), Value::String(text)) if text.is_empty() => json!([]),
        (Value::Array(old), Value::Array(new)) => match old.first() {
            Some(sample) => new.into_iter().map(|item| like(sample, item)).collect::<Result<_>>()?,
            None => new.into(),
        },
        (Value::Array(_), single) => like(old, json!([single]))?,
        (_, new) => bail!("{new} is of the wrong type; give a value like {old}"),
    })
}

/// rcl reads older YAML, which has more ways to write a truth value or a number.
fn as_rcl_reads(old: &Value, new: Value) -> Value {
    match (old, new.as_str().map(str::to_lowercase).as_deref()) {
        (Value::Bool(_), Some("y" | "yes" | "on")) => true.into(),
        (Value::Bool(_), Some("n" | "no" | "off")) => false.into(),
        (Value::Number(_), Some(text)) => text
            .parse::<i64>()
            .map(Value::from)
            .or_else(|_| text.parse::<f64>().map(Value::from))
            .unwrap_or(new),
        _ => new,
    }
}
