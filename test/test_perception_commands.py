"""rufa detect, markers, calibrate, localize and replay, and --record."""

import importlib
import itertools
import math
import re
import shutil

import numpy as np
import pytest
import yaml
from rclpy.serialization import deserialize_message
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import StoragePlugin, Writer

from real_data.common import STORE, odometry
from support.bags import BAGS, read_bag
from support.command import rufa, rufa_json
from support.pictures import SEVEN, camera_matrix, pgm, picture


def table(path, header, rows):
    np.savetxt(path, rows, delimiter=",", header=header, comments="")
    return path


def test_detect_gives_corners_and_positions_and_draws(tmp_path):
    photo, calibration = tmp_path / "photo.pgm", tmp_path / "camera.yaml"
    photo.write_bytes(pgm(picture([(0, 1)])))
    matrices = {"camera_matrix": {"data": camera_matrix()}, "distortion_coefficients": {"data": [0] * 5}}
    calibration.write_text(yaml.dump(matrices))
    flags = ["--calibration", calibration, "--marker-size", 0.1, "--draw", tmp_path / "drawn.png"]
    ((marker,),) = (image["markers"] for image in rufa_json("detect", photo, *flags)["images"])
    assert np.allclose(
        marker["corners"], [[129.5, 89.5], [189.5, 89.5], [189.5, 149.5], [129.5, 149.5]], atol=0.1
    )
    assert marker["id"] == 7 and marker["position"] == pytest.approx([0, 0, 0.5], abs=0.002)
    assert (tmp_path / "drawn.png").read_bytes().startswith(b"\x89PNG")
    calibration.write_text(yaml.dump({**matrices, "camera_matrix": {"data": [0] * 9}}))
    uncalibrated = rufa("detect", photo, *flags)
    assert "id 7" in uncalibrated.stdout and "calibrate the camera" in uncalibrated.stderr
    assert "overwrite" in rufa("detect", photo, "--draw", photo, status=2).stderr
    assert "camera.yaml: it is not a whole picture" in rufa("detect", calibration, status=2).stderr


def test_a_printed_marker_has_its_true_size_and_its_pattern(tmp_path):
    sheet = tmp_path / "sheet.pdf"
    assert "`marker_size` to 0.15" in rufa("markers", "--output", sheet).stdout
    assert rufa_json("markers", 7, "--copies", 4, "--marker-size", 0.12, "--output", sheet)["pages"] == 4
    page = sheet.read_bytes().decode("latin-1").split("stream")[1]
    assert float(page.split()[0]) == pytest.approx(72 / 25.4)
    ruler, (left, bottom, *sides), *cells = (
        list(map(float, box.split())) for box in re.findall(r"(.*) re", page.split("f*")[0])
    )
    assert ruler[2] == 100 and sides == pytest.approx([120, 120])
    white = {(5 - round((y - bottom) / 20), round((x - left) / 20)) for x, y, *_ in cells}
    assert white == set(map(tuple, np.argwhere(SEVEN)))
    assert "up to 0.200 m" in rufa("markers", "--marker-size", 0.25, "--output", sheet, status=2).stderr


def test_a_level_turn_in_gauss_gives_a_file_in_tesla_and_a_quarter_turn_is_refused(tmp_path):
    angles = np.linspace(0, math.tau, 400)
    rows = np.column_stack(
        [angles, 0.25 * np.cos(angles) + 0.3, 0.16 * np.sin(angles) - 0.1, 0 * angles - 0.45]
    )
    sweep, file = table(tmp_path / "turn.csv", "t_s,x_gauss,y_gauss,z_gauss", rows), tmp_path / "compass.yaml"
    fit = rufa_json("calibrate", "compass", sweep, "--output", file)
    assert np.allclose(fit["matrix"], np.diag([0.8, 1.25, 1]), atol=0.002)
    assert yaml.safe_load(file.read_text())["offset"] == pytest.approx([3e-5, -1e-5, 0], abs=2e-8)
    assert "too poor" in rufa("calibrate", "compass", table(sweep, "t,x,y,z", rows[:100]), status=2).stderr


def test_a_tilting_turn_gets_a_warning(tmp_path):
    yaws, tilts = np.linspace(0, math.tau, 500), 0.3 * np.sin(np.arange(500))
    rows = np.column_stack([np.cos(yaws) * np.cos(tilts), np.sin(yaws) * np.cos(tilts), np.sin(tilts)])
    assert "tilted" in rufa("calibrate", "compass", table(tmp_path / "band.csv", "x,y,z", rows)).stderr


def test_localize_passes_over_a_negative_id_and_asks_for_radians(tmp_path):
    def command(*seen):
        tables = {"odometry": ("t,v,w", [(0, 0, 0)]), "landmarks": ("id,x,y", [(0, 2, 0)])}
        tables["sightings"] = ("t,id,range,bearing", seen)
        files = [f"--{name}={table(tmp_path / name, *content)}" for name, content in tables.items()]
        return ["localize", "--start=0,0,0", *files]

    done = rufa_json(*command((1, 0, 2, 0), (2, -1, 2, 0)))
    assert (done["sightings"], done["used"]) == (2, 1)
    assert "radians" in rufa(*command((1, 0, 2, 30)), status=2).stderr


