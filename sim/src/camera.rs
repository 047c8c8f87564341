//! Renders what a level camera sees: square posts with a marker on each face, boxes, walls and
//! other robots. All of them stand upright and are equally tall, so each column of pixels shows one.

use nav_lib::geometry::{Point, Pose, Vector, left_of, unit};

use crate::{CELL, Post, Simulation, Solid};

/// The side of a marker's black square, in metres. The rest of a post's face is its white margin.
pub const MARKER_SIZE: f64 = 0.8 * CELL;
/// The camera and the markers' centres are this far above the floor, half-way up everything.
const EYE_HEIGHT: f64 = 0.15;
/// Nothing farther than this is drawn, in metres.
const DRAW_DISTANCE: f64 = 15.0;
const RAYS_PER_COLUMN: usize = 3;

const SKY: f32 = 185.0;
const FLOOR: f32 = 125.0;
pub(crate) const PAPER: f32 = 235.0;
pub(crate) const PRINT: f32 = 25.0;
const OBSTACLE: f32 = 155.0;

/// A marker's cells, without its black border.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern {
    /// Cells along a side.
    pub side: usize,
    /// Row by row from the top left; true is white.
    pub white: Vec<bool>,
}

/// A pinhole camera at a robot's centre, looking straight ahead.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Camera {
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
    /// The whole horizontal angle, in radians.
    pub field_of_view: f64,
}

/// One face of a post; seen from outside, `left` is on the left.
struct Face<'a> {
    left: Point,
    right: Point,
    pattern: Option<&'a Pattern>,
}

impl Camera {
    /// In pixels.
    pub fn focal_length(&self) -> f64 {
        self.width as f64 / 2.0 / (self.field_of_view / 2.0).tan()
    }

    /// Where the optical axis meets the frame, with the first pixel's centre at (0, 0).
    pub fn principal_point(&self) -> [f64; 2] {
        [self.width, self.height].map(|side| (side as f64 - 1.0) / 2.0)
    }

    /// This robot's view: one byte a pixel, row by row. A post with no pattern is blank.
    pub fn render<'a>(
        &self,
        simulation: &Simulation,
        robot: usize,
        pattern_of: impl Fn(u32) -> Option<&'a Pattern>,
    ) -> Vec<u8> {
        let pose = simulation.robots[robot].pose();
        let eye = pose.position();
        let obstacles: Vec<Solid> =
            simulation.arena.obstacles_near(eye, DRAW_DISTANCE).chain(simulation.others(robot)).collect();
        let faces: Vec<Face> = simulation
            .arena
            .posts_near(eye, DRAW_DISTANCE)
            // A sign is out of view while the robot is under it.
            .filter(|post| post.solid || (post.at - eye).norm() > CELL)
            .flat_map(|post| {
                faces_towards(post, eye).map(|(left, right)| Face {
                    left,
                    right,
                    pattern: pattern_of(post.id),
                })
            })
            .filter(|face| pose.to_local(face.left).x.max(pose.to_local(face.right).x) > 0.0)
            .collect();

        let mut frame = vec![0; self.width * self.height];
        let mut column = vec![0.0; self.height];
        for x in 0..self.width {
            column.fill(0.0);
            for ray in 0..RAYS_PER_COLUMN {
                let across = x as f64 + (ray as f64 + 0.5) / RAYS_PER_COLUMN as f64;
                self.add_ray(&mut column, across, pose, &faces, &obstacles);
            }
            for (y, sum) in column.iter().enumerate() {
                frame[y * self.width + x] = (sum / RAYS_PER_COLUMN as f32 + 0.5) as u8;
            }
        }
        frame
    }

    /// Adds to `column` the shades along the ray that leaves the frame `across` pixels from its left.
    fn add_ray(&self, column: &mut [f32], across: f64, pose: Pose, faces: &[Face], obstacles: &[Solid]) {
        let (focal_length, horizon) = (self.focal_length(), self.height as f64 / 2.0);
        let off_axis = ((self.width as f64 / 2.0 - across) / focal_length).atan();
        let (eye, direction) = (pose.position(), unit(pose.yaw + off_axis));

        let on_faces = faces.iter().filter_map(|face| {
            Solid::Wall { start: face.left, end: face.right }.ray(eye, direction).map(|hit| (hit, Some(face)))
        });
        let on_obstacles =
            obstacles.iter().filter_map(|solid| solid.ray(eye, direction).map(|hit| (hit, None)));
        let (distance, face) =
            on_faces.chain(on_obstacles).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, None));

        // Paints down the column, as far as the row that shows this height above the camera.
        let pixels_per_metre = focal_length / (distance * off_axis.cos()).max(1e-3);
        let mut top = 0.0;
        let mut paint_down_to = |height: f64, shade: f32| {
            let bottom = (horizon - height * pixels_per_metre).clamp(top, self.height as f64);
            add_band(column, top, bottom, shade);
            top = bottom;
        };
        paint_down_to(EYE_HEIGHT, SKY);
        if let Some(&Face { left, pattern: Some(pattern), .. }) = face {
            let cells = pattern.side + 2;
            let cell_size = MARKER_SIZE / cells as f64;
            let from_left = (eye + direction * distance - left).norm() - (CELL - MARKER_SIZE) / 2.0;
            if (0.0..MARKER_SIZE).contains(&from_left) {
                paint_down_to(MARKER_SIZE / 2.0, PAPER);
                for row in 0..cells {
                    let white = pattern.is_white(row, (from_left / cell_size) as usize);
                    paint_down_to(
                        MARKER_SIZE / 2.0 - (row + 1) as f64 * cell_size,
                        if white { PAPER } else { PRINT },
                    );
                }
            }
        }
        paint_down_to(-EYE_HEIGHT, if face.is_some() { PAPER } else { OBSTACLE });
        add_band(column, top, self.height as f64, FLOOR);
    }
}

