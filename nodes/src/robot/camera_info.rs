//! The camera's calibration: `camera/camera_info`, the service that sets it, and its file.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use r2r::Publisher;
use r2r::sensor_msgs::msg::CameraInfo;
use r2r::sensor_msgs::srv::SetCameraInfo;
use r2r::std_msgs::msg::Header;
use rufa_files::FileError;
use rufa_files::yaml::{self, Document};
use rufa_vision::{Camera, Lens};
use serde::{Deserialize, Serialize};

use crate::ros::{self, Node, Service, qos};

/// As ROS's camera_calibration writes it.
#[derive(Serialize, Deserialize)]
struct File {
    image_width: u32,
    image_height: u32,
    #[serde(default)]
    camera_name: String,
    camera_matrix: Matrix,
    distortion_model: String,
    distortion_coefficients: Matrix,
    rectification_matrix: Matrix,
    projection_matrix: Matrix,
}

#[derive(Serialize, Deserialize)]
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
    let size = [info.width as usize, info.height as usize];
    Ok(Camera::new(size, &info.k, Lens::new(&info.distortion_model, &info.d)?).map(drop)?)
}

fn read(path: &Path) -> Result<CameraInfo> {
    let file: File = Document::read(path)?.parse()?;
    let info = CameraInfo {
        width: file.image_width,
        height: file.image_height,
        distortion_model: file.distortion_model,
        d: file.distortion_coefficients.data,
        k: file.camera_matrix.data,
        r: file.rectification_matrix.data,
        p: file.projection_matrix.data,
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
