//! A route as it is driven in one direction.

use std::sync::Arc;

use super::experience::Experience;
use super::id_shares::IdShares;
use crate::Sighting;
use crate::ant::Settings;
use crate::ant::route::{Frame, Keyframe, Mark, Scenery, Trail};
use crate::geometry::frames::{Map, PointIn};
use crate::geometry::{Polyline, Pose, Vector, unit};
use crate::scenery::Background;

/// A place in the teacher's frame. A plain `Point` is in the robot's own.
pub(super) type RoutePoint = PointIn<Map>;

/// How far a stored landmark is from where a follower finds it, as standard deviations: a post,
/// and a marker whose facing the teacher could measure.
const POST_SIGMA: f64 = 0.12;
const WALL_MARKER_SIGMA: f64 = 0.03;
/// The same for home or food that is only supposed to stand at an end.
const SUPPOSED_SIGMA: f64 = 0.35;
/// A marker that the teacher had its back to is supposed to be straight behind the start: this
/// many metres aside, as a standard deviation, and any of about this many away.
const BEHIND_START_SIGMA: f64 = 0.15;
const BEHIND_START_RANGE: f64 = 0.9;
/// A marker on a wall is surely read within this many metres, and at a slant of at most this cosine.
const SURE_RANGE: f64 = 2.6;
const SURE_COSINE: f64 = 0.29;
/// Every course of a network takes the robot to be anywhere on this many metres, so that their odds compare.
const NETWORK_EXTENT: f64 = 60.0;
const NO_MARKER: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// The teacher saw it.
    Stored,
    /// A post or a sign that may stand at an end.
    AtEnd,
    /// A marker that may be on the wall behind the start.
    BehindStart,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Landmark {
    pub id: u32,
    pub at: RoutePoint,
    pub facing: Option<f64>,
    pub along: f64,
    pub origin: Origin,
    /// The standard deviation of its place, and what is added to that in one direction.
    pub sigma: f64,
    pub stretch: Vector,
    /// From 0 to 1: how far earlier trips have borne it out.
    pub credit: f64,
}

impl Landmark {
    fn supposed(id: u32, path: &Polyline, along: f64) -> Self {
        let (at, stretch) = (path.at(along).into(), Vector::zeros());
        Self {
            id,
            at,
            facing: None,
            along,
            origin: Origin::AtEnd,
            sigma: SUPPOSED_SIGMA,
            stretch,
            credit: 1.0,
        }
    }

    pub fn is_stored(&self) -> bool {
        self.origin == Origin::Stored
    }

    /// Where it would be if it were the object at `seen`. Of one behind the start, only the direction is known.
    pub fn place_for(&self, seen: RoutePoint) -> RoutePoint {
        match self.origin {
            Origin::BehindStart => self.at + self.stretch.normalize() * (seen - self.at).norm(),
            _ => self.at,
        }
    }

    /// Whether its face is turned towards `eye` by more than this cosine.
    fn shows(&self, eye: RoutePoint, least_cosine: f64) -> bool {
        self.facing
            .is_none_or(|facing| unit(facing).dot(&(eye - self.at)) > least_cosine * (eye - self.at).norm())
    }
}

/// A landmark that the robot can hardly pass without seeing.
#[derive(Debug, Clone, Copy)]
pub(super) struct Checkpoint {
    /// How far along it should have been seen by.
    pub due: f64,
    pub at: RoutePoint,
}

/// Where one teacher's path gives way to another's, and the standard deviation of the step between them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Seam {
    pub along: f64,
    pub sigma: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Course {
    pub path: Polyline,
    /// The food or home at the end.
    pub goal: Landmark,
    /// In order along the path, both ends' included.
    pub landmarks: Vec<Landmark>,
    /// In the order in which they fall due.
    pub checkpoints: Vec<Checkpoint>,
    /// What the teacher saw where there were no markers, if it drove this way.
    pub scenery: Option<Arc<Scenery>>,
    /// How well those thumbnails fit one another.
    pub likeness: Background,
    /// False for dead reckoning, which has nothing to check its place by.
    pub has_landmarks: bool,
    /// Whether the teacher saw any marker, if only at an end.
    pub has_markers: bool,
    pub frame: Frame,
    /// The metres of path among which the robot may have been put down.
    pub extent: f64,
    pub is_two_way: bool,
    /// Whether it will be driven again, so that it is worth noting which landmarks are found.
    pub is_repeated: bool,
    /// In order along the path.
    pub seams: Vec<Seam>,
    reversed: bool,
    settings: Settings,
    ids: Arc<IdShares>,
}

impl Course {
    pub fn new(trail: &Trail, reversed: bool, settings: &Settings) -> Self {
        let (taught, scenery) = (trail.polyline(), trail.scenery.clone().filter(|_| !reversed));
        let (mut landmarks, [home, food]) = landmarks_of(trail, &taught);
        let (path, goal) = if reversed {
            landmarks.iter_mut().for_each(|landmark| landmark.along = taught.length() - landmark.along);
            (
                Polyline::new(trail.path.iter().rev().copied().collect(), false),
                Landmark { along: taught.length(), ..home },
            )
        } else {
            (taught, food)
        };
        let has_landmarks = !trail.landmarks.is_empty() || scenery.is_some();
        let course = Self::to_place(path, landmarks, scenery, trail.frame.clone(), settings);
        Self { goal, has_landmarks, reversed, extent: course.path.length(), ..course }
    }

