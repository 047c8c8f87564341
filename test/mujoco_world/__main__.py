"""Usage: python3 -m mujoco_world SEED. Exits 0 once the robot has been at food, home and food again."""

import math
import sys

import rclpy

from . import scene
from .world import World

TIME_LIMIT, REACH = 500.0, 0.5


def forage(seed):
    food, yaw, posts = scene.layout(seed)
    markers = scene.post(0, scene.HOME, 0, solid=False) + "".join(scene.post(*each) for each in posts)
    world = World(scene.xml(yaw, markers), seed)
    for name, place in [("the food", food), ("home", scene.HOME), ("the food again", food)]:
        while math.dist(world.data.qpos[:2], place) > REACH:
            if world.data.time > TIME_LIMIT:
                print(f"never reached {name}; at {world.data.qpos[:2].round(1)}")
                return 1
            world.tick()
        print(f"reached {name} at {world.data.time:.0f} s", flush=True)
    return 0


if __name__ == "__main__":
    rclpy.init()
    sys.exit(forage(int(sys.argv[1])))
