//! The cart's work: which load is next, and what must outlast a restart.

use serde::{Deserialize, Serialize};

use super::guard::Echoes;
use super::pilot::Pilot;
use super::{Crossing, Floor, Load, Place, Plan, Refusal, Settings, Signal, Wheels};
use crate::estimation::{MAX_SPEED, Odometer};
use crate::geometry::Pose;
use crate::setting::BadSetting;
use crate::wait::Wait;
use crate::{Action, Behaviour, Failure, Odometry, Senses, Status, Velocity};

/// Between two readings of the floor, the cart may move this many tiles and still count them.
const LONGEST_STEP: f64 = 0.75;

/// All that a carrier needs to go on after a restart. It changes only when the cart stops or sets out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// Where the cart stands; none while it is under way or lost.
    pub place: Option<Place>,
    /// What is on board.
    pub load: Option<Load>,
    /// How many loads it has delivered.
    pub delivered: u64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Job {
    Rest,
    Errand(Crossing),
    Arrived,
    Fetch(Load),
    Loading(Load),
    Deliver(Load),
    Unloading(Load),
}

/// The chequered-floor carrier.
#[derive(Debug, Clone)]
pub struct Carrier {
    floor: Floor,
    settings: Settings,
    plan: Plan,
    /// The time of day, less the time in `Senses`.
    clock_offset: f64,
    /// None until the cart is told where it is.
    pilot: Option<Pilot>,
    job: Job,
    /// Seconds spent on the job.
    elapsed: f64,
    delivered: u64,
    /// Why it has stopped for good, until someone steps in.
    fault: Option<Status>,
    waiting_for: Option<Wait>,
    last_time: Option<f64>,
    /// The stamp of the last reading of the floor, and the odometry then.
    last_reading: Option<f64>,
    steps: Odometer,
    /// As they were known when the cart last stood on a crossing.
    wheels: Option<Wheels>,
}

impl Carrier {
    /// A cart that has no work, and does not know where it is.
    pub fn new(floor: Floor, settings: Settings) -> Result<Self, BadSetting> {
        settings.check()?;
        Ok(Self {
            floor,
            settings,
            plan: Plan::default(),
            clock_offset: 0.0,
            pilot: None,
            job: Job::Rest,
            elapsed: 0.0,
            delivered: 0,
            fault: None,
            waiting_for: None,
            last_time: None,
            last_reading: None,
            steps: Odometer::default(),
            wheels: None,
        })
    }

    /// Tells the cart where it stands. It goes on with its work from there.
    pub fn set_place(&mut self, place: Place) -> Result<(), Refusal> {
        self.floor.check_place(place)?;
        (self.pilot, self.fault) = (Some(Pilot::new(&self.floor, &self.settings, place, self.wheels)), None);
        self.steps = Odometer::default();
        Ok(())
    }

    /// Takes a new plan. A load on board is delivered first.
    pub fn set_plan(&mut self, plan: Plan) {
        self.plan = plan;
        // The old plan may have had no way; but a cart that is lost stays so.
        self.fault = self.fault.take().filter(|_| self.pilot.is_none());
    }

    /// Says that it is `time_of_day` seconds after midnight when [`Senses::time`] is `time`.
    pub fn set_clock(&mut self, time: f64, time_of_day: f64) {
        self.clock_offset = time_of_day - time;
    }

    /// Sends a cart that stands empty to `goal`.
    pub fn go_to(&mut self, goal: Crossing) -> Result<(), Refusal> {
        self.floor.check_crossing(goal)?;
        match self.pilot.as_ref().map(Pilot::resting_place) {
            _ if self.progress().load.is_some() => return Err(Refusal::Busy),
            Some(None) => return Err(Refusal::Busy),
            Some(Some(_)) => self.fault = None,
            None => {}
        }
        self.job = Job::Errand(goal);
        Ok(())
    }

