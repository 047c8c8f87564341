//! What a robot sends of its own route and when, and which of the routes on the air it keeps.

mod fleet;

use super::Route;
pub use fleet::{Fleet, MIN_KEY_BYTES, is_handshake};

/// A route is sent again after this many seconds, for links that lose packets or come up late.
const REPEAT_EVERY: f64 = 2.0;
/// A route that has not been repeated for this long is no longer being shared.
const SILENCE: f64 = 5.0;

/// Times are seconds on a clock that does not jump.
#[derive(Debug, Default)]
pub struct Radio {
    /// With the time when it is next to be sent.
    shared: Option<(Route, f64)>,
    /// With the time when it was last heard.
    kept: Option<(Route, f64)>,
    /// The last other route that has been heard since then.
    rival: Option<Route>,
}

impl Radio {
    /// Sends `route` from now on, in place of any other.
    pub fn share(&mut self, route: Route) {
        self.shared = Some((route, f64::NEG_INFINITY));
    }

    /// The route that it sends.
    pub fn shared(&self) -> Option<&Route> {
        self.shared.as_ref().map(|(route, _)| route)
    }

    /// The packets that are to be sent now.
    pub fn due_packets(&mut self, now: f64) -> Vec<Vec<u8>> {
        let Some((route, due)) = self.shared.as_mut().filter(|(_, due)| now >= *due) else { return vec![] };
        *due = now + REPEAT_EVERY;
        // The better edition goes first, since a forager sets off with the first that it hears.
        route.packets().into_iter().chain(route.for_first_release().iter().flat_map(Route::packets)).collect()
    }

    /// Takes a whole route that has been heard.
    pub fn hear(&mut self, route: Route, now: f64) {
        let is_edition =
            |known: &Route| route == *known || known.for_first_release().as_ref() == Some(&route);
        match &mut self.kept {
            _ if self.shared.as_ref().is_some_and(|(own, _)| is_edition(own)) => {}
            Some((kept, heard)) if is_edition(kept) => (*heard, self.rival) = (now, None),
            _ if self.rival.as_ref().is_some_and(is_edition) => {}
            _ => self.rival = Some(route),
        }
    }

    /// Another robot's route, when it is to be kept in place of the last. Robots that share different
    /// routes must not wear out the SD card between them.
    pub fn route_to_keep(&mut self, now: f64) -> Option<Route> {
        let is_over = self.kept.as_ref().is_none_or(|(_, heard)| now - *heard > SILENCE);
        self.rival.take_if(|_| is_over).inspect(|route| self.kept = Some((route.clone(), now)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    pub(super) fn routes() -> [Route; 2] {
        [
            &include_bytes!("../../../../test/formats/trail-v1.route")[..],
            include_bytes!("../../../../test/formats/trail-v2.route"),
        ]
        .map(|bytes| Route::from_bytes(bytes).unwrap())
    }

    #[test]
    fn of_two_that_are_shared_one_is_kept_until_it_falls_silent() {
        let ([first, second], mut radio, mut changes) = (routes(), Radio::default(), vec![]);
        for seconds in 0..120 {
            radio.hear(
                if seconds % 2 == 0 && seconds < 60 { &first } else { &second }.clone(),
                seconds.into(),
            );
            changes.extend(radio.route_to_keep(seconds.into()).map(|route| (seconds, route)));
        }
        assert_eq!(changes, [(0, first), (64, second)]);
    }

    #[test]
    fn its_own_route_is_repeated_and_its_echo_is_not_kept() {
        let ([own, _], mut radio) = (routes(), Radio::default());
        assert!(radio.due_packets(0.0).is_empty());
        radio.share(own.clone());
        let sent = [1.0, 2.9, 3.0].map(|now| radio.due_packets(now).first().cloned());
        assert_eq!(sent, [Some(own.to_bytes()), None, Some(own.to_bytes())]);
        radio.hear(own, 3.0);
        assert_eq!(radio.route_to_keep(9.0), None);
    }
}
