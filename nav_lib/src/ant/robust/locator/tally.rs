//! What a hypothesis has made of the scenery so far.
//!
//! Scenery changes, and a wall that has changed is in many thumbnails in a row. So beside the evidence
//! stands a hidden state, that this stretch looks different, and a run of poor fits is paid for once.

/// The most that a fit counts for: of the first thumbnail, and of each later one, which shows much of the same.
const BEST_FIRST_FIT: f64 = 500.0;
const BEST_FIT: f64 = 5.0;
/// A thumbnail is recognised at these odds.
const RECOGNISED: f64 = 2.5;
/// After a break in the views, one must fit with these odds to show that the robot was not carried.
const REASSURING: f64 = 10.0;
/// The scenery has changed, or is hidden: at the first thumbnail; at one after a thumbnail where it
/// was not so; and at one after a thumbnail where it was.
const CHANGED_AT_FIRST: f64 = 0.1;
const CHANGE_BEGINS: f64 = 0.07;
const CHANGE_GOES_ON: f64 = 0.87;
/// A hypothesis that has recognised only so few may rest on a likeness, and is excused this much less readily.
const UNPROVEN: std::ops::Range<u32> = 1..4;
const UNPROVEN_SHARE: f64 = 0.3;

#[derive(Debug, Clone, Copy)]
pub(super) struct Tally {
    /// How many thumbnails it has recognised.
    pub recognised: u32,
    /// Whether the views have broken off, and none has borne it out since.
    pub is_in_doubt: bool,
    /// The one that it last expected, and the best odds that any view has given it. Views of one
    /// thumbnail are no fresh evidence, so only the best counts.
    latest: Option<(usize, f64)>,
    /// The probability, before those views, that the scenery there has changed.
    changed: f64,
    best_fit: f64,
}

impl Default for Tally {
    fn default() -> Self {
        Self {
            recognised: 0,
            is_in_doubt: false,
            latest: None,
            changed: CHANGED_AT_FIRST,
            best_fit: BEST_FIRST_FIT,
        }
    }
}

impl Tally {
    /// The thumbnail that it last expected, if it knew that.
    pub fn confirmed(&self) -> Option<usize> {
        self.latest.filter(|(_, odds)| *odds >= RECOGNISED).map(|(keyframe, _)| keyframe)
    }

    /// Takes the odds that a view was taken at this keyframe. Gives the factor on the hypothesis's weight.
    pub fn take(&mut self, keyframe: usize, odds: f64) -> f64 {
        self.is_in_doubt &= odds < REASSURING;
        // A robot that dithers between two thumbnails must not be credited with each again.
        if self.latest.is_some_and(|(last, _)| keyframe < last) {
            return 1.0;
        }
        if let Some((_, last)) = self.latest.take_if(|(last, _)| *last != keyframe) {
            let changed = self.changed * self.if_changed(last) / self.factor(last);
            let begins =
                CHANGE_BEGINS * if UNPROVEN.contains(&self.recognised) { UNPROVEN_SHARE } else { 1.0 };
            (self.changed, self.best_fit) = (changed * CHANGE_GOES_ON + (1.0 - changed) * begins, BEST_FIT);
        }
        let (before, was_confirmed) = (self.latest.map(|(_, odds)| odds), self.confirmed().is_some());
        let best = odds.min(self.best_fit).max(before.unwrap_or_default());
        self.latest = Some((keyframe, best));
        self.recognised += u32::from(self.confirmed().is_some() && !was_confirmed);
        self.factor(best) / before.map_or(1.0, |before| self.factor(before))
    }

    /// The next thumbnails are another course's. The first may be one that has been counted.
    pub fn change_course(&mut self) {
        if self.latest.take().is_some() {
            self.best_fit = BEST_FIT;
        }
    }

    fn factor(&self, odds: f64) -> f64 {
        self.changed * self.if_changed(odds) + (1.0 - self.changed) * odds
    }

    /// What these odds would be, if the scenery had changed. The walls still stand where they did, so a
    /// middling fit is then a little likelier than by chance, and the worst a little less.
    fn if_changed(&self, odds: f64) -> f64 {
        (5.0 * odds.sqrt()).clamp(if self.recognised == 0 { 0.9 } else { 0.8 }, 1.3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(fits: &[(usize, f64)]) -> (f64, u32) {
        let mut tally = Tally::default();
        (fits.iter().map(|&(keyframe, odds)| tally.take(keyframe, odds)).product(), tally.recognised)
    }

    #[test]
    fn a_thumbnail_counts_once_however_often_it_is_seen() {
        let (once, often) =
            (after(&[(0, 9.0), (1, 4.0)]), after(&[(0, 9.0), (1, 0.1), (0, 9.0), (1, 4.0), (1, 3.0)]));
        assert!((once.0 / often.0 - 1.0).abs() < 1e-9 && (once.1, often.1) == (2, 2));
    }

    #[test]
    fn a_changed_wall_is_paid_for_once_but_not_excused_for_ever() {
        let weight = |poor: usize| {
            after(
                &(0..5 + poor)
                    .map(|keyframe| (keyframe, if keyframe < 5 { 9.0 } else { 0.01 }))
                    .collect::<Vec<_>>(),
            )
            .0
        };
        assert!(weight(1) / weight(0) < 0.1 && weight(3) / weight(2) > 0.6 && weight(30) / weight(2) < 0.001);
    }
}
