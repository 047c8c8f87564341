//! Tracks and trajectories as tables.

use std::fmt::Write as _;
use std::path::Path;

use super::degrees;
use crate::table::Quantity::Length;
use crate::table::{Column, Row, Table};
use crate::{FileError, read_text, write_atomically};
use nav_lib::geometry::{Point, angle_of, path_length, wrap_angle};
use nav_lib::line::{LapError, Track, Trajectory, Waypoint};

const COLUMNS: [Column; 5] = [
    Column::required(&["x", "pos_x", "position_x", "point.x"]).of(Length),
    Column::required(&["y", "pos_y", "position_y", "point.y"]).of(Length),
    Column::optional(&["right", "w_tr_right", "width_right", "right_width", "w_right"]).of(Length),
    Column::optional(&["left", "w_tr_left", "width_left", "left_width", "w_left"]).of(Length),
    Column::optional(&["width", "track_width", "w_tr"]).of(Length),
];
/// A trajectory begins with this and its version. A plain track has none.
const TRAJECTORY: &str = "# rufa trajectory version ";
const VERSION: u32 = 1;
/// A road is a lap if its ends are nearer than this share of its length.
const MOST_GAP: f64 = 0.05;
/// A column is a yaw if it is within this many radians of the way that the track runs.
const YAW_TOLERANCE: f64 = 0.25;
const RIGHT: usize = 2;
const LEFT: usize = 3;
const WIDTH: usize = 4;

/// Reads a track. With `closed` as `None`, its ends decide, and a recorded lap is closed.
pub fn read(path: &Path, closed: Option<bool>) -> Result<Track, FileError> {
    parse(path, &read_text(path)?, closed)
}

/// As [`read`], for text that is already at hand; `path` names it in errors.
pub fn parse(path: &Path, text: &str, closed: Option<bool>) -> Result<Track, FileError> {
    let stated =
        text.strip_prefix(TRAJECTORY).and_then(|rest| rest.split_whitespace().next()?.parse::<u32>().ok());
    if let Some(version) = stated.filter(|&version| version > VERSION) {
        let message =
            format!("version {version} is newer than this rufa, which reads up to {VERSION}; upgrade rufa");
        return Err(FileError::at(path, 1, message));
    }
    let table = Table::parse(path, text, &COLUMNS)?;
    let widths_of: fn(&Row) -> Result<Option<[f64; 2]>, FileError> = match [RIGHT, LEFT, WIDTH]
        .map(|column| table.has(column))
    {
        [false, false, false] => |_| Ok(None),
        [true, false, false] if !table.is_named() => |_| Ok(None),
        [true, true, false] => |row| Ok(Some([row.number(RIGHT)?, row.number(LEFT)?])),
        [false, false, true] => |row| Ok(Some([row.number(WIDTH)? / 2.0; 2])),
        _ => {
            let remedy =
                "name the columns x, y and then either both `right` and `left`, or `width`, or none of them";
            return Err(FileError::new(path, format!("its widths are ambiguous; {remedy}")));
        }
    };
    let (mut points, mut widths, mut lines) = (vec![], vec![], vec![]);
    for row in table.rows() {
        let row = row?;
        points.push(Point::new(row.number(0)?, row.number(1)?));
        widths.extend(widths_of(&row)?);
        lines.push(row.line());
    }
    degrees::refuse(points.iter().copied()).map_err(|message| FileError::new(path, message))?;
    let guess = match third_column(&points, &widths) {
        _ if table.is_named() || !table.has(RIGHT) => None,
        _ if widths.is_empty() => Some("x and y, and the rest is not read".into()),
        Some(meaning) => {
            widths.clear();
            Some(format!("x, y, {meaning} and one more, so the track has no edges"))
        }
        None => Some("x, y and the widths to the right and the left".into()),
    };
    let guess = guess.map(|guess| {
        format!("it has no header, so its columns are taken as {guess}; add one, such as x,y,right,left or x,y,z,speed")
    });
    let track = match (widths.is_empty(), closed) {
        (true, closed) => from_points(&points, closed),
        (false, Some(false)) => Track::road(&points, &widths, false),
        (false, closed) => {
            let gap = MOST_GAP * path_length(&points);
            let ends_meet = matches!(&points[..], [first, _, _, .., last] if (last - first).norm() < gap);
            let closed = closed.is_some() || ends_meet || Track::looks_closed(&points);
            Track::road(without_overrun(&points, gap), &widths, closed)
        }
    };
    if let (Ok(_), Some(guess)) = (&track, &guess) {
        FileError::new(path, guess).warn();
    }
    track.map_err(|error| match error {
        LapError::BadWidth { index } if !table.is_named() => {
            FileError::at(path, lines[index], format!("{error}; {}", guess.unwrap_or_default()))
        }
        LapError::BadPoint { index } | LapError::BadWidth { index } => {
            FileError::at(path, lines[index], error)
        }
        _ => FileError::new(path, error),
    })
}

