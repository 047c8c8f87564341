//! The camera's calibration: `camera/camera_info`, the service that sets it, and its file.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use r2r::Publisher;
use r2r::sensor_msgs::msg::{CameraInfo, RegionOfInterest};
use r2r::sensor_msgs::srv::SetCameraInfo;
use r2r::std_msgs::msg::Header;
use rufa_files::FileError;
use rufa_files::yaml;
use serde::Serialize;

use crate::camera_inbox::calibration;
use crate::ros::{self, Node, Service, qos};

/// As ROS's camera_calibration writes it.
#[derive(Serialize)]
struct File {
    image_width: u32,
    image_height: u32,
    camera_name: String,
    camera_matrix: Matrix,
    distortion_model: String,
    distortion_coefficients: Matrix,
    rectification_matrix: Matrix,
    projection_matrix: Matrix,
}

#[derive(Serialize)]
struct Matrix {
    rows: usize,
    cols: usize,
    data: Vec<f64>,
}

pub(super) struct Calibration {
    path: PathBuf,
    info: Option<CameraInfo>,
    publisher: Publisher<CameraInfo>,
    requests: Service<SetCameraInfo::Service>,
}

impl Calibration {
    /// With no `path`, each namespace has its own file under ROS's home.
    pub fn new(node: &mut Node, path: &str) -> Result<Self> {
        let folder = ros::home()
            .unwrap_or(".ros".into())
            .join("rufa")
            .join(node.ros.namespace()?.trim_start_matches('/'));
        let path = if path.is_empty() { folder.join("camera.yaml") } else { path.into() };
        Ok(Self {
            info: path.exists().then(|| read(&path)).transpose()?,
            path,
            publisher: node.publisher("camera/camera_info", qos::RELIABLE)?,
            requests: node.service("camera/set_camera_info")?,
        })
    }

    pub fn serve(&mut self) {
        self.requests.answer(|request| match write(&self.path, &request.camera_info) {
            Ok(()) => {
                self.info = Some(request.camera_info.clone());
                tracing::info!("the calibration is saved in {}", self.path.display());
                SetCameraInfo::Response {
                    success: true,
                    status_message: format!("saved in {}", self.path.display()),
                }
            }
            Err(error) => SetCameraInfo::Response { success: false, status_message: format!("{error:#}") },
        });
    }

    /// Publishes it for one frame, if there is one.
    pub fn publish(&self, header: &Header) -> Result<()> {
        let info = self.info.as_ref().map(|info| CameraInfo { header: header.clone(), ..info.clone() });
        Ok(info.map_or(Ok(()), |info| self.publisher.publish(&info))?)
    }
}

fn check(info: &CameraInfo) -> Result<()> {
    ensure!(
        info.r.len() == 9 && info.p.len() == 12,
        "the rectification needs 9 values, and the projection 12"
    );
    Ok(calibration(info).camera().map(drop)?)
}

/// A file from another tool than ROS's has no rectification, and then none is wanted.
fn read(path: &Path) -> Result<CameraInfo> {
    let file = rufa_vision::Calibration::read(path)?;
    let ([width, height], [binning_x, binning_y]) = (file.size, file.binning);
    let [x_offset, y_offset, across, down] = file.region;
    let identity = || vec![1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    let unchanged = || file.matrix.chunks(3).flat_map(|row| row.iter().copied().chain([0.0])).collect();
    let info = CameraInfo {
        r: if file.rectification.is_empty() { identity() } else { file.rectification },
        p: if file.projection.is_empty() { unchanged() } else { file.projection },
        roi: RegionOfInterest { x_offset, y_offset, width: across, height: down, do_rectify: false },
        distortion_model: file.model,
        d: file.distortion,
        k: file.matrix,
        width,
        height,
        binning_x,
        binning_y,
        ..CameraInfo::default()
    };
    check(&info).map_err(|error| FileError::new(path, error))?;
    Ok(info)
}

fn write(path: &Path, info: &CameraInfo) -> Result<()> {
    check(info)?;
    let matrix = |rows: usize, data: &[f64]| Matrix { rows, cols: data.len() / rows, data: data.into() };
    let file = File {
        image_width: info.width,
        image_height: info.height,
        camera_name: "camera".into(),
        camera_matrix: matrix(3, &info.k),
        distortion_model: info.distortion_model.clone(),
        distortion_coefficients: matrix(1, &info.d),
        rectification_matrix: matrix(3, &info.r),
        projection_matrix: matrix(3, &info.p),
    };
    Ok(yaml::write(path, &file)?)
}
