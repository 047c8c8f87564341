"""Routes by scenery alone through the real nodes: in buildings, and in MuJoCo. Only `make bench` runs it."""

import sys

from bench_building import FIRST_SEED, figures
from support.building import teach_and_repeat
from support.command import ROOT, rufa_json
from support.graph import Graph

KINDS = ("plain", "turned", "midway", "box", "blocked", "carried", "dusk", "changed", "stranger")


def test_each_kind_of_repeat(tmp_path):
    print("\nThe nodes on whole frames, and one process on small ones.\n")
    print("| Seed | Repeat | Clean | Seconds | Off the path, m |\n|---|---|---|---|---|")
    disagreements = 0
    for seed, kind in enumerate(KINDS, FIRST_SEED):
        (tmp_path / kind).mkdir()
        graph = Graph(20 + seed - FIRST_SEED, tmp_path / kind)
        by_nodes = teach_and_repeat(graph, seed, False, kind, marker_spacing=0.0)
        graph.close(show_logs=False)
        flags = [f"--seed={seed}", f"--repeat={kind}", "--no-compass", "--marker-spacing=0"]
        alone = rufa_json("forage", "--profile=building", *flags, status=None)
        first, second = figures(by_nodes), figures(alone)
        print(
            f"| {seed} | {kind} | {by_nodes['success']}, {alone['success']} "
            f"| {first[0]:.0f}, {second[0]:.0f} | {first[1]:.3f}, {second[1]:.3f} |",
            flush=True,
        )
        disagreements += by_nodes["success"] != alone["success"]
    assert disagreements <= 2


def test_in_mujoco(graph):
    graph.environment["PYTHONPATH"] += f":{ROOT / 'test'}"
    graph.launch("parts/gazebo_nodes.launch.xml")
    world = graph.run(sys.executable, "-m", "mujoco_world.hall", FIRST_SEED)
    status = graph.exit_status(world, 1500.0)
    print(f"\n{world.log}")
    assert status == 0
