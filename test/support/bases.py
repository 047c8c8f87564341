"""Stand-ins for bought bases, each written from its maker's source: topics, types, QoS, frames and timeouts.

One either dresses the simulator's senses up as its own, or lives in real time in an empty room.
"""

import math
import time
from dataclasses import dataclass

import numpy as np
from geometry_msgs.msg import TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image, Imu, LaserScan, MagneticField
from tf2_msgs.msg import TFMessage

RELIABLE, BEST_EFFORT = QoSProfile(depth=10), qos_profile_sensor_data
LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
SIMULATED = ("cmd_vel", "odom", "imu/data", "scan", "camera/image_raw", "camera/camera_info", "/tf_static")


@dataclass(frozen=True)
class Base:
    commands: tuple  # topic, type, QoS
    timeout: float  # after the last command, s
    odometry: tuple  # topic, child frame, QoS, Hz
    imu: tuple  # topic, frame, QoS, Hz, roll
    lidar: tuple | None  # frame, QoS, Hz, yaw, what no echo reads
    camera: tuple  # namespace, frame, the side of a square preview or None, Hz, pitch
    zero_field: bool = False


BASES = {
    "turtlebot3": Base(
        commands=("cmd_vel", TwistStamped, RELIABLE),
        timeout=math.inf,
        odometry=("odom", "base_footprint", RELIABLE, 20),
        imu=("imu", "imu_link", RELIABLE, 20, 0.0),
        lidar=("base_scan", BEST_EFFORT, 5, 0.0, 0.0),
        camera=("camera", "camera", None, 30, 0.0),
        zero_field=True,
    ),
    "turtlebot4": Base(
        commands=("cmd_vel", TwistStamped, BEST_EFFORT),
        timeout=0.5,
        odometry=("odom", "base_link", BEST_EFFORT, 20),
        imu=("imu", "imu_link", BEST_EFFORT, 100, 0.0),
        lidar=("rplidar_link", RELIABLE, 8, math.pi / 2, math.inf),
        camera=("oakd/rgb/preview", "oakd_rgb_camera_optical_frame", 250, 30, 0.0),
    ),
    "create3": Base(
        commands=("cmd_vel", Twist, BEST_EFFORT),
        timeout=0.5,
        odometry=("odom", "base_link", BEST_EFFORT, 20),
        imu=("imu", "imu_link", BEST_EFFORT, 100, 0.0),
        lidar=None,
        camera=("camera", "camera_optical_frame", None, 20, 0.0),
    ),
    # Its builder has put the IMU upside down, the lidar backwards and the camera 15° down. Only TF says so.
    "diff_drive_controller": Base(
        commands=("diff_drive_controller/cmd_vel", TwistStamped, BEST_EFFORT),
        timeout=0.5,
        odometry=("diff_drive_controller/odom", "base_link", LATCHED, 50),
        imu=("imu_sensor_broadcaster/imu", "imu_link", LATCHED, 50, math.pi),
        lidar=("laser", BEST_EFFORT, 10, math.pi, math.nan),
        camera=("camera", "camera_optical", None, 20, math.radians(15)),
    ),
}


def transform(parent, child, roll=0.0, pitch=0.0, yaw=0.0):
    (sr, cr), (sp, cp), (sy, cy) = (
        (math.sin(angle / 2), math.cos(angle / 2)) for angle in (roll, pitch, yaw)
    )
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, turn = parent, message.transform.rotation
    turn.x, turn.y = sr * cp * cy - cr * sp * sy, cr * sp * cy + sr * cp * sy
    turn.z, turn.w = cr * cp * sy - sr * sp * cy, cr * cp * cy + sr * sp * sy
    return message


