"""`rufa scenery` on real passes along one way: joined anywhere, at an uneven pace, and in the wrong place."""

import csv
import json
import random
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .common import ROOT, print_table

# The taught pass, the repeat, and the bytes a view.
BY_DAY = [
    ("gardens/day_left", "gardens/day_right", 16),
    ("gardens/day_right", "gardens/day_left", 16),
    ("rtabmap/lap1", "rtabmap/lap2", 16),
    ("office/teach", "office/repeat", 16),
]
CHANGED = [
    ("gardens/day_right", "gardens/night_right", 64),
    ("gardens/day_left", "gardens/night_right", 64),
    ("stromovka/summer", "stromovka/winter", 64),
]
# The odds of moving on by none, one and two taught frames.
PACE = (0.2, 0.5, 0.3)
# The office's pairs leave out a bare stretch before this taught frame.
AFTER_THE_GAP = 37


@dataclass
class Score:
    """Shares of the repeat's frames, and the median error of a shift where that is known."""

    right: float
    claimed: float
    shift_error: float | None


def frames_by_place(repeat: Path) -> dict[int, tuple[Path, float | None]]:
    """For each taught frame's index, the repeat's frame from there, and its shift if that is known."""
    frames, folder = sorted(repeat.iterdir()), repeat.parent
    if (folder / "pairs.csv").exists() and repeat.name == "repeat":
        pairs = csv.DictReader((folder / "pairs.csv").read_text().splitlines())
        known = (pair for pair in pairs if int(pair["teach"]) >= AFTER_THE_GAP)
        return {int(pair["teach"]): (frames[int(pair["repeat"])], float(pair["shift"])) for pair in known}
    shifts = {}
    if (folder / "shifts.csv").exists():
        rows = csv.DictReader((folder / "shifts.csv").read_text().splitlines())
        shifts = {int(row["frame"]): float(row["shift"]) for row in rows}
    return {place: (frame, shifts.get(place)) for place, frame in enumerate(frames)}


def walk(places: list[int], draw: random.Random) -> list[int]:
    """From somewhere in the first third to the end."""
    steps = [draw.choice(places[: len(places) // 3])]
    while steps[-1] <= places[-1]:
        steps.append(steps[-1] + draw.choices(range(3), PACE)[0])
    return steps[:-1]


def score(data: Path, taught: str, repeat: str, bytes_a_view: int, walks: int) -> Score:
    known, draw = frames_by_place(data / "traversals" / repeat), random.Random(1_000_000)
    right: list[bool] = []
    claimed: list[bool] = []
    errors: list[float] = []
    for _ in range(walks):
        truth = walk(sorted(known), draw)
        with tempfile.TemporaryDirectory() as folder:
            for step, place in enumerate(truth):
                Path(folder, f"{step:04}.jpg").symlink_to(known[place][0].resolve())
            command = [
                ROOT / "target/release/rufa",
                "scenery",
                data / "traversals" / taught,
                folder,
                "--json",
            ]
            found = json.loads(
                subprocess.check_output([*map(str, command), f"--bytes-a-view={bytes_a_view}"])
            )
        for true, place, shift in zip(truth, found["places"], found["shifts"], strict=True):
            claimed.append(place is not None)
            right.append(place is not None and abs(place - true) <= 2)
            if place == true and known[true][1] is not None:
                errors.append(abs(shift - known[true][1]))
    return Score(
        statistics.fmean(right), statistics.fmean(claimed), statistics.median(errors) if errors else None
    )


def strangers(data: Path, taught: str, bytes_a_view: int, walks: int) -> float:
    """The share of other sets' frames at which a place is claimed."""
    others = {repeat for _, repeat, _ in BY_DAY + CHANGED if Path(repeat).parent != Path(taught).parent}
    return statistics.fmean(
        score(data, taught, other, bytes_a_view, walks).claimed for other in sorted(others)
    )


def report(data: Path) -> None:
    rows = []
    for taught, repeat, size in BY_DAY + CHANGED:
        own, elsewhere = score(data, taught, repeat, size, 10), strangers(data, taught, size, 2)
        shares = [f"{share:.0%}" for share in (own.right, own.claimed - own.right, elsewhere)]
        shift = "" if own.shift_error is None else f"{own.shift_error:.1%}"
        rows.append([taught, repeat, str(size), *shares, shift])
    columns = ["Taught", "Repeat", "Bytes a view", "Within two frames", "Wrong", "Claimed elsewhere"]
    print_table("Real traversals", [*columns, "Shift's median error"], rows)
