//! The geometry of the two kinds of line sensor.

use serde::{Deserialize, Serialize};
use smart_default::SmartDefault;

use crate::geometry::Point;
use crate::setting::{self, BadSetting};

/// How a camera that looks down at the floor is mounted. It faces straight ahead.
#[derive(Debug, Clone, Copy, PartialEq, SmartDefault, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FloorMount {
    /// Metres ahead of the robot's centre. Default 0.
    pub x: f64,
    /// Metres above the floor. Default 0.22.
    #[default(0.22)]
    pub height: f64,
    /// How far below level it looks. Default 0.75 rad. An error here misplaces distant line most.
    #[default(0.75)]
    pub pitch: f64,
    /// Line that is farther ahead of the camera than this is ignored. Default 0.6 m.
    #[default(0.6)]
    pub range: f64,
}

impl FloorMount {
    /// Refuses settings that make no sense.
    pub fn check(&self) -> Result<(), BadSetting> {
        setting::within("x", self.x, -10.0, 10.0)?;
        setting::within("height", self.height, 0.005, 10.0)?;
        setting::within("pitch", self.pitch, 0.0, 1.6)?;
        setting::within("range", self.range, 0.02, 10.0)
    }

    /// A point of the floor in the robot's frame, in the optical frame: right, down and ahead.
    pub fn to_optical(&self, floor: Point) -> [f64; 3] {
        let ((sin, cos), ahead) = (self.pitch.sin_cos(), floor.x - self.x);
        [-floor.y, self.height * cos - ahead * sin, self.height * sin + ahead * cos]
    }

    /// Where the ray through `[right, down, 1]` meets the floor, unless it is above the horizon.
    pub fn to_floor(&self, right: f64, down: f64) -> Option<Point> {
        let (sin, cos) = self.pitch.sin_cos();
        let depth = self.height / (sin + down * cos);
        (depth > 0.0 && depth.is_finite())
            .then(|| Point::new(self.x + depth * (cos - down * sin), -depth * right))
    }
}

/// A row of reflectance sensors across the robot.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReflectanceArray {
    /// Metres ahead of the robot's centre.
    pub x: f64,
    /// Metres from one sensor to the next.
    pub spacing: f64,
    /// The width of the line, in metres.
    pub line_width: f64,
}

impl ReflectanceArray {
    /// Where a sensor is, when there are `count` from the right to the left.
    pub fn position(&self, index: f64, count: usize) -> Point {
        Point::new(self.x, (index - (count as f64 - 1.0) / 2.0) * self.spacing)
    }

    /// The middle of each dark run in `brightness` (0 dark, 1 light), from the right to the left.
    /// A run that is half as wide again as the line is left out: there, another line crosses.
    pub fn points(&self, brightness: &[f64]) -> Vec<Point> {
        let dark: Vec<usize> = (0..brightness.len()).filter(|&index| brightness[index] < 0.5).collect();
        let runs = dark.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run[run.len() - 1]));
        let narrow =
            runs.filter(|(first, last)| (last - first + 1) as f64 * self.spacing < 1.45 * self.line_width);
        narrow.map(|(first, last)| self.position((first + last) as f64 / 2.0, brightness.len())).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_camera_at_45_degrees_looks_at_a_point_as_far_ahead_as_it_is_high() {
        let mount = FloorMount { x: 0.1, height: 0.2, pitch: std::f64::consts::FRAC_PI_4, range: 1.0 };
        assert!((mount.to_floor(0.0, 0.0).unwrap() - Point::new(0.3, 0.0)).norm() < 1e-12);
        let [right, down, ahead] = mount.to_optical(Point::new(0.5, 0.1));
        assert!(right < 0.0 && down < 0.0);
        assert!((mount.to_floor(right / ahead, down / ahead).unwrap() - Point::new(0.5, 0.1)).norm() < 1e-12);
        assert_eq!(mount.to_floor(0.0, -1.5), None);
    }

    #[test]
    fn an_array_reports_the_line_but_not_a_crossing() {
        let array = ReflectanceArray { x: 0.1, spacing: 0.01, line_width: 0.02 };
        assert_eq!(array.points(&[0.0, 0.0, 0.0, 1.0, 0.1, 0.2]), [Point::new(0.1, 0.02)]);
    }
}
