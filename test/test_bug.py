"""`rufa bug` and the bug_navigator node, judged by the robot's true track."""

import json
import math
from itertools import pairwise

import pytest
from geometry_msgs.msg import PoseStamped
from rufa_msgs.msg import Failure, Status
from std_msgs.msg import Float64
from std_srvs.srv import Trigger

from support.command import rufa, rufa_json

# The start faces away from a goal that lies along no axis, behind a U of boxes that touch.
TRAP = {
    "version": 1,
    "size": [6, 6],
    "start": [1, 1, -2.0],
    "goal": [4.5, 5],
    "boxes": [[1.5, 3, 4, 3.2], [1.5, 2.4, 1.7, 3], [3.8, 2, 4, 3]],
}


def write(folder, **changes):
    (folder / "world.yaml").write_text(json.dumps({**TRAP, **changes}))
    return folder / "world.yaml"


def assert_sound(track, goal):
    assert math.dist(track[-1][1:3], goal) < 0.1
    assert all(math.dist(one[1:3], other[1:3]) <= 0.1 for one, other in pairwise(track))
    for _, x, y, _ in track:
        for x0, y0, x1, y1 in TRAP["boxes"]:
            assert math.hypot(max(x0 - x, 0, x - x1), max(y0 - y, 0, y - y1)) > 0.1249


def test_the_command_gets_out_of_a_trap_and_writes_its_report(tmp_path):
    run = rufa_json("bug", write(tmp_path), "--report", tmp_path / "run.html")
    assert run["robots"][0]["track"][0] == [0, *TRAP["start"]]
    assert_sound(run["robots"][0]["track"], TRAP["goal"])
    assert "turn_count -1" in (tmp_path / "run.html").read_text()


def test_a_goal_inside_a_box_fails_with_its_json(tmp_path):
    run = rufa_json("bug", write(tmp_path, boxes=[[4, 4.5, 5, 5.5]]), status=1)
    assert not run["success"] and "cannot be reached" in run["reason"]


def test_bad_input_is_named(tmp_path):
    assert "has no goal" in rufa("bug", write(tmp_path, goal=None), status=2).stderr
    assert "`slip` is NaN" in rufa("bug", "--slip", "nan", status=2).stderr


def test_noise_comes_from_the_seed_alone():
    one, same, other = (rufa_json("bug", "--slip", 0.02, "--compass", "--seed", seed) for seed in (1, 1, 2))
    assert one == same != other


def test_the_benchmark_has_a_row_for_each_rival():
    static, changing = rufa_json("bench", "bug", "--only", "energy", "--runs", 2)["tables"]
    assert [len(static["rows"]), len(changing["rows"])] == [4, 5]


def test_the_launch_file_drives_through_the_bridge(graph, tmp_path):
    launch = graph.launch("bug_navigator.launch.xml", world=write(tmp_path), speed=0, output=tmp_path)
    assert graph.exit_status(launch) == 0
    assert_sound(json.loads((tmp_path / "result.json").read_text())["robots"][0]["track"], TRAP["goal"])


def start_simulator(graph, world):
    parameters = {"scenario": "bug", "world": world, "lock_step": True, "speed": 0, "patience": 0.1}
    return graph.start("simulator", {**parameters, "result": "result.json"})


def test_in_lock_step_the_node_drives_exactly_as_the_command(graph, tmp_path):
    graph.start("bug_navigator", {"world": write(tmp_path)})
    assert graph.exit_status(start_simulator(graph, write(tmp_path))) == 0
    through_ros = json.loads((tmp_path / "result.json").read_text())
    assert through_ros["robots"] == rufa_json("bug", write(tmp_path))["robots"]


@pytest.mark.parametrize("frame", ["odom", "robot2/base_link", None])
def test_a_goal_comes_as_a_pose_or_as_a_distance(graph, tmp_path, frame):
    graph.start("bug_navigator")
    if frame:
        goal = PoseStamped()
        goal.header.frame_id, goal.pose.position.x = frame, 4.0
        graph.publisher(PoseStamped, "goal_pose").publish(goal)
    else:
        graph.publisher(Float64, "goal_distance").publish(Float64(data=4.0))
    world = write(tmp_path, start=[3, 1, math.pi / 2], goal=[3, 5])
    assert graph.exit_status(start_simulator(graph, world)) == 0


def test_a_bad_goal_or_a_cancel_stops_the_robot(graph, tmp_path):
    node = graph.start("bug_navigator")
    statuses = graph.collect(Status, "status")
    distances = graph.publisher(Float64, "goal_distance")
    start_simulator(graph, write(tmp_path, size=[9000, 6], start=[1, 1, 0]))
    for stop in (lambda: distances.publish(Float64(data=math.nan)), lambda: graph.call(Trigger, "cancel")):
        distances.publish(Float64(data=4000.0))
        graph.until(lambda: statuses and statuses[-1].phase == Status.RUNNING, "the robot to set out")
        stop()
        graph.until(lambda: statuses[-1].reason == "waiting for a goal", "the robot to stop")
    assert "`goal` is NaN" in node.log


def test_a_failure_is_published_once_with_its_code(graph):
    world = write(graph.folder, goal=[2.5, 3.1])
    failures, statuses = graph.collect(Failure, "/failure"), graph.collect(Status, "/status")
    graph.start("bug_navigator", {"world": world, "goal_tolerance": 0.1})
    graph.start("simulator", {"scenario": "bug", "world": world, "lock_step": True, "speed": 0})
    graph.until(lambda: failures and statuses and statuses[-1].phase == Status.FAILED, "the failure")
    failed = next(status for status in statuses if status.phase == Status.FAILED)
    assert [(one.code, one.reason, one.header) for one in failures] == [
        (Failure.NO_WAY, failed.reason, failed.header)
    ]
