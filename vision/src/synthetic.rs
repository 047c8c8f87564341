//! Frames of a marker at a known pose, for tests and benchmarks.

use std::f64::consts::PI;

use nalgebra::{Isometry3, UnitQuaternion, Vector2, Vector3};
use nav_lib::random::{Random, gaussian, stream, uniform};
use opencv::core::Mat;
use opencv::imgproc;
use opencv::prelude::*;

use crate::pose::unit_corners;
use crate::{Camera, Dictionary, Frame, Pixel, VisionError};

/// Rays along each side of a pixel.
const RAYS: usize = 4;
const PAPER: f64 = 225.0;
const PRINT: f64 = 30.0;
/// The white margin, as a share of the marker's side.
const MARGIN: f64 = 0.125;
/// Grey and black patches behind the marker, which must not pass for others.
const CLUTTER: usize = 25;

/// How hard a marker is to see.
#[derive(Debug, Clone, Copy)]
pub struct Conditions {
    /// The least and the most pixels along its side, were it seen head-on.
    pub pixels: (f64, f64),
    /// The least and the most that it is turned from the line of sight, in degrees.
    pub slant: (f64, f64),
    /// σ of the lens's blur, in pixels.
    pub blur: f64,
    /// σ of the sensor's noise, in grey levels.
    pub noise: f64,
    /// The share of full light.
    pub light: f64,
    /// How many pixels the picture moves, in any direction, while the shutter is open.
    pub smear: f64,
    /// How many pixels it moves sideways from one row's exposure to the next's: a rolling shutter.
    pub skew: f64,
}

impl Conditions {
    /// A fair camera in fair light.
    pub const CLEAR: Self = Self {
        pixels: (30.0, 100.0),
        slant: (0.0, 45.0),
        blur: 0.6,
        noise: 2.0,
        light: 1.0,
        smear: 0.0,
        skew: 0.0,
    };

    /// Each hardship in turn, and then several at once.
    pub const ALL: [(&str, Self); 11] = [
        ("clear", Self::CLEAR),
        ("blur, σ 2 px", Self { blur: 2.0, ..Self::CLEAR }),
        ("noise, σ 15 levels", Self { noise: 15.0, ..Self::CLEAR }),
        ("dim, 15% of the light", Self { light: 0.15, ..Self::CLEAR }),
        ("slant, 55–70°", Self { slant: (55.0, 70.0), ..Self::CLEAR }),
        ("steep slant, 70–80°", Self { pixels: (60.0, 100.0), slant: (70.0, 80.0), ..Self::CLEAR }),
        ("motion smear, 5 px", Self { smear: 5.0, ..Self::CLEAR }),
        ("rolling shutter, 0.04 px a row", Self { skew: 0.04, ..Self::CLEAR }),
        ("turning: smear 8 px, 0.06 px a row", Self { smear: 8.0, skew: 0.06, ..Self::CLEAR }),
        ("small, 14–24 px", Self { pixels: (14.0, 24.0), ..Self::CLEAR }),
        (
            "some of each",
            Self {
                pixels: (20.0, 40.0),
                slant: (20.0, 55.0),
                blur: 1.0,
                noise: 5.0,
                light: 0.4,
                ..Self::CLEAR
            },
        ),
    ];
}

/// A frame, and the truth about it.
#[derive(Debug, Clone)]
pub struct Shot {
    /// What the camera sees.
    pub frame: Frame,
    /// Its calibration.
    pub camera: Camera,
    /// The marker's id.
    pub id: u32,
    /// The marker's pose in the optical frame. Its side is 1.
    pub pose: Isometry3<f64>,
}

impl Shot {
    /// A 320 × 240 frame of any marker, anywhere and any way up.
    pub fn random(dictionary: &Dictionary, conditions: Conditions, seed: u64) -> Result<Self, VisionError> {
        let (random, size) = (&mut stream(seed, 0), [320, 240]);
        let camera = Camera::with_field_of_view(size, 1.0);
        let id = uniform(random, 0.0, dictionary.count().into()) as u32;
        let towards = Vector3::new(uniform(random, -0.2, 0.2), uniform(random, -0.08, 0.08), 1.0).normalize();
        let distance = camera.focal_length() / uniform(random, conditions.pixels.0, conditions.pixels.1);
        let slant = uniform(random, conditions.slant.0, conditions.slant.1).to_radians();
        let [before, after] = [(); 2].map(|()| UnitQuaternion::new(Vector3::z() * uniform(random, -PI, PI)));
        let aim = UnitQuaternion::rotation_between(&Vector3::z(), &towards).unwrap_or_default();
        let rotation = aim * before * UnitQuaternion::new(Vector3::x() * (PI + slant)) * after;
        let pose = Isometry3::from_parts((towards * distance).into(), rotation);
        Self::new(dictionary, id, pose, (camera, size), conditions, random)
    }

