"""Routes by scenery alone: `rufa scenery`, the stored format, and the real nodes with rendered frames."""

import zlib

import numpy as np
import pytest
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore
from rufa_msgs.action import FollowRoute
from rufa_msgs.msg import Status

from real_data import traversals
from support.building import teach_and_repeat
from support.command import ROOT, rufa, rufa_json
from support.pictures import pgm
from test_teach_and_repeat import Robot

SAMPLE = ROOT / "test/formats" / "trail-v3.route"
# Its route is among the shortest.
SHORT = 22


def frame(place, shift=0):
    """Squares of random shades, this many pixels to the right."""
    squares = np.random.default_rng(place).integers(30, 250, (8, 14), np.uint8)
    return np.kron(squares, np.ones((15, 15), np.uint8))[:, 25 - shift : 185 - shift]


def folder(path, places, shift=0):
    path.mkdir()
    for step, place in enumerate(places):
        (path / f"frame{step}.pgm").write_bytes(pgm(frame(place, shift)))
    return path


@pytest.fixture
def taught(tmp_path):
    return folder(tmp_path / "taught", range(30))


def test_a_repeat_is_placed_from_anywhere_at_any_pace_by_past_frames_alone(taught, tmp_path):
    (taught / "notes.txt").write_text("not a frame")
    places = [11, 12, 14, 14, 15, 17, 19, 20, 20, 20, 20, 21]
    found = rufa_json("scenery", taught, folder(tmp_path / "repeat", places, 16), "--bytes-a-view=16")
    assert 400 < found["bytes"] <= 16 * 30
    assert found["places"][2:] == places[2:]
    assert found["shifts"][2:] == pytest.approx([0.1] * 10, abs=0.025)
    first = rufa_json("scenery", taught, folder(tmp_path / "first", places[:5], 16))
    assert first["places"] == found["places"][:5]


def test_the_report_and_the_verdict_tell_another_place_from_this_one(taught, tmp_path):
    mixed = folder(tmp_path / "<mixed>", [*range(100, 112), *range(4, 12)])
    text = rufa("scenery", taught, mixed, "--report", tmp_path / "page.html").stdout
    assert "Not recognised: frame0.pgm to frame1" in text
    assert "should work" not in text
    assert (tmp_path / "page.html").read_text().count("<img") == 3 * 20
    assert "should work" in rufa("scenery", taught, taught).stdout


def test_a_bag_serves_as_a_pass(taught, tmp_path):
    store = get_typestore(Stores.ROS2_JAZZY)
    image, header, time = (
        store.types[name]
        for name in ("sensor_msgs/msg/Image", "std_msgs/msg/Header", "builtin_interfaces/msg/Time")
    )
    with Writer(tmp_path / "bag", version=9) as bag:
        topic = bag.add_connection("/image_raw", image.__msgtype__, typestore=store)
        for half in range(10, 40):
            message = image(header(time(0, 0), ""), 120, 160, "mono8", 0, 160, frame(half // 2).flatten())
            bag.write(topic, half * 500_000_000, store.serialize_cdr(message, image.__msgtype__))
    assert rufa_json("scenery", taught, tmp_path / "bag")["places"][2:] == list(range(7, 20))
    assert "--image" in rufa("scenery", taught, tmp_path / "bag", "--image=/other", status=2).stderr


def test_bad_passes_are_named_with_a_remedy(taught, tmp_path):
    empty, broken = folder(tmp_path / "empty", []), folder(tmp_path / "broken", [1])
    (broken / "frame1.png").write_bytes(b"\x89PNG")
    for arguments, complaint in [
        ([empty], "has no frames"),
        ([broken], "frame1.png"),
        ([tmp_path / "absent"], "absent"),
        ([taught / "frame0.pgm"], "give a folder"),
        ([taught, "--bytes-a-view=0.01"], "raise --bytes-a-view"),
        ([taught, "--bytes-a-view=nan"], "--bytes-a-view"),
    ]:
        assert complaint in rufa("scenery", taught, *arguments, status=2).stderr


def test_a_stored_route_of_the_third_format_opens_whole_and_is_drawn():
    route = rufa_json("route", "show", SAMPLE)
    views, back = route["trail"]["scenery"]["views"], route["trail"]["way_back"]["scenery"]["views"]
    assert (route["version"], len(views), len(back)) == (3, 14, 11)
    assert views[-1]["pose"] == pytest.approx([15.1637, 9.6788, 1.0996], abs=1e-4)
    cells = ("".join(row for view in way for row in view["rows"]) for way in (views, back))
    assert [zlib.crc32(way.encode()) for way in cells] == [1134599982, 1836872757]
    assert "█" in rufa("route", "show", SAMPLE).stdout


def test_the_nodes_repeat_a_route_with_no_markers_and_no_compass(graph):
    run = teach_and_repeat(graph, SHORT, compass=False, repeat="turned", marker_spacing=0.0)
    assert run["success"], run["reason"]
    size = (graph.folder / "routes/simulated-building.route").stat().st_size
    assert 20 < size / run["robots"][0]["distance"] <= 32


def test_the_way_back_is_refused_until_it_is_taught(graph):
    (graph.folder / "routes").mkdir()
    file = graph.folder / "routes/hall.route"
    rufa("forage", "--profile=building", "--marker-spacing=0", f"--seed={SHORT}", "--save-route", file)
    robot, outward = Robot(graph), rufa_json("route", "show", file)["trail"]
    for executable in ("aruco_server", "fusion", "bridge"):
        graph.start(executable, {"use_sim_time": True})
    goal = robot.follow("hall", FollowRoute.Goal.REVERSE)
    assert "record_return" in robot.done(goal.get_result_async()).result.reason
    assert not robot.order("record_return", "shed").success
    assert robot.order("record_return", "hall").success
    graph.until(lambda: robot.statuses and robot.statuses[-1].phase == Status.RUNNING, "recording")
    robot.drive_by_teleop((3.3, 1.6))
    assert robot.order("save_route", "hall").success
    both_ways = rufa_json("route", "show", file)["trail"]
    assert len(both_ways.pop("way_back")["path"]) >= 2
    assert both_ways == outward


@pytest.mark.data
def test_real_traversals_are_followed_and_strangers_are_not(data):
    by_day, by_night = traversals.BY_DAY[0], traversals.CHANGED[0]
    assert traversals.score(data, *by_day, walks=2).right > 0.8
    assert traversals.score(data, *by_night, walks=2).right > 0.6
    assert traversals.strangers(data, by_day[0], by_day[2], walks=2) < 0.15
