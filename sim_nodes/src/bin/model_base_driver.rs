//! `base_driver` with `board: model`: the same driver, on models of its devices. It keeps simulated
//! time, for the other nodes too.

use std::path::Path;

use anyhow::Result;
use r2r::Publisher;
use r2r::rosgraph_msgs::msg::Clock;
use rufa_device_models::ModelBoard;
use rufa_drivers::Board;
use rufa_drivers::wiring::Wiring;
use rufa_nodes::convert::stamp;
use rufa_nodes::robot::base_driver::{BaseDriver, Hardware, Parameters};
use rufa_nodes::ros::{self, Node, qos};
use rufa_sim::World;

struct Model(ModelBoard, Publisher<Clock>);

impl Hardware for Model {
    fn open(node: &mut Node, Parameters { model, .. }: &Parameters) -> Result<Self> {
        let world = match model.world.as_str() {
            "" => World::new([3.0, 3.0], [1.8, 1.5, 0.0]),
            path => World::read(Path::new(path))?,
        };
        let mut board = ModelBoard::new(&world, Wiring::default(), model.compass);
        (board.defects.mirrored_compass, board.defects.hard_iron[0]) =
            (model.mirrored_compass, model.hard_iron);
        Ok(Self(board, node.publisher("/clock", qos::RELIABLE)?))
    }

    fn board(&mut self) -> &mut dyn Board {
        &mut self.0
    }

    fn step(&mut self, is_enabled: bool) -> Result<Option<f64>> {
        let Self(board, clock) = self;
        board.enabled = is_enabled;
        board.step();
        clock.publish(&Clock { clock: stamp(board.simulation.time()) })?;
        Ok(Some(board.simulation.time()))
    }
}

fn main() -> std::process::ExitCode {
    ros::run::<BaseDriver<Model>>()
}
