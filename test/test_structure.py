"""Dependencies point one way, and a behaviour from outside fits both seams."""

import json
import subprocess

import pytest
from rufa_msgs.msg import Status

from support.command import BINARIES, ROOT


def own_dependencies(package):
    command = [
        "cargo",
        "tree",
        "--locked",
        "--offline",
        "--edges=normal,build",
        "--all-features",
        "--prefix=none",
    ]
    lines = subprocess.check_output([*command, f"--package={package}"], cwd=ROOT, text=True).splitlines()
    return {line.split()[0] for line in lines if str(ROOT) in line} - {package}


def test_the_algorithms_name_no_other_crate():
    assert own_dependencies("nav_lib") == set()


def test_a_real_robots_nodes_do_not_link_the_simulator():
    assert own_dependencies("rufa_nodes") == {
        "nav_lib",
        "rufa_bags",
        "rufa_drivers",
        "rufa_files",
        "rufa_vision",
    }
    names = [source.stem for source in (ROOT / "nodes/src/bin").iterdir()] + ["simulator"]
    assert [name for name in names if b"rufa_sim" in (BINARIES / name).read_bytes()] == ["simulator"]


def test_the_example_behaviour_runs_in_the_simulator():
    printed = subprocess.check_output([BINARIES / "wall_follower_sim"], text=True)
    assert printed == "Succeeded: 12.0 m, with 0 contacts\n"


def test_the_example_behaviour_runs_as_a_node(graph):
    world, result = graph.folder / "room.yaml", graph.folder / "result.json"
    world.write_text("{version: 1, size: [4, 3], start: [2, 1.5, 0]}")
    statuses = graph.collect(Status, "/status")
    graph.start("wall_follower", {"distance": 6})
    settings = {"scenario": "roam", "world": world, "lock_step": True, "speed": 0, "result": result}
    simulator = graph.start("simulator", settings)
    graph.until(lambda: statuses and statuses[-1].phase == Status.SUCCEEDED, "its end")
    simulator.terminate()
    graph.exit_status(simulator)
    robot = json.loads(result.read_text())["robots"][0]
    assert robot["contacts"] == 0 and robot["distance"] == pytest.approx(6, abs=0.2)
    assert {"Follow", "Corner"} <= {state for status in statuses for state in status.states}
