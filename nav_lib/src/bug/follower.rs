//! The paper's automaton: a bump turns the robot right, and the end of a wall turns it left.

use std::f64::consts::FRAC_PI_2;

use super::Settings;
use super::settings::ALIGNED;
use super::sweep::Sweep;
use crate::Action;
use crate::geometry::Pose;

/// A measured turn this near to a right angle is taken to be one.
const NEARLY_SQUARE: f64 = 0.12;
/// Radians steered towards the wall for each metre too far from it, and the most that is steered.
const STEERING_GAIN: f64 = 4.0;
const MAX_STEERING: f64 = 0.3;
/// Radians by which the course bends for each metre that the wall falls away unexpectedly.
const BENDING: f64 = 3.0;
/// A range that changes by more than this many metres at once is a step in the wall, not a slant.
const STEP_IN_WALL: f64 = 0.025;
/// Radians that a robot which feels its way turns on after its bumper comes free.
const SHYING: f64 = 0.25;
/// How far a 30° cone spreads to either side for each metre.
pub(super) const CONE_SPREAD: f64 = 0.26;

/// What the automata know of one tick.
#[derive(Debug, Clone, Copy)]
pub(super) struct View {
    /// Its yaw is not wrapped.
    pub pose: Pose,
    pub odometer: f64,
    /// The bumper is pressed.
    pub bumped: bool,
    /// The wheels are driven, and do not turn.
    pub stalled: bool,
    /// The left sonar's range.
    pub range: f64,
}

impl View {
    pub fn is_blocked(&self) -> bool {
        self.bumped || self.stalled
    }
}

#[derive(Debug, Clone)]
enum State {
    StepBack,
    FindWall {
        from_yaw: f64,
        sweep: Sweep,
    },
    TurnRight,
    TurnLeft,
    Forward,
    /// Creeps along in touch with the wall, which finds any gap that the robot fits.
    Feel,
    /// Turns right, a little more than frees the bumper.
    Shy {
        to_yaw: f64,
    },
}

/// Goes round an obstacle, which it keeps on its left.
#[derive(Debug, Clone)]
pub(super) struct Follower {
    settings: Settings,
    state: State,
    /// The heading along the wall. It is not wrapped.
    pub course: f64,
    /// Left turns since the wall was last heard or touched.
    blind_turns: u32,
    /// The odometer at which the step back ends, or as far as the wall is known to reach.
    mark: f64,
    /// The odometer and the range at the last echo from this wall.
    echo: Option<(f64, f64)>,
    /// The lesser of the last two ranges: at a corner, a wall's first and last echoes come from round it.
    wall_range: Option<f64>,
}

impl Follower {
    /// Begins with the bump that has just happened.
    pub fn new(settings: Settings, view: &View) -> Self {
        let (course, mark) = (view.pose.yaw, view.odometer - settings.clearance);
        Self { settings, state: State::StepBack, course, blind_turns: 0, mark, echo: None, wall_range: None }
    }

    /// The same follower, but it begins by feeling its way for `distance`.
    pub fn feeling(self, distance: f64) -> Self {
        Self { state: State::Feel, mark: self.mark + distance, ..self }
    }

