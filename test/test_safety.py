"""Whatever goes wrong, the wheels stop."""

import math
import signal
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.utilities import get_rmw_implementation_identifier
from rufa_msgs.msg import Action, Markers, Senses, Status
from sensor_msgs.msg import LaserScan, Range
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from support.graph import BY_UDP, PROFILE, seconds
from support.tracks import position, yaw

# Each node, and the topic that it publishes on every tick.
OUTPUTS = {
    "aruco_server": (Markers, "/markers"),
    "fusion": (Odometry, "/odometry/filtered"),
    "bridge": (Senses, "/ardans_topic"),
    "forager": (Action, "/actions_topic"),
}


class Driving:
    """A scout in a room with no food, which therefore never stops by itself."""

    def __init__(self, graph):
        self.graph = graph
        (graph.folder / "room.yaml").write_text("version: 1\nsize: [60, 60]\nstart: [30, 30, 0]\n")
        self.poses = graph.collect(PoseStamped, "/ground_truth")
        graph.start(
            "simulator",
            {"scenario": "roam", "world": "room.yaml", "speed": 5, "patience": 0.3, "camera.widths": [160]},
        )
        self.nodes = {name: self.start(name) for name in OUTPUTS}

    def start(self, name):
        return self.graph.start(name, {"use_sim_time": True})

    def until_moving(self):
        seen = len(self.poses)
        self.graph.until(
            lambda: len(self.poses) > seen + 3
            and moved(self.poses[-3], self.poses[-2])
            and moved(*self.poses[-2:]),
            "motion",
        )

    def poses_from(self, when, count=4):
        def later():
            return [pose for pose in self.poses if seconds(pose.header.stamp) >= when - 1e-6]

        self.graph.until(lambda: len(later()) >= count, "time to pass")
        return later()


def moved(one, other):
    return position(one) != position(other) or yaw(one) != yaw(other)


@pytest.mark.parametrize("name", OUTPUTS)
def test_a_frozen_or_killed_node_stops_the_wheels_within_half_a_second_and_can_rejoin(graph, name):
    if name == "aruco_server":
        graph.environment[PROFILE] = BY_UDP
    robot, output = Driving(graph), graph.collect(*OUTPUTS[name])
    for blow in (signal.SIGSTOP, signal.SIGKILL):
        robot.until_moving()
        graph.until(lambda: output, "the node's output")
        robot.nodes[name].send_signal(blow)
        # The blow fell after the node's last message, and no sooner than the last pose that had been seen.
        seen = seconds(robot.poses[-1].header.stamp)
        robot.poses_from(seen + 1.0)
        still = robot.poses_from(max(seen, seconds(output[-1].header.stamp)) + 0.5)
        assert not any(moved(still[0], pose) for pose in still)
        robot.nodes[name].send_signal(signal.SIGCONT)
    robot.start(name)
    robot.until_moving()


def test_only_a_node_that_takes_frames_listens_on_shared_memory_and_never_on_a_dead_ones_port(graph):
    def ports_of_a_new(executable):
        node = graph.start(executable)
        graph.until(lambda: "is running" in node.log, "the node")
        files = {link.resolve().name for link in Path(f"/proc/{node.pid}/fd").iterdir()}
        node.kill()
        node.wait()
        return {name for name in files if name.endswith("_el") and "_port" in name}

    if get_rmw_implementation_identifier() != "rmw_fastrtps_cpp":
        pytest.skip("only Fast DDS has these ports")
    # Away from this test's own node, which may clear a dead port as it announces itself, and so free it.
    graph.environment["ROS_DOMAIN_ID"] = "19"
    first, second = ports_of_a_new("aruco_server"), ports_of_a_new("aruco_server")
    assert first and second and not first & second
    assert len(ports_of_a_new("bridge")) < len(first)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_bridges_last_command_is_zero_and_every_node_exits_cleanly(graph, number):
    robot, commands = Driving(graph), graph.collect(Twist, "/cmd_vel")
    reports = graph.collect(DiagnosticArray, "/diagnostics")
    everyone = {f"/{name}" for name in [*OUTPUTS, "simulator"]}
    graph.until(
        lambda: {status.name for report in reports for status in report.status} == everyone,
        "every node's diagnostics",
    )
    graph.until(lambda: commands and commands[-1] != Twist(), "a command to move")
    for name in ("bridge", "forager", "fusion", "aruco_server"):
        robot.nodes[name].send_signal(number)
        assert graph.exit_status(robot.nodes[name]) == 0
    graph.until(lambda: commands[-3:] == [Twist()] * 3, "the last commands to be zero")


def test_teleop_overrides_and_the_emergency_stop_latches(graph):
    robot, commands = Driving(graph), graph.collect(Twist, "/cmd_vel")
    teleop, back = graph.publisher(Twist, "/cmd_vel_teleop"), Twist()
    back.linear.x = -0.1
    robot.until_moving()
    graph.until(lambda: back in commands, "teleop to win", lambda: teleop.publish(back))

    button = graph.publisher(Bool, "/emergency_stop", qos_profile_sensor_data)
    reports = graph.collect(DiagnosticArray, "/diagnostics")
    graph.until(
        lambda: any("emergency stop" in status.message for report in reports for status in report.status),
        "the stop to latch",
        lambda: [button.publish(Bool(data=data)) for data in (True, False)],
    )
    commands.clear()
    graph.until(lambda: len(commands) > 30, "more ticks", lambda: teleop.publish(back))
    assert all(command == Twist() for command in commands)
    assert graph.call(Trigger, "/release_emergency_stop").success
    robot.until_moving()


