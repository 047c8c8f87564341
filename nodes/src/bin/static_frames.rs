//! Publishes a URDF and its fixed joints.

fn main() -> std::process::ExitCode {
    rufa_nodes::ros::run::<rufa_nodes::robot::StaticFrames>()
}
