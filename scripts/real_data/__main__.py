"""python3 -m real_data BENCHMARK DATA, with scripts/ on PYTHONPATH: prints the tables of docs/benchmarks."""

import argparse
import json
import subprocess
from collections.abc import Callable
from pathlib import Path

from . import headings, laps, mrclam, optimum, traversals
from .common import ROOT


def photographs(data: Path) -> None:
    folder, arguments = data / "aruco", []
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        dictionary = expected["dictionary"]
        arguments.append(f"{folder / dictionary if '.' in dictionary else dictionary}={folder / name}")
    arguments.append(f"6X6_250={folder / 'opencv/img_00.jpg'}")
    subprocess.run([ROOT / "target/release/rufa", "bench", "markers", *arguments], check=True)


REPORTS: dict[str, Callable[[Path], None]] = {
    "markers": photographs,
    "headings": headings.report,
    "laps": laps.report,
    "optimum": optimum.report,
    "mrclam": mrclam.report,
    "traversals": traversals.report,
}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("benchmark", choices=REPORTS)
parser.add_argument("data", type=Path, help="the folder of real data")
options = parser.parse_args()
REPORTS[options.benchmark](options.data)
