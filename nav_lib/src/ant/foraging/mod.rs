//! Foraging (top level): starts Sleep, Search, ComeBack and RepeatPath, and takes a user's orders.

mod places;

use serde::{Deserialize, Serialize};

use super::automaton::{Discovery, Errand, Journey, Recorder, Step};
use super::beacon::{Beacons, channel_of};
use super::route::{Content, Route, RouteError};
use super::sleep::Sleep;
use super::{Method, Settings, WeakStretch, paper, robust};
use crate::geometry::Pose;
use crate::setting::BadSetting;
use crate::wait::{CompassWatch, Wait};
use crate::{Action, Behaviour, Failure, Phase, Senses, Status};

/// What a robot does of its own accord. In any role it also takes orders, when it is not busy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// Finds food, comes home and shares the route.
    Scout,
    /// Waits for a route, and drives it to the food.
    Forager,
    /// The scout, and then a forager that knows only the route's bytes.
    #[default]
    Both,
    /// Nothing: it waits to be taught a route, or told to follow one.
    Pupil,
}

/// An order that cannot be carried out now. It says why, and what to do.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

const NO_COMPASS: &str = "the paper's method needs a compass, and nothing is arriving on `heading`; fit one, or use the robust method";
const NO_WAY_BACK: &str = "this route goes by scenery, which looks different from behind; teach it the way back with `record_return`, or teach it with markers";

enum State {
    Sleep,
    Search(Box<dyn Errand<Discovery>>),
    /// The route is shared once the scout is home.
    ComeBack(Box<dyn Errand<()>>, Route),
    RepeatPath(Box<dyn Errand<()>>),
    Record(Box<dyn Recorder>),
    /// The navigator drives.
    GoTo,
}

/// A scout, a forager, or a robot that is taught routes and repeats them.
pub struct Foraging {
    role: Role,
    settings: Settings,
    seed: u64,
    state: State,
    sleep: Sleep,
    route: Option<Route>,
    found: Option<Route>,
    /// How the last task ended, until the next begins.
    outcome: Option<Result<(), Status>>,
    laps: u32,
    paused: bool,
    wait: Option<Wait>,
    compass: CompassWatch,
    /// Whether a route that is heard sets it off. That ends with its first task, or with `cancel`.
    awaits_route: bool,
    navigator: Box<robust::Navigator>,
    has_network: bool,
    beacons: Beacons,
}

impl Behaviour for Foraging {
    fn step(&mut self, senses: &Senses) -> Action {
        use State::{ComeBack, GoTo, Record, RepeatPath, Search, Sleep};
        use Step::{Act, Done};

        if self.compass.finds_none(senses) && self.is_by_paper() {
            self.state = self.end(Err(Failure::SensorMissing.because(NO_COMPASS)));
        }
        self.beacons.set_time(senses.time);
        self.wait = self.reason_to_wait(senses);
        let is_held = self.paused || self.wait.is_some();
        if (is_held || !matches!(self.state, GoTo)) && (self.has_network || matches!(self.state, Record(_))) {
            self.navigator.watch(senses);
        }
        if is_held {
            self.watch(senses);
            return Action::Stop;
        }
        let (state, action) = match std::mem::replace(&mut self.state, Sleep) {
            Sleep => (self.wake_for_route(), Action::Stop),
            Search(mut search) => match search.step(senses) {
                Act(action) => (Search(search), action),
                Done(Ok(Discovery { route, come_back })) => (ComeBack(come_back, route), Action::Stop),
                Done(Err(reason)) => (self.end(Err(reason)), Action::Stop),
            },
            ComeBack(mut come_back, route) => match come_back.step(senses) {
                Act(action) => (ComeBack(come_back, route), action),
                Done(home) => (self.hand_over(route, home), Action::Stop),
            },
            RepeatPath(mut repeat) => match (repeat.step_among(senses, &mut self.beacons), repeat.laps()) {
                (Act(action), _) => (RepeatPath(repeat), action),
                (Done(arrival), laps) => (self.end_after(laps, arrival), Action::Stop),
            },
            Record(mut recorder) => {
                recorder.watch(senses);
                (Record(recorder), Action::Stop)
            }
            GoTo => match self.navigator.step(senses) {
                Act(action) => (GoTo, action),
                Done(arrival) => (self.end(arrival), Action::Stop),
            },
        };
        self.state = state;
        action
    }

