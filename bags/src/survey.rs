//! What a bag holds, and which of its topics to use.

use std::collections::BTreeMap;

use rufa_files::{FileError, unknown_name};

use crate::messages::{CameraInfo, Odometry, PoseStamped, PoseWithCovarianceStamped};
use crate::storage::Entry;
use crate::{Bag, Message as _, Record, Topic};

/// The types that tell where a robot is.
const POSE_TYPES: [&str; 3] = [Odometry::TYPE, PoseStamped::TYPE, PoseWithCovarianceStamped::TYPE];

/// The result of one pass through a bag.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Survey {
    /// How many messages each topic has, whatever its type.
    pub counts: BTreeMap<Topic, u64>,
    /// When the first and the last were recorded, in seconds.
    pub span: Option<(f64, f64)>,
    /// One for each loss.
    pub warnings: Vec<String>,
}

impl Survey {
    /// The topic of one of these types that the user named; or else the only one that has messages,
    /// if any has. The error says what to give to `flag`.
    pub fn choose(&self, kinds: &[&str], named: Option<&str>, flag: &str) -> Result<Option<&Topic>, String> {
        let usable =
            self.counts.iter().filter(|(topic, count)| kinds.contains(&topic.kind.as_str()) && **count > 0);
        let usable: Vec<&Topic> = usable.map(|(topic, _)| topic).collect();
        let (names, kind) =
            (usable.iter().map(|topic| topic.name.as_str()).collect::<Vec<_>>(), kinds.join(" or "));
        let Some(named) = named else {
            return match usable[..] {
                [] | [_] => Ok(usable.first().copied()),
                _ => Err(format!("several topics are {kind}: {}; name one with {flag}", names.join(", "))),
            };
        };
        let is_named = |name: &str| name.trim_start_matches('/') == named.trim_start_matches('/');
        let found = usable.iter().find(|topic| is_named(&topic.name));
        found.copied().map(Some).ok_or_else(|| match self.silent(kinds).find(|name| is_named(name)) {
            Some(name) => format!("{flag}: {name} has no messages; record it again while it is published"),
            None => format!("{flag}: {}", unknown_name(&format!("{kind} topic"), named, &names)),
        })
    }

    /// The `CameraInfo` that belongs to a topic of frames: by ROS's convention, it is in the same namespace.
    pub fn camera_info_of(&self, frames: &Topic) -> Option<&Topic> {
        let raw = frames.name.strip_suffix("/compressed").unwrap_or(&frames.name);
        let name = format!("{}/camera_info", raw.rsplit_once('/').unwrap_or_default().0);
        self.choose(&[CameraInfo::TYPE], Some(&name), "").ok()?
    }

    /// Why [`Survey::choose`] finds no topic of these types.
    pub fn absence(&self, kinds: &[&str]) -> String {
        match self.silent(kinds).next() {
            Some(name) => format!("{name} has no messages"),
            None => format!("no topic is {}", kinds.join(" or ")),
        }
    }

    fn silent(&self, kinds: &[&str]) -> impl Iterator<Item = &str> {
        let silent =
            self.counts.iter().filter(|(topic, count)| kinds.contains(&topic.kind.as_str()) && **count == 0);
        silent.map(|(topic, _)| topic.name.as_str())
    }
}

impl Bag {
    /// Counts every message.
    pub fn survey(&self) -> Result<Survey, FileError> {
        let mut survey = Survey::default();
        let warnings = self.walk(|entry| {
            match entry {
                Entry::Topic(topic) => drop(survey.counts.entry(topic.clone()).or_default()),
                Entry::Gap(_) | Entry::Doubt => {}
                Entry::Record(record) => {
                    survey.counts.get_mut(record.topic).into_iter().for_each(|count| *count += 1);
                    let time = record.seconds();
                    survey.span = Some(
                        survey.span.map_or((time, time), |(first, last)| (first.min(time), last.max(time))),
                    );
                }
            }
            Ok::<(), FileError>(())
        })?;
        Ok(Survey { warnings, ..survey })
    }

    /// The `[t, x, y, yaw]` rows of a topic of odometry or of stamped poses, and a warning for each
    /// loss. `topic` and `flag` are as for [`Survey::choose`].
    pub fn track(&self, topic: Option<&str>, flag: &str) -> Result<(Vec<[f64; 4]>, Vec<String>), FileError> {
        let survey = self.survey()?;
        let chosen = survey.choose(&POSE_TYPES, topic, flag).and_then(|chosen| {
            chosen.ok_or_else(|| format!("{}; record a topic of poses", survey.absence(&POSE_TYPES)))
        });
        let chosen = chosen.map_err(|fault| FileError::new(self.path(), fault))?;
        let (mut track, mut unusable) = (vec![], 0);
        let mut warnings = self.read(|record| {
            if record.topic == chosen {
                match row(record) {
                    Some(row) => track.push(row),
                    None => unusable += 1,
                }
            }
            Ok::<(), FileError>(())
        })?;
        if unusable > 0 {
            warnings.push(format!(
                "{unusable} poses on {} are damaged or not finite, and are left out",
                chosen.name
            ));
        }
        Ok((track, warnings))
    }
}

fn row(record: Record) -> Option<[f64; 4]> {
    let (header, pose) = (record.decode().map(|message: Odometry| (message.header, message.pose.pose)))
        .or_else(|_| record.decode().map(|message: PoseStamped| (message.header, message.pose)))
        .or_else(|_| {
            record.decode().map(|message: PoseWithCovarianceStamped| (message.header, message.pose.pose))
        })
        .ok()?;
    let pose = Some(pose.planar()).filter(|pose| pose.is_finite())?;
    Some([record.stamp_of(&header), pose.x, pose.y, pose.yaw])
}
