"""The situational planner with no compass, through the real nodes and rendered frames."""

import itertools
import json
import random

import yaml

from support.command import rufa
from support.graph import Graph


def journeys(folder):
    """Random maps with a quarter of their roads closed, where that leaves a way."""
    for seed in itertools.count(1_000_000):
        file = folder / f"{seed}.yaml"
        rufa("navigate", "--random", "--seed", seed, "--save-map", file, status=None)
        roads, dice = yaml.safe_load(file.read_text())["roads"], random.Random(seed)
        block = ",".join(f"{road['from']}-{road['to']}" for road in roads if dice.random() < 0.25)
        if block and rufa("navigate", file, "--block", block, status=None).returncode == 0:
            yield seed, file, block


def test_twenty_maps(tmp_path):
    clean = 0
    for domain, (seed, file, block) in zip(range(20, 40), journeys(tmp_path), strict=False):
        (folder := tmp_path / str(seed)).mkdir()
        graph = Graph(domain, folder)
        settings = {"map": file, "block": block, "noise": "true", "no_compass": "true", "seed": seed}
        launch = graph.launch("situational_planner.launch.xml", speed=0.0, output=folder, **settings)
        graph.exit_status(launch, patience=900)
        graph.close(show_logs=False)
        result = json.loads((folder / "result.json").read_text())
        clean += result["success"] and result["robots"][0]["contacts"] == 0
        print(f"Map {seed}: {result['reason']}", flush=True)
    print(f"It arrived and touched nothing on {clean} of 20 maps")
    assert clean >= 18
