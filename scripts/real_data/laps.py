"""Times racing lines and measures their clearance from their points alone, with none of rufa's code."""

import time
from pathlib import Path

import numpy as np

from .common import Array, print_table, rufa

MAX_SPEED, MAX_ACCEL = 8.0, 5.0
# The centre line is taken at this many places to each row.
FINENESS = 24
TRACKS = ("Austin", "Budapest", "Monza", "Oschersleben", "Spielberg")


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


def clearances(track: Array, line: Array) -> Array:
    """The distance from each point to an edge; negative outside. The road is all that is within
    its width of the centre line, so a crossing is part of both passes."""
    places = refined(track[:, :2], FINENESS) @ [1, 1j]
    # Widths may change abruptly, which a Fourier series would overshoot.
    rows, count = np.arange(len(places)) / FINENESS, len(places) // FINENESS
    right, left = (np.interp(rows, range(count), widths, period=count) for widths in track[:count, 2:4].T)
    onwards = np.roll(places, -1) - np.roll(places, 1)

    def room(point: complex) -> float:
        is_left = ((point - places) * onwards.conj()).imag > 0
        return float(np.max(np.where(is_left, left, right) - np.abs(point - places)))

    return np.array([room(point) for point in line @ [1, 1j]])


def clearance(track: Array, line: Array) -> float:
    return float(clearances(track, line).min())


def plan(track: Path, robot_width: float, max_accel: float = MAX_ACCEL) -> Array:
    limits = ["--max-speed", MAX_SPEED, "--max-accel", max_accel]
    return np.array(rufa("lap", track, "--robot-width", robot_width, *limits)["line"])


def shortest_lap_time(track: Path, robot_width: float) -> float:
    """The shortest line at top speed, which no lap can beat. With grip to spare it is the fastest line."""
    points = plan(track, robot_width, max_accel=100 * MAX_ACCEL) @ [1, 1j]
    return float(np.abs(np.roll(points, -1) - points).sum() / MAX_SPEED)


def centre_line_file(data: Path, name: str) -> Path:
    return data / "tracks/f1tenth" / name / f"{name}_centerline.csv"


def read(data: Path, name: str) -> tuple[Array, Array]:
    """A track, and its published line."""
    file = centre_line_file(data, name)
    published = np.loadtxt(file.with_name(f"{name}_raceline.csv"), delimiter=";")[:, 1:3]
    return np.loadtxt(file, delimiter=","), published


def compare(data: Path, name: str) -> tuple[list[float], list[float], float]:
    """The times and the clearances of the published line and of rufa's, which must keep as clear; and
    the seconds that it took to plan."""
    track, published = read(data, name)
    kept, began = clearance(track, published), time.monotonic()
    own = plan(centre_line_file(data, name), 2 * kept)
    planning = time.monotonic() - began
    return [lap_time(published), lap_time(own)], [kept, clearance(track, own)], planning


def report(data: Path) -> None:
    rows = []
    for name in TRACKS:
        (theirs, ours), kept, planning = compare(data, name)
        bound = shortest_lap_time(centre_line_file(data, name), 2 * kept[0])
        times = [f"{theirs:.2f} s", f"{ours:.2f} s", f"{1 - ours / theirs:.1%}"]
        times += [f"{bound:.1f} s", f"{1 - bound / ours:.1%}"]
        rows.append([name, *times, *(f"{metres:.3f} m" for metres in kept), f"{planning:.1f} s"])
    columns = ["Track", "Published", "rufa", "Faster by", "Bound", "Left at most"]
    columns += ["Published clearance", "rufa's", "Planning"]
    print_table("Racing lines", columns, rows)
