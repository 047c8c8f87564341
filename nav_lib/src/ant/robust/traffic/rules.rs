//! Who goes, who stands and who makes way. Every robot applies the same rules to the same beacons, so
//! they agree with no exchange of messages. All distances are metres along the route.

use crate::ant::beacon::{Beacon, Stage};

/// A route takes one robot for this many metres, within these bounds. More would only queue.
const ROOM_EACH: f64 = 2.0;
const CAPACITY: [f64; 2] = [2.0, 16.0];
/// The gap to the robot in front.
const GAP: f64 = 1.2;
/// Of two that come this near to each other one makes way, and the other stops this short of it meanwhile.
const MEETING: f64 = 2.8;
const SHORT_OF: f64 = 1.8;
/// One that stands aside stays there until nothing is coming within this, and what came is this far past.
const CLEAR_AHEAD: f64 = 3.3;
const CLEAR_BEHIND: f64 = 0.8;
/// Where the route crosses itself, one stops for another that is this near in a straight line.
const CROSSING: f64 = 1.1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Duty {
    Go,
    Stand,
    MakeWay,
}

/// How far `other` is ahead of `own`.
pub(super) fn lead(own: &Beacon, other: &Beacon) -> f64 {
    if own.is_outbound { other.along - own.along } else { own.along - other.along }
}

/// Those nearest to home set out first, one at a time, until the route is full.
pub(super) fn may_set_out<'a>(
    own: &Beacon,
    mut peers: impl Iterator<Item = &'a Beacon> + Clone,
    length: f64,
) -> bool {
    let capacity = (length / ROOM_EACH).clamp(CAPACITY[0], CAPACITY[1]) as usize;
    // Beacons carry single precision.
    let turn = |beacon: &Beacon| (beacon.along as f32, beacon.call_sign);
    peers.clone().filter(|peer| peer.is_working()).count() < capacity
        && peers.all(|peer| match peer.stage {
            Stage::Waiting => turn(own) < turn(peer),
            Stage::Parked => true,
            _ => peer.along > if peer.is_outbound { GAP } else { CLEAR_AHEAD.min(0.6 * length) },
        })
}

/// The duty of a robot on the path towards one other.
pub(super) fn duty(own: &Beacon, other: &Beacon, length: f64) -> Duty {
    let (lead, is_oncoming) = (lead(own, other), own.is_outbound != other.is_outbound);
    let to_go = |beacon: &Beacon| if beacon.is_outbound { length - beacon.along } else { beacon.along };
    // The one that is nearer to its end makes way, so that the ends are cleared before they are filled.
    let yields = (to_go(own), own.call_sign) < (to_go(other), other.call_sign);
    let is_crossing = lead.abs() > GAP && (own.at - other.at).norm() < CROSSING;
    match other.stage {
        Stage::Waiting | Stage::Aside | Stage::Parked => Duty::Go,
        Stage::OnPath if is_oncoming && yields && (-0.3..MEETING).contains(&lead) => Duty::MakeWay,
        _ if is_oncoming && (-0.3..SHORT_OF).contains(&lead) => Duty::Stand,
        _ if !is_oncoming && !yields && lead < GAP => Duty::Stand,
        _ if is_crossing && other.is_moving && (other.call_sign < own.call_sign || !own.is_moving) => {
            Duty::Stand
        }
        _ => Duty::Go,
    }
}

/// Whether a robot that stands aside must stay there for one other.
pub(super) fn holds_back(own: &Beacon, other: &Beacon) -> bool {
    let near = if own.is_outbound == other.is_outbound { -GAP..GAP } else { -CLEAR_BEHIND..CLEAR_AHEAD };
    let is_near =
        near.contains(&lead(own, other)) || (other.is_moving && (own.at - other.at).norm() < CROSSING);
    match other.stage {
        Stage::Waiting | Stage::Parked => false,
        Stage::Aside => is_near && (other.ticket, other.call_sign) < (own.ticket, own.call_sign),
        Stage::OnPath | Stage::Leaving => is_near,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;

    fn robot(call_sign: u32, along: f64, is_outbound: bool) -> Beacon {
        let (stage, at) = (Stage::OnPath, Point::new(along, 0.0));
        Beacon { call_sign, stage, is_outbound, is_moving: true, food_is_gone: false, ticket: 0, along, at }
    }

    #[test]
    fn of_two_that_meet_just_one_makes_way_and_then_the_other_goes() {
        for along in (0..18).map(|step| 0.5 * f64::from(step)) {
            let pair = [robot(1, along, true), robot(2, along + 1.0, false)];
            let duties = [0, 1].map(|own| duty(&pair[own], &pair[1 - own], 10.0));
            let yielder = duties.iter().position(|&duty| duty == Duty::MakeWay).unwrap();
            assert_eq!(duties[1 - yielder], Duty::Stand);
            let aside = Beacon { stage: Stage::Aside, ..pair[yielder] };
            assert!(
                duty(&pair[1 - yielder], &aside, 10.0) == Duty::Go && holds_back(&aside, &pair[1 - yielder])
            );
        }
    }

    #[test]
    fn of_two_in_file_only_the_one_behind_stands() {
        for (behind, ahead) in
            [(robot(1, 2.0, true), robot(2, 2.5, true)), (robot(2, 2.0, false), robot(1, 2.0, false))]
        {
            assert_eq!([duty(&behind, &ahead, 10.0), duty(&ahead, &behind, 10.0)], [Duty::Stand, Duty::Go]);
        }
    }
}
