//! Pairs each frame's sightings with the objects that are being followed. Averaging takes out the
//! noise of range and bearing, and a misread id never lasts long enough to be confirmed.

use super::motion::Past;
use super::object::Object;
use super::reckoning::Reckoning;
use crate::ant::{Method, Settings};
use crate::geometry::{Pose, unit};
use crate::{Facing, Sighting};

/// An object is forgotten after this many frames in plain view but unseen: if unconfirmed, and if confirmed.
const UNCONFIRMED_MISSES: u32 = 6;
const CONFIRMED_MISSES: u32 = 30;
/// It has left the view after this many.
const OUT_OF_VIEW: u32 = 4;
/// It is forgotten this many metres after it was last seen, since its place has drifted by then.
const MEMORY: f64 = 3.0;
/// The locator has an object again for each so many metres that it stays in view.
const OFFER_EVERY: f64 = 0.7;
/// Bounds the work that a frame full of markers can cause.
const MAX_OBJECTS: usize = 200;

/// The camera's noise, as learnt from its own sightings.
#[derive(Debug, Clone, Copy)]
struct Noise {
    /// The variances of a range, as a share of it, and of a bearing.
    variances: [f64; 2],
}

impl Noise {
    const AT_FIRST: [f64; 2] = [0.08, 0.03];
    /// Frames share errors that their differences do not show, such as those of the calibration.
    const AT_BEST: [f64; 2] = [0.015, 0.004];
    /// Seconds by which a stamp may be off from frame to frame.
    const JITTER: f64 = 0.015;
    /// About so many sightings are remembered.
    const MEMORY: f64 = 25.0;

    fn learn(&mut self, innovation: [f64; 2], range: f64) {
        for (variance, error) in self.variances.iter_mut().zip(innovation) {
            *variance += ((error / range.max(0.5)).powi(2) - *variance) / Self::MEMORY;
        }
    }

    /// The standard deviations of the range and the bearing of an object at `range`.
    fn sigmas(&self, range: f64, on_wall: bool, turn_rate: f64) -> [f64; 2] {
        let [by_range, bearing] = [0, 1].map(|axis| self.variances[axis].sqrt().max(Self::AT_BEST[axis]));
        // A post's centre is only guessed from the faces that show.
        let metres = if on_wall { 0.004 } else { 0.025 };
        [
            (range * by_range.max(0.005 * range)).hypot(metres),
            bearing.hypot(metres / range.max(0.05)).hypot(Self::JITTER * turn_rate),
        ]
    }
}

/// One camera frame.
pub(super) struct Frame<'a> {
    pub sightings: &'a [Sighting],
    pub facings: &'a [Facing],
    pub taken: Past,
}

#[derive(Debug, Clone)]
pub(in crate::ant::robust) struct Objects {
    followed: Vec<Object>,
    /// The confirmed objects that the last frame caused to be forgotten.
    retired: Vec<Object>,
    noise: Noise,
    next_serial: u32,
    /// The metres driven and the radians turned at the last frame.
    last_frame: (f64, f64),
}

impl Default for Objects {
    fn default() -> Self {
        let noise = Noise { variances: Noise::AT_FIRST.map(|sigma| sigma * sigma) };
        Self { followed: vec![], retired: vec![], noise, next_serial: 0, last_frame: (0.0, 0.0) }
    }
}

impl Objects {
    /// No objects, but what has been learnt of the camera.
    pub(super) fn carried_over(&self) -> Self {
        Self { noise: self.noise, ..Self::default() }
    }

    pub fn all(&self) -> impl Iterator<Item = &Object> {
        self.followed.iter()
    }

    pub fn confirmed(&self) -> impl Iterator<Item = &Object> {
        self.all().filter(|object| object.is_confirmed())
    }

    pub fn take_retired(&mut self) -> Vec<Object> {
        std::mem::take(&mut self.retired)
    }

    pub(super) fn take_news(&mut self, odometer: f64) -> Vec<Object> {
        let is_news = |object: &&mut Object| {
            let has_left = object.misses >= OUT_OF_VIEW;
            match object.offered {
                _ if !object.is_confirmed() => false,
                None if object.on_wall => has_left || object.frames >= 5,
                None => has_left || object.variance < 0.08_f64.powi(2) || object.frames >= 15,
                Some((frames, at)) => {
                    object.frames >= frames + 5 && (has_left || odometer - at >= OFFER_EVERY)
                }
            }
        };
        let offered = self.followed.iter_mut().filter(is_news).map(|object| {
            object.offered = Some((object.frames, odometer));
            object.clone()
        });
        offered.collect()
    }

    /// Those that a locator has had, and that one which begins now should be told of.
    pub fn known(&self) -> impl Iterator<Item = &Object> {
        self.all().filter(|object| object.offered.is_some())
    }

    /// Lets every object be news again.
    pub fn offer_again(&mut self) {
        self.followed.iter_mut().for_each(|object| object.offered = None);
    }

    /// Forgets those that were last seen before the odometer read `since`.
    pub(super) fn forget_before(&mut self, since: f64) {
        self.followed.retain(|object| object.seen_at >= since);
    }

