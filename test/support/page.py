"""The phone's page on the simulated building, as `make page` starts it."""

import math
import urllib.parse

from geometry_msgs.msg import PoseStamped, Twist

from .browser import Link, Phone, page_link
from .graph import seconds
from .tracks import position, yaw


class Workshop:
    def __init__(self, graph, speed):
        self.graph = graph
        self.launch = graph.launch("page.launch.xml", port=0, speed=speed)
        self.poses = graph.collect(PoseStamped, "/ground_truth")
        self.commands = graph.collect(Twist, "/cmd_vel_teleop")
        self.phone, address = Phone(graph), urllib.parse.urlsplit(page_link(graph, self.launch))
        self.link = Link(address.port)
        self.address = address._replace(netloc=f"127.0.0.1:{self.link.port}").geturl()
        self.open()

    def open(self):
        self.phone.open(self.address)
        self.phone.wait_for("#status", "Ready")

    def here(self):
        return position(self.graph.until(lambda: self.poses, "a pose")[-1])

    def now(self):
        return seconds(self.poses[-1].header.stamp)

    def drive(self, *waypoints):
        """By the thumb stick, turning on the spot at corners."""
        self.phone.hold_stick(0, 0)
        for goal in waypoints:

            def steer(goal=goal):
                towards = math.atan2(goal[1] - self.here()[1], goal[0] - self.here()[0])
                bearing = math.remainder(towards - yaw(self.poses[-1]), math.tau)
                turn = math.copysign(min(0.15 + 1.2 * abs(bearing), 1.0), bearing)
                self.phone.hold_stick(1.0 if abs(bearing) < 0.3 else 0.0, turn, "Move")

            self.graph.until(lambda goal=goal: math.dist(self.here(), goal) < 0.15, "a corner", steer)
        self.phone.touch("End")
        self.until_standing()

    def is_moving(self):
        return len(self.poses) > 2 and math.dist(position(self.poses[-1]), position(self.poses[-2])) > 0.02

    def until_standing(self):
        """Gives the simulated time from which it has stood, moving under 2 mm and 0.2° in a tick."""

        def is_still(before, after):
            return (
                math.dist(position(before), position(after)) < 0.002 and abs(yaw(before) - yaw(after)) < 0.004
            )

        start = len(self.poses)

        def stood():
            recent = self.poses[max(start, len(self.poses) - 6) :]
            return len(recent) == 6 and all(map(is_still, recent, recent[1:]))

        self.graph.until(stood, "the robot to stand")
        moving = [
            tick for tick in range(1, len(self.poses)) if not is_still(*self.poses[tick - 1 : tick + 1])
        ]
        return seconds(self.poses[moving[-1]].header.stamp)
