//! A grid that finds what is near a point, so that a tick's cost does not grow with the world.

use nav_lib::geometry::{self, Point, Vector};

#[derive(Debug, Clone)]
pub(crate) struct Buckets {
    origin: Point,
    side: f64,
    columns: usize,
    rows: usize,
    /// For each bucket, the items whose bounds overlap it.
    items: Vec<Vec<u32>>,
}

impl Buckets {
    /// Indexes items by their bounding boxes.
    pub fn new(bounds: &[(Point, Point)]) -> Self {
        let (origin, corner) = geometry::bounds(bounds.iter().flat_map(|&(min, max)| [min, max]));
        let (size, count) = (corner - origin, bounds.len().max(1) as f64);
        // About one item a bucket, and no bucket so small that large items fill thousands of them.
        let mean_width = bounds.iter().map(|(min, max)| (max - min).norm_squared()).sum::<f64>() / count;
        let side =
            (size.x * size.y / count).sqrt().max(size.max() / count).max(mean_width.sqrt() / 4.0).max(0.1);
        let (columns, rows) = ((size.x / side) as usize + 1, (size.y / side) as usize + 1);

        let mut buckets = Self { origin, side, columns, rows, items: vec![vec![]; columns * rows] };
        for (item, &(min, max)) in bounds.iter().enumerate() {
            for bucket in buckets.covering(min, max) {
                buckets.items[bucket].push(item as u32);
            }
        }
        buckets
    }

    /// In ascending order, every item within `reach` of `point`, and perhaps some beyond.
    pub fn near(&self, point: Point, reach: f64) -> impl Iterator<Item = usize> + use<> {
        let buckets = self.covering(point - Vector::repeat(reach), point + Vector::repeat(reach));
        let mut found: Vec<u32> = buckets.flat_map(|bucket| &self.items[bucket]).copied().collect();
        found.sort_unstable();
        found.dedup();
        found.into_iter().map(|item| item as usize)
    }

    fn covering(&self, min: Point, max: Point) -> impl Iterator<Item = usize> + use<> {
        let cell = |point: Point| {
            let offset = (point - self.origin) / self.side;
            ((offset.x as usize).min(self.columns - 1), (offset.y as usize).min(self.rows - 1))
        };
        let ((left, bottom), (right, top), columns) = (cell(min), cell(max), self.columns);
        (bottom..=top).flat_map(move |row| (left..=right).map(move |column| row * columns + column))
    }
}
