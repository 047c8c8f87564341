//! The rules that stand between any command and the wheels.

mod blind;
mod hold;

use std::f64::consts::{FRAC_PI_4, PI};

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::geometry::unit;
use crate::setting::{self, BadSetting};
use crate::{Action, Drive, Senses, Velocity};
use blind::{Blind, is_pressed};
pub use hold::Hold;
use hold::stale_sense;

/// Seconds from an echo to the wheels' braking: a sonar's period, and a little for the rest.
const REACTION: f64 = 0.15;
/// A sonar that hears nothing vouches for only this many metres.
const SONAR_REACH: f64 = 2.0;
/// A sonar slows the robot to this many m/s, or a fifth of its top speed, before it stops it.
const CREEP: f64 = 0.1;

/// When [`Safety`] steps in.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SafetySettings {
    /// A behaviour's action is obeyed for this long. Default 0.25 s. Too short, and a late
    /// message makes the robot stutter; too long, and it drives blind.
    #[default(0.25)]
    pub action_timeout: f64,
    /// A teleop command is obeyed for this long. Default 0.6 s, which outlasts the delay before
    /// a held key repeats.
    #[default(0.6)]
    pub teleop_timeout: f64,
    /// The behaviour stays overridden for this long after the last teleop command. Default 2 s.
    #[default(2.0)]
    pub teleop_hold: f64,
    /// The robot stops this near to what a sonar hears ahead. Default 0.03 m; 0 lets it touch.
    #[default(0.03)]
    pub stop_distance: f64,
    /// It begins to slow this near, or sooner if it could not otherwise brake in time. Default 0.15 m.
    #[default(0.15)]
    pub slow_distance: f64,
    /// With no rear sonar, a behaviour may reverse this far, and no farther until it has driven
    /// forward again. Default 0.5 m.
    #[default(0.5)]
    pub max_blind_reverse: f64,
    /// A slower turn on the spot is raised to this, for a base whose motors would ignore it and
    /// leave the turn unfinished. Default 0 rad/s. Too high, and turns overshoot.
    pub min_turn_rate: f64,
    /// That of the robot's outline, from which a lidar's ranges are counted. Default 0.125 m.
    #[default(0.125)]
    pub radius: f64,
}

impl SafetySettings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::positive("action_timeout", self.action_timeout)?;
        setting::positive("teleop_timeout", self.teleop_timeout)?;
        setting::not_negative("teleop_hold", self.teleop_hold)?;
        setting::not_negative("min_turn_rate", self.min_turn_rate)?;
        setting::not_negative("max_blind_reverse", self.max_blind_reverse)?;
        setting::within("radius", self.radius, 0.01, 2.0)?;
        setting::not_negative("slow_distance", self.slow_distance)?;
        setting::within("stop_distance", self.stop_distance, 0.0, self.slow_distance)
    }
}

/// Decides the wheels' speeds from the newest commands and senses.
#[derive(Debug, Clone, Default)]
pub struct Safety {
    /// When it steps in.
    pub settings: SafetySettings,
    /// The limits on speed and acceleration.
    pub drive: Drive,
    /// While this is set, nothing moves the robot.
    pub emergency_stop: bool,
    action: Option<(f64, Action)>,
    teleop: Option<(f64, Velocity)>,
    last_output: Option<(f64, Velocity)>,
    last_hold: Option<Hold>,
    blind: Blind,
}

impl Safety {
    /// Takes a behaviour's action, which arrived at `time`.
    pub fn take_action(&mut self, time: f64, action: Action) {
        self.action = Some((time, action));
    }

    /// Takes a person's command, which arrived at `time`.
    pub fn take_teleop(&mut self, time: f64, velocity: Velocity) {
        self.teleop = Some((time, velocity));
    }

    /// For a clock that has been set back, and would otherwise come to these commands again.
    pub(crate) fn forget_commands(&mut self) {
        (self.action, self.teleop) = (None, None);
    }

    /// Whether a person has the controls.
    pub fn under_teleop(&self, time: f64) -> bool {
        recent(self.teleop, time, self.settings.teleop_hold.max(self.settings.teleop_timeout)).is_some()
    }

