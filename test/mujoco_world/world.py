"""The robot in MuJoCo, and its topics."""

import array
import math
import os
import time

os.environ["MUJOCO_GL"] = "osmesa"

import mujoco
import numpy
import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, Image, LaserScan, MagneticField
from std_msgs.msg import Header

from . import scene

TICK = 0.1
SONARS = {"front": 0.0, "front_left": 0.6, "front_right": -0.6}


class World:
    def __init__(self, xml, seed, has_compass=True):
        self.has_compass, self.wheel_errors = has_compass, (1.0, 1.0)
        self.model = mujoco.MjModel.from_xml_string(xml)
        self.data = mujoco.MjData(self.model)
        self.renderer = mujoco.Renderer(self.model, scene.HEIGHT, scene.WIDTH)
        self.noise = numpy.random.default_rng(seed)
        self.odometry, self.wheels = numpy.zeros(3), numpy.zeros(2)
        self.ticks, self.answered = 0, False

        self.node = rclpy.create_node("mujoco")
        # Only the newest command counts, or a tick with two would leave the wheels behind for good.
        self.node.create_subscription(Twist, "/gazebo/cmd_vel", self.obey, 1)
        kinds = {
            "odom": Odometry,
            "magnetometer": MagneticField,
            "camera/image": Image,
            "camera/camera_info": CameraInfo,
        }
        kinds |= {f"sonar/{place}": LaserScan for place in SONARS}
        self.topics = {
            name: self.node.create_publisher(kind, f"/gazebo/{name}", 2) for name, kind in kinds.items()
        }
        self.clock = self.node.create_publisher(Clock, "/clock", 10)

    def obey(self, twist):
        """Like Gazebo's DiffDrive, it has no timeout."""
        spin = twist.angular.z * scene.TRACK / 2
        self.data.ctrl[:] = numpy.array([twist.linear.x - spin, twist.linear.x + spin]) / scene.WHEEL_RADIUS
        self.answered = True

    def tick(self):
        mujoco.mj_step(self.model, self.data, round(TICK / self.model.opt.timestep))
        self.ticks += 1
        stamp = Time(nanoseconds=round(self.ticks * TICK * 1e9)).to_msg()
        self.clock.publish(Clock(clock=stamp))
        header = Header(stamp=stamp, frame_id="base_link")
        self.publish_motion(header)
        self.publish_sonars(header)
        self.publish_frame(header)
        # A busy machine makes the run slower, not harder.
        self.answered, deadline = False, time.monotonic() + 1.0
        while not self.answered and time.monotonic() < deadline:
            rclpy.spin_once(self.node, timeout_sec=0.05)

    def publish_motion(self, header):
        wheels = (
            numpy.array([self.data.joint(side).qpos[0] for side in ("left", "right")]) * scene.WHEEL_RADIUS
        )
        (left, right), self.wheels = (wheels - self.wheels) * self.wheel_errors, wheels
        distance, turn = (left + right) / 2, (right - left) / scene.TRACK
        self.odometry += [
            distance * math.cos(self.odometry[2] + turn / 2),
            distance * math.sin(self.odometry[2] + turn / 2),
            turn,
        ]
        odometry = Odometry(header=Header(stamp=header.stamp, frame_id="odom"), child_frame_id="base_link")
        pose, twist = odometry.pose.pose, odometry.twist.twist
        pose.position.x, pose.position.y = self.odometry[:2]
        pose.orientation.z, pose.orientation.w = (
            math.sin(self.odometry[2] / 2),
            math.cos(self.odometry[2] / 2),
        )
        twist.linear.x, twist.angular.z = distance / TICK, turn / TICK

        compass = MagneticField(header=header)
        field = compass.magnetic_field
        field.x, field.y, field.z = self.data.sensor("compass").data + self.noise.normal(0, 0.7e-6, 3)
        if self.has_compass:
            self.topics["magnetometer"].publish(compass)
        self.topics["odom"].publish(odometry)

    def publish_sonars(self, header):
        heard, hit = numpy.arange(6) == scene.SOLID, numpy.zeros(1, numpy.int32)
        forward = self.data.body("robot").xmat.reshape(3, 3)[:, 0]
        for place, direction in SONARS.items():
            axis = math.atan2(forward[1], forward[0]) + direction
            start = self.data.body("robot").xpos + [0.125 * math.cos(axis), 0.125 * math.sin(axis), 0.08]
            rays = [
                numpy.array([math.cos(angle), math.sin(angle), 0])
                for angle in axis + numpy.linspace(-0.26, 0.26, 9)
            ]
            ranges = [
                mujoco.mj_ray(self.model, self.data, start, ray, heard.astype(numpy.uint8), 1, -1, hit)
                for ray in rays
            ]
            ranges = [float(distance) if distance >= 0 else math.inf for distance in ranges]
            self.topics[f"sonar/{place}"].publish(LaserScan(header=header, range_max=2.0, ranges=ranges))

    def publish_frame(self, header):
        size = {"header": header, "width": scene.WIDTH, "height": scene.HEIGHT}
        intrinsics = [
            scene.FOCAL_LENGTH,
            0.0,
            (scene.WIDTH - 1) / 2,
            0.0,
            scene.FOCAL_LENGTH,
            (scene.HEIGHT - 1) / 2,
            0.0,
            0.0,
            1.0,
        ]
        self.topics["camera/camera_info"].publish(
            CameraInfo(**size, distortion_model="plumb_bob", d=[0.0] * 5, k=intrinsics)
        )
        self.renderer.update_scene(self.data, "eye")
        grey = array.array("B", self.renderer.render()[:, :, 1].tobytes())
        self.topics["camera/image"].publish(Image(**size, encoding="mono8", step=scene.WIDTH, data=grey))