    /// One that is part of a network. It ends at a spot, and not at a goal's marker.
    pub fn to_place(
        path: Polyline,
        mut landmarks: Vec<Landmark>,
        scenery: Option<Arc<Scenery>>,
        frame: Frame,
        settings: &Settings,
    ) -> Self {
        landmarks.sort_by(|a, b| a.along.total_cmp(&b.along));
        let ids = Arc::new(IdShares::of(landmarks.iter().map(|landmark| landmark.id)));

        let mut course = Self {
            goal: Landmark::supposed(NO_MARKER, &path, path.length()),
            path,
            has_markers: landmarks.iter().any(Landmark::is_stored),
            landmarks,
            checkpoints: vec![],
            likeness: scenery.as_ref().map_or(Background::of(&[]), |scenery| {
                Background::among(
                    &scenery.decoys().map(|decoy| &decoy.thumbnail).collect::<Vec<_>>(),
                    &scenery.grid,
                )
            }),
            scenery,
            has_landmarks: true,
            frame,
            extent: NETWORK_EXTENT,
            is_two_way: false,
            is_repeated: false,
            seams: vec![],
            reversed: false,
            settings: *settings,
            ids,
        };
        let plain =
            course.landmarks.iter().filter(|landmark| landmark.is_stored() && landmark.id > Sighting::FOOD);
        let checkpoint = |landmark: &Landmark| {
            Some(Checkpoint { due: course.last_in_view(landmark, 1.0)? + 0.6, at: landmark.at })
        };
        course.checkpoints = plain.filter_map(checkpoint).collect();
        course.checkpoints.sort_by(|a, b| a.due.total_cmp(&b.due));
        // The objects of one landmark are moved or hidden together, and so count as one.
        course.checkpoints.dedup_by(|later, earlier| later.due - earlier.due < 1.0);
        course
    }

    /// The same, for a robot that may be driven either way along it, or off it to another route.
    pub fn two_way(self) -> Self {
        Self { is_two_way: true, checkpoints: vec![], extent: NETWORK_EXTENT, ..self }
    }

    /// The same, in a building whose markers have these ids.
    pub fn with_ids(self, ids: Arc<IdShares>) -> Self {
        Self { ids, ..self }
    }

    /// The same, for a robot that drives it again and again.
    pub fn with_experience(mut self, experience: &Experience) -> Self {
        // Home and the food are never moved.
        let plain =
            self.landmarks.iter_mut().enumerate().filter(|(_, landmark)| landmark.id > Sighting::FOOD);
        plain.for_each(|(index, landmark)| landmark.credit = experience.credit(index));
        let is_expected = |at: RoutePoint| {
            self.landmarks.iter().any(|landmark| landmark.at.0 == at.0 && landmark.credit > 0.5)
        };
        self.checkpoints.retain(|checkpoint| is_expected(checkpoint.at));
        Self { is_repeated: true, ..self }
    }

    pub fn with_ids_of(self, other: &Self) -> Self {
        self.with_ids(other.ids.clone())
    }

    pub fn with_seams(self, seams: Vec<Seam>) -> Self {
        Self { seams, ..self }
    }

    /// The place on the path that is this many metres along it.
    pub fn at(&self, along: f64) -> RoutePoint {
        self.path.at(along).into()
    }

    pub fn end(&self) -> RoutePoint {
        self.path.end().into()
    }

    pub fn is_reversed(&self) -> bool {
        self.reversed
    }

    /// The indices of the landmarks within `span` of `along`. While the robot knows where it is,
    /// only these are searched, so a tick on a long route costs no more than one on a short route.
    pub fn landmarks_near(&self, along: f64, span: f64) -> impl Iterator<Item = (usize, &Landmark)> + Clone {
        let before = |limit: f64| self.landmarks.partition_point(|landmark| landmark.along < limit);
        (before(along - span)..before(along + span)).map(|index| (index, &self.landmarks[index]))
    }

    /// Likewise the keyframes.
    pub fn keyframes_near(&self, along: f64, span: f64) -> impl Iterator<Item = (usize, &Keyframe)> {
        let keyframes = self.scenery.as_ref().map_or(&[][..], |scenery| &scenery.keyframes);
        let before = |limit: f64| keyframes.partition_point(|keyframe| keyframe.along < limit);
        (before(along - span)..before(along + span)).map(|index| (index, &keyframes[index]))
    }

    /// Whether it is scenery that the robot goes by, hereabouts.
    pub fn is_scenic(&self, along: f64) -> bool {
        self.scenery.is_some() && (!self.has_markers || self.keyframes_near(along, 3.0).next().is_some())
    }

