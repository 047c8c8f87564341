"""`rufa carry` and the tile_carrier node, judged by the cart's true track."""

import json
import math
import shutil

import pytest
import yaml
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rufa_msgs.msg import Status

from support.command import ROOT, rufa, rufa_json

FORMATS = ROOT / "test/formats"
WALL = [[4, y] for y in range(8)]


def write(folder, blocked):
    (folder / "floor.yaml").write_text(
        json.dumps({"version": 1, "size": [8, 8], "tile": 0.5, "blocked": blocked})
    )
    return folder / "floor.yaml"


def test_the_papers_trip_gives_the_papers_signals():
    run = rufa_json("carry", "--from", "3,3", "--to", "9,12")
    assert run["waypoints"] == [[3, 3], [3, 12], [9, 12]]
    assert [signal["read"] for signal in run["signals"]] == ["101010101(0)", "010(1)", "101010(1)"]


def test_the_track_keeps_to_the_seams_at_the_floors_very_edge(tmp_path):
    run = rufa_json("carry", write(tmp_path, WALL), "--from", "0,0", "--to", "8,0")
    assert run["waypoints"] == [[0, 0], [0, 8], [8, 8], [8, 0]]
    track = run["robots"][0]["track"]
    assert all(min(abs(x), abs(y - 4), abs(x - 4)) < 0.01 for _, x, y, _ in track)
    assert math.dist(track[-1][1:3], [4, 0]) < 0.01


def test_a_trip_to_where_the_cart_stands_is_done_at_once(tmp_path):
    run = rufa_json("carry", write(tmp_path, []), "--from", "2,2", "--to", "2,2")
    assert (run["waypoints"], run["robots"][0]["distance"]) == ([[2, 2]], 0)


def test_no_way_through_fails_without_moving(tmp_path):
    run = rufa_json("carry", write(tmp_path, [*WALL, [4, 8]]), "--from", "0,0", "--to", "8,0", status=1)
    assert (run["waypoints"], run["robots"][0]["distance"]) == ([], 0)
    assert run["reason"] == "there is no way from (0, 0) to (8, 0)"


@pytest.mark.parametrize(
    ("goal", "cause"), [("4,1", "is blocked"), ("-1,0", "off the floor"), ("1.5,2", "whole numbers")]
)
def test_a_bad_crossing_is_named(tmp_path, goal, cause):
    error = rufa("carry", write(tmp_path, WALL), "--from", "0,0", "--to", goal, status=2).stderr
    assert error.startswith("error: --to: ") and cause in error


def test_the_sample_plans_open_and_agree():
    from_yaml, from_table = (
        rufa_json("carry", FORMATS / "floor-v1.yaml", "--plan", FORMATS / plan, "--hours", 0.1)
        for plan in ("plan-v1.yaml", "plan.csv")
    )
    assert from_yaml == from_table and from_yaml["tally"]["loads"] >= 3


def test_the_launch_file_carries_through_the_bridge(graph, tmp_path):
    launch = graph.launch("tile_carrier.launch.xml", hours=0.002, people=0, speed=0, output=tmp_path)
    assert graph.exit_status(launch) == 0
    track = json.loads((tmp_path / "result.json").read_text())["robots"][0]["track"]
    assert math.dist(track[-1][1:3], [9 * 0.3, 12 * 0.3]) < 0.075


def start_simulator(graph, speed=0, **carry):
    parameters = {"scenario": "carry", "lock_step": True, "speed": speed, "patience": 0.1}
    return graph.start("simulator", parameters | {f"carry.{name}": value for name, value in carry.items()})


def tell_place(publisher, x, y, yaw):
    message = PoseWithCovarianceStamped()
    pose = message.pose.pose
    message.header.frame_id, pose.position.x, pose.position.y = "map", x, y
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    publisher.publish(message)


def test_what_it_has_learnt_of_its_wheels_outlasts_a_restart(graph, tmp_path):
    progress = shutil.copy(FORMATS / "progress-v2.yaml", tmp_path / "progress.yaml")
    graph.start("tile_carrier", {"progress_file": progress, "goal": "3,9"})
    start_simulator(graph, speed=1)
    graph.until(lambda: yaml.safe_load(progress.read_text())["place"] is None, "it to set out")
    kept = yaml.safe_load(progress.read_text())
    assert (kept["version"], kept["delivered"], kept["wheels"]["veer"]) == (2, 7, -0.0195)


def test_killed_under_way_it_asks_for_its_position_and_then_delivers_its_load(graph, tmp_path):
    progress = shutil.copy(FORMATS / "progress-v1.yaml", tmp_path / "progress.yaml")
    # `start` is wrong on purpose: what was kept must overrule it.
    parameters = {"progress_file": progress, "start": "dock", "dwell": 0.5}
    statuses = graph.collect(Status, "status")
    node = graph.start("tile_carrier", parameters)
    simulator = start_simulator(graph, speed=1)
    graph.until(lambda: any(status.states == ["Deliver", "Forward"] for status in statuses), "it to set out")
    node.kill()
    simulator.kill()
    assert [node.wait(), simulator.wait()] == [-9, -9]

    def kept():
        return yaml.safe_load((tmp_path / "progress.yaml").read_text())

    assert kept() == {"version": 1, "place": None, "load": {"from": [3, 3], "to": [9, 12]}, "delivered": 41}

    node = graph.start("tile_carrier", parameters)
    poses = graph.collect(PoseStamped, "pose")
    start_simulator(graph, speed=20, start="3,12", heading="east", start_at="20:00", hours=48)
    graph.until(lambda: statuses[-1].reason == "waiting to be told where it is", "it to ask")
    places = graph.publisher(PoseWithCovarianceStamped, "initialpose")
    for pose, cause in [((1.05, 3.6, 0.0), "not on a crossing"), ((0.9, 3.6, 0.8), "not along a seam")]:
        graph.until(
            lambda cause=cause: cause in node.log,
            cause,
            meanwhile=lambda pose=pose: tell_place(places, *pose),
        )
    tell_place(places, 0.9, 3.6, 0.0)
    graph.until(lambda: kept()["delivered"] == 42, "the load to be delivered")
    assert kept()["place"] == {"crossing": [9, 12], "heading": "east"}
    graph.until(lambda: poses and abs(poses[-1].pose.position.x - 2.7) < 0.03, "its pose to show that")


def test_a_goal_from_rviz_is_driven_to(graph):
    graph.start("tile_carrier", {"start": "3,3", "keep_progress": False})
    goal = PoseStamped()
    goal.header.frame_id, goal.pose.position.x, goal.pose.position.y = "map", 0.02, 1.48
    graph.publisher(PoseStamped, "goal_pose").publish(goal)
    assert graph.exit_status(start_simulator(graph, goal="0,5")) == 0


def test_a_bad_plan_is_refused_while_it_runs_and_a_damaged_progress_file_is_left_alone(graph, tmp_path):
    graph.start("tile_carrier", {"keep_progress": False})
    (tmp_path / "day.csv").write_text("from,to,start\nstore,lath,8:00\n")
    answer = graph.set_parameter("tile_carrier", "plan", "day.csv")
    assert not answer.successful and "day.csv:2" in answer.reason

    (tmp_path / "kept.yaml").write_text("version: 1\nplace: [")
    node = graph.start("tile_carrier", {"progress_file": "kept.yaml"}, namespace="/second")
    assert graph.exit_status(node) == 2 and "delete it to begin afresh" in node.log
    assert (tmp_path / "kept.yaml").read_text() == "version: 1\nplace: ["
