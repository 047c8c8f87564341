//! From a frame to markers with poses: what aruco_server, `rufa detect` and `rufa replay` share.

use std::ops::RangeInclusive;
use std::path::Path;

use nav_lib::robot::Tilt;
use nav_lib::{Sighting, setting};
use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::{
    Board, Calibration, Camera, Detection, Detector, Dictionary, Frame, MarkerPose, Pixel, VisionError,
};

/// A lens's true focal length is taken to be within this share (σ) of what its stated angle gives.
const GUESSED_FOCAL_ERROR: f64 = 0.1;
const CROPPED_PI_CAMERA: &str =
    ". At this size a Pi Camera 2 sees only 27°, unless its sensor mode is 1640 × 1232";

/// What to look for, and with which camera.
#[derive(Debug, Clone, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MarkerSettings {
    /// A predefined dictionary's name, or a dictionary file. Default `4X4_50`.
    #[default("4X4_50")]
    pub dictionary: String,
    /// The side of a marker's black square. Default 0.2 m; 0 gives no poses. Ranges scale with it.
    #[default(0.2)]
    pub marker_size: f64,
    /// Other sizes by id, such as `0-9=0.1, 42=0.05`. Default none.
    pub marker_sizes: String,
    /// The only ids to report, such as `0-9, 42`. Default all.
    pub ids: String,
    /// Ids never to report. Default none.
    pub ignored_ids: String,
    /// Board files, with commas between them. They give their markers' sizes too. Default none.
    pub boards: String,
    /// A calibration file, which overrules the camera's own. Default none.
    pub calibration: String,
    /// The horizontal angle that is assumed without a calibration. Default 1.086 rad, the Raspberry Pi
    /// Camera 2's; 0 gives no poses then.
    #[default(1.086)]
    pub field_of_view: f64,
    /// The standard deviation of a corner. Default 0.3 px. It scales the variances, and blur adds to it.
    #[default(0.3)]
    pub corner_noise: f64,
}

/// One marker in a frame, with its place if that can be known.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Marker {
    /// Its number in the dictionary.
    pub id: u32,
    /// The printed marker's top left, top right, bottom right and bottom left.
    pub corners: [Pixel; 4],
    /// The standard deviation of each, in pixels.
    pub corner_noise: f64,
    /// In metres; 0 if unknown.
    pub size: f64,
    /// Where it is.
    pub pose: Option<MarkerPose>,
}

impl Marker {
    /// As the bridge takes it from a camera with this tilt, if it has a pose.
    pub fn located(&self, tilt: Tilt) -> Option<nav_lib::Marker> {
        let MarkerPose { pose, range, bearing, left_bearing, right_bearing, .. } = self.pose?;
        let sighting = Sighting { id: self.id, range, bearing, left_bearing, right_bearing };
        Some(tilt.level(nav_lib::Marker::new(sighting, self.size, pose.rotation.coords.into()), pose))
    }
}

/// A board in a frame.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FoundBoard {
    /// As one marker: its lowest id, its outline, its width, and the pose of its centre.
    pub whole: Marker,
    /// The markers that gave the pose.
    pub ids: Vec<u32>,
}

/// Detects, filters and locates markers.
pub struct MarkerFinder {
    detector: Detector,
    settings: MarkerSettings,
    sizes: Vec<(RangeInclusive<u32>, f64)>,
    boards: Vec<Board>,
    wanted: Vec<RangeInclusive<u32>>,
    ignored: Vec<RangeInclusive<u32>>,
    /// The calibration, or why there is none.
    camera: Result<Camera, String>,
    topic: String,
    complaint: Option<String>,
}

impl MarkerFinder {
    /// Checks the settings, and reads the files that they name.
    pub fn new(settings: MarkerSettings) -> Result<Self, VisionError> {
        setting::within("marker_size", settings.marker_size, 0.0, 100.0)?;
        setting::within("field_of_view", settings.field_of_view, 0.0, 3.0)?;
        setting::within("corner_noise", settings.corner_noise, 0.001, 100.0)?;
        let dictionary = Dictionary::named(&settings.dictionary)?;
        let named = |name: &str, fault| VisionError::Input(format!("`{name}`: {fault}"));
        let mut sizes =
            sizes_by_id(&settings.marker_sizes, &dictionary).map_err(|fault| named("marker_sizes", fault))?;
        let mut boards: Vec<Board> = vec![];
        for path in entries(&settings.boards) {
            let board = Board::read(Path::new(path), &dictionary)?;
            let is_taken = |id: &&u32| boards.iter().any(|other| other.squares().contains_key(id));
            if let Some(id) = board.squares().keys().find(is_taken) {
                return Err(VisionError::Input(format!(
                    "{path}: marker {id} is on another board too; give each board its own ids"
                )));
            }
            sizes.extend(board.squares().iter().map(|(&id, square)| (id..=id, square.size)));
            boards.push(board);
        }
        Ok(Self {
            sizes,
            boards,
            wanted: dictionary.ids(&settings.ids).map_err(|fault| named("ids", fault))?,
            ignored: dictionary.ids(&settings.ignored_ids).map_err(|fault| named("ignored_ids", fault))?,
            camera: match settings.calibration.as_str() {
                "" => Err("there is no calibration; calibrate the camera".into()),
                path => match Calibration::read(Path::new(path))? {
                    file if file.is_blank() => {
                        Err(format!("the intrinsics in {path} are all zero; calibrate the camera"))
                    }
                    file => Ok(file.camera()?),
                },
            },
            detector: Detector::new(dictionary),
            settings,
            topic: String::new(),
            complaint: None,
        })
    }