    /// The share of markers hereabouts that have this id.
    pub fn frequency(&self, id: u32) -> f64 {
        self.ids.share(id)
    }

    /// The stored landmarks that a look round would surely find, from `eye`, which is beside `along`.
    pub fn in_plain_view(&self, eye: RoutePoint, along: f64) -> impl Iterator<Item = &Landmark> {
        let reach = 0.7 * self.settings.sight.min(SURE_RANGE + 0.3);
        self.landmarks_near(along, reach).map(|(_, landmark)| landmark).filter(move |landmark| {
            landmark.is_stored()
                && (0.5..reach).contains(&(landmark.at - eye).norm())
                && landmark.shows(eye, 0.5)
                && self.is_straight(along, landmark.along)
        })
    }

    /// Whether the teacher would have seen a marker at `at`, which is near `along`.
    pub fn teacher_would_see(&self, at: RoutePoint, facing: Option<f64>, along: f64) -> bool {
        let along = self.path.project(at.0, along - 4.0..=along + 4.0);
        self.last_in_view(
            &Landmark { at, facing, along, ..self.goal },
            if self.reversed { -1.0 } else { 1.0 },
        )
        .is_some()
    }

    /// The compass heading of the route's x axis at `along`, and the standard deviation of the
    /// compass's error, if the teacher had a compass.
    pub fn north(&self, along: f64) -> Option<(f64, f64)> {
        let (waypoint, last) = (self.path.point_before(along), self.path.points.len() - 1);
        self.frame.north(if self.reversed { last - waypoint } else { waypoint })
    }

    /// How far along a robot last has `landmark` in view, if it has it for long enough to read it.
    /// It drives up the path if `direction` is 1, and down it if that is −1.
    fn last_in_view(&self, landmark: &Landmark, direction: f64) -> Option<f64> {
        let reach = if landmark.facing.is_some() {
            SURE_RANGE.min(self.settings.sight)
        } else {
            0.85 * self.settings.sight
        };
        let places = (0..(reach / 0.2) as u32).map(|step| landmark.along - direction * 0.2 * f64::from(step));
        let mut in_view =
            places.filter(|along| (0.0..=self.path.length()).contains(along)).filter(|&along| {
                let onwards = self.path.direction(along) * direction;
                let towards =
                    Pose::at(self.path.at(along), crate::geometry::angle_of(onwards)).to_local(landmark.at.0);
                (0.5..reach).contains(&towards.coords.norm())
                    && towards.y.abs() < towards.x * (0.45 * self.settings.field_of_view).min(1.4).tan()
                    && landmark.shows(self.at(along), SURE_COSINE)
                    && self.is_straight(along, landmark.along)
            });
        in_view.next().filter(|_| in_view.next().is_some())
    }

    /// Round a corner, a wall may be in the way.
    fn is_straight(&self, from: f64, to: f64) -> bool {
        (self.path.at(to) - self.path.at(from)).norm() >= 0.93 * (to - from).abs()
    }
}

/// All the trail's landmarks and those that are only supposed; and again, home and food.
fn landmarks_of(trail: &Trail, path: &Polyline) -> (Vec<Landmark>, [Landmark; 2]) {
    let stored = |mark: &Mark| {
        let legs = path.along(mark.waypoint.saturating_sub(1))
            ..=path.along((mark.waypoint + 1).min(trail.path.len() - 1));
        let along = path.project(mark.at, legs);
        let sigma = match mark.facing {
            Some(_) => WALL_MARKER_SIGMA.hypot(0.015 * (path.at(along) - mark.at).norm()),
            None => POST_SIGMA,
        };
        Landmark {
            id: mark.id,
            at: mark.at.into(),
            facing: mark.facing,
            along,
            origin: Origin::Stored,
            sigma,
            stretch: Vector::zeros(),
            credit: 1.0,
        }
    };
    let supposed = |id, along: f64| Landmark::supposed(id, path, along);
    let mut landmarks: Vec<Landmark> = trail.landmarks.iter().map(stored).collect();
    let is_home = |landmark: &Landmark| {
        landmark.id == Sighting::HOME && landmark.along < 1.0 && landmark.at.0.coords.norm() < 1.5
    };
    // A teacher that sets off from under the home sign, or with its back to it, never sees it.
    let seen_home =
        landmarks.iter().position(is_home).map(|index| Landmark { along: 0.0, ..landmarks.remove(index) });
    let home = seen_home.unwrap_or(supposed(Sighting::HOME, 0.0));
    let stretch = -path.direction(0.3) * BEHIND_START_RANGE;
    let behind = Landmark { stretch, origin: Origin::BehindStart, sigma: BEHIND_START_SIGMA, ..home };
    let seen_food = trail.goal.as_ref().map(|goal| Landmark { along: path.length(), ..stored(goal) });
    let food = seen_food.unwrap_or(supposed(Sighting::FOOD, path.length()));
    landmarks.extend([home, food].into_iter().chain(seen_home.is_none().then_some(behind)));
    (landmarks, [home, food])
}
