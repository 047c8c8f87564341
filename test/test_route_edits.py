"""Saved routes and places are edited wholly or not at all, by the command and by the node."""

import itertools
import os
import re
import shutil
import signal
import subprocess

import pytest
import yaml
from rufa_msgs.msg import Freshness, Network, Senses, Status
from rufa_msgs.srv import ExportRoutes, ImportRoutes, ListRoutes, NamedRoute, Rename, TrimRoute
from std_srvs.srv import Trigger

from support.command import BINARIES, ROOT, rufa, rufa_json
from support.graph import LATCHED, seconds, set_stamp

BUNDLE = ROOT / "test/formats" / "bundle-v1.yaml"


@pytest.fixture
def folder(tmp_path):
    rufa("route", "import", BUNDLE, "--folder", tmp_path / "routes")
    return tmp_path / "routes"


@pytest.fixture(scope="module")
def crash(tmp_path_factory):
    """The environment in which a process is killed at a step of its writing."""
    library = tmp_path_factory.mktemp("crash") / "crash.so"
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-Wall", "-Werror", "-o", library, ROOT / "test/support/crash.c"],
        check=True,
    )
    return lambda step: {"LD_PRELOAD": str(library), "KILL_AT": str(step)}


def contents(folder):
    """As the next process to open the folder finds them."""
    assert rufa("place", "list", "--folder", folder).stderr == ""
    return {file.name: file.read_bytes() for file in folder.iterdir() if not file.name.startswith(".")}


def distance(folder, start, end):
    return rufa_json("place", "distance", start, end, "--folder", folder)["distance"]


def test_stored_places_and_bundles_open_whole(folder, tmp_path):
    assert (folder / "places.yaml").read_bytes() == (ROOT / "test/formats" / "places-v1.yaml").read_bytes()
    places = rufa_json("place", "list", "--folder", folder)["places"]
    assert {place["name"]: place["dock"] for place in places} == {
        "charger": True,
        "lathe": False,
        "store": False,
        "склад 2": False,
    }
    assert [route["network"] for route in rufa_json("route", "list", "--folder", folder)["routes"]] == [1, 1]
    rufa("route", "bundle", "--output", tmp_path / "again.yaml", "--folder", folder)
    assert (tmp_path / "again.yaml").read_bytes() == BUNDLE.read_bytes()


def test_each_edit_is_undone_in_turn(folder):
    metres, history = distance(folder, "store", "lathe"), []
    for edit in [
        ("route", "rename", "east", "main"),
        ("place", "rename", "store", "old store"),
        ("place", "rename", "склад 2", "cafe\u0301 ☕"),
        ("place", "delete", "charger"),
        ("route", "trim", "west", "--end", 2),
        ("route", "delete", "west"),
    ]:
        history.append(contents(folder))
        rufa(*edit, "--folder", folder)
        assert contents(folder) != history[-1]
    assert distance(folder, "old store", "lathe") == pytest.approx(metres)
    for earlier in [*reversed(history), {}]:
        assert rufa("route", "undo", "--folder", folder).stdout.startswith("undone: ")
        assert contents(folder) == earlier
    assert "nothing to undo" in rufa("route", "undo", "--folder", folder, status=2).stderr


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (["route", "rename", "east", "../east"], "cannot name a route"),
        (["route", "rename", "../routes/east", "x"], "cannot name a route"),
        (["route", "rename", "east", "west"], "there is a route `west` already"),
        (["route", "rename", "east", "heard"], "keeps its own routes"),
        (["route", "rename", "eats", "x"], "did you mean `east`"),
        (["route", "trim", "east", "--end", "3"], "the place `lathe` is on the part"),
        (["route", "trim", "east", "--start", "nan"], "m long"),
        (["place", "rename", "lathe", "<b>"], "cannot name a place"),
        (["place", "rename", "lathe", "store"], "already"),
        (["place", "delete", "lath"], "did you mean `lathe`"),
    ],
)
def test_a_refused_edit_changes_nothing(folder, edit, complaint):
    before = contents(folder)
    assert complaint in rufa(*edit, "--folder", folder, status=2).stderr
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("version: 1", "version: 99", "upgrade rufa"),
        ("name: west", "name: ../west", "cannot name a route"),
        ("hex: 52", "hex: 53", "not a route"),
        ("route: east", "route: north", "not in the bundle"),
        ("along: 0.0", "along: .nan", "finite"),
    ],
)
def test_a_bad_bundle_is_refused_by_its_line(tmp_path, old, new, complaint):
    (tmp_path / "bad.yaml").write_text(BUNDLE.read_text().replace(old, new))
    error = rufa("route", "import", tmp_path / "bad.yaml", "--folder", tmp_path / "routes", status=2).stderr
    assert complaint in error and re.search(r"bad.yaml:\d", error)
    assert not list(tmp_path.rglob("*.route"))


def test_what_a_person_has_changed_is_named_and_never_written_over(folder, tmp_path):
    shutil.copy(folder / "west.route", folder / "east.route")
    assert "has been replaced" in rufa("place", "list", "--folder", folder).stderr
    assert "has changed since" in rufa("route", "undo", "--folder", folder, status=2).stderr
    assert (
        "has been replaced"
        in rufa("route", "bundle", "--output", tmp_path / "all.yaml", "--folder", folder).stdout
    )
    assert "2 places" in rufa("route", "import", tmp_path / "all.yaml", "--folder", tmp_path / "new").stdout
    shutil.move(folder / "east.route", tmp_path)
    rufa("route", "undo", "--folder", folder)
    rufa("route", "import", BUNDLE, "--folder", folder)
    (folder / "places.yaml").write_text("version: 1\nplaces: [")
    assert "places.yaml:" in rufa("route", "delete", "west", "--folder", folder, status=2).stderr
    assert (folder / "west.route").exists()


