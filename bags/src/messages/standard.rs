//! ROS's own types.

use std::collections::BTreeMap;
use std::time::Duration;

use nalgebra::{Isometry3, UnitQuaternion};
use nav_lib::fusion::ImuReading;
use nav_lib::robot::{Mountings, Rays};
use nav_lib::{Velocity, geometry};

use crate::cdr::{Field, Input, messages};

messages! {
    builtin_interfaces/Time { sec: i32, nanosec: u32 }
    std_msgs/Header { stamp: Time, frame_id: String }

    geometry_msgs/Point { x: f64, y: f64, z: f64 }
    geometry_msgs/Vector3 { x: f64, y: f64, z: f64 }
    geometry_msgs/Quaternion { x: f64, y: f64, z: f64, w: f64 }
    geometry_msgs/Pose { position: Point, orientation: Quaternion }
    geometry_msgs/PoseStamped { header: Header, pose: Pose }
    geometry_msgs/PoseWithCovariance { pose: Pose, covariance: Covariance }
    geometry_msgs/PoseWithCovarianceStamped { header: Header, pose: PoseWithCovariance }
    geometry_msgs/Transform { translation: Vector3, rotation: Quaternion }
    geometry_msgs/TransformStamped { header: Header, child_frame_id: String, transform: Transform }
    geometry_msgs/Twist { linear: Vector3, angular: Vector3 }
    geometry_msgs/TwistWithCovariance { twist: Twist, covariance: Covariance }

    nav_msgs/Odometry { header: Header, child_frame_id: String, pose: PoseWithCovariance, twist: TwistWithCovariance }

    sensor_msgs/Imu {
        header: Header,
        orientation: Quaternion, orientation_covariance: [f64; 9],
        angular_velocity: Vector3, angular_velocity_covariance: [f64; 9],
        linear_acceleration: Vector3, linear_acceleration_covariance: [f64; 9],
    }
    sensor_msgs/MagneticField { header: Header, magnetic_field: Vector3, magnetic_field_covariance: [f64; 9] }
    sensor_msgs/LaserScan {
        header: Header, angle_min: f32, angle_max: f32, angle_increment: f32, time_increment: f32, scan_time: f32,
        range_min: f32, range_max: f32, ranges: Vec<f32>, intensities: Vec<f32>,
    }
    sensor_msgs/Image {
        header: Header, height: u32, width: u32, encoding: String, is_bigendian: u8, step: u32, data: Vec<u8>,
    }
    sensor_msgs/CompressedImage { header: Header, format: String, data: Vec<u8> }
    sensor_msgs/RegionOfInterest { x_offset: u32, y_offset: u32, height: u32, width: u32, do_rectify: bool }
    sensor_msgs/CameraInfo {
        header: Header, height: u32, width: u32,
        distortion_model: String, d: Vec<f64>, k: [f64; 9], r: [f64; 9], p: [f64; 12],
        binning_x: u32, binning_y: u32, roi: RegionOfInterest,
    }

    tf2_msgs/TFMessage { transforms: Vec<TransformStamped> }
}

/// A 6 × 6 matrix, row by row. Rust gives so long an array no default.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Covariance(pub [f64; 36]);

impl Default for Covariance {
    fn default() -> Self {
        Self([0.0; 36])
    }
}

impl Field for Covariance {
    fn read(input: &mut Input) -> Option<Self> {
        Field::read(input).map(Self)
    }

    fn write(&self, body: &mut Vec<u8>) {
        self.0.write(body);
    }

    fn describe(definitions: &mut BTreeMap<String, String>) -> String {
        <[f64; 36]>::describe(definitions)
    }
}

impl Time {
    /// The stamp of this many seconds.
    pub fn at(seconds: f64) -> Self {
        let time = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        Self { sec: time.as_secs().try_into().unwrap_or(i32::MAX), nanosec: time.subsec_nanos() }
    }

    /// As seconds.
    pub fn seconds(&self) -> f64 {
        f64::from(self.sec) + f64::from(self.nanosec) / 1e9
    }
}

impl Header {
    /// From seconds and a frame's name.
    pub fn new(seconds: f64, frame: impl Into<String>) -> Self {
        Self { stamp: Time::at(seconds), frame_id: frame.into() }
    }
}

impl Vector3 {
    /// x, y and z.
    pub fn components(&self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }
}

impl Pose {
    /// In three dimensions.
    pub fn isometry(&self) -> Isometry3<f64> {
        let (Point { x, y, z }, turn) = (&self.position, &self.orientation);
        let turn = UnitQuaternion::try_new(nalgebra::Quaternion::new(turn.w, turn.x, turn.y, turn.z), 0.5);
        Isometry3::from_parts([*x, *y, *z].into(), turn.unwrap_or_default())
    }

