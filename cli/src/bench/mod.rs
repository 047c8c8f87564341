//! `rufa bench`: the benchmarks that the manual quotes.

mod bug;
mod building;
mod building_limits;
mod carry;
mod contest;
mod corridor;
mod forage;
mod forage_faults;
mod forage_scale;
mod grid;
#[cfg(feature = "vision")]
mod markers;
mod navigate;
mod network_scale;
mod places;
mod planner_scale;
mod plot;
mod scenery;
mod scenery_cost;
mod scouts;
mod seeds;
mod sightings;
mod simulator;
mod table;

use anyhow::Result;

use crate::output::{Outcome, Output};
#[cfg(not(feature = "vision"))]
use crate::without_vision as markers;

#[derive(clap::Subcommand)]
#[command(after_help = "Examples:\n  rufa bench forage --runs 100\n  rufa bench faults --plot faults.svg")]
pub enum Bench {
    /// Scouts and foragers, beside the paper's tables.
    Forage(forage::ForageBench),
    /// Teach and repeat in offices: every kind of repeat, with a compass and without.
    Building(building::BuildingBench),
    /// Repeats in offices as markers thin out, doors narrow, steel grows and the camera lags.
    BuildingLimits(building_limits::LimitsBench),
    /// Trips between named places, over several routes that are taught in each office.
    Places(places::PlacesBench),
    /// How near to a dock a robot ends.
    Docks(places::DocksBench),
    /// Joining a thousand routes, and planning a goal over them.
    NetworkScale(network_scale::ScaleBench),
    /// Repeats by scenery alone as its bytes grow, beside QVPR's teach and repeat.
    Scenery(scenery::SceneryBench),
    /// What scenery costs a frame beside the marker detector, and on a route of 1 km. It needs OpenCV.
    SceneryCost,
    /// The offices' quick model of the camera, beside rendered frames. It needs OpenCV.
    Sightings(seeds::FewSeeds),
    /// The marker detector against OpenCV's: recall, range and speed.
    Markers(markers::Markers),
    /// The bumper-and-sonar navigator: its success, and its runs on one charge against three rivals.
    Bug(bug::Bug),
    /// The chequered-floor carrier, over eight-hour shifts.
    Carry(carry::Carry),
    /// Foragers' success as each fault of the field profile grows.
    Faults(forage_faults::FaultsBench),
    /// A scout's search of an office for the food.
    Scouts(seeds::FewSeeds),
    /// Twenty and a hundred foragers on one route.
    Colony(seeds::FewSeeds),
    /// A hundred laps of a taught loop.
    Patrol(seeds::FewSeeds),
    /// A tick's cost on a route, and on one ten times as long.
    RouteLength,
    /// How often the situational planner arrives on random maps with closed roads.
    Navigate(seeds::Seeds),
    /// The situational planner's tick, searches and memory on maps of up to 100,000 landmarks.
    PlannerScale,
    /// The simulator's speed, and how it scales with the number of landmarks.
    Simulator,
    /// The corridor search: its width, its turn cost, progress in place of a cut, and memory.
    Corridor,
    /// Moving AI queries, side by side with the pathfinding crate.
    Grid(grid::Arguments),
    /// Learning a painted lap and racing it, against plain line following.
    Contest(seeds::Seeds),
}

impl Bench {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        match self {
            Self::Forage(bench) => bench.run(output),
            Self::Building(bench) => bench.run(output),
            Self::BuildingLimits(bench) => bench.run(output),
            Self::Places(bench) => bench.run(output),
            Self::Docks(bench) => bench.run(output),
            Self::NetworkScale(bench) => bench.run(output),
            Self::Scenery(bench) => bench.run(output),
            Self::SceneryCost => scenery_cost::run(output),
            Self::Sightings(seeds) => sightings::run(seeds.into(), output),
            Self::Markers(bench) => bench.run(output),
            Self::Bug(bug) => bug.run(output),
            Self::Carry(carry) => carry.run(output),
            Self::Faults(bench) => bench.run(output),
            Self::Colony(seeds) => forage_scale::colony(seeds.into(), output),
            Self::Scouts(seeds) => scouts::run(seeds.into(), output),
            Self::Patrol(seeds) => forage_scale::patrols(seeds.into(), output),
            Self::RouteLength => forage_scale::route_length(output),
            Self::Navigate(seeds) => navigate::run(seeds, output),
            Self::PlannerScale => planner_scale::run(output),
            Self::Simulator => simulator::run(output),
            Self::Corridor => corridor::run(output),
            Self::Grid(arguments) => grid::run(&arguments, output),
            Self::Contest(seeds) => contest::run(seeds, output),
        }
    }
}
