//! aruco_server's part of a replay.

use anyhow::Result;
use nav_lib::robot::Mountings;
use rufa_bags::messages::Header;
use rufa_bags::{DecodeError, Message as _, Record};
use rufa_files::formats::parameters;
use rufa_vision::{Marker, MarkerFinder, MarkerSettings, Viewer};

use super::{Replay, View};
use crate::perception::frames;

/// The node's parameters that say what to publish.
const PUBLISHING: [&str; 3] = ["publish_tf", "frame_prefix", "debug_image"];

pub struct Camera {
    finder: MarkerFinder,
    viewer: Viewer,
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
        Ok(Self { finder: MarkerFinder::new(settings)?, viewer: Viewer::default(), refused: None })
    }

    pub fn calibrate(&mut self, record: Record) -> Result<(), DecodeError> {
        self.finder.offer_calibration(frames::calibration(record)?);
        Ok(())
    }

    pub fn look(&mut self, record: Record, mountings: &Mountings) -> Result<Option<View>, DecodeError> {
        let (stamp, frame) = frames::frame(record)?;
        // Either type of frame begins with its header.
        let (mount, tilt) = mountings.camera(&Header::decode(record.bytes)?.frame_id);
        self.viewer.set_tilt(tilt);
        self.finder.set_topic(&record.topic.name);
        let located = |marker: &Marker| {
            marker.located(tilt).zip(marker.pose.map(|pose| [pose.range_variance, pose.bearing_variance]))
        };
        let view = frame.map(|frame| {
            let markers = self.finder.track(&frame, stamp);
            View {
                stamp,
                mount,
                ids: markers.iter().map(|marker| marker.id).collect(),
                located: markers.iter().filter_map(located).collect(),
                scenery: self.viewer.view_if_due(stamp, &frame, self.finder.camera(&frame)),
            }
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
