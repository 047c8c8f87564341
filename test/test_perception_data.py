"""Markers, fusion, calibration and bags on real data."""

import json

import numpy as np
import pytest
import yaml

from real_data import headings, mrclam
from support.command import rufa, rufa_json
from support.pictures import pgm, picture

pytestmark = pytest.mark.data


def test_each_real_calibration_file_gives_a_position(data, tmp_path):
    files = [*(data / "aruco/calibrations").iterdir(), *(data / "aruco/opencv").glob("tutorial_camera*")]
    for file in files:
        height = 180 if "jetbot" in file.name else 240
        # One does not say what size it was made at, and so cannot be scaled.
        times = 2 if file.name == "tutorial_camera_params.yml" else 1
        pixels = picture([(0, 1)], height=height).repeat(times, 0).repeat(times, 1)
        (tmp_path / "frame.pgm").write_bytes(pgm(pixels))
        (image,) = rufa_json("detect", tmp_path / "frame.pgm", "--calibration", file, "--marker-size", 0.2)[
            "images"
        ]
        assert 0.5 < image["markers"][0]["position"][2] < 2.5, file
    assert len(files) == 7


def test_the_photographs_hold_no_marker_of_another_dictionary(data):
    photographs = [data / "aruco" / name for name in json.loads((data / "aruco/expected.json").read_text())]
    # In one, a carton's "fragile" sign is a fair likeness of 4 × 4 marker 17.
    for dictionary in ("4X4_50", "4X4_1000", "7X7_1000", "ARUCO_ORIGINAL", "APRILTAG_16h5"):
        images = rufa_json("detect", *photographs, "--dictionary", dictionary)["images"]
        assert [marker["id"] for image in images for marker in image["markers"]] == [], dictionary


@pytest.mark.parametrize(
    ("photograph", "dictionary", "calibration", "board", "count"),
    [
        ("choriginal.jpg", "6X6_250", "charuco", "charuco: {columns: 5, rows: 7, square_size: 0.08}", 17),
        (
            "chocclusion_original.jpg",
            "6X6_250",
            "charuco",
            "charuco: {columns: 5, rows: 7, square_size: 0.08}",
            13,
        ),
        ("gboriginal.png", "tutorial_dict.yml", "params", "grid: {columns: 5, rows: 7, gap: 0.004}", 35),
    ],
)
def test_opencvs_boards_have_one_pose_by_all_their_markers(
    data, tmp_path, photograph, dictionary, calibration, board, count
):
    folder = data / "aruco/opencv"
    (tmp_path / "board.yaml").write_text(f"version: 1\nmarker_size: 0.04\n{board}\n")
    flags = [
        "--board",
        tmp_path / "board.yaml",
        "--calibration",
        folder / f"tutorial_camera_{calibration}.yml",
    ]
    flags += ["--dictionary", folder / dictionary if "." in dictionary else dictionary]
    ((found,),) = (image["boards"] for image in rufa_json("detect", folder / photograph, *flags)["images"])
    assert len(found["markers"]) == count and not found["ambiguous"]
    assert found["range_variance"] ** 0.5 < 0.003 * found["range"]


@pytest.mark.parametrize(("name", "axes", "limit"), [("full_sphere", 3, 0.01), ("flat_turn", 2, 0.11)])
def test_a_real_sweep_is_made_round(data, name, axes, limit):
    sweep = data / f"compass/sweeps/mayer_hmc5883l_{name}.csv"
    fit, raw = rufa_json("calibrate", "compass", sweep), np.loadtxt(sweep, delimiter=",", skiprows=1)[:, 1:]
    strengths = np.linalg.norm(((raw - fit["offset"]) @ np.transpose(fit["matrix"]))[:, :axes], axis=1)
    assert strengths.std() < limit * strengths.mean()


def test_mrclam(data):
    errors = [
        mrclam.position_error(data / "mrclam/dataset6", robot, "--params", mrclam.PARAMETERS)
        for robot in mrclam.ROBOTS
    ]
    assert np.mean(errors) <= 0.15 and max(errors) <= 0.25


def test_the_roombas_distorted_compass_does_not_spoil_its_heading(data):
    logs = [headings.roomba(log) for log in (data / "compass/roomba").glob("*.txt")]
    assert len(logs) == 3 and all(errors["wheels, compass"] < errors["wheels"] + 0.01 for errors in logs)
    # In the sum, since the reference is the gyro's z alone, which reads short where the IMU leans.
    with_gyro, wheels = (sum(errors[name] for errors in logs) for name in ("wheels, compass, gyro", "wheels"))
    assert with_gyro < wheels / 2


def test_the_turtlebots_gyro_more_than_halves_its_errors(data):
    errors = headings.turtlebot(data / "compass/phil_turtlebot/trial_0")
    assert all(
        fused < wheels / 2 for fused, wheels in zip(errors["wheels, gyro"], errors["wheels"], strict=True)
    )


def test_under_the_aalto_field_fusion_beats_wheels_and_compass(data):
    runs = [headings.aalto(data / "compass/aalto_field", seed) for seed in range(8)]
    wheels, compass, fused = (np.mean([run[name] for run in runs]) for name in ("wheels", "compass", "fused"))
    assert fused < 0.8 * min(wheels, compass)


def test_real_bags_give_every_count_a_track_and_their_markers(data):
    for name in ("tb3_all_topics", "tb3_odom_landmarks", "raspicam_aruco_converted"):
        bag = data / "bags" / name
        listed = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
        counts = {
            topic["topic_metadata"]["name"]: topic["message_count"]
            for topic in listed["topics_with_message_count"]
        }
        done = rufa_json("replay", bag, "--dictionary", "5X5_1000")
        assert done["topics"] == counts and len(done["track"]) == counts.get("/odom", 0)
    assert list(done["markers"]) == ["100", "103", "106", "107", "110", "111", "112"]
    assert "all zeros" in rufa("calibrate", "compass", data / "bags/tb3_all_topics", status=2).stderr
