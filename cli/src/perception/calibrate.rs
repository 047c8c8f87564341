//! `rufa calibrate compass`: hard and soft iron, from a sweep.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use nalgebra::Vector3;
use nav_lib::fusion::{IronFit, Sweep};
use rufa_bags::messages::MagneticField;
use rufa_bags::{Bag, Message as _};
use rufa_files::FileError;
use rufa_files::formats::sweep::SweepLog;
use serde_json::json;

use crate::output::{Outcome, Output};
use crate::warnings::warn;

/// The Earth's field, or its level part, lies within this many tesla wherever a compass is of use.
const EARTH: std::ops::Range<f64> = 8e-6..79e-6;
/// A corrected magnitude that still varies by this share is worth a warning.
const POOR_SPREAD: f64 = 0.05;
/// So is a level turn that strays from its plane by this share of its radius.
const POOR_WOBBLE: f64 = 0.1;

#[derive(clap::Subcommand)]
pub enum Calibrate {
    /// Hard and soft iron, from the robot turned over every way or through a level circle.
    #[command(after_help = "Examples:\n  rufa calibrate compass sweep.csv --output compass.yaml\n  \
                            rufa calibrate compass my_bag --topic /imu/mag --output compass.yaml")]
    Compass(Compass),
}

#[derive(clap::Args)]
pub struct Compass {
    /// A table with x, y and z columns, a serial monitor's log, or a bag.
    sweep: PathBuf,
    /// The bag's MagneticField topic, if it has several.
    #[arg(long)]
    topic: Option<String>,
    /// Write the file that the fusion node's `compass_calibration` names.
    #[arg(long, short, value_name = "FILE.yaml")]
    output: Option<PathBuf>,
    /// For --output: the table's unit in tesla, such as 1e-4 for gauss. By default its headings tell, or else the field's strength.
    #[arg(long, value_name = "TESLA")]
    unit: Option<f64>,
}

impl Calibrate {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        let Self::Compass(Compass { sweep, topic, output: file, unit }) = self;
        let is_bag = Bag::is_at(&sweep);
        // A bag holds just what the node will hear, whatever unit its driver uses.
        let SweepLog { readings, unit: named_unit } = match is_bag {
            true => SweepLog { readings: read_bag(&sweep, topic.as_deref())?, unit: Some(1.0) },
            false => SweepLog::read(&sweep)?,
        };
        let fit = IronFit::new(&readings).map_err(|error| FileError::new(&sweep, error))?;
        let mut text = describe(&fit, readings.len());
        if fit.spread[1] > POOR_SPREAD {
            tracing::warn!(
                "the corrected field still varies much; sweep again on one spot, away from iron and motors"
            );
        }
        if fit.wobble > POOR_WOBBLE {
            tracing::warn!(
                "the sensor tilted too much for a level turn and too little for a sphere, so the fit is rough \
                    and holds only while it is level; keep it level, or turn it over every way"
            );
        }

        if let Some(path) = file {
            let scale = match (unit, named_unit) {
                (Some(unit), _) => unit,
                (None, Some(unit)) if is_bag => unit,
                (None, named) => unit_of(&sweep, named, fit.strength)?,
            };
            nav_lib::setting::within("--unit", scale, 1e-12, 1.0)?;
            let mut calibration = fit.calibration;
            calibration.offset *= scale;
            rufa_files::formats::fusion::write_compass(&path, &calibration)?;
            text += &format!("Wrote {}, taking one unit of the sweep as {scale:e} T", path.display());
        }
        let result = json!({
            "offset": <[f64; 3]>::from(fit.calibration.offset),
            "matrix": <[[f64; 3]; 3]>::from(fit.calibration.matrix.transpose()),
            "sweep": fit.sweep,
            "coverage": fit.coverage,
            "strength": fit.strength,
            "spread_before": fit.spread[0],
            "spread_after": fit.spread[1],
        });
        output.print(&result, &text)
    }
}

/// The unit that a log names, or else the one in which its field is the Earth's.
fn unit_of(path: &Path, named: Option<f64>, strength: f64) -> Result<f64, FileError> {
    let is_plausible = |unit: &f64| EARTH.contains(&(unit * strength));
    let Some(unit) = named else {
        let unit = [1.0, 1e-4, 1e-6, 1e-7, 1e-9].into_iter().find(is_plausible).ok_or_else(|| {
            FileError::new(
                path,
                format!("a field of {strength:.3e} is not the Earth's in any usual unit; give --unit"),
            )
        })?;
        let guess = format!(
            "it names no unit, so one is guessed from the field's strength: {unit:e} T; give --unit to be sure"
        );
        FileError::new(path, guess).warn();
        return Ok(unit);
    };
    if !is_plausible(&unit) {
        let microtesla = 1e6 * unit * strength;
        let doubt = format!(
            "in the unit that it names the field is {microtesla:.3} µT, which is not the Earth's; check the sensor's range, or give --unit"
        );
        FileError::new(path, doubt).warn();
    }
    Ok(unit)
}

fn read_bag(path: &Path, topic: Option<&str>) -> Result<Vec<Vector3<f64>>> {
    let bag = Bag::open(path)?;
    let survey = bag.survey()?;
    let topic = survey
        .choose(&[MagneticField::TYPE], topic, "--topic")
        .map_err(|fault| FileError::new(path, fault))?;
    let topic = topic.ok_or_else(|| {
        anyhow!("{}: {}; record imu/mag", path.display(), survey.absence(&[MagneticField::TYPE]))
    })?;
    let (mut readings, mut damaged) = (vec![], 0);
    warn(&bag.read(|record| {
        match (record.topic == topic).then(|| record.decode::<MagneticField>()) {
            Some(Ok(message)) => readings.push(message.magnetic_field.components().into()),
            Some(Err(_)) => damaged += 1,
            None => {}
        }
        anyhow::Ok(())
    })?);
    if damaged > 0 {
        tracing::warn!("{damaged} messages on {} are damaged, and are left out", topic.name);
    }
    let is_dead = readings.iter().all(|reading| *reading == Vector3::zeros());
    anyhow::ensure!(
        !is_dead,
        "{}: every field on {} is all zeros; check the driver",
        path.display(),
        topic.name
    );
    Ok(readings)
}

fn describe(fit: &IronFit, readings: usize) -> String {
    let kind = if fit.sweep == Sweep::Sphere {
        "A sphere"
    } else {
        "A level turn, which holds while the robot is level"
    };
    let ([before, after], offset) = (fit.spread.map(|share| 100.0 * share), fit.calibration.offset);
    let glitches =
        if fit.glitches > 0 { format!(", with {} glitches left out", fit.glitches) } else { String::new() };
    let mut text = format!(
        "{kind}: {readings} readings reach {:.0}% of the directions\n\
         The field's strength varies by {after:.2}% (raw: {before:.2}%){glitches}\n\
         corrected = matrix × (raw − offset)\noffset {:12.4e} {:12.4e} {:12.4e}\n",
        100.0 * fit.coverage,
        offset.x,
        offset.y,
        offset.z
    );
    for (name, row) in ["matrix", "", ""].into_iter().zip(fit.calibration.matrix.row_iter()) {
        text += &format!("{name:6} {:12.4} {:12.4} {:12.4}\n", row[0], row[1], row[2]);
    }
    text
}
