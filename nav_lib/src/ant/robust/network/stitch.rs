//! The pieces of a way, laid end to end in one frame, as if one teacher had driven them.

use std::sync::Arc;

use super::super::course::{Course, Landmark, Seam};
use super::search::Piece;
use super::strand::{Location, Strand};
use crate::Sighting;
use crate::ant::Settings;
use crate::ant::route::{Frame, Keyframe, Mark, Scenery, Trail};
use crate::geometry::{Point, Polyline, Pose, rotate};

/// A piece brings its strand's landmarks from this many metres beyond its ends, if they stand within so
/// many of the way.
const CONTEXT: f64 = 7.0;
const IN_SIGHT: f64 = 3.5;
/// Those within this many metres of where two pieces meet belong to both.
const MEETING: f64 = 1.0;
/// Two records of an id within this many metres are of one marker.
const TWIN: f64 = 0.6;
/// The first piece brings its thumbnails from this many metres back.
const VIEWS_BEHIND: f64 = 0.6;
/// A step aside from one strand to the next is spread over this many times its length.
const MERGE: f64 = 2.0;

/// A piece, where it has been laid.
#[derive(Debug, Clone, Copy)]
pub(in crate::ant::robust) struct Laid {
    pub piece: Piece,
    /// Metres along the whole.
    pub begins: f64,
    /// Its strand's frame in that of the whole.
    pub frame: Pose,
}

impl Laid {
    /// Where a point of its strand lies along the whole.
    pub fn along_whole(&self, along: f64) -> f64 {
        self.begins + (along - self.piece.from) * (self.piece.to - self.piece.from).signum()
    }

    /// The inverse, within the piece.
    pub fn location(&self, along: f64) -> Location {
        let Piece { strand, from, to, .. } = self.piece;
        Location {
            strand,
            along: from + (along - self.begins).clamp(0.0, self.piece.length()) * (to - from).signum(),
        }
    }

    pub fn holds(&self, along: f64, margin: f64) -> bool {
        let Piece { from, to, .. } = self.piece;
        (from.min(to) - margin..=from.max(to) + margin).contains(&along)
    }
}

#[derive(Debug, Clone)]
pub(in crate::ant::robust) struct Stitched {
    pub pieces: Vec<Laid>,
    pub path: Polyline,
    frame: Frame,
    landmarks: Vec<Landmark>,
    scenery: Option<Arc<Scenery>>,
}

impl Stitched {
    /// `frame` is where the first piece's strand lies, and no piece is entered blind. The way ends at
    /// `end`, in the last strand's frame, if that is given.
    pub fn new(strands: &[Strand], pieces: &[Piece], mut frame: Pose, end: Option<Point>) -> Self {
        let (mut points, mut norths, mut laid, mut metres): (Vec<Point>, _, _, _) =
            (vec![], vec![], vec![], 0.0);
        for piece in merged(strands, pieces) {
            frame = piece
                .link
                .and_then(|link| link.frame)
                .map_or(frame, |before| frame.compose(before.inverse()));
            let (course, mut begins) = (&strands[piece.strand].course, None);
            let is_last = laid.len() + 1 == pieces.len();
            let taught = waypoints(&course.path, &piece).map(|along| (along, course.path.at(along)));
            for (along, at) in taught.chain(end.filter(|_| is_last).map(|end| (piece.to, end))) {
                let at = frame.to_world(at);
                let step = points.last().map(|last| (at - last).norm());
                if step.is_none_or(|step| step > 0.02) {
                    metres += step.unwrap_or_default();
                    points.push(at);
                    norths.push(course.north(along).map(|(north, sigma)| (north - frame.yaw, sigma)));
                }
                begins = begins.or(Some(metres));
            }
            laid.push(Laid { piece, begins: begins.unwrap_or(metres), frame });
        }
        // A path has a direction, however short it is.
        if let [only] = points[..] {
            points.push(only + crate::geometry::Vector::x() * 0.01);
            norths.push(norths[0]);
        }
        let path = Polyline::new(points, false);
        let (landmarks, scenery) =
            (landmarks(strands, &laid, &path, CONTEXT), scenery(strands, &laid, path.length()));
        Self { frame: common_frame(strands, &laid, norths), pieces: laid, path, landmarks, scenery }
    }

