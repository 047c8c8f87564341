//! `rufa replay`: what the nodes would make of a bag, with no ROS.

mod behaviour;
#[cfg(feature = "vision")]
mod camera;
mod motion;
mod topics;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use nav_lib::Marker;
use nav_lib::geometry::Pose;
use nav_lib::robot::{Bridge, BridgeSettings, Input, Mountings, Robot, Scan};
use rufa_bags::messages::{LaserScan, Markers, TFMessage};
use rufa_bags::{Bag, DecodeError, Record, Survey};
use rufa_files::FileError;
use rufa_files::formats::fusion::FusionParameters;
use rufa_files::formats::parameters;
use rufa_sim::Note;
use serde::Serialize;

use super::report;
use crate::output::{Outcome, Output};
use crate::warnings::warn;
use behaviour::{BehaviourFlags, Conduct, Rehearsal};
use camera::Camera;
use motion::Motion;
use topics::{Role, TopicNames, Topics};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  rufa replay my_bag --report replay.html\n  \
                        rufa replay my_bag --odometry /wheel/odom --imu none --params robot.yaml --json")]
pub struct Replay {
    /// A bag's folder, or one .mcap or .db3 file.
    bag: PathBuf,
    /// A ROS parameter file with sections for fusion, aruco_server, bridge and forager.
    #[arg(long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// The markers' dictionary, over that of --params.
    #[arg(long)]
    dictionary: Option<String>,
    /// The side of a marker's black square in metres, over that of --params.
    #[arg(long, value_name = "M")]
    marker_size: Option<f64>,
    /// Write a page that replays the tracks; or a picture of them, if the name ends in .svg.
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten, next_help_heading = "A behaviour")]
    behaviour: BehaviourFlags,
    #[command(
        flatten,
        next_help_heading = "Topics, where the bag has several of a type; `none` leaves one out"
    )]
    topics: TopicNames,
}

/// The markers of one frame, seen from the camera, each with the variances of its range and bearing.
struct View {
    stamp: f64,
    /// Where TF has the camera.
    mount: Pose,
    ids: Vec<u32>,
    located: Vec<(Marker, [f64; 2])>,
    scenery: Option<nav_lib::scenery::View>,
}

/// The command's JSON.
#[derive(Default, Serialize)]
struct Findings {
    topics: BTreeMap<String, u64>,
    #[serde(flatten)]
    tracks: motion::Tracks,
    frames: u64,
    /// How often each id was seen.
    markers: BTreeMap<u32, u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    behaviour: Option<Conduct>,
    warnings: Vec<String>,
    #[serde(skip)]
    notes: Vec<Note>,
}

/// What the nodes run.
struct Pipeline {
    robot: Robot,
    /// The stamp of the newest odometry.
    now: f64,
    mountings: Mountings,
    motion: Motion,
    camera: Camera,
    rehearsal: Option<Rehearsal>,
    findings: Findings,
}

impl Replay {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let bag = Bag::open(&self.bag)?;
        let survey = bag.survey()?;
        let mut findings = Findings { warnings: survey.warnings.clone(), ..Findings::default() };
        for (topic, count) in &survey.counts {
            *findings.topics.entry(topic.name.clone()).or_default() += count;
        }
        let topics =
            Topics::choose(&survey, &self.topics, self.behaviour.are_given(), &mut findings.warnings)?;
        let fusion = self
            .params
            .as_deref()
            .map(|path| parameters::read::<FusionParameters>(path, "fusion", |_| false))
            .transpose()?;
        if let (Some(path), Some(None), Some(_)) = (&self.params, &fusion, topics.get(Role::Odometry)) {
            findings
                .warnings
                .push(format!("{} has no section `fusion:`, so fusion has its defaults", path.display()));
        }
        let fusion = fusion.flatten().unwrap_or_default();
        let mut pipeline = Pipeline {
            robot: Robot { fusion: fusion.fusion()?, bridge: self.bridge()? },
            now: 0.0,
            mountings: Mountings::default(),
            motion: Motion::new(fusion.localizer()?),
            rehearsal: Rehearsal::new(&self.behaviour, self.params.as_deref(), &topics)?,
            camera: Camera::new(&self)?,
            findings,
        };