class StandIn:
    def __init__(self, graph, base):
        self.node, self.base = graph.node, base
        self.command, self.commanded_at, self.passed_on = Twist(), -math.inf, None
        self.node.create_subscription(base.commands[1], base.commands[0], self.obey, base.commands[2])
        publisher = self.node.create_publisher
        self.odometry = publisher(Odometry, base.odometry[0], base.odometry[2])
        self.imu = publisher(Imu, base.imu[0], base.imu[2])
        self.field = publisher(MagneticField, "magnetic_field", RELIABLE) if base.zero_field else None
        self.scans = publisher(LaserScan, "scan", base.lidar[1]) if base.lidar else None
        self.frames = publisher(Image, f"{base.camera[0]}/image_raw", RELIABLE)
        self.calibration = publisher(CameraInfo, f"{base.camera[0]}/camera_info", RELIABLE)
        root = base.odometry[1]
        transforms = [
            transform(root, base.imu[1], roll=base.imu[4]),
            transform(root, "camera_link", pitch=base.camera[4]),
            transform("camera_link", base.camera[1], -math.pi / 2, 0.0, -math.pi / 2),
            *([transform(root, base.lidar[0], yaw=base.lidar[3])] if base.lidar else []),
        ]
        publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=transforms))

    def obey(self, command):
        self.command, self.commanded_at = getattr(command, "twist", command), time.monotonic()
        if self.passed_on:
            self.passed_on.publish(self.command)

    def is_moving(self):
        return self.command != Twist() and time.monotonic() - self.commanded_at < self.base.timeout

    def send_odometry(self, odometry):
        odometry.header.frame_id, odometry.child_frame_id = "odom", self.base.odometry[1]
        self.odometry.publish(odometry)

    def send_imu(self, imu):
        imu.header.frame_id, upright = self.base.imu[1], math.cos(self.base.imu[4])
        imu.angular_velocity.z *= upright
        imu.linear_acceleration.z *= upright
        self.imu.publish(imu)
        if self.field:
            self.field.publish(MagneticField(header=imu.header))

    def send_scan(self, scan):
        frame, _, _, yaw, no_echo = self.base.lidar
        ranges = np.roll(scan.ranges, -round(yaw / scan.angle_increment))
        scan.header.frame_id, scan.ranges = frame, np.where(ranges > 0, ranges, no_echo).tolist()
        self.scans.publish(scan)

    def send_frame(self, frame):
        focal, side = frame.width / 2 / math.tan(math.pi / 6), self.base.camera[2]
        if side:
            # The middle 42° of the frame, each pixel the mean of the two by two that are nearest.
            pixels, step = np.asarray(frame.data, np.uint16).reshape(frame.height, frame.width), 1.7
            rows, columns = (
                np.round((np.arange(side) - (side - 1) / 2) * step + size / 2 - 1).astype(int)
                for size in pixels.shape
            )
            pixels = pixels[rows] + pixels[rows + 1]
            colour = np.repeat(((pixels[:, columns] + pixels[:, columns + 1]) // 4).astype(np.uint8), 3)
            frame = Image(header=frame.header, width=side, height=side, step=3 * side, encoding="bgr8")
            frame.data.frombytes(colour.tobytes())
            focal /= step
        frame.header.frame_id = self.base.camera[1]
        matrix = [focal, 0.0, (frame.width - 1) / 2, 0.0, focal, (frame.height - 1) / 2, 0.0, 0.0, 1.0]
        self.calibration.publish(
            CameraInfo(header=frame.header, width=frame.width, height=frame.height, k=matrix)
        )
        self.frames.publish(frame)

    def dress_simulator(self):
        """Gives the remappings under which the simulator is the world behind this base."""
        self.passed_on = self.node.create_publisher(Twist, "/simulated/cmd_vel", RELIABLE)
        feeds = [(Odometry, "odom", self.send_odometry), (Imu, "imu/data", self.send_imu)]
        feeds += [(LaserScan, "scan", self.send_scan)] if self.scans else []
        for kind, topic, send in [*feeds, (Image, "camera/image_raw", self.send_frame)]:
            self.node.create_subscription(kind, f"/simulated/{topic}", send, RELIABLE)
        return {topic: f"/simulated/{topic.lstrip('/')}" for topic in SIMULATED}

    def live(self):
        """Publishes at the base's own rates, in real time."""
        self.place, self.yaw, self.moved_at = 0j, 0.0, time.monotonic()
        sensors = [
            (self.base.odometry[3], self.roll_on),
            (self.base.imu[3], self.feel),
            (self.base.camera[3], self.look),
        ]
        for rate, sense in sensors + ([(self.base.lidar[2], self.sweep)] if self.scans else []):
            self.node.create_timer(1 / rate, sense)

    def stamped(self, message):
        message.header.stamp = self.node.get_clock().now().to_msg()
        return message

    def velocity(self):
        return self.command if self.is_moving() else Twist()

    def roll_on(self):
        now, odometry = time.monotonic(), self.stamped(Odometry())
        seconds, self.moved_at, odometry.twist.twist = now - self.moved_at, now, self.velocity()
        self.yaw += odometry.twist.twist.angular.z * seconds
        self.place += odometry.twist.twist.linear.x * seconds * np.exp(1j * self.yaw)
        odometry.pose.pose.position.x, odometry.pose.pose.position.y = self.place.real, self.place.imag
        odometry.pose.pose.orientation = transform("", "", yaw=self.yaw).transform.rotation
        self.send_odometry(odometry)

    def feel(self):
        imu = self.stamped(Imu())
        imu.angular_velocity.z, imu.linear_acceleration.z = self.velocity().angular.z + 0.002, 9.81
        self.send_imu(imu)

    def look(self):
        frame = self.stamped(Image(width=640, height=480, step=640, encoding="mono8"))
        frame.data.frombytes(bytes(640 * 480))
        self.send_frame(frame)

    def sweep(self):
        scan = LaserScan(angle_increment=math.tau / 360, range_min=0.12, range_max=3.5, ranges=[0.0] * 360)
        self.send_scan(self.stamped(scan))