def test_a_stop_that_was_latched_before_the_launch_is_obeyed(graph):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    graph.publisher(Bool, "/emergency_stop", latched, subscribers=0).publish(Bool(data=True))
    robot, statuses = Driving(graph), graph.collect(Status, "/status")
    graph.until(lambda: statuses and statuses[-1].phase == Status.PAUSED, "the scout to be told")
    assert "emergency stop" in statuses[-1].reason
    robot.poses_from(seconds(statuses[-1].header.stamp) + 2.0)
    assert not moved(robot.poses[0], robot.poses[-1])
    assert graph.call(Trigger, "/release_emergency_stop").success
    robot.until_moving()


def test_a_sonar_that_is_named_and_silent_from_the_start_holds_the_robot(graph):
    bridge = graph.start(
        "bridge", {"sonars.front_left": 0.6, "safety.action_timeout": 1000, "timeouts.sonar": 1000}
    )
    commands, actions = graph.collect(Twist, "/cmd_vel"), graph.publisher(Action, "/actions_topic")
    graph.until(
        lambda: "(front_left)" in bridge.log,
        "its name",
        lambda: actions.publish(Action(command=Action.FORWARD)),
    )
    assert commands and all(command == Twist() for command in commands)
    sonar = graph.publisher(Range, "/sonar/front_left")
    graph.until(
        lambda: commands[-1].linear.x > 0,
        "a move",
        lambda: (sonar.publish(Range(range=2.0)), actions.publish(Action(command=Action.FORWARD))),
    )


def test_nan_in_an_action_stops_the_wheels(graph):
    graph.start("bridge", {"stamped_cmd_vel": True, "safety.action_timeout": 1000})
    commands, actions = graph.collect(TwistStamped, "/cmd_vel"), graph.publisher(Action, "/actions_topic")
    graph.until(
        lambda: commands and commands[-1].twist.linear.x == 0.25,
        "full speed",
        lambda: actions.publish(Action(command=Action.FORWARD)),
    )
    actions.publish(Action(command=Action.VELOCITY, speed=math.nan))
    graph.until(lambda: commands[-1].twist == Twist(), "a stop")
    assert all(math.isfinite(command.twist.linear.x) for command in commands)


def test_a_base_that_wants_the_other_twist_is_named(graph):
    graph.collect(TwistStamped, "/cmd_vel")
    bridge = graph.start("bridge")
    graph.until(lambda: "set stamped_cmd_vel:=true" in bridge.log, "the remedy")


def test_teleop_of_either_type_is_obeyed_and_an_idle_bridge_can_be_silent(graph):
    graph.start("bridge", {"stamped_teleop": True, "silent_when_idle": True})
    commands, intended = graph.collect(Twist, "/cmd_vel"), graph.collect(Twist, "/cmd_vel_intended")
    graph.until(lambda: len(intended) > 5, "idle ticks")
    assert commands == []
    teleop, slow = graph.publisher(Twist, "/cmd_vel_teleop"), Twist()
    slow.linear.x = 0.05
    graph.until(lambda: slow in commands, "teleop", lambda: teleop.publish(slow))
    commands.clear()
    intended.clear()
    graph.until(lambda: len(intended) > len(commands) + 10, "silence")
    assert commands[-1] == Twist()


def test_a_whole_scan_that_stands_in_for_a_sonar_is_read_only_ahead(graph):
    graph.start("bridge", {"sonars_as_scans": True, "timeouts.sonar": 1000})
    senses, scans = graph.collect(Senses, "/ardans_topic"), graph.publisher(LaserScan, "/sonar/front")
    ranges = [0.0, 0.05, 1.5, *[math.inf] * 177, 0.2, *[math.inf] * 179]
    scan = LaserScan(angle_increment=math.tau / 360, range_min=0.12, range_max=3.5, ranges=ranges)
    graph.until(lambda: senses and senses[-1].sonars, "the sonar", lambda: scans.publish(scan))
    assert senses[-1].sonars[0].range == 1.5


def test_the_clocks_speed_does_not_change_the_track(graph):
    tracks = []
    for namespace, speed in (("/quick", 0), ("/slow", 50)):
        result = graph.folder / f"{namespace[1:]}.json"
        (graph.folder / "near.yaml").write_text(
            "version: 1\nsize: [4, 3]\nstart: [1, 1, 0]\nfood: [[2.8, 1.5]]\n"
        )
        graph.start("forager", {"use_sim_time": True}, {"/clock": f"{namespace}/clock"}, namespace)
        settings = {
            "lock_step": True,
            "speed": speed,
            "world": "near.yaml",
            "result": result,
            "patience": 0.2,
        }
        assert (
            graph.exit_status(graph.start("simulator", settings, {"/clock": f"{namespace}/clock"}, namespace))
            == 0
        )
        tracks.append(result.read_text())
    assert tracks[0] == tracks[1]