    /// As seen from above.
    pub fn planar(&self) -> geometry::Pose {
        let Quaternion { x, y, z, w } = self.orientation;
        geometry::Pose::new(
            self.position.x,
            self.position.y,
            (2.0 * (w * z + x * y)).atan2(w * w + x * x - y * y - z * z),
        )
    }
}

impl From<geometry::Pose> for Pose {
    fn from(geometry::Pose { x, y, yaw }: geometry::Pose) -> Self {
        let (z, w) = (yaw / 2.0).sin_cos();
        Self { position: Point { x, y, z: 0.0 }, orientation: Quaternion { x: 0.0, y: 0.0, z, w } }
    }
}

impl From<Velocity> for Twist {
    fn from(velocity: Velocity) -> Self {
        let mut twist = Self::default();
        (twist.linear.x, twist.angular.z) = (velocity.speed, velocity.turn_rate);
        twist
    }
}

impl From<[f64; 3]> for Vector3 {
    fn from([x, y, z]: [f64; 3]) -> Self {
        Self { x, y, z }
    }
}

impl TransformStamped {
    /// One that has no time, as a static one needs none.
    pub fn fixed(parent: &str, child: &str, pose: Isometry3<f64>) -> Self {
        let [x, y, z, w] = pose.rotation.coords.into();
        let translation = <[f64; 3]>::from(pose.translation).into();
        let transform = Transform { translation, rotation: Quaternion { x, y, z, w } };
        Self { header: Header::new(0.0, parent), child_frame_id: child.into(), transform }
    }
}

impl TFMessage {
    /// Adds its transforms, which must be static ones.
    pub fn add_to(&self, mountings: &mut Mountings) {
        for TransformStamped { header, child_frame_id, transform } in &self.transforms {
            let Quaternion { x, y, z, w } = transform.rotation;
            mountings.insert(
                &header.frame_id,
                child_frame_id,
                transform.translation.components(),
                [x, y, z, w],
            );
        }
    }
}

impl LaserScan {
    /// One with these rays, and no times or intensities.
    pub fn new(
        header: Header,
        Rays { angle_min, angle_increment, limits: [range_min, range_max], ranges }: Rays,
    ) -> Self {
        let angle_max = angle_min + angle_increment * (ranges.len() as f32 - 1.0);
        Self {
            header,
            angle_min,
            angle_max,
            angle_increment,
            range_min,
            range_max,
            ranges: ranges.into(),
            ..Self::default()
        }
    }

    /// As the bridge takes them.
    pub fn rays(&self) -> Rays<'_> {
        let Self { angle_min, angle_increment, range_min, range_max, .. } = *self;
        Rays { angle_min, angle_increment, limits: [range_min, range_max], ranges: &self.ranges }
    }
}

impl MagneticField {
    /// In tesla, with no stated variance.
    pub fn new(header: Header, field: [f64; 3]) -> Self {
        Self { header, magnetic_field: field.into(), ..Self::default() }
    }
}

impl Odometry {
    /// The wheels' own, with no stated variances. `prefix` goes before both frames' names.
    pub fn new(time: f64, prefix: &str, wheels: nav_lib::Odometry) -> Self {
        let (header, child_frame_id) =
            (Header::new(time, format!("{prefix}odom")), format!("{prefix}base_link"));
        let mut message = Self { header, child_frame_id, ..Self::default() };
        (message.pose.pose, message.twist.twist) = (wheels.pose.into(), wheels.velocity.into());
        message
    }

    /// As seen from above.
    pub fn planar(&self) -> nav_lib::Odometry {
        let Twist { linear, angular } = &self.twist.twist;
        nav_lib::Odometry { pose: self.pose.pose.planar(), velocity: Velocity::new(linear.x, angular.z) }
    }

    /// The stated variances of the speed and the turn rate.
    pub fn variances(&self) -> [f64; 2] {
        [0, 35].map(|index| self.twist.covariance.0[index])
    }
}

impl Imu {
    /// One that has no orientation, and says so as REP 145 asks.
    pub fn six_axis(header: Header, rate: [f64; 3], acceleration: [f64; 3]) -> Self {
        let mut imu = Self { header, ..Self::default() };
        (imu.angular_velocity, imu.linear_acceleration) = (rate.into(), acceleration.into());
        (imu.orientation.w, imu.orientation_covariance[0]) = (1.0, -1.0);
        imu
    }

    /// As fusion takes it.
    pub fn reading(&self) -> ImuReading {
        let Quaternion { x, y, z, w } = self.orientation;
        ImuReading::from_ros(
            ([x, y, z, w], &self.orientation_covariance),
            (self.angular_velocity.components(), &self.angular_velocity_covariance),
            (self.linear_acceleration.components(), &self.linear_acceleration_covariance),
        )
    }
}
