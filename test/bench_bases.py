"""Each bought base's stand-in: teach and repeat, and the death of each node. Only `make bench` runs it."""

import signal

import pytest

from bench_building import FIRST_SEED, figures
from support.bases import BASES
from support.building import teach_and_repeat
from support.graph import Graph
from test_bases import NODES, seconds_to_stop


@pytest.mark.parametrize("name", BASES)
def test_teach_and_repeat(graph, name):
    run = teach_and_repeat(graph, FIRST_SEED, compass=False, repeat="plain", base=name)
    seconds, stray = figures(run)[:2]
    print(f"\n{name}: {run['reason']}, after {seconds:.0f} s, {stray:.3f} m off the path")
    assert run["success"]


def test_seconds_from_a_kill_to_a_stop(tmp_path):
    blows = [(node, signal.SIGKILL) for node in NODES] + [("bridge", signal.SIGSTOP)]
    print(f"\n| Base | {' | '.join(NODES)} | bridge, frozen |\n{'|---' * (len(blows) + 1)}|")
    for name in BASES:
        row = []
        for domain, (node, blow) in enumerate(blows, 20):
            graph = Graph(domain, tmp_path)
            row.append(seconds_to_stop(graph, name, node, blow)[0])
            graph.close(show_logs=False)
        print(f"| {name} | {' | '.join(f'{seconds:.2f}' for seconds in row)} |", flush=True)
