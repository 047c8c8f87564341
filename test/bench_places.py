"""The stop of a hand-driven robot, and the node on 1,000 routes, in real time. Only `make bench` runs it."""

import math
import statistics
import time

import pytest
from geometry_msgs.msg import Twist
from rclpy.action import ActionClient
from rufa_msgs.action import GoTo
from rufa_msgs.msg import Network

from support.command import ROOT
from support.graph import LATCHED
from support.page import Workshop

CUTS = 5


def test_a_hand_driven_robot_stops_when_the_link_goes(graph):
    workshop = Workshop(graph, speed=1.0)
    home, phone, wheels = workshop.here(), workshop.phone, graph.collect(Twist, "/cmd_vel")
    for name in ("The link freezes", "The tab is closed"):
        commanded, delays, metres = [], [], []
        for _ in range(CUTS):
            phone.hold_stick(1, 0)
            graph.until(workshop.is_moving, "full speed")
            began = workshop.now()
            graph.until(lambda began=began: workshop.now() > began + 0.5, "half a second")
            cut, cut_at, cut_where = workshop.now(), time.monotonic(), workshop.here()
            workshop.link.flowing.clear() if "freezes" in name else phone.close_tab()
            graph.until(lambda: wheels[-1] == Twist(), "a command of zero")
            commanded.append(time.monotonic() - cut_at)
            delays.append(workshop.until_standing() - cut)
            metres.append(math.dist(cut_where, workshop.here()))
            if "freezes" in name:
                phone.touch("End")
                workshop.link.flowing.set()
                phone.close_tab()
            workshop.open()
            phone.hold_stick(-1, 0)
            graph.until(
                lambda: sum((a - b) ** 2 for a, b in zip(workshop.here(), home, strict=True)) < 0.01, "home"
            )
            phone.touch("End")
            workshop.until_standing()
        print(f"\n{name}, at worst: cmd_vel is zero after {max(commanded):.2f} s")
        print(f"It stands after {max(delays):.2f} s and {max(metres):.2f} m")


@pytest.mark.parametrize("folder", ["one", "many"])
def test_the_node_on_a_thousand_routes(graph, folder):
    """The folders are those of `rufa bench network-scale --save out/network-scale`."""
    networks, client = graph.collect(Network, "/network", LATCHED), ActionClient(graph.node, GoTo, "/go_to")
    began = time.monotonic()
    graph.start("forager", {"role": "pupil", "route_folder": ROOT / "out/network-scale" / folder})
    graph.until(client.server_is_ready, "go_to")
    serving = time.monotonic() - began
    graph.until(lambda: networks, "the network")
    joined, times, last = time.monotonic() - began, [], None
    assert len(networks[0].routes) == 1000
    for place in networks[0].places[:21]:
        began, sent = time.monotonic(), client.send_goal_async(GoTo.Goal(place=place.name))
        graph.until(sent.done, "the goal")
        # The last goal ends only once this one has been planned.
        if last:
            graph.until(last.done, "the pre-emption")
            times.append(1000 * (time.monotonic() - began))
        last = sent.result().get_result_async()
    print(f"\n{folder}: it serves after {serving:.2f} s, and has joined the routes after {joined:.2f} s")
    print(f"A goal takes {statistics.median(times):.0f} ms, and {max(times):.0f} ms at worst")
