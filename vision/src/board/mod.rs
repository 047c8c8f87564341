//! Markers at known places on one flat sheet. Together they give one pose, which is far steadier than any
//! one of theirs and outlasts a few being hidden.

mod file;

use std::collections::BTreeMap;

use nalgebra::{Isometry3, Point2, Point3, Vector2, Vector3};

use crate::pose::{Seen, both_tilts, rays, unit_corners};
use crate::{Camera, Marker, MarkerPose};

/// One marker's pose says where another should be to within this share of the way between them.
const NEAR_ENOUGH: f64 = 0.35;
/// The board's pose says so to within this share of the marker's side.
const ON_THE_BOARD: f64 = 0.25;
/// The pose is first guessed from each of this many markers, the largest in the frame.
const GUESSES: usize = 8;

/// A marker's place on a board, in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Square {
    /// From the board's centre: x to the right, and y up.
    pub centre: Vector2<f64>,
    /// Its side.
    pub size: f64,
}

/// A sheet of upright markers, each with an id of its own.
#[derive(Debug, Clone, PartialEq)]
pub struct Board {
    squares: BTreeMap<u32, Square>,
    /// The width and the height of what is printed.
    extent: Vector2<f64>,
    /// The black squares of a ChArUco board.
    chequers: Vec<Square>,
}

/// One of the board's markers in a frame. Lengths count in the board's width.
struct Member {
    id: u32,
    centre: Vector3<f64>,
    side: f64,
    rays: [Point2<f64>; 4],
    noise: f64,
}

impl Board {
    /// It is known by the lowest id of its markers.
    pub fn id(&self) -> u32 {
        self.squares.keys().next().copied().unwrap_or_default()
    }

    /// Its markers, by id.
    pub fn squares(&self) -> &BTreeMap<u32, Square> {
        &self.squares
    }

    /// The plain black squares between them, if it is a ChArUco board.
    pub fn chequers(&self) -> &[Square] {
        &self.chequers
    }

    /// Its width and height, in metres.
    pub fn extent(&self) -> [f64; 2] {
        self.extent.into()
    }

    /// The board as one large marker, and the ids that bear it out. A marker that has one of its ids, but is
    /// somewhere else, is left out.
    pub(crate) fn locate(&self, markers: &[Marker], camera: &Camera) -> Option<(Marker, Vec<u32>)> {
        let width = self.extent.x;
        let member = |marker: &Marker| {
            let Square { centre, size } = self.squares.get(&marker.id)?;
            let (rays, noise) = (rays(&marker.corners, camera)?, marker.corner_noise / camera.focal_length());
            Some(Member { id: marker.id, centre: centre.push(0.0) / width, side: size / width, rays, noise })
        };
        let mut members: Vec<Member> = markers.iter().filter_map(member).collect();
        members.sort_by(|a, b| b.apparent_size().total_cmp(&a.apparent_size()));
        let guesses = members.iter().take(GUESSES).filter_map(|guide| {
            let starts = guide.board_poses()?;
            let agrees = |other: &&Member| {
                let apart = (other.centre - guide.centre).norm() + other.side;
                starts.iter().any(|pose| other.distance_from_its_place(pose) < NEAR_ENOUGH * apart)
            };
            Some((starts, members.iter().filter(agrees).collect::<Vec<_>>()))
        });
        let (starts, mut agreed) = guesses.rev().max_by_key(|(_, agreed)| agreed.len())?;
        let pose = loop {
            let seen: Vec<Seen> = agreed.iter().flat_map(|member| member.corners()).collect();
            let noise = agreed.iter().map(|member| member.noise).sum::<f64>() / agreed.len() as f64;
            let found = MarkerPose::fitted(starts, &seen, width, noise)?;
            let mut pose = found.pose;
            pose.translation.vector /= width;
            let astray = agreed.iter().map(|member| member.distance_from_its_place(&pose) / member.side);
            match astray.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))? {
                (worst, sides) if sides > ON_THE_BOARD && agreed.len() > 1 => agreed.remove(worst),
                _ => break found,
            };
        };
        let outline = unit_corners().map(|corner| corner.component_mul(&self.extent.push(0.0)));
        let corners = outline.map(|corner| camera.project((pose.pose * Point3::from(corner)).coords));
        let corner_noise = agreed.first()?.noise * camera.focal_length();
        let mut ids: Vec<u32> = agreed.iter().map(|member| member.id).collect();
        ids.sort_unstable();
        Some((Marker { id: self.id(), corners, corner_noise, size: width, pose: Some(pose) }, ids))
    }
}

impl Member {
    fn apparent_size(&self) -> f64 {
        (self.rays[2] - self.rays[0]).perp(&(self.rays[3] - self.rays[1]))
    }

    fn corners(&self) -> impl Iterator<Item = Seen> {
        unit_corners().map(|corner| self.centre + corner * self.side).into_iter().zip(self.rays)
    }

    /// Where the board is, by this marker alone.
    fn board_poses(&self) -> Option<[Isometry3<f64>; 2]> {
        Some(both_tilts(&self.rays)?.map(|pose| {
            let centre = pose.translation.vector * self.side - pose.rotation * self.centre;
            Isometry3::from_parts(centre.into(), pose.rotation)
        }))
    }

    /// How far its farthest corner is, across the line of sight, from where a board at `pose` has it.
    fn distance_from_its_place(&self, pose: &Isometry3<f64>) -> f64 {
        let distance = |(corner, ray): Seen| {
            let at = pose * Point3::from(corner);
            (ray.coords * at.z - at.xy().coords).norm()
        };
        self.corners().map(distance).fold(0.0, f64::max)
    }
}
