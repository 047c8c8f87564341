"""Files as other programs write them. Each is read rightly or refused by name, and a guess is a warning."""

import json
import math
import pickle
import shutil

import numpy as np
import pytest
import yaml

from support.command import ROOT, rufa, rufa_json

INPUTS = ROOT / "test/inputs"


def run(*arguments, status=0):
    """The command's JSON, and its warnings."""
    done = rufa(*arguments, "--json", status=status)
    return json.loads(done.stdout), done.stderr


def marker(picture, calibration):
    cameras = INPUTS / "cameras"
    found, warnings = run(
        "detect", cameras / picture, "--marker-size", 0.2, "--calibration", cameras / calibration
    )
    (seven,) = found["images"][0]["markers"]
    return seven, warnings


def is_at(seven, metres, degrees):
    return abs(seven["range"] - metres) < 0.005 and abs(math.degrees(seven["bearing"]) - degrees) < 0.2


@pytest.mark.parametrize(
    ("picture", "calibration"),
    [("a.png", f"{name}.yaml") for name in ["kalibr", "echo", "cv24", "tilt", "lists", "dist_coeff"]]
    + [("half.png", f"{name}.yaml") for name in ["interactive", "wh", "ost"]]
    + [("a.png", "ost.txt"), ("a12.png", "ost.txt")],
)
def test_a_calibration_gives_the_true_place(picture, calibration):
    seven, warnings = marker(picture, calibration)
    assert is_at(seven, 1.265, -18.4) and not warnings


def test_numpys_archive_is_read_and_a_pickle_is_named(tmp_path):
    matrix, lens = np.array([[500, 0, 319.5], [0, 500, 239.5], [0, 0, 1]]), np.array([[-0.3, 0.1, 0, 0, 0]])
    np.savez(tmp_path / "named.npz", ret=0.2, mtx=matrix, dist=lens, rvecs=np.ones((900, 3)))
    np.savez_compressed(tmp_path / "bare.npz", np.asfortranarray(matrix), lens.astype("f4"))
    for name in ["named.npz", "bare.npz"]:
        assert is_at(marker("a.png", tmp_path / name)[0], 1.265, -18.4)
    (tmp_path / "c.pkl").write_bytes(pickle.dumps((matrix, lens)))
    assert "pickle" in rufa("detect", "a.png", "--calibration", tmp_path / "c.pkl", status=2).stderr


def test_a_calibration_that_may_be_wrong_is_named():
    for name in ["fishKD_model.yaml", "fishKD_named.yaml"]:
        seven, warnings = marker("fish.png", name)
        assert is_at(seven, 0.990, -45.0) and not warnings
    assert "distortion_model: equidistant" in marker("fish.png", "fishKD.yaml")[1]
    seven, warnings = marker("half.png", "nosize.yaml")
    assert seven["position"] is None and "principal point" in warnings


@pytest.mark.parametrize("name", ["16UC1", "bayer_rggb16", "png12", "mono16", "mono16_hot"])
def test_a_deep_picture_shows_its_marker(name):
    assert rufa_json("replay", INPUTS / f"bags/cam_{name}.mcap")["markers"] == {"7": 1}


def test_the_calibration_beside_the_frames_is_used():
    warnings = run("replay", INPUTS / "bags/rs.mcap", "--image", "/camera/color/image_raw")[1]
    assert "odometry" in warnings and "calibrat" not in warnings and "several" not in warnings


def test_a_bags_short_type_names_and_damaged_chunk_lose_no_whole_message():
    track = np.array(rufa_json("replay", INPUTS / "bags/short.mcap")["track"])
    assert np.linalg.norm(np.diff(track[:, 1:3], axis=0), axis=1).sum() == pytest.approx(3.0, abs=0.01)
    replay, warnings = run("replay", INPUTS / "bags/midcrc.mcap")
    assert replay["topics"] == {"/odom": 121} and "checksum" in warnings


@pytest.mark.parametrize("bag", ["old.bag", "ros1.mcap"])
def test_ros_1_is_named_wherever_a_bag_is_taken(bag):
    bag = INPUTS / "bags" / bag
    for command in [["replay"], ["lap"], ["calibrate", "compass"], ["scenery", bag]]:
        refusal = rufa(*command, bag, status=2).stderr
        assert "ROS 1" in refusal and "rosbags-convert" in refusal


@pytest.mark.parametrize(
    ("log", "size", "warning"),
    [
        ("rostopic.csv", 1e-6, "guessed"),
        ("xio.csv", 1, ""),
        ("motioncal.txt", 10, ""),
        ("labels.txt", 1, ""),
        ("partial.csv", 1, "partial.csv:1: this line is no whole reading"),
        ("cutlast.csv", 1, "cutlast.csv:122: this line is no whole reading"),
    ],
)
def test_a_compass_log_gives_the_true_offset(tmp_path, log, size, warning):
    fit, warnings = run("calibrate", "compass", INPUTS / "compass" / log, "--output", tmp_path / "c.yaml")
    assert np.array(fit["offset"]) / size == pytest.approx([12, -7, 20], abs=0.1)
    stored = yaml.safe_load((tmp_path / "c.yaml").read_text())["offset"]
    assert np.array(stored, float) == pytest.approx([12e-6, -7e-6, 20e-6], abs=1e-7)
    assert warning in warnings if warning else not warnings


def test_a_headings_unit_overrules_the_fields_strength(tmp_path):
    warnings = rufa("calibrate", "compass", INPUTS / "compass/sweep.csv", "-o", tmp_path / "c.yaml").stderr
    stored = yaml.safe_load((tmp_path / "c.yaml").read_text())["offset"]
    assert np.array(stored, float) == pytest.approx([2.04e-5, -1.19e-5, 3.40e-5], abs=1e-8)
    assert "not the Earth's" in warnings


