//! The units that a heading may name.

use std::f64::consts::PI;

/// What a column measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// Names, ids and the like.
    Plain,
    /// It is given in metres.
    Length,
    /// In seconds.
    Time,
    /// In radians.
    Angle,
    /// In metres a second.
    Speed,
    /// In radians a second.
    TurnRate,
    /// A magnetic field. It is given as it stands, and [`Table::unit`](super::Table::unit) tells its unit.
    Field,
}

const DEGREE: f64 = PI / 180.0;
/// Each unit's spellings, as [`squeezed`] leaves them, and its size in SI units. NaN is for a unit
/// that has no fixed size.
const UNITS: &[(Quantity, &str, f64)] = &[
    (Quantity::Length, "m metre metres meter meters м 米", 1.0),
    (Quantity::Length, "cm см", 0.01),
    (Quantity::Length, "mm мм", 0.001),
    (Quantity::Length, "km", 1000.0),
    (Quantity::Length, "in inch inches", 0.0254),
    (Quantity::Length, "ft foot feet", 0.3048),
    (Quantity::Length, "px pixel pixels cells", f64::NAN),
    (Quantity::Time, "s sec secs second seconds с 秒", 1.0),
    (Quantity::Time, "ms msec millis milliseconds мс", 1e-3),
    (Quantity::Time, "us usec micros microseconds", 1e-6),
    (Quantity::Time, "ns nsec nanoseconds", 1e-9),
    (Quantity::Time, "min minutes", 60.0),
    (Quantity::Angle, "rad radian radians рад", 1.0),
    (Quantity::Angle, "deg degree degrees ° град", DEGREE),
    (Quantity::Speed, "ms mps msec ms1 мс", 1.0),
    (Quantity::Speed, "cms cmps", 0.01),
    (Quantity::Speed, "mms mmps", 0.001),
    (Quantity::Speed, "kmh kph", 1.0 / 3.6),
    (Quantity::Speed, "mph", 0.44704),
    (Quantity::TurnRate, "rads radps radsec rads1 1s радс", 1.0),
    (Quantity::TurnRate, "degs degps dps degsec °s", DEGREE),
    (Quantity::TurnRate, "rpm", PI / 30.0),
    (Quantity::Field, "t tesla", 1.0),
    (Quantity::Field, "mt millitesla", 1e-3),
    (Quantity::Field, "ut utesla microtesla мктл", 1e-6),
    (Quantity::Field, "nt nanotesla", 1e-9),
    (Quantity::Field, "g gs ga gauss", 1e-4),
    (Quantity::Field, "mg mgs mgauss milligauss", 1e-7),
    (Quantity::Field, "counts lsb raw au", f64::NAN),
    (Quantity::Plain, "hmm hhmm hhmmss tiles id", 1.0),
];

/// In lower case, without spaces and punctuation, so that `Mag X`, `mag_x` and `magX` are the same.
pub(super) fn squeezed(text: &str) -> String {
    let plain = text.to_lowercase().replace(['µ', 'μ'], "u");
    plain.replace(|letter: char| !letter.is_alphanumeric() && letter != '°', "")
}

fn named(unit: &str) -> impl Iterator<Item = (Quantity, f64)> {
    let unit = squeezed(unit);
    let known = UNITS.iter().filter(move |(_, spellings, _)| spellings.split(' ').any(|name| name == unit));
    known.map(|&(quantity, _, size)| (quantity, size))
}

pub(super) fn is_unit(text: &str) -> bool {
    named(text).next().is_some()
}

impl Quantity {
    /// The size of `unit` in SI units; `None` if it leaves the numbers as they are. The error is the remedy.
    pub(super) fn size_of(self, unit: &str) -> Result<Option<f64>, String> {
        match named(unit).find(|(quantity, _)| *quantity == self) {
            Some((_, size)) if size.is_finite() => Ok(Some(size)),
            Some(_) if self == Self::Field => Ok(None),
            None if !is_unit(unit) || self == Self::Plain => Ok(None),
            _ => Err(format!("convert it to {}", self.si_unit())),
        }
    }

    pub(super) fn si_unit(self) -> &'static str {
        match self {
            Self::Plain => "plain numbers",
            Self::Length => "metres",
            Self::Time => "seconds",
            Self::Angle => "radians",
            Self::Speed => "m/s",
            Self::TurnRate => "rad/s",
            Self::Field => "tesla",
        }
    }
}
