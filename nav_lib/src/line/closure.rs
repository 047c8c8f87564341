//! Finds where a recorded line begins to repeat, and takes the drift out of the lap.
//!
//! Position alone cannot tell: after a lap, drift may put the start farther off than a neighbouring
//! stretch. But a lap's bends come again in the same order, and it turns by whole circles. What it
//! turned beyond those is the gyro's drift. With that removed, the ends must nearly meet.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::UnitComplex;

use super::{LapError, Track};
use crate::geometry::{Point, Polyline, Pose, Vector, angle_of, path_length, wrap_angle};

/// How many evenly spaced samples the overlap is compared at.
const OVERLAP_SAMPLES: usize = 75;
/// The most that the heading may drift in one lap, in radians.
const MOST_DRIFT: f64 = 0.8;
/// The most that the two passes' headings may differ, drift aside, as a root mean square.
const MOST_MISMATCH: f64 = 0.15;
/// The most that the ends may then miss each other by, as a share of the lap.
const MOST_GAP: f64 = 0.02;
/// The best lap must be followed by this many that are worse, or a better one may be yet to come.
const PROOF_SAMPLES: usize = 8;
/// And by this share of its length more, for each unit of its residual. A lap that lacks its last bend can pass
/// for one with much drift, if the first bend is like it.
const DOUBT: f64 = 0.2;

/// A lap that has closed.
#[derive(Debug, Clone)]
pub(super) struct Closure {
    /// The line without its drift, starting where the recording did.
    pub line: Polyline,
    /// How far the recorded heading drifted, in radians for each metre.
    pub drift: f64,
    /// The end of the recording: as it was recorded, and on `line`.
    ends: [Pose; 2],
    /// How far along `line` that is.
    pub end_distance: f64,
}

impl Closure {
    /// The lap in `recording`, if that goes on for a little more than `overlap` metres after it.
    pub fn find(recording: &[Point], overlap: f64) -> Option<Self> {
        let samples = (path_length(recording) / overlap * OVERLAP_SAMPLES as f64) as usize;
        if samples < 2 * OVERLAP_SAMPLES + PROOF_SAMPLES {
            return None;
        }
        let survey = Survey::new(Polyline::new(recording.to_vec(), false).resampled(samples).smoothed(2));
        let mut best: Option<(usize, f64)> = None;
        for lap in OVERLAP_SAMPLES..=samples - OVERLAP_SAMPLES {
            let residual = survey.residual(lap).unwrap_or(f64::INFINITY);
            match best {
                _ if residual < best.map_or(f64::INFINITY, |(_, least)| least) => {
                    best = Some((lap, residual))
                }
                Some((found, least))
                    if lap >= found + PROOF_SAMPLES + (DOUBT * least * found as f64) as usize =>
                {
                    return Some(survey.close(found));
                }
                _ => {}
            }
        }
        None
    }

    /// A pose near the end of the recording, in the frame of the closed line.
    pub fn place(&self, recorded: Pose) -> Pose {
        let [from, to] = self.ends;
        Pose::at(
            to.to_world(from.to_local(recorded.position())),
            wrap_angle(recorded.yaw + to.yaw - from.yaw),
        )
    }
}

/// An evenly sampled recording. A lap is given by its number of samples.
struct Survey {
    line: Polyline,
    /// Of each segment, smoothed and not wrapped.
    headings: Vec<f64>,
}

impl Survey {
    fn new(line: Polyline) -> Self {
        let (smooth, mut heading) = (line.smoothed(12), 0.0);
        let unwrapped = |segment| {
            heading += wrap_angle(angle_of(smooth.chord(segment)) - heading);
            heading
        };
        Self { headings: (0..line.segments() as isize).map(unwrapped).collect(), line }
    }

    fn turns(&self, lap: usize) -> impl Iterator<Item = f64> {
        (0..OVERLAP_SAMPLES).map(move |sample| self.headings[sample + lap] - self.headings[sample])
    }

    fn turn(&self, lap: usize) -> f64 {
        self.turns(lap).sum::<f64>() / OVERLAP_SAMPLES as f64
    }

    /// The recording with the lap's drift turned back, and the gap that is left between its passes.
    fn unbent(&self, lap: usize, samples: usize) -> (Vec<Point>, Vector) {
        let step = UnitComplex::new(-wrap_angle(self.turn(lap)) / lap as f64);
        let (mut points, mut rotation) = (vec![self.line.points[0]], UnitComplex::identity());
        for segment in 0..samples {
            points.push(points[segment] + rotation * self.line.chord(segment as isize));
            rotation *= step;
        }
        let gaps = (0..OVERLAP_SAMPLES).map(|sample| points[sample + lap] - points[sample]);
        let gap = gaps.sum::<Vector>() / OVERLAP_SAMPLES as f64;
        (points, gap)
    }

    /// How unlikely it is that this is the lap, unless it cannot be.
    fn residual(&self, lap: usize) -> Option<f64> {
        let below_one = |value: f64| Some(value).filter(|value| value.abs() < 1.0);
        let (length, turn) = (self.line.distance(lap as isize, 0.0), self.turn(lap));
        let drift = below_one(wrap_angle(turn) / MOST_DRIFT)?;
        below_one((self.line.points[lap] - self.line.points[0]).norm() / (0.25 * length))?;
        let variance =
            self.turns(lap).map(|each| (each - turn).powi(2)).sum::<f64>() / OVERLAP_SAMPLES as f64;
        let mismatch = below_one(variance.sqrt() / MOST_MISMATCH)?;
        let gap = below_one(self.unbent(lap, lap + OVERLAP_SAMPLES).1.norm() / (MOST_GAP * length))?;
        Some(drift.powi(2) + mismatch.powi(2) + gap.powi(2))
    }

