//! The `rufa` command: runs, benchmarks and inspects the navigation methods, with no ROS.

mod bench;
mod bug;
mod building;
mod carry;
mod completions;
mod forage;
#[cfg(feature = "vision")]
mod gazebo;
mod lap;
mod navigate;
mod output;
mod perception;
mod plan;
mod route;
mod rules;
mod warnings;
#[cfg(not(feature = "vision"))]
mod without_vision;

use std::process::ExitCode;

use clap::{CommandFactory as _, Parser, Subcommand};

use output::{Outcome, Output, RunOptions};
#[cfg(not(feature = "vision"))]
use without_vision as gazebo;

/// Navigation for cheap robots, with no lidar and no metric map.
#[derive(Parser)]
#[command(
    version,
    after_help = "Each method has a built-in example:
  rufa forage --report run.html                 a scout finds food, and a forager follows its route
  rufa forage --profile building --no-compass   a route is taught in an office, and repeated
  rufa navigate --block 7-13 --explain          a detour round a closed road
  rufa race --report race.html                  a painted lap is learnt, then raced
  rufa bug --report run.html                    round obstacles by touch
  rufa carry --from 3,3 --to 9,12               across a chequered floor

Exit status: 0 done, 1 the mission failed, 2 bad input."
)]
struct Arguments {
    /// Print one JSON object in place of text for people.
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Let a scout make a route, and foragers drive it.
    Forage(forage::Forage),
    /// List, edit and explain routes, or export them for Nav2.
    #[command(subcommand)]
    Route(route::RouteCommand),
    /// List and edit named places.
    #[command(subcommand)]
    Place(route::PlaceCommand),
    #[command(flatten)]
    Perception(perception::Perception),
    /// Reach a goal with a bumper and one sonar.
    Bug(bug::Bug),
    /// Carry loads over a chequered floor.
    Carry(carry::Carry),
    /// Plan the fastest line round a track or a recorded lap.
    Lap(lap::Arguments),
    /// Simulate a robot that learns a painted lap and then races it.
    Race(lap::race::Arguments),
    /// Find shortest paths on a Moving AI map or a map_server map.
    Plan(plan::Arguments),
    /// Write a world, with its markers and a robot, for Gazebo Harmonic.
    Gazebo(gazebo::Gazebo),
    /// Drive a route over a map of landmarks and roads, by fuzzy rules.
    Navigate(navigate::Navigate),
    /// Print and check the rules that `navigate` follows.
    #[command(subcommand)]
    Rules(rules::Rules),
    /// Measure a method over many worlds.
    #[command(subcommand)]
    Bench(bench::Bench),
    /// Print the script that lets a shell complete rufa's commands and flags.
    Completions(completions::Completions),
}

fn main() -> ExitCode {
    let Arguments { json, command } = Arguments::parse();
    warnings::show();
    let output = Output { json };
    let run = || match command {
        Command::Forage(forage) => forage.run(&output),
        Command::Route(route) => route.run(&output),
        Command::Place(place) => place.run(&output),
        Command::Perception(command) => command.run(&output),
        Command::Bug(bug) => bug.run(&output),
        Command::Carry(carry) => carry.run(&output),
        Command::Lap(arguments) => lap::run(&arguments, &output),
        Command::Race(arguments) => lap::race::run(&arguments, &output),
        Command::Plan(arguments) => plan::run(&arguments, &output),
        Command::Gazebo(gazebo) => gazebo.run(&output),
        Command::Navigate(navigate) => navigate.run(&output),
        Command::Rules(rules) => rules.run(&output),
        Command::Bench(bench) => bench.run(&output),
        Command::Completions(completions) => completions.run(Arguments::command(), &output),
    };
    let records = RunOptions::asks_to_record(&Arguments::command().get_matches());
    let outcome = if records { rufa_sim::tape::recording(run) } else { run() };
    match outcome {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::MissionFailed) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
