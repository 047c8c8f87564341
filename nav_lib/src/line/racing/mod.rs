//! From a grid path to the fastest smooth line in the corridor, by sequential convex programming.

mod course;
mod program;
mod spline;
mod step;

use super::{Limits, Trajectory};
use crate::geometry::Polyline;
pub(super) use course::{Course, Room};
use spline::Spline;
use step::Stride;

/// How many waypoints each span of the spline gives.
const PER_SPAN: usize = 4;
/// The line is aimed this share of the corridor's half-width inside it.
const MARGIN: f64 = 0.004;
/// The first steps are bold, and the control points are spaced evenly again after each.
const BOLD_STEPS: usize = 8;
const MOST_STEPS: usize = 30;
/// The search ends when a step gains less than this share of the time.
const WORTHWHILE: f64 = 2e-4;

/// The fastest line of `spans` spans that was found near `start`, if any stays within the course.
pub(super) fn fastest_line(
    course: &Course,
    start: &Polyline,
    spans: usize,
    limits: &Limits,
) -> Option<Trajectory> {
    let half_width = course.half_width();
    let mut line = Spline { controls: start.resampled(spans).smoothed(4) };
    let mut best: Option<Trajectory> = None;
    let mut last_time = f64::INFINITY;

    for step in 0..=MOST_STEPS {
        let (trajectory, pinches) = (line.trajectory(PER_SPAN, limits), course.pinches(&line));
        let time = trajectory.duration();
        let fits = pinches.least_gap() >= MARGIN / 4.0 * half_width && time.is_finite();
        if fits && best.as_ref().is_none_or(|best| time < best.duration()) {
            best = Some(trajectory.clone());
        }
        if step == MOST_STEPS || (fits && step > BOLD_STEPS && last_time - time < WORTHWHILE * time) {
            break;
        }
        last_time = time;

        // Steps shorten as the line settles, but stay long enough to bring it back inside.
        let reach = 0.6 * half_width * 0.7_f64.powi(step.saturating_sub(BOLD_STEPS) as i32);
        let stride = Stride {
            reach: reach.max(-2.0 * pinches.least_gap()).clamp(MARGIN * half_width, half_width),
            margin: MARGIN * half_width,
            rounding: 0.3_f64.powi(step as i32 + 1) + 0.001,
        };
        let Some(shifts) = step::shifts(&line, &trajectory, &pinches, limits, stride) else { break };
        line = line.shifted(&shifts);
        if step + 2 < BOLD_STEPS {
            line = line.respaced(spans);
        }
    }
    best
}