    fn status(&self) -> Status {
        let (name, below, progress) = match &self.state {
            State::Sleep => ("Sleep", vec![], None),
            State::Search(search) => ("Search", search.states(), None),
            State::ComeBack(errand, _) => ("ComeBack", errand.states(), errand.progress()),
            State::RepeatPath(errand) => ("RepeatPath", errand.states(), errand.progress()),
            State::Record(_) => ("Record", vec![], None),
            State::GoTo => (
                "GoTo",
                self.navigator.states(),
                self.navigator.progress().and_then(|progress| progress.share_done),
            ),
        };
        let mut status = match (&self.outcome, &self.state, self.wait) {
            (Some(Ok(())), ..) => return Status::succeeded(),
            (Some(Err(failed)), ..) => return failed.clone(),
            (None, State::Sleep, _) if self.awaits_route => Status::idle(self.sleep.reason()),
            (None, State::Sleep, _) => Status::idle("waiting for an order"),
            (None, _, Some(wait @ Wait::Sense(_))) => wait.status(),
            _ if self.paused => Status::new(Phase::Paused),
            _ => self.wait.map_or(Status::new(Phase::Running), Wait::status),
        };
        status.progress = progress;
        status.in_states(["Foraging", name].into_iter().chain(below))
    }
}

impl Foraging {
    /// A robot that stands at home. `seed` is the source of its random choices.
    pub fn new(role: Role, settings: Settings, seed: u64) -> Result<Self, BadSetting> {
        settings.check()?;
        let state = match (role, settings.method) {
            (Role::Scout | Role::Both, Method::Paper) => {
                State::Search(Box::new(paper::Search::new(settings, seed)))
            }
            (Role::Scout | Role::Both, _) => State::Search(Box::new(robust::Search::new(settings, seed))),
            (Role::Forager | Role::Pupil, _) => State::Sleep,
        };
        Ok(Self {
            role,
            settings,
            seed,
            state,
            sleep: Sleep::default(),
            route: None,
            found: None,
            outcome: None,
            laps: 0,
            paused: false,
            wait: None,
            compass: CompassWatch::default(),
            awaits_route: role == Role::Forager,
            navigator: Box::new(robust::Navigator::new(settings, seed)),
            has_network: false,
            beacons: Beacons::new(seed as u32),
        })
    }

    /// Takes a packet from the radio, and gives the route if this packet completes one. A packet
    /// that is damaged, cut off or too new is refused, and never moves the robot.
    pub fn hear(&mut self, packet: &[u8]) -> Result<Option<Route>, RouteError> {
        self.sleep.hear(packet)
    }

    /// Gives it the number by which a colony's other robots know it. No two may have the same. The default is the seed.
    #[doc(hidden)]
    pub fn set_call_sign(&mut self, call_sign: u32) {
        self.beacons.call_sign = call_sign;
    }

    /// The packet that a forager in a colony is to send to the others now, if one is due.
    #[doc(hidden)]
    pub fn due_beacon(&mut self) -> Option<Vec<u8>> {
        self.beacons.due()
    }

    /// Takes such a packet. Anything else is passed over.
    #[doc(hidden)]
    pub fn hear_beacon(&mut self, packet: &[u8]) {
        self.beacons.hear(packet);
    }

    /// The route that this scout has found, from the time when it is to be shared.
    pub fn found_route(&self) -> Option<&Route> {
        self.found.as_ref()
    }