def test_localize_uses_past_data_only_and_passes_over_unlisted_ids(tmp_path):
    times = np.arange(0, 20, 0.1)
    seen = [
        (t, id, math.hypot(9 - 0.2 * t, y), math.atan2(y, 9 - 0.2 * t))
        for t in times
        for id, y in ((1, 2), (2, -2), (9, 0))
    ]

    def track(until, *flags):
        speeds = table(tmp_path / "speeds.csv", "t,v,w", [(t, 0.23, 0.01) for t in times if t < until])
        sightings = table(
            tmp_path / "seen.csv", "t,id,range,bearing", [row for row in seen if row[0] < until]
        )
        landmarks = table(tmp_path / "map.csv", "id,x,y", [(1, 8, 2), (2, 8, -2)])
        return ["localize", "--odometry", speeds, "--sightings", sightings, "--landmarks", landmarks, *flags]

    whole = rufa_json(*track(20, "--start=-1,0,0"))["track"]
    assert whole[-1] == pytest.approx([19.9, 2.98, 0, 0], abs=0.08)
    assert rufa_json(*track(10, "--start=-1,0,0"))["track"] == whole[:100]
    (tmp_path / "robot.yaml").write_text("fusion:\n  ros__parameters:\n    localizer:\n      dealy: 0.2\n")
    refusal = rufa(*track(20, "--params", tmp_path / "robot.yaml"), status=2).stderr
    assert "robot.yaml:4" in refusal and "did you mean `localizer.delay`" in refusal


def leaves(value, path=""):
    """Every number and text in a message of either library, with its place."""
    if hasattr(value, "get_fields_and_field_types") or hasattr(value, "__msgtype__"):
        names = value.get_fields_and_field_types() if hasattr(value, "__slots__") else vars(value)
        for name in (name for name in names if name != "__msgtype__"):
            yield from leaves(getattr(value, name), f"{path}.{name}")
    elif isinstance(value, list | np.ndarray):
        for item in value:
            yield from leaves(item, path)
    else:
        yield path, value


def test_a_recorded_run_opens_in_rosbags_and_in_ros_and_replays(tmp_path):
    bag = tmp_path / "run"
    run = rufa_json("forage", BAGS / "world.yaml", "--record", bag)
    topics = read_bag(bag)
    assert topics["/scout/ground_truth"][0].pose.position.x == run["robots"][0]["track"][0][1]
    with AnyReader([bag]) as reader:
        for connection, _, data in itertools.islice(reader.messages(), 0, None, 7):
            package, name = connection.msgtype.split("/msg/")
            kind = getattr(importlib.import_module(f"{package}.msg"), name)
            # ROS's own code must read from the bytes what the bag's schema does.
            own, by_schema = deserialize_message(data, kind), reader.deserialize(data, connection.msgtype)
            assert list(leaves(own)) == list(leaves(by_schema))

    ambiguous = rufa_json("replay", bag)
    assert ambiguous["topics"] == {name: len(messages) for name, messages in topics.items()}
    assert ambiguous["track"] == [] and "--odometry" in ambiguous["warnings"][0]
    chosen = rufa_json("replay", bag, "--odometry", "/scout/odom", "--report", tmp_path / "replay.html")
    end = topics["/scout/odom"][-1].pose.pose.position
    assert chosen["track"][-1][1:3] == pytest.approx([end.x, end.y], abs=1e-6)
    assert chosen["headings"][0][1] == pytest.approx(0.4)
    assert "wheels alone" in (tmp_path / "replay.html").read_text()
    assert "did you mean `/scout/odom`" in rufa("replay", bag, "--odometry", "/scout/odon", status=2).stderr


def test_replay_finds_markers_and_says_that_there_is_no_odometry():
    done = rufa_json("replay", BAGS / "approach")
    assert (done["frames"], done["markers"], done["track"]) == (5, {"7": 5}, [])
    assert "--odometry" in done["warnings"][0]


def test_replay_reports_a_cut_off_bag(tmp_path):
    (file,) = shutil.copytree(BAGS / "arc", tmp_path / "arc").glob("*.mcap")
    file.write_bytes(file.read_bytes()[:-100])
    done = rufa_json("replay", tmp_path / "arc")
    assert len(done["track"]) == 91 and "cut off" in done["warnings"][0]


@pytest.mark.parametrize(("stamps", "warning"), [([], "/odom has no messages"), ([5, 6, 1, 2], "step back")])
def test_replay_warns_of_silent_or_rewound_odometry(tmp_path, stamps, warning):
    kind = "nav_msgs/msg/Odometry"
    with Writer(tmp_path / "bag", version=9, storage_plugin=StoragePlugin.MCAP) as bag:
        topic = bag.add_connection("/odom", kind, typestore=STORE)
        for index, stamp in enumerate(stamps):
            bag.write(topic, index, STORE.serialize_cdr(odometry(stamp, 0, 0, 0), kind))
    assert warning in rufa_json("replay", tmp_path / "bag")["warnings"][0]
