"""Scouts and foragers as separate processes."""

import json
import signal

import pytest
from geometry_msgs.msg import Twist
from rosbags.highlevel import AnyReader
from rufa_msgs.msg import Action, RoutePacket, Senses, SensesDetails, Status

from support.command import ROOT, rufa_json
from support.graph import seconds
from support.tracks import nearest

YARD = ROOT / "config/worlds/yard.yaml"
HOME, FOOD = (1.3, 1.4), (8.6, 5.8)
# A whole mission with rendered frames, on a machine that may be very busy.
MISSION = 600.0


def test_the_demo_succeeds_by_its_camera_and_ends_by_itself(graph):
    routes, commands = graph.collect(RoutePacket, "/routes"), graph.collect(Twist, "/cmd_vel")
    demo = graph.launch("sim.launch.xml", speed=0)
    assert graph.exit_status(demo, MISSION) == 0
    assert "ERROR" not in demo.log

    out = graph.folder / "out/demo"
    scout, forager = json.loads((out / "result.json").read_text())["robots"]
    assert nearest(scout["track"], FOOD) <= 0.5
    assert nearest(forager["track"][:1], HOME) <= 0.5
    assert nearest(forager["track"][-1:], FOOD) <= 0.5
    assert bytes(routes[0].data) == (out / "found.route").read_bytes()
    assert len(routes[0].data) <= 240
    assert (out / "tracks.svg").read_text().count("<polyline") >= 2
    assert commands[-1] == Twist()


@pytest.mark.parametrize("method", ["paper", "robust"])
def test_lock_step_gives_the_same_actions_as_one_process(graph, method):
    bag, result = graph.folder / "bag", graph.folder / "result.json"
    world = graph.folder / "world.yaml"
    world.write_text(YARD.read_text().replace("[8.6, 5.8]", "[5.5, 1.8]"))
    alone = rufa_json(
        "forage",
        world,
        "--one-robot",
        "--profile=field",
        f"--method={method}",
        "--seed=2",
        "--record",
        bag,
        status=None,
    )
    with AnyReader([bag]) as reader:
        recorded = [
            reader.deserialize(data, connection.msgtype)
            for connection, _, data in reader.messages()
            if connection.topic.endswith("/actions_topic")
        ]

    actions = graph.collect(Action, "/actions_topic")
    graph.start("forager", {"method": method, "seed": 2, "field_of_view": 1.0471975511965976})
    graph.until(lambda: graph.node.count_publishers("/actions_topic"), "the forager")
    probe = graph.publisher(Senses, "/ardans_topic")
    details = graph.publisher(SensesDetails, "/ardans_details")
    # With every sense absent the behaviour only waits, so this shows that it is heard, and changes nothing.
    graph.until(
        lambda: len(actions) >= 3,
        "answers",
        lambda: (details.publish(waiting(SensesDetails)), probe.publish(waiting(Senses))),
    )
    simulator = graph.start(
        "simulator", {"lock_step": True, "speed": 100, "seed": 2, "world": world, "result": result}
    )
    assert graph.exit_status(simulator, MISSION) == (0 if alone["success"] else 1)

    def by_tick(messages):
        ticks = {
            round(seconds(action.header.stamp), 3): (action.command, action.speed, action.turn_rate)
            for action in messages
        }
        return {time: action for time, action in ticks.items() if time < PROBE_TIME}

    expected = by_tick(recorded)
    graph.until(
        lambda: len(by_tick(actions[-1:])) and seconds(actions[-1].header.stamp) >= max(expected) - 1e-3,
        "the last action",
    )
    assert len(expected) > 300
    assert by_tick(actions) == expected
    assert json.loads(result.read_text())["robots"] == alone["robots"]


PROBE_TIME = 1_000_000


def waiting(kind):
    message = kind()
    message.header.stamp.sec = PROBE_TIME
    return message


def test_a_smaller_faster_forager_with_another_camera_drives_the_scouts_route(graph):
    other = {"forage.forager_length": 0.125, "forage.forager_speed": 0.5, "forage.forager_field_of_view": 1.5}
    result = graph.folder / "result.json"
    settings = {
        "forage.foragers": 1,
        "camera.widths": [640, 512],
        "speed": 0,
        "result": result,
        "give_up_after": 60,
    }
    simulator = graph.start("simulator", {**settings, **other})
    for namespace, speed, forager in [
        ("/scout", 0.25, {"role": "scout"}),
        ("/forager_1", 0.5, {"role": "forager", "robot_length": 0.125, "field_of_view": 1.5}),
    ]:
        nodes = {"aruco_server": {}, "fusion": {}, "bridge": {"drive.max_speed": speed}, "forager": forager}
        for executable, parameters in nodes.items():
            graph.start(executable, {"use_sim_time": True, **parameters}, {"routes": "/routes"}, namespace)
    assert graph.exit_status(simulator, MISSION) == 0
    assert nearest(json.loads(result.read_text())["robots"][1]["track"], FOOD) <= 0.5


def test_a_colony_in_namespaces_carries_the_food_home(graph):
    colony = graph.launch("colony.launch.xml", foragers=3, loads=4, cameras="false")
    assert graph.exit_status(colony, MISSION) == 0
    assert "4 of 4 loads were brought home" in colony.log


def test_a_bad_route_moves_nothing_and_a_sound_one_then_does(graph):
    route = bytes.fromhex(rufa_json("forage", YARD)["route"])
    graph.start("simulator", {"scenario": "roam", "lock_step": True, "speed": 10})
    graph.start("forager", {"role": "forager"})
    actions, statuses = graph.collect(Action, "/actions_topic"), graph.collect(Status, "/status")
    radio = graph.publisher(RoutePacket, "/routes")

    damaged = route[:20] + bytes([route[20] ^ 1]) + route[21:]
    for data, cause in [
        (damaged, "damaged"),
        (route[:-1], "cut off"),
        (b"hello", "not a route"),
        (b"", "cut off"),
    ]:
        graph.until(
            lambda cause=cause: statuses and cause in statuses[-1].reason,
            f"a refusal as {cause}",
            lambda data=data: radio.publish(RoutePacket(data=data)),
        )
    assert {action.command for action in actions} <= {Action.STOP}
    graph.until(
        lambda: actions and actions[-1].command == Action.VELOCITY,
        "a move",
        lambda: radio.publish(RoutePacket(data=route)),
    )


def test_a_failed_or_interrupted_launch_does_not_exit_0(graph):
    (graph.folder / "bad.yaml").write_text("version: 1\nsize: [4, 4]\nstart: [9, 1, 0]\n")
    bad_world = graph.launch("sim.launch.xml", world="bad.yaml")
    assert graph.exit_status(bad_world) != 0
    assert "bad.yaml:3: the start" in bad_world.log

    interrupted = graph.launch("sim.launch.xml", speed=1)
    graph.until(lambda: interrupted.log.count("is running") == 5, "five nodes")
    interrupted.send_signal(signal.SIGINT)
    assert graph.exit_status(interrupted) != 0
