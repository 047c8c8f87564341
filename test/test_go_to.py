"""The `go_to` action and the fleet key, on the real node."""

import math
import xml.etree.ElementTree as ElementTree

import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.action import ActionClient, get_action_names_and_types
from rufa_msgs.action import GoTo
from rufa_msgs.msg import Failure, RoutePacket, Status, Stop, Whereabouts
from rufa_msgs.srv import NamedRoute
from std_srvs.srv import Trigger

from support.command import ROOT, rufa, rufa_json
from support.graph import LATCHED

SEED, ROUTES = 22, 3


@pytest.fixture
def taught(tmp_path):
    """Route folders: `one` has a building's routes, and `many` has that building's first and two others'."""
    rufa("bench", "network-scale", "--seed", SEED, "--runs", ROUTES, "--save", tmp_path)
    return tmp_path


class Robot:
    def __init__(self, graph, folder, routes):
        self.graph, self.feedback = graph, []
        building = {"building.stage": "free", "building.routes": routes, "building.compass": False}
        pace = {"lock_step": True, "speed": 60, "patience": 0.2}
        graph.start("simulator", {"scenario": "building", "seed": SEED, **building, **pace})
        graph.start("forager", {"use_sim_time": True, "role": "pupil", "route_folder": folder})
        self.client = ActionClient(graph.node, GoTo, "/go_to")
        graph.until(self.client.server_is_ready, "go_to")

    def go(self, place, *stops):
        goal = GoTo.Goal(place=place, stops=[Stop(place=name, wait=wait) for name, wait in stops])
        sent = self.client.send_goal_async(goal, lambda update: self.feedback.append(update.feedback))
        self.graph.until(sent.done, "the goal to be taken")
        return sent.result()

    def ending(self, goal):
        result = goal.get_result_async()
        self.graph.until(result.done, "the goal to end")
        return result.result().status, result.result().result


def test_it_visits_its_stops_and_says_what_is_left(graph, taught):
    robot, whereabouts = Robot(graph, taught / "one", ROUTES), graph.collect(Whereabouts, "/whereabouts")
    status, result = robot.ending(robot.go("0", ("2", 15.0)))
    assert (status, result.arrived, result.code, result.reason) == (GoalStatus.STATUS_SUCCEEDED, True, 0, "")

    planned = [update for update in robot.feedback if math.isfinite(update.distance_left)]
    metres = rufa_json("place", "distance", "0", "2", "--folder", taught / "one")["distance"]
    assert max(update.distance_left for update in planned) == pytest.approx(2 * metres, rel=0.1)
    assert planned[-1].distance_left < 1.0 and planned[0].time_left > 15.0 + 2 * metres / 0.25
    assert {(update.place, update.stops_done) for update in planned} == {("2", 0), ("0", 1)}
    assert any(update.status.states[-1] == "Wait" for update in planned)
    assert any(one.is_sure and one.recognised and len(one.way) > 2 for one in whereabouts)
    assert "m along" in graph.call(NamedRoute, "/name_place", name="door").message


def test_a_new_goal_takes_over_and_a_bad_one_does_not(graph, taught):
    robot = Robot(graph, taught / "one", ROUTES)
    first = robot.go("1", ("0", 80_000.0))
    for goal, code, reason in [
        (("lathe",), GoTo.Result.UNKNOWN_PLACE, "use one of: 0, 1, 2"),
        (("1", ("2", -1.0)), GoTo.Result.REFUSED, "the wait at `2`"),
        (("",), GoTo.Result.REFUSED, "name where"),
    ]:
        status, result = robot.ending(robot.go(*goal))
        assert (status, result.code) == (GoalStatus.STATUS_ABORTED, code) and reason in result.reason
    second = robot.go("2", ("0", 80_000.0))
    assert robot.ending(first)[1].code == GoTo.Result.PREEMPTED
    assert graph.call(Trigger, "/cancel").success
    status, result = robot.ending(second)
    assert (status, result.code) == (GoalStatus.STATUS_CANCELED, GoTo.Result.CANCELLED)

    assert graph.call(Trigger, "/record_route").success
    assert "being recorded" in robot.ending(robot.go("1"))[1].reason


def test_a_place_that_no_route_leads_to_has_its_number(graph, taught):
    robot = Robot(graph, taught / "many", 1)
    _, result = robot.ending(robot.go("1 of 2", ("1 of 0", 0.0)))
    assert (result.arrived, result.code) == (False, Failure.NO_WAY)
    assert "teach a route that joins them" in result.reason


def test_with_a_fleet_key_only_a_freshly_signed_route_moves_it(graph):
    rufa("forage", ROOT / "config/worlds/yard.yaml", "--save-route", graph.folder / "scout/food.route")
    (graph.folder / "key").write_text("correct-horse-battery-staple\n")
    graph.start("simulator", {"scenario": "roam", "lock_step": True, "speed": 5, "patience": 0.2})
    # The challenge is sent once, perhaps before its sender has found this subscriber.
    statuses, air = graph.collect(Status, "/status"), graph.collect(RoutePacket, "/routes", LATCHED)
    diagnostics = graph.collect(DiagnosticArray, "/diagnostics")

    def start(role, namespace=None):
        parameters = {
            "role": role,
            "fleet_key_file": graph.folder / "key",
            "route_folder": graph.folder / "scout",
        }
        return graph.start("forager", parameters, {"routes": "/routes"}, namespace)

    def end(node):
        node.terminate()
        graph.exit_status(node)

    scout, forager = start("pupil", "/scout"), start("forager")
    assert graph.call(NamedRoute, "/scout/share_route", name="food").success
    graph.until(lambda: any(status.phase == Status.RUNNING for status in statuses), "the signed route")
    graph.until(lambda: {packet.data[0] for packet in air} == set(b"RCS"), "the whole exchange")
    recording = {bytes(packet.data): packet for packet in air}.values()
    end(scout)
    end(forager)

    forager, radio = start("forager"), graph.publisher(RoutePacket, "/routes")
    graph.until(lambda: statuses[-1].phase == Status.IDLE, "the new forager")
    statuses.clear()
    graph.until(
        lambda: any("no robot of the fleet has signed" in one.status[0].message for one in diagnostics),
        "the refusal",
        meanwhile=lambda: [radio.publish(packet) for packet in recording],
    )
    assert {status.phase for status in statuses} == {Status.IDLE}


def test_a_short_fleet_key_is_refused(graph):
    (graph.folder / "key").write_text("1234")
    forager = graph.start("forager", {"fleet_key_file": graph.folder / "key"})
    assert graph.exit_status(forager) == 2 and "16 to 200" in forager.log


def test_the_sros2_policy_lets_an_operator_give_every_order_and_nothing_else(graph):
    graph.start("forager", {"role": "pupil"})
    graph.start("bridge")
    operator = ElementTree.parse(ROOT / "config/sros2/policy.xml").find(".//enclave[@path='/operator']")

    def allowed(kind, verb):
        return {
            "/" + name.text.lstrip("/") for name in operator.findall(f".//{kind}s[@{verb}='ALLOW']/{kind}")
        }

    def offered():
        services = {name for name, _ in graph.node.get_service_names_and_types() if name.count("/") == 1}
        return services | {name for name, _ in get_action_names_and_types(graph.node)}

    graph.until(
        lambda: offered() == allowed("service", "request") | allowed("action", "call"),
        "the same orders",
        patience=30,
    )
    assert allowed("topic", "publish") == {
        "/cmd_vel_teleop",
        "/emergency_stop",
        "/parameter_events",
        "/rosout",
    }
