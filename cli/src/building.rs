//! `rufa forage --profile building`: a route is taught in an office, and another robot repeats it.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use nav_lib::ant::Method;
use rufa_sim::building::{Conditions, Detector, Kind, Trial};

/// The names of the flags that only a building has.
pub const OWN_FLAGS: &str = "--repeat, --no-gyro, --lidar, --camera-pitch, --marker-spacing, --door-width, --field-strength, --camera-delay, --scenery-bytes, \
     --other-camera and --rendered";

/// What may differ from the building profile.
#[derive(clap::Args, Clone, Default, PartialEq)]
pub struct BuildingFlags {
    /// The robots have no gyros.
    #[arg(long)]
    pub no_gyro: bool,
    /// The robots have lidars, and neither sonars nor bumpers.
    #[arg(long)]
    lidar: bool,
    /// How far down the cameras look [default: 0].
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    camera_pitch: Option<f64>,
    /// Metres between the markers along a corridor; 0 for no marker at all [default: 2.5].
    #[arg(long, value_name = "M")]
    marker_spacing: Option<f64>,
    /// The doors' width [default: 0.8].
    #[arg(long, value_name = "M")]
    door_width: Option<f64>,
    /// How far steel bends north, as a multiple of the usual 20 to 27° [default: 1].
    #[arg(long, value_name = "TIMES")]
    field_strength: Option<f64>,
    /// How late the camera is [default: 1].
    #[arg(long, value_name = "FRAMES")]
    camera_delay: Option<u8>,
    /// What the route may take where it goes by scenery; 0 stores none [default: 30].
    #[arg(long, value_name = "BYTES_A_METRE")]
    scenery_bytes: Option<f64>,
    /// The second robot sees the scenery through a lens of 74°, from 0.22 m high, and looks 2° down.
    #[arg(long)]
    other_camera: bool,
    /// Render every frame and find its markers, in place of a model of the two. It needs OpenCV.
    #[arg(long)]
    pub rendered: bool,
}

impl BuildingFlags {
    pub fn conditions(&self, method: Method, compass: bool) -> Result<Conditions> {
        let usual = Conditions::default();
        let conditions = Conditions {
            compass,
            method,
            scenery_bytes: self.scenery_bytes.unwrap_or(usual.scenery_bytes),
            other_camera: self.other_camera,
            gyro: !self.no_gyro,
            lidar: self.lidar,
            camera_pitch: self.camera_pitch.unwrap_or_default().to_radians(),
            marker_spacing: self.marker_spacing.unwrap_or(usual.marker_spacing),
            door_width: self.door_width.unwrap_or(usual.door_width),
            field_strength: self.field_strength.unwrap_or(usual.field_strength),
            camera_delay: self.camera_delay.unwrap_or(usual.camera_delay),
        };
        conditions.check().map_err(|mut fault| {
            fault.name = format!("--{}", fault.name.replace('_', "-"));
            fault
        })?;
        Ok(conditions)
    }

    /// Generates this seed's building, and teaches its route.
    pub fn teach(&self, conditions: Conditions, seed: u64) -> Result<Trial> {
        let detector = self.rendered.then(detector).transpose()?;
        Trial::teach(conditions, seed, detector).map_err(|reason| anyhow!("seed {seed}: {reason}"))
    }
}

/// A parser of the kinds of repeat, which lists them in the help.
pub fn kinds() -> impl clap::builder::TypedValueParser<Value = Kind> {
    use clap::builder::{PossibleValuesParser, TypedValueParser as _};
    let named = |name: String| Kind::ALL.into_iter().find(|kind| kind.name() == name).unwrap_or_default();
    PossibleValuesParser::new(Kind::ALL.map(Kind::name)).map(named)
}

#[cfg(not(feature = "vision"))]
pub fn detector() -> Result<Arc<dyn Detector>> {
    anyhow::bail!("rendered frames need the marker detector: {}", crate::without_vision::REMEDY)
}

/// What aruco_server runs, set up as for a building.
#[cfg(feature = "vision")]
pub fn detector() -> Result<Arc<dyn Detector>> {
    use std::collections::HashMap;
    use std::sync::Mutex;

    use rufa_sim::building::{CAMERA, MARKER_SIZE};
    use rufa_sim::camera::Pattern;
    use rufa_vision::{Camera, Dictionary, Frame, MarkerFinder, MarkerSettings};

    struct Finder(Mutex<MarkerFinder>, HashMap<u32, Pattern>);

    impl Detector for Finder {
        fn patterns(&self) -> &HashMap<u32, Pattern> {
            &self.1
        }

        fn find(&self, pixels: Vec<u8>, tilt: nav_lib::robot::Tilt) -> Vec<nav_lib::Marker> {
            let frame = Frame::new(CAMERA.width, CAMERA.height, pixels).ok();
            let found = frame.and_then(|frame| Some(self.0.lock().ok()?.find(&frame)));
            found.iter().flatten().filter_map(|marker| marker.located(tilt)).collect()
        }
    }

    let mut settings = MarkerSettings::default();
    settings.marker_size = MARKER_SIZE;
    let dictionary = Dictionary::predefined(&settings.dictionary)?;
    let pattern = |id| Some((id, Pattern { side: dictionary.side(), white: dictionary.cells(id)? }));
    let mut finder = MarkerFinder::new(settings)?;
    finder.offer_calibration(Ok(Camera::with_field_of_view(
        [CAMERA.width, CAMERA.height],
        CAMERA.field_of_view,
    )));
    Ok(Arc::new(Finder(Mutex::new(finder), (0..).map_while(pattern).collect())))
}
