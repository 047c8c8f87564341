//! What a tour says when it gives up.

use super::Tour;
use crate::ant::robust::network::Location;
use crate::{Failure, Status};

impl Tour {
    pub(super) fn place_name(&self) -> &str {
        &self.network.places[self.itinerary.place()].name
    }

    pub(super) fn on_the_way(&self, failed: Status) -> Status {
        let route = self.fix().map_or("", |(fix, _)| &self.network.strands[fix.location.strand].route);
        match failed.failure {
            Some(Failure::NotOnRoute) => not_on_route(),
            _ => failed.clone().because(format!(
                "on the way to `{}`, by `{route}`: {}",
                self.place_name(),
                failed.reason
            )),
        }
    }

    pub(super) fn no_way(&self, from: Location) -> Status {
        let strand = &self.network.strands[from.strand];
        let remedy = if strand.is_reversible {
            "teach a route that joins them, or name one place on both"
        } else {
            "teach the way back with `record_return`, or name one place on both"
        };
        Failure::NoWay.because(format!(
            "no taught way leads from the route `{}` to `{}`; {remedy}",
            strand.route,
            self.place_name()
        ))
    }

    pub(super) fn ambiguous(&self) -> Status {
        Failure::Unconfirmed.because(format!("this may be `{}`, but so may somewhere else; put up a marker that only it has, and teach it again", self.place_name()))
    }
}

pub(super) fn not_on_route() -> Status {
    Failure::NotOnRoute.because(
        "lost: nothing here is recognised; put the robot on a route, in sight of what it was taught by",
    )
}