/// What the first of two unnamed columns is, if it is plainly no width. Waypoint loggers write x, y, z or yaw, and speed.
fn third_column(points: &[Point], columns: &[[f64; 2]]) -> Option<&'static str> {
    let steps = || points.windows(2).zip(columns).filter(|(pair, _)| pair[0] != pair[1]);
    let headings = || steps().map(|(pair, [third, _])| (angle_of(pair[1] - pair[0]), *third));
    // On a straight, a width may equal the heading by chance.
    let first = headings().next()?.0;
    let turns = headings().any(|(heading, _)| wrap_angle(heading - first).abs() > 4.0 * YAW_TOLERANCE);
    let follows_track = |unit: f64| {
        let near =
            headings().filter(|(heading, third)| wrap_angle(third * unit - heading).abs() < YAW_TOLERANCE);
        turns && 10 * near.count() > 8 * steps().count()
    };
    match () {
        () if columns.iter().all(|[third, _]| *third == 0.0) => Some("z"),
        () if follows_track(1.0) || follows_track(1_f64.to_radians()) => Some("yaw"),
        () => None,
    }
}

/// Leaves out the last points where they have run on past the first, by less than `gap`.
fn without_overrun(mut points: &[Point], gap: f64) -> &[Point] {
    while let [first, second, .., before, last] = points {
        let past = last - first;
        if !(past.norm() < gap && past.dot(&(second - first)) > 0.0 && past.dot(&(last - before)) > 0.0) {
            break;
        }
        points = &points[..points.len() - 1];
    }
    points
}

/// A line with no edges. With `closed` as `None`, it is taken for a recording.
pub fn from_points(points: &[Point], closed: Option<bool>) -> Result<Track, LapError> {
    closed.map_or_else(|| Track::recorded(points), |closed| Track::line(points, closed))
}

/// Writes a trajectory, in the column order of F1TENTH's racing lines.
pub fn write(path: &Path, trajectory: &Trajectory) -> Result<(), FileError> {
    let mut text = format!("{TRAJECTORY}{VERSION}\n# distance,x,y,heading,curvature,speed,time\n");
    for Waypoint { distance, position, heading, curvature, speed, time, .. } in trajectory.waypoints() {
        let (x, y) = (position.x, position.y);
        writeln!(text, "{distance:.5},{x:.8},{y:.8},{heading:.6},{curvature:.6},{speed:.5},{time:.5}").ok();
    }
    write_atomically(path, text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Track, String> {
        parse(Path::new("t.csv"), text, None).map_err(|error| error.to_string())
    }

    #[test]
    fn widths_are_found_in_each_form() {
        for text in [
            "# x_m, y_m, w_tr_right_m, w_tr_left_m\n0,0,1,2\n9,0,1,2\n",
            "Left;Right;Y;X\n2;1;0;0\n2;1;0;9\n",
            "0 0 1 2\n9 0 1 2\n",
        ] {
            assert_eq!(parsed(text).unwrap().widths(), Some(&[[1.0, 2.0]; 2][..]), "{text}");
        }
        assert_eq!(parsed("x,y,width\n0,0,3\n9,0,3\n").unwrap().widths(), Some(&[[1.5; 2]; 2][..]));
    }

    #[test]
    fn a_road_whose_ends_are_within_a_twentieth_of_its_length_is_a_lap() {
        let ring = |degrees: u32| {
            let row = |degree| {
                let (y, x) = f64::from(degree).to_radians().sin_cos();
                format!("{x},{y},0.2,0.2\n")
            };
            let track = parsed(&(0..=degrees).map(row).collect::<String>()).unwrap();
            (track.is_closed(), track.points().len())
        };
        assert_eq!([340, 345, 370].map(ring), [(false, 341), (true, 346), (true, 360)]);
    }

    #[test]
    fn faults_are_named_with_their_line() {
        assert!(parsed("x,y,width\n0,0,1\n\n9,0,-1\n").unwrap_err().starts_with("t.csv:4: the widths"));
        assert!(parsed("x,y\n0,0\n1e300,0\n").unwrap_err().starts_with("t.csv:3: point 2"));
        assert!(parsed("x,y,left\n0,0,1\n9,0,1\n").unwrap_err().contains("ambiguous"));
        assert!(parsed("0,0,1,1\n9,0,-1,1\n").unwrap_err().contains("no header"));
        assert!(parsed("9.281,45.620\n9.289,45.631\n").unwrap_err().contains("degrees of longitude"));
        assert!(parsed("x,y\n1,1\n1,1\n").unwrap_err().contains("1 distinct points"));
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default()
        })]

        #[test]
        fn any_rows_give_a_track_or_an_error(text in "(-?[0-9](e-?[0-9])?,-?[0-9](,[0-9],[0-9])?\n){0,4}([0-9],[0-9]\n){0,60}") {
            if let Ok(track) = parsed(&text) {
                assert!(track.length().is_finite() && track.points().len() >= 2);
            }
        }
    }
}
