//! What the robot knows of the few metres around it, in its own dead-reckoned frame.

mod agreement;
mod echoes;
mod motion;
mod object;
mod objects;
mod reckoning;
mod timing;

use crate::ant::Settings;
use crate::geometry::{Point, Pose, Vector, distance_to_segment, wrap_angle};
use crate::scenery::View;
use crate::{Bumper, Senses, Sighting};
use echoes::Echoes;
pub(super) use echoes::{Echo, Ping, SONAR_REACH};
use motion::MotionLog;
pub(super) use object::Object;
use objects::Frame;
pub(super) use objects::Objects;
use reckoning::Reckoning;
pub(super) use reckoning::off_square;
use timing::Timing;

/// The radius of what one echo or one marker on a wall stands for.
const SPECK: f64 = 0.02;
/// A teacher leaves about this many metres beside the robot, at the least.
const TEACHERS_ROOM: f64 = 0.07;

/// Something to keep clear of.
#[derive(Debug, Clone, Copy)]
pub(super) struct Obstacle {
    pub at: Point,
    pub radius: f64,
    /// More room that is left round it where there is a choice.
    pub berth: f64,
    /// Whether it may well not be there, and so shuts no way.
    pub is_guess: bool,
}

impl Obstacle {
    pub fn speck(at: Point) -> Self {
        Self { at, radius: SPECK, berth: 0.0, is_guess: false }
    }
}

/// A view, and how the camera stood when it was taken.
#[derive(Debug, Clone)]
pub(super) struct Glimpse {
    pub view: View,
    pub eye: Pose,
    pub turn_rate: f64,
    /// The standard deviation of the time when it was taken.
    pub time_sigma: f64,
}

/// The robot's motion over one tick, in its own frame.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moved {
    pub shift: Vector,
    pub turn: f64,
    /// How much [`Surroundings::north`] has changed.
    pub north: f64,
    /// What the tick has shown of the wheels' size, if they are still little known.
    pub rescale: Option<Rescale>,
}

/// A better estimate of the wheels' size, as a measurement.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rescale {
    /// The new estimate over the old.
    pub factor: f64,
    /// The true size over the new estimate, by this tick alone; and the variance of that.
    pub measured: f64,
    pub variance: f64,
}

impl Rescale {
    /// The teacher's metres are no better known than this, so more tells nothing of them.
    const ENOUGH: f64 = 0.035;

    /// Each is a mean and a variance.
    fn between(before: (f64, f64), now: (f64, f64)) -> Option<Self> {
        let gained = 1.0 / now.1 - 1.0 / before.1;
        (gained > 1e-3 && now.1 > Self::ENOUGH.powi(2)).then(|| Self {
            factor: now.0 / before.0,
            measured: (now.0 / now.1 - before.0 / before.1) / gained / now.0,
            variance: 1.0 / gained / now.0.powi(2),
        })
    }
}

#[derive(Debug, Clone)]
pub(super) struct Surroundings {
    pub settings: Settings,
    pub objects: Objects,
    /// Seconds of driving: it stands still while the robot is paused or waits for its senses.
    pub clock: f64,
    pub bumper: Bumper,
    /// This tick's sonar readings.
    pub pings: Vec<Ping>,
    /// This tick's view, if it has a new one.
    pub glimpse: Option<Glimpse>,
    /// Whether markers are on walls. Then there are smooth walls that the sonars lose, and rooms to keep out of.
    pub indoors: bool,
    /// Whether a colony's other robots keep off the path, or stand, while this one drives.
    pub has_the_track: bool,
    /// The compass heading of this frame's x axis, if there is a compass. It is never wrapped.
    pub north: Option<f64>,
    motion: MotionLog,
    reckoning: Reckoning,
    echoes: Echoes,
    last_time: Option<f64>,
    last_frame: Option<f64>,
    last_view: Option<f64>,
    /// Only while views are to tell how late the camera is. Markers tell it better.
    timing: Option<Timing>,
}

