"""Teach and repeat in a building: the command, and the real nodes with rendered frames."""

import math

import pytest
from rosbags.highlevel import AnyReader

from support.building import MISSION, teach_and_repeat
from support.command import ROOT, rufa, rufa_json

# Its route is among the shortest.
SHORT = 22


def building(*flags, seed=SHORT, status=0):
    return rufa_json("forage", "--profile=building", f"--seed={seed}", *flags, status=status)


def test_the_nodes_with_no_compass_drive_back_what_they_were_taught_as_one_process_does(graph):
    by_nodes = teach_and_repeat(graph, SHORT, compass=False, repeat="reverse")
    assert by_nodes["success"], by_nodes["reason"]
    assert (graph.folder / "routes/simulated-building.route").stat().st_size <= 240
    alone = building("--no-compass", "--repeat=reverse")
    assert by_nodes["robots"][1]["distance"] == pytest.approx(alone["robots"][1]["distance"], rel=0.05)


def test_the_launch_file_teaches_repeats_and_ends_by_itself(graph):
    launch = graph.launch("building.launch.xml", seed=SHORT, repeat="midway")
    assert graph.exit_status(launch, MISSION) == 0
    assert "the forager arrived" in launch.log
    assert "ERROR" not in launch.log
    assert (graph.folder / "out/building/replay.html").exists()


def test_rendered_frames_and_their_model_give_the_same_route():
    rendered, modelled = building("--rendered"), building()
    assert rendered["findings"]["mean_stray"] < 0.05
    first, second = (rufa_json("route", "show", run["route"])["trail"] for run in (rendered, modelled))
    assert first["path"][-1] == pytest.approx(second["path"][-1], abs=0.3)
    assert len(first["landmarks"]) == pytest.approx(len(second["landmarks"]), abs=2)


def test_weak_stretches_come_with_their_remedy():
    run = building("--marker-spacing=0", "--scenery-bytes=0", status=1)
    assert run["findings"]["ending"] == "gave_up"
    assert any("no marker near the end" in line and "put one up" in line for line in run["weak_stretches"])


def test_a_bag_holds_the_whole_repeat(tmp_path):
    run = building("--no-compass", "--record", tmp_path / "bag")
    with AnyReader([tmp_path / "bag"]) as reader:
        counts = {connection.topic: connection.msgcount for connection in reader.connections}
    assert counts["/forager/ardans_details"] == pytest.approx(10 * run["findings"]["seconds"], abs=2)
    assert "/forager/imu/mag" not in counts


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--profile=building", "--door-width=0.1"], "--door-width"),
        (["--profile=building", "--marker-spacing=nan"], "--marker-spacing"),
        (["--profile=building", "--scenery-bytes=1"], "--scenery-bytes"),
        (["--profile=building", "--foragers=3"], "leave out"),
        (["--profile=building", "--method=paper", "--no-compass"], "needs a compass"),
        (["--repeat=box"], "go with --profile building"),
    ],
)
def test_flags_that_make_no_sense_are_refused(flags, complaint):
    assert complaint in rufa("forage", *flags, status=2).stderr


def test_a_stored_route_of_the_second_format_opens_whole():
    trail = rufa_json("route", "show", ROOT / "test/formats" / "trail-v2.route")["trail"]
    assert (len(trail["path"]), trail["path"][1], trail["path"][-1]) == (21, [1.175, -0.25], [16.9, 5.8])
    assert len(trail["landmarks"]) == 10
    assert trail["landmarks"][1] == {"id": 46, "at": [2.625, 3.25], "facing": pytest.approx(-math.pi / 2)}
    assert (trail["goal"]["id"], trail["goal"]["at"]) == (1, [18.15, 7.15])
