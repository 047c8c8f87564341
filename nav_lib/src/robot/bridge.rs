//! When a behaviour is given its senses, and when the wheels are given a command.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use super::sensors::{Input, Sensors, Timeouts};
use crate::geometry::Pose;
use crate::safety::{Hold, Safety, SafetySettings};
use crate::setting::{self, BadSetting};
use crate::{Action, CameraMount, Drive, Reading, Senses, Velocity};

/// The settings of a [`Bridge`]; docs/nodes/bridge.md explains each.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
pub struct BridgeSettings {
    /// Ticks a second.
    #[default(10.0)]
    pub rate: f64,
    /// What the wheels can do.
    pub drive: Drive,
    /// When the safety rules step in.
    pub safety: SafetySettings,
    /// When a sense is stale.
    pub timeouts: Timeouts,
    /// Where the camera is.
    pub camera: CameraMount,
}

impl BridgeSettings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        let under = |group: &'static str| move |fault: BadSetting| fault.under(group);
        setting::within("rate", self.rate, 1.0, 500.0)?;
        self.drive.check().map_err(under("drive"))?;
        self.safety.check().map_err(under("safety"))?;
        let timeout = self.safety.action_timeout;
        let is_long_enough = timeout >= 2.0 / self.rate;
        setting::require("safety.action_timeout", timeout, is_long_enough, "two ticks at `rate`, or more")?;
        self.timeouts.check().map_err(under("timeouts"))?;
        self.camera.check().map_err(under("camera"))
    }
}

/// Readings up to [`Senses`], and an [`Action`] down to the wheels, past the safety rules.
#[derive(Debug, Clone, Default)]
pub struct Bridge {
    settings: BridgeSettings,
    sensors: Sensors,
    /// Where TF has the camera.
    found_camera: Pose,
    safety: Safety,
    last_tick: f64,
    /// The frame that the last tick had.
    last_frame: Reading<()>,
    /// Whether something has happened that the wheels should hear of at once.
    has_news: bool,
    velocity: Velocity,
    hold: Option<Hold>,
}

impl Bridge {
    /// Refuses settings that make no sense.
    pub fn new(settings: BridgeSettings) -> Result<Self, BadSetting> {
        let mut bridge = Self::default();
        bridge.configure(settings).map(|()| bridge)
    }

    /// Changes the settings, unless the new ones make no sense.
    pub fn configure(&mut self, settings: BridgeSettings) -> Result<(), BadSetting> {
        settings.check()?;
        (self.safety.drive, self.safety.settings, self.settings) =
            (settings.drive, settings.safety, settings);
        Ok(())
    }

    /// Takes a reading that arrives at `now`, with its own stamp if it has one.
    pub fn take(&mut self, now: f64, stamp: Option<f64>, input: Input) {
        let camera = self.settings.camera.or_at(self.found_camera);
        self.sensors.take(now, stamp, input, &camera, self.settings.safety.radius);
    }

    /// Takes the camera's place from TF. It holds unless the settings give one.
    pub fn mount_camera(&mut self, pose: Pose) {
        self.found_camera = pose;
    }

    /// Has the robot stand while its lidar is silent, even if that has never spoken.
    pub fn require_scan(&mut self) {
        self.sensors.needs_scan = true;
    }

    fn senses(&self, now: f64) -> Senses {
        self.sensors.senses(now, &self.settings.timeouts, self.settings.safety.radius)
    }

    /// Has the robot stand while the sonar with this `index` is silent, even if it has never spoken.
    pub fn require_sonar(&mut self, index: usize, direction: f64) {
        self.sensors.require_sonar(index, direction);
    }

    /// The indices of the sonars that are stale.
    pub fn stale_sonars(&self, now: f64) -> impl Iterator<Item = usize> {
        self.sensors.stale_sonars(now, &self.settings.timeouts)
    }

    /// Takes the behaviour's answer to the senses of the time `answers`.
    pub fn take_action(&mut self, now: f64, answers: f64, action: Action) {
        // An action is as old as the senses that it answers, however long it was on its way.
        // One with no stamp, as from `ros2 topic pub`, is as old as its arrival.
        self.safety.take_action(if answers > 0.0 { answers.min(now) } else { now }, action);
        self.has_news = true;
    }

    /// Takes a person's command.
    pub fn take_teleop(&mut self, now: f64, velocity: Velocity) {
        self.safety.take_teleop(now, velocity);
        self.has_news = true;
    }

