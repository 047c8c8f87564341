//! How common each marker's id is. The rarer it is, the more a match of it proves.

use std::collections::HashMap;

#[derive(Debug, Clone, Default)]
pub(super) struct IdShares {
    counts: HashMap<u32, u32>,
    total: usize,
    least: f64,
}

impl IdShares {
    /// Among the landmarks of one route.
    pub fn of(ids: impl Iterator<Item = u32>) -> Self {
        let mut shares = Self::default();
        for id in ids {
            *shares.counts.entry(id).or_default() += 1;
            shares.total += 1;
        }
        shares
    }

    /// Among those of many. No id is taken to be rarer than one of a small dictionary.
    pub fn of_network(ids: impl Iterator<Item = u32>) -> Self {
        Self { least: 1.0 / 50.0, ..Self::of(ids) }
    }

    /// A few landmarks say little, so some are supposed beside them.
    pub fn share(&self, id: u32) -> f64 {
        (f64::from(self.counts.get(&id).copied().unwrap_or(1)) / (self.total as f64 + 10.0)).max(self.least)
    }
}
