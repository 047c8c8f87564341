"""Benchmarks of the running graph. They print their figures, and only `make bench` runs them."""

import bisect
import os
import statistics
import time
from pathlib import Path

from geometry_msgs.msg import Twist
from rclpy.action import ActionClient
from rufa_msgs.action import FollowRoute
from sensor_msgs.msg import CameraInfo

from support.command import ROOT, rufa
from support.graph import Graph, seconds
from test_other_simulators import run_mujoco

ROBOT = ("aruco_server", "fusion", "bridge", "forager")


def megabytes(node):
    return int(Path(f"/proc/{node.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def cpu_shares(nodes, during):
    """Each node's percentage of one core while `during` runs."""

    def used(node):
        return (
            sum(
                int(task.read_text().split()[0])
                for task in Path(f"/proc/{node.pid}/task").glob("*/schedstat")
            )
            / 1e9
        )

    before, began = {name: used(node) for name, node in nodes.items()}, time.monotonic()
    during()
    return {
        name: 100 * (used(node) - before[name]) / (time.monotonic() - began) for name, node in nodes.items()
    }


def test_latency_cpu_and_memory(graph):
    rufa("forage", ROOT / "config/worlds/yard.yaml", "--save-route", graph.folder / "food.route")
    pupil = {"role": "pupil", "route_folder": graph.folder}
    nodes = {
        name: graph.start(name, {"use_sim_time": True, **(pupil if name == "forager" else {})})
        for name in ROBOT
    }
    graph.until(lambda: all("is running" in node.log for node in nodes.values()), "the nodes")
    time.sleep(4)
    idle = cpu_shares(nodes, lambda: time.sleep(5))

    # A calibration goes out just before each frame, and is far cheaper to listen to.
    # Times are those at which messages were published, so this process's own delays do not count.
    frame, frames_sent, commands_sent = {"time": 0.0}, [], []

    def on_frame(calibration, delivery):
        frame["time"] = seconds(calibration.header.stamp)
        frames_sent.append(delivery["source_timestamp"])

    def on_command(_, delivery):
        commands_sent.append(delivery["source_timestamp"])

    graph.node.create_subscription(CameraInfo, "/camera/camera_info", on_frame, 100)
    commands = graph.node.create_subscription(Twist, "/cmd_vel", on_command, 100)
    graph.start("simulator", {"scenario": "roam"})
    client = ActionClient(graph.node, FollowRoute, "/follow_route")
    graph.until(client.server_is_ready, "follow_route")
    goal = client.send_goal_async(FollowRoute.Goal(name="food", mode=FollowRoute.Goal.PATROL))
    graph.until(lambda: goal.done() and frame["time"] > 3, "the patrol to begin")
    frames_sent.clear()
    driving = cpu_shares(nodes, lambda: graph.until(lambda: len(frames_sent) > 610, "a minute of frames"))
    delays = [commands_sent[bisect.bisect(commands_sent, sent)] - sent for sent in frames_sent[:600]]
    centiles = statistics.quantiles(delays, n=100)
    median, tail = centiles[49] / 1e6, centiles[98] / 1e6
    print(f"\nFrame to cmd_vel at 640 × 480: median {median:.1f} ms, 99th centile {tail:.1f} ms\n")
    print("| Node | CPU driving | CPU with the clock stopped |\n|---|---|---|")
    for name in ROBOT:
        print(f"| {name} | {driving[name]:.1f}% | {idle[name]:.2f}% |", flush=True)

    graph.node.destroy_subscription(commands)
    assert graph.set_parameter("/simulator", "speed", 0.0).successful
    memory = []
    for minutes in (5, 35, 65):
        graph.until(lambda minutes=minutes: frame["time"] > 60 * minutes, "the patrol", patience=3600)
        memory.append({name: megabytes(node) for name, node in nodes.items()})
    assert "Failed" not in nodes["forager"].log

    print("\n| Node | MB after 5 min | 35 min | 65 min |\n|---|---|---|---|")
    for name in ROBOT:
        print(f"| {name} | " + " | ".join(f"{each[name]:.1f}" for each in memory) + " |")


def test_mujoco(tmp_path):
    successes = 0
    for seed in range(70, 90):
        (tmp_path / str(seed)).mkdir()
        graph = Graph(seed, tmp_path / str(seed))
        world = run_mujoco(graph, seed)
        graph.close(show_logs=False)
        successes += world.returncode == 0
        print(f"MuJoCo world {seed}: {world.log.splitlines()[-1]}", flush=True)
    print(f"Scout and forager succeeded in {successes} of 20 worlds")
    assert successes >= 18
