//! One pass along a way, from a folder of pictures or from a bag.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, anyhow, ensure};
use nav_lib::scenery::View;
use rufa_bags::messages::{CameraInfo, CompressedImage, Image};
use rufa_bags::{Bag, Message as _};
use rufa_vision::{Camera, Frame, Viewer};

use super::Scenery;
use crate::perception::frames;

/// Each frame of one pass is compared with all those of the other, so the time grows with the square.
const MAX_FRAMES: usize = 2000;
const PICTURES: [&str; 11] = ["bmp", "jpeg", "jpg", "pam", "pbm", "pgm", "png", "ppm", "tif", "tiff", "webp"];
const BAGS: [&str; 3] = ["db3", "mcap", "zstd"];

#[derive(Default)]
pub struct Pass {
    /// Never empty.
    pub views: Vec<View>,
    /// Each one's file, or its time in the bag.
    pub names: Vec<String>,
    pub warnings: Vec<String>,
    viewer: Viewer,
}

impl Pass {
    pub fn read(path: &Path, flags: &Scenery) -> Result<Self> {
        let remedy = || format!("{}: give a folder of pictures, or a bag", path.display());
        let (mut pass, files) =
            (Self::default(), path.is_dir().then(|| files_in(path)).transpose().with_context(remedy)?);
        match files.filter(|files| !files.iter().any(|file| is_one_of(file, &BAGS))) {
            Some(files) => pass.add_pictures(files, flags)?,
            None if is_one_of(path, &PICTURES) => return Err(anyhow!("it is one picture").context(remedy())),
            None => pass.add_bag(path, flags)?,
        }
        ensure!(!pass.views.is_empty(), "{}; this has no frames", remedy());
        Ok(pass)
    }

    fn add_pictures(&mut self, mut files: Vec<PathBuf>, flags: &Scenery) -> Result<()> {
        let name = |file: &Path| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        files.retain(|file| is_one_of(file, &PICTURES) && !name(file).starts_with('.'));
        files.sort_by_cached_key(|file| (sort_key(&name(file)), file.clone()));
        for file in files {
            let frame = Frame::read(&file)?;
            let camera = Camera::with_field_of_view(frame.size(), flags.field_of_view);
            self.add(name(&file), &frame, camera).with_context(|| file.display().to_string())?;
        }
        Ok(())
    }

    fn add_bag(&mut self, path: &Path, flags: &Scenery) -> Result<()> {
        let (bag, kinds) = (Bag::open(path)?, [Image::TYPE, CompressedImage::TYPE]);
        let (survey, place) = (bag.survey()?, path.display());
        let images = survey
            .choose(&kinds, flags.image.as_deref(), "--image")
            .map_err(|fault| anyhow!("{place}: {fault}"))?;
        let images = images
            .with_context(|| format!("{place}: {}; record the camera's frames", survey.absence(&kinds)))?;
        let calibrations =
            survey.camera_info_of(images).or(survey.choose(&[CameraInfo::TYPE], None, "").ok().flatten());
        let (mut calibration, mut first, mut last, mut refused) = (None::<Camera>, None, f64::MIN, None);
        let mut misfit = None;
        self.warnings = bag.read(|record| {
            if Some(record.topic) == calibrations {
                calibration = frames::calibration(record)
                    .ok()
                    .and_then(Result::ok)
                    .map(|camera| camera.for_topic(&images.name));
            }
            if record.topic != images || (0.0..flags.every - 1e-6).contains(&(record.seconds() - last)) {
                return Ok(());
            }
            match frames::frame(record).map_err(anyhow::Error::from).and_then(|(_, frame)| Ok(frame?)) {
                Ok(frame) => {
                    last = record.seconds();
                    let camera = match calibration.map(|camera| camera.scaled_to(frame.size())) {
                        Some(Ok(camera)) => camera,
                        unusable => {
                            misfit = unusable.and_then(Result::err).or(misfit.take());
                            Camera::with_field_of_view(frame.size(), flags.field_of_view)
                        }
                    };
                    let name = format!("{:.1} s", last - *first.get_or_insert(last));
                    self.add(name, &frame, camera).with_context(|| place.to_string())?;
                }
                Err(fault) => {
                    refused = Some(format!("{place}: frames on {} are left out: {fault}", images.name))
                }
            }
            anyhow::Ok(())
        })?;
        ensure!(!self.views.is_empty() || refused.is_none(), refused.unwrap_or_default());
        self.warnings.extend(refused);
        self.warnings
            .extend(misfit.map(|fault| format!("{place}: --field-of-view is assumed, since {fault}")));
        Ok(())
    }

    fn add(&mut self, name: String, frame: &Frame, camera: Camera) -> Result<()> {
        ensure!(
            self.views.len() < MAX_FRAMES,
            "a pass has at most {MAX_FRAMES} frames; thin them out, or raise --every"
        );
        self.views.push(
            self.viewer.view(frame, camera).context("the frame is too small to match; use larger ones")?,
        );
        self.names.push(name);
        Ok(())
    }
}

fn files_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    folder.read_dir()?.map(|entry| Ok(entry?.path())).collect()
}

fn is_one_of(file: &Path, extensions: &[&str]) -> bool {
    file.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// The name with its first number padded, so that frame 9 comes before frame 10. Later digits may be a
/// stamp's fraction, and are left as they are.
fn sort_key(name: &str) -> String {
    let (before, rest) =
        name.split_at(name.find(|letter: char| letter.is_ascii_digit()).unwrap_or(name.len()));
    let (number, after) =
        rest.split_at(rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(rest.len()));
    format!("{before}{number:0>24}{after}")
}