    /// The route that is being driven, or was last.
    pub fn route(&self) -> Option<&Route> {
        match &self.state {
            State::ComeBack(_, route) => Some(route),
            _ => self.route.as_ref(),
        }
    }

    /// Where the robot believes it is, in the frame of [`Route::path`].
    pub fn pose_on_route(&self) -> Option<Pose> {
        match &self.state {
            State::ComeBack(errand, _) | State::RepeatPath(errand) => errand.pose_on_route(),
            _ => None,
        }
    }

    /// The patrol laps or round trips that the present or last journey has completed.
    pub fn laps(&self) -> u32 {
        if let State::RepeatPath(errand) = &self.state { errand.laps() } else { self.laps }
    }

    /// Begins to take down where someone drives the robot.
    pub fn start_recording(&mut self) -> Result<(), Refusal> {
        self.ensure_free()?;
        self.state = self.begin(State::Record(match self.settings.method {
            Method::Paper => Box::new(paper::Lesson::new(self.settings)),
            _ => Box::new(robust::Lesson::new(self.settings)),
        }));
        Ok(())
    }

    /// The route recorded so far. Recording goes on, so nothing is lost if it cannot be saved.
    pub fn recorded_route(&self) -> Result<Route, Refusal> {
        self.review_recording().map(|(route, _)| route)
    }

    /// As [`Foraging::recorded_route`], with the stretches that may not be repeated well.
    pub fn review_recording(&self) -> Result<(Route, Vec<WeakStretch>), Refusal> {
        self.recording().map(|recording| (recording.route, recording.weak_stretches))
    }

    /// Ends the recording, and gives its route.
    pub fn finish_recording(&mut self) -> Result<Route, Refusal> {
        let recording = self.recording()?;
        self.end_recording(&recording);
        Ok(recording.route)
    }

    /// Sets off along `route`. The robot may stand anywhere on it, facing any way; for a route
    /// of the paper's method, it must stand at the start.
    pub fn follow(&mut self, route: Route, journey: Journey) -> Result<(), Refusal> {
        self.ensure_free()?;
        self.state = self.repeat(route, journey)?;
        Ok(())
    }

    /// Changes [`Settings::speed`], for the present task too.
    pub fn set_speed(&mut self, speed: f64) -> Result<(), BadSetting> {
        Settings { speed, ..self.settings }.check()?;
        self.settings.speed = speed;
        self.navigator.set_speed(speed);
        match &mut self.state {
            State::Search(errand) => errand.set_speed(speed),
            State::ComeBack(errand, _) | State::RepeatPath(errand) => errand.set_speed(speed),
            State::Sleep | State::Record(_) | State::GoTo => {}
        }
        Ok(())
    }

    /// Holds the present task, or lets it go on. A paused robot keeps track of where it is driven.
    pub fn set_paused(&mut self, paused: bool) -> Result<(), Refusal> {
        if let State::Sleep | State::Record(_) = self.state {
            return Err(Refusal(
                "the robot is not driving by itself, so there is nothing to pause or resume".into(),
            ));
        }
        self.paused = paused;
        Ok(())
    }

    /// Drops the present task or recording. From then on, only an order moves the robot.
    pub fn cancel(&mut self) {
        self.awaits_route = false;
        self.navigator.end_tour();
        self.beacons.end_journey();
        (self.laps, self.state, self.outcome, self.paused) = (self.laps(), State::Sleep, None, false);
    }

    fn ensure_free(&self) -> Result<(), Refusal> {
        match self.state {
            State::Sleep => Ok(()),
            State::Record(_) => Err(Refusal("a route is being recorded; save or cancel it first".into())),
            _ => Err(Refusal("the robot is under way; cancel that first".into())),
        }
    }

