"""Usage: python3 -m marker_bench DATA [SEED]"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np
from pupil_apriltags import Detector as AprilTag

from . import pictures
from .pictures import Array, Marker, Picture

RUFA = Path(__file__).parents[2] / "target/release/rufa"
# Each detector is timed this often on each picture, turn about, and its least time is kept.
ROUNDS = 5
# What a user of OpenCV would write in place of `rufa detect --json`.
SCRIPT = """
import json, sys, cv2
cv2.setNumThreads(1)
detector = cv2.aruco.ArucoDetector(cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_6X6_250))
found = (detector.detectMarkers(cv2.imread(file, cv2.IMREAD_GRAYSCALE)) for file in sys.argv[1:])
print(json.dumps([[[] if ids is None else ids.tolist(), [c.tolist() for c in at]] for at, ids, _ in found]))
"""
Finder = Callable[[Array], list[Marker]]


@dataclass
class Tally:
    """What one detector made of a set, picture by picture."""

    markers: list[list[Marker]] = field(default_factory=list)
    seconds: float = 0.0

    def add(self, rounds: list[list[tuple[list[Marker], float]]]) -> None:
        self.markers += [markers for markers, _ in rounds[0]]
        self.seconds += float(np.min([[seconds for _, seconds in each] for each in rounds], axis=0).sum())


def opencv(dictionary: str) -> Finder:
    detector = cv2.aruco.ArucoDetector(pictures.opencv_dictionary(dictionary))
    return lambda grey: pictures.opencv_markers(detector, grey)


def apriltag(dictionary: str) -> Finder:
    """At full size. Its default is to halve the picture, which loses small tags."""
    detector = AprilTag(dictionary.replace("APRILTAG_", "tag"), nthreads=1, quad_decimate=1.0)
    return lambda grey: [(tag.tag_id, tag.corners) for tag in detector.detect(grey)]


def timed(find: Finder, grey: Array) -> tuple[list[Marker], float]:
    began = time.process_time()
    return find(grey), time.process_time() - began


def saved(each: list[Picture], folder: Path) -> list[str]:
    files = [str(folder / f"{number}.pgm") for number in range(len(each))]
    for file, picture in zip(files, each, strict=True):
        cv2.imwrite(file, picture.grey)
    return files


def rufa(files: list[str], dictionary: str, flags: list[str]) -> list[tuple[list[Marker], float]]:
    # The first picture goes twice: a new process has yet to get its buffers, and the peers have theirs.
    command = [
        str(RUFA),
        "detect",
        "--json",
        "--timing",
        "--dictionary",
        dictionary,
        *flags,
        files[0],
        *files,
    ]
    images = json.loads(subprocess.check_output(command))["images"][1:]
    return [
        ([(marker["id"], np.array(marker["corners"])) for marker in image["markers"]], image["seconds"])
        for image in images
    ]


def is_among(marker: Marker, others: list[Marker]) -> bool:
    number, corners = marker
    reach = max(4.0, 0.3 * float(np.linalg.norm(corners[0] - corners[2])))
    return any(
        number == other and np.linalg.norm(corners.mean(0) - at.mean(0)) < reach for other, at in others
    )


def compare(
    name: str, each: list[Picture], folder: Path, peer: Callable[[str], Finder] = opencv, *flags: str
) -> None:
    theirs, ours = Tally(), Tally()
    for (dictionary, _), group in groupby(each, lambda picture: (picture.dictionary, picture.grey.shape)):
        alike = list(group)
        find, files = peer(dictionary), saved(alike, folder)
        rounds = [
            ([timed(find, picture.grey) for picture in alike], rufa(files, dictionary, list(flags)))
            for _ in range(ROUNDS)
        ]
        theirs.add([pair[0] for pair in rounds])
        ours.add([pair[1] for pair in rounds])
    counts = np.zeros(5, int)
    for picture, *both in zip(each, theirs.markers, ours.markers, strict=True):
        true = [[marker for marker in found if is_among(marker, picture.truth)] for found in both]
        missed = sum(not is_among(marker, true[1]) for marker in true[0])
        counts += [
            len(true[0]),
            len(true[1]),
            missed,
            len(both[0]) - len(true[0]),
            len(both[1]) - len(true[1]),
        ]
    peer_ms, rufa_ms = (1e3 * tally.seconds / len(each) for tally in (theirs, ours))
    cells = "{}, {} | {} | {}, {}".format(*counts)
    print(
        f"| {name} | {len(each)} | {cells} | {peer_ms:.2f}, {rufa_ms:.2f} | {peer_ms / rufa_ms:.1f} |",
        flush=True,
    )


def whole_commands(each: list[Picture], folder: Path) -> None:
    files = saved(each, folder)
    commands = [[sys.executable, "-c", SCRIPT], [str(RUFA), "detect", "--json", "--dictionary", "6X6_250"]]

    def seconds(command: list[str]) -> float:
        began = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - began

    for some in (files[:1], files[:100], files):
        theirs, ours = np.min([[seconds(command + some) for command in commands] for _ in range(ROUNDS)], 0)
        print(f"{len(some)} PGM files: OpenCV {theirs:.2f} s, rufa {ours:.2f} s, ratio {theirs / ours:.1f}")


def report(data: Path, seed: int, folder: Path) -> None:
    random, photographs, scenes = (
        np.random.default_rng(seed),
        pictures.photographs(data),
        pictures.scenes(data),
    )
    real = list(photographs.values())

    def scene() -> Array:
        return scenes[random.integers(len(scenes))]

    print(f"OpenCV {cv2.__version__}\n")
    print("| Set | Pictures | Found: peer, rufa | rufa misses | False: peer, rufa | ms: peer, rufa | Ratio |")
    print("|---|---|---|---|---|---|---|")
    compare("Photographs", real, folder)
    compare("Those not tuned on", [photographs[name] for name in pictures.HELD_OUT], folder)
    worse = [pictures.degraded(picture, random) for picture in real for _ in range(25)]
    compare("Through a cheap camera", worse, folder)
    moving = [frame for picture in real for frame in pictures.sequence(picture, random, 90)]
    compare("Moving, 30 frames a second", moving, folder, opencv, "--frame-rate", "30")
    tags, small = (
        [pictures.cubes(scene(), random, name) for _ in range(50)] for name in (pictures.TAGS, "4X4_1000")
    )
    compare("Cubes, 36h11", tags, folder)
    compare("Cubes, 36h11; the peer is AprilTag 3", tags, folder, apriltag)
    compare("Cubes, 4X4_1000", small, folder)
    short = ["4X4_1000", "5X5_1000", "ARUCO_ORIGINAL", "APRILTAG_16h5"]
    compare("No markers", [Picture(grey, name, []) for name in short for grey in scenes[1::2]], folder)
    compare(
        "Signs", [pictures.signs(scene(), random, name) for name in short[::3] for _ in range(40)], folder
    )
    print()
    whole_commands([picture for picture in real if picture.dictionary == "6X6_250"] * 100, folder)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", type=Path, help="the folder of real data")
parser.add_argument("seed", type=int, nargs="?", default=1000)
options = parser.parse_args()
cv2.setNumThreads(1)
with tempfile.TemporaryDirectory() as scratch:
    report(options.data, options.seed, Path(scratch))