        let mut damaged: BTreeMap<String, (u64, DecodeError)> = BTreeMap::new();
        bag.read(|record| {
            if let Some(Err(error)) = topics.role_of(record.topic).map(|role| pipeline.take(role, record)) {
                damaged.entry(record.topic.name.clone()).or_insert((0, error)).0 += 1;
            }
            Ok::<(), FileError>(())
        })?;
        let mut findings = pipeline.finish();
        findings.warnings.extend(
            damaged.iter().map(|(topic, (count, error))| format!("{topic}: {error}; {count} are left out")),
        );

        warn(&findings.warnings);
        let mut text = listing(&survey, &topics) + &findings.summary().join("\n");
        if let Some(path) = &self.report {
            self.write_report(path, &survey, &findings)?;
            text += &format!("\nReport: {}", path.display());
        }
        output.print(&findings, &text)
    }

    /// Only a behaviour needs the bridge's parameters.
    fn bridge(&self) -> Result<Bridge> {
        let of_topics = |name: &str| {
            ["stamped_", "sonars", "either_", "silent_", "require_"]
                .iter()
                .any(|start| name.starts_with(start))
        };
        let path = self.params.as_deref().filter(|_| self.behaviour.are_given());
        let settings = path.map(|path| parameters::read::<BridgeSettings>(path, "bridge", of_topics));
        Ok(Bridge::new(settings.transpose()?.flatten().unwrap_or_default())?)
    }

    fn write_report(&self, path: &std::path::Path, survey: &Survey, findings: &Findings) -> Result<()> {
        let time = survey
            .span
            .unwrap_or_default()
            .0
            .min(findings.tracks.fused.first().map_or(f64::MAX, |row| row[0]));
        let counts = findings.topics.iter().map(|(topic, count)| format!("{topic}: {count} messages"));
        let warnings = findings.warnings.iter().map(|warning| format!("Warning: {warning}"));
        let mut notes: Vec<Note> = warnings.chain(counts).map(|text| Note { time, text }).collect();
        notes.extend_from_slice(&findings.notes);
        let title = format!("Replay of {}", self.bag.file_name().unwrap_or_default().display());
        report::write(path, &title, &findings.summary().join("; "), &findings.tracks.named(), &notes)
    }
}

impl Pipeline {
    fn take(&mut self, role: Role, record: Record) -> Result<(), DecodeError> {
        let view = match role {
            Role::Odometry => {
                let estimate = self.motion.wheels(&mut self.robot, record, &mut self.findings.notes)?;
                if let (Some(estimate), Some(rehearsal)) = (estimate, &mut self.rehearsal) {
                    self.now = estimate.stamp;
                    rehearsal.tick(self.now, &mut self.robot.bridge);
                }
                return Ok(());
            }
            Role::Senses | Role::Details | Role::Actions => {
                return self.rehearsal.as_mut().map_or(Ok(()), |rehearsal| rehearsal.take(record));
            }
            Role::Imu => return motion::imu(&mut self.robot.fusion, record, &self.mountings),
            Role::Magnetometer => {
                return motion::magnetometer(&mut self.robot.fusion, record, &self.mountings);
            }
            Role::Transforms => {
                return record.decode().map(|message: TFMessage| message.add_to(&mut self.mountings));
            }
            Role::Scan => {
                let scan: LaserScan = record.decode()?;
                let input = Input::Scan(Scan::new(scan.rays(), self.mountings.of(&scan.header.frame_id)));
                self.robot.bridge.take(self.now, Some(record.stamp_of(&scan.header)), input);
                return Ok(());
            }
            Role::CameraInfo => return self.camera.calibrate(record),
            Role::Image => self.camera.look(record, &self.mountings)?,
            Role::Markers => Some(recorded_view(record, &self.mountings)?),
        };
        if let Some(view) = view {
            self.findings.frames += 1;
            for &id in &view.ids {
                let count = self.findings.markers.entry(id).or_default();
                *count += 1;
                if *count == 1 {
                    self.findings
                        .notes
                        .push(Note { time: view.stamp, text: format!("Marker {id} is first seen") });
                }
            }
            self.motion.see(&view);
            self.robot.bridge.mount_camera(view.mount);
            let markers = Input::Markers(view.located.iter().map(|(marker, _)| *marker).collect());
            for input in view.scenery.map(Input::View).into_iter().chain([markers]) {
                self.robot.bridge.take(self.now.max(view.stamp), Some(view.stamp), input);
            }
        }
        Ok(())
    }

