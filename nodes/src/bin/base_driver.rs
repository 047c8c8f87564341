//! A Raspberry Pi robot's motors and sensors.

fn main() -> std::process::ExitCode {
    rufa_nodes::ros::HandOver("model_base_driver").if_given("base_driver", "board", "model");
    rufa_nodes::ros::run::<rufa_nodes::robot::BaseDriver>()
}
