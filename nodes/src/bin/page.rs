//! Serves the page by which a phone teaches the robot and sends it to places.

fn main() -> std::process::ExitCode {
    rufa_nodes::ros::run::<rufa_nodes::page::Page>()
}
