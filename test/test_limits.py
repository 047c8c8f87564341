"""Input beyond the limits of docs/formats.md is refused with a message, in under 1 GB of address space."""

import math
import random
import resource
import struct
import zlib

import pytest

from support.command import ROOT, rufa

WORLD = "version: 1\nsize: [25, 25]\nstart: [12, 12, 0]\nfood: [[15, 15]]\n"
ROS_MAP = "resolution: 0.05\norigin: [0, 0, 0]\nfree_thresh: 0.19\noccupied_thresh: 0.65\nimage: "
ENDS = ["--from", "0,0", "--to", "1,1"]
MEGA = 1 << 20


def capped(*arguments, status=2):
    return rufa(
        *arguments, status=status, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9,) * 2)
    )


def alias_bomb():
    levels = (f"a{level}: &a{level} [{', '.join([f'*a{level - 1}'] * 9)}]\n" for level in range(1, 12))
    return "version: 1\na0: &a0 [1]\n" + "".join(levels)


def png(side):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT" + zlib.compress(bytes(99))) + chunk(b"IEND")


def rules(count):
    rule = "  - {{name: r{}, level: 0, if: lost is high, then: speed = 0}}\n"
    return "version: 1\nrules:\n" + "".join(map(rule.format, range(count)))


CASES = {
    "aliases": (["forage"], alias_bomb, "aliases"),
    "brackets": (["bug"], lambda: "size: " + "[" * MEGA, "nested"),
    "dashes": (["navigate"], lambda: "- " * 100_000 + "x", "nested"),
    "JSON's nesting": (["navigate"], lambda: '{"type": "FeatureCollection", "features": ' + "[" * MEGA, ""),
    "YAML's size": (["forage"], lambda: WORLD + "#" * 17 * MEGA, "limit"),
    "YAML's values": (["forage"], lambda: WORLD + "boxes: [" + "0," * 7 * MEGA + "]", "values"),
    "a world's side": (["forage"], lambda: WORLD.replace("25, 25", "1e9, 1e9"), "10000"),
    "a world's objects": (
        ["forage"],
        lambda: WORLD + "objects:\n" + "- {id: 2, at: [1, 1]}\n" * 200_001,
        "limit",
    ),
    "NaN in a world": (["forage"], lambda: WORLD.replace("25, 25", ".nan, 25"), "size"),
    "a floor": (["carry", *ENDS], lambda: "version: 1\nsize: [1000000, 1000000]\ntile: 0.3\n", "1000"),
    "a negative tile": (["carry", *ENDS], lambda: "version: 1\nsize: [9, 9]\ntile: -0.3\n", "tile"),
    "a grid": (["plan", *ENDS], lambda: "type octile\nheight 999999\nwidth 999999\nmap\n.\n", ""),
    "a maze": (
        ["navigate"],
        lambda: ("o---" * 300 + "o\n" + "|   " * 300 + "|\n") * 300 + "o---" * 300 + "o\n",
        "256",
    ),
    "rules": (["rules", "check"], lambda: rules(5001), "5000"),
    "a route": (["route", "show"], lambda: b"R" * MEGA, "limit"),
    "a track's length": (["lap"], lambda: "x,y\n0,0\n1e9,0\n1e9,1e9\n0,1e9\n", ""),
    "a track's points": (["lap"], lambda: "x,y\n" + "0,0\n1,1\n" * 500_001, "1000000"),
    "a table's length": (["lap"], lambda: "0,0\n1,1\n" * 7 * MEGA, "2000000"),
    "a table's size": (["calibrate", "compass"], lambda: "1,2,3\n" * 12 * MEGA, "limit"),
    "a table's width": (["lap"], lambda: "x,y\n" + "1," * 30 * MEGA, ""),
    "a PGM": (["detect"], lambda: b"P5 60000 60000 255\n", ""),
    "a PNG": (["detect"], lambda: png(30_000), ""),
}


@pytest.mark.parametrize("case", CASES)
def test_too_much_is_refused(tmp_path, case):
    command, make, cause = CASES[case]
    content, file = make(), tmp_path / "input"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    error = capped(*command, file).stderr
    file.unlink()
    assert error.startswith(f"error: {file}") and cause in error.removeprefix(f"error: {file}")
    assert len(error) < 1000