    /// What to keep for [`Carrier::resume`]. Keep it before the step's action reaches the wheels.
    pub fn progress(&self) -> Progress {
        let load = match self.job {
            Job::Loading(load) | Job::Deliver(load) | Job::Unloading(load) => Some(load),
            Job::Rest | Job::Errand(_) | Job::Arrived | Job::Fetch(_) => None,
        };
        Progress {
            place: self.pilot.as_ref().and_then(Pilot::resting_place),
            load,
            delivered: self.delivered,
        }
    }

    /// Goes on from `progress`. If that has no place, the cart waits to be told one.
    pub fn resume(&mut self, progress: Progress) -> Result<(), Refusal> {
        progress.load.map_or(Ok(()), |load| self.floor.check_crossing(load.to))?;
        match progress.place {
            Some(place) => self.set_place(place)?,
            None => self.pilot = None,
        }
        // Loading may have been cut short, so it is given its time again.
        self.job = match (progress.load, progress.place) {
            (Some(load), Some(place)) if place.crossing == load.from => Job::Loading(load),
            (Some(load), _) => Job::Deliver(load),
            (None, _) => Job::Rest,
        };
        (self.delivered, self.elapsed) = (progress.delivered, 0.0);
        Ok(())
    }

    /// What it has learnt of its wheels, once it has. Keep it with [`Carrier::progress`].
    pub fn wheels(&self) -> Option<Wheels> {
        self.wheels
    }

    /// Gives it what it learnt before. It takes effect when the cart is next told its place.
    pub fn set_wheels(&mut self, wheels: Wheels) -> Result<(), BadSetting> {
        wheels.check().map(|()| self.wheels = Some(wheels))
    }

    /// Where the cart takes itself to be, in tiles.
    pub fn pose(&self) -> Option<Pose> {
        self.pilot.as_ref().map(|pilot| pilot.locator.pose())
    }

    /// The crossing at which it last stopped, and those at which it will yet stop on this trip.
    pub fn waypoints(&self) -> Vec<Crossing> {
        self.pilot.as_ref().map_or(vec![], Pilot::waypoints)
    }

    /// The code of the move that has just ended, once.
    pub fn take_signal(&mut self) -> Option<Signal> {
        self.pilot.as_mut()?.signal.take()
    }

    /// Its map.
    pub fn floor(&self) -> &Floor {
        &self.floor
    }

    fn lose_place(&mut self, reason: &str) {
        self.pilot = None;
        self.fault = Some(
            Failure::Lost
                .because(format!("lost, as {reason}; put the cart on a crossing and tell it where it is")),
        );
    }