def test_logs_in_other_units_give_the_same_track(tmp_path):
    def track(odometry, sightings):
        files = {"odometry": odometry, "sightings": sightings, "landmarks": "id,x,y\n1,3,1\n"}
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        flags = [f"--{name}={tmp_path / name}" for name in files]
        return np.array(rufa_json("localize", "--start=0,0,0", *flags)["track"])

    plain = track("t,v,w\n1,0.5,0.1\n3,0,0\n", f"t,id,range,bearing\n2,1,2.5,{math.pi / 12}\n")
    header = "%time,field.header.seq,field.twist.linear.x,field.twist.angular.z\n"
    for odometry in [
        f"{header}1000000000,1,0.5,0.1\n3000000000,2,0,0\n",
        f"time,speed,omega\nms,km/h,deg/s\n1000,1.8,{math.degrees(0.1)}\n3000,0,0\n",
        "t: 1 v: 500 mm/s w: 0.1\nt: 3 v: 0 mm/s w: 0\n",
    ]:
        assert track(odometry, "t_ms,id,range [cm],bearing (°)\n2000,1,250,15\n") == pytest.approx(plain)


@pytest.mark.parametrize(
    ("name", "length", "warning"),
    [(name, 2.938, "") for name in ["upper", "bmp", "p6", "resq", "negno"]]
    + [("extra", 2.938, "extra.yaml:7: passed over"), ("scale", 1.5, "cost below 100")],
)
def test_a_map_that_nav2_reads_is_read(name, length, warning):
    plan, warnings = run("plan", INPUTS / f"maps/{name}.yaml", "--from", "0.25,1.55", "--to", "1.75,1.55")
    assert plan["length"] == pytest.approx(length, abs=0.001)
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize(
    ("keys", "grey", "meaning"),
    [
        ({}, 204, "free"),
        ({}, 203, "unknown"),
        ({}, 103, "unknown"),
        ({}, 102, "occupied"),
        ({"negate": 1}, 51, "free"),
        ({"negate": 1}, 153, "occupied"),
        ({"mode": "scale"}, 103, "free"),
        ({"mode": "scale"}, 102, "occupied"),
        ({"mode": "raw"}, 99, "free"),
        ({"mode": "raw", "negate": 1}, 100, "occupied"),
        ({"mode": "raw"}, 101, "unknown"),
    ],
)
def test_a_grey_on_a_threshold_means_what_it_does_to_nav2(tmp_path, keys, grey, meaning):
    free = 0 if keys.get("negate") or keys.get("mode") == "raw" else 255
    (tmp_path / "m.pgm").write_bytes(b"P5 3 1 255\n" + bytes([free, grey, free]))
    description = {"image": "m.pgm", "resolution": 1, "origin": [0, 0, 0], **keys}
    (tmp_path / "m.yaml").write_text(yaml.dump({"free_thresh": 0.2, "occupied_thresh": 0.6, **description}))
    plan = ["plan", tmp_path / "m.yaml", "--from", "0.5,0.5", "--to", "2.5,0.5"]
    ways = [rufa(*plan, *flags, status=None).returncode == 0 for flags in [[], ["--through-unknown"]]]
    assert ways == {"free": [True, True], "unknown": [False, True], "occupied": [False, False]}[meaning]


def test_a_graph_means_what_it_does_to_nav2_and_degrees_are_not_metres(tmp_path):
    source = INPUTS / "maps/nullgeom.geojson"
    assert rufa_json("navigate", source, "--route", "0,2")["visited"][-1] == 2
    graph = json.loads(source.read_text())
    for feature in graph["features"]:
        if (feature["geometry"] or {}).get("type") == "Point":
            x, y = feature["geometry"]["coordinates"][:2]
            feature["geometry"]["coordinates"] = [8.5 + x * 1e-5, 47.4 + y * 1e-5]
    (tmp_path / "g.geojson").write_text(json.dumps(graph))
    assert "degrees" in rufa("navigate", tmp_path / "g.geojson", "--route", "0,2", status=2).stderr


@pytest.mark.parametrize("name", ["xy", "xyv", "xyzv", "xyyawv", "xyyaw2piv"])
def test_waypoints_are_not_taken_for_widths(name):
    lap, warnings = run("lap", INPUTS / f"tracks/{name}.csv")
    assert lap["length"] == pytest.approx(30.79, abs=0.01)
    assert ("no header" in warnings) == (name != "xy")


@pytest.mark.parametrize(("encoding", "name"), [("gbk", "仓库"), ("shift_jis", "倉庫"), ("cp1251", "склад")])
def test_a_name_in_an_older_encoding_is_read_and_the_guess_is_named(tmp_path, encoding, name):
    floor = f"VERSION: '1'\nSize: [9, '9']\ntile: '0.3'\nstations:\n  {name}: [2, 7]\n"
    (tmp_path / "floor.yaml").write_bytes(floor.encode(encoding))
    trip, warnings = run("carry", tmp_path / "floor.yaml", "--from", "2,2", "--to", name)
    assert trip["waypoints"][-1] == [2, 7] and name in warnings


def test_a_renamed_bag_says_what_was_read(tmp_path):
    bag = shutil.copytree(ROOT / "test/bags/arc", tmp_path / "arc")
    (bag / "arc.mcap").rename(bag / "run.mcap")
    replay, warnings = run("replay", bag)
    assert replay["topics"] == rufa_json("replay", ROOT / "test/bags/arc")["topics"]
    assert "run.mcap is read in its place" in warnings and "lost" not in warnings
