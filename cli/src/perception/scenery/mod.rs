//! `rufa scenery`: two passes along one way, matched by scenery alone.

mod pass;
mod report;

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use nav_lib::scenery::{Place, Tracker, Traversal};
use nav_lib::setting;
use serde_json::json;

use crate::output::{Outcome, Output};
use crate::warnings::warn;
use pass::Pass;

/// A place will work if this share of the second pass is recognised, and may work from the lesser share.
const GOOD: f64 = 0.8;
const DOUBTFUL: f64 = 0.4;
/// Fewer frames in a row than this are no stretch.
const SHORTEST_STRETCH: usize = 3;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  rufa scenery monday/ tuesday/ --report scenery.html\n  \
                        rufa scenery day_bag night_bag --bytes-a-view 64 --every 2")]
pub struct Scenery {
    /// The first pass: a folder of frames, in the order of their names, or a bag.
    taught: PathBuf,
    /// The second. It may begin anywhere, and move on by up to two taught frames at a step.
    repeat: PathBuf,
    /// What is stored of each taught frame, on average.
    #[arg(long, value_name = "N", default_value_t = 16.0, allow_negative_numbers = true)]
    bytes_a_view: f64,
    /// The horizontal angle of frames that come with no calibration, in radians.
    #[arg(long, value_name = "RAD", default_value_t = std::f64::consts::FRAC_PI_3, hide_default_value = true)]
    field_of_view: f64,
    /// The seconds between the frames that are taken from a bag.
    #[arg(long, value_name = "S", default_value_t = 1.0, allow_negative_numbers = true)]
    every: f64,
    /// The bags' topic of frames, where they have several.
    #[arg(long, value_name = "TOPIC")]
    image: Option<String>,
    /// Write a page that shows each frame beside its match.
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl Scenery {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        setting::positive("--bytes-a-view", self.bytes_a_view)?;
        setting::within("--field-of-view", self.field_of_view, 0.1, 3.0)?;
        setting::not_negative("--every", self.every)?;
        let (taught, repeat) = (Pass::read(&self.taught, &self)?, Pass::read(&self.repeat, &self)?);
        let warnings = [&taught.warnings[..], &repeat.warnings].concat();
        warn(&warnings);
        let traversal = Traversal::new(&taught.views, self.bytes_a_view).with_context(|| {
            format!(
                "no view of {} fits in {} bytes; raise --bytes-a-view",
                self.taught.display(),
                self.bytes_a_view
            )
        })?;
        let mut tracker = Tracker::new(&traversal);
        let places: Vec<Place> = repeat.views.iter().map(|view| tracker.locate(view)).collect();

        let mut lines = summary(&traversal, &places, &repeat.names);
        if let Some(path) = &self.report {
            rufa_files::write_atomically(
                path,
                report::page(&lines, &traversal, [&taught, &repeat], &places)?,
            )?;
            lines.push(format!("Report: {}", path.display()));
        }
        let known = || places.iter().map(|place| Some(place).filter(|place| place.is_known()));
        let findings = json!({
            "bytes": traversal.bytes,
            "cells": [traversal.grid.columns, traversal.grid.rows],
            "places": known().map(|place| Some(place?.index)).collect::<Vec<_>>(),
            "shifts": known().map(|place| Some(place?.shift)).collect::<Vec<_>>(),
            "warnings": warnings,
        });
        output.print(&findings, &lines.join("\n"))
    }
}

fn summary(traversal: &Traversal, places: &[Place], names: &[String]) -> Vec<String> {
    let (Traversal { grid, thumbnails, bytes }, known) =
        (traversal, places.iter().filter(|place| place.is_known()).count());
    let verdict = match known as f64 / places.len() as f64 {
        GOOD.. => "This place should work by scenery.",
        DOUBTFUL.. => {
            "This place may work. Where it is not recognised, put up pictures or markers, or try more bytes a view."
        }
        _ => {
            "This will not work as it is: these are other places, or too plain, or too changed. Use markers."
        }
    };
    let mut lines = vec![
        format!(
            "{} taught views of {} × {} cells take {bytes} bytes.",
            thumbnails.len(),
            grid.columns,
            grid.rows
        ),
        format!("{known} of {} frames of the repeat are recognised.", places.len()),
    ];
    let frames: Vec<(bool, &String)> = places.iter().map(Place::is_known).zip(names).collect();
    let stretches =
        frames.chunk_by(|a, b| a.0 == b.0).filter(|run| !run[0].0 && run.len() >= SHORTEST_STRETCH);
    lines.extend(stretches.map(|run| format!("Not recognised: {} to {}", run[0].1, run[run.len() - 1].1)));
    lines.push(verdict.into());
    lines
}
