"""Parameters, namespaces and signals, which every node gets from the same runner."""

import re
import signal

import pytest
from rcl_interfaces.msg import Log, ParameterEvent
from rcl_interfaces.srv import DescribeParameters, ListParameters
from rclpy.qos import DurabilityPolicy, QoSProfile

from support.command import BINARIES, ROOT


def test_an_outside_client_lists_gets_and_sets_parameters_in_a_namespace(graph):
    graph.start("bridge", {"drive.max_speed": 1}, namespace="/red")
    assert graph.get_parameter("/red/bridge", "drive.max_speed") == 1.0
    assert graph.set_parameter("/red/bridge", "drive.max_speed", 0.5).successful
    assert graph.get_parameter("/red/bridge", "drive.max_speed") == 0.5

    names = graph.call(ListParameters, "/red/bridge/list_parameters").result.names
    assert {"use_sim_time", "rate", "drive.max_speed"} <= set(names)
    described = graph.call(
        DescribeParameters, "/red/bridge/describe_parameters", names=["rate", "stamped_cmd_vel"]
    )
    assert [descriptor.read_only for descriptor in described.descriptors] == [False, True]

    expected = {
        ("/red/ardans_topic", "rufa_msgs/msg/Senses"),
        ("/red/actions_topic", "rufa_msgs/msg/Action"),
        ("/red/cmd_vel", "geometry_msgs/msg/Twist"),
    }
    graph.until(
        lambda: expected <= {(topic, kinds[0]) for topic, kinds in graph.node.get_topic_names_and_types()},
        "the bridge's topics",
    )


def test_a_bad_value_is_refused_with_its_reason_and_changes_nothing(graph):
    graph.start("bridge")
    for name, value, reason in [
        ("drive.max_speed", "fast", "wrong type"),
        ("drive.max_speed", -1.0, "above 0"),
        ("drive.max_speed", float("nan"), "not finite"),
        ("drive.max_sped", 1.0, "did you mean `drive.max_speed`"),
        ("stamped_cmd_vel", True, "restart"),
    ]:
        result = graph.set_parameter("/bridge", name, value)
        assert not result.successful
        assert reason in result.reason
    assert graph.get_parameter("/bridge", "drive.max_speed") == 0.25


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [({"rate": "often"}, "`rate`"), ({"rtae": 5}, "did you mean `rate`"), ({"rate": 0}, "from 1 to 500")],
)
def test_a_bad_parameter_at_the_start_ends_the_node(graph, parameters, reason):
    bridge = graph.start("bridge", parameters)
    assert graph.exit_status(bridge) == 2
    assert reason in bridge.log


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_nodes_exit_cleanly_on_a_signal(graph, number):
    nodes = [graph.start(executable) for executable in ("simulator", "bridge")]
    graph.until(lambda: all("is running" in node.log for node in nodes), "the nodes to start")
    for node in nodes:
        node.send_signal(number)
    assert [graph.exit_status(node) for node in nodes] == [0] * len(nodes)


def with_file(graph, executable, text, *arguments):
    file = graph.folder / f"{len(graph.children)}.yaml"
    file.write_text(text)
    node = graph.run(BINARIES / executable, "--ros-args", "--params-file", file, *arguments)
    graph.until(lambda: "is running" in node.log or node.poll() is not None, "the node")
    return node


def test_keys_match_as_in_rclcpp_and_another_nodes_parameter_is_passed_over(graph):
    text = """
/**: {ros__parameters: {marker_size: 0.1, stamped_teleop: yes}}
/**/bridge: {ros__parameters: {drive: {max_speed: 0.11}}}
/*: {bridge: {ros__parameters: {drive.max_accel: 0.12}}}
r1: {bridge: {ros__parameters: {camera.x: 0.13}}}
/r1/**: {ros__parameters: {camera.y: 0.14}}
/**: {ros__parameters: {camera.yaw: 0.15}}
/r2/bridge: {ros__parameters: {rate: 16.0}}
"""
    bridge = with_file(graph, "bridge", text, "-r", "__ns:=/r1", "-p", "bridge:safety.radius:=0.17")
    names = "stamped_teleop drive.max_speed drive.max_accel camera.x camera.y camera.yaw rate safety.radius"
    values = [graph.get_parameter("/r1/bridge", name) for name in names.split()]
    assert values == [True, 0.11, 0.12, 0.13, 0.14, 0.15, 10.0, 0.17]
    assert "has nothing" not in bridge.log