    /// Takes what the camera says of itself, unless a calibration file overrules it.
    pub fn offer_calibration(&mut self, camera: Result<Camera, VisionError>) {
        if self.settings.calibration.is_empty() {
            self.camera = camera.map_err(|error| error.to_string());
        }
    }

    /// Says which topic the frames come on. By ROS's convention, its name tells whether they are rectified.
    pub fn set_topic(&mut self, topic: &str) {
        topic.clone_into(&mut self.topic);
    }

    /// The wanted markers in `frame`, in order of id.
    pub fn find(&mut self, frame: &Frame) -> Vec<Marker> {
        let found = self.detector.detect(frame);
        self.wanted_among(&found, frame)
    }

    /// The same for a camera's frame that was taken at `time` seconds, by [`Detector::track`].
    pub fn track(&mut self, frame: &Frame, time: f64) -> Vec<Marker> {
        let found = self.detector.track(frame, time);
        self.wanted_among(&found, frame)
    }

    /// The boards to which the `markers` of `frame` belong.
    pub fn boards(&self, frame: &Frame, markers: &[Marker]) -> Vec<FoundBoard> {
        let Some(camera) = self.camera(frame) else { return vec![] };
        let found = self.boards.iter().filter_map(|board| board.locate(markers, &camera));
        found.map(|(whole, ids)| FoundBoard { whole: self.with_doubt(whole), ids }).collect()
    }

    fn wanted_among(&mut self, found: &[Detection], frame: &Frame) -> Vec<Marker> {
        let angle = self.settings.field_of_view;
        let doubt = self.camera.as_ref().ok().and_then(|camera| camera.doubt(frame.size()));
        let fault = self.calibrated(frame).err().map(|cause| match angle {
            0.0 => format!("markers have no poses: {cause}"),
            _ => {
                let may_be_cropped =
                    frame.size() == [640, 480] && angle == MarkerSettings::default().field_of_view;
                let hint = if may_be_cropped { CROPPED_PI_CAMERA } else { "" };
                format!("poses assume a field of view of {:.1}°: {cause}{hint}", angle.to_degrees())
            }
        });
        self.complaint = fault.or(doubt);
        let camera = self.camera(frame);
        let listed = |list: &[RangeInclusive<u32>], id| list.iter().any(|ids| ids.contains(&id));
        let is_wanted = |found: &&Detection| {
            (self.wanted.is_empty() || listed(&self.wanted, found.id)) && !listed(&self.ignored, found.id)
        };
        found.iter().filter(is_wanted).map(|found| self.locate(found, camera.as_ref())).collect()
    }

    /// The camera that took `frame`: by its calibration, or else by the assumed field of view.
    pub fn camera(&self, frame: &Frame) -> Option<Camera> {
        let angle = self.settings.field_of_view;
        self.calibrated(frame).ok().or((angle > 0.0).then(|| Camera::with_field_of_view(frame.size(), angle)))
    }

    fn calibrated(&self, frame: &Frame) -> Result<Camera, String> {
        let camera = self.camera.clone()?.scaled_to(frame.size()).map_err(|error| error.to_string())?;
        Ok(camera.for_topic(&self.topic))
    }

    /// What was wrong with the calibration for the last frame, and its remedy.
    pub fn complaint(&self) -> Option<&str> {
        self.complaint.as_deref()
    }

    fn locate(&self, found: &Detection, camera: Option<&Camera>) -> Marker {
        let (Detection { id, corners, .. }, corner_noise) =
            (*found, found.corner_noise(self.settings.corner_noise));
        let listed = self.sizes.iter().rfind(|(ids, _)| ids.contains(&id));
        let size = listed.map_or(self.settings.marker_size, |(_, size)| *size);
        let pose = camera
            .filter(|_| size > 0.0)
            .and_then(|camera| MarkerPose::from_corners(&corners, size, camera, corner_noise));
        self.with_doubt(Marker { id, corners, corner_noise, size, pose })
    }

    /// Adds what a missing or doubtful calibration may be out by.
    fn with_doubt(&self, mut marker: Marker) -> Marker {
        if let (Some(pose), Some(_)) = (&mut marker.pose, &self.complaint) {
            pose.range_variance += (GUESSED_FOCAL_ERROR * pose.range).powi(2);
            pose.bearing_variance += (GUESSED_FOCAL_ERROR * pose.bearing).powi(2);
        }
        marker
    }
}

impl Dictionary {
    /// The ids in a list such as `0-9, 42`.
    pub fn ids(&self, list: &str) -> Result<Vec<RangeInclusive<u32>>, VisionError> {
        let range = |entry: &str| {
            let (first, last) = entry.split_once('-').unwrap_or((entry, entry));
            match (first.trim().parse(), last.trim().parse()) {
                (Ok(first), Ok(last)) if first <= last && last < self.count() => Ok(first..=last),
                _ => Err(VisionError::Input(format!(
                    "`{entry:.40}` is no id or range of ids from 0 to {}; write a list like `0-9, 12`",
                    self.count() - 1
                ))),
            }
        };
        entries(list).map(range).collect()
    }
}

fn entries(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|entry| !entry.is_empty())
}

fn sizes_by_id(list: &str, dictionary: &Dictionary) -> Result<Vec<(RangeInclusive<u32>, f64)>, VisionError> {
    let sized = |entry: &str| {
        let bad = || {
            VisionError::Input(format!(
                "`{entry:.40}` is no size up to 100 m; write a list like `0-9=0.1, 12=0.05`"
            ))
        };
        let (ids, size) = entry.split_once('=').ok_or_else(bad)?;
        let size = size.trim().parse().ok().filter(|size| (0.0..=100.0).contains(size)).ok_or_else(bad)?;
        Ok((dictionary.ids(ids)?.pop().ok_or_else(bad)?, size))
    };
    entries(list).map(sized).collect()
}
