//! How every command reports: text or JSON, the report file, and the exit status.

use std::io::{ErrorKind, Write as _};
use std::path::PathBuf;

use anyhow::Result;
use rufa_sim::Run;
use serde::Serialize;

/// How a command with sound input ended. Bad input is an error instead.
pub enum Outcome {
    Done,
    MissionFailed,
}

/// The flags that every simulated run takes.
#[derive(clap::Args)]
pub struct RunOptions {
    /// The source of all noise and every random choice.
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub seed: u64,
    /// Write a page that replays the run; or a picture of it, if the name ends in .svg.
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Record the run as a rosbag2 bag in this folder; or in one file, if the name ends in .mcap.
    #[arg(long, value_name = "BAG")]
    pub record: Option<PathBuf>,
}

impl RunOptions {
    /// Whether the command, however deep its subcommands go, was given `--record`.
    pub fn asks_to_record(matches: &clap::ArgMatches) -> bool {
        matches.try_contains_id("record").unwrap_or(false)
            || matches.subcommand().is_some_and(|(_, inner)| Self::asks_to_record(inner))
    }
}

pub struct Output {
    pub json: bool,
}

impl Output {
    /// Prints `value` with `--json`, and otherwise `text`.
    pub fn print(&self, value: &impl Serialize, text: &str) -> Result<Outcome> {
        let text = if self.json { &serde_json::to_string(value)? } else { text.trim_end() };
        match writeln!(std::io::stdout().lock(), "{text}") {
            // A reader such as `head` may stop early.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(Outcome::Done),
        }
    }

    /// Prints a run and writes its report. The fields of `extra` join the run's in the JSON, and
    /// `details` follows the summary for people.
    pub fn print_run(
        &self,
        title: &str,
        run: &Run,
        options: &RunOptions,
        extra: impl Serialize,
        details: &str,
    ) -> Result<Outcome> {
        #[derive(Serialize)]
        struct Both<'a, T> {
            #[serde(flatten)]
            run: &'a Run,
            #[serde(flatten)]
            extra: T,
        }

        let mut lines = vec![format!("{}: {}", if run.success { "Success" } else { "Failure" }, run.reason)];
        lines.extend(run.robots.iter().map(|robot| {
            let seconds =
                robot.track.last().zip(robot.track.first()).map_or(0.0, |(last, first)| last[0] - first[0]);
            format!("{}: {:.1} m in {seconds:.1} s; contacts: {}", robot.role, robot.distance, robot.contacts)
        }));
        lines.extend(details.lines().map(String::from));
        if let Some(path) = &options.report {
            rufa_sim::report::write(path, title, run)?;
            lines.push(format!("Report: {}", path.display()));
        }
        if let Some(path) = &options.record {
            rufa_sim::recording::record(path, run)?;
            lines.push(format!("Bag: {}", path.display()));
        }
        self.print(&Both { run, extra }, &lines.join("\n"))?;
        Ok(if run.success { Outcome::Done } else { Outcome::MissionFailed })
    }
}
