//! The maps of ROS's map_server: a YAML file that names an image. They mean what Nav2's map_io takes them to mean.

use std::path::{Path, PathBuf};

use nav_lib::geometry::Pose;
use nav_lib::grid::Grid;
use nav_lib::setting::{self, BadSetting};
use rufa_files::yaml::Document;
use rufa_files::{FileError, nearest_name, read_bytes, unknown_name};
use serde::Deserialize;

use super::image::{self, Pixel};
use super::map::Map;

/// The grey that map_saver writes for a cell that was never seen.
const UNKNOWN_GREY: u8 = 205;
/// The occupancy that a costmap's static layer takes for an obstacle, by default.
const LETHAL: u8 = 100;
/// The largest map fits in this, unpacked and in colour.
const MAX_IMAGE_BYTES: u64 = 256 << 20;
const KEYS: [&str; 7] = ["image", "mode", "resolution", "origin", "negate", "occupied_thresh", "free_thresh"];

#[derive(Deserialize)]
struct Description {
    image: PathBuf,
    #[serde(default)]
    mode: Mode,
    resolution: f64,
    origin: [f64; 3],
    #[serde(default)]
    negate: bool,
    occupied_thresh: f64,
    free_thresh: f64,
}

#[derive(Deserialize, Default, Clone, Copy, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Mode {
    #[default]
    Trinary,
    Scale,
    Raw,
}

impl Description {
    fn check(&self) -> Result<(), BadSetting> {
        setting::within("resolution", self.resolution, 1e-4, 1e3)?;
        self.origin.into_iter().try_for_each(|value| setting::within("origin", value, -1e7, 1e7))?;
        setting::within("occupied_thresh", self.occupied_thresh, 0.0, 1.0)?;
        setting::within("free_thresh", self.free_thresh, 0.0, 1.0)
    }

    /// From 0 to 100, or `None` if it is unknown. Nav2 works in single precision, which decides a grey that
    /// is just on a threshold.
    fn occupancy(&self, Pixel { grey, is_opaque }: Pixel) -> Option<u8> {
        let (shade, free, occupied) =
            (f32::from(grey) / 255.0, self.free_thresh as f32, self.occupied_thresh as f32);
        let share = if self.negate { shade } else { 1.0 - shade };
        match self.mode {
            Mode::Raw => Some(grey).filter(|&grey| grey <= LETHAL),
            _ if !is_opaque => None,
            _ if share <= free => Some(0),
            _ if share >= occupied => Some(LETHAL),
            Mode::Trinary => None,
            Mode::Scale => {
                Some(((share - free) / (self.occupied_thresh - self.free_thresh) as f32 * 100.0).round() as u8)
            }
        }
    }
}

pub fn read(path: &Path, through_unknown: bool) -> Result<Map, FileError> {
    let document = Document::read(path)?;
    let keys: Vec<String> = document.keys()?.iter().map(|key| key.to_lowercase()).collect();
    for key in keys.iter().filter(|key| !KEYS.contains(&key.as_str())).take(KEYS.len()) {
        let unknown = unknown_name("key", key, &KEYS);
        // Nav2 would miss `negate`, and to go without it would turn the map inside out.
        if nearest_name(key, KEYS) == Some("negate") && !keys.contains(&"negate".into()) {
            return Err(document.error_at(key, unknown));
        }
        document.error_at(key, format!("passed over, as in Nav2: {unknown}")).warn();
    }
    let description: Description = document.parse()?;
    description.check().map_err(|error| document.error_at(&error.name, &error))?;

    let image_path = path.parent().unwrap_or(Path::new("")).join(&description.image);
    let bytes =
        read_bytes(&image_path, MAX_IMAGE_BYTES).map_err(|error| document.error_at("image", error))?;
    let image = image::decode(&bytes).map_err(|fault| FileError::new(&image_path, fault))?;

    let count = |test: &dyn Fn(Pixel, u8) -> bool| {
        let is_counted =
            |&&pixel: &&Pixel| description.occupancy(pixel).is_some_and(|occupancy| test(pixel, occupancy));
        Some(image.pixels.iter().filter(is_counted).count()).filter(|&cells| cells > 0)
    };
    let is_trinary = description.mode == Mode::Trinary;
    if let Some(cells) = count(&|pixel, occupancy| is_trinary && (pixel.grey, occupancy) == (UNKNOWN_GREY, 0))
    {
        let warning = format!(
            "{cells} cells are grey {UNKNOWN_GREY}, which map_saver writes for unknown, but `free_thresh` makes them free; \
             set it to 0.196 to keep paths out of them"
        );
        document.error_at("free_thresh", warning).warn();
    }
    if let Some(cells) = count(&|_, occupancy| (1..LETHAL).contains(&occupancy)) {
        let warning = format!(
            "{cells} cells have a cost below {LETHAL}, and are free, as in Nav2's default costmap; \
             write `mode: trinary` to keep paths out of greys"
        );
        document.error_at("mode", warning).warn();
    }

    let grid = Grid::new(image.width, image.height, |cell| {
        let pixel = image.pixels[cell.y as usize * image.width + cell.x as usize];
        description.occupancy(pixel).map_or(through_unknown, |occupancy| occupancy < LETHAL)
    });
    let [x, y, yaw] = description.origin;
    let grid = grid.map_err(|error| FileError::new(&image_path, error))?;
    Ok(Map { grid, resolution: description.resolution, origin: Some(Pose::new(x, y, yaw)) })
}
