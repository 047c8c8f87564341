//! `rufa detect`: the markers in picture files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rufa_vision::{Annotated, Frame, Marker, MarkerFinder, MarkerSettings};
use serde_json::{Value, json};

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
    /// A ROS or OpenCV calibration file.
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
    /// The horizontal angle that is assumed without a calibration, in radians.
    #[arg(long, value_name = "RAD", default_value_t = MarkerSettings::default().field_of_view)]
    field_of_view: f64,
    /// Draw what was found: into this picture, or this folder if there are several.
    #[arg(long, value_name = "PATH")]
    draw: Option<PathBuf>,
}

impl Detect {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        self.marker_size.map_or(Ok(()), |size| nav_lib::setting::positive("--marker-size", size))?;
        let wants_poses = self.marker_size.is_some() || self.marker_sizes.is_some();
        let mut warnings = BTreeSet::new();
        if self.calibration.is_some() && !wants_poses {
            warnings.insert("markers have no positions; give --marker-size".to_owned());
        }
        let mut settings = MarkerSettings::default();
        settings.dictionary = self.dictionary.clone();
        settings.marker_size = self.marker_size.unwrap_or_default();
        settings.marker_sizes = self.marker_sizes.clone().unwrap_or_default();
        settings.ids = self.ids.clone().unwrap_or_default();
        settings.calibration = self.calibration.clone().unwrap_or_default();
        // Where a calibration was asked for, a guess in its place would mislead.
        settings.field_of_view = if self.calibration.is_some() { 0.0 } else { self.field_of_view };
        let mut finder = MarkerFinder::new(settings)?;

        let (mut images, mut text) = (vec![], String::new());
        for (path, drawing) in self.images.iter().zip(self.drawings()?) {
            let frame = Frame::read(path)?;
            let markers = finder.find(&frame)?;
            if let Some(complaint) = finder.complaint().filter(|_| wants_poses) {
                warnings.insert(complaint.into());
            }
            text += &format!("{}: {} markers\n", path.display(), markers.len());
            text.extend(markers.iter().map(line));
            if let Some(drawing) = drawing {
                Annotated::new(&frame, &markers)?.write(&drawing)?;
                text += &format!("  Drawn in {}\n", drawing.display());
            }
            images.push(json!({ "file": path.to_string_lossy(), "markers": markers.iter().map(to_json).collect::<Value>() }));
        }
        warn(warnings);
        output.print(&json!({ "images": images }), &text)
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

fn line(marker: &Marker) -> String {
    let [x, y] = [0, 1].map(|axis| marker.corners.iter().map(|corner| corner[axis] / 4.0).sum::<f64>());
    let place = marker.pose.map(|pose| {
        let doubt = if pose.ambiguous { ", tilt ambiguous" } else { "" };
        let (sigma, degrees) = (pose.range_variance.sqrt(), pose.bearing.to_degrees());
        format!(": range {:.3} ± {sigma:.3} m, bearing {degrees:+.1}°{doubt}", pose.range)
    });
    format!("  id {} at ({x:.0}, {y:.0}) px{}\n", marker.id, place.unwrap_or_default())
}

fn to_json(marker: &Marker) -> Value {
    let mut value =
        json!({ "id": marker.id, "corners": marker.corners.map(<[f64; 2]>::from), "position": null });
    if let Some(pose) = marker.pose {
        value["position"] = json!(<[f64; 3]>::from(pose.pose.translation.vector));
        value["orientation"] = json!(<[f64; 4]>::from(pose.pose.rotation.coords));
        value["ambiguous"] = json!(pose.ambiguous);
        (value["range"], value["range_variance"]) = (json!(pose.range), json!(pose.range_variance));
        (value["bearing"], value["bearing_variance"]) = (json!(pose.bearing), json!(pose.bearing_variance));
    }
    value
}
