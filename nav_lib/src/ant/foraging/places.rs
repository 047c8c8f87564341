//! Foraging's orders that have to do with named places.

use std::sync::Arc;

use super::{Foraging, NO_COMPASS, Refusal, State};
use crate::ant::places::{Estimate, Network, Progress, Recording, Spot, Stop, check_name};
use crate::{Behaviour as _, Failure};

#[doc(hidden)]
impl Foraging {
    /// Takes the saved routes and places. From then on, the robot keeps track of where it is among them.
    pub fn set_network(&mut self, network: Arc<Network>) {
        self.has_network = true;
        self.navigator.set_network(network);
    }

    /// Sets off for these places in turn. It takes over from another such trip, but from nothing else.
    pub fn go_to(&mut self, stops: &[Stop]) -> Result<(), Refusal> {
        if !matches!(self.state, State::GoTo) {
            self.ensure_free()?;
        }
        self.navigator.go_to(stops).map_err(Refusal)?;
        (self.state, self.route, self.paused) = (self.begin(State::GoTo), None, false);
        Ok(())
    }

    /// How far the present trip to places has got.
    pub fn trip_progress(&self) -> Option<Progress> {
        self.navigator.progress()
    }

    /// Where the robot believes it is among the saved routes.
    pub fn estimate(&self) -> Option<Estimate> {
        self.navigator.estimate()
    }

    /// Whether a route is being recorded.
    pub fn is_recording(&self) -> bool {
        matches!(self.state, State::Record(_))
    }

    /// Names the spot where the robot stands. During a lesson the name goes into the recording. Otherwise
    /// the spot is given, to be stored.
    pub fn name_place(&mut self, name: &str, is_dock: bool) -> Result<Option<Spot>, Refusal> {
        check_name("place", name).map_err(|fault| Refusal(fault.to_string()))?;
        let dock = is_dock.then(|| self.navigator.dock()).transpose().map_err(Refusal)?;
        match &mut self.state {
            State::Record(recorder) => recorder.name_place(name, dock).map(|()| None),
            _ => self.navigator.spot().map(|spot| Some(Spot { dock, ..spot })),
        }
        .map_err(Refusal)
    }

    /// What has been taught so far. Recording goes on, so nothing is lost if it cannot be saved.
    pub fn recording(&self) -> Result<Recording, Refusal> {
        match &self.state {
            State::Record(recorder) => recorder.recording().map_err(Refusal),
            _ if self.status().failure == Some(Failure::SensorMissing) => Err(Refusal(NO_COMPASS.into())),
            _ => Err(Refusal("nothing is being recorded; start recording first".into())),
        }
    }

    /// Ends the lesson that has just given `recording`.
    pub fn end_recording(&mut self, recording: &Recording) {
        self.route = Some(recording.route.clone());
        self.cancel();
        self.navigator.end_lesson(recording);
    }
}
