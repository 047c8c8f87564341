//! aruco_server's part of a replay.

use anyhow::Result;
use rufa_bags::messages::{CameraInfo, CompressedImage, Image};
use rufa_bags::{DecodeError, Record};
use rufa_files::formats::parameters;
use rufa_vision::{Frame, Lens, Marker, MarkerFinder, MarkerSettings};

use super::{Replay, View};

/// The node's parameters that say what to publish.
const PUBLISHING: [&str; 3] = ["publish_tf", "frame_prefix", "debug_image"];

pub struct Camera {
    finder: MarkerFinder,
    /// How many frames were refused, and why the last was.
    refused: Option<(u64, String)>,
}

impl Camera {
    pub fn new(replay: &Replay) -> Result<Self> {
        let from_file = replay
            .params
            .as_deref()
            .map(|path| parameters::read(path, "aruco_server", |name| PUBLISHING.contains(&name)));
        let mut settings: MarkerSettings = from_file.transpose()?.flatten().unwrap_or_default();
        settings.dictionary = replay.dictionary.clone().unwrap_or(settings.dictionary);
        settings.marker_size = replay.marker_size.unwrap_or(settings.marker_size);
        Ok(Self { finder: MarkerFinder::new(settings)?, refused: None })
    }

    pub fn calibrate(&mut self, record: Record) -> Result<(), DecodeError> {
        let CameraInfo { width, height, k, distortion_model, d, .. } = record.decode()?;
        let camera = |lens| rufa_vision::Camera::new([width as usize, height as usize], &k, lens);
        self.finder.offer_calibration(Lens::new(&distortion_model, &d).and_then(camera));
        Ok(())
    }

    pub fn look(&mut self, record: Record) -> Result<Option<View>, DecodeError> {
        let (header, frame) = if record.is::<Image>() {
            let Image { header, width, height, step, encoding, is_bigendian, data } = record.decode()?;
            (header, Frame::from_raw(&encoding, [width, height, step], is_bigendian != 0, &data))
        } else {
            let CompressedImage { header, data, .. } = record.decode()?;
            (header, Frame::decode(&data))
        };
        let located = |marker: &Marker| {
            marker.located().zip(marker.pose.map(|pose| [pose.range_variance, pose.bearing_variance]))
        };
        let view = frame.and_then(|frame| self.finder.find(&frame)).map(|markers| View {
            stamp: record.stamp_of(&header),
            ids: markers.iter().map(|marker| marker.id).collect(),
            located: markers.iter().filter_map(located).collect(),
        });
        let before = self.refused.as_ref().map_or(0, |(count, _)| *count);
        Ok(view.inspect_err(|error| self.refused = Some((before + 1, error.to_string()))).ok())
    }

    pub fn complaint(&self) -> Option<String> {
        let refusal =
            self.refused.as_ref().map(|(count, fault)| format!("{count} frames were refused: {fault}"));
        refusal.or(self.finder.complaint().map(String::from))
    }
}
