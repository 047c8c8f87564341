//! The wall follower in a simulated room, through fusion and the safety rules. It needs no ROS graph.

use nav_lib::Behaviour as _;
use rufa_sim::{Roam, Scenario as _, World};

fn main() {
    let mut room = Roam::new(&World::new([4.0, 3.0], [2.0, 1.5, 0.0]), 0);
    let mut follower = wall_follower::WallFollower::default();
    while !follower.status().is_over() && rufa_sim::tick(&mut room, &mut [&mut follower]).is_none() {}

    let robot = &room.simulation().robots[0];
    println!("{}: {:.1} m, with {} contacts", follower.status(), robot.distance(), robot.contacts());
}