    /// Whether the behaviour's last action still stands.
    pub fn has_action(&self, time: f64) -> bool {
        recent(self.action, time, self.settings.action_timeout).is_some()
    }

    /// Whether the wheels must stand, whatever was last asked of them.
    pub fn forbids(&self, time: f64, senses: &Senses) -> bool {
        self.wanted(time, senses).is_err()
    }

    /// Why no action of the behaviour's would be obeyed, if none would.
    pub(crate) fn overrules(&self, time: f64, senses: &Senses) -> Option<Hold> {
        match () {
            () if self.emergency_stop => Some(Hold::EmergencyStop),
            () if self.under_teleop(time) => Some(Hold::Teleop),
            () if self.blind.bumper_is_stuck(senses) => Some(Hold::StuckBumper),
            () => stale_sense(senses).map(Hold::Stale),
        }
    }

    /// The speeds for the wheels at `time`, and why they fall short of the command, if they do.
    pub fn decide(&mut self, time: f64, senses: &Senses) -> (Velocity, Option<Hold>) {
        let (then, before) = self.last_output.unwrap_or((time, Velocity::ZERO));
        let was_pushing = self.last_hold == Some(Hold::Bumper);
        self.blind.count((time - then).clamp(0.0, self.settings.action_timeout), before, was_pushing, senses);
        if self.under_teleop(time) {
            // A person can see what is behind.
            self.blind.reversed = 0.0;
        }
        let (velocity, hold) = match self.wanted(time, senses) {
            // A stop for safety is not ramped: the base brakes as hard as it can.
            Err(hold) => (Velocity::ZERO, Some(hold)),
            Ok(wanted) => {
                let ramped = self.drive.accelerate(before, wanted, (time - then).clamp(0.0, 0.2));
                self.keep_clear(ramped, senses)
            }
        };
        (self.last_output, self.last_hold) = (Some((time, velocity)), hold);
        (velocity, hold)
    }

    fn wanted(&self, time: f64, senses: &Senses) -> Result<Velocity, Hold> {
        let action = match self.overrules(time, senses) {
            // A person can see, so may drive a robot whose senses have failed.
            Some(Hold::Teleop) => {
                recent(self.teleop, time, self.settings.teleop_timeout).map(Action::Velocity)
            }
            Some(hold) => return Err(hold),
            None => recent(self.action, time, self.settings.action_timeout),
        };
        match action.ok_or(Hold::NoCommand)? {
            Action::Velocity(velocity) if !velocity.is_finite() => Err(Hold::NotFinite),
            Action::Velocity(Velocity { speed: 0.0, turn_rate }) if turn_rate != 0.0 => Ok(self.drive.limit(
                Velocity::new(0.0, turn_rate.abs().max(self.settings.min_turn_rate).copysign(turn_rate)),
            )),
            action => Ok(self.drive.velocity_for(action)),
        }
    }

    /// Cuts the speed towards whatever the bumper or a sonar finds. Turning is left alone.
    fn keep_clear(&self, velocity: Velocity, senses: &Senses) -> (Velocity, Option<Hold>) {
        let at_most = |limit: f64| Velocity::new(velocity.speed.clamp(-limit, limit), velocity.turn_rate);
        if velocity.speed > 0.0 && is_pressed(senses) {
            return (at_most(0.0), Some(Hold::Bumper));
        }
        if velocity.speed < 0.0 && self.blind.reversed > self.settings.max_blind_reverse {
            return (at_most(0.0), Some(Hold::BlindReverse));
        }
        let SafetySettings { stop_distance, slow_distance, .. } = self.settings;
        let travel = if velocity.speed < 0.0 { PI } else { 0.0 };
        match senses.sonar_towards(travel, FRAC_PI_4).map(|range| range.min(self.free_run(travel, senses))) {
            Some(range) if range < stop_distance && velocity.speed != 0.0 => {
                (at_most(0.0), Some(Hold::Sonar))
            }
            Some(range) => {
                let room = (range.min(SONAR_REACH) - stop_distance).max(0.0);
                let share = if range < slow_distance { room / (slow_distance - stop_distance) } else { 1.0 };
                let limit = (share * self.drive.max_speed).min(self.speed_to_stop_within(room));
                // Never quite to nothing, so that a robot allowed to touch does get there.
                (at_most(limit.max(CREEP.min(0.2 * self.drive.max_speed))), None)
            }
            None => (velocity, None),
        }
    }