impl Pattern {
    /// Rows and columns count the black border.
    pub(crate) fn is_white(&self, row: usize, column: usize) -> bool {
        let inner = 1..=self.side;
        inner.contains(&row) && inner.contains(&column) && self.white[(row - 1) * self.side + column - 1]
    }
}

/// The left and right ends of each face of `post` that `eye` can see.
fn faces_towards(post: &Post, eye: Point) -> impl Iterator<Item = (Point, Point)> {
    let outwards = [Vector::x(), Vector::y(), -Vector::x(), -Vector::y()].into_iter();
    outwards.filter(move |outwards| outwards.dot(&(eye - post.at)) > Post::RADIUS).map(|outwards| {
        let (middle, rightwards) = (post.at + outwards * Post::RADIUS, left_of(outwards));
        (middle - rightwards * Post::RADIUS, middle + rightwards * Post::RADIUS)
    })
}

/// Adds `shade` to the rows from `top` to `bottom`, and its share to those that are partly covered.
fn add_band(column: &mut [f32], top: f64, bottom: f64, shade: f32) {
    let (first, end) = (top as usize, (bottom.ceil() as usize).min(column.len()));
    if first >= end {
        return;
    }
    column[first..end].iter_mut().for_each(|pixel| *pixel += shade);
    column[first] -= shade * top.fract() as f32;
    column[end - 1] -= shade * (end as f64 - bottom) as f32;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Arena, RobotSpec};

    #[test]
    fn a_marker_has_its_true_size_and_is_not_mirrored() {
        let post = Post { id: 5, at: Point::new(1.0 + Post::RADIUS, 0.0), solid: true };
        let mut simulation = Simulation::new(Arena::new(vec![], vec![post]), 0);
        simulation.add_robot("robot", RobotSpec::default(), Pose::default());
        let top_left_white = Pattern { side: 2, white: vec![true, false, false, false] };
        let camera = Camera { width: 400, height: 300, field_of_view: 90_f64.to_radians() };

        let frame = camera.render(&simulation, 0, |_| Some(&top_left_white));
        let shade = |x: usize, y: usize| f32::from(frame[y * 400 + x]);
        // 0.2 m at 1 m with a focal length of 200 px: 40 px, in four cells of 10.
        assert_eq!([179, 180, 219, 220].map(|x| shade(x, 165)), [PAPER, PRINT, PRINT, PAPER]);
        assert_eq!([129, 130, 169, 170].map(|y| shade(215, y)), [PAPER, PRINT, PRINT, PAPER]);
        assert_eq!([shade(195, 145), shade(205, 145), shade(195, 155)], [PAPER, PRINT, PRINT]);
    }
}