@pytest.mark.parametrize(
    ("text", "status", "complaint"),
    [
        ("brigde: {ros__parameters: {rate: 5}}", None, "has nothing for /bridge under `brigde`"),
        ("/r2/bridge: {ros__parameters: {rate: 5}}", None, "has nothing for /bridge under `/r2/bridge`"),
        ("bridge: {ros__parameters: {rtae: 5}}", 2, "did you mean `rate`"),
        ("bridge:\n  ros_parameters:\n    rate: 5", 2, ".yaml:3: `bridge.ros_parameters.rate` is a value"),
        ("bridge: {ros__parameters: {rate: [1, a]}}", 2, "ROS cannot start with these arguments"),
    ],
)
def test_a_file_that_misses_its_node_or_is_malformed_is_named(graph, text, status, complaint):
    bridge = with_file(graph, "bridge", text)
    assert bridge.poll() == status
    assert complaint in bridge.log and "panicked" not in bridge.log


def test_a_missing_file_is_an_error(graph):
    bridge = graph.run(BINARIES / "bridge", "--ros-args", "--params-file", "absent.yaml")
    assert graph.exit_status(bridge) == 2
    assert "absent.yaml" in bridge.log and "panicked" not in bridge.log


def test_a_node_starts_from_its_dump_with_empty_lists(graph):
    assert with_file(graph, "fusion", "/fusion:\n  ros__parameters:\n    start: []\n").poll() is None


def test_a_change_is_an_event_and_the_log_is_on_rosout(graph):
    events = graph.collect(ParameterEvent, "/parameter_events")
    lines = graph.collect(Log, "/rosout", QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL))
    graph.start("forager", namespace="/red")
    line = graph.until(lambda: [line for line in lines if "ardans_topic" in line.msg], "a warning")[0]
    assert (line.name, line.level) == ("red.forager", 30)
    graph.until(
        lambda: [event for event in events if event.node == "/red/forager" and event.changed_parameters],
        "an event",
        lambda: graph.set_parameter("/red/forager", "speed", 0.1),
    )
    assert events[-1].changed_parameters[0].value.double_value == 0.1
    assert not graph.set_parameter("/red/forager", "speed", 9.0).successful
    assert graph.get_parameter("/red/forager", "odom_frame") == "red/odom"


def test_every_parameter_has_a_description(graph):
    needs = {
        "base_driver": {"board": "model"},
        "supervisor": {"board": "model"},
        "player": {"bag": ROOT / "test/bags/arc", "topics": ["/odom"], "speed": 0.001},
        "static_frames": {"urdf": ROOT / "config/pi/robot.urdf"},
        "page": {"port": 0},
        "bringup_check": {"listen_for": 1000},
    }
    # The camera's node cannot stay up without a camera.
    executables = {source.stem for source in (ROOT / "nodes/src/bin").iterdir()} - {"camera"} | {"simulator"}
    bare = []
    for executable in sorted(executables):
        node = graph.start(executable, needs.get(executable))
        names = graph.call(ListParameters, f"/{executable}/list_parameters").result.names
        described = graph.call(
            DescribeParameters, f"/{executable}/describe_parameters", names=names
        ).descriptors
        bare += [
            f"{executable} {each.name}" for each in described if not re.search("[a-z]{3}", each.description)
        ]
        node.terminate()
    assert bare == []