    pub(super) fn take_frame(&mut self, frame: &Frame, reckoning: &mut Reckoning, settings: &Settings) {
        let sightings = &frame.sightings[..frame.sightings.len().min(MAX_OBJECTS)];
        let (odometer, turned, turn_rate) = (reckoning.odometer, reckoning.turned, frame.taken.turn_rate);
        let (metres, radians) = (odometer - self.last_frame.0, turned - self.last_frame.1);
        self.last_frame = (odometer, turned);
        for object in &mut self.followed {
            object.drift(0.02_f64.powi(2) * metres + (0.015 * object.range).powi(2) * (metres + radians));
        }
        let mut pairs = self.associate(sightings, reckoning.eye(&frame.taken), reckoning, turn_rate);

        // The control of the benchmarks must learn nothing of its motion from objects.
        let steers = settings.method != Method::DeadReckoning;
        for &(object, sighting) in pairs.iter().filter(|_| steers) {
            let object = &self.followed[object];
            let sigmas = self.noise.sigmas(object.range, object.on_wall, turn_rate);
            reckoning.observe(object.serial, &sightings[sighting], &frame.taken, sigmas);
        }
        let eye = reckoning.eye(&frame.taken);
        for (index, seen) in sightings.iter().enumerate() {
            if self.followed.len() < MAX_OBJECTS && pairs.iter().all(|&(_, sighting)| sighting != index) {
                pairs.push((self.followed.len(), index));
                self.followed.push(Object::new(self.next_serial, seen, eye));
                self.next_serial = self.next_serial.wrapping_add(1);
            }
        }
        self.count_misses(eye, settings);
        for (object, sighting) in pairs {
            let (object, seen) = (&mut self.followed[object], &sightings[sighting]);
            if object.is_confirmed() && object.misses <= 1 && turn_rate.abs() < 0.3 {
                self.noise.learn(object.innovation(seen, eye), object.range);
            }
            let facing = frame.facings.iter().find(|facing| facing.sighting == sighting);
            // By the smoothed range, or sightings that fall short would count for more.
            object.update(seen, facing, eye, self.noise.sigmas(object.range, facing.is_some(), turn_rate));
            (object.seen_at, object.turned_at, object.misses) = (odometer, turned, 0);
            let is_sharp = |(_, variance): &(f64, f64)| *variance < 0.03_f64.powi(2) && object.frames >= 6;
            if let Some((angle, variance)) =
                object.facing().filter(is_sharp).filter(|_| steers && !object.gave_wall)
            {
                reckoning.observe_wall(angle, variance);
                object.gave_wall = true;
            }
        }
        let forgotten = self.followed.extract_if(.., |object| {
            let allowed = if object.is_confirmed() { CONFIRMED_MISSES } else { UNCONFIRMED_MISSES };
            object.misses > allowed || odometer - object.seen_at > MEMORY
        });
        self.retired = forgotten.filter(Object::is_confirmed).collect();
    }

    /// Each pair is of an object's index and its sighting's.
    fn associate(
        &self,
        sightings: &[Sighting],
        eye: Pose,
        reckoning: &Reckoning,
        turn_rate: f64,
    ) -> Vec<(usize, usize)> {
        let mut candidates = vec![];
        for (index, object) in self.followed.iter().enumerate() {
            for (sighting, seen) in sightings.iter().enumerate().filter(|(_, seen)| seen.id == object.id) {
                let (range, [along, across]) =
                    ((object.at - eye.position()).norm(), object.innovation(seen, eye));
                let [by_range, bearing] = self.noise.sigmas(range, object.on_wall, turn_rate);
                let slack = 0.12 + 0.2 * (reckoning.odometer - object.seen_at);
                // A delay that is not yet known, or turns that are miscounted, show in the bearing.
                let swing = 0.15 * turn_rate.abs() + (0.06 * (reckoning.turned - object.turned_at)).min(0.4);
                let gates = [3.5 * by_range + slack, (3.5 * bearing + swing) * range + slack];
                let youth = 1.0 + 0.5 / f64::from(object.frames);
                let distance = ((along / gates[0]).powi(2) + (across / gates[1]).powi(2)) / youth;
                // A stray's twin must not take sightings from the object that it strayed from.
                let newcomer = if object.is_confirmed() { 0.0 } else { 1.0 };
                candidates.extend((distance <= 1.0).then_some((distance + newcomer, index, sighting)));
            }
        }
        // The best fits are paired first, since neighbours may share an id.
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut pairs: Vec<(usize, usize)> = vec![];
        for (_, object, sighting) in candidates {
            if pairs.iter().all(|pair| pair.0 != object && pair.1 != sighting) {
                pairs.push((object, sighting));
            }
        }
        pairs
    }

    fn count_misses(&mut self, eye: Pose, settings: &Settings) {
        let (ahead, least_cosine) = (unit(eye.yaw), (0.4 * settings.field_of_view).cos());
        for object in &mut self.followed {
            let towards = object.at - eye.position();
            // From very near, a marker no longer fits in the frame.
            let in_plain_view = (0.55..0.9 * settings.sight).contains(&towards.norm())
                && towards.dot(&ahead) > least_cosine * towards.norm();
            // A few misses are counted anywhere, so that one that has left the view is known to have.
            object.misses +=
                u32::from(in_plain_view || !object.is_confirmed() || object.misses < OUT_OF_VIEW);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_averages_out_and_a_misread_id_is_never_confirmed() {
        let (mut objects, mut reckoning) = (Objects::default(), Reckoning::default());
        for frame in 0..100 {
            let id = if frame % 10 == 0 { 7 } else { 3 };
            let sightings = [Sighting::round(id, if frame % 2 == 0 { 1.8 } else { 2.2 }, 0.0, 0.125)];
            let frame = Frame { sightings: &sightings, facings: &[], taken: Past::default() };
            objects.take_frame(&frame, &mut reckoning, &Settings::default());
        }
        let [object] = objects.confirmed().collect::<Vec<_>>()[..] else { panic!("{objects:?}") };
        assert_eq!(object.id, 3);
        assert!((object.at.x - 2.0).abs() < 0.04);
    }
}