@pytest.mark.parametrize("image", [b"P5 60000 60000 255\n", png(30_000)], ids=["PGM", "PNG"])
def test_a_maps_image_is_measured_before_it_is_unpacked(tmp_path, image):
    (tmp_path / "image").write_bytes(image)
    (tmp_path / "map.yaml").write_text(ROS_MAP + "image\n")
    assert "16777216" in capped("plan", tmp_path / "map.yaml", *ENDS).stderr


@pytest.mark.parametrize("command", ["forage", "navigate", "lap", "replay", "detect"])
def test_an_endless_file_is_refused(command):
    assert "/dev/zero" in capped(command, "/dev/zero").stderr


@pytest.mark.parametrize(
    "command", [["forage"], ["bug"], ["navigate"], ["lap"], ["replay", ROOT / "test/bags/arc"]]
)
def test_ordinary_work_fits_under_the_same_cap(command):
    assert capped(*command, status=0).stdout


def noise(side, shades):
    return b"P5 %d %d 255\n" % (side, side) + random.Random(1).randbytes(side * side).translate(bytes(shades))


def features(*each):
    return '{"type":"FeatureCollection","features":[' + ",".join(each) + "]}"


def a_full_file_of_landmarks():
    landmark = '{{"properties":{{"id":{0}}},"geometry":{{"type":"Point","coordinates":[{0},0]}}}}'
    road = '{"properties":{"startid":0,"endid":1},"geometry":{"type":"LineString"}}'
    return features(*map(landmark.format, range(750_000)), road)


def a_circle(points):
    angles = (math.tau * point / points for point in range(points))
    return "x,y\n" + "".join(f"{900 * math.cos(angle):.6f},{900 * math.sin(angle):.6f}\n" for angle in angles)


SPECKLE = [0] * 51 + [254] * 205
# The command, the contents of the file `input`, and the exit status.
LARGEST = {
    "empty features": (["navigate", "input"], lambda: features(*["{}"] * 4_300_000), 2),
    "a line's coordinates": (
        ["navigate", "input"],
        lambda: features('{"geometry":{"type":"LineString","coordinates":[' + "[0,0]," * 10**7 + "[0,0]]}}"),
        2,
    ),
    "landmarks": (["navigate", "input", "--route=0,1", "--report=r.html"], a_full_file_of_landmarks, 0),
    "a speckled map": (
        ["plan", "map.yaml", "--from=1.02,1.02", "--to=2.02,1.02", "--report=r.svg"],
        lambda: noise(4096, SPECKLE),
        0,
    ),
    "a picture of noise": (["detect", "input"], lambda: noise(8192, range(256)), 0),
    "odometry": (
        [
            "localize",
            "--start=0,0,0",
            "--odometry=input",
            "--sightings=seen",
            "--landmarks=marks",
            "--json",
            "--report=r.html",
        ],
        lambda: "t,v,w\n" + "".join(f"{row / 100},0.1,0.01\n" for row in range(1_999_999)),
        0,
    ),
    "a track": (["lap", "input", "--report=r.html", "--json"], lambda: a_circle(10**6), 0),
    "a world": (
        ["forage", "input", "--report=r.html"],
        lambda: WORLD.replace("25, 25", "999, 999")
        + "objects:\n"
        + "".join(
            f"- {{id: 2, at: [{50 + 2 * (n % 450)}, {50 + 2 * (n // 450)}]}}\n" for n in range(200_000)
        ),
        None,
    ),
}


@pytest.mark.parametrize("case", LARGEST)
def test_the_largest_input_fits_with_its_report(tmp_path, monkeypatch, case):
    command, make, status = LARGEST[case]
    files = {"input": make(), "map.yaml": ROS_MAP + "input\n", "marks": "id,x,y\n1,3,1\n"}
    for name, content in {**files, "seen": "t,id,range,bearing\n0,1,3.16,0.32\n"}.items():
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    monkeypatch.chdir(tmp_path)
    done = capped(*command, status=status)
    (tmp_path / "input").unlink()
    assert done.stdout or done.stderr.startswith("error: input")
