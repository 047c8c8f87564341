//! What the simulator tells its user: progress, the verdict, and the files that it leaves.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use nav_lib::Status;
use rufa_files::write_atomically;
use rufa_sim::{Run, Scenario, Simulation, Verdict, report};

use super::Parameters;

const PROGRESS_EVERY: Duration = Duration::from_secs(3);

/// `ros2 launch` does not pass a node's exit status on, so scripts/launch asks for it in a file.
fn tell_launcher(word: &str) {
    if let Some(Err(error)) =
        std::env::var_os("RUFA_VERDICT_FILE").map(|path| write_atomically(path.as_ref(), word))
    {
        eprintln!("{error}");
    }
}

pub(super) fn mark_unfinished() {
    tell_launcher("unfinished");
}

pub(super) struct Outcome {
    picture: String,
    report: String,
    record: String,
    result: String,
    notes_shown: usize,
    lines_shown: Vec<String>,
    last_progress: Instant,
    concluded: bool,
}

impl Outcome {
    pub fn new(parameters: &Parameters) -> Self {
        Self {
            picture: parameters.picture.clone(),
            report: parameters.report.clone(),
            record: parameters.record.clone(),
            result: parameters.result.clone(),
            notes_shown: 0,
            lines_shown: vec![],
            last_progress: Instant::now(),
            concluded: false,
        }
    }

    pub fn show_progress(&mut self, simulation: &Simulation, statuses: &[Status]) {
        for note in simulation.notes().iter().skip(self.notes_shown) {
            tracing::info!("{:6.1} s  {}", note.time, note.text);
        }
        self.notes_shown = simulation.notes().len();
        if self.last_progress.elapsed() >= PROGRESS_EVERY {
            self.last_progress = Instant::now();
            let line = |(robot, status): (&rufa_sim::Robot, &Status)| {
                format!("{} at ({:.1}, {:.1}): {status}", robot.role, robot.pose().x, robot.pose().y)
            };
            let lines: Vec<String> = simulation.robots.iter().zip(statuses).take(4).map(line).collect();
            // A robot that waits for its user must not scroll the terminal.
            if lines != self.lines_shown {
                lines.iter().for_each(|line| tracing::info!("{:6.1} s  {line}", simulation.time()));
                self.lines_shown = lines;
            }
        }
    }

    pub fn conclude(&mut self, run: &Run) -> Result<()> {
        self.concluded = true;
        tracing::info!("{}: {}", if run.success { "SUCCESS" } else { "FAILURE" }, run.reason);
        self.write_files(run)?;
        tell_launcher(if run.success { "success" } else { "failure" });
        Ok(())
    }

    /// A run that is interrupted still leaves its record.
    pub fn keep_unfinished(&self, scenario: &dyn Scenario) {
        if !self.concluded
            && let Err(error) = self.write_files(&scenario.finish(Verdict::failure("stopped before the end")))
        {
            tracing::error!("{error:#}");
        }
    }

    fn write_files(&self, run: &Run) -> Result<()> {
        let write = |what: &str, path: &str, contents: &dyn Fn() -> Result<String>| -> Result<()> {
            if !path.is_empty() {
                write_atomically(Path::new(path), contents()?)?;
                tracing::info!("{what}: {}", std::path::absolute(path)?.display());
            }
            Ok(())
        };
        if !self.record.is_empty() {
            rufa_sim::recording::record(Path::new(&self.record), run)?;
            tracing::info!("bag: {}", std::path::absolute(&self.record)?.display());
        }
        write("picture", &self.picture, &|| Ok(report::picture(run)))?;
        write("replay", &self.report, &|| Ok(report::page("A run through ROS", run)))?;
        write("result", &self.result, &|| Ok(serde_json::to_string(run)?))
    }
}
