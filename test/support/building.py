"""A lesson and a repeat in a simulated building, on the nodes that a real robot runs."""

import json
import signal

import yaml

# A whole drive with rendered frames, on a machine that may be very busy.
MISSION = 900.0


def run_stage(graph, stage, seed, compass, marker_spacing, repeat="plain"):
    """Starts the robot's nodes afresh, as on a robot, and gives the simulator's result."""
    settings = {
        "aruco_server": {"marker_size": 0.15},
        "bridge": {"camera": {"post_radius": 0.0}},
        "forager": {"route_folder": str(graph.folder / "routes")},
    }
    file, result = graph.folder / "robot.yaml", graph.folder / f"{stage}.json"
    file.write_text(yaml.safe_dump({node: {"ros__parameters": own} for node, own in settings.items()}))
    robot = graph.launch("robot.launch.xml", robot=file, drivers="false", camera="false", use_sim_time="true")
    building = {"building.stage": stage, "building.repeat": repeat, "building.compass": compass}
    building["building.marker_spacing"] = marker_spacing
    simulator = graph.start(
        "simulator", {"scenario": "building", "seed": seed, "speed": 0, "result": result, **building}
    )
    graph.exit_status(simulator, MISSION)
    robot.send_signal(signal.SIGINT)
    graph.exit_status(robot)
    return json.loads(result.read_text())


def teach_and_repeat(graph, seed, compass, repeat, marker_spacing=2.5):
    lesson = run_stage(graph, "lesson", seed, compass, marker_spacing)
    assert lesson["success"], lesson["reason"]
    return run_stage(graph, "repeat", seed, compass, marker_spacing, repeat)
