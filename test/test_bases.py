"""Bought bases, through the launch line that ships."""

import dataclasses
import json
import os
import signal
import time
from pathlib import Path

import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import TwistStamped
from rufa_msgs.msg import Senses

from support.bags import play
from support.bases import BASES, StandIn
from support.building import teach_and_repeat
from support.command import ROOT, rufa_json

NODES = ("bridge", "command_timeout", "fusion", "aruco_server", "forager")


def children(pid):
    threads = Path(f"/proc/{pid}/task").glob("*/children")
    own = [int(child) for thread in threads for child in thread.read_text().split()]
    return own + [descendant for child in own for descendant in children(child)]


def scout(graph, name, base=None):
    """A scout that searches an empty room, and so drives for ever."""
    stand_in, file = StandIn(graph, base or BASES[name]), graph.folder / "scout.yaml"
    stand_in.live()
    file.write_text("forager: {ros__parameters: {role: scout}}")
    launch = graph.launch("robot.launch.xml", base=name, robot=file, camera="false")
    graph.until(lambda: launch.log.count("is running") == len(NODES) and stand_in.is_moving(), "motion")
    return stand_in, launch


def seconds_to_stop(graph, name, node, blow):
    stand_in, launch = scout(graph, name)
    # Until each node has found all the others, it reports that something is silent.
    reports = graph.collect(DiagnosticArray, "/diagnostics")
    graph.until(lambda: len(reports) > 2 * len(NODES) and stand_in.is_moving(), "more motion")
    pid = next(pid for pid in children(launch.pid) if Path(f"/proc/{pid}/exe").resolve().name == node)
    os.kill(pid, blow)
    struck = time.monotonic()
    graph.until(lambda: not stand_in.is_moving(), "the wheels to stop")
    seconds = time.monotonic() - struck
    if blow == signal.SIGSTOP:
        os.kill(pid, signal.SIGCONT)
    return seconds, stand_in, launch


def test_a_base_whose_sensors_are_all_mounted_oddly_is_taught_and_repeats_round_a_box(graph):
    run = teach_and_repeat(graph, 22, compass=False, repeat="box", base="diff_drive_controller")
    assert run["success"], run["reason"]
    assert "set aside" not in "".join(child.log for child in graph.children)


@pytest.mark.parametrize("node", ["bridge", "command_timeout"])
def test_a_turtlebot3_which_has_no_timeout_is_left_standing_by_a_killed_node(graph, node):
    _, stand_in, launch = seconds_to_stop(graph, "turtlebot3", node, signal.SIGKILL)
    graph.exit_status(launch)
    graph.until(lambda: not stand_in.is_moving(), "the last command to be zero", patience=10)


def test_a_base_that_wants_the_other_twist_gets_it(graph):
    topic, _, qos = BASES["create3"].commands
    scout(graph, "create3", dataclasses.replace(BASES["create3"], commands=(topic, TwistStamped, qos)))


def test_the_check_covers_a_bought_base_and_prints_what_it_measured(graph):
    StandIn(graph, BASES["diff_drive_controller"]).live()
    # A busy machine must not pass for a slow sensor.
    timeouts = {f"timeouts.{name}": 60.0 for name in ("camera", "odometry", "scan")}
    settings = {"bridge": timeouts, "bringup_check": {"listen_for": 100.0}}
    file = graph.folder / "robot.yaml"
    file.write_text(yaml.safe_dump({node: {"ros__parameters": own} for node, own in settings.items()}))
    launch = graph.launch(
        "robot.launch.xml", base="diff_drive_controller", robot=file, camera="false", check="listen"
    )
    graph.exit_status(launch)
    assert "Faults found: 0" in launch.log
    lines = launch.log.partition("# Measured")[2].splitlines()[1:]
    measured = yaml.safe_load("\n".join(line.partition("] ")[2] for line in lines if "bringup_check" in line))
    assert measured["fusion"]["ros__parameters"]["gyro.rotation"] in ([3.1416, 0, 0], [-3.1416, 0, 0])
    assert measured["bridge"]["ros__parameters"]["timeouts.scan"] >= 0.25


def test_a_route_is_exported_as_a_graph_that_can_be_driven_and_as_a_path(tmp_path):
    route, place = ROOT / "test/formats/trail-v2.route", ["--start", "-3,2", "--end", "-3,20"]
    exported = rufa_json("route", "export", route, "--output", tmp_path / "graph.geojson", *place)
    assert exported["end"] == pytest.approx([-3, 20])
    features = json.loads((tmp_path / "graph.geojson").read_text())["features"]
    assert [feature["properties"]["id"] for feature in features] == list(range(21 + 2 * 20))
    assert rufa_json("navigate", tmp_path / "graph.geojson", "--route", "20,18")["success"]

    rufa_json("route", "export", route, "--output", tmp_path / "path.yaml", *place)
    path = yaml.safe_load((tmp_path / "path.yaml").read_text())
    points = [complex(*pose["pose"]["position"].values()) for pose in path["poses"]]
    steps = [abs(to - start) for start, to in zip(points, points[1:], strict=False)]
    assert (path["header"]["frame_id"], points[0]) == ("map", -3 + 2j)
    assert max(steps) <= 0.1 + 1e-9 and sum(steps) == pytest.approx(exported["length"])


@pytest.mark.data
def test_a_real_turtlebot3s_bag_draws_no_complaint(graph, data):
    reports, senses = graph.collect(DiagnosticArray, "/diagnostics"), graph.collect(Senses, "/ardans_topic")
    graph.collect(TwistStamped, "/cmd_vel")
    file = graph.folder / "robot.yaml"
    file.write_text("bridge: {ros__parameters: {timeouts: {odometry: 60.0, scan: 60.0}}}")
    graph.launch("robot.launch.xml", base="turtlebot3", robot=file, markers="false", use_sim_time="true")
    play(graph, data / "bags/tb3_all_topics", ["/odom", "/imu", "/scan", "/tf_static"], 2.0)
    ranges = [[sonar.range for sonar in tick.sonars] for tick in senses if len(tick.sonars) > 1]
    # Its lidar cuts some sweeps short, down to 254°, and nothing is said of the sectors that those miss.
    counts = [len(tick) for tick in ranges]
    assert counts.count(36) > 100 and min(counts) >= 26
    assert 0 < min(map(min, ranges)) < 0.2
    statuses = [status for report in reports for status in report.status]
    complaints = {status.message for status in statuses if status.level != DiagnosticStatus.OK}
    # Before the bag begins and after it ends, its topics are silent.
    assert {text for text in complaints if not text.startswith(("nothing", "stopped: no scans"))} == set()


@pytest.mark.data
def test_its_bags_replay_with_the_same_parameters(data):
    flags = ["--params", ROOT / "config/robots/turtlebot3.yaml"]
    (warning,) = rufa_json("replay", data / "bags/tb3_all_topics", *flags)["warnings"]
    assert "all zeros" in warning
    assert rufa_json("replay", data / "bags/tb3_odom_landmarks", *flags)["warnings"] == []
