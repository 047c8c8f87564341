//! A camera's frame as a small grid of angles, which is the same whatever the lens.

use std::sync::Arc;

use nalgebra::Vector3;

use crate::geometry::{Point, Pose};
use crate::robot::Tilt;

/// The size of every view.
pub const COLUMNS: usize = 64;
/// The size of every view.
pub const ROWS: usize = 48;
/// Seconds from one view to the next, at the least. More would tell nothing new.
pub const VIEW_PERIOD: f64 = 0.15;

/// Of a wider lens only this much is used, or its views would be too coarse for a narrow one's routes.
const WIDEST: Field = Field { width: 1.4, height: 1.0 };
/// A frame is first averaged in blocks, so many across the field and down it.
const BLOCKS: [f64; 2] = [80.0, 52.0];

/// A camera whose axis is farther from level than this cosine shows too little of the walls.
const STEEPEST: f64 = 0.75;

/// A patch of a cylinder round the camera, centred on its axis. On it, a turn is only a shift.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Field {
    /// In radians.
    pub width: f64,
    /// On a cylinder of radius 1.
    pub height: f64,
}

/// What a camera sees, in [`COLUMNS`] × [`ROWS`] cells.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct View {
    /// What it covers.
    pub field: Field,
    /// Where the camera is on the robot.
    pub mount: Pose,
    /// Row by row from the top left, in proportion to the light.
    pub shades: Arc<[u8]>,
}

impl View {
    /// Whether it can be matched.
    pub fn is_sound(&self) -> bool {
        self.shades.len() == COLUMNS * ROWS
            && [self.field.width, self.field.height].iter().all(|side| (0.05..=3.2).contains(side))
            && self.mount.is_finite()
    }
}

/// Makes views of one camera's frames.
#[derive(Debug, Clone)]
pub struct Reducer {
    size: [usize; 2],
    field: Field,
    /// In pixels.
    block: [usize; 2],
    /// For each cell, the block above and left of its centre, and how far on towards the next it is.
    taps: Vec<(usize, [f32; 2])>,
}

impl Reducer {
    /// For frames of this size, in which `project` gives the pixel of a direction in the optical frame.
    /// There is none if they show next to nothing round the optical axis.
    ///
    /// A tilted camera gives the views of a level one. Its frame's edge is drawn out over what it does not
    /// see, which is about right for walls.
    pub fn new(size: [usize; 2], tilt: Tilt, project: impl Fn(Vector3<f64>) -> Point) -> Option<Self> {
        let ray = |bearing: f64, rise: f64| Vector3::new(-bearing.sin(), -rise, bearing.cos());
        let pixel = |bearing: f64, rise: f64| project(ray(bearing, rise));
        let shows = |bearing: f64, rise: f64| {
            let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
            let is_inside =
                |at: Point| (0..2).all(|axis| (-0.6..size[axis] as f64 - 0.4).contains(&at[axis]));
            corners.into_iter().all(|(left, up)| is_inside(pixel(left * bearing, up * rise)))
        };
        let widest = |most: f64, fits: &dyn Fn(f64) -> bool| {
            (12..=280).map(|step| most * f64::from(step) / 280.0).take_while(|side| fits(side / 2.0)).last()
        };
        let width = widest(WIDEST.width, &|bearing| shows(bearing, 0.0))?;
        // A lens that bends lines may lose its corners at any height, so those are not asked for.
        let height = widest(WIDEST.height, &|rise| shows(0.0, rise) && shows(0.45 * width, rise))?;
        let spans = [
            pixel(-width / 2.0, 0.0).x - pixel(width / 2.0, 0.0).x,
            pixel(0.0, -height / 2.0).y - pixel(0.0, height / 2.0).y,
        ];
        let block = [0, 1].map(|axis| ((spans[axis] / BLOCKS[axis]).round() as usize).max(1));
        let blocks = [0, 1].map(|axis| size[axis] / block[axis]);
        if blocks.iter().any(|&count| count < 2) || (tilt.0 * Vector3::z()).z < STEEPEST {
            return None;
        }
        let tap = |cell: usize| {
            let level = ray(centre(cell % COLUMNS, COLUMNS) * width, centre(cell / COLUMNS, ROWS) * height);
            let at = project(tilt.0.inverse() * level);
            let [x, y] = [0, 1].map(|axis| {
                ((at[axis] + 0.5) / block[axis] as f64 - 0.5).clamp(0.0, blocks[axis] as f64 - 1.001)
            });
            (y as usize * blocks[0] + x as usize, [x.fract() as f32, y.fract() as f32])
        };
        Some(Self {
            size,
            field: Field { width, height },
            block,
            taps: (0..COLUMNS * ROWS).map(tap).collect(),
        })
    }

    /// For a lens that bends nothing, and sees this whole horizontal angle.
    pub fn pinhole(size: [usize; 2], angle: f64, tilt: Tilt) -> Option<Self> {
        let focal = size[0] as f64 / 2.0 / (angle / 2.0).tan();
        let middle = Point::new(size[0] as f64 - 1.0, size[1] as f64 - 1.0) / 2.0;
        Self::new(size, tilt, |ray| middle + ray.xy() * focal / ray.z)
    }

    /// `pixels` has one byte a pixel, row by row. There is no view of a frame of another size.
    pub fn reduce(&self, pixels: &[u8]) -> Option<View> {
        let ([width, height], [block_width, block_height]) = (self.size, self.block);
        if pixels.len() != width * height {
            return None;
        }
        let (mut blocks, mut sums) = (Vec::<f32>::new(), vec![0_u32; width]);
        for band in pixels.chunks_exact(width * block_height) {
            sums.fill(0);
            for row in band.chunks_exact(width) {
                sums.iter_mut().zip(row).for_each(|(sum, &pixel)| *sum += u32::from(pixel));
            }
            blocks.extend(sums.chunks_exact(block_width).map(|block| block.iter().sum::<u32>() as f32));
        }
        // The brightest block becomes white, so that a dim frame keeps its fine shades.
        let gain = 255.0 / blocks.iter().fold(1.0, |most, &block| if block > most { block } else { most });
        let shade = |&(first, [right, down]): &(usize, [f32; 2])| {
            let [above, below] = [first, first + width / block_width]
                .map(|at| blocks[at] + (blocks[at + 1] - blocks[at]) * right);
            ((above + (below - above) * down) * gain + 0.5) as u8
        };
        Some(View {
            field: self.field,
            mount: Pose::default(),
            shades: self.taps.iter().map(shade).collect(),
        })
    }
}

/// The middle of one of `count` cells, from a half at the left or the top to minus a half.
pub(super) fn centre(cell: usize, count: usize) -> f64 {
    0.5 - (cell as f64 + 0.5) / count as f64
}

/// Which of `count` cells is there: the inverse of [`centre`].
pub(super) fn cell_at(share: f64, count: usize) -> f64 {
    (0.5 - share) * count as f64 - 0.5
}