    pub fn state_name(&self) -> &'static str {
        match self.state {
            State::StepBack => "StepBack",
            State::FindWall { .. } | State::TurnRight => "TurnRight",
            State::TurnLeft => "TurnLeft",
            State::Forward => "Forward",
            State::Feel | State::Shy { .. } => "Feel",
        }
    }

    /// Whether it has been right round the place where the wall was, and found nothing.
    pub fn wall_has_gone(&self) -> bool {
        self.blind_turns >= 4
    }

    /// With `ignore_sonar`, it keeps straight on where the wall ends.
    pub fn step(&mut self, view: &View, ignore_sonar: bool) -> Action {
        use State::*;
        let yaw = view.pose.yaw;
        let wall = match &mut self.state {
            FindWall { from_yaw, sweep } => {
                sweep.hear(*from_yaw - yaw, view.range).map(|turn| *from_yaw - turn)
            }
            _ => None,
        };
        match self.state {
            Forward => self.listen(view, ignore_sonar),
            Feel | Shy { .. } => self.course = yaw,
            _ => {}
        }
        let stepped_back = view.odometer <= self.mark + 0.003 || view.stalled;
        let aligned = (self.course - yaw).abs() < ALIGNED;

        #[rustfmt::skip]
        match (&self.state, wall) {
            (Forward, _) if view.is_blocked()           => self.step_back(view),
            (Forward, _) if self.to_corner(view) <= 0.0 => self.turn_left(view),
            (StepBack, _) if stepped_back               => self.find_wall(view),
            (FindWall { .. }, Some(wall))               => self.turn_right(view, wall),
            (TurnLeft | TurnRight, _) if aligned        => self.state = Forward,
            (Feel | Shy { .. }, _) if view.is_blocked() => self.state = Shy { to_yaw: yaw - SHYING },
            (Shy { to_yaw }, _) if yaw < *to_yaw        => self.state = Feel,
            (Feel, _) if view.odometer > self.mark      => self.state = Forward,
            _ => {}
        };

        match self.state {
            StepBack => self.settings.drive(self.mark - view.odometer, 0.0),
            FindWall { .. } | Shy { .. } => self.settings.turn(-FRAC_PI_2),
            TurnLeft | TurnRight => self.settings.turn(self.course - yaw),
            Forward => self.settings.drive(self.to_corner(view), self.course + self.steering(view) - yaw),
            Feel => Action::velocity(
                0.8 * self.settings.radius() * self.settings.turn_rate,
                0.7 * self.settings.turn_rate,
            ),
        }
    }

    fn step_back(&mut self, view: &View) {
        *self = Self { course: self.course, ..Self::new(self.settings, view) };
    }

    fn find_wall(&mut self, view: &View) {
        self.state = State::FindWall { from_yaw: view.pose.yaw, sweep: Sweep::new(self.settings.clearance) };
    }

    fn turn_right(&mut self, view: &View, wall: f64) {
        let square = self.course - FRAC_PI_2;
        self.course = if (wall - square).abs() < NEARLY_SQUARE { square } else { wall };
        (self.state, self.mark) = (State::TurnRight, view.odometer);
    }

    fn turn_left(&mut self, view: &View) {
        // The corner lies as far ahead as the last wall lay aside.
        let range = self.wall_range.take().unwrap_or(self.settings.clearance);
        self.echo = None;
        (self.state, self.mark) = (State::TurnLeft, view.odometer + self.settings.radius() + range);
        self.course += FRAC_PI_2;
        self.blind_turns += 1;
    }

    /// The paper's step forward takes the body past the wall's end. It also outlasts lost echoes.
    fn to_corner(&self, view: &View) -> f64 {
        self.mark + self.settings.radius() + self.settings.clearance - view.odometer
    }

    fn listen(&mut self, view: &View, ignore_sonar: bool) {
        // No passage that the robot could enter hides a wall as near as this.
        let heard = view.range < self.settings.clearance + 0.8 * self.settings.radius();
        if ignore_sonar {
            self.mark = self.mark.max(view.odometer);
        }
        if !heard {
            return;
        }
        // The cone's trailing edge still hears a wall that has ended.
        self.mark = self.mark.max(view.odometer - CONE_SPREAD * (view.range - self.settings.clearance));
        self.blind_turns = 0;
        let Some((odometer, range)) = self.echo.replace((view.odometer, view.range)) else { return };
        let now = range.min(view.range);
        if let Some(before) = self.wall_range.replace(now) {
            let innovation = now - before - (view.odometer - odometer) * (self.course - view.pose.yaw).sin();
            if innovation.abs() < STEP_IN_WALL {
                self.course += BENDING * innovation;
            }
        }
    }

    fn steering(&self, view: &View) -> f64 {
        let recent =
            self.echo.is_some_and(|(odometer, _)| view.odometer - odometer < self.settings.clearance);
        let too_far = self.wall_range.filter(|_| recent).map_or(0.0, |range| range - self.settings.clearance);
        (STEERING_GAIN * too_far).clamp(-MAX_STEERING, MAX_STEERING)
    }
}