    /// How far the robot can go that way before its flank meets something, which only a lidar can tell.
    fn free_run(&self, travel: f64, senses: &Senses) -> f64 {
        let radius = self.settings.radius;
        let runs = senses.sonars.iter().filter(|_| senses.has_scan()).filter_map(|sonar| {
            let at = unit(sonar.direction - travel) * (sonar.range.fresh()? + radius);
            // What is already abeam is being left behind.
            (at.x > 0.3 * at.y.abs() && at.y.abs() < radius)
                .then(|| at.x - (radius * radius - at.y * at.y).sqrt())
        });
        runs.fold(f64::INFINITY, f64::min)
    }

    /// The highest speed at which the robot reacts and brakes within these metres.
    fn speed_to_stop_within(&self, metres: f64) -> f64 {
        let braking = self.drive.max_accel;
        ((braking * REACTION).powi(2) + 2.0 * braking * metres).sqrt() - braking * REACTION
    }
}

/// The command, unless it is too old, or from before the clock jumped back.
fn recent<T>(command: Option<(f64, T)>, time: f64, timeout: f64) -> Option<T> {
    command.filter(|(arrived, _)| (0.0..=timeout).contains(&(time - arrived))).map(|(_, command)| command)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Bumper, Reading, Sonar};

    /// The outcome of asking for `action` on each of ten ticks, which end at 1 s.
    fn settle(safety: &mut Safety, action: Action, senses: &Senses) -> (Velocity, Option<Hold>) {
        let tick = |tick| {
            safety.take_action(f64::from(tick) / 10.0, action);
            safety.decide(f64::from(tick) / 10.0, senses)
        };
        (1..=10).map(tick).collect::<Vec<_>>()[9]
    }

    fn outcome(action: Action, senses: &Senses) -> (Velocity, Option<Hold>) {
        settle(&mut Safety::default(), action, senses)
    }

    fn echo(range: f64) -> Senses {
        Senses {
            sonars: vec![Sonar { direction: 0.0, range: Reading::new(0.0, range) }],
            ..Senses::default()
        }
    }

    #[test]
    fn speed_and_acceleration_are_limited() {
        let mut safety = Safety::default();
        safety.decide(0.0, &Senses::default());
        safety.take_action(0.1, Action::velocity(9.0, 0.0));
        assert_eq!(safety.decide(0.1, &Senses::default()).0.speed, 0.125);
        assert_eq!(outcome(Action::velocity(9.0, 0.0), &Senses::default()), (Velocity::new(0.25, 0.0), None));
    }

    #[test]
    fn silence_or_a_clock_that_jumps_back_stops_the_wheels() {
        for time in [1.3, 0.0] {
            let mut safety = Safety::default();
            settle(&mut safety, Action::Forward, &Senses::default());
            assert_eq!(safety.decide(time, &Senses::default()), (Velocity::ZERO, Some(Hold::NoCommand)));
        }
    }

    #[test]
    fn stale_senses_and_nan_stop_the_wheels() {
        let blind = Senses { sightings: Reading::Stale, ..Senses::default() };
        assert_eq!(outcome(Action::Forward, &blind), (Velocity::ZERO, Some(Hold::Stale("sightings"))));
        let nan = Action::velocity(f64::NAN, 0.0);
        assert_eq!(outcome(nan, &Senses::default()), (Velocity::ZERO, Some(Hold::NotFinite)));
    }

    #[test]
    fn a_sonar_slows_then_stops_but_lets_the_robot_back_away() {
        assert_eq!(outcome(Action::Forward, &echo(f64::INFINITY)).0.speed, 0.25);
        assert!((outcome(Action::Forward, &echo(0.09)).0.speed - 0.125).abs() < 1e-12);
        assert_eq!(outcome(Action::Forward, &echo(0.02)), (Velocity::ZERO, Some(Hold::Sonar)));
        assert_eq!(outcome(Action::Back, &echo(0.02)).0.speed, -0.25);
    }

    #[test]
    fn a_slow_turn_is_raised_to_what_the_motors_answer() {
        let mut safety = Safety::default();
        safety.settings.min_turn_rate = 0.25;
        assert_eq!(settle(&mut safety, Action::velocity(0.0, -0.17), &Senses::default()).0.turn_rate, -0.25);
    }

    #[test]
    fn a_pressed_bumper_allows_backing_off_and_turning() {
        let touching =
            Senses { bumper: Reading::new(0.0, Bumper { left: true, right: false }), ..Senses::default() };
        assert_eq!(outcome(Action::Forward, &touching), (Velocity::ZERO, Some(Hold::Bumper)));
        assert_eq!(outcome(Action::velocity(-0.1, 0.0), &touching).0.speed, -0.1);
        assert_eq!(outcome(Action::Left, &touching).0.turn_rate, 1.0);
    }

    /// The metres driven in a minute of `action`, and the last hold.
    fn minute(safety: &mut Safety, action: Action, senses: impl Fn(f64) -> Senses) -> (f64, Option<Hold>) {
        (0..600).map(|tick| f64::from(tick) / 10.0).fold((0.0, None), |(metres, _), time| {
            safety.take_action(time, action);
            let (velocity, hold) = safety.decide(time, &senses(metres));
            (metres + velocity.speed / 10.0, hold)
        })
    }

    #[test]
    fn a_bumper_that_stays_pressed_is_named_whatever_the_behaviour_tries() {
        let pressed =
            |_| Senses { bumper: Reading::new(0.0, Bumper { left: true, right: true }), ..Senses::default() };
        for action in [Action::Back, Action::Left, Action::Forward] {
            let mut safety = Safety::default();
            let (metres, hold) = minute(&mut safety, action, pressed);
            assert!(metres.abs() < 0.2 && hold == Some(Hold::StuckBumper), "{action:?}: {metres}");
            assert_eq!(outcome_after(&mut safety, 60.0), None, "it goes on once the bumper is free");
        }
    }

    fn outcome_after(safety: &mut Safety, time: f64) -> Option<Hold> {
        safety.take_action(time, Action::Forward);
        safety.decide(time, &Senses::default()).1
    }

    #[test]
    fn only_a_robot_that_looks_behind_reverses_far() {
        let (metres, hold) = minute(&mut Safety::default(), Action::Back, |_| echo(f64::INFINITY));
        assert!((-0.55..-0.5).contains(&metres) && hold == Some(Hold::BlindReverse), "{metres}");
        let rear = Sonar { direction: PI, range: Reading::new(0.0, f64::INFINITY) };
        let looking = |_| Senses { sonars: vec![rear], ..Senses::default() };
        assert!(minute(&mut Safety::default(), Action::Back, looking).0 < -14.0);
    }

    #[test]
    fn a_fast_robot_slows_in_time_for_its_brakes() {
        let mut safety = Safety::default();
        (safety.drive.max_speed, safety.drive.max_accel) = (1.0, 0.5);
        let (mut gap, mut speed) = (6.0, 0.0_f64);
        for time in (0..200).map(|tick| f64::from(tick) / 10.0) {
            safety.take_action(time, Action::Forward);
            // Its wheels slow no faster than they are said to.
            speed = safety.decide(time, &echo(gap)).0.speed.max(speed - 0.05);
            gap -= speed / 10.0;
        }
        assert!((0.0..0.04).contains(&gap), "{gap}");
    }

    #[test]
    fn teleop_overrides_a_behaviour_and_the_emergency_stop_overrides_both() {
        let mut safety = Safety::default();
        safety.take_teleop(0.0, Velocity::new(-0.1, 0.0));
        safety.decide(0.0, &Senses::default());
        safety.take_action(0.2, Action::Forward);
        assert_eq!(safety.decide(0.2, &Senses::default()).0.speed, -0.1);
        safety.take_action(1.5, Action::Forward);
        assert_eq!(safety.decide(1.5, &Senses::default()).0, Velocity::ZERO);
        safety.take_action(2.5, Action::Forward);
        assert_eq!(safety.decide(2.5, &Senses::default()).0.speed, 0.25);

        safety.emergency_stop = true;
        safety.take_teleop(2.6, Velocity::new(0.1, 0.0));
        assert_eq!(safety.decide(2.6, &Senses::default()), (Velocity::ZERO, Some(Hold::EmergencyStop)));
    }
}
