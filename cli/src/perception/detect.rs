//! `rufa detect`: the markers in picture files.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Arguments;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use cpu_time::ThreadTime;
use rufa_vision::{Annotated, FoundBoard, Frame, Marker, MarkerFinder, MarkerPose, MarkerSettings};
use serde::Serialize;

use crate::output::{Outcome, Output};
use crate::warnings::warn;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  rufa detect photo.jpg --dictionary 6X6_250 --draw found.png\n  \
                        rufa detect *.png --calibration camera.yaml --marker-size 0.14 --json")]
pub struct Detect {
    /// Pictures in any format that OpenCV reads.
    #[arg(required = true, value_name = "IMAGE")]
    images: Vec<PathBuf>,
    /// One of OpenCV's, or a dictionary file.
    #[arg(long, default_value = "4X4_50")]
    dictionary: String,
    /// A calibration file, from ROS, OpenCV, NumPy, Kalibr or MATLAB.
    #[arg(long, value_name = "FILE")]
    calibration: Option<String>,
    /// The side of a marker's black square, in metres. Without it there are no positions.
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    marker_size: Option<f64>,
    /// Other sizes by id, such as 0-9=0.1,42=0.05.
    #[arg(long, value_name = "LIST")]
    marker_sizes: Option<String>,
    /// The only ids to report, such as 0-9,42.
    #[arg(long, value_name = "LIST")]
    ids: Option<String>,
    /// A board file. Its markers together give one pose. It may be given several times.
    #[arg(long, value_name = "FILE")]
    board: Vec<String>,
    /// The pictures are a camera's frames, in order and this many a second. That makes the search quicker.
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    frame_rate: Option<f64>,
    /// The horizontal angle that is assumed without a calibration, in radians.
    #[arg(long, value_name = "RAD", default_value_t = MarkerSettings::default().field_of_view)]
    field_of_view: f64,
    /// Give the CPU time of each search too, without that of reading the file.
    #[arg(long)]
    timing: bool,
    /// Draw what was found: into this picture, or this folder if there are several.
    #[arg(long, value_name = "PATH")]
    draw: Option<PathBuf>,
}

impl Detect {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        self.marker_size.map_or(Ok(()), |size| nav_lib::setting::positive("--marker-size", size))?;
        self.frame_rate.map_or(Ok(()), |rate| nav_lib::setting::positive("--frame-rate", rate))?;
        let wants_poses = self.marker_size.is_some() || self.marker_sizes.is_some() || !self.board.is_empty();
        let mut warnings = BTreeSet::new();
        if self.calibration.is_some() && !wants_poses {
            warnings.insert("markers have no positions; give --marker-size".to_owned());
        }
        let mut settings = MarkerSettings::default();
        settings.dictionary = self.dictionary.clone();
        settings.marker_size = self.marker_size.unwrap_or_default();
        settings.marker_sizes = self.marker_sizes.clone().unwrap_or_default();
        settings.boards = self.board.join(",");
        settings.ids = self.ids.clone().unwrap_or_default();
        settings.calibration = self.calibration.clone().unwrap_or_default();
        // Where a calibration was asked for, a guess in its place would mislead.
        settings.field_of_view = if self.calibration.is_some() { 0.0 } else { self.field_of_view };
        let mut finder = MarkerFinder::new(settings)?;