    fn finish(self) -> Findings {
        let Self { robot, motion, camera, rehearsal, mut findings, .. } = self;
        findings.behaviour = rehearsal.map(|rehearsal| rehearsal.finish(&mut findings.notes));
        findings.notes.sort_by(|a, b| a.time.total_cmp(&b.time));
        findings.warnings.extend(motion.gyro_fault.map(|fault| fault.to_string()));
        findings.warnings.extend(motion::complaints(&robot.fusion).into_iter().chain(camera.complaint()));
        Findings { tracks: motion.tracks, ..findings }
    }
}

fn recorded_view(record: Record, mountings: &Mountings) -> Result<View, DecodeError> {
    let Markers { header, markers } = record.decode()?;
    let (mount, tilt) = mountings.camera(&header.frame_id);
    let located = markers
        .iter()
        .filter_map(|marker| Some((marker.located(tilt)?, [marker.range_variance, marker.bearing_variance])));
    Ok(View {
        stamp: record.stamp_of(&header),
        mount,
        ids: markers.iter().map(|marker| marker.id).collect(),
        located: located.collect(),
        scenery: None,
    })
}

impl Findings {
    fn summary(&self) -> Vec<String> {
        let mut lines = vec![];
        for (name, track) in self.tracks.named() {
            if let Some([_, x, y, yaw]) = track.last() {
                let metres = report::length(track);
                lines.push(format!(
                    "Track, {name}: {metres:.2} m, to x {x:.2} m, y {y:.2} m, yaw {yaw:.3} rad"
                ));
            }
        }
        if self.frames > 0 {
            let ids: Vec<String> = self.markers.keys().map(u32::to_string).collect();
            let ids = if ids.is_empty() { "none; check --dictionary".into() } else { ids.join(", ") };
            lines.push(format!("Markers in {} frames: {ids}", self.frames));
        }
        lines.extend(self.behaviour.as_ref().map(Conduct::to_string));
        lines
    }
}

fn listing(survey: &Survey, topics: &Topics) -> String {
    let (first, last) = survey.span.unwrap_or_default();
    let mut text = format!("{} messages over {:.1} s\n", survey.counts.values().sum::<u64>(), last - first);
    let width = survey.counts.keys().map(|topic| topic.name.len()).max().unwrap_or_default();
    for (topic, count) in &survey.counts {
        let role = topics.role_of(topic).map(|role| format!("  (as {})", role.flag())).unwrap_or_default();
        text += &format!("{count:8}  {:width$}  {}{role}\n", topic.name, topic.kind);
    }
    text
}

/// Without OpenCV, frames are counted and not looked at.
#[cfg(not(feature = "vision"))]
mod camera {
    use super::{DecodeError, Mountings, Record, Replay, Result, View};

    pub struct Camera {
        has_frames: bool,
    }

    impl Camera {
        pub fn new(_replay: &Replay) -> Result<Self> {
            Ok(Self { has_frames: false })
        }

        pub fn calibrate(&mut self, _record: Record) -> Result<(), DecodeError> {
            Ok(())
        }

        pub fn look(&mut self, _record: Record, _mountings: &Mountings) -> Result<Option<View>, DecodeError> {
            self.has_frames = true;
            Ok(None)
        }

        pub fn complaint(&self) -> Option<String> {
            self.has_frames.then(|| format!("no markers are looked for: {}", crate::without_vision::REMEDY))
        }
    }
}