@pytest.mark.parametrize("edit", [("rename", "east", "main"), ("delete", "west"), ("undo",)])
def test_killed_at_any_step_an_edit_is_whole_or_not_there(folder, tmp_path, crash, edit):
    outcomes = []
    for step in itertools.count(1):
        copy = shutil.copytree(folder, tmp_path / str(step))
        command = [BINARIES / "rufa", "route", *edit, "--folder", copy]
        status = subprocess.run(command, env={**os.environ, **crash(step)}, capture_output=True).returncode
        outcomes.append(contents(copy))
        if status != -signal.SIGKILL:
            break
    assert status == 0 and len(outcomes) > 5
    assert [outcome for outcome, _ in itertools.groupby(outcomes)] == [contents(folder), outcomes[-1]]


def record_a_metre(graph, namespace, place, way_back_of=None):
    senses, statuses = (
        graph.publisher(Senses, f"{namespace}/ardans_topic"),
        graph.collect(Status, f"{namespace}/status"),
    )
    if way_back_of:
        assert graph.call(NamedRoute, f"{namespace}/record_return", name=way_back_of).success
    else:
        assert graph.call(Trigger, f"{namespace}/record_route").success
    for tick in range(1, 11):
        message = Senses(
            sightings_freshness=Freshness(state=Freshness.FRESH),
            odometry_freshness=Freshness(state=Freshness.FRESH),
        )
        for stamp in (
            message.header.stamp,
            message.sightings_freshness.stamp,
            message.odometry_freshness.stamp,
        ):
            set_stamp(stamp, tick)
        message.x = 0.1 * tick
        graph.until(
            lambda at=tick: statuses and seconds(statuses[-1].header.stamp) == at,
            "a tick",
            lambda own=message: senses.publish(own),
        )
    assert graph.call(NamedRoute, f"{namespace}/name_place", name=place).success


def test_killed_at_any_step_a_save_is_whole_or_not_there(graph, folder, tmp_path, crash):
    outcomes = []
    for step in itertools.count(1):
        copy, name = shutil.copytree(folder, tmp_path / str(step)), f"/step{step}"
        graph.environment |= {**crash(step), "ARMED_BY": str(copy / ".armed")}
        forager = graph.start("forager", {"role": "pupil", "route_folder": copy}, namespace=name)
        record_a_metre(graph, name, "door")
        (copy / ".armed").touch()
        client = graph.node.create_client(NamedRoute, f"{name}/save_route")
        graph.until(client.service_is_ready, "save_route")
        answer = client.call_async(NamedRoute.Request(name="new"))
        graph.until(lambda node=forager, own=answer: node.poll() is not None or own.done(), "the save")
        outcomes.append(contents(copy))
        if answer.done():
            break
    assert len(outcomes) > 5 and b"door" in outcomes[-1]["places.yaml"] and "new.route" in outcomes[-1]
    assert [outcome for outcome, _ in itertools.groupby(outcomes)] == [contents(folder), outcomes[-1]]


def test_a_lesson_that_a_shutdown_cuts_short_keeps_its_places(graph, folder):
    forager = graph.start("forager", {"role": "pupil", "route_folder": folder})
    record_a_metre(graph, "", "door")
    forager.send_signal(signal.SIGTERM)
    assert graph.exit_status(forager) == 0
    rufa("route", "rename", "unsaved", "porch", "--folder", folder)
    assert "door: 0.9 m along porch" in rufa("place", "list", "--folder", folder).stdout


def test_a_way_back_is_saved_whatever_becomes_of_its_route_meanwhile(graph, folder):
    graph.start("forager", {"role": "pupil", "route_folder": folder})
    record_a_metre(graph, "", "door", way_back_of="east")
    rufa("route", "delete", "east", "--folder", folder)
    assert graph.call(NamedRoute, "/save_route", name="east").success
    assert "way_back" in rufa_json("route", "show", folder / "east.route")["trail"]


def test_the_node_offers_the_same_edits_and_takes_up_the_commands(graph, folder):
    graph.start("forager", {"role": "pupil", "route_folder": folder})
    networks = graph.collect(Network, "/network", LATCHED)
    bundle = graph.call(ExportRoutes, "/export_routes", names=["west"]).bundle
    assert [route["name"] for route in yaml.safe_load(bundle)["routes"]] == ["west"]
    assert "charger" in graph.call(NamedRoute, "/delete_route", name="west").message
    assert graph.call(ImportRoutes, "/import_routes", bundle=bundle).success
    assert graph.call(Rename, "/rename_route", name="west", new_name="back").success
    assert graph.call(Rename, "/rename_place", name="lathe", new_name="mill").success
    assert graph.call(NamedRoute, "/delete_place", name="charger").success
    assert graph.call(TrimRoute, "/trim_route", name="back", from_end=1.0).success
    assert "cut 0 m off the start" in graph.call(Trigger, "/undo_edit").message
    assert graph.call(ListRoutes, "/list_places").names == ["mill", "store", "склад 2"]

    rufa("place", "rename", "mill", "press", "--folder", folder)
    graph.until(lambda: networks and "press" in [place.name for place in networks[-1].places], "the change")
    assert [(route.name, route.group) for route in networks[-1].routes] == [("back", 0), ("east", 0)]
