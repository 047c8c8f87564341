//! How late the camera is, from views alone: as a turn begins or ends, the picture lags the wheels.

use super::motion::MotionLog;
use super::reckoning::Reckoning;
use crate::scenery::{Field, Grid, Matcher, View, Warp};

/// Two views are compared if the robot has turned on the spot between them: within so many seconds,
/// moving less than so many metres, and changing its rate by at least this.
const LONGEST_GAP: f64 = 0.5;
const ON_THE_SPOT: f64 = 0.012;
const LEAST_CHANGE: f64 = 0.2;
/// Views that correlate less than this do not show the same things.
const LEAST_CORRELATION: f64 = 0.6;

#[derive(Debug, Clone, Default)]
pub(super) struct Timing {
    /// With its stamp.
    last: Option<(f64, View)>,
}

impl Timing {
    pub fn take(&mut self, stamp: f64, view: &View, motion: &MotionLog, reckoning: &mut Reckoning) {
        let earlier = self.last.replace((stamp, view.clone()));
        let Some((then, earlier)) = earlier.filter(|(then, _)| (0.0..LONGEST_GAP).contains(&(stamp - then)))
        else {
            return;
        };
        let [before, now] = [then, stamp].map(|stamp| motion.at(stamp, reckoning.delay()));
        let (change, turn) = (now.turn_rate - before.turn_rate, now.pose.yaw - before.pose.yaw);
        if change.abs() < LEAST_CHANGE || (now.pose.position() - before.pose.position()).norm() > ON_THE_SPOT
        {
            return;
        }
        let grid =
            Grid { columns: 24, rows: 12, field: Field { width: 0.95 * view.field.width, ..view.field } };
        let thumbnail = Matcher::new(&earlier, grid, 0.0).thumbnail(0.0);
        let fit = Matcher::new(view, grid, 0.0).best_turn(&thumbnail, &Warp::zoomed(&grid, 1.0), turn, 0.25);
        if let Some(fit) = fit.filter(|fit| fit.correlation > LEAST_CORRELATION) {
            reckoning.observe_lag(turn - fit.turn, change, 0.015_f64.hypot(0.1 * turn));
        }
    }
}
