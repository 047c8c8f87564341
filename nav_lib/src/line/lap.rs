//! From a track to a trajectory: the corridor, the grid search, and the racing line.

use std::f64::consts::TAU;

use smart_default::SmartDefault;

use super::racing::{Course, Room, fastest_line};
use super::{Corridor, CorridorPath, LapError, Limits, Rules, Track, Trajectory};
use crate::geometry::{Polyline, unit};
use crate::grid::{Algorithm, TurnCost};
use crate::setting::{self, BadSetting};

/// The paper's grid, in metres. Larger corridors get larger cells.
const FINEST_CELL: f64 = 0.01;
/// Cells are sized so that the corridor has about this many.
const CELLS: f64 = 30_000.0;
/// The racing line has at most this many spans, unless none fits so.
const SPANS: usize = 1200;
/// A bend that turns by this many radians, 137°, is a hairpin.
const HAIRPIN: f64 = 2.4;
/// Cutting a sharp corner of a road skips at most about this share of its centre line.
const MOST_SKIPPED: f64 = 0.005;
/// The share of the allowed time off the line that a plan may use.
const TIME_OFF_SHARE: f64 = 0.8;
/// To be sure of being on the line, a plan comes within this share of the distance that counts.
const ON_LINE_SHARE: f64 = 0.6;

/// How a lap is planned.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault)]
#[non_exhaustive]
pub struct LapSettings {
    /// What the robot can do.
    pub limits: Limits,
    /// The line keeps half of this from the edges of a road. Default 0.25 m.
    #[default(0.25)]
    pub robot_width: f64,
    /// How far the line may stray from a track that has no edges. Default 0.15 m.
    #[default(0.15)]
    pub corridor: f64,
    /// A contest's limits on distance and time off the centre line. Default: none.
    pub rules: Option<Rules>,
    /// The grid's cell, in metres. Default: 1 cm, or more if that suits the corridor.
    pub cell_size: Option<f64>,
    /// Default: one cell for each eighth of a circle.
    #[default(TurnCost::proportional(1.0))]
    pub turn_cost: TurnCost,
}

impl LapSettings {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        self.limits.check()?;
        setting::within("robot_width", self.robot_width, 0.0, 1000.0)?;
        setting::within("corridor", self.corridor, 0.001, 1000.0)?;
        self.rules.as_ref().map_or(Ok(()), Rules::check)?;
        self.turn_cost.check()
    }
}

/// A planned lap, or a planned run along an open track.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Lap {
    /// The racing line.
    pub trajectory: Trajectory,
    /// The grid search's path, from which it was refined.
    pub grid_path: CorridorPath,
    /// That grid's cell, in metres.
    pub cell_size: f64,
}

/// Plans the fastest way along `track`.
pub fn plan_lap(track: &Track, settings: &LapSettings) -> Result<Lap, LapError> {
    settings.check()?;
    let mut course = lay_out(track, settings)?;
    // Each stretch that is too long off the line is pinned to it, and the lap is planned again.
    for _ in 0..8 {
        let lap = plan_course(&course, settings)?;
        let Some(rules) = settings.rules else { return Ok(lap) };
        let pins = pins(&course, &lap.trajectory, &rules);
        if pins.is_empty() {
            return Ok(lap);
        }
        for pin in pins {
            course.rooms[pin].leash =
                course.rooms[pin].leash.min(0.8 * ON_LINE_SHARE * rules.on_line_distance());
        }
    }
    Err(LapError::TooLongOffLine)
}

fn lay_out(track: &Track, settings: &LapSettings) -> Result<Course, LapError> {
    let farthest = settings.rules.map_or(f64::INFINITY, |rules| rules.max_distance());
    let spacing =
        |half_width: f64| (half_width / 8.0).clamp(track.length() / 60_000.0, track.length() / 200.0);
    let Some(widths) = track.widths() else {
        // A lap must still go round something.
        let widest = if track.is_closed() { track.length() / (2.0 * TAU) } else { f64::INFINITY };
        let radius = settings.corridor.min(farthest).min(widest);
        let centre = track.refined(spacing(radius)).centre;
        return Ok(Course {
            rooms: vec![Room { sides: [radius; 2], leash: radius }; centre.points.len()],
            centre,
        });
    };

    let mut whole_widths = widths.iter().map(|[right, left]| right + left).zip(track.points());
    if let Some((width, at)) = whole_widths.clone().find(|(width, _)| *width <= settings.robot_width + 1e-6) {
        return Err(LapError::TooNarrow { x: at.x, y: at.y, width });
    }
    let mean_width = whole_widths.by_ref().map(|(width, _)| width).sum::<f64>() / widths.len() as f64;
    let Track { centre, widths } = track.refined(spacing((mean_width - settings.robot_width) / 2.0));
    let widths = widths.unwrap_or_default();

    let room = |(point, widths): (isize, &[f64; 2])| {
        let sides = widths.map(|width| (width - settings.robot_width / 2.0).min(farthest));
        // The inner edge of a sharp corner is farther from the centre line than the road is wide.
        let wider = sides[0].max(sides[1]);
        let leash = wider.hypot(MOST_SKIPPED * track.length() / 2.0).min(2.0 * wider);
        // Where a hairpin is tighter than the road is wide, its inner edge shrinks to its centre.
        let leash = hairpin_radius(&centre, point, leash).map_or(leash, |radius| radius.max(wider / 2.0));
        Room { sides, leash: leash.min(farthest) }
    };
    let rooms: Vec<Room> = (0..).zip(&widths).map(room).collect();
    if rooms.iter().any(|room| room.half_width() <= 0.0) {
        return Err(LapError::NoLineFits);
    }
    Ok(Course { centre, rooms })
}

