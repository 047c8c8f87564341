//! What befalls a robot on its way.

use nav_lib::geometry::{Point, Pose, Vector, left_of, unit};
use nav_lib::random::{Random, uniform};

use super::outline::Rectangle;
use super::{Building, Kind, Taught};
use crate::{Simulation, Solid};

const BOX_SIDE: f64 = 0.4;
const SHUT_FOR: f64 = 20.0;
/// The corridor is shut when the robot is this many metres from the place.
const SHUT_AHEAD: f64 = 1.2;
const CARRIED_BACK: f64 = 2.5;

#[derive(Debug, Clone, Copy)]
pub(super) enum Mishap {
    Nothing,
    Box(Solid),
    Barrier {
        solid: Solid,
        shut_at: Option<f64>,
    },
    /// When the robot has come this many metres along the path.
    Carry(f64),
}

impl Mishap {
    pub fn of(kind: Kind, building: &Building, taught: &Taught, random: &mut Random) -> Self {
        let length = taught.length();
        let mut places = (0..1000).map(|_| taught.pose_at(length * uniform(random, 0.15, 0.85)));
        // A box in a doorway could not be passed.
        let is_in_corridor = |pose: &Pose| {
            let along = taught.along(pose.position());
            along > taught.along(building.doors[0]) + 1.5 && along < taught.along(building.doors[1]) - 1.5
        };
        let mishap = match kind {
            Kind::Box => places.find(is_in_corridor).map(|pose| {
                let Rectangle { min, max } =
                    Rectangle::spanning(pose.position(), pose.position()).grown(BOX_SIDE / 2.0);
                Self::Box(Solid::Box { min, max })
            }),
            Kind::Blocked => {
                let barrier = places.filter(is_in_corridor).find_map(|pose| barrier(building, pose));
                barrier.map(|solid| Self::Barrier { solid, shut_at: None })
            }
            Kind::Carried => Some(Self::Carry(uniform(random, 2.0 * CARRIED_BACK, length - 0.5))),
            _ => None,
        };
        mishap.unwrap_or(Self::Nothing)
    }

    /// What stands in the way, now or at some time.
    pub fn obstacle(&self) -> Option<Solid> {
        match *self {
            Self::Box(solid) | Self::Barrier { solid, .. } => Some(solid),
            Self::Nothing | Self::Carry(_) => None,
        }
    }

    pub fn unfold(&mut self, simulation: &mut Simulation, taught: &Taught) {
        let (time, at) = (simulation.time(), simulation.robots[0].pose().position());
        match self {
            Self::Box(solid) => simulation.arena.movable = vec![*solid],
            Self::Barrier { solid, shut_at: shut_at @ None } if solid.distance(at) < SHUT_AHEAD => {
                (*shut_at, simulation.arena.movable) = (Some(time), vec![*solid]);
                simulation.note("the corridor is shut");
            }
            Self::Barrier { shut_at: Some(then), .. } if time - *then >= SHUT_FOR => {
                simulation
                    .arena
                    .movable
                    .pop()
                    .into_iter()
                    .for_each(|_| simulation.note("the corridor is open again"));
            }
            Self::Carry(along) if (taught.pose_at(*along).position() - at).norm() < 0.3 => {
                simulation.robots[0].carry_to(time, taught.pose_at(taught.along(at) - CARRIED_BACK));
                simulation.note(format!("the robot is carried back by {CARRIED_BACK} m"));
                *self = Self::Nothing;
            }
            _ => {}
        }
    }
}

/// A screen from wall to wall, if `pose` is in a plain stretch of corridor.
pub(super) fn barrier(building: &Building, pose: Pose) -> Option<Solid> {
    let (at, along) = (pose.position(), unit(pose.yaw).map(f64::round));
    let wall = |direction: Vector| -> Option<Point> {
        let hits = building.arena.obstacles_near(at, 1.2).filter_map(|solid| solid.ray(at, direction));
        hits.reduce(f64::min).filter(|&range| range < 1.2).map(|range| at + direction * range)
    };
    let left = left_of(along);
    let Rectangle { min, max } = Rectangle::spanning(wall(left)?, wall(-left)? + along * 0.05);
    (along.norm() == 1.0).then_some(Solid::Box { min, max })
}
