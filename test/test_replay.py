"""Small bags are played into the real nodes, and what comes out is compared with what is expected."""

import json
import math

import pytest
from nav_msgs.msg import Odometry
from rufa_msgs.msg import Action, Markers

from support.bags import BAGS, read_bag, replay
from support.command import rufa_json
from support.graph import seconds

SCOUT = {"role": "both", "method": "paper", "seed": 1}


def test_aruco_server_ranges_an_approaching_marker(graph):
    topics = ["/camera/camera_info", "/camera/image_raw"]
    frames = replay(graph, BAGS / "approach", topics, "aruco_server", {}, (Markers, "markers"), 5)
    assert [seconds(frame.header.stamp) for frame in frames] == [1.5, 2.5, 3.5, 4.5, 5.5]
    for frame, depth in zip(frames, (2, 1.75, 1.5, 1.25, 1), strict=True):
        (marker,) = frame.markers
        assert marker.id == 7
        assert marker.bearing == pytest.approx(math.atan(0.2 / depth), rel=0.15)
    assert marker.range == pytest.approx(math.hypot(0.2, 1), rel=0.01)


def test_fusion_corrects_the_wheels_by_the_compass(graph):
    output = (Odometry, "odometry/filtered")
    fused = replay(graph, BAGS / "arc", ["/odom", "/imu/mag"], "fusion", {}, output, 91)
    expected = json.loads((BAGS / "arc.json").read_text())
    for message, (time, x, y, _) in zip(fused[::10], expected, strict=True):
        assert seconds(message.header.stamp) == pytest.approx(time)
        assert math.dist((message.pose.pose.position.x, message.pose.pose.position.y), (x, y)) < 0.05
    # The wheels say 5.4 rad.
    assert abs(math.remainder(expected[-1][3] - 4.5, math.tau)) < 0.15


def differences(graph, parameters):
    """The times at which the forager node's actions are not the recorded ones."""
    recorded = read_bag(BAGS / "scout")["/actions_topic"]
    output = (Action, "actions_topic")
    actions = replay(graph, BAGS / "scout", ["/ardans_topic"], "forager", parameters, output, len(recorded))
    return [
        seconds(old.header.stamp)
        for old, new in zip(recorded, actions, strict=True)
        if (new.command, new.speed, new.turn_rate)
        != pytest.approx((old.command, old.speed, old.turn_rate), abs=1e-6)
    ]


def test_the_forager_answers_as_it_did_when_recorded(graph):
    assert differences(graph, SCOUT) == [], "if the change is meant, run test/bags/remake.py"


def test_that_comparison_fails_when_the_behaviour_changes(graph):
    assert differences(graph, {**SCOUT, "search_time": 2})


def test_the_command_compares_a_behaviour_in_the_same_way(tmp_path):
    flags = ["replay", BAGS / "scout", "--behaviour", "both", "--method", "paper", "--seed", 1]
    same = rufa_json(*flags)
    assert (same["behaviour"]["compared"], same["behaviour"]["different"]) == (
        same["topics"]["/actions_topic"],
        0,
    )
    (tmp_path / "hasty.yaml").write_text("forager:\n  ros__parameters:\n    search_time: 2\n")
    assert rufa_json(*flags, "--params", tmp_path / "hasty.yaml")["behaviour"]["different"] > 0


@pytest.mark.parametrize(
    ("bag", "complaint", "end"),
    [
        ("imu_upside_down", "opposes the wheels, its gravity is not along +z", [2.00, 1.86, 1.500]),
        ("imu_in_optical_frame", "gyro.rotation", [2.00, 1.86, 1.500]),
        ("imu_stamped_from_boot", "stamps are far from the wheels'", [1.72, 2.01, 1.725]),
        ("imu_late", "stamps are far from the wheels' (-0.5 s)", [1.72, 2.01, 1.725]),
    ],
)
def test_a_gyro_that_lies_is_named_and_the_track_is_the_wheels(bag, complaint, end):
    replayed = rufa_json("replay", BAGS / bag)
    assert complaint in " ".join(replayed["warnings"])
    assert replayed["track"][-1][1:] == pytest.approx(end, abs=0.01)
