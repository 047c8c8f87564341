//! What a teacher is told of a route.

use std::fmt;

/// Why a stretch of a taught route may not be repeated well.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weakness {
    /// It is long, and has no marker beside it, nor scenery that is stored.
    NoMarker,
    /// The camera sent no frames, so it rests on the wheels alone.
    NoFrames,
    /// It is narrow, as a door is, and no marker is near.
    UnmarkedNarrows,
    /// It is the route's start or end, and no marker is near.
    UnmarkedEnd,
}

/// A part of a taught route that may not be repeated well. It prints with its remedy.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WeakStretch {
    /// Metres along the route.
    pub from: f64,
    /// Metres along the route.
    pub to: f64,
    /// What is wrong with it.
    pub weakness: Weakness,
}

impl fmt::Display for WeakStretch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { from, to, .. } = *self;
        match self.weakness {
            Weakness::NoMarker => {
                // As many as leave gaps of 5 m at most.
                let gaps = ((to - from) / 5.0).ceil().max(2.0);
                write!(out, "no marker from {from:.0} to {to:.0} m: put one up ")?;
                match gaps {
                    2.0 => write!(out, "at {:.0} m", (from + to) / 2.0),
                    _ => write!(out, "every {:.0} m there", (to - from) / gaps),
                }
            }
            Weakness::NoFrames => write!(
                out,
                "the camera sent no frames from {from:.1} to {to:.1} m, so markers there were missed: check it, and teach again"
            ),
            Weakness::UnmarkedNarrows => {
                write!(out, "the way is narrow at {from:.0} m, with no marker near: put one up beside it")
            }
            Weakness::UnmarkedEnd if from == 0.0 => {
                write!(out, "no marker near the start: put one up where the robot faces it there")
            }
            Weakness::UnmarkedEnd => {
                write!(out, "no marker near the end, so arrivals cannot be confirmed: put one up behind it")
            }
        }
    }
}
