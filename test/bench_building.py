"""Repeats in buildings through the real nodes, and in one process. Only `make bench` runs it."""

import itertools
import math
import statistics

from support.building import teach_and_repeat
from support.command import rufa_json
from support.graph import Graph

KINDS = ("plain", "reverse", "turned", "midway", "box", "blocked", "carried", "dusk", "changed", "stranger")
FIRST_SEED = 1_000_000


def figures(run):
    """The repeat's seconds, and its mean distance from the teacher's track."""
    taught, driven = (robot["track"] for robot in run["robots"])
    places = [row[1:3] for row in driven]
    places = [place for place, last in zip(places[1:], places, strict=False) if math.dist(place, last) > 0.05]
    legs = [(start[1:3], end[1:3]) for start, end in itertools.pairwise(taught)]
    strays = [min(distance_to_leg(place, *leg) for leg in legs) for place in places]
    # The simulator's clock runs on while the nodes find each other.
    began = next(row[0] for row in driven if row[1:] != driven[0][1:])
    return driven[-1][0] - began, statistics.fmean(strays or [0.0])


def distance_to_leg(place, start, end):
    place, start, end = (complex(*point) for point in (place, start, end))
    along = 0.0 if start == end else ((place - start) / (end - start)).real
    return abs(start + (end - start) * min(max(along, 0.0), 1.0) - place)


def test_thirty_repeats(tmp_path):
    print("\n| Seed | Repeat | Compass | Clean | Seconds | Off the path, m |\n|---|---|---|---|---|---|")
    pairs = []
    for index, kind in enumerate(3 * KINDS):
        seed, compass, folder = FIRST_SEED + index, index % 3 == 0, tmp_path / str(index)
        folder.mkdir()
        graph = Graph(20 + index, folder)
        by_nodes = teach_and_repeat(graph, seed, compass, kind)
        graph.close(show_logs=False)
        flags = [f"--seed={seed}", f"--repeat={kind}", *([] if compass else ["--no-compass"])]
        alone = rufa_json("forage", "--profile=building", *flags, status=None)
        (first, second) = (figures(run) for run in (by_nodes, alone))
        print(
            f"| {seed} | {kind} | {compass} | {by_nodes['success']}, {alone['success']} "
            f"| {first[0]:.0f}, {second[0]:.0f} | {first[1]:.3f}, {second[1]:.3f} |",
            flush=True,
        )
        pairs.append((kind, (by_nodes["success"], *first), (alone["success"], *second)))

    for column, name in [(1, "The nodes"), (2, "One process")]:
        clean = sum(pair[column][0] for pair in pairs)
        _, times, strays = zip(*(pair[column] for pair in pairs if pair[0] != "stranger"), strict=True)
        means = f"{statistics.fmean(times):.0f} s and {statistics.fmean(strays):.3f} m on average"
        print(f"{name}: {clean} of 30 clean; {means}")
    assert sum(nodes[0] != alone[0] for _, nodes, alone in pairs) <= 2