    fn close(&self, lap: usize) -> Closure {
        let samples = self.line.segments();
        let (mut points, gap) = self.unbent(lap, samples);
        for (sample, point) in points.iter_mut().enumerate() {
            *point -= gap * (sample as f64 / lap as f64);
        }
        // The second pass fades into the first, so that the seam has no step.
        let blend = |sample: usize| match sample {
            ..OVERLAP_SAMPLES => {
                points[sample + lap].lerp(&points[sample], sample as f64 / OVERLAP_SAMPLES as f64)
            }
            _ => points[sample],
        };
        let line = Polyline::new((0..lap).map(blend).collect(), true);
        let drift = wrap_angle(self.turn(lap));
        let ends = [
            Pose::at(self.line.points[samples], 0.0),
            Pose::at(points[samples], -drift * samples as f64 / lap as f64),
        ];
        Closure {
            drift: drift / line.length(),
            ends,
            end_distance: line.distance((samples % lap) as isize, 0.0),
            line,
        }
    }
}

impl Track {
    /// A line as odometry recorded it. If it comes back to its start, the track is the first lap,
    /// closed and without its drift; otherwise it is open.
    pub fn recorded(points: &[Point]) -> Result<Self, LapError> {
        let whole = Self::line(points, false)?;
        // A robot that stands still records a cloud, which has no direction.
        let (mut points, jitter) = (whole.points().to_vec(), (whole.length() / 500.0).min(0.005));
        points.dedup_by(|later, earlier| (*later - *earlier).norm() < jitter);

        let overlaps = [0.08, 0.02].map(|share| share * whole.length());
        if let Some(closure) = overlaps.into_iter().find_map(|overlap| Closure::find(&points, overlap)) {
            // In a recording of many laps, that overlap was sampled coarsely.
            let length = closure.line.length();
            let finer = Closure::find(&points, 0.1 * length)
                .filter(|finer| (finer.line.length() / length - 1.0).abs() < MOST_GAP);
            return Self::line(&finer.unwrap_or(closure).line.points, true);
        }
        if Self::looks_closed(&points) && (points[points.len() - 1] - points[0]).norm() < SAME_PLACE {
            return Self::line(&points, true);
        }
        match bent_shut(&points) {
            Some(lap) => Self::line(&lap, true),
            None => Self::line(&points, Self::looks_closed(&points)),
        }
    }
}

/// Ends that are this near, in metres, were meant to meet.
const SAME_PLACE: f64 = 1e-6;

/// A lap that ends near its start and heading the same way, with too little overlap to compare.
/// It is cut where it comes nearest, and the sideways gap is shared out along it.
fn bent_shut(points: &[Point]) -> Option<Vec<Point>> {
    let line = Polyline::new(points.get(..).filter(|points| points.len() >= 50)?.to_vec(), false);
    let (length, gap_at) = (line.length(), |index: usize| points[index] - points[0]);
    let last = (line.locate(0.8 * length).0..points.len())
        .min_by(|&a, &b| gap_at(a).norm().total_cmp(&gap_at(b).norm()))?;
    let arrival = line.distance(last as isize, 0.0);
    let [leaving, arriving] = [0.0, arrival - 0.01 * length]
        .map(|from| (line.at(from + 0.01 * length) - line.at(from)).try_normalize(0.0).unwrap_or_default());
    let step = line.chord(0).norm().max(line.chord(last as isize - 1).norm());
    let ends_a_step_short = last == points.len() - 1 && gap_at(last).norm() <= 1.5 * step;
    if ends_a_step_short || gap_at(last).norm() > 0.05 * length || leaving.dot(&arriving) < FRAC_1_SQRT_2 {
        return None;
    }
    let along = (leaving + arriving).normalize();
    let gap = gap_at(last) - along * gap_at(last).dot(&along).min(0.0);
    Some(
        (0..last).map(|index| points[index] - gap * (line.distance(index as isize, 0.0) / arrival)).collect(),
    )
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// Laps of an oval with 3 m straights and a radius of 0.5 m, whose two halves look alike.
    fn oval(laps: f64, drift: f64) -> Vec<Point> {
        let half = 3.0 + PI / 2.0;
        let mut pose = Pose::default();
        let step = |index: usize| {
            let curvature = if (index as f64 * 0.002 + 2.0) % half < 3.0 { 0.0 } else { 2.0 };
            pose = pose.advanced(0.002, 0.002 * (curvature + drift / (2.0 * half)));
            pose.position()
        };
        (0..(laps * 2.0 * half / 0.002) as usize)
            .map(step)
            .collect::<Vec<_>>()
            .into_iter()
            .step_by(10)
            .collect()
    }

    fn worst_error(track: &Track) -> f64 {
        let truth = oval(1.0, 0.0);
        let error = |point: &Point| truth.iter().map(|other| (other - point).norm()).fold(9.0, f64::min);
        track.points().iter().map(error).fold(0.0, f64::max)
    }

    #[test]
    fn a_lap_that_drifted_by_thirty_degrees_is_closed_and_straightened() {
        for laps in [1.2, 3.4] {
            let track = Track::recorded(&oval(laps, 0.52)).unwrap();
            assert!(track.is_closed() && (track.length() - (6.0 + PI)).abs() < 0.06, "{}", track.length());
            assert!(worst_error(&track) < 0.03, "{}", worst_error(&track));
        }
    }

    #[test]
    fn a_lap_with_no_overlap_is_bent_shut() {
        let track = Track::recorded(&oval(0.99, 0.05)).unwrap();
        assert!(track.is_closed() && (track.length() - (6.0 + PI)).abs() < 0.1);
    }

    #[test]
    fn most_of_a_lap_stays_open() {
        assert!(!Track::recorded(&oval(0.85, 0.0)).unwrap().is_closed());
    }
}