    /// A frame of this marker at this pose. The conditions' size and slant do not apply.
    pub fn new(
        dictionary: &Dictionary,
        id: u32,
        pose: Isometry3<f64>,
        (camera, [width, height]): (Camera, [usize; 2]),
        conditions: Conditions,
        random: &mut Random,
    ) -> Result<Self, VisionError> {
        let mut shades = background(width, height, random);
        let (cells, to_marker) = (dictionary.cells(id).unwrap_or_default(), pose.inverse());
        // The pose is that of the moment when the marker's middle row was exposed.
        let middle = camera.project(pose.translation.vector).y;
        let shade_at = |pixel: Pixel| {
            let pixel = pixel - Vector2::x() * conditions.skew * (pixel.y - middle);
            let (eye, ray) = (to_marker.translation.vector, to_marker * camera.ray(pixel)?.coords.push(1.0));
            printed(&cells, dictionary.side(), eye - ray * (eye.z / ray.z))
        };
        let outline = unit_corners()
            .map(|corner| camera.project(pose.rotation * corner * 1.4 + pose.translation.vector));
        let span = |axis: usize, limit: usize| {
            let along = outline.map(|corner| corner[axis] as usize);
            along.into_iter().min().unwrap_or_default()
                ..(along.into_iter().max().unwrap_or_default() + 2).min(limit)
        };
        for (x, y) in span(1, height).flat_map(|y| span(0, width).map(move |x| (x, y))) {
            let within = |ray: usize| (ray as f64 + 0.5) / RAYS as f64 - 0.5;
            let rays = (0..RAYS * RAYS)
                .map(|ray| Pixel::new(x as f64 + within(ray % RAYS), y as f64 + within(ray / RAYS)));
            let behind = shades[y * width + x];
            shades[y * width + x] =
                rays.map(|ray| shade_at(ray).unwrap_or(behind)).sum::<f64>() / (RAYS * RAYS) as f64;
        }

        let mut blurred = Mat::default();
        let sharp = Mat::new_rows_cols_with_data(height as i32, width as i32, &shades)?;
        imgproc::gaussian_blur_def(&sharp, &mut blurred, (0, 0).into(), conditions.blur)?;
        if conditions.smear > 0.0 {
            blurred = smeared(&blurred, conditions.smear, uniform(random, 0.0, PI))?;
        }
        let expose =
            |shade: &f64| (shade * conditions.light + gaussian(random, conditions.noise)).round() as u8;
        let frame = Frame::new(width, height, blurred.data_typed::<f64>()?.iter().map(expose).collect())?;
        Ok(Self { frame, camera, id, pose })
    }

    /// The true range, seen from above.
    pub fn range(&self) -> f64 {
        self.pose.translation.vector.xz().norm()
    }
}

/// The mean of `picture` along a line of `length` pixels.
fn smeared(picture: &Mat, length: f64, direction: f64) -> Result<Mat, VisionError> {
    const MOMENTS: usize = 64;
    let reach = (length / 2.0).ceil() + 1.0;
    let side = 2 * reach as usize + 1;
    let share = |cell: usize| {
        let at = Vector2::new(cell % side, cell / side).cast::<f64>().add_scalar(-reach);
        let shares = (0..MOMENTS).map(|moment| {
            let along = length * ((moment as f64 + 0.5) / MOMENTS as f64 - 0.5);
            (at - Vector2::new(direction.cos(), direction.sin()) * along)
                .map(|off| (1.0 - off.abs()).max(0.0))
                .product()
        });
        shares.sum::<f64>() / MOMENTS as f64
    };
    let (kernel, mut smeared) = ((0..side * side).map(share).collect::<Vec<f64>>(), Mat::default());
    imgproc::filter_2d_def(
        picture,
        &mut smeared,
        -1,
        &Mat::new_rows_cols_with_data(side as i32, side as i32, &kernel)?,
    )?;
    Ok(smeared)
}

fn background(width: usize, height: usize, random: &mut Random) -> Vec<f64> {
    let mut shades = vec![uniform(random, 90.0, 180.0); width * height];
    for _ in 0..CLUTTER {
        let [left, top, across, down] =
            [width, height, 60, 60].map(|most| uniform(random, 0.0, most as f64) as usize);
        let shade = uniform(random, PRINT, PAPER);
        for row in shades.chunks_mut(width).skip(top).take(down) {
            row[left..(left + across).min(width)].fill(shade);
        }
    }
    shades
}

/// The shade of the sheet at a point of the marker's own plane.
fn printed(cells: &[bool], side: usize, at: Vector3<f64>) -> Option<f64> {
    let [column, row] = [0.5 + at.x, 0.5 - at.y].map(|share| (share * (side + 2) as f64) as usize);
    let is_inner = (1..=side).contains(&column) && (1..=side).contains(&row);
    match at.xy().amax() {
        out if out > 0.5 + MARGIN => None,
        out if out > 0.5 || (is_inner && cells.get((row - 1) * side + column - 1) == Some(&true)) => {
            Some(PAPER)
        }
        _ => Some(PRINT),
    }
}
