"""The phone's page: the whole job in Chromium against the real nodes, and who is kept out."""

import http.client
import json
import math
import os
import shutil
import socket
import stat
import struct
import urllib.parse
from pathlib import Path

import pytest
import websocket
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Twist
from rcl_interfaces.msg import Log
from std_msgs.msg import Bool

from support.browser import connect, page_link
from support.graph import LATCHED
from support.page import Workshop

# Out of the room that the default building's robot starts in, and down the corridor.
CORNERS = [(14.4, 22.1), (14.4, 23.7), (11.8, 23.7), (11.8, 27.5)]
MARKUP = "<img src=x onerror=alert(1)>"


def keep_screenshot(workshop, name):
    """SCREENSHOTS=folder keeps them, for the manual."""
    workshop.phone.screenshot(workshop.graph.folder / name)
    if folder := os.environ.get("SCREENSHOTS"):
        shutil.copy(workshop.graph.folder / name, Path(folder))


def test_a_phone_teaches_names_sends_and_stops(graph):
    workshop = Workshop(graph, speed=3.0)
    phone, store = workshop.phone, workshop.here()
    phone.tap("#record")
    phone.wait_for("#status", "Recording")
    phone.answer("#name", MARKUP)
    phone.wait_for("#notice", f'"{MARKUP}" cannot name a place')
    phone.answer("#name", "store")
    phone.wait_for("#notice", "named the place")
    workshop.drive(*CORNERS)
    lathe = workshop.here()
    phone.answer("#name", "joiner's lathe")
    phone.wait_for("#notice", "joiner's lathe")
    keep_screenshot(workshop, "teaching.png")
    phone.answer("#save", "aisle")
    phone.wait_for("#notice", "aisle.route")

    phone.tap("[data-place=store]")
    graph.until(workshop.is_moving, "the robot to set off")
    phone.wait_for("#status", "Driving to store: ")
    keep_screenshot(workshop, "page.png")
    phone.tap("#pause")
    phone.wait_for("#status", "Paused")
    phone.tap("#pause")
    phone.wait_for("#notice", 'arrived at "store"')
    assert math.dist(workshop.here(), store) < 0.3

    phone.tap("#places button")
    graph.until(workshop.is_moving, "the robot to set off again")
    phone.tap("#stop")
    phone.wait_for("#status", "Stopped")
    workshop.until_standing()
    phone.wait_for("#problems", "call release_emergency_stop")
    keep_screenshot(workshop, "stopped.png")
    phone.tap("#release")
    phone.wait_for("#status", "Ready")
    assert math.dist(workshop.here(), lathe) > 1.0

    report = DiagnosticStatus(level=DiagnosticStatus.WARN, name="battery", message=MARKUP)
    reports = graph.publisher(DiagnosticArray, "/diagnostics")
    graph.until(
        lambda: MARKUP in phone.text("#problems"),
        "a driver's report",
        lambda: reports.publish(DiagnosticArray(status=[report])),
    )
    assert phone.evaluate("document.images.length") == 0
    assert phone.evaluate("document.documentElement.scrollWidth") == 390
    assert phone.errors == []
    assert {url for url in phone.requests if not url.startswith(("data:", "blob:"))} == {workshop.address}

    # bench_places.py times these two.
    for cut in (workshop.link.flowing.clear, phone.close_tab):
        phone.hold_stick(0, 1)
        graph.until(lambda: workshop.commands[-1].angular.z > 0, "the stick")
        cut()
        graph.until(lambda: workshop.commands[-1] == Twist(), "a stop")
        workshop.until_standing()
        if not workshop.link.flowing.is_set():
            phone.wait_for("#status", "No link")
            phone.touch("End")
            workshop.commands.clear()
            workshop.link.flowing.set()
            phone.wait_for("#status", "Ready")
            workshop.until_standing()
            assert workshop.commands == [], "what waited in the link must move nothing"
            workshop.commands.append(Twist())