    /// Latches the emergency stop.
    pub fn emergency_stop(&mut self) {
        (self.safety.emergency_stop, self.has_news) = (true, true);
    }

    /// Releases the emergency stop. The robot stands a moment longer, for whoever is beside it.
    pub fn release(&mut self, now: f64) {
        self.safety.emergency_stop = false;
        self.safety.take_teleop(now, Velocity::ZERO);
    }

    /// When the next tick is due. With a camera it follows a frame, which keeps the delay from
    /// frame to wheels short.
    pub fn next_tick(&self) -> f64 {
        // Under a clock that moves in steps, a frame can just miss the tick of its own step. To tick for
        // it on the next step would miss that step's frame too, and so on for ever.
        let has_new_frame = self.sensors.frame_stamp() != self.last_frame.stamp()
            && self.sensors.frame_arrival().is_some_and(|arrival| arrival > self.last_tick);
        let periods = match self.last_frame.stamp() {
            None => 1.0,
            Some(_) if has_new_frame => 0.85,
            Some(_) => 1.5,
        };
        self.last_tick + periods / self.settings.rate - 1e-6
    }

    /// Whether it is time for [`Bridge::tick`], or the clock has been set back.
    pub fn tick_is_due(&self, now: f64) -> bool {
        now >= self.next_tick() || now < self.last_tick
    }

    /// The senses for the behaviour, with the reason if it is being held.
    pub fn tick(&mut self, now: f64) -> Senses {
        if now < self.last_tick {
            self.safety.forget_commands();
        }
        let mut senses = self.senses(now);
        let obstacle =
            self.hold.filter(|hold| matches!(hold, Hold::Bumper | Hold::Sonar | Hold::BlindReverse));
        senses.hold = self.safety.overrules(now, &senses).or(obstacle);
        self.last_tick = now;
        self.last_frame = senses.sightings.stamp().map_or(Reading::Absent, |stamp| Reading::new(stamp, ()));
        // A live behaviour answers at once, and its answer goes to the wheels.
        self.has_news |= !self.safety.has_action(now);
        senses
    }

    /// The command for the wheels, if one is due.
    pub fn command(&mut self, now: f64) -> Option<Velocity> {
        let has_news = std::mem::take(&mut self.has_news);
        if !has_news && self.velocity == Velocity::ZERO {
            return None;
        }
        let senses = self.senses(now);
        // A timeout must stop the wheels when it falls, not at the next tick.
        (has_news || self.safety.forbids(now, &senses)).then(|| {
            (self.velocity, self.hold) = self.safety.decide(now, &senses);
            self.velocity
        })
    }

    /// Why the last command fell short of what was asked.
    pub fn hold(&self) -> Option<Hold> {
        self.hold
    }

