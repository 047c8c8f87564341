"""`rufa plan`, on Moving AI maps and map_server maps."""

import math

import pytest

from support.command import rufa, rufa_json

# Cells of 0.5 m. A wall parts the rooms but for a gap at the top; a pocket is shut off at the right.
ROOMS = [
    "..........#.",
    "..........#.",
    "..........#.",
    ".....#....#.",
    ".....#....#.",
    ".....#....#.",
]


@pytest.fixture
def ros_map(tmp_path):
    def write(greys=None, **fields):
        greys = {".": 254, "#": 0, **(greys or {})}
        (tmp_path / "rooms.pgm").write_bytes(b"P5 12 6 255\n" + bytes(greys[cell] for cell in "".join(ROOMS)))
        plain = {"image": "rooms.pgm", "resolution": 0.5, "origin": [0, 0, 0], "negate": 0}
        fields = {**plain, "occupied_thresh": 0.65, "free_thresh": 0.196, **fields}
        (tmp_path / "rooms.yaml").write_text(
            "".join(f"{key}: {value}\n" for key, value in fields.items() if value is not None)
        )
        return tmp_path / "rooms.yaml"

    return write


ACROSS = ["--from", "2.25,0.25", "--to", "3.25,0.25"]


def test_a_path_goes_round_the_wall_whichever_way_the_greys_run(ros_map):
    plan = rufa_json("plan", ros_map(), *ACROSS)
    assert plan["length"] == 4.0 and plan["path"][0] == [2.25, 0.25] and [2.75, 1.75] in plan["path"]
    assert rufa_json("plan", ros_map({".": 1, "#": 255}, negate="true"), *ACROSS) == plan
    assert rufa_json("plan", ros_map({".": 0, "#": 100}, mode="raw"), *ACROSS) == plan


def test_the_origins_yaw_is_honoured(ros_map):
    turned = ros_map(origin=[10, -5, math.pi / 2])
    plan = rufa_json("plan", turned, "--from", "9.75,-2.75", "--to", "9.75,-1.75")
    assert plan["length"] == 4.0 and plan["path"][4] == pytest.approx([8.25, -2.25])


def test_unknown_grey_blocks_and_is_warned_of_where_it_is_read_as_free(ros_map):
    assert rufa_json("plan", ros_map({"#": 205}), *ACROSS)["length"] == 4.0
    assert rufa_json("plan", ros_map({"#": 205}), *ACROSS, "--through-unknown")["length"] == 1.0
    done = rufa("plan", ros_map({"#": 205}, free_thresh=0.25), *ACROSS)
    assert "1.000 m" in done.stdout and "rooms.yaml:6: 9 cells are grey 205" in done.stderr


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"origin": "[0, 0, .nan]"}, "origin"),
        ({"origin": "[-nan, 0, 0]"}, "origin"),
        ({"resolution": 0}, "rooms.yaml:2: `resolution` is 0"),
        ({"image": "gone.pgm"}, "gone.pgm"),
        ({"negate": None, "negat": 1}, "`negate`"),
    ],
)
def test_a_bad_field_is_named(ros_map, fields, complaint):
    assert complaint in rufa("plan", ros_map(**fields), *ACROSS, status=2).stderr


def test_a_start_in_the_margin_escapes(ros_map):
    plan = rufa_json("plan", ros_map(), "--from", "2.25,0.75", "--to", "3.75,0.75", "--radius", 0.3)
    assert plan["escape"] == 1 and plan["path"][1] == [1.75, 0.75] and [2.75, 2.25] in plan["path"]


@pytest.mark.parametrize(
    ("start", "goal", "failure"),
    [
        ("2.75,0.25", "1,1", "start_blocked"),
        ("1,1", "2.75,0.25", "goal_blocked"),
        ("-1e300,1", "1,1", "start_outside_map"),
        ("1,1", "1,3.1", "goal_outside_map"),
        ("1,1", "5.75,1", "no_path"),
    ],
)
def test_failures_have_names(ros_map, start, goal, failure):
    assert rufa_json("plan", ros_map(), "--from", start, "--to", goal, status=1)["failure"] == failure


def test_a_scenario_keeps_a_place_for_a_query_that_fails(tmp_path):
    (tmp_path / "m.map").write_text(
        "type octile\nheight 6\nwidth 12\nmap\n" + "\n".join(ROOMS).replace("#", "@")
    )
    (tmp_path / "m.scen").write_text("version 1\n0 m.map 12 6 0 0 11 0 0\n0 m.map 12 6 4 5 6 5 8\n")
    answer = rufa_json("plan", tmp_path / "m.map", "--scenario", tmp_path / "m.scen", status=1)
    assert answer["lengths"] == [None, 8.0] and answer["failures"] == [{"query": 0, "failure": "no_path"}]


@pytest.mark.data
def test_every_moving_ai_query_has_its_published_length(data):
    maps = sorted((data / "grids/movingai").glob("*.map"))
    assert maps
    for grid in maps:
        scenario = grid.with_name(f"{grid.stem}-random-1.scen")
        published = [float(row.split()[-1]) for row in scenario.read_text().splitlines()[1:]]
        assert rufa_json("plan", grid, "--scenario", scenario)["lengths"] == pytest.approx(
            published, abs=1e-5
        )


@pytest.mark.data
@pytest.mark.parametrize(
    ("name", "start", "goal"),
    [("depot", (2, 2), (28, 13)), ("tb3_sandbox", (-2, -0.5), (2, 0.5)), ("warehouse", (-12, -22), (12, 22))],
)
def test_on_real_maps_a_radius_makes_the_way_no_shorter(data, name, start, goal):
    query = [
        "plan",
        data / f"grids/ros_maps/{name}.yaml",
        "--from={},{}".format(*start),
        "--to={},{}".format(*goal),
    ]
    point, wide = (rufa_json(*query, "--radius", radius)["length"] for radius in (0, 0.22))
    assert math.dist(start, goal) < point <= wide < 2 * math.dist(start, goal)
