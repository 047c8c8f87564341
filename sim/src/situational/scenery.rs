//! A map made real: walls beside its corridors, paint on its floor, and a sign over each landmark.

use nav_lib::geometry::{Point, Pose, unit};
use nav_lib::situational::{Map, Road, Way};

use crate::Solid;
use crate::buckets::Buckets;
use crate::drawing::{Drawing, Ink, Shape};

/// From the middle of a walled road to each wall, in metres.
const HALF_CORRIDOR: f64 = rufa_files::formats::MAZE_CELL / 2.0;
/// Walls are laid in pieces of about this length, so that they can open where another road joins.
const WALL_PIECE: f64 = 0.15;
/// Half a stop line's thickness, and half its length.
const STOP_LINE_HALF_THICKNESS: f64 = 0.03;
const STOP_LINE_HALF_LENGTH: f64 = 0.3;
/// How far ahead the line sensor looks, and how far to either side.
const LINE_ROWS: [f64; 3] = [0.1, 0.2, 0.3];
const LINE_REACH: f64 = 0.25;

/// The roads, each once, indexed by where they run.
#[derive(Debug, Clone)]
pub(super) struct Scenery {
    roads: Vec<Road>,
    index: Buckets,
}

impl Scenery {
    pub fn new(map: &Map) -> Self {
        let roads: Vec<Road> = map.undirected_roads().collect();
        let bounds: Vec<_> =
            roads.iter().map(|road| (road.start.inf(&road.end), road.start.sup(&road.end))).collect();
        Self { index: Buckets::new(&bounds), roads }
    }

    fn roads_near(&self, point: Point, reach: f64) -> impl Iterator<Item = &Road> {
        self.index
            .near(point, reach)
            .map(|road| &self.roads[road])
            .filter(move |road| road.distance(point) < reach)
    }

    /// The outline of each walled road's corridor, less what would stand on any road.
    pub fn walls(&self) -> Vec<Solid> {
        let mut walls = vec![];
        for road in self.roads.iter().filter(|road| road.way == Way::Wall) {
            let (frame, half) = (Pose::at(road.start, road.azimuth()), HALF_CORRIDOR);
            let corners =
                [(-half, -half), (road.length() + half, -half), (road.length() + half, half), (-half, half)]
                    .map(|(x, y)| frame.to_world(Point::new(x, y)));
            for side in 0..4 {
                self.lay_wall(corners[side], corners[(side + 1) % 4], &mut walls);
            }
        }
        walls
    }

    fn lay_wall(&self, start: Point, end: Point, walls: &mut Vec<Solid>) {
        let count = ((end - start).norm() / WALL_PIECE).round();
        let at = |piece: f64| start + (end - start) * (piece / count);
        let is_free =
            |&piece: &usize| self.roads_near(at(piece as f64 + 0.5), HALF_CORRIDOR - 0.01).next().is_none();
        let free: Vec<usize> = (0..count as usize).filter(is_free).collect();
        for run in free.chunk_by(|a, b| a + 1 == *b) {
            walls.push(Solid::Wall { start: at(run[0] as f64), end: at((run[0] + run.len()) as f64) });
        }
    }

    /// Points of the painted line that runs most nearly under and along the robot.
    pub fn line_ahead(&self, pose: Pose) -> Vec<Point> {
        let crossings = |road: &Road| -> Vec<Point> {
            let (start, end) = (pose.to_local(road.start), pose.to_local(road.end));
            let shares = LINE_ROWS.iter().map(|row| (row - start.x) / (end.x - start.x));
            let points =
                shares.filter(|share| (0.0..=1.0).contains(share)).map(|share| start + (end - start) * share);
            points.filter(|point| point.y.abs() < LINE_REACH).collect()
        };
        let misfit = |line: &Vec<Point>| {
            line.iter().map(|point| point.y.abs()).sum::<f64>() + (LINE_ROWS.len() - line.len()) as f64
        };
        let painted = self.roads_near(pose.position(), 0.4).filter(|road| road.way == Way::Line);
        painted.map(crossings).min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or_default()
    }

    /// Whether `point` is on a stop line, of whichever road.
    pub fn is_on_stop_line(&self, point: Point) -> bool {
        self.roads_near(point, STOP_LINE_HALF_LENGTH)
            .flat_map(stop_lines)
            .any(|line| line.to_local(point).x.abs() <= STOP_LINE_HALF_THICKNESS)
    }

    pub fn draw(&self, drawing: &mut Drawing) {
        for road in &self.roads {
            drawing.add(Ink::Faint, Shape::Path(vec![road.start, road.end], 0.35));
        }
        for road in self.roads.iter().filter(|road| road.way == Way::Line) {
            drawing.add(Ink::Solid, Shape::Path(vec![road.start, road.end], 0.03));
        }
        for line in self.roads.iter().flat_map(stop_lines) {
            let ends = [-0.17, 0.17].map(|aside| line.to_world(Point::new(0.0, aside)));
            drawing.add(Ink::Solid, Shape::Path(ends.into(), 0.02));
        }
    }
}

/// The middle of each of a road's stop lines, facing along the road.
fn stop_lines(road: &Road) -> [Pose; 2] {
    let inwards = unit(road.azimuth()) * road.setback();
    [road.start + inwards, road.end - inwards].map(|middle| Pose::at(middle, road.azimuth()))
}