    /// Whether the present task is of the paper's method.
    fn is_by_paper(&self) -> bool {
        match (&self.state, &self.route) {
            (State::Sleep | State::GoTo, _) => false,
            (State::RepeatPath(_), Some(route)) => route.method() == Method::Paper,
            _ => self.settings.method == Method::Paper,
        }
    }

    fn reason_to_wait(&self, senses: &Senses) -> Option<Wait> {
        let by_paper = self.is_by_paper();
        match self.state {
            State::Sleep => None,
            _ if senses.sightings.fresh().is_none() => Some("the camera's sightings".into()),
            _ if senses.heading.fresh().is_none() && by_paper => Some("the compass heading".into()),
            _ if senses.odometry.fresh().is_none() && !by_paper => Some("odometry".into()),
            // A person drives during a lesson.
            State::Record(_) => None,
            _ => Wait::unless_free(senses).err(),
        }
    }

    fn watch(&mut self, senses: &Senses) {
        match &mut self.state {
            State::Search(errand) => errand.watch(senses),
            State::ComeBack(errand, _) | State::RepeatPath(errand) => errand.watch(senses),
            // A gap in the camera must not shorten the route.
            State::Record(recorder) if self.settings.method != Method::Paper => recorder.watch(senses),
            State::Sleep | State::Record(_) | State::GoTo => {}
        }
    }

    /// A route starts from home, so only a robot that has not left it wakes for one.
    fn wake_for_route(&mut self) -> State {
        self.sleep.step().filter(|_| self.awaits_route).map_or(State::Sleep, |route| self.forage(route))
    }

    /// A scout that cannot get home still shares what it found: the radio may reach.
    fn hand_over(&mut self, route: Route, home: Result<(), Status>) -> State {
        let bytes = route.to_bytes();
        (self.found, self.route) = (Some(route.clone()), Some(route));
        match (home, self.role) {
            (Err(failed), _) => self.end(Err(failed
                .clone()
                .because(format!("found food, but not the way home: {}", failed.reason)))),
            // All else that the scout knew went with its automata.
            (Ok(()), Role::Both) => match Route::from_bytes(&bytes) {
                Ok(heard) => self.forage(heard),
                Err(error) => self.end(Err(Failure::NoPlan.because(error.to_string()))),
            },
            (Ok(()), _) => self.end(Ok(())),
        }
    }

    fn forage(&mut self, route: Route) -> State {
        let journey = if self.settings.colony { Journey::Shuttle } else { Journey::Forward };
        self.repeat(route, journey).unwrap_or_else(|Refusal(reason)| self.end(Err(Status::failed(reason))))
    }

    fn repeat(&mut self, route: Route, journey: Journey) -> Result<State, Refusal> {
        let errand: Box<dyn Errand<()>> = match (route.content(), journey) {
            (Content::Trail(trail), _) => {
                let repeat = robust::RepeatPath::new(trail, journey, self.settings, self.seed);
                if repeat.goes_back() && route.is_one_way() {
                    return Err(Refusal(NO_WAY_BACK.into()));
                }
                Box::new(repeat)
            }
            (Content::Scenes(scenes), Journey::Forward) => {
                Box::new(paper::RepeatPath::new(scenes.clone(), self.settings))
            }
            (Content::Scenes(_), _) => {
                return Err(Refusal(
                    "a route of the paper's method goes one way, once; use the robust method".into(),
                ));
            }
        };
        self.beacons.tune(channel_of(&route));
        self.route = Some(route);
        Ok(self.begin(State::RepeatPath(errand)))
    }

    fn begin(&mut self, state: State) -> State {
        (self.outcome, self.laps, self.awaits_route) = (None, 0, false);
        state
    }

    fn end(&mut self, outcome: Result<(), Status>) -> State {
        self.end_after(0, outcome)
    }

    fn end_after(&mut self, laps: u32, outcome: Result<(), Status>) -> State {
        (self.outcome, self.laps) = (Some(outcome), laps);
        self.paused = false;
        self.beacons.end_journey();
        State::Sleep
    }
}
