"""`rufa lap` and `rufa race`."""

import numpy as np
import pytest

from real_data import laps
from support.command import ROOT, rufa, rufa_json

FORMATS = ROOT / "test/formats"


def distances(points, others):
    """From each of `points` to each of `others`."""
    return np.linalg.norm(np.asarray(points)[:, None, :2] - np.asarray(others)[None, :, :2], axis=2)


def test_the_table_the_picture_and_the_json_tell_of_one_closed_line(tmp_path):
    table, picture = tmp_path / "line.csv", tmp_path / "line.svg"
    lap = rufa_json("lap", FORMATS / "track.csv", "--output", table, "--report", picture)
    rows = np.loadtxt(table, delimiter=",")
    assert lap["closed"] and lap["line"][0] == lap["line"][-1]
    assert np.allclose(rows[:, 1:3], lap["line"]) and rows[-1, 6] == pytest.approx(lap["lap_time"], abs=1e-4)
    assert "m/s" in picture.read_text()


def test_a_stored_trajectory_can_be_read_as_a_track():
    stored = np.loadtxt(FORMATS / "trajectory-v1.csv", delimiter=",")
    lap = rufa_json("lap", FORMATS / "trajectory-v1.csv", "--corridor", 0.02)
    assert lap["closed"] and lap["lap_time"] == pytest.approx(stored[-1, 6], rel=0.03)


def test_contest_and_wheel_limits_apply_only_when_asked_for(tmp_path):
    angles = np.linspace(0, 2 * np.pi, 200)
    np.savetxt(tmp_path / "ring.csv", [[5 * np.cos(a), 5 * np.sin(a), 2, 2] for a in angles], delimiter=",")

    def radii(*flags):
        lap = rufa_json("lap", tmp_path / "ring.csv", "--robot-width", 1, *flags)
        return np.linalg.norm(lap["line"], axis=1), max(lap["speeds"])

    free, speed = radii()
    assert free.min() >= 3.5 and free.max() < 3.55 and speed == 1.5
    ruled, speed = radii("--contest", "--max-wheel-speed", 1)
    assert ruled.min() >= 4.25 and ruled.max() > 4.875 and speed <= 1


def test_a_track_that_is_taken_as_open_gets_a_warning(tmp_path):
    (tmp_path / "road.csv").write_text("x,y,width\n0,0,1\n2,0,1\n4,1,1\n")
    assert "--closed" in rufa("lap", tmp_path / "road.csv").stderr
    assert rufa("lap", tmp_path / "road.csv", "--open").stderr == ""


def test_a_recorded_race_gives_back_its_lap(tmp_path):
    race = rufa_json("race", "--seed", 8, "--noise", "--laps", 1, "--record", tmp_path / "bag")
    assert race["success"] and race["lap_time"] < race["lap_times"][0] / 4
    assert "--topic" in rufa("lap", tmp_path / "bag", status=2).stderr

    track = np.array(race["robots"][0]["track"])
    slow_lap = track[track[:, 0] < race["lap_times"][0], 1:3]
    lap = rufa_json("lap", tmp_path / "bag", "--topic", "/ground_truth")
    assert lap["closed"] and distances(slow_lap, lap["line"]).min(axis=1).max() < 0.2
    drifting = rufa_json("lap", tmp_path / "bag", "--topic", "/odom")
    assert drifting["closed"] and drifting["length"] == pytest.approx(lap["length"], rel=0.06)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--robot-width", 0.7], "track.csv: the track is 0.700 m wide"),
        (["--max-speed", "nan"], "`max_speed` is NaN"),
        (["--max-accel", -1], "`max_accel` is -1"),
        (["--cell-size", 0.0001], "too many cells"),
        (["--max-time-off", 0], "`max_time_off` is 0"),
    ],
)
def test_bad_flags_are_named(flags, complaint):
    assert complaint in rufa("lap", FORMATS / "track.csv", *flags, status=2).stderr


def test_the_scorer_times_and_measures_a_ring():
    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    assert laps.lap_time(5 * ring) == pytest.approx(2 * np.pi, rel=0.002)
    track = np.column_stack([5 * ring, np.full(90, 2), np.full(90, 1)])
    assert [laps.clearance(track, radius * ring) for radius in (4.25, 7.5)] == pytest.approx([0.25, -0.5])


@pytest.mark.parametrize("seed", range(3))
def test_a_line_stays_on_a_road_whose_bends_are_tighter_than_it_is_wide(seed, tmp_path):
    angles = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, 2)
    radii = 12 + 4 * np.sin(5 * angles + phases[0]) + 2 * np.sin(3 * angles + phases[1])
    track = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), np.full((400, 2), 1.2)])
    np.savetxt(tmp_path / "track.csv", track, delimiter=",")
    line = laps.plan(tmp_path / "track.csv", 0.4)
    assert laps.clearance(track, line) >= 0.2 and laps.lap_time(line) < 0.9 * laps.lap_time(track[:, :2])


@pytest.mark.data
@pytest.mark.parametrize("name", laps.TRACKS)
def test_the_published_line_is_beaten_with_its_own_clearance(data, name):
    times, clearances, _ = laps.compare(data, name)
    assert times[1] < times[0] and clearances[1] >= clearances[0]


@pytest.mark.data
def test_suzuka_is_driven_in_order_through_its_crossing(data):
    track = data / "tracks/tum/tracks/Suzuka.csv"
    line = laps.plan(track, 2.0)
    assert laps.clearance(np.loadtxt(track, delimiter=","), line) >= 1.0
    near = distances(np.loadtxt(track, delimiter=","), line) < 15
    place = 0
    for row in near:
        ahead = np.flatnonzero(row[place : place + 100])
        assert ahead.size, f"the line leaves the track after its point {place}"
        place += ahead[0]
    assert place > len(line) - 50


@pytest.mark.data
def test_a_real_bag_gives_a_line(data):
    lap = rufa_json("lap", next((data / "bags").glob("tb3_*odom_landmarks*")), "--topic", "/odom")
    assert lap["length"] > 1 and lap["lap_time"] >= lap["length"] / 1.5
