//! Robots that share a key take a route only from one another.
//!
//! A signature alone could be recorded and played again, and a Pi that has just booted knows neither the
//! time nor what it has heard before. So whoever hears a route asks for it to be signed afresh, together
//! with a random number of its own.

use std::collections::VecDeque;

use hmac::{Hmac, Mac as _};
use rand::{Rng as _, SeedableRng as _};
use rand_chacha::ChaCha20Rng;
use sha2::Sha256;

use crate::ant::route::{Reassembly, Route, RouteError};

/// A shorter key could be guessed from one recorded answer.
pub const MIN_KEY_BYTES: usize = 16;

/// The first bytes of the two packets. A route's is `R`.
const CHALLENGE: u8 = b'C';
const SIGNATURE: u8 = b'S';
const NONCE_BYTES: usize = 16;
const TAG_BYTES: usize = 16;
/// A challenge is made again after this many seconds, and can be answered for so many.
const ASK_EVERY: f64 = 1.5;
const ANSWER_WITHIN: f64 = 10.0;
/// No more challenges are open at once, and no more packets wait to be sent.
const MAX_OPEN: usize = 32;
const MAX_OUTGOING: usize = 128;

/// Whether `packet` is a challenge or a signature, which a robot with no key passes over.
pub fn is_handshake(packet: &[u8]) -> bool {
    matches!((packet.first(), packet.len()), (Some(&CHALLENGE), 17) | (Some(&SIGNATURE), 33))
}

struct Challenge {
    route: Route,
    nonce: [u8; NONCE_BYTES],
    made_at: f64,
}

/// Times are seconds on a clock that does not jump.
pub struct Fleet {
    key: Hmac<Sha256>,
    random: ChaCha20Rng,
    parts: Reassembly,
    open: VecDeque<Challenge>,
    /// The last route that was signed for this robot. Its repeats tell nothing new, and need no signature.
    proven: Option<Route>,
    outgoing: Vec<Vec<u8>>,
}

impl Fleet {
    /// `entropy` must differ each time, and be known to nobody. There is none if the key is too short.
    pub fn new(key: &[u8], entropy: [u8; 32]) -> Option<Self> {
        let (key, random) = (
            Hmac::new_from_slice(key).ok().filter(|_| key.len() >= MIN_KEY_BYTES)?,
            ChaCha20Rng::from_seed(entropy),
        );
        Some(Self {
            key,
            random,
            parts: Reassembly::default(),
            open: VecDeque::new(),
            proven: None,
            outgoing: vec![],
        })
    }

    /// Takes any packet, and gives a route once a robot of the fleet has signed it. `own` is the route that
    /// this robot shares, and will sign.
    pub fn hear(
        &mut self,
        packet: &[u8],
        own: Option<&Route>,
        now: f64,
    ) -> Result<Option<Route>, RouteError> {
        self.open.retain(|challenge| now - challenge.made_at < ANSWER_WITHIN);
        match packet.split_first().filter(|_| is_handshake(packet)) {
            Some((&CHALLENGE, nonce)) => {
                let tag = own.map(|route| self.signature(nonce, route).finalize().into_bytes());
                tag.into_iter().for_each(|tag| self.send([&[SIGNATURE], nonce, &tag[..TAG_BYTES]].concat()));
                Ok(None)
            }
            Some((_, answer)) => Ok(self.verify(answer.split_at(NONCE_BYTES))),
            None => Ok(self.parts.add(packet)?.and_then(|route| self.challenge(route, own, now))),
        }
    }

    /// The challenges and signatures that are to be sent now.
    pub fn take_outgoing(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.outgoing)
    }

    /// Whether a route has been heard that nobody has signed, though there has been time.
    pub fn has_unsigned(&self, now: f64) -> bool {
        self.open
            .iter()
            .any(|challenge| (2.0 * ASK_EVERY..ANSWER_WITHIN).contains(&(now - challenge.made_at)))
    }

    /// Gives the route back if it needs no signature.
    fn challenge(&mut self, route: Route, own: Option<&Route>, now: f64) -> Option<Route> {
        let is_edition =
            |known: &Route| route == *known || known.for_first_release().as_ref() == Some(&route);
        let is_asked = self
            .open
            .iter()
            .any(|challenge| now - challenge.made_at < ASK_EVERY && is_edition(&challenge.route));
        if self.proven.as_ref().is_some_and(is_edition) {
            return Some(route);
        }
        if !is_asked && !own.is_some_and(is_edition) {
            let nonce: [u8; NONCE_BYTES] = self.random.random();
            self.send([&[CHALLENGE], &nonce[..]].concat());
            self.open.truncate(MAX_OPEN - 1);
            self.open.push_front(Challenge { route, nonce, made_at: now });
        }
        None
    }

    fn verify(&mut self, (nonce, tag): (&[u8], &[u8])) -> Option<Route> {
        let is_answered = |challenge: &&Challenge| {
            challenge.nonce == nonce
                && self.signature(nonce, &challenge.route).verify_truncated_left(tag).is_ok()
        };
        let route = self.open.iter().find(is_answered)?.route.clone();
        self.open.retain(|challenge| challenge.route != route);
        Some(self.proven.insert(route).clone())
    }

    fn signature(&self, nonce: &[u8], route: &Route) -> Hmac<Sha256> {
        self.key.clone().chain_update(b"rufa route").chain_update(nonce).chain_update(route.to_bytes())
    }

    fn send(&mut self, packet: Vec<u8>) {
        self.outgoing.extend((self.outgoing.len() < MAX_OUTGOING).then_some(packet));
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::routes;
    use super::*;

    fn robot(key: &str, boot: u8) -> Fleet {
        Fleet::new(key.repeat(MIN_KEY_BYTES).as_bytes(), [boot; 32]).unwrap()
    }

    /// What `sharer`, which shares `own`, answers when `listener` has heard `sent`.
    fn answers(listener: &mut Fleet, sent: &Route, sharer: &mut Fleet, own: &Route) -> Vec<Vec<u8>> {
        assert_eq!(listener.hear(&sent.to_bytes(), None, 0.0), Ok(None));
        listener.take_outgoing().iter().for_each(|challenge| drop(sharer.hear(challenge, Some(own), 0.0)));
        sharer.take_outgoing()
    }

    #[test]
    fn only_a_fresh_signature_of_that_route_by_that_key_passes() {
        let [route, other] = routes();
        for (key, shared, seconds, passes) in [
            ("a", &route, 1.0, true),
            ("b", &route, 1.0, false),
            ("a", &other, 1.0, false),
            ("a", &route, 11.0, false),
        ] {
            let mut listener = robot("a", 1);
            let [answer] = &answers(&mut listener, &route, &mut robot(key, 2), shared)[..] else { panic!() };
            assert_eq!(listener.hear(answer, None, seconds), Ok(passes.then(|| route.clone())));
        }
    }

    #[test]
    fn a_recording_of_the_whole_exchange_does_not_pass_after_a_restart() {
        let [route, _] = routes();
        let recorded =
            [vec![route.to_bytes()], answers(&mut robot("a", 1), &route, &mut robot("a", 2), &route)]
                .concat();
        let mut restarted = robot("a", 3);
        assert!(recorded.iter().cycle().take(6).all(|packet| restarted.hear(packet, None, 0.0) == Ok(None)));
        assert!(restarted.has_unsigned(4.0));
        assert!(Fleet::new(b"short", [0; 32]).is_none());
    }
}
