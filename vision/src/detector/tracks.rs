//! Where the markers of the last frames will be in the next.

use nalgebra::Vector2;

use super::quad::Quad;
use super::{Detection, EDGE, Found};

/// The whole frame is searched after this many seconds: every fourth frame of 30 a second.
const SEARCH_PERIOD: f64 = 0.12;
/// And always if frames are this far apart, since much can come into view between them.
const LONGEST_STEP: f64 = 0.06;

#[derive(Default)]
pub(super) struct Tracks {
    tracks: Vec<Track>,
    arrivals: Vec<Quad>,
    /// The markers' mean, which is mostly the camera's own motion.
    velocity: Vector2<f64>,
    size: [usize; 2],
    time: f64,
    last_whole_search: f64,
}

struct Track {
    id: u32,
    quad: Quad,
    /// Pixels a second.
    velocity: Vector2<f64>,
}

/// Where to look in a frame.
pub(super) struct Expected {
    pub markers: Vec<(u32, Quad)>,
    pub arrivals: Vec<Quad>,
}

impl Tracks {
    /// None if it is time to search afresh.
    pub fn expected(&self, size: [usize; 2], time: f64) -> Option<Expected> {
        let step = time - self.time;
        let is_next = size == self.size && step > 0.0 && step < LONGEST_STEP;
        (is_next && time - self.last_whole_search < SEARCH_PERIOD).then(|| {
            let moved = self.tracks.iter().map(|track| (track.id, track.quad.shifted(track.velocity * step)));
            let (markers, leaving): (Vec<_>, Vec<_>) =
                moved.partition(|(_, quad)| quad.is_within(size, EDGE));
            let arrivals = self.arrivals.iter().map(|quad| quad.shifted(self.velocity * step));
            Expected {
                markers,
                arrivals: arrivals.chain(leaving.into_iter().map(|(_, quad)| quad)).collect(),
            }
        })
    }

    /// Takes what was found in a frame, by a search of all of it if `is_fresh`.
    pub fn update(&mut self, found: &Found, size: [usize; 2], time: f64, is_fresh: bool) {
        let step = time - self.time;
        let velocity = |found: &Detection| {
            let first = self.tracks.partition_point(|track| track.id < found.id);
            let twins = self.tracks[first..].iter().take_while(|track| track.id == found.id && step > 0.0);
            let shifts = twins.map(|track| Quad(found.corners).centre() - track.quad.centre());
            // One that has gone farther than its own size has jumped, or is another.
            let shifts = shifts.filter(|shift| shift.norm_squared() < Quad(found.corners).area());
            Some(shifts.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()))? / step)
        };
        let velocities: Vec<_> = found.markers.iter().map(velocity).collect();
        self.velocity = velocities.iter().flatten().sum::<Vector2<f64>>()
            / velocities.iter().flatten().count().max(1) as f64;
        let track = |(found, velocity): (&Detection, Option<_>)| Track {
            id: found.id,
            quad: Quad(found.corners),
            velocity: velocity.unwrap_or(self.velocity),
        };
        self.tracks = found.markers.iter().zip(velocities).map(track).collect();
        self.arrivals.clone_from(&found.arrivals);
        (self.size, self.time) = (size, time);
        if is_fresh {
            self.last_whole_search = time;
        }
    }
}
