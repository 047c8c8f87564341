//! What a robot that drives a route again and again learns of its landmarks.
//!
//! One that has been moved since the lesson draws the robot off on every trip, and sooner or later noise would
//! make it convincing. But the hypothesis that ends a trip has not found it, so it is believed less each time.

/// A landmark that was not found on the first trip has about this much credit left; and none has less than this.
const BENEFIT_OF_DOUBT: f64 = 0.1;
const LEAST_CREDIT: f64 = 0.02;

/// Of the trips in one direction.
#[derive(Debug, Clone, Default)]
pub(super) struct Experience {
    trips: u32,
    /// On how many each of the course's landmarks was found.
    found: Vec<u32>,
}

impl Experience {
    /// Takes a whole trip, and the indices of the landmarks that were found on it.
    pub fn note(&mut self, found: &[usize]) {
        self.trips += 1;
        for &index in found {
            self.found.resize(self.found.len().max(index + 1), 0);
            self.found[index] += 1;
        }
    }

    /// From 0 to 1: how far a landmark is still believed to stand where it was taught.
    pub fn credit(&self, index: usize) -> f64 {
        let found = f64::from(self.found.get(index).copied().unwrap_or(0));
        ((found + BENEFIT_OF_DOUBT) / (f64::from(self.trips) + BENEFIT_OF_DOUBT)).clamp(LEAST_CREDIT, 1.0)
    }
}