    /// Counts what the wheels and the floor sensor say, or names the one that is silent.
    fn locate(&mut self, senses: &Senses) -> Result<(), &'static str> {
        let (odometry, stamp) = senses.odometry.fresh().zip(senses.odometry.stamp()).ok_or("odometry")?;
        let (&brightness, read_at) =
            senses.floor.fresh().zip(senses.floor.stamp()).ok_or("the floor sensor")?;
        if self.last_reading.replace(read_at) == Some(read_at) {
            return Ok(());
        }
        // The two are not read at the same moment, and a millimetre here is worth having.
        let ahead = odometry.velocity.scaled((read_at - stamp).clamp(-0.2, 0.2));
        let now = Odometry { pose: odometry.pose.advanced(ahead.speed, ahead.turn_rate), ..*odometry };
        let step = self.steps.step(read_at, now, MAX_SPEED);
        let (moved, turn) = (step.chord / self.floor.tile(), step.turn);
        let Some(pilot) = &mut self.pilot else { return Ok(()) };
        pilot.locator.update(moved.x, turn, brightness);
        if moved.norm() + turn.abs() * self.floor.cart().sensor_offset > LONGEST_STEP {
            self.lose_place("its odometry has jumped");
        } else if pilot.has_strayed() {
            self.lose_place("it has been moved off its route");
        }
        Ok(())
    }

    /// Moves the work on, now that the cart stands at `here`.
    fn dispatch(&mut self, here: Crossing, time: f64) -> Result<(), Refusal> {
        use Job::*;
        let (planned, dwelt) =
            (self.plan.load_at(time + self.clock_offset), self.elapsed >= self.settings.dwell);

        #[rustfmt::skip]
        let next = match (self.job, planned) {
            (Rest | Arrived, Some(load))                    => Fetch(load),
            (Errand(goal), _) if here == goal               => Arrived,
            (Fetch(load), _) if planned != Some(load)       => planned.map_or(Rest, Fetch),
            (Fetch(load), _) if here == load.from           => Loading(load),
            (Loading(load), _) if dwelt                     => Deliver(load),
            (Deliver(load), _) if here == load.to           => Unloading(load),
            (Unloading(_), _) if dwelt                      => { self.delivered += 1; planned.map_or(Rest, Fetch) }
            (job, _)                                        => job,
        };
        if next != self.job {
            (self.job, self.elapsed) = (next, 0.0);
        }
        match (next, &mut self.pilot) {
            (Errand(goal) | Fetch(Load { from: goal, .. }) | Deliver(Load { to: goal, .. }), Some(pilot)) => {
                pilot.set_out(&self.floor, goal)
            }
            _ => Ok(()),
        }
    }

    fn work(&mut self, time: f64, seconds: f64, echoes: Echoes) -> Velocity {
        self.elapsed += seconds;
        let at_rest = self.pilot.as_ref().filter(|pilot| pilot.resting_place().is_some());
        self.wheels = at_rest.and_then(|pilot| pilot.locator.wheels()).or(self.wheels);
        if let Some(place) = self.pilot.as_ref().and_then(Pilot::resting_place)
            && let Err(refusal) = self.dispatch(place.crossing, time)
        {
            self.fault = Some(Failure::NoWay.because(refusal.to_string()));
        }
        let Some(pilot) = &mut self.pilot else { return Velocity::ZERO };
        pilot.step(&self.floor, &self.settings, echoes, seconds).unwrap_or_else(|reason| {
            self.lose_place(reason);
            Velocity::ZERO
        })
    }
}

impl Behaviour for Carrier {
    fn step(&mut self, senses: &Senses) -> Action {
        let seconds =
            self.last_time.replace(senses.time).map_or(0.0, |then| (senses.time - then).clamp(0.0, 0.5));
        let echoes = self.locate(senses).and_then(|()| Echoes::new(senses)).map_err(Wait::Sense);
        let echoes = echoes.and_then(|echoes| Wait::unless_free(senses).map(|()| echoes));
        self.waiting_for = echoes.err();
        match echoes
            .ok()
            .filter(|_| self.fault.is_none())
            .map(|echoes| self.work(senses.time, seconds, echoes))
        {
            None | Some(Velocity::ZERO) => Action::Stop,
            Some(velocity) => Action::Velocity(velocity),
        }
    }

    fn status(&self) -> Status {
        let pilot = match (&self.fault, &self.pilot, self.waiting_for) {
            (Some(fault), ..) => return fault.clone(),
            (_, None, _) => return Status::idle("waiting to be told where it is"),
            (.., Some(Wait::Held(_))) if self.job == Job::Arrived => return Status::succeeded(),
            (.., Some(wait)) => return wait.status(),
            (_, Some(pilot), _) => pilot,
        };
        let job = match self.job {
            Job::Rest => return Status::idle("there is nothing to carry now"),
            Job::Arrived => return Status::succeeded(),
            Job::Errand(_) => "Errand",
            Job::Fetch(_) => "Fetch",
            Job::Loading(_) => "Loading",
            Job::Deliver(_) => "Deliver",
            Job::Unloading(_) => "Unloading",
        };
        Status::running([job].into_iter().chain(pilot.state_name()))
    }
}
