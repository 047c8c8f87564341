//! Which of the routes on the air is kept as `heard`. Robots that share different ones must not
//! wear out the SD card between them.

use std::time::{Duration, Instant};

use nav_lib::ant::Route;

/// A route that has not been repeated for this long is no longer being shared.
const SILENCE: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(super) struct Heard {
    /// With the time when it was last heard.
    kept: Option<(Route, Instant)>,
    /// The last other route that has been heard since that one was first.
    rival: Option<Route>,
}

impl Heard {
    pub fn take(&mut self, route: Route, now: Instant) {
        match &mut self.kept {
            Some((kept, heard)) if is_edition(&route, kept) => (*heard, self.rival) = (now, None),
            _ if self.rival.as_ref().is_some_and(|rival| is_edition(&route, rival)) => {}
            _ => self.rival = Some(route),
        }
    }

    /// The route to keep from now on, when that changes.
    pub fn change(&mut self, now: Instant) -> Option<Route> {
        let is_over = self.kept.as_ref().is_none_or(|(_, heard)| now - *heard > SILENCE);
        self.rival.take_if(|_| is_over).inspect(|route| self.kept = Some((route.clone(), now)))
    }
}

/// Whether `heard` is `known`, in its own format or in that of the first release.
pub(super) fn is_edition(heard: &Route, known: &Route) -> bool {
    heard == known || known.for_first_release().as_ref() == Some(heard)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_two_that_are_shared_one_is_kept_until_it_falls_silent() {
        let first = Route::from_bytes(include_bytes!("../../../test/formats/trail-v1.route")).unwrap();
        let second = Route::from_bytes(include_bytes!("../../../test/formats/trail-v2.route")).unwrap();
        let (mut heard, start, mut changes) = (Heard::default(), Instant::now(), vec![]);
        for seconds in 0..120 {
            let now = start + Duration::from_secs(seconds);
            heard.take(if seconds % 2 == 0 && seconds < 60 { &first } else { &second }.clone(), now);
            changes.extend(heard.change(now).map(|route| (seconds, route)));
        }
        assert_eq!(changes, [(0, first), (64, second)]);
    }
}
