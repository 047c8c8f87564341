//! Checks on the numbers that users set.

/// A setting with a value that makes no sense.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("`{name}` is {value}; it must be {expected}")]
#[non_exhaustive]
pub struct BadSetting {
    /// The setting's name.
    pub name: String,
    /// What it was set to.
    pub value: f64,
    /// What would be right.
    pub expected: String,
}

impl BadSetting {
    /// The same, with its name under that of its group.
    pub(crate) fn under(self, group: &str) -> Self {
        Self { name: format!("{group}.{}", self.name), ..self }
    }
}

/// Refuses `value` unless `holds`; `expected` completes "it must be …".
#[doc(hidden)]
pub fn require(name: &str, value: f64, holds: bool, expected: &str) -> Result<(), BadSetting> {
    if holds { Ok(()) } else { Err(BadSetting { name: name.into(), value, expected: expected.into() }) }
}

/// Refuses NaN and infinities.
#[doc(hidden)]
pub fn finite(name: &str, value: f64) -> Result<(), BadSetting> {
    require(name, value, value.is_finite(), "a finite number")
}

/// Refuses all but a finite number above 0.
#[doc(hidden)]
pub fn positive(name: &str, value: f64) -> Result<(), BadSetting> {
    require(name, value, value.is_finite() && value > 0.0, "a finite number above 0")
}

/// Refuses all but a finite number, 0 or more.
#[doc(hidden)]
pub fn not_negative(name: &str, value: f64) -> Result<(), BadSetting> {
    require(name, value, value.is_finite() && value >= 0.0, "a finite number, 0 or more")
}

/// Refuses all but a number from `low` to `high`.
#[doc(hidden)]
pub fn within(name: &str, value: f64, low: f64, high: f64) -> Result<(), BadSetting> {
    require(name, value, (low..=high).contains(&value), &format!("from {low} to {high}"))
}
