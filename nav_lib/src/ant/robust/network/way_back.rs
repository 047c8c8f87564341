//! Where a robot may turn round, from a route's way out to its way back. The two share no view, so they
//! are matched by their shapes.

use super::overlap::Link;
use super::strand::{Location, Strand};
use crate::geometry::{Correspondence, rigid_fit};

/// Metres between the links, and how far off a robot may be after one.
const EVERY: f64 = 2.0;
const SIGMA: f64 = 0.3;
/// The shape is compared over so many steps of so many metres to either side; and is slid by so many of so many.
const WINDOW_STEPS: i32 = 6;
const WINDOW_STEP: f64 = 1.0;
const SLIDE_STEPS: i32 = 6;
const SLIDE_STEP: f64 = 0.25;
/// A straight stretch fits anywhere, so each metre of sliding counts as this much misfit.
const SLIDING: f64 = 0.04;
/// The two have one shape where they are within this many metres, as a root mean square.
const SAME_SHAPE: f64 = 0.3;
/// They are one way if this share of them has.
const SAME_WAY: f64 = 0.8;

/// The strand before `back` is its way out. Their ends are one by the teacher's word, whatever lies between.
pub(super) fn turns_round(back: usize, strands: &[Strand]) -> Vec<Link> {
    let (out, home) = (strands[back - 1].path(), strands[back].path());
    let (steps, scale) =
        ((home.length() / EVERY).ceil().max(1.0) as u32, out.length() / home.length().max(1e-9));
    let link = |step: u32| {
        let along = home.length() * f64::from(step) / f64::from(steps);
        let fit = |slide: i32| {
            let slide = if step.is_multiple_of(steps) { 0.0 } else { f64::from(slide) * SLIDE_STEP };
            let opposite = move |along: f64| (out.length() - along * scale + slide).clamp(0.0, out.length());
            let nearby = (-WINDOW_STEPS..=WINDOW_STEPS)
                .map(|offset| (along + f64::from(offset) * WINDOW_STEP).clamp(0.0, home.length()));
            let pair = |along| Correspondence {
                from: home.at(along),
                to: out.at(opposite(along)),
                variance: 1.0,
                turn: None,
            };
            let pairs: Vec<Correspondence> = nearby.map(pair).collect();
            let frame = rigid_fit(pairs.iter().copied());
            let squares: f64 =
                pairs.iter().map(|pair| (frame.to_world(pair.from) - pair.to).norm_squared()).sum();
            let misfit = (squares / pairs.len() as f64).sqrt() + SLIDING * slide.abs();
            let ends =
                [Location { strand: back, along }, Location { strand: back - 1, along: opposite(along) }];
            (misfit, Link { ends, frame: (misfit < SAME_SHAPE).then_some(frame), sigma: SIGMA })
        };
        (-SLIDE_STEPS..=SLIDE_STEPS).map(fit).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, link)| link)
    };
    let links: Vec<Link> = (0..=steps).filter_map(link).collect();
    let is_same_way =
        links.iter().filter(|link| link.frame.is_some()).count() as f64 >= SAME_WAY * links.len() as f64;
    let is_kept =
        |(step, link): &(u32, Link)| step.is_multiple_of(steps) || (is_same_way && link.frame.is_some());
    (0..).zip(links).filter(is_kept).map(|(_, link)| link).collect()
}