/// The radius of the hairpin that has `point` for its apex, if it is under `limit`.
fn hairpin_radius(centre: &Polyline, point: isize, limit: f64) -> Option<f64> {
    let step = 2.0 * centre.length() / centre.segments() as f64;
    let mut spans = (1..).take_while(|&span| span as f64 * step < HAIRPIN * limit);
    let span =
        spans.find(|span| centre.tangent(point - span).angle(&centre.tangent(point + span)) >= HAIRPIN)?;
    Some(span as f64 * step / centre.tangent(point - span).angle(&centre.tangent(point + span)))
}

fn plan_course(course: &Course, settings: &LapSettings) -> Result<Lap, LapError> {
    let (length, half_width, closed) = (course.centre.length(), course.half_width(), course.centre.closed);
    let area = 2.0 * half_width * (length + half_width);
    let suitable = (area / CELLS).sqrt().max(length / (10.0 * CELLS)).max(FINEST_CELL.min(half_width));
    let cell_size = settings.cell_size.unwrap_or(suitable);
    let grid_path =
        Corridor::around(&course.discs(), cell_size, true)?.search(settings.turn_cost, Algorithm::Fastest)?;

    let mut points = grid_path.points.clone();
    points.pop();
    points.extend(course.discs().last().map(|(end, _)| *end).filter(|_| !closed));
    // A corridor that covers the inside of a lap leaves the search nothing to go round.
    let grid_line =
        Some(points).filter(|points| points.len() > 8).map(|points| Polyline::new(points, closed));

    // A very sharp bend may need shorter spans, or the centre line's own shape to start from.
    let fewest = ((length / (0.4 * half_width)) as usize).clamp(40, SPANS);
    let trajectory = [1, 2, 4, 8].into_iter().map(|factor| factor * fewest).find_map(|spans| {
        let mut starts = grid_line.iter().chain([&course.centre]);
        starts.find_map(|start| fastest_line(course, start, spans, &settings.limits))
    });
    Ok(Lap { trajectory: trajectory.ok_or(LapError::NoLineFits)?, grid_path, cell_size })
}

/// The points of the centre line that would cut each overlong stretch off it into short ones.
fn pins(course: &Course, trajectory: &Trajectory, rules: &Rules) -> Vec<usize> {
    let waypoints = trajectory.waypoints();
    // Each waypoint's time, segment and whether it is on the line; twice round, to span the start.
    let mut passed = vec![];
    let mut segment = 0;
    for lap in 0..1 + u32::from(trajectory.is_closed()) {
        for waypoint in waypoints {
            let foot = course.follow(waypoint.position, unit(waypoint.heading), segment);
            segment = foot.segment;
            let is_on = foot.offset.abs() <= ON_LINE_SHARE * rules.on_line_distance();
            passed.push((waypoint.time + f64::from(lap) * trajectory.duration(), segment, is_on));
        }
    }
    let allowed = TIME_OFF_SHARE * rules.max_time_off;
    let stretches: Vec<_> = passed.split(|(.., is_on)| *is_on).collect();
    if trajectory.is_closed() && stretches.len() == 1 {
        return vec![0];
    }
    let mut pins = vec![];
    // On a lap, the first stretch is only the end of one that comes again, whole.
    for stretch in stretches.into_iter().skip(usize::from(trajectory.is_closed())) {
        let [(began, ..), .., (ended, ..)] = stretch else { continue };
        if ended - began > allowed && *began <= trajectory.duration() {
            let parts = (((ended - began) / (0.9 * allowed)).ceil() as usize).min(stretch.len());
            let times = (1..parts).map(|part| began + (ended - began) * part as f64 / parts as f64);
            let at = |time| stretch[stretch.partition_point(|(then, ..)| *then < time)].1;
            pins.extend(times.map(at).map(|segment| course.centre.index(segment)));
        }
    }
    pins
}