    /// Whether a person has the controls.
    pub fn under_teleop(&self, now: f64) -> bool {
        self.safety.under_teleop(now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Odometry;

    /// A bridge that has had odometry, a frame and the action Forward on each tick up to 1 s.
    fn driving() -> Bridge {
        let mut bridge = Bridge::default();
        for now in (1..=10).map(|tick| f64::from(tick) / 10.0) {
            bridge.take(now, Some(now), Input::Odometry(Odometry::default()));
            bridge.take(now, Some(now), Input::Markers(vec![]));
            assert_eq!(bridge.tick(now).hold, None);
            bridge.take_action(now, now, Action::Forward);
            bridge.command(now);
        }
        assert_eq!(bridge.velocity.speed, 0.25);
        bridge
    }

    #[test]
    fn a_tick_waits_for_the_next_frame_but_not_for_ever() {
        let mut bridge = driving();
        assert!(!bridge.tick_is_due(1.1) && bridge.tick_is_due(1.15));
        bridge.take(1.09, Some(1.05), Input::Markers(vec![]));
        assert!(bridge.tick_is_due(1.09));
    }

    #[test]
    fn a_frame_that_just_misses_its_tick_does_not_make_every_later_one_late() {
        let mut bridge = driving();
        bridge.tick(1.2);
        bridge.take(1.2, Some(1.2), Input::Markers(vec![]));
        assert!(!bridge.tick_is_due(1.3));
        bridge.take(1.3, Some(1.3), Input::Markers(vec![]));
        assert!(bridge.tick_is_due(1.3));
    }

    #[test]
    fn a_timeout_stops_the_wheels_between_ticks() {
        let mut bridge = driving();
        assert_eq!(bridge.command(1.2), None);
        assert_eq!(bridge.command(1.26), Some(Velocity::ZERO));
        assert_eq!(bridge.command(1.27), None);
    }

    #[test]
    fn a_sensor_that_repeats_its_stamp_goes_stale() {
        let mut bridge = driving();
        bridge.take(1.3, Some(1.3), Input::Odometry(Odometry::default()));
        bridge.take(1.3, Some(1.0), Input::Markers(vec![]));
        assert_eq!(bridge.tick(1.3).hold, Some(Hold::Stale("sightings")));
    }

    #[test]
    fn a_required_sonar_that_has_never_spoken_holds_the_robot() {
        let mut bridge = driving();
        bridge.require_sonar(2, 0.6);
        assert_eq!(
            (bridge.tick(1.1).hold, bridge.stale_sonars(1.1).next()),
            (Some(Hold::Stale("sonar")), Some(2))
        );
        bridge.take(1.2, None, Input::Sonar { index: 2, direction: 0.6, range: 1.0 });
        assert_eq!(bridge.tick(1.2).hold, None);
    }

    /// The speed after a scan in which only this ray of 360 has an echo, and the hold.
    fn speed_with_echo(degrees: usize, range: f32) -> (f64, Option<Hold>) {
        let (mut bridge, mut ranges) = (driving(), [0.0; 360]);
        ranges[degrees] = range;
        let (angle_increment, limits) = (1_f32.to_radians(), [0.12, 3.5]);
        let rays = crate::robot::Rays { angle_min: 0.0, angle_increment, limits, ranges: &ranges };
        bridge.take(1.1, None, Input::Scan(crate::robot::Scan::new(rays, None)));
        bridge.take_action(1.1, 1.1, Action::Forward);
        (bridge.command(1.1).unwrap().speed, bridge.hold())
    }

    #[test]
    fn a_scan_stops_the_robot_for_what_it_would_touch_and_for_nothing_else() {
        assert_eq!([speed_with_echo(0, 0.14), speed_with_echo(55, 0.135)], [(0.0, Some(Hold::Sonar)); 2]);
        assert_eq!([speed_with_echo(180, 0.14), speed_with_echo(90, 0.15)], [(0.25, None); 2]);
    }

    #[test]
    fn a_required_lidar_that_has_never_spoken_holds_the_robot() {
        let mut bridge = driving();
        bridge.require_scan();
        assert_eq!(
            (bridge.tick(1.1).hold, bridge.stale_sonars(1.1).next()),
            (Some(Hold::Stale("sonar")), None)
        );
    }

    #[test]
    fn a_slow_compass_is_not_lost_among_quick_wheels_but_does_not_last_for_ever() {
        let mut bridge = Bridge::default();
        let mut compass_at = |now: f64, reading: f64| {
            let motion = crate::DeadReckoning::new(Default::default(), false, reading);
            bridge.take(now, Some(now), Input::DeadReckoning(motion));
            bridge.tick(now).dead_reckoning.fresh().unwrap().compass
        };
        assert_eq!(
            [compass_at(1.0, 0.5), compass_at(1.1, f64::NAN), compass_at(1.5, f64::NAN)],
            [Some(0.5), Some(0.5), None]
        );
    }

    #[test]
    fn a_behaviour_is_told_who_holds_it() {
        let mut bridge = driving();
        bridge.take_teleop(1.05, Velocity::ZERO);
        assert_eq!(bridge.tick(1.1).hold, Some(Hold::Teleop));
        bridge.emergency_stop();
        assert_eq!(bridge.tick(1.2).hold, Some(Hold::EmergencyStop));
    }

    #[test]
    fn a_command_does_not_come_round_again_with_the_clock() {
        let mut bridge = driving();
        bridge.take_teleop(1.0, Velocity::new(0.1, 0.0));
        bridge.tick(0.0);
        assert_eq!(bridge.tick(1.1).hold, None);
    }

    #[test]
    fn a_bad_setting_is_named_with_its_group() {
        let mut settings = BridgeSettings::default();
        settings.drive.max_speed = -1.0;
        assert_eq!(Bridge::new(settings).unwrap_err().name, "drive.max_speed");
    }
}
