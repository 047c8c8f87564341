"""Usage: python3 -m mujoco_world.hall SEED. Exits 0 once a route with no markers is taught and repeated."""

import math
import random
import sys

import rclpy
from geometry_msgs.msg import Twist
from rclpy.action import ActionClient
from rufa_msgs.action import FollowRoute
from rufa_msgs.srv import NamedRoute
from std_srvs.srv import Trigger

from . import scene
from .world import World, mujoco

# Round a block that stands in the middle of the room.
ROUTE = [scene.HOME, (5.0, 1.0), (5.0, 5.0), (1.5, 5.0)]
BLOCK, HEIGHT = (1.9, 4.1), 2.0
# The wheels of the robot that repeats count this much too far, and one of them more so.
WHEEL_ERRORS = (1.03, 1.04)
TIME_LIMIT, REACH = 200.0, 0.3


def walls_and_pictures(seed):
    """Tall walls, with rectangles and discs of random shades on them."""
    draw, parts = random.Random(seed), []
    for low, high in [(0.0, scene.SIDE), BLOCK]:
        middle, half = (low + high) / 2, (high - low) / 2
        for side in range(4):
            geoms = [
                f'<geom type="box" pos="0 {half} 1" size="{half} 0.02 {HEIGHT / 2}" '
                f'rgba="0.7 0.7 0.7 1" group="{scene.SOLID}"/>'
            ]
            for layer in range(round(4 * half)):
                width, height, shade = draw.uniform(0.1, 0.35), draw.uniform(0.1, 0.3), draw.random()
                place = f"{draw.uniform(width - half, half - width)} {half} {draw.uniform(height, 1.2)}"
                size = f"{width} {0.022 + 0.001 * layer} {height}"
                geoms.append(
                    f'<geom type="{draw.choice(["box", "ellipsoid"])}" pos="{place}" size="{size}" '
                    f'rgba="{shade} {shade} {shade} 1" contype="0" conaffinity="0"/>'
                )
            parts.append(
                f'<body pos="{middle} {middle} 0" euler="0 0 {side * math.pi / 2}">{"".join(geoms)}</body>'
            )
    return "".join(parts)


def wait(world, future):
    while not future.done():
        world.tick()
    return future.result()


def call(world, kind, service, **fields):
    client = world.node.create_client(kind, service)
    while not client.service_is_ready():
        world.tick()
    answer = wait(world, client.call_async(kind.Request(**fields)))
    print(f"{service}: {answer.message}", flush=True)


def teach(world):
    teleop = world.node.create_publisher(Twist, "/cmd_vel_teleop", 10)
    for _ in range(30):
        world.tick()
    call(world, Trigger, "/cancel")
    call(world, Trigger, "/record_route")
    for corner in ROUTE[1:]:
        while math.dist(world.data.qpos[:2], corner) > 0.08:
            (x, y), forward, twist = corner - world.data.qpos[:2], world.data.body("robot").xmat, Twist()
            bearing = math.remainder(math.atan2(y, x) - math.atan2(forward[3], forward[0]), math.tau)
            twist.linear.x, twist.angular.z = 0.25 * (abs(bearing) < 0.15), max(-0.9, min(2 * bearing, 0.9))
            teleop.publish(twist)
            world.tick()
    teleop.publish(Twist())
    call(world, NamedRoute, "/save_route", name="hall")


def repeat(world):
    """The robot is put down beside the start, facing the wrong way."""
    world.data.qpos[:7] = [scene.HOME[0] + 0.1, scene.HOME[1] - 0.1, 0, math.cos(1.1), 0, 0, math.sin(1.1)]
    world.data.qvel[:], world.wheel_errors = 0, WHEEL_ERRORS
    mujoco.mj_forward(world.model, world.data)
    client, began = ActionClient(world.node, FollowRoute, "/follow_route"), world.data.time
    while not client.server_is_ready() or world.data.time < began + 2:
        world.tick()
    result = wait(world, client.send_goal_async(FollowRoute.Goal(name="hall"))).get_result_async()
    while not result.done() and world.data.time < began + TIME_LIMIT:
        world.tick()
    said = result.result().result if result.done() else FollowRoute.Result(reason="out of time")
    miss, seconds = math.dist(world.data.qpos[:2], ROUTE[-1]), world.data.time - began
    print(f"{said.reason or 'arrived'}, {miss:.2f} m from the end, after {seconds:.0f} s")
    return said.arrived and miss < REACH


if __name__ == "__main__":
    rclpy.init()
    hall = World(scene.xml(0.0, walls_and_pictures(int(sys.argv[1]))), int(sys.argv[1]), has_compass=False)
    teach(hall)
    sys.exit(0 if repeat(hall) else 1)