    /// The same, with only the landmarks that stand beside each piece itself.
    pub fn without_context(self, strands: &[Strand]) -> Self {
        Self { landmarks: landmarks(strands, &self.pieces, &self.path, MEETING), ..self }
    }

    /// The piece that is this many metres along the whole.
    pub fn piece_at(&self, along: f64) -> &Laid {
        &self.pieces[self.pieces.partition_point(|laid| laid.begins <= along).saturating_sub(1)]
    }

    pub fn course(&self, settings: &Settings) -> Course {
        let seams = self
            .pieces
            .iter()
            .filter_map(|laid| Some(Seam { along: laid.begins, sigma: laid.piece.link?.sigma }));
        let (path, landmarks) = (self.path.clone(), self.landmarks.clone());
        Course::to_place(path, landmarks, self.scenery.clone(), self.frame.clone(), settings)
            .with_seams(seams.collect())
    }

    /// As a route, whose frame is this one's shifted so that it starts at the origin.
    pub fn trail(&self, unit: u8) -> Trail {
        let (start, metres) = (self.path.points[0].coords, f64::from(unit) / 1000.0);
        let on_grid = |at: Point| ((at - start) / metres).map(f64::round) * metres;
        let path: Vec<Point> = self.path.points.iter().map(|&at| on_grid(at)).collect();
        let mark = |landmark: &Landmark| {
            let (at, before) = (on_grid(landmark.at.0), self.path.point_before(landmark.along));
            let offset = |waypoint: &usize| (at - path[*waypoint]).norm();
            let waypoint =
                (before..path.len().min(before + 2)).min_by(|a, b| offset(a).total_cmp(&offset(b)))?;
            (offset(&waypoint) < Trail::MAX_OFFSET - 0.1).then_some(Mark {
                id: landmark.id,
                at,
                facing: landmark.facing,
                waypoint,
            })
        };
        let mut marks: Vec<Mark> =
            self.landmarks.iter().filter(|landmark| landmark.is_stored()).filter_map(mark).collect();
        marks.sort_by_key(|mark| mark.waypoint);
        let last = path.len() - 1;
        let is_goal = |mark: &Mark| {
            mark.id == Sighting::FOOD && mark.waypoint == last && (mark.at - path[last]).norm() < 1.5
        };
        let goal = marks.iter().rposition(is_goal).map(|index| marks.remove(index));
        let mut trail = Trail::new(unit, path, marks, goal, self.frame.clone());
        trail.scenery = self.scenery.as_deref().map(|scenery| {
            let shifted = |keyframe: &Keyframe| Keyframe {
                along: keyframe.along.min(trail.polyline().length()),
                pose: Pose::at(keyframe.pose.position() - start, keyframe.pose.yaw),
                ..keyframe.clone()
            };
            Arc::new(Scenery {
                grid: scenery.grid,
                keyframes: scenery.keyframes.iter().map(shifted).collect(),
            })
        });
        trail
    }
}

/// The same pieces, each cut back where it meets the next, so that the way has no square step aside.
fn merged(strands: &[Strand], pieces: &[Piece]) -> Vec<Piece> {
    let mut pieces = pieces.to_vec();
    for later in 1..pieces.len() {
        let (before, after) = (pieces[later - 1], pieces[later]);
        let [from, to] = [before.strand, after.strand].map(|strand| strands[strand].path());
        let frame = after.link.and_then(|link| link.frame).unwrap_or_default();
        let gap = (frame.to_world(from.at(before.to)) - to.at(after.from)).norm();
        // No corner is cut, since a door's jamb may stand in it.
        let cut = |path: &Polyline, end: f64, other_end: f64| {
            let most = (MERGE * gap).min((other_end - end).abs() / 2.0);
            let cuts = (1..=8).map(|step| end + (most * f64::from(step) / 8.0).copysign(other_end - end));
            let is_straight =
                |&along: &f64| (path.at(along) - path.at(end)).norm() > 0.98 * (along - end).abs();
            cuts.take_while(is_straight).last().unwrap_or(end)
        };
        (pieces[later - 1].to, pieces[later].from) =
            (cut(from, before.to, before.from), cut(to, after.from, after.to));
    }
    pieces
}