impl Surroundings {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            objects: Objects::default(),
            clock: 0.0,
            bumper: Bumper::default(),
            pings: vec![],
            glimpse: None,
            indoors: false,
            has_the_track: false,
            north: None,
            motion: MotionLog::default(),
            reckoning: Reckoning::default(),
            echoes: Echoes::default(),
            last_time: None,
            last_frame: None,
            last_view: None,
            timing: None,
        }
    }

    /// The same, for a robot that may have to go by scenery.
    pub fn timing_views(self) -> Self {
        Self { timing: Some(Timing::default()), ..self }
    }

    /// Those of a robot at the origin, which knows what this one has learnt of its own sensors.
    pub fn carried_over(&self) -> Self {
        let (objects, reckoning) = (self.objects.carried_over(), self.reckoning.carried_over());
        Self { objects, reckoning, indoors: self.indoors, ..Self::new(self.settings) }
    }

    /// Takes a tick on which the robot drives by itself.
    pub fn update(&mut self, senses: &Senses) -> Moved {
        self.clock += self.last_time.map_or(0.0, |last| (senses.time - last).clamp(0.0, 0.5));
        let moved = self.watch(senses);
        // Most of what a colony's sonars hear has driven off a moment later.
        let memory = match (self.settings.colony, self.indoors) {
            (true, _) if self.has_the_track => 25.0,
            (true, _) => 8.0,
            (_, true) => 45.0,
            _ => 120.0,
        };
        self.echoes.update(&self.pings, self.clock, memory, self.indoors);
        if self.bumper.pressed() {
            self.echoes.add_touch(self.bumper, self.pose(), self.radius(), self.clock);
        }
        moved
    }

    /// Takes a tick on which it does not: no time is counted against it, and no obstacle is kept.
    pub fn watch(&mut self, senses: &Senses) -> Moved {
        let (before, north_before, scale_before) = (self.pose(), self.north, self.reckoning.scale());
        self.last_time = Some(senses.time);
        self.indoors |= !senses.facings.is_empty();
        let motion = self.motion.update(senses);
        motion.iter().for_each(|motion| self.reckoning.predict(motion, self.indoors));
        if let (Some(stamp), Some(sightings)) = (senses.sightings.stamp(), senses.sightings.fresh())
            && self.last_frame.replace(stamp) != Some(stamp)
        {
            let frame = Frame {
                sightings,
                facings: &senses.facings,
                taken: self.motion.at(stamp, self.camera_delay()),
            };
            self.objects.take_frame(&frame, &mut self.reckoning, &self.settings);
        }
        self.glimpse = self.new_glimpse(senses);
        // Indoors the field changes within a metre, and only the fused heading is steady enough to store.
        let heading = motion
            .and_then(|motion| if self.indoors { senses.heading.fresh().copied() } else { motion.compass });
        if let Some(north) = heading.map(|heading| heading - self.pose().yaw) {
            self.north = Some(self.north.map_or(north, |known| known + 0.2 * wrap_angle(north - known)));
        }
        self.bumper = senses.bumper.fresh().copied().unwrap_or_default();
        self.pings = Ping::all(senses, self.pose(), self.radius(), &self.objects);
        Moved {
            shift: self.position() - before.position(),
            turn: wrap_angle(self.pose().yaw - before.yaw),
            north: self.north.zip(north_before).map_or(0.0, |(now, before)| now - before),
            rescale: Rescale::between(scale_before, self.reckoning.scale()),
        }
    }

    fn new_glimpse(&mut self, senses: &Senses) -> Option<Glimpse> {
        let (stamp, view) = senses.view.stamp().zip(senses.view.fresh())?;
        if self.last_view.replace(stamp) == Some(stamp) {
            return None;
        }
        self.timing.take_if(|_| self.objects.all().next().is_some());
        self.timing.iter_mut().for_each(|timing| timing.take(stamp, view, &self.motion, &mut self.reckoning));
        let past = self.motion.at(stamp, self.camera_delay());
        let robot = self.reckoning.eye(&past);
        let eye = Pose::at(robot.to_world(view.mount.position()), wrap_angle(robot.yaw + view.mount.yaw));
        Some(Glimpse {
            view: view.clone(),
            eye,
            turn_rate: past.turn_rate,
            time_sigma: self.reckoning.delay_sigma(),
        })
    }

    /// The objects that are known well enough for a locator, or better than when it last had them.
    pub fn take_news(&mut self) -> Vec<Object> {
        self.objects.take_news(self.odometer())
    }

    /// Forgets what was found before the robot was carried, which was before the odometer read `since`.
    pub fn forget_before(&mut self, since: f64) {
        self.objects.forget_before(since);
        self.echoes.forget_before(self.clock - 15.0);
    }

    /// Takes it that an echo came from beside `line` and not from on it, wherever it may have:
    /// the teacher drove there. Otherwise a narrow door's jambs would seem to shut it.
    pub fn presume_open(&mut self, line: &[Point]) {
        let half_width = self.radius() + TEACHERS_ROOM;
        self.echoes.place_outside(|at| {
            line.windows(2).any(|leg| distance_to_segment(at, leg[0], leg[1]) < half_width)
        });
    }

    pub fn pose(&self) -> Pose {
        self.reckoning.pose()
    }

    pub fn position(&self) -> Point {
        self.pose().position()
    }

    /// Metres driven.
    pub fn odometer(&self) -> f64 {
        self.reckoning.odometer
    }

    /// Radians turned, either way.
    pub fn turned(&self) -> f64 {
        self.reckoning.turned
    }

    /// A direction to which most walls are parallel or square, once a marker has shown one.
    pub fn walls(&self) -> Option<f64> {
        self.reckoning.walls()
    }

    pub fn has_gyro(&self) -> bool {
        self.reckoning.has_gyro
    }

    /// The standard deviation of the compass's error here, as far as it has shown.
    pub fn compass_sigma(&self) -> Option<f64> {
        self.reckoning.compass.sigma()
    }

    pub fn is_held_by_compass(&self) -> bool {
        self.reckoning.is_held_by_compass()
    }

    /// Seconds by which frames have been found to be older than their stamps.
    pub fn camera_delay(&self) -> f64 {
        self.reckoning.delay()
    }

    /// Seconds from a frame's taking to its use.
    pub fn camera_lag(&self) -> f64 {
        let stated = self.last_time.zip(self.last_frame).map_or(0.0, |(now, stamp)| now - stamp);
        (stated + self.camera_delay()).clamp(0.0, 2.0)
    }

    pub fn radius(&self) -> f64 {
        self.settings.robot_length / 2.0
    }

    /// Every place from which an echo may have come, from near or far.
    pub fn echoes(&self) -> impl Iterator<Item = &Echo> {
        self.echoes.all()
    }

    /// All that is known to stand around. Food is given so wide a berth that the robot does not
    /// reach it by accident, unless it is at `wanted`.
    pub fn obstacles(&self, wanted: Option<Point>) -> Vec<Obstacle> {
        let objects = self.objects.all().filter(|object| object.frames >= 2).map(|object| {
            let is_unwanted_food =
                object.id == Sighting::FOOD && object.is_confirmed() && Some(object.at) != wanted;
            let berth = (self.settings.reach - object.radius - self.radius()).max(0.0);
            match (object.on_wall, is_unwanted_food) {
                (true, _) => Obstacle::speck(object.at),
                (_, true) => Obstacle { radius: object.radius, berth, ..Obstacle::speck(object.at) },
                _ => Obstacle { radius: object.radius, ..Obstacle::speck(object.at) },
            }
        });
        objects
            .chain(self.echoes().filter(|echo| echo.is_sharp()).map(|echo| Obstacle::speck(echo.at)))
            .collect()
    }
}
