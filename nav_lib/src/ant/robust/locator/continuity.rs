//! Whether one view follows from the last. If not, the robot has been picked up, or something has
//! stepped in front of it.

use super::super::surroundings::Glimpse;
use crate::geometry::wrap_angle;
use crate::scenery::{Field, Grid, Matcher, Thumbnail, Warp};

/// Two views are compared only if the wheels have counted less than this between them: metres, and radians.
const NEAR: f64 = 0.15;
const ALIGNED: f64 = 0.25;
/// The turn between them may be this far from what was counted.
const TURN_SLACK: f64 = 0.15;
/// A thumbnail with fewer bright cells than this is mostly noise.
const LEAST_DETAIL: u32 = 15;
/// A view fits the last one a little worse than that fitted itself. It shows something else if it loses
/// this share, and this many times what is usual: a camera that shakes always loses much.
const LEAST_LOSS: f64 = 0.25;
const TIMES_USUAL: f64 = 6.0;
/// Smear costs up to this much more, for each radian a second.
const SMEAR: f64 = 0.4;
/// What is usual is a mean over about so many views.
const MEMORY: f64 = 30.0;

#[derive(Debug, Clone, Default)]
pub(super) struct Continuity {
    /// With its thumbnail, and their correlation.
    last: Option<(Glimpse, Thumbnail, f64)>,
    usual_loss: f64,
}

impl Continuity {
    /// Takes the next view.
    pub fn is_broken_by(&mut self, glimpse: &Glimpse) -> bool {
        let field = glimpse.view.field;
        let grid = Grid { columns: 24, rows: 12, field: Field { width: 0.95 * field.width, ..field } };
        let (matcher, flat) = (Matcher::new(&glimpse.view, grid, 0.0), Warp::zoomed(&grid, 1.0));
        let fit = |thumbnail: &Thumbnail, turn: f64, slack: f64| {
            matcher.best_turn(thumbnail, &flat, turn, slack).map_or(0.0, |fit| fit.correlation)
        };
        let thumbnail = matcher.thumbnail(0.0);
        let own = fit(&thumbnail, 0.0, 0.0);
        let Some((last, thumbnail, own)) = self.last.replace((glimpse.clone(), thumbnail, own)) else {
            return false;
        };
        let turn = wrap_angle(glimpse.eye.yaw - last.eye.yaw);
        let is_comparable = (glimpse.eye.position() - last.eye.position()).norm() < NEAR
            && turn.abs() < ALIGNED
            && thumbnail.detail() >= LEAST_DETAIL;
        if !is_comparable {
            return false;
        }
        let (loss, usual) = (1.0 - fit(&thumbnail, turn, TURN_SLACK) / own.max(0.1), self.usual_loss);
        self.usual_loss += (loss - usual) / MEMORY;
        loss > LEAST_LOSS.max(TIMES_USUAL * usual) + SMEAR * last.turn_rate.abs().max(glimpse.turn_rate.abs())
    }
}