/// The metres along its strand of each of a piece's points, in the order in which they are driven.
fn waypoints(path: &Polyline, &Piece { from, to, .. }: &Piece) -> impl Iterator<Item = f64> {
    let between = path.point_before(from.min(to)) + 1..=path.point_before(from.max(to));
    let mut alongs: Vec<f64> = between.map(|point| path.along(point)).collect();
    if to < from {
        alongs.reverse();
    }
    [from].into_iter().chain(alongs).chain([to])
}

fn landmarks(strands: &[Strand], pieces: &[Laid], path: &Polyline, context: f64) -> Vec<Landmark> {
    let (mut own, mut beyond) = (vec![], vec![]);
    for laid in pieces {
        for landmark in strands[laid.piece.strand]
            .course
            .landmarks
            .iter()
            .filter(|landmark| laid.holds(landmark.along, context))
        {
            let (at, along) = (laid.frame.to_world(landmark.at.0), laid.along_whole(landmark.along));
            let (facing, stretch) = (
                landmark.facing.map(|facing| facing + laid.frame.yaw),
                rotate(landmark.stretch, laid.frame.yaw),
            );
            let moved = Landmark {
                at: at.into(),
                facing,
                stretch,
                along: along.clamp(0.0, path.length()),
                ..*landmark
            };
            if laid.holds(landmark.along, 0.0) {
                own.push(moved);
                continue;
            }
            let seam = along.clamp(laid.begins, laid.begins + laid.piece.length());
            let along = path.project(at, seam - CONTEXT..=seam + CONTEXT);
            beyond.extend(((path.at(along) - at).norm() < IN_SIGHT).then_some(Landmark { along, ..moved }));
        }
    }
    // The record that is trusted for a marker is that of the teacher whose path the robot is on.
    let mut kept: Vec<Landmark> = vec![];
    for landmark in own.into_iter().chain(beyond) {
        let is_twin = |other: &Landmark| {
            (other.id, other.origin) == (landmark.id, landmark.origin)
                && (other.at - landmark.at).norm() < if other.facing.is_some() { TWIN } else { TWIN / 3.0 }
                && (other.along - landmark.along).abs() < 4.0
        };
        kept.extend((!kept.iter().any(is_twin)).then_some(landmark));
    }
    kept.sort_by(|a, b| a.along.total_cmp(&b.along));
    kept
}

/// That of the pieces that are driven as they were taught. A course has one size of thumbnail, the first's.
fn scenery(strands: &[Strand], pieces: &[Laid], length: f64) -> Option<Arc<Scenery>> {
    let onwards = pieces
        .iter()
        .filter(|laid| laid.piece.to >= laid.piece.from || !strands[laid.piece.strand].is_reversible);
    let scenic =
        onwards.filter_map(|laid| Some((laid, strands[laid.piece.strand].course.scenery.as_deref()?)));
    let (grid, mut keyframes) = (scenic.clone().next()?.1.grid, vec![]);
    for (laid, scenery) in scenic.filter(|(_, scenery)| scenery.grid == grid) {
        let ends = laid.begins + laid.piece.length();
        let margin = |is_an_end: bool| if is_an_end { VIEWS_BEHIND } else { 0.0 };
        let range =
            laid.piece.from - margin(laid.begins == 0.0)..=laid.piece.to + margin(ends > length - 0.3);
        keyframes.extend(scenery.keyframes.iter().filter(|keyframe| range.contains(&keyframe.along)).map(
            |keyframe| Keyframe {
                along: laid.along_whole(keyframe.along).clamp(laid.begins, ends).min(length),
                pose: laid.frame.compose(keyframe.pose),
                ..keyframe.clone()
            },
        ));
    }
    (!keyframes.is_empty()).then(|| Arc::new(Scenery { grid, keyframes }))
}

fn common_frame(strands: &[Strand], pieces: &[Laid], norths: Vec<Option<(f64, f64)>>) -> Frame {
    let frames = || pieces.iter().map(|laid| &strands[laid.piece.strand].course.frame);
    if frames().all(|frame| *frame == Frame::Compass) && pieces[0].frame.yaw.abs() < 0.2 {
        return Frame::Compass;
    }
    let known: Vec<(f64, f64)> = norths.into_iter().collect::<Option<_>>().unwrap_or_default();
    Frame::Own {
        on_walls: frames().any(Frame::is_on_walls),
        compass_sigma: known.iter().map(|(_, sigma)| *sigma).fold(0.0, f64::max),
        norths: known.into_iter().map(|(north, _)| north).collect(),
    }
}
