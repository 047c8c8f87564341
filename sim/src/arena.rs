//! The ground truth of everything but the robots.

use nav_lib::geometry::{Point, Vector};

use crate::buckets::Buckets;
use crate::magnetism::IndoorField;
use crate::{CELL, Solid};

/// An object one cell across that carries a marker.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Post {
    /// Its marker's id.
    pub id: u32,
    /// Its centre.
    pub at: Point,
    /// False for a sign that robots drive under: it stops nothing and hides nothing.
    pub solid: bool,
}

impl Post {
    /// Half its width, in metres.
    pub const RADIUS: f64 = CELL / 2.0;

    /// Its body, if it has one.
    pub fn body(&self) -> Option<Solid> {
        self.solid.then_some(Solid::Disc { centre: self.at, radius: Self::RADIUS })
    }
}

/// Iron under the floor: it turns a compass by a Gaussian bump.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MagneticPatch {
    /// Its centre.
    pub at: Point,
    /// The bump's standard deviation, in metres.
    pub sigma: f64,
    /// The error at its centre, in radians.
    pub peak: f64,
}

/// What stands on the floor.
#[derive(Debug, Clone)]
pub struct Arena {
    solids: Vec<Solid>,
    posts: Vec<Post>,
    patches: Vec<MagneticPatch>,
    solid_index: Buckets,
    post_index: Buckets,
    patch_index: Buckets,
    boundary: Vec<Solid>,
    pub(crate) indoor_field: Option<IndoorField>,
    /// People and obstacles that come and go. They are not indexed, so keep them few.
    pub movable: Vec<Solid>,
}

impl Arena {
    /// An arena with no boundary.
    #[doc(hidden)]
    pub fn new(solids: Vec<Solid>, posts: Vec<Post>) -> Self {
        Self {
            solid_index: Buckets::new(&solids.iter().map(Solid::bounds).collect::<Vec<_>>()),
            post_index: index_discs(posts.iter().map(|post| (post.at, Post::RADIUS))),
            patch_index: Buckets::new(&[]),
            solids,
            posts,
            patches: vec![],
            boundary: vec![],
            indoor_field: None,
            movable: vec![],
        }
    }

    /// The same arena, walled from the origin to `size`.
    pub fn walled(mut self, size: Vector) -> Self {
        let corners = [Point::origin(), Point::new(size.x, 0.0), size.into(), Point::new(0.0, size.y)];
        self.boundary =
            (0..4).map(|side| Solid::Wall { start: corners[side], end: corners[(side + 1) % 4] }).collect();
        self
    }

    /// The same arena, with these disturbances of the compass.
    #[doc(hidden)]
    pub fn with_patches(mut self, patches: Vec<MagneticPatch>) -> Self {
        // Beyond five deviations, a bump is under four millionths of its peak.
        self.patch_index = index_discs(patches.iter().map(|patch| (patch.at, 5.0 * patch.sigma)));
        self.patches = patches;
        self
    }

    /// Every post.
    #[doc(hidden)]
    pub fn posts(&self) -> &[Post] {
        &self.posts
    }

    /// Every disturbance of the compass.
    #[doc(hidden)]
    pub fn patches(&self) -> &[MagneticPatch] {
        &self.patches
    }

    /// Takes away the posts for which `gone` holds.
    pub(crate) fn remove_posts(&mut self, gone: impl Fn(&Post) -> bool) {
        self.set_posts(self.posts.iter().filter(|post| !gone(post)).copied().collect());
    }

    /// Puts these posts in place of those that stand now.
    pub(crate) fn set_posts(&mut self, posts: Vec<Post>) {
        self.post_index = index_discs(posts.iter().map(|post| (post.at, Post::RADIUS)));
        self.posts = posts;
    }

    /// The boundary, the boxes and the walls: all that is solid, stays put and is not a post.
    #[doc(hidden)]
    pub fn fixtures(&self) -> impl Iterator<Item = Solid> {
        self.boundary.iter().chain(&self.solids).copied()
    }

    /// The posts whose centres are within `reach` of `point`.
    pub(crate) fn posts_near(&self, point: Point, reach: f64) -> impl Iterator<Item = &Post> {
        let posts = self.post_index.near(point, reach).map(|post| &self.posts[post]);
        posts.filter(move |post| (post.at - point).norm_squared() <= reach * reach)
    }

    /// All that is solid within `reach` of `point`, but for the posts.
    pub(crate) fn obstacles_near(&self, point: Point, reach: f64) -> impl Iterator<Item = Solid> {
        let indexed = self.solid_index.near(point, reach).map(|solid| &self.solids[solid]);
        indexed
            .chain(&self.boundary)
            .chain(&self.movable)
            .copied()
            .filter(move |solid| solid.distance(point) <= reach)
    }

    /// All that is solid within `reach` of `point`.
    pub(crate) fn solids_near(&self, point: Point, reach: f64) -> impl Iterator<Item = Solid> {
        let posts = self.posts_near(point, reach + Post::RADIUS).filter_map(Post::body);
        self.obstacles_near(point, reach).chain(posts)
    }

    /// The distance from `point` to the nearest solid, or `reach` if that is less.
    pub fn clearance(&self, point: Point, reach: f64) -> f64 {
        self.solids_near(point, reach).map(|solid| solid.distance(point)).fold(reach, f64::min)
    }

    /// How far a compass at `point` is turned, in radians.
    pub(crate) fn compass_error(&self, point: Point) -> f64 {
        let patches = self.patch_index.near(point, 0.0).map(|patch| &self.patches[patch]);
        patches
            .map(|patch| {
                patch.peak * (-(patch.at - point).norm_squared() / (2.0 * patch.sigma.powi(2))).exp()
            })
            .sum()
    }
}

fn index_discs(discs: impl Iterator<Item = (Point, f64)>) -> Buckets {
    Buckets::new(&discs.map(|(centre, radius)| Solid::Disc { centre, radius }.bounds()).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use nav_lib::random::{stream, uniform};

    use super::*;

    #[test]
    fn the_index_finds_what_a_full_search_finds() {
        let mut random = stream(1, 0);
        let mut anywhere = || Point::new(uniform(&mut random, -20.0, 20.0), uniform(&mut random, -5.0, 30.0));
        let posts: Vec<Post> = (0..300).map(|id| Post { id, at: anywhere(), solid: true }).collect();
        let arena = Arena::new(vec![], posts.clone());
        for _ in 0..200 {
            let point = anywhere() * 1.3;
            let expected: Vec<&Post> = posts.iter().filter(|post| (post.at - point).norm() <= 3.0).collect();
            assert_eq!(arena.posts_near(point, 3.0).collect::<Vec<_>>(), expected);
        }
    }
}
