//! The cart's elliptical body, and where its floor sensor may sit.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::geometry::{Point, Pose, Vector};
use crate::setting::{self, BadSetting};

/// In a turn, the sensor must miss every corner by this many tiles. At 1.5 it does so by 0.086.
const CORNER_ROOM: f64 = 0.08;
/// On a straight, it must keep this many tiles from the seams beside it.
const SEAM_ROOM: f64 = 0.25;

/// A cart that is the same at both ends. Its sizes are in tiles.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cart {
    /// From end to end. Default 4.
    #[default(4.0)]
    pub length: f64,
    /// From side to side. Default 3.2.
    #[default(3.2)]
    pub width: f64,
    /// The room that routes leave between the body and equipment. Default 0.5. Keep it above
    /// the cart's wandering from its seam, which is up to a quarter of a tile.
    #[default(0.5)]
    pub margin: f64,
    /// How far left of the centre the floor sensor is. Default 1.5.
    #[default(1.5)]
    pub sensor_offset: f64,
}

impl Cart {
    /// Refuses sizes that make no sense, and a sensor whose code could not be relied on.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("length", self.length, 0.1, 50.0)?;
        setting::within("width", self.width, 0.1, self.length)?;
        setting::within("margin", self.margin, 0.0, 50.0)?;

        let offset = self.sensor_offset;
        setting::within("sensor_offset", offset, 0.0, 5.0)?;
        let mut corners = (1..=5).flat_map(|x| (1..=x).map(move |y| f64::from(x).hypot(y.into())));
        let fault = if offset < 1.0 {
            "within one tile of the centre, a turn gives a short code that cannot be relied on"
        } else if (offset - offset.round()).abs() < SEAM_ROOM {
            "this near to a whole number of tiles, the sensor runs along a seam"
        } else if corners.any(|corner| (offset - corner).abs() < CORNER_ROOM) {
            "here the sensor passes over a corner of four tiles in every turn"
        } else if offset < 1.5 {
            "nearer than 1.5 tiles, the middle tile of a turn is too brief to be read"
        } else {
            return Ok(());
        };
        setting::require("sensor_offset", offset, false, &format!("such as 1.5 or 2.5: {fault}"))
    }

    /// Where the floor sensor of a cart at `pose` is.
    pub fn sensor(&self, pose: Pose) -> Point {
        pose.to_world(Point::new(0.0, self.sensor_offset))
    }

    /// How far a point is from the body; 0 inside. It is given from the cart: x ahead, y left.
    pub fn distance(&self, point: Point) -> f64 {
        let (axes, point) = (Vector::new(self.length, self.width) / 2.0, point.coords.abs());
        if point.component_div(&axes).norm() <= 1.0 {
            return 0.0;
        }
        // The nearest point is axes² · point / (t + axes²), for the t that puts it on the outline.
        // From below, Newton's method rises to that t without overshooting.
        let (squares, scaled) = (axes.component_mul(&axes), axes.component_mul(&point));
        let mut t = (scaled - squares).max().max(0.0);
        for _ in 0..8 {
            let terms = scaled.component_div(&squares.add_scalar(t)).map(|term| term * term);
            t += (terms.sum() - 1.0) / (2.0 * terms.component_div(&squares.add_scalar(t)).sum());
        }
        (point - squares.component_mul(&point).component_div(&squares.add_scalar(t))).norm()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_that_cannot_work_is_refused_with_its_reason() {
        let check = |sensor_offset| Cart { sensor_offset, ..Cart::default() }.check();
        for (offset, reason) in [
            (0.5, "short code"),
            (1.0, "along a seam"),
            (1.3, "too brief"),
            (2_f64.sqrt(), "corner"),
            (2.0, "along a seam"),
            (2.27, "corner"),
            (f64::NAN, "from 0 to 5"),
        ] {
            assert!(check(offset).unwrap_err().to_string().contains(reason), "{offset}");
        }
        assert_eq!([1.5, 1.7, 2.5].map(check), [Ok(()), Ok(()), Ok(())]);
    }

    #[test]
    fn the_distance_is_that_to_the_nearest_point_of_the_outline() {
        let cart = Cart { length: 6.0, width: 1.0, ..Cart::default() };
        for point in [[4.0, 0.0], [0.0, -2.0], [-2.5, 0.5], [3.0, 0.2], [30.0, 40.0]].map(Point::from) {
            let outline = (0..62_832).map(|step| (f64::from(step) / 1e4).sin_cos());
            let distances = outline.map(|(sin, cos)| (Point::new(3.0 * cos, 0.5 * sin) - point).norm());
            assert!((cart.distance(point) - distances.fold(f64::INFINITY, f64::min)).abs() < 1e-6, "{point}");
        }
        assert_eq!(cart.distance(Point::new(2.0, 0.2)), 0.0);
    }
}
