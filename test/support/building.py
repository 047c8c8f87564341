"""A lesson and a repeat in a simulated building, on the nodes that a real robot runs."""

import json
import signal

import yaml

from .bases import BASES, StandIn

# A whole drive with rendered frames, on a machine that may be very busy.
MISSION = 900.0


def run_stage(graph, stage, seed, compass, marker_spacing, repeat="plain", base=None, remap=None):
    """Starts the robot's nodes afresh, as on a robot, and gives the simulator's result."""
    settings = {
        "aruco_server": {"marker_size": 0.15},
        "bridge": {"camera": {"post_radius": 0.0}},
        "forager": {"route_folder": str(graph.folder / "routes")},
    }
    file, result = graph.folder / "robot.yaml", graph.folder / f"{stage}.json"
    file.write_text(yaml.safe_dump({node: {"ros__parameters": own} for node, own in settings.items()}))
    which = {"base": base} if base else {"drivers": "false"}
    robot = graph.launch("robot.launch.xml", robot=file, **which, camera="false", use_sim_time="true")
    building = {"building.stage": stage, "building.repeat": repeat, "building.compass": compass}
    building["building.marker_spacing"] = marker_spacing
    if base:
        building |= {"building.lidar": True, "building.camera_pitch": BASES[base].camera[4]}
    simulator = graph.start(
        "simulator", {"scenario": "building", "seed": seed, "speed": 0, "result": result, **building}, remap
    )
    graph.exit_status(simulator, MISSION)
    robot.send_signal(signal.SIGINT)
    graph.exit_status(robot)
    return json.loads(result.read_text())


def teach_and_repeat(graph, seed, compass, repeat, marker_spacing=2.5, base=None):
    """With a `base`, the nodes see the simulator only through its stand-in."""
    through = {"base": base, "remap": StandIn(graph, BASES[base]).dress_simulator()} if base else {}
    lesson = run_stage(graph, "lesson", seed, compass, marker_spacing, **through)
    assert lesson["success"], lesson["reason"]
    return run_stage(graph, "repeat", seed, compass, marker_spacing, repeat, **through)