        let (mut images, mut text) = (vec![], String::new());
        for ((path, drawing), number) in self.images.iter().zip(self.drawings()?).zip(0_u32..) {
            let frame = Frame::read(path)?;
            let began = self.timing.then(ThreadTime::now);
            let markers = match self.frame_rate {
                Some(rate) => finder.track(&frame, f64::from(number) / rate),
                None => finder.find(&frame),
            };
            let boards = finder.boards(&frame, &markers);
            let seconds = began.map(|began| began.elapsed().as_secs_f64());
            if let Some(complaint) = finder.complaint().filter(|_| wants_poses) {
                warnings.insert(complaint.into());
            }
            let time = seconds.map(|seconds| format!(" in {:.2} ms", 1e3 * seconds)).unwrap_or_default();
            text += &format!("{}: {} markers{time}\n", path.display(), markers.len());
            if !output.json {
                text.extend(markers.iter().map(|marker| line(format_args!("id {}", marker.id), marker)));
                text.extend(boards.iter().map(|FoundBoard { whole, ids, .. }| {
                    line(format_args!("board {}, by {} markers,", whole.id, ids.len()), whole)
                }));
            }
            if let Some(drawing) = drawing {
                Annotated::new(&frame, &markers)?.write(&drawing)?;
                text += &format!("  Drawn in {}\n", drawing.display());
            }
            images.push(ImageJson {
                file: path.to_string_lossy().into(),
                seconds,
                markers: markers.iter().map(MarkerJson::from).collect(),
                boards: boards
                    .into_iter()
                    .map(|board| BoardJson { whole: (&board.whole).into(), markers: board.ids })
                    .collect(),
            });
        }
        warn(warnings);
        output.print(&BTreeMap::from([("images", images)]), &text)
    }

    /// Where each picture's drawing goes. None may replace a picture, or another drawing.
    fn drawings(&self) -> Result<Vec<Option<PathBuf>>> {
        let Some(draw) = &self.draw else { return Ok(vec![None; self.images.len()]) };
        let whole = |path: &Path| path.canonicalize().unwrap_or(path.into());
        let mut taken: BTreeSet<PathBuf> = self.images.iter().map(|image| whole(image)).collect();
        let place = |image: &PathBuf| {
            let path = match self.images.len() {
                1 if draw.extension().is_some() && !draw.is_dir() => draw.clone(),
                _ => draw.join(image.with_extension("png").file_name().unwrap_or_default()),
            };
            ensure!(
                taken.insert(whole(&path)),
                "--draw would overwrite {}; name another place",
                path.display()
            );
            Ok(Some(path))
        };
        self.images.iter().map(place).collect()
    }
}

fn line(name: Arguments, marker: &Marker) -> String {
    let [x, y] = [0, 1].map(|axis| marker.corners.iter().map(|corner| corner[axis] / 4.0).sum::<f64>());
    let place = marker.pose.map(|pose| {
        let doubt = if pose.ambiguous { ", tilt ambiguous" } else { "" };
        let (sigma, degrees) = (pose.range_variance.sqrt(), pose.bearing.to_degrees());
        format!(": range {:.3} ± {sigma:.3} m, bearing {degrees:+.1}°{doubt}", pose.range)
    });
    format!("  {name} at ({x:.0}, {y:.0}) px{}\n", place.unwrap_or_default())
}

#[derive(Serialize)]
struct ImageJson {
    file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
    markers: Vec<MarkerJson>,
    boards: Vec<BoardJson>,
}

#[derive(Serialize)]
struct BoardJson {
    #[serde(flatten)]
    whole: MarkerJson,
    markers: Vec<u32>,
}

#[derive(Serialize)]
struct MarkerJson {
    id: u32,
    corners: [[f64; 2]; 4],
    position: Option<[f64; 3]>,
    #[serde(flatten)]
    pose: Option<PoseJson>,
}

#[derive(Serialize)]
struct PoseJson {
    orientation: [f64; 4],
    ambiguous: bool,
    range: f64,
    range_variance: f64,
    bearing: f64,
    bearing_variance: f64,
}

impl From<&Marker> for MarkerJson {
    fn from(&Marker { id, corners, pose, .. }: &Marker) -> Self {
        let position = pose.map(|found| found.pose.translation.vector.into());
        let pose = pose.map(
            |MarkerPose { pose, ambiguous, range, range_variance, bearing, bearing_variance, .. }| {
                let orientation = pose.rotation.coords.into();
                PoseJson { orientation, ambiguous, range, range_variance, bearing, bearing_variance }
            },
        );
        Self { id, corners: corners.map(Into::into), position, pose }
    }
}
