//! The wall follower as a ROS 2 node, behind the same bridge as any other behaviour.

fn main() -> std::process::ExitCode {
    rufa_nodes::run_behaviour::<wall_follower::WallFollower>()
}
