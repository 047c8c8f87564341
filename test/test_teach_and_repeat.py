"""A person teaches a route by teleop, and the robot repeats it, all through ROS."""

import math
import signal

import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Path
from rclpy.action import ActionClient
from rclpy.qos import DurabilityPolicy, QoSProfile
from rufa_msgs.action import FollowRoute
from rufa_msgs.msg import RoutePacket, Status
from rufa_msgs.srv import ListRoutes, NamedRoute
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from support.command import ROOT, rufa
from support.graph import seconds
from support.tracks import position, yaw

HOME, CORNER, END = (1.3, 1.4), (3.3, 1.6), (5.6, 1.6)


class Robot:
    def __init__(self, graph, **simulator):
        self.graph = graph
        self.routes = graph.folder / "routes"
        graph.start("simulator", {"scenario": "roam", "speed": 10, **simulator})
        self.forager = self.start_forager()
        self.poses = graph.collect(PoseStamped, "/ground_truth")
        self.statuses = graph.collect(Status, "/status")
        self.client = ActionClient(graph.node, FollowRoute, "/follow_route")
        self.feedback = []

    def start_forager(self):
        return self.graph.start(
            "forager", {"use_sim_time": True, "role": "pupil", "route_folder": self.routes}
        )

    def order(self, service, name=None):
        kind, fields = (Trigger, {}) if name is None else (NamedRoute, {"name": name})
        return self.graph.call(kind, f"/{service}", **fields)

    def drive_by_teleop(self, *waypoints):
        teleop, left = self.graph.publisher(Twist, "/cmd_vel_teleop"), list(waypoints)

        def steer(pose):
            if left and math.dist(position(pose), left[0]) < 0.2:
                left.pop(0)
            twist = Twist()
            if left:
                towards = math.atan2(left[0][1] - position(pose)[1], left[0][0] - position(pose)[0])
                twist.linear.x, twist.angular.z = 0.25, 1.5 * math.remainder(towards - yaw(pose), math.tau)
            teleop.publish(twist)

        subscription = self.graph.node.create_subscription(PoseStamped, "/ground_truth", steer, 1)
        self.graph.until(lambda: not left, "the last waypoint")
        self.wait(1.0)
        self.graph.node.destroy_subscription(subscription)

    def wait(self, simulated_seconds):
        until = seconds(self.graph.until(lambda: self.poses, "a pose")[-1].header.stamp) + simulated_seconds
        self.graph.until(lambda: seconds(self.poses[-1].header.stamp) >= until, "time to pass")

    def done(self, future):
        self.graph.until(future.done, "the action")
        return future.result()

    def follow(self, name, mode=0, laps=0):
        self.graph.until(self.client.server_is_ready, "follow_route")
        goal = FollowRoute.Goal(name=name, mode=mode, laps=laps)
        return self.done(
            self.client.send_goal_async(goal, lambda update: self.feedback.append(update.feedback))
        )


@pytest.fixture
def saved(tmp_path):
    rufa("forage", ROOT / "config/worlds/yard.yaml", "--save-route", tmp_path / "routes/food.route")


def test_a_taught_route_survives_a_restart_and_is_driven_both_ways(graph):
    robot = Robot(graph)
    for executable in ("aruco_server", "fusion", "bridge"):
        graph.start(executable, {"use_sim_time": True})
    assert "start recording first" in robot.order("save_route", "shed").message
    assert robot.order("record_route").success
    graph.until(lambda: robot.statuses and robot.statuses[-1].phase == Status.RUNNING, "recording")
    robot.drive_by_teleop(CORNER, END)
    end = position(robot.poses[-1])
    assert "cannot name a route" in robot.order("save_route", "../shed").message
    assert robot.order("save_route", "shed").success, "a bad name must not lose the lesson"

    robot.forager.send_signal(signal.SIGTERM)
    assert graph.exit_status(robot.forager) == 0
    graph.until(lambda: not robot.client.server_is_ready(), "the old node to go")
    robot.start_forager()
    assert graph.call(ListRoutes, "/list_routes").names == ["shed"]

    paths, markers = graph.collect(Path, "/route/path"), graph.collect(MarkerArray, "/route/markers")
    for mode, destination in [(FollowRoute.Goal.REVERSE, HOME), (FollowRoute.Goal.FORWARD, end)]:
        outcome = robot.done(robot.follow("shed", mode).get_result_async())
        assert (outcome.status, outcome.result.reason) == (GoalStatus.STATUS_SUCCEEDED, "")
        assert math.dist(position(robot.poses[-1]), destination) <= 0.5
    assert any(0.2 < update.status.progress < 0.8 for update in robot.feedback)
    assert len(paths[-1].poses) >= 2
    assert any(
        marker.ns == "landmarks" for marker in markers[-1].markers + markers[len(markers) // 2].markers
    )


def test_a_patrol_can_be_paused_resumed_and_cancelled(graph, saved):
    robot = Robot(graph, lock_step=True, speed=100, patience=0.2)
    goal = robot.follow("food", FollowRoute.Goal.PATROL)
    graph.until(lambda: robot.feedback and robot.feedback[-1].laps_done == 1, "a lap")
    assert not robot.follow("food").accepted

    assert robot.order("pause").success
    graph.until(lambda: robot.feedback[-1].status.phase == Status.PAUSED, "the pause")
    paused = robot.feedback[-1].status
    graph.until(
        lambda: seconds(robot.feedback[-1].status.header.stamp) > seconds(paused.header.stamp) + 130,
        "patience to be outlasted",
    )
    assert robot.feedback[-1].status.progress == pytest.approx(paused.progress)

    assert robot.order("resume").success
    graph.until(lambda: robot.feedback[-1].laps_done >= 2, "another lap")
    goal.cancel_goal_async()
    assert robot.done(goal.get_result_async()).status == GoalStatus.STATUS_CANCELED
    graph.until(lambda: robot.statuses[-1].phase == Status.IDLE, "the robot to rest")

    goal = robot.follow("food", FollowRoute.Goal.PATROL)
    assert goal.accepted and robot.order("cancel").success
    assert robot.follow("food").accepted
    ending = robot.done(goal.get_result_async())
    assert (ending.status, ending.result.reason) == (GoalStatus.STATUS_CANCELED, "cancelled")


def test_saved_routes_are_named_checked_and_shared_with_late_joiners(graph, saved):
    robot = Robot(graph, lock_step=True, patience=0.2)
    route = (robot.routes / "food.route").read_bytes()
    (robot.routes / "torn.route").write_bytes(route[:-3])
    for name, mode, reason in [
        ("fod", 0, "did you mean `food`"),
        ("torn", 0, "cut off"),
        ("food", 9, "no mode 9"),
    ]:
        outcome = robot.done(robot.follow(name, mode).get_result_async())
        assert outcome.status == GoalStatus.STATUS_ABORTED
        assert reason in outcome.result.reason

    assert robot.order("share_route", "food").success
    late = graph.collect(
        RoutePacket, "/routes", QoSProfile(depth=64, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    )
    assert bytes(graph.until(lambda: late, "the route")[0].data) == route
    assert robot.order("delete_route", "torn").success
    assert graph.call(ListRoutes, "/list_routes").names == ["food"]
