//! Tells longitudes and latitudes from metres.

use nav_lib::geometry::{Point, bounds};

/// A site in degrees spans less than this, which is 11 km. In metres, no robot would fit in it.
const WIDEST: f64 = 0.1;

/// The cause and the remedy, if these points can only be degrees on the Earth.
pub(super) fn refuse(points: impl IntoIterator<Item = Point>) -> Result<(), String> {
    let (min, max) = bounds(points);
    let (span, farthest) = ((max - min).max(), min.coords.amax().max(max.coords.amax()));
    if span > 0.0 && span < WIDEST && (1.0..=180.0).contains(&farthest) {
        return Err(format!(
            "every point lies within {span:.1e} of ({:.4}, {:.4}), so these are degrees of longitude and latitude; \
             project them to metres, as in UTM",
            min.x, min.y
        ));
    }
    Ok(())
}
