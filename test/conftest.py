"""Fixtures for the tests of the running graph and of the `rufa` command."""

import itertools
import os
from pathlib import Path

import pytest

from support.graph import Graph

# A domain to each test, so that what lingers from one cannot reach the next.
# Each of the two workers has its own, in case they must share a network.
DOMAINS = itertools.cycle(range(20 + (os.environ.get("PYTEST_XDIST_WORKER") == "gw1"), 100, 2))


def pytest_addoption(parser):
    parser.addoption("--data", type=Path, help="the folder of real data")


@pytest.fixture(scope="session")
def data(request):
    """The folder of real data. Mark each test that uses it with `pytest.mark.data`."""
    folder = request.config.getoption("--data")
    if folder is None or not folder.is_dir():
        pytest.fail("name the folder of real data: make test-data DATA=folder")
    return folder


@pytest.fixture
def graph(tmp_path):
    # Killed nodes leave their ports behind, and the domains come round again.
    if os.environ.get("RUFA_OWN_NETWORK"):
        for leftover in Path("/dev/shm").glob("*fastrtps*"):
            leftover.unlink(missing_ok=True)
    graph = Graph(next(DOMAINS), tmp_path)
    yield graph
    graph.close()
