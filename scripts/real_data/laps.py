"""Times racing lines and measures their clearance from their points alone, with none of rufa's code."""

import time
from pathlib import Path

import numpy as np

from .common import Array, print_table, rufa

MAX_SPEED, MAX_ACCEL = 8.0, 5.0
# The clearance that each track's published line keeps from the edges, in metres.
CLEARANCES = {"Austin": 0.117, "Budapest": 0.223, "Monza": 0.196, "Oschersleben": 0.227, "Spielberg": 0.140}


def refined(rows: Array, factor: int) -> Array:
    """A closed curve with `factor` times the rows, by its Fourier series."""
    rows = rows[:-1] if np.allclose(rows[0, :2], rows[-1, :2], atol=1e-3) else rows
    return np.fft.irfft(np.fft.rfft(rows, axis=0), factor * len(rows), axis=0) * factor


def lap_time(line: Array) -> float:
    """A point mass with a friction circle, on a flying lap."""
    points = refined(line, 2) @ [1, 1j]
    chords = np.roll(points, -1) - points
    steps = np.abs(chords)
    curvatures = np.abs(np.angle(chords / np.roll(chords, 1))) / ((steps + np.roll(steps, 1)) / 2)
    squares = 1 / np.maximum(curvatures / MAX_ACCEL, MAX_SPEED**-2)
    # Twice round each way, so that it does not matter where the lap starts.
    order = np.tile(np.arange(len(points)), 2)
    for sweep, step_to in [(order, np.roll(steps, 1)), (order[::-1], steps)]:
        for before, here in zip(sweep, sweep[1:], strict=False):
            grip = max(MAX_ACCEL**2 - (squares[before] * curvatures[before]) ** 2, 0) ** 0.5
            squares[here] = min(squares[here], squares[before] + 2 * grip * step_to[here])
    speeds = np.sqrt(squares)
    return float(np.sum(steps / ((speeds + np.roll(speeds, -1)) / 2)))


def clearance(track: Array, line: Array) -> float:
    """The least distance from the line to an edge; negative outside. The road is all that is within
    its width of the centre line, so a crossing is part of both passes."""
    centre = refined(track, 16)
    places = centre[:, :2] @ [1, 1j]
    onwards = np.roll(places, -1) - np.roll(places, 1)

    def room(point: complex) -> float:
        is_left = ((point - places) * onwards.conj()).imag > 0
        return float(np.max(np.where(is_left, centre[:, 3], centre[:, 2]) - np.abs(point - places)))

    return min(map(room, line @ [1, 1j]))


def plan(track: Path, robot_width: float) -> Array:
    limits = ["--max-speed", MAX_SPEED, "--max-accel", MAX_ACCEL]
    return np.array(rufa("lap", track, "--robot-width", robot_width, *limits)["line"])


def published_line(folder: Path) -> Array:
    return np.loadtxt(folder / f"{folder.name}_raceline.csv", delimiter=";")[:, 1:3]


def report(data: Path) -> None:
    rows = []
    for name, kept in CLEARANCES.items():
        folder = data / "tracks/f1tenth" / name
        track, began = folder / f"{name}_centerline.csv", time.monotonic()
        lines = published_line(folder), plan(track, 2 * kept)
        planning, (theirs, ours) = time.monotonic() - began, map(lap_time, lines)
        times = [f"{theirs:.2f} s", f"{ours:.2f} s", f"{1 - ours / theirs:.1%}"]
        clearances = [f"{clearance(np.loadtxt(track, delimiter=','), line):.3f} m" for line in lines]
        rows.append([name, *times, *clearances, f"{planning:.1f} s"])
    columns = ["Track", "Published", "rufa", "Faster by", "Published clearance", "rufa's", "Planning"]
    print_table("Racing lines", columns, rows)
