//! The thumbnails that are stored beside a trail, and their bytes.

use super::RouteError;
use super::bits::{Reader, Writer};
use crate::geometry::{Polyline, Pose, Vector, rotate, wrap_angle};
use crate::scenery::coding::{Cells, Coder, Decoder, Encoder, Numbers};
use crate::scenery::depth::{Depths, NEARNESSES, SECTORS};
use crate::scenery::{Field, Grid, Thumbnail};

/// The units of a keyframe's distance along the path, and of its offset from there, in metres.
const ALONG_UNIT: f64 = 0.05;
const OFFSET_UNIT: f64 = 0.03;
/// The unit of a field's sides.
const FIELD_UNIT: f64 = 0.01;
/// A camera is on its robot, and the robot was near the stored path.
const FARTHEST: f64 = 20.0;
const DECOYS: usize = 20;
const COUNT_ORDER: usize = 6;
const LENGTH_ORDER: usize = 10;

/// What the teacher saw from one pose.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::ant) struct Keyframe {
    /// Metres along the path.
    pub along: f64,
    /// The camera's. Its yaw is a whole number of degrees.
    pub pose: Pose,
    pub depths: Depths,
    pub thumbnail: Thumbnail,
}

#[derive(Debug, Clone, PartialEq)]
pub(in crate::ant) struct Scenery {
    pub grid: Grid,
    /// At least one, in order along the path.
    pub keyframes: Vec<Keyframe>,
}

impl Scenery {
    /// The largest field within `field` that can be stored.
    pub fn storable(field: Field) -> Field {
        let [width, height] =
            [field.width, field.height].map(|side| (side / FIELD_UNIT).floor().clamp(1.0, 255.0));
        Field { width: width * FIELD_UNIT, height: height * FIELD_UNIT }
    }

    /// A few keyframes from all over the route, which show what a fit by chance is like.
    pub fn decoys(&self) -> impl Iterator<Item = &Keyframe> {
        let (all, few) = (self.keyframes.len(), DECOYS.min(self.keyframes.len()));
        (0..few).map(move |decoy| &self.keyframes[decoy * all / few])
    }

    /// What it adds to a trail with this path.
    pub fn bytes(&self, path: &Polyline) -> usize {
        let mut body = Writer::default();
        self.write(path, &mut body);
        body.finish().len()
    }

    pub(super) fn write(&self, path: &Polyline, body: &mut Writer) {
        let (mut encoder, mut model) = (Encoder::new(), Model::new(self.grid));
        self.keyframes.iter().for_each(|keyframe| drop(model.code(&mut encoder, keyframe, path)));
        let mut bytes = encoder.finish();
        // So a reader can bound its work by the bytes that it is given.
        bytes.resize(bytes.len().max(self.keyframes.len()), 0);

        let Grid { columns, rows, field } = self.grid;
        let [width, height] = [field.width, field.height].map(|side| (side / FIELD_UNIT).round() as u32);
        body.put(columns as u32, 6).put(rows as u32, 5).put(width, 8).put(height, 8);
        body.put_golomb(self.keyframes.len() as u32, COUNT_ORDER)
            .put_golomb(bytes.len() as u32, LENGTH_ORDER);
        for byte in bytes {
            body.put(byte.into(), 8);
        }
    }

    pub(super) fn read(path: &Polyline, body: &mut Reader) -> Result<Self, RouteError> {
        let [columns, rows, width, height] = [body.take(6)?, body.take(5)?, body.take(8)?, body.take(8)?];
        let (count, length) = (body.take_golomb(COUNT_ORDER)?, body.take_golomb(LENGTH_ORDER)?);
        if [columns, rows, width, height, count].contains(&0) || count > length {
            return Err(RouteError::Malformed("its views have an impossible size or number"));
        }
        let bytes: Vec<u8> =
            (0..length).map(|_| body.take(8).map(|byte| byte as u8)).collect::<Result<_, _>>()?;
        let field = Field { width: f64::from(width) * FIELD_UNIT, height: f64::from(height) * FIELD_UNIT };
        let grid = Grid { columns: columns as usize, rows: rows as usize, field };
        let (mut decoder, mut model) = (Decoder::new(&bytes), Model::new(grid));
        let blank = Keyframe {
            along: 0.0,
            pose: Pose::default(),
            depths: Depths::default(),
            thumbnail: Thumbnail { columns: vec![] },
        };
        let keyframes = (0..count).map(|_| model.code(&mut decoder, &blank, path)).collect::<Option<_>>();
        Ok(Self { grid, keyframes: keyframes.ok_or(RouteError::Malformed("a view is not on its path"))? })
    }
}

/// The odds of each part of a keyframe, and what the last one had.
struct Model {
    along: (Numbers, i32),
    degrees: (Numbers, i32),
    offset: [Numbers; 2],
    depths: ([Numbers; SECTORS], Depths),
    cells: Cells,
}

impl Model {
    fn new(grid: Grid) -> Self {
        Self {
            along: Default::default(),
            degrees: Default::default(),
            offset: Default::default(),
            depths: Default::default(),
            cells: Cells::new(grid),
        }
    }

    /// Gives none for a keyframe that cannot be.
    fn code(&mut self, coder: &mut impl Coder, keyframe: &Keyframe, path: &Polyline) -> Option<Keyframe> {
        let (numbers, units) = &mut self.along;
        let step = numbers.code(coder, ((keyframe.along / ALONG_UNIT).round() as i32 - *units).max(0));
        *units += step;
        let along = f64::from(*units) * ALONG_UNIT;

        let (numbers, degrees) = &mut self.degrees;
        let turn = (keyframe.pose.yaw.to_degrees().round() as i32 - *degrees + 180).rem_euclid(360) - 180;
        *degrees = (*degrees + numbers.code(coder, turn)).rem_euclid(360);
        let yaw = wrap_angle(f64::from(*degrees).to_radians());

        let offset = rotate(keyframe.pose.position() - path.at(along), -yaw) / OFFSET_UNIT;
        let offset = [0, 1].map(|axis| f64::from(self.offset[axis].code(coder, offset[axis].round() as i32)));
        let offset = rotate(Vector::from(offset) * OFFSET_UNIT, yaw);

        let (numbers, depths) = &mut self.depths;
        for ((numbers, last), level) in numbers.iter_mut().zip(&mut depths.0).zip(keyframe.depths.0) {
            let level = *last as i32 + numbers.code(coder, level as i32 - *last as i32);
            *last = level.clamp(0, NEARNESSES.len() as i32 - 1) as usize;
        }
        let (depths, thumbnail) = (*depths, self.cells.code(coder, &keyframe.thumbnail));
        let is_possible = step >= 0 && along <= path.length() + ALONG_UNIT && offset.norm() < FARTHEST;
        is_possible.then(|| Keyframe {
            along,
            pose: Pose::at(path.at(along) + offset, yaw),
            depths,
            thumbnail,
        })
    }
}
