//! A path, with what was noticed along it.

use crate::geometry::{Point, Polyline};

/// One point of a drive.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub at: Point,
    /// The compass heading of the frame's x axis there.
    pub north: Option<f64>,
    pub is_narrow: bool,
    /// Whether the camera was silent.
    pub is_blind: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Drive {
    pub path: Polyline,
    /// One for each point of the path.
    pub places: Vec<Place>,
}

impl Drive {
    pub fn new(places: Vec<Place>) -> Self {
        Self { path: Polyline::new(places.iter().map(|place| place.at).collect(), false), places }
    }

    pub fn place_at(&self, along: f64) -> &Place {
        &self.places[self.path.point_before(along)]
    }

    /// The mean of its norths, and their standard deviation.
    pub fn mean_north(&self) -> Option<(f64, f64)> {
        let norths: Vec<f64> = self.places.iter().filter_map(|place| place.north).collect();
        let count = norths.len() as f64;
        let mean = norths.iter().sum::<f64>() / count;
        (!norths.is_empty())
            .then(|| (mean, (norths.iter().map(|north| (north - mean).powi(2)).sum::<f64>() / count).sqrt()))
    }
}
