//! The stops of one goal, and how far and how long it is to the last.

use super::super::network::Network;
use crate::ant::places::Stop;

const MAX_STOPS: usize = 100;
/// A day, in seconds.
const LONGEST_WAIT: f64 = 86_400.0;
/// Until it has driven, a robot is taken to make this many m/s at most, with the weight of so many seconds.
const USUAL_PACE: f64 = 0.21;
const USUAL_PACE_WEIGHT: f64 = 30.0;

/// How far a goal has got.
#[derive(Debug, Clone, PartialEq)]
pub struct Progress {
    /// The stop that the robot is driving to, or waiting at.
    pub place: String,
    /// How many it has left behind.
    pub stops_done: usize,
    /// Metres to the last; none until the robot knows its way.
    pub distance_left: Option<f64>,
    /// Likewise the seconds, with the waits.
    pub time_left: Option<f64>,
    /// From 0 to 1.
    pub share_done: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    /// Its index in the network.
    place: usize,
    wait: f64,
    /// Metres from the stop before.
    distance: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Itinerary {
    stops: Vec<Entry>,
    done: usize,
    /// The metres driven along the way, and the seconds that they took.
    metres: f64,
    seconds: f64,
}

impl Itinerary {
    /// Says why, if the stops make no sense. A stop that cannot be reached from the last is found out on the way.
    pub fn new(stops: &[Stop], network: &Network) -> Result<Self, String> {
        if !(1..=MAX_STOPS).contains(&stops.len()) {
            return Err(format!("a goal has from 1 to {MAX_STOPS} places; name where the robot is to go"));
        }
        let mut entries: Vec<Entry> = vec![];
        for Stop { place: name, wait } in stops {
            let place = network
                .places
                .iter()
                .position(|place| place.name == *name)
                .ok_or_else(|| format!("unknown place `{name}`"))?;
            if network.places[place].spots.is_empty() {
                return Err(format!(
                    "`{name}` is on no saved route that the robot can recognise; name it again"
                ));
            }
            if !(0.0..=LONGEST_WAIT).contains(wait) {
                return Err(format!("the wait at `{name}` is {wait} s; make it from 0 to {LONGEST_WAIT}"));
            }
            let distance = entries.last().and_then(|last| network.distance_between(last.place, place));
            entries.push(Entry { place, wait: *wait, distance: distance.unwrap_or_default() });
        }
        Ok(Self { stops: entries, done: 0, metres: 0.0, seconds: 0.0 })
    }

    /// The index of the next stop's place.
    pub fn place(&self) -> usize {
        self.stops[self.done].place
    }

    pub fn wait(&self) -> f64 {
        self.stops[self.done].wait
    }

    /// Goes on to the next stop, and says whether there is one.
    pub fn advance(&mut self) -> bool {
        let is_more = self.done + 1 < self.stops.len();
        self.done += usize::from(is_more);
        is_more
    }

    pub fn count(&mut self, metres: f64, seconds: f64) {
        self.metres += metres;
        self.seconds += seconds;
    }

    /// For a robot that is `to_go` from its next stop, or has `wait_left` there.
    pub fn progress(
        &self,
        network: &Network,
        to_go: Option<f64>,
        wait_left: Option<f64>,
        speed: f64,
    ) -> Progress {
        let later = &self.stops[self.done + 1..];
        let distance_left =
            to_go.map(|metres| metres.max(0.0) + later.iter().map(|stop| stop.distance).sum::<f64>());
        let waits = wait_left.unwrap_or(self.wait()) + later.iter().map(|stop| stop.wait).sum::<f64>();
        let pace =
            (self.metres + USUAL_PACE.min(speed) * USUAL_PACE_WEIGHT) / (self.seconds + USUAL_PACE_WEIGHT);
        Progress {
            place: network.places[self.place()].name.clone(),
            stops_done: self.done,
            distance_left,
            time_left: distance_left.map(|metres| metres / pace + waits),
            share_done: distance_left.map(|metres| self.metres / (self.metres + metres).max(1e-9)),
        }
    }
}