class Server:
    def __init__(self, graph):
        self.node = graph.start("page", {"port": 0})
        self.link = urllib.parse.urlsplit(page_link(graph, self.node))
        self.commands = graph.collect(Twist, "/cmd_vel_teleop")

    def get(self, target, **headers):
        connection = http.client.HTTPConnection(self.link.netloc, timeout=60)
        connection.request("GET", target, headers=headers)
        return connection.getresponse()

    def socket(self, query=None, **options):
        return connect(
            f"ws://{self.link.netloc}/socket?{self.link.query if query is None else query}", **options
        )


def closing(page):
    """The code with which the server closes a page. It may reset one that it has stopped reading."""
    try:
        while (frame := page.recv_frame()).opcode != websocket.ABNF.OPCODE_CLOSE:
            pass
    except (ConnectionError, websocket.WebSocketConnectionClosedException):
        return None
    return struct.unpack("!H", frame.data[:2])[0]


def beat(page):
    while "beat" not in (message := json.loads(page.recv())):
        pass
    return message["beat"]


def test_only_the_secret_opens_it_and_only_from_its_own_site(graph):
    server, log = Server(graph), graph.collect(Log, "/rosout", LATCHED)
    secret, right = server.link.query.removeprefix("secret="), f"/?{server.link.query}"
    assert server.link.hostname == "127.0.0.1" and "█" in server.node.log
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", server.link.port))

    for query in ["", "secret=", "secret=" + "0" * 32, server.link.query[:-1], server.link.query + "0"]:
        assert server.get(f"/?{query}").status == 401
        with pytest.raises(websocket.WebSocketBadStatusException, match="401"):
            server.socket(query)
    for origin in [
        "http://elsewhere.invalid",
        "null",
        "http://127.0.0.1:1",
        f"http://{server.link.netloc}.invalid",
    ]:
        assert server.get(right, Origin=origin).status == 403
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            server.socket(origin=origin)
    assert server.get(f"/../secret?{server.link.query}").status == 404

    page = server.get(right)
    assert page.status == 200 and "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    assert "Set-Cookie" not in page.headers
    file = graph.folder / "ros/rufa/page/secret"
    assert file.read_text().strip() == secret and stat.S_IMODE(file.stat().st_mode) == 0o600
    assert secret not in str(graph.until(lambda: log, "the log")) + graph.get_parameter(
        "/page", "secret_file"
    )


def test_what_is_too_long_too_many_or_too_old_is_refused(graph):
    server, stops = Server(graph), graph.collect(Bool, "/emergency_stop")
    assert server.get(f"/?{server.link.query}", Padding="x" * 17_000).status == 431
    for messages, code in [
        ([json.dumps({"do": "stick", "ahead": 1, "left": 0, "beat": 0}) + " " * 1024], 1009),
        (['{"do": "stick", "ahead": NaN, "left": 0, "beat": 0}'], 1007),
        (['{"do": "next_frame"}'] * 1000, 1008),
        (['{"do": "order", "order": "pause", "beat": 0}'] * 50, 1008),
    ]:
        page = server.socket()
        page.sock.sendall(b"".join(websocket.ABNF.create_frame(text, 1).format() for text in messages))
        assert closing(page) in (code, None)

    pages = []

    def is_full():
        try:
            pages.append(server.socket())
        except websocket.WebSocketBadStatusException as refusal:
            assert refusal.status_code == 503
        return len(pages) == 8

    graph.until(is_full, "eight pages")
    with pytest.raises(websocket.WebSocketBadStatusException, match="503"):
        server.socket()

    page, first = pages[-1], beat(pages[-1])
    while beat(page) < first + 700:
        pass
    for when in (first, 10**12):
        page.send(json.dumps({"do": "stick", "ahead": 1, "left": 0, "beat": when}))
    graph.until(lambda: stops, "the stop, however late", lambda: page.send('{"do": "stop"}'))
    assert server.commands == []

    pages.pop().close()
    graph.until(is_full, "a page again")

    def push():
        pages[-1].send(json.dumps({"do": "stick", "ahead": 50, "left": 0, "beat": beat(pages[-1])}))

    assert graph.until(lambda: server.commands, "a fresh stick", push)[0].linear.x == 0.25
