//! The filter's estimates as ROS's messages.

use nalgebra::Matrix3;
use nav_lib::fusion::{Estimate, Heading};
use nav_lib::geometry::Pose;
use r2r::geometry_msgs::msg::{
    PoseWithCovariance, Transform, TransformStamped, TwistWithCovariance, Vector3,
};
use r2r::nav_msgs::msg::Odometry;
use r2r::sensor_msgs::msg::Imu;
use r2r::std_msgs::msg::Header;

use crate::convert::{ToMessage as _, quaternion};

/// Where x, y and yaw are among ROS's six degrees of freedom.
const PLANAR: [usize; 3] = [0, 1, 5];
/// The variance of what a robot on a floor does not do: rise, roll, pitch or slide sideways.
const HELD_BY_THE_FLOOR: f64 = 1e-4;

fn six_by_six(planar: &Matrix3<f64>) -> Vec<f64> {
    let entry = |row, column| match [row, column].map(|axis| PLANAR.iter().position(|&planar| planar == axis))
    {
        [Some(row), Some(column)] => planar[(row, column)],
        _ if row == column => HELD_BY_THE_FLOOR,
        _ => 0.0,
    };
    (0..36).map(|index| entry(index / 6, index % 6)).collect()
}

pub(super) fn pose_with_covariance(pose: Pose, covariance: &Matrix3<f64>) -> PoseWithCovariance {
    PoseWithCovariance { pose: pose.to_message(), covariance: six_by_six(covariance) }
}

pub(super) fn odometry(header: Header, child_frame_id: String, estimate: &Estimate) -> Odometry {
    let [speed, turn_rate] = estimate.velocity_variances;
    let covariance = six_by_six(&Matrix3::from_diagonal(&[speed, HELD_BY_THE_FLOOR, turn_rate].into()));
    Odometry {
        header,
        child_frame_id,
        pose: pose_with_covariance(estimate.pose, &estimate.covariance),
        twist: TwistWithCovariance { twist: estimate.velocity.to_message(), covariance },
    }
}

pub(super) fn heading(header: Header, heading: Heading) -> Imu {
    let mut imu = Imu { header, orientation: quaternion(heading.yaw), ..Default::default() };
    for (index, variance) in [(0, HELD_BY_THE_FLOOR), (4, HELD_BY_THE_FLOOR), (8, heading.variance)] {
        imu.orientation_covariance[index] = variance;
    }
    // REP 145: it has nothing but an orientation.
    (imu.angular_velocity_covariance[0], imu.linear_acceleration_covariance[0]) = (-1.0, -1.0);
    imu
}

pub(super) fn transform(header: Header, child_frame_id: String, pose: Pose) -> TransformStamped {
    let translation = Vector3 { x: pose.x, y: pose.y, z: 0.0 };
    TransformStamped {
        header,
        child_frame_id,
        transform: Transform { translation, rotation: quaternion(pose.yaw) },
    }
}
