//! Between r2r's messages and nav_lib's types. Those that a replay needs too, such as `Senses`, are
//! converted once, in `rufa_bags::messages`.

mod status;
#[cfg(test)]
mod tests;

use std::time::Duration;

use nav_lib::Velocity;
use nav_lib::geometry::{Point, Pose};
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg as geometry;
use r2r::nav_msgs::msg::Path;
use r2r::sensor_msgs::msg::Image;
use r2r::std_msgs::msg::Header;

/// A type that has a message.
pub trait ToMessage<M> {
    /// This value as a message.
    fn to_message(&self) -> M;
}

/// A type that can be read from a message.
pub trait FromMessage<M> {
    /// The value that `message` stands for.
    fn from_message(message: &M) -> Self;
}

/// Seconds as a stamp.
pub fn stamp(seconds: f64) -> Time {
    let time = Duration::try_from_secs_f64(seconds).unwrap_or_default();
    Time { sec: time.as_secs().try_into().unwrap_or(i32::MAX), nanosec: time.subsec_nanos() }
}

/// A stamp as seconds.
pub fn seconds(stamp: &Time) -> f64 {
    f64::from(stamp.sec) + f64::from(stamp.nanosec) / 1e9
}

/// A header from seconds and a frame's name.
pub fn header(seconds: f64, frame: &str) -> Header {
    Header { stamp: stamp(seconds), frame_id: frame.into() }
}

/// The same stamp, to the nanosecond.
pub fn restamp(
    &rufa_bags::messages::Time { sec, nanosec }: &rufa_bags::messages::Time,
    frame: &str,
) -> Header {
    Header { stamp: Time { sec, nanosec }, frame_id: frame.into() }
}

/// A turn about the vertical.
pub fn quaternion(yaw: f64) -> geometry::Quaternion {
    geometry::Quaternion { x: 0.0, y: 0.0, z: (yaw / 2.0).sin(), w: (yaw / 2.0).cos() }
}

/// Where an orientation's x axis points, seen from above.
pub fn yaw(&geometry::Quaternion { x, y, z, w }: &geometry::Quaternion) -> f64 {
    (2.0 * (w * z + x * y)).atan2(w * w + x * x - y * y - z * z)
}

/// A line, each of whose poses faces along it.
pub fn path(header: Header, points: impl IntoIterator<Item = Point>) -> Path {
    let poses = nav_lib::geometry::poses_along(&Vec::from_iter(points));
    let stamped = |pose: &Pose| geometry::PoseStamped { header: header.clone(), pose: pose.to_message() };
    Path { poses: poses.iter().map(stamped).collect(), header }
}

/// The points of a painted line.
pub fn polygon(header: Header, points: &[Point]) -> geometry::PolygonStamped {
    geometry::PolygonStamped { header, polygon: geometry::Polygon { points: self::points(points) } }
}

/// Points on the floor.
pub fn points(points: &[Point]) -> Vec<geometry::Point32> {
    points.iter().map(|at| geometry::Point32 { x: at.x as f32, y: at.y as f32, z: 0.0 }).collect()
}

/// A frame whose rows are not padded.
pub fn image(header: Header, [width, height]: [usize; 2], encoding: &str, data: Vec<u8>) -> Image {
    let [step, width, height] = [data.len() / height.max(1), width, height].map(|count| count as u32);
    Image { header, width, height, encoding: encoding.into(), is_bigendian: 0, step, data }
}

impl ToMessage<geometry::Pose> for Pose {
    fn to_message(&self) -> geometry::Pose {
        geometry::Pose {
            position: geometry::Point { x: self.x, y: self.y, z: 0.0 },
            orientation: quaternion(self.yaw),
        }
    }
}

impl FromMessage<geometry::Pose> for Pose {
    fn from_message(pose: &geometry::Pose) -> Self {
        Self::new(pose.position.x, pose.position.y, yaw(&pose.orientation))
    }
}

impl ToMessage<geometry::Twist> for Velocity {
    fn to_message(&self) -> geometry::Twist {
        let mut twist = geometry::Twist::default();
        (twist.linear.x, twist.angular.z) = (self.speed, self.turn_rate);
        twist
    }
}

impl FromMessage<geometry::Twist> for Velocity {
    fn from_message(twist: &geometry::Twist) -> Self {
        Self::new(twist.linear.x, twist.angular.z)
    }
}
