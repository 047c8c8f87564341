//! The file in which a carrier's progress outlasts a restart; see docs/formats/progress.md.

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use nav_lib::tiles::{Carrier, Load, Place, Progress, Wheels};
use rufa_files::yaml::{self, Document};
use serde::{Deserialize, Serialize};

use crate::ros::{self, Node};

const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Content {
    version: u32,
    place: Option<Place>,
    load: Option<Load>,
    delivered: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wheels: Option<Wheels>,
}

pub(super) struct ProgressFile {
    path: PathBuf,
    /// What the file holds, once it has been written.
    kept: Option<Progress>,
}

impl ProgressFile {
    /// Has `carrier` go on from the file at `path`, if there is one. With no path, it is under ROS's home.
    pub fn open(node: &Node, path: &str, carrier: &mut Carrier) -> Result<Self> {
        let path = if path.is_empty() { usual_path(node)? } else { path.into() };
        if path.exists() {
            let remedy = "cannot go on from the progress file; correct it, or delete it to begin afresh";
            let file = Document::read(&path).context(remedy)?;
            let Content { place, load, delivered, wheels, .. } =
                file.version(VERSION).and_then(|_| file.parse()).context(remedy)?;
            wheels
                .map_or(Ok(()), |wheels| carrier.set_wheels(wheels))
                .map_err(|bad| file.error_at("wheels", bad))
                .context(remedy)?;
            let mut progress = Progress::default();
            (progress.place, progress.load, progress.delivered) = (place, load, delivered);
            carrier.resume(progress).with_context(|| path.display().to_string()).context(remedy)?;
            tracing::info!("going on from {}; loads delivered: {delivered}", path.display());
        }
        Ok(Self { path, kept: None })
    }

    /// Writes `progress` if it is news.
    pub fn keep(&mut self, progress: Progress, wheels: Option<Wheels>) -> Result<()> {
        if self.kept != Some(progress) {
            let Progress { place, load, delivered, .. } = progress;
            // The first version has all but the wheels.
            let version = if wheels.is_some() { VERSION } else { 1 };
            yaml::write(&self.path, &Content { version, place, load, delivered, wheels })?;
            self.kept = Some(progress);
        }
        Ok(())
    }
}

/// Named after the node, so that two carts on one computer keep apart.
fn usual_path(node: &Node) -> Result<PathBuf> {
    let ros_home = ros::home().context("there is no home folder to keep progress in; set `progress_file`")?;
    Ok(ros_home.join(format!("rufa{}.progress.yaml", node.ros.fully_qualified_name()?)))
}
