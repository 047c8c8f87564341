"""What users stored with any release opens, whole. A sample in test/formats is never changed or removed."""

import pytest
import yaml

from support.command import ROOT, rufa, rufa_json

FORMATS = ROOT / "test/formats"
# These are opened, and their contents checked, where their readers are tested.
TESTED_ELSEWHERE = {
    "board-v1.yaml": "test_aruco_server.py",
    "bundle-v1.yaml": "test_route_edits.py",
    "compass-v1.yaml": "test_fusion.py",
    "floor-v1.yaml": "test_carry.py",
    "maze.txt": "test_navigate.py",
    "places-v1.yaml": "test_route_edits.py",
    "plan-v1.yaml": "test_carry.py",
    "plan.csv": "test_carry.py",
    "progress-v1.yaml": "test_carry.py",
    "progress-v2.yaml": "test_carry.py",
    "route_graph.geojson": "test_navigate.py",
    "scenes-v1.route": "test_forage_command.py",
    "track.csv": "test_lap.py",
    "trail-v1.route": "test_forage_command.py",
    "trail-v2.route": "test_building.py",
    "trail-v3.route": "test_scenery.py",
    "trajectory-v1.csv": "test_lap.py",
    "world-v1.yaml": "test_forage_command.py",
}


def test_every_sample_is_there_and_is_opened_by_a_test():
    here = {"bag-v1.mcap", "map-v1.yaml", "rules-v1.yaml"}
    assert {file.name for file in FORMATS.iterdir()} == here | TESTED_ELSEWHERE.keys()
    for sample, test in TESTED_ELSEWHERE.items():
        assert f'{sample}"' in (ROOT / "test" / test).read_text(), sample


def test_a_bag_gives_every_message():
    replay = rufa_json("replay", FORMATS / "bag-v1.mcap", "--behaviour", "scout")
    assert replay["topics"] == {"/actions_topic": 150, "/ardans_topic": 150}
    assert len(replay["behaviour"]["actions"]) == 150


def test_a_map_is_saved_again_as_it_was(tmp_path):
    run = rufa_json("navigate", FORMATS / "map-v1.yaml", "--save-map", tmp_path / "map.yaml")
    assert run["visited"] == [1, 2, 3]
    saved, stored = (
        yaml.safe_load(file.read_text()) for file in (tmp_path / "map.yaml", FORMATS / "map-v1.yaml")
    )
    assert saved["landmarks"] == stored["landmarks"]
    for new, old in zip(saved["roads"], stored["roads"], strict=True):
        assert old.items() <= new.items()


def test_rules_keep_their_meaning():
    rules = rufa_json("rules", "print", "--rules", FORMATS / "rules-v1.yaml")["rules"]
    (creep,) = (rule for rule in rules if rule["name"] == "creep through narrow places")
    assert (creep["level"], creep["weight"], creep["then"]) == (0, 4, "speed = 0.12 - 0.04 * something_ahead")
    assert 11 in rufa_json("navigate", "--rules", FORMATS / "rules-v1.yaml")["visited"]


@pytest.mark.parametrize(
    ("sample", "command"),
    [
        ("world-v1.yaml", ["forage"]),
        ("map-v1.yaml", ["navigate"]),
        ("rules-v1.yaml", ["rules", "check"]),
        ("floor-v1.yaml", ["carry", "--from", "3,3", "--to", "9,12"]),
        ("plan-v1.yaml", ["carry", FORMATS / "floor-v1.yaml", "--plan"]),
        ("trajectory-v1.csv", ["lap"]),
        ("board-v1.yaml", ["markers", "--board"]),
    ],
)
def test_a_newer_version_is_refused_by_name(tmp_path, sample, command):
    newer = (
        (FORMATS / sample).read_text().replace("version: 1", "version: 99").replace("version 1", "version 99")
    )
    (tmp_path / sample).write_text(newer)
    assert "upgrade rufa" in rufa(*command, tmp_path / sample, status=2).stderr
