"""The fastest lap that a general solver finds, as a check on how much rufa's planner leaves.

IPOPT minimises the lap's time over every point and every speed at once. It starts from the published line,
and shares nothing with rufa's planner but the track and the point mass.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from . import laps
from .common import Array, print_table

# Metres between points, and how far one may move in a round: normals cross farther out.
SPACING, REACH = 0.25, 0.45
ROUNDS = 3

# The metres that each point has to spare; negative if it is too near an edge.
Room = Callable[[Array], Array]


def evenly(line: Array) -> Array:
    fine = laps.refined(line, 8)
    closed = np.vstack([fine, fine[:1]])
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(closed, axis=0).T))]
    stations = np.linspace(0, along[-1], round(along[-1] / SPACING), endpoint=False)
    return np.column_stack([np.interp(stations, along, axis) for axis in closed.T])


def bounds(line: Array, normals: Array, room: Room) -> tuple[Array, Array]:
    """How far each point may move to its right and to its left, by bisection from a place that fits."""
    tries = np.array([-0.05, 0.05])
    inside = tries[np.argmax([room(line + normals * shift) for shift in tries], axis=0)]

    def edge(side: float) -> Array:
        near: Array = inside
        far: Array = np.full(len(line), side * REACH)
        for _ in range(11):
            middle = (near + far) / 2
            fits = room(line + normals * middle[:, None]) >= 0
            near, far = np.where(fits, middle, near), np.where(fits, far, middle)
        return near

    return edge(-1), edge(1)


def improved(line: Array, room: Room) -> tuple[Array, float]:
    """The best line within reach of this one, and the solver's own time for it."""
    import casadi

    def rolled(column: casadi.MX, by: int) -> casadi.MX:
        return casadi.vertcat(column[-by:], column[:-by])

    onwards = np.roll(line, -1, axis=0) - np.roll(line, 1, axis=0)
    normals = onwards[:, ::-1] * [-1, 1] / np.hypot(*onwards.T)[:, None]
    problem = casadi.Opti()
    shifts, squared_speeds = problem.variable(len(line)), problem.variable(len(line))
    x, y = (line[:, axis] + shifts * normals[:, axis] for axis in (0, 1))
    dx, dy = rolled(x, -1) - x, rolled(y, -1) - y
    steps = casadi.sqrt(dx**2 + dy**2)
    turns = (rolled(dx, 1) * dy - rolled(dy, 1) * dx) / (steps * rolled(steps, 1))
    cornering = squared_speeds * 2 * turns / (steps + rolled(steps, 1))
    speeding = (rolled(squared_speeds, -1) - squared_speeds) / (2 * steps)
    speeds = casadi.sqrt(squared_speeds)

    problem.minimize(casadi.sum1(2 * steps / (speeds + rolled(speeds, -1))))
    for accel in (speeding, rolled(speeding, 1)):
        problem.subject_to((cornering**2 + accel**2) / laps.MAX_ACCEL**2 <= 1)
    right, left = bounds(line, normals, room)
    problem.subject_to(problem.bounded(right, shifts, left))
    problem.subject_to(problem.bounded(0.1, squared_speeds, laps.MAX_SPEED**2))
    problem.set_initial(squared_speeds, 4.0)
    quiet = {"print_level": 0, "sb": "yes", "tol": 1e-4, "max_iter": 800, "mu_strategy": "adaptive"}
    problem.solver("ipopt", {"print_time": False, "expand": True, "detect_simple_bounds": True}, quiet)
    solution = problem.solve()
    return line + normals * solution.value(shifts)[:, None], float(solution.value(problem.f))


def row(data: Path, name: str) -> list[str]:
    track, line = laps.read(data, name)
    kept, times = laps.clearance(track, line), []
    ours = laps.lap_time(laps.plan(laps.centre_line_file(data, name), 2 * kept))
    for _ in range(ROUNDS):
        try:
            line, seconds = improved(evenly(line), lambda points: laps.clearances(track, points) - kept)
        except RuntimeError:
            # IPOPT has not converged, so the rounds before are all that count.
            break
        times.append(seconds)
    if not times:
        return [name, "did not converge", f"{ours:.2f} s", ""]
    rounds = ", ".join(f"{seconds:.2f}" for seconds in times)
    return [name, f"{rounds} s", f"{ours:.2f} s", f"{1 - min(times) / ours:.2%}"]


def report(data: Path) -> None:
    columns = ["Track", "IPOPT, after each round", "rufa", "IPOPT is faster by"]
    print_table("Against a general solver", columns, [row(data, name) for name in laps.TRACKS])
